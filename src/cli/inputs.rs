//! The scores and takes, or the project, that a command works on.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::methods::MethodArgs;
use super::terminal::{tell, watch, watch_parts};
use super::{Failure, Outcome};
use crate::error::{Error, Result};
use crate::files::resolved;
use crate::ops::{self, Found, Sorted};
use crate::progress::Progress;
use crate::project::{Aligned, FileDigest, NewTake, Project, ScoreOrigin, Take};
use crate::take::TakeId;

#[derive(clap::Args)]
pub struct InputArgs {
    /// A MIDI or MusicXML file, a recording that stands in for one, or a project
    score: PathBuf,
    /// Recordings, folders of them, further scores, or a PDF of the music
    #[arg(value_name = "TAKE")]
    takes: Vec<PathBuf>,
    #[command(flatten)]
    method: MethodArgs,
}

/// A project, and what went wrong on the way to it. Each fault has been told to the user.
pub struct Batch {
    pub project: Project,
    /// The file that it was opened from, if any.
    pub project_file: Option<PathBuf>,
    /// What that file held.
    pub digest: Option<FileDigest>,
    /// Files that never became takes.
    pub unreadable: Vec<Error>,
    pub failed: HashMap<TakeId, Error>,
}

impl InputArgs {
    /// Reads the inputs, and aligns each take that needs it.
    pub fn aligned(&self) -> Outcome<Batch> {
        let mut batch = self.read()?;
        batch.align_pending()?;
        Ok(batch)
    }

    /// A score or project that can't be read stops the command; a take does not.
    pub fn read(&self) -> Outcome<Batch> {
        let method = self.method.chosen()?;
        let (found, first_take_stands_in) = self.find()?;
        let mut batch = Batch::open(found.project.clone())?;
        let added = found.add_to(batch.project.edit());
        for (path, score) in &found.scores {
            score.warnings.iter().for_each(|text| tell("warning", Error::file(path, text)));
        }
        found.problems.iter().for_each(|problem| tell("error", problem));
        batch.unreadable = found.problems;
        if let Some(&first) = added.first().filter(|_| first_take_stands_in) {
            batch.add_stand_in(first)?;
        }
        if let Some(method) = method {
            for take in &mut batch.project.edit().takes {
                Arc::make_mut(take).method.clone_from(&method);
            }
        }
        if batch.project.decisions.listed_scores().next().is_none() {
            return Err(Failure::Usage("name a score: a MIDI or MusicXML file".into()));
        }
        if batch.project.decisions.takes.is_empty() && batch.unreadable.is_empty() {
            return Err(Failure::Usage("name at least one take".into()));
        }
        Ok(batch)
    }

    /// What the arguments name, and whether the first take is to stand in for the score.
    fn find(&self) -> Outcome<(Found, bool)> {
        let paths: Vec<_> = [&self.score].into_iter().chain(&self.takes).cloned().collect();
        let mut sorted = watch("Looking", |progress| Sorted::of(&paths, progress))?;
        if sorted.projects.len() > 1 {
            return Err(Failure::Usage("name only one project".into()));
        }
        let first = resolved(&self.score);
        // A PDF in the score's place is read as a score, whose refusal says what to do.
        let named = sorted.scores.first().filter(|path| **path == first).cloned();
        sorted.scores.drain(..usize::from(named.is_some()));
        let editions = watch("Reading", |progress| sorted.read_editions(progress))?;
        sorted.scores.splice(..0, named);
        // A score that happens to lie among the takes is used only for want of another.
        if self.score.is_dir() || sorted.scores.is_empty() && sorted.projects.is_empty() {
            let wanted = !sorted.sounds.contains(&first);
            sorted.scores.extend(sorted.scores_in_folders.drain(..).filter(|_| wanted));
        }
        let stands_in =
            sorted.scores.is_empty() && sorted.projects.is_empty() && !self.score.is_dir();
        let scores = ops::read_scores(&sorted.scores).into_iter().collect::<Result<_>>()?;
        let mut takes = read_takes(&mut sorted)?;
        let problems = sorted.problems;
        if stands_in {
            let holds_first = |files: &Vec<PathBuf>| files.contains(&first);
            let Some(at) =
                takes.iter().position(|take| take.source.segments.iter().any(holds_first))
            else {
                problems.iter().for_each(|problem| tell("error", problem));
                return Err(Failure::Partly);
            };
            takes[..=at].rotate_right(1);
        }
        let project = sorted.projects.pop();
        Ok((Found { project, scores, takes, editions, problems, notes: Vec::new() }, stands_in))
    }
}

/// Groups the sound files into takes, and tells what was grouped and what was left out.
pub fn read_takes(sorted: &mut Sorted) -> Result<Vec<NewTake>> {
    let Sorted { sounds, problems, notes, .. } = sorted;
    let takes = watch("Reading", |at| ops::read_takes(sounds, problems, notes, at))?;
    notes.lines(&takes).iter().for_each(|line| tell("note", line));
    Ok(takes)
}

impl Batch {
    pub fn open(project_file: Option<PathBuf>) -> Result<Self> {
        let opened = project_file.as_deref().map(ops::open).transpose()?.unwrap_or_default();
        opened.warnings.iter().for_each(|text| tell("warning", text));
        for take in opened.missing.iter().filter_map(|&id| opened.project.decisions.take(id)) {
            for path in take.files().filter(|path| !path.is_file()) {
                tell("warning", Error::file(path, "is missing; relink it in the window"));
            }
        }
        Ok(Self {
            project: opened.project,
            project_file,
            digest: opened.digest,
            unreadable: Vec::new(),
            failed: HashMap::new(),
        })
    }

    fn add_stand_in(&mut self, id: TakeId) -> Result<()> {
        let Some(take) = self.project.decisions.take(id).cloned() else { return Ok(()) };
        tell(
            "note",
            format!("no score was named, so the recording {} stands in for one", take.name),
        );
        let score = watch("Listening", |progress| ops::stand_in(&take, &[], progress))?;
        let origin = ScoreOrigin::Recording { take: id, bar_starts: Vec::new() };
        self.project.edit().add_score(score, origin);
        Ok(())
    }

    pub fn align_pending(&mut self) -> Result<()> {
        let takes = self.project.decisions.takes.iter();
        let pending: Vec<_> =
            takes.filter(|take| self.project.needs_aligning(take)).cloned().collect();
        self.align(&pending, |project, take, progress| {
            ops::align_take(project, take.id, progress).map(Arc::new)
        })
    }

    /// Does `work` on the takes side by side, and keeps the alignments that it gives.
    pub fn align(
        &mut self,
        takes: &[Arc<Take>],
        work: impl Fn(&Project, &Take, &Progress) -> Result<Arc<Aligned>> + Sync,
    ) -> Result<()> {
        let results = watch_parts("Aligning", takes.len(), |parts| {
            ops::in_parallel(takes, |index, take| {
                parts[index].check()?;
                let done = work(&self.project, take, &parts[index]);
                parts[index].report(1.0).and(done)
            })
        })?;
        for (take, result) in takes.iter().zip(results) {
            match result {
                Ok(aligned) => {
                    aligned.warnings.iter().for_each(|text| tell("warning", text));
                    self.project.set_aligned(take.id, aligned);
                }
                Err(fault) => {
                    let fault = match (fault, take.files().next()) {
                        (Error::Refused(cause), Some(path)) => Error::file(path, cause),
                        (fault, _) => fault,
                    };
                    tell("error", &fault);
                    self.failed.insert(take.id, fault);
                }
            }
        }
        Ok(())
    }

    /// What a command ends with, once it has done all that it could.
    pub fn outcome(&self) -> Outcome {
        if self.unreadable.is_empty() && self.failed.is_empty() {
            Ok(())
        } else {
            Err(Failure::Partly)
        }
    }
}
