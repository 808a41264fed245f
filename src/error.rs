//! The one error type that reaches users.

use std::fmt;
use std::path::Path;

/// Bad input: a file that cannot be read, or text that is not well formed.
///
/// It displays as a complete message, with the place and the source line where there is one.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    message: String,
}

impl Error {
    pub(crate) fn new(message: impl fmt::Display) -> Error {
        Error::rendered(crate::syntax::source::printable(&format!("error: {message}")))
    }

    pub(crate) fn rendered(message: String) -> Error {
        Error { message }
    }

    pub(crate) fn io(action: &str, path: &Path, cause: &std::io::Error) -> Error {
        Error::new(format!("cannot {action} {}: {cause}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

// `unwrap` in a user's test should show the message as it was laid out.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "\n{self}")
    }
}

impl std::error::Error for Error {}
