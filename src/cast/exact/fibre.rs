//! A surface along one line, split by the multiplicity of its roots.
//!
//! Section 2 of Berberich, Kerber and Sagraloff reads a fibre's gcd degree and its number of real
//! roots off the Sturm-Habicht sequence. We depart twice. One prime proves most fibres square-free
//! first, at far less cost. And since the sequence's coefficients grow with the degree, long fibres
//! get their gcd modulo primes.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::algebra::{
    Algebraic, AlgebraicLine, Dyadic, Line, RealRoots, SturmHabicht, Trivariate, Univariate,
};

/// The greatest degree for which the Sturm-Habicht sequence is the quicker way, over the integers.
const SHORT: usize = 6;

pub(in crate::cast) enum Fibre {
    /// The line lies in the surface.
    Line,
    /// Each real root of the fibre is a simple root of just one of these.
    Factors(Vec<Factor>),
    /// All the real roots, ascending. Each is simple.
    Roots(Vec<Algebraic>),
}

pub(in crate::cast) struct Factor {
    pub polynomial: Arc<Univariate>,
    pub multiplicity: u32,
}

impl Fibre {
    pub(super) fn new(surface: &Trivariate, line: &Line) -> Self {
        Self::of(surface.along(line).0)
    }

    /// That along a line in a part's own coordinates, and the polynomial's sign before its first root.
    pub(in crate::cast) fn along(f: &Arc<Trivariate>, line: &AlgebraicLine) -> (Self, Ordering) {
        if let Some((first, roots)) = line.simple_roots(f) {
            return (Self::Roots(roots), first);
        }
        let along = line.restrict(f, f.degree());
        let leading = along.term(along.degree()).sign();
        let first = if along.degree().is_multiple_of(2) {
            leading
        } else {
            leading.reverse()
        };
        (Self::of(along), first)
    }

    fn of(mut rest: Univariate) -> Self {
        if rest.is_zero() {
            return Self::Line;
        }
        // Layer `m` has the roots of multiplicity `m` or more, once each (Musser's algorithm).
        let mut layers = Vec::new();
        loop {
            if rest.is_proven_square_free() {
                layers.push(rest);
                break;
            }
            let Some(repeated) = repeated_part(&rest) else {
                break;
            };
            layers.push(rest.divide(&repeated).expect("a gcd divides").primitive());
            if repeated.degree() == 0 {
                break;
            }
            rest = repeated;
        }
        for m in 1..layers.len() {
            layers[m - 1] = layers[m - 1].divide(&layers[m]).expect("the layers nest");
        }
        let factors = layers.into_iter().zip(1..).filter(|(p, _)| p.degree() > 0);
        let factors = factors.map(|(polynomial, multiplicity)| Factor {
            polynomial: Arc::new(polynomial),
            multiplicity,
        });
        Self::Factors(factors.collect())
    }

    /// On a tie, the negative one.
    pub(super) fn root_nearest_zero(&self) -> Option<Algebraic> {
        let (mut ahead, mut behind) = (None, None);
        for mut root in self.simple_roots().iter().cloned() {
            match root.compare_dyadic(&Dyadic::ZERO) {
                Ordering::Less => behind = Some(root.negated()),
                _ => ahead = ahead.or(Some(root)),
            }
        }
        for Factor { polynomial, .. } in self.factors() {
            // Outwards, since a leaving ray starts far nearer to a root than any bound on them all.
            let sides = [Arc::clone(polynomial), polynomial.reflected().into()];
            let first_within = |radius: Dyadic| {
                let first = |p| RealRoots::covering(p, Some(&Dyadic::ZERO), Some(&radius)).next();
                Some(sides.each_ref().map(first)).filter(|roots| roots.iter().any(Option::is_some))
            };
            let firsts = RealRoots::radii(polynomial).find_map(first_within);
            for (least, root) in [&mut ahead, &mut behind]
                .into_iter()
                .zip(firsts.unwrap_or_default())
            {
                let both = least.take().into_iter().chain(root);
                *least = both.reduce(|mut a, mut b| if a.compare(&mut b).is_le() { a } else { b });
            }
        }
        match (ahead, behind) {
            (Some(mut ahead), Some(mut behind)) => Some(if ahead.compare(&mut behind).is_lt() {
                ahead
            } else {
                behind.negated()
            }),
            (ahead, behind) => ahead.or_else(|| Some(behind?.negated())),
        }
    }

    /// All the distinct real roots, ascending, with their multiplicities.
    pub(in crate::cast) fn roots(&self) -> Vec<(Algebraic, u32)> {
        let mut roots = Vec::from_iter(self.simple_roots().iter().map(|root| (root.clone(), 1)));
        for factor in self.factors() {
            for mut root in RealRoots::covering(&factor.polynomial, None, None) {
                let place = roots
                    .iter_mut()
                    .rposition(|(other, _)| other.compare(&mut root).is_lt());
                roots.insert(
                    place.map_or(0, |place| place + 1),
                    (root, factor.multiplicity),
                );
            }
        }
        roots
    }

    pub(super) fn factors(&self) -> &[Factor] {
        match self {
            Self::Factors(factors) => factors,
            _ => &[],
        }
    }

    /// Those that no factor has.
    pub(super) fn simple_roots(&self) -> &[Algebraic] {
        match self {
            Self::Roots(roots) => roots,
            _ => &[],
        }
    }
}

/// The primitive `gcd(p, p')`, unless `p` is seen to have no real root.
fn repeated_part(p: &Univariate) -> Option<Univariate> {
    match p.degree() {
        0 => None,
        1..=SHORT if p.is_rational() => {
            let sequence = SturmHabicht::new(p);
            (sequence.real_roots() > 0).then(|| sequence.into_gcd())
        }
        _ => Some(p.gcd(&p.derivative())),
    }
}
