//! Marks made during a take. Its bar has not ended when a key is pressed, and the follower may be
//! wrong, so each mark is pinned to its moment and fitted to the bar by every newer alignment.

use std::ops::Range;
use std::sync::Arc;

use crate::align::Alignment;
use crate::comp::{Mark, TakeId, Verdict};
use crate::device::Dropout;
use crate::editor::{Editor, refuse};
use crate::error::{Error, Result};
use crate::score::Score;
use crate::time::Seconds;

/// What a mark covers while no bar is known for it.
const UNPLACED: Seconds = Seconds(1.0);
/// A note that is begun so soon after a mark is about that mark.
const AFTERTHOUGHT: Seconds = Seconds(6.0);
/// On either side of a dropout, so that its mark outlasts rounding and can be seen.
const DROPOUT_MARGIN: Seconds = Seconds(0.1);
const DROPOUT_NOTE: &str = "Input dropped";

pub(super) struct Pin {
    moment: Seconds,
    /// Those of its mark.
    times: Range<Seconds>,
}

/// No judgement of the playing overrules such a mark.
pub fn is_dropout(mark: &Mark) -> bool {
    mark.verdict == Verdict::Bad && mark.note.starts_with(DROPOUT_NOTE)
}

/// However short, it is never told as nothing.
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

    /// The take being recorded, and the moment that a note begun now is about.
    pub fn moment_to_annotate(&self) -> Option<(TakeId, Seconds)> {
        let live = self.live()?;
        let marks = &self.decisions().take(live.take)?.opinion.marks;
        let is_bare =
            |pin: &&Pin| marks.iter().any(|it| it.times == pin.times && it.note.is_empty());
        let recent = live.pins.last().filter(|pin| live.time() - pin.moment < AFTERTHOUGHT);
        Some((live.take, recent.filter(is_bare).map_or(live.time(), |pin| pin.moment)))
    }

    pub(in crate::editor) fn judge_live(&mut self, verdict: Verdict) -> Result<()> {
        let live = self.live().ok_or(Error::Cancelled)?;
        self.mark_moment("the mark", live.take, live.time(), Some(verdict), "")
    }

    /// Removes the last one: by now the music has moved on.
    pub(in crate::editor) fn unmark_live(&mut self) -> Result<()> {
        let marks = self.need_take()?.opinion.marks.clone();
        let Some(last) = marks.iter().rposition(|mark| !is_dropout(mark)) else {
            return refuse("You have made no mark in this take");
        };
        self.change_take("removing the mark", |take| drop(take.opinion.marks.remove(last)))
    }

    /// A note with no verdict leaves that of the bar as it is; in an unmarked bar it tells of a fault.
    pub(in crate::editor) fn mark_moment(
        &mut self,
        name: &'static str,
        take: TakeId,
        moment: Seconds,
        verdict: Option<Verdict>,
        note: &str,
    ) -> Result<()> {
        let bar = match (self.project.alignment(take), self.sketch_of(take)) {
            (Some(alignment), _) => bar_at(moment, alignment, &self.decisions().scores_by_id()),
            (None, Some(sketch)) => bar_at(moment, &sketch.rolling.path, &sketch.scores()),
            (None, None) => None,
        };
        let times = bar.unwrap_or((moment - UNPLACED).max(Seconds(0.0))..moment);
        if let Some(sketch) = self.recording.sketches.iter_mut().find(|it| it.take == take) {
            sketch.pins.push(Pin { moment, times: times.clone() });
        }
        self.edit(name, |decisions| {
            let marks = &mut decisions.take_mut(take).ok_or(Error::Cancelled)?.opinion.marks;
            let standing = marks.iter().find(|mark| mark.times == times).map(|mark| mark.verdict);
            let verdict = verdict.or(standing).unwrap_or(Verdict::Bad);
            add(marks, Mark { times, verdict, note: note.trim().into() });
            Ok(())
        })
    }

    /// Fits the marks of the sketch at `index` to the bars that `alignment` has at their moments.
    pub(super) fn settle_marks(
        &mut self,
        index: usize,
        alignment: &Alignment,
        scores: &[Arc<Score>],
    ) {
        let sketch = &mut self.recording.sketches[index];
        let mut moves: Vec<(Range<Seconds>, Range<Seconds>)> = Vec::new();
        for pin in &mut sketch.pins {
            // Pins that have come to share a mark go where the first of them does.
            let shared = moves.iter().find(|(old, _)| *old == pin.times).map(|it| it.1.clone());
            let new = shared.or_else(|| bar_at(pin.moment, alignment, scores));
            let new = new.unwrap_or(pin.times.clone());
            moves.push((std::mem::replace(&mut pin.times, new.clone()), new));
        }
        if moves.iter().any(|(old, new)| old != new) {
            let id = sketch.take;
            self.amend_take(id, |take| {
                for mark in std::mem::take(&mut take.opinion.marks) {
                    let moved = moves.iter().find(|(old, _)| *old == mark.times);
                    let times = moved.map_or(mark.times, |(_, new)| new.clone());
                    add(&mut take.opinion.marks, Mark { times, ..mark });
                }
            });
        }
    }

    /// As bad marks, which are saved with the take and which comps steer clear of.
    pub(super) fn mark_dropouts(&mut self, id: TakeId, dropouts: &[Dropout]) {
        let mark = |Dropout { times, lost }: &Dropout| Mark {
            times: (times.start - DROPOUT_MARGIN).max(Seconds(0.0))..times.end + DROPOUT_MARGIN,
            verdict: Verdict::Bad,
            note: format!("{DROPOUT_NOTE}: {}", loss_told(*lost)),
        };
        self.amend_take(id, |take| {
            take.opinion.marks.retain(|mark| !is_dropout(mark));
            take.opinion.marks.extend(dropouts.iter().map(mark));
        });
    }
}

/// The times of the bar that is played at `moment`, as far as its pass goes.
fn bar_at(moment: Seconds, alignment: &Alignment, scores: &[Arc<Score>]) -> Option<Range<Seconds>> {
    let pass = alignment.passes.iter().find(|pass| pass.map.times().contains(&moment))?;
    let (bar, own) = (scores[pass.score].bar_at(pass.map.position_at(moment)), pass.map.times());
    Some(pass.map.time_at(bar.start).max(own.start)..pass.map.time_at(bar.end()).min(own.end))
}

/// A bar has one mark, with the later verdict and both notes.
fn add(marks: &mut Vec<Mark>, mut new: Mark) {
    if let Some(index) = marks.iter().position(|mark| mark.times == new.times) {
        let notes = [marks.remove(index).note, new.note];
        new.note = notes.into_iter().filter(|note| !note.is_empty()).collect::<Vec<_>>().join("; ");
    }
    marks.push(new);
}
