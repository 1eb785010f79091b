//! The thin parts and the singular points of a scene's surfaces, found once for all its pictures.

use super::Scene;
use crate::algebra::{Halt, Watch};
use crate::singular::{Goal, Locus};
use crate::threads::Memo;
use crate::{Analyser, Surface};

/// The work that a scene's surfaces share for their thin parts, and the least that each gets.
const THIN_WORK: u64 = 2_000_000_000;
const LEAST_THIN_WORK: u64 = THIN_WORK / 100;

/// By the surface's place, whether it has bounds, the goal, and whether the work was limited.
pub(super) type Loci = Memo<(usize, bool, Goal, bool), Option<Locus>>;

impl Scene {
    /// The points of a goal on one of the surfaces, as given or as [confined](Scene::confined). If the
    /// work `is_limited`, this is `None` past the limit, and fails only if it is cancelled.
    pub(crate) fn locus(
        &self,
        (index, surface): (usize, &Surface),
        goal: Goal,
        is_limited: bool,
        watch: Watch,
    ) -> Result<Option<Locus>, Halt> {
        let own = surface.description();
        let is_bounded = surface.bounds().is_some();
        let nothing = || Ok(Some(Locus::Points(Default::default())));
        if surface.is_solid() || surface.is_smooth_quadric() {
            return nothing();
        }
        self.loci.get(&(index, is_bounded, goal, is_limited), || {
            let corners = match surface.is_plain() && own.placement.is_none() {
                true => surface.enclosure().filter(|_| is_bounded),
                false => surface.quick_enclosure(),
            };
            if is_bounded && corners.is_none() && surface.prepared().is_some() {
                return nothing();
            }
            let most_sharers = (THIN_WORK / LEAST_THIN_WORK) as usize;
            let curved = self
                .surfaces
                .iter()
                .take(most_sharers)
                .filter(|s| s.degree() > 2);
            let sharers = curved.count() + self.surfaces.len().saturating_sub(most_sharers);
            let limit = is_limited.then_some(THIN_WORK / sharers.clamp(1, most_sharers) as u64);
            let analyser = Analyser::new().with_watch(watch);
            // A part's own polynomial is far shorter, and mostly shows that there is nothing to place.
            let unplaced = own
                .placement
                .as_ref()
                .map(|_| analyser.locus(&own.polynomial, None, goal, limit));
            let placed = || analyser.locus(surface.polynomial(), corners, goal, limit);
            let is_final =
                |found: &Result<Locus, Halt>| found.as_ref().map_or(true, Locus::is_empty);
            match unplaced.filter(is_final).unwrap_or_else(placed) {
                Err(Halt::Exhausted | Halt::TooLarge(_)) if is_limited => Ok(None),
                outcome => outcome.map(Some),
            }
        })
    }
}
