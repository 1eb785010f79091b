//! Exact changes of coordinates, of lines and of polynomials.

use std::array;
use std::sync::Arc;

use dashu_int::IBig;

use super::coefficient::field_of;
use super::extension::compositum;
use super::{
    Coefficient, Constant, MAX_FIELD_DEGREE, NumberField, Rotation, Trivariate, Univariate, Watch,
    exact,
};
use crate::float::Interval;

pub(crate) type Vector = [Constant; 3];

/// By rows.
pub(crate) type Matrix = [Vector; 3];

/// A rotation, and then a matrix. The default is the identity.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Linear {
    pub(crate) rotation: Rotation,
    /// `None` for the identity. After a rotation, it is diagonal.
    pub(crate) matrix: Option<Box<Matrix>>,
}

impl From<Matrix> for Linear {
    fn from(matrix: Matrix) -> Self {
        Self {
            rotation: Rotation::default(),
            matrix: (matrix != identity()).then(|| matrix.into()),
        }
    }
}

impl From<Rotation> for Linear {
    fn from(rotation: Rotation) -> Self {
        let matrix = None;
        Self { rotation, matrix }
    }
}

impl Linear {
    pub(crate) fn is_identity(&self) -> bool {
        self.matrix.is_none() && self.rotation.is_identity()
    }

    /// With this for the rotation's.
    pub(super) fn matrix_with(&self, rotation: impl FnOnce(&Rotation) -> Matrix) -> Matrix {
        match (self.matrix.as_deref(), self.rotation.is_identity()) {
            (None, _) => rotation(&self.rotation),
            (Some(matrix), true) => matrix.clone(),
            (Some(matrix), false) => product(matrix, &rotation(&self.rotation)),
        }
    }

    /// If there is a rotation, its entries are cyclotomic.
    pub(crate) fn exact(&self) -> Matrix {
        self.matrix_with(Rotation::matrix)
    }

    /// With a [rational rotation](Rotation::rational_matrix) for its own.
    pub(crate) fn rational(&self) -> Matrix {
        self.matrix_with(Rotation::rational_matrix)
    }

    /// For one that is only a rotation, or only a matrix.
    pub(crate) fn enclosure(&self) -> [[Interval; 3]; 3] {
        debug_assert!(self.matrix.is_none() || self.rotation.is_identity());
        (self.matrix.as_deref()).map_or_else(|| self.rotation.enclosure(), enclosure)
    }
}

/// Where a part is: the point `x` has the coordinates `linear * (x - center)` in it. Its numbers are of one field.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Affine {
    pub(crate) linear: Linear,
    pub(crate) center: Vector,
}

impl Affine {
    pub(crate) fn new(linear: impl Into<Linear>, center: Vector) -> Self {
        let linear = linear.into();
        Self { linear, center }
    }

    /// Whether it has a rotation that only cyclotomic numbers hold, so that what it [places](Self::placed) is
    /// a little off.
    pub(crate) fn is_tilted(&self) -> bool {
        !self.linear.rotation.is_identity()
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = &Constant> {
        let matrices = self.linear.matrix.iter();
        (matrices.flat_map(|matrix| matrix.as_flattened())).chain(&self.center)
    }

    pub(crate) fn field(&self) -> Option<&Arc<NumberField>> {
        field_of(self.numbers().map(Constant::numerator))
    }

    /// With its numbers mapped, in their order.
    pub(super) fn mapped(&self, mut map: impl FnMut(&Constant) -> Constant) -> Self {
        let mut mapped = self.clone();
        let matrices = mapped.linear.matrix.iter_mut();
        let entries = matrices.flat_map(|matrix| matrix.as_flattened_mut());
        entries.chain(&mut mapped.center).for_each(|x| *x = map(x));
        mapped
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

    /// A positive multiple of a part's polynomial in the world's coordinates, with a
    /// [rational rotation](Rotation::rational_matrix) for any tilt. The two must be able to stand
    /// [beside](Self::beside) each other.
    pub(crate) fn placed(&self, polynomial: &Arc<Trivariate>) -> Trivariate {
        let (affine, polynomial) = self.beside(polynomial).expect("a field within the limit");
        let (rows, denominator) = coordinates(affine.linear.rational(), &affine.center);
        let ring = Ring {
            constant: &|c| Trivariate::sum([([0; 3], c)]),
            times: Trivariate::times,
            plus: |a, b| Trivariate::sum(a.terms.iter().chain(&b.terms).cloned()),
        };
        (ring.homogenised(&polynomial, &rows, &denominator)).primitive()
    }
}

/// Those of `matrix * (x - center)`, times their common denominator; and that number.
pub(super) fn coordinates(matrix: Matrix, center: &Vector) -> ([Trivariate; 3], IBig) {
    let row = |row: Vector| {
        let constant = -&dot(&row, center);
        row.into_iter().chain([constant])
    };
    let (entries, denominator) =
        Univariate::cleared_constants(&Vec::from_iter(matrix.into_iter().flat_map(row)));
    let powers = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0; 3]];
    let row = |i: usize| Trivariate::sum((0..4).map(|j| (powers[j], entries.term(4 * i + j))));
    (array::from_fn(row), denominator.into())
}

/// The points `origin + t * direction`, whose numbers are all of one field, or cyclotomic.
#[derive(Clone, Debug, PartialEq)]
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

    /// In the coordinates `linear * (x - center)`.
    pub(crate) fn within(&self, linear: Option<&Linear>, center: &Vector) -> Self {
        let matrix = linear.map(Linear::exact);
        let turned = |v: Vector| matrix.as_ref().map_or(v.clone(), |rows| image(rows, &v));
        Self {
            origin: turned(array::from_fn(|axis| &self.origin[axis] - &center[axis])),
            direction: turned(self.direction.clone()),
        }
    }

    /// One positive multiple of the gradient along it, in the coordinates that `linear` led from.
    pub(crate) fn gradient(&self, f: &Trivariate, linear: Option<&Linear>) -> [Univariate; 3] {
        let own = [0, 1, 2].map(|axis| self.restrict(&f.derivative(axis), f.degree()));
        let matrix = linear.map_or_else(identity, Linear::exact);
        let (entries, _) = Univariate::cleared_constants(matrix.as_flattened());
        array::from_fn(|axis| {
            let entry = |row: usize| Univariate::new(vec![entries.term(3 * row + axis)]);
            let terms = (0..3).map(|row| own[row].times(&entry(row)));
            terms.fold(Univariate::new(Vec::new()), |sum, term| sum.plus(&term))
        })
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
            constant: &|c| Univariate::new(vec![c]),
            times: Univariate::times,
            plus: Univariate::plus,
        };
        let spare = denominator.pow(degree - f.degree());
        (ring.homogenised(f, &coordinates, &denominator.into())).multiple(spare)
    }
}

/// Polynomials that can be put for the coordinates.
pub(super) struct Ring<'a, P> {
    pub constant: &'a dyn Fn(Coefficient) -> P,
    pub times: fn(&P, &P) -> P,
    pub plus: fn(&P, &P) -> P,
}

impl<P> Ring<'_, P> {
    /// `f(coordinates / denominator) * denominator^degree`.
    pub(super) fn homogenised(
        &self,
        f: &Trivariate,
        coordinates: &[P; 3],
        denominator: &IBig,
    ) -> P {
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

pub(crate) fn image(matrix: &Matrix, vector: &Vector) -> Vector {
    matrix.each_ref().map(|row| dot(row, vector))
}

pub(crate) fn product(a: &Matrix, b: &Matrix) -> Matrix {
    let columns: Matrix = array::from_fn(|j| array::from_fn(|i| b[i][j].clone()));
    a.each_ref().map(|row| image(&columns, row))
}

/// `None` if it is singular.
pub(crate) fn inverse(m: &Matrix) -> Option<Matrix> {
    let cofactor = |i: usize, j: usize| {
        let [a, b, c, d] = [i + 1, i + 2, j + 1, j + 2].map(|index| index % 3);
        &(&m[a][c] * &m[b][d]) - &(&m[a][d] * &m[b][c])
    };
    let determinant = dot(&m[0], &array::from_fn(|j| cofactor(0, j)));
    let scale = (!determinant.is_zero()).then(|| determinant.reciprocal())?;
    Some(array::from_fn(|i| {
        array::from_fn(|j| &cofactor(j, i) * &scale)
    }))
}

pub(crate) fn enclosure(matrix: &Matrix) -> [[Interval; 3]; 3] {
    (matrix.each_ref()).map(|row| row.each_ref().map(Constant::enclosure))
}
