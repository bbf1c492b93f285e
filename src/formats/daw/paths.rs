//! Paths as other programs spell them.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::item::SoundFile;

/// Every byte but RFC 3986's unreserved ones, and the separators of a path.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/').remove(b':');

/// A path as other programs spell it. Windows resolves one to `\\?\C:\day` or `\\?\UNC\server\share`.
pub fn plain_path(path: &str) -> String {
    match path.strip_prefix(r"\\?\") {
        Some(rest) if rest.get(1..2) == Some(":") => rest.into(),
        _ => path.strip_prefix(r"\\?\UNC\").map_or(path.into(), |share| format!(r"\\{share}")),
    }
}

/// A path as text, if every format can hold it. It can't be altered as a name can.
pub fn path_text(path: &Path) -> Option<String> {
    let text = path.to_str().map(plain_path);
    text.filter(|text| !text.contains(|c: char| c.is_control() || c == '"'))
}

impl SoundFile {
    /// The file's URL, with nothing escaped. A Windows share names its own host in place of `host`.
    pub fn raw_url(&self, host: &str) -> String {
        if self.is_copy {
            return self.path.clone();
        }
        if self.path.starts_with('/') {
            return format!("file://{host}{}", self.path);
        }
        let path = self.path.replace('\\', "/");
        if path.starts_with("//") {
            format!("file:{path}")
        } else {
            format!("file://{host}/{path}")
        }
    }

    /// The file's URL, as RFC 8089 has it.
    pub fn url(&self) -> String {
        utf8_percent_encode(&self.raw_url(""), ESCAPED).to_string()
    }

    /// The last part of its path.
    pub fn name(&self) -> String {
        self.raw_url("").rsplit('/').next().unwrap_or_default().into()
    }
}
