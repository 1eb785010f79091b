//! What is not proven of a mesh, and where.

use std::fmt;

use super::geometry::Aabb;

/// Places that are nearer to each other than this share of the mesh's size are named as one.
const NEAR: f64 = 1.0 / 64.0;

/// A claim about a mesh.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unproven {
    /// That it is isotopic to the surface. The exact analysis was past the work limit.
    Topology,
    /// That it and the surface are within the tolerance of each other.
    Distance,
    /// That no part touches or crosses another, now that the coordinates have been rounded.
    Rounding,
    /// That it has all of the surface. It lacks lines or points, which its format cannot hold.
    ThinParts,
}

impl fmt::Display for Unproven {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Topology => "topology",
            Self::Distance => "distance",
            Self::Rounding => "rounding",
            Self::ThinParts => "thin parts",
        })
    }
}

/// A box within which the proof of some claim failed.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Doubt {
    /// The claim.
    pub unproven: Unproven,
    /// The corner with the least coordinates.
    pub min: [f64; 3],
    /// The corner with the greatest coordinates.
    pub max: [f64; 3],
}

impl Doubt {
    /// A few that hold all these places, in a mesh of this size.
    pub(super) fn round(
        unproven: Unproven,
        places: impl IntoIterator<Item = Aabb>,
        size: f64,
    ) -> Vec<Self> {
        let mut groups = Vec::<Aabb>::new();
        for mut place in places {
            let reach = place.grown(NEAR * size);
            for near in groups.extract_if(.., |group| group.meets(&reach)) {
                place = place.union(near);
            }
            groups.push(place);
        }
        let doubt = |Aabb { min, max }| Self {
            unproven,
            min: min.into(),
            max: max.into(),
        };
        groups.into_iter().map(doubt).collect()
    }
}
