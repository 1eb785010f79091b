//! Sparing the `f32` kernel work that it would only pass on.

use crate::float::Lanes;

/// The most packets in a row that are passed on unsearched.
const LONGEST_REST: u32 = 15;

/// Where a polynomial cancels too badly for `f32`, neighbouring packets fail alike. So after a
/// packet in which most rays stay undecided, the next ones go straight to `f64`: more of them each
/// time.
#[derive(Default)]
pub(super) struct Backoff {
    rest: u32,
    last_rest: u32,
}

impl Backoff {
    /// Whether to leave the next packet undecided.
    #[inline(always)]
    pub(super) fn skips(&mut self) -> bool {
        let skips = self.rest > 0;
        self.rest -= u32::from(skips);
        skips
    }

    /// Takes note of some searches that have ended, and of those among them that failed.
    #[inline(always)]
    pub(super) fn observe<V: Lanes>(&mut self, [ended, undecided]: [usize; 2]) {
        let failed = 4 * undecided > 3 * ended;
        // There is no cheaper way past `f64`. And one failure alone is likely to be a singularity.
        if failed && size_of::<V::Scalar>() < size_of::<f64>() {
            self.rest = self.last_rest / 2;
            self.last_rest = (2 * self.last_rest + 1).min(2 * LONGEST_REST);
        } else {
            self.last_rest = 0;
        }
    }
}
