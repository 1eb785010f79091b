//! The text of each kernel: files from `shaders/`, and the constants that they need.
//!
//! Two passes are written for a set of terms, and one for a degree. Coefficients stay in buffers, so
//! surfaces share those kernels too.

use std::fmt::Display;
use std::sync::Arc;

use super::flatten::flatten;
use super::straight_line::{Function, Roundings};
use super::unroll::unroll;
use super::{layout, looped, program, straight_line};
use crate::cast::camera::polynomial::lead;
use crate::float::{Arithmetic, Rounded, power_of_two};
use crate::roots::{
    FIRST_WIDTH, GROWTH, LEAST_RADII, NEWTON_STEPS, NORMAL_DEGREE_LIMIT, PATIENCE, SHRINKAGE,
    Tables, folded_terms,
};
use crate::surface::HornerPlan;

macro_rules! shaders {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl")), "\n"),*)
    };
}

/// The highest degree that a device takes. Beyond it, `f32` would decide next to nothing.
pub(super) const DEGREE_LIMIT: usize = 20;

/// A surface's scale, and a ray's speed in its frame and in the world, have exponents within this.
pub(super) const SCALE_LIMIT: i32 = 48;

/// In a surface's frame, no ray starts further away.
pub(super) const FURTHEST: f64 = power_of_two(26);

/// The most products that are written out one by one. More would take too long to compile.
const MOST_UNROLLED_PRODUCTS: usize = 1500;

/// The same for the second pass, where each takes ten times the code. Written out, a dodecic's takes
/// NVIDIA's compiler half a minute.
const MOST_UNROLLED_DOUBLE_FLOAT_PRODUCTS: usize = 300;

/// The most polynomials that one pass expands and searches for one ray.
pub(super) const EXPANSIONS: usize = 24;

/// Mesa's software Vulkan silently ends an invocation's loops after 65,535 iterations in all, and a
/// polynomial that was cut short would be searched as if it were whole.
pub(super) const ITERATION_LIMIT: usize = 65_000;

/// Those of one search of a polynomial, or one step of Newton's method, apart from making it.
pub(super) const SEARCH_ITERATIONS: usize = Arithmetic::WGSL.steps as usize + NEWTON_STEPS + 96;

const _: () = assert!(
    EXPANSIONS * (looped::most_iterations(DEGREE_LIMIT) + SEARCH_ITERATIONS) <= ITERATION_LIMIT
);

/// Above this degree, a ray's first root is mostly near its start, and no exclusion test pays.
const SIFTED_DEGREE_LIMIT: usize = 12;

/// How many more roundings that test can take than a search's noise allows for, at any degree.
const SIEVE_GAIN: f64 = 1.25;

/// Three times the CPU's, since a compiler may multiply out de Casteljau's algorithm.
const STRIP_ROUNDINGS: f64 = 72.0;

/// What the floating-point passes of a surface are written for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Terms {
    pub plan: Arc<HornerPlan>,
    /// Whether its rays go on to infinity.
    pub has_tails: bool,
}

impl Terms {
    /// These terms, or if they are too many to write out, all of their degree.
    pub(super) fn fitted(plan: &HornerPlan, has_tails: bool) -> Self {
        let plan = Arc::new(match is_unrolled(plan, false) {
            true => plan.clone(),
            false => HornerPlan::dense(plan.degree as u8),
        });
        Self { plan, has_tails }
    }

    /// The plans whose coefficients are stored for code that is written out: the polynomial's, and
    /// that of its derivative along each axis.
    pub(super) fn unrolled(&self) -> Vec<(Option<usize>, HornerPlan)> {
        let derivative = |axis| (Some(axis), straight_line::derivative(&self.plan, axis));
        let own = || (None, HornerPlan::clone(&self.plan));
        match is_unrolled(&self.plan, false) {
            true => vec![own(), derivative(0), derivative(1), derivative(2)],
            false => Vec::new(),
        }
    }

    /// What follows those, if a pass has loops.
    pub(super) fn loop_table(&self) -> Vec<looped::Entry> {
        match is_unrolled(&self.plan, true) {
            true => Vec::new(),
            false => looped::table(&self.plan),
        }
    }

    /// About the most operations that the passes can spend on one ray.
    pub(super) fn worst_cost(&self) -> usize {
        let (plan, length) = (&self.plan, self.plan.degree + 1);
        let products = match is_unrolled(plan, true) {
            true => straight_line::products(plan),
            false => length * self.loop_table().len(),
        };
        // A product takes some 50 in the second pass, and 150 in the third.
        EXPANSIONS * 200 * (products + length * length)
    }

    /// Only even degrees have a third pass, so that it has mostly been compiled before.
    pub(super) fn third_pass(&self) -> Kernel {
        Kernel::ThirdPass {
            degree: self.plan.degree.next_multiple_of(2).max(4),
            has_tails: self.has_tails,
        }
    }
}

/// Each has a file of its name in `shaders/`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kernel {
    TilePrepass(Terms),
    TileQueue,
    /// For the rays of one source.
    FirstPass(Terms, u32),
    SecondPass(Terms),
    ThirdPass {
        degree: usize,
        has_tails: bool,
    },
    Refine,
    Survey,
    Dispatch,
    Stamp,
    Arrive,
    Scatter,
    Shade {
        is_surfer: bool,
    },
    Resolve {
        /// Whether each pixel has just the sample at its centre.
        are_centres: bool,
        is_traced: bool,
        is_surfer: bool,
    },
    Edges,
    Pack,
    Export,
    Gather,
    Patch,
    /// For the rays of one source.
    Cast(Build, u32),
    Track(Build),
    Rows,
}

/// What the kernels for a world are written for. Most worlds share one of a few.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Build {
    /// One of [`Build::DEGREES`]: that of the forms which have no closed form of their own, at least.
    pub degree: usize,
    /// Whether it is a model, whose universes lie in each other.
    pub is_nested: bool,
}

impl Build {
    pub(super) const DEGREES: [usize; 5] = [0, 2, 4, 8, DEGREE_LIMIT];

    /// The most frames of a ray in a model.
    const DEPTHS: usize = 12;

    fn constants(self, is_tracking: bool) -> String {
        let switches = [
            ("HAS_GENERAL", self.degree > 0),
            ("IS_TRACKING", is_tracking),
            ("IS_STEPPING", is_tracking || self.is_nested),
        ];
        declare([("DEPTHS", if self.is_nested { Self::DEPTHS } else { 1 })])
            + &declare([("GRAIN_REACH", literal(crate::world::REACH))])
            + &declare(switches)
            + &flatten(shaders!("numbers/wide"))
    }
}

const RAYS: &str = shaders!("view", "trace/rays", "trace/line", "trace/answers");
const SURFACE: &str = shaders!("trace/surface");
const CLIPPING: &str = shaders!(
    "roots/quadclip",
    "roots/exclusion",
    "roots/narrow",
    "trace/span",
    "trace/restrict"
);
const SEARCH: &str = shaders!("roots/departure", "trace/search");
const FIXED_POINT: &str = shaders!("numbers/fixed_point", "trace/program");
const JET: &str = shaders!("trace/jet", "trace/fixed_jet");
const SCENE: &str = shaders!("picture/scene", "picture/lighting", "picture/interaction");
const MARKS: &str = shaders!("picture/marks");
const TALLY: &str = shaders!("tally");
const WALK: &str = shaders!(
    "world/numbers",
    "world/time",
    "world/roots",
    "world/cells",
    "world/lattice",
    "world/steps",
    "world/start"
);

impl Kernel {
    pub(super) fn wgsl(&self) -> String {
        let is_double_float = matches!(self, Self::SecondPass(_));
        let floating = self
            .terms()
            .map(|terms| floating(&terms.plan, is_double_float));
        let floating = floating.unwrap_or_default();
        let wide = match self {
            Self::Cast(build, _) => build.constants(false),
            Self::Track(build) => build.constants(true),
            _ => String::new(),
        };
        #[rustfmt::skip]
        let files: &[&str] = match self {
            Self::TilePrepass(_) => &[SURFACE, CLIPPING, &floating, shaders!("trace/tile_prepass")],
            Self::TileQueue => &[shaders!("trace/tile_queue")],
            Self::FirstPass(..) => &[SURFACE, CLIPPING, &floating, SEARCH, shaders!("trace/first_pass")],
            Self::SecondPass(_) => &[SURFACE, CLIPPING, &floating, SEARCH, shaders!("trace/second_pass", "trace/resume")],
            Self::ThirdPass { .. } => &[SURFACE, CLIPPING, FIXED_POINT, SEARCH, shaders!("trace/third_pass", "trace/resume")],
            Self::Refine => &[SURFACE, FIXED_POINT, JET, shaders!("trace/refine")],
            Self::Survey => &[SURFACE, FIXED_POINT, JET, shaders!("trace/survey")],
            Self::Dispatch => &[shaders!("dispatch")],
            Self::Stamp => &[shaders!("stamp")],
            Self::Arrive => &[SCENE, shaders!("picture/arrive")],
            Self::Scatter => &[SCENE, shaders!("picture/scatter")],
            Self::Shade { .. } => &[SCENE, shaders!("picture/shade")],
            Self::Resolve { .. } => &[SCENE, MARKS, TALLY, shaders!("picture/resolve")],
            Self::Edges => &[SCENE, MARKS, shaders!("picture/edges")],
            Self::Pack => &[SCENE, shaders!("picture/pack")],
            Self::Export => &[shaders!("buffers/export")],
            Self::Gather => &[TALLY, shaders!("buffers/gather")],
            Self::Patch => &[shaders!("buffers/patch")],
            Self::Cast(..) => &[&wide, WALK, shaders!("world/cast")],
            Self::Track(_) => &[&wide, WALK, shaders!("world/track")],
            Self::Rows => &[shaders!("world/rows")],
        };
        let numbers = flatten(match is_double_float {
            true => shaders!("numbers/pin", "numbers/double_float", "numbers/precise"),
            false => shaders!("numbers/pin", "numbers/double_float", "numbers/plain"),
        });
        let degree = self.degree();
        let bounds = [
            ("DEGREE", degree),
            ("TERMS", degree + 1),
            ("HALF_TERMS", degree / 2 + 1),
            ("FOLDED_TERMS", folded_terms(degree)),
            ("DIGITS", program::DIGITS),
            ("HIT_WORDS", size_of::<layout::Hit>() / 4),
        ];
        let mut text = declare(bounds) + &self.constants() + &self.search_constants();
        text.extend(
            [shaders!("common"), &numbers, RAYS]
                .iter()
                .chain(files)
                .copied(),
        );
        unroll(&text, &bounds.map(|(name, bound)| (name, bound as i32)))
    }

    fn terms(&self) -> Option<&Terms> {
        match self {
            Self::TilePrepass(terms) | Self::FirstPass(terms, _) | Self::SecondPass(terms) => {
                Some(terms)
            }
            _ => None,
        }
    }

    /// The highest that it takes. Clipping needs a parabola, so lower degrees are padded.
    fn degree(&self) -> usize {
        match (self, self.terms()) {
            (_, Some(terms)) => terms.plan.degree.max(2),
            (Self::ThirdPass { degree, .. }, _) => *degree,
            (Self::Cast(build, _) | Self::Track(build), _) => build.degree.max(2),
            _ => DEGREE_LIMIT,
        }
    }

    fn constants(&self) -> String {
        let arithmetic = Arithmetic::WGSL;
        let reals = [
            ("UNIT", arithmetic.unit),
            ("LATTICE", arithmetic.lattice),
            ("UNDERFLOW", arithmetic.underflow),
            ("DOUBLE_FLOAT_UNIT", Arithmetic::WGSL_DOUBLE_FLOAT.unit),
            ("FIXED_UNIT", program::UNIT),
            ("FIXED_GAIN", program::GAIN),
            ("LINE_ROUNDINGS", 12.0),
            ("FURTHEST", FURTHEST),
            ("FINE_NORMAL", power_of_two(-23)),
            ("COARSE_NORMAL", power_of_two(-8)),
        ];
        let (unrolled, looped) = self.terms().map_or((1, 0), |terms| {
            let plans = terms.unrolled().into_iter();
            let unrolled = plans.map(|(_, plan)| plan.powers.len()).sum();
            (unrolled, terms.loop_table().len())
        });
        let source = match self {
            Self::FirstPass(_, source) | Self::Cast(_, source) => format!("{source}u"),
            Self::Track(_) => "DOUBLES".into(),
            Self::TilePrepass(_) | Self::Resolve { .. } => "CAMERA".into(),
            _ => "job.source".into(),
        };
        let switches = match *self {
            Self::Resolve {
                are_centres,
                is_traced,
                is_surfer,
            } => [are_centres, is_traced, is_surfer],
            Self::Shade { is_surfer } => [false, true, is_surfer],
            _ => [false, true, false],
        };
        let codes = layout::CODES.iter();
        declare(codes.map(|(name, code)| (name, format!("{code}u"))))
            + &declare(reals.map(|(name, value)| (name, literal(value))))
            + &declare([("SCALE_LIMIT", SCALE_LIMIT)])
            + &declare([
                ("LOOP_TABLE", unrolled),
                ("PAIRS", (unrolled + looped).div_ceil(2)),
            ])
            + &declare(
                ["ARE_CENTRES", "IS_TRACED", "IS_SURFER"]
                    .into_iter()
                    .zip(switches),
            )
            + &format!("fn source() -> u32 {{ return {source}; }}\n")
    }

    /// Those of the kernels that clip.
    fn search_constants(&self) -> String {
        let (pass, has_tails) = match self {
            Self::TilePrepass(terms) | Self::FirstPass(terms, _) => (1, terms.has_tails),
            Self::SecondPass(terms) => (2, terms.has_tails),
            Self::ThirdPass { has_tails, .. } => (3, *has_tails),
            _ => return String::new(),
        };
        let (degree, arithmetic) = (self.degree(), Arithmetic::WGSL);
        let is_prepass = matches!(self, Self::TilePrepass(_));
        let sifts = pass == 1 && degree <= SIFTED_DEGREE_LIMIT;
        let integers = [
            ("PASS", pass),
            ("STEPS", arithmetic.steps as usize),
            ("NEWTON_STEPS", NEWTON_STEPS),
            ("EXPANSIONS", EXPANSIONS),
        ];
        let reals = [
            ("LARGEST_MONOMIAL", power_of_two(arithmetic.headroom_bits)),
            ("REACH", arithmetic.reach(degree)),
            ("SEARCH_GAIN", search_gain(degree)),
            ("SIEVE_GAIN", SIEVE_GAIN),
            ("STRIP_ROUNDINGS", STRIP_ROUNDINGS),
            ("FIRST_LEAD", lead(degree) / arithmetic.lattice),
            ("FIRST_WIDTH", FIRST_WIDTH),
            ("GROWTH", GROWTH),
            ("SHRINKAGE", SHRINKAGE),
            // Most sifted rays need one step, and would wait for one that the next pass can take.
            ("PATIENCE", if sifts { 0.0 } else { PATIENCE }),
        ];
        let tables = Tables::of(degree);
        let triples = |rows: &[[Rounded; 3]]| matrix("vec3", rows.iter().map(|row| &row[..]));
        let arrays = [
            ("LEAST_RADII", row("array", &LEAST_RADII.map(Rounded::from))),
            (
                "FROM_POWERS",
                matrix("array", tables.from_powers.chunks(degree + 1)),
            ),
            ("REDUCTION", triples(&tables.reduction)),
            ("RAISING", triples(&tables.raising)),
        ];
        let switches = [
            ("SIFTS", sifts),
            ("SHUNS_SUBNORMALS", degree > NORMAL_DEGREE_LIMIT),
            ("IS_PREPASS", is_prepass),
            ("HAS_TAILS", has_tails),
        ];
        declare(integers)
            + &declare(reals.map(|(name, value)| (name, literal(value))))
            + &declare(arrays)
            + &declare(switches)
    }
}

/// The part of a pass that is made for a set of terms.
fn floating(plan: &HornerPlan, is_double_float: bool) -> String {
    let n = plan.degree.max(2);
    let along = match is_unrolled(plan, is_double_float) {
        true => straight_line::along(plan, n),
        // Each level of Horner's rule takes a product, and a sum of up to six operands.
        false => Function {
            text: shaders!("trace/looped").into(),
            roundings: Roundings {
                plain: 6 * (n + 1),
                double_float: 3 * (n + 1),
            },
        },
    };
    let jet = match is_unrolled(plan, false) {
        true => straight_line::value_and_gradient(plan),
        false => Function {
            text: shaders!("trace/no_gradient").into(),
            roundings: along.roundings,
        },
    };
    // An error, relative to the magnitudes that made a result. `docs/error-bound.md` counts each part.
    let gain = |function: &Function| {
        let (coefficient, line, own) = (2, 2 * n, function.roundings);
        literal(match is_double_float {
            true => Arithmetic::WGSL_DOUBLE_FLOAT.gamma(coefficient + line + own.double_float),
            false => Arithmetic::WGSL.gamma(coefficient + line + own.plain),
        })
    };
    let gains = declare([("RESTRICTION_GAIN", gain(&along)), ("JET_GAIN", gain(&jet))]);
    gains + &along.text + &jet.text + shaders!("trace/jet", "trace/floating")
}

/// The noise that a search adds to a coefficient, relative to that coefficient.
fn search_gain(n: usize) -> f64 {
    // Where a sum may be regrouped, a term can meet one rounding for each of the others. The shift's
    // count also covers multiplying it out between its pins.
    let (shift, scaling, conversion) = ((n + 1) * (n + 4) / 2, n, n + 6);
    let (dropped_tail, comparison) = (2, 2);
    Arithmetic::WGSL.gamma(shift + scaling + conversion + dropped_tail + comparison)
}

fn is_unrolled(plan: &HornerPlan, is_double_float: bool) -> bool {
    let most = match is_double_float {
        true => MOST_UNROLLED_DOUBLE_FLOAT_PRODUCTS,
        false => MOST_UNROLLED_PRODUCTS,
    };
    straight_line::products(plan) <= most
}

fn declare(constants: impl IntoIterator<Item = (impl Display, impl Display)>) -> String {
    let line = |(name, value)| format!("const {name} = {value};\n");
    constants.into_iter().map(line).collect()
}

/// Text that WGSL reads back as exactly the nearest `f32`, whether by way of `f64` or not.
fn literal(x: f64) -> String {
    format!("{:e}f", f64::from(x as f32))
}

fn row(row_type: &str, entries: &[Rounded]) -> String {
    let entries = Vec::from_iter(entries.iter().map(|entry| literal(entry.double)));
    format!("{row_type}({})", entries.join(", "))
}

fn matrix<'a>(row_type: &str, rows: impl Iterator<Item = &'a [Rounded]>) -> String {
    let rows = Vec::from_iter(rows.map(|entries| row(row_type, entries)));
    format!("array({})", rows.join(", "))
}
