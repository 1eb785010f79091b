//! The size that the first pass gives the second.

use bytemuck::cast_slice;

use super::interpreter::Interpreter;
use super::value::{Scalar, Value};
use super::{compile, whole};
use crate::cast::gpu::layout::{Job, WORKGROUP};
use crate::cast::gpu::source::Pass;
use crate::surface::Scheme;

const RAYS: u32 = 3000;

/// The job's quota, and the workgroups once each count of rays from 1 on is in the queue.
fn queued(job: Job) -> (u32, Vec<u32>) {
    let (module, _) = compile(&whole(Scheme::dense(2)).wgsl(Pass::First));
    let mut buffers = vec![vec![0; 4]; 6];
    (buffers[0], buffers[3]) = (cast_slice(&[job]).to_vec(), vec![0; 4 + RAYS as usize]);
    let kernel = Interpreter::new(&module, &buffers);
    kernel.run("read_uniforms", Vec::new());
    let enqueue = |index| {
        kernel.run("enqueue", vec![Value::Scalar(Scalar::Unsigned(index))]);
        kernel.read("queue")[0]
    };
    let workgroups = Vec::from_iter((0..RAYS).map(enqueue));
    (kernel.apply("quota", Vec::new()).encode()[0], workgroups)
}

#[test]
fn on_a_gpu_each_queued_ray_has_an_invocation() {
    let expected = (1..=RAYS).map(|count| count.div_ceil(WORKGROUP));
    let job = Job::chords(RAYS as usize, 0.0);
    assert_eq!(queued(job), (1, expected.collect()));
}

#[test]
fn in_software_the_quotas_cover_the_queue_and_every_core_has_work() {
    let mut job = Job::chords(RAYS as usize, 0.0).claimed_in_runs();
    job.cores = 3;
    let (quota, workgroups) = queued(job);
    assert!(quota > 1 && RAYS > 2 * quota * WORKGROUP);
    for (count, workgroups) in (1_u32..).zip(workgroups) {
        let least = count.div_ceil(quota * WORKGROUP);
        assert!((least..least + job.cores).contains(&workgroups), "{count}");
        assert!(workgroups >= count.div_ceil(WORKGROUP).min(job.cores));
    }
}
