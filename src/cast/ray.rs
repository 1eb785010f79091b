//! The question.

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
}

impl Ray {
    /// The ray for `t` from 0 to infinity. Arrays, tuples and `glam::DVec3` all serve as vectors.
    pub fn new(origin: impl Into<[f64; 3]>, direction: impl Into<[f64; 3]>) -> Self {
        Self {
            origin: origin.into(),
            direction: direction.into(),
            tmin: 0.0,
            tmax: f64::INFINITY,
            leaving: false,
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
    /// and the bounds; on a tie, the negative one. Among several surfaces, it is the nearest root
    /// of them all.
    #[must_use]
    pub fn leaving(self) -> Self {
        Self {
            leaving: true,
            ..self
        }
    }

    /// The point at `t`, rounded.
    pub fn at(&self, t: f64) -> [f64; 3] {
        [0, 1, 2].map(|axis| t.mul_add(self.direction[axis], self.origin[axis]))
    }

    /// Why the engine would refuse this ray, if it would.
    #[inline]
    pub fn defect(&self) -> Option<&'static str> {
        // One test passes nearly every ray. A sum is finite only if its terms are.
        let ([ox, oy, oz], [dx, dy, dz]) = (self.origin, self.direction);
        let speed = (dx + dy + dz).abs();
        if (speed > 0.0) & ((ox + oy + oz).abs() + speed < f64::INFINITY) & (self.tmin < self.tmax)
        {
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
}
