//! The cheap finish for an isolated root: Newton's method proposes, and two signs prove.

use super::{March, Noisy, horner};
use crate::float::{Lanes, Mask};

/// Each step at least halves the window or is a Newton step, so this is ample.
pub(crate) const NEWTON_STEPS: usize = 16;

impl<V: Lanes> Noisy<'_, V> {
    /// The window of each `active` lane, which isolates a root, shrunk as far as the noise allows,
    /// but to no less than `grain` on each side. It is no longer counted in lattice steps.
    #[inline(always)]
    pub(crate) fn narrow(&self, found: &March<V>, mut active: V::Mask, grain: V) -> [V; 2] {
        let lattice = V::ARITHMETIC.lattice;
        let zero = grain.constant(0.0);
        let (mut left, mut right) = (found.start * lattice, found.end * lattice);
        let mut x = found.guess * lattice;
        let mut doubt = right - left;
        for _ in 0..NEWTON_STEPS {
            let mut terms = self.coefficients.iter().zip(self.noise).rev();
            let (&(mut value), &(mut noise)) = terms.next().expect("a coefficient");
            let (mut slope, size) = (zero, x.abs());
            for (&coefficient, &error) in terms {
                slope = slope.mul_add(x, value);
                value = value.mul_add(x, coefficient);
                noise = noise.mul_add(size, error);
            }
            let (value, fall) = (value * found.side, -(slope * found.side));

            let before = value.gt(zero);
            (left, right) = (V::select(before, x, left), V::select(before, right, x));

            // The floor on the slope keeps the quotients finite.
            let run = zero.constant(1.0) / fall.max(noise);
            let newton = value.mul_add(run, x);
            let inside = left.le(newton) & newton.le(right);
            x = V::select(active, V::select(inside, newton, (left + right) * 0.5), x);
            let width = (noise * run * 1.5).max(grain);
            doubt = V::select(active, width, doubt);
            active = active & !(inside & (value.abs() * run).le(width));
            if !active.any() {
                break;
            }
        }

        let lo = ((x - doubt) * (1.0 / lattice)).floor().max(found.start);
        let hi = ((x + doubt) * (1.0 / lattice)).ceil().min(found.end);
        let noise = horner(self.noise, lo.abs().max(hi.abs()) * lattice);
        let at_lo = horner(self.coefficients, lo * lattice) * found.side;
        let at_hi = horner(self.coefficients, hi * lattice) * found.side;
        let ordered = lo.lt(hi);
        [
            V::select(ordered & at_lo.gt(noise), lo, found.start) * lattice,
            V::select(ordered & at_hi.lt(-noise), hi, found.end) * lattice,
        ]
    }
}
