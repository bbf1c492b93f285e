//! Noticing the takes that another program records into a folder. It looks, and does not wait to be
//! told, since network drives tell nothing.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use super::comp::edit_list_of;
use super::sorting::{name_with_folder, new_take, read_takes};
use crate::audio::{files_in, looks_like_audio};
use crate::comp::TakeId;
use crate::error::{Error, Result};
use crate::files::has_extension;
use crate::progress::Progress;
use crate::project::{NewTake, Project, Take};
use crate::time::Samples;

/// A file that has not changed for so long has stopped growing. Recorders write more often.
const QUIET: Duration = Duration::from_secs(3);
/// A quiet file waits so long at most for others, which may be its take's other microphones.
const LONGEST_WAIT: Duration = Duration::from_secs(6);
/// A late file may belong to one of so many of the takes before it.
const RECENT_TAKES: usize = 4;
/// A smaller file that can't be read is only the header of an armed track.
const HEADER_BYTES: u64 = 1 << 16;
/// What copying programs call a file until it is whole.
const UNFINISHED: &[&str] = &["part", "partial", "filepart", "tmp", "crdownload", "download"];

#[derive(Clone)]
pub struct Watcher {
    folder: PathBuf,
    files: HashMap<PathBuf, Sighting>,
}

#[derive(Clone)]
struct Sighting {
    stamp: (u64, Option<SystemTime>),
    /// When the change was seen, until it has been dealt with.
    changed: Option<Instant>,
}

/// What one look has found.
#[derive(Debug, Default)]
pub struct News {
    /// One may hold the files of earlier takes too, and then stands for them.
    pub takes: Vec<NewTake>,
    /// Takes whose files have changed after all, with their new lengths.
    pub grown: Vec<(TakeId, Samples)>,
    /// Old and new paths, for `Project::relink`.
    pub renamed: Vec<(PathBuf, PathBuf)>,
    /// Files that have yet to stop growing.
    pub growing: usize,
    pub problems: Vec<Error>,
}

impl Watcher {
    /// `folder` has its links followed.
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, files: HashMap::new() }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// `known` holds every file that is or was in the project. Fails if the folder can't be read.
    pub fn look(
        &mut self,
        project: &Project,
        known: &BTreeSet<PathBuf>,
        now: Instant,
        progress: &Progress,
    ) -> Result<News> {
        self.folder.read_dir().map_err(|cause| Error::file(&self.folder, cause))?;
        let mut files = files_in(&self.folder, &mut Vec::new(), progress)?;
        let own = project.growing.and_then(|id| project.decisions.take(id));
        files.retain(|file| !own.is_some_and(|take| holds(take, file)));
        let renamed = self.note_changes(&files, known, now);

        let quiet_for = |file: &PathBuf| Some(now - self.files.get(file)?.changed?);
        let waits: Vec<_> = files.iter().filter_map(quiet_for).collect();
        let is_time = waits.iter().all(|wait| *wait >= QUIET)
            || waits.iter().any(|wait| *wait >= LONGEST_WAIT);
        files.retain(|file| is_time && quiet_for(file).is_some_and(|wait| wait >= QUIET));
        let mut news = News { renamed, growing: waits.len() - files.len(), ..News::default() };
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
        files.retain(|file| !known.contains(file) && !edit_list_of(file).is_file());
        news.takes = new_takes(project, &files, &mut news.problems, progress)?;
        let is_small = |path: &Path| path.metadata().is_ok_and(|it| it.len() < HEADER_BYTES);
        news.problems.retain(|told| !matches!(told, Error::File { path, .. } if is_small(path)));
        Ok(news)
    }

    /// Gives the known files that have only changed their names.
    fn note_changes(
        &mut self,
        files: &[PathBuf],
        known: &BTreeSet<PathBuf>,
        now: Instant,
    ) -> Vec<(PathBuf, PathBuf)> {
        let (mut before, mut renamed) = (std::mem::take(&mut self.files), Vec::new());
        let is_gone = |path: &&PathBuf| known.contains(*path) && !path.exists();
        let mut gone: Vec<_> = before.keys().filter(is_gone).cloned().collect();
        for file in files {
            let Ok(about) = file.metadata() else { continue };
            let stamp = (about.len(), about.modified().ok());
            let changed = match before.remove(file) {
                Some(seen) if seen.stamp == stamp => seen.changed,
                None if known.contains(file) => None,
                _ if has_extension(file, UNFINISHED) || !looks_like_audio(file) => None,
                Some(_) => Some(now),
                // The tracks of a take can share a stamp, and then can't be told apart.
                None => match gone.iter().filter(|old| before[*old].stamp == stamp).count() {
                    1 => {
                        let old = gone.extract_if(.., |old| before[old].stamp == stamp);
                        renamed.extend(old.map(|old| (old, file.clone())));
                        None
                    }
                    _ => Some(now),
                },
            };
            self.files.insert(file.clone(), Sighting { stamp, changed });
        }
        renamed
    }
}

fn holds(take: &Take, file: &Path) -> bool {
    take.files().any(|own| own == file)
}

/// Groups `files` with each other, and with the last takes that lie beside them.
fn new_takes(
    project: &Project,
    files: &[PathBuf],
    problems: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Vec<NewTake>> {
    let decisions = &project.decisions;
    let is_beside = |own: &PathBuf| files.iter().any(|file| file.parent() == own.parent());
    let beside = decisions.takes.iter().rev().filter(|take| take.files().all(is_beside));
    let recent = beside.take(RECENT_TAKES).filter(|take| {
        project.growing != Some(take.id)
            && decisions.comp_using(take.id).is_none()
            && take.files().all(|file| file.is_file())
    });
    let all: Vec<_> = recent.flat_map(|take| take.files()).chain(files).cloned().collect();
    let mut takes = read_takes(&all, problems, progress)?;
    takes.retain(|new| new.source.files().any(|own| files.iter().any(|file| file == own)));
    let tears = |new: &NewTake, old: &Take| {
        new.source.files().any(|file| holds(old, file)) && !new.holds_all_of(old)
    };
    if takes.iter().any(|new| decisions.takes.iter().any(|old| tears(new, old))) {
        takes = read_takes(files, problems, progress)?;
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
