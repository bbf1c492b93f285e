//! Writing a project file.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::layout::Layout;
use super::location::Location;
use super::pass::StoredPass;
use super::schema::{
    FORMAT, StoredAlignment, StoredOrigin, StoredProject, StoredScore, StoredTake, VERSION,
};
use crate::error::Result;
use crate::files::{Inputs, write_durably};
use crate::project::{Aligned, Content, Project, ProjectScore, ScoreOrigin, Take};

/// Replaces the file in one step: after any failure it is as it was.
pub fn save(project: &Project, path: &Path) -> Result<()> {
    let decisions = &project.decisions;
    Inputs::new(decisions.input_files()).refuse_as_output(path)?;
    let folder = super::folder_of(path);
    let stored = StoredProject {
        format: FORMAT.into(),
        version: VERSION,
        written_by: env!("CARGO_PKG_VERSION").into(),
        takes_added: decisions.takes_added,
        takes: decisions.takes.iter().map(|take| stored_take(project, take, &folder)).collect(),
        comps: decisions.comps.clone(),
        scores: decisions.scores.iter().map(|score| stored_score(score, &folder)).collect(),
    };
    let mut text = Vec::new();
    write_durably(path, |file| {
        stored
            .serialize(&mut serde_json::Serializer::with_formatter(&mut text, Layout::default()))?;
        text.push(b'\n');
        file.write_all(&text)
    })
}

fn stored_score(entry: &ProjectScore, folder: &Path) -> StoredScore {
    let origin = match &entry.origin {
        ScoreOrigin::File(path) => StoredOrigin::File(Location::of(path, folder, None)),
        ScoreOrigin::Recording { take, bar_starts } => {
            StoredOrigin::Recording { take: *take, bar_starts: bar_starts.clone() }
        }
    };
    StoredScore { origin, removed: entry.removed, score: entry.score().clone() }
}

fn stored_take(project: &Project, take: &Take, folder: &Path) -> StoredTake {
    let location = |path: &PathBuf| {
        let content = project.contents.get(path).cloned().or_else(|| Content::of(path).ok());
        Location::of(path, folder, content.filter(|_| project.growing != Some(take.id)))
    };
    let segments = take.source.segments.iter().map(|files| files.iter().map(location).collect());
    StoredTake {
        id: take.id,
        name: take.name.clone(),
        segments: segments.collect(),
        rate: take.rate,
        length: take.length,
        time_of_day: take.time_of_day,
        slate: take.slate.clone(),
        colour: take.colour,
        hidden: take.hidden,
        opinion: take.review.clone(),
        corrections: take.corrections.clone(),
        method: take.method.clone(),
        alignment: project.aligned(take.id).map(|found| stored_alignment(project, take, found)),
    }
}

fn stored_alignment(project: &Project, take: &Take, aligned: &Aligned) -> StoredAlignment {
    let made_from = &aligned.inputs;
    let searched = made_from.music.keys().filter(|&&id| aligned.searched(&project.decisions, id));
    StoredAlignment {
        duration: aligned.alignment.duration,
        searched: searched.copied().collect(),
        earlier_corrections: Some(made_from.corrections.clone())
            .filter(|old| *old != take.corrections),
        earlier_method: Some(made_from.method.clone()).filter(|old| *old != take.method),
        warnings: aligned.warnings.clone(),
        passes: aligned.alignment.passes.iter().map(StoredPass::of).collect(),
    }
}
