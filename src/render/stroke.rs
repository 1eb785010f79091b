//! Curves and points in space, drawn a fixed number of pixels wide.

use glam::{DVec2, DVec3};

use super::lens::Lens;
use crate::scene::MAX_LENGTH;
use crate::singular::Locus;
use crate::topology::{Demand, Selection};
use crate::{Bounds, Error, Ray};

/// A curve is this share of the picture's shorter side wide, and at least so many pixels.
const WIDTH: f64 = 1.0 / 320.0;
const LEAST_WIDTH: f64 = 1.5;

/// A point is this many times as wide as a curve.
const POINT_SCALE: f64 = 3.0;

/// A stroke is hidden only by what is this many pixels' widths in front of it. A curve that lies
/// in a surface would otherwise be hidden by its own rounding.
const CLEARANCE: f64 = 3.0;

/// The pixels along a segment that are searched at a time.
const STRIDE: f64 = 8.0;

/// The furthest, in pixels, that a chord may stray from its curve.
const FLATNESS: f64 = 0.25;

/// The part of a stroke in one pixel.
pub(super) struct Fragment {
    pub pixel: usize,
    pub coverage: f32,
    /// From the camera to the stroke's centre line. Whatever it meets hides the fragment.
    pub sight: Ray,
}

/// Half the widths of what a pen draws, in pixels.
#[derive(Clone, Copy)]
pub(super) struct Nib {
    pub curve: f64,
    pub point: f64,
    /// If so, a point is a disc that stands this many pixels' widths in front of its place. The
    /// sheets that meet at a node would otherwise hide it from most sides.
    pub relief: Option<f64>,
}

impl Nib {
    /// For thin parts, in a picture of this size.
    pub fn thin(size: DVec2) -> Self {
        let curve = (WIDTH * size.min_element()).max(LEAST_WIDTH) / 2.0;
        Self {
            curve,
            point: POINT_SCALE * curve,
            relief: None,
        }
    }
}

pub(super) struct Pen<'a> {
    lens: &'a Lens,
    bounds: Bounds,
    nib: Nib,
}

/// The polylines of some of a locus, of which a point has one vertex.
pub(super) fn trace(
    locus: &Locus,
    selection: Selection,
    demand: &Demand,
) -> Result<Vec<Vec<DVec3>>, Error> {
    match locus {
        Locus::Points(isolated) => Ok(isolated
            .points
            .iter()
            .map(|&point| vec![point.into()])
            .collect()),
        Locus::Cells(topology) => Ok(topology.trace(selection, demand)?),
    }
}

impl<'a> Pen<'a> {
    /// A pen that draws only within these bounds.
    pub fn new(lens: &'a Lens, bounds: Bounds, nib: Nib) -> Self {
        Self { lens, bounds, nib }
    }

    /// Polylines with enough vertices for the picture.
    pub fn trace(&self, locus: &Locus, selection: Selection) -> Result<Vec<Vec<DVec3>>, Error> {
        let is_coarse = |points| self.is_coarse(points);
        let detail = self.lens.pixel_width(self.least_depth());
        trace(
            locus,
            selection,
            &Demand::new(corners(self.bounds), detail, &is_coarse),
        )
    }

    /// Their fragments, hidden or not.
    pub fn draw(&self, polylines: &[Vec<DVec3>]) -> Vec<Fragment> {
        let mut fragments = Vec::new();
        for polyline in polylines {
            let (radius, relief) = match polyline.len() {
                1 => (self.nib.point, self.nib.relief),
                _ => (self.nib.curve, None),
            };
            for ends in segments(polyline) {
                self.segment(ends, radius, relief, &mut fragments);
            }
        }
        fragments
    }

    /// Detail is no finer than at this depth. A pixel has no width at the eye itself.
    fn least_depth(&self) -> f64 {
        let [low, high] = corners(self.bounds);
        low.distance(high) * f64::from(f32::EPSILON)
    }

    /// Whether the curve through three points may show, and is not yet well drawn by their chords.
    fn is_coarse(&self, points: [DVec3; 3]) -> bool {
        let [start, middle, end] = points;
        let (near, far) = (start.distance(middle), middle.distance(end));
        let direction = (end - start).normalize_or_zero();
        let bulge = (middle - start).cross(direction).length();

        let [min, max] = [DVec3::min, DVec3::max].map(|most| most(most(start, middle), end));
        let [low, high] = corners(self.bounds);
        let [a, b, c] = points.map(|point| self.lens.walls(point, self.nib.curve));
        let is_off_picture =
            (0..a.len()).any(|wall| a[wall].max(b[wall]).max(c[wall]) < -(near + far));
        if is_off_picture || (min - bulge).cmpgt(high).any() || (max + bulge).cmplt(low).any() {
            return false;
        }
        let nearest = points
            .map(|point| self.lens.depth(point))
            .into_iter()
            .fold(f64::MAX, f64::min);
        let tolerance = FLATNESS * self.lens.pixel_width(nearest.max(self.least_depth()));
        // A middle that is close to one end says little about the rest.
        let is_lopsided = near.max(far) > 4.0 * near.min(far);
        near + far > tolerance && (is_lopsided || bulge > tolerance)
    }

    fn segment(
        &self,
        ends: [DVec3; 2],
        radius: f64,
        relief: Option<f64>,
        fragments: &mut Vec<Fragment>,
    ) {
        let (lens, reach) = (self.lens, radius + 0.5);
        let in_view = |ends| clip(ends, |point| lens.walls(point, reach));
        let Some(ends) = within(self.bounds, ends).and_then(in_view) else {
            return;
        };
        let depths = ends.map(|end| lens.depth(end));
        let widths = depths.map(|depth| lens.pixel_width(depth));
        let [a, b] = ends.map(|end| lens.project(end));
        // Only a segment through the eye, which is seen as a point, can fail this.
        let is_in_picture = |end: DVec2| end.length() <= 2.0 * (lens.size + reach).length();
        if !(is_in_picture(a) && is_in_picture(b) && widths[0].min(widths[1]) > 0.0) {
            return;
        }
        let pieces = (a.distance(b) / STRIDE).ceil().max(1.0);
        for piece in (0..pieces as u32).map(f64::from) {
            let [from, to] = [piece, piece + 1.0].map(|end| a.lerp(b, end / pieces));
            let low = (from.min(to) - reach).as_uvec2();
            let high = (from.max(to) + reach).ceil().min(lens.size).as_uvec2();
            for (i, j) in (low.y..high.y).flat_map(|j| (low.x..high.x).map(move |i| (i, j))) {
                let centre = DVec2::new(i.into(), j.into()) + 0.5;
                let share = (centre - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
                let share = share.clamp(0.0, 1.0);
                let nearest = a.lerp(b, share);
                let coverage = (reach - nearest.distance(centre)).min(1.0) as f32;
                if coverage > 0.0 {
                    // In space, the nearer end takes up less of the segment than it seems to.
                    let along = share * widths[0] / (share * widths[0] + (1.0 - share) * widths[1]);
                    let depth = depths[0] + along * (depths[1] - depths[0]);
                    let (through, lead) =
                        relief.map_or((nearest, CLEARANCE), |r| (centre, r + CLEARANCE));
                    fragments.push(Fragment {
                        pixel: j as usize * lens.size.x as usize + i as usize,
                        coverage,
                        sight: lens.ray(through, depth - lead * lens.pixel_width(depth)),
                    });
                }
            }
        }
    }
}

/// The segments of a polyline. A lone point is one of no length.
pub(super) fn segments(polyline: &[DVec3]) -> Vec<[DVec3; 2]> {
    match polyline {
        &[point] => vec![[point; 2]],
        _ => polyline.array_windows().copied().collect(),
    }
}

/// The part of a segment that is within the bounds.
pub(super) fn within(bounds: Bounds, ends: [DVec3; 2]) -> Option<[DVec3; 2]> {
    let [low, high] = corners(bounds);
    let ends = clip(ends, |point| (point - low).to_array())?;
    let [a, b] = clip(ends, |point| (high - point).to_array())?;
    let Bounds::Ball { center, radius } = bounds else {
        return Some([a, b]);
    };
    let (center, direction) = (DVec3::from(center), (b - a).normalize_or_zero());
    let closest = (center - a).dot(direction);
    let room = radius.powi(2) - (a + closest * direction).distance_squared(center);
    let half_chord = (room >= 0.0).then(|| room.sqrt())?;
    let (enter, leave) = (
        (closest - half_chord).max(0.0),
        (closest + half_chord).min(a.distance(b)),
    );
    (enter <= leave).then(|| [enter, leave].map(|length| a + length * direction))
}

/// The part of a segment on which none of some linear functions is negative.
fn clip<const N: usize>(
    [a, b]: [DVec3; 2],
    walls: impl Fn(DVec3) -> [f64; N],
) -> Option<[DVec3; 2]> {
    let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
    for (at_a, at_b) in walls(a).into_iter().zip(walls(b)) {
        match (at_a >= 0.0, at_b >= 0.0) {
            (true, true) => {}
            (true, false) => leave = leave.min(at_a / (at_a - at_b)),
            (false, true) => enter = enter.max(at_a / (at_a - at_b)),
            (false, false) => return None,
        }
    }
    (enter <= leave).then(|| [enter, leave].map(|share| a.lerp(b, share)))
}

/// The least box round the bounds, as far as a picture can reach.
pub(super) fn corners(bounds: Bounds) -> [DVec3; 2] {
    let corners = match bounds {
        Bounds::Ball { center, radius } => [-radius, radius].map(|r| DVec3::from(center) + r),
        Bounds::Box { min, max } => [min.into(), max.into()],
    };
    corners.map(|corner| corner.map(|x| x.clamp(-MAX_LENGTH, MAX_LENGTH)))
}
