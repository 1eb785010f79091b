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
use crate::algebra::affine::{self, Matrix};
use crate::algebra::{Affine, Atoms, Condition, Constant};
use crate::formula::read_constants;
use crate::surface::model::{Cell, DEEPEST_NESTING, Fill, Model};
use crate::surface::{Boundary, cosines_and_sines};
use crate::{Error, Surface};

/// The height of a triangle of unit side, by which a hexagonal lattice's rows are apart.
const HEIGHT: &str = "sqrt(3)/2";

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
    let reader = Reader {
        irrationals: Irrationals::of(&cells, is_hexagonal)?,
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
        _ => lattice::hexagonal(element, &reader.irrationals.values[HEIGHT], &lookup),
    };
    let mut model = Model {
        cells: Result::from_iter(cells.iter().map(|(&id, cell)| reader.cell(id, cell)))?,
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
    Ok(Surface::cells_of(model, reader.irrationals.are_rounded))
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

/// The cosines and sines of a model's angles, and [`HEIGHT`], all in one field.
struct Irrationals {
    /// By their formulas.
    values: HashMap<String, Constant>,
    are_rounded: bool,
}

impl Irrationals {
    fn of(cells: &IndexMap<u32, &Element>, is_hexagonal: bool) -> Result<Self, Fault> {
        let (mut texts, mut last) = (IndexSet::new(), None);
        texts.extend(is_hexagonal.then(|| HEIGHT.to_owned()));
        for cell in cells.values() {
            if let Some(waves) = waves(cell)? {
                texts.extend(waves);
                last = Some(cell);
            }
        }
        let read = |texts: &[&str]| {
            read_constants(texts)
                .map_err(|error| last.expect("an angle is to blame").fault("rotation", error))
        };
        let mut values = read(&Vec::from_iter(texts.iter().map(String::as_str)))?;
        let are_rounded = values.iter().any(|&(_, is_rounded)| is_rounded);
        if are_rounded && is_hexagonal {
            values[0] = read(&[HEIGHT])?.remove(0);
        }
        let values = texts
            .into_iter()
            .zip(values.into_iter().map(|(value, _)| value))
            .collect();
        Ok(Self {
            values,
            are_rounded,
        })
    }
}

/// Formulas for the cosines and sines of a cell's rotation, if it gives that by angles.
fn waves(cell: &Element) -> Result<Option<Vec<String>>, Fault> {
    let given = cell
        .text("rotation")
        .map(|_| cell.decimals("rotation", &[3, 9]));
    let angles = given
        .transpose()?
        .and_then(|words| <[&str; 3]>::try_from(words).ok());
    (angles.map(cosines_and_sines).transpose()).map_err(|error| cell.fault("rotation", error))
}

struct Reader<'a> {
    universes: IndexMap<u32, Vec<usize>>,
    lattices: IndexMap<u32, &'a Element>,
    /// The `-` side of each surface.
    sides: HashMap<u32, (Arc<Condition>, Option<Boundary>)>,
    irrationals: Irrationals,
}

impl Reader<'_> {
    fn cell(&self, id: u32, cell: &Element) -> Result<Cell, Fault> {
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
                (Some(universe), _) => Fill::Universe(universe, self.placement(cell)?),
                (_, Some(lattice)) => Fill::Lattice(lattice, self.placement(cell)?),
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

    fn placement(&self, cell: &Element) -> Result<Affine, Fault> {
        let center = match cell.text("translation") {
            Some(_) => numbers(cell, "translation", &[3])?,
            None => vec![Constant::whole(0); 3],
        };
        let matrix: Matrix = match (waves(cell)?, cell.text("rotation")) {
            // OpenMC turns the coordinates by the opposite angles, in the same order.
            (Some(waves), _) => {
                let value = |at: usize| &self.irrationals.values[&waves[at]];
                let sines = [1, 3, 5].map(|at| -value(at));
                affine::rotation([0, 1, 2].map(|axis| [value(2 * axis), &sines[axis]]))
            }
            (None, Some(_)) => {
                let entries = numbers(cell, "rotation", &[9])?;
                [0, 3, 6].map(|row| [0, 1, 2].map(|column| entries[row + column].clone()))
            }
            (None, None) => affine::identity(),
        };
        Ok(Affine::new(
            matrix,
            [0, 1, 2].map(|axis| center[axis].clone()),
        ))
    }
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
        Vec::from_iter(
            cells
                .iter()
                .filter_map(|&cell| match model.cells[cell].fill {
                    Fill::Material(_) => None,
                    Fill::Universe(inner, _) => Some((inner, Some(cell))),
                    Fill::Lattice(inner, _) => Some((count + inner, Some(cell))),
                }),
        )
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
