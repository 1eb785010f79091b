//! The rays that the first pass gives the second, and the size of that pass.

use bytemuck::cast_slice;

use super::interpreter::Interpreter;
use super::value::{Scalar, Value};
use super::{compile, whole};
use crate::cast::gpu::layout::{Job, WORKGROUP};
use crate::cast::gpu::source::Pass;
use crate::cast::sheet::TILE;
use crate::surface::Scheme;

const RAYS: u32 = 3000;

/// Queues a random choice from one run after another, and checks that the queue holds just those.
/// Returns the job's quota, and the queue's length and workgroups after each run.
fn queued(job: Job) -> (u32, Vec<(u32, u32)>) {
    let (module, _) = compile(&whole(Scheme::dense(2)).wgsl(Pass::First));
    let mut buffers = vec![vec![0; 4]; 6];
    (buffers[0], buffers[3]) = (cast_slice(&[job]).to_vec(), vec![0; 4 + RAYS as usize]);
    let kernel = Interpreter::new(&module, &buffers);
    kernel.run("read_uniforms", Vec::new());
    let (mut random, mut rays, mut sizes) = (fastrand::Rng::with_seed(1), Vec::new(), Vec::new());
    while rays.len() as u32 + job.run <= RAYS {
        let all = u32::MAX >> (u32::BITS - job.run);
        let (first, chosen) = (random.u32(..1 << 20), random.u32(1..=all));
        let places = (0..job.run).filter(|place| chosen >> place & 1 == 1);
        rays.extend(places.map(|place| first + TILE * place));
        let arguments = [first, chosen].map(|word| Value::Scalar(Scalar::Unsigned(word)));
        kernel.run("enqueue", arguments.into());
        let queue = kernel.read("queue");
        assert_eq!(queue[4..][..queue[1] as usize], rays);
        sizes.push((queue[1], queue[0]));
    }
    (kernel.apply("quota", Vec::new()).encode()[0], sizes)
}

#[test]
fn on_a_gpu_each_queued_ray_has_an_invocation() {
    let expected = (1..=RAYS).map(|count| (count, count.div_ceil(WORKGROUP)));
    let job = Job::chords(RAYS as usize, 0.0);
    assert_eq!(queued(job), (1, expected.collect()));
}

#[test]
fn in_software_the_quotas_cover_the_queue_and_every_core_has_work() {
    let mut job = Job::chords(RAYS as usize, 0.0).claimed_in_runs(&whole(Scheme::dense(2)));
    // The most rays that are queued together.
    (job.run, job.cores) = (u32::BITS, 3);
    let (quota, sizes) = queued(job);
    assert!(quota > 1 && RAYS > 2 * quota * WORKGROUP);
    for (count, workgroups) in sizes {
        let least = count.div_ceil(quota * WORKGROUP);
        assert!((least..least + job.cores).contains(&workgroups), "{count}");
        assert!(workgroups >= count.div_ceil(WORKGROUP).min(job.cores));
    }
}
