//! The Bernstein basis, whose coefficients enclose a polynomial's values.

mod basis;
mod degree_reduction;
mod exact;
mod slefe;
mod tensor;

pub(crate) use basis::{binomial, from_powers};
pub(crate) use degree_reduction::{raising, reduced_power, whole_raising, whole_reduction};
pub(crate) use exact::{halves, product, to_bernstein, to_powers};
pub(crate) use slefe::SlefeTable;
pub(crate) use tensor::Tensor;
