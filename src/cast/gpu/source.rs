//! The text of each kernel: the files in `shaders/`, specialised to a degree and a set of terms.
//!
//! Coefficients stay in buffers, so surfaces with the same terms share their kernels.

use std::sync::Arc;

use super::flatten::flatten;
use super::layout::{RECORD_BIAS, SHUFFLE, WORKGROUP};
use super::unroll::unroll;
use super::{input, straight_line};
use crate::cast::beam::{Beam, Opening};
use crate::float::{Arithmetic, Rounded};
use crate::roots::{
    FIRST_WIDTH, GROWTH, NEWTON_STEPS, PATIENCE, SHRINKAGE, STRIP_ROUNDINGS, Tables, folded_terms,
};
use crate::surface::Scheme;

/// The most products that are written out one by one. More would take too long to compile.
const MOST_UNROLLED_PRODUCTS: usize = 1500;
/// The most times that the second pass expands one ray's polynomial. With the limits on its other
/// loops, this keeps a kernel far from the 65,535 iterations after which Mesa's software Vulkan
/// silently ends them.
const EXPANSIONS: usize = 24;

/// Where a kernel's rays come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Source {
    Camera,
    Spans,
}

/// Which numbers it restricts the form in: plain, or twofold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    First,
    Second,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Variant {
    pub source: Source,
    pub pass: Pass,
    pub scheme: Arc<Scheme>,
}

impl Variant {
    /// The scheme by which a kernel will evaluate these terms: the same, or else all of its degree.
    pub(super) fn fit(scheme: &Scheme) -> Arc<Scheme> {
        Arc::new(match is_unrolled(scheme) {
            true => scheme.clone(),
            false => Scheme::dense(scheme.degree as u8),
        })
    }

    /// Both passes, for a fitted scheme.
    pub(super) fn pair(source: Source, scheme: &Arc<Scheme>) -> [Self; 2] {
        [Pass::First, Pass::Second].map(|pass| Self {
            source,
            pass,
            scheme: Arc::clone(scheme),
        })
    }

    /// Clipping needs a parabola, so lower degrees are padded.
    fn degree(&self) -> usize {
        self.scheme.degree.max(2)
    }

    pub(super) fn wgsl(&self) -> String {
        let along = match is_unrolled(&self.scheme) {
            true => &straight_line::along(&self.scheme, self.degree()),
            false => include_str!("../../../shaders/dense.wgsl"),
        };
        let source = match self.source {
            Source::Camera => include_str!("../../../shaders/camera.wgsl"),
            Source::Spans => include_str!("../../../shaders/spans.wgsl"),
        };
        let (numbers, pass) = match self.pass {
            Pass::First => (
                include_str!("../../../shaders/plain.wgsl"),
                include_str!("../../../shaders/first_pass.wgsl"),
            ),
            Pass::Second => (
                include_str!("../../../shaders/twofold.wgsl"),
                include_str!("../../../shaders/second_pass.wgsl"),
            ),
        };
        let files = [
            &self.constants(),
            include_str!("../../../shaders/common.wgsl"),
            include_str!("../../../shaders/quadclip.wgsl"),
            include_str!("../../../shaders/narrow.wgsl"),
            include_str!("../../../shaders/restrict.wgsl"),
            &flatten(&[include_str!("../../../shaders/pin.wgsl"), numbers].concat()),
            along,
            source,
            pass,
        ];
        let degree = self.degree() as i32;
        let bounds = [
            ("DEGREE", degree),
            ("TERMS", degree + 1),
            ("HALF_TERMS", degree / 2 + 1),
            ("FOLDED_TERMS", folded_terms(self.degree()) as i32),
        ];
        unroll(&files.join("\n"), &bounds)
    }

    /// The noise of a coefficient along a ray is the first of these times the magnitudes that made
    /// it, and the second times its own. `docs/error-bound.md` counts each part.
    fn gains(&self) -> [f64; 2] {
        let n = self.degree();
        let (coefficient, line) = (2, 2 * n);
        // Where a sum may be regrouped, a term can meet one rounding for each of the others.
        let (shift, scaling, conversion) = ((n + 1) * (n + 4) / 2, n, n + 6);
        let (dropped_tail, comparison) = (2, 2);
        let search = shift + scaling + conversion + dropped_tail + comparison;
        let restriction = match self.pass {
            Pass::First => {
                Arithmetic::WGSL.gamma(coefficient + line + n * (n + 1) / 2 + 5 * (n + 1))
            }
            // Twofold operations are pinned, so they happen as written.
            Pass::Second => {
                let restriction = 2 * self.scheme.roundings_at_a_point();
                Arithmetic::WGSL_TWOFOLD.gamma(coefficient + line + restriction)
            }
        };
        [restriction, Arithmetic::WGSL.gamma(search)]
    }

    fn constants(&self) -> String {
        let (degree, arithmetic) = (self.degree(), Arithmetic::WGSL);
        let integers = [
            ("DEGREE", degree),
            ("PAIRS", self.scheme.powers.len().div_ceil(2)),
            ("STEPS", arithmetic.steps as usize),
            ("NEWTON_STEPS", NEWTON_STEPS),
            ("EXPANSIONS", EXPANSIONS),
            ("WORKGROUP", WORKGROUP as usize),
            ("INPUT_ROW", input::ROW),
            ("SHUFFLE", SHUFFLE as usize),
        ];
        let [restriction_gain, search_gain] = self.gains();
        let opening = Opening::at_degree(degree);
        let reals = [
            ("UNIT", arithmetic.unit),
            ("LATTICE", arithmetic.lattice),
            ("UNDERFLOW", arithmetic.underflow),
            ("REACH", arithmetic.reach(degree)),
            ("TWOFOLD_UNIT", Arithmetic::WGSL_TWOFOLD.unit),
            ("RESTRICTION_GAIN", restriction_gain),
            ("SEARCH_GAIN", search_gain),
            ("STRIP_ROUNDINGS", STRIP_ROUNDINGS as f64),
            ("BEAM_ROUNDINGS", Beam::ROUNDINGS as f64),
            (
                "FIRST_WIDTH",
                match self.source {
                    Source::Camera => opening.first_width,
                    Source::Spans => FIRST_WIDTH,
                },
            ),
            ("LEAD", opening.lead),
            ("GROWTH", GROWTH),
            ("SHRINKAGE", SHRINKAGE),
            ("PATIENCE", PATIENCE),
            ("RECORD_BIAS", RECORD_BIAS),
        ];
        let tables = Tables::of(degree);
        let matrices = [
            (
                "FROM_POWERS",
                matrix("array", tables.from_powers.chunks(degree + 1)),
            ),
            (
                "REDUCTION",
                matrix("vec3", tables.reduction.iter().map(|row| &row[..])),
            ),
            (
                "RAISING",
                matrix("vec3", tables.raising.iter().map(|row| &row[..])),
            ),
        ];
        (integers
            .map(|(name, value)| (name, value.to_string()))
            .into_iter())
        .chain(reals.map(|(name, value)| (name, literal(value as f32))))
        .chain(matrices)
        .map(|(name, value)| format!("const {name} = {value};\n"))
        .collect()
    }
}

fn is_unrolled(scheme: &Scheme) -> bool {
    scheme.products_along_a_line() <= MOST_UNROLLED_PRODUCTS
}

/// Text that WGSL reads back as exactly this number, whether by way of `f64` or not.
fn literal(x: f32) -> String {
    format!("{:e}f", f64::from(x))
}

fn matrix<'a>(row_type: &str, rows: impl Iterator<Item = &'a [Rounded]>) -> String {
    let row = |row: &[Rounded]| {
        let entries: Vec<String> = row.iter().map(|entry| literal(entry.single)).collect();
        format!("{row_type}({})", entries.join(", "))
    };
    format!("array({})", rows.map(row).collect::<Vec<_>>().join(", "))
}
