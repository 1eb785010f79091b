//! Finding adapters, and opening a device on each in turn as the one before it fails.

use std::sync::{Arc, OnceLock};

use super::device::one_line;
use super::shared::Gpu;
use super::wait::{block_on, can_wait};
use crate::Error;

/// A GPU, or a program that stands in for one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// The name that its driver gives it.
    pub name: String,
    /// The graphics API through which it is reached, such as `vulkan`.
    pub api: String,
    /// `discrete`, `integrated`, `virtual`, `other` or `software`.
    pub kind: String,
    /// The driver's name and version.
    pub driver: String,
    /// Whether [`Backend::Auto`](crate::Backend::Auto) may use it.
    pub hardware: bool,
}

/// Which adapters will do.
#[derive(Clone, Copy)]
pub(in crate::cast) enum Choice<'a> {
    Hardware,
    Any,
    /// Those whose name or API contains this, in either case.
    Named(&'a str),
}

/// The kinds of adapter, best first.
const KINDS: [(wgpu::DeviceType, &str); 5] = [
    (wgpu::DeviceType::DiscreteGpu, "discrete"),
    (wgpu::DeviceType::IntegratedGpu, "integrated"),
    (wgpu::DeviceType::VirtualGpu, "virtual"),
    (wgpu::DeviceType::Other, "other"),
    (wgpu::DeviceType::Cpu, "software"),
];

/// Every adapter that can run compute shaders, best first.
pub(super) fn enumerate() -> Vec<(Adapter, wgpu::Adapter)> {
    if !can_wait() {
        return Vec::new();
    }
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
        // No debug layers, which print. And the sizes of our indirect dispatches are known to fit.
        flags: wgpu::InstanceFlags::empty(),
        ..wgpu::InstanceDescriptor::new_without_display_handle_from_env()
    });
    let found = block_on(instance.enumerate_adapters(wgpu::Backends::PRIMARY));
    let mut adapters = Vec::new();
    for (device_type, kind) in KINDS {
        for adapter in &found {
            let info = adapter.get_info();
            let flags = adapter.get_downlevel_capabilities().flags;
            if info.device_type == device_type
                && flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS)
            {
                let described = Adapter {
                    name: info.name,
                    api: info.backend.to_string(),
                    kind: kind.into(),
                    driver: format!("{} {}", info.driver, info.driver_info)
                        .trim()
                        .into(),
                    hardware: device_type != wgpu::DeviceType::Cpu,
                };
                adapters.push((described, adapter.clone()));
            }
        }
    }
    adapters
}

pub(in crate::cast) fn adapters() -> Vec<Adapter> {
    enumerate().into_iter().map(|found| found.0).collect()
}

/// The devices that an engine may use, best first.
#[derive(Default)]
pub(in crate::cast) struct Devices {
    first: Option<Arc<Gpu>>,
    /// Each is opened once all before it have failed. One that does not open is passed over.
    spares: Vec<(wgpu::Adapter, OnceLock<Option<Arc<Gpu>>>)>,
}

impl Devices {
    pub(in crate::cast) fn only(gpu: Gpu) -> Self {
        Self {
            first: Some(gpu.into()),
            ..Self::default()
        }
    }

    /// Opens the best adapter that will do and that opens, and keeps the others that will do.
    pub(in crate::cast) fn open(choice: Choice<'_>) -> Result<Self, Error> {
        Self::among(enumerate(), choice)
    }

    pub(super) fn among(
        found: Vec<(Adapter, wgpu::Adapter)>,
        choice: Choice<'_>,
    ) -> Result<Self, Error> {
        let label = |adapter: &Adapter| format!("{} ({})", adapter.name, adapter.api);
        let will_do = |adapter: &Adapter| match choice {
            Choice::Hardware => adapter.hardware,
            Choice::Any => true,
            Choice::Named(name) => label(adapter).to_lowercase().contains(&name.to_lowercase()),
        };
        let (mut left, mut refusal) = (found.iter().filter(|found| will_do(&found.0)), None);
        while let Some((described, adapter)) = left.next() {
            match request(adapter) {
                Ok(gpu) => {
                    let spares = left
                        .map(|found| (found.1.clone(), OnceLock::new()))
                        .collect();
                    return Ok(Self {
                        spares,
                        ..Self::only(gpu)
                    });
                }
                Err(error) => refusal = Some(one_line(&described.name, &error.to_string())),
            }
        }
        Err(Error::Adapter(match (refusal, choice) {
            (Some(refusal), _) => format!("cannot open the GPU adapter {refusal}"),
            (None, Choice::Named(name)) if !found.is_empty() => {
                let labels: Vec<String> = found.iter().map(|found| label(&found.0)).collect();
                format!(
                    "no GPU adapter is named `{name}`; there is {}",
                    labels.join(", ")
                )
            }
            (None, _) => {
                "no GPU adapter was found; install a driver, or use the `cpu` backend".into()
            }
        }))
    }

    /// The first that has not failed.
    pub(in crate::cast) fn current(&self) -> Option<&Arc<Gpu>> {
        let spares = (self.spares.iter()).filter_map(|(adapter, gpu)| {
            gpu.get_or_init(|| Some(request(adapter).ok()?.into()))
                .as_ref()
        });
        (self.first.iter().chain(spares)).find(|gpu| gpu.is_sound())
    }

    /// Those that are or have been in use.
    pub(in crate::cast) fn opened(&self) -> impl Iterator<Item = &Arc<Gpu>> {
        let spares = self
            .spares
            .iter()
            .filter_map(|(_, gpu)| gpu.get()?.as_ref());
        self.first.iter().chain(spares)
    }
}

fn request(adapter: &wgpu::Adapter) -> Result<Gpu, wgpu::RequestDeviceError> {
    let (device, queue) = block_on(adapter.request_device(&wgpu::DeviceDescriptor {
        label: Some("quadray"),
        required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
        required_limits: adapter.limits(),
        memory_hints: wgpu::MemoryHints::MemoryUsage,
        ..wgpu::DeviceDescriptor::default()
    }))?;
    let gpu = Gpu::new(device, queue);
    // The default for an error outside any scope is to panic.
    let (name, fault) = (gpu.device.name.clone(), Arc::clone(&gpu.device.fault));
    gpu.device.wgpu.on_uncaptured_error(Arc::new(move |error| {
        fault.get_or_init(|| one_line(&name, &error.to_string()));
    }));
    Ok(gpu)
}
