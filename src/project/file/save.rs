//! Writing a project file.

use std::fs::{self, File};
use std::path::Path;

use rayon::prelude::*;
use serde::Serialize;

use super::FileDigest;
use super::edition::StoredEdition;
use super::indent::Indenter;
use super::location::Location;
use super::mirror::Mirror;
use super::notes;
use super::parts::StoredScore;
use super::pass::StoredPass;
use super::schema::{
    FORMAT, StoredAlignment, StoredOrigin, StoredProject, StoredScoreEntry, StoredTake, VERSION,
};
use super::sources::{self, StoredExcerpt, StoredSource};
use crate::error::{Error, Result};
use crate::files::{Outputs, Replacing, write_durably};
use crate::project::{Aligned, FileState, Project, ProjectScore, ScoreOrigin, Take};
use crate::score::PackedFile;

/// How a project is stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    OneFile,
    /// As an autosave, whose passes and sources are in files of their own.
    InParts,
}

/// Replaces the file in one step, whatever it holds. After any failure it is as it was.
pub fn save(project: &Project, path: &Path) -> Result<FileDigest> {
    save_if(project, path, |_| true)
}

/// Saves only if the file still holds what this program `knew`, or does not exist.
pub fn save_over(project: &Project, path: &Path, knew: Option<FileDigest>) -> Result<FileDigest> {
    save_if(project, path, |path| {
        fs::read(path).map_or(!path.exists(), |now| Some(FileDigest::of(&now)) == knew)
    })
}

fn save_if(
    project: &Project,
    path: &Path,
    may_replace: impl Fn(&Path) -> bool,
) -> Result<FileDigest> {
    Outputs::new(project.decisions.input_files(), &Replacing::Anything).check([path])?;
    let text = text_of(&stored_project(project, path, Form::OneFile));
    let _turn = take_turn(path);
    if !may_replace(path) {
        return Err(Error::Changed { path: path.to_owned() });
    }
    write_durably(path, |file| file.write_all(&text))?;
    Ok(FileDigest::of(&text))
}

/// Waits until no other program is saving beside `path`, and keeps them waiting while the result
/// lives. The project's own file can't hold the lock, since saving puts another in its place.
fn take_turn(path: &Path) -> Option<File> {
    let lock = match cfg!(unix) {
        true => File::open(super::folder_of(path)),
        false => File::create(std::env::temp_dir().join("attacca-saving.lock")),
    };
    lock.ok().filter(|lock| lock.lock().is_ok())
}

pub fn text_of(stored: &impl Serialize) -> Vec<u8> {
    let mut json = serde_json::Serializer::with_formatter(Vec::new(), Indenter::default());
    stored.serialize(&mut json).expect("numbers and text always serialize");
    let mut text = json.into_inner();
    text.push(b'\n');
    text
}

pub fn stored_project(project: &Project, path: &Path, form: Form) -> StoredProject {
    let (decisions, folder) = (&project.decisions, super::folder_of(path));
    let takes = decisions.takes.par_iter().map(|take| stored_take(project, take, &folder, form));
    let sources = sources::distinct(&decisions.scores);
    StoredProject {
        format: FORMAT.into(),
        version: VERSION,
        written_by: env!("CARGO_PKG_VERSION").into(),
        takes_added: decisions.takes_added,
        takes: takes.collect(),
        comps: decisions.comps.iter().map(|comp| Mirror::of(&**comp)).collect(),
        mixer: Mirror::of(&decisions.mixer.setups),
        scores: decisions
            .scores
            .iter()
            .map(|score| stored_score(score, &folder, &sources, form))
            .collect(),
        revisions: decisions.revisions.iter().map(|it| Mirror::of(&**it)).collect(),
        listened: Mirror::of(&decisions.listened),
        album: Mirror::of(&*decisions.album),
        score_order: decisions.score_order.clone(),
        editions: decisions.editions.iter().map(|it| StoredEdition::of(it, &folder)).collect(),
        sources: sources.iter().map(|file| StoredSource::of(file, form)).collect(),
        parts: None,
    }
}

fn stored_score(
    entry: &ProjectScore,
    folder: &Path,
    sources: &[&PackedFile],
    form: Form,
) -> StoredScoreEntry {
    let origin = match &entry.origin {
        ScoreOrigin::File(path) => StoredOrigin::File(Location::of(path, folder, None)),
        ScoreOrigin::Recording { take, bar_starts } => {
            StoredOrigin::Recording { take: take.0, bar_starts: bar_starts.clone() }
        }
    };
    let excerpt = StoredExcerpt::of(entry, sources);
    let mut score: StoredScore = Mirror::of(&**entry.score());
    // An autosave goes through the notes each time, and seldom has to write them.
    let packed_notes =
        (form == Form::OneFile).then(|| notes::pack(&std::mem::take(&mut score.notes)));
    StoredScoreEntry { origin, removed: entry.removed, excerpt, score, packed_notes }
}

fn stored_take(project: &Project, take: &Take, folder: &Path, form: Form) -> StoredTake {
    let mut locations = project.files_of(take).map(|(path, known)| {
        // A take that has grown is not known by its content until it is aligned.
        let state = known.cloned().or_else(|| FileState::of(path).ok());
        // A project of the first release has no hashes of whole files. An autosave can't wait for them.
        let is_due = form == Form::OneFile && project.aligned(take.id).is_some();
        let state = state.map(|state| if is_due { state.with_whole_hash(path) } else { state });
        Location::of(path, folder, state.filter(|_| project.growing != Some(take.id)))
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
            .map(|found| stored_alignment(project, take, found, form)),
    }
}

fn stored_alignment(
    project: &Project,
    take: &Take,
    aligned: &Aligned,
    form: Form,
) -> StoredAlignment {
    let passes_apart = form == Form::InParts;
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

pub fn stored_passes(aligned: &Aligned) -> Vec<StoredPass> {
    aligned.alignment.passes.iter().map(|pass| StoredPass::of(pass).packed()).collect()
}
