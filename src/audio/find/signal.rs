//! Measures of sound that the comparisons of files share.

use crate::audio::Reader;
use crate::dsp::stats::dot;
use crate::error::Result;
use crate::time::Samples;

/// Samples from which the next is predicted.
pub const ORDER: usize = 32;
/// A power of −90 dB: an input with nothing plugged in.
pub const SILENCE: f64 = 1e-9;

pub fn prediction_errors(sound: &[f64], filter: &[f64]) -> Vec<f64> {
    let error =
        |window: &[f64]| window.iter().rev().zip(filter).map(|(x, weight)| x * weight).sum();
    sound.windows(filter.len()).map(error).collect()
}

/// The prediction-error filter, by Burg's method (Makhoul, 1977).
pub fn error_filter(sound: &[f64]) -> Vec<f64> {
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

/// A stretch of the loudest channel, since a sum could cancel. Past the end it is silent.
pub fn mono(reader: &mut Reader, start: u64, frames: usize) -> Result<Vec<f64>> {
    let channels = reader.channels();
    let mut block = vec![0.0; frames * channels];
    reader.seek(Samples(start))?;
    reader.read(&mut block)?;
    let channel = |index| block.iter().skip(index).step_by(channels).map(|&x| f64::from(x));
    let all = (0..channels).map(|index| channel(index).collect::<Vec<_>>());
    Ok(all.max_by(|one, other| power(one).total_cmp(&power(other))).unwrap_or_default())
}

/// The dot product, in separate sums for vector instructions. The last few terms are left out.
pub fn quick_dot(one: &[f32], other: &[f32]) -> f32 {
    let mut sums = [0.0; 16];
    for (one, other) in one.as_chunks::<16>().0.iter().zip(other.as_chunks::<16>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + one[lane] * other[lane]);
    }
    sums.iter().sum()
}

pub fn power(samples: &[f64]) -> f64 {
    dot(samples, samples) / samples.len() as f64
}
