//! The difference in tuning between two performances of the same music.

use std::ops::Range;

use super::PowerSpectrum;
use super::stats::{dot, mean};

/// The length of a window in seconds, which tells the partials of a low chord apart.
const WINDOW_SECONDS: f64 = 0.25;
/// The frequencies that are compared, in hertz. Below them a bin is wider than a quarter tone.
const BAND: Range<f64> = 150.0..3500.0;
/// The largest difference that is found, in cents. It is more than a tone, so that music in
/// another key is not taken for music that is a little out of tune.
const REACH: usize = 250;
/// The cents on either side of a partial that it must stand out of.
const SURROUND: usize = 60;
/// The correlation below which two spectra do not hold the same notes.
const LEAST_LIKENESS: f64 = 0.4;

/// The cents by which `other` is sharper than `one`, if their partials match at any such shift.
/// Each is given as its channels.
pub fn cents_apart(one: &[Vec<f32>], other: &[Vec<f32>], rate: u32) -> Option<f64> {
    let [one, other] = [one, other].map(|channels| partials(channels, rate));
    let inner = one.get(REACH..one.len().checked_sub(REACH)?)?;
    let likeness = |part: &[f64]| dot(inner, part) / (dot(inner, inner) * dot(part, part)).sqrt();
    let likenesses = Vec::from_iter(other.windows(inner.len().max(1)).map(likeness));
    let peaks = likenesses
        .windows(3)
        .zip(1..)
        .filter(|(at, _)| at[1] >= LEAST_LIKENESS && at[1] > at[0] && at[1] >= at[2]);
    let (at, shift) = peaks.max_by(|a, b| a.0[1].total_cmp(&b.0[1]))?;
    // The top of the parabola through the three.
    let between = 0.5 * (at[0] - at[2]) / (at[0] - 2.0 * at[1] + at[2]);
    Some(f64::from(shift) + between - REACH as f64)
}

/// How far the mean spectrum stands out of its surroundings, at each cent of the band.
fn partials(channels: &[Vec<f32>], rate: u32) -> Vec<f64> {
    let length = ((WINDOW_SECONDS * f64::from(rate)) as usize).next_power_of_two();
    let (mut spectrum, mut power) = (PowerSpectrum::new(length), vec![0.0; length / 2]);
    for channel in channels {
        let padded = [&vec![0.0; length / 2], &channel[..], &vec![0.0; length / 2]].concat();
        for centre in (length / 2..=length / 2 + channel.len()).step_by(length / 4) {
            for (sum, bin) in power.iter_mut().zip(spectrum.around(&padded, centre)) {
                *sum += f64::from(*bin);
            }
        }
    }
    let cents = 0..(1200.0 * (BAND.end / BAND.start).log2()) as u32;
    let magnitudes = Vec::from_iter(cents.map_while(|cents| {
        let bin = BAND.start * (f64::from(cents) / 1200.0).exp2() * length as f64 / f64::from(rate);
        // The fourth root lets the weak high partials, which tell most, count too.
        let [a, b, c, d] = power.get(bin as usize - 1..)?.first_chunk()?.map(|it| it.powf(0.25));
        // A Catmull-Rom curve, since straight lines would pull each peak to a bin.
        let t = bin.fract();
        let bend = 2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a);
        Some(b + 0.5 * t * (c - a + t * bend))
    }));
    let height = |around: &[f64]| around[SURROUND] - mean(around.iter().copied());
    magnitudes.windows(2 * SURROUND + 1).map(height).collect()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn chord(cents: f64, seed: u64) -> [Vec<f32>; 1] {
        let mut random = fastrand::Rng::with_seed(seed);
        let partials = [196.0, 247.0, 294.0].into_iter().flat_map(|root| {
            (1..6).map(move |nth| root * f64::from(nth) * (cents / 1200.0).exp2())
        });
        let partials = Vec::from_iter(partials.map(|hertz| (hertz, 0.3 + random.f64())));
        let sample = |frame: u32| {
            let time = f64::from(frame) / 16_000.0;
            partials.iter().map(|(hertz, gain)| gain * (TAU * hertz * time).sin()).sum::<f64>()
        };
        [(0..24_000).map(|frame| sample(frame) as f32).collect()]
    }

    #[test]
    fn the_shift_is_found_whatever_the_balance_and_none_in_noise_or_silence() {
        for cents in [-200.0, -31.0, 0.0, 2.5, 7.0, 100.0] {
            let found = cents_apart(&chord(0.0, 1), &chord(cents, 2), 16_000).unwrap();
            // Some partials of the chord lie 14 cents apart, and their balance differs.
            assert!((found - cents).abs() < 1.0, "{found} for {cents}");
        }
        let mut random = fastrand::Rng::with_seed(3);
        let noise = [Vec::from_iter((0..24_000).map(|_| random.f32() - 0.5))];
        assert_eq!(cents_apart(&chord(0.0, 1), &noise, 16_000), None);
        assert_eq!(cents_apart(&chord(0.0, 1), &[vec![0.0; 100]], 16_000), None);
    }
}
