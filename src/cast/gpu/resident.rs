//! A surface on the device.

use std::sync::Arc;

use super::layout::{self, Shape};
use super::source::fit;
use super::submit::buffer;
use crate::cast::machine::SINGLE_DEGREE_LIMIT;
use crate::surface::{Placement, Scheme};

/// The terms for which a surface's kernels are made: its family's, if a GPU can take those.
pub(super) fn terms_of(placement: &Placement) -> &Scheme {
    let own = &placement.form.scheme;
    let is_within_limit = |scheme: &&Scheme| scheme.degree <= SINGLE_DEGREE_LIMIT;
    let family = Some(own)
        .filter(is_within_limit)
        .map(|_| placement.family_scheme());
    family.filter(is_within_limit).unwrap_or(own)
}

pub(super) struct Resident {
    pub shape: wgpu::Buffer,
    pub coefficients: wgpu::Buffer,
    /// The order of the coefficients, for which kernels are made.
    pub scheme: Arc<Scheme>,
}

impl Resident {
    pub(super) fn new(device: &wgpu::Device, queue: &wgpu::Queue, placement: &Placement) -> Self {
        let upload = |bytes: &[u8]| {
            let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
            let buffer = buffer(device, bytes.len(), usage);
            queue.write_buffer(&buffer, 0, bytes);
            buffer
        };
        let scheme = fit(terms_of(placement));
        let coefficients = layout::coefficients(&placement.form, &scheme);
        Self {
            shape: upload(bytemuck::bytes_of(&Shape::new(placement))),
            coefficients: upload(bytemuck::cast_slice(&coefficients)),
            scheme,
        }
    }
}
