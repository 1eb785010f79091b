//! From curves and points in space to strokes, with enough chords for the picture.

use glam::{DVec2, DVec3};

use super::lens::Lens;
use super::tube::{Girth, Ink, Stroke, clip};
use crate::scene::{MAX_LENGTH, Material};
use crate::singular::Locus;
use crate::topology::{Demand, Selection};
use crate::{Bounds, Error};

/// A curve is this share of the picture's shorter side wide, and at least so many pixels.
const WIDTH: f64 = 1.0 / 320.0;
const LEAST_WIDTH: f64 = 1.5;

/// A point is this many times as wide as a curve.
const POINT_SCALE: f64 = 3.0;

/// The furthest, in pixels, that a chord may stray from its curve.
const FLATNESS: f64 = 0.25;

/// What a pen draws with.
#[derive(Clone, Copy)]
pub(super) struct Nib {
    pub curve: Girth,
    pub point: Girth,
    pub ink: Ink,
}

impl Nib {
    /// For thin parts, in a picture of this size.
    pub fn thin(size: DVec2, material: Material) -> Self {
        let radius = (WIDTH * size.min_element()).max(LEAST_WIDTH) / 2.0;
        Self {
            curve: Girth::Wire(radius),
            point: Girth::Wire(POINT_SCALE * radius),
            ink: Ink::Lit(material),
        }
    }

    /// A chord of no length is a point.
    pub fn draw(self, lens: &Lens, ends: [DVec3; 2]) -> Option<Stroke> {
        Stroke::new(
            lens,
            ends,
            if ends[0] == ends[1] {
                self.point
            } else {
                self.curve
            },
            self.ink,
        )
    }
}

pub(super) struct Pen<'a> {
    lens: &'a Lens,
    bounds: Bounds,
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
    pub fn new(lens: &'a Lens, bounds: Bounds) -> Self {
        Self { lens, bounds }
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

    /// Their strokes, hidden or not.
    pub fn draw(&self, polylines: &[Vec<DVec3>], nib: Nib) -> Vec<Stroke> {
        let chords = polylines.iter().flat_map(|polyline| {
            let chords = segments(polyline).into_iter();
            chords.filter(|[start, end]| polyline.len() == 1 || start != end)
        });
        chords
            .filter_map(|ends| nib.draw(self.lens, within(self.bounds, ends)?))
            .collect()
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
        let [a, b, c] = points.map(|point| {
            self.lens
                .walls(point, WIDTH * self.lens.size.min_element(), true)
        });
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

/// The least box round the bounds, as far as a picture can reach.
pub(super) fn corners(bounds: Bounds) -> [DVec3; 2] {
    let corners = match bounds {
        Bounds::Ball { center, radius } => [-radius, radius].map(|r| DVec3::from(center) + r),
        Bounds::Box { min, max } => [min.into(), max.into()],
    };
    corners.map(|corner| corner.map(|x| x.clamp(-MAX_LENGTH, MAX_LENGTH)))
}
