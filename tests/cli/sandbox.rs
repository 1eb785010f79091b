//! A folder to run the program in, and ways to read what it writes.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use image::RgbImage;
use tempfile::TempDir;

/// The unit sphere, with no spaces, so that it is one argument.
pub const SPHERE: &str = "x^2+y^2+z^2-1";

/// The variables by which a sandbox hides Vulkan's drivers.
const DRIVER_LISTS: [&str; 2] = ["VK_DRIVER_FILES", "VK_ICD_FILENAMES"];

/// Lets a sandbox's command see the drivers that are installed.
pub fn with_drivers(mut command: Command) -> Command {
    for name in DRIVER_LISTS {
        command.env_remove(name);
    }
    command
}

pub struct Sandbox(TempDir);

/// How a run ended.
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> RgbImage {
        image::load_from_memory(&self.read(name))
            .unwrap()
            .into_rgb8()
    }

    /// The names in the folder, hidden ones too, sorted.
    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// The program with these arguments, split at spaces, on a machine without Vulkan drivers.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quadray"));
        command
            .args(arguments.split_whitespace())
            .current_dir(&self.0);
        command.envs(DRIVER_LISTS.map(|name| (name, self.path("no-driver.json"))));
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// A command that asks for no workers, and that can start no thread, for want of a stack.
    pub fn threadless(&self, arguments: &str) -> Command {
        let mut command = self.command(arguments);
        command.env("RUST_MIN_STACK", (usize::MAX / 4).to_string());
        command.env("RAYON_NUM_THREADS", "1");
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        self.pipe(arguments, b"")
    }

    /// Runs with `input` on standard input.
    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]> + Send) -> Outcome {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            // A program that refuses its input need not read all of it.
            scope.spawn(move || stdin.write_all(input.as_ref()));
            child.wait_with_output().unwrap().into()
        })
    }

    /// Draws the scene with these fields.
    #[track_caller]
    pub fn draw(&self, fields: &str, options: &str) -> RgbImage {
        self.write("scene.ron", format!("Scene({fields})"));
        self.run(&format!("scene.ron {options}")).succeeds();
        self.image("scene.png")
    }
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            stdout: output.stdout,
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Outcome {
    /// Asserts status 0 and no message but for the size of a cut, and returns standard output.
    #[track_caller]
    pub fn succeeds(&self) -> String {
        let messages = self
            .stderr
            .lines()
            .filter(|line| !line.starts_with("cut: "));
        assert_eq!((self.status, Vec::from_iter(messages)), (Some(0), vec![]));
        String::from_utf8_lossy(&self.stdout).into()
    }

    /// Asserts the status, and a message that has each of these parts.
    #[track_caller]
    pub fn ends_with(&self, status: i32, parts: &[&str]) {
        assert_eq!(
            self.status,
            Some(status),
            "expected {parts:?}, and got: {}",
            self.stderr
        );
        for part in parts {
            assert!(
                self.stderr.contains(part),
                "no `{part}` in: {}",
                self.stderr
            );
        }
    }

    /// Asserts that the input was refused, with a message that has each of these parts.
    #[track_caller]
    pub fn refuses(&self, parts: &[&str]) {
        self.ends_with(2, parts);
        assert_eq!(self.stderr.matches("error:").count(), 1, "{}", self.stderr);
    }
}

/// A `.npy` file's dictionary, without blanks, and its data.
pub fn split_npy(bytes: &[u8]) -> (String, &[u8]) {
    assert_eq!(bytes[..8], *b"\x93NUMPY\x01\0");
    let (header, data) = bytes.split_at(10 + usize::from(u16::from_le_bytes([bytes[8], bytes[9]])));
    assert!(header.len() % 64 == 0 && header.ends_with(b"\n"));
    (
        str::from_utf8(&header[10..])
            .unwrap()
            .replace([' ', '\n'], ""),
        data,
    )
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}
