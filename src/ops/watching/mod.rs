//! Noticing the takes that another program records into a folder. It looks, and does not wait to be
//! told, since network drives tell nothing.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::comp::edit_list_of;
use super::notes::{Notes, Remark};
use super::sorting::{name_with_folder, new_take, read_takes};
use crate::audio::looks_like_audio;
use crate::error::{Error, Result};
use crate::files::{files_in, has_extension, identity, resolved};
use crate::progress::Progress;
use crate::project::{NewTake, Project, Take};
use crate::take::TakeId;
use crate::time::Samples;

/// The time without change after which a file has stopped growing. Recorders write more often.
const QUIET: Duration = Duration::from_secs(3);
/// The longest that a quiet file waits for others, which may be its take's other microphones.
const LONGEST_WAIT: Duration = Duration::from_secs(6);
/// The number of earlier takes that a late file may belong to.
const RECENT_TAKES: usize = 4;
/// The size below which a file that can't be read is only the header of an armed track.
const HEADER_BYTES: u64 = 1 << 16;
/// What copying programs call a file until it is whole.
const UNFINISHED: &[&str] = &["part", "partial", "filepart", "tmp", "crdownload", "download"];

#[derive(Clone)]
pub struct Watcher {
    folder: PathBuf,
    files: HashMap<PathBuf, Sighting>,
    /// What could not be read at the last look.
    unreadable: Vec<Error>,
}

#[derive(Clone)]
struct Sighting {
    stamp: (u64, Option<SystemTime>),
    /// The system's number for the file, and when it was made. Renaming changes neither.
    birth: (u64, Option<SystemTime>),
    /// When the change was seen, until it has been dealt with.
    changed: Option<Instant>,
    /// Whether the file was missing at the last look.
    is_away: bool,
}

impl Sighting {
    fn of(file: &Path) -> Option<Self> {
        let about = file.metadata().ok()?;
        #[cfg(unix)]
        let number = std::os::unix::fs::MetadataExt::ino(&about);
        #[cfg(not(unix))]
        let number = 0;
        let (stamp, birth) = ((about.len(), about.modified().ok()), (number, about.created().ok()));
        Some(Self { stamp, birth, changed: None, is_away: false })
    }

    /// Whether both are of one file. Its content may change with its name, and numbers are reused.
    fn is_same_file(&self, other: &Self) -> bool {
        self.birth == other.birth && (self.birth.1.is_some() || self.stamp == other.stamp)
    }

    /// Which of the files that have `gone` this is. The tracks of a take can share a stamp.
    fn former(&self, gone: &[(PathBuf, Self)]) -> Option<usize> {
        let only = |is_it: &dyn Fn(&Self) -> bool| {
            let mut found = (0..gone.len()).filter(|&index| is_it(&gone[index].1));
            found.next().filter(|_| found.next().is_none())
        };
        only(&|old| old.is_same_file(self)).or_else(|| only(&|old| old.stamp == self.stamp))
    }
}

/// What one look has found.
#[derive(Debug, Default)]
pub struct News {
    /// The new takes. One may hold the files of earlier takes too, and then stands for them.
    pub takes: Vec<NewTake>,
    /// Takes whose files have changed after all, with their new lengths.
    pub grown: Vec<(TakeId, Samples)>,
    /// Old and new paths, for `Project::relink`.
    pub renamed: Vec<(PathBuf, PathBuf)>,
    /// Known files that are no more, so that a new one may have the name.
    pub forgotten: Vec<PathBuf>,
    /// The count of files that have yet to stop growing.
    pub growing: usize,
    pub problems: Vec<Error>,
    /// What was grouped into the new takes and what was left out, for the user to check.
    pub notes: Vec<String>,
}

impl Watcher {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, files: HashMap::new(), unreadable: Vec::new() }
    }

    /// The watched folder, with its links followed from the first look on.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Reads the folder once, or fails. `known` holds every file that is or was in the project.
    pub fn look(
        &mut self,
        project: &Project,
        known: &BTreeSet<PathBuf>,
        now: Instant,
        progress: &Progress,
    ) -> Result<News> {
        self.folder.read_dir().map_err(|cause| Error::file(&self.folder, cause))?;
        self.folder = identity(&self.folder);
        let (mut unreadable, mut news) = (Vec::new(), News::default());
        let files = files_in(&self.folder, &mut unreadable, progress)?;
        let mut files: Vec<_> = files.iter().map(|file| resolved(file)).collect();
        news.problems.extend(unreadable.iter().filter(|it| !self.unreadable.contains(it)).cloned());
        self.unreadable = unreadable;
        let own = project.growing.and_then(|id| project.decisions.take(id));
        files.retain(|file| !own.is_some_and(|take| holds(take, file)));
        self.note_changes(&files, known, now, &mut news);

        let quiet_for = |file: &PathBuf| Some(now - self.files.get(file)?.changed?);
        let waits: Vec<_> = files.iter().filter_map(quiet_for).collect();
        let is_time = waits.iter().all(|wait| *wait >= QUIET)
            || waits.iter().any(|wait| *wait >= LONGEST_WAIT);
        files.retain(|file| is_time && quiet_for(file).is_some_and(|wait| wait >= QUIET));
        news.growing = waits.len() - files.len();
        for file in &files {
            self.files.entry(file.clone()).and_modify(|seen| seen.changed = None);
        }

        for take in &project.decisions.takes {
            if files.iter().any(|file| holds(take, file)) {
                match new_take(String::new(), take.source.clone()) {
                    Ok(now) => news.grown.push((take.id, now.length)),
                    Err(problem) => news.problems.push(problem),
                }
            }
        }
        files.retain(|file| !known.contains(file));
        let mut notes = Notes::default();
        for render in files.extract_if(.., |file| edit_list_of(file).is_file()) {
            notes.add(&render, Remark::RENDER);
        }
        if !files.is_empty() {
            // Renamed while nobody was watching. The same name alone is no proof.
            let mut found = project.find_missing(&files, progress)?;
            found.retain(|(old, _)| project.knows_content_of(old));
            files.retain(|file| found.iter().all(|(_, new)| new != file));
            news.renamed.extend(found);
        }
        let mut problems = Vec::new();
        let grown: Vec<_> = news.grown.iter().map(|(take, _)| *take).collect();
        news.takes = new_takes(project, &files, &grown, &mut problems, &mut notes, progress)?;
        let is_small = |path: &Path| path.metadata().is_ok_and(|it| it.len() < HEADER_BYTES);
        for problem in problems {
            match problem {
                Error::File { path, .. } if is_small(&path) => {
                    notes.add(&path, Remark::LeftOut("it holds no sound that can be read yet"));
                }
                problem => news.problems.push(problem),
            }
        }
        news.notes = notes.lines(&news.takes);
        Ok(news)
    }

    /// Notes which files have changed, and tells which known ones have a new name, or are no more.
    fn note_changes(
        &mut self,
        files: &[PathBuf],
        known: &BTreeSet<PathBuf>,
        now: Instant,
        news: &mut News,
    ) {
        let mut before = std::mem::take(&mut self.files);
        let seen: Vec<_> = files.iter().filter_map(|it| Some((it, Sighting::of(it)?))).collect();
        let fresh: Vec<_> = seen.iter().filter(|(file, _)| !before.contains_key(*file)).collect();
        let has_left = |path: &PathBuf, old: &mut Sighting| {
            // Its name may have gone to the next take already.
            let is_replaced = || Sighting::of(path).is_some_and(|it| !it.is_same_file(old));
            known.contains(path)
                && (matches!(path.try_exists(), Ok(false))
                    || fresh.iter().any(|(_, new)| new.is_same_file(old)) && is_replaced())
        };
        let mut gone: Vec<_> = before.extract_if(has_left).collect();
        news.forgotten = gone.iter().map(|it| it.0.clone()).filter(|it| it.exists()).collect();
        let own = known.iter().filter(|path| path.starts_with(&self.folder));
        news.forgotten.extend(own.filter(|path| is_deleted(path)).cloned());
        for (file, mut seen) in seen {
            seen.changed = match before.remove(file) {
                Some(old) if old.stamp == seen.stamp => old.changed,
                None if known.contains(file) && !news.forgotten.contains(file) => None,
                _ if has_extension(file, UNFINISHED) || !looks_like_audio(file) => None,
                Some(old) => {
                    let is_begun_anew = old.is_away || seen.stamp.0 < old.stamp.0;
                    news.forgotten.extend(is_begun_anew.then(|| file.clone()));
                    Some(now)
                }
                None => match seen.former(&gone).map(|index| gone.swap_remove(index)) {
                    Some((path, old)) => {
                        news.forgotten.push(path.clone());
                        news.renamed.push((path, file.clone()));
                        (old.changed.is_some() || old.stamp != seen.stamp).then_some(now)
                    }
                    None => Some(now),
                },
            };
            self.files.insert(file.clone(), seen);
        }
        // A card may be put back, and a folder become readable again.
        for (path, old) in gone.into_iter().chain(before).filter(|it| known.contains(&it.0)) {
            self.files.entry(path).or_insert(Sighting { is_away: true, ..old });
        }
    }
}

/// Whether a file is gone for good. If its folder is missing or empty, a card may only be out.
fn is_deleted(file: &Path) -> bool {
    let beside = || file.parent()?.read_dir().ok()?.next();
    matches!(file.try_exists(), Ok(false)) && beside().is_some()
}

fn holds(take: &Take, file: &Path) -> bool {
    take.files().any(|own| own == file)
}

/// Groups `files` with each other, and with the last takes that lie beside them. Takes that have
/// `grown` may turn out to belong together too.
fn new_takes(
    project: &Project,
    files: &[PathBuf],
    grown: &[TakeId],
    problems: &mut Vec<Error>,
    notes: &mut Notes,
    progress: &Progress,
) -> Result<Vec<NewTake>> {
    let decisions = &project.decisions;
    let longer = grown.iter().filter_map(|id| decisions.take(*id)).flat_map(|take| take.files());
    let changed: Vec<_> = longer.chain(files).collect();
    let is_beside = |own: &PathBuf| changed.iter().any(|file| file.parent() == own.parent());
    let beside = decisions.takes.iter().rev().filter(|take| take.files().all(is_beside));
    let recent: Vec<_> = beside.take(RECENT_TAKES).map(|take| take.id).collect();
    let open = decisions.takes.iter().filter(|take| {
        (recent.contains(&take.id) || grown.contains(&take.id))
            && project.growing != Some(take.id)
            && decisions.edit_using(take.id).is_none()
            && decisions.align_inputs(take).stands_in.is_none()
            && take.files().all(|file| file.is_file())
    });
    let all: Vec<_> = open.flat_map(|take| take.files()).chain(files).cloned().collect();
    let mut takes = read_takes(&all, problems, notes, progress)?;
    takes.retain(|new| {
        let holds_any =
            |files: &[&PathBuf]| new.source.files().any(|own| files.iter().any(|it| *it == own));
        let merged = decisions.takes.iter().filter(|old| new.holds_all_of(old)).count();
        holds_any(&Vec::from_iter(files)) || holds_any(&changed) && merged > 1
    });
    // What the user decided is tied to the take's time, so such a take must stay at the start.
    let spoils = |new: &NewTake, old: &Take| {
        let is_shifted = !new.source.segments[0].contains(&old.source.segments[0][0]);
        new.source.files().any(|file| holds(old, file))
            && (!new.holds_all_of(old) || is_shifted && old.has_timed_decisions())
    };
    if takes.iter().any(|new| decisions.takes.iter().any(|old| spoils(new, old))) {
        takes = read_takes(files, problems, notes, progress)?;
    }
    for new in &mut takes {
        let mut others = decisions.takes.iter().filter(|old| !new.holds_all_of(old));
        if others.any(|old| old.name == new.name) {
            name_with_folder(&mut new.name, &new.source);
        }
    }
    Ok(takes)
}

#[cfg(test)]
mod tests;
