//! Connected components, and their invariants.

use super::classes::Classes;
use super::complex::{Complex, Stratum};

/// A connected component of the surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Component {
    /// The greatest dimension of its cells: 0 for a lone point, 1 for a curve.
    pub dimension: usize,
    /// With compact support: a plane has 1, and a line -1.
    pub euler_characteristic: i64,
    /// Whether it is bounded.
    pub is_compact: bool,
    /// Whether the gradient vanishes nowhere on it.
    pub is_smooth: bool,
}

impl Component {
    /// The number of handles, if the component is smooth and compact.
    pub fn genus(&self) -> Option<u64> {
        // A closed surface in space is orientable.
        (self.is_smooth && self.is_compact).then(|| self.euler_characteristic.abs_diff(2) / 2)
    }
}

/// The components, and the one that holds each stratum.
pub(super) fn components(complex: &Complex) -> (Vec<Component>, Vec<usize>) {
    let mut classes = Classes::new(complex.strata.len());
    for (index, stratum) in complex.strata.iter().enumerate() {
        for &other in &stratum.boundary {
            classes.join(index, other);
        }
    }
    // A stratum is a copy of its feature, or that times an open interval.
    let euler_characteristic = |stratum: &Stratum| {
        let below = complex.partition.features[stratum.feature].euler_characteristic();
        if stratum.height % 2 == 1 {
            -below
        } else {
            below
        }
    };
    let component = |members: &Vec<usize>| {
        let strata = || members.iter().map(|&member| &complex.strata[member]);
        Component {
            dimension: strata().map(|s| s.dimension).max().unwrap_or(0),
            euler_characteristic: strata().map(euler_characteristic).sum(),
            is_compact: strata().all(|s| s.is_bounded),
            is_smooth: !strata().any(|s| s.is_singular),
        }
    };
    let (component_of, classes) = classes.finish();
    (classes.iter().map(component).collect(), component_of)
}
