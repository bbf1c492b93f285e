//! Choosing a staff's clefs and octave lines, bar by bar, to spare ledger lines.

use super::keys::cheapest_path;
use crate::notation::model::{Chord, Staff, WrittenBar, bar_index};
use crate::notation::pitch::Clef;

/// The ledger lines that cost nothing: above the treble staff, where players are used to them, and
/// anywhere else.
const FREE_ABOVE_TREBLE: f64 = 3.5;
const FREE: f64 = 1.5;
/// The costs of a change, and of a bar in other than the usual clef, in squared ledger lines.
const CHANGE: f64 = 2.5;
const UNUSUAL: f64 = 0.25;

/// Gives `staff` the best of `clefs` for its `chords`. The first is its usual one.
pub fn choose(staff: &mut Staff, bars: &[WrittenBar], chords: &[Chord], clefs: &[Clef]) {
    let mut ways: Vec<(Clef, i8)> = clefs.iter().map(|&clef| (clef, 0)).collect();
    ways.extend(clefs.contains(&Clef::TREBLE).then_some((Clef::TREBLE, 1)));
    let mut steps = vec![Vec::new(); bars.len()];
    for chord in chords {
        steps[bar_index(bars, chord.start)].extend(chord.heads.iter().map(|head| head.pitch.step));
    }
    let cost = |bar: usize, way: usize| {
        let (clef, octaves) = ways[way];
        let strain = |step: &i32| {
            let y = clef.y_of(step - 7 * i32::from(octaves));
            let free_above = if clef == Clef::TREBLE { FREE_ABOVE_TREBLE } else { FREE };
            (-y - free_above).max(y - 4.0 - FREE).max(0.0).powi(2)
        };
        let strain =
            steps[bar].iter().map(strain).sum::<f64>() / (steps[bar].len().max(1) as f64).sqrt();
        strain + UNUSUAL * (f64::from(clef != clefs[0]) + 2.0 * f64::from(octaves))
    };
    let change = |from: usize, to: usize| {
        CHANGE
            * (f64::from(ways[from].0 != ways[to].0) + 0.3 * f64::from(ways[from].1 != ways[to].1))
    };
    for (bar, way) in bars.iter().zip(cheapest_path(bars.len(), ways.len(), cost, change)) {
        let (clef, octaves) = ways[way];
        staff.clefs.push((bar.span.start, clef));
        match staff.octaves.last_mut() {
            _ if octaves == 0 => {}
            Some(line) if line.0.end == bar.span.start => line.0.end = bar.span.end,
            _ => staff.octaves.push((bar.span.clone(), octaves)),
        }
    }
}
