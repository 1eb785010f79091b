//! What rays cannot show: the curves and points of a surface that have no area, and marks on its
//! singular ones. They come from its exact topology, and are painted over the finished picture.

use std::sync::OnceLock;

use glam::DVec3;

use super::Picture;
use super::framing::Shot;
use super::lens::Lens;
use super::srgb::Encoder;
use super::stroke::{Fragment, Pen, corners, segments, within};
use super::subject::Ball;
use crate::scene::Color;
use crate::topology::{Demand, Selection, is_quick};
use crate::{Analyser, Backend, Bounds, Engine, Error, HitKind, Scene, Surface, Topology};

/// For framing, a curve is followed in steps of this many to the diagonal of its bounds.
const FRAMING_STEPS: f64 = 8.0;

/// An endless curve is followed this many times as far as the features of the scene.
const HORIZON: f64 = 4096.0;

/// The colour of marks, which is far from all the default materials.
const MARK: Color = Color::hex(0xf0188c);

/// When to draw a surface's curves and isolated points, which rays almost never meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ThinParts {
    /// Where finding them takes only milliseconds. That is if the surface has degree 4 or less,
    /// its coefficients as coprime integers have 32 bits or less, and its silhouette along `z`,
    /// without repeated factors, has degree 8 or less.
    #[default]
    Auto,
    /// Always. It takes as long as [`Topology::of`].
    On,
    /// Never.
    Off,
}

/// The overlays of one scene.
pub(super) struct Overlays<'a> {
    pub scene: &'a Scene,
    thin_parts: ThinParts,
    marks: bool,
    /// For each surface, its topology if that is quick to find.
    quick: Vec<OnceLock<Option<Topology>>>,
}

impl<'a> Overlays<'a> {
    pub fn new(scene: &'a Scene, thin_parts: ThinParts, marks: bool) -> Self {
        Self {
            scene,
            thin_parts,
            marks,
            quick: scene.surfaces().iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Points of thin parts for a camera to take in, given the surfaces with their chosen bounds.
    ///
    /// They are the same whatever is drawn, so that no option moves the camera. A curve that only
    /// chosen bounds would end is left out: it would dwarf the rest.
    pub fn thin_points(&self, bounded: &[Surface]) -> Result<Vec<DVec3>, Error> {
        let mut points = Vec::new();
        for (index, (given, surface)) in self.scene.surfaces().iter().zip(bounded).enumerate() {
            let Some(topology) = self.quick(index) else {
                continue;
            };
            let selection = match given.bounds() {
                Some(_) => Selection::Thin,
                None => Selection::ThinAndBounded,
            };
            let bounds = surface.bounds().expect("a confined surface has bounds");
            let [low, high] = corners(bounds);
            let step = low.distance(high) / FRAMING_STEPS;
            let is_coarse = |[start, middle, end]: [DVec3; 3]| {
                let is_near = [start, middle, end]
                    .iter()
                    .any(|&p| bounds.distance(p) < step);
                is_near && start.distance(end) > step
            };
            let polylines =
                topology.trace(selection, &Demand::new([low, high], step, &is_coarse))?;
            let chords = polylines.iter().flat_map(|polyline| segments(polyline));
            points.extend(chords.filter_map(|ends| within(bounds, ends)).flatten());
        }
        Ok(points)
    }

    /// Whether the layers may take long, or fail.
    pub fn are_demanded(&self) -> bool {
        self.thin_parts == ThinParts::On || self.marks
    }

    /// What to paint, the topmost last. `stop` is asked often during a long analysis.
    pub fn layers(
        &self,
        shot: &Shot,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Vec<Layer>, Error> {
        if self.thin_parts == ThinParts::Off && !self.marks {
            return Ok(Vec::new());
        }
        let lens = Lens::new(shot);
        let (mut layers, mut marks) = (Vec::new(), Vec::new());
        for (index, surface) in shot.surfaces.iter().enumerate() {
            let slow;
            let (topology, shows_thin_parts) = match self.quick(index) {
                Some(topology) => (topology, self.thin_parts != ThinParts::Off),
                None if self.are_demanded() => {
                    slow = Analyser::new().with_cancellation(stop).analyse(surface)?;
                    (&slow, self.thin_parts == ThinParts::On)
                }
                None => continue,
            };
            let pen = Pen::new(&lens, surface.bounds().unwrap_or_else(|| horizon(shot)));
            if shows_thin_parts {
                let color = self.scene.materials[index].front.color;
                layers.push((color, pen.draw(topology, Selection::Thin)?));
            }
            if self.marks {
                marks.extend(pen.draw(topology, Selection::Singular)?);
            }
        }
        layers.push((MARK, marks));
        (layers
            .into_iter()
            .filter(|(_, strokes)| !strokes.is_empty()))
        .map(|(color, strokes)| Layer::new(color, strokes, shot))
        .collect()
    }

    fn quick(&self, index: usize) -> Option<&Topology> {
        let surface = &self.scene.surfaces()[index];
        let analyse = || is_quick(surface).then(|| Topology::of(surface).ok())?;
        self.quick[index].get_or_init(analyse).as_ref()
    }
}

/// A ball about the camera, so large that a curve which leaves it is at its vanishing point.
fn horizon(shot: &Shot) -> Bounds {
    let Ball { center, radius } = Ball::round(&shot.confined);
    Bounds::Ball {
        center: shot.position.into(),
        radius: HORIZON * (center.distance(shot.position) + radius),
    }
}

/// Strokes of one colour, as the camera sees them.
pub(super) struct Layer {
    color: Color,
    /// At most one for a pixel.
    fragments: Vec<Fragment>,
}

impl Layer {
    /// Keeps, for each pixel, the best covering fragment that no surface hides.
    fn new(color: Color, mut fragments: Vec<Fragment>, shot: &Shot) -> Result<Self, Error> {
        let sights: Vec<_> = fragments.iter().map(|fragment| fragment.sight).collect();
        // An engine of its own keeps these rays out of the caller's statistics.
        let engine = Engine::new(Backend::Cpu)?;
        let mut verdicts = engine.any_hits(&shot.surfaces, &sights)?.into_iter();
        fragments.retain(|_| verdicts.next() == Some(HitKind::Miss));
        fragments.sort_by(|a, b| (a.pixel.cmp(&b.pixel)).then(b.coverage.total_cmp(&a.coverage)));
        fragments.dedup_by_key(|fragment| fragment.pixel);
        Ok(Self { color, fragments })
    }

    pub fn paint(&self, picture: &mut Picture) {
        let (encoder, color) = (Encoder::new(), self.color.linear());
        picture.has_overlay |= !self.fragments.is_empty();
        let whole = &mut picture.bands(picture.size()[1])[0];
        for fragment in &self.fragments {
            whole.cover(fragment.pixel, color, fragment.coverage, &encoder);
        }
    }
}
