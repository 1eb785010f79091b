//! Adjacency: what the sheets over nearby patches tend to over a point of the plane.
//!
//! This is section 4 of the paper, with one construction for edges, vertices and vertical lines. A
//! box is shrunk round the point until no curve crosses its top or bottom, and the level curves
//! between the buckets either miss it or, at the foot of a vertical line, run into the point.
//! Each side of the box then meets all the patches on that side. A sheet tends to just those
//! buckets that it visits there, and to the segments of the vertical line between them.

use std::cmp::Ordering;

use super::Z;
use super::limits::{buckets, by_counting, window};
use super::partition::Partition;
use super::plane::{Patch, Plane, clear_window};
use super::projection::Projection;
use super::stack::{Stack, level_eliminants};
use crate::algebra::{
    Ball, Dyadic, Eliminator, Fibre, Halt, Merged, Point, Polynomial, separators, settle,
};

/// For each sheet over a patch, the lowest and the highest bucket that it tends to.
pub(super) type Limits = Vec<[usize; 2]>;

/// The patches of higher dimension round a feature's sample, with the limits of their sheets.
pub(super) fn approaches<'a>(
    feature: usize,
    stack_over: impl Fn(usize) -> &'a Stack,
    plane: &Plane,
    partition: &Partition,
    projection: &Projection,
    eliminator: &Eliminator,
) -> Result<Vec<(Patch, Limits)>, Halt> {
    let (stack, centre) = (stack_over(feature), partition.features[feature].typical);
    let is_higher = |&gap: &Patch| {
        let holder = &partition.features[partition.locate(plane, gap)];
        holder.dimension() == gap.dimension()
    };
    let mut around = Vec::new();
    if !centre.in_slab() {
        around.extend(plane.beside(centre, 0).chain(plane.beside(centre, 1)));
    }
    // A gap of a column that lies within a face says nothing that the slabs do not.
    let has_gaps = !centre.is_gap() && centre.gaps().iter().all(is_higher);
    if has_gaps {
        around.extend(centre.gaps());
    }

    let degree = projection.primitive.degrees()[Z];
    let counted = around.iter().map(|&patch| {
        let sheets = stack_over(partition.locate(plane, patch)).sheets.len();
        let limits = by_counting(&stack.fibre, degree, sheets)?;
        Some(limits.into_iter().map(|limit| [limit; 2]).collect())
    });
    let mut limits = Vec::new();
    if let Some(counted) = counted.collect() {
        limits = counted;
    } else {
        let near = Neighbourhood::new(stack, centre, plane, projection, eliminator)?;
        for side in (0..2).filter(|_| !centre.in_slab()) {
            limits.extend(near.across_strip(side)?);
        }
        for side in (0..2).filter(|_| has_gaps) {
            limits.push(near.along_strip(side)?);
        }
    }
    assert_eq!(around.len(), limits.len(), "the box meets each patch once");
    Ok(around.into_iter().zip(limits).collect())
}

struct Neighbourhood<'a> {
    projection: &'a Projection,
    eliminator: &'a Eliminator<'a>,
    centre: &'a Point,
    /// The values of z that part the buckets.
    levels: Vec<Dyadic>,
    /// The surface's curves at those levels, if they pass through the centre.
    level_curves: Vec<Polynomial>,
    xs: [Dyadic; 2],
    ys: [Dyadic; 2],
}

impl<'a> Neighbourhood<'a> {
    /// Round the base of a stack, which lies in this patch.
    fn new(
        stack: &'a Stack,
        patch: Patch,
        plane: &Plane,
        projection: &'a Projection,
        eliminator: &'a Eliminator<'a>,
    ) -> Result<Self, Halt> {
        let (centre, x) = (&stack.base, stack.base.base());
        let levels = separators(&stack.sheets);
        let at_level = |p: &Polynomial, z: &Dyadic| Polynomial::from(p.specialised(Z, &z.into()));
        let surface = &projection.primitive;
        let mut level_curves: Vec<_> = levels.iter().map(|z| at_level(surface, z)).collect();

        let mut xs = match patch.in_slab() {
            true => free_room(x),
            false => plane.room(patch.strip),
        };
        let mut ys = free_room(centre);
        let points = &plane.strips[patch.strip].points;
        let below = points[..patch.row / 2].last();
        for other in below.into_iter().chain(points.get(patch.row.div_ceil(2))) {
            keep_out(&mut ys, centre, other, centre.order_apart(other));
        }

        if stack.fibre.degree.is_some() {
            settle(4, |bits| {
                (xs, ys) = (window(x, &xs, bits), window(centre, &ys, bits));
                let sides = [Ball::spanning(&xs), Ball::spanning(&ys)];
                level_curves.retain(|curve| curve.sign_within(&sides, bits).is_none());
                level_curves.is_empty().then_some(())
            });
        } else {
            for curve in &level_curves {
                keep_out_roots(&mut ys, centre, curve, eliminator)?;
            }
            for eliminant in level_eliminants(centre, projection, eliminator)? {
                for z in &levels {
                    keep_out_roots(&mut xs, x, &at_level(&eliminant, z), eliminator)?;
                }
            }
        }
        if !patch.in_slab() {
            xs = clear_window(x, &xs, projection.curves.iter().chain(&level_curves), &ys);
        }
        Ok(Self {
            projection,
            eliminator,
            centre,
            levels,
            level_curves,
            xs,
            ys,
        })
    }

    /// For the gap below the centre (0), or above it (1).
    fn along_strip(&self, side: usize) -> Result<Limits, Halt> {
        self.visited(&self.centre.base().with(&self.ys[side]))
    }

    /// For the patches to the left of the centre (0), or to its right (1), ascending.
    fn across_strip(&self, side: usize) -> Result<Vec<Limits>, Halt> {
        let x = Point::GROUND.with(&self.xs[side]);
        let mut crossings = Merged::default();
        for curve in self.projection.curves.iter().chain(&self.level_curves) {
            let mut roots = Fibre::new(curve, &x, self.eliminator)?.roots;
            roots.retain(|root| root.bucket(&self.ys) == 1);
            crossings.add(&roots, self.eliminator)?;
        }
        let arcs = crossings.places[..self.projection.curves.len()].concat();

        let mut patches = Vec::new();
        let mut gap = self.visited(&x.with(&self.ys[0]))?;
        for (index, crossing) in crossings.points.iter().enumerate() {
            let next = crossings.points.get(index + 1);
            let y = next.map_or_else(|| self.ys[1].clone(), |next| crossing.between(next));
            let beyond = self.visited(&x.with(&y))?;
            if arcs.contains(&index) {
                patches.extend([std::mem::replace(&mut gap, beyond), self.visited(crossing)?]);
            } else {
                for ([lowest, highest], [bucket, _]) in gap.iter_mut().zip(beyond) {
                    (*lowest, *highest) = (bucket.min(*lowest), bucket.max(*highest));
                }
            }
        }
        patches.push(gap);
        Ok(patches)
    }

    /// The buckets of the sheets over one point.
    fn visited(&self, point: &Point) -> Result<Limits, Halt> {
        let fibre = Fibre::new(&self.projection.primitive, point, self.eliminator)?;
        let buckets = buckets(&fibre, &self.levels).into_iter();
        Ok(buckets.map(|bucket| [bucket; 2]).collect())
    }
}

/// Any interval with the point's last coordinate strictly inside.
fn free_room(point: &Point) -> [Dyadic; 2] {
    let around = separators(std::slice::from_ref(point));
    around.try_into().expect("one point has two separators")
}

/// Shrinks the room round `centre` to leave out another point. `order` is the centre's against it.
fn keep_out([lo, hi]: &mut [Dyadic; 2], centre: &Point, other: &Point, order: Ordering) {
    match order {
        Ordering::Greater => *lo = other.between(centre).max(lo.clone()),
        Ordering::Less => *hi = centre.between(other).min(hi.clone()),
        Ordering::Equal => {}
    }
}

/// Shrinks the room round `centre` to leave out every other root of `p` over the same base.
fn keep_out_roots(
    room: &mut [Dyadic; 2],
    centre: &Point,
    p: &Polynomial,
    eliminator: &Eliminator,
) -> Result<(), Halt> {
    for root in Fibre::new(p, centre.base(), eliminator)?.roots {
        keep_out(room, centre, &root, centre.order(&root, eliminator)?);
    }
    Ok(())
}
