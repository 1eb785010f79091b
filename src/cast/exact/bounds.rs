//! Bounds in whole numbers, and how a ray lies to them.

use crate::algebra::{Algebraic, Coefficient, Dyadic, Scaled, Univariate};
use crate::{Bounds, ExactBounds, Ray};

#[derive(Clone, Debug)]
pub(crate) enum WholeBounds {
    /// The centre, and then the radius.
    Ball(Whole<4>),
    /// The least corner, and then the greatest.
    Box(Whole<6>),
}

/// Some numbers, times the least scale that makes them whole.
#[derive(Clone, Debug)]
pub(crate) struct Whole<const N: usize> {
    scale: Scaled,
    numbers: [Scaled; N],
}

impl<const N: usize> Whole<N> {
    fn of(bounds: &ExactBounds) -> Self {
        let (whole, scale) =
            Univariate::cleared_constants(&Vec::from_iter(bounds.values().cloned()));
        Self {
            numbers: std::array::from_fn(|index| whole.term(index).into()),
            scale: Coefficient::from(scale).into(),
        }
    }

    pub(super) fn scaled(&self, x: f64) -> Scaled {
        &self.scale * &Dyadic::from_f64(x).into()
    }
}

impl Whole<4> {
    fn offset(&self, point: [f64; 3]) -> [Scaled; 3] {
        [0, 1, 2].map(|axis| &self.scaled(point[axis]) - &self.numbers[axis])
    }
}

impl Whole<6> {
    pub(super) fn faces(&self, axis: usize) -> [&Scaled; 2] {
        [&self.numbers[axis], &self.numbers[axis + 3]]
    }
}

impl From<&ExactBounds> for WholeBounds {
    fn from(bounds: &ExactBounds) -> Self {
        match bounds.rounded() {
            Bounds::Ball { .. } => Self::Ball(Whole::of(bounds)),
            Bounds::Box { .. } => Self::Box(Whole::of(bounds)),
        }
    }
}

impl WholeBounds {
    /// The distance from a ray's origin to the bounds, over the 1-norm of its direction. No point
    /// of the ray with a smaller `|t|` is within them. `None` if the origin is.
    pub(super) fn gap(&self, ray: &Ray) -> Option<Algebraic> {
        let (scale, offset, radius) = match self {
            Self::Ball(ball) => (&ball.scale, ball.offset(ray.origin), &ball.numbers[3]),
            Self::Box(cuboid) => {
                let outside = |axis: usize| {
                    let (x, [low, high]) = (cuboid.scaled(ray.origin[axis]), cuboid.faces(axis));
                    &x - (&x).clamp(low, high)
                };
                (&cuboid.scale, [0, 1, 2].map(outside), &Scaled::default())
            }
        };
        let norm = (ray.direction.iter()).fold(Scaled::default(), |sum, &x| {
            &sum + &Dyadic::from_f64(x.abs()).into()
        });
        let (speed, excess) = (scale * &norm, &(radius * radius) - &dot(&offset, &offset));
        if excess.sign().is_ge() {
            return None;
        }
        // `speed * gap + radius` is the length of the offset.
        let [_, gap] = Scaled::quadratic_roots(&(&speed * &speed), &(&speed * radius), &excess)?;
        Some(gap)
    }
}

/// Where the whole line enters a ball and leaves it.
pub(super) fn chord(ray: &Ray, ball: &Whole<4>) -> Option<[Algebraic; 2]> {
    let (offset, radius) = (ball.offset(ray.origin), &ball.numbers[3]);
    let direction = ray.direction.map(|x| ball.scaled(x));
    Scaled::quadratic_roots(
        &dot(&direction, &direction),
        &dot(&direction, &offset),
        &(&dot(&offset, &offset) - &(radius * radius)),
    )
}

fn dot(a: &[Scaled; 3], b: &[Scaled; 3]) -> Scaled {
    (a.iter().zip(b)).fold(Scaled::default(), |sum, (a, b)| &sum + &(a * b))
}
