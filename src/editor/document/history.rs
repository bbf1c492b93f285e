//! Undo and redo.

use crate::editor::{Editor, need};
use crate::error::Result;
use crate::project::{Decisions, Project, Take};
use crate::take::TakeId;

/// The number of edits that can be undone: more than anyone steps back through, and few enough to
/// bound the memory, and the work of amending every step.
const MOST_STEPS: usize = 1000;
/// The number of steps that keep their alignments, which makes undo exact and instant.
/// Older steps keep only the decisions, which are small.
const STEPS_WITH_ALIGNMENTS: usize = 100;

/// The project as it was before each edit, and after each that was undone.
#[derive(Default)]
pub struct UndoHistory {
    past: Vec<UndoStep>,
    future: Vec<UndoStep>,
    takes_added: u32,
}

struct UndoStep {
    name: &'static str,
    project: Project,
}

impl UndoHistory {
    pub fn record(&mut self, name: &'static str, before: Project) {
        self.future.clear();
        self.past.push(UndoStep { name, project: before });
        self.past.drain(..self.past.len().saturating_sub(MOST_STEPS));
        if let Some(old) = self.past.iter_mut().rev().nth(STEPS_WITH_ALIGNMENTS) {
            old.project.decisions = std::mem::take(&mut old.project).decisions;
        }
    }

    /// Whether the take was there before the last step.
    pub fn began_with(&self, take: TakeId) -> bool {
        self.past.last().is_some_and(|step| step.project.decisions.take(take).is_some())
    }
}

impl Editor {
    /// Changes the project at every step of undo. This is for facts, which undo must not take back.
    pub(in crate::editor) fn amend(&mut self, change: impl Fn(&mut Project)) {
        let steps = self.history.past.iter_mut().chain(&mut self.history.future);
        steps.map(|step| &mut step.project).chain([&mut self.project]).for_each(change);
        self.refresh();
    }

    /// Amends the project by adding a take, which has the same id at every step. A step that
    /// refuses the change stays as it is.
    pub(super) fn amend_adding(&mut self, change: impl Fn(&mut Decisions) -> Result<()>) {
        let takes_added = self.takes_ever_added();
        self.amend(|project| {
            let mut decisions = Decisions { takes_added, ..Decisions::clone(&project.decisions) };
            if change(&mut decisions).is_ok() {
                project.decisions = decisions.into();
            }
        });
    }

    pub(in crate::editor) fn amend_take(&mut self, id: TakeId, change: impl Fn(&mut Take)) {
        self.amend(|project| {
            // `edit` copies the decisions, which would make a saved step look unsaved.
            if project.decisions.take(id).is_some()
                && let Some(take) = project.edit().take_mut(id)
            {
                change(take);
            }
        });
    }

    /// The name of the edit that would be undone.
    pub fn need_undo(&self) -> Result<&'static str> {
        need(self.history.past.last().map(|step| step.name), "Nothing to undo")
    }

    /// The name of the edit that would be redone.
    pub fn need_redo(&self) -> Result<&'static str> {
        need(self.history.future.last().map(|step| step.name), "Nothing to redo")
    }

    /// The number of takes that were ever added, undone ones too, so that no id is given twice.
    pub(in crate::editor) fn takes_ever_added(&self) -> u32 {
        self.history.takes_added.max(self.decisions().takes_added)
    }

    pub(in crate::editor) fn undo(&mut self) -> Result<()> {
        self.tell(format!("Undid {}", self.need_undo()?));
        let undone = self.history.past.pop().map(|step| self.restore(step));
        self.history.future.extend(undone);
        Ok(())
    }

    pub(in crate::editor) fn redo(&mut self) -> Result<()> {
        self.tell(format!("Redid {}", self.need_redo()?));
        let redone = self.history.future.pop().map(|step| self.restore(step));
        self.history.past.extend(redone);
        Ok(())
    }

    /// Puts the project back as it was at a step, and gives the step that leads back from there.
    fn restore(&mut self, UndoStep { name, project }: UndoStep) -> UndoStep {
        let left = UndoStep { name, project: self.project.clone() };
        self.history.takes_added = self.takes_ever_added();
        self.project.decisions = project.decisions.clone();
        for take in &project.decisions.takes {
            if self.project.needs_aligning(take)
                && !project.needs_aligning(take)
                && let Some(aligned) = project.aligned(take.id)
            {
                self.project.set_aligned(take.id, aligned.clone());
            }
        }
        left
    }
}
