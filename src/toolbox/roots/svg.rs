//! A picture of the first clipping steps, one panel each.

use glam::DVec2;

use super::Roots;
use super::form::Form;
use super::scalar::Scalar;
use super::strip::Strip;
use crate::algebra::Univariate;
use crate::toolbox::Number;
use crate::toolbox::drawing::{Drawing, GRAPH, POLYGON, STRIP, convex_hull, graph, sampled};

const PANEL: DVec2 = DVec2::new(300.0, 230.0);
const COLUMNS: usize = 3;
const AXIS: &str = r##"stroke="#555" stroke-width="0.8""##;
const KEPT: &str = r##"stroke="#e0590b" stroke-width="4" stroke-linecap="round""##;

/// One step over `[0, 1]`, scaled so that its largest coefficient has size 1.
#[derive(Clone, Debug)]
pub(super) struct Sketch {
    coefficients: Vec<f64>,
    /// The outline of the strip.
    strip: Vec<DVec2>,
}

impl Sketch {
    /// The steps that are drawn.
    pub(super) const MOST: usize = 12;

    pub(super) fn new<S: Scalar>(form: &Form<S>, strip: &Strip<S>) -> Self {
        let size = form.size();
        let scaled = |values: &[S], sign: f64| -> Vec<f64> {
            let value = |x: &S| sign * x.over(&size).exact().nearest();
            values.iter().map(value).collect()
        };
        let outline = |lower: Vec<f64>, upper: Vec<f64>| -> Vec<DVec2> {
            let back = graph(&upper).into_iter().rev();
            graph(&lower).into_iter().chain(back).collect()
        };
        let strip = match strip {
            Strip::Parabolas([a, b]) => {
                outline(sampled(&scaled(a, 1.0)), sampled(&scaled(b, -1.0)))
            }
            Strip::Hulls([a, b]) => convex_hull(outline(scaled(a, 1.0), scaled(b, -1.0))),
            Strip::BrokenLines([a, b]) => outline(scaled(a, 1.0), scaled(b, -1.0)),
        };
        let coefficients = scaled(&form.coefficients, 1.0);
        Self {
            coefficients,
            strip,
        }
    }

    /// The graph and the control polygon alone.
    pub(super) fn bare(p: &Univariate) -> Self {
        let form = Form::new(p, [0.0, 1.0]);
        let coefficients = form.coefficients.iter().map(|c| c / form.size()).collect();
        let strip = Vec::new();
        Self {
            coefficients,
            strip,
        }
    }
}

impl Roots {
    /// Draws the first 12 steps of the [trace](super::RootFinder::trace): in each, the graph, the
    /// control polygon, the strip, and the parts of the axis that were kept. The exact method has
    /// one panel, with the roots marked. Without a trace the picture is empty.
    pub fn svg(&self) -> String {
        let count = self.sketches.len().max(1);
        let panels = DVec2::new(count.min(COLUMNS) as f64, count.div_ceil(COLUMNS) as f64);
        let mut drawing = Drawing::new(panels * PANEL);
        for (k, sketch) in self.sketches.iter().enumerate() {
            let corner = DVec2::new((k % COLUMNS) as f64, (k / COLUMNS) as f64) * PANEL;
            let polygon = graph(&sketch.coefficients);
            let heights = polygon.iter().chain(&sketch.strip).map(|point| point.y);
            let (low, high) = heights.fold((0.0, 0.0), |(lo, hi), y| (y.min(lo), y.max(hi)));
            let bounds = [DVec2::new(0.0, low), DVec2::new(1.0, high)];
            let inset = DVec2::new(16.0, 46.0);
            drawing.view(bounds, corner + inset, PANEL - inset - 16.0);
            drawing.area(sketch.strip.iter().copied(), STRIP);
            drawing.line([DVec2::ZERO, DVec2::X], AXIS);
            drawing.line(polygon.iter().copied(), POLYGON);
            drawing.dots(polygon, "#999");
            drawing.line(graph(&sampled(&sketch.coefficients)), GRAPH);

            let (title, [lo, hi], kept) = self.panel(k);
            let width = &hi.0 - &lo.0;
            let on_axis = |t: Number| DVec2::X * ((t.0 - &lo.0) / &width).to_f64().value();
            for part in kept {
                drawing.line(part.map(on_axis), KEPT);
            }
            let (from, width) = (lo.to_f64(), Number(width).to_f64());
            drawing.caption(corner + DVec2::new(16.0, 18.0), &title);
            let span = format!("from {from:.6e}, width {width:.2e}");
            drawing.caption(corner + DVec2::new(16.0, 34.0), &span);
        }
        drawing.finish()
    }

    /// A panel's title, its interval, and the parts to mark.
    fn panel(&self, k: usize) -> (String, [Number; 2], Vec<[Number; 2]>) {
        let Some(step) = self.trace.get(k) else {
            let whole = [0, 1].map(|end| Number(self.segment.at(end)));
            let roots = self.intervals.iter().map(|r| [r.lo.clone(), r.hi.clone()]);
            return ("Exact isolation".into(), whole, roots.collect());
        };
        let (outcome, kept) = match step {
            _ if step.is_bisection => ("bisected", Vec::new()),
            _ if step.kept.is_empty() => ("no root", Vec::new()),
            _ => ("clipped", step.kept.clone()),
        };
        let title = format!("Step {} of {}: {outcome}", k + 1, self.steps);
        (title, step.interval.clone(), kept)
    }
}
