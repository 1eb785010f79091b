//! Huge pages for a large answer.
//!
//! Its memory is often new, and faulting that in by small pages takes a third of a query's time.

use std::mem::MaybeUninit;

use super::HUGE_PAGE;

/// For memory that is about to be filled. It is only advice, which the system may ignore.
#[allow(unsafe_code)]
pub(super) fn ask_for_huge<T>(room: &mut [MaybeUninit<T>]) {
    let (start, bytes) = (room.as_mut_ptr().cast::<u8>(), size_of_val(room));
    // So that there is a whole page, wherever the room starts.
    if bytes >= 2 * HUGE_PAGE {
        let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
        let whole = (bytes - skipped) / HUGE_PAGE * HUGE_PAGE;
        // SAFETY: the pages lie within `room`, and this advice changes none of their contents.
        unsafe { libc::madvise(start.add(skipped).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}
