//! Finding the closest microphones of a take. A hall pair only blurs the notes that a spot
//! microphone tells, so such channels are turned down for listening.

use super::evidence::Odds;
use super::hear;
use super::mono::{Polarity, RateChange};
use super::spectra::FRAME_SAMPLES;
use crate::audio::Reader;
use crate::error::Result;
use crate::time::Samples;

/// The excerpts that are tried, spread over the take, and the limits on the seconds of each. Within
/// these, trying costs no more than listening to the take.
const EXCERPTS: u64 = 3;
const SECONDS: [u64; 2] = [2, 5];
/// A channel is distant if the notes are this much clearer without it.
const CLEARER: f32 = 1.01;
/// The gain of a distant channel, which may yet be near a player who rests in the excerpts.
const DISTANT_GAIN: f32 = 0.2;

/// A gain for each channel of `reader`, which is left at its start. A stereo pair is one microphone.
pub fn gains(reader: &mut Reader) -> Result<Vec<f32>> {
    let (channels, rate) = (reader.channels(), reader.rate());
    if channels <= 2 {
        return Ok(vec![1.0; channels]);
    }
    let Samples(length) = reader.length();
    let [shortest, longest] = SECONDS.map(|seconds| seconds * u64::from(rate));
    let frames = (length / EXCERPTS / (channels as u64 + 1)).clamp(shortest, longest);
    // Without each channel, and then with all.
    let mut clarities = vec![0.0; channels + 1];
    for excerpt in 1..=EXCERPTS {
        reader.seek(Samples(length.saturating_sub(frames) * excerpt / (EXCERPTS + 1)))?;
        let mut block = vec![0.0; frames as usize * channels];
        let read = reader.read(&mut block)?;
        for (left_out, sum) in clarities.iter_mut().enumerate() {
            let gains = (0..channels).map(|channel| f32::from(channel != left_out)).collect();
            *sum += clarity(&block[..read * channels], rate, gains)?;
        }
    }
    reader.seek(Samples(0))?;
    let gain =
        |without: &f32| if *without > CLEARER * clarities[channels] { DISTANT_GAIN } else { 1.0 };
    Ok(clarities[..channels].iter().map(gain).collect())
}

/// A rough count of the onsets that are heard for sure in a mix of `block`.
fn clarity(block: &[f32], rate: u32, gains: Vec<f32>) -> Result<f32> {
    let (mut mixed, mut sound) = (Vec::new(), Vec::new());
    Polarity::with_gains(gains).mix(block, &mut mixed);
    RateChange::quick(rate)?.push(&mixed, &mut sound);
    let (frames, mut sum) = (sound.len() / FRAME_SAMPLES, 0.0);
    hear(&mut [sound].into_iter(), frames, &mut |frame| {
        let odds = frame.onsets.as_flattened().iter();
        sum += odds.map(|odds| Odds::chances()[usize::from(*odds)].powi(3)).sum::<f32>();
    });
    Ok(sum)
}
