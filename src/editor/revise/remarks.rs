//! Stepping through a listener's remarks, and closing them.

use std::ops::Range;

use crate::editor::{Editor, GoCommand, MendPlace, Tab, need, require};
use crate::error::Result;
use crate::project::RemarkId;
use crate::revision::{Outcome, Passage, Remark};
use crate::time::Quarters;

/// A command about the remark in hand.
#[derive(Debug, Clone, PartialEq)]
pub enum RemarkCommand {
    /// Goes to a remark, plays its place, and finds the alternatives there.
    Go(RemarkId),
    /// Goes to the next open remark (positive) or to the remark before this one.
    Step(isize),
    /// Closes the remark with an answer, or opens it again.
    Close(Outcome, String),
    /// Says that the remark is about the selection, or else the cursor's bar.
    PlaceHere,
    Delete,
}

impl Editor {
    pub fn need_remark(&self) -> Result<(RemarkId, &Remark)> {
        let chosen = self.revising.remark.and_then(|id| Some((id, self.decisions().remark(id)?)));
        need(chosen, "Choose a remark first")
    }

    pub fn need_remarks(&self) -> Result<()> {
        require(self.decisions().remarks().next().is_some(), "Paste a list of remarks first")
    }

    /// The passages of the open remarks on the shown score.
    pub fn open_passages(&self) -> Vec<&Passage> {
        let open = self.decisions().remarks().filter(|(_, remark)| remark.outcome == Outcome::Open);
        let passages = open.filter_map(|(_, remark)| remark.passage.as_ref());
        passages.filter(|passage| passage.score == self.selection.score).collect()
    }

    /// The remark in hand, if it is open and about some of `span` of the shown score.
    pub(in crate::editor) fn open_remark_at(&self, span: &Range<Quarters>) -> Option<RemarkId> {
        let (id, remark) = self.need_remark().ok().filter(|it| it.1.outcome == Outcome::Open)?;
        let passage = remark.passage.as_ref().filter(|it| it.score == self.selection.score)?;
        let leg = passage.time_through.and_then(|_| self.comp()?.leg_at(passage.spot()));
        let is_same_time = leg.zip(self.mend_place()).is_none_or(|(leg, place)| leg == place.leg);
        (is_same_time && passage.span.start < span.end && span.start < passage.span.end)
            .then_some(id)
    }

    pub(in crate::editor) fn run_remark(&mut self, command: RemarkCommand) -> Result<()> {
        match command {
            RemarkCommand::Go(id) => self.go_to_remark(id),
            RemarkCommand::Step(by) => {
                self.need_remarks()?;
                let all: Vec<_> =
                    self.decisions().remarks().map(|(id, it)| (id, it.outcome)).collect();
                let here = all.iter().position(|(id, _)| Some(*id) == self.revising.remark);
                let (earlier, later) = all.split_at(here.map_or(0, |here| here + 1));
                let next = match by {
                    ..0 => all.get(here.unwrap_or(all.len()).saturating_sub(1)),
                    _ => later.iter().chain(earlier).find(|(_, outcome)| *outcome == Outcome::Open),
                };
                match next {
                    Some((id, _)) => self.go_to_remark(*id),
                    None => {
                        self.tell("Every remark is closed");
                        Ok(())
                    }
                }
            }
            RemarkCommand::Close(outcome, answer) => {
                let id = self.need_remark()?.0;
                let name = if outcome == Outcome::Open {
                    "opening the remark"
                } else {
                    "closing the remark"
                };
                self.edit(name, |decisions| decisions.close_remark(id, outcome, answer))
            }
            RemarkCommand::PlaceHere => {
                let (id, span) =
                    (self.need_remark()?.0, need(self.selected_bars(), "Open a score first")?);
                let time_through = self.chosen_time_through();
                let passage =
                    Passage { time_through, ..Passage::of_span(self.selection.score, span) };
                self.edit("placing the remark", |decisions| {
                    if let Some(remark) = decisions.remark_mut(id) {
                        (remark.passage, remark.obstacle) = (Some(passage), String::new());
                    }
                })?;
                self.go_to_remark(id)
            }
            RemarkCommand::Delete => {
                let id = self.need_remark()?.0;
                // The next step then leads to the remark that has moved up.
                self.revising.remark =
                    id.index.checked_sub(1).map(|index| RemarkId { index, ..id });
                self.edit("deleting the remark", |decisions| decisions.delete_remark(id))
            }
        }
    }

    fn go_to_remark(&mut self, id: RemarkId) -> Result<()> {
        let remark = need(self.decisions().remark(id).cloned(), "That remark is gone")?;
        self.stop();
        (self.revising.remark, self.comping.mending.place) = (Some(id), None);
        self.open_tab(Tab::Mend);
        let Some(passage) = remark.passage else { return Ok(()) };
        require(
            !self.decisions().scores[passage.score].removed,
            "That remark's score was removed",
        )?;
        if passage.score != self.selection.score {
            self.run_go(GoCommand::Score(passage.score))?;
        }
        self.run_go(GoCommand::Span(passage.span.clone()))?;
        let view = self.need_splice()?.0;
        let leg =
            need(view.leg_at(passage.spot()), "The comp's route no longer goes through here")?;
        self.begin_mending(MendPlace { score: passage.score, leg, span: passage.span.clone() });
        if let Some(times) = passage.times_in(&view) {
            self.play_comp_around(times);
        }
        Ok(())
    }
}
