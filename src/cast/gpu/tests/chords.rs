//! What a kernel reads of a packed chord, under the worst rounding.

use bytemuck::cast_slice;

use super::interpreter::Interpreter;
use super::value::{Scalar, Value};
use super::{compile, whole};
use crate::cast::gpu::layout::{Job, PackedChord};
use crate::cast::gpu::source::Pass;
use crate::float::{Arithmetic, Xyz, hostile, power_of_two};
use crate::surface::Scheme;

#[test]
fn each_coordinate_is_read_to_within_half_of_the_added_slack() {
    let spans = whole(Scheme::dense(2));
    let (module, _) = compile(&spans.wgsl(Pass::First));
    let interpreter = Interpreter::new(&module, &vec![vec![0; 4]; 6]);
    let (slack, mut random) = (Job::chords(1, 0.0).slack, fastrand::Rng::with_seed(1));
    assert_eq!(f64::from(slack), power_of_two(-40));

    let edges = [0.0, 1e-300, 1.0, 1.0 - 1e-12, 2.0 - 1e-12];
    let sizes = (0..3000).map(|index| 2.0 * random.f64() * power_of_two(-(index % 45)));
    let coordinates = Vec::from_iter(edges.into_iter().chain(sizes).flat_map(|x| [x, -x]));
    hostile::reseed();
    for &given in coordinates.array_windows::<3>() {
        let packed = [PackedChord::new([Xyz::of(given); 2])];
        let texel = cast_slice(&packed)[..4].iter();
        let texel = texel.map(|&word| Value::Scalar(Scalar::Unsigned(word)));
        let words = interpreter
            .apply("coordinates", vec![texel.collect()])
            .encode();
        for (axis, x) in given.into_iter().enumerate() {
            let [head, tail] = [axis, axis + 3].map(|at| f64::from(f32::from_bits(words[at])));
            assert!(2.0 * (head + tail - x).abs() <= slack.into(), "{x:e}");
            assert!(tail.abs() <= Arithmetic::WGSL.unit * head.abs(), "{x:e}");
        }
    }
}
