//! Rectangular and hexagonal lattices.

use std::array;

use super::xml::{Element, Fault};
use crate::algebra::Constant;
use crate::algebra::affine::{Vector, dot};
use crate::formula::read_constants;
use crate::surface::model::{Lattice, Tiling, Walls};

/// The place of the universe that a field names by this id.
pub(super) type Lookup<'a> = &'a dyn Fn(&Element, &str, u32) -> Result<u32, Fault>;

pub(super) fn rectangular(element: &Element, lookup: Lookup) -> Result<Lattice, Fault> {
    let counts = element.decimals("dimension", &[2, 3])?;
    let mut size = [1; 3];
    for (count, word) in size.iter_mut().zip(&counts) {
        *count = element.whole("dimension", word)?;
    }
    let corner = numbers(element, "lower_left", &[counts.len()])?;
    let pitches = pitches(element, counts.len())?;
    let listed = listed(element, size.map(u128::from).iter().product(), lookup)?;
    let mut lattice = empty(element, Tiling::Rectangular, size, lookup)?;
    for (axis, (corner, pitch)) in corner.iter().zip(&pitches).enumerate() {
        lattice.add_axis(axis, corner, pitch);
    }
    // Each layer's rows run from the top.
    let layers = listed.chunks((size[0] * size[1]) as usize);
    let rows = layers.flat_map(|layer| layer.rchunks(size[0] as usize));
    lattice.universes = rows.flatten().copied().map(Some).collect();
    Ok(lattice)
}

/// `height` is that of a triangle of unit side.
pub(super) fn hexagonal(
    element: &Element,
    height: &Constant,
    lookup: Lookup,
) -> Result<Lattice, Fault> {
    let (rings, layers) = (element.required_id("n_rings")?, element.id("n_axial")?);
    let is_deep = usize::from(layers.is_some());
    let center = numbers(element, "center", &[2 + is_deep])?;
    let pitches = pitches(element, 1 + is_deep)?;
    let in_a_layer =
        (3 * u128::from(rings) * u128::from(rings.max(1) - 1) + 1) * u128::from(rings.min(1));
    let listed = listed(
        element,
        in_a_layer * u128::from(layers.unwrap_or(1)),
        lookup,
    )?;
    let is_along_x = match element.text("orientation").unwrap_or("y") {
        "x" => true,
        "y" => false,
        other => return Err(element.stray("orientation", other, "x or y")),
    };

    let (side, last) = (2 * rings - 1, rings as i32 - 1);
    let mut lattice = empty(
        element,
        Tiling::Hexagonal,
        [side, side, layers.unwrap_or(1)],
        lookup,
    )?;
    let zero = || Constant::whole(0);
    let towards = |along: Constant, across: Constant| match is_along_x {
        true => [along, across, zero()],
        false => [across, along, zero()],
    };
    let neighbours = [
        towards(Constant::whole(1), zero()),
        towards(-&half(), height.clone()),
        towards(-&half(), -height),
    ];
    let scaled = |vector: &Vector, factor: &Constant| vector.each_ref().map(|x| x * factor);
    let middle = [center[0].clone(), center[1].clone(), zero()];
    for neighbour in &neighbours {
        let normal = scaled(neighbour, &(&pitches[0] * &half()).reciprocal());
        let (offset, range) = (-&dot(&normal, &middle), [-(side as i32), side as i32]);
        lattice.walls.push(Walls {
            normal,
            offset,
            range,
        });
    }
    for (step, neighbour) in lattice.steps.iter_mut().zip(&neighbours[..2]) {
        *step = scaled(neighbour, &pitches[0]);
    }
    let back = scaled(&neighbours[2], &(&pitches[0] * &Constant::whole(last)));
    lattice.first = array::from_fn(|axis| &middle[axis] + &back[axis]);
    if let Some(layers) = layers {
        let bottom = &center[2] - &(&pitches[1] * &(&Constant::whole(layers) * &half()));
        lattice.add_axis(2, &bottom, &pitches[1]);
    }

    // The list reads as a picture of each layer does: from the top, and then from the left.
    let all = (-last..=last).flat_map(|i| (-last..=last).map(move |j| (i, j)));
    let mut places = Vec::from_iter(all.filter(|(i, j)| (i - j).abs() <= last));
    places.sort_by_key(|&(i, j)| if is_along_x { (-j, i) } else { (j - 2 * i, j) });
    let area = (side * side) as usize;
    lattice.universes = vec![None; area * lattice.size[2] as usize];
    for (layer, listed) in lattice
        .universes
        .chunks_mut(area)
        .zip(listed.chunks(places.len()))
    {
        for ((i, j), &universe) in places.iter().zip(listed) {
            layer[(i + last + (j + last) * side as i32) as usize] = Some(universe);
        }
    }
    Ok(lattice)
}

impl Lattice {
    fn add_axis(&mut self, axis: usize, corner: &Constant, pitch: &Constant) {
        let along = |length: Constant| {
            array::from_fn(|k| {
                if k == axis {
                    length.clone()
                } else {
                    Constant::whole(0)
                }
            })
        };
        self.walls.push(Walls {
            normal: along(pitch.reciprocal()),
            offset: -&(corner * &pitch.reciprocal()),
            range: [0, self.size[axis] as i32],
        });
        self.first[axis] = corner + &(pitch * &half());
        self.steps[axis] = along(pitch.clone());
    }
}

fn half() -> Constant {
    Constant::whole(2).reciprocal()
}

fn empty(
    element: &Element,
    tiling: Tiling,
    size: [u32; 3],
    lookup: Lookup,
) -> Result<Lattice, Fault> {
    let zero = || [0; 3].map(Constant::whole);
    let outer = element.id("outer")?.map(|id| lookup(element, "outer", id));
    Ok(Lattice {
        tiling,
        walls: Vec::new(),
        first: zero(),
        steps: [zero(), zero(), zero()],
        size,
        universes: Vec::new(),
        outer: outer.transpose()?,
    })
}

/// The universes as the file lists them, if there are this many.
fn listed(element: &Element, count: u128, lookup: Lookup) -> Result<Vec<u32>, Fault> {
    let words = element.required("universes")?.split_whitespace();
    let given = words.clone().count();
    if given as u128 != count {
        let cause = format!("its size needs {count} universes, and it has {given}");
        return Err(element.fault("universes", cause));
    }
    (words.map(|word| lookup(element, "universes", element.whole("universes", word)?))).collect()
}

fn pitches(element: &Element, count: usize) -> Result<Vec<Constant>, Fault> {
    let pitches = numbers(element, "pitch", &[count])?;
    match pitches.iter().all(|pitch| pitch.sign().is_gt()) {
        true => Ok(pitches),
        false => Err(element.fault("pitch", "a pitch must be above 0")),
    }
}

/// A field's decimals, exactly, if their number is one of these.
pub(super) fn numbers(
    element: &Element,
    field: &str,
    counts: &[usize],
) -> Result<Vec<Constant>, Fault> {
    let values = read_constants(&element.decimals(field, counts)?);
    let values = values.map_err(|error| element.fault(field, error))?;
    Ok(values.into_iter().map(|(value, _)| value).collect())
}
