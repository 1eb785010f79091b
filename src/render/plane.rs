//! One of a picture's arrays.
//!
//! A large one asks for huge pages. Faulting it in by small ones takes up to a tenth of a picture's
//! time, and threads that do so hold each other up.

use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::cast::HUGE_PAGE;

pub(super) enum Plane<T> {
    Allocated(Vec<T>),
    /// These bytes of the map, which start a huge page.
    Mapped(MmapMut, Range<usize>),
}

impl<T: Pod> Plane<T> {
    pub(super) fn zeroed(count: usize) -> Self {
        Self::on_huge_pages(count * size_of::<T>())
            .unwrap_or_else(|| Self::Allocated(bytemuck::zeroed_vec(count)))
    }

    /// `None` if they would be mostly empty, or the system has none.
    fn on_huge_pages(bytes: usize) -> Option<Self> {
        if !cfg!(target_os = "linux") || bytes < HUGE_PAGE / 2 {
            return None;
        }
        let map = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE).ok()?;
        #[cfg(target_os = "linux")]
        map.advise(memmap2::Advice::HugePage).ok()?;
        let start = map.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
        Some(Self::Mapped(map, start..start + bytes))
    }
}

impl<T: Pod> Deref for Plane<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Allocated(items) => items,
            Self::Mapped(map, bytes) => bytemuck::cast_slice(&map[bytes.clone()]),
        }
    }
}

impl<T: Pod> DerefMut for Plane<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Allocated(items) => items,
            Self::Mapped(map, bytes) => bytemuck::cast_slice_mut(&mut map[bytes.clone()]),
        }
    }
}

impl<T: Pod> Clone for Plane<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_of_any_size_starts_as_zeros_and_is_cloned_whole() {
        for count in [0, 1, HUGE_PAGE / 24, HUGE_PAGE / 24 + 1, HUGE_PAGE / 4] {
            let numbered = Vec::from_iter((0..count).map(|index| [index as f32, 1.0, 2.0]));
            let mut plane = Plane::<[f32; 3]>::zeroed(count);
            assert!(*plane == vec![[0.0; 3]; count]);
            plane.copy_from_slice(&numbered);
            let copy = plane.clone();
            plane.fill([7.0; 3]);
            assert!(*copy == numbered);
        }
    }
}
