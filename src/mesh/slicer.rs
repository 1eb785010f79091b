//! Marching tetrahedra, for several functions at once.
//!
//! A tetrahedron is split at each edge on which a function changes sign, in the order of the edges'
//! ends, so that its neighbours split their common faces alike. Each function then has one sign in
//! each part, and its zeros are faces of the parts. Where on its edge a new vertex is drawn does not
//! change the result's isotopy class, so it is put at a short fraction, which is exact.

use std::collections::HashMap;

use glam::{DMat3, DVec3};
use smallvec::SmallVec;

use crate::float::Arithmetic;

/// The bits that a split adds to the coordinates.
pub(super) const SPLIT_BITS: i32 = 8;

pub(super) type Values = SmallVec<[f64; 2]>;

/// A face of a part, on which one function is zero.
pub(super) struct Facet {
    /// Anticlockwise, as seen from outside the part.
    pub corners: [u32; 3],
    pub function: usize,
    /// For each function, whether it is positive in the part.
    pub signs: SmallVec<[bool; 8]>,
}

#[derive(Default)]
pub(super) struct Slicer {
    pub points: Vec<DVec3>,
    /// Each function's value at each point. It is zero just at the points that were made on its zeros.
    pub values: Vec<Values>,
    /// Bounds on how far those are from the interpolant of the values that were added.
    errors: Vec<Values>,
    /// The points at which rounding left some sign in doubt.
    pub uncertain: Vec<DVec3>,
    splits: HashMap<[u32; 2], u32>,
}

impl Slicer {
    pub fn add(&mut self, point: DVec3, values: Values) -> u32 {
        self.points.push(point);
        self.errors.push(Values::from_elem(0.0, values.len()));
        self.values.push(values);
        self.points.len() as u32 - 1
    }

    /// Gives each facet from both its sides. `locate` may better the share of an edge at which the linear
    /// interpolant is zero.
    pub fn slice(
        &mut self,
        mut tetrahedron: [u32; 4],
        locate: &impl Fn([DVec3; 2], [f64; 2]) -> f64,
        emit: &mut impl FnMut(Facet),
    ) {
        let [a, b, c, d] = tetrahedron.map(|vertex| self.points[vertex as usize]);
        if DMat3::from_cols(b - a, c - a, d - a).determinant() < 0.0 {
            tetrahedron.swap(2, 3);
        }
        let functions = self.values[tetrahedron[0] as usize].len();
        let mut waiting = SmallVec::<[([u32; 4], usize); 8]>::from_slice(&[(tetrahedron, 0)]);
        while let Some((part, function)) = waiting.pop() {
            if function == functions {
                self.facets(part, emit);
                continue;
            }
            let value = |vertex: u32| self.values[vertex as usize][function];
            let edges = part.iter().flat_map(|&a| part.map(|b| [a, b]));
            match edges
                .filter(|&[a, b]| value(a) < 0.0 && value(b) > 0.0)
                .min()
            {
                None => waiting.push((part, function + 1)),
                Some(edge) => {
                    let middle = self.split(edge, function, locate);
                    let half = |end| part.map(|vertex| if vertex == end { middle } else { vertex });
                    waiting.extend(edge.map(|end| (half(end), function)));
                }
            }
        }
    }

    fn split(
        &mut self,
        edge: [u32; 2],
        function: usize,
        locate: &impl Fn([DVec3; 2], [f64; 2]) -> f64,
    ) -> u32 {
        if let Some(&known) = self.splits.get(&edge) {
            return known;
        }
        let [below, above] = edge.map(|vertex| &self.values[vertex as usize]);
        let ends @ [start, end] = edge.map(|vertex| self.points[vertex as usize]);
        let steps = f64::from(1 << SPLIT_BITS);
        let drawn = (locate(ends, [below[function], above[function]]) * steps).round();
        let point = start + drawn.clamp(1.0, steps - 1.0) / steps * (end - start);

        let (share, mut is_uncertain) = (linear([below[function], above[function]]), false);
        let [lower, upper] = edge.map(|vertex| &self.errors[vertex as usize]);
        // How far the errors of the ends can move the share.
        let slip = 2.0 * (lower[function] + upper[function]) / (above[function] - below[function]);
        let mut interpolate = |other: usize| {
            let (from, to) = (below[other], above[other]);
            if other == function || from == 0.0 && to == 0.0 {
                return (0.0, 0.0);
            }
            let own = (Arithmetic::DOUBLE.gamma(8) + slip) * (from.abs() + to.abs());
            let error = lower[other].max(upper[other]) + own + f64::MIN_POSITIVE;
            let (value, differ) = (
                from + share * (to - from),
                from.min(to) < 0.0 && from.max(to) > 0.0,
            );
            is_uncertain |= differ && value.abs() <= error;
            let sign = if differ { value } else { from + to };
            (value.abs().max(error).copysign(sign), 2.0 * error)
        };
        let (values, errors) = (0..below.len()).map(&mut interpolate).unzip();
        self.uncertain.extend(is_uncertain.then_some(point));
        let vertex = self.add(point, values);
        self.errors[vertex as usize] = errors;
        self.splits.insert(edge, vertex);
        vertex
    }

    fn facets(&self, [a, b, c, d]: [u32; 4], emit: &mut impl FnMut(Facet)) {
        let values = [a, b, c, d].map(|vertex| &self.values[vertex as usize]);
        for function in 0..values[0].len() {
            let mut off = (0..4).filter(|&corner| values[corner][function] != 0.0);
            if let (Some(apex), None) = (off.next(), off.next()) {
                let is_positive = |function: usize| values.iter().any(|own| own[function] > 0.0);
                emit(Facet {
                    corners: [[b, c, d], [a, d, c], [a, b, d], [a, c, b]][apex],
                    function,
                    signs: (0..values[0].len()).map(is_positive).collect(),
                });
            }
        }
    }
}

/// The share of an edge at which the linear function with these values at its ends is zero.
pub(super) fn linear([from, to]: [f64; 2]) -> f64 {
    from / (from - to)
}
