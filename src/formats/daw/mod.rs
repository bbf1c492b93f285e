//! Handing a comp to other editors.

mod adl;
mod edits;
mod edl;
mod item;
mod labels;
mod otio;
mod plan;
mod project;
mod reaper;
#[cfg(test)]
mod tests;
mod tracks;

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

pub use edits::{edits, write_edits};
pub use plan::Plan;

use crate::comp::Comp;
use crate::error::{Error, Result};
use crate::files::has_extension;
use crate::take::Material;
use project::DawProject;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DawFormat {
    Reaper,
    Samplitude,
    Aes31,
    OpenTimeline,
    AudacityLabels,
    EditPlan,
    MarkedScore,
}

impl DawFormat {
    /// Every format, with its name and its extension.
    pub const ALL: [(Self, &str, &str); 7] = [
        (Self::Reaper, "REAPER project", "rpp"),
        (Self::Samplitude, "Samplitude or Sequoia EDL", "edl"),
        (Self::Aes31, "AES31 ADL for Pyramix", "adl"),
        (Self::OpenTimeline, "OpenTimelineIO", "otio"),
        (Self::AudacityLabels, "Audacity labels", "txt"),
        (Self::MarkedScore, "marked score to print", "pdf"),
        (Self::EditPlan, "edit plan as a table", "html"),
    ];

    /// The format that the path's extension names.
    pub fn of(path: &Path) -> Result<Self> {
        let found = Self::ALL.iter().find(|(.., extension)| has_extension(path, &[extension]));
        found.map(|&(format, ..)| format).ok_or_else(|| {
            let choices = Self::ALL.map(|(_, name, extension)| format!(".{extension} ({name})"));
            Error::file(path, format!("end the name in one of {}", choices.join(", ")))
        })
    }

    /// The text of the whole file. That of the marked score is its table, to which `ops` adds the music.
    pub fn text(self, comp: &Comp, material: &Material) -> Result<String> {
        let project = || DawProject::of(comp, material);
        match self {
            Self::Reaper => reaper::document(&project()?),
            Self::Samplitude => {
                let name = "a Samplitude EDL";
                edl::list(&project()?.of_whole_files(name)?.at_recorded_speed(name)?)
            }
            Self::Aes31 => adl::list(project()?.at_recorded_speed("an ADL")?),
            Self::OpenTimeline => Ok(otio::document(&project()?.of_whole_files("OpenTimelineIO")?)),
            Self::AudacityLabels => labels::track(comp, material),
            Self::EditPlan | Self::MarkedScore => Ok(Plan::of(comp, material)?.html()),
        }
    }
}

/// A name on one line, between double quotes, for formats that have no way to escape one.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace(char::is_control, " ").replace('"', "''"))
}

/// A path as other programs spell it. Windows resolves one to `\\?\C:\day` or `\\?\UNC\server\share`.
fn plain_path(path: &str) -> String {
    match path.strip_prefix(r"\\?\") {
        Some(rest) if rest.get(1..2) == Some(":") => rest.into(),
        _ => path.strip_prefix(r"\\?\UNC\").map_or(path.into(), |share| format!(r"\\{share}")),
    }
}

/// A path as text. It can't be altered as a name can, so one that a format can't hold is refused.
fn path_text(path: &Path, format: &str, holds: impl Fn(&str) -> bool) -> Result<String> {
    let text = path
        .to_str()
        .map(plain_path)
        .filter(|text| !text.contains(char::is_control) && holds(text));
    text.ok_or_else(|| Error::file(path, format!("{format} can't hold this name; rename the file")))
}

/// The URL of an absolute path (RFC 8089). A Windows share names its own host in place of `host`.
fn file_url(path: &Path, host: &str) -> String {
    /// Every byte but RFC 3986's unreserved ones, and the separators of a path.
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
        .remove(b'-')
        .remove(b'.')
        .remove(b'_')
        .remove(b'~')
        .remove(b'/')
        .remove(b':');
    let plain = path.to_str().map(plain_path);
    let bytes = plain.as_ref().map_or(path.as_os_str().as_encoded_bytes(), String::as_bytes);
    let path = percent_encode(bytes, ESCAPED).to_string();
    if path.starts_with('/') {
        return format!("file://{host}{path}");
    }
    let path = path.replace("%5C", "/");
    if path.starts_with("//") { format!("file:{path}") } else { format!("file://{host}/{path}") }
}
