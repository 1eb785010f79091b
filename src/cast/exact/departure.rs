//! Which root a [leaving](Ray::leaving) ray skips.

use super::ExactSurface;
use super::bounds::WholeBounds;
use super::fibre::Fibre;
use crate::Ray;
use crate::algebra::{Algebraic, Dyadic};

/// The root that a ray leaves.
pub(super) struct Departure {
    t: Algebraic,
    /// The one surface on which it is skipped, if the ray names that.
    surface: Option<usize>,
}

/// A surface's root that is nearest to `t = 0`.
pub(in crate::cast) struct Candidate {
    t: Algebraic,
    /// The greater of `|t|` and the gap to the bounds; `|t|`; and whether `t` is positive.
    remoteness: Algebraic,
    size: Algebraic,
    is_ahead: bool,
}

impl Departure {
    /// `None` if the ray skips nothing. A leaving ray must have a fibre on each surface.
    pub fn of(ray: &Ray, surfaces: &[ExactSurface<'_>], fibres: &[Option<Fibre>]) -> Option<Self> {
        let surface = ray.named_surface();
        let eligible = (surfaces.iter().zip(fibres).enumerate())
            .filter(|&(index, _)| ray.leaving && surface.is_none_or(|named| named == index));
        let candidates = eligible.filter_map(|(_, (surface, fibre))| {
            let root = fibre.as_ref()?.root_nearest_zero()?;
            Some(Candidate::new(ray, root, surface.bounds.as_ref()))
        });
        let Candidate { t, .. } =
            candidates.reduce(|mut a, mut b| if a.is_nearer(&mut b) { a } else { b })?;
        Some(Self { t, surface })
    }

    pub fn is_at(&mut self, surface: usize, t: &mut Algebraic) -> bool {
        self.surface.is_none_or(|named| named == surface) && t.compare(&mut self.t).is_eq()
    }
}

impl Candidate {
    pub(in crate::cast) fn new(ray: &Ray, mut t: Algebraic, bounds: Option<&WholeBounds>) -> Self {
        let is_ahead = t.compare_dyadic(&Dyadic::ZERO).is_gt();
        let mut size = if is_ahead { t.clone() } else { t.negated() };
        let gap = bounds.and_then(|bounds| bounds.gap(ray));
        let remoteness = gap
            .and_then(|mut gap| gap.compare(&mut size).is_gt().then_some(gap))
            .unwrap_or_else(|| size.clone());
        Self {
            t,
            remoteness,
            size,
            is_ahead,
        }
    }

    /// Or as near.
    pub(in crate::cast) fn is_nearer(&mut self, other: &mut Self) -> bool {
        let order = (self.remoteness.compare(&mut other.remoteness))
            .then_with(|| self.size.compare(&mut other.size))
            .then(self.is_ahead.cmp(&other.is_ahead));
        order.is_le()
    }
}
