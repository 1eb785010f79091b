//! Exact changes of coordinates, of lines and of polynomials.

use std::array;
use std::sync::Arc;

use dashu_int::IBig;

use super::coefficient::field_of;
use super::extension::compositum;
use super::{
    Coefficient, Constant, MAX_FIELD_DEGREE, NumberField, Trivariate, Univariate, Watch, exact,
};

pub(crate) type Vector = [Constant; 3];

/// By rows.
pub(crate) type Matrix = [Vector; 3];

/// Where a part is: the point `x` has the coordinates `matrix * (x - center)` in it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Affine {
    /// `None` for the identity.
    pub(crate) matrix: Option<Box<Matrix>>,
    pub(crate) center: Vector,
}

impl Affine {
    /// All the numbers must be of one field.
    pub(crate) fn new(matrix: Matrix, center: Vector) -> Self {
        let matrix = (matrix != identity()).then(|| matrix.into());
        Self { matrix, center }
    }

    pub(crate) fn field(&self) -> Option<&Arc<NumberField>> {
        let entries = self.matrix.iter().flat_map(|matrix| matrix.as_flattened());
        field_of(entries.chain(&self.center).map(Constant::numerator))
    }

    /// With each irrational number rounded.
    pub(crate) fn rounded(&self) -> Self {
        self.mapped(|x| x.rounded().into())
    }

    fn mapped(&self, map: impl Fn(&Constant) -> Constant) -> Self {
        let vector = |vector: &Vector| vector.each_ref().map(&map);
        Self {
            matrix: (self.matrix.as_deref()).map(|matrix| matrix.each_ref().map(vector).into()),
            center: vector(&self.center),
        }
    }

    /// The inverse of the matrix, which takes the part's directions to the world's.
    pub(crate) fn inverse_matrix(&self) -> Matrix {
        let Some(m) = self.matrix.as_deref() else {
            return identity();
        };
        let cofactor = |i: usize, j: usize| {
            let [a, b, c, d] = [i + 1, i + 2, j + 1, j + 2].map(|index| index % 3);
            &(&m[a][c] * &m[b][d]) - &(&m[a][d] * &m[b][c])
        };
        let scale = dot(&m[0], &array::from_fn(|j| cofactor(0, j))).reciprocal();
        array::from_fn(|i| array::from_fn(|j| &cofactor(j, i) * &scale))
    }

    /// This and a polynomial, written over one field; `None` if its degree would be over the limit.
    pub(crate) fn beside(&self, polynomial: &Arc<Trivariate>) -> Option<(Self, Arc<Trivariate>)> {
        let (Some(own), Some(other)) = (self.field(), polynomial.field()) else {
            return Some((self.clone(), Arc::clone(polynomial)));
        };
        if own == other {
            return Some((self.clone(), Arc::clone(polynomial)));
        }
        let (first, second) = compositum(own, other, MAX_FIELD_DEGREE, Watch::NEVER).ok()??;
        let embedded = first.map(|embedding| self.mapped(|x| embedding.constant(x)));
        Some((
            embedded.unwrap_or_else(|| self.clone()),
            second.polynomial(polynomial).into(),
        ))
    }

    /// A positive multiple of a part's polynomial in the world's coordinates. The two must be able to
    /// stand [beside](Self::beside) each other.
    pub(crate) fn placed(&self, polynomial: &Arc<Trivariate>) -> Trivariate {
        let (affine, polynomial) = self.beside(polynomial).expect("a field within the limit");
        let rows = affine.matrix.map_or_else(identity, |matrix| *matrix);
        let row = |row: Vector| {
            let constant = -&dot(&row, &affine.center);
            row.into_iter().chain([constant])
        };
        let (entries, denominator) =
            Univariate::cleared_constants(&Vec::from_iter(rows.into_iter().flat_map(row)));
        let powers = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0; 3]];
        let coordinates: [Trivariate; 3] = array::from_fn(|i| {
            Trivariate::sum((0..4).map(|j| (powers[j], entries.term(4 * i + j))))
        });
        let ring = Ring {
            constant: |c| Trivariate::sum([([0; 3], c)]),
            times: Trivariate::times,
            plus: |a, b| Trivariate::sum(a.terms.iter().chain(&b.terms).cloned()),
        };
        (ring.homogenised(&polynomial, &coordinates, &denominator.into())).primitive()
    }
}

/// The points `origin + t * direction`, whose numbers are all of one field.
#[derive(Clone)]
pub(crate) struct AlgebraicLine {
    pub(crate) origin: Vector,
    pub(crate) direction: Vector,
}

impl AlgebraicLine {
    /// The line through finite numbers, taken exactly.
    pub(crate) fn new(origin: [f64; 3], direction: [f64; 3]) -> Self {
        let [origin, direction] = [origin, direction].map(|v| v.map(|x| exact(x).into()));
        Self { origin, direction }
    }

    /// In the coordinates `matrix * (x - center)`.
    pub(crate) fn within(&self, matrix: Option<&Matrix>, center: &Vector) -> Self {
        let turned = |v: Vector| match matrix {
            Some(rows) => rows.each_ref().map(|row| dot(row, &v)),
            None => v,
        };
        Self {
            origin: turned(array::from_fn(|axis| &self.origin[axis] - &center[axis])),
            direction: turned(self.direction.clone()),
        }
    }

    /// A positive multiple of `f(origin + t * direction)`. The factor depends only on the line and on
    /// `degree`, which is no less than that of `f`.
    pub(crate) fn restrict(&self, f: &Trivariate, degree: usize) -> Univariate {
        let numbers = [&self.origin[..], &self.direction].concat();
        let (numbers, denominator) = Univariate::cleared_constants(&numbers);
        let coordinates = array::from_fn(|axis| {
            Univariate::new(vec![numbers.term(axis), numbers.term(axis + 3)])
        });
        let ring = Ring {
            constant: |c| Univariate::new(vec![c]),
            times: Univariate::times,
            plus: Univariate::plus,
        };
        let spare = denominator.pow(degree - f.degree());
        (ring.homogenised(f, &coordinates, &denominator.into())).multiple(spare)
    }
}

/// Polynomials that can be put for the coordinates.
struct Ring<P> {
    constant: fn(Coefficient) -> P,
    times: fn(&P, &P) -> P,
    plus: fn(&P, &P) -> P,
}

impl<P> Ring<P> {
    /// `f(coordinates / denominator) * denominator^degree`.
    fn homogenised(&self, f: &Trivariate, coordinates: &[P; 3], denominator: &IBig) -> P {
        let powers = std::iter::successors(Some(IBig::ONE), |power| Some(power * denominator));
        let mut scales = Vec::from_iter(powers.take(f.degree() + 1));
        scales.reverse();
        let scaled = |(e, c): ([usize; 3], &Coefficient)| (e, c * &scales[e.iter().sum::<usize>()]);
        self.horner(&Vec::from_iter(f.terms().map(scaled)), coordinates, 0)
    }

    /// The sum of terms that agree before `axis`, without the variables before `axis`.
    fn horner(&self, terms: &[([usize; 3], Coefficient)], coordinates: &[P; 3], axis: usize) -> P {
        if axis == 3 {
            return (self.constant)(terms[0].1.clone());
        }
        let mut sum = (self.constant)(Coefficient::ZERO);
        let mut groups = (terms.chunk_by(|a, b| a.0[axis] == b.0[axis]).rev()).peekable();
        while let Some(group) = groups.next() {
            sum = (self.plus)(&sum, &self.horner(group, coordinates, axis + 1));
            for _ in groups.peek().map_or(0, |next| next[0].0[axis])..group[0].0[axis] {
                sum = (self.times)(&sum, &coordinates[axis]);
            }
        }
        sum
    }
}

pub(crate) fn identity() -> Matrix {
    array::from_fn(|i| array::from_fn(|j| Constant::whole(u8::from(i == j))))
}

pub(crate) fn dot(a: &Vector, b: &Vector) -> Constant {
    let products = a
        .iter()
        .zip(b)
        .filter(|(a, b)| !a.is_zero() && !b.is_zero());
    products.fold(Constant::whole(0), |sum, (a, b)| &sum + &(a * b))
}

/// The rotation about x, then y, then z, given the cosine and the sine of each angle.
pub(crate) fn rotation(angles: [[&Constant; 2]; 3]) -> Matrix {
    let mut matrix = identity();
    for (axis, [cos, sin]) in angles.into_iter().enumerate() {
        let (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
        let (a, b) = (matrix[i].clone(), matrix[j].clone());
        matrix[i] = array::from_fn(|k| &(cos * &a[k]) - &(sin * &b[k]));
        matrix[j] = array::from_fn(|k| &(sin * &a[k]) + &(cos * &b[k]));
    }
    matrix
}
