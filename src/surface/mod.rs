//! A formula made ready for rays: square-free, moved and scaled exactly, then rounded.

mod bounds;
mod critical;
mod dense;
mod family;
pub(crate) mod features;
mod horner_plan;
mod hull;
mod prepared;
pub(crate) mod ranges;
mod reach;
mod rounded;
mod section;

use std::fmt;
use std::sync::{Arc, OnceLock};

use dashu_ratio::RBig;
use glam::DVec3;

pub use bounds::{Bounds, ExactBounds};
pub(crate) use dense::{Dense, Support};
pub(crate) use horner_plan::HornerPlan;
pub(crate) use prepared::{Extent, Interior, LENGTH_BITS, PreparedSurface, Region};
pub(crate) use reach::Reach;
pub(crate) use rounded::RoundedPolynomial;

use self::family::Family;
use crate::algebra::{self, Constant, Trivariate};
use crate::{Error, formula};

/// The real zeros of a polynomial in `x`, `y` and `z`, perhaps cut to some [`Bounds`].
///
/// The coefficients are exact real algebraic numbers, and repeated factors are removed. The polynomials that
/// rays need are built at the first query and shared by clones, so make a surface once and reuse
/// it.
#[derive(Clone)]
pub struct Surface {
    polynomial: Arc<Trivariate>,
    has_rounded_constants: bool,
    /// If it was made from a formula that uses parameters.
    family: Option<Arc<Family>>,
    bounds: Option<ExactBounds>,
    prepared: Arc<OnceLock<Option<Arc<PreparedSurface>>>>,
}

impl Surface {
    /// The surface `formula = 0`, or `lhs = rhs`. A number means what it spells: `0.1` is 1/10.
    ///
    /// # Errors
    /// If the formula is not a polynomial, is zero, or is past a limit.
    pub fn new(formula: &str) -> Result<Self, Error> {
        Self::with_parameters(formula, &[])
    }

    /// The surface of a formula with named parameters, each given as a constant formula.
    ///
    /// ```
    /// let parameters = [("R", "1"), ("r", "2/5")];
    /// let formula = "(x^2 + y^2 + z^2 + R^2 - r^2)^2 = 4 R^2 (x^2 + y^2)";
    /// assert_eq!(quadray::Surface::with_parameters(formula, &parameters)?.degree(), 4);
    /// # Ok::<(), quadray::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Surface::new`], and if a parameter is missing or is not a constant.
    pub fn with_parameters(formula: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        Ok(Self::read(formula, parameters)?.0)
    }

    /// The surface on which the terms `([i, j, k], c)`, each `c * x^i * y^j * z^k`, sum to zero.
    /// Each `c` is taken exactly as the `f64` that it is.
    ///
    /// ```
    /// let terms = [([2, 0, 0], 1.0), ([0, 2, 0], 1.0), ([0, 0, 1], -1.0)];
    /// assert_eq!(quadray::Surface::from_coefficients(terms)?.degree(), 2);
    /// # Ok::<(), quadray::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coefficient is not finite, the sum is zero, or a term's degree is over 128.
    pub fn from_coefficients(
        terms: impl IntoIterator<Item = ([u32; 3], f64)>,
    ) -> Result<Self, Error> {
        let mut exact = Vec::new();
        for (powers, coefficient) in terms.into_iter().filter(|term| term.1 != 0.0) {
            let degree: u64 = powers.iter().map(|&power| u64::from(power)).sum();
            if !coefficient.is_finite() {
                let cause = format!("the term {powers:?} has the coefficient {coefficient}");
                return Err(Error::Coefficients(cause));
            } else if degree > formula::MAX_DEGREE as u64 {
                let limit = formula::MAX_DEGREE;
                let cause = format!("degree {degree} is over the limit of {limit}");
                return Err(Error::Coefficients(cause));
            }
            exact.push((powers.map(|p| p as usize), algebra::exact(coefficient)));
        }
        let polynomial = Trivariate::from_rational_terms(exact);
        if polynomial.is_zero() {
            let cause = "the polynomial is zero, so every point would be on the surface";
            return Err(Error::Coefficients(cause.into()));
        }
        Ok(Self::of(polynomial.square_free_part()))
    }

    /// With what else was learnt from the formula.
    pub(crate) fn read(
        text: &str,
        parameters: &[(&str, &str)],
    ) -> Result<(Self, formula::Formula), Error> {
        let (square_free, formula) = formula::read_square_free(text, parameters)?;
        let varies = !formula.used_parameters.is_empty();
        let surface = Self {
            has_rounded_constants: formula.has_rounded_constants,
            family: varies.then(|| Arc::new(Family::new(text, parameters))),
            ..Self::of(square_free)
        };
        Ok((surface, formula))
    }

    fn of(square_free: Trivariate) -> Self {
        Self {
            polynomial: Arc::new(square_free),
            has_rounded_constants: false,
            family: None,
            bounds: None,
            prepared: Arc::default(),
        }
    }

    /// The same polynomial, cut to `bounds` in place of any that it had.
    ///
    /// # Errors
    /// If the bounds are empty or not finite.
    pub fn within(&self, bounds: Bounds) -> Result<Self, Error> {
        Ok(self.within_exactly(bounds.try_into()?))
    }

    /// As [`Surface::within`], for bounds whose numbers need not be those of an `f64`.
    #[must_use]
    pub fn within_exactly(&self, bounds: ExactBounds) -> Self {
        Self {
            bounds: Some(bounds),
            prepared: Arc::default(),
            ..self.clone()
        }
    }

    /// The bounds, if there are any, with each number rounded to the nearest `f64`.
    pub fn bounds(&self) -> Option<Bounds> {
        self.exact_bounds().map(ExactBounds::rounded)
    }

    /// The bounds as they were given.
    pub fn exact_bounds(&self) -> Option<&ExactBounds> {
        self.bounds.as_ref()
    }

    /// The degree, once repeated factors are removed.
    pub fn degree(&self) -> usize {
        self.polynomial.degree()
    }

    pub(crate) fn polynomial(&self) -> &Trivariate {
        &self.polynomial
    }

    /// Whether a constant was rounded to its nearest `f64`: a transcendental one such as `pi`, or
    /// algebraic ones past a limit. Every answer is then for the rounded surface.
    pub fn has_rounded_constants(&self) -> bool {
        self.has_rounded_constants
    }

    /// What floating point works with; `None` if the surface is beyond its range.
    pub(crate) fn prepared(&self) -> Option<&Arc<PreparedSurface>> {
        let place = || {
            // A sphere loses nothing to its own ball, but every root would be a tie with it.
            let cut = self.bounds().filter(|_| !self.is_its_own_boundary());
            PreparedSurface::new(&self.polynomial, cut.as_ref(), self.family.clone()).map(Arc::new)
        };
        self.prepared.get_or_init(place).as_ref()
    }

    /// A fairly tight box round the surface within its bounds; `None` if it is empty, or was not
    /// shown to be bounded.
    pub(crate) fn enclosure(&self) -> Option<[DVec3; 2]> {
        self.prepared()?.enclosure()
    }

    /// An estimate of the centre and radius of the region where the surface's features lie.
    pub(crate) fn core(&self) -> (DVec3, f64) {
        features::estimate(&self.polynomial)
    }

    /// A distance from `point` within which the surface has no point, as far as rounding can tell.
    pub(crate) fn clearance(&self, point: DVec3) -> f64 {
        match self.bounds() {
            Some(bounds) => bounds.distance(point),
            None => features::clearance(&self.polynomial, point),
        }
    }

    /// A point near the surface at which some function is above 0, and about as high as it gets.
    /// `highest` gives its greatest value on a box. The surface must have an enclosure.
    pub(crate) fn outlier(&self, highest: impl Fn([DVec3; 2]) -> f64) -> Option<DVec3> {
        let bounds = self.bounds();
        hull::outlier(
            &self.polynomial,
            bounds.as_ref(),
            self.enclosure()?,
            highest,
        )
    }

    fn is_its_own_boundary(&self) -> bool {
        let numbers = Vec::from_iter(self.bounds.iter().flat_map(ExactBounds::values));
        let (&[x, y, z, radius], 2) = (&numbers[..], self.degree()) else {
            return false;
        };
        // Irrational ones may be of another field than the polynomial.
        let [Some(x), Some(y), Some(z), Some(square)] =
            [x, y, z, &(radius * radius)].map(Constant::to_rational)
        else {
            return false;
        };
        let sphere = |sign: i8| {
            let mut terms = vec![([0; 3], -&square)];
            for (axis, center) in [&x, &y, &z].into_iter().enumerate() {
                let powers = |power| [0, 1, 2].map(|other| if other == axis { power } else { 0 });
                terms.push((powers(2), RBig::ONE));
                terms.push((powers(1), RBig::from(-2) * center));
                terms.push((powers(0), center.sqr()));
            }
            let signed = |(powers, coefficient)| (powers, RBig::from(sign) * coefficient);
            Trivariate::from_rational_terms(terms.into_iter().map::<(_, RBig), _>(signed))
        };
        [1, -1].map(sphere).contains(&self.polynomial)
    }
}

/// Lets one surface stand wherever a query takes several.
impl AsRef<[Self]> for Surface {
    fn as_ref(&self) -> &[Self] {
        std::slice::from_ref(self)
    }
}

impl fmt::Debug for Surface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Surface"))
            .field("degree", &self.degree())
            .field("bounds", &self.bounds())
            .finish_non_exhaustive()
    }
}
