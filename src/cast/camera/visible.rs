//! One surface, as one camera sees it.

use super::primary::PrimaryRays;
use crate::surface::{Region, RoundedPolynomial};

/// One surface, as one camera sees it.
#[derive(Clone, Copy)]
pub(in crate::cast) struct VisibleSurface<'a> {
    pub polynomial: &'a RoundedPolynomial,
    pub region: &'a Region,
    pub primary: &'a PrimaryRays,
}
