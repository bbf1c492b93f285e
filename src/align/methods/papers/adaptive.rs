//! Joder and Schuller, "Off-line refinement of audio-to-score alignment by observation template
//! adaptation" (2013).

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::templates::{Divergence, Mapping, Observed, doubled, with_logarithms};
use super::tones::KEYS;
use crate::align::methods::parts::{
    Cell, Features, Framed, Framing, Pairwise, PathSearch, RATE, Signal, States, Strategy,
    WarpStep, posteriors, viterbi_steps,
};
use crate::align::methods::{Allowed, CostModel, Kind, Method, MethodInput, Setting, region};
use crate::dsp::ConstantQ;
use crate::error::Result;
use crate::progress::Progress;
use crate::synth::TimedNote;
use crate::time::Seconds;

/// Frames of 100 ms, every 20 ms.
const FRAMING: Framing = Framing { window: 1600, hop: 320 };
/// The range of the features, 100 Hz to 3.6 kHz, as bins of that window and as pitches.
const BINS: Range<usize> = 10..361;
const PITCHES: Range<u8> = 44..106;
/// This share of each frame is spread evenly over its bins, so that none is zero.
const FLOOR: f32 = 0.01;
/// A frame counts towards a concurrency if its chance of being it is above this.
const LEAST_CHANCE: f64 = 1e-4;
/// The examples for the generic templates: how many chords, and the length of each.
const EXAMPLES: (usize, Seconds) = (900, Seconds(0.4));
/// Their General MIDI programs: a piano for half, then organ, guitar, strings, voice and winds.
const INSTRUMENTS: [u8; 16] = [0, 0, 0, 0, 0, 0, 0, 0, 19, 24, 40, 52, 56, 68, 71, 73];

pub const KIND: Kind = Kind {
    name: "adaptive",
    about: "Joder and Schuller 2013: note templates that adapt to the take",
    settings: &[
        Setting::choice("feature", &["spectrum", "semigram", "chroma"])
            .about("the power spectrum, constant-Q magnitudes by semitone, or pitch classes"),
        Setting::choice("divergence", &["symmetric", "plain"])
            .about("the form of the Kullback-Leibler divergence"),
        Setting::choice("decoding", &["dtw", "hmm"])
            .about("with the written durations, or by the order of the notes alone"),
        Setting::choice("adaptation", &["em", "viterbi", "none"])
            .about("how the templates are fitted to the take"),
        Setting::new("iterations", "1", Allowed::Whole(1, 10)).about("rounds of adaptation"),
    ],
    compare: Some(compare),
};

#[derive(Clone, Copy, PartialEq)]
enum Feature {
    Spectrum,
    Semigram,
    Chroma,
}

impl Feature {
    fn bins(self) -> usize {
        match self {
            Self::Spectrum => BINS.len(),
            Self::Semigram => PITCHES.len(),
            Self::Chroma => 12,
        }
    }

    /// This feature of a sound. Each frame sums to 1, and comes with its logarithms.
    fn of(self, sound: Signal, progress: &Progress) -> Result<(Features, Framed)> {
        let bins = self.bins();
        let finish = |out: &mut [f32]| {
            let sum = out.iter().sum::<f32>().max(f32::MIN_POSITIVE);
            out[..bins].iter_mut().for_each(|x| *x = *x / sum + FLOOR / bins as f32);
            let sum: f32 = out.iter().sum();
            out.iter_mut().for_each(|x| *x /= sum);
            with_logarithms(out, bins);
        };
        if self == Self::Spectrum {
            let measure = |power: &[f32], out: &mut [f32]| {
                out[..bins].copy_from_slice(&power[BINS]);
                finish(out);
            };
            return sound.spectra(FRAMING, doubled(bins), measure, progress);
        }
        let transform = ConstantQ::new(RATE, PITCHES);
        let measure = |sound: &[f32], out: &mut [f32]| {
            let mut semitones = vec![0.0; PITCHES.len()];
            transform.magnitudes(sound, &mut semitones);
            for (bin, x) in semitones.into_iter().enumerate() {
                out[bin % bins] += if self == Self::Chroma { x * x } else { x };
            }
            finish(out);
        };
        let framing = Framing { window: transform.window(), ..FRAMING };
        sound.frames(framing, doubled(bins), measure, progress)
    }
}

fn compare(method: &Method, input: &MethodInput, progress: &Progress) -> Result<CostModel> {
    let feature = match method.text("feature") {
        "spectrum" => Feature::Spectrum,
        "semigram" => Feature::Semigram,
        _ => Feature::Chroma,
    };
    let divergence = match method.text("divergence") {
        "plain" => Divergence::Plain,
        _ => Divergence::Symmetric,
    };
    let mut mapping = generic(feature, divergence, &progress.step(0.0..0.1))?;
    let (heard, take) = feature.of(input.sound, &progress.step(0.1..0.3))?;
    let (heard, states) = (Arc::new(heard), States::of(&input.timed_score.notes));
    let costs = |mapping: &Mapping, sequence: Vec<usize>| {
        let templates = mapping.templates(&states.combinations);
        Pairwise::sharing(heard.clone(), templates, sequence, divergence)
    };
    let hmm = PathSearch { steps: viterbi_steps(), strategy: Strategy::Global };

    let rounds =
        if method.text("adaptation") == "none" { 0 } else { method.number("iterations") as usize };
    let regions = region::all(input.corrections, take.duration);
    let own = regions.iter().filter(|region| region.allows(input.score));
    let bounds: Vec<_> =
        own.filter_map(|own| own.bounds(&take.rows, &states.axis, input.timed_score)).collect();
    for round in 0..rounds {
        let share = |round: usize| 0.3 + 0.7 * round as f32 / rounds as f32;
        let costs = costs(&mapping, states.sequence.clone());
        let mut observed = Observed::new(&states.combinations, feature.bins());
        let mut observe = |cell: Cell, chance: f64| {
            if chance > LEAST_CHANCE {
                observed.add(states.sequence[cell.column], heard.row(cell.row), chance);
            }
        };
        for bounds in &bounds {
            let likeliest =
                hmm.path(&costs, bounds, &progress.step(share(round)..share(round + 1)))?;
            match method.text("adaptation") {
                "em" => posteriors(&costs, &bounds.corridor, &likeliest, &mut observe),
                _ => likeliest.iter().for_each(|&cell| observe(cell, 1.0)),
            }
        }
        mapping.fit(&observed, divergence);
    }

    let ((columns, sequence), search) = match method.text("decoding") {
        "hmm" => ((states.axis.clone(), states.sequence.clone()), hmm),
        _ => (
            states.in_frames(FRAMING.hop_seconds()),
            PathSearch { steps: WarpStep::single(1.0, 0.0), ..hmm },
        ),
    };
    Ok(CostModel::new(costs(&mapping, sequence), take, columns, search))
}

/// The mapping matrix that best fits the examples, learned once.
fn generic(feature: Feature, divergence: Divergence, progress: &Progress) -> Result<Mapping> {
    static LEARNED: Mutex<Vec<(Feature, Divergence, Mapping)>> = Mutex::new(Vec::new());
    let learned = || LEARNED.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((.., mapping)) =
        learned().iter().find(|own| (own.0, own.1) == (feature, divergence))
    {
        return Ok(mapping.clone());
    }
    let notes = examples();
    let ((heard, played), states) =
        (feature.of(Signal::Notes(&notes, None), progress)?, States::of(&notes));
    let mut observed = Observed::new(&states.combinations, feature.bins());
    for (concurrency, rows) in states.frames_in(&played.rows) {
        rows.for_each(|row| observed.add(concurrency, heard.row(row), 1.0));
    }
    let mut mapping = Mapping::flat(feature.bins());
    mapping.fit(&observed, divergence);
    learned().push((feature, divergence, mapping.clone()));
    Ok(mapping)
}

/// Random chords of up to three notes, a little out of tune, with rests between.
fn examples() -> Vec<TimedNote> {
    let (mut random, (count, length)) = (fastrand::Rng::with_seed(1), EXAMPLES);
    let mut notes = Vec::new();
    for (chord, key) in (0..count).zip(KEYS.cycle()) {
        // Each key has its turn, and the notes with it lie near enough to be as loud.
        let start = length * (chord as f64 * 1.5);
        let program = INSTRUMENTS[random.usize(..INSTRUMENTS.len())];
        let near = key.saturating_sub(16).max(*KEYS.start())..=(key + 16).min(*KEYS.end());
        for nth in 0..random.usize(1..=3) {
            let pitch = f32::from(if nth == 0 { key } else { random.u8(near.clone()) });
            let (pitch, velocity) = (pitch + 0.4 * (random.f32() - 0.5), random.u8(50..100));
            notes.push(TimedNote { start, end: start + length, pitch, velocity, program });
        }
    }
    notes
}
