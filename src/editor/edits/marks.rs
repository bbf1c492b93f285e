//! Marking stretches of a take as good or bad.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::take_mut;
use crate::editor::{Editor, require};
use crate::error::Result;
use crate::project::Take;
use crate::take::{Mark, TakeId, Verdict};
use crate::time::{Quarters, Seconds};

/// The length below which a piece of a mark is rounding, and not a judgement.
const SLIVER: Seconds = Seconds(0.05);
/// The time after a mark within which a note is about that mark.
pub const AFTERTHOUGHT: Duration = Duration::from_secs(6);

/// A command that marks the selection, or else the bar being heard or under the cursor.
#[derive(Debug, Clone, PartialEq)]
pub enum MarkCommand {
    Judge(Verdict),
    Remove,
    /// Puts a note on a take's mark over exactly these times.
    Annotate(TakeId, Range<Seconds>, String),
    /// Puts a note on the bar that was played at a moment of a take being recorded.
    AnnotateMoment(TakeId, Seconds, String),
    /// Dismisses the selection's slips and flaws, or else the nearest in the bar, as false alarms.
    Dismiss,
    /// Brings back all that were dismissed in the active take.
    Undismiss,
}

impl Editor {
    /// What a note begun now is about: a take, times of it, and the note that they have already.
    ///
    /// That is the mark here. While music plays, a mark that was just made and has no note yet comes
    /// first, since by now the music has moved on.
    pub fn need_note_place(&self) -> Result<(TakeId, Range<Seconds>, String)> {
        let is_fresh =
            |(.., made): &&(_, _, Instant)| self.is_playing() && made.elapsed() < AFTERTHOUGHT;
        if let Some((take, times, _)) = self.last_mark.as_ref().filter(is_fresh)
            && let Some(own) = self.decisions().take(*take)
            && own.review.marks.iter().any(|mark| mark.times == *times && mark.note.is_empty())
        {
            return Ok((*take, times.clone(), String::new()));
        }
        let (take, here) = (self.need_take()?, self.times_here()?);
        Ok(match take.review.marks.iter().rfind(|mark| overlaps(mark, &here)) {
            Some(mark) => (take.id, mark.times.clone(), mark.note.clone()),
            None => (take.id, here, String::new()),
        })
    }

    /// Puts a note on a take's mark. With no mark there, the note tells of a fault.
    fn annotate(&mut self, take: TakeId, times: Range<Seconds>, note: &str) -> Result<()> {
        self.try_edit("the note", |decisions| {
            let marks = &mut take_mut(decisions, take)?.review.marks;
            match marks.iter_mut().find(|mark| mark.times == times) {
                Some(mark) => mark.note = note.into(),
                None if note.is_empty() => {}
                None => marks.push(Mark::new(times, Verdict::Bad, note)),
            }
            Ok(())
        })
    }

    pub(in crate::editor) fn run_mark(&mut self, command: MarkCommand) -> Result<()> {
        let mut marks = self.active_take().map_or(Vec::new(), |take| take.review.marks.clone());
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
                self.last_mark = Some((self.need_take()?.id, times.clone(), Instant::now()));
                marks.push(Mark::new(times, verdict, note));
                "the mark"
            }
            MarkCommand::Remove => {
                let times = self.times_here()?;
                require(marks.iter().any(|mark| overlaps(mark, &times)), "There is no mark here")?;
                clear(&mut marks, &times);
                "removing marks"
            }
            MarkCommand::Annotate(take, times, note) => {
                return self.annotate(take, times, note.trim());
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
