//! Where a picture cuts a surface that has no bounds.
//!
//! A camera with no position is fitted to the surfaces, so an endless one must be cut. A camera that
//! is placed sees all of it, unless the scene gives a cut.

use super::Scene;
use crate::surface::{MANY, Reach};
use crate::{Bounds, Error, ExactBounds, Surface};

impl Scene {
    /// Each surface within bounds that a camera can be fitted to, and how much of it they hold.
    pub(crate) fn confined(&self) -> Result<&[(Surface, Reach)], Error> {
        if let Some(confined) = self.confined.get() {
            return Ok(confined);
        }
        let confine = |(surface, cut): (&Surface, &Option<ExactBounds>)| match cut {
            Some(cut) => Ok((surface.within_exactly(cut.clone()), Reach::Cut)),
            None => surface.confined(self.surfaces.len() >= MANY),
        };
        let mut confined: Vec<(Surface, Reach)> = Vec::new();
        for each @ (surface, _) in self.surfaces.iter().zip(&self.cuts) {
            confined.push(match confined.first().filter(|_| self.model.is_some()) {
                // The cells of a model share their bounds.
                Some((first, reach)) => match first.exact_bounds() {
                    Some(bounds) => (surface.within_exactly(bounds.clone()), *reach),
                    None => (surface.clone(), *reach),
                },
                None => confine(each)?,
            });
        }
        Ok(self.confined.get_or_init(|| confined))
    }

    /// Each surface as pictures show it, and whether they cut it.
    pub(crate) fn pictured(&self) -> Result<impl Iterator<Item = (&Surface, bool)>, Error> {
        let each = self.confined()?.iter().enumerate();
        Ok(each.map(|(index, (confined, reach))| {
            // A ray could go through a model's lattices for ever.
            let is_free = self.camera.position.is_some()
                && self.cuts[index].is_none()
                && self.model.is_none();
            match is_free && *reach != Reach::Whole {
                true => (&self.surfaces[index], false),
                false => (confined, *reach == Reach::Cut),
            }
        }))
    }

    /// What [`Picture::cuts`](crate::Picture::cuts) would be, with no picture drawn.
    ///
    /// # Errors
    /// If a surface is beyond `f64`.
    pub fn cuts(&self) -> Result<Vec<Option<Bounds>>, Error> {
        let cut = |(surface, is_cut): (&Surface, bool)| surface.bounds().filter(|_| is_cut);
        Ok(self.pictured()?.map(cut).collect())
    }

    /// The cuts with which any other camera would see what this one does.
    pub(super) fn settled_cuts(&self) -> Vec<Option<ExactBounds>> {
        let cut = |(surface, is_cut): (&Surface, bool)| {
            surface.exact_bounds().filter(|_| is_cut).cloned()
        };
        // A scene that fails here has no picture to keep.
        (self.pictured()).map_or_else(
            |_| self.cuts.clone(),
            |pictured| pictured.map(cut).collect(),
        )
    }
}
