//! What the follower has announced, as ordinary passes.

use super::music::Music;
use crate::align::parts::{FRAME, Variant, bare_pass, link};
use crate::dsp::stats::mean_f32;
use crate::score::Score;
use crate::take::{Alignment, Corrections, Pass, Pitch, PlacedNote, Timing};
use crate::time::{Quarters, Seconds, TimeMap};

#[derive(Debug, Clone, Copy)]
pub struct Announced {
    pub time: Seconds,
    pub confidence: f32,
    pub cents: f32,
    /// Seconds played for each marked second.
    pub stretch: f32,
}

pub struct LivePass {
    pub variant: Variant,
    pub first: usize,
    /// The announcement of each chord from `first` on. One passed over shares the next one's.
    pub chords: Vec<Announced>,
}

impl LivePass {
    pub fn last(&self) -> usize {
        self.first + self.chords.len() - 1
    }

    /// Carries the last chord on at its tempo until `time`, or until the next chord is due.
    pub fn glide(&self, music: &[Music], time: Seconds) -> (Seconds, Quarters) {
        let (own, last) = (&music[self.variant.score], self.chords[self.chords.len() - 1]);
        let (tempo, from) = (&own.score.tempo, own.chords[self.last()].position);
        let next =
            own.chords.get(self.last() + 1).map_or(own.ends[self.last()], |next| next.position);
        // Short of the next chord, which may be in the next bar.
        let to = (next - Score::SAME_POSITION * 1000.0).max(from);
        let due = own.score.marked_duration(from..to) * f64::from(last.stretch);
        let played = (time - last.time).min(due);
        let position =
            tempo.position_at(tempo.time_at(from) + played * f64::from(last.stretch.recip()));
        (last.time + played, position)
    }

    /// This pass as an ordinary one. `latest` is when the next begins, or the sound ends.
    fn finished(&self, music: &[Music], latest: Seconds) -> Option<Pass> {
        let own = &music[self.variant.score];
        let (score, chords) = (&own.score, &own.chords[self.first..=self.last()]);
        let last = self.chords[self.chords.len() - 1];
        let is_passed_over = |index: usize| {
            self.chords.get(index + 1).is_some_and(|next| next.time == self.chords[index].time)
        };
        let main = (0..chords.len())
            .filter(|&index| index == 0 || !is_passed_over(index) && !chords[index].is_grace);
        let points = main.map(|index| (self.chords[index].time, chords[index].position));
        let ending = self.glide(music, latest).0.max(last.time + FRAME * 0.5);
        let map = TimeMap::through(points.chain([(ending, own.ends[self.last()])]))?;
        let mut notes = Vec::new();
        for (index, (chord, said)) in chords.iter().zip(&self.chords).enumerate() {
            let timing = if is_passed_over(index) { Timing::Interpolated } else { Timing::Heard };
            for &note in &chord.notes {
                let end = map.time_at(score.notes[note].end()).min(ending);
                let end = end.max(said.time + FRAME * 0.5);
                notes.push(PlacedNote::unchecked(note, said.time, end, timing));
            }
        }
        let bars = score.bars[score.bars_in(map.positions())].iter().map(|bar| {
            let begun =
                chords.partition_point(|chord| chord.position <= bar.start + Score::SAME_POSITION);
            self.chords[begun.saturating_sub(1)].confidence
        });
        let tuning = mean_f32(self.chords.iter().map(|said| said.cents));
        let pitch = Pitch {
            cents: 100.0 * self.variant.shift as f32 + tuning,
            // The tuning is not yet known when the first chord is.
            drift_cents: last.cents - self.chords[chords.len() / 8].cents,
        };
        Some(Pass { pitch, ..bare_pass((self.variant.score, score), map, notes, bars.collect()) })
    }
}

pub fn alignment(music: &[Music], live: &[LivePass], now: Seconds) -> Alignment {
    let ends = live.iter().skip(1).map(|next| next.chords[0].time).chain([now]);
    let passes = live.iter().zip(ends).filter_map(|(pass, latest)| pass.finished(music, latest));
    let mut passes: Vec<Pass> = passes.collect();
    let scores: Vec<_> = music.iter().map(|own| own.score.clone()).collect();
    link(&mut passes, &scores, &Corrections::default());
    Alignment { passes, duration: now }
}
