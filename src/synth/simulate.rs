//! A simulated player, whose every onset and slip is known.

use std::f64::consts::TAU;
use std::ops::Range;

use super::notes::{TimedNote, present_notes};
use crate::score::Score;
use crate::time::{Quarters, Seconds, TimeMap};

/// The stretch over which the tempo is steady.
const TEMPO_STEP: Quarters = Quarters(0.5);
/// The periods in quarters and the shares of the tempo's sway with phrases, bars and beats.
const SWAYS: [(f64, f64); 3] = [(23.0, 0.6), (7.3, 0.3), (2.9, 0.1)];
/// How far a note strays from its chord's time, for each unit of rubato.
const UNEVENNESS: Seconds = Seconds(0.08);

/// A way to play a pass. The default is exact, at the marked tempo, after half a second of silence.
#[derive(Debug, Clone, PartialEq)]
pub struct PlayingStyle {
    /// When the span begins.
    pub start: Seconds,
    /// The mean tempo over the marked one.
    pub pace: f64,
    /// How far the tempo sways, as a share of it: 0.1 is tasteful. Timing and touch vary with it.
    pub rubato: f64,
    /// The tuning and transposition together.
    pub cents: f32,
    pub slips: Vec<Mistake>,
    pub seed: u64,
}

impl Default for PlayingStyle {
    fn default() -> Self {
        Self { start: Seconds(0.5), pace: 1.0, rubato: 0.0, cents: 0.0, slips: vec![], seed: 0 }
    }
}

/// A written note that is not played as written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mistake {
    /// Index into the score's notes.
    pub note: usize,
    /// The pitch played instead; none if the note is missed.
    pub played: Option<u8>,
}

/// One pass. For a take of several, start each after the last one's `map` and join their `notes`.
#[derive(Debug, Clone, PartialEq)]
pub struct SimulatedPass {
    /// The notes that sound.
    pub notes: Vec<TimedNote>,
    /// Each written note's index in the score, and its onset or when it was due.
    pub truth: Vec<(usize, Seconds)>,
    pub map: TimeMap,
}

/// Plays `span` of `score`, without its absent parts. The same seed gives the same playing.
pub fn perform(score: &Score, span: Range<Quarters>, playing: &PlayingStyle) -> SimulatedPass {
    let mut random = fastrand::Rng::with_seed(playing.seed);
    let phases = SWAYS.map(|_| random.f64() * TAU);
    let sway = |position: Quarters| -> f64 {
        let waves = SWAYS.iter().zip(phases);
        waves
            .map(|((period, share), phase)| share * (TAU * position.0 / period + phase).sin())
            .sum()
    };

    let (mut time, mut position) = (playing.start, span.start);
    let mut points = vec![(time, position)];
    let end = span.end.max(span.start + Score::SAME_POSITION);
    while position < end {
        let next = (position + TEMPO_STEP).min(end);
        let pace = playing.pace * (playing.rubato * sway(position)).exp();
        time += score.marked_duration(position..next) * pace.recip();
        position = next;
        points.push((time, position));
    }
    let map = TimeMap::through(points).expect("the pace is positive");

    let (mut notes, mut truth) = (Vec::new(), Vec::new());
    for index in present_notes(score, span) {
        let written = &score.notes[index];
        let mut note = TimedNote::placed(written, score, &map);
        note.start += UNEVENNESS * (playing.rubato * (2.0 * random.f64() - 1.0));
        note.end = note.end.min(time).max(note.start);
        // Players grow louder as they press on.
        let touch = 1.0 + playing.rubato * (sway(written.start) + 2.0 * random.f64() - 1.0);
        note.velocity = (f64::from(note.velocity) * touch).clamp(1.0, 127.0) as u8;
        truth.push((index, note.start));
        let slip = playing.slips.iter().find(|slip| slip.note == index);
        if let Some(pitch) = slip.map_or(Some(written.pitch), |slip| slip.played) {
            notes.push(TimedNote { pitch: f32::from(pitch) + playing.cents / 100.0, ..note });
        }
    }
    SimulatedPass { notes, truth, map }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::clicks_along;

    fn scale() -> Score {
        Score::sketch((0..16).map(|step| (f64::from(step), 1.0, 60 + step)))
    }

    #[test]
    fn plays_the_span_at_its_pace_with_its_slips() {
        let slips = vec![Mistake { note: 5, played: None }, Mistake { note: 6, played: Some(50) }];
        let playing = PlayingStyle { pace: 0.5, slips, ..PlayingStyle::default() };
        let played = perform(&scale(), Quarters(4.0)..Quarters(8.0), &playing);
        let sounded: Vec<_> = played.notes.iter().map(|note| (note.start.0, note.pitch)).collect();
        assert_eq!(sounded, [(0.5, 64.0), (2.5, 50.0), (3.5, 67.0)]);
        assert_eq!(played.truth[1], (5, Seconds(1.5)));
    }

    #[test]
    fn clicks_follow_a_performances_rubato() {
        let (score, playing) = (scale(), PlayingStyle { rubato: 0.2, ..PlayingStyle::default() });
        let played = perform(&score, Quarters(0.0)..score.end(), &playing);
        let (notes, clicks) = (&played.notes, clicks_along(&score, &played.map));
        assert_eq!((notes.len(), clicks.len()), (16, 16));
        assert!(notes.iter().any(|note| ((note.end - note.start).0 - 0.5).abs() > 0.04));
        for ((note, click), truth) in notes.iter().zip(&clicks).zip(&played.truth) {
            assert_eq!(note.start, truth.1);
            assert!(click.start.distance(truth.1).0 < 0.02);
        }
        assert!(clicks[4].pitch > clicks[5].pitch);
    }
}
