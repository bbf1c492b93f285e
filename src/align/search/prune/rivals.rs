//! Choosing between places with like music. The looser the score, the less the sound can tell them
//! apart, and the more the context decides: playing goes straight on, and begins at the beginning.

use crate::align::chords::Chords;
use crate::align::features::evidence::{Evidence, key_of};
use crate::align::search::step::{Step, step_of};
use crate::align::search::tracker::Sketch;
use crate::time::Quarters;

/// Prices in nats: of a jump without a stop, and of beginning anywhere but at the score's start.
const JUMP: f32 = 14.0;
const NOT_AT_START: f32 = 4.0;
/// A place that costs less than this more than the best one is not ruled out.
const AMBIGUOUS: f32 = 5.0;
/// A rest of this many ticks is a stop.
const STOP: usize = 150;
/// Chords by which a pass may miss the place where the one before it left off.
const STRAY_CHORDS: usize = 4;
/// How far a pass may reach beyond the score at another place: its first chords may be a chance
/// likeness to the end of the verse before.
const OVERHANG: Quarters = Quarters(2.0);
/// The looseness of a good score on a good microphone, and of one that only describes the music.
const FAITHFUL: f32 = 0.2;
const LOOSE: f32 = 0.45;
/// Differences between places count for less as looseness grows beyond the first of these, by the
/// second for each nat of the pass: at 0.4, a tenth of its earnings is worth only one nat.
const FLAWLESS: f32 = 0.15;
const DOUBT: f32 = 0.4;
/// The written octave sounds too if it is heard this well against the one below.
const HEARD_TOO: f32 = 0.6;
/// A place is given up once it has earned less than half of what the pass's own has, and this more.
const HOPELESS: f32 = 12.0;

/// A pass's timing, laid over the same or other bars.
struct Place {
    sketch: Sketch,
    /// The chords that have begun so far.
    begun: usize,
    earned: f32,
    /// What the sound has against it, in nats that compare with the prices.
    cost: f32,
}

/// Moves each pass to the place that suits both the sound and its neighbours, and notes the places
/// that suit nearly as well. A pass with an infinite lead is where the user put it.
pub fn settle(evidence: &Evidence, scores: &[Chords], sketches: &mut [Sketch]) {
    let places: Vec<Vec<Place>> = sketches
        .iter()
        .map(|sketch| places(evidence, &scores[sketch.lane.score], sketch))
        .collect();
    let price = |before: Option<&Sketch>, next: &Sketch| {
        let gap = |last: &Sketch| last.last_tick() as usize..next.ticks[0] as usize;
        match before.filter(|last| evidence.flow.longest_rest(gap(last)) < STOP) {
            Some(last) if goes_on(&scores[next.lane.score], last, next) => 0.0,
            Some(_) => JUMP,
            None if next.first == 0 || before.is_some_and(|last| last.first == next.first) => 0.0,
            None => NOT_AT_START,
        }
    };
    // The cheapest way up to each place, and then that from each place on.
    let mut totals: Vec<Vec<f32>> = Vec::new();
    for (index, own) in places.iter().enumerate() {
        let way_to = |place: &Place| match index.checked_sub(1) {
            None => price(None, &place.sketch),
            Some(last) => (places[last].iter().zip(&totals[last]))
                .map(|(last, total)| total + price(Some(&last.sketch), &place.sketch))
                .fold(f32::MAX, f32::min),
        };
        totals.push(own.iter().map(|place| place.cost + way_to(place)).collect());
    }
    for index in (0..places.len()).rev() {
        let onward = |place: &Place| {
            sketches.get(index + 1).map_or(0.0, |next| price(Some(&place.sketch), next))
        };
        let mut ranked: Vec<(f32, &Place)> = places[index]
            .iter()
            .zip(&totals[index])
            .map(|(place, total)| (total + onward(place), place))
            .collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let near = ranked[1..].iter().take_while(|(total, _)| *total < ranked[0].0 + AMBIGUOUS);
        let rivals = near.map(|(_, place)| place.sketch.first).collect();
        sketches[index] = Sketch { rivals, ..ranked[0].1.sketch.clone() };
    }
}

fn goes_on(chords: &Chords, last: &Sketch, next: &Sketch) -> bool {
    let end = last.chords().end;
    last.lane == next.lane
        && (end.abs_diff(next.first) <= STRAY_CHORDS || chords.jumps_near(end - 1, next.first))
}

/// The place of `sketch`, and then every other, whole bars away, that the sound is much like.
fn places(evidence: &Evidence, chords: &Chords, sketch: &Sketch) -> Vec<Place> {
    let place = |sketch: Sketch| Place { sketch, begun: 0, earned: 0.0, cost: 0.0 };
    let (bars, start) = (&chords.score.bars, chords.list[sketch.first].position);
    let own_bar = bars[chords.score.bar_index(start)].end();
    let is_free = sketch.lead.is_finite() && sketch.ticks.len() > 1;
    let others = bars.iter().filter(|bar| is_free && bar.end() != own_bar);
    let others = others.filter_map(|bar| moved(chords, sketch, bar.end() - own_bar));
    let mut places: Vec<Place> = [sketch.clone()].into_iter().chain(others).map(place).collect();
    let unheard = looseness(evidence, chords, sketch, sketch.lane.shift);
    let trust = trust_in_octaves(unheard);
    for index in step_of(sketch.ticks[0])..=step_of(sketch.last_tick()) {
        if places.len() == 1 {
            return places;
        }
        let step = Step::trusting(evidence, index, trust);
        for place in &mut places {
            let Sketch { lane, first, ticks, .. } = &place.sketch;
            while ticks.get(place.begun).is_some_and(|tick| step_of(*tick) <= index) {
                place.earned += step.strike(&chords.list[first + place.begun], lane.shift, 0);
                place.begun += 1;
            }
            place.earned +=
                step.stay(&chords.list[first + place.begun.saturating_sub(1)], lane.shift, 0);
        }
        let least = places[0].earned - 0.5 * places[0].earned.abs() - HOPELESS;
        places.retain(|place| place.earned >= least);
    }
    let own = places[0].earned;
    let doubt = 1.0 + DOUBT * own.max(0.0) * (unheard - FLAWLESS).max(0.0);
    places.iter_mut().for_each(|place| place.cost = (own - place.earned) / doubt);
    places
}

/// Takes a pass that seems an octave low back to the written pitch, if that is heard too: then it
/// is a 16-foot stop or the basses that sound below it.
pub fn prefer_written_octave(evidence: &Evidence, chords: &Chords, sketch: &mut Sketch) {
    let heard = |shift| 1.0 - looseness(evidence, chords, sketch, shift);
    if sketch.lane.shift == -12 && heard(0) > HEARD_TOO * heard(-12) {
        sketch.lane.shift = 0;
    }
}

/// From 1 for a faithful score to 0 for a loose one. Where even the best place is not voiced as it
/// is played, only the pitch classes tell places apart.
pub fn trust_in_octaves(looseness: f32) -> f32 {
    ((LOOSE - looseness) / (LOOSE - FAITHFUL)).clamp(0.0, 1.0)
}

/// The share of the written notes of `sketch` whose keys, moved by `shift`, are not heard to start.
pub fn looseness(evidence: &Evidence, chords: &Chords, sketch: &Sketch, shift: i32) -> f32 {
    let (mut heard, mut written) = (0.0, 0.0);
    for (chord, &tick) in chords.list[sketch.chords()].iter().zip(&sketch.ticks) {
        let onsets = evidence.onsets_within((tick as usize).saturating_sub(6)..tick as usize + 7);
        let keys = chord.struck.iter().filter_map(|&pitch| key_of(pitch, shift));
        heard += keys.map(|key| (2.0 * onsets[key]).min(1.0)).sum::<f32>();
        written += chord.struck.len() as f32;
    }
    1.0 - heard / written
}

/// `sketch` with the same timing, `by` later in the score, if the score is long enough.
fn moved(chords: &Chords, sketch: &Sketch, by: Quarters) -> Option<Sketch> {
    let own = &chords.list[sketch.chords()];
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
        sketch.ticks[next] - share.clamp(0.0, 1.0) * (sketch.ticks[next] - sketch.ticks[before])
    });
    Some(Sketch { first: range.start, ticks: ticks.collect(), rivals: Vec::new(), ..*sketch })
}
