//! Writing hits or tracks, as text or as a structured `.npy` array.

use std::fs::File;
use std::io::{self, Seek, Write};

use quadray::frontend::npy;
use quadray::{AllHits, Hit, HitKind, Segment, SegmentKind, Tracks};
use rayon::prelude::*;

use super::failure::{Failure, Result};
use super::output::Output;
use super::output::ending::Formats;

pub const FORMATS: Formats<Format> = Formats {
    summary: "hits and tracks are CSV, TSV or a NumPy array",
    endings: &[
        ("csv", Format::Text(b',')),
        ("txt", Format::Text(b',')),
        ("tsv", Format::Text(b'\t')),
        ("npy", Format::Npy),
    ],
};

/// The `surface` or the `cell` of a row that names none.
const NO_SURFACE: i32 = -1;

/// The fields in order, with their types in `.npy`.
pub type Fields = &'static [(&'static str, &'static str)];

pub const TRACK_FIELDS: Fields = &[
    ("ray", "<i8"),
    ("kind", "|u1"),
    ("cell", "<i4"),
    ("t_in", "<f8"),
    ("t_out", "<f8"),
];

pub const HIT_FIELDS: Fields = &[
    ("ray", "<i8"),
    ("kind", "|u1"),
    ("t", "<f8"),
    ("t_lo", "<f8"),
    ("t_hi", "<f8"),
    ("multiplicity", "<i4"),
    ("nx", "<f8"),
    ("ny", "<f8"),
    ("nz", "<f8"),
    ("surface", "<i4"),
];

/// About how many rows one task formats.
const PIECE: usize = 2048;

/// The engine's answers to one batch.
pub enum Answers {
    First(Vec<Hit>),
    All(AllHits),
    Any(Vec<HitKind>),
    Tracks(Tracks),
}

pub struct HitWriter<'a> {
    output: &'a mut Output,
    format: Format,
    fields: Fields,
    /// Holds an array for an output that cannot seek, as its length comes first but is known last.
    spool: Option<File>,
    rays: u64,
    rows: u64,
    /// The formatted pieces of a batch, kept for their memory.
    pieces: Vec<Vec<u8>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    /// With this between the fields.
    Text(u8),
    Npy,
}

impl<'a> HitWriter<'a> {
    pub fn new(output: &'a mut Output, format: Format, fields: Fields) -> Result<Self> {
        let spool = (format == Format::Npy && output.is_stream()).then(tempfile::tempfile);
        let spool =
            (spool.transpose()).map_err(|error| Failure::writing("a temporary file", &error))?;
        Ok(Self {
            output,
            format,
            fields,
            spool,
            rays: 0,
            rows: 0,
            pieces: Vec::new(),
        })
    }

    /// How many rays have been written.
    pub fn rays(&self) -> u64 {
        self.rays
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// Whether the reader of a pipe has left.
    pub fn is_closed(&self) -> bool {
        self.output.is_closed()
    }

    pub fn write(&mut self, answers: &Answers) -> Result<()> {
        let format = self.format;
        match answers {
            Answers::First(hits) => {
                self.write_each(hits, hits.len(), |out, ray, hit| format.hit(out, ray, hit))
            }
            Answers::Any(kinds) => self.write_each(kinds, kinds.len(), |out, ray, &kind| {
                format.kind(out, ray, kind)
            }),
            Answers::Tracks(tracks) => {
                let lists = Vec::from_iter(tracks.iter());
                let rows = lists.iter().map(|segments| segments.len()).sum();
                self.write_each(&lists, rows, |out, ray, segments| {
                    segments
                        .iter()
                        .for_each(|segment| format.segment(out, ray, segment))
                })
            }
            Answers::All(all) => {
                let lists: Vec<_> = all
                    .iter()
                    .map(|hits| if hits.is_empty() { &[Hit::MISS] } else { hits })
                    .collect();
                let rows = lists.iter().map(|hits| hits.len()).sum();
                self.write_each(&lists, rows, |out, ray, hits| {
                    hits.iter().for_each(|hit| format.hit(out, ray, hit))
                })
            }
        }
    }

    /// Formats one answer a ray, on all cores, and writes the `rows` that they make in order.
    fn write_each<T: Sync>(
        &mut self,
        answers: &[T],
        rows: usize,
        format: impl Fn(&mut Vec<u8>, u64, &T) + Sync,
    ) -> Result<()> {
        let size = (PIECE * answers.len() / rows.max(1)).clamp(1, PIECE);
        self.pieces
            .resize_with(answers.len().div_ceil(size), Vec::new);
        (self
            .pieces
            .par_iter_mut()
            .zip(answers.par_chunks(size))
            .enumerate())
        .for_each(|(index, (piece, answers))| {
            piece.clear();
            for (ray, answer) in (self.rays + (index * size) as u64..).zip(answers) {
                format(piece, ray, answer);
            }
        });
        // The header waits for the first rows, so that input refused at once leaves no output.
        let header = if self.rays == 0 {
            self.format.header(self.fields, 0)
        } else {
            Vec::new()
        };
        self.output.write(|file| {
            let file = self.spool.as_mut().unwrap_or(file);
            [&header]
                .into_iter()
                .chain(&self.pieces)
                .try_for_each(|bytes| file.write_all(bytes))
        })?;
        self.rays += answers.len() as u64;
        self.rows += rows as u64;
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let header = self.format.header(self.fields, self.rows);
        let rewrite_header = |file: &mut File| file.rewind().and_then(|()| file.write_all(&header));
        self.output.write(|file| match (self.format, self.spool) {
            (Format::Text(_), _) if self.rays == 0 => file.write_all(&header),
            (Format::Text(_), _) => Ok(()),
            (Format::Npy, None) => rewrite_header(file),
            (Format::Npy, Some(mut spool)) => {
                rewrite_header(&mut spool)?;
                spool.rewind()?;
                io::copy(&mut spool, file).map(drop)
            }
        })
    }
}

impl Format {
    fn header(self, fields: Fields, rows: u64) -> Vec<u8> {
        match self {
            Self::Text(delimiter) => {
                let mut line =
                    Vec::from_iter(fields.iter().map(|(name, _)| name.as_bytes())).join(&delimiter);
                line.push(b'\n');
                line
            }
            Self::Npy => {
                let fields = Vec::from_iter(
                    fields
                        .iter()
                        .map(|(name, kind)| format!("('{name}', '{kind}')")),
                );
                npy::header(&format!("[{}]", fields.join(", ")), &[rows])
            }
        }
    }

    fn hit(self, out: &mut Vec<u8>, ray: u64, hit: &Hit) {
        self.start_row(out, ray, named(hit.kind));
        self.floats(out, [hit.t, hit.t_lo, hit.t_hi]);
        self.integer(out, hit.multiplicity as i32);
        self.floats(out, hit.normal);
        let surface = (!hit.is_miss()).then_some(hit.surface as i32);
        self.integer(out, surface.unwrap_or(NO_SURFACE));
        if self != Self::Npy {
            out.push(b'\n');
        }
    }

    fn segment(self, out: &mut Vec<u8>, ray: u64, segment: &Segment) {
        let name = match segment.kind {
            SegmentKind::Cell => "cell",
            SegmentKind::Gap => "gap",
            SegmentKind::Overlap => "overlap",
        };
        self.start_row(out, ray, (segment.kind as u8, name));
        self.integer(out, segment.cell.map_or(NO_SURFACE, |cell| cell as i32));
        self.floats(out, [segment.t_in, segment.t_out]);
        if self != Self::Npy {
            out.push(b'\n');
        }
    }

    /// A row that knows only its kind. The other fields are empty, or NaN, 0 and -1.
    fn kind(self, out: &mut Vec<u8>, ray: u64, kind: HitKind) {
        self.start_row(out, ray, named(kind));
        match self {
            Self::Text(delimiter) => {
                out.extend([delimiter; HIT_FIELDS.len() - 2]);
                out.push(b'\n');
            }
            Self::Npy => {
                self.floats(out, [f64::NAN; 3]);
                self.integer(out, 0);
                self.floats(out, [f64::NAN; 3]);
                self.integer(out, NO_SURFACE);
            }
        }
    }

    fn start_row(self, out: &mut Vec<u8>, ray: u64, (code, name): (u8, &str)) {
        match self {
            Self::Text(delimiter) => {
                out.extend(itoa::Buffer::new().format(ray).as_bytes());
                out.push(delimiter);
                out.extend(name.as_bytes());
            }
            Self::Npy => {
                out.extend(ray.to_le_bytes());
                out.push(code);
            }
        }
    }

    /// In text, each has the fewest digits that read back as the same number.
    fn floats<const N: usize>(self, out: &mut Vec<u8>, values: [f64; N]) {
        for value in values {
            match self {
                Self::Text(delimiter) => {
                    out.push(delimiter);
                    out.extend(zmij::Buffer::new().format(value).as_bytes());
                }
                Self::Npy => out.extend(value.to_le_bytes()),
            }
        }
    }

    fn integer(self, out: &mut Vec<u8>, value: i32) {
        match self {
            Self::Text(delimiter) => {
                out.push(delimiter);
                out.extend(itoa::Buffer::new().format(value).as_bytes());
            }
            Self::Npy => out.extend(value.to_le_bytes()),
        }
    }
}

/// A kind's code in an array, and its name in text.
fn named(kind: HitKind) -> (u8, &'static str) {
    let name = match kind {
        HitKind::Miss => "miss",
        HitKind::Hit => "hit",
        HitKind::Contained => "contained",
    };
    (kind as u8, name)
}
