//! Reading a project file.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;

use super::FileDigest;
use super::autosave::{gather, read_list};
use super::check::check;
use super::location::{FoundFile, Location, Presence};
use super::migrate::migrate;
use super::mirror::Mirror;
use super::notes;
use super::schema::{
    FORMAT, OLDEST_VERSION, StoredAlignment, StoredHeader, StoredOrigin, StoredProject,
    StoredScoreEntry, VERSION,
};
use crate::audio::{Mixer, Source};
use crate::error::{Error, Result};
use crate::project::{Aligned, Contents, Decisions, Project, ProjectScore, ScoreOrigin, Take};
use crate::score::{PackedFile, Score};
use crate::take::{Alignment, TakeId};

/// The largest file that is read: many times that of 200 whole takes of a 20,000-note score.
const LIMIT_BYTES: u64 = 1 << 30;

/// A project that was read, and what has become of its files.
#[derive(Debug, Clone, Default)]
pub struct Opened {
    pub project: Project,
    /// What the file held, to give to `save_over`.
    pub digest: Option<FileDigest>,
    /// Takes with a file that is not there. They keep their alignments, and can be relinked.
    pub missing: Vec<TakeId>,
    /// What was wrong, each naming its file.
    pub warnings: Vec<String>,
}

pub fn open(path: &Path) -> Result<Opened> {
    let (mut stored, digest) = parse(path)?;
    gather(&mut stored, path).ok_or_else(|| damaged(path, "a part of the autosave is lost"))?;
    for entry in &mut stored.scores {
        if let Some(packed) = entry.packed_notes.take() {
            let fault =
                || damaged(path, format!("the notes of {} can't be read", entry.score.name));
            entry.score.notes = notes::unpack(&packed).ok_or_else(fault)?;
        }
    }
    migrate(&mut stored);
    let mut opened = Opened { digest: Some(digest), ..Opened::default() };
    let (folder, saved_at) =
        (super::folder_of(path), path.metadata().and_then(|it| it.modified()).ok());
    let sources: Vec<_> = stored.sources.into_iter().map(|source| source.restore(path)).collect();
    let editions = stored.editions.into_iter().map(|it| it.restore(&folder, &mut opened.warnings));
    let mut decisions = Decisions {
        editions: editions.map(Arc::new).collect(),
        scores: stored
            .scores
            .into_iter()
            .map(|score| project_score(score, &folder, &sources))
            .collect(),
        score_order: stored.score_order,
        takes: Vec::new(),
        comps: stored.comps.into_iter().map(|comp| Arc::new(comp.restore())).collect(),
        mixer: Arc::new(Mixer { setups: stored.mixer.restore() }),
        revisions: stored.revisions.into_iter().map(|it| Arc::new(it.restore())).collect(),
        listened: stored.listened.restore(),
        album: Arc::new(stored.album.restore()),
        takes_added: stored.takes_added,
    };
    let mut alignments = Vec::new();
    for stored in stored.takes {
        let id = TakeId(stored.id);
        let (source, contents, changed) =
            opened.find_files(id, stored.segments, |file| file.find(&folder, saved_at));
        for file in changed.iter().filter(|_| stored.alignment.is_some()) {
            opened.warn(file, "has changed since the project was saved");
        }
        decisions.takes.push(Arc::new(Take {
            id,
            name: stored.name,
            source,
            contents,
            rate: stored.rate,
            length: stored.length,
            time_of_day: stored.time_of_day,
            slate: stored.slate.restore(),
            colour: stored.colour,
            hidden: stored.hidden,
            review: stored.opinion.restore(),
            corrections: stored.corrections.restore(),
            method: stored.method,
        }));
        alignments.push(stored.alignment.filter(|_| changed.is_empty()));
    }
    check(&decisions).map_err(|fault| damaged(path, fault))?;
    let stored = decisions.takes.par_iter().zip(alignments);
    let restored =
        stored.filter_map(|(take, stored)| Some((take, restore(&decisions, take, stored?, path))));
    for (take, aligned) in restored.collect::<Vec<_>>() {
        // An alignment can be made again, so a damaged one need not keep the user from their work.
        match aligned {
            Some(aligned) => opened.project.set_aligned(take.id, Arc::new(aligned)),
            None => opened.warn(path, &format!("the alignment of {} is damaged", take.name)),
        }
    }
    opened.project.decisions = Arc::new(decisions);
    Ok(opened)
}

fn parse(path: &Path) -> Result<(StoredProject, FileDigest)> {
    let unreadable = |cause| Error::file(path, cause);
    let mut file = File::open(path).map_err(unreadable)?.take(LIMIT_BYTES);
    if file.get_ref().metadata().map_err(unreadable)?.len() > LIMIT_BYTES {
        return Err(Error::file(path, "is larger than 1 GB, the limit for a project"));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    let digest = FileDigest::of(&bytes);
    let text = crate::text::decode(&bytes, None);
    let bytes = text.as_bytes();

    let parsed = serde_json::from_slice::<StoredProject>(bytes);
    let header = match &parsed {
        Ok(stored) => Some(StoredHeader { format: stored.format.clone(), version: stored.version }),
        Err(_) => serde_json::from_slice(bytes).ok(),
    };
    let names_format = || bytes.windows(FORMAT.len()).any(|text| text == FORMAT.as_bytes());
    match header {
        Some(header) if header.format == FORMAT && header.version > VERSION => {
            let versions = format!("format {}; this one reads up to {VERSION}", header.version);
            Err(Error::file(path, format!("was saved by a newer Attacca ({versions})")))
        }
        Some(header) if header.format == FORMAT && header.version < OLDEST_VERSION => {
            Err(damaged(path, format!("no release wrote format {}", header.version)))
        }
        _ if !names_format() => Err(Error::file(path, "is not an Attacca project")),
        _ => parsed.map(|stored| (stored, digest)).map_err(|fault| damaged(path, fault)),
    }
}

fn damaged(path: &Path, fault: impl std::fmt::Display) -> Error {
    Error::file(path, format!("the project is damaged: {fault}"))
}

impl Opened {
    /// A take's files and what they hold, and those that hold other sound than they did.
    fn find_files(
        &mut self,
        id: TakeId,
        segments: Vec<Vec<Location>>,
        locate: impl Fn(Location) -> FoundFile,
    ) -> (Source, Contents, Vec<PathBuf>) {
        let (mut contents, mut changed) = (Contents::default(), Vec::new());
        let mut find = |location: Location| {
            let FoundFile { path, state, presence } = locate(location);
            contents.0.push(state);
            match presence {
                Presence::Missing if self.missing.last() != Some(&id) => self.missing.push(id),
                Presence::Same | Presence::Missing => {}
                Presence::Changed => changed.push(path.clone()),
                Presence::PassedOver(namesake) => self.warnings.push(format!(
                    "{}: is another recording than the project's, so {} is used",
                    namesake.display(),
                    path.display()
                )),
            }
            path
        };
        let segments = segments.into_iter().map(|files| files.into_iter().map(&mut find).collect());
        (Source { segments: segments.collect() }, contents, changed)
    }

    fn warn(&mut self, path: &Path, cause: &str) {
        self.warnings.push(format!("{}: {cause}, so the take is aligned again", path.display()));
    }
}

fn project_score(
    stored: StoredScoreEntry,
    folder: &Path,
    sources: &[Option<Arc<PackedFile>>],
) -> ProjectScore {
    let origin = match stored.origin {
        StoredOrigin::File(location) => ScoreOrigin::File(location.find(folder, None).path),
        StoredOrigin::Recording { take, bar_starts } => {
            ScoreOrigin::Recording { take: TakeId(take), bar_starts }
        }
    };
    let source = stored.excerpt.and_then(|excerpt| excerpt.restore(sources));
    let mut score = ProjectScore::new(Score { source, ..stored.score.restore() }, origin);
    score.removed = stored.removed;
    score
}

fn restore(
    decisions: &Decisions,
    take: &Take,
    mut stored: StoredAlignment,
    path: &Path,
) -> Option<Aligned> {
    if let Some(stamp) = stored.passes_stamp {
        stored.passes = read_list(path, stamp)?;
    }
    let scores: Vec<_> = decisions.scores.iter().map(|entry| entry.score().as_ref()).collect();
    let passes = stored.passes.into_iter().map(|pass| pass.unpacked()?.restore(&scores));
    let alignment = Alignment { passes: passes.collect::<Option<_>>()?, duration: stored.duration };
    let mut inputs = decisions.align_inputs(take);
    inputs.music.retain(|id, _| stored.searched.contains(id));
    if let Some(earlier) = stored.earlier_corrections {
        inputs.corrections = earlier.restore();
    }
    inputs.method = stored.earlier_method.unwrap_or(inputs.method);
    Some(Aligned {
        inputs,
        alignment: Arc::new(alignment),
        warnings: stored.warnings,
        contents: take.contents.clone(),
    })
}
