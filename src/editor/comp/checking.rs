//! Hearing every splice and every slip that the comp keeps, and ticking them off.

use super::CompView;
use super::listening::Version;
use crate::comp::{Attention, Checkpoint, Listened, Subject};
use crate::editor::derived::{Derived, Inputs, Same};
use crate::editor::{Editor, JobKey, Tab, need};
use crate::error::Result;
use crate::project::Decisions;

/// A command about the list of the comp's splices and slips.
#[derive(Debug, Clone, PartialEq)]
pub enum CheckCommand {
    /// Plays the checkpoint with this index.
    Hear(usize),
    /// Plays each that has no tick, one after another.
    PlayThrough,
    /// Ticks the one that was last heard, and plays the next that has no tick.
    Tick,
    /// Gives the checkpoint with this index a tick, or takes it away.
    Set(usize, bool),
}

/// The list, and how far the user has come in it.
#[derive(Default)]
pub(super) struct Checking {
    list: Derived<Same<CompView>, Vec<Checkpoint>>,
    /// The checkpoint that was played last, and the one that played on into it.
    current: Option<Listened>,
    before: Option<Listened>,
    /// Whether the next is played when this one ends.
    goes_on: bool,
    /// Whether playing through is to begin as soon as the list is known.
    is_awaited: bool,
}

impl Inputs for Same<CompView> {}

impl Decisions {
    /// Keeps that a checkpoint was heard, and gives what is kept.
    fn note_heard(&mut self, trace: &Listened) -> &mut Listened {
        match self.listened.iter().position(|known| known.is_same(trace)) {
            Some(known) => &mut self.listened[known],
            None => self.listened.push_mut(trace.clone()),
        }
    }
}

impl Editor {
    /// The shown comp's splices and kept slips, once they have been weighed for their tab.
    pub fn checkpoints(&self) -> Option<&[Checkpoint]> {
        self.comping.checking.list.get().map(Vec::as_slice)
    }

    /// The index of the checkpoint that was played last.
    pub fn current_checkpoint(&self) -> Option<usize> {
        self.index_of_checkpoint(self.comping.checking.current.as_ref()?)
    }

    fn index_of_checkpoint(&self, trace: &Listened) -> Option<usize> {
        self.checkpoints()?.iter().position(|checkpoint| checkpoint.trace.is_same(trace))
    }

    fn need_checkpoint(&self, index: usize) -> Result<Checkpoint> {
        need(
            self.checkpoints().and_then(|all| all.get(index)).cloned(),
            "That is no longer in the comp",
        )
    }

    pub(in crate::editor) fn run_check(&mut self, command: CheckCommand) -> Result<()> {
        match command {
            CheckCommand::Hear(index) => self.hear_checkpoint(index, false),
            CheckCommand::PlayThrough => {
                self.need_splice()?;
                self.open_tab(Tab::Checks);
                self.comping.checking.is_awaited = true;
                Ok(())
            }
            CheckCommand::Tick => {
                let current = need(self.current_checkpoint(), "Hear a splice or a slip first")?;
                let time = self.need_checkpoint(current)?.time;
                let is_early = self.version_playhead().is_some_and(|(_, heard)| heard < time);
                // A tick that comes just after the next has begun is meant for the one before.
                let before = self.comping.checking.before.take().filter(|_| is_early);
                if let Some(before) = before.and_then(|it| self.index_of_checkpoint(&it)) {
                    return self.set_tick(before, true);
                }
                let goes_on = self.comping.checking.goes_on && self.version_playhead().is_some();
                self.set_tick(current, true)?;
                self.hear_next_checkpoint(current + 1, goes_on)
            }
            CheckCommand::Set(index, is_ticked) => self.set_tick(index, is_ticked),
        }
    }

    fn set_tick(&mut self, index: usize, is_ticked: bool) -> Result<()> {
        let trace = self.need_checkpoint(index)?.trace;
        self.edit("the tick", |decisions| decisions.note_heard(&trace).is_ticked = is_ticked)
    }

    fn hear_checkpoint(&mut self, index: usize, goes_on: bool) -> Result<()> {
        let (view, Checkpoint { time, subject, trace }) =
            (self.need_comp()?, self.need_checkpoint(index)?);
        self.stop();
        match subject {
            Subject::Splice { index, .. } => self.choose_splice(index)?,
            Subject::Slip(..) => self.select_comp_times(time..time)?,
        }
        let version = Version { name: view.comp.name.clone(), timeline: view.timeline.clone() };
        self.play_version_around(version, time..time);
        let checking = &mut self.comping.checking;
        (checking.current, checking.before, checking.goes_on) = (Some(trace), None, goes_on);
        self.comping.is_checking = true;
        Ok(())
    }

    /// Plays the first checkpoint from index `from` on that has no tick.
    fn hear_next_checkpoint(&mut self, from: usize, goes_on: bool) -> Result<()> {
        let all = self.checkpoints().unwrap_or_default();
        let is_due =
            |at: &usize| all[*at].attention(&self.decisions().listened) != Attention::Ticked;
        if let Some(next) = (from..all.len()).find(is_due) {
            return self.hear_checkpoint(next, goes_on);
        }
        let words = match (0..all.len()).filter(is_due).count() {
            0 if all.is_empty() => {
                "The comp has no splice, and keeps no slip that was found".into()
            }
            0 => "Every splice and slip has its tick".into(),
            left => format!("That was the last. Still without a tick: {left}"),
        };
        self.stop();
        self.tell(words);
        Ok(())
    }

    /// Notes that a checkpoint was played to its end. That is a fact, which undo leaves.
    pub(in crate::editor) fn finish_checkpoint(&mut self) {
        let Some(trace) =
            self.comping.checking.current.clone().filter(|_| self.comping.is_checking)
        else {
            return;
        };
        if !self.decisions().listened.iter().any(|known| known.is_same(&trace)) {
            self.amend(|project| _ = project.edit().note_heard(&trace));
        }
        if let Some(current) = self.current_checkpoint().filter(|_| self.comping.checking.goes_on) {
            match self.hear_next_checkpoint(current + 1, true) {
                Ok(()) => self.comping.checking.before = Some(trace),
                Err(reason) => self.tell_refusal(reason),
            }
        }
    }

    pub(in crate::editor) fn refresh_checking(&mut self) {
        let view = self.comp().filter(|_| self.tab() == Some(Tab::Checks)).cloned();
        let checking = &mut self.comping.checking;
        checking.is_awaited &= view.is_some();
        checking.list.set_key(view.map(Same));
        checking
            .list
            .ask(&mut self.jobs, JobKey::Checkpoints, |view, progress| view.checkpoints(progress));
        if checking.list.get().is_some()
            && std::mem::take(&mut checking.is_awaited)
            && !self.is_recording()
            && let Err(reason) = self.hear_next_checkpoint(0, true)
        {
            self.tell_refusal(reason);
        }
    }
}
