//! Bars from time signatures, and whether the notes agree with them.

use crate::score::{Bar, Metre, Note, Parsed, Score, limits};
use crate::time::Quarters;

/// The distance from a bar line within which a time signature or a release means the bar line.
pub const SLACK: Quarters = Quarters(0.03);

/// Bars from 0 to the end of `notes`. A time signature always starts a bar.
pub fn lay_out(mut metres: Vec<(Quarters, Metre)>, notes: &[Note]) -> Parsed<Vec<Bar>> {
    metres.sort_by(|a, b| a.0.total_cmp(&b.0));
    let reach = |note: &Note| (note.end() - SLACK).max(note.start + Score::SAME_POSITION * 2.0);
    let end = notes.iter().map(reach).fold(Quarters(0.0), Quarters::max);
    let mut changes = metres.into_iter().peekable();
    let (mut start, mut metre) = (Quarters(0.0), Metre::COMMON);
    let mut bars = Vec::new();
    while start < end {
        while let Some(change) = changes.next_if(|change| change.0 <= start + SLACK) {
            metre = change.1;
        }
        let mut bar = Bar::new(start, metre, bars.len() + 1);
        if let Some(change) = changes.peek().filter(|change| change.0 < bar.end() - SLACK) {
            bar.length = change.0 - start;
        }
        start = bar.end();
        bars.push(bar);
        limits::BARS.check(bars.len())?;
    }
    number_from_pickup(&mut bars, notes);
    Ok(bars)
}

/// Numbers the bars from 0 if the first is a pickup, which MIDI can't mark. Programs write a short
/// bar, or a full one that opens with rests, which counts if less than half is played.
fn number_from_pickup(bars: &mut [Bar], notes: &[Note]) {
    let [first, second, ..] = bars else { return };
    let entry = notes.iter().map(|note| note.start).fold(second.end(), Quarters::min);
    if first.length < second.metre.length() - SLACK {
        first.metre = second.metre;
    } else if entry <= first.length * 0.5 + SLACK || entry >= first.length - SLACK {
        return;
    }
    for (number, bar) in bars.iter_mut().enumerate() {
        bar.number = number.to_string();
    }
}

/// Whether the file was played in without a click, so that its bar lines fall anywhere.
pub fn ignored_by_notes(score: &Score) -> bool {
    /// The fewest played bars to judge by. With fewer, chance decides.
    const FEWEST_BARS: usize = 8;
    /// The reach of a bar line: enough with a click, and met by one bar in four without.
    const NEAR: Quarters = Quarters(0.05);
    let (mut played, mut struck) = (0, 0);
    for bar in &score.bars {
        let next = score.notes.partition_point(|note| note.start < bar.start - NEAR);
        if let Some(note) = score.notes.get(next).filter(|note| note.start < bar.end() - NEAR) {
            played += 1;
            struck += usize::from(note.start <= bar.start + NEAR);
        }
    }
    // A syncopated part also misses the bar lines, but keeps to sixteenths or triplets.
    let on_grid = |note: &&Note| {
        let into_bar = (note.start - score.bar_at(note.start).start).0;
        [4.0, 6.0].iter().any(|steps| (into_bar - (into_bar * steps).round() / steps).abs() < 0.01)
    };
    let keeps_to_grid = 2 * score.notes.iter().filter(on_grid).count() > score.notes.len();
    let expected_share = if keeps_to_grid { 0.2 } else { 0.7 };
    played >= FEWEST_BARS && (struck as f64) < played as f64 * expected_share
}
