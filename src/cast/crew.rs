//! Sharing tasks among the cores, the caller's own included.
//!
//! A parallel iterator would put the caller to sleep and wake a worker for every core. For a moment
//! there is then one thread too many, and Linux may put two workers on one core and leave them
//! there for longer than a query or a picture takes.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::mem::MaybeUninit;
use std::sync::Mutex;

use super::helpers::with_helpers;
use super::machine::lock;
use super::upcoming::Upcoming;

/// How a query is cut into tasks.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// The inputs of one task.
    pub size: usize,
    /// Whether a thread claims its next task early, to [fetch](Upcoming) it.
    pub looks_ahead: bool,
}

/// Does each task, on this thread or on one of rayon's. After an error, no more are begun.
/// Each thread has a clone of `work`, so what that owns is kept from one task to the next.
///
/// If it `looks_ahead`, and while plenty are left, `work` is also shown the task that its thread
/// will do next.
pub(super) fn share<T, E: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    looks_ahead: bool,
    work: impl FnMut(T, Option<&T>) -> Result<(), E> + Clone + Sync,
) -> Result<(), E> {
    let hands = tasks.len().min(rayon::current_num_threads());
    let left = Mutex::new(Ok(tasks));
    let claim = |claimed: Option<T>| {
        let mut left = lock(&left);
        let left = left.as_mut().ok()?;
        let task = claimed.or_else(|| left.next())?;
        let takes_next = looks_ahead && left.len() >= hands;
        Some((task, takes_next.then(|| left.next()).flatten()))
    };
    let work_off = || {
        let (mut work, mut claimed) = (work.clone(), None);
        while let Some((task, next)) = claim(claimed) {
            if let Err(error) = work(task, next.as_ref()) {
                *lock(&left) = Err(error);
            }
            claimed = next;
        }
    };
    with_helpers(hands.saturating_sub(1), &work_off, work_off);
    left.into_inner().expect("no task panicked").map(drop)
}

/// As [`share`], but the tasks are cut into runs of this length. A thread keeps to its run until
/// that is done, and joins another's only when all have been begun.
pub(super) fn share_in_runs<T: Send, E: Send>(
    mut tasks: impl ExactSizeIterator<Item = T>,
    length: usize,
    mut work: impl FnMut(T) -> Result<(), E> + Clone + Sync,
) -> Result<(), E> {
    let (count, hands) = (
        tasks.len().div_ceil(length),
        tasks.len().min(rayon::current_num_threads()),
    );
    let next_run = |_| Mutex::new(VecDeque::from_iter(tasks.by_ref().take(length)));
    let runs = &Vec::from_iter((0..count).map(next_run));
    let visits = (0..count * hands).map(|visit| &runs[visit % count]);
    share(visits, false, move |run, _| {
        let outcome = std::iter::from_fn(|| lock(run).pop_front()).try_for_each(&mut work);
        outcome.inspect_err(|_| runs.iter().for_each(|run| lock(run).clear()))
    })
}

/// What `work` makes of each task, in their order.
pub(super) fn map<T, R: Send>(
    tasks: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut results = Vec::from_iter((0..tasks.len()).map(|_| None));
    let Ok(()) = share(tasks.zip(&mut results), false, |(task, result), _| {
        *result = Some(work(task));
        Ok::<_, Infallible>(())
    });
    results.into_iter().flatten().collect()
}

/// Does `first` on this thread, and `second` beside it if a helper is free.
pub(crate) fn both<A, B: Send>(first: impl FnOnce() -> A, second: impl Fn() -> B + Sync) -> (A, B) {
    let (helpers, done) = (
        usize::from(rayon::current_num_threads() > 1),
        Mutex::new(None),
    );
    let a = with_helpers(helpers, &|| *lock(&done) = Some(second()), first);
    let b = lock(&done).take();
    (a, b.unwrap_or_else(second))
}

/// An empty vector with room for this many, which is about to be [filled](extend).
pub(super) fn room_for<T>(count: usize) -> Vec<T> {
    let mut outputs = Vec::with_capacity(count);
    #[cfg(target_os = "linux")]
    super::pages::ask_for_huge(outputs.spare_capacity_mut());
    outputs
}

/// Appends one output for each input. They start as `blank`, and `work` is told its task's index.
///
/// Each task blanks its own, just before it needs them in its cache. Blanking them all first, as
/// safe code must, makes a query about a fifth slower.
#[allow(unsafe_code)]
pub(super) fn extend<I: Sync, T: Copy + Send + Sync, E: Send>(
    (inputs, outputs): (&[I], &mut Vec<T>),
    Plan { size, looks_ahead }: Plan,
    blank: T,
    work: impl Fn(usize, &[I], &mut [T], Upcoming) -> Result<(), E> + Sync,
) -> Result<(), E> {
    outputs.reserve(inputs.len());
    let room = &mut outputs.spare_capacity_mut()[..inputs.len()];
    let tasks = inputs.chunks(size).zip(room.chunks_mut(size)).enumerate();
    share(tasks, looks_ahead, |(index, (inputs, room)), next| {
        let upcoming = next.map_or(Upcoming::nothing(), |(_, next)| {
            Upcoming::of(next.0, next.1)
        });
        room.fill(MaybeUninit::new(blank));
        // SAFETY: the whole room has just been written.
        work(index, inputs, unsafe { room.assume_init_mut() }, upcoming)
    })?;
    // SAFETY: the rooms make up the added length, and with no error, `share` has done every task.
    unsafe { outputs.set_len(outputs.len() + inputs.len()) };
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;
    use crate::cast::helpers::tests::on_threads;

    #[test]
    fn each_output_is_its_task_s_or_blank() {
        for (threads, count) in [(1, 100), (3, 0), (3, 1), (3, 7), (3, 1000)] {
            let inputs = Vec::from_iter(0..count);
            let odd_squares = |index, inputs: &[i32], outputs: &mut [i32], _| {
                assert_eq!(inputs[0], 7 * index as i32);
                let odd = inputs.iter().zip(outputs).filter(|(n, _)| *n % 2 == 1);
                odd.for_each(|(n, output)| *output = n * n);
                Ok::<_, ()>(())
            };
            let expected = inputs.iter().map(|n| if n % 2 == 1 { n * n } else { -1 });
            let plan = Plan {
                size: 7,
                looks_ahead: true,
            };
            let mut outputs = vec![5];
            on_threads(threads, || {
                extend((&inputs, &mut outputs), plan, -1, odd_squares)
            })
            .unwrap();
            assert_eq!(outputs, Vec::from_iter([5].into_iter().chain(expected)));
        }
    }

    #[test]
    fn results_come_in_the_order_of_their_tasks() {
        let cubes = on_threads(3, || map(0..500, |n| n * n * n));
        assert_eq!(cubes, Vec::from_iter((0..500).map(|n| n * n * n)));
    }

    #[test]
    fn an_error_ends_the_work() {
        let begun = Mutex::new(Vec::new());
        let work = |task, _: Option<&_>| {
            lock(&begun).push(task);
            if task == 2 { Err("the third") } else { Ok(()) }
        };
        assert_eq!(on_threads(1, || share(0..9, true, work)), Err("the third"));
        assert_eq!(*lock(&begun), [0, 1, 2]);
        assert_eq!(on_threads(4, || share(0..9, true, work)), Err("the third"));
    }

    #[test]
    fn a_thread_does_the_task_that_it_was_shown() {
        let shown = Mutex::new([None; 3]);
        let work = |task, next: Option<&i32>| {
            let shown = &mut lock(&shown)[rayon::current_thread_index().unwrap()];
            assert!(shown.is_none_or(|shown| shown == task));
            assert!(next.is_some() || task > 90);
            *shown = next.copied();
            Ok::<_, ()>(())
        };
        on_threads(3, || share(0..100, true, work)).unwrap();
        assert_eq!(*lock(&shown), [None; 3]);
    }

    #[test]
    fn no_task_is_claimed_early_unless_asked() {
        let work = |_, next: Option<&i32>| next.map_or(Ok(()), |&next| Err(next));
        assert_eq!(on_threads(1, || share(0..9, false, work)), Ok(()));
        assert_eq!(on_threads(1, || share(0..9, true, work)), Err(1));
    }

    #[test]
    fn each_task_of_each_run_is_done_once() {
        for (threads, count, length) in [(1, 10, 3), (3, 0, 4), (3, 1, 4), (3, 100, 7), (4, 9, 50)]
        {
            let done = Mutex::new(Vec::new());
            let work = |task| {
                lock(&done).push(task);
                Ok::<_, ()>(())
            };
            on_threads(threads, || share_in_runs(0..count, length, work)).unwrap();
            lock(&done).sort_unstable();
            assert_eq!(*lock(&done), Vec::from_iter(0..count));
        }
    }

    #[test]
    fn threads_begin_runs_of_their_own_and_then_help_each_other() {
        let (both_here, done) = (Barrier::new(2), Mutex::new(Vec::new()));
        // The thread that takes 0 is held up until the other has reached the end of that run.
        let work = |task| {
            if task == 0 || task == 2 {
                both_here.wait();
            } else {
                lock(&done).push(task);
            }
            Ok::<_, ()>(())
        };
        on_threads(2, || share_in_runs(0..5, 3, work)).unwrap();
        assert_eq!(*lock(&done), [3, 4, 1]);
    }

    #[test]
    fn an_error_ends_every_run() {
        let begun = Mutex::new(Vec::new());
        let work = |task| {
            lock(&begun).push(task);
            if task == 1 { Err("the second") } else { Ok(()) }
        };
        assert_eq!(
            on_threads(1, || share_in_runs(0..9, 3, work)),
            Err("the second")
        );
        assert_eq!(*lock(&begun), [0, 1]);
    }

    #[test]
    fn the_first_of_both_is_the_caller_s() {
        for threads in [1, 2] {
            let here = || std::thread::current().id();
            let (caller, done) = on_threads(threads, || (here(), both(here, || 7)));
            assert_eq!(done, (caller, 7));
        }
    }

    #[test]
    fn every_thread_takes_a_task() {
        let (all_here, indices) = (Barrier::new(3), Mutex::new(Vec::new()));
        let meet = |_, _: Option<&_>| {
            all_here.wait();
            lock(&indices).extend(rayon::current_thread_index());
            Ok::<_, ()>(())
        };
        on_threads(3, || share(0..3, true, meet)).unwrap();
        lock(&indices).sort_unstable();
        assert_eq!(*lock(&indices), [0, 1, 2]);
    }
}
