//! Output files that appear whole or not at all.
//!
//! Every output is opened before the work starts, so that a bad path fails at once. A file is
//! written as a [`Draft`], and takes its name only when all outputs are complete. Devices and pipes
//! have nothing to spoil, and are written directly. A pipe whose reader has left takes no more, and
//! the other outputs are finished all the same.

mod draft;
pub mod ending;
mod report;

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::failure::{Failure, Result};
use draft::Draft;
use ending::Formats;
pub use report::{deliver, print};

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

/// Opens a command's outputs, and sees that none lands on an input or on another.
pub struct Outputs {
    inputs: Vec<PathBuf>,
    opened: Vec<Place>,
}

/// Where a path leads.
#[derive(Clone, PartialEq)]
enum Place {
    StandardOutput,
    /// A device, a pipe, or a file that is already open.
    Stream(PathBuf),
    /// A regular file, which need not exist yet, by its canonical path.
    File(PathBuf),
}

pub struct Output {
    name: String,
    sink: Sink,
}

enum Sink {
    Stream(File),
    Draft(Draft),
    ClosedPipe,
}

impl Outputs {
    /// Refuses outputs on these inputs, among which `-` is standard input.
    pub fn sparing<'a>(inputs: impl IntoIterator<Item = &'a Path>) -> Self {
        let inputs = inputs.into_iter().map(|path| {
            if path == "-" {
                Path::new("/dev/stdin")
            } else {
                path
            }
        });
        Self {
            inputs: inputs.filter_map(|path| path.canonicalize().ok()).collect(),
            opened: Vec::new(),
        }
    }

    /// Opens `path`, which is `-` for standard output.
    pub fn open(&mut self, path: &Path) -> Result<Output> {
        let name = if path == "-" {
            "standard output".into()
        } else {
            path.display().to_string()
        };
        match self.sink(path) {
            Ok(sink) => Ok(Output { name, sink }),
            Err(error) => Err(Failure::Input(format!("cannot write {name}: {error}"))),
        }
    }

    pub fn open_if(&mut self, path: Option<&Path>) -> Result<Option<Output>> {
        path.map(|path| self.open(path)).transpose()
    }

    /// Opens `path`, if there is one, unless its ending promises another format.
    pub fn open_as(&mut self, formats: &Formats, path: Option<&Path>) -> Result<Option<Output>> {
        path.map(|path| formats.of(path)).transpose()?;
        self.open_if(path)
    }

    fn sink(&mut self, path: &Path) -> io::Result<Sink> {
        let place = locate(path)?;
        if matches!(&place, Place::File(path) if self.inputs.contains(path)) {
            return Err(io::Error::other("it is also an input; choose another name"));
        }
        if self.opened.contains(&place) && place != Place::Stream("/dev/null".into()) {
            return Err(io::Error::other(
                "another output goes there too; give each its own file",
            ));
        }
        self.opened.push(place.clone());
        match place {
            Place::StandardOutput => standard_output().map(Sink::Stream),
            Place::Stream(path) => OpenOptions::new().append(true).open(path).map(Sink::Stream),
            Place::File(path) => Draft::of(path).map(Sink::Draft),
        }
    }
}

/// Follows symbolic links, dangling ones too, so that a link stays and its target is written.
fn locate(path: &Path) -> io::Result<Place> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"]
            .iter()
            .any(|name| path == Path::new(name))
        {
            return Ok(Place::StandardOutput);
        }
        // These name open files, whose owners would not see a replacement.
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return Ok(Place::Stream(path));
        }
        let folder = path
            .parent()
            .filter(|folder| *folder != "")
            .unwrap_or(Path::new("."));
        let is_folder = || io::Error::other("it is a folder; name a file in it");
        match fs::symlink_metadata(&path) {
            Ok(entry) if entry.is_symlink() => path = folder.join(fs::read_link(&path)?),
            Ok(entry) if entry.is_dir() => return Err(is_folder()),
            Ok(entry) if entry.is_file() => return path.canonicalize().map(Place::File),
            Ok(_) => return Ok(Place::Stream(path)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let missing =
                    |_| io::Error::other(format!("there is no folder {}", folder.display()));
                let name = path
                    .file_name()
                    .filter(|_| !path.to_string_lossy().ends_with(std::path::is_separator));
                return Ok(Place::File(
                    folder
                        .canonicalize()
                        .map_err(missing)?
                        .join(name.ok_or_else(is_folder)?),
                ));
            }
            Err(error) => return Err(error),
        }
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

/// Standard output as a plain file, without the line buffer that `Stdout` has.
fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    let handle = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned();
    #[cfg(windows)]
    let handle = std::os::windows::io::AsHandle::as_handle(&io::stdout()).try_clone_to_owned();
    handle.map(File::from)
}

impl Output {
    /// Lets `write` at the file, unless it is a closed pipe, and puts the output's name to its error.
    pub fn write<T>(&mut self, write: impl FnOnce(&mut File) -> io::Result<T>) -> Result<()> {
        let (Sink::Stream(file) | Sink::Draft(Draft { file, .. })) = &mut self.sink else {
            return Ok(());
        };
        match write(file) {
            Ok(_) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.sink = Sink::ClosedPipe,
            Err(error) => return Err(Failure::writing(&self.name, &error)),
        }
        Ok(())
    }

    pub fn is_closed(&self) -> bool {
        matches!(self.sink, Sink::ClosedPipe)
    }

    /// Whether what is written cannot be gone back to.
    pub fn is_stream(&self) -> bool {
        matches!(self.sink, Sink::Stream(_))
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.sink, Sink::Stream(file) if file.is_terminal())
    }
}

/// Puts complete outputs in their places. One that is dropped instead leaves no trace.
///
/// If one was a pipe that has been closed, the command then ends.
pub fn commit(outputs: impl IntoIterator<Item = Option<Output>>) -> Result<()> {
    let (mut drafts, mut outcome) = (Vec::new(), Ok(()));
    for Output { name, sink } in outputs.into_iter().flatten() {
        match sink {
            Sink::Stream(_) => {}
            Sink::ClosedPipe => outcome = Err(Failure::ClosedPipe),
            Sink::Draft(draft) => {
                // A full disk may show only now, so all are synced before any is published.
                (draft.sync()).map_err(|error| Failure::writing(&name, &error))?;
                drafts.push((name, draft));
            }
        }
    }
    for (name, draft) in drafts {
        (draft.publish()).map_err(|error| Failure::writing(name, &error))?;
    }
    outcome
}

/// Refuses a path that leads to an existing file, which may hold someone's edits.
pub fn require_unused(path: &Path, advice: &str) -> Result<()> {
    match locate(path) {
        Ok(Place::File(file)) if file.exists() => Err(Failure::Input(format!(
            "{} already exists; {advice}",
            path.display()
        ))),
        _ => Ok(()),
    }
}
