//! Floating point: vector lanes, double-word numbers, and what is assumed of their rounding.

mod arithmetic;
#[cfg(test)]
pub(crate) mod hostile;
mod lanes;
mod pair;
mod table;
mod twofold;
mod xyz;

pub(crate) use arithmetic::{Arithmetic, Rounded, Scalar, power_of_two};
pub(crate) use lanes::{Lanes, Mask, Packed, index, packets};
pub(crate) use pair::Pair;
pub(crate) use table::{Table, WIDEST};
pub(crate) use twofold::{Ring, Twofold};
pub(crate) use xyz::Xyz;
