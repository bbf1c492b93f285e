//! Marks made during a take. Its bar has not ended when a key is pressed, and the follower may be
//! wrong, so each mark is pinned to its moment and fitted to the bar by every newer alignment.

use std::ops::Range;
use std::sync::Arc;

use crate::device::Dropout;
use crate::editor::edits::{AFTERTHOUGHT, take_mut};
use crate::editor::{Editor, need};
use crate::error::Result;
use crate::score::Score;
use crate::take::{Alignment, Mark, MarkKind, TakeId, Verdict, marked_span};
use crate::text;
use crate::time::Seconds;

/// The length of a mark while no bar is known for it.
const UNPLACED: Seconds = Seconds(1.0);
/// The margin on either side of a dropout, so that its mark outlasts rounding and can be seen.
const DROPOUT_MARGIN: Seconds = Seconds(0.1);
/// The time after a pass within which a moment is about its last bar: they broke off there.
const BROKEN_OFF: Seconds = Seconds(4.0);

/// One press of a key that marks a bar or writes a note on it.
#[derive(Clone)]
pub(super) struct MarkPin {
    moment: Seconds,
    /// The times that the mark covers.
    times: Range<Seconds>,
    /// The verdict, if one was given. If not, a marked bar keeps its own, and another is bad.
    verdict: Option<Verdict>,
    note: String,
}

impl MarkPin {
    fn put(&self, marks: &mut Vec<Mark>) {
        let standing = marks.iter().find(|mark| mark.times == self.times).map(|it| it.verdict);
        let verdict = self.verdict.or(standing).unwrap_or(Verdict::Bad);
        add(marks, Mark::new(self.times.clone(), verdict, &self.note));
    }
}

/// Puts a loss of input in words. However short, it is never told as nothing.
fn loss_told(lost: Seconds) -> String {
    match lost.0 {
        ..1.0 => format!("{} ms", (lost.0 * 1000.0).round().max(1.0)),
        seconds => format!("{seconds:.1} s"),
    }
}

impl Editor {
    /// The count of places in the take being recorded where input was dropped, and how much in all.
    pub fn dropped(&self) -> Option<(usize, String)> {
        let dropouts = &self.live()?.rolling.dropouts;
        Some((dropouts.len(), loss_told(Seconds(dropouts.iter().map(|it| it.lost.0).sum()))))
    }

    /// The take and moment that a note begun now is about, while its mark may yet be moved.
    pub fn moment_to_annotate(&self) -> Option<(TakeId, Seconds)> {
        let Some(live) = self.live() else {
            let preview = self.preview_of(self.selection.take?)?;
            // Until the take is aligned it has no bars to be at, so the note is on its last mark.
            let here = self.need_note_place().ok().map(|place| place.1);
            let pin = preview
                .pins
                .iter()
                .rfind(|it| here.as_ref().is_none_or(|here| it.times == *here))?;
            return Some((preview.take, pin.moment));
        };
        let marks = &self.decisions().take(live.take)?.review.marks;
        let is_bare =
            |pin: &&MarkPin| marks.iter().any(|it| it.times == pin.times && it.note.is_empty());
        let recent =
            live.pins.last().filter(|pin| (live.now() - pin.moment).0 < AFTERTHOUGHT.as_secs_f64());
        Some((live.take, recent.filter(is_bare).map_or(live.now(), |pin| pin.moment)))
    }

    /// Names a stretch of a take, as in "bars 5–8 of Take 3", or by its time where it has no bars.
    pub fn place_words(&self, take: TakeId, times: &Range<Seconds>) -> String {
        let bars = |alignment: &Alignment, scores: &[Arc<Score>]| {
            let middle = (times.start + times.end) * 0.5;
            let pass = alignment.passes.iter().rfind(|pass| pass.map.times().start <= middle)?;
            let pass = Some(pass).filter(|pass| middle < pass.map.times().end + BROKEN_OFF)?;
            let (score, mark) = (&scores[pass.score], Mark::new(times.clone(), Verdict::Bad, ""));
            let last = pass.map.positions().end - Score::SAME_POSITION * 2.0;
            let at = pass.map.position_at(middle).min(last);
            Some(text::bars(score.bars_label(marked_span(score, pass, &mark).unwrap_or(at..at))))
        };
        let bars = match (self.project.alignment(take), self.preview_of(take)) {
            (Some(alignment), _) => bars(alignment, &self.decisions().scores_by_id()),
            (None, preview) => preview.and_then(|it| bars(&it.rolling.path, &it.scores())),
        };
        let name = self.decisions().take(take).map_or("", |take| &take.name);
        format!("{} of {name}", bars.unwrap_or(text::clock(times.start, 0)))
    }

    pub(in crate::editor) fn judge_live(&mut self, verdict: Verdict) -> Result<()> {
        let live = need(self.live(), "The take has not begun yet")?;
        self.mark_moment((live.take, live.now()), Some(verdict), "")
    }

    /// Removes the last mark: by now the music has moved on.
    pub(in crate::editor) fn unmark_live(&mut self) -> Result<()> {
        let marks = self.need_take()?.review.marks.clone();
        let last = marks.iter().rposition(|mark| !mark.is_dropout());
        let last = need(last, "You have made no mark in this take")?;
        self.change_take("removing the mark", |take| drop(take.review.marks.remove(last)))
    }

    pub(in crate::editor) fn mark_moment(
        &mut self,
        (take, moment): (TakeId, Seconds),
        verdict: Option<Verdict>,
        note: &str,
    ) -> Result<()> {
        let bar = match (self.project.alignment(take), self.preview_of(take)) {
            (Some(alignment), _) => bar_at(moment, alignment, &self.decisions().scores_by_id()),
            (None, Some(preview)) => bar_at(moment, &preview.rolling.path, &preview.scores()),
            (None, None) => None,
        };
        let times = bar.unwrap_or((moment - UNPLACED).max(Seconds(0.0))..moment);
        let pin = MarkPin { moment, times, verdict, note: note.trim().into() };
        let marks = self.decisions().take(take).map_or(Vec::new(), |it| it.review.marks.clone());
        if let Some(preview) = self.recording.previews.iter_mut().find(|it| it.take == take) {
            // The pins of marks that were taken back must not steer this one.
            preview.pins.retain(|old| {
                old.times != pin.times || marks.iter().any(|it| it.times == old.times)
            });
            preview.pins.push(pin.clone());
        }
        let name = if verdict.is_some() { "the mark" } else { "the note" };
        self.try_edit(name, |all| take_mut(all, take).map(|take| pin.put(&mut take.review.marks)))
    }

    /// Fits the marks of the preview at `index` to the bars that `alignment` has at their moments.
    pub(super) fn settle_marks(
        &mut self,
        index: usize,
        alignment: &Alignment,
        scores: &[Arc<Score>],
    ) {
        let preview = &mut self.recording.previews[index];
        let (id, old) = (preview.take, preview.pins.clone());
        for pin in &mut preview.pins {
            pin.times = bar_at(pin.moment, alignment, scores).unwrap_or(pin.times.clone());
        }
        let moves: Vec<(MarkPin, MarkPin)> = old.into_iter().zip(preview.pins.clone()).collect();
        if moves.iter().any(|(old, new)| old.times != new.times) {
            self.amend_take(id, |take| refit(&mut take.review.marks, &moves));
        }
    }

    /// Marks the dropouts as bad, so that they are saved with the take and comps avoid them.
    pub(super) fn mark_dropouts(&mut self, id: TakeId, dropouts: &[Dropout]) {
        let mark = |Dropout { times, lost }: &Dropout| Mark {
            times: (times.start - DROPOUT_MARGIN).max(Seconds(0.0))..times.end + DROPOUT_MARGIN,
            verdict: Verdict::Bad,
            note: format!("Input dropped: {}", loss_told(*lost)),
            kind: MarkKind::Dropout,
        };
        self.amend_take(id, |take| {
            take.review.marks.retain(|mark| !mark.is_dropout());
            take.review.marks.extend(dropouts.iter().map(mark));
        });
    }
}

/// Moves each mark with its pins, which are given as they were and as they are. So keys that the
/// follower took for one bar's can come apart again.
fn refit(marks: &mut Vec<Mark>, moves: &[(MarkPin, MarkPin)]) {
    for mark in std::mem::take(marks) {
        let own: Vec<_> = moves.iter().filter(|(old, _)| old.times == mark.times).collect();
        // At an earlier step of undo, it is made of the first few.
        let mut replayed = Vec::new();
        let last_used = own.iter().enumerate().filter_map(|(index, (old, _))| {
            old.put(&mut replayed);
            (replayed[0] == mark).then_some(index)
        });
        match (last_used.reduce(usize::max), own.last()) {
            (Some(last), _) => own[..=last].iter().for_each(|(_, new)| new.put(marks)),
            (None, Some((_, new))) => add(marks, Mark { times: new.times.clone(), ..mark }),
            (None, None) => add(marks, mark),
        }
    }
}

/// The times of the bar that is played at `moment`, as far as its pass goes.
fn bar_at(moment: Seconds, alignment: &Alignment, scores: &[Arc<Score>]) -> Option<Range<Seconds>> {
    let pass = alignment.passes.iter().rfind(|pass| pass.map.times().start <= moment);
    let pass = pass.filter(|pass| moment < pass.map.times().end + BROKEN_OFF)?;
    let last = pass.map.positions().end - Score::SAME_POSITION * 2.0;
    let position = pass.map.position_at(moment).min(last);
    let (bar, own) = (scores[pass.score].bar_at(position), pass.map.times());
    Some(pass.map.time_at(bar.start).max(own.start)..pass.map.time_at(bar.end()).min(own.end))
}

/// Adds a mark. A bar has only one, with the later verdict and both notes.
fn add(marks: &mut Vec<Mark>, mut new: Mark) {
    if let Some(index) = marks.iter().position(|mark| mark.times == new.times) {
        let notes = [marks.remove(index).note, new.note];
        new.note = notes.into_iter().filter(|note| !note.is_empty()).collect::<Vec<_>>().join("; ");
    }
    marks.push(new);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_that_shared_a_bar_come_apart_and_an_undone_one_stays_away() {
        let pin = |start: f64, verdict, note: &str| {
            let times = Seconds(start)..Seconds(start + 2.0);
            MarkPin { moment: Seconds(0.0), times, verdict, note: note.into() }
        };
        let keys =
            [(0.0, Some(Verdict::Bad), ""), (0.0, None, "flat"), (2.0, Some(Verdict::Good), "")];
        let moves =
            keys.map(|(at, verdict, note)| (pin(1.0, verdict, note), pin(at, verdict, note)));
        let after = |count: usize| {
            let mut marks = Vec::new();
            moves[..count].iter().for_each(|(old, _)| old.put(&mut marks));
            assert_eq!(marks.len(), 1);
            refit(&mut marks, &moves);
            marks.into_iter().map(|it| (it.times.start.0, it.verdict, it.note)).collect::<Vec<_>>()
        };
        let bad = (0.0, Verdict::Bad, "flat".to_owned());
        assert_eq!(after(3), [bad.clone(), (2.0, Verdict::Good, String::new())]);
        assert_eq!(after(2), [bad]);
    }
}
