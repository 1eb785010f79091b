//! Reading rays in batches, from `.npy` or CSV. The first bytes tell which; the name does not.

mod array;
mod columns;
mod layout;
mod number;
mod rows;
mod table;

use std::fmt::Display;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use quadray::Ray;
use quadray::frontend::npy;
use quadray::text::decoded;

use super::failure::{Failure, Result};
use super::output::ending::has_ending;
use columns::COLUMNS;

type Input = Box<dyn Read + Send>;

pub trait RayReader: Send {
    /// The next rays, at least one, all valid; `None` after the last.
    fn next_batch(&mut self) -> Result<Option<Vec<Ray>>>;

    /// How many rays there are in all, if the file says.
    fn total(&self) -> Option<u64> {
        None
    }
}

/// Opens `path`, which is `-` for standard input, for rays to this many surfaces.
pub fn open(path: &Path, surfaces: usize) -> Result<Box<dyn RayReader>> {
    let name = if path == "-" {
        "standard input".into()
    } else {
        path.display().to_string()
    };
    let source = Source { name, surfaces };
    let (mut input, file): (Input, _) = if path == "-" {
        (Box::new(io::stdin()), None)
    } else {
        let file = File::open(path).map_err(|error| source.unreadable(&error))?;
        let regular = file.metadata().is_ok_and(|metadata| metadata.is_file());
        let seekable = file.try_clone().ok().filter(|_| regular);
        (Box::new(file), seekable)
    };

    let mut start = Vec::new();
    let magic_length = npy::MAGIC.len() as u64;
    input
        .by_ref()
        .take(magic_length)
        .read_to_end(&mut start)
        .map_err(|error| source.unreadable(&error))?;
    let input = Box::new(Cursor::new(start.clone()).chain(input));

    let cause = match start[..] {
        _ if start == npy::MAGIC => return Ok(Box::new(array::Reader::new(source, input, file)?)),
        [b'P', b'K', 3, 4, ..] => {
            "this is a zip archive, as .npz and .xlsx are; save the rays as .npy or CSV"
        }
        [0x1f, 0x8b, ..] => "this is compressed; pipe it through `gzip -dc` to `--rays -`",
        _ if has_ending(path, "npy") => {
            "this is not a .npy file, or it is cut off; write it with numpy.save"
        }
        _ => {
            let text = decoded(input).map_err(|error| source.unreadable(&error))?;
            return Ok(Box::new(table::Reader::new(source, Box::new(text))));
        }
    };
    Err(source.refuse(cause))
}

/// What every reader knows of its input.
struct Source {
    /// What messages call it.
    name: String,
    /// How many surfaces its rays are for.
    surfaces: usize,
}

impl Source {
    fn refuse(&self, cause: impl Display) -> Failure {
        Failure::Input(format!("{}: {cause}", self.name))
    }

    fn unreadable(&self, error: &io::Error) -> Failure {
        Failure::Input(format!("cannot read {}: {error}", self.name))
    }

    /// The ray with these values, or why there is none.
    #[inline]
    fn ray(&self, values: [f64; COLUMNS.len()]) -> Result<Ray, String> {
        let [ox, oy, oz, dx, dy, dz, tmin, tmax, from] = values;
        let ray = Ray::new([ox, oy, oz], [dx, dy, dz]).within(tmin, tmax);
        if let Some(defect) = ray.defect() {
            return Err(match values.iter().position(|value| value.is_nan()) {
                Some(column) => format!("{} is NaN", COLUMNS[column]),
                None => defect.to_owned(),
            });
        }
        match from as usize {
            _ if from == -1.0 => Ok(ray),
            index if index as f64 == from && index < self.surfaces => {
                Ok(ray.leaving_surface(index))
            }
            _ => Err(format!(
                "from_surface is {from}, not -1 or a surface from 0 to {}",
                self.surfaces - 1
            )),
        }
    }
}
