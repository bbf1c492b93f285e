//! Marking stretches of a take as good or bad.

use std::ops::Range;

use crate::editor::{Editor, need, require};
use crate::error::Result;
use crate::project::Take;
use crate::take::{Mark, TakeId, Verdict};
use crate::time::{Quarters, Seconds};

/// The length below which a piece of a mark is rounding, and not a judgement.
const SLIVER: Seconds = Seconds(0.05);

/// A command that marks the selection, or else the bar being heard or under the cursor.
#[derive(Debug, Clone, PartialEq)]
pub enum MarkCommand {
    Judge(Verdict),
    Remove,
    /// Puts a note on the active take's mark over exactly these times.
    Annotate(Range<Seconds>, String),
    /// Puts a note on the bar that was played at a moment of a take being recorded.
    AnnotateMoment(TakeId, Seconds, String),
    /// Dismisses the selection's slips and flaws, or else the nearest in the bar, as false alarms.
    Dismiss,
    /// Brings back all that were dismissed in the active take.
    Undismiss,
}

impl Editor {
    /// The mark that is here, or else the one made last: by then the music has moved on.
    pub fn need_mark(&self) -> Result<&Mark> {
        let marks = self.active_take().map_or(&[][..], |take| &take.review.marks);
        let here = self.times_here().ok();
        let is_here = |mark: &&Mark| here.as_ref().is_some_and(|here| overlaps(mark, here));
        need(marks.iter().rfind(is_here).or(marks.last()), "Mark the bars as good or bad first")
    }

    pub(in crate::editor) fn run_mark(&mut self, command: MarkCommand) -> Result<()> {
        let mut marks = self.need_take()?.review.marks.clone();
        let name = match command {
            MarkCommand::Judge(verdict) if self.is_recording() => return self.judge_live(verdict),
            MarkCommand::Remove if self.is_recording() => return self.unmark_live(),
            MarkCommand::AnnotateMoment(.., note) if note.trim().is_empty() => return Ok(()),
            MarkCommand::AnnotateMoment(take, moment, note) => {
                return self.mark_moment((take, moment), None, &note);
            }
            MarkCommand::Dismiss => return self.dismiss(),
            MarkCommand::Undismiss => {
                let forget = |take: &mut Take| take.review.dismissed_slips.clear();
                return self.change_take("bringing slips back", forget);
            }
            MarkCommand::Judge(verdict) => {
                let times = self.times_here()?;
                let dropouts: Vec<_> = marks.extract_if(.., |mark| mark.is_dropout()).collect();
                let note = clear(&mut marks, &times).join("; ");
                marks.extend(dropouts);
                marks.push(Mark::new(times, verdict, note));
                "the mark"
            }
            MarkCommand::Remove => {
                let times = self.times_here()?;
                require(marks.iter().any(|mark| overlaps(mark, &times)), "There is no mark here")?;
                clear(&mut marks, &times);
                "removing marks"
            }
            MarkCommand::Annotate(times, note) => {
                let mark = marks.iter_mut().find(|mark| mark.times == times);
                need(mark, "The mark is no longer there")?.note = note.trim().into();
                "the note"
            }
        };
        self.change_take(name, |take| take.review.marks = marks)
    }

    fn dismiss(&mut self) -> Result<()> {
        let (lane, cursor) = (self.need_lane()?, self.selection.cursor);
        // A slip that was clicked stays the one that is meant while it plays.
        let is_pointed_at = lane.check.slips.iter().any(|slip| slip.position == cursor);
        let here = if is_pointed_at { cursor } else { self.position_here() };
        let bar = lane.score.bar_at(here);
        let span = self.selection.span.clone().unwrap_or(bar.start..bar.end());
        let mut slips: Vec<_> =
            lane.check.slips.iter().filter(|s| span.contains(&s.position)).collect();
        if self.selection.span.is_none() {
            let distance = |position: Quarters| position.distance(here).0;
            let least = slips.iter().map(|slip| distance(slip.position)).fold(f64::MAX, f64::min);
            slips.retain(|slip| distance(slip.position) == least);
        }
        require(!slips.is_empty(), &format!("{} has no slip here", lane.name()))?;
        self.change_take("dismissing the slip", |take| {
            take.review.dismissed_slips.extend(slips.iter().map(|slip| slip.dismissal()));
        })
    }
}

fn overlaps(mark: &Mark, times: &Range<Seconds>) -> bool {
    mark.times.end.min(times.end) - mark.times.start.max(times.start) > SLIVER
}

/// Cuts `times` out of every mark. Returns the notes of the marks of which nothing is left.
fn clear(marks: &mut Vec<Mark>, times: &Range<Seconds>) -> Vec<String> {
    let mut orphaned = Vec::new();
    for mark in marks.extract_if(.., |mark| overlaps(mark, times)).collect::<Vec<_>>() {
        let count = marks.len();
        let sides = [mark.times.start..times.start, times.end..mark.times.end];
        let left = sides.into_iter().filter(|side| side.end - side.start > SLIVER);
        marks.extend(left.map(|times| Mark { times, ..mark.clone() }));
        if marks.len() == count && !mark.note.is_empty() {
            orphaned.push(mark.note);
        }
    }
    orphaned
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clearing_trims_marks_and_hands_back_the_notes_that_lose_theirs() {
        let mark = |start, end, note| Mark::new(Seconds(start)..Seconds(end), Verdict::Bad, note);
        let mut marks = vec![mark(0.0, 4.0, "flat"), mark(4.0, 6.0, "cough"), mark(6.0, 8.0, "")];
        assert_eq!(clear(&mut marks, &(Seconds(2.0)..Seconds(6.01))), ["cough"]);
        assert_eq!(marks, [mark(6.0, 8.0, ""), mark(0.0, 2.0, "flat")]);
    }
}
