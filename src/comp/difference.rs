//! Where two comps of one piece differ in their sound.

use std::ops::Range;

use super::{Clip, Comp};
use crate::take::Material;
use crate::time::Seconds;

/// The distance within which two times are one. It allows for rounding alone, not for a sample.
const SAME_TIME: Seconds = Seconds(1e-6);
/// The least time between two differences that are told apart.
const APART: Seconds = Seconds(0.5);
/// A splice that moves farther than this gives whole notes to another take, which is then named.
const NUDGE: Seconds = Seconds(0.25);

/// A stretch of an older comp, and what a newer one has in its place. Either may have no length.
#[derive(Debug, Clone, PartialEq)]
pub struct Difference {
    pub old: Range<Seconds>,
    pub new: Range<Seconds>,
}

/// Sound that both comps have.
struct Shared {
    old: Range<Seconds>,
    new: Range<Seconds>,
    /// Whether each has a splice at its start, with another fade.
    fades_differ: bool,
}

/// The differences in playing order. Outside them and their fades, the comps sound the same.
pub fn differences(old: &Comp, new: &Comp) -> Vec<Difference> {
    let (old_end, new_end) = (old.duration(), new.duration());
    let fades_differ = old.fade_out != new.fade_out;
    let end = Shared { old: old_end..old_end, new: new_end..new_end, fades_differ };
    let (mut found, mut reached) = (Vec::<Difference>::new(), (Seconds(0.0), Seconds(0.0)));
    for shared in longest_chain(shared_sound(old, new)).into_iter().chain([end]) {
        let (old, new) = (reached.0..shared.old.start, reached.1..shared.new.start);
        reached = (shared.old.end, shared.new.end);
        if !(shared.fades_differ || has_length(&old) || has_length(&new)) {
            continue;
        }
        match found.last_mut().filter(|last| new.start - last.new.end < APART) {
            Some(last) => (last.old.end, last.new.end) = (old.end, new.end),
            None => found.push(Difference { old, new }),
        }
    }
    found
}

fn has_length(times: &Range<Seconds>) -> bool {
    times.end - times.start > SAME_TIME
}

fn placed(comp: &Comp) -> impl Iterator<Item = (Seconds, &Clip)> + Clone {
    comp.clips.iter().scan(Seconds(0.0), |end, clip| {
        Some((std::mem::replace(end, *end + clip.duration()), clip))
    })
}

/// All the sound that a clip of each has, in the order of the new comp.
fn shared_sound(old: &Comp, new: &Comp) -> Vec<Shared> {
    let mut all = Vec::new();
    for (new_start, new) in placed(new) {
        let alike =
            placed(old).filter(|(_, old)| old.take == new.take && old.is_adjusted_like(new));
        for (old_start, old) in alike {
            let both =
                old.times().start.max(new.times().start)..old.times().end.min(new.times().end);
            // A tuned clip's length is rounded, so its end is taken as it is.
            let within = |start: Seconds, clip: &Clip| {
                let is_end = both.end == clip.times().end;
                let end = if is_end { clip.duration() } else { clip.time_into(both.end) };
                start + clip.time_into(both.start)..start + end
            };
            if has_length(&both) {
                let fades_differ = old.samples.start == new.samples.start && old.fade != new.fade;
                let (old, new) = (within(old_start, old), within(new_start, new));
                all.push(Shared { old, new, fades_differ });
            }
        }
    }
    all.sort_by(|a, b| a.new.start.total_cmp(&b.new.start));
    all
}

/// The most of `all` that comes in the same order in both. A repeat may have the same sound twice.
fn longest_chain(all: Vec<Shared>) -> Vec<Shared> {
    // For each, the length of the best chain that ends with it, and the link before it there.
    let mut best: Vec<(f64, Option<usize>)> = Vec::new();
    let longest = |best: &[(f64, Option<usize>)], fits: &dyn Fn(usize) -> bool| {
        (0..best.len()).filter(|&at| fits(at)).max_by(|&a, &b| best[a].0.total_cmp(&best[b].0))
    };
    for own in &all {
        let before = longest(&best, &|at| {
            all[at].old.end <= own.old.start + SAME_TIME
                && all[at].new.end <= own.new.start + SAME_TIME
        });
        best.push((before.map_or(0.0, |at| best[at].0) + (own.new.end - own.new.start).0, before));
    }
    let chain: Vec<_> =
        std::iter::successors(longest(&best, &|_| true), |&at| best[at].1).collect();
    all.into_iter().enumerate().filter(|(at, _)| chain.contains(at)).map(|(_, it)| it).collect()
}

impl Difference {
    /// What was changed, as in "now from Take 7" or "0.5 s taken out".
    pub fn words(&self, old: &Comp, new: &Comp, material: &Material) -> String {
        let (before, after) = (clips_in(old, &self.old), clips_in(new, &self.new));
        let longer = (self.new.end - self.new.start) - (self.old.end - self.old.start);
        let is_pause = before.iter().chain(&after).all(|(clip, _)| clip.take.is_none());
        let is_same_sound = |(a, b): (&(&Clip, bool), &(&Clip, bool))| {
            (a.0.take, &a.0.samples) == (b.0.take, &b.0.samples)
        };
        let is_nudge = self.new.end - self.new.start <= NUDGE
            && !before.iter().chain(&after).any(|(_, is_whole)| *is_whole);
        let mut names: Vec<_> = (after.iter())
            .filter_map(|(clip, _)| Some(material.take(clip.take?).ok()?.name.as_str()))
            .collect();
        names.dedup();
        match () {
            () if before.is_empty() && after.is_empty() => "the fade was changed".into(),
            () if is_pause && longer.0 > 0.0 => format!("{:.2} s more pause", longer.0),
            () if is_pause => format!("{:.2} s less pause", -longer.0),
            () if after.is_empty() => format!("{:.2} s taken out", -longer.0),
            () if before.is_empty() => format!("{:.2} s added", longer.0),
            () if before.len() == after.len() && before.iter().zip(&after).all(is_same_sound) => {
                "level or tuning adjusted".into()
            }
            () if is_nudge => "the splice was moved".into(),
            () if names.is_empty() => "now a pause".into(),
            () => format!("now from {}", names.join(", ")),
        }
    }
}

/// The clips that sound in `times`, each with whether all of it does.
fn clips_in<'a>(comp: &'a Comp, times: &Range<Seconds>) -> Vec<(&'a Clip, bool)> {
    let each = placed(comp).filter_map(|(start, clip)| {
        let shared = start.max(times.start)..(start + clip.duration()).min(times.end);
        let is_whole = (shared.end - shared.start).distance(clip.duration()) <= SAME_TIME * 2.0;
        has_length(&shared).then_some((clip, is_whole))
    });
    each.collect()
}
