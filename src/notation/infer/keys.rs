//! Choosing key signatures: the file's own where they fit its notes, and else the likeliest.

use std::ops::Range;

use crate::notation::model::Music;
use crate::notation::pitch::Interval;
use crate::notation::rhythm::{Ticks, ticks};
use crate::score::Score;

/// The signatures that are tried, in sharps.
const SIGNATURES: Range<i8> = -6..6;
/// The cost of changing the signature, in bars' worth of foreign notes. An edition keeps its
/// signature through a long stay in a near key, so a change by one sharp costs more.
const CHANGE: f64 = 2.5;
const NEAR_CHANGE: f64 = 12.0;
/// What a key gains when a movement ends on its tonic.
const CLOSING_TONIC: f64 = 1.5;
/// The share of foreign notes by which a stated key may be worse than the likeliest.
const TRUST: f64 = 0.08;

/// The share of a bar's notes that has each pitch class.
type Shares = [f64; 12];

/// The key signatures of `score`, each at the start of a bar.
pub fn choose(score: &Score, music: &Music, stated: &[(Ticks, i8)]) -> Vec<(Ticks, i8)> {
    let mut bars = vec![[0.0; 12]; music.bars.len()];
    for note in &score.notes {
        bars[music.bar_index(ticks(note.start))][usize::from(note.pitch % 12)] += 1.0;
    }
    for shares in &mut bars {
        let all: f64 = shares.iter().sum();
        *shares = shares.map(|count| count / all.max(1.0));
    }
    let mut likeliest = Vec::new();
    for span in score.movement_spans() {
        let own = likeliest.len()..music.bar_index(ticks(span.end) - 1) + 1;
        let last = &score.notes[..score.notes.partition_point(|note| note.start < span.end)];
        let final_bar = last.last().map(|note| score.bar_at(note.start).start);
        let closing = last.iter().rev().take_while(|note| Some(note.start) >= final_bar);
        let bass = closing.map(|note| note.pitch).min();
        likeliest.extend(likeliest_keys(bars.get(own).unwrap_or_default(), bass));
    }
    let own = stated_keys(music, &bars, stated);
    let foreign_in =
        |keys: &[i8]| bars.iter().zip(keys).map(|(it, &key)| foreign(it, key)).sum::<f64>();
    // Programs write C major when nobody told them a key.
    let trust = if own.iter().all(|&key| key == 0) { 0.1 * TRUST } else { TRUST };
    let is_trusted = !stated.is_empty()
        && foreign_in(&own) <= foreign_in(&likeliest) + trust * bars.len() as f64;
    let keys = if is_trusted { own } else { likeliest };
    let mut changes: Vec<_> = music.bars.iter().map(|bar| bar.span.start).zip(keys).collect();
    changes.dedup_by_key(|change| change.1);
    changes
}

/// The share of notes that lie outside the major and the minor key of a signature.
fn foreign(shares: &Shares, sharps: i8) -> f64 {
    /// The cost of each degree above the major tonic. The minor key raises two of them.
    const COSTS: Shares = [0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.8, 0.0, 0.35, 0.0, 1.0, 0.0];
    let tonic = (7 * i32::from(sharps)).rem_euclid(12) as usize;
    (0..12).map(|degree| COSTS[degree] * shares[(tonic + degree) % 12]).sum()
}

/// Each bar's stated key. Where the tracks differ, as transposing ones do, the best fit counts.
fn stated_keys(music: &Music, bars: &[Shares], stated: &[(Ticks, i8)]) -> Vec<i8> {
    let mut stated: Vec<(usize, i8)> =
        stated.iter().map(|it| (music.bar_index(it.0), it.1)).collect();
    stated.sort_unstable();
    stated.dedup();
    let (mut keys, mut changes) =
        (vec![0; bars.len()], stated.chunk_by(|a, b| a.0 == b.0).peekable());
    while let Some(change) = changes.next() {
        let own = change[0].0..changes.peek().map_or(bars.len(), |next| next[0].0);
        let cost = |key: &i8| bars[own.clone()].iter().map(|it| foreign(it, *key)).sum::<f64>();
        let best = change.iter().map(|it| it.1).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        keys[own].fill(best.unwrap_or(0));
    }
    keys
}

/// The cheapest signatures for the bars of one movement, by Viterbi's method.
fn likeliest_keys(bars: &[Shares], last_bass: Option<u8>) -> Vec<i8> {
    let keys: Vec<i8> = SIGNATURES.collect();
    let cost = |bar: usize, state: usize| {
        let degree =
            last_bass.map(|bass| (i32::from(bass) - 7 * i32::from(keys[state])).rem_euclid(12));
        let closes = bar + 1 == bars.len() && matches!(degree, Some(0 | 9));
        let gain = if closes { CLOSING_TONIC * (bars.len() as f64 / 40.0).min(2.0) } else { 0.0 };
        foreign(&bars[bar], keys[state]) + 1e-4 * f64::from(keys[state].abs()) - gain
    };
    let change = |from: usize, to: usize| match from.abs_diff(to) {
        0 => 0.0,
        1 | 11 => NEAR_CHANGE,
        2 | 10 => 2.0 * CHANGE,
        _ => CHANGE,
    };
    cheapest_path(bars.len(), keys.len(), cost, change).into_iter().map(|at| keys[at]).collect()
}

/// The state at each of so many steps that makes the sum of costs and changes least.
pub fn cheapest_path(
    steps: usize,
    states: usize,
    cost: impl Fn(usize, usize) -> f64,
    change: impl Fn(usize, usize) -> f64,
) -> Vec<usize> {
    let least = |costs: &mut dyn Iterator<Item = f64>| {
        costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default()
    };
    let (mut totals, mut sources) = (vec![0.0; states], Vec::new());
    for step in 0..steps {
        let best = (0..states)
            .map(|to| least(&mut (0..states).map(|from| totals[from] + change(from, to))));
        let (from, sums): (Vec<usize>, Vec<f64>) = best.unzip();
        totals = sums.iter().enumerate().map(|(state, sum)| sum + cost(step, state)).collect();
        sources.push(from);
    }
    let mut state = least(&mut totals.into_iter()).0;
    let mut path: Vec<usize> = sources
        .iter()
        .rev()
        .map(|from| {
            let before = from[state];
            std::mem::replace(&mut state, before)
        })
        .collect();
    path.reverse();
    path
}

/// The signature for a player who reads `interval` higher.
pub fn moved(sharps: i8, interval: Interval) -> i8 {
    let moved = i32::from(sharps) + interval.fifths();
    (if moved.abs() > 7 { moved - 12 * moved.signum() } else { moved }) as i8
}
