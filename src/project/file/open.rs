//! Reading a project file.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::check::check;
use super::location::{Location, State};
use super::migrate::migrate;
use super::schema::{
    FORMAT, Header, StoredAlignment, StoredOrigin, StoredProject, StoredScore, VERSION,
};
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::project::{Aligned, Decisions, Project, ProjectScore, ScoreOrigin, Take};
use crate::take::{Alignment, TakeId};

/// Ten times the file of 200 whole takes of a 20,000-note score.
const LIMIT_BYTES: u64 = 1 << 30;

#[derive(Debug, Clone, Default)]
pub struct Opened {
    pub project: Project,
    /// Takes with a file that is not there. They keep their alignments, and can be relinked.
    pub missing: Vec<TakeId>,
    /// Each names its file.
    pub warnings: Vec<String>,
}

pub fn open(path: &Path) -> Result<Opened> {
    let mut stored = parse(path)?;
    migrate(&mut stored);
    check(&stored).map_err(|fault| damaged(path, fault))?;
    let folder = super::folder_of(path);
    let mut opened = Opened::default();
    *opened.project.edit() = Decisions {
        scores: stored.scores.into_iter().map(|score| project_score(score, &folder)).collect(),
        takes: Vec::new(),
        comps: stored.comps,
        takes_added: stored.takes_added,
    };
    for stored in stored.takes {
        let (source, changed) = opened.find_files(stored.id, &stored.segments, &folder);
        let take = Arc::new(Take {
            id: stored.id,
            name: stored.name,
            source,
            rate: stored.rate,
            length: stored.length,
            time_of_day: stored.time_of_day,
            slate: stored.slate,
            colour: stored.colour,
            hidden: stored.hidden,
            review: stored.opinion,
            corrections: stored.corrections,
            method: stored.method,
        });
        opened.project.edit().takes.push(take.clone());
        let Some(alignment) = stored.alignment.filter(|_| !changed) else { continue };
        // An alignment can be made again, so a damaged one need not keep the user from their work.
        match restore(&opened.project.decisions, &take, alignment) {
            Some(aligned) => opened.project.set_aligned(take.id, Arc::new(aligned)),
            None => opened.warn(path, &format!("the alignment of {} is damaged", take.name)),
        }
    }
    Ok(opened)
}

fn parse(path: &Path) -> Result<StoredProject> {
    let unreadable = |cause| Error::file(path, cause);
    let mut file = File::open(path).map_err(unreadable)?.take(LIMIT_BYTES);
    if file.get_ref().metadata().map_err(unreadable)?.len() > LIMIT_BYTES {
        return Err(Error::file(path, "is larger than 1 GB, the limit for a project"));
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    // Some text editors add a byte-order mark.
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);

    let parsed = serde_json::from_slice::<StoredProject>(bytes);
    let header = match &parsed {
        Ok(stored) => Some(Header { format: stored.format.clone(), version: stored.version }),
        Err(_) => serde_json::from_slice(bytes).ok(),
    };
    let names_format = || bytes.windows(FORMAT.len()).any(|text| text == FORMAT.as_bytes());
    match header {
        Some(header) if header.format == FORMAT && header.version > VERSION => {
            let versions = format!("format {}; this one reads up to {VERSION}", header.version);
            Err(Error::file(path, format!("was saved by a newer Attacca ({versions})")))
        }
        _ if !names_format() => Err(Error::file(path, "is not an Attacca project")),
        _ => parsed.map_err(|fault| damaged(path, fault)),
    }
}

fn damaged(path: &Path, fault: impl std::fmt::Display) -> Error {
    Error::file(path, format!("the project is damaged: {fault}"))
}

impl Opened {
    /// Also tells whether any file holds other sound than it did.
    fn find_files(
        &mut self,
        id: TakeId,
        segments: &[Vec<Location>],
        folder: &Path,
    ) -> (Source, bool) {
        let mut changed = false;
        let mut find = |location: &Location| {
            let (path, state) = location.find(folder);
            if state == State::Missing && self.missing.last() != Some(&id) {
                self.missing.push(id);
            }
            if state == State::Changed {
                changed = true;
                self.warn(&path, "has changed since the project was saved");
            } else if let Some(content) = &location.content {
                Arc::make_mut(&mut self.project.contents).insert(path.clone(), content.clone());
            }
            path
        };
        let segments = segments.iter().map(|files| files.iter().map(&mut find).collect()).collect();
        (Source { segments }, changed)
    }

    fn warn(&mut self, path: &Path, cause: &str) {
        self.warnings.push(format!("{}: {cause}, so the take is aligned again", path.display()));
    }
}

fn project_score(stored: StoredScore, folder: &Path) -> ProjectScore {
    let origin = match stored.origin {
        StoredOrigin::File(location) => ScoreOrigin::File(location.find(folder).0),
        StoredOrigin::Recording { take, bar_starts } => ScoreOrigin::Recording { take, bar_starts },
    };
    let mut score = ProjectScore::new(Arc::unwrap_or_clone(stored.score), origin);
    score.removed = stored.removed;
    score
}

fn restore(decisions: &Decisions, take: &Take, stored: StoredAlignment) -> Option<Aligned> {
    let scores: Vec<_> = decisions.scores.iter().map(|entry| entry.score().as_ref()).collect();
    let passes = stored.passes.into_iter().map(|pass| pass.restore(&scores));
    let alignment = Alignment { passes: passes.collect::<Option<_>>()?, duration: stored.duration };
    let mut inputs = decisions.align_inputs(take);
    inputs.music.retain(|id, _| stored.searched.contains(id));
    if let Some(earlier) = stored.earlier_corrections {
        inputs.corrections = earlier;
    }
    inputs.method = stored.earlier_method.unwrap_or(inputs.method);
    Some(Aligned { inputs, alignment: Arc::new(alignment), warnings: stored.warnings })
}
