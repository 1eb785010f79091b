//! A file that is written beside its target, and then renamed onto it in one step.
//!
//! On Linux a draft has no name until it is complete, so no end of the process can leave it
//! behind. Elsewhere, and on file systems that cannot do that, it has a hidden name, which is
//! removed on failure and on an interrupt.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, Once, PoisonError};

use tempfile::{NamedTempFile, TempPath};

/// The names that drafts have had.
static NAMES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// What a shell reports for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

pub struct Draft {
    pub file: File,
    name: Option<TempPath>,
    target: PathBuf,
}

impl Draft {
    /// An empty draft of the file at this absolute path, with that file's permissions if it exists.
    pub fn of(target: PathBuf) -> io::Result<Self> {
        // Renaming would replace a read-only file too, so ask whether it may be written.
        let permissions = match OpenOptions::new().write(true).open(&target) {
            Ok(existing) => Some(existing.metadata()?.permissions()),
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        let draft = match unnamed::create(folder(&target)) {
            Ok(file) => Self {
                file,
                name: None,
                target,
            },
            Err(_) => Self::named(target)?,
        };
        if let Some(permissions) = permissions {
            // Some file systems have no permissions to set, which is no reason to fail.
            let _ = draft.file.set_permissions(permissions);
        }
        Ok(draft)
    }

    fn named(target: PathBuf) -> io::Result<Self> {
        static HANDLER: Once = Once::new();
        let names = || NAMES.lock().unwrap_or_else(PoisonError::into_inner);
        HANDLER.call_once(|| {
            // This declines if signals are ignored, as under `nohup`, so that they stay so.
            let _ = ctrlc::try_set_handler(move || {
                let names = names();
                names.iter().for_each(|name| drop(fs::remove_file(name)));
                std::process::exit(INTERRUPTED);
            });
        });
        let mut names = names();
        let (file, name) = hidden_beside(&target, |name| File::create_new(name))?.into_parts();
        names.push(name.to_path_buf());
        Ok(Self {
            file,
            name: Some(name),
            target,
        })
    }

    /// Waits until the contents are on the disk. A rename that got there first would leave an empty
    /// file after a power cut.
    pub fn sync(&self) -> io::Result<()> {
        use io::ErrorKind::{InvalidInput, Unsupported};
        match self.file.sync_all() {
            Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
            outcome => outcome,
        }
    }

    pub fn publish(self) -> io::Result<()> {
        let name = match self.name {
            Some(name) => name,
            None => hidden_beside(&self.target, |name| unnamed::link(&self.file, name))?
                .into_temp_path(),
        };
        drop(self.file);
        name.persist(&self.target)?;
        // This makes the new name last. Where a folder cannot be synced, the file is still whole.
        let _ = File::open(folder(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

fn folder(target: &Path) -> &Path {
    target
        .parent()
        .expect("an absolute path to a file has a parent")
}

/// Has `create` make something under an unused name in the target's folder.
fn hidden_beside<T>(
    target: &Path,
    create: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new()
        .prefix(".quadray-")
        .make_in(folder(target), create)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, fs, io};

    pub fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = rustix::fs::open(folder, flags, Mode::from(0o666))?.into();
        // Without `/proc`, it could never be given a name.
        fs::metadata(alias(&file)).and(Ok(file))
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(
            CWD,
            alias(file),
            CWD,
            name,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }

    fn alias(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub fn create(_folder: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_file: &File, _name: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn either_kind_of_draft_replaces_its_target_only_when_published() {
        for open in [Draft::of, Draft::named] {
            let folder = tempfile::tempdir().unwrap();
            let target = folder.path().join("out");
            fs::write(&target, "old").unwrap();
            for (publish, expected) in [(false, "old"), (true, "new")] {
                let mut draft = open(target.clone()).unwrap();
                draft.file.write_all(b"new").unwrap();
                if publish {
                    draft.publish().unwrap()
                } else {
                    drop(draft)
                }
                assert_eq!(fs::read_to_string(&target).unwrap(), expected);
                assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
            }
        }
    }
}
