//! Knowing linear time code (SMPTE 12M) by decoding it, so that no steady tone can pass for it.

use super::peak;

/// The bits that end each frame of 80.
const SYNC_WORD: u16 = 0b0011_1111_1111_1101;
const FRAME_BITS: usize = 80;
/// The seconds between two changes of sign that part a half bit from a whole one. At 30 frames a
/// second a whole bit lasts 417 µs, and at 24 half a bit lasts 260 µs.
const LONGEST_HALF_BIT: f32 = 335e-6;
/// The share of the peak that the signal must pass for its sign to change.
const HYSTERESIS: f32 = 0.25;
/// The stretches a second in which the code is sought. Each holds at least four frames.
const STRETCHES_PER_SECOND: u32 = 5;
/// The share of the highest peak below which a stretch is a pause in the code.
const PAUSE: f32 = 0.05;
/// The stretches that may hold less than two frames: those in which the code starts and stops.
const EDGES: usize = 2;

/// Whether `sound` is time code wherever it is not silent.
pub fn is_in(sound: &[f32], rate: u32) -> bool {
    let least = PAUSE * peak(sound);
    let stretches = sound.chunks_exact((rate / STRETCHES_PER_SECOND) as usize);
    let (mut coded, mut others) = (0, 0);
    for stretch in stretches.filter(|stretch| peak(stretch) > least) {
        *if has_frame(stretch, rate) { &mut coded } else { &mut others } += 1;
        if others > EDGES {
            return false;
        }
    }
    coded > others
}

/// Whether two sync words lie one frame apart. Every bit begins with a change of sign, and a one
/// has another in its middle.
fn has_frame(sound: &[f32], rate: u32) -> bool {
    let (threshold, longest_half) = (HYSTERESIS * peak(sound), LONGEST_HALF_BIT * rate as f32);
    let (mut sign, mut last_change, mut is_half_done) = (1.0, 0.0, false);
    let (mut word, mut since_sync) = (0u16, FRAME_BITS);
    for (index, pair) in sound.windows(2).enumerate() {
        let [before, now] = [pair[0], pair[1]].map(|sample| -sign * sample);
        if now <= threshold {
            continue;
        }
        let change = index as f32 + (threshold - before) / (now - before);
        let is_short = change - last_change < longest_half;
        (sign, last_change, is_half_done) = (-sign, change, is_short && !is_half_done);
        if is_half_done {
            continue;
        }
        (word, since_sync) = (word << 1 | u16::from(is_short), since_sync + 1);
        if word == SYNC_WORD && std::mem::take(&mut since_sync) == FRAME_BITS {
            return true;
        }
    }
    false
}
