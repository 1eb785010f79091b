//! Bounds in whole numbers, and how a ray lies to them.

use dashu_int::IBig;

use crate::algebra::{Algebraic, Dyadic, common_denominator};
use crate::{Bounds, ExactBounds, Ray};

#[derive(Clone, Debug)]
pub(crate) enum WholeBounds {
    /// The centre, and then the radius.
    Ball(Whole<4>),
    /// The least corner, and then the greatest.
    Box(Whole<6>),
}

/// Some rational numbers, times the least scale that makes them whole.
#[derive(Clone, Debug)]
pub(crate) struct Whole<const N: usize> {
    scale: Dyadic,
    numbers: [Dyadic; N],
}

impl<const N: usize> Whole<N> {
    fn of(bounds: &ExactBounds) -> Self {
        let scale = common_denominator(bounds.values());
        let whole = bounds
            .values()
            .map(|x| &scale / x.denominator() * x.numerator());
        let numbers = Vec::from_iter(whole.map(Dyadic::from));
        Self {
            numbers: numbers.try_into().expect("the shape has this many"),
            scale: IBig::from(scale).into(),
        }
    }

    pub(super) fn scaled(&self, x: f64) -> Dyadic {
        &self.scale * &Dyadic::from_f64(x)
    }
}

impl Whole<4> {
    fn offset(&self, point: [f64; 3]) -> [Dyadic; 3] {
        [0, 1, 2].map(|axis| &self.scaled(point[axis]) - &self.numbers[axis])
    }
}

impl Whole<6> {
    pub(super) fn faces(&self, axis: usize) -> [&Dyadic; 2] {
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
                (&cuboid.scale, [0, 1, 2].map(outside), &Dyadic::ZERO)
            }
        };
        let norm =
            (ray.direction.iter()).fold(Dyadic::ZERO, |sum, &x| &sum + &Dyadic::from_f64(x.abs()));
        let (speed, excess) = (scale * &norm, &(radius * radius) - &dot(&offset, &offset));
        if excess.sign().is_ge() {
            return None;
        }
        // `speed * gap + radius` is the length of the offset.
        let [_, gap] = Algebraic::quadratic_roots(&(&speed * &speed), &(&speed * radius), &excess)?;
        Some(gap)
    }
}

/// Where the whole line enters a ball and leaves it.
pub(super) fn chord(ray: &Ray, ball: &Whole<4>) -> Option<[Algebraic; 2]> {
    let (offset, radius) = (ball.offset(ray.origin), &ball.numbers[3]);
    let direction = ray.direction.map(|x| ball.scaled(x));
    Algebraic::quadratic_roots(
        &dot(&direction, &direction),
        &dot(&direction, &offset),
        &(&dot(&offset, &offset) - &(radius * radius)),
    )
}

fn dot(a: &[Dyadic; 3], b: &[Dyadic; 3]) -> Dyadic {
    (a.iter().zip(b)).fold(Dyadic::ZERO, |sum, (a, b)| &sum + &(a * b))
}
