//! What the follower has announced, as ordinary passes.

use std::collections::BTreeMap;

use super::music::Music;
use crate::align::parts::{FRAME, Lane, link, of_pass};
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
    pub lane: Lane,
    pub first: usize,
    /// One for each chord from `first` on. Those that were passed over share the next one's.
    pub chords: Vec<Announced>,
}

impl LivePass {
    pub fn last(&self) -> usize {
        self.first + self.chords.len() - 1
    }

    /// Carries the last chord on at its tempo until `time`, or until the next chord is due.
    pub fn glide(&self, music: &[Music], time: Seconds) -> (Seconds, Quarters) {
        let (own, last) = (&music[self.lane.score], self.chords[self.chords.len() - 1]);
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

    /// `latest` is when the next pass begins, or the sound ends.
    fn finished(&self, music: &[Music], latest: Seconds) -> Option<Pass> {
        let own = &music[self.lane.score];
        let (score, chords) = (&own.score, &own.chords[self.first..=self.last()]);
        let (first, last) = (self.chords[0], self.chords[self.chords.len() - 1]);
        let is_passed_over = |index: usize| {
            self.chords.get(index + 1).is_some_and(|next| next.time == self.chords[index].time)
        };
        let main = (0..chords.len())
            .filter(|&index| index == 0 || !is_passed_over(index) && !chords[index].is_grace);
        let points = main.map(|index| (self.chords[index].time, chords[index].position));
        let ending = self.glide(music, latest).0.max(last.time + FRAME * 0.5);
        let map = TimeMap::through(points.chain([(ending, own.ends[self.last()])]))?;
        let notes =
            chords.iter().zip(&self.chords).enumerate().flat_map(|(index, (chord, said))| {
                let timing =
                    if is_passed_over(index) { Timing::Interpolated } else { Timing::Heard };
                let map = &map;
                chord.notes.iter().map(move |&note| {
                    let end = map
                        .time_at(score.notes[note].end())
                        .min(ending)
                        .max(said.time + FRAME * 0.5);
                    PlacedNote::unchecked(note, said.time, end, timing)
                })
            });
        let bars = score.bars[score.bars_in(map.positions())].iter().map(|bar| {
            let begun =
                chords.partition_point(|chord| chord.position <= bar.start + Score::SAME_POSITION);
            self.chords[begun.saturating_sub(1)].confidence
        });
        let bar_confidence: Vec<f32> = bars.collect();
        let cents = self.chords.iter().map(|said| said.cents).sum::<f32>() / chords.len() as f32;
        Some(Pass {
            score: self.lane.score,
            notes: notes.collect(),
            confidence: of_pass(&bar_confidence),
            bar_confidence,
            run: 0,
            time_through: None,
            pitch: Pitch {
                cents: 100.0 * self.lane.shift as f32 + cents,
                // The tuning is not yet known when the first chord is.
                drift_cents: last.cents - self.chords[chords.len() / 8].cents,
            },
            pace: (score.marked_duration(map.positions()) / (ending - first.time)) as f32,
            alternatives: Vec::new(),
            flaws: Vec::new(),
            unwritten: Vec::new(),
            match_scores: BTreeMap::new(),
            map,
        })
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
