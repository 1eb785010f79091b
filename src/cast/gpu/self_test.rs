//! A short test of a newly opened device against exact answers.
//!
//! The proofs assume that the driver keeps WGSL's rules. This cannot show that it does, but it
//! catches one that miscompiles the kernels or computes in lower precision.

use fearless_simd::Level;

use super::Gpu;
use crate::cast::cpu::in_lanes;
use crate::cast::exact::{self, Shape};
use crate::cast::intake::Intake;
use crate::cast::party::Party;
use crate::cast::span::{self, FINE_GRAIN};
use crate::cast::upcoming::Upcoming;
use crate::cast::{Query, Ray};
use crate::{Bounds, Surface};

/// Gives the device up if a kernel claims anything false, or decides too little. If `sabotaged`,
/// the device is handed the wrong surface, as a test of this test.
pub(in crate::cast) fn self_test(gpu: &Gpu, sabotaged: bool) {
    if let Err(cause) = check(gpu, sabotaged) {
        gpu.fail(&format!("it failed its self-test: {cause}"));
    }
}

fn check(gpu: &Gpu, sabotaged: bool) -> Result<(), &'static str> {
    let cubic = |constant: &str| {
        let surface = Surface::new(&format!("x^2 + y^2 + z^3 - z - {constant}"));
        surface
            .and_then(|s| s.within(Bounds::ball(4.0)))
            .expect("a valid surface")
    };
    let (surface, shown) = (cubic("6"), cubic(if sabotaged { "6.01" } else { "6" }));
    let placement = shown.placement().expect("a surface of moderate size");

    // These touch the surface at y = sqrt(6), where z^3 = z. They close in on that from both
    // sides, to beyond what plain `f32` can tell, so the second pass runs too.
    let offsets = (0..48).map(|i| (-0.75_f64).powi(i));
    let rays: Vec<Ray> = offsets
        .map(|dy| Ray::new([-5.0, 6_f64.sqrt() + dy, 1.0], [1.0, 0.0, 0.0]))
        .collect();

    let mut intake = Intake::new(&rays, Upcoming::nothing());
    let mut party = Party::default();
    in_lanes!(Level::new(), zero: f64s => {
        span::set_out(zero, placement, (&mut intake, &Vec::from_iter(0..rays.len() as u32)), &mut party)
    });
    let walks = party.columns();
    let brackets = gpu
        .search_spans(placement, &party, FINE_GRAIN)
        .ok_or("no answer")?;

    let shape = Shape {
        polynomial: surface.polynomial(),
        bounds: surface.bounds(),
    };
    let mut decided = 0;
    for at in 0..party.len() {
        let mut hits = Vec::new();
        exact::cast(
            std::slice::from_ref(&shape),
            &rays[walks.ray[at] as usize],
            Query::First,
            &mut hits,
        );
        let root = hits.first().map_or(f64::INFINITY, |hit| hit.t);
        let [lo, hi] =
            [&brackets.lo, &brackets.hi].map(|s| walks.t_mid[at] + s[at] * walks.t_half[at]);
        if !(lo <= root && root <= hi) {
            return Err("a wrong answer");
        }
        decided += usize::from(lo.is_infinite() || hi.is_finite());
    }
    (2 * decided >= rays.len())
        .then_some(())
        .ok_or("too few rays were decided")
}
