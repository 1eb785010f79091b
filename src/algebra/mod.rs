//! Exact algebra: polynomials whose coefficients are integers, or algebraic integers of one real
//! number field, or along a ray sums of cosines; their repeated factors, and their real roots. Nothing here rounds, except where a
//! function says so.

pub(crate) mod affine;
mod algebraic;
mod ball;
mod bivariate;
mod centred;
mod coefficient;
mod condition;
mod constant;
mod cube;
mod cyclotomic;
mod descartes;
mod dyadic;
mod enclosed;
mod evaluation;
mod extension;
mod factor;
mod gcd;
mod lift;
pub(crate) mod logic;
mod modular;
mod number_field;
mod packing;
mod placement;
mod quotient;
mod rational;
mod recognition;
mod relation;
mod residues;
mod restriction;
mod ring;
mod rotation;
mod rounding;
mod scaled;
mod square_free;
mod sturm_habicht;
mod subresultant;
#[cfg(test)]
mod tests;
mod tower;
mod trivariate;
mod univariate;
mod variables;
mod watch;

pub(crate) use affine::{Affine, AlgebraicLine, Linear};
pub(crate) use algebraic::Algebraic;
pub(crate) use ball::Ball;
pub(crate) use centred::Centred;
pub(crate) use coefficient::Coefficient;
pub(crate) use condition::{Atoms, Condition};
pub(crate) use constant::Constant;
pub(crate) use cube::Cube;
pub(crate) use cyclotomic::{Angle, CosineField, cosine_polynomial};
pub(crate) use descartes::RealRoots;
pub(crate) use dyadic::Dyadic;
pub(crate) use evaluation::Evaluation;
pub(crate) use extension::{
    Embedding, Extension, adjoin, in_one_field, over_one_field, product_over_one_field,
};
pub(crate) use logic::{Logic, Signs};
pub(crate) use number_field::{MAX_FIELD_DEGREE, NumberField};
pub(crate) use rational::{common_denominator, decimal, exact, power_of_ten};
pub(crate) use recognition::Germ;
pub(crate) use restriction::Line;
pub(crate) use rotation::Rotation;
pub(crate) use scaled::Scaled;
pub(crate) use sturm_habicht::SturmHabicht;
pub(crate) use subresultant::MAX_MIB;
pub(crate) use tower::{
    Eliminator, Fibre, Merged, Point, Polynomial, doubling, separators, settle,
};
pub(crate) use trivariate::Trivariate;
pub(crate) use univariate::Univariate;
pub(crate) use watch::{Allowance, Halt, Watch, work_of};
