//! A short test of a device against exact answers.
//!
//! The proofs assume that the driver keeps WGSL's rules. This cannot show that it does, but it
//! catches one that miscompiles the kernels or computes in lower precision. It gives the device up if
//! a kernel claims anything false, or decides too little.

use super::batch::Batch;
use super::shared::Gpu;
use crate::cast::hit::Hit;
use crate::cast::ray::Ray;
use crate::{Bounds, Error, Surface};

const TOLERANCE: f64 = 1e-9;

/// `exactly` gives the true first hits.
pub(in crate::cast) fn test(
    gpu: &Gpu,
    exactly: impl Fn(&Surface, &[Ray]) -> Result<Vec<Hit>, Error>,
) {
    let injected = std::env::var("QUADRAY_INJECT_FAULT").unwrap_or_default();
    let shown = cubic(if injected.ends_with("self-test") {
        "6.01"
    } else {
        "6"
    });
    // The ray at `y = sqrt(6)` touches the surface, where `z^3 = z`. These close in on that from both
    // sides, to beyond what each of the passes can tell.
    let ray = |i| {
        Ray::new(
            [-5.0, 6_f64.sqrt() + (-0.5_f64).powi(i), 1.0],
            [1.0, 0.0, 0.0],
        )
    };
    let rays = Vec::from_iter((0..48).map(ray));
    let truth = exactly(&cubic("6"), &rays).expect("sound rays");

    let claims = Batch::new(gpu, shown.as_ref(), &rays).map(|mut batch| {
        batch.tolerance = TOLERANCE;
        batch.first_hits()
    });
    let verdict = claims.ok_or("no answer").and_then(|(hits, undecided)| {
        let is_right = |ray: usize| (hits[ray].t_lo..=hits[ray].t_hi).contains(&truth[ray].t);
        let mut decided = (0..rays.len()).filter(|ray| !undecided.contains(ray));
        decided
            .all(is_right)
            .then_some(())
            .ok_or("a wrong answer")?;
        (2 * undecided.len() < rays.len())
            .then_some(())
            .ok_or("too few rays were decided")
    });
    if let Err(cause) = verdict {
        gpu.device
            .fail(&format!("it failed its self-test: {cause}"));
    }
    if injected == "lost-device" {
        gpu.device.wgpu.destroy();
    }
}

fn cubic(constant: &str) -> Surface {
    let surface = Surface::new(&format!("x^2 + y^2 + z^3 - z - {constant}"));
    (surface.and_then(|s| s.within(Bounds::ball(4.0)))).expect("a valid surface")
}
