//! `shaders/roots/exclusion.wgsl` on polynomials that are known exactly.

use super::compile;
use super::interpreter::{Interpreter, Memory};
use super::value::{Scalar, Value};
use crate::cast::gpu::layout::DOUBLES;
use crate::cast::gpu::source::{Kernel, Terms};
use crate::float::Arithmetic;
use crate::surface::HornerPlan;

const LATTICE: f64 = Arithmetic::WGSL.lattice;

/// The words of a function's result, for a quartic with this much noise and these further arguments.
fn apply(
    function: &str,
    quartic: [f64; 5],
    noise: f64,
    further: impl IntoIterator<Item = Value>,
) -> Vec<u32> {
    let kernel = Kernel::FirstPass(Terms::fitted(&HornerPlan::dense(4), false), DOUBLES);
    let (module, _) = compile(&kernel.wgsl());
    let noisy = [quartic, [noise, 0.0, 0.0, 0.0, 0.0]].map(|p| Value::from_iter(p.map(float)));
    let arguments = [Value::from_iter(noisy)].into_iter().chain(further);
    let interpreter = Interpreter::new(&module, &mut Memory::default());
    interpreter.apply(function, arguments.collect()).encode()
}

fn float(x: f64) -> Value {
    Value::Scalar(Scalar::Float(x as f32))
}

/// The ends of `[-1, 1]`.
fn range() -> [Value; 2] {
    [-1.0, 1.0].map(|end| float(end / LATTICE))
}

/// One bit for each of the range's sixteen pieces.
fn unclear(quartic: [f64; 5], noise: f64) -> u32 {
    apply("unclear_pieces", quartic, noise, range())[0]
}

/// The product of two parabolas, with their lowest values at -0.56 and 0.44.
fn two_dips([left, right]: [f64; 2]) -> [f64; 5] {
    let [a, b] = [0.56 * 0.56 + left, 0.44 * 0.44 + right];
    [a * b, 1.12 * b - 0.88 * a, a + b - 1.12 * 0.88, 0.24, 1.0]
}

#[test]
fn no_piece_is_clear_from_a_root_on_or_within_the_noise() {
    for sign in [1.0, -1.0] {
        let line = |root: f64| [-root * sign, sign, 0.0, 0.0, 0.0];
        let pieces = [-0.9, -0.3, 0.0, 0.6, 1.5].map(|root| unclear(line(root), 1e-5));
        assert_eq!(
            pieces,
            [0, 5, 7, 12, 16].map(|first| 0xffff >> first << first)
        );
        assert_eq!(unclear(line(0.6), 0.2).trailing_zeros(), 10);
    }
}

/// It is 1 with no slope at both ends of the first piece, and -1 between them.
#[test]
fn a_dip_that_the_cubic_does_not_show_is_not_clear() {
    // One less 2^17 times the square of `(x + 1) * (x + 7/8)`.
    let quartic = [-100351.0, -430080.0, -690176.0, -491520.0, -131072.0];
    assert_eq!(unclear(quartic, 0.1) & 1, 1);
}

#[test]
fn a_search_visits_each_unclear_piece() {
    for (lowest, root) in [
        ([1e-4, 1e-4], None),
        ([1e-4, -1e-4], Some(0.43)),
        ([-1e-4, 1e-4], Some(-0.57)),
    ] {
        assert_eq!(unclear(two_dips(lowest), 1e-6), 1 << 3 | 1 << 11);
        let further = [float(0.0), Value::from_iter(range()), float(2.0)];
        let found = apply("first_root", two_dips(lowest), 1e-6, further);
        let [start, end] = [found[1], found[2]].map(|end| f64::from(f32::from_bits(end)) * LATTICE);
        assert_eq!(found[0], if root.is_some() { 2 } else { 1 }, "the status");
        assert!(root.is_none_or(|root| start < root && root < end && end - start < 1e-3));
    }
}
