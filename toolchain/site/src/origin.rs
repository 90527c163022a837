//! Links to the sources of declarations.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use std::path::Path;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub struct Origin {
    pub(crate) address: String,
    pub(crate) label: String,
}

impl Origin {
    /// `path` is relative to the web address `folder`. The line is named as GitHub and GitLab do it.
    pub fn new(folder: &str, path: &Path, line: usize) -> Self {
        let file = percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED);
        let address = format!("{}/{file}#L{line}", folder.trim_end_matches('/'));
        Self { address, label: format!("{}:{line}", path.display()) }
    }
}
