//! Writing a project file.

use std::fs;
use std::path::Path;

use serde::Serialize;

use super::indent::Indenter;
use super::location::Location;
use super::mirror::Mirror;
use super::pass::StoredPass;
use super::schema::{
    FORMAT, StoredAlignment, StoredOrigin, StoredProject, StoredScoreEntry, StoredTake, VERSION,
};
use super::{PASSES_EXTENSION, passes_file};
use crate::error::Result;
use crate::files::{Inputs, has_extension, write_durably};
use crate::project::{Aligned, Content, Project, ProjectScore, ScoreOrigin, Take};

/// Replaces the file in one step: after any failure it is as it was.
pub fn save(project: &Project, path: &Path) -> Result<()> {
    Inputs::new(project.decisions.input_files()).refuse_as_output(path)?;
    write(path, &stored_project(project, path, false))
}

/// Saves into a folder of the program's own. The passes are nearly all of a project and seldom
/// change, so each take's go into a file beside `path`, which is written once.
pub fn autosave(project: &Project, path: &Path) -> Result<()> {
    let mut used = Vec::new();
    for take in &project.decisions.takes {
        let Some(aligned) = project.aligned(take.id) else { continue };
        let file = used.push_mut(passes_file(path, project.stamps[&take.id]));
        if !file.exists() {
            write(file, &stored_passes(aligned))?;
        }
    }
    write(path, &stored_project(project, path, true))?;
    let beside = fs::read_dir(super::folder_of(path)).into_iter().flatten().flatten();
    for file in beside.map(|entry| path.with_file_name(entry.file_name())) {
        if has_extension(&file, &[PASSES_EXTENSION]) && !used.contains(&file) {
            fs::remove_file(file).ok();
        }
    }
    Ok(())
}

fn write(path: &Path, stored: &impl Serialize) -> Result<()> {
    let mut text = Vec::new();
    write_durably(path, |file| {
        stored.serialize(&mut serde_json::Serializer::with_formatter(
            &mut text,
            Indenter::default(),
        ))?;
        text.push(b'\n');
        file.write_all(&text)
    })
}

fn stored_project(project: &Project, path: &Path, passes_apart: bool) -> StoredProject {
    let (decisions, folder) = (&project.decisions, super::folder_of(path));
    let takes =
        decisions.takes.iter().map(|take| stored_take(project, take, &folder, passes_apart));
    StoredProject {
        format: FORMAT.into(),
        version: VERSION,
        written_by: env!("CARGO_PKG_VERSION").into(),
        takes_added: decisions.takes_added,
        takes: takes.collect(),
        comps: decisions.comps.iter().map(|comp| Mirror::of(&**comp)).collect(),
        scores: decisions.scores.iter().map(|score| stored_score(score, &folder)).collect(),
        score_order: decisions.score_order.clone(),
    }
}

fn stored_score(entry: &ProjectScore, folder: &Path) -> StoredScoreEntry {
    let origin = match &entry.origin {
        ScoreOrigin::File(path) => StoredOrigin::File(Location::of(path, folder, None)),
        ScoreOrigin::Recording { take, bar_starts } => {
            StoredOrigin::Recording { take: take.0, bar_starts: bar_starts.clone() }
        }
    };
    StoredScoreEntry { origin, removed: entry.removed, score: Mirror::of(&**entry.score()) }
}

fn stored_take(project: &Project, take: &Take, folder: &Path, passes_apart: bool) -> StoredTake {
    let mut locations = project.files_of(take).map(|(path, known)| {
        // A take that has grown is not known by its content until it is aligned.
        let content = known.cloned().or_else(|| Content::of(path).ok());
        Location::of(path, folder, content.filter(|_| project.growing != Some(take.id)))
    });
    let segments = take.source.segments.iter();
    let segments = segments.map(|files| locations.by_ref().take(files.len()).collect());
    StoredTake {
        id: take.id.0,
        name: take.name.clone(),
        segments: segments.collect(),
        rate: take.rate,
        length: take.length,
        time_of_day: take.time_of_day,
        slate: Mirror::of(&take.slate),
        colour: take.colour,
        hidden: take.hidden,
        opinion: Mirror::of(&take.review),
        corrections: Mirror::of(&take.corrections),
        method: take.method.clone(),
        alignment: project
            .aligned(take.id)
            .map(|found| stored_alignment(project, take, found, passes_apart)),
    }
}

fn stored_alignment(
    project: &Project,
    take: &Take,
    aligned: &Aligned,
    passes_apart: bool,
) -> StoredAlignment {
    let made_from = &aligned.inputs;
    let searched = made_from.music.keys().filter(|&&id| aligned.searched(&project.decisions, id));
    StoredAlignment {
        duration: aligned.alignment.duration,
        searched: searched.copied().collect(),
        earlier_corrections: (made_from.corrections != take.corrections)
            .then(|| Mirror::of(&made_from.corrections)),
        earlier_method: Some(made_from.method.clone()).filter(|old| *old != take.method),
        warnings: aligned.warnings.clone(),
        passes: if passes_apart { Vec::new() } else { stored_passes(aligned) },
        passes_stamp: passes_apart.then(|| project.stamps[&take.id]),
    }
}

fn stored_passes(aligned: &Aligned) -> Vec<StoredPass> {
    aligned.alignment.passes.iter().map(StoredPass::of).collect()
}
