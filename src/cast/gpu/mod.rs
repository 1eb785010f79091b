//! A wgpu device, and why it was given up if it was.

mod adapter;

use std::sync::{Arc, OnceLock};

pub use adapter::Adapter;
pub(super) use adapter::{Choice, adapters, open};

pub(super) struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    name: String,
    /// Why the device was given up.
    fault: Arc<OnceLock<String>>,
}

impl Gpu {
    /// Leaves the device's own error and loss handlers alone, since it may be the caller's.
    pub(super) fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        Self {
            name: device.adapter_info().name,
            device,
            queue,
            fault: Arc::default(),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn fault(&self) -> Option<&str> {
        self.fault.get().map(String::as_str)
    }
}

/// wgpu's messages run over several indented lines.
fn one_line(name: &str, cause: &str) -> String {
    let words: Vec<&str> = cause.split_whitespace().collect();
    format!("{name}: {}", words.join(" "))
}
