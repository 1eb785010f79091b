//! The form in which a part's placement is kept: as a matrix over a number field if a small one holds it, else with
//! its angles, and only past the limits of both with rounded numbers.

use std::sync::Arc;

use super::affine::{self, Linear};
use super::{
    Affine, Angle, Constant, CosineField, MAX_FIELD_DEGREE, Rotation, Trivariate, in_one_field,
};

impl Affine {
    /// One that can stand [beside](Self::beside) each of a part's polynomials and takes those where this does; and
    /// whether it is only near that.
    pub(crate) fn suited_to(&self, polynomials: &[&Arc<Trivariate>]) -> (Self, bool) {
        let mut own = self.clone();
        while let Some(&(axis, _)) = own.linear.rotation.turns().last()
            && polynomials.iter().all(|p| own.linear.keeps(axis, p))
        {
            own.linear.rotation.pop();
        }
        let fits = |own: &Self| polynomials.iter().all(|p| own.beside(p).is_some());
        if let Some(explicit) = own.in_a_field().filter(fits) {
            return (explicit, false);
        }
        let (rotation, degrees) = (&own.linear.rotation, polynomials.iter().map(|p| p.degree()));
        let has_cosines = |p: &&Arc<Trivariate>| {
            own.beside(p).is_some_and(|(own, p)| {
                (own.field().or(p.field())).is_none_or(|field| field.has_cosines())
            })
        };
        let (turns, degree) = (rotation.turns().len(), degrees.max().unwrap_or(0));
        if Rotation::is_bearable(rotation.angles(), turns, degree)
            && polynomials.iter().all(has_cosines)
        {
            return (own, false);
        }
        let near = Some(own.with_rational_rotation()).filter(fits);
        let rounded = || own.mapped(|x| x.rounded().into()).with_rational_rotation();
        (near.unwrap_or_else(rounded), true)
    }

    /// With no tilt, but a [rational rotation](Rotation::rational_matrix) in its matrix.
    pub(crate) fn with_rational_rotation(&self) -> Self {
        Self::new(self.linear.rational(), self.center.clone())
    }

    /// The same with no tilt, if one number field holds it all.
    fn in_a_field(&self) -> Option<Self> {
        if !self.is_tilted() {
            return Some(self.clone());
        }
        let rotation = &self.linear.rotation;
        let turn = rotation.matrix_in(&CosineField::of(rotation.angles())?);
        let lists = [self.numbers().cloned().collect(), turn.concat()];
        let mut numbers = in_one_field(&lists, MAX_FIELD_DEGREE)?
            .into_iter()
            .flatten();
        let mut next = |_: &Constant| numbers.next().expect("the lists keep their lengths");
        let own = self.mapped(&mut next);
        let turn = turn.map(|row| row.each_ref().map(&mut next));
        Some(Self::new(own.linear.matrix_with(|_| turn), own.center))
    }

    /// That of a part which is placed by this and then by `outer`, if no cosine goes into its centre or between its
    /// turns. Both matrices are diagonal.
    pub(crate) fn then(&self, outer: &Self) -> Option<Self> {
        let [own, scale] =
            [self, outer].map(|each| each.linear.matrix_with(|_| affine::identity()));
        let factor = &scale[0][0];
        let is_uniform = scale == affine::identity().map(|row| row.map(|x| &x * factor));
        let is_centred = !outer.is_tilted() || self.center.iter().all(Constant::is_zero);
        let fields = self.field().zip(outer.field());
        (is_uniform && is_centred && fields.is_none_or(|(a, b)| a == b)).then_some(())?;
        let turns = [outer, self].map(|each| each.linear.rotation.turns());
        let linear = Linear {
            rotation: turns.concat().into_iter().collect(),
            ..affine::product(&own, &scale).into()
        };
        let center = |k: usize| &outer.center[k] + &(&self.center[k] * &factor.reciprocal());
        Some(Self::new(linear, [0, 1, 2].map(center)))
    }

    /// A positive multiple of a polynomial, and a placement with no matrix that takes it where this tilt takes the
    /// given one. The last turn moves it, and by under a right angle. So a face that two parts share mostly
    /// comes out the same.
    pub(crate) fn reduced(&self, polynomial: &Arc<Trivariate>) -> (Self, Arc<Trivariate>) {
        let (Self { linear, center }, mut polynomial) =
            self.beside(polynomial).expect("a field within the limit");
        let moved = |p: &_, by: Linear| Self::new(by, [0; 3].map(Constant::whole)).placed(p).into();
        if let Some(matrix) = linear.matrix {
            polynomial = moved(&polynomial, (*matrix).into());
        }
        let mut rotation = linear.rotation;
        while let Some((axis, angle)) = rotation.pop() {
            if polynomial.is_round_about(axis) {
                continue;
            }
            let [right, rest] = angle.split();
            if right != Angle::ZERO {
                polynomial = moved(&polynomial, Rotation::from_iter([(axis, right)]).into());
            }
            if rest != Angle::ZERO {
                rotation = rotation
                    .turns()
                    .iter()
                    .copied()
                    .chain([(axis, rest)])
                    .collect();
                break;
            }
        }
        (Self::new(rotation, center), polynomial)
    }
}

impl Linear {
    /// Whether a last turn about this axis is seen to leave a polynomial as it is.
    fn keeps(&self, axis: usize, polynomial: &Trivariate) -> bool {
        let (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
        self.matrix.as_ref().is_none_or(|m| m[i][i] == m[j][j]) && polynomial.is_round_about(axis)
    }
}

impl Trivariate {
    /// Whether every turn about this axis leaves it as it is.
    fn is_round_about(&self, axis: usize) -> bool {
        let (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
        let moment = |along: usize, arm: usize| {
            let mut terms = self.derivative(along).terms;
            terms.iter_mut().for_each(|(powers, _)| powers[arm] += 1);
            terms
        };
        moment(i, j) == moment(j, i)
    }
}
