//! A drawing of the minimal arrangement, with the number of sheets over each face.
//!
//! Each slab is sampled along lines that crowd towards its sides, where arcs turn. That gives the
//! edges as polylines and the faces as the polygons between them.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::io::{self, Write};

use glam::DVec2;

use super::complex::Complex;
use super::partition::Partition;
use super::plane::Patch;
use super::trace::{around, bits_for, inner_range};
use super::{Topology, X, Y};
use crate::algebra::{Dyadic, Eliminator, Halt, Point, Watch};

/// The side of the drawing, and the height of the caption below it, in pixels.
const SIDE: f64 = 800.0;
const CAPTION: f64 = 30.0;

/// The share of the side that the vertices and turning points span.
const FILL: f64 = 0.76;

/// Coordinates are cut to this size, so that their squares are finite.
const FAR: f64 = 1e150;

/// Coordinates that frame the drawing are found to this many bits after the point.
const FRAME_BITS: usize = 128;

const INK: &str = "#1b2433";
const WALL_INK: &str = "#d9480f";

impl Topology {
    /// Draws the minimal (n,k)-arrangement as SVG, with the number of sheets over each face. Edges
    /// and vertices over which the surface is vertical are orange.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_svg(&self, mut writer: impl Write) -> io::Result<()> {
        let drawing = Drawing::new(&self.complex);
        (drawing.map_err(|halt| io::Error::other(crate::Error::from(halt)))?).write(&mut writer)
    }
}

/// The square of the plane that is shown.
#[derive(Clone, Copy)]
struct Frame {
    centre: DVec2,
    side: f64,
}

impl Frame {
    /// Round every vertex and turning point, every bounded edge, and some of each other edge.
    fn round(complex: &Complex, arrangement: &Partition) -> Self {
        let plane = &complex.plane;
        let mut anchors = Vec::new();
        let features = arrangement.features.iter().enumerate();
        let attached: Vec<_> = (arrangement.features.iter())
            .filter(|feature| feature.dimension() == 0)
            .flat_map(|vertex| plane.branches(vertex.typical))
            .map(|branch| arrangement.locate(plane, branch))
            .collect();
        for (index, feature) in features.filter(|(_, feature)| feature.dimension() < 2) {
            let is_bounded = feature.patches.iter().all(|&patch| plane.is_bounded(patch));
            let samples: Vec<_> = feature.patches.iter().map(|&p| plane.sample(p)).collect();
            let shown = (samples.iter()).filter(|s| is_bounded || s.multiplicity() > 1);
            anchors.extend(shown.map(position));
            if !attached.contains(&index) {
                let innermost = |a: &DVec2, b: &DVec2| a.length().total_cmp(&b.length());
                anchors.extend(samples.iter().map(position).min_by(innermost));
            }
        }
        let [min, max] = [DVec2::min, DVec2::max]
            .map(|extreme| anchors.iter().copied().reduce(extreme).unwrap_or_default());
        let (centre, span) = (min.midpoint(max), (max - min).max_element());
        // What `f64` cannot tell apart is shown as one point.
        let is_resolved = span > 1e-12 * centre.abs().max_element();
        Self {
            centre,
            side: if is_resolved {
                span
            } else {
                centre.length().max(2.0)
            } / FILL,
        }
    }

    fn limits(self, axis: usize) -> [f64; 2] {
        [-0.5, 0.5].map(|half| self.centre[axis] + half * self.side)
    }

    fn pixel(self, point: DVec2) -> DVec2 {
        let offset =
            ((point - self.centre) / self.side).clamp(DVec2::splat(-1e3), DVec2::splat(1e3));
        DVec2::new(0.5 + offset.x, 0.5 - offset.y) * SIDE
    }
}

fn position(point: &Point) -> DVec2 {
    DVec2::from([point.base(), point].map(|p| p.approximate(FRAME_BITS).clamp(-FAR, FAR)))
}

/// Everything in pixels. A flag says that the surface is vertical there.
struct Drawing {
    frame: Frame,
    /// The polygons of the faces that have each number of sheets.
    fills: BTreeMap<usize, Vec<Vec<DVec2>>>,
    edges: Vec<(Vec<DVec2>, bool)>,
    vertices: Vec<(DVec2, bool)>,
    /// For each face, its number of sheets, and places where that might be written.
    labels: BTreeMap<usize, (usize, Vec<DVec2>)>,
}

impl Drawing {
    fn new(complex: &Complex) -> Result<Self, Halt> {
        let (plane, arrangement) = (&complex.plane, complex.minimal_arrangement());
        let frame = Frame::round(complex, &arrangement);
        let mut drawing = Self {
            frame,
            fills: BTreeMap::new(),
            edges: Vec::new(),
            vertices: Vec::new(),
            labels: BTreeMap::new(),
        };
        let eliminator = Eliminator::new(Watch::NEVER);
        for slab in (0..plane.strips.len()).step_by(2) {
            drawing.add_slab(complex, &arrangement, slab, &eliminator)?;
        }
        for feature in arrangement.features.iter().filter(|f| f.dimension() < 2) {
            let is_vertical = complex.stack_over(feature.typical).is_vertical();
            for patch in feature.patches.iter().filter(|patch| !patch.in_slab()) {
                let at = position(&plane.sample(*patch));
                let ends = around(&plane.strips[patch.strip].points, patch.row / 2);
                if feature.dimension() == 0 {
                    drawing.vertices.push((frame.pixel(at), is_vertical));
                } else if let Some(ys) =
                    inner_range(ends, frame.limits(Y)).filter(|_| patch.is_gap())
                {
                    let segment = ys.map(|y| frame.pixel(at.with_y(y.round_down())));
                    drawing.edges.push((segment.into(), is_vertical));
                }
            }
        }
        Ok(drawing)
    }

    fn add_slab(
        &mut self,
        complex: &Complex,
        arrangement: &Partition,
        slab: usize,
        eliminator: &Eliminator,
    ) -> Result<(), Halt> {
        let (plane, frame) = (&complex.plane, self.frame);
        let Some([left, right]) = inner_range(plane.sides(slab), frame.limits(X)) else {
            return Ok(());
        };
        let width = &right - &left;
        let steps = 4 + 4 * (width.round_up() / frame.side * SIDE).sqrt() as u32;
        let strip = &plane.strips[slab];
        // The arcs, with one far below them and one far above.
        let mut rails = vec![Vec::new(); strip.points.len() + 2];
        for step in 0..=steps {
            let share = (1.0 - (PI * f64::from(step) / f64::from(steps)).cos()) / 2.0;
            let x = &left + &(&width * &Dyadic::from_f64(share));
            let arcs = strip.arcs_over(&x, &complex.projection.curves, eliminator)?;
            let ys = arcs.iter().map(|arc| arc.approximate(bits_for(frame.side)));
            for (rail, y) in rails
                .iter_mut()
                .zip([f64::MIN].into_iter().chain(ys).chain([f64::MAX]))
            {
                rail.push(frame.pixel(DVec2::new(x.round_down(), y)));
            }
        }
        for (gap, [below, above]) in rails.array_windows().enumerate() {
            let patch = Patch {
                strip: slab,
                row: 2 * gap,
            };
            let sheets = complex.stack_over(patch).sheets.len();
            let outline = below.iter().chain(above.iter().rev()).copied().collect();
            self.fills.entry(sheets).or_default().push(outline);

            let label = self.labels.entry(arrangement.locate(plane, patch));
            let (_, places) = label.or_insert((sheets, Vec::new()));
            for (low, high) in below.iter().zip(above) {
                let [low, high] = [low, high].map(|end| end.with_y(end.y.clamp(0.0, SIDE)));
                places.extend([0.5, 0.25, 0.75].map(|share| low.lerp(high, share)));
            }
            if gap > 0 {
                let arc = Patch {
                    row: patch.row - 1,
                    ..patch
                };
                (self.edges).push((below.clone(), complex.stack_over(arc).is_vertical()));
            }
        }
        Ok(())
    }

    /// The distance from a place to the nearest edge, vertex or side of the drawing.
    fn clearance(&self, place: DVec2) -> f64 {
        let segments = self.edges.iter().flat_map(|(edge, _)| edge.array_windows());
        let nearest = segments.map(|&[a, b]| {
            let share = (place - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
            a.lerp(b, share.clamp(0.0, 1.0))
        });
        (nearest.chain(self.vertices.iter().map(|vertex| vertex.0)))
            .map(|point| point.distance(place))
            .fold(place.min(SIDE - place).min_element(), f64::min)
    }

    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let height = SIDE + CAPTION;
        let size = format!(r#"width="{SIDE}" height="{height}" viewBox="0 0 {SIDE} {height}""#);
        writeln!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>"#)?;
        self.write_faces(out)?;
        self.write_curves(out)?;
        writeln!(out, r#"<g font-family="sans-serif" text-anchor="middle">"#)?;
        self.write_labels(out)?;
        self.write_caption(out)?;
        writeln!(out, "</g>\n</svg>")
    }

    /// The more sheets, the deeper the blue.
    fn write_faces(&self, out: &mut dyn Write) -> io::Result<()> {
        let most = self.fills.keys().fold(4, |most, &sheets| sheets.max(most));
        for (&sheets, outlines) in &self.fills {
            let depth = sheets as f64 / most as f64;
            let [r, g, b] = [140.0, 85.0, 30.0].map(|fall| (255.0 - fall * depth) as u8);
            let outlines: String = outlines.iter().map(|o| path(o) + "Z").collect();
            writeln!(out, r#"<path fill="rgb({r},{g},{b})" d="{outlines}"/>"#)?;
        }
        Ok(())
    }

    fn write_curves(&self, out: &mut dyn Write) -> io::Result<()> {
        const STYLE: &str = r#"fill="none" stroke-width="1.5" stroke-linejoin="round""#;
        let ink = |is_vertical| if is_vertical { WALL_INK } else { INK };
        for (edge, is_vertical) in &self.edges {
            let (ink, path) = (ink(*is_vertical), path(edge));
            writeln!(out, r#"<path {STYLE} stroke="{ink}" d="{path}"/>"#)?;
        }
        for &(DVec2 { x, y }, is_vertical) in &self.vertices {
            let ink = ink(is_vertical);
            writeln!(
                out,
                r#"<circle cx="{x:.2}" cy="{y:.2}" r="3" fill="{ink}"/>"#
            )?;
        }
        Ok(())
    }

    /// Each where its face has the most room, and no larger than fits there.
    fn write_labels(&self, out: &mut dyn Write) -> io::Result<()> {
        for (sheets, places) in self.labels.values() {
            let rated = places.iter().map(|&place| (self.clearance(place), place));
            if let Some((room, place)) = rated.max_by(|a, b| a.0.total_cmp(&b.0)) {
                let size = (1.8 * room).clamp(4.0, 22.0);
                let (x, y) = (place.x, place.y + 0.35 * size);
                let layout = format!(r#"x="{x:.2}" y="{y:.2}" font-size="{size:.1}""#);
                writeln!(out, r#"<text class="sheets" {layout}>{sheets}</text>"#)?;
            }
        }
        Ok(())
    }

    fn write_caption(&self, out: &mut dyn Write) -> io::Result<()> {
        let [xs, ys] = [X, Y].map(|axis| {
            let [from, to] = self.frame.limits(axis).map(short);
            format!("from {from:?} to {to:?}")
        });
        let caption = format!("Sheets over each face, for x {xs} and y {ys}");
        let (x, y) = (SIDE / 2.0, SIDE + CAPTION * 2.0 / 3.0);
        let band = format!(r#"y="{SIDE}" width="{SIDE}" height="{CAPTION}""#);
        writeln!(out, r#"<rect {band} fill="whitesmoke"/>"#)?;
        writeln!(
            out,
            r#"<text x="{x}" y="{y}" font-size="13">{caption}</text>"#
        )
    }
}

fn path(points: &[DVec2]) -> String {
    let steps = points.iter().map(|p| format!("{:.2} {:.2}", p.x, p.y));
    format!("M{}", steps.collect::<Vec<_>>().join("L"))
}

/// To four significant digits.
fn short(x: f64) -> f64 {
    format!("{x:.3e}").parse().expect("a number was written")
}
