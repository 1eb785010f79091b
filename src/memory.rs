//! Large outputs: the hits of a batch, and the arrays of a picture.
//!
//! Their memory is often new. Faulting it in by small pages takes a third of a query's time and a
//! tenth of a picture's, so on Linux it asks for huge ones.

use std::hint::black_box;
use std::mem::MaybeUninit;

use bytemuck::Zeroable;
use rayon::prelude::*;

/// Whether the system would grant this many bytes now. Asked for in one piece, more than it has is
/// refused even where each of several pieces would be promised.
pub(crate) fn is_available(bytes: usize) -> bool {
    let mut room = Vec::<u8>::new();
    let is_granted = room.try_reserve_exact(bytes).is_ok();
    black_box(room);
    is_granted
}

/// This many zeros, which are about to be overwritten.
pub(crate) fn zeroed<T: Zeroable>(count: usize) -> Vec<T> {
    let mut zeros = bytemuck::zeroed_vec(count);
    ask_for_huge_pages(&mut zeros);
    zeros
}

/// An empty vector with room for this many, which is about to be filled.
pub(crate) fn with_capacity<T>(count: usize) -> Vec<T> {
    let mut outputs = Vec::with_capacity(count);
    ask_for_huge_pages(outputs.spare_capacity_mut());
    outputs
}

/// One output for each input, made on all cores by `work`, which takes `size` of each at a time.
/// The outputs start as `blank`. After an error, no more work is begun.
pub(crate) fn map_chunks<I: Sync, T: Copy + Send + Sync, E: Send>(
    inputs: &[I],
    size: usize,
    blank: T,
    work: impl Fn(&[I], &mut [T]) -> Result<(), E> + Sync,
) -> Result<Vec<T>, E> {
    let mut outputs = with_capacity(inputs.len());
    extend_by_chunks(&mut outputs, inputs, size, blank, |_, inputs, outputs| {
        work(inputs, outputs)
    })?;
    Ok(outputs)
}

/// The same, at the end of a vector that has room. `work` is also told the place of its first input.
///
/// Each task blanks its own, just before it needs them in its cache. Blanking them all first, as
/// safe code must, makes a query about a fifth slower.
#[allow(unsafe_code)]
pub(crate) fn extend_by_chunks<I: Sync, T: Copy + Send + Sync, E: Send>(
    outputs: &mut Vec<T>,
    inputs: &[I],
    size: usize,
    blank: T,
    work: impl Fn(usize, &[I], &mut [T]) -> Result<(), E> + Sync,
) -> Result<(), E> {
    let room = &mut outputs.spare_capacity_mut()[..inputs.len()];
    let tasks = inputs
        .par_chunks(size)
        .zip(room.par_chunks_mut(size))
        .enumerate();
    tasks
        .with_max_len(1)
        .try_for_each(|(task, (inputs, room))| {
            room.fill(MaybeUninit::new(blank));
            // SAFETY: the whole room has just been written.
            work(task * size, inputs, unsafe { room.assume_init_mut() })
        })?;
    // SAFETY: the rooms make up this much more, and with no error, every task has been done.
    unsafe { outputs.set_len(outputs.len() + inputs.len()) };
    Ok(())
}

/// It is only advice, which the system may ignore.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn ask_for_huge_pages<T>(room: &mut [T]) {
    const HUGE_PAGE: usize = 1 << 21;
    let (start, bytes) = (room.as_mut_ptr().cast::<u8>(), size_of_val(room));
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let whole = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the pages lie within `room`, and this advice changes none of their contents.
        unsafe { libc::madvise(start.add(skipped).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_room: &mut [T]) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_output_is_its_task_s_or_blank() {
        for count in [0, 1, 7, 1000] {
            let inputs = Vec::from_iter(0..count);
            let odd_squares = |inputs: &[i32], outputs: &mut [i32]| {
                let odd = inputs.iter().zip(outputs).filter(|(n, _)| *n % 2 == 1);
                odd.for_each(|(n, output)| *output = n * n);
                Ok::<_, ()>(())
            };
            let expected = inputs.iter().map(|n| if n % 2 == 1 { n * n } else { -1 });
            assert_eq!(
                map_chunks(&inputs, 7, -1, odd_squares),
                Ok(expected.collect())
            );
        }
    }

    #[test]
    fn an_error_in_one_task_leaves_no_outputs() {
        let third = |inputs: &[u8], _: &mut [u8]| if inputs == [2] { Err(2) } else { Ok(()) };
        assert_eq!(map_chunks(&[0, 1, 2, 3], 1, 0, third), Err(2));
    }

    #[test]
    fn zeros_of_any_number_are_all_there() {
        for count in [0, 1, 1 << 18, 1 << 20] {
            assert!(zeroed::<[f32; 3]>(count) == vec![[0.0; 3]; count]);
        }
    }
}
