//! Floating point: vector lanes, double-word numbers, and what is assumed of their rounding.

mod arithmetic;
mod dispatch;
mod double_float;
#[cfg(test)]
pub(crate) mod hostile;
pub(crate) mod interval;
mod lanes;
mod pair;
mod table;
mod xyz;

pub(crate) use self::dispatch::{dispatch, in_lanes};
pub(crate) use arithmetic::{Arithmetic, Rounded, Scalar, power_of_two};
pub(crate) use double_float::{DoubleFloat, Ring};
pub(crate) use interval::Interval;
pub(crate) use lanes::{Lanes, Mask, Packed, WIDEST, index, packets};
pub(crate) use pair::Pair;
pub(crate) use table::Table;
pub(crate) use xyz::Xyz;
