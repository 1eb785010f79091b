//! How a command ends early, and with what status.

use std::fmt::{self, Display};
use std::io;
use std::process::ExitCode;

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// The most bytes that are shown at each end of a message, which may quote input of any length.
const SHOWN: usize = 1000;

#[derive(Debug)]
pub enum Failure {
    /// Bad input or usage: status 2.
    Input(String),
    /// The machine's fault: status 1.
    System(String),
    /// Whoever read the output has seen enough: status 0, and no message.
    ClosedPipe,
}

impl Failure {
    /// The failure of a write to `name` that was under way.
    pub fn writing(name: impl Display, error: &io::Error) -> Self {
        Self::System(format!("cannot write {name}: {error}"))
    }

    pub fn no_thread(error: impl Display) -> Self {
        Self::System(format!("cannot start a thread: {error}"))
    }

    pub fn report(self) -> ExitCode {
        let status = match self {
            Self::Input(_) => 2,
            Self::System(_) => 1,
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        super::tell("error", self);
        ExitCode::from(status)
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (Self::Input(message) | Self::System(message)) = self else {
            return f.write_str("the pipe is closed");
        };
        if message.len() <= 2 * SHOWN {
            return f.write_str(message);
        }
        let head = &message[..message.floor_char_boundary(SHOWN)];
        let tail = &message[message.ceil_char_boundary(message.len() - SHOWN)..];
        write!(f, "{head} … {tail}")
    }
}

impl From<quadray::Error> for Failure {
    fn from(error: quadray::Error) -> Self {
        match error {
            quadray::Error::Adapter(_) | quadray::Error::Memory(_) => {
                Self::System(error.to_string())
            }
            _ => Self::Input(error.to_string()),
        }
    }
}
