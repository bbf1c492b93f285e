//! Rendering and exporting comps in the background.

use std::path::PathBuf;

use crate::comp::Comp;
use crate::editor::{Editor, Job, Reply, refuse};
use crate::error::Result;
use crate::files::{has_extension, with_ending};
use crate::formats::daw::DawFormat;
use crate::jobs::Urgency;
use crate::ops::{self, RenderOptions};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Delivery {
    /// None to export the edit and not its sound.
    pub render: Option<RenderOptions>,
    /// For a name that has none of its own.
    pub extension: &'static str,
    /// The other scores' first comps too, a file each.
    pub every_score: bool,
}

impl Editor {
    pub fn is_delivering(&self) -> bool {
        self.is_running(&Job::Deliver)
    }

    pub(super) fn deliver(&mut self, delivery: Delivery, mut path: PathBuf) -> Result<()> {
        let shown = self.need_comp()?.comp.clone();
        if self.is_delivering() {
            return refuse("Another file is still being written");
        }
        let is_named = match delivery.render {
            Some(_) => has_extension(&path, &["wav", "flac"]),
            None => DawFormat::of(&path).is_ok(),
        };
        if !is_named {
            path = with_ending(&path, &format!(".{}", delivery.extension));
            // No dialog has asked about replacing a file of this name.
            if path.exists() {
                return refuse(format!("{} exists. Choose it to replace it.", path.display()));
            }
        }
        let project = self.project.clone();
        let comps = project.decisions.live_scores().filter_map(|(score, _)| {
            let others = project.decisions.comps.iter().filter(|_| delivery.every_score);
            [&shown].into_iter().chain(others).find(|comp| comp.score == score)
        });
        let comps: Vec<_> = comps.map(|comp| Comp::clone(comp)).collect();
        let work = move |progress: &_| match delivery.render {
            Some(options) => {
                ops::render_comps(&project, &comps, &path, options, &Default::default(), progress)
                    .map(|written| (written.files, written.warnings))
            }
            None => {
                Ok((ops::export_comps(&project, &comps, &path, &Default::default())?, Vec::new()))
            }
        };
        self.start(Job::Deliver, Urgency::Now, work, |editor, written| {
            let (files, warnings) = written?;
            warnings.iter().for_each(|warning| editor.report(warning));
            editor.reply = files.split_first().map(|(first, rest)| {
                Reply::Done(match rest {
                    [] => format!("Wrote {}", first.display()),
                    _ => format!("Wrote {} and {} more beside it", first.display(), rest.len()),
                })
            });
            Ok(())
        });
        Ok(())
    }
}
