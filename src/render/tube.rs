//! A stroke: all that is within some distance of a segment, as the camera sees it.

use glam::{DVec2, DVec3, IVec2};

use super::lens::Lens;
use crate::Ray;
use crate::scene::{Color, Material};

/// A stroke that is some pixels wide is hidden only by what is this many pixels' widths in front of it. A
/// curve that lies in a surface would otherwise be hidden by its own rounding.
const CLEARANCE: f64 = 3.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ink {
    Flat(Color),
    Lit(Material),
}

/// Half a stroke's width, and what hides it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Girth {
    /// A length in the scene. It is hidden as any solid is.
    Solid(f64),
    /// Pixels. It shows wherever its axis does.
    Wire(f64),
    /// Pixels, and how many more pixels' widths it stands in front of its place. The sheets that meet at a node
    /// would otherwise hide a mark there from most sides.
    Raised(f64, f64),
    /// Pixels. Nothing hides it.
    Label(f64),
}

pub(super) struct Stroke {
    ends: [DVec3; 2],
    girth: Girth,
    pub ink: Ink,
    /// The ends in the picture, and how many pixels from the line between them it can reach.
    projected: [DVec2; 2],
    reach: f64,
}

/// What a ray through the picture sees of a stroke.
pub(super) struct Fragment<'a> {
    pub stroke: &'a Stroke,
    /// The share of a pixel about the ray that it covers.
    pub coverage: f32,
    pub depth: f64,
    radius: f64,
    pub point: DVec3,
    pub normal: DVec3,
    /// The unit vector back along the ray.
    pub eye: DVec3,
    /// From the camera. Whatever it meets hides the fragment.
    pub sight: Option<Ray>,
}

impl Stroke {
    /// As much of it as is in view.
    pub fn new(lens: &Lens, ends: [DVec3; 2], girth: Girth, ink: Ink) -> Option<Self> {
        let widest = lens.size.length();
        let reach = |ends: [DVec3; 2]| {
            let nearest = lens.pixel_width(lens.depth(ends[0]).min(lens.depth(ends[1])).max(0.0));
            (girth.radius(nearest) / nearest * lens.distortion()).min(widest) + 1.0
        };
        let ends = clip(ends, |point| {
            lens.walls(point, reach(ends), girth.is_endless())
        })?;
        let projected = ends.map(|end| lens.project(end));
        // Only a segment through the eye, which is seen as a point, can fail this.
        let is_in_picture = projected
            .iter()
            .all(|end| end.length() <= 4.0 * (widest + 1.0));
        (is_in_picture
            && ends
                .iter()
                .all(|&end| lens.pixel_width(lens.depth(end)) > 0.0))
        .then(|| Self {
            ends,
            girth,
            ink,
            projected,
            reach: reach(ends),
        })
    }

    /// The least and the greatest pixels of boxes that hold it, each round so many pixels of its length.
    pub fn boxes(&self, stride: f64) -> impl Iterator<Item = [IVec2; 2]> {
        let [start, end] = self.projected;
        let pieces = (start.distance(end) / stride.max(self.reach))
            .ceil()
            .max(1.0);
        (0..pieces as u32).map(f64::from).map(move |piece| {
            let [from, to] = [piece, piece + 1.0].map(|share| start.lerp(end, share / pieces));
            [from.min(to) - self.reach, from.max(to) + self.reach]
                .map(|corner| corner.floor().as_ivec2())
        })
    }

    pub fn fragment(&self, lens: &Lens, position: DVec2) -> Option<Fragment<'_>> {
        let [from, to] = self.projected;
        let share =
            (position - from).dot(to - from) / from.distance_squared(to).max(f64::MIN_POSITIVE);
        if from
            .lerp(to, share.clamp(0.0, 1.0))
            .distance_squared(position)
            > self.reach * self.reach
        {
            return None;
        }
        let ray = lens.ray(position, 0.0);
        let (origin, forward) = (
            DVec3::from(ray.origin),
            DVec3::from(ray.direction).normalize(),
        );
        let across = |vector: DVec3| vector.reject_from_normalized(forward);
        let (start, along) = (self.ends[0] - origin, self.ends[1] - self.ends[0]);
        let slant = across(along).length_squared().max(f64::MIN_POSITIVE);
        let closest = -across(start).dot(across(along)) / slant;
        let on_axis = |share: f64| start + share.clamp(0.0, 1.0) * along;

        let axis = origin + on_axis(closest);
        let pixel = lens.pixel_width(lens.depth(axis));
        let radius = self.girth.radius(pixel);
        let coverage = ((radius - across(on_axis(closest)).length()) / pixel + 0.5).min(1.0) as f32;
        if coverage <= 0.0 {
            return None;
        }
        // Where the ray enters the whole cylinder, and then the ball about the nearest point of the segment.
        let room = |centre: DVec3| {
            (radius * radius - across(centre).length_squared())
                .max(0.0)
                .sqrt()
        };
        let tilt = along.dot(forward) / along.length().max(f64::MIN_POSITIVE);
        let centre = on_axis(closest - room(start + closest * along) * tilt / slant.sqrt());
        let offset = (centre.dot(forward) - room(centre)) * forward;
        let depth = lens.depth(origin + offset);
        let lifted = |through: DVec2, pixels: f64| {
            lens.ray(through, lens.depth(axis) - (pixels + CLEARANCE) * pixel)
        };
        Some(Fragment {
            stroke: self,
            coverage,
            depth,
            radius: radius.max(pixel),
            point: origin + offset,
            normal: (offset - centre).normalize_or(-forward),
            eye: -forward,
            sight: match self.girth {
                Girth::Solid(_) => Some(lens.ray(position, depth)),
                Girth::Wire(_) => Some(lifted(lens.project(axis), 0.0)),
                Girth::Raised(_, relief) => Some(lifted(position, relief)),
                Girth::Label(_) => None,
            },
        })
    }
}

impl Girth {
    /// Where a pixel is so wide.
    fn radius(self, pixel: f64) -> f64 {
        match self {
            Self::Solid(radius) => radius,
            Self::Wire(pixels) | Self::Raised(pixels, _) | Self::Label(pixels) => pixels * pixel,
        }
    }

    /// Whether it may be of a curve that a fitted camera does not take in.
    fn is_endless(self) -> bool {
        matches!(self, Self::Wire(_) | Self::Raised(..))
    }
}

impl Fragment<'_> {
    /// Whether that of the next pixel is of the same tube.
    pub fn joins(&self, other: &Self) -> bool {
        self.stroke.ink == other.stroke.ink
            && (std::ptr::eq(self.stroke, other.stroke)
                || self.point.distance(other.point) < 2.0 * self.radius)
    }
}

/// The part of a segment on which none of some linear functions is negative.
pub(super) fn clip<const N: usize>(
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
