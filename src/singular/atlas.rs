//! All of real projective space as four boxes, and the singular points that subdivision finds there.
//!
//! In each chart one homogeneous coordinate is 1, and the box is where it is the greatest. Only half
//! of a box is searched if the surface is its own mirror image.

use std::sync::Mutex;

use dashu_ratio::RBig;
use glam::DVec3;

use super::degenerate::Stop;
use super::node::MARGIN;
use super::node::{Derivatives, Node, Verdict};
use super::search::{Goal, critical_points};
use super::taylor::Cell;
use crate::algebra::{Constant, Dyadic, Halt, Trivariate, Watch, exact};
use crate::float::power_of_two;
use crate::surface::{LENGTH_BITS, features};
use crate::threads;
use crate::topology::Stage;

/// The homogeneous coordinate that is 0 at infinity.
const W: usize = 3;

/// The singular points in a region, and perhaps some just outside it. All are isolated.
#[derive(Debug, Default)]
pub(crate) struct Isolated {
    /// In lexicographic order, each coordinate right to an ulp.
    pub points: Vec<[f64; 3]>,
    pub is_node: Vec<bool>,
    pub at_infinity: usize,
}

/// The polynomial in the chart where one homogeneous coordinate is 1, and `axes` are the variables.
pub(super) fn dehomogenised(f: &Trivariate, axes: [usize; 3]) -> Trivariate {
    let degree = f.degree();
    Trivariate::from_terms(f.terms().map(|([i, j, k], c)| {
        (
            axes.map(|axis| [i, j, k, degree - i - j - k][axis]),
            c.clone(),
        )
    }))
}

struct Chart {
    /// The homogeneous coordinate of each variable.
    axes: [usize; 3],
    derivatives: Derivatives,
    root: Cell,
    corners: [DVec3; 2],
    /// The signs of the variables in each mirror image of `root`, itself included.
    mirrors: Vec<DVec3>,
}

/// A critical point, and those of its mirror images that no other stands for.
struct Candidate<'a> {
    chart: &'a Chart,
    place: Place<'a>,
    is_regular: bool,
    images: Vec<DVec3>,
}

enum Place<'a> {
    Enclosed(Node<'a>),
    /// Such a point is singular.
    Exact([Constant; 3]),
}

/// Within a box, or everywhere. The subdivision is under the first watch, and the proofs, which always end, under the second.
pub(super) fn isolated_points(
    f: &Trivariate,
    corners: Option<[DVec3; 2]>,
    goal: Goal,
    [searching, watch]: [Watch; 2],
    announce: &(dyn Fn(Stage) + Sync),
) -> Result<Isolated, Stop> {
    announce(Stage::Subdivision);
    let (origin, scale) = frame(f, corners).ok_or(Stop::Degenerate)?;
    let f = f.substitute(origin.into(), [1.0; 3]);
    let (cube, far) = (DVec3::splat(scale), DVec3::new(1.0, 1.0, 1.0 / scale));
    let moved = |[min, max]: [DVec3; 2]| {
        [
            (min - origin).map(f64::next_down),
            (max - origin).map(f64::next_up),
        ]
    };
    let mut charts = vec![Chart::new(
        &f,
        [0, 1, 2],
        cube,
        corners.map_or([-cube, cube], moved),
    )];
    if corners.is_none() {
        let others = [[1, 2, W], [0, 2, W], [0, 1, W]];
        charts.extend(others.map(|axes| Chart::new(&f, axes, far, [-far, far])));
    }

    let candidates = candidates(&charts, goal, searching)?;
    let (all, done) = (candidates.len(), Mutex::new(0));
    let candidates = Vec::from_iter(candidates.into_iter().map(Mutex::new));
    let located = threads::map(&candidates, all / 4, |candidate| {
        let candidate = &mut *threads::lock(candidate);
        let (points, is_node) = (candidate.locate(origin, watch)?, candidate.is_regular);
        let done = &mut *threads::lock(&done);
        *done += 1;
        announce(Stage::Proof { done: *done, all });
        Ok::<_, Halt>(points.into_iter().map(move |point| Some((point?, is_node))))
    })?;
    let all = Vec::from_iter(located.into_iter().flatten());
    let mut finite = Vec::from_iter(all.iter().copied().flatten());
    finite.sort_by(|a, b| a.partial_cmp(b).expect("the coordinates are finite"));
    let at_infinity = all.len() - finite.len();
    let (points, is_node) = finite.into_iter().unzip();
    Ok(Isolated {
        points,
        is_node,
        at_infinity,
    })
}

/// A short origin, and a power of two that reaches from it to the features or over the box.
fn frame(f: &Trivariate, corners: Option<[DVec3; 2]>) -> Option<(DVec3, f64)> {
    let (centre, radius) = match corners {
        Some([min, max]) => (min.midpoint(max), (max - min).max_element() / 2.0),
        None => features::estimate(f),
    };
    let is_in_range = |length: f64| length.log2().abs() <= f64::from(LENGTH_BITS);
    if !is_in_range(radius) || !is_in_range(centre.abs().max_element() + radius) {
        return None;
    }
    let grain = power_of_two(radius.log2().round() as i32);
    let origin = (centre / grain).round() * grain;
    let reach = match corners {
        Some([min, max]) => (origin - min).max(max - origin).max_element().next_up(),
        None => grain,
    };
    let mut scales = std::iter::successors(Some(grain / 2.0), |scale| Some(2.0 * scale));
    Some((origin, scales.find(|&scale| scale >= reach)?))
}

impl Chart {
    fn new(f: &Trivariate, axes: [usize; 3], half: DVec3, mut corners: [DVec3; 2]) -> Self {
        let polynomial = dehomogenised(f, axes);
        let (mut root, mut mirrors) = (
            Cell {
                centre: DVec3::ZERO,
                half,
            },
            vec![DVec3::ONE],
        );
        for axis in 0..3 {
            if (0..2).any(|parity| polynomial.terms().all(|(e, _)| e[axis] % 2 == parity)) {
                root.half[axis] /= 2.0;
                root.centre[axis] = root.half[axis];
                corners[1][axis] = corners[1][axis].max(-corners[0][axis]);
                corners[0][axis] = 0.0;
                let flip = 1.0 - 2.0 * DVec3::AXES[axis];
                mirrors.extend(mirrors.clone().into_iter().map(|signs| signs * flip));
            }
        }
        Self {
            axes,
            derivatives: Derivatives::new(polynomial),
            root,
            corners,
            mirrors,
        }
    }

    fn homogeneous(&self, point: DVec3) -> [f64; 4] {
        let mut coordinates = [1.0; 4];
        for (axis, x) in self.axes.into_iter().zip(point.to_array()) {
            coordinates[axis] = x;
        }
        coordinates
    }

    fn local(&self, coordinates: [f64; 4]) -> DVec3 {
        let unit = coordinates[6 - self.axes.iter().sum::<usize>()];
        DVec3::from(self.axes.map(|axis| coordinates[axis] / unit))
    }

    /// A positive multiple of the sum of the homogeneous coordinates, each times its weight.
    fn linear_form(&self, weights: [f64; 4]) -> Trivariate {
        let exponents = |coordinate| self.axes.map(|axis| usize::from(axis == coordinate));
        Trivariate::from_rational_terms((0..4).map(|c| (exponents(c), exact(weights[c]))))
    }
}

/// The critical points of all the charts. No two images are the same singular point.
///
/// A singular point is critical in every chart. So one that is within half the margin of an earlier
/// image is that image, and the cells are far too wide for rounding to blur this.
fn candidates<'a>(
    charts: &'a [Chart],
    goal: Goal,
    watch: Watch,
) -> Result<Vec<Candidate<'a>>, Stop> {
    let (mut candidates, mut known) = (Vec::new(), Vec::<(&Chart, DVec3, DVec3)>::new());
    for chart in charts {
        let f = &chart.derivatives.polynomial;
        let (found, degenerate) = critical_points(f, chart.root, chart.corners, goal, watch)?;
        let nodes = threads::map(&found, found.len() / 16, |&critical| {
            watch.spend(20_000 * f.terms().count())?;
            Ok::<_, Halt>(Node::new(&chart.derivatives, critical))
        })?;
        let regular = found.iter().zip(nodes).map(|(critical, node)| {
            let point = DVec3::from(node.enclosure().map(|side| side.centre().nearest()));
            (
                point,
                critical.cell.half * (MARGIN / 2.0),
                Place::Enclosed(node),
            )
        });
        let others = (degenerate.into_iter())
            .map(|own| (own.cell.centre, own.cell.half, Place::Exact(own.point)));
        for (point, reach, place) in regular.chain(others) {
            let mut images = chart.mirrors.clone();
            images.retain(|&signs| {
                let coordinates = chart.homogeneous(signs * point);
                let is_known = known.iter().any(|&(other, place, reach)| {
                    (other.local(coordinates) - place).abs().cmple(reach).all()
                });
                known.extend((!is_known).then_some((chart, signs * point, reach)));
                !is_known
            });
            if !images.is_empty() {
                candidates.push(Candidate {
                    chart,
                    is_regular: matches!(place, Place::Enclosed(_)),
                    place,
                    images,
                });
            }
        }
    }
    Ok(candidates)
}

impl Candidate<'_> {
    /// Nothing if the point is off the surface. Otherwise each image, or `None` if it is at infinity.
    fn locate(&mut self, origin: DVec3, watch: Watch) -> Result<Vec<Option<[f64; 3]>>, Halt> {
        if let Place::Enclosed(node) = &mut self.place {
            match node.verdict(watch)? {
                Verdict::Off => return Ok(Vec::new()),
                Verdict::Singular => {}
                Verdict::SingularAt(point) => self.place = Place::Exact(point),
            }
        }
        let Some(w) = self.value([0.0, 0.0, 0.0, 1.0], watch)? else {
            return Ok(vec![None; self.images.len()]);
        };
        let mut points = Vec::new();
        for signs in self.images.clone() {
            let (signs, mut point) = (self.chart.homogeneous(signs), [0.0; 3]);
            for (axis, coordinate) in point.iter_mut().enumerate() {
                let mut weights = [0.0, 0.0, 0.0, origin[axis]];
                weights[axis] = signs[axis] * signs[W];
                if let Some(numerator) = self.value(weights, watch)? {
                    *coordinate = (numerator / &w).to_f64().value().clamp(f64::MIN, f64::MAX);
                }
            }
            points.push(Some(point));
        }
        Ok(points)
    }

    /// A sum of the homogeneous coordinates to 64 bits, or `None` if it is exactly zero.
    fn value(&mut self, weights: [f64; 4], watch: Watch) -> Result<Option<RBig>, Halt> {
        // That of the coordinate which is 1, and those of the variables.
        let constant = weights[6 - self.chart.axes.iter().sum::<usize>()];
        let factors = self.chart.axes.map(|axis| weights[axis]);
        Ok(match &mut self.place {
            Place::Exact(point) => {
                let terms = point
                    .iter()
                    .zip(factors)
                    .map(|(x, factor)| x * &exact(factor).into());
                let sum = terms.fold(Constant::from(exact(constant)), |sum, term| &sum + &term);
                let [nearly, _] = sum.bounds(64);
                (!sum.is_zero()).then_some(nearly)
            }
            Place::Enclosed(node) => {
                node.value(&self.chart.linear_form(weights), watch)?
                    .map(|_| {
                        let terms = node.enclosure().into_iter().zip(factors);
                        let terms =
                            terms.map(|(side, factor)| &side.centre() * &Dyadic::from_f64(factor));
                        let sum: Dyadic = terms.chain([Dyadic::from_f64(constant)]).sum();
                        // A fraction with all the point's digits would take long to reduce.
                        RBig::from(&sum.floor(sum.magnitude().unwrap_or(0) - 128))
                    })
            }
        })
    }
}
