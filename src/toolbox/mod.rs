//! Tools of geometric design, for polynomials in one variable and for Bézier curves and patches.
//!
//! - A [`RootFinder`] encloses all real roots of a [`Polynomial`], or those on an [`Interval`].
//! - A [`Slefe`] holds a [`Curve`] or a [`Patch`] between broken lines.
//! - A [`CommonRoot`] is the least change that lets polynomials share a root. Dividing that root
//!   out [reduces](Curve::reduce) a curve's degree.
//!
//! ```
//! use quadray::toolbox::{Interval, Polynomial, RootFinder};
//!
//! let finder = RootFinder::new(Interval::new(0.0, 2.0)?).tolerance("1e-40".parse()?);
//! let roots = finder.find(&Polynomial::new("t^2 - 2")?)?;
//! let [lo, _] = roots.decimals().remove(0);
//! assert!(roots.intervals[0].is_proven && lo.starts_with("1.41421356237309504880168872420969"));
//! # Ok::<(), quadray::Error>(())
//! ```
//!
//! Every `f64` is taken exactly, and every bound is proven and rounded outward.

mod common_root;
mod curve;
mod drawing;
mod inputs;
mod number;
mod patch;
mod polynomial;
mod roots;
mod slefe;

pub use common_root::CommonRoot;
pub use curve::{Curve, Reduction, Separation};
pub use number::{Interval, Number};
pub use patch::Patch;
pub use polynomial::Polynomial;
pub use roots::{Method, RootFinder, RootInterval, Roots, Step};
pub use slefe::{Refinement, Slefe};

use crate::Error;

/// The greatest degree of a polynomial, a curve, or a patch along either side.
const MAX_DEGREE: usize = 64;

fn refuse<T>(message: impl Into<String>) -> Result<T, Error> {
    Err(Error::Toolbox(message.into()))
}

/// Refuses a list of coefficients or control points that is empty or too long.
fn check_count(count: usize, what: &str) -> Result<(), Error> {
    match count.checked_sub(1) {
        None => refuse(format!("there are no {what}")),
        Some(..=MAX_DEGREE) => Ok(()),
        Some(degree) => refuse(format!("degree {degree} is over the limit of {MAX_DEGREE}")),
    }
}
