//! A short recording day that never happened: five synthetic takes of a minuet.

mod edition;
mod minuet;

use std::ops::RangeInclusive;

pub use minuet::score_file;

use super::{Hall, Mistake, PlayingStyle, SimulatedPass, perform, render};
use crate::score::{Score, ScoreSource};
use crate::time::Seconds;

/// What to call the file that holds [`score_file`].
pub const SCORE_FILE_NAME: &str = "Minuet in G.mid";
pub const RATE: u32 = 44_100;

/// The silence before each pass.
const PAUSE: Seconds = Seconds(1.8);
/// The room's noise: about -72 dB.
const NOISE: f32 = 4e-4;
const RUBATO: f64 = 0.09;

/// A pass's first and last bar, and its slips: for each a bar, and by how many semitones the right
/// hand's second note there is wrong, or none if it is missed.
type PassPlan = (RangeInclusive<usize>, &'static [(usize, Option<i8>)]);

/// The takes' names, paces and passes. Every whole take slips between bars 21 and 23, so a clean
/// comp needs the patch.
const DAY: [(&str, f64, &[PassPlan]); 5] = [
    ("Take 1", 1.0, &[(1..=32, &[(7, Some(1)), (22, Some(-1))])]),
    ("Take 2", 1.04, &[(1..=3, &[(3, Some(1))]), (1..=32, &[(14, Some(1)), (23, Some(1))])]),
    ("Take 3", 0.92, &[(1..=32, &[(5, Some(1)), (21, Some(-1)), (27, None)])]),
    ("Take 4", 1.01, &[(17..=28, &[])]),
    ("Take 5", 1.09, &[(9..=32, &[(22, None), (30, Some(-1))])]),
];

pub struct DemoTake {
    pub name: &'static str,
    pub passes: Vec<SimulatedPass>,
    seed: u64,
}

pub fn score() -> Score {
    Score::from_bytes(&score_file(), SCORE_FILE_NAME).expect("the demo's score is a valid file")
}

/// `score`, which was read from [`score_file`], with the marks of an edition for its notation.
pub fn in_edition(score: &Score) -> Score {
    Score { source: Some(ScoreSource::of(edition::musicxml().as_bytes())), ..score.clone() }
}

/// The takes as played; quick, since nothing is rendered yet.
pub fn takes() -> Vec<DemoTake> {
    let score = score();
    let take = |(seed, (name, pace, plans)): (u64, (&'static str, f64, &[PassPlan]))| {
        let mut start = PAUSE;
        let pass = |(bars, slips): &PassPlan| {
            let slips =
                slips.iter().map(|&(bar, semitones)| slip(&score, bar, semitones)).collect();
            let playing = PlayingStyle { start, pace, rubato: RUBATO, slips, seed, cents: 0.0 };
            let span = score.bars[bars.start() - 1].start..score.bars[bars.end() - 1].end();
            let played = perform(&score, span, &playing);
            start = played.map.times().end + PAUSE * 1.5;
            played
        };
        DemoTake { name, passes: plans.iter().map(pass).collect(), seed }
    };
    (1..).zip(DAY).map(take).collect()
}

fn slip(score: &Score, bar: usize, semitones: Option<i8>) -> Mistake {
    let bar_line = score.bars[bar - 1].start;
    let found = score.notes.iter().position(|note| note.part == 0 && note.start > bar_line);
    let note = found.expect("the right hand plays on after the bar line");
    Mistake { note, played: semitones.map(|by| score.notes[note].pitch.saturating_add_signed(by)) }
}

impl DemoTake {
    /// The sound in the hall at [`RATE`], left and right interleaved.
    pub fn render(&self) -> Vec<f32> {
        let notes: Vec<_> = self.passes.iter().flat_map(|pass| pass.notes.clone()).collect();
        let mut samples = Hall::default().apply(&render(&notes, RATE), RATE).into_flattened();
        let mut random = fastrand::Rng::with_seed(self.seed);
        samples.iter_mut().for_each(|sample| *sample += NOISE * (2.0 * random.f32() - 1.0));
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_hands_fill_all_32_bars() {
        let score = score();
        assert_eq!((score.bars.len(), score.warnings.len()), (32, 0));
        for part in 0..2 {
            let notes = || score.notes.iter().filter(|note| note.part == part);
            assert_eq!(notes().next_back().unwrap().end(), score.end());
            assert!(score.bars.iter().all(|bar| notes().any(|note| note.start == bar.start)));
        }
        assert_eq!(score.find("B"), score.find("17"));
    }

    #[test]
    fn every_bar_has_a_pass_that_is_clean_there_and_on_both_sides() {
        for bar in 1..=32 {
            let is_clean = |(bars, slips): &PassPlan| {
                bars.contains(&bar) && slips.iter().all(|slip| slip.0.abs_diff(bar) > 1)
            };
            assert!(DAY.iter().flat_map(|take| take.2).any(is_clean), "bar {bar}");
        }
    }

    #[test]
    fn the_patch_is_loud_enough_and_does_not_clip() {
        let peak = takes()[3].render().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        assert!((0.15..0.9).contains(&peak), "{peak}");
    }
}
