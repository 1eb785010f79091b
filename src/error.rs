//! What can go wrong.

use crate::FormulaError;
use crate::text::printable;

/// Why a request was refused. The message names the place and, where there is one, the likely fix.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A formula or a parameter that cannot be read, is not a polynomial, or is past a limit.
    #[error(transparent)]
    Formula(#[from] FormulaError),

    /// Coefficients that make no surface.
    #[error("bad coefficients: {0}")]
    Coefficients(String),

    /// Bounds that enclose nothing, or are not finite.
    #[error("bad bounds: {0}")]
    Bounds(String),

    /// A transform whose numbers cannot be read, or that flattens space.
    #[error("bad transform: {0}")]
    Transform(String),

    /// A ray that is not a ray, or whose way through a model is past a limit.
    #[error("ray {index}: {cause}")]
    #[non_exhaustive]
    Ray {
        /// Its place in the batch, from 0.
        index: usize,
        /// What is wrong with it.
        cause: &'static str,
    },

    /// A tolerance that is negative or not finite.
    #[error("the tolerance must be a finite number, 0 or more, not {0}")]
    Tolerance(f64),

    /// A scene that cannot be read, or cannot be drawn as asked.
    #[error("{}", printable(.0))]
    Scene(String),

    /// A picture that the machine has no room for.
    #[error("out of memory: {0}")]
    Memory(String),

    /// A GPU was asked for, and none could be opened.
    #[error("{0}")]
    Adapter(String),

    /// A buffer of the caller's that cannot hold the rays or the hits.
    #[error("bad buffer: {0}")]
    Buffer(String),

    /// A surface whose topology or singular points are past a limit.
    #[error("cannot analyse it: {0}")]
    Topology(String),

    /// A mesh that cannot be made as asked.
    #[error("cannot make the mesh: {0}")]
    Mesh(String),

    /// A polynomial, an interval, a curve or a patch that the [toolbox](crate::toolbox) cannot
    /// take, or a request of it that is past a limit.
    #[error("{0}")]
    Toolbox(String),

    /// The caller asked for the work to stop.
    #[error("the work was cancelled")]
    Cancelled,
}

impl Error {
    /// The same error for a larger batch, in which its own rays have these places.
    pub(crate) fn among(self, places: &[usize]) -> Self {
        match self {
            Self::Ray { index, cause } => Self::Ray {
                index: places[index],
                cause,
            },
            other => other,
        }
    }
}
