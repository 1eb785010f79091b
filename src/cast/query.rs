//! The three queries.

/// Which of a ray's roots are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    /// The least.
    First,
    /// Each distinct one, ascending.
    All,
    /// Only whether there is one.
    Any,
}
