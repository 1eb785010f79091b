//! OpenMC's `geometry.xml` and `model.xml`. `docs/openmc.md` says how they are understood.

mod lattice;
mod surface;
mod xml;

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use indexmap::{IndexMap, IndexSet};

use self::lattice::numbers;
use self::xml::{Element, Fault};
use super::Scene;
use super::parameters::{Overrides, Parameters};
use crate::algebra::{Affine, Angle, Atoms, Condition, Constant, CosineField, Linear, Rotation};
use crate::surface::Boundary;
use crate::surface::model::{Cell, DEEPEST_NESTING, Fill, Model};
use crate::{Error, Surface};

/// Its cosine is the height of a triangle of unit side, by which a hexagonal lattice's rows are apart.
const SLANT: Angle = Angle::of_order(12);

pub(super) fn is_recognised(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

/// The scene that `text` describes. Messages call the file `name`.
pub(super) fn read(name: &str, text: &str, overrides: &mut Overrides) -> Result<Scene, Error> {
    let cells = xml::geometry(text).and_then(|elements| cells(&elements, overrides));
    let cells = cells.map_err(|Fault { offset, cause }| {
        let before = &text.as_bytes()[..offset.min(text.len())];
        let line = 1 + before.iter().filter(|&&byte| byte == b'\n').count();
        Error::Scene(format!("{name}:{line}: {cause}"))
    })?;
    Ok(Scene {
        model: Some(Arc::new((text.into(), cells.clone()))),
        ..Scene::of(cells)
    })
}

fn cells(elements: &[Element], overrides: &mut Overrides) -> Result<Vec<Surface>, Fault> {
    if let Some(mesh) = elements.iter().find(|each| each.tag == "dagmc_universe") {
        return Err(mesh.fault(
            "",
            "a DAGMC universe is a mesh of triangles, which quadray does not read",
        ));
    }
    let cells = by_id(elements, &["cell"])?;
    let lattices = by_id(elements, &["lattice", "hex_lattice"])?;
    let mut universes = IndexMap::<u32, Vec<usize>>::new();
    for (place, cell) in cells.values().enumerate() {
        (universes
            .entry(cell.id("universe")?.unwrap_or(0))
            .or_default())
        .push(place);
    }
    let mut sides = HashMap::new();
    for (id, element) in by_id(elements, &["surface"])? {
        let text = surface::negative_side(element)?;
        let side = overrides.read_condition(&text, &Parameters::default(), &mut Vec::new());
        let (side, _) = side.map_err(|error| element.fault("coeffs", error))?;
        sides.insert(id, (side, surface::boundary(element)?));
    }
    let is_hexagonal = lattices.values().any(|each| each.tag == "hex_lattice");
    let rotations = Result::<Vec<_>, _>::from_iter(cells.values().map(|cell| rotation(cell)))?;
    let angles = || rotations.iter().flat_map(|(own, _)| own.angles());
    let field = CosineField::of(angles().chain(is_hexagonal.then_some(SLANT)));
    let height = || {
        let own = CosineField::of([SLANT]).expect("its degree is 2");
        field.as_ref().unwrap_or(&own).cosine(SLANT)
    };
    let reader = Reader {
        universes,
        lattices,
        sides,
    };
    let lookup = |element: &Element, field: &str, id: u32| {
        let place = reader.universes.get_index_of(&id).map(|place| place as u32);
        place.ok_or_else(|| element.fault(field, format!("there is no universe {id}")))
    };
    let lattice = |element: &&Element| match &*element.tag {
        "lattice" => lattice::rectangular(element, &lookup),
        _ => lattice::hexagonal(element, &height(), &lookup),
    };
    let cell = |((&id, cell), (rotation, _)): ((&u32, &&Element), &(Rotation, bool))| {
        let in_a_field = field.as_ref().map(|field| rotation.matrix_in(field).into());
        reader.cell(
            id,
            cell,
            in_a_field.unwrap_or_else(|| rotation.clone().into()),
        )
    };
    let mut model = Model {
        cells: Result::from_iter(cells.iter().zip(&rotations).map(cell))?,
        lattices: Result::from_iter(reader.lattices.values().map(lattice))?,
        universes: reader.universes.values().cloned().collect(),
        root: 0,
        aabb: OnceLock::new(),
    };
    let blame = |cell: usize, cause: String| cells[cell].fault("fill", cause);
    model.root = root(
        &model,
        &Vec::from_iter(reader.universes.keys().copied()),
        &blame,
    )?;
    let turns = model.greatest(|cell, inner| rotations[cell].0.turns().len() + inner)[model.root];
    let atoms = model.cells.iter().flat_map(|cell| &cell.region.atoms);
    let degree = atoms.map(|atom| atom.degree()).max().unwrap_or(0).max(1);
    let is_rounded = rotations.iter().any(|&(_, is_rounded)| is_rounded)
        || !Rotation::is_bearable(angles(), turns, degree);
    for cell in model.cells.iter_mut().filter(|_| is_rounded) {
        if let Fill::Universe(_, place) | Fill::Lattice(_, place) = &mut cell.fill {
            *place = place.with_rational_rotation();
        }
    }
    Ok(Surface::cells_of(model, is_rounded))
}

/// The elements with these tags, in the file's order.
fn by_id<'a>(elements: &'a [Element], tags: &[&str]) -> Result<IndexMap<u32, &'a Element>, Fault> {
    let mut found = IndexMap::new();
    for element in elements.iter().filter(|each| tags.contains(&&*each.tag)) {
        if found.insert(element.required_id("id")?, element).is_some() {
            return Err(element.fault("id", "an earlier one has this id too"));
        }
    }
    Ok(found)
}

/// What a cell gives by angles, and whether one was rounded.
fn rotation(cell: &Element) -> Result<(Rotation, bool), Fault> {
    let given = cell
        .text("rotation")
        .map(|_| numbers(cell, "rotation", &[3, 9]));
    Ok(match given.transpose()?.as_deref() {
        // OpenMC turns the coordinates by the opposite angles, in the same order.
        Some([x, y, z]) => Rotation::against([x, y, z], [0, 1, 2]),
        _ => Default::default(),
    })
}

struct Reader<'a> {
    universes: IndexMap<u32, Vec<usize>>,
    lattices: IndexMap<u32, &'a Element>,
    /// The `-` side of each surface.
    sides: HashMap<u32, (Arc<Condition>, Option<Boundary>)>,
}

impl Reader<'_> {
    /// `turn` is what it gives by angles.
    fn cell(&self, id: u32, cell: &Element, turn: Linear) -> Result<Cell, Fault> {
        let (mut atoms, mut boundaries) = (Atoms::default(), IndexMap::new());
        let logic = surface::region(cell, |id| {
            let (side, boundary) = self.sides.get(&id)?;
            let flagged = side
                .atoms
                .iter()
                .filter_map(|atom| Some((Arc::clone(atom), (*boundary)?)));
            boundaries.extend(flagged);
            Some(atoms.import(side))
        })?;
        let fill = match (cell.text("material"), cell.id("fill")?) {
            // A list gives each copy a material of its own.
            (Some(list), None) => Fill::Material(match list.split_whitespace().next() {
                Some(word) if !word.eq_ignore_ascii_case("void") => {
                    Some(cell.whole("material", word)?)
                }
                _ => None,
            }),
            (None, Some(id)) => match (
                self.universes.get_index_of(&id),
                self.lattices.get_index_of(&id),
            ) {
                (Some(universe), _) => Fill::Universe(universe, placement(cell, turn)?),
                (_, Some(lattice)) => Fill::Lattice(lattice, placement(cell, turn)?),
                _ => {
                    return Err(cell.fault("fill", format!("there is no universe or lattice {id}")));
                }
            },
            _ => return Err(cell.fault("", "a cell needs either a `material` or a `fill`")),
        };
        Ok(Cell {
            id,
            region: atoms.condition(logic),
            boundaries: boundaries.into_iter().collect(),
            fill,
        })
    }
}

fn placement(cell: &Element, turn: Linear) -> Result<Affine, Fault> {
    let given = |field, counts| cell.text(field).map(|_| numbers(cell, field, counts));
    let vector = |numbers: &[Constant]| [0, 1, 2].map(|axis| numbers[axis].clone());
    let center = given("translation", &[3]).transpose()?;
    let matrix = given("rotation", &[3, 9])
        .transpose()?
        .filter(|entries| entries.len() == 9);
    Ok(Affine::new(
        matrix.map_or(turn, |entries| {
            [0, 3, 6].map(|row| vector(&entries[row..])).into()
        }),
        center.map_or([0; 3].map(Constant::whole), |center| vector(&center)),
    ))
}

/// The place of the one universe that fills nothing, if none fills itself or lies too deep.
fn root(
    model: &Model,
    ids: &[u32],
    blame: &dyn Fn(usize, String) -> Fault,
) -> Result<usize, Fault> {
    // Lattices follow the universes. Each has what fills it, and for a universe, in which cell.
    let count = model.universes.len();
    let of_universe = |cells: &Vec<usize>| {
        let filled = |&cell: &usize| Some((model.fill_of(cell)?, Some(cell)));
        Vec::from_iter(cells.iter().filter_map(filled))
    };
    let lattices = model.lattices.iter().map(|lattice| {
        let inner = IndexSet::<u32>::from_iter(
            lattice
                .universes
                .iter()
                .chain([&lattice.outer])
                .flatten()
                .copied(),
        );
        Vec::from_iter(inner.into_iter().map(|inner| (inner as usize, None)))
    });
    let fills = Vec::from_iter(model.universes.iter().map(of_universe).chain(lattices));

    let mut heights = vec![None; fills.len()];
    for (universe, cells) in model.universes.iter().enumerate() {
        height(&fills, &mut heights, &mut vec![universe], cells[0]).map_err(|(cell, circle)| {
            blame(cell, match circle.and_then(|place| ids.get(place)) {
                Some(id) => format!("universe {id} fills itself"),
                None if circle.is_some() => "its lattice fills itself".into(),
                None => format!("universes and lattices are nested over the limit of {DEEPEST_NESTING} levels"),
            })
        })?;
    }
    let mut is_root = vec![true; fills.len()];
    for &(inner, _) in fills.iter().flatten() {
        is_root[inner] = false;
    }
    match Vec::from_iter((0..count).filter(|&universe| is_root[universe]))[..] {
        [root] => Ok(root),
        [first, second, ..] => Err(blame(
            model.universes[second][0],
            format!(
                "universes {} and {} both fill nothing, so neither is known to be the root",
                ids[first], ids[second]
            ),
        )),
        [] if count == 0 => Err(Fault {
            offset: 0,
            cause: "<geometry> has no cell".into(),
        }),
        [] => Err(blame(
            0,
            "every universe fills something, so there is no root".into(),
        )),
    }
}

/// The levels in the last of a path of fills, which `cell` led to. A fault has a cell, and what
/// fills itself if something does.
fn height(
    fills: &[Vec<(usize, Option<usize>)>],
    heights: &mut [Option<usize>],
    path: &mut Vec<usize>,
    cell: usize,
) -> Result<usize, (usize, Option<usize>)> {
    let (own, depth) = (path[path.len() - 1], path.len() - 1);
    if path[..depth].contains(&own) {
        return Err((cell, Some(own)));
    }
    let mut most = heights[own].unwrap_or(1);
    if heights[own].is_none() && depth < DEEPEST_NESTING {
        for &(inner, through) in &fills[own] {
            path.push(inner);
            most = most.max(1 + height(fills, heights, path, through.unwrap_or(cell))?);
            path.pop();
        }
    }
    heights[own] = Some(most);
    (depth + most <= DEEPEST_NESTING)
        .then_some(most)
        .ok_or((cell, None))
}
