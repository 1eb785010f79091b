//! The finished picture.

use std::fmt;
use std::io::{self, Write};
use std::ops::Range;
use std::time::Duration;

use glam::{Vec3A, Vec4};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder};

use super::srgb::Encoder;
use crate::cast::Planes;
use crate::memory::{is_available, zeroed};
use crate::scene::linear_from_srgb;
use crate::{Bounds, Error};

/// The bytes a pixel that drawing takes beside the picture, for its tiles and its edges.
const WORKING_BYTES: usize = 1;

/// What a [`Renderer`](crate::Renderer) drew. Every array runs row by row from the top left.
#[derive(Clone)]
pub struct Picture {
    size: [u32; 2],
    pub(super) colors: Vec<[u8; 3]>,
    /// Empty unless the background is transparent.
    pub(super) alpha: Vec<u8>,
    /// Empty unless asked for, as `depth` and `normals` are.
    linear: Vec<[f32; 4]>,
    depth: Vec<f64>,
    normals: Vec<[f32; 3]>,
    pub(super) tracing_time: Duration,
    pub(super) has_overlay: bool,
    pub(super) may_lack_thin_parts: bool,
    pub(super) cuts: Vec<Option<Bounds>>,
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Picture").field("size", &self.size)).finish_non_exhaustive()
    }
}

/// Some rows of a picture, for one thread to fill.
pub(super) struct Band<'a> {
    pub rows: Range<u32>,
    pub colors: &'a mut [[u8; 3]],
    pub alpha: &'a mut [u8],
    pub linear: &'a mut [[f32; 4]],
    pub depth: &'a mut [f64],
    pub normals: &'a mut [[f32; 3]],
}

/// With no alpha, all is opaque.
#[inline]
fn pixel(colors: &[[u8; 3]], alpha: &[u8], index: usize) -> [u8; 4] {
    let [r, g, b] = colors[index];
    [r, g, b, alpha.get(index).copied().unwrap_or(u8::MAX)]
}

impl Band<'_> {
    /// Sets a pixel to the mean of these lights, whose colours are multiplied by their alpha.
    ///
    /// For the 8-bit colours each is first cut off at white, so that one ray on a highlight cannot
    /// outweigh the rest of its pixel.
    #[inline]
    pub fn set(&mut self, index: usize, lights: &[Vec4], encoder: &Encoder) {
        let count = lights.len() as f32;
        let shown: Vec4 = lights
            .iter()
            .map(|light| light.min(Vec4::splat(light.w)))
            .sum();
        self.colors[index] =
            encoder.encode(Vec3A::from_vec4(shown / shown.w.max(f32::MIN_POSITIVE)));
        if let Some(alpha) = self.alpha.get_mut(index) {
            *alpha = (255.0 * shown.w / count).round() as u8;
        }
        if let Some(linear) = self.linear.get_mut(index) {
            *linear = (lights.iter().sum::<Vec4>() / count).into();
        }
    }

    /// A pixel's red, green, blue and alpha.
    #[inline]
    pub fn get(&self, index: usize) -> [u8; 4] {
        pixel(self.colors, self.alpha, index)
    }

    /// A pixel's linear light, with its colour multiplied by its alpha.
    pub fn light(&self, index: usize) -> Vec4 {
        self.linear.get(index).map_or_else(
            || {
                let [r, g, b, alpha] = self.get(index).map(|level| f32::from(level) / 255.0);
                Vec3A::from([r, g, b].map(linear_from_srgb)).extend(1.0) * alpha
            },
            |&linear| linear.into(),
        )
    }

    /// Lays a colour over this share of a pixel.
    pub fn cover(&mut self, index: usize, color: Vec3A, share: f32, encoder: &Encoder) {
        let light = self.light(index).lerp(color.extend(1.0), share);
        self.set(index, &[light], encoder);
    }
}

impl Picture {
    /// The width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// Each pixel's red, green and blue, in sRGB, and not multiplied by any alpha.
    pub fn colors(&self) -> &[[u8; 3]] {
        &self.colors
    }

    /// If the background is transparent, how much of it each pixel hides, from 0 to 255.
    pub fn alpha(&self) -> Option<&[u8]> {
        (!self.alpha.is_empty()).then_some(&self.alpha)
    }

    /// The [colours](Self::colors), each followed by its [alpha](Self::alpha), or else by 255.
    pub fn rgba(&self) -> impl Iterator<Item = [u8; 4]> {
        let alpha = self.alpha.iter().copied().chain(std::iter::repeat(u8::MAX));
        (self.colors.iter().zip(alpha)).map(|(&[r, g, b], alpha)| [r, g, b, alpha])
    }

    /// If it was kept, each pixel's red, green and blue in linear light, multiplied by the alpha
    /// that follows them. Highlights are not cut off at white.
    pub fn linear(&self) -> Option<&[[f32; 4]]> {
        (!self.linear.is_empty()).then_some(&self.linear)
    }

    /// If it was kept, the distance along each pixel's centre ray to its first hit: right to a
    /// quarter of a pixel's width, and infinite on a miss.
    pub fn depth(&self) -> Option<&[f64]> {
        (!self.depth.is_empty()).then_some(&self.depth)
    }

    /// If it was kept, the unit gradient at each centre ray's first hit: zero on a miss and where
    /// the gradient vanishes.
    pub fn normals(&self) -> Option<&[[f32; 3]]> {
        (!self.normals.is_empty()).then_some(&self.normals)
    }

    /// Whether some thin part or mark shows, beside whatever the rays met.
    pub fn has_overlay(&self) -> bool {
        self.has_overlay
    }

    /// Whether [`ThinParts::Auto`](crate::ThinParts::Auto) gave up on some surface, whose curves and
    /// isolated points are then not drawn, if it has any.
    pub fn may_lack_thin_parts(&self) -> bool {
        self.may_lack_thin_parts
    }

    /// For each surface, the ball that it was cut to, if it has no bounds and is not drawn whole.
    pub fn cuts(&self) -> &[Option<Bounds>] {
        &self.cuts
    }

    /// How long casting and shading took, without framing and the engine's set-up.
    pub fn tracing_time(&self) -> Duration {
        self.tracing_time
    }

    /// The colour and the alpha of the pixel with this index.
    pub(super) fn pixel(&self, index: usize) -> [u8; 4] {
        pixel(&self.colors, &self.alpha, index)
    }

    /// Writes the colours and any alpha as a PNG file, compressed for speed rather than for size.
    ///
    /// # Errors
    /// If the writer fails, or there is no memory to encode it in.
    pub fn write_png(&self, mut writer: impl Write) -> io::Result<()> {
        let [width, height] = self.size;
        // The encoder holds all that it has compressed, and would abort for want of room.
        if !is_available(3 * self.colors.len() + 5 * self.alpha.len()) {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        let pixels = self.colors.iter().zip(&*self.alpha);
        let with_alpha = Vec::from_iter(pixels.map(|(&[r, g, b], &alpha)| [r, g, b, alpha]));
        let (bytes, layout) = match self.alpha() {
            Some(_) => (with_alpha.as_flattened(), ExtendedColorType::Rgba8),
            None => (self.colors.as_flattened(), ExtendedColorType::Rgb8),
        };
        // By way of memory, since the encoder does not pass on the kind of a writer's error.
        let mut file = Vec::new();
        PngEncoder::new_with_quality(&mut file, CompressionType::Fast, FilterType::Up)
            .write_image(bytes, width, height, layout)
            .map_err(io::Error::other)?;
        writer.write_all(&file)
    }

    /// Fails if there is no memory for drawing a picture with these planes.
    pub(super) fn check_room([width, height]: [u32; 2], planes: Planes<bool>) -> Result<(), Error> {
        let optional = [
            (planes.alpha, size_of::<u8>()),
            (planes.linear, size_of::<[f32; 4]>()),
            (planes.depth, size_of::<f64>()),
            (planes.normals, size_of::<[f32; 3]>()),
        ];
        let kept = optional.map(|(is_kept, bytes)| if is_kept { bytes } else { 0 });
        let each = size_of::<[u8; 3]>() + WORKING_BYTES + kept.iter().sum::<usize>();
        let bytes = each.saturating_mul(width as usize * height as usize);
        is_available(bytes).then_some(()).ok_or_else(|| {
            let mib = bytes.div_ceil(1 << 20);
            Error::Memory(format!(
                "a picture of {width}x{height} pixels needs {mib} MiB; choose a smaller size"
            ))
        })
    }

    pub(super) fn blank(size: [u32; 2], planes: Planes<bool>) -> Self {
        let pixels = size[0] as usize * size[1] as usize;
        let length = |is_kept| if is_kept { pixels } else { 0 };
        Self {
            size,
            colors: zeroed(pixels),
            alpha: zeroed(length(planes.alpha)),
            linear: zeroed(length(planes.linear)),
            depth: zeroed(length(planes.depth)),
            normals: zeroed(length(planes.normals)),
            tracing_time: Duration::ZERO,
            has_overlay: false,
            may_lack_thin_parts: false,
            cuts: Vec::new(),
        }
    }

    /// Those of its [bands](Self::bands) that hold any of these pixels, each with its own. The pixels
    /// are given by their indices, ascending.
    pub(super) fn shares<'p>(
        &mut self,
        rows: u32,
        mut pixels: &'p [usize],
    ) -> Vec<(Band<'_>, &'p [usize])> {
        let width = self.size[0] as usize;
        let share = |band: &Band<'_>| {
            let own;
            (own, pixels) = pixels
                .split_at(pixels.partition_point(|&pixel| pixel < band.rows.end as usize * width));
            own
        };
        let bands = self.bands(rows);
        let shares = Vec::from_iter(bands.iter().map(share));
        (bands.into_iter().zip(shares))
            .filter(|(_, own)| !own.is_empty())
            .collect()
    }

    /// The picture cut into bands of `rows` rows; the last may have fewer.
    pub(super) fn bands(&mut self, rows: u32) -> Vec<Band<'_>> {
        let [width, height] = self.size;
        let pixels = rows as usize * width as usize;
        let mut alpha = self.alpha.chunks_mut(pixels);
        let mut linear = self.linear.chunks_mut(pixels);
        let mut depth = self.depth.chunks_mut(pixels);
        let mut normals = self.normals.chunks_mut(pixels);
        (self
            .colors
            .chunks_mut(pixels)
            .zip((0..height).step_by(rows as usize)))
        .map(|(colors, top)| Band {
            rows: top..height.min(top + rows),
            colors,
            alpha: alpha.next().unwrap_or_default(),
            linear: linear.next().unwrap_or_default(),
            depth: depth.next().unwrap_or_default(),
            normals: normals.next().unwrap_or_default(),
        })
        .collect()
    }
}
