//! From powers of `x` to the Bernstein basis over `[-1, 1]`.

/// `n` choose `k`, exactly, for `n` up to 128.
pub(crate) fn binomial(n: usize, k: usize) -> i128 {
    if k > n {
        return 0;
    }
    // The whole product would overflow before it is divided.
    (0..k).fold(1, |product, i| {
        let (above, below) = ((n - i) as i128, (i + 1) as i128);
        product / below * above + product % below * above / below
    })
}

/// The square matrix, row by row, whose entry `(i, k)` is the `i`th Bernstein coefficient of `x^k`
/// over `[-1, 1]`.
///
/// That entry is the mean product of `k` numbers drawn from `i` ones and `degree - i` minus ones.
/// So it lies in `[-1, 1]`, and the change of basis magnifies no error. It is rounded three times.
pub(crate) fn from_powers(degree: usize) -> Vec<f64> {
    let draws: Vec<i128> = (0..=degree).map(|k| binomial(degree, k)).collect();
    // The coefficients of (1 + v)^i (1 - v)^(degree - i), starting at i = 0.
    let alternate = |(k, &draws): (usize, &i128)| if k % 2 == 0 { draws } else { -draws };
    let mut sums: Vec<i128> = draws.iter().enumerate().map(alternate).collect();
    let mut matrix = Vec::with_capacity((degree + 1) * (degree + 1));
    for row in 0..=degree {
        matrix.extend((0..=degree).map(|k| sums[k] as f64 / draws[k] as f64));
        if row == degree {
            break;
        }
        // Multiply by (1 + v) / (1 - v).
        let (mut old, mut new) = (0, 0);
        for sum in &mut sums {
            new += *sum + old;
            old = std::mem::replace(sum, new);
        }
    }
    matrix
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converted_powers_have_the_same_values() {
        let t: f64 = 0.8125;
        for degree in [0, 1, 2, 5, 20, 64, 128] {
            let matrix = from_powers(degree);
            assert!(matrix.iter().all(|entry| entry.abs() <= 1.0));
            let basis = |i: usize| {
                binomial(degree, i) as f64 * t.powi(i as i32) * (1.0 - t).powi((degree - i) as i32)
            };
            for k in 0..=degree {
                let value: f64 = (0..=degree)
                    .map(|i| matrix[i * (degree + 1) + k] * basis(i))
                    .sum();
                assert!((value - (2.0 * t - 1.0).powi(k as i32)).abs() < 1e-14);
            }
        }
    }
}
