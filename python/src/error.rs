//! The library's refusals as Python's exceptions.

use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyRuntimeError, PyValueError};
use quadray::Error;
use quadray::text::printable;

/// Bad input is a `ValueError`, as it is status 2 for the program.
pub fn exception(error: Error) -> PyErr {
    let message = printable(&error.to_string()).into_owned();
    match error {
        Error::Adapter(_) | Error::Cancelled => PyRuntimeError::new_err(message),
        Error::Memory(_) => PyMemoryError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// What `name` stands for, among the choices of an option.
pub fn choose<T: Copy>(option: &str, name: &str, choices: &[(&str, T)]) -> Result<T, PyErr> {
    let chosen = choices.iter().find(|choice| choice.0 == name);
    chosen.map(|choice| choice.1).ok_or_else(|| {
        let names = Vec::from_iter(choices.iter().map(|choice| format!("'{}'", choice.0)));
        let names = names.join(", ");
        PyValueError::new_err(format!("{option} must be one of {names}, not '{name}'"))
    })
}
