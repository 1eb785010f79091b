//! Work on a thread of its own, for a caller that must not wait for rayon's; and locks.

use std::cell::Cell;
use std::collections::HashMap;
use std::hash::Hash;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Builder, Scope};

/// Begins `work` on a new thread, and returns a function that waits for the result. If the system
/// has no thread to give, that function does the work itself.
pub(crate) fn begin<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Copy + Send + 'scope,
) -> impl FnOnce() -> R {
    let thread = Builder::new().spawn_scoped(scope, work);
    move || match thread {
        Ok(thread) => thread.join().unwrap_or_else(|cause| resume_unwind(cause)),
        Err(_) => work(),
    }
}

thread_local! {
    static IS_ALONE: Cell<bool> = const { Cell::new(false) };
}

/// Does some work in which [`map`] has no helpers, so that its steps come in the same order each time.
pub(crate) fn alone<R>(work: impl FnOnce() -> R) -> R {
    struct Restore(bool);
    impl Drop for Restore {
        fn drop(&mut self) {
            IS_ALONE.set(self.0);
        }
    }
    let _restore = Restore(IS_ALONE.replace(true));
    work()
}

/// Maps in order, on up to `helpers` more threads and no more in all than rayon has. They are its
/// own: the caller may hold a lock that a pool's other jobs wait for, so a thread that waits here
/// must not take those jobs on. After an error, no more items are begun.
pub(crate) fn map<T: Sync, U: Send, E: Send>(
    items: &[T],
    helpers: usize,
    work: impl Fn(&T) -> Result<U, E> + Sync,
) -> Result<Vec<U>, E> {
    let next = AtomicUsize::new(0);
    let take_turns = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        let turns = turns.map_while(|index| Some(work(items.get(index)?).map(|u| (index, u))));
        let done: Result<Vec<_>, E> = turns.collect();
        done.inspect_err(|_| next.store(items.len(), Ordering::Relaxed))
    };
    let helpers = if IS_ALONE.get() { 0 } else { helpers };
    let threads = rayon::current_num_threads().min(items.len());
    let mut results = thread::scope(|scope| {
        let helpers = (1..threads).take(helpers).map(|_| begin(scope, take_turns));
        let helpers = Vec::from_iter(helpers);
        let mut results = take_turns()?;
        for finish in helpers {
            results.extend(finish()?);
        }
        Ok(results)
    })?;
    results.sort_unstable_by_key(|&(index, _)| index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// Results, each worked out by the first thread to ask while any others wait. Failures are not kept.
#[derive(Debug)]
pub(crate) struct Memo<K, V>(Mutex<HashMap<K, Arc<Mutex<Option<V>>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash, V: Clone> Memo<K, V> {
    pub(crate) fn get<E>(&self, key: &K, work: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let entry = Arc::clone(lock(&self.0).entry(key.clone()).or_default());
        let mut entry = lock(&entry);
        match &*entry {
            Some(known) => Ok(known.clone()),
            None => Ok(entry.insert(work()?).clone()),
        }
    }

    /// Whether it has been asked for.
    pub(crate) fn has(&self, key: &K) -> bool {
        lock(&self.0).contains_key(key)
    }
}

/// Nothing that is kept under a lock in this crate is left half changed by a panic.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_is_done_alone_stays_on_its_thread() {
        // Each item waits long enough for any helper to take the next.
        let whose = |_: &u8| {
            thread::sleep(std::time::Duration::from_millis(5));
            Ok::<_, ()>(thread::current().id())
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build();
        pool.unwrap().install(|| {
            let own = thread::current().id();
            assert_eq!(alone(|| map(&[0; 8], 3, whose)), Ok(vec![own; 8]));
            assert!(!IS_ALONE.get());
        });
    }
}
