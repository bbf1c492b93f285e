//! Remembering which parts of a comp the user made, so that no suggestion undoes them.

use std::ops::Range;

use crate::comp::{Clip, Comp, Fade, Stretch, layout};
use crate::take::{Material, TakeId, Verdict};
use crate::time::{Quarters, Samples, Seconds};

/// The distance within which two times of a take are the same cut. It allows for rounding alone.
const SAME_CUT: Seconds = Seconds(1e-3);
/// The least music that counts as deleted. A splice's two sides always differ a little.
const LEAST_DELETION: Quarters = Quarters(0.2);

/// Sound that the user put into a comp, or with no length, one side of a splice that they made.
#[derive(Debug, Clone, PartialEq)]
pub struct HandEdit {
    pub take: TakeId,
    pub times: Range<Seconds>,
    /// Whether the sound was marked bad already. Only a mark that came later overrules the edit.
    pub despite_mark: bool,
    /// Whether the splice leaves out music that the comp had.
    pub deletes: bool,
}

/// Where a splice leaves one take and enters the next, and its fade.
type SpliceSides = ([Option<(TakeId, Seconds)>; 2], Fade);

impl HandEdit {
    fn touches(&self, take: TakeId, times: &Range<Seconds>) -> bool {
        self.take == take
            && self.times.start <= times.end + SAME_CUT
            && times.start <= self.times.end + SAME_CUT
    }
}

impl Comp {
    /// Notes as the user's own whatever differs from `before`. Every edit by hand ends with it.
    pub fn note_hand_edits(&mut self, before: &Self, material: &Material) {
        let (old, new) = (layout(before, material), layout(self, material));
        let note = |take: TakeId, times: Range<Seconds>, deletes: bool| {
            let mut marks = material.take(take).into_iter().flat_map(|take| &take.review.marks);
            let despite_mark = marks.any(|mark| {
                mark.verdict == Verdict::Bad
                    && mark.times.start <= times.end
                    && times.start <= mark.times.end
            });
            HandEdit { take, times, despite_mark, deletes }
        };
        let mut edits = Vec::new();
        for stretch in &new {
            let own = old.iter().filter(|it| (it.take, it.leg) == (stretch.take, stretch.leg));
            let added = own.fold(vec![stretch.take_times.clone()], |left, it| {
                left.iter().flat_map(|times| without(times, &it.take_times)).collect()
            });
            edits.extend(added.into_iter().map(|times| note(stretch.take, times, false)));
        }
        let known: Vec<_> = (0..=before.clips.len()).map(|at| before.splice_sides(at)).collect();
        for splice in (0..=self.clips.len()).filter(|&at| !known.contains(&self.splice_sides(at))) {
            let deletes = self.skips_music_of(&old, &new, splice);
            for (take, time) in self.splice_sides(splice).0.into_iter().flatten() {
                edits.push(note(take, time..time, deletes));
            }
        }
        self.by_hand.append(&mut edits);
        self.forget_lost_edits();
    }

    /// Lets the next suggestion change a clip again: it forgets the edits in the clip and at its
    /// splices, and takes off its lock, its gain, its tuning and the shapes of its fades.
    pub fn release(&mut self, index: usize) {
        for splice in [index, index + 1] {
            for (take, time) in self.splice_sides(splice).0.into_iter().flatten() {
                self.by_hand.retain(|it| !(it.times.is_empty() && it.touches(take, &(time..time))));
            }
            if let Some(clip) = self.clips.get_mut(splice) {
                clip.fade = Fade::default();
            }
        }
        let Some(clip) = self.clips.get_mut(index) else { return };
        clip.locked = false;
        clip.adjust_like(None);
        let (take, times) = (clip.take, clip.times());
        self.by_hand.retain(|edit| take.is_none_or(|take| !edit.touches(take, &times)));
    }

    /// Whether the user made any of a clip or of its splices, so that suggestions keep that.
    pub fn is_by_hand(&self, index: usize) -> bool {
        let clip = &self.clips[index];
        clip.take.is_none_or(|take| self.edits_at(take, clip.times()).next().is_some())
            || clip.is_adjusted()
            || clip.fade != Fade::default()
    }

    /// The edits that touch these times of a take.
    pub(in crate::comp) fn edits_at(
        &self,
        take: TakeId,
        times: Range<Seconds>,
    ) -> impl Iterator<Item = &HandEdit> {
        self.by_hand.iter().filter(move |edit| edit.touches(take, &times))
    }

    /// The edits that made a splice.
    pub(in crate::comp) fn edits_of_splice(
        &self,
        splice: usize,
    ) -> impl Iterator<Item = &HandEdit> {
        let sides = self.splice_sides(splice).0.into_iter().flatten();
        let edits = sides.flat_map(|(take, time)| self.edits_at(take, time..time));
        edits.filter(|edit| edit.times.is_empty())
    }

    /// Drops the edits of sound and of splices that the comp no longer has.
    pub(in crate::comp) fn forget_lost_edits(&mut self) {
        let holds = |clip: &Clip, edit: &HandEdit| {
            let Range { start, end } = clip.times();
            let own = if edit.times.is_empty() {
                [start..start, end..end]
            } else {
                [start..end, end..end]
            };
            clip.take.is_some_and(|take| own.iter().any(|times| edit.touches(take, times)))
        };
        self.by_hand.retain(|edit| self.clips.iter().any(|clip| holds(clip, edit)));
    }

    fn splice_sides(&self, splice: usize) -> SpliceSides {
        let side = |clip: Option<&Clip>, edge: fn(&Range<Samples>) -> Samples| {
            clip.and_then(|clip| Some((clip.take?, edge(&clip.samples).seconds(clip.rate))))
        };
        let outgoing = splice.checked_sub(1).and_then(|clip| self.clips.get(clip));
        let incoming = self.clips.get(splice);
        ([side(outgoing, |it| it.end), side(incoming, |it| it.start)], self.fade(splice))
    }

    /// Whether `splice` of the `new` stretches leaps over music that the `old` ones had.
    fn skips_music_of(&self, old: &[Stretch], new: &[Stretch], splice: usize) -> bool {
        let along = |it: &Stretch| {
            self.route.along(it.leg, it.positions.start)..self.route.along(it.leg, it.positions.end)
        };
        let (earlier, later) = new.split_at(new.partition_point(|it| it.clip < splice));
        let Some(last_leg) = self.route.legs.len().checked_sub(1) else { return false };
        let end = self.route.along(last_leg, self.route.legs[last_leg].end);
        let from = earlier.last().map_or(Quarters(0.0), |it| along(it).end);
        let to = later.first().map_or(end, |it| along(it).start);
        let mut had = old.iter().filter(|it| it.leg < self.route.legs.len()).map(along);
        to - from > LEAST_DELETION && had.any(|span| span.contains(&((from + to) * 0.5)))
    }
}

/// What is left of `times` on either side of `taken`.
fn without(
    times: &Range<Seconds>,
    taken: &Range<Seconds>,
) -> impl Iterator<Item = Range<Seconds>> + use<> {
    let sides = [times.start..times.end.min(taken.start), times.start.max(taken.end)..times.end];
    sides.into_iter().filter(|side| side.end - side.start > SAME_CUT)
}
