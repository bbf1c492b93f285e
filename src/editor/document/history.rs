//! Undo and redo.

use crate::editor::{Editor, Reply, refuse};
use crate::error::Result;
use crate::project::{Decisions, Project, Take};
use crate::take::TakeId;

/// So many steps keep their alignments, which makes undoing a correction exact and instant.
/// Older steps keep only the decisions, which are small.
const STEPS_WITH_ALIGNMENTS: usize = 100;

#[derive(Default)]
pub struct History {
    past: Vec<Step>,
    future: Vec<Step>,
}

struct Step {
    name: &'static str,
    project: Project,
}

impl History {
    pub fn record(&mut self, name: &'static str, before: Project) {
        self.future.clear();
        self.past.push(Step { name, project: before });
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
    /// For what is a fact and no decision: it holds at every step, so undo can't take it back.
    pub(in crate::editor) fn amend(&mut self, change: impl Fn(&mut Project)) {
        let steps = self.history.past.iter_mut().chain(&mut self.history.future);
        steps.map(|step| &mut step.project).chain([&mut self.project]).for_each(change);
        self.project_changed();
    }

    /// As `amend`, for a change that adds a take: that has the same id at every step. A step that
    /// refuses the change stays as it is.
    pub(in crate::editor) fn amend_adding(
        &mut self,
        change: impl Fn(&mut Decisions) -> Result<()>,
    ) {
        let steps = self.history.past.iter().chain(&self.history.future);
        let added = steps.map(|step| step.project.decisions.takes_added);
        let takes_added = added.fold(self.decisions().takes_added, u32::max);
        self.amend(|project| {
            let mut decisions = Decisions { takes_added, ..Decisions::clone(&project.decisions) };
            if change(&mut decisions).is_ok() {
                project.decisions = decisions.into();
            }
        });
    }

    pub(in crate::editor) fn amend_take(&mut self, id: TakeId, change: impl Fn(&mut Take)) {
        self.amend(|project| {
            if project.decisions.take(id).is_some() {
                project.edit().take_mut(id).into_iter().for_each(&change);
            }
        });
    }

    pub fn undo_name(&self) -> Option<&'static str> {
        self.history.past.last().map(|step| step.name)
    }

    pub fn redo_name(&self) -> Option<&'static str> {
        self.history.future.last().map(|step| step.name)
    }

    pub(in crate::editor) fn undo(&mut self) -> Result<()> {
        let Some(step) = self.history.past.pop() else { return refuse("Nothing to undo") };
        self.reply = Some(Reply::Done(format!("Undid {}", step.name)));
        let undone = self.restore(step);
        self.history.future.push(undone);
        Ok(())
    }

    pub(in crate::editor) fn redo(&mut self) -> Result<()> {
        let Some(step) = self.history.future.pop() else { return refuse("Nothing to redo") };
        self.reply = Some(Reply::Done(format!("Redid {}", step.name)));
        let redone = self.restore(step);
        self.history.past.push(redone);
        Ok(())
    }

    fn restore(&mut self, Step { name, project }: Step) -> Step {
        let left = Step { name, project: self.project.clone() };
        self.project.decisions = project.decisions.clone();
        for take in &project.decisions.takes {
            if self.project.needs_aligning(take)
                && !project.needs_aligning(take)
                && let Some(aligned) = project.aligned(take.id)
            {
                self.project.set_aligned(take.id, aligned.clone());
            }
        }
        self.project_changed();
        left
    }
}
