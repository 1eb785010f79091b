//! A cube about an exact singular point in which there is no other.
//!
//! If the point is isolated over the complex numbers, then for some order `k`, each monomial of degree
//! `k` is a combination of the polynomial and its derivatives, but for terms of higher degree. Gauss's
//! elimination on their multiples (Macaulay's matrix) finds those combinations. At another singular point
//! they vanish, so its greatest coordinate to the power `k` is no more than those higher terms. Near
//! enough, that cannot be.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use dashu_int::IBig;

use crate::algebra::{Ball, Constant, Dyadic, Halt, Trivariate, Watch, work_of};

/// The binary logarithms of the half widths that are tried. In the last, a point that is rounded to
/// `f64` is still near the centre.
const SCALES: RangeInclusive<isize> = -40..=-2;

/// A singular point `A_k` has the order `k`.
const GREATEST_ORDER: usize = 16;

/// Those of the terms that are not held exactly.
const BITS: usize = 192;

/// Its degree, and its exponents.
type Monomial = (usize, [usize; 3]);

/// A polynomial that vanishes at every singular point.
#[derive(Default)]
struct Row {
    /// Those up to the order, none of them zero.
    terms: BTreeMap<Monomial, Constant>,
    higher: BTreeMap<Monomial, Ball>,
}

/// The binary logarithm of such a cube's half width, for a point at the origin. `None` if it is a node,
/// is not isolated over the complex numbers, or is past the greatest order.
pub(super) fn isolating_scale(f: &Trivariate, watch: Watch) -> Result<Option<isize>, Halt> {
    let equations = Vec::from_iter((0..3).map(|axis| f.derivative(axis)).chain([f.clone()]));
    for order in 1..=GREATEST_ORDER {
        let Some(pivots) = eliminate(&equations, order, watch)? else {
            continue;
        };
        // Each pivot's other terms are led by later ones.
        let mut solved = BTreeMap::new();
        for (monomial, mut row) in pivots.into_iter().rev() {
            for (other, c) in std::mem::take(&mut row.terms) {
                row.add(&-&c, &solved[&other], watch)?;
            }
            solved.insert(monomial, row);
        }
        solved.retain(|(_, exponents), _| exponents.contains(&order));
        let suffices = |&scale: &isize| {
            let size = |(&(degree, _), c): (&Monomial, &Ball)| {
                let [lo, hi] = c.ends();
                lo.abs()
                    .max(hi.abs())
                    .scaled(scale * (degree - order) as isize)
            };
            (solved.values())
                .all(|row| row.higher.iter().map(size).sum::<Dyadic>() < Dyadic::whole(1))
        };
        return Ok(SCALES.rev().find(suffices).filter(|_| order > 1));
    }
    Ok(None)
}

/// Each monomial of the order in turn, with what must be added to it for a row. `None` if one has none.
fn eliminate(
    equations: &[Trivariate],
    order: usize,
    watch: Watch,
) -> Result<Option<Vec<(Monomial, Row)>>, Halt> {
    let mut rows = BTreeMap::<Monomial, Vec<Row>>::new();
    let file = |rows: &mut BTreeMap<_, Vec<_>>, row: Row| {
        if let Some((&leading, _)) = row.terms.first_key_value() {
            rows.entry(leading).or_default().push(row);
        }
    };
    for (equation, degree) in equations
        .iter()
        .flat_map(|p| (0..order).map(move |k| (p, k)))
    {
        watch.spend(work_of([
            equation.terms().count(),
            1000 + 200 * (degree + 1).pow(2),
        ]))?;
        let row = Row::new(equation, order - degree);
        monomials(degree).for_each(|factor| file(&mut rows, row.times(factor)));
    }

    let mut pivots = Vec::new();
    while let Some((monomial, mut led)) = rows.pop_first() {
        let best = (0..led.len()).min_by_key(|&index| led[index].growth());
        let mut pivot = led.swap_remove(best.expect("a row was filed"));
        let (leading, mut scaled) = (pivot.take_leading(), Row::default());
        pay_for(&leading, &leading, 4 * field_degree(&leading), watch)?;
        scaled.add(&leading.reciprocal(), &pivot, watch)?;
        for mut row in led {
            let factor = -&row.take_leading();
            row.add(&factor, &scaled, watch)?;
            file(&mut rows, row);
        }
        pivots.extend((monomial.0 == order).then_some((monomial, scaled)));
    }
    Ok((pivots.len() == monomials(order).count()).then_some(pivots))
}

impl Row {
    fn new(p: &Trivariate, order: usize) -> Self {
        let mut row = Self::default();
        for (exponents, c) in p.terms() {
            match exponents.iter().sum() {
                degree if degree > order => drop(
                    row.higher
                        .insert((degree, exponents), Ball::around(c, BITS)),
                ),
                degree => drop(
                    row.terms
                        .insert((degree, exponents), Constant::whole(c.clone())),
                ),
            }
        }
        row
    }

    /// Its order rises by the factor's degree.
    fn times(&self, (degree, factor): Monomial) -> Self {
        let raised = |&(own, exponents): &Monomial| {
            (own + degree, [0, 1, 2].map(|a| exponents[a] + factor[a]))
        };
        Self {
            terms: (self.terms.iter().map(|(m, c)| (raised(m), c.clone()))).collect(),
            higher: (self.higher.iter().map(|(m, c)| (raised(m), c.clone()))).collect(),
        }
    }

    /// About the binary logarithm of its greatest coefficient over its leading one.
    fn growth(&self) -> Option<isize> {
        let mut sizes = self.terms.values().map(|c| enclosure(c, 8).magnitude());
        let leading = sizes.next()??;
        Some(
            sizes
                .chain(self.higher.values().map(Ball::magnitude))
                .max()??
                - leading,
        )
    }

    fn take_leading(&mut self) -> Constant {
        self.terms.pop_first().expect("a row that was filed").1
    }

    fn add(&mut self, factor: &Constant, other: &Self, watch: Watch) -> Result<(), Halt> {
        for (monomial, c) in &other.terms {
            pay_for(factor, c, 1, watch)?;
            let own = self.terms.remove(monomial).unwrap_or(Constant::whole(0));
            let sum = &own + &(factor * c);
            self.terms
                .extend((!sum.is_zero()).then_some((*monomial, sum)));
        }
        watch.spend(500 * other.higher.len())?;
        let factor = enclosure(factor, BITS);
        for (monomial, c) in &other.higher {
            let own = self.higher.entry(*monomial).or_insert(IBig::ZERO.into());
            *own = &*own + &(&factor * c);
        }
        Ok(())
    }
}

fn monomials(degree: usize) -> impl Iterator<Item = Monomial> {
    (0..=degree).flat_map(move |i| (0..=degree - i).map(move |j| (degree, [i, j, degree - i - j])))
}

fn enclosure(number: &Constant, bits: usize) -> Ball {
    let reciprocal = Ball::around(&number.denominator().clone().into(), bits).reciprocal(bits);
    &Ball::around(number.numerator(), bits) * &reciprocal.expect("a denominator is positive")
}

fn field_degree(number: &Constant) -> usize {
    number.numerator().field().map_or(1, |field| field.degree())
}

/// For some products of two numbers, each brought to lowest terms.
fn pay_for(a: &Constant, b: &Constant, products: usize, watch: Watch) -> Result<(), Halt> {
    let (words, degree) = (
        (a.bit_len() + b.bit_len()) / 64 + 4,
        field_degree(a).max(field_degree(b)),
    );
    let each = work_of([degree * degree + 16, words, words]).saturating_add(1000);
    watch.spend(work_of([products, each]))
}
