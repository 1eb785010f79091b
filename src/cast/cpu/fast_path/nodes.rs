//! Where a line is sampled, and how its polynomial follows from the samples.

use std::f64::consts::PI;
use std::sync::OnceLock;

use crate::float::Lanes;

/// Nodes are multiples of one over this, so that whole numbers give their weights.
const DENOMINATOR: i128 = 64;

pub(super) struct Nodes {
    /// About the extremes of a Chebyshev polynomial, from 1 down. Each is minus its mirror image.
    pub places: Vec<f64>,
    /// For each power in turn, the weight of each node in the first half and the middle, rounded
    /// three times. A mirror image has the same weight for an even power, and its negative for an
    /// odd.
    weights: Vec<f64>,
    /// For each power, the sum of the magnitudes of its weights, the mirror images' included.
    pub gains: Vec<f64>,
}

impl Nodes {
    /// The degree is from 2 to 12.
    pub(super) fn of(degree: usize) -> &'static Self {
        static NODES: [OnceLock<Nodes>; 13] = [const { OnceLock::new() }; _];
        NODES[degree].get_or_init(|| Self::new(degree))
    }

    /// The coefficients of the polynomial with these values, lowest power first.
    #[inline(always)]
    pub(super) fn interpolate<V: Lanes, const L: usize>(&self, values: &[V; L]) -> [V; L] {
        let (mut parts, half) = ([*values; 2], L.div_ceil(2));
        for i in 0..L / 2 {
            parts[0][i] = values[i] + values[L - 1 - i];
            parts[1][i] = values[i] - values[L - 1 - i];
        }
        let (mut coefficients, weights) = (*values, &self.weights[..L * half]);
        for (power, sum) in coefficients.iter_mut().enumerate() {
            let (parts, weights) = (&parts[power % 2], &weights[power * half..]);
            *sum = parts[0] * weights[0];
            // The middle node has no share in an odd power.
            for i in 1..(L + 1 - power % 2) / 2 {
                *sum = parts[i].mul_add(sum.constant(weights[i]), *sum);
            }
        }
        coefficients
    }

    fn new(degree: usize) -> Self {
        let angle = |node: usize| (0.5 - node as f64 / degree as f64) * PI;
        let whole = |node| (angle(node).sin() * DENOMINATOR as f64).round() as i128;
        let nodes = Vec::from_iter((0..=degree).map(whole));
        let columns = Vec::from_iter(nodes.iter().map(|&node| lagrange(node, &nodes)));
        let half = &columns[..=degree / 2];
        let weights = |power: usize| half.iter().map(move |column| column[power]);
        let gain = |power: usize| columns.iter().map(|column| column[power].abs()).sum();
        Self {
            places: Vec::from_iter(nodes.iter().map(|&n| n as f64 / DENOMINATOR as f64)),
            weights: (0..=degree).flat_map(weights).collect(),
            gains: (0..=degree).map(gain).collect(),
        }
    }
}

/// The polynomial that is 1 at this node and 0 at the others, lowest power first.
fn lagrange(node: i128, nodes: &[i128]) -> Vec<f64> {
    let (mut product, mut value) = (vec![0; nodes.len()], 1);
    product[0] = 1;
    for &other in nodes.iter().filter(|&&other| other != node) {
        let mut lower = 0;
        for term in &mut product {
            (*term, lower) = (DENOMINATOR * lower - other * *term, *term);
        }
        value *= node - other;
    }
    Vec::from_iter(product.iter().map(|&term| term as f64 / value as f64))
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::float::in_lanes;

    fn assert_recovers_each_power<const L: usize>() {
        let nodes = Nodes::of(L - 1);
        for sampled in 0..L {
            let found = in_lanes!(Level::new(), zero: f64s => {
                let sample = |node: usize| zero + nodes.places[node].powi(sampled as i32);
                nodes.interpolate::<_, L>(&std::array::from_fn(sample)).map(|c| c.lane(0))
            });
            for (power, (found, gain)) in found.iter().zip(&nodes.gains).enumerate() {
                let allowed = gain * crate::float::Arithmetic::DOUBLE.gamma(L + 5);
                assert!((found - f64::from(power == sampled)).abs() <= allowed);
            }
        }
    }

    #[test]
    fn each_power_is_recovered_from_its_samples() {
        assert_recovers_each_power::<3>();
        assert_recovers_each_power::<4>();
        assert_recovers_each_power::<5>();
        assert_recovers_each_power::<7>();
        assert_recovers_each_power::<9>();
        assert_recovers_each_power::<11>();
        assert_recovers_each_power::<13>();
    }

    #[test]
    fn a_gain_counts_both_mirror_images() {
        assert_eq!(Nodes::of(2).gains, [1.0, 1.0, 2.0]);
    }
}
