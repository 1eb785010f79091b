//! Rows that wait to fill a vector.

use crate::float::WIDEST;

/// The rays that are taken in at a time.
pub(super) const ROWS: usize = 64;
/// The most rows that may wait before a push.
pub(super) const DEPTH: usize = ROWS + 2 * WIDEST;

/// The odd number of cache lines keeps a stack's columns from evicting each other.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Column(pub [f64; DEPTH + WIDEST + 8]);

/// Defines `Stack`, whose rows are a struct of lanes with these fields.
///
/// It is like a [`Table`](crate::float::Table), but of a size that the compiler knows. So one check
/// of the bounds serves all columns, and one register addresses them.
macro_rules! stack {
    ($row:ident: $($field:ident),* => $layout:tt) => {
        struct Stack {
            $($field: Column,)*
            len: usize,
        }

        impl Stack {
            fn new() -> Self {
                Self { $($field: Column([0.0; _]),)* len: 0 }
            }

            #[inline(always)]
            fn len(&self) -> usize {
                self.len
            }

            #[inline(always)]
            fn push<V: Lanes<Scalar = f64>>(&mut self, chosen: V::Mask, rows: $row<V>) {
                let ($row $layout, len) = (rows, self.len);
                assert!(len <= super::stack::DEPTH);
                $($field.write(chosen, &mut self.$field.0[len..]);)*
                self.len += chosen.count();
            }

            /// Takes off the last vector of rows, or all. Also returns the lanes that hold one.
            #[inline(always)]
            fn pop<V: Lanes<Scalar = f64>>(&mut self, zero: V) -> ($row<V>, V::Mask) {
                let (live, first) = (zero.first_lanes(self.len), self.len.saturating_sub(V::LEN));
                assert!(first <= super::stack::DEPTH);
                self.len = first;
                $(let $field = zero.read(&self.$field.0[first..]);)*
                ($row $layout, live)
            }
        }
    };
}
pub(super) use stack;
