//! The cylindrical decomposition of several polynomials, none of which holds a vertical line.
//!
//! The roots of some are the *sheets*. The others are *cuts*, of which only the sign on each sheet is
//! wanted. So their own silhouettes are left out, and just their resultants with the sheets are
//! projected (McCallum, "On projection in CAD-based quantifier elimination with equational
//! constraint"). Each polynomial is lifted and connected on its own, over the one arrangement.

use std::cmp::Ordering;
use std::collections::HashMap;

use dashu_ratio::RBig;

use super::complex::working_partition;
use super::neighbourhood::approaches;
use super::partition::Partition;
use super::plane::{Patch, Plane};
use super::projection::Projection;
use super::stack::Stack;
use super::{Stage, Y, Z, on_all_cores};
use crate::algebra::{
    Dyadic, Eliminator, Fibre, Halt, Merged, Point, Polynomial, Trivariate, Watch, separators,
    settle,
};

/// The graph of a root, over a vertex, an edge or a face.
pub(crate) struct Sheet {
    /// The first polynomial of which it is a root, and its place among that one's real roots.
    pub polynomial: usize,
    pub rank: usize,
    pub is_singular: bool,
    /// Those of all the polynomials, the cuts last.
    pub signs: Vec<Ordering>,
    /// Over the sample of its feature.
    pub sample: Point,
}

/// All that lies over one feature.
struct Cylinder {
    /// For each polynomial that has sheets, its stack, and which of `sheets` its roots are.
    stacks: Vec<Stack>,
    places: Vec<Vec<usize>>,
    sheets: Vec<Sheet>,
}

pub(crate) struct Cylinders<'a> {
    eliminator: &'a Eliminator<'a>,
    /// One for each polynomial that has sheets. They share their curves.
    projections: Vec<Projection>,
    plane: Plane,
    partition: Partition,
    /// One for each feature.
    cylinders: Vec<Cylinder>,
    /// By [`Self::approach`], the sheet that each tends to, if it stays finite.
    limits: HashMap<[usize; 2], Vec<Option<usize>>>,
}

impl<'a> Cylinders<'a> {
    /// The polynomials that have sheets must be square-free, and [have no vertical
    /// lines](has_no_vertical_lines).
    pub fn new(
        sheeted: &[Polynomial],
        cuts: &[Polynomial],
        eliminator: &'a Eliminator<'a>,
        announce: &dyn Fn(Stage),
    ) -> Result<Self, Halt> {
        announce(Stage::Silhouette);
        let shared = Projection::of_shadows(&shadows(sheeted, cuts, eliminator)?, eliminator)?;
        announce(Stage::Arrangement);
        let plane = Plane::new(&shared, eliminator)?;
        let over = |p: &Polynomial| Projection {
            primitive: p.clone(),
            ..shared.clone()
        };
        let mut all = Self {
            eliminator,
            projections: sheeted.iter().map(over).collect(),
            partition: working_partition(&plane, &shared, eliminator)?,
            plane,
            cylinders: Vec::new(),
            limits: HashMap::new(),
        };
        announce(Stage::Lifting);
        all.cylinders = on_all_cores(&all.partition.features, |feature| {
            all.lift(&all.plane.sample(feature.typical), cuts)
        })?;
        announce(Stage::Adjacency);
        let features = Vec::from_iter(0..all.cylinders.len());
        let limits = on_all_cores(&features, |&feature| all.connect(feature))?;
        all.limits = limits.into_iter().flatten().collect();
        Ok(all)
    }

    fn lift(&self, base: &Point, cuts: &[Polynomial]) -> Result<Cylinder, Halt> {
        let (mut stacks, mut merged) = (Vec::new(), Merged::default());
        for projection in &self.projections {
            let stack = Stack::new(base.clone(), projection, self.eliminator)?;
            merged.add(&stack.sheets, self.eliminator)?;
            stacks.push(stack);
        }
        let mut sheets = Vec::new();
        for place in 0..merged.points.len() {
            let ranks = (merged.places.iter()).map(|places| places.binary_search(&place).ok());
            let ranks = Vec::from_iter(ranks);
            let (polynomial, rank) = (ranks.iter().enumerate())
                .find_map(|(polynomial, rank)| Some((polynomial, (*rank)?)))
                .expect("a sheet is a root");
            let sample = stacks[polynomial].sheets[rank].clone();
            let (mut signs, mut is_singular) = (Vec::new(), false);
            for ((stack, projection), rank) in stacks.iter().zip(&self.projections).zip(ranks) {
                if let Some(rank) = rank {
                    is_singular |= stack.is_singular(2 * rank + 2, projection, self.eliminator)?;
                }
                let off = || strict_sign(&projection.primitive, &sample);
                signs.push(rank.map_or_else(off, |_| Ordering::Equal));
            }
            for cut in cuts {
                signs.push(self.sign(cut, &sample)?);
            }
            sheets.push(Sheet {
                polynomial,
                rank,
                is_singular,
                signs,
                sample,
            });
        }
        Ok(Cylinder {
            stacks,
            places: merged.places,
            sheets,
        })
    }

    /// The limits over one feature, of the sheets round it.
    #[expect(clippy::type_complexity, reason = "these are the entries of `limits`")]
    fn connect(&self, feature: usize) -> Result<Vec<([usize; 2], Vec<Option<usize>>)>, Halt> {
        let (plane, partition, eliminator) = (&self.plane, &self.partition, self.eliminator);
        let (centre, mut found) = (partition.features[feature].typical, HashMap::new());
        for (index, projection) in self.projections.iter().enumerate() {
            let stack = |feature: usize| &self.cylinders[feature].stacks[index];
            let ends = &self.cylinders[feature].places[index];
            for (patch, buckets) in
                approaches(feature, stack, plane, partition, projection, eliminator)?
            {
                let source = self.cylinder(patch);
                let limits = found.entry(self.approach(patch, centre));
                let limits = limits.or_insert_with(|| vec![None; source.sheets.len()]);
                for (&sheet, [bucket, _]) in source.places[index].iter().zip(buckets) {
                    limits[sheet] = bucket.checked_sub(1).and_then(|b| ends.get(b).copied());
                }
            }
        }
        Ok(found.into_iter().collect())
    }

    /// A name for the way from one patch to another in its closure. A face may come to a vertex from
    /// several sides, but to an edge from only one: the curves' product changes sign there.
    fn approach(&self, from: Patch, to: Patch) -> [usize; 2] {
        let source = match self.dimension(to) {
            0 => self.plane.index(from),
            _ => self.feature(from),
        };
        [source, self.feature(to)]
    }

    fn cylinder(&self, patch: Patch) -> &Cylinder {
        &self.cylinders[self.feature(patch)]
    }

    fn sign(&self, p: &Polynomial, point: &Point) -> Result<Ordering, Halt> {
        let is_zero = !point.is_clear_of(p) && point.is_zero_of(p, self.eliminator)?;
        Ok(match is_zero {
            true => Ordering::Equal,
            false => strict_sign(p, point),
        })
    }

    /// The number of slabs and columns.
    pub fn strips(&self) -> usize {
        self.plane.strips.len()
    }

    /// Those of one strip, ascending.
    pub fn patches(&self, strip: usize) -> impl Iterator<Item = Patch> + use<> {
        (0..self.plane.strips[strip].rows()).map(move |row| Patch { strip, row })
    }

    /// The index of the vertex, edge or face that holds a patch. The sheets are the same all over it.
    pub fn feature(&self, patch: Patch) -> usize {
        self.partition.locate(&self.plane, patch)
    }

    /// That of the patch's feature.
    pub fn dimension(&self, patch: Patch) -> usize {
        self.partition.features[self.feature(patch)].dimension()
    }

    /// One patch of each feature, in order.
    pub fn typical_patches(&self) -> impl Iterator<Item = Patch> {
        self.partition.features.iter().map(|f| f.typical)
    }

    /// The point at which an arc ends to the left (0) or the right (1), if it does.
    pub fn end(&self, arc: Patch, side: usize) -> Option<Patch> {
        self.plane.end(arc, side)
    }

    /// A column's value of x, or a rational one within a slab; and the points of its odd rows there.
    pub fn sample(&self, strip: usize) -> (&Point, &[Point]) {
        let strip = &self.plane.strips[strip];
        (&strip.x, &strip.points)
    }

    /// The points of a slab's arcs over one of its values of x.
    pub fn arcs_over(&self, slab: usize, x: &Dyadic) -> Result<Vec<Point>, Halt> {
        (self.plane.strips[slab]).arcs_over(x, &self.projections[0].curves, self.eliminator)
    }

    /// Ascending.
    pub fn sheets(&self, patch: Patch) -> &[Sheet] {
        &self.cylinder(patch).sheets
    }

    /// One polynomial's, over the sample of the patch's feature. Its degree and the multiplicities of
    /// its roots are the same all over that.
    pub fn fibre(&self, patch: Patch, polynomial: usize) -> &Fibre {
        &self.cylinder(patch).stacks[polynomial].fibre
    }

    /// The real roots of one polynomial over any point of the plane.
    pub fn roots(&self, polynomial: usize, base: &Point) -> Result<Vec<Point>, Halt> {
        Ok(Fibre::new(
            &self.projections[polynomial].primitive,
            base,
            self.eliminator,
        )?
        .roots)
    }

    /// The signs of the polynomials that have sheets: below those over a patch, between each two, and above.
    pub fn layers(&self, patch: Patch) -> Vec<Vec<Ordering>> {
        let Cylinder { stacks, sheets, .. } = self.cylinder(patch);
        let samples = Vec::from_iter(sheets.iter().map(|sheet| sheet.sample.clone()));
        let signs = |z: &Dyadic| {
            let point = stacks[0].base.with(z);
            self.projections
                .iter()
                .map(|each| strict_sign(&each.primitive, &point))
                .collect()
        };
        separators(&samples).iter().map(signs).collect()
    }

    /// The sheet that one tends to, over a patch in the closure of its own; none if it runs off to
    /// infinity.
    pub fn limit(&self, from: Patch, sheet: usize, to: Patch) -> Option<usize> {
        match self.feature(from) == self.feature(to) {
            true => Some(sheet),
            false => self.limits[&self.approach(from, to)][sheet],
        }
    }
}

/// Polynomials in x and y, off whose zeros the sheets are disjoint and no cut changes on them.
fn shadows(
    sheeted: &[Polynomial],
    cuts: &[Polynomial],
    eliminator: &Eliminator,
) -> Result<Vec<Polynomial>, Halt> {
    let mut shadows = Vec::new();
    for (index, p) in sheeted.iter().enumerate() {
        shadows.extend([eliminator.leading(p, Z)?, eliminator.discriminant(p, Z)?]);
        for q in sheeted[..index].iter().chain(cuts) {
            let degree = p.degrees()[Z].min(q.degrees()[Z]);
            // With a common factor, the first that is not zero is the resultant of the cofactors.
            let mut shadow = eliminator.leading(q, Z)?;
            for order in 0..degree {
                let subresultant = eliminator.subresultant([p, q], Z, order)?;
                if !subresultant.is_zero() {
                    shadow = subresultant;
                    break;
                }
            }
            shadows.push(shadow);
        }
    }
    shadows.retain(|shadow| shadow.degree() > 0);
    Ok(shadows)
}

/// The sign of a polynomial at a point of space where it is not zero.
fn strict_sign(p: &Trivariate, point: &Point) -> Ordering {
    settle(32, |bits| p.sign_within(&point.enclosure(bits), bits))
}

/// True only if the surface holds no vertical line, real or complex. Such a line's foot would be on
/// every level curve, and so its x a root of each resultant of two of them.
pub(crate) fn has_no_vertical_lines(p: &Trivariate, watch: Watch) -> Result<bool, Halt> {
    let coefficients = p.coefficients(Z);
    if p.degrees()[Z] == 0 {
        return Ok(false);
    } else if coefficients.iter().any(|c| c.degree() == 0 && !c.is_zero()) {
        return Ok(true);
    }
    let level = |z: usize| p.specialised(Z, &RBig::from(z + 1));
    let (first, mut common) = (level(0), None::<Trivariate>);
    for other in (1..coefficients.len()).map(level) {
        let eliminant = match [&first, &other].into_iter().find(|c| c.degrees()[Y] == 0) {
            Some(in_x) => in_x.clone(),
            None => first.principal_subresultant(&other, Y, 0, watch)?,
        };
        if !eliminant.is_zero() {
            let gcd = common
                .as_ref()
                .unwrap_or(&eliminant)
                .gcd(&eliminant, watch)?;
            if gcd.degree() == 0 {
                return Ok(true);
            }
            common = Some(gcd);
        }
    }
    Ok(false)
}
