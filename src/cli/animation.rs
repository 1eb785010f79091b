//! Where the frames of an animation go: into one PNG or GIF, or into numbered files.
//!
//! Frames are encoded as they come, so only one is ever in memory. No file takes its name before
//! the last is drawn.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

use quadray::Picture;

use super::failure::{Failure, Result};
use super::format::{Format, from_gif, gif_frame, open_picture};
use super::output::{self, Output, Outputs};

/// The most digits that a frame's number may be padded to.
const MAX_DIGITS: usize = 20;

pub struct Animation {
    format: Format,
    frames: u32,
    target: Target,
}

enum Target {
    One(Output),
    Numbered(Pattern),
}

/// A file name with a place for a number: `###` or `%03d`.
struct Pattern {
    folder: PathBuf,
    before: String,
    digits: usize,
    after: String,
}

impl Animation {
    /// Fails now if any of the files could not be written.
    pub fn open(path: &Path, frames: u32, outputs: &mut Outputs) -> Result<Self> {
        let format = Format::of(path)?;
        let target = match (Pattern::of(path), format) {
            (Some(pattern), _) => {
                (0..frames).try_for_each(|frame| outputs.open(&pattern.path(frame)).map(drop))?;
                Target::Numbered(pattern)
            }
            (None, Format::Png | Format::Gif) => Target::One(open_picture(path, outputs)?),
            (None, _) => {
                return Err(Failure::Input(format!(
                    "cannot write {}: only a PNG or a GIF holds an animation; for numbered files, \
                     put ### in the name",
                    path.display()
                )));
            }
        };
        Ok(Self {
            format,
            frames,
            target,
        })
    }

    /// Encodes the frame that `draw` gives for each number in turn. Numbered files are then put in
    /// place; a single one is returned, to be committed.
    pub fn record(
        self,
        fps: u16,
        mut draw: impl FnMut(u32) -> Result<Picture>,
    ) -> Result<Option<Output>> {
        let Self {
            format,
            frames,
            target,
        } = self;
        match target {
            Target::One(mut output) => {
                // An encoder's errors get the file's name; the renderer's pass it by.
                let mut failure = None;
                let pictures = (0..frames).map(|frame| {
                    let picture = draw(frame).map_err(|cause| {
                        failure = Some(cause);
                        io::Error::other("a frame could not be drawn")
                    })?;
                    format.check_room(&picture).and(Ok(picture))
                });
                let written = output.write(|file| match format {
                    Format::Gif => write_gif(file, fps, pictures),
                    _ => write_png(file, fps, pictures),
                });
                failure.map_or(written, Err)?;
                Ok(Some(output))
            }
            Target::Numbered(pattern) => {
                // Drafts would each hold a file open, and a process may have only so many.
                let spooling = |error| Failure::writing("a temporary file", &error);
                let mut spool = (tempfile::tempfile_in(&pattern.folder)).map_err(spooling)?;
                let mut ends = vec![0];
                for frame in 0..frames {
                    format.write(&draw(frame)?, &mut spool).map_err(spooling)?;
                    ends.push(spool.stream_position().map_err(spooling)?);
                }
                spool.rewind().map_err(spooling)?;
                (0..).zip(ends.windows(2)).try_for_each(|(frame, ends)| {
                    let mut output = Outputs::sparing(None).open(&pattern.path(frame))?;
                    output.write(|file| io::copy(&mut (&spool).take(ends[1] - ends[0]), file))?;
                    output::commit([Some(output)])
                })?;
                Ok(None)
            }
        }
    }
}

fn write_png(
    file: &mut File,
    fps: u16,
    mut pictures: impl ExactSizeIterator<Item = io::Result<Picture>>,
) -> io::Result<()> {
    let from_png = |error| match error {
        png::EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    };
    let frames = pictures.len() as u32;
    let first = pictures.next().expect("an animation has a frame")?;
    let [width, height] = first.size();
    let mut encoder = png::Encoder::new(file, width, height);
    encoder.set_color(
        first
            .alpha()
            .map_or(png::ColorType::Rgb, |_| png::ColorType::Rgba),
    );
    encoder.set_compression(png::Compression::Fast);
    encoder.set_animated(frames, 0).map_err(from_png)?;
    encoder.set_frame_delay(1, fps).map_err(from_png)?;
    let mut writer = encoder.write_header().map_err(from_png)?;
    for picture in std::iter::once(Ok(first)).chain(pictures) {
        let picture = picture?;
        match picture.alpha() {
            Some(_) => writer.write_image_data(Vec::from_iter(picture.rgba()).as_flattened()),
            None => writer.write_image_data(picture.colors().as_flattened()),
        }
        .map_err(from_png)?;
    }
    writer.finish().map_err(from_png)
}

fn write_gif(
    file: &mut File,
    fps: u16,
    pictures: impl Iterator<Item = io::Result<Picture>>,
) -> io::Result<()> {
    let mut frames = pictures.map(|picture| picture.map(|picture| gif_frame(&picture)));
    let first = frames.next().expect("an animation has a frame")?;
    let mut encoder = gif::Encoder::new(BufWriter::new(file), first.width, first.height, &[])
        .map_err(from_gif)?;
    encoder
        .set_repeat(gif::Repeat::Infinite)
        .map_err(from_gif)?;
    // Delays are in hundredths of a second. Rounding the times instead keeps the pace.
    let time = |frame: u32| 100 * frame / u32::from(fps);
    for (index, frame) in (0..).zip(std::iter::once(Ok(first)).chain(frames)) {
        let delay = (time(index + 1) - time(index)) as u16;
        encoder
            .write_frame(&gif::Frame { delay, ..frame? })
            .map_err(from_gif)?;
    }
    encoder.into_inner().map_err(from_gif)?.flush()
}

impl Pattern {
    fn of(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_str()?;
        let hashes = || {
            let (before, rest) = name.split_at(name.find('#')?);
            let after = rest.trim_start_matches('#');
            Some((before, rest.len() - after.len(), after))
        };
        let printf = || {
            let (before, rest) = name.split_once('%')?;
            let (digits, after) = rest.split_once('d')?;
            Some((before, format!("0{digits}").parse().ok()?, after))
        };
        let (before, digits, after) = hashes().or_else(printf)?;
        let folder = path.parent().filter(|folder| *folder != "");
        Some(Self {
            folder: folder.unwrap_or(Path::new(".")).into(),
            before: before.into(),
            digits: digits.min(MAX_DIGITS),
            after: after.into(),
        })
    }

    fn path(&self, frame: u32) -> PathBuf {
        let Self {
            folder,
            before,
            digits,
            after,
        } = self;
        folder.join(format!("{before}{frame:0digits$}{after}"))
    }
}
