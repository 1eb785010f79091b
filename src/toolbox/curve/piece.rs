//! A piece of a curve, in exact homogeneous coordinates.

use glam::DVec3;

use super::{Curve, rational};
use crate::Error;
use crate::algebra::Dyadic;
use crate::bernstein::{SlefeTable, halves, product};
use crate::toolbox::slefe::{by_axis, centre, cuboids, mid_path};
use crate::toolbox::{Slefe, refuse};

#[derive(Clone)]
pub(super) struct Piece {
    /// Its parameters in the whole curve.
    pub span: [f64; 2],
    /// The Bernstein coefficients of each coordinate, times the weights.
    pub numerators: [Vec<Dyadic>; 3],
    pub weights: Vec<Dyadic>,
}

impl Piece {
    pub(super) fn whole(curve: &Curve) -> Self {
        let weights: Vec<_> = curve.weights.iter().map(|&w| Dyadic::from_f64(w)).collect();
        let weighted = |c: Vec<Dyadic>| c.iter().zip(&weights).map(|(c, w)| c * w).collect();
        Self {
            span: [0.0, 1.0],
            numerators: by_axis(&curve.points).map(weighted),
            weights,
        }
    }

    pub(super) fn degree(&self) -> usize {
        self.weights.len() - 1
    }

    /// The two halves, unless `f64` cannot name the parameter between them.
    pub(super) fn halves(&self) -> Result<[Self; 2], Error> {
        let [from, to] = self.span;
        // The spacing of f64 just below 1.
        if to - from == f64::EPSILON / 2.0 {
            return refuse(format!(
                "near t = {from:?}, the tolerance or the weights take more precision than f64 has"
            ));
        }
        Ok(self.split())
    }

    /// The two halves, whose spans may be rounded.
    pub(super) fn split(&self) -> [Self; 2] {
        let [from, to] = self.span;
        let [[x0, x1], [y0, y1], [z0, z1]] = self.numerators.each_ref().map(|c| halves(c));
        let [w0, w1] = halves(&self.weights);
        let piece = |span, numerators, weights| Self {
            span,
            numerators,
            weights,
        };
        let middle = from.midpoint(to);
        [
            piece([from, middle], [x0, y0, z0], w0),
            piece([middle, to], [x1, y1, z1], w1),
        ]
    }

    /// A control point whose weight is not zero, rounded by far less than an `f64` would be.
    pub(super) fn point(&self, k: usize) -> [Dyadic; 3] {
        let coordinate = |c: &Vec<Dyadic>| c[k].quotient_down(&self.weights[k], SlefeTable::BITS);
        self.numerators.each_ref().map(coordinate)
    }

    /// None if the table is too coarse to show that the denominator is positive.
    pub(super) fn slefe(&self, table: &SlefeTable) -> Result<Option<Slefe<f64>>, Error> {
        let (boxes, mid) = if self.weights.iter().all(|w| *w == Dyadic::whole(1)) {
            let boxes = cuboids(self.numerators.each_ref().map(|c| table.bounds(c)));
            (boxes, mid_path(table, &self.numerators))
        } else if let Some(boxes) =
            rational::boxes((&self.numerators, &self.weights), &self.point(0), table)
        {
            let end = |k: usize| DVec3::from(self.point(k).map(|x| x.nearest()));
            let mut mid: Vec<_> = boxes.iter().map(centre).collect();
            (mid[0], mid[table.segments]) = (end(0), end(self.degree()));
            (boxes, mid)
        } else {
            return Ok(None);
        };
        let [from, to] = self.span;
        let segments = table.segments as f64;
        let parameter = |j: usize| (from * segments + (to - from) * j as f64) / segments;
        let mut parameters: Vec<_> = (0..=table.segments).map(parameter).collect();
        (parameters[0], parameters[table.segments]) = (from, to);
        Slefe::new(parameters, &boxes, mid).map(Some)
    }

    /// One end, as a piece of degree 0.
    pub(super) fn end(&self, end: usize) -> Self {
        let k = end * self.degree();
        Self {
            span: [self.span[end]; 2],
            numerators: self.numerators.each_ref().map(|c| vec![c[k].clone()]),
            weights: vec![self.weights[k].clone()],
        }
    }

    /// The rational curve from the other's point to this one's, at equal parameters.
    pub(super) fn minus(&self, other: &Self) -> Self {
        let numerator = |axis: usize| {
            let ours = product(&self.numerators[axis], &other.weights);
            let theirs = product(&other.numerators[axis], &self.weights);
            ours.iter().zip(&theirs).map(|(a, b)| a - b).collect()
        };
        Self {
            span: self.span,
            numerators: [0, 1, 2].map(numerator),
            weights: product(&self.weights, &other.weights),
        }
    }

    /// The length of control point `k`, rounded up, if its weight is positive.
    pub(super) fn length(&self, k: usize) -> Option<Dyadic> {
        let square: Dyadic = self.numerators.iter().map(|c| &c[k] * &c[k]).sum();
        let (weight, bits) = (&self.weights[k], SlefeTable::BITS);
        (weight.sign().is_gt()).then(|| square.sqrt_up(bits).quotient_up(weight, bits))
    }
}
