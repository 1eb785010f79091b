//! The best parabola in the L2 norm, from Bartoň and Jüttler, "Computing roots of polynomials by
//! quadratic clipping", section 2.2.

use super::basis::binomial;

/// The dual basis of the quadratic Bernstein polynomials, in their own basis (equation 10).
const DUAL: [[i128; 3]; 3] = [[9, -9, 3], [-9, 21, -9], [3, -9, 9]];

/// The best parabola for `x^power` over `[-1, 1]`, from its first three Legendre coefficients.
pub(crate) fn reduced_power(power: usize) -> [f64; 3] {
    let k = power as f64;
    if power % 2 == 1 {
        return [-3.0 / (k + 2.0), 0.0, 3.0 / (k + 2.0)];
    }
    let (mean, bend) = (1.0 / (k + 1.0), 5.0 * k / ((k + 1.0) * (k + 3.0)));
    [mean + bend, mean - 2.0 * bend, mean + bend]
}

/// Row `i` is what Bernstein coefficient `i` adds to each coefficient of the best parabola
/// (equations 12 and 13): exact numerators, and their denominator.
pub(crate) fn whole_reduction(degree: usize) -> (Vec<[f64; 3]>, f64) {
    let n = degree as i128;
    let row = |i: i128| {
        // The inner products with the quadratic basis, times (n + 1)(n + 2)(n + 3).
        let products = [
            (n - i + 1) * (n - i + 2),
            2 * (i + 1) * (n - i + 1),
            (i + 1) * (i + 2),
        ];
        DUAL.map(|dual| {
            let sum: i128 = dual.iter().zip(products).map(|(d, p)| d * p).sum();
            sum as f64
        })
    };
    let denominator = (n + 1) * (n + 2) * (n + 3);
    ((0..=n).map(row).collect(), denominator as f64)
}

/// Row `i` weighs a parabola's coefficients to give its coefficient `i` in degree `degree`, which
/// is at least 2. The weights are rounded once, are not negative, and sum to 1.
pub(crate) fn raising(degree: usize) -> Vec<[f64; 3]> {
    divided(whole_raising(degree))
}

/// The numerators of [`raising`] and their denominator, all exact.
pub(crate) fn whole_raising(degree: usize) -> (Vec<[f64; 3]>, f64) {
    let weight = |i: usize, j: usize| (binomial(i, j) * binomial(degree - i, 2 - j)) as f64;
    let rows = (0..=degree).map(|i| [0, 1, 2].map(|j| weight(i, j)));
    (rows.collect(), binomial(degree, 2) as f64)
}

fn divided((rows, denominator): (Vec<[f64; 3]>, f64)) -> Vec<[f64; 3]> {
    let divide = |row: [f64; 3]| row.map(|numerator| numerator / denominator);
    rows.into_iter().map(divide).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reduction_is_matrix_14_of_the_paper() {
        let in_28ths = [
            [23, -12, 3],
            [9, 8, -3],
            [0, 18, -4],
            [-4, 18, 0],
            [-3, 8, 9],
            [3, -12, 23],
        ];
        assert_eq!(
            divided(whole_reduction(5)),
            in_28ths.map(|row| row.map(|x| f64::from(x) / 28.0))
        );
    }

    #[test]
    fn a_power_has_the_parabola_of_its_bernstein_form() {
        let (points, weights) = (
            crate::bernstein::from_powers(9),
            divided(whole_reduction(9)),
        );
        for power in 0..=9 {
            for (j, coefficient) in reduced_power(power).into_iter().enumerate() {
                let sum: f64 = (0..=9)
                    .map(|i| points[i * 10 + power] * weights[i][j])
                    .sum();
                assert!((coefficient - sum).abs() < 1e-14, "x^{power}");
            }
        }
    }

    #[test]
    fn raising_is_matrix_19_of_the_paper() {
        let in_tenths = [
            [10, 0, 0],
            [6, 4, 0],
            [3, 6, 1],
            [1, 6, 3],
            [0, 4, 6],
            [0, 0, 10],
        ];
        assert_eq!(
            raising(5),
            in_tenths.map(|row| row.map(|x| f64::from(x) / 10.0))
        );
    }
}
