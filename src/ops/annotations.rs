//! Beats and labels that the user made in another program.

use std::path::Path;

use super::analyze::{Drafts, stems};
use crate::analysis::{Label, beats_as_anchors, carry};
use crate::error::{Error, Result};
use crate::files::with_ending;
use crate::formats::analysis::{Layer, read_labels, write_label_track};
use crate::formats::file_name;
use crate::project::{Project, Take};
use crate::take::{Alignment, Anchor};

/// Beats from a file, placed in the score.
pub struct ImportedBeats {
    anchors: Vec<Anchor>,
    /// The count of beats that lie in no pass, or on another's beat.
    left_out: usize,
}

impl ImportedBeats {
    pub fn read(project: &Project, take: &Take, path: &Path) -> Result<Self> {
        if project.decisions.align_inputs(take).stands_in.is_some() {
            return Err(Error::file(
                path,
                format!("{} is the score, and takes no anchors", take.name),
            ));
        }
        let (taps, alignment) = read_on(project, take, path)?;
        let anchors = beats_as_anchors(&taps, alignment, &project.decisions.scores_by_id());
        if anchors.is_empty() {
            return Err(Error::file(
                path,
                format!("none of its times is in a pass of {}", take.name),
            ));
        }
        Ok(Self { left_out: taps.len() - anchors.len(), anchors })
    }

    /// Replaces the take's anchors, from the first of these beats to the last.
    pub fn anchor(&self, take: &mut Take) {
        let (first, last) = (self.anchors[0], self.anchors[self.anchors.len() - 1]);
        let is_replaced = |old: &Anchor| {
            let is_same = |new: Anchor| (new.score, new.position) == (old.score, old.position);
            let is_near = |new: Anchor| new.time.distance(old.time).0 < 1.0;
            (first.time..=last.time).contains(&old.time)
                || [first, last].into_iter().any(|new| is_same(new) && is_near(new))
        };
        let anchors = &mut take.corrections.anchors;
        anchors.retain(|old| !is_replaced(old));
        anchors.extend(&self.anchors);
        anchors.sort_by(|a, b| a.time.total_cmp(&b.time));
    }

    pub fn words(&self) -> String {
        let anchored = format!("Beats anchored: {}", self.anchors.len());
        match self.left_out {
            0 => anchored,
            count => format!("{anchored}. Left out, for want of a beat of their own: {count}"),
        }
    }
}

/// Writes the labels in `path`, made on `take`, for each other take that plays their music.
pub fn carry_labels(project: &Project, take: &Take, path: &Path, files: &mut Drafts) -> Result<()> {
    let (labels, from) = read_on(project, take, path)?;
    let others = project.decisions.takes.iter().filter(|other| other.id != take.id);
    let carried =
        others.filter_map(|to| Some((to, carry(&labels, from, project.alignment(to.id)?))));
    let carried: Vec<_> = carried.filter(|(_, labels)| !labels.is_empty()).collect();
    if carried.is_empty() {
        return Err(Error::file(path, "no other take plays the music that its labels lie on"));
    }
    let stems = stems(project, &files.folder);
    let name = file_name(&path.file_stem().unwrap_or_default().to_string_lossy());
    for (other, labels) in carried {
        let path = |ending| with_ending(&stems[&other.id], &format!(".{name}.labels.{ending}"));
        files.add(path("txt"), |out| write_label_track(out, &labels))?;
        files.add(path("svl"), |out| Layer::of_labels(&labels).write(out, other.rate))?;
    }
    Ok(())
}

fn read_on<'a>(
    project: &'a Project,
    take: &Take,
    path: &Path,
) -> Result<(Vec<Label>, &'a Alignment)> {
    let unaligned = || Error::file(path, format!("{} is not aligned", take.name));
    let alignment = project.alignment(take.id).ok_or_else(unaligned)?;
    Ok((read_labels(path, alignment.duration)?, alignment))
}
