//! Rendering and exporting comps in the background.

use std::path::PathBuf;

use crate::comp::Comp;
use crate::editor::{Editor, JobKey};
use crate::error::Result;
use crate::files::{has_extension, with_ending};
use crate::formats::daw::DawFormat;
use crate::ops::{self, RenderOptions};

/// The user's choices for a render or an export of the comp.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delivery {
    /// The options of a render. With none, the edit is exported and not its sound.
    pub render: Option<RenderOptions>,
    /// The extension for a name that has none of its own.
    pub extension: &'static str,
    /// Whether the other scores' chosen comps are written too, a file each.
    pub every_score: bool,
}

impl Editor {
    pub fn is_delivering(&self) -> bool {
        self.is_running(&JobKey::Deliver)
    }

    pub(super) fn deliver(&mut self, delivery: Delivery, path: PathBuf) -> Result<()> {
        let shown = self.need_comp()?.comp.score;
        let is_named = match delivery.render {
            Some(_) => has_extension(&path, &["wav", "flac", "opus"]),
            None => DawFormat::of(&path).is_ok(),
        };
        let path =
            if is_named { path } else { with_ending(&path, &format!(".{}", delivery.extension)) };
        let project = self.project.clone();
        let scores = project.decisions.listed_scores().map(|(id, _)| id);
        let scores = scores.filter(|&id| id == shown || delivery.every_score);
        let chosen = scores.filter_map(|id| project.decisions.chosen_comp(id));
        let comps: Vec<_> =
            chosen.map(|index| Comp::clone(&project.decisions.comps[index])).collect();
        self.start_writing(JobKey::Deliver, move |replacing, progress| {
            let (files, warnings) = match delivery.render {
                Some(options) => {
                    ops::render_comps(&project, &comps, &path, options, replacing, progress)
                        .map(|written| (written.files, written.warnings))?
                }
                None => {
                    (ops::export_comps(&project, &comps, &path, replacing, progress)?, Vec::new())
                }
            };
            let first = files.first().unwrap_or(&path).display();
            let more =
                (files.len() > 1).then(|| format!(" and {} more beside it", files.len() - 1));
            Ok((format!("Wrote {first}{}", more.unwrap_or_default()), warnings))
        })
    }
}
