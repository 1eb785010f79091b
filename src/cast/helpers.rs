//! Help from those of rayon's threads that happen to be free.
//!
//! A rayon scope waits for each job that it has spawned, even one that no thread is free to begin,
//! and runs other jobs meanwhile. That will not do for a caller that holds a view of a device's
//! buffer: after a fault, wgpu may block those jobs or threads until the view is dropped.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use super::machine::lock;

struct Offer {
    /// A helper holds a read lock while it works.
    work: RwLock<Option<&'static (dyn Fn() + Sync)>>,
    /// A helper's, to be passed on.
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Offer {
    fn take_up(&self) {
        // The lock is refused only to a helper that comes too late.
        if let Ok(Some(work)) = self.work.try_read().as_deref()
            && let Err(cause) = panic::catch_unwind(AssertUnwindSafe(work))
        {
            *lock(&self.panic) = Some(cause);
        }
    }
}

/// When this is dropped, it waits for the helpers that have begun, and no other can begin.
struct Withdrawal<'a>(&'a Offer);

impl Drop for Withdrawal<'_> {
    fn drop(&mut self) {
        *self.0.work.write().unwrap_or_else(PoisonError::into_inner) = None;
    }
}

/// Calls `own` on this thread, and `work` on each of up to `count` others that is free before `own`
/// returns. It waits for nothing else, and runs nothing else.
#[allow(unsafe_code)]
pub(super) fn with_helpers<R>(
    count: usize,
    work: &(dyn Fn() + Sync),
    own: impl FnOnce() -> R,
) -> R {
    // SAFETY: only the lifetime changes. The reference is used only under a read lock, and the
    // withdrawal erases it under the write lock before this function returns or unwinds.
    let lent: &'static (dyn Fn() + Sync) = unsafe { std::mem::transmute(work) };
    let offer = Arc::new(Offer {
        work: RwLock::new(Some(lent)),
        panic: Mutex::new(None),
    });
    let withdrawal = Withdrawal(&offer);
    for offer in std::iter::repeat_n(&offer, count).map(Arc::clone) {
        rayon::spawn(move || offer.take_up());
    }
    let result = own();
    drop(withdrawal);
    if let Some(cause) = lock(&offer.panic).take() {
        panic::resume_unwind(cause);
    }
    result
}

#[cfg(test)]
pub(super) mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::sync::{Barrier, mpsc};
    use std::thread;
    use std::time::Duration;

    use super::*;

    pub(in crate::cast) fn on_threads<R: Send>(
        threads: usize,
        work: impl FnOnce() -> R + Send,
    ) -> R {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.build().unwrap().install(work)
    }

    /// Runs `own` on the caller and `helper` on another thread, once both have begun.
    fn side_by_side(own: impl Fn() + Sync, helper: impl Fn() + Sync) {
        on_threads(2, || {
            let both = Barrier::new(2);
            let meet_and = |work: &dyn Fn()| {
                both.wait();
                work();
            };
            with_helpers(1, &|| meet_and(&helper), || meet_and(&own));
        });
    }

    #[test]
    fn a_helper_that_comes_too_late_does_nothing() {
        let calls = AtomicUsize::new(0);
        on_threads(1, || {
            let call = || _ = calls.fetch_add(1, SeqCst);
            with_helpers(3, &call, call);
            assert_eq!(rayon::yield_local(), Some(rayon::Yield::Executed));
        });
        assert_eq!(calls.into_inner(), 1);
    }

    #[test]
    fn the_caller_runs_no_other_job_while_it_waits() {
        let helper = || {
            let (sender, receiver) = mpsc::channel();
            rayon::spawn(move || _ = sender.send(()));
            assert!(receiver.recv_timeout(Duration::from_millis(50)).is_err());
        };
        side_by_side(|| (), helper);
    }

    #[test]
    fn a_panic_is_passed_on_once_both_have_stopped() {
        let finished = AtomicUsize::new(0);
        let fail = || panic::resume_unwind(Box::new("on purpose"));
        let slow = || {
            thread::sleep(Duration::from_millis(20));
            finished.fetch_add(1, SeqCst);
        };
        assert!(panic::catch_unwind(|| side_by_side(fail, slow)).is_err());
        assert_eq!(finished.load(SeqCst), 1);
        assert!(panic::catch_unwind(|| side_by_side(slow, fail)).is_err());
        assert_eq!(finished.load(SeqCst), 2);
    }
}
