//! The text of each kernel: the files in `shaders/`, specialised to a degree, and for a whole form
//! to a set of terms. Coefficients stay in buffers, so surfaces share their kernels.

use std::sync::Arc;

use super::flatten::flatten;
use super::layout::{RECORD_BIAS, WORKGROUP, line_texels};
use super::unroll::unroll;
use super::{input, straight_line};
use crate::cast::beam::{Beam, Opening};
use crate::cast::frustum;
use crate::cast::machine::SINGLE_DEGREE_LIMIT;
use crate::cast::sheet::TILE;
use crate::float::{Arithmetic, Rounded, power_of_two};
use crate::roots::{
    FIRST_WIDTH, GROWTH, LEAST_RADII, NEWTON_STEPS, NORMAL_DEGREE_LIMIT, PATIENCE, SHRINKAGE,
    STRIP_ROUNDINGS, Tables, folded_terms,
};
use crate::surface::Scheme;

/// The most products that are written out one by one. More would take too long to compile.
const MOST_UNROLLED_PRODUCTS: usize = 1500;
/// The most polynomials that the second pass expands and searches for one ray.
const EXPANSIONS: u32 = 24;
/// The most rays that an invocation of a first pass claims.
const LONGEST_RUN: u32 = 128;
/// Mesa's software Vulkan silently ends an invocation's loops after this many iterations in all, and
/// a polynomial that was cut short would be searched as if it were whole.
const ITERATION_LIMIT: usize = 65_535;
const _: () = assert!(affordable_searches(dense_iterations(SINGLE_DEGREE_LIMIT)) >= EXPANSIONS);
/// Above this degree, a ray's first root is mostly near its start.
const SIFTED_DEGREE_LIMIT: usize = 12;
/// How many more roundings the sieve can take than a search's noise allows for, at any degree.
const SIEVE_GAIN: f64 = 1.25;

/// Which numbers a kernel restricts the form in: plain, or twofold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    First,
    Second,
}

/// The shaders that a submission runs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    /// For a camera's rays: one pass on [local forms](super::local) of this degree.
    Local(usize),
    /// For spans: two passes that restrict the whole form to each, by a [fitted](fit) scheme.
    Whole(Arc<Scheme>),
}

/// The scheme by which a kernel will evaluate these terms: the same, or else all of its degree.
pub(super) fn fit(scheme: &Scheme) -> Arc<Scheme> {
    Arc::new(match is_unrolled(scheme) {
        true => scheme.clone(),
        false => Scheme::dense(scheme.degree as u8),
    })
}

macro_rules! shader {
    ($name:literal) => {
        include_str!(concat!("../../../shaders/", $name, ".wgsl"))
    };
}

impl Kernel {
    pub(super) fn passes(&self) -> &'static [Pass] {
        match self {
            Self::Local(_) => &[Pass::First],
            Self::Whole(_) => &[Pass::First, Pass::Second],
        }
    }

    /// How many of these rays an invocation should claim. On Mesa a spare invocation costs as much as
    /// a ray, and there is one for each run. But the last run keeps the other cores waiting. The sum
    /// is least at the square root of the rays for one lane, as a tile's row runs in step.
    pub(super) fn run_among(&self, rays: u32) -> u32 {
        (rays / TILE)
            .isqrt()
            .clamp(1, LONGEST_RUN.min(self.most_searches()))
    }

    /// Those that one invocation can do within [`ITERATION_LIMIT`].
    fn most_searches(&self) -> u32 {
        affordable_searches(match self {
            Self::Local(degree) => local_iterations(*degree),
            Self::Whole(scheme) if is_unrolled(scheme) => 0,
            Self::Whole(_) => dense_iterations(self.degree()),
        })
    }

    /// Clipping needs a parabola, so lower degrees are padded.
    fn degree(&self) -> usize {
        match self {
            Self::Local(degree) => *degree,
            Self::Whole(scheme) => scheme.degree.max(2),
        }
    }

    /// Whether a search begins with the sieve. It does unless the first root is mostly near the
    /// start: for a ray that has been marched or resumed, or at a high degree.
    fn sifts(&self, pass: Pass) -> bool {
        matches!((self, pass), (Self::Whole(_), Pass::First))
            && self.degree() <= SIFTED_DEGREE_LIMIT
    }

    pub(super) fn wgsl(&self, pass: Pass) -> String {
        let numbers = match pass {
            Pass::First => shader!("plain"),
            Pass::Second => shader!("twofold"),
        };
        let shared = [
            &self.constants(pass),
            shader!("common"),
            shader!("quadclip"),
            shader!("sieve"),
            shader!("narrow"),
            &flatten(&[shader!("pin"), numbers].concat()),
        ];
        let own = match self {
            Self::Local(_) => [shader!("beam"), shader!("local"), shader!("share")].join("\n"),
            Self::Whole(scheme) => self.restriction(scheme, pass),
        };
        let degree = self.degree();
        let bounds = [
            ("DEGREE", degree),
            ("TERMS", degree + 1),
            ("HALF_TERMS", degree / 2 + 1),
            ("FOLDED_TERMS", folded_terms(degree)),
            ("LINE", line_texels(degree)),
        ];
        unroll(
            &(shared.join("\n") + &own),
            &bounds.map(|(name, bound)| (name, bound as i32)),
        )
    }

    /// The part of a pass that is made for a set of terms.
    fn restriction(&self, scheme: &Scheme, pass: Pass) -> String {
        let degree = self.degree();
        let along = match is_unrolled(scheme) {
            true => straight_line::along(scheme, degree),
            false => shader!("dense").into(),
        };
        let main = match pass {
            Pass::First => &[shader!("first_pass"), shader!("share")].join("\n"),
            Pass::Second => shader!("second_pass"),
        };
        let gain = restriction_gain(degree, scheme, pass);
        let quota = self.most_searches() / EXPANSIONS;
        let lead = frustum::lead(degree) / Arithmetic::WGSL.lattice;
        let constants = declare([
            ("PAIRS", scheme.powers.len().div_ceil(2).to_string()),
            ("RESTRICTION_GAIN", literal(gain as f32)),
            ("GREATEST_QUOTA", quota.to_string()),
            ("FIRST_LEAD", literal(lead as f32)),
        ]);
        [
            &constants,
            shader!("restrict"),
            &along,
            shader!("spans"),
            main,
        ]
        .join("\n")
    }

    fn constants(&self, pass: Pass) -> String {
        let (degree, arithmetic) = (self.degree(), Arithmetic::WGSL);
        let integers = [
            ("DEGREE", degree),
            ("LINE", line_texels(degree)),
            ("STEPS", arithmetic.steps as usize),
            ("NEWTON_STEPS", NEWTON_STEPS),
            ("EXPANSIONS", EXPANSIONS as usize),
            ("WORKGROUP", WORKGROUP as usize),
            ("INPUT_ROW", input::ROW),
            ("TILE", TILE as usize),
        ];
        let first_width = match self {
            Self::Local(_) => Opening::at_degree(degree).first_width,
            Self::Whole(_) => FIRST_WIDTH,
        };
        let reals = [
            ("UNIT", arithmetic.unit),
            ("LATTICE", arithmetic.lattice),
            ("UNDERFLOW", arithmetic.underflow),
            ("LARGEST_MONOMIAL", power_of_two(arithmetic.headroom_bits)),
            ("REACH", arithmetic.reach(degree)),
            ("TWOFOLD_UNIT", Arithmetic::WGSL_TWOFOLD.unit),
            ("SEARCH_GAIN", search_gain(degree)),
            ("SIEVE_GAIN", SIEVE_GAIN),
            ("STRIP_ROUNDINGS", STRIP_ROUNDINGS as f64),
            ("BEAM_ROUNDINGS", Beam::ROUNDINGS as f64),
            ("FIRST_WIDTH", first_width),
            ("GROWTH", GROWTH),
            ("SHRINKAGE", SHRINKAGE),
            // Most sifted rays need one step, and would wait for one that the second pass can take.
            ("PATIENCE", if self.sifts(pass) { 0.0 } else { PATIENCE }),
            ("RECORD_BIAS", RECORD_BIAS),
        ];
        let tables = Tables::of(degree);
        let arrays = [
            ("LEAST_RADII", row("array", &LEAST_RADII.map(Rounded::from))),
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
        let switches = [
            ("SIFTS", self.sifts(pass)),
            ("SHUNS_SUBNORMALS", degree > NORMAL_DEGREE_LIMIT),
        ];
        declare(integers.map(|(name, value)| (name, value.to_string())))
            + &declare(reals.map(|(name, value)| (name, literal(value as f32))))
            + &declare(arrays)
            + &declare(switches.map(|(name, value)| (name, value.to_string())))
    }
}

/// The iterations of loops that a local form's sum takes, at most.
const fn local_iterations(degree: usize) -> usize {
    let rows = degree + 1;
    rows * (rows + 1) / 2 + rows
}

/// Those that `shaders/dense.wgsl` takes. A `while` takes one more to find that it is done.
const fn dense_iterations(degree: usize) -> usize {
    let rows = degree + 1;
    let columns = rows * (rows + 1) / 2;
    let terms = columns * (rows + 2) / 3;
    terms + 2 * (columns + rows + 1) + 2 * rows
}

/// How many searches an invocation can do, if making each polynomial takes this many iterations.
const fn affordable_searches(expansion: usize) -> u32 {
    let (outer_loops, queueing, sieve) = (2, 1, 16);
    let search = outer_loops + queueing + sieve + Arithmetic::WGSL.steps as usize + NEWTON_STEPS;
    ((ITERATION_LIMIT - 1) / (expansion + search)) as u32
}

/// The noise of a coefficient along a ray is this times the magnitudes that made it, and
/// [`search_gain`] times its own. `docs/error-bound.md` counts each part.
fn restriction_gain(n: usize, scheme: &Scheme, pass: Pass) -> f64 {
    let (coefficient, line) = (2, 2 * n);
    let roundings = coefficient + line + restriction_roundings(scheme, pass);
    match pass {
        Pass::First => Arithmetic::WGSL.gamma(roundings),
        Pass::Second => Arithmetic::WGSL_TWOFOLD.gamma(roundings),
    }
}

/// The most that a term meets in `along`.
pub(super) fn restriction_roundings(scheme: &Scheme, pass: Pass) -> usize {
    let n = scheme.degree;
    let is_even = (scheme.powers.as_flattened().iter()).all(|power| power % 2 == 0);
    // At each level of Horner's rule, a sum may have one operand more than at the last.
    let levels = |count: usize, least: usize| (least..least + count).sum();
    match pass {
        Pass::First if is_even => levels(n / 2 + 1, 8),
        Pass::First if *scheme == Scheme::dense(n as u8) => levels(n + 1, 5),
        Pass::First => levels(n + 1, 7),
        // Twofold operations are pinned, so they happen as written. A square takes one more than
        // its two factors would.
        Pass::Second => 2 * scheme.roundings_at_a_point() + n / 2,
    }
}

fn search_gain(n: usize) -> f64 {
    // Where a sum may be regrouped, a term can meet one rounding for each of the others.
    let (shift, scaling, conversion) = ((n + 1) * (n + 4) / 2, n, n + 6);
    let (dropped_tail, comparison) = (2, 2);
    Arithmetic::WGSL.gamma(shift + scaling + conversion + dropped_tail + comparison)
}

fn declare<const N: usize>(constants: [(&str, String); N]) -> String {
    (constants.map(|(name, value)| format!("const {name} = {value};\n"))).concat()
}

fn is_unrolled(scheme: &Scheme) -> bool {
    straight_line::products(scheme) <= MOST_UNROLLED_PRODUCTS
}

/// Text that WGSL reads back as exactly this number, whether by way of `f64` or not.
fn literal(x: f32) -> String {
    format!("{:e}f", f64::from(x))
}

fn row(row_type: &str, entries: &[Rounded]) -> String {
    let entries = Vec::from_iter(entries.iter().map(|entry| literal(entry.single)));
    format!("{row_type}({})", entries.join(", "))
}

fn matrix<'a>(row_type: &str, rows: impl Iterator<Item = &'a [Rounded]>) -> String {
    let rows = Vec::from_iter(rows.map(|entries| row(row_type, entries)));
    format!("array({})", rows.join(", "))
}
