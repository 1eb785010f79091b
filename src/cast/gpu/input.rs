//! A submission's spans, patches and local forms, in a storage texture.
//!
//! A storage buffer would be plainer. But Mesa's software Vulkan reads one a word and a lane at a
//! time, which takes as long as the whole search of a quartic. From a sampled texture, it spends
//! most of each read on looking up the level.

use std::sync::Mutex;

use bytemuck::Pod;
use wgpu::WriteOnly;

use super::lock;

/// The texels in a row.
pub(super) const ROW: usize = 1024;
const ROW_BYTES: usize = ROW * size_of::<Texel>();
pub(super) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Uint;

/// Four words of the input.
pub(super) type Texel = [u32; 4];

/// Those that one `T` takes.
pub(super) const fn texels<T>() -> usize {
    size_of::<T>() / size_of::<Texel>()
}

/// A mapped staging buffer, which several threads can fill at once.
pub(super) struct Hold<'a> {
    /// The texels that have been handed out, and the bytes that follow them.
    state: Mutex<(usize, WriteOnly<'a, [u8]>)>,
}

/// A part of a [`Hold`], to be filled from its start.
pub(super) struct Bay<'a> {
    /// Its first texel's place in the input.
    pub first: usize,
    free: WriteOnly<'a, [u8]>,
}

impl<'a> Hold<'a> {
    /// The next free room for this many of `T`.
    pub(super) fn claim<T>(&self, count: usize) -> Bay<'a> {
        let ((used, free), bytes) = (&mut *lock(&self.state), count * size_of::<T>());
        let first = std::mem::replace(used, *used + count * texels::<T>());
        let free = free.split_off(..bytes).expect("room in the hold");
        Bay { first, free }
    }

    pub(super) fn texels(&self) -> usize {
        lock(&self.state).0
    }

    /// Claims room for the items and fills it. Returns the place of its first texel.
    #[inline(always)]
    pub(super) fn stow<T: Pod>(&self, items: impl ExactSizeIterator<Item = T>) -> usize {
        let mut bay = self.claim::<T>(items.len());
        items.for_each(|item| bay.put(&[item]));
        bay.first
    }
}

impl Bay<'_> {
    #[inline(always)]
    pub(super) fn put<T: Pod>(&mut self, items: &[T]) {
        let room = self.free.split_off(..size_of_val(items));
        (room.expect("room in the bay")).copy_from_slice(bytemuck::cast_slice(items));
    }
}

pub(super) struct Input {
    /// Mapped between submissions. The queue's own staging buffers would be new each time, which
    /// can add a hundred megabytes to a long cast.
    pub staging: wgpu::Buffer,
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    /// Those that were last written.
    rows: usize,
}

impl Input {
    /// With room for this many bytes, which is at least one.
    pub(super) fn new(device: &wgpu::Device, bytes: usize) -> Self {
        let rows = bytes.div_ceil(ROW_BYTES);
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some("quadray"),
            size: extent(rows),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: FORMAT,
            usage: wgpu::TextureUsages::STORAGE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        Self {
            staging: device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("quadray"),
                size: (rows * ROW_BYTES) as u64,
                usage: wgpu::BufferUsages::MAP_WRITE | wgpu::BufferUsages::COPY_SRC,
                mapped_at_creation: true,
            }),
            view: texture.create_view(&wgpu::TextureViewDescriptor::default()),
            texture,
            rows: 0,
        }
    }

    /// Has `load` write straight into the driver's memory, and unmaps that.
    pub(super) fn write<R>(&mut self, load: impl FnOnce(&Hold<'_>) -> R) -> Option<R> {
        let mut view = self.staging.slice(..).get_mapped_range_mut().ok()?;
        let hold = Hold {
            state: Mutex::new((0, view.slice(..))),
        };
        let loaded = load(&hold);
        self.rows = hold.texels().div_ceil(ROW);
        drop(view);
        self.staging.unmap();
        Some(loaded)
    }

    /// Copies what was written into the texture.
    pub(super) fn upload(&self, encoder: &mut wgpu::CommandEncoder) {
        let source = wgpu::TexelCopyBufferInfo {
            buffer: &self.staging,
            layout: wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(ROW_BYTES as u32),
                ..Default::default()
            },
        };
        encoder.copy_buffer_to_texture(source, self.texture.as_image_copy(), extent(self.rows));
    }
}

fn extent(rows: usize) -> wgpu::Extent3d {
    wgpu::Extent3d {
        width: ROW as u32,
        height: rows as u32,
        depth_or_array_layers: 1,
    }
}
