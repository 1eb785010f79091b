//! Each operation of `shaders/numbers/double_float.wgsl` under the worst rounding, against its error bound.

use dashu_ratio::RBig;

use super::compile;
use super::interpreter::{Interpreter, Memory};
use super::value::{Scalar, Value};
use crate::algebra::exact;
use crate::cast::gpu::flatten::flatten;
use crate::float::{Arithmetic, hostile};

const UNIT: f64 = Arithmetic::WGSL.unit;
const DOUBLE_FLOAT_UNIT: f64 = Arithmetic::WGSL_DOUBLE_FLOAT.unit;

/// The head, the sum of magnitudes, and the tail.
type Number = [f32; 3];

/// Heads near 1 round worst and cancel most, and half of the tails are as large as is allowed.
fn random_number(random: &mut fastrand::Rng) -> Number {
    let size =
        (1.0 + random.f32() / 2_f32.powi(random.i32(0..24))) * [1.0, 1e-4][random.usize(..8) / 7];
    let tail = size * UNIT as f32 * (2.0 * random.f32()).min(1.0);
    let mut sign = || if random.bool() { 1.0 } else { -1.0 };
    [size * sign(), size, tail * sign()]
}

fn value_of([head, _, tail]: Number) -> RBig {
    exact(head.into()) + exact(tail.into())
}

/// Checks a function that sums products of this many operands each, and counts as `operations`.
fn check(function: &str, products: &[usize], operations: f64) {
    let pin = include_str!("../../../../shaders/numbers/pin.wgsl");
    let double_float = include_str!("../../../../shaders/numbers/double_float.wgsl");
    let (module, _) = compile(&format!(
        "const UNIT = {UNIT:e}f;\n{}",
        flatten(&[pin, double_float].concat())
    ));
    let interpreter = Interpreter::new(&module, &mut Memory::default());
    let mut random = fastrand::Rng::with_seed(1);
    hostile::reseed();
    for _ in 0..5000 {
        let (mut arguments, mut truth) = (Vec::new(), RBig::ZERO);
        for &factors in products {
            let mut product = RBig::ONE;
            for number in (0..factors).map(|_| random_number(&mut random)) {
                product *= value_of(number);
                arguments.push(Value::from_iter(
                    number.map(|x| Value::Scalar(Scalar::Float(x))),
                ));
            }
            truth += product;
        }
        let bits = interpreter.apply(function, arguments).encode();
        let result @ [_, size, tail] = [0, 1, 2].map(|part| f32::from_bits(bits[part]));
        let error = (value_of(result) - truth).to_f64().value().abs();
        let (size, tail) = (f64::from(size), f64::from(tail));
        assert!(
            error <= operations * DOUBLE_FLOAT_UNIT * size,
            "{function}: {result:?} errs by {error:e}"
        );
        assert!(
            tail.abs() <= Arithmetic::WGSL.gamma(1) * size,
            "{function}: {result:?}"
        );
    }
}

#[test]
fn each_operation_keeps_its_error_and_its_tail_within_their_bounds() {
    check("double_plus", &[1, 1], 1.0);
    check("double_times", &[2], 1.0);
    check("double_times_plus", &[2, 1], 2.0);
    check("double_two_products", &[2, 2], 2.0);
}
