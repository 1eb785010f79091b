//! Fetching the memory of a thread's next task while it works on this one.
//!
//! A task first checks its rays and blanks its hits. If those have to come from beyond the core's
//! own cache, that takes a sixth of its time.

use std::ops::Range;

/// The bytes that a processor fetches together.
const LINE: usize = 64;

/// What is left to fetch of a task's inputs and outputs. They are never read through this.
#[derive(Clone)]
pub(super) struct Upcoming([Range<*const u8>; 2]);

impl Upcoming {
    pub(super) fn nothing() -> Self {
        Self::of::<u8, u8>(&[], &[])
    }

    pub(super) fn of<I, O>(inputs: &[I], outputs: &[O]) -> Self {
        Self([addresses(inputs), addresses(outputs)])
    }

    /// Starts to fetch this many more bytes of each.
    #[inline(always)]
    pub(super) fn fetch(&mut self, bytes: usize) {
        for Range { start, end } in &mut self.0 {
            if start < end {
                (0..bytes.div_ceil(LINE))
                    .for_each(|line| prefetch(start.wrapping_add(line * LINE)));
                *start = start.wrapping_add(bytes);
            }
        }
    }
}

fn addresses<T>(items: &[T]) -> Range<*const u8> {
    let Range { start, end } = items.as_ptr_range();
    start.cast()..end.cast()
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn prefetch(address: *const u8) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: every x86-64 processor has SSE, and a prefetch is harmless at any address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}

/// Stable Rust has a prefetch for x86 alone.
#[cfg(not(target_arch = "x86_64"))]
fn prefetch(_address: *const u8) {}
