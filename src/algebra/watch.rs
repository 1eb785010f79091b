//! Ending a long computation early: when the caller says so, or when its allowance is spent.

use std::sync::atomic::{AtomicU64, Ordering};

/// Why a computation ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Cancelled,
    /// The work is past its [`Allowance`].
    Exhausted,
    /// A polynomial on the way would fill this many MiB.
    TooLarge(u64),
}

/// The work that is left. A unit is about one product of two machine words, or a nanosecond. It is
/// counted and not timed, so that a slow machine gives the answers of a fast one.
#[derive(Debug)]
pub(crate) struct Allowance(AtomicU64);

impl Allowance {
    pub(crate) fn new(work: u64) -> Self {
        Self(work.into())
    }

    /// Lets the work go on without limit.
    pub(crate) fn lift(&self) {
        self.0.store(u64::MAX, Ordering::Relaxed);
    }

    pub(crate) fn left(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

/// The work that is a product of these counts, or the most that can be counted. In a browser, that is
/// only some seconds' worth.
pub(crate) fn work_of<const N: usize>(counts: [usize; N]) -> usize {
    counts.into_iter().fold(1, usize::saturating_mul)
}

/// The question that long computations ask between their steps: should I stop?
#[derive(Clone, Copy)]
pub(crate) struct Watch<'a> {
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
    allowance: Option<&'a Allowance>,
}

impl<'a> Watch<'a> {
    pub(crate) const NEVER: Watch<'static> = Watch::new(&|| false);

    pub(crate) const fn new(is_cancelled: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self {
            is_cancelled,
            allowance: None,
        }
    }

    /// With this allowance, in place of any other.
    pub(crate) fn within(self, allowance: &'a Allowance) -> Self {
        Self {
            allowance: Some(allowance),
            ..self
        }
    }

    /// Gives up some work once it is past a limit of its own. What it took is paid for here.
    pub(crate) fn at_most<T>(
        self,
        limit: u64,
        work: impl FnOnce(Watch) -> Result<T, Halt>,
    ) -> Result<Option<T>, Halt> {
        // With less left than the limit, it is this watch that the work exhausts.
        let granted = limit.min(self.allowance.map_or(limit, Allowance::left));
        let own = Allowance::new(granted);
        match work(self.within(&own)) {
            Err(Halt::Exhausted) => self.pay(limit).map(|()| None),
            outcome => self.pay(granted - own.left()).and(outcome.map(Some)),
        }
    }

    pub(crate) fn check(self) -> Result<(), Halt> {
        if (self.is_cancelled)() {
            Err(Halt::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Asks, and pays for some work that is about to be done.
    pub(crate) fn spend(self, work: usize) -> Result<(), Halt> {
        self.pay(work as u64)
    }

    fn pay(self, work: u64) -> Result<(), Halt> {
        if let Some(Allowance(left)) = self.allowance {
            let pay = |left: u64| left.checked_sub(work);
            let paid = left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, pay);
            paid.map_err(|_| Halt::Exhausted)?;
        }
        self.check()
    }
}
