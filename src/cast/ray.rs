//! The question.

use crate::Error;

/// The points `origin + t * direction` for `t` in the closed range `[tmin, tmax]`.
///
/// Every value is taken exactly as it is; the direction need not be a unit vector.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ray {
    /// The point at `t = 0`.
    pub origin: [f64; 3],
    /// The step from `t = 0` to `t = 1`.
    pub direction: [f64; 3],
    /// Where the range starts. It may be negative, or minus infinity.
    pub tmin: f64,
    /// Where the range ends. It may be infinity.
    pub tmax: f64,
    /// Whether the ray starts at an earlier hit: see [`Ray::leaving`].
    pub leaving: bool,
    /// The index of the surface that it leaves, or [`UNNAMED`]. An `Option` would not fit in the
    /// padding.
    pub(super) surface: u32,
}

const UNNAMED: u32 = u32::MAX;

impl Ray {
    /// The ray for `t` from 0 to infinity. Arrays, tuples and `glam::DVec3` all serve as vectors.
    pub fn new(origin: impl Into<[f64; 3]>, direction: impl Into<[f64; 3]>) -> Self {
        Self {
            origin: origin.into(),
            direction: direction.into(),
            tmin: 0.0,
            tmax: f64::INFINITY,
            leaving: false,
            surface: UNNAMED,
        }
    }

    /// The same ray, for `t` in `[tmin, tmax]`.
    #[must_use]
    pub fn within(self, tmin: f64, tmax: f64) -> Self {
        Self { tmin, tmax, ..self }
    }

    /// The same ray, marked as starting at an earlier hit that was rounded to either side of the
    /// surface.
    ///
    /// The real root nearest to `t = 0` on the whole line is then not reported, whatever the range
    /// and the bounds; on a tie, the negative one.
    ///
    /// Among several surfaces, the ray is taken to leave the nearest. A surface is as far as the
    /// greater of that root's `|t|` and the origin's distance from its bounds, over the 1-norm of
    /// the direction. Where two surfaces meet, only [`Ray::leaving_surface`] can tell them apart.
    #[must_use]
    pub fn leaving(self) -> Self {
        Self {
            leaving: true,
            ..self
        }
    }

    /// The same ray, marked as [leaving](Ray::leaving) the surface with this index. That surface's
    /// root nearest to `t = 0` is not reported, and every root of the others is.
    #[must_use]
    pub fn leaving_surface(self, index: usize) -> Self {
        let surface = index.min(UNNAMED as usize - 1) as u32;
        Self { surface, ..self }.leaving()
    }

    /// The surface that the ray leaves, if it [names](Ray::leaving_surface) one.
    #[inline]
    pub(crate) fn named_surface(&self) -> Option<usize> {
        (self.leaving && self.surface != UNNAMED).then_some(self.surface as usize)
    }

    pub(super) fn leaves_nearest(&self) -> bool {
        self.leaving && self.surface == UNNAMED
    }

    /// The point at `t`, rounded.
    pub fn at(&self, t: f64) -> [f64; 3] {
        [0, 1, 2].map(|axis| t.mul_add(self.direction[axis], self.origin[axis]))
    }

    /// Why the engine would refuse this ray, if it would.
    #[inline]
    pub fn defect(&self) -> Option<&'static str> {
        if Screening::of(std::slice::from_ref(self)).are_sound {
            None
        } else if !self.origin.iter().all(|x| x.is_finite()) {
            Some("the origin is not finite")
        } else if !self.direction.iter().all(|x| x.is_finite()) {
            Some("the direction is not finite")
        } else if self.direction == [0.0; 3] {
            Some("the direction is zero")
        } else if self.tmin.is_nan() || self.tmax.is_nan() {
            Some("tmin or tmax is NaN")
        } else if self.tmin > self.tmax {
            Some("tmin is greater than tmax")
        } else if self.tmin == f64::INFINITY || self.tmax == f64::NEG_INFINITY {
            Some("the range holds no finite t")
        } else {
            None
        }
    }

    /// Why the engine would refuse this ray for a query about this many surfaces, if it would.
    #[inline]
    pub fn defect_among(&self, surfaces: usize) -> Option<&'static str> {
        let is_stray = self.named_surface().is_some_and(|index| index >= surfaces);
        (self.defect()).or(is_stray.then_some("from_surface is past the last surface"))
    }

    /// The error for the first of these rays that has a defect among this many surfaces.
    pub(super) fn check_all(rays: &[Self], surfaces: usize) -> Result<(), Error> {
        let defect = |(index, ray): (usize, &Self)| {
            let cause = ray.defect_among(surfaces)?;
            Some(Error::Ray { index, cause })
        };
        rays.iter().enumerate().find_map(defect).map_or(Ok(()), Err)
    }
}

/// What one quick pass tells of some rays.
pub(super) struct Screening {
    /// If so, none has a [defect](Ray::defect). If not, one may have.
    pub are_sound: bool,
    pub any_leaves: bool,
}

impl Screening {
    #[inline]
    pub(super) fn of(rays: &[Ray]) -> Self {
        let (mut sums, mut are_sound, mut any_leaves) = ([0.0; 6], true, false);
        for ray in rays {
            let ([ox, oy, oz], [dx, dy, dz]) = (ray.origin, ray.direction);
            for (sum, term) in sums.iter_mut().zip([ox, oy, oz, dx, dy, dz]) {
                *sum += term;
            }
            let moves = (dx.to_bits() | dy.to_bits() | dz.to_bits()) << 1 != 0;
            are_sound &= moves & (ray.tmin < ray.tmax);
            any_leaves |= ray.leaving;
        }
        // A sum is finite only if its terms are.
        are_sound &= sums.iter().all(|sum: &f64| sum.is_finite());
        Self {
            are_sound,
            any_leaves,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_screening_overlooks_no_defect() {
        let sound = Ray::new([1.0, 2.0, 3.0], [0.0, -0.0, 5e-324]);
        let beside = |ray| Screening::of(&[sound, ray, sound]);
        let mut defective = vec![
            sound.within(1.0, 0.0),
            Ray::new([0.0; 3], [-0.0, 0.0, -0.0]),
        ];
        for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
            defective.push(sound.within(bad, bad));
            for axis in 0..3 {
                let mut rays = [sound; 2];
                (rays[0].origin[axis], rays[1].direction[axis]) = (bad, bad);
                defective.extend(rays);
            }
        }
        for ray in defective {
            assert!(ray.defect().is_some() && !beside(ray).are_sound, "{ray:?}");
        }
        assert!(beside(sound).are_sound && !beside(sound).any_leaves);
        assert!(beside(sound.leaving()).any_leaves);
    }
}
