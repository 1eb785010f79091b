//! `shaders/sieve.wgsl` on polynomials that are known exactly.

use super::interpreter::Interpreter;
use super::value::{Scalar, Value};
use super::{compile, whole};
use crate::cast::gpu::layout::LATTICE;
use crate::cast::gpu::source::Pass;
use crate::surface::Scheme;

/// How many of the eight pieces of `[-1, 1]` the sieve skips, for a quartic with this much noise.
fn skipped(quartic: [f64; 5], noise: f64) -> f32 {
    let [_, spans] = whole(Scheme::dense(4));
    let (module, _) = compile(&spans.wgsl(Pass::First));
    let float = |x: f64| Value::Scalar(Scalar::Float(x as f32));
    let noisy = [quartic, [noise, 0.0, 0.0, 0.0, 0.0]].map(|p| Value::from_iter(p.map(float)));
    let arguments = vec![
        Value::from_iter(noisy),
        float(-1.0 / LATTICE),
        float(1.0 / LATTICE),
    ];
    let interpreter = Interpreter::new(&module, &vec![vec![0; 4]; 6]);
    f32::from_bits(interpreter.apply("clear_pieces", arguments).encode()[0])
}

#[test]
fn it_stops_at_the_first_piece_with_a_root_or_within_the_noise() {
    for sign in [1.0, -1.0] {
        let line = |root: f64| [-root * sign, sign, 0.0, 0.0, 0.0];
        let pieces = [-0.9, -0.3, 0.0, 0.6, 1.5].map(|root| skipped(line(root), 1e-5));
        assert_eq!(pieces, [0.0, 2.0, 3.0, 6.0, 8.0]);
        assert_eq!(skipped(line(0.6), 0.2), 5.0);
    }
}

/// It is 1 with no slope at both ends of the first piece, and -1 between them.
#[test]
fn a_dip_that_the_cubic_does_not_show_is_not_skipped() {
    // One less 8192 times the square of `(x + 1) * (x + 3/4)`.
    let quartic = [-4607.0, -21504.0, -37376.0, -28672.0, -8192.0];
    assert_eq!(skipped(quartic, 0.1), 0.0);
}
