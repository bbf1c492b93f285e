//! A take as a MIDI file whose tempo map puts a DAW's bars and beats on the recording.

use std::io::{Result, Write};
use std::sync::Arc;

use midly::MetaMessage;

use crate::analysis::Performance;
use crate::formats::midi::write_on_grid;
use crate::score::{Metre, Score};
use crate::time::{Quarters, Seconds, TimeMap};

const TICKS_A_QUARTER: u16 = 960;
/// The shortest unit that DAWs take in a time signature: a thirty-second note.
const FINEST: Quarters = Quarters(0.125);
/// Where nothing is played, the grid runs at about 120.
const IDLE_QUARTER: Seconds = Seconds(0.5);
/// A shorter gap would need a tempo beyond any DAW's, and joins the next beat instead.
const SHORTEST_GAP: Seconds = Seconds(0.01);
/// What a tempo event can hold.
const MOST_MICROSECONDS: f64 = 16_777_215.0;

/// Writes a take's tempo map as MIDI. `passes` are all those of the take, in order.
pub fn write_tempo_map(
    out: &mut dyn Write,
    scores: &[Arc<Score>],
    passes: &[&Performance],
) -> Result<()> {
    let mut grid = BeatGrid { events: Vec::new(), points: vec![Default::default()], metre: None };
    for pass in passes {
        let (score, own) = (&pass.score, pass.map.positions());
        grid.idle_until(pass.map.times().start);
        for bar in &score.bars[score.bars_in(own.clone())] {
            let span = bar.start.max(own.start)..bar.end().min(own.end);
            let (origin, length) = (grid.now().1, grid.begin_bar(span.end - span.start, bar.metre));
            let beats = score.beats(span.clone()).map(|beat| beat.0);
            for beat in beats.filter(|beat| *beat - span.start < length - FINEST * 0.5) {
                grid.reach(pass.map.time_at(beat), origin + (beat - span.start));
            }
            grid.reach(pass.map.time_at(span.end), origin + length);
        }
    }
    let (Some(first), Some(map)) = (passes.first(), TimeMap::through(grid.points)) else {
        return Ok(());
    };
    let at = |time| ticks(map.position_at(time));
    write_on_grid(out, scores, &first.take.alignment, TICKS_A_QUARTER, grid.events, at)
}

fn ticks(position: Quarters) -> u32 {
    (position.0 * f64::from(TICKS_A_QUARTER)).round() as u32
}

struct BeatGrid {
    events: Vec<(u32, MetaMessage<'static>)>,
    /// Where the tempo events so far really lead, so that rounding never adds up.
    points: Vec<(Seconds, Quarters)>,
    metre: Option<Metre>,
}

impl BeatGrid {
    fn now(&self) -> (Seconds, Quarters) {
        self.points[self.points.len() - 1]
    }

    /// Fills a gap with bars of its own, so that the music begins on a bar line.
    fn idle_until(&mut self, time: Seconds) {
        let (now, position) = self.now();
        if time - now >= SHORTEST_GAP {
            let (wanted, bar) = (Quarters((time - now) / IDLE_QUARTER), Metre::COMMON.length());
            let length = self.begin_bar(wanted.min(bar), Metre::COMMON);
            self.reach(time, position + length * (wanted / bar).round().max(1.0));
        }
    }

    /// A part of a bar gets a time signature of its own. Gives the length that it has in the file.
    fn begin_bar(&mut self, length: Quarters, written: Metre) -> Quarters {
        let finest = Metre { count: ((length / FINEST).round() as u16).max(1), unit: 32 };
        let mut metre = finest;
        while metre.unit > 1
            && (metre.count > 255 || metre.unit > written.unit && metre.count.is_multiple_of(2))
        {
            metre = Metre { count: metre.count.div_ceil(2), unit: metre.unit / 2 };
        }
        metre.count = metre.count.min(255);
        if self.metre.replace(metre) != Some(metre) {
            let clocks = (24.0 * metre.beat().0) as u8;
            let sign =
                MetaMessage::TimeSignature(metre.count as u8, metre.unit.ilog2() as u8, clocks, 8);
            self.events.push((ticks(self.now().1), sign));
        }
        metre.length()
    }

    fn reach(&mut self, time: Seconds, position: Quarters) {
        let (now, from) = self.now();
        let length =
            f64::from(ticks(position).saturating_sub(ticks(from))) / f64::from(TICKS_A_QUARTER);
        if length > 0.0 {
            let microseconds =
                ((time - now).0 * 1e6 / length).round().clamp(1.0, MOST_MICROSECONDS);
            self.events.push((ticks(from), MetaMessage::Tempo((microseconds as u32).into())));
            self.points.push((now + Seconds(microseconds * length / 1e6), from + Quarters(length)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::tests::{BEATS, is_near, pass, score, take};

    #[test]
    fn a_tempo_map_puts_bar_lines_on_the_recording() {
        let (folder, score) = (tempfile::tempdir().unwrap(), Arc::new(score()));
        let slowing = |beat: usize| 0.4 + 0.01 * beat as f64;
        let mut passes =
            vec![pass(&score, 0..6, 2.7, slowing), pass(&score, 3..BEATS, 11.3, slowing)];
        passes[1].run = 1;
        let take = Arc::new(take(passes));
        let all = [0, 1].map(|index| Performance::new(take.clone(), index, 0, score.clone(), None));
        let (path, scores) = (folder.path().join("grid.mid"), [score]);
        crate::files::write_whole(&path, |out| write_tempo_map(out, &scores, &all.each_ref()))
            .unwrap();
        let read = Score::read(&path).unwrap();
        let written = take.alignment.passes.iter().flat_map(|pass| &pass.notes);
        assert_eq!(read.notes.len(), written.clone().count());
        for (note, placed) in read.notes.iter().zip(written) {
            assert!(is_near(read.tempo.time_at(note.start).0, placed.onset.0, 1e-3));
            let is_on_bar_line = read.bar_at(note.start).start == note.start;
            let beat = scores[0].notes[placed.note].start.0;
            assert_eq!(
                is_on_bar_line,
                beat % 4.0 == 0.0 || placed.onset == Seconds(11.3),
                "{beat}"
            );
        }
    }
}
