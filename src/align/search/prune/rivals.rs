//! Choosing between places with like music. The looser the score, the less the sound can tell them
//! apart, and the more the context decides: playing goes straight on, and begins at the beginning.

use super::STOP;
use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, key_of};
use crate::align::search::step::{Observation, step_of};
use crate::align::search::tracker::RoughPass;
use crate::time::Quarters;

/// The penalties in nats for a jump with no stop, and for beginning after the score's start.
const JUMP: f32 = 14.0;
const NOT_AT_START: f32 = 4.0;
/// A place that costs less than this more than the best one is not ruled out.
const AMBIGUOUS: f32 = 5.0;
/// Chords by which a pass may miss the place where the one before it left off.
const STRAY_CHORDS: usize = 4;
/// How far a pass may reach beyond the score at another place: its first chords may be a chance
/// likeness to the end of the verse before.
const OVERHANG: Quarters = Quarters(2.0);
/// The looseness of a good score on a good microphone, and of one that only describes the music.
const FAITHFUL: f32 = 0.2;
const LOOSE: f32 = 0.45;
/// Differences between places count for less as looseness grows beyond the first of these, by the
/// second for each nat of the pass: at 0.4, a tenth of its likelihood is worth only one nat.
const FLAWLESS: f32 = 0.15;
const DOUBT: f32 = 0.4;
/// The written octave sounds too if it is heard this well against the one below.
const HEARD_TOO: f32 = 0.6;
/// A place is given up once it has gained less than half of what the pass's own has, and this more.
const HOPELESS: f32 = 12.0;

/// A pass's timing, laid over the same or other bars.
struct Candidate {
    rough: RoughPass,
    /// The chords that have begun so far.
    begun: usize,
    likelihood: f32,
    /// How much worse it fits than the pass's own place, in nats that compare with the penalties.
    cost: f32,
}

/// Moves each pass to the place that suits both the sound and its neighbours, and notes the places
/// that suit nearly as well. A pass with an infinite lead is where the user put it.
pub fn settle(evidence: &Evidence, scores: &[Chords], passes: &mut [RoughPass]) {
    let of = |rough: &RoughPass| candidates(evidence, &scores[rough.variant.score], rough);
    let candidates: Vec<Vec<Candidate>> = passes.iter().map(of).collect();
    let penalty = |before: Option<&RoughPass>, next: &RoughPass| match before
        .filter(|last| evidence.flow.longest_rest(last.gap_to(next)) < STOP)
    {
        Some(last) if goes_on(&scores[next.variant.score], last, next) => 0.0,
        Some(_) => JUMP,
        None if next.first == 0 || before.is_some_and(|last| last.first == next.first) => 0.0,
        None => NOT_AT_START,
    };
    // The cheapest path up to each place, and then that from each place on.
    let mut totals: Vec<Vec<f32>> = Vec::new();
    for (index, own) in candidates.iter().enumerate() {
        let path_to = |candidate: &Candidate| match index.checked_sub(1) {
            None => penalty(None, &candidate.rough),
            Some(last) => (candidates[last].iter().zip(&totals[last]))
                .map(|(last, total)| total + penalty(Some(&last.rough), &candidate.rough))
                .fold(f32::MAX, f32::min),
        };
        totals.push(own.iter().map(|candidate| candidate.cost + path_to(candidate)).collect());
    }
    for index in (0..candidates.len()).rev() {
        let onward = |candidate: &Candidate| {
            passes.get(index + 1).map_or(0.0, |next| penalty(Some(&candidate.rough), next))
        };
        let each = candidates[index].iter().zip(&totals[index]);
        let mut ranked: Vec<_> = each.map(|(it, total)| (total + onward(it), it)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let near = ranked[1..].iter().take_while(|(total, _)| *total < ranked[0].0 + AMBIGUOUS);
        let rivals = near.map(|(_, candidate)| candidate.rough.first).collect();
        passes[index] = RoughPass { rivals, ..ranked[0].1.rough.clone() };
    }
}

fn goes_on(chords: &Chords, last: &RoughPass, next: &RoughPass) -> bool {
    let end = last.chords().end;
    last.variant == next.variant
        && (end.abs_diff(next.first) <= STRAY_CHORDS || chords.jumps_near(end - 1, next.first))
}

/// The place of `rough`, and then every other, whole bars away, that the sound is much like.
fn candidates(evidence: &Evidence, chords: &Chords, rough: &RoughPass) -> Vec<Candidate> {
    let candidate = |rough: RoughPass| Candidate { rough, begun: 0, likelihood: 0.0, cost: 0.0 };
    let (bars, start) = (&chords.score.bars, chords.list[rough.first].position);
    let own_bar = bars[chords.score.bar_index(start)].end();
    let is_free = rough.lead.is_finite() && rough.ticks.len() > 1;
    let others = bars.iter().filter(|bar| is_free && bar.end() != own_bar);
    let others = others.filter_map(|bar| moved(chords, rough, bar.end() - own_bar));
    let mut candidates: Vec<Candidate> =
        [rough.clone()].into_iter().chain(others).map(candidate).collect();
    let unheard = looseness(evidence, chords, rough, rough.variant.shift);
    let trust = trust_in_octaves(unheard);
    for index in step_of(rough.ticks[0])..=step_of(rough.last_tick()) {
        if candidates.len() == 1 {
            return candidates;
        }
        let observed = Observation::trusting(evidence, index, trust);
        for Candidate { rough, begun, likelihood, .. } in &mut candidates {
            let (list, shift) = (&chords.list[rough.first..], rough.variant.shift);
            while rough.ticks.get(*begun).is_some_and(|tick| step_of(*tick) <= index) {
                *likelihood += observed.strike(&list[*begun], shift, 0);
                *begun += 1;
            }
            *likelihood += observed.stay(&list[begun.saturating_sub(1)], shift, 0);
        }
        let least = candidates[0].likelihood - 0.5 * candidates[0].likelihood.abs() - HOPELESS;
        candidates.retain(|candidate| candidate.likelihood >= least);
    }
    let own = candidates[0].likelihood;
    let doubt = 1.0 + DOUBT * own.max(0.0) * (unheard - FLAWLESS).max(0.0);
    candidates.iter_mut().for_each(|it| it.cost = (own - it.likelihood) / doubt);
    candidates
}

/// Takes a pass that seems an octave low back to the written pitch, if that is heard too: then it
/// is a 16-foot stop or the basses that sound below it.
pub fn prefer_written_octave(evidence: &Evidence, chords: &Chords, rough: &mut RoughPass) {
    let heard = |shift| 1.0 - looseness(evidence, chords, rough, shift);
    if rough.variant.shift == -12 && heard(0) > HEARD_TOO * heard(-12) {
        rough.variant.shift = 0;
    }
}

/// How far the written octaves count, from 1 for a faithful score to 0 for a loose one. Where even
/// the best place is not voiced as it is played, only the pitch classes tell places apart.
pub fn trust_in_octaves(looseness: f32) -> f32 {
    ((LOOSE - looseness) / (LOOSE - FAITHFUL)).clamp(0.0, 1.0)
}

/// The share of the written notes of `rough` whose keys, moved by `shift`, are not heard to start.
pub fn looseness(evidence: &Evidence, chords: &Chords, rough: &RoughPass, shift: i32) -> f32 {
    let (mut heard, mut written) = (0.0, 0.0);
    for (chord, &tick) in chords.list[rough.chords()].iter().zip(&rough.ticks) {
        let near = (tick as usize).saturating_sub(6)..tick as usize + 7;
        let keys = chord.struck.iter().filter_map(|&pitch| key_of(pitch, shift));
        heard +=
            keys.map(|key| (2.0 * evidence.onsets_of(key, near.clone())).min(1.0)).sum::<f32>();
        written += chord.struck.len() as f32;
    }
    1.0 - heard / written
}

/// The same pass with the same timing, `by` later in the score, if the score is long enough.
fn moved(chords: &Chords, rough: &RoughPass, by: Quarters) -> Option<RoughPass> {
    let own = &chords.list[rough.chords()];
    let (start, last) = (own[0].position + by, own[own.len() - 1].position + by);
    let range = chords.first_from(start)..chords.at(last) + 1;
    let over = (Quarters(0.0) - start).max(last - chords.score.end());
    if over > OVERHANG.min((last - start) * 0.1) || range.is_empty() {
        return None;
    }
    let mut next = 0;
    let ticks = chords.list[range.clone()].iter().map(|chord| {
        let position = chord.position - by;
        while next + 1 < own.len()
            && (own[next].position < position - Quarters(1e-3)
                || own[next].is_grace && !chord.is_grace)
        {
            next += 1;
        }
        let before = next.saturating_sub(1);
        let share = (own[next].position - position)
            / (own[next].position - own[before].position).max(Quarters(1e-3));
        rough.ticks[next] - share.clamp(0.0, 1.0) * (rough.ticks[next] - rough.ticks[before])
    });
    Some(RoughPass { first: range.start, ticks: ticks.collect(), rivals: Vec::new(), ..*rough })
}
