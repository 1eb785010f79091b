//! A submission's spans or patches, in a texture.
//!
//! A storage buffer would be plainer. But Mesa's software Vulkan reads one a word and a lane at a
//! time, which takes as long as the whole search of a quartic.

use bytemuck::Pod;

/// The texels in a row.
pub(super) const ROW: usize = 1024;
/// Four words.
const TEXEL_BYTES: usize = 16;
const ROW_BYTES: usize = ROW * TEXEL_BYTES;
/// The rows that are packed at a time, which fit a core's cache.
const ROWS_A_WRITE: usize = 16;

pub(super) struct Input {
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
}

impl Input {
    /// With room for this many bytes, which is at least one.
    pub(super) fn new(device: &wgpu::Device, bytes: usize) -> Self {
        let texture = device.create_texture(&wgpu::TextureDescriptor {
            label: Some("quadray"),
            size: extent(bytes.div_ceil(ROW_BYTES)),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba32Uint,
            usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
            view_formats: &[],
            texture_binding_view_dimension: None,
        });
        let view = texture.create_view(&wgpu::TextureViewDescriptor::default());
        Self { texture, view }
    }

    /// In bytes.
    pub(super) fn room(&self) -> usize {
        self.texture.height() as usize * ROW_BYTES
    }

    /// Overwrites it from the start, row by row.
    pub(super) fn write<T: Pod>(&self, queue: &wgpu::Queue, mut items: impl Iterator<Item = T>) {
        const { assert!(ROW_BYTES.is_multiple_of(size_of::<T>())) };
        let in_a_row = ROW_BYTES / size_of::<T>();
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(ROW_BYTES as u32),
            ..Default::default()
        };
        let (mut packed, mut target) = (Vec::new(), self.texture.as_image_copy());
        loop {
            packed.clear();
            packed.extend(items.by_ref().take(ROWS_A_WRITE * in_a_row));
            let rows = packed.len().div_ceil(in_a_row);
            if rows == 0 {
                return;
            }
            packed.resize(rows * in_a_row, T::zeroed());
            queue.write_texture(target, bytemuck::cast_slice(&packed), layout, extent(rows));
            target.origin.y += rows as u32;
        }
    }
}

fn extent(rows: usize) -> wgpu::Extent3d {
    wgpu::Extent3d {
        width: ROW as u32,
        height: rows as u32,
        depth_or_array_layers: 1,
    }
}
