//! What a new suggestion keeps of the old comp.
//!
//! Each chord that the user had a hand in is held, so that the path takes it from the same sound.
//! From one such chord to the next the old comp is then put back to the sample, with its splices,
//! fades, gains, tunings, pauses and inserted clips.

use std::ops::Range;

use super::candidate::LEAD;
use super::heard::{HeardChord, heard_chords};
use super::path::RouteStep;
use super::source::SourcePass;
use crate::comp::{Clip, Comp, Fade, HandEdit};
use crate::take::Material;
use crate::time::{Samples, Seconds};

/// The shortest clip that is left over beside a kept one.
const SLIVER: Seconds = Seconds(0.25);
/// The chords on each side of a change of route among which the new splice may fall.
const ROOM_TO_JOIN: usize = 12;

/// How firmly a chord is held to the sound that the old comp has for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grip {
    /// It gives way only to a bad mark.
    UnlessMarked,
    Locked,
}

/// The sound that a step of the route must have, and how firmly.
pub type Held = (HeardChord, Grip);

/// A place in a comp: a clip, and a sample of its take.
type Spot = (usize, Samples);

/// The sound between one chord of the old comp and the next, or before the first or after the last.
struct Passage {
    /// The clips that lie wholly within it.
    inner: Range<usize>,
    /// Whether the new route goes from the one chord to the other as the old comp does.
    is_on_route: bool,
    /// Whether the user took music out here.
    deletes: bool,
    grip: Option<Grip>,
}

/// The old comp, seen along the new route.
pub struct Keeping<'a> {
    old: &'a Comp,
    /// The old comp's chords, each with its step of the new route unless that leaves it out.
    chords: Vec<(HeardChord, Option<usize>)>,
    /// The passage before each of those chords, and then the one after the last.
    passages: Vec<Passage>,
    /// Whether all is kept that the new route allows, and not only what the user made.
    keeps_all: bool,
    /// The sound that each step of the new route is held to.
    pub held: Vec<Option<Held>>,
}

impl<'a> Keeping<'a> {
    /// `moved` has the new step of each of `old_steps`, and the new route has `steps` of them.
    pub fn new(
        old: &'a Comp,
        (material, sources): (&Material, &[SourcePass]),
        (old_steps, moved): (&[RouteStep], &[Option<usize>]),
        steps: usize,
        keeps_all: bool,
    ) -> Self {
        let heard = heard_chords(old, material, sources, old_steps);
        let chords = heard.into_iter().map(|chord| (chord, moved[chord.step])).collect();
        let mut this =
            Self { old, chords, passages: Vec::new(), keeps_all, held: vec![None; steps] };
        this.passages = (0..=this.chords.len()).map(|at| this.passage(at, moved.len())).collect();
        for (at, &(chord, step)) in this.chords.iter().enumerate() {
            let clip = &old.clips[chord.clip];
            let near = at.saturating_sub(ROOM_TO_JOIN)..=(at + ROOM_TO_JOIN).min(this.chords.len());
            let is_settled = keeps_all && this.passages[near].iter().all(|it| it.is_on_route);
            let chosen = old.edits_at(chord.take, chord.onset..chord.onset).map(grip_of).max();
            let grip = [
                (clip.locked || is_settled).then_some(Grip::Locked),
                clip.is_adjusted().then_some(Grip::UnlessMarked),
                chosen,
                this.passages[at].grip,
                this.passages[at + 1].grip,
            ];
            if let Some(step) = step {
                this.held[step] = grip.into_iter().flatten().max().map(|grip| (chord, grip));
            }
        }
        this
    }

    fn passage(&self, at: usize, old_steps: usize) -> Passage {
        let (old, from, to) =
            (self.old, at.checked_sub(1).map(|at| self.chords[at]), self.chords.get(at));
        let first = from.map_or(0, |(chord, _)| chord.clip + 1);
        let last = to.map_or(old.clips.len(), |(chord, _)| chord.clip);
        // Steps are counted from 1 here, so that the comp's two ends have numbers too.
        let number =
            |&(chord, step): &(HeardChord, Option<usize>)| (chord.step + 1, step.map(|it| it + 1));
        let (old_from, new_from) = from.as_ref().map_or((0, Some(0)), number);
        let (old_to, new_to) = to.map_or((old_steps + 1, Some(self.held.len() + 1)), number);
        let edits = || (first..=last).flat_map(|splice| old.edits_of_splice(splice));
        let deletes = edits().any(|edit| edit.deletes);
        // Bars that the old comp merely lacked are the suggestion's to fill.
        let is_hole = old_to - old_from > 1 && from.is_some() && to.is_some() && !deletes;
        let is_on_route = !is_hole
            && new_from.zip(new_to).is_some_and(|(from, to)| to - from == old_to - old_from);
        // A comp from an earlier release notes no edits, but these can only be the user's.
        let is_shaped = first < last
            || old
                .clips
                .get(first..=last)
                .is_some_and(|it| it.iter().any(|clip| clip.fade != Fade::default()));
        let grip = edits().map(grip_of).max().or(is_shaped.then_some(Grip::UnlessMarked));
        Passage { inner: first..last, is_on_route, deletes, grip: grip.filter(|_| !is_hole) }
    }

    /// Puts the kept parts of the old comp into `comp`, which was suggested along `steps`.
    pub fn put_back(
        &self,
        comp: &mut Comp,
        (material, sources): (&Material, &[SourcePass]),
        steps: &[RouteStep],
    ) {
        let new = heard_chords(comp, material, sources, steps);
        let same = |at: usize| {
            let (old, step) = self.chords.get(at)?;
            let found = new[new.binary_search_by_key(&(*step)?, |chord| chord.step).ok()?];
            (found.take == old.take && found.onset == old.onset).then_some(found)
        };
        let is_held =
            |at: usize| self.keeps_all || same(at).is_some_and(|it| self.held[it.step].is_some());
        let count = self.chords.len();
        let is_kept = |at: usize| {
            // Unless the user cut it short, the old comp must reach as far as the new one.
            let is_end = |chord, end: Option<&HeardChord>| {
                same(chord)
                    .zip(end)
                    .is_some_and(|(a, b)| a.step == b.step || self.passages[at].deletes)
            };
            let agrees = match at {
                0 => is_end(0, new.first()),
                _ if at == count => is_end(at - 1, new.last()),
                _ => same(at - 1).and(same(at)).is_some(),
            };
            let is_wanted = self.keeps_all
                || self.passages[at].grip.is_some()
                || at > 0 && is_held(at - 1) && is_held(at);
            agrees && is_wanted && self.passages[at].is_on_route
        };
        let kept: Vec<bool> = (0..=count).map(is_kept).collect();

        // Each run of kept chords, as the part of the old comp that replaces a part of the new.
        let (all, mut swaps) = (Vec::from_iter(0..count), Vec::new());
        for run in all.chunk_by(|_, &next| kept[next]) {
            let (first, last) = (run[0], run[run.len() - 1]);
            let Some((from, to)) = same(first).zip(same(last)) else { continue };
            if run.len() == 1 && !is_held(first) {
                continue;
            }
            let start = match kept[first] {
                true => [self.old, comp].map(|comp| (0, comp.clips[0].samples.start)),
                false => self.meet(comp, material, first, from, first.checked_sub(1)),
            };
            let end = match kept[last + 1] {
                true => [self.old, comp].map(end_of),
                false => self.meet(comp, material, last, to, Some(last + 1)),
            };
            let mut clips = between(self.old, start[0], end[0]);
            for (index, clip) in (start[0].0..).zip(&mut clips) {
                let own = run.iter().find(|&&at| self.chords[at].0.clip >= index);
                clip.leg = steps[self.chords[*own.unwrap_or(&last)].1.unwrap_or(from.step)].leg;
            }
            swaps.push((start[1], clips, end[1]));
        }
        if kept[count] {
            comp.fade_out = self.old.fade_out;
        }
        if !swaps.is_empty() {
            self.swap_in(comp, swaps);
        }
        for (at, passage) in self.passages.iter().enumerate().filter(|(at, _)| !kept[*at]) {
            let inner = self.old.clips.get(passage.inner.clone()).unwrap_or_default().iter();
            let own: Vec<_> = inner.filter(|clip| clip.locked || passage.grip.is_some()).collect();
            if !own.is_empty() {
                self.insert(comp, &heard_chords(comp, material, sources, steps), at, &own);
            }
        }
        comp.forget_lost_edits();
    }

    /// Where the old comp and the new one change over at chord `at`, which the new has as `new`:
    /// at the attack, or at the clip's own edge if that lies towards chord `beyond` and is locked.
    fn meet(
        &self,
        comp: &mut Comp,
        material: &Material,
        at: usize,
        new: HeardChord,
        beyond: Option<usize>,
    ) -> [Spot; 2] {
        let old = self.chords[at].0;
        let (clip, host) = (&self.old.clips[old.clip], comp.clips[new.clip].times());
        let is_edge =
            beyond.and_then(|at| self.chords.get(at)).is_none_or(|it| it.0.clip != old.clip);
        let mut sample = Samples::at(old.onset, clip.rate);
        if clip.locked && is_edge && beyond < Some(at) {
            sample = clip.samples.start;
            if clip.times().start - host.start < SLIVER {
                comp.move_cut(material, new.clip, clip.times().start - host.start);
            }
        } else if clip.locked && is_edge {
            sample = clip.samples.end;
            if host.end - clip.times().end < SLIVER {
                comp.move_cut(material, new.clip + 1, clip.times().end - host.end);
            }
        }
        [(old.clip, sample), (new.clip, sample)]
    }

    /// Replaces what lies between each two spots of `comp` with clips of the old comp.
    fn swap_in(&self, comp: &mut Comp, swaps: Vec<(Spot, Vec<Clip>, Spot)>) {
        let (mut clips, mut from) = (Vec::new(), (0, comp.clips[0].samples.start));
        let suggested = |from, to| {
            let mut clips = between(comp, from, to);
            // What is left of a clip, up to the new splice beside it, keeps its gain and tuning.
            for clip in &mut clips {
                let middle = Samples(clip.samples.start.0 + clip.frames() / 2);
                let mut old = self.old.clips.iter().filter(|old| old.take == clip.take);
                let own = old.find(|old| old.samples.contains(&middle) && old.leg <= clip.leg);
                clip.adjust_like(own);
            }
            clips
        };
        for (start, kept, end) in swaps {
            clips.extend(suggested(from, start).into_iter().chain(kept));
            from = end;
        }
        clips.extend(suggested(from, end_of(comp)));
        comp.clips = clips;
        comp.heal();
    }

    /// Puts the clips of passage `at` after the chord that preceded them, or else before the one
    /// that followed them. If the new route has neither, they go with the music around them.
    fn insert(&self, comp: &mut Comp, new: &[HeardChord], at: usize, clips: &[&Clip]) {
        let after = at.checked_sub(1).and_then(|last| Some(self.chords[last].1? + 1));
        let step = after.or(self.chords.get(at).map_or((at == 0).then_some(0), |next| next.1));
        let Some(next) = step.map(|step| new.partition_point(|chord| chord.step < step)) else {
            return;
        };
        let index = match (next.checked_sub(1).map(|last| new[last]), new.get(next)) {
            (None, _) => 0,
            (_, None) => comp.clips.len(),
            (Some(last), Some(next)) if last.clip != next.clip => next.clip,
            (_, Some(next)) => {
                let into_clip = comp.clips[next.clip].time_into(next.onset);
                comp.split(comp.start_of(next.clip) + into_clip - LEAD)
            }
        };
        comp.clips.splice(index..index, clips.iter().copied().cloned());
    }
}

fn grip_of(edit: &HandEdit) -> Grip {
    if edit.despite_mark { Grip::Locked } else { Grip::UnlessMarked }
}

fn end_of(comp: &Comp) -> Spot {
    (comp.clips.len() - 1, comp.clips[comp.clips.len() - 1].samples.end)
}

/// The clips of a comp from one spot to another.
fn between(comp: &Comp, from: Spot, to: Spot) -> Vec<Clip> {
    let mut clips = comp.clips[from.0..=to.0].to_vec();
    if from.1 != clips[0].samples.start {
        (clips[0].samples.start, clips[0].fade) = (from.1, Fade::default());
    }
    clips[to.0 - from.0].samples.end = to.1;
    clips
}
