//! Handing an edit to other editors.

mod adl;
mod ardour;
mod clips;
mod copies;
mod dawproject;
mod edits;
mod edl;
mod hand_over;
mod item;
mod labels;
mod lanes;
mod laying;
mod otio;
mod paths;
mod plan;
mod project;
mod reaper;
mod recording;
#[cfg(test)]
mod tests;
mod tracks;

use std::path::Path;

pub use copies::{SOUND_FOLDER, SoundCopy};
pub use edits::{edits, write_edits};
pub use hand_over::HandOver;
pub use plan::Plan;

use crate::error::{Error, Result};
use crate::files::has_extension;
use crate::take::Material;
use project::DawProject;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DawFormat {
    Reaper,
    Ardour,
    DawProject,
    Samplitude,
    Aes31,
    OpenTimeline,
    AudacityLabels,
    EditPlan,
    MarkedScore,
}

/// How a project is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ExportOptions {
    /// Whether all the sound that the edit uses is copied beside the project, so that it can be sent.
    pub collects: bool,
    /// The sound that a copy keeps on either side of what the edit uses.
    pub handle_seconds: u16,
    /// The frames a second in which OpenTimelineIO counts; by default it counts in samples.
    pub frame_rate: Option<u8>,
}

impl ExportOptions {
    /// The whole rates that have a SMPTE time code.
    pub const FRAME_RATES: [u8; 5] = [24, 25, 30, 50, 60];
}

impl Default for ExportOptions {
    /// Handles of two seconds, within which a splice can move by a bar.
    fn default() -> Self {
        Self { collects: false, handle_seconds: 2, frame_rate: None }
    }
}

/// An export's file, and the sound that must lie beside it.
#[derive(Default)]
pub struct Document {
    pub bytes: Vec<u8>,
    pub copies: Vec<SoundCopy>,
    pub warnings: Vec<String>,
}

/// What a format can say. Sound that it could not play as the edit does is copied.
#[derive(Debug, Clone, Copy)]
struct Abilities {
    /// Whether an item can play one channel of a wider file.
    picks_channels: bool,
    /// Whether it plays lossy files, and files at another rate or speed.
    converts: bool,
    /// Whether a track has a switch of polarity.
    inverts: bool,
    /// Whether an item's gain can change.
    has_envelopes: bool,
    /// Whether an item fades in over all that lies beneath it, so that fades may overlap.
    layers_fades: bool,
    has_lanes: bool,
}

impl Abilities {
    /// Those of a format that only places whole files on tracks.
    const BASIC: Self = Self {
        picks_channels: false,
        converts: false,
        inverts: false,
        has_envelopes: false,
        layers_fades: false,
        has_lanes: true,
    };
}

impl DawFormat {
    /// Every format, with its name and its extension.
    pub const ALL: [(Self, &str, &str); 9] = [
        (Self::Reaper, "REAPER project", "rpp"),
        (Self::Ardour, "Ardour session", "ardour"),
        (Self::DawProject, "DAWproject", "dawproject"),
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

    /// Whether it is for paper.
    pub fn is_printed(self) -> bool {
        matches!(self, Self::EditPlan | Self::MarkedScore)
    }

    /// Whether it is a project that plays sound.
    pub fn is_project(self) -> bool {
        !self.is_printed() && self != Self::AudacityLabels
    }

    /// The whole file. What is printed is of the first piece, and the marked score is only its table,
    /// to which `ops` adds the music.
    pub fn document(
        self,
        hand_over: &HandOver,
        material: &Material,
        options: ExportOptions,
    ) -> Result<Document> {
        let plain = |text: String| Document { bytes: text.into(), ..Document::default() };
        let written = |can, write: &dyn Fn(&DawProject) -> Result<Vec<u8>>| {
            let project = DawProject::of(hand_over, material, can, options)?;
            Ok(Document {
                bytes: write(&project)?,
                copies: project.copies,
                warnings: project.warnings,
            })
        };
        match self {
            Self::Reaper => written(reaper::CAN, &|it| Ok(reaper::document(it).into())),
            Self::Ardour => written(ardour::CAN, &|it| Ok(ardour::session(it).into())),
            Self::DawProject => written(dawproject::CAN, &dawproject::archive),
            Self::Samplitude => written(Abilities::BASIC, &|it| Ok(edl::list(it).into())),
            Self::Aes31 => written(adl::CAN, &|it| Ok(adl::list(it)?.into())),
            Self::OpenTimeline => {
                written(Abilities::BASIC, &|it| Ok(otio::document(it, options.frame_rate).into()))
            }
            Self::AudacityLabels => labels::track(hand_over, material).map(plain),
            Self::EditPlan | Self::MarkedScore => {
                Ok(plain(Plan::of(&hand_over.pieces[0].comp, material)?.html()))
            }
        }
    }

    /// The text of one comp's file.
    #[cfg(test)]
    pub fn text(self, comp: &crate::comp::Comp, material: &Material) -> Result<String> {
        let hand_over = HandOver::of_comp(comp, material)?;
        let document = self.document(&hand_over, material, ExportOptions::default())?;
        Ok(String::from_utf8(document.bytes).unwrap())
    }
}

/// A name on one line, between double quotes, for formats that have no way to escape one.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace(char::is_control, " ").replace('"', "''"))
}
