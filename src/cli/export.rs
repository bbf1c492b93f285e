//! The options that hand an edit to other programs, which `comp` and `album` share.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::comp::announce;
use super::terminal::{tell, watch};
use super::{Failure, Outcome};
use crate::comp::Comp;
use crate::error::{Error, Result};
use crate::files::{Outputs, Replacing, identity, unwritable};
use crate::formats::daw::{DawFormat, ExportOptions};
use crate::ops::{Export, Scope};
use crate::project::Project;

#[derive(clap::Args)]
pub struct ExportArgs {
    /// Write the edit as one project for another program: .rpp (REAPER), .ardour, .dawproject (Cubase,
    /// Studio One, Bitwig), .edl (Samplitude, Sequoia), .adl (AES31) or .otio. Or write .txt (Audacity
    /// labels), .pdf (the marked score, on any PDF that is named among the takes) or .html (its table
    /// alone). May be given several times
    #[arg(long, value_name = "FILE", value_parser = export_path)]
    export: Vec<PathBuf>,
    /// Copy the sound that the edit uses to the folder "sounds" beside the export, so that it can be sent
    #[arg(long, requires = "export")]
    collect: bool,
    /// Whole seconds of sound that a copy keeps on either side of what the edit uses
    #[arg(long, value_name = "SECONDS", requires = "export")]
    #[arg(default_value_t = ExportOptions::default().handle_seconds)]
    handles: u16,
    /// Count an .otio in frames of video, as FCP XML needs [default: in samples, as AAF needs]
    #[arg(long, value_name = "FPS", requires = "export", value_parser = frame_rate)]
    frame_rate: Option<u8>,
}

impl ExportArgs {
    /// Refuses what it can before the long work of aligning. `made` is a folder that the command makes.
    pub fn check(&self, project: &Project, made: Option<&Path>, replacing: &Replacing) -> Outcome {
        let formats = || self.export.iter().flat_map(|path| DawFormat::of(path));
        if self.collect && !formats().any(DawFormat::is_project) {
            return Err(Failure::Usage("--collect needs an export that plays sound".into()));
        }
        if self.frame_rate.is_some() && !formats().any(|it| it == DawFormat::OpenTimeline) {
            return Err(Failure::Usage("--frame-rate needs an export that ends in .otio".into()));
        }
        let gets_folder =
            |path: &Path| self.collect || made.is_some_and(|it| path.parent() == Some(it));
        let mut placed = self.export.iter().filter(|path| path.is_dir() || !gets_folder(path));
        placed.try_for_each(|path| check_folder(path))?;
        Ok(Outputs::new(project.decisions.input_files(), replacing).check(&self.export)?)
    }

    /// Works out the exports, if any were asked for. One that is refused must stop the command before
    /// anything is written.
    pub fn plan(
        &self,
        project: &Project,
        scope: Scope,
        comps: &[Comp],
        replacing: &Replacing,
    ) -> Outcome<Option<Export>> {
        let options = ExportOptions {
            collects: self.collect,
            handle_seconds: self.handles,
            frame_rate: self.frame_rate,
        };
        let plan =
            |at: &_| Export::plan(project, comps, scope, &self.export, options, replacing, at);
        Ok((!self.export.is_empty()).then(|| watch("Preparing", plan)).transpose()?)
    }
}

/// Writes what was planned, and says so.
pub fn write(export: Option<Export>) -> Outcome {
    if let Some(export) = export {
        let written = watch("Exporting", |at| export.write(at))?;
        written.warnings.iter().for_each(|warning| tell("warning", warning));
        announce(&written.files)?;
    }
    Ok(())
}

/// Refuses an output that has no place to go.
pub fn check_folder(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Err(Error::file(path, "can't be written: it is a folder"));
    }
    if !identity(path).parent().is_some_and(Path::is_dir) {
        return Err(unwritable(path, &ErrorKind::NotFound.into()));
    }
    Ok(())
}

fn export_path(text: &str) -> Result<PathBuf> {
    DawFormat::of(text.as_ref()).map(|_| text.into())
}

fn frame_rate(text: &str) -> std::result::Result<u8, String> {
    let rate = text.parse().ok().filter(|rate| ExportOptions::FRAME_RATES.contains(rate));
    let rates = ExportOptions::FRAME_RATES.map(|rate| rate.to_string());
    rate.ok_or(format!("give one of {}", rates.join(", ")))
}
