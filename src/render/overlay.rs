//! What rays cannot show: a scene's curves, the parts of a surface that have no area, marks on its
//! singular points, and axes. They are found exactly, and painted over the finished picture.

use glam::{DVec2, DVec3, Vec3A};

use super::Picture;
use super::axes::Axes;
use super::brush::Brush;
use super::extent::{Ball, extent};
use super::lens::Lens;
use super::shot::Shot;
use super::stroke::{Nib, Pen, corners, segments, trace, within};
use super::tube::{Girth, Ink, Stroke};
use crate::algebra::Watch;
use crate::scene::{Color, Curve};
use crate::singular::Goal;
use crate::topology::{Demand, Selection};
use crate::{Bounds, Error, Scene, Surface, mesh};

/// For framing, a curve is followed in steps of this many to the diagonal of its bounds.
const FRAMING_STEPS: f64 = 8.0;

/// An endless curve is followed this many times as far as the features of the scene.
const HORIZON: f64 = 4096.0;

/// A mark is this share of the picture's shorter side wide, and at least so many pixels.
const MARK_WIDTH: f64 = 1.0 / 96.0;
const LEAST_MARK_WIDTH: f64 = 4.5;

/// How singular points and curves are marked.
#[derive(Clone, Copy)]
pub(super) struct Marks {
    /// A point's width in pixels, if it is not left to the picture's size.
    pub size: Option<f64>,
    pub color: Color,
}

impl Marks {
    /// The colour is far from all the default materials.
    pub const DEFAULT: Self = Self {
        size: None,
        color: Color::hex(0xf0188c),
    };

    /// An outline and then the mark itself. One of their colours shows on any surface.
    fn nibs(self, picture: DVec2) -> [Nib; 2] {
        let usual = (MARK_WIDTH * picture.min_element()).max(LEAST_MARK_WIDTH);
        let radius = self.size.unwrap_or(usual) / 2.0;
        let rim = (radius / 4.0).max(1.0);
        let nib = |color: Color, margin: f64| Nib {
            curve: Girth::Wire(radius / 3.0 + margin / 2.0),
            point: Girth::Raised(radius + margin, radius + rim),
            ink: Ink::Flat(color),
        };
        [nib(contrast(self.color), rim), nib(self.color, 0.0)]
    }
}

/// White or black, whichever shows better on a colour.
fn contrast(color: Color) -> Color {
    let luminance = color.linear().dot(Vec3A::new(0.2126, 0.7152, 0.0722));
    if luminance < 0.3 {
        Color::WHITE
    } else {
        Color::hex(0)
    }
}

/// When to draw a surface's curves and isolated points, which rays almost never meet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ThinParts {
    /// Where they are found, or proven absent, within a counted amount of work that takes about two
    /// seconds. Past that, [`Picture::may_lack_thin_parts`].
    #[default]
    Auto,
    /// Always. It may take as long as [`Topology::of`](crate::Topology::of).
    On,
    /// Never.
    Off,
}

/// The overlays of one scene.
pub(super) struct Overlays<'a> {
    pub scene: &'a Scene,
    thin_parts: ThinParts,
    marks: Option<Marks>,
    /// For the analysis that framing needs.
    pub watch: Watch<'a>,
}

/// What to paint: tubes and axes, then the marks' outlines, then the marks.
#[derive(Default)]
pub(super) struct Layers {
    layers: [Vec<Stroke>; 3],
    may_lack_thin_parts: bool,
}

impl<'a> Overlays<'a> {
    pub fn new(
        scene: &'a Scene,
        thin_parts: ThinParts,
        marks: Option<Marks>,
        watch: Watch<'a>,
    ) -> Self {
        Self {
            scene,
            thin_parts,
            marks,
            watch,
        }
    }

    /// A curve's, which are found only once.
    fn chords<'c>(&self, curve: &'c Curve, watch: Watch) -> Result<&'c [[DVec3; 2]], Error> {
        if let Some(known) = curve.chords.get() {
            return Ok(known);
        }
        let chords = mesh::trace(&self.scene.confined_curve(curve)?, watch)?;
        Ok(curve.chords.get_or_init(|| chords))
    }

    /// Points round the scene's curves.
    pub fn curve_points(&self) -> Result<Vec<DVec3>, Error> {
        let mut points = Vec::new();
        for curve in &self.scene.curves {
            let (ends, radius) = (
                self.chords(curve, self.watch)?.as_flattened(),
                curve.width.unwrap_or(0.0) / 2.0,
            );
            let steps = DVec3::AXES
                .into_iter()
                .flat_map(|axis| [radius * axis, -radius * axis]);
            points.extend(steps.flat_map(|step| ends.iter().map(move |end| end + step)));
        }
        Ok(points)
    }

    /// If the scene has them, given the surfaces with their chosen bounds.
    pub fn axes(&self, bounded: &[Surface]) -> Result<Option<Axes>, Error> {
        let axes = || Ok(Axes::new(extent(bounded, &self.curve_points()?)));
        self.scene.has_axes.then(axes).transpose()
    }

    /// Points of thin parts for a camera to take in, given the surfaces with their chosen bounds.
    ///
    /// They are the same whatever is drawn, so that no option moves the camera. A curve that only
    /// chosen bounds would end is left out: it would dwarf the rest.
    pub fn thin_points(&self, bounded: &[Surface]) -> Result<Vec<DVec3>, Error> {
        let mut points = Vec::new();
        for (index, (given, surface)) in self.scene.surfaces().iter().zip(bounded).enumerate() {
            let Some(locus) =
                self.scene
                    .locus((index, surface), Goal::Extrema, true, self.watch)?
            else {
                continue;
            };
            let selection = match given.bounds() {
                Some(_) => Selection::Thin,
                None => Selection::ThinAndBounded,
            };
            let boxed = || {
                surface.extent(true).map(|[min, max]| Bounds::Box {
                    min: min.into(),
                    max: max.into(),
                })
            };
            let Some(bounds) = surface
                .bounds()
                .or_else(boxed)
                .filter(|_| !locus.is_empty())
            else {
                continue;
            };
            let [low, high] = corners(bounds);
            let step = low.distance(high) / FRAMING_STEPS;
            let is_coarse = |[start, middle, end]: [DVec3; 3]| {
                let is_near = [start, middle, end]
                    .iter()
                    .any(|&p| bounds.distance(p) < step);
                is_near && start.distance(end) > step
            };
            let polylines = trace(
                &locus,
                selection,
                &Demand::new([low, high], step, &is_coarse),
            )?;
            let chords = polylines.iter().flat_map(|polyline| segments(polyline));
            let is_kept = surface.kept();
            points.extend(
                chords
                    .filter_map(|ends| within(bounds, ends))
                    .flatten()
                    .filter(|&point| is_kept(point)),
            );
        }
        Ok(points)
    }

    /// Whether the layers may take long, or fail.
    pub fn are_demanded(&self) -> bool {
        self.thin_parts == ThinParts::On || self.marks.is_some() || !self.scene.curves.is_empty()
    }

    /// `stop` is asked often during a long analysis.
    pub fn layers(&self, shot: &Shot, stop: &(dyn Fn() -> bool + Sync)) -> Result<Layers, Error> {
        let (lens, watch, mut all) = (Lens::new(shot), Watch::new(stop), Layers::default());
        let [tubes, marks @ ..] = &mut all.layers;
        for (index, surface) in shot.surfaces.iter().enumerate() {
            let locus =
                |goal, is_limited| self.scene.locus((index, surface), goal, is_limited, watch);
            let pen = || Pen::new(&lens, surface.bounds().unwrap_or_else(|| horizon(shot)));
            if self.thin_parts != ThinParts::Off {
                let thin = match locus(Goal::Extrema, true)? {
                    None if self.thin_parts == ThinParts::On => locus(Goal::Extrema, false)?,
                    quick => quick,
                };
                all.may_lack_thin_parts |= thin.is_none();
                if let Some(thin) = thin.filter(|thin| !thin.is_empty()) {
                    let (pen, nib) = (
                        pen(),
                        Nib::thin(lens.size, self.scene.materials[index].front),
                    );
                    tubes.extend(pen.draw(&kept(surface, pen.trace(&thin, Selection::Thin)?), nib));
                }
            }
            if let Some(nibs) = self.marks.map(|marks| marks.nibs(lens.size))
                && let Some(singular) = locus(Goal::All, false)?.filter(|locus| !locus.is_empty())
            {
                let pen = pen();
                let polylines = kept(surface, pen.trace(&singular, Selection::Singular)?);
                for (strokes, nib) in marks.iter_mut().zip(nibs) {
                    strokes.extend(pen.draw(&polylines, nib));
                }
            }
        }
        for curve in &self.scene.curves {
            let mut nib = Nib::thin(lens.size, curve.material);
            if let Some(width) = curve.width {
                (nib.curve, nib.point) = (Girth::Solid(width / 2.0), Girth::Solid(width / 2.0));
            }
            tubes.extend(
                self.chords(curve, watch)?
                    .iter()
                    .filter_map(|&ends| nib.draw(&lens, ends)),
            );
        }
        if let Some(axes) = self.axes(&shot.confined)? {
            let paper = if self.scene.has_transparent_background {
                Color::WHITE
            } else {
                self.scene.background
            };
            tubes.extend(axes.strokes(&lens, contrast(paper)));
        }
        Ok(all)
    }
}

impl Layers {
    pub fn paint(
        &self,
        scene: &Scene,
        shot: &Shot,
        watch: Watch,
        picture: &mut Picture,
    ) -> Result<(), Error> {
        picture.may_lack_thin_parts = self.may_lack_thin_parts;
        for strokes in self.layers.iter().filter(|strokes| !strokes.is_empty()) {
            picture.has_overlay |= Brush::new(scene, shot, watch)?.paint(strokes, picture)?;
        }
        Ok(())
    }
}

/// The parts of some polylines on a surface that its cuts keep.
fn kept(surface: &Surface, polylines: Vec<Vec<DVec3>>) -> Vec<Vec<DVec3>> {
    /// A chord is looked at in this many steps, and where it is cut, is then halved this often.
    const STEPS: u32 = 64;
    const HALVINGS: usize = 24;
    if !surface.is_cut() {
        return polylines;
    }
    let (is_kept, mut runs) = (surface.kept(), Vec::new());
    let edge = |mut inside: DVec3, mut outside: DVec3| {
        for _ in 0..HALVINGS {
            let middle = inside.midpoint(outside);
            *(if is_kept(middle) {
                &mut inside
            } else {
                &mut outside
            }) = middle;
        }
        inside
    };
    for polyline in polylines.iter().filter(|polyline| !polyline.is_empty()) {
        let (mut run, mut last) = (
            Vec::from_iter(Some(polyline[0]).filter(|&p| is_kept(p))),
            polyline[0],
        );
        for &[start, end] in polyline.array_windows() {
            for step in 1..=STEPS {
                let point = start.lerp(end, f64::from(step) / f64::from(STEPS));
                match (run.is_empty(), is_kept(point)) {
                    (true, true) => run.extend([edge(point, last), point]),
                    (false, true) => run.extend((step == STEPS).then_some(point)),
                    (false, false) => {
                        run.push(edge(last, point));
                        runs.push(std::mem::take(&mut run));
                    }
                    (true, false) => {}
                }
                last = point;
            }
        }
        runs.extend((!run.is_empty()).then_some(run));
    }
    runs
}

/// A ball about the camera, so large that a curve which leaves it is at its vanishing point.
fn horizon(shot: &Shot) -> Bounds {
    let Ball { center, radius } = Ball::round(&shot.confined);
    Bounds::Ball {
        center: shot.position.into(),
        radius: HORIZON * (center.distance(shot.position) + radius),
    }
}
