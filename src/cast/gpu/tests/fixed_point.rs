//! `shaders/numbers/fixed_point.wgsl`, and the form in those numbers, against exact arithmetic.

use bytemuck::cast_slice;
use dashu_base::Abs;
use dashu_ratio::RBig;

use super::compile;
use super::interpreter::{Interpreter, Memory};
use super::value::{Scalar, Value};
use crate::algebra::exact;
use crate::cast::gpu::program::{DIGITS, GAIN, Program, UNIT};
use crate::cast::gpu::source::Kernel;
use crate::cast::trial::Trial;
use crate::float::{Arithmetic, hostile, power_of_two};

type Digits = [i32; DIGITS];

fn value_of(digits: &[i32]) -> RBig {
    (digits.iter()).rfold(RBig::ZERO, |rest, &digit| {
        rest / RBig::from(1 << 15) + RBig::from(digit)
    })
}

fn argument(digits: Digits) -> Value {
    digits
        .into_iter()
        .map(|digit| Value::Scalar(Scalar::Signed(digit)))
        .collect()
}

fn result(value: &Value) -> RBig {
    value_of(cast_slice(&value.encode()))
}

/// Half of the digits are as large as is allowed.
fn random_digits(random: &mut fastrand::Rng) -> Digits {
    [0; DIGITS].map(|_| random.i32(-2 << 14..=2 << 14).clamp(-1 << 14, 1 << 14))
}

fn size(x: RBig) -> f64 {
    x.abs().to_f64().value()
}

#[test]
fn each_operation_keeps_within_its_bound_and_needs_most_of_it() {
    let (module, _) = compile(&Kernel::Refine.wgsl());
    let kernel = Interpreter::new(&module, &mut Memory::default());
    let (mut random, mut worst) = (fastrand::Rng::with_seed(1), 0.0_f64);
    hostile::reseed();
    for _ in 0..3000 {
        let digits = [(); 3].map(|()| random_digits(&mut random));
        let [a, b, c] = digits.map(|digits| value_of(&digits));
        let found = kernel.apply("fixed_times_plus", digits.map(argument).into());
        worst = worst.max(size(result(&found) - (&a * b + c)));

        let mut small = digits[0];
        small[..random.usize(..DIGITS)].fill(0);
        let balanced = kernel.apply("carried", vec![argument(small)]);
        let rounded = f32::from_bits(kernel.apply("rounded", vec![balanced]).encode()[0]);
        let error = size(exact(rounded.into()) - value_of(&small));
        assert!(
            error <= Arithmetic::WGSL.gamma(3) * size(value_of(&small)),
            "{small:?}"
        );

        let x = (random.f32() - 0.5) * 2_f32.powi(random.i32(-100..29));
        let fixed = kernel.apply("fixed", vec![Value::Scalar(Scalar::Float(x))]);
        assert!(
            size(result(&fixed) - exact(x.into())) <= UNIT / 4.0,
            "{x:e}"
        );
    }
    assert!((UNIT / 2.0..=UNIT).contains(&worst), "{worst:e}");
}

/// At points within the cube that a kernel keeps to, in the surface's own frame and in an enlarged one.
#[test]
fn a_program_gives_its_polynomial_s_value_to_within_its_bound() {
    let (module, _) = compile(&Kernel::Refine.wgsl());
    let mut random = fastrand::Rng::with_seed(2);
    for trial in Trial::suite() {
        let polynomial = &trial.prepared().polynomial;
        let (program, mut memory) = (Program::new(polynomial), Memory::default());
        memory
            .words
            .insert("program", cast_slice(&program.steps).to_vec());
        let kernel = Interpreter::new(&module, &mut memory);
        for zoom in [0, 3] {
            let mut variables = [(); 3].map(|()| random_digits(&mut random));
            variables
                .iter_mut()
                .for_each(|digits| digits[0] = -digits[1].signum());
            let next = Value::Scalar(Scalar::Unsigned(0)).allocate();
            let arguments = vec![
                variables.map(argument).into_iter().collect(),
                Value::Scalar(Scalar::Signed(zoom)),
                next,
            ];
            let found = result(&kernel.apply("run_at", arguments));

            let term = |(powers, (_, head, tail)): (&[u8; 3], (_, crate::float::Rounded, f64))| {
                let lack = polynomial.degree() as i32 - i32::from(powers.iter().sum::<u8>());
                let factor = |axis: usize| {
                    value_of(&variables[axis])
                        .pow((powers[axis] >> u8::from(program.is_even[axis])).into())
                };
                (exact(head.double) + exact(tail))
                    * exact(GAIN * power_of_two(-zoom * lack))
                    * factor(0)
                    * factor(1)
                    * factor(2)
            };
            let terms = polynomial
                .plan
                .powers
                .iter()
                .zip(polynomial.steps())
                .map(term);
            let error = size(terms.fold(found, |rest, term| rest - term));
            assert!(
                error <= program.jet_operations as f64 * UNIT,
                "{}",
                trial.name
            );
        }
    }
}
