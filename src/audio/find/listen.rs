//! Whether two files' sound bears out that they are one recording.

use super::group::Track;
use crate::audio::{Reader, Source};
use crate::error::Result;
use crate::time::Samples;

/// Excerpts spread over a file, and the seconds in each.
const EXCERPTS: u64 = 6;
const EXCERPT_SECONDS: u64 = 4;
/// Level is measured every 10 ms.
const STEPS_PER_SECOND: u32 = 100;
/// Sound crosses a hall of 20 m in this many steps.
const MAX_LAG_STEPS: usize = 6;
/// Rises in level must correlate this well, and by this many standard errors.
const LEAST_CORRELATION: f64 = 0.3;
const LEAST_SIGNIFICANCE: f64 = 5.0;
/// Waveforms that correlate this well are one signal, not two microphones.
const COPY_CORRELATION: f64 = 0.995;
/// One sample in so many is kept for that comparison.
const COPY_STRIDE: usize = 61;
/// A power of −90 dB: an input with nothing plugged in.
const SILENCE: f64 = 1e-9;

/// Frames read on each side of a join.
const JOIN_FRAMES: usize = 4096;
/// Samples from which the next is predicted.
const ORDER: usize = 16;
/// Prediction errors across a join with this many times the usual power are a click.
const CLICK: f64 = 10.0;
/// If a cut would raise the errors' power less than this, the lack of a click proves nothing.
const TELLING: f64 = 100.0;

pub enum Likeness {
    /// Two microphones on one performance.
    Together,
    Copy,
    Silent,
    Apart,
}

/// A little of a file, enough to compare it with others.
pub struct Excerpts {
    /// How much the level rises at each step.
    rises: Vec<f64>,
    samples: Vec<f64>,
}

impl Excerpts {
    /// Files that are to be compared must be given the same `frames`.
    pub fn read(track: &Track, frames: u64) -> Result<Self> {
        let mut reader = Reader::open(&Source::file(&track.path))?;
        let length = (frames / EXCERPTS).min(EXCERPT_SECONDS * u64::from(reader.rate()));
        let step = (reader.rate() / STEPS_PER_SECOND) as usize;
        let (mut powers, mut samples) = (Vec::new(), Vec::new());
        for index in 0..EXCERPTS {
            let start = frames * (2 * index + 1) / (2 * EXCERPTS);
            let sound = mono(&mut reader, start.saturating_sub(length / 2), length as usize)?;
            samples.extend(sound.iter().step_by(COPY_STRIDE));
            // Differences weigh attacks above the standing waves, which differ from place to place.
            let slope: Vec<_> = sound.windows(2).map(|pair| pair[1] - pair[0]).collect();
            powers.push(slope.chunks_exact(step).map(power).collect::<Vec<_>>());
        }
        // Changes far below the file's own level are its noise.
        let all = powers.concat();
        let floor = 0.01 * all.iter().sum::<f64>() / all.len() as f64 + f64::MIN_POSITIVE;
        let rise = |steps: &[f64]| {
            ((steps[2] + steps[3] + floor) / (steps[0] + steps[1] + floor)).ln().max(0.0)
        };
        let rises = powers.iter().flat_map(|powers| powers.windows(4).map(rise)).collect();
        Ok(Self { rises, samples })
    }

    pub fn is_silent(&self) -> bool {
        self.samples.is_empty() || power(&self.samples) < SILENCE
    }

    pub fn likeness(&self, other: &Self) -> Likeness {
        if self.is_silent() || other.is_silent() {
            return Likeness::Silent;
        }
        if correlation(&self.samples, &other.samples).abs() > COPY_CORRELATION {
            return Likeness::Copy;
        }
        let (one, other) = (&self.rises, &other.rises);
        let needed = LEAST_CORRELATION.max(LEAST_SIGNIFICANCE / (one.len() as f64 / 2.0).sqrt());
        let agrees =
            |lag| correlation(&one[lag..], other).max(correlation(one, &other[lag..])) > needed;
        if (0..one.len().min(MAX_LAG_STEPS + 1)).any(agrees) {
            Likeness::Together
        } else {
            Likeness::Apart
        }
    }
}

#[derive(PartialEq)]
pub enum Join {
    /// The waveform carries on as only the same recording could.
    Seamless,
    /// Silence or noise, in which a cut would not show.
    Unclear,
    Broken,
}

/// Predicts the start of `next` from the end of `one`.
pub fn join(one: &Track, next: &Track) -> Result<Join> {
    let parts = Source { segments: vec![vec![one.path.clone()], vec![next.path.clone()]] };
    let Some(start) = one.frames().checked_sub(JOIN_FRAMES as u64) else {
        return Ok(Join::Unclear);
    };
    let sound = mono(&mut Reader::open(&parts)?, start, 2 * JOIN_FRAMES)?;
    let (before, after) = sound.split_at(JOIN_FRAMES);
    let filter = error_filter(before);
    let error =
        |window: &[f64]| window.iter().rev().zip(&filter).map(|(x, weight)| x * weight).sum();
    let errors = |sound: &[f64]| sound.windows(ORDER + 1).map(error).collect::<Vec<f64>>();
    // Close to the join, so that an attack there is not taken for a click.
    let near = 8 * ORDER;
    let usual = power(&errors(&before[JOIN_FRAMES - near..])).max(power(&errors(&after[..near])));
    let across = power(&errors(&sound[JOIN_FRAMES - ORDER..JOIN_FRAMES + ORDER]));
    if across > CLICK * usual + f64::MIN_POSITIVE {
        return Ok(Join::Broken);
    }
    // What a cut looks like in this sound: the same end against other starts, nearly at its best.
    let cut =
        |start: &[f64]| power(&errors(&[&before[JOIN_FRAMES - ORDER..], &start[..ORDER]].concat()));
    let mut cuts: Vec<_> = after[near..].chunks_exact(2 * ORDER - 1).map(cut).collect();
    cuts.sort_by(f64::total_cmp);
    let telling = cuts[cuts.len() / 2] > TELLING * across && cuts[0] > across;
    // Two fades meet smoothly too.
    let loud =
        power(&sound[JOIN_FRAMES - near..JOIN_FRAMES + near]) > 0.1 * power(&sound) + SILENCE;
    Ok(if telling && loud { Join::Seamless } else { Join::Unclear })
}

/// The prediction-error filter, by Burg's method (Makhoul, 1977).
fn error_filter(sound: &[f64]) -> Vec<f64> {
    let (mut forward, mut backward) = (sound.to_vec(), sound.to_vec());
    let mut filter = vec![1.0];
    for _ in 0..ORDER {
        forward.remove(0);
        backward.pop();
        let energy = dot(&forward, &forward) + dot(&backward, &backward) + f64::MIN_POSITIVE;
        let reflection = -2.0 * dot(&forward, &backward) / energy;
        for (f, b) in forward.iter_mut().zip(&mut backward) {
            (*f, *b) = (*f + reflection * *b, *b + reflection * *f);
        }
        filter.push(0.0);
        filter = filter.iter().zip(filter.iter().rev()).map(|(a, b)| a + reflection * b).collect();
    }
    filter
}

/// The loudest channel, since a sum could cancel; silence past the end.
fn mono(reader: &mut Reader, start: u64, frames: usize) -> Result<Vec<f64>> {
    let channels = reader.channels();
    let mut block = vec![0.0; frames * channels];
    reader.seek(Samples(start))?;
    reader.read(&mut block)?;
    let channel = |index| block.iter().skip(index).step_by(channels).map(|&x| f64::from(x));
    let all = (0..channels).map(|index| channel(index).collect::<Vec<_>>());
    Ok(all.max_by(|one, other| power(one).total_cmp(&power(other))).unwrap_or_default())
}

fn dot(one: &[f64], other: &[f64]) -> f64 {
    one.iter().zip(other).map(|(a, b)| a * b).sum()
}

fn power(samples: &[f64]) -> f64 {
    dot(samples, samples) / samples.len() as f64
}

/// Pearson's, over the length of the shorter.
fn correlation(one: &[f64], other: &[f64]) -> f64 {
    let count = one.len().min(other.len());
    let [one, other] = [&one[..count], &other[..count]].map(|values| {
        let mean = values.iter().sum::<f64>() / count as f64;
        values.iter().map(|value| value - mean).collect::<Vec<_>>()
    });
    dot(&one, &other) / (dot(&one, &one) * dot(&other, &other) + f64::MIN_POSITIVE).sqrt()
}
