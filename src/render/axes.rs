//! Labelled axes: three arrows through the subject, with ticks at round numbers.

use glam::{DVec2, DVec3};

use super::lens::Lens;
use super::lettering::{self, HEIGHT};
use super::tube::{Girth, Ink, Stroke};
use crate::scene::Color;

/// How far an axis reaches past the subject, behind and ahead, as a share of that one's longest side.
const OVERHANG: [f64; 2] = [0.08, 0.16];

/// An axis has ticks at least this share of that side apart.
const LEAST_STEP: f64 = 0.2;

/// A figure is this share of the picture's shorter side high, and at least so many pixels. All else is
/// measured in those heights.
const FIGURE: f64 = 1.0 / 56.0;
const LEAST_FIGURE: f64 = 8.0;
const LETTER: f64 = 1.6;
const PEN: f64 = 1.0 / 18.0;
const TICK: f64 = 0.25;
const BARB: DVec2 = DVec2::new(0.7, 0.25);

pub(super) struct Axes {
    /// Where they cross: at the origin, or as near it as the subject is.
    origin: DVec3,
    low: DVec3,
    high: DVec3,
    /// The ticks are at the multiples of this digit times this power of ten.
    step: (i64, i32),
}

impl Axes {
    /// For a subject in this box.
    pub fn new([min, max]: [DVec3; 2]) -> Self {
        let size = Some((max - min).max_element())
            .filter(|&size| size > 0.0)
            .unwrap_or(1.0);
        let (low, high) = (min - OVERHANG[0] * size, max + OVERHANG[1] * size);
        let exponent = (LEAST_STEP * size).log10().floor() as i32;
        let is_enough = |&digit: &i64| digit as f64 * 10f64.powi(exponent) >= LEAST_STEP * size;
        Self {
            origin: DVec3::ZERO.clamp(low, max),
            low,
            high,
            step: (
                [1, 2, 5].into_iter().find(is_enough).unwrap_or(10),
                exponent,
            ),
        }
    }

    fn point(&self, axis: usize, coordinate: f64) -> DVec3 {
        let mut point = self.origin;
        point[axis] = coordinate;
        point
    }

    /// Those of each axis.
    pub fn ends(&self) -> [[DVec3; 2]; 3] {
        [0, 1, 2].map(|axis| [self.low, self.high].map(|corner| self.point(axis, corner[axis])))
    }

    /// The lines, which surfaces hide, and the letters, which they do not.
    pub fn strokes(&self, lens: &Lens, color: Color) -> Vec<Stroke> {
        let figure = (FIGURE * lens.size.min_element()).max(LEAST_FIGURE);
        let (pen, mut strokes) = ((PEN * figure).max(0.5), Vec::new());
        let mut draw =
            |ends, girth| strokes.extend(Stroke::new(lens, ends, girth, Ink::Flat(color)));
        for (axis, ends @ [start, tip]) in self.ends().into_iter().enumerate() {
            // One that is seen from its end would be a blot.
            let run = lens.project(tip) - lens.project(start);
            if run.length() < 4.0 * figure || lens.depth(start).min(lens.depth(tip)) <= 0.0 {
                continue;
            }
            let along = run.normalize();
            let aside = along.perp() * (along.perp().y - along.perp().x / 2.0).signum();
            let beside = |point: DVec3, offset: DVec2| lens.beside(point, figure * offset);
            draw(ends, Girth::Wire(pen));
            for side in [aside, -aside] {
                draw(
                    [tip, beside(tip, BARB.y * side - BARB.x * along)],
                    Girth::Wire(pen),
                );
            }
            let mut labels = vec![(
                ["x", "y", "z"][axis].to_owned(),
                tip,
                along,
                LETTER,
                Girth::Label(pen),
            )];
            for (text, point) in self.ticks(axis) {
                draw(
                    [-TICK, TICK].map(|reach| beside(point, reach * aside)),
                    Girth::Wire(pen),
                );
                labels.push((text, point, aside, 1.0, Girth::Wire(pen)));
            }
            for (text, anchor, way, height, girth) in labels {
                let (chords, width) = lettering::chords(&text);
                let half = DVec2::new(width, HEIGHT) / 2.0;
                let centre = way * (2.0 * TICK + height / HEIGHT * half.dot(way.abs()));
                for chord in chords {
                    draw(
                        chord.map(|end| beside(anchor, centre + height / HEIGHT * (end - half))),
                        girth,
                    );
                }
            }
        }
        strokes
    }

    /// Each with its number, but for any at the crossing or on the arrow's head.
    fn ticks(&self, axis: usize) -> impl Iterator<Item = (String, DVec3)> {
        let (digit, exponent) = self.step;
        let step = digit as f64 * 10f64.powi(exponent);
        let [first, last] = [
            (self.low[axis] / step).ceil(),
            (self.high[axis] / step - 0.2).floor(),
        ];
        (first as i64..=last as i64)
            .take(16)
            .filter_map(move |multiple| {
                let number: f64 = format!("{}e{exponent}", multiple.checked_mul(digit)?)
                    .parse()
                    .ok()?;
                let text = format!("{number:?}").trim_end_matches(".0").to_owned();
                ((number - self.origin[axis]).abs() > step / 4.0)
                    .then(|| (text, self.point(axis, number)))
            })
    }
}
