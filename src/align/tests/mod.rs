//! The aligner from sound to passes, on rendered playing whose truth is known.

mod corrections;
mod loose;
mod optional;
mod passes;
mod sound;
mod whole;

use std::ops::Range;
use std::sync::{Arc, LazyLock};

use super::*;
use crate::audio::{SampleFormat, Source, Spec, Writer};
use crate::synth::{Hall, PlayingStyle, SimulatedPass, perform, render};
use crate::take::{FlawKind, Placement, SURE_SLIP, Status, Timing};
use crate::time::{Quarters, Seconds};

pub const RATE: u32 = 22_050;

/// A tune in quavers over a bass in minims, different for each seed.
pub fn piece(seed: u64, bars: usize) -> Arc<Score> {
    const SCALE: [u8; 12] = [64, 65, 67, 69, 71, 72, 74, 76, 77, 79, 81, 83];
    let mut random = fastrand::Rng::with_seed(seed);
    let mut notes = Vec::new();
    for step in 0..8 * bars {
        let start = step as f64 / 2.0;
        if step % 4 == 0 {
            notes.push((start, 2.0, SCALE[random.usize(..8)] - 24));
        }
        if step % 4 == 0 || random.f32() < 0.8 {
            notes.push((start, 0.5, SCALE[random.usize(..12)]));
        }
    }
    Arc::new(Score::sketch(notes))
}

/// Plays `bars`, counted from 0, with some rubato.
pub fn play(score: &Score, bars: Range<usize>, playing: PlayingStyle) -> SimulatedPass {
    let span = Quarters(4.0 * bars.start as f64)..Quarters(4.0 * bars.end as f64);
    perform(score, span, &PlayingStyle { rubato: 0.1, ..playing })
}

pub fn at(start: Seconds) -> PlayingStyle {
    PlayingStyle { start, ..PlayingStyle::default() }
}

pub fn sound_of(passes: &[&SimulatedPass]) -> Vec<f32> {
    let notes: Vec<_> = passes.iter().flat_map(|pass| pass.notes.clone()).collect();
    let hall = Hall { reverberation: Seconds(1.2), ..Hall::default() };
    let mut random = fastrand::Rng::with_seed(1);
    let wet = hall.apply(&render(&notes, RATE), RATE);
    wet.iter().map(|frame| frame[0] + 1e-3 * (random.f32() - 0.5)).collect()
}

fn hear_channels(interleaved: &[f32], channels: usize) -> Evidence {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("take.wav");
    let spec = Spec { rate: RATE, channels, format: SampleFormat::Float };
    let mut writer = Writer::create(&path, spec, SampleFormat::Float).unwrap();
    writer.write(interleaved).unwrap();
    writer.finish().unwrap();
    listen(&Source::file(path), &Progress::default()).unwrap()
}

pub fn hear(passes: &[&SimulatedPass]) -> Evidence {
    hear_channels(&sound_of(passes), 1)
}

fn guided(evidence: &Evidence, score: &Arc<Score>, corrections: &Corrections) -> Alignment {
    align(evidence, std::slice::from_ref(score), corrections, &Progress::default()).unwrap()
}

fn passes(evidence: &Evidence, score: &Arc<Score>) -> Vec<Pass> {
    guided(evidence, score, &Corrections::default()).passes
}

/// Holds if `pass` has the notes of `played` and no others, nearly all within 30 ms.
#[track_caller]
fn assert_follows(pass: &Pass, played: &SimulatedPass) {
    let error = |&(note, time): &(usize, Seconds)| {
        let placed = pass.notes.iter().find(|placed| placed.note == note);
        placed.map_or(f64::INFINITY, |placed| placed.onset.distance(time).0)
    };
    let close = played.truth.iter().filter(|truth| error(truth) < 0.03).count();
    assert!(close * 100 >= played.truth.len() * 93, "{close} of {}", played.truth.len());
    assert!(pass.notes.len() <= played.truth.len() + 2, "{} notes", pass.notes.len());
}

/// Sixteen bars played through, which crosses the ends of the batches that sound is heard in.
static WHOLE: LazyLock<(Arc<Score>, SimulatedPass, Evidence)> = LazyLock::new(|| {
    let score = piece(1, 16);
    let played = play(&score, 0..16, PlayingStyle { pace: 0.8, ..at(Seconds(2.0)) });
    let evidence = hear(&[&played]);
    (score, played, evidence)
});
