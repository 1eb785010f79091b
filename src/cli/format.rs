//! The kinds of picture file, told by their endings.

use std::borrow::Cow;
use std::hint::black_box;
use std::io::{self, BufWriter, Cursor, Write};
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::openexr::OpenExrEncoder;
use image::{ExtendedColorType, ImageEncoder, ImageError};
use quadray::Picture;

use super::failure::{Failure, Result};
use super::output::ending::Formats;
use super::output::{Output, Outputs};

const PICTURES: Formats<Format> = Formats {
    summary: "pictures are PNG, JPEG, EXR or GIF",
    endings: &[
        ("png", Format::Png),
        ("apng", Format::Png),
        ("jpg", Format::Jpeg),
        ("jpeg", Format::Jpeg),
        ("exr", Format::Exr),
        ("gif", Format::Gif),
    ],
};

/// High enough to leave no ringing to be seen along an outline.
const JPEG_QUALITY: u8 = 95;

/// A GIF's palette is learnt from one pixel in this many.
const GIF_SAMPLING: i32 = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Png,
    Jpeg,
    Exr,
    Gif,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        PICTURES.of(path)
    }

    /// Fails if the memory for encoding this picture cannot be had. An encoder would abort.
    pub fn check_room(self, picture: &Picture) -> io::Result<()> {
        // A copy of the pixels, and what is made of that in a vector that grows by doubling.
        let bytes_a_pixel = match self {
            Self::Jpeg => 3,
            Self::Png | Self::Gif => 4 + 2 * 4,
            Self::Exr => 2 * 16,
        };
        let mut room = Vec::<u8>::new();
        room.try_reserve_exact(bytes_a_pixel * picture.colors().len())?;
        black_box(room);
        Ok(())
    }

    /// For EXR, the picture must have kept its linear light.
    pub fn write(self, picture: &Picture, mut file: impl Write) -> io::Result<()> {
        let [width, height] = picture.size();
        // `write_png` checks for itself.
        if self != Self::Png {
            self.check_room(picture)?;
        }
        match self {
            Self::Png => picture.write_png(file),
            Self::Jpeg => {
                let mut file = BufWriter::new(file);
                JpegEncoder::new_with_quality(&mut file, JPEG_QUALITY)
                    .write_image(
                        on_white(picture).as_flattened(),
                        width,
                        height,
                        ExtendedColorType::Rgb8,
                    )
                    .map_err(from_image)?;
                file.flush()
            }
            Self::Exr => {
                // The encoder goes back to fill in a table, which it could not do in a pipe.
                let mut bytes = Cursor::new(Vec::new());
                let light = picture.linear().expect("the renderer was asked for it");
                OpenExrEncoder::new(&mut bytes)
                    .write_image(
                        bytemuck::cast_slice(light),
                        width,
                        height,
                        ExtendedColorType::Rgba32F,
                    )
                    .map_err(from_image)?;
                file.write_all(bytes.get_ref())
            }
            Self::Gif => {
                let frame = gif_frame(picture);
                let mut encoder =
                    gif::Encoder::new(file, frame.width, frame.height, &[]).map_err(from_gif)?;
                encoder.write_frame(&frame).map_err(from_gif)?;
                encoder.into_inner().map(drop).map_err(from_gif)
            }
        }
    }
}

/// A pixel on a background of this grey.
pub fn over([r, g, b, alpha]: [u8; 4], grey: u8) -> [u8; 3] {
    let (alpha, grey) = (u32::from(alpha), u32::from(grey));
    [r, g, b].map(|level| ((u32::from(level) * alpha + grey * (255 - alpha) + 127) / 255) as u8)
}

fn on_white(picture: &Picture) -> Cow<'_, [[u8; 3]]> {
    match picture.alpha() {
        None => picture.colors().into(),
        Some(_) => picture.rgba().map(|pixel| over(pixel, u8::MAX)).collect(),
    }
}

/// The picture in 256 colours. A GIF's pixel is opaque or clear, whichever is nearer.
pub fn gif_frame(picture: &Picture) -> gif::Frame<'static> {
    let [width, height] = picture
        .size()
        .map(|side| u16::try_from(side).expect("sides have a limit"));
    let mut pixels = Vec::from_iter(
        picture
            .rgba()
            .map(|pixel| if pixel[3] < 128 { [0; 4] } else { pixel }),
    );
    gif::Frame {
        dispose: gif::DisposalMethod::Background,
        ..gif::Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), GIF_SAMPLING)
    }
}

pub fn from_gif(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}

fn from_image(error: ImageError) -> io::Error {
    match error {
        ImageError::IoError(error) => error,
        other => io::Error::other(other),
    }
}

pub fn open_picture(path: &Path, outputs: &mut Outputs) -> Result<Output> {
    let output = outputs.open(path)?;
    if output.is_terminal() {
        return Err(Failure::Input(
            "a PNG is not for a terminal; name a file, or pipe it".into(),
        ));
    }
    Ok(output)
}
