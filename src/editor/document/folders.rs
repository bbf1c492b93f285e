//! The folder that a project records into, and the one that it watches. They belong to this
//! computer, so they are remembered beside the settings and not in the project's file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::editor::edits::absorb;
use crate::editor::{Editor, JobKey, Stored};
use crate::ops::{News, Watcher};

/// The time between two looks at the watched folder.
const LOOK_INTERVAL: Duration = Duration::from_secs(1);
const REMEMBERED_PROJECTS: usize = 50;

/// The folders of the open project, and the file in which they are remembered.
#[derive(Default)]
pub struct Folders {
    pub(super) store: PathBuf,
    /// The folder that the user chose for new takes.
    pub recordings: Option<PathBuf>,
    watch: Option<Watch>,
    /// Every file that has been in the project, so that a removed take does not come back.
    known: BTreeSet<PathBuf>,
    remembered: Memory,
}

/// The watch on a folder.
pub struct Watch {
    watcher: Watcher,
    /// The time of the next look. There is none during a look.
    due: Option<Instant>,
    /// The number of files that will join once they stop growing.
    pub growing: usize,
    /// The reason why the last look failed.
    pub fault: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Memory {
    project: Option<PathBuf>,
    recordings: Option<PathBuf>,
    watched: Option<PathBuf>,
    removed: BTreeSet<PathBuf>,
}

impl Folders {
    pub fn new(store: PathBuf) -> Self {
        Self { store, ..Self::default() }
    }
}

impl Watch {
    fn new(folder: PathBuf) -> Self {
        Self { watcher: Watcher::new(folder), due: Some(Instant::now()), growing: 0, fault: None }
    }

    pub fn folder(&self) -> &Path {
        self.watcher.folder()
    }
}

impl Editor {
    pub fn watch(&self) -> Option<&Watch> {
        self.folders.watch.as_ref()
    }

    pub(super) fn next_look(&self) -> Option<Duration> {
        // Until its edit list is written, a render looks like a take.
        let watch = self.watch().filter(|_| !self.is_delivering())?;
        Some(watch.due?.saturating_duration_since(Instant::now()))
    }

    pub(in crate::editor) fn watch_folder(&mut self, folder: Option<PathBuf>) {
        self.jobs.cancel(|job| *job == JobKey::Look);
        self.folders.watch = folder.map(|folder| Watch::new(absolute(folder)));
        self.remember_folders();
    }

    pub(in crate::editor) fn choose_recording_folder(&mut self, folder: PathBuf) {
        self.folders.recordings = Some(absolute(folder));
        self.remember_folders();
    }

    /// Takes up what the project that has just opened was doing.
    pub(super) fn recall_folders(&mut self) {
        let all = Stored::<Vec<Memory>>::load(self.folders.store.clone());
        let project = self.document.identity();
        if let Some(memory) = all.iter().find(|memory| memory.project == project) {
            self.folders.recordings.clone_from(&memory.recordings);
            self.folders.watch = memory.watched.clone().map(Watch::new);
            self.folders.known.clone_from(&memory.removed);
            self.folders.remembered = memory.clone();
        }
        self.remember_folders();
    }

    pub(in crate::editor) fn remember_folders(&mut self) {
        let files: BTreeSet<_> = self.decisions().input_files().cloned().collect();
        let Folders { store, recordings, watch, known, remembered } = &mut self.folders;
        known.extend(files.iter().cloned());
        let watched = watch.as_ref().map(|watch| watch.folder().to_owned());
        // JSON can't hold a path that is not Unicode.
        let removed =
            known.difference(&files).filter(|it| watched.is_some() && it.to_str().is_some());
        let (removed, project) = (removed.cloned().collect(), self.document.identity());
        let memory = Memory { project, recordings: recordings.clone(), watched, removed };
        if *remembered != memory && memory.project.is_some() {
            *remembered = memory.clone();
            let is_worth_keeping = memory.recordings.is_some() || memory.watched.is_some();
            // Read afresh, since another window may have written. It is not worth an alarm.
            let _ = Stored::<Vec<Memory>>::load(store.clone()).change(|all| {
                all.retain(|other| other.project != memory.project);
                if is_worth_keeping {
                    all.insert(0, memory);
                }
                all.truncate(REMEMBERED_PROJECTS);
            });
        }
    }

    pub(in crate::editor) fn look_if_due(&mut self) {
        let is_due = self.next_look() == Some(Duration::ZERO);
        let Some(watch) = self.folders.watch.as_mut().filter(|_| is_due) else { return };
        watch.due = None;
        let (mut watcher, known) = (watch.watcher.clone(), self.folders.known.clone());
        let project = self.project.clone();
        let work = move |progress: &_| {
            let news = watcher.look(&project, &known, Instant::now(), progress)?;
            Ok((watcher, news))
        };
        self.start(JobKey::Look, work, |editor, looked| {
            let Some(watch) = &mut editor.folders.watch else { return Ok(()) };
            watch.due = Some(Instant::now() + LOOK_INTERVAL);
            // A drive that has gone may come back, so the watch goes on.
            let fault = looked.as_ref().err().map(ToString::to_string);
            if let Some(new) = fault.as_ref().filter(|_| fault != watch.fault) {
                log::warn!("{new}");
            }
            watch.fault = fault;
            let Ok((watcher, news)) = looked else { return Ok(()) };
            (watch.watcher, watch.growing) = (watcher, news.growing);
            editor.take_in(news);
            Ok(())
        });
    }

    fn take_in(&mut self, news: News) {
        news.problems.iter().for_each(|problem| self.report(problem));
        // Those of the last files take the place of the ones before, or a day would pile them up.
        if !news.notes.is_empty() {
            self.notes = news.notes;
        }
        self.folders.known.retain(|file| !news.forgotten.contains(file));
        if !news.renamed.is_empty() {
            self.folders.known.extend(news.renamed.iter().map(|(_, new)| new.clone()));
            self.amend(|project| project.relink(&news.renamed));
        }
        self.remember_folders();
        for (take, length) in news.grown {
            self.take_has_grown(take, length);
        }
        self.tell(match &news.takes[..] {
            [] => return,
            [take] => format!("{} has joined from the watched folder", take.name),
            takes => format!("{} takes have joined from the watched folder", takes.len()),
        });
        // The user did nothing, so there is nothing to undo, and redo must stay possible.
        for take in news.takes {
            self.amend_adding(|decisions| absorb(decisions, take.clone()));
        }
    }
}

/// Makes a path absolute. Links are left to the jobs, since following them may wait for a network.
fn absolute(folder: PathBuf) -> PathBuf {
    std::path::absolute(&folder).unwrap_or(folder)
}
