//! Sorting the files and folders that a user gives into a project, scores and takes.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::analyze::TEMPO_MAP_ENDING;
use super::comp::edit_list_of;
use super::in_parallel;
use super::notes::{Notes, Remark};
use super::pages::{check_edition, looks_like_edition};
use super::tables::MIDI_ENDING;
use crate::audio::{Metadata, Reader, Source, find_takes, looks_like_audio};
use crate::error::{Error, Result};
use crate::files::{files_in, has_extension, resolved};
use crate::progress::Progress;
use crate::project::{self, Contents, Decisions, Edition, NewTake, ScoreOrigin, Slate};
use crate::score::{Score, looks_like_score};
use crate::take::TakeId;

const SCORE_EXTENSIONS: &[&str] = &["mid", "midi", "smf", "rmi", "kar", "musicxml", "mxl", "xml"];

/// Paths by what they are meant as. Nothing has been read beyond its first bytes.
#[derive(Debug, Default)]
pub struct Sorted {
    pub projects: Vec<PathBuf>,
    pub scores: Vec<PathBuf>,
    /// Scores that were not named themselves, but lie in a folder that was.
    pub scores_in_folders: Vec<PathBuf>,
    pub sounds: Vec<PathBuf>,
    pub problems: Vec<Error>,
    pub notes: Notes,
}

/// What a drop of files holds.
#[derive(Debug, Clone, Default)]
pub struct Found {
    pub project: Option<PathBuf>,
    pub scores: Vec<(PathBuf, Score)>,
    pub takes: Vec<NewTake>,
    pub editions: Vec<Edition>,
    /// Files that can't be used; the others are here all the same.
    pub problems: Vec<Error>,
    /// What was grouped into takes and what was left out, for the user to check.
    pub notes: Vec<String>,
}

/// Reads the scores among `paths`, and the headers of the takes. Fails only when cancelled.
pub fn sort_paths(paths: &[PathBuf], progress: &Progress) -> Result<Found> {
    let mut sorted = Sorted::of(paths, progress)?;
    let editions = sorted.read_editions(progress)?;
    let mut projects = sorted.projects.into_iter();
    let mut found =
        Found { project: projects.next(), editions, problems: sorted.problems, ..Found::default() };
    found
        .problems
        .extend(projects.map(|path| Error::file(path, "only one project opens at a time")));
    sorted.scores.append(&mut sorted.scores_in_folders);
    for score in read_scores(&sorted.scores) {
        match score {
            Ok(score) => found.scores.push(score),
            Err(problem) => found.problems.push(problem),
        }
    }
    if found.project.is_some() {
        for path in sorted.sounds.drain(..).chain(found.editions.drain(..).map(|it| it.path)) {
            sorted.notes.add(&path, Remark::LeftOut("a project was opened at the same time"));
        }
    }
    found.takes = read_takes(&sorted.sounds, &mut found.problems, &mut sorted.notes, progress)?;
    found.notes = sorted.notes.lines(&found.takes);
    Ok(found)
}

impl Found {
    /// Adds what the project does not hold yet, and gives the takes' ids.
    pub fn add_to(&self, decisions: &mut Decisions) -> Vec<TakeId> {
        for (path, score) in &self.scores {
            let origin = ScoreOrigin::File(path.clone());
            if !decisions.scores.iter().any(|known| !known.removed && known.origin == origin) {
                decisions.add_score(score.clone(), origin);
            }
        }
        self.editions.iter().for_each(|edition| decisions.add_edition(edition));
        let add = |take: &NewTake| {
            regrouped(decisions, &take.source)
                .unwrap_or_else(|| vec![decisions.add_take(take.clone())])
        };
        self.takes.iter().flat_map(add).collect()
    }
}

/// The takes that together hold just the files of `source`, in another order or grouping. Adding
/// it would put one performance into the project twice.
fn regrouped(decisions: &Decisions, source: &Source) -> Option<Vec<TakeId>> {
    let files: HashSet<&Path> = source.files().collect();
    let within =
        || decisions.takes.iter().filter(|it| it.source.files().all(|f| files.contains(f)));
    let held: HashSet<&Path> = within().flat_map(|take| take.source.files()).collect();
    let is_known = within().any(|take| take.source == *source);
    (held == files && !is_known).then(|| within().map(|take| take.id).collect())
}

impl Sorted {
    /// A named file that is no project or score is taken for sound. In a folder, strays and our own
    /// renders are left out.
    pub fn of(paths: &[PathBuf], progress: &Progress) -> Result<Self> {
        let mut sorted = Self::default();
        for path in paths.iter().map(|path| resolved(path)) {
            match path.metadata() {
                Ok(found) if found.is_dir() => sorted.add_folder(&path, progress)?,
                Ok(found) if !found.is_file() => sorted.refuse(&path, "is not an ordinary file"),
                _ if has_extension(&path, &[project::EXTENSION]) => sorted.projects.push(path),
                _ if looks_like_score(&path) || looks_like_edition(&path) => {
                    sorted.scores.push(path)
                }
                _ => sorted.sounds.push(path),
            }
        }
        let mut seen = HashSet::new();
        for list in [&mut sorted.scores, &mut sorted.scores_in_folders, &mut sorted.sounds] {
            list.retain(|path| seen.insert(path.clone()));
        }
        Ok(sorted)
    }

    /// Takes the PDFs from among the scores, as editions. Those that don't open become problems.
    pub fn read_editions(&mut self, progress: &Progress) -> Result<Vec<Edition>> {
        let mut editions = Vec::new();
        for path in self.scores.extract_if(.., |path| looks_like_edition(path)) {
            match check_edition(&path, progress) {
                Ok(()) => editions.push(Edition::new(&path)),
                Err(problem) => self.problems.push(problem),
            }
        }
        progress.check().map(|()| editions)
    }

    fn add_folder(&mut self, folder: &Path, progress: &Progress) -> Result<()> {
        let before = self.sounds.len() + self.scores_in_folders.len();
        for path in files_in(folder, &mut self.problems, progress)? {
            let path = resolved(&path);
            if is_score_in_folder(&path) {
                self.scores_in_folders.push(path);
            } else if looks_like_audio(&path) {
                if edit_list_of(&path).is_file() || super::album::is_of_an_album(&path) {
                    self.notes.add(&path, Remark::RENDER);
                } else {
                    self.sounds.push(path);
                }
            }
        }
        if before == self.sounds.len() + self.scores_in_folders.len() {
            self.refuse(folder, "holds no recording and no score");
        }
        Ok(())
    }

    fn refuse(&mut self, path: &Path, cause: &str) {
        self.problems.push(Error::file(path, cause));
    }
}

pub fn read_scores(paths: &[PathBuf]) -> Vec<Result<(PathBuf, Score)>> {
    in_parallel(paths, |_, path| Ok((path.clone(), Score::read(path)?)))
}

/// Groups sound files into takes, named as slated, or else as their files are, with their folders
/// where names clash. Those that can't be read go to `problems`.
pub fn read_takes(
    sounds: &[PathBuf],
    problems: &mut Vec<Error>,
    notes: &mut Notes,
    progress: &Progress,
) -> Result<Vec<NewTake>> {
    let mut found = find_takes(sounds, problems, progress)?;
    let mut sharing = HashMap::<String, usize>::new();
    found.iter().for_each(|take| *sharing.entry(take.name.clone()).or_default() += 1);
    for take in found.iter_mut().filter(|take| sharing[&take.name] > 1) {
        name_with_folder(&mut take.name, &take.source);
    }
    let takes = in_parallel(&found, |_, take| {
        progress.check()?;
        let reader = Reader::open(&take.source)?;
        Ok((described(take.name.clone(), take.source.clone(), &reader), reader.guides()))
    });
    progress.check()?;
    let mut readable = Vec::new();
    for (found, take) in found.iter().zip(takes) {
        let Ok((take, guides)) = take.map_err(|cause| problems.push(cause)) else { continue };
        let guides = (0..).zip(guides).filter_map(|(at, guide)| Some(Remark::Guide(at, guide?)));
        for remark in guides.chain(found.apart.map(Remark::Apart)) {
            notes.add(&found.source.segments[0][0], remark);
        }
        readable.push(take);
    }
    Ok(named_as_slated(readable))
}

/// A slated name that stands twice, as on copies and on files split by hand, tells nothing apart.
fn named_as_slated(takes: Vec<(NewTake, Option<String>)>) -> Vec<NewTake> {
    let mut sharing = HashMap::<String, usize>::new();
    for (take, slated) in &takes {
        for name in slated.iter().filter(|slated| **slated != take.name).chain([&take.name]) {
            *sharing.entry(name.clone()).or_default() += 1;
        }
    }
    let named = |(mut take, slated): (NewTake, Option<String>)| {
        if let Some(name) = slated.filter(|name| sharing[name] == 1) {
            take.slate.file_stem = Some(std::mem::replace(&mut take.name, name));
        }
        take
    };
    takes.into_iter().map(named).collect()
}

pub(super) fn name_with_folder(name: &mut String, source: &Source) {
    let folder = source.segments[0][0].parent().and_then(Path::file_name);
    if let Some(folder) = folder.map(|own| own.to_string_lossy()).filter(|own| own != name) {
        *name = format!("{folder}-{name}");
    }
}

/// Reads the headers of `source`.
pub fn new_take(name: String, source: Source) -> Result<NewTake> {
    let reader = Reader::open(&source)?;
    Ok(described(name, source, &reader).0)
}

/// A take as its headers describe it, and the recorder's own name for it.
fn described(name: String, source: Source, reader: &Reader) -> (NewTake, Option<String>) {
    let Metadata { take_name, mut track_names, time_of_day, .. } = reader.metadata().clone();
    if track_names.iter().all(String::is_empty) {
        track_names.clear();
    }
    let (rate, length) = (reader.rate(), reader.length());
    let slate = Slate { file_stem: None, track_names };
    let is_number = |name: &str| name.bytes().all(|byte| byte.is_ascii_digit());
    let slated = take_name.map(|name| if is_number(&name) { format!("Take {name}") } else { name });
    let contents = Contents::of(&source);
    (NewTake { name, source, contents, rate, length, time_of_day, slate }, slated)
}

/// Our own exports are no scores, nor are the PDFs and recorders' XML files beside the takes.
pub(super) fn is_score_in_folder(path: &Path) -> bool {
    let name = path.as_os_str().as_encoded_bytes();
    let is_export =
        [MIDI_ENDING, TEMPO_MAP_ENDING].iter().any(|end| name.ends_with(end.as_bytes()));
    !is_export && has_extension(path, SCORE_EXTENSIONS) && looks_like_score(path)
}
