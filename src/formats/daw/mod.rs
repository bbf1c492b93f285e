//! Handing a comp to other editors.

mod adl;
mod edits;
mod edl;
mod labels;
mod otio;
mod plan;
mod reaper;
#[cfg(test)]
mod tests;
mod timeline;

use std::path::Path;

pub use edits::{edits, write_edits};

use crate::comp::Comp;
use crate::error::{Error, Result};
use crate::files::has_extension;
use crate::take::Material;
use timeline::Timeline;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DawFormat {
    Reaper,
    Samplitude,
    Aes31,
    OpenTimeline,
    AudacityLabels,
    EditPlan,
}

impl DawFormat {
    /// Each with its name and its extension.
    pub const ALL: [(Self, &str, &str); 6] = [
        (Self::Reaper, "REAPER project", "rpp"),
        (Self::Samplitude, "Samplitude or Sequoia EDL", "edl"),
        (Self::Aes31, "AES31 ADL for Pyramix", "adl"),
        (Self::OpenTimeline, "OpenTimelineIO", "otio"),
        (Self::AudacityLabels, "Audacity labels", "txt"),
        (Self::EditPlan, "edit plan to print", "html"),
    ];

    /// By the extension.
    pub fn of(path: &Path) -> Result<Self> {
        let found = Self::ALL.iter().find(|(.., extension)| has_extension(path, &[extension]));
        found.map(|&(format, ..)| format).ok_or_else(|| {
            let choices = Self::ALL.map(|(_, name, extension)| format!(".{extension} ({name})"));
            Error::file(path, format!("end the name in one of {}", choices.join(", ")))
        })
    }

    /// The whole file.
    pub fn text(self, comp: &Comp, material: &Material) -> Result<String> {
        let timeline = || Timeline::of(comp, material);
        match self {
            Self::Reaper => reaper::project(&timeline()?),
            Self::Samplitude => edl::list(&timeline()?),
            Self::Aes31 => adl::list(timeline()?),
            Self::OpenTimeline => Ok(otio::document(&timeline()?)),
            Self::AudacityLabels => labels::track(comp, material),
            Self::EditPlan => plan::page(comp, material),
        }
    }
}

/// A name on one line, between double quotes, for formats that have no way to escape one.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace(char::is_control, " ").replace('"', "''"))
}

/// A path can't be altered as a name can, so one that a format can't hold is refused.
fn path_text<'a>(path: &'a Path, format: &str, holds: impl Fn(&str) -> bool) -> Result<&'a str> {
    let text = path.to_str().filter(|text| !text.contains(char::is_control) && holds(text));
    text.ok_or_else(|| Error::file(path, format!("{format} can't hold this name; rename the file")))
}

/// RFC 8089, with every byte outside RFC 3986's unreserved set escaped.
fn file_url(path: &Path, host: &str) -> String {
    let mut url = format!("file://{host}{}", if path.starts_with("/") { "" } else { "/" });
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\\' if cfg!(windows) => url.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"/:-._~".contains(&byte) => url.push(byte.into()),
            _ => url += &format!("%{byte:02X}"),
        }
    }
    url
}
