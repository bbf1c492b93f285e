//! Niedermayer, "Towards audio to score alignment in the symbolic domain" (2009), sections 3 and 4.

use std::ops::RangeInclusive;

use super::tones::{FRAMING, KEYS, Tones};
use crate::align::methods::parts::{
    Distance, Euclidean, Features, Pairwise, PathSearch, States, Strategy, TimedScore, WarpStep,
    standardize,
};
use crate::align::methods::{Allowed, CostModel, Kind, Method, MethodInput, Setting};
use crate::dsp::sum_of_pairs;
use crate::error::Result;
use crate::progress::Progress;

/// A frame whose strongest activation is less than this share of a loud frame's is not scaled up.
const QUIET: f32 = 0.03;

pub const KIND: Kind = Kind {
    name: "nmf",
    about: "Niedermayer 2009: pitch activations from a dictionary of tones, and two-stage DTW",
    settings: &[
        Setting::choice("feature", &["activations", "chroma"])
            .about("the paper's feature, or its baseline"),
        TONES,
        ALPHA,
        BETA,
        LOWEST,
        DIAGONAL,
        Setting::new("radius", "250", Allowed::Whole(16, 2000))
            .about("frames of 12 ms around the first stage's path that the second searches"),
    ],
    compare: Some(compare),
};

pub const TONES: Setting = Setting::new("tones", "", Allowed::File)
    .about("a dictionary from `attacca learn-tones`, in place of the built-in instruments'");
pub const ALPHA: Setting =
    Setting::new("alpha", "1.2", Allowed::Number(0.0, 10.0)).about("the weight of a missing note");
pub const BETA: Setting =
    Setting::new("beta", "2", Allowed::Number(0.0, 10.0)).about("the weight of a spurious note");
pub const LOWEST: Setting = Setting::new("lowest", "48", Allowed::Whole(0, 127))
    .about("a missing note below this MIDI pitch costs nothing; 48 is the paper's C3");
pub const DIAGONAL: Setting = Setting::new("diagonal", "1.4", Allowed::Number(0.0, 3.0))
    .about("the weight of a diagonal step, where a straight one has 1");

fn compare(method: &Method, input: &MethodInput, progress: &Progress) -> Result<CostModel> {
    let states = States::of(&input.timed_score.notes);
    let (columns, sequence) = states.in_frames(FRAMING.hop_seconds());
    // The first stage's frames don't overlap, so they are every eighth of the second's.
    let (by, radius) = (FRAMING.window / FRAMING.hop, method.number("radius") as usize);
    let search = search(method, Strategy::TwoStage { by, radius });
    if method.text("feature") == "chroma" {
        let (heard, take) = input.sound.chroma(FRAMING, progress)?;
        let written = Features::from_each(12, &states.combinations, |voices, classes| {
            voices.iter().for_each(|(pitch, _)| classes[usize::from(pitch % 12)] += 1.0);
            standardize(classes);
        });
        let costs = Pairwise::sharing(heard, written, sequence, Euclidean);
        return Ok(CostModel::new(costs, take, columns, search));
    }
    let (tones, pitches) = dictionary(method, Some(input.timed_score), &progress.step(0.0..0.1))?;
    let (mut heard, take) =
        tones.activations(pitches.clone(), input.sound, &progress.step(0.1..1.0))?;
    level(&mut heard);
    let written = piano_roll(&states, &pitches, method.number(LOWEST.key) as u8);
    let costs = Pairwise::sharing(heard, written, sequence, Asymmetric::of(method));
    Ok(CostModel::new(costs, take, columns, search))
}

/// The search with the steps of equation 6.
pub fn search(method: &Method, strategy: Strategy) -> PathSearch {
    PathSearch { steps: WarpStep::single(method.number(DIAGONAL.key), 0.0), strategy }
}

/// The user's tones or else those of the score's instruments, and the range of the score. With no
/// score, it is a piano.
pub fn dictionary(
    method: &Method,
    score: Option<&TimedScore>,
    progress: &Progress,
) -> Result<(Tones, RangeInclusive<u8>)> {
    let mut voices: Vec<(u8, u8)> = match score {
        Some(score) => score.notes.iter().map(|note| (note.pitch as u8, note.program)).collect(),
        None => KEYS.map(|pitch| (pitch, 0)).collect(),
    };
    voices.sort_unstable();
    voices.dedup();
    let tones = match method.file(TONES.key) {
        Some(path) => Tones::load(path)?,
        None => Tones::synthesized(&voices, None, progress)?,
    };
    Ok((tones, voices[0].0..=voices[voices.len() - 1].0))
}

/// Makes each frame's strongest activation 1, as a written note is, unless the frame is quiet.
pub fn level(activations: &mut Features) {
    let strongest = |row: &[f32]| row.iter().fold(f32::MIN_POSITIVE, |most, own| most.max(*own));
    let mut levels: Vec<f32> = activations.rows().map(strongest).collect();
    let loud = levels.len() * 9 / 10;
    let floor = QUIET * *levels.select_nth_unstable_by(loud, f32::total_cmp).1;
    for row in activations.rows_mut() {
        let level = strongest(row).max(floor);
        row.iter_mut().for_each(|own| *own /= level);
    }
}

/// For each combination, 1 at each pitch that sounds, or -1 if it is below `lowest`.
pub fn piano_roll(states: &States, pitches: &RangeInclusive<u8>, lowest: u8) -> Features {
    Features::from_each(pitches.len(), &states.combinations, |voices, out| {
        for &(pitch, _) in voices {
            out[usize::from(pitch - pitches.start())] = if pitch < lowest { -1.0 } else { 1.0 };
        }
    })
}

/// The root of equations 4 and 5. A negative written value is a note that may be missing for free.
pub struct Asymmetric {
    missing: f32,
    spurious: f32,
}

impl Asymmetric {
    pub fn of(method: &Method) -> Self {
        Self { missing: method.number(ALPHA.key) as f32, spurious: method.number(BETA.key) as f32 }
    }
}

impl Distance for Asymmetric {
    #[inline(always)]
    fn between(&self, take: &[f32], score: &[f32]) -> f32 {
        let diff = |played: f32, written: f32| {
            let (missing, spurious) = (written.max(0.0) * self.missing, played * self.spurious);
            let present = if written == 0.0 { spurious } else { (written.abs() - played).abs() };
            if played == 0.0 { missing } else { present }
        };
        sum_of_pairs(take, score, diff).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::synth::TimedNote;
    use crate::time::Seconds;

    #[test]
    fn missing_spurious_and_weak_notes_cost_differently_and_low_ones_may_be_missing() {
        let method = Method::named("nmf").unwrap();
        let note = |pitch| TimedNote {
            start: Seconds(1.0),
            end: Seconds(2.0),
            pitch,
            velocity: 80,
            program: 0,
        };
        let states = States::of(&[46.0, 47.0, 48.0, 50.0].map(note));
        let written = piano_roll(&states, &(46..=53), method.number("lowest") as u8);
        // Pitch 46 is weak, 47 missing and low, 48 missing, 49 spurious, and 50 weak.
        let played = [0.5, 0.0, 0.0, 0.25, 0.2, 0.0, 0.0, 0.0];
        let distance = Asymmetric::of(&method).between(&played, written.padded(1));
        assert!((distance * distance - (0.5 + 0.0 + 1.2 + 0.25 * 2.0 + 0.8)).abs() < 1e-5);
    }
}
