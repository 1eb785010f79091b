//! The root finders. Numbers come and go as text, which loses nothing.

use pyo3::prelude::*;
use quadray::Error;
use quadray::toolbox::{CommonRoot, Interval, Method, Polynomial, RootFinder};

use crate::error::choose;
use crate::scene::Parameters;
use crate::wait;

const METHODS: [(&str, Method); 4] = [
    ("quadclip", Method::Quadclip),
    ("bezclip", Method::Bezclip),
    ("slefe", Method::Slefe),
    ("exact", Method::Exact),
];

#[derive(FromPyObject)]
pub enum Source {
    Formula(String, Parameters),
    /// With whether they are Bernstein coefficients, or else those of powers.
    Coefficients(Vec<String>, bool),
}

impl Source {
    fn read(&self, interval: &Interval) -> Result<Polynomial, Error> {
        match self {
            Self::Formula(formula, parameters) => {
                Polynomial::with_parameters(formula, &parameters.borrowed())
            }
            Self::Coefficients(texts, is_bernstein) => {
                let texts = Vec::from_iter(texts.iter().map(String::as_str));
                match is_bernstein {
                    true => Polynomial::read_bernstein(&texts, interval),
                    false => Polynomial::read_powers(&texts),
                }
            }
        }
    }
}

/// Two decimals rounded outward, and the multiplicity if a root is proven to lie between them.
type Enclosure = (String, String, Option<usize>);

/// The intervals, the steps taken, the interval that was searched, and whether a constant was rounded.
#[pyfunction]
pub fn roots(
    py: Python<'_>,
    polynomial: Source,
    interval: String,
    tolerance: String,
    method: Option<&str>,
) -> PyResult<(Vec<Enclosure>, usize, [String; 2], bool)> {
    let method = (method.map(|name| choose("method", name, &METHODS))).transpose()?;
    wait::for_owned(py, None, move |_| {
        let interval = interval.parse()?;
        let polynomial = polynomial.read(&interval)?;
        let finder = RootFinder::new(interval).tolerance(tolerance.parse()?);
        let roots = (method.into_iter().fold(finder, RootFinder::method)).find(&polynomial)?;
        let enclosures = (roots.decimals().into_iter().zip(roots.multiplicities()))
            .map(|([lo, hi], multiplicity)| (lo, hi, multiplicity));
        Ok((
            enclosures.collect(),
            roots.steps,
            roots.interval().decimals(),
            roots.has_rounded_constants,
        ))
    })
}

/// The fields of a [`CommonRoot`], in their order.
type Nearest = (f64, f64, Vec<f64>, Vec<f64>, usize, bool);

#[pyfunction]
pub fn common_root(
    py: Python<'_>,
    polynomials: Vec<Source>,
    interval: String,
    relative: bool,
) -> PyResult<Nearest> {
    wait::for_owned(py, None, move |_| {
        let interval = interval.parse()?;
        let polynomials = polynomials.iter().map(|source| source.read(&interval));
        let polynomials: Vec<_> = polynomials.collect::<Result<_, _>>()?;
        let nearest = match relative {
            true => CommonRoot::nearest_relative(&polynomials, &interval)?,
            false => CommonRoot::nearest(&polynomials, &interval)?,
        };
        Ok((
            nearest.root,
            nearest.norm,
            nearest.perturbations,
            nearest.relative_perturbations,
            nearest.chebyshev_degree,
            nearest.has_rounded_constants,
        ))
    })
}
