//! A wgpu device with its compiled kernels, and why it was given up if it was.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use wgpu::BufferUsages as Usage;

use super::source::Kernel;
use super::wait::block_on;
use crate::threads::{self, lock};

/// What went wrong on a device. It ends the device's use.
pub(crate) type Fault = String;

/// The storage buffers that every kernel may bind, after the job and the view.
pub(super) const SHARED_BUFFERS: usize = 7;

/// A kernel, once it is compiled; `None` if that failed.
type Pipeline = Arc<OnceLock<Option<wgpu::ComputePipeline>>>;

pub(super) struct Device {
    pub wgpu: wgpu::Device,
    pub queue: wgpu::Queue,
    pub name: String,
    pub has_own_memory: bool,
    pub fault: Arc<OnceLock<String>>,
    pub traffic: Mutex<Traffic>,
    /// Made at first use, where their errors are caught.
    layouts: OnceLock<Layouts>,
    no_tables: OnceLock<wgpu::BindGroup>,
    pipelines: Mutex<HashMap<Kernel, Pipeline>>,
    /// The kernels that have passed their trial.
    pub trusted: Mutex<HashSet<Kernel>>,
    pub wants_timestamps: AtomicBool,
    #[cfg(test)]
    pub sabotage: OnceLock<super::tests::Sabotage>,
}

/// As in [`Stats`](crate::Stats).
#[derive(Clone, Copy, Default)]
pub(super) struct Traffic {
    pub submissions: u64,
    pub bytes_up: u64,
    pub bytes_down: u64,
    pub kernel_seconds: Option<f64>,
}

/// Every kernel has the `shared` group. Its second group is either `tables`, for a surface or a
/// scene, or `workgroups`.
pub(super) struct Layouts {
    pub shared: wgpu::BindGroupLayout,
    pub tables: wgpu::BindGroupLayout,
    pub workgroups: wgpu::BindGroupLayout,
}

impl Device {
    /// Leaves the device's own error and loss handlers alone, since it may be the caller's.
    pub(super) fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let adapter = device.adapter_info();
        // Browsers keep the name to themselves.
        let name = Some(adapter.name).filter(|name| !name.is_empty());
        Self {
            name: name.unwrap_or_else(|| "the GPU".into()),
            has_own_memory: adapter.device_type == wgpu::DeviceType::DiscreteGpu,
            wgpu: device,
            queue,
            fault: Arc::default(),
            traffic: Mutex::new(Traffic::default()),
            layouts: OnceLock::new(),
            no_tables: OnceLock::new(),
            pipelines: Mutex::default(),
            trusted: Mutex::default(),
            wants_timestamps: AtomicBool::new(false),
            #[cfg(test)]
            sabotage: OnceLock::new(),
        }
    }

    pub(super) fn is_timed(&self) -> bool {
        self.wants_timestamps.load(Relaxed)
            && (self.wgpu.features()).contains(wgpu::Features::TIMESTAMP_QUERY)
    }

    /// Gives the device up. The first cause is the one that is kept.
    pub(super) fn fail(&self, cause: &str) {
        self.fault.get_or_init(|| one_line(&self.name, cause));
    }

    /// Any error that wgpu raises on this thread during `work` is caught, and ends the use of the
    /// device. There is a result only if the device is still in use.
    pub(super) fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Fault>) -> Option<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let scopes = [Validation, OutOfMemory, Internal].map(|f| self.wgpu.push_error_scope(f));
        // Some wgpu calls panic on a lost device instead of raising an error.
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        for scope in scopes.into_iter().rev() {
            if let Some(error) = block_on(scope.pop()) {
                self.fail(&error.to_string());
            }
        }
        let outcome = outcome.unwrap_or_else(|_| Err("its driver failed".into()));
        let done = outcome.map_err(|cause| self.fail(&cause)).ok();
        done.filter(|_| self.fault.get().is_none())
    }

    pub(super) fn shaders_compiled(&self) -> u64 {
        lock(&self.pipelines).len() as u64
    }

    /// Compiles those of these kernels that are new, side by side. That is not done on rayon's
    /// threads, which may all be waiting for them.
    pub(super) fn compile(&self, kernels: Vec<Kernel>) -> Result<(), Fault> {
        let with_cell = |kernel: Kernel| (self.cell(&kernel), kernel);
        let mut new = Vec::from_iter(kernels.into_iter().map(with_cell));
        new.retain(|(cell, _)| cell.get().is_none());
        let left = Mutex::new(new.iter());
        let next = || lock(&left).next();
        let work = || {
            for (cell, kernel) in std::iter::from_fn(next) {
                cell.get_or_init(|| self.guarded(|| Ok(self.new_pipeline(kernel))));
            }
        };
        std::thread::scope(|scope| {
            let threads = 0..new.len().min(rayon::current_num_threads());
            let begun = Vec::from_iter(threads.map(|_| threads::begin(scope, work)));
            begun.into_iter().for_each(|finish| finish());
        });
        self.fault.get().cloned().map_or(Ok(()), Err)
    }

    /// That of a kernel which has been [compiled](Self::compile).
    pub(super) fn pipeline(&self, kernel: &Kernel) -> wgpu::ComputePipeline {
        let compiled = self.cell(kernel).get().cloned().flatten();
        compiled.expect("a kernel that has been compiled")
    }

    fn cell(&self, kernel: &Kernel) -> Pipeline {
        Arc::clone(lock(&self.pipelines).entry(kernel.clone()).or_default())
    }

    fn new_pipeline(&self, kernel: &Kernel) -> wgpu::ComputePipeline {
        let layouts = self.layouts();
        let second = match kernel {
            Kernel::Dispatch => &layouts.workgroups,
            _ => &layouts.tables,
        };
        let layout = wgpu::PipelineLayoutDescriptor {
            label: LABEL,
            bind_group_layouts: &[Some(&layouts.shared), Some(second)],
            immediate_size: 0,
        };
        let text = kernel.wgsl();
        #[cfg(test)]
        let text = (self.sabotage.get().into_iter()).fold(text, |text, s| s.applied(kernel, text));
        let module = wgpu::ShaderModuleDescriptor {
            label: LABEL,
            source: wgpu::ShaderSource::Wgsl(text.into()),
        };
        let pipeline = wgpu::ComputePipelineDescriptor {
            label: LABEL,
            layout: Some(&self.wgpu.create_pipeline_layout(&layout)),
            module: &self.wgpu.create_shader_module(module),
            entry_point: None,
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: !matches!(kernel, Kernel::ThirdPass { .. }),
                ..Default::default()
            },
            cache: None,
        };
        self.wgpu.create_compute_pipeline(&pipeline)
    }

    pub(super) fn layouts(&self) -> &Layouts {
        use wgpu::BufferBindingType::{Storage, Uniform};
        let layout = |kinds: &[wgpu::BufferBindingType], has_job: bool| {
            let entry = |(binding, &ty)| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: wgpu::BindingType::Buffer {
                    ty,
                    has_dynamic_offset: has_job && binding == 0,
                    min_binding_size: None,
                },
                count: None,
            };
            self.wgpu
                .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                    label: LABEL,
                    entries: &Vec::from_iter((0..).zip(kinds).map(entry)),
                })
        };
        let [read, written] = [true, false].map(|read_only| Storage { read_only });
        self.layouts.get_or_init(|| Layouts {
            shared: layout(
                &[&[Uniform; 2][..], &[written; SHARED_BUFFERS]].concat(),
                true,
            ),
            tables: layout(&[Uniform, read], false),
            workgroups: layout(&[written], false),
        })
    }

    pub(super) fn bind_group<'a>(
        &self,
        layout: &wgpu::BindGroupLayout,
        buffers: impl IntoIterator<Item = wgpu::BufferBinding<'a>>,
    ) -> wgpu::BindGroup {
        let entry = |(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: wgpu::BindingResource::Buffer(buffer),
        };
        self.wgpu.create_bind_group(&wgpu::BindGroupDescriptor {
            label: LABEL,
            layout,
            entries: &Vec::from_iter((0..).zip(buffers).map(entry)),
        })
    }

    /// The second group of a surface or a scene: a uniform, and an array.
    pub(super) fn tables(&self, uniform: &[u8], array: &[u8]) -> Result<wgpu::BindGroup, Fault> {
        let buffers = [
            self.upload(uniform, Usage::UNIFORM)?,
            self.upload(array, Usage::STORAGE)?,
        ];
        let bindings = buffers.iter().map(wgpu::Buffer::as_entire_buffer_binding);
        Ok(self.bind_group(&self.layouts().tables, bindings))
    }

    /// The same, for a kernel that reads neither.
    pub(super) fn no_tables(&self) -> &wgpu::BindGroup {
        self.no_tables.get_or_init(|| {
            let buffer = self.buffer(16, Usage::UNIFORM | Usage::STORAGE, false);
            self.bind_group(
                &self.layouts().tables,
                [(); 2].map(|()| buffer.as_entire_buffer_binding()),
            )
        })
    }

    pub(super) fn buffer(&self, bytes: usize, usage: Usage, is_mapped: bool) -> wgpu::Buffer {
        self.wgpu.create_buffer(&wgpu::BufferDescriptor {
            label: LABEL,
            size: bytes as u64,
            usage,
            mapped_at_creation: is_mapped,
        })
    }

    /// A new buffer with these contents, which are a whole number of words.
    pub(super) fn upload(&self, bytes: &[u8], usage: Usage) -> Result<wgpu::Buffer, Fault> {
        let buffer = self.buffer(bytes.len(), usage, true);
        let view = buffer.get_mapped_range_mut(..);
        view.map_err(|error| error.to_string())?
            .copy_from_slice(bytes);
        buffer.unmap();
        lock(&self.traffic).bytes_up += bytes.len() as u64;
        Ok(buffer)
    }
}

pub(super) const LABEL: Option<&str> = Some("quadray");

/// wgpu's messages run over several indented lines.
pub(super) fn one_line(name: &str, cause: &str) -> String {
    let words: Vec<&str> = cause.split_whitespace().collect();
    format!("{name}: {}", words.join(" "))
}
