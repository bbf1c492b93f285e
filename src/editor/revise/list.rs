//! A listener's list on its way in: the text, the revision that it is about, and how it reads.

use std::path::PathBuf;

use crate::editor::derived::{Derived, Inputs, Same};
use crate::editor::{Editor, JobKey, Tab, need, require};
use crate::error::Result;
use crate::formats::reading::read_text;
use crate::project::Project;
use crate::revision::{Movement, Reading, Remark, Revision};
use crate::text::count;

/// A command about the list that is being pasted.
#[derive(Debug, Clone, PartialEq)]
pub enum ListCommand {
    /// Begins a list with this text, about the latest revision.
    Begin(String),
    Change(ListDraft),
    /// Begins a list with the text of a file.
    Read(PathBuf),
    /// Makes a remark of each line.
    Add,
    Discard,
}

/// A list that has not been added yet.
#[derive(Debug, Clone, PartialEq)]
pub struct ListDraft {
    pub text: String,
    /// The number of the revision that it is about; none for the edit as it is now.
    pub revision: Option<u32>,
    /// Index of the movement that it begins with, if the user has said.
    pub first_movement: Option<usize>,
}

/// How a list reads.
pub struct ListPreview {
    /// Each remark, with its place in words.
    pub remarks: Vec<(Remark, String)>,
    pub movements: Vec<Movement>,
    pub first_movement: usize,
    /// Why the list can't be read at all.
    pub refusal: Option<String>,
}

#[derive(Default)]
pub(super) struct ListState {
    draft: Option<ListDraft>,
    preview: Derived<ListInputs, ListPreview>,
}

/// The key of a preview.
#[derive(Clone, PartialEq)]
struct ListInputs(Same<Project>, ListDraft);

impl Inputs for ListInputs {
    fn resembles(&self, _: &Self) -> bool {
        true
    }
}

impl ListInputs {
    fn revision(&self) -> Revision {
        let decisions = &self.0.decisions;
        let sent = self.1.revision.and_then(|number| decisions.revision(number));
        sent.map_or_else(|| decisions.revision_of(decisions.chosen_comps()), Revision::clone)
    }

    fn read(&self) -> ListPreview {
        let Self(project, draft) = self;
        let reading =
            Reading::new(&self.revision(), project.decisions.movements(), &project.material());
        let first_movement = draft.first_movement.unwrap_or(reading.first_movement());
        let read = reading.remarks(&draft.text, first_movement);
        let refusal = read.as_ref().err().map(|error| error.to_string());
        let remarks = read.unwrap_or_default().into_iter().map(|remark| {
            let place = remark.passage.as_ref().map(|passage| reading.words(passage));
            (remark, place.unwrap_or_default())
        });
        ListPreview {
            remarks: remarks.collect(),
            movements: reading.movements,
            first_movement,
            refusal,
        }
    }
}

impl Editor {
    pub fn list_draft(&self) -> Option<&ListDraft> {
        self.revising.list.draft.as_ref()
    }

    /// How the list reads. A newer reading may be under way.
    pub fn list_preview(&self) -> Option<&ListPreview> {
        self.revising.list.preview.get()
    }

    /// Refuses a list while there is no edit that it could be about.
    pub fn need_an_edit(&self) -> Result<()> {
        let has_any =
            !self.decisions().revisions.is_empty() || !self.decisions().chosen_comps().is_empty();
        require(has_any, "There is no comp yet")
    }

    pub(in crate::editor) fn run_list(&mut self, command: ListCommand) -> Result<()> {
        match command {
            ListCommand::Begin(text) => {
                self.need_an_edit()?;
                let revision = self.decisions().revisions.last().map(|latest| latest.number);
                self.revising.list.draft = Some(ListDraft { text, revision, first_movement: None });
            }
            ListCommand::Change(draft) => self.revising.list.draft = Some(draft),
            ListCommand::Read(path) => {
                let work = move |_: &_| read_text(&path, |text| Ok(text.to_owned()));
                self.start(JobKey::ReadList, work, |editor, text| match editor.list_draft() {
                    Some(draft) => editor
                        .run_list(ListCommand::Change(ListDraft { text: text?, ..draft.clone() })),
                    None => editor.run_list(ListCommand::Begin(text?)),
                });
            }
            ListCommand::Add => {
                let draft = need(self.list_draft().cloned(), "Paste a list first")?;
                let inputs = ListInputs(self.snapshot.project.clone(), draft);
                let work = move |_: &_| Ok((inputs.revision(), inputs.read()));
                self.start(JobKey::AddRemarks, work, |editor, read| {
                    let (revision, read) = read?;
                    editor
                        .add_remarks(revision, read)
                        .unwrap_or_else(|error| editor.tell_refusal(error));
                    Ok(())
                });
            }
            ListCommand::Discard => {
                self.jobs.cancel(|job| matches!(job, JobKey::AddRemarks | JobKey::ReadList));
                self.revising.list.draft = None;
            }
        }
        Ok(())
    }

    fn add_remarks(&mut self, revision: Revision, read: ListPreview) -> Result<()> {
        require(read.refusal.is_none(), &read.refusal.unwrap_or_default())?;
        let mut new: Vec<_> = read.remarks.into_iter().map(|(remark, _)| remark).collect();
        require(!new.is_empty(), "The list has no remark")?;
        // A list often comes a second time, with a few lines added.
        let is_known = |new: &Remark| {
            revision.remarks.iter().any(|it| (&it.text, &it.passage) == (&new.text, &new.passage))
        };
        new.retain(|remark| !is_known(remark));
        let (added, unplaced) = (new.len(), new.iter().filter(|it| it.passage.is_none()).count());
        let number = revision.number;
        self.edit("adding the remarks", |decisions| {
            decisions.freeze(revision).remarks.extend(new)
        })?;
        (self.revising.list.draft, self.revising.remark) = (None, None);
        self.open_tab(Tab::Mend);
        let rest = if unplaced > 0 {
            format!(", of which {unplaced} could not be placed")
        } else {
            String::new()
        };
        self.tell(format!(
            "Added {} on revision {number}{rest}",
            count(added, "remark", "remarks")
        ));
        Ok(())
    }

    pub(in crate::editor) fn refresh_list(&mut self) {
        let ListState { draft, preview } = &mut self.revising.list;
        preview
            .set_key(draft.clone().map(|draft| ListInputs(self.snapshot.project.clone(), draft)));
        preview.ask(&mut self.jobs, JobKey::ListPreview, |inputs, _| Ok(inputs.read()));
    }
}
