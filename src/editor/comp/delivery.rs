//! Rendering and exporting comps in the background.

use std::path::PathBuf;

use crate::comp::Comp;
use crate::editor::{Editor, JobKey, require};
use crate::error::Result;
use crate::files::{has_extension, with_ending};
use crate::formats::daw::{DawFormat, ExportOptions};
use crate::ops::{self, Export, RenderOptions, Scope};
use crate::revision::Revision;

/// The user's choices for a render or an export of the comp.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delivery {
    /// The title of its dialog, under which the choices are remembered.
    pub title: &'static str,
    /// The options of a render. With none, the edit is exported and not its sound.
    pub render: Option<RenderOptions>,
    /// The extension for a name that has none of its own.
    pub extension: &'static str,
    /// Whether the other scores' chosen comps are written too. An export is then of the album.
    pub every_score: bool,
    /// Whether the render is for someone, so that it is frozen as a revision.
    pub is_revision: bool,
    /// The options of an export.
    pub export: ExportOptions,
}

impl Delivery {
    pub fn export() -> Self {
        Self {
            title: "Export the comp",
            render: None,
            extension: "rpp",
            every_score: true,
            is_revision: false,
            export: ExportOptions::default(),
        }
    }

    pub fn render() -> Self {
        Self {
            title: "Render the comp",
            render: Some(RenderOptions::default()),
            extension: "wav",
            every_score: false,
            is_revision: true,
            ..Self::export()
        }
    }

    /// A small file of each movement, to send.
    pub fn listening_copies() -> Self {
        Self {
            title: "Render a revision to send",
            extension: "opus",
            every_score: true,
            ..Self::render()
        }
    }
}

impl Editor {
    pub fn is_delivering(&self) -> bool {
        self.is_running(&JobKey::Deliver)
    }

    /// Whose times an export has. One movement alone is no album.
    pub fn export_scope(&self, delivery: &Delivery) -> Scope {
        let is_album = delivery.every_score && self.decisions().movements().len() > 1;
        if is_album { Scope::Album } else { Scope::Comps }
    }

    /// The comps that a delivery writes.
    fn delivered_comps(&self, delivery: &Delivery) -> Result<Vec<Comp>> {
        let shown = &self.need_comp()?.comp;
        Ok(if delivery.every_score {
            self.decisions().chosen_comps()
        } else {
            vec![Comp::clone(shown)]
        })
    }

    /// The revision that a delivery would be, if it is one.
    pub fn revision_for(&self, delivery: &Delivery) -> Option<Revision> {
        let comps = self.delivered_comps(delivery).ok().filter(|_| delivery.is_revision)?;
        Some(self.decisions().revision_of(comps))
    }

    /// Keeps a revision whose files have been written.
    pub(in crate::editor) fn freeze(&mut self, revision: Revision) -> Result<()> {
        self.try_edit("the revision", |decisions| {
            let mut takes = revision.comps.iter().flat_map(|comp| &comp.clips).filter_map(|clip| clip.take);
            let is_whole = takes.all(|take| decisions.take(take).is_some())
                && revision.comps.iter().all(|comp| comp.score < decisions.scores.len());
            require(is_whole, "The files were written, but their takes have left the project, so no revision is kept")?;
            decisions.freeze(revision);
            Ok(())
        })
    }

    pub(super) fn deliver(&mut self, delivery: Delivery, path: PathBuf) -> Result<()> {
        let (comps, revision) = (self.delivered_comps(&delivery)?, self.revision_for(&delivery));
        let is_named = match delivery.render {
            Some(_) => has_extension(&path, &["wav", "flac", "opus"]),
            None => DawFormat::of(&path).is_ok(),
        };
        let path =
            if is_named { path } else { with_ending(&path, &format!(".{}", delivery.extension)) };
        let (project, scope) = (self.project.clone(), self.export_scope(&delivery));
        self.start_sending(JobKey::Deliver, revision.clone(), move |replacing, progress| {
            let written = match delivery.render {
                Some(options) => match &revision {
                    Some(sent) => {
                        let sent = Revision { comps: comps.clone(), ..sent.clone() };
                        ops::render_revision(&project, &sent, &path, options, replacing, progress)
                    }
                    None => {
                        ops::render_comps(&project, &comps, &path, options, replacing, progress)
                    }
                },
                None => {
                    let (options, early) = (delivery.export, progress.step(0.0..0.1));
                    Export::plan(&project, &comps, scope, &[&path], options, replacing, &early)?
                        .write(&progress.step(0.1..1.0))
                }
            }?;
            let (files, warnings) = (written.files, written.warnings);
            let first = files.first().unwrap_or(&path).display();
            let more =
                (files.len() > 1).then(|| format!(" and {} more beside it", files.len() - 1));
            let number =
                revision.as_ref().map(|sent| format!(". That is revision {}.", sent.number));
            Ok((
                format!("Wrote {first}{}{}", more.unwrap_or_default(), number.unwrap_or_default()),
                warnings,
            ))
        })
    }
}
