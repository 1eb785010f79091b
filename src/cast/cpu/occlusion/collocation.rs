//! From a polynomial's values at evenly spaced nodes to its Bernstein coefficients.

use std::sync::OnceLock;

use crate::float::Lanes;

pub(super) struct Collocation {
    /// From -1 to 1, each rounded once.
    pub nodes: Vec<f64>,
    /// For each coefficient in turn, the weight of each node, rounded three times.
    weights: Vec<f64>,
    /// The greatest sum of the magnitudes of one coefficient's weights.
    pub gain: f64,
}

impl Collocation {
    /// The degree is from 2 to 12.
    pub(super) fn of(degree: usize) -> &'static Self {
        static ALL: [OnceLock<Collocation>; 13] = [const { OnceLock::new() }; _];
        ALL[degree].get_or_init(|| Self::new(degree))
    }

    #[inline(always)]
    pub(super) fn coefficients<V: Lanes, const L: usize>(&self, values: &[V; L]) -> [V; L] {
        let (mut coefficients, rows) = (*values, &self.weights.as_chunks::<L>().0[..L]);
        // The first and the last are the values at the ends.
        for (sum, weights) in coefficients[1..L - 1].iter_mut().zip(&rows[1..]) {
            *sum = values[0] * weights[0];
            for node in 1..L {
                *sum = values[node].mul_add(sum.constant(weights[node]), *sum);
            }
        }
        coefficients
    }

    fn new(degree: usize) -> Self {
        let columns = Vec::from_iter((0..=degree).map(|node| lagrange(node, degree)));
        let row = |index: usize| columns.iter().map(move |column| column[index]);
        let node = |index: usize| (2.0 * index as f64 - degree as f64) / degree as f64;
        Self {
            nodes: (0..=degree).map(node).collect(),
            weights: (0..=degree).flat_map(row).collect(),
            gain: (0..=degree)
                .map(|index| row(index).map(f64::abs).sum())
                .fold(0.0, f64::max),
        }
    }
}

/// The Bernstein coefficients of the polynomial that is 1 at this node and 0 at the others.
fn lagrange(node: usize, degree: usize) -> Vec<f64> {
    // Scaled by their binomials, the coefficients of a product are a convolution.
    let times = |product: Vec<i128>, [start, end]: [i128; 2]| {
        let (own, lower) = (product.iter().chain(&[0]), [0].iter().chain(&product));
        Vec::from_iter(own.zip(lower).map(|(own, lower)| own * start + lower * end))
    };
    let (node, degree) = (node as i128, degree as i128);
    let (mut product, mut divisors) = (vec![1], vec![1]);
    for other in (0..=degree).filter(|&other| other != node) {
        product = times(product, [-other, degree - other]);
        divisors = times(divisors, [node - other; 2]);
    }
    let quotient = |(term, divisor)| term as f64 / divisor as f64;
    Vec::from_iter(product.into_iter().zip(divisors).map(quotient))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_has_its_middle_control_point_where_the_end_tangents_meet() {
        let parabola = Collocation::of(2);
        assert_eq!(parabola.weights[3..6], [-0.5, 2.0, -0.5]);
        assert_eq!(parabola.gain, 3.0);
    }

    #[test]
    fn a_line_has_its_control_points_at_the_nodes() {
        for degree in 2..=12 {
            let Collocation {
                nodes,
                weights,
                gain,
            } = Collocation::of(degree);
            let allowed = gain * crate::float::Arithmetic::DOUBLE.gamma(degree + 6);
            for (weights, node) in weights.chunks(degree + 1).zip(nodes) {
                let point: f64 = weights.iter().zip(nodes).map(|(w, x)| w * x).sum();
                assert!((point - node).abs() <= allowed, "{degree}: {point}");
            }
        }
    }
}
