//! What only the sound can tell about a cut: level, timbre and phase.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use super::candidate::Factor;
use crate::comp::render::stream::TakeStream;
use crate::error::Result;
use crate::take::{TakeId, TakeSnapshot};
use crate::time::{Samples, Seconds};

/// How much is compared on each side of a cut.
const WINDOW: Seconds = Seconds(0.25);
/// Edges of the bands in which timbre is compared, in Hz.
const BAND_EDGES: [f32; 5] = [150.0, 400.0, 1000.0, 2500.0, 6000.0];
/// The power, -80 dB, below which nothing is heard to differ.
pub const SILENT_POWER: f32 = 1e-8;
/// How far a cut moves to bring the two sides into phase: too little to hear in the rhythm.
const PHASE_REACH: Seconds = Seconds(0.003);
/// How far it moves where the two sides are one sound, which then tells the true place.
const SAME_SOUND_REACH: Seconds = Seconds(0.015);
const SAME_SOUND: f32 = 0.995;
/// The correlation below which there is no phase to match.
const RELATED: f32 = 0.2;

pub type StereoFrame = [f32; 2];

/// Reads short excerpts of takes' even mixes, keeping their files open.
#[derive(Default)]
pub struct CutAnalysis {
    streams: HashMap<(TakeId, u32), TakeStream>,
}

/// A time in a take.
pub type Cut<'a> = (&'a TakeSnapshot, Seconds);

impl CutAnalysis {
    /// The most takes whose files are kept open.
    const MOST_TAKES: usize = 8;

    pub fn excerpt(
        &mut self,
        take: &TakeSnapshot,
        rate: u32,
        times: Range<Seconds>,
    ) -> Result<Vec<StereoFrame>> {
        if self.streams.len() > Self::MOST_TAKES {
            self.streams.clear();
        }
        let stream = match self.streams.entry((take.id, rate)) {
            Entry::Occupied(open) => open.into_mut(),
            Entry::Vacant(slot) => slot.insert(TakeStream::even(take, rate)?),
        };
        let mut frames = vec![[0.0; 2]; Samples::at(times.end - times.start, rate).0 as usize];
        stream.read((times.start.0 * f64::from(rate)).round() as i64, frames.as_flattened_mut())?;
        Ok(frames)
    }

    /// How the incoming take differs from the outgoing one, before the cut and after it.
    pub fn compare(&mut self, from: Cut, to: Cut) -> Result<[Factor; 3]> {
        let mut sides = |(take, time): Cut| -> Result<_> {
            let frames = self.excerpt(take, take.rate, time - WINDOW..time + WINDOW)?;
            let (before, after) = frames.split_at(frames.len() / 2);
            Ok([before, after].map(|side| (level_db(side), bands_db(side, take.rate))))
        };
        let (a, b) = (sides(from)?, sides(to)?);
        let louder = [0, 1].map(|side| b[side].0 - a[side].0);
        let colour = |side: usize| {
            let bands = a[side].1.iter().zip(b[side].1);
            bands.map(|(a, b)| (b - a - louder[side]).abs()).sum::<f32>() / a[side].1.len() as f32
        };
        Ok([
            Factor::ReverberationDb(louder[0].into()),
            Factor::LevelDb(louder[1].into()),
            Factor::TimbreDb((0.5 * (colour(0) + colour(1))).into()),
        ])
    }

    /// The sample near `to` at which the incoming take is most in phase with the outgoing one.
    pub fn refine(&mut self, from: Cut, to: Cut) -> Result<Seconds> {
        let (rate, half) = (to.0.rate, Seconds(0.02));
        let frames = |length| Samples::at(length, rate).0 as usize;
        let (reach, centre) = (frames(SAME_SOUND_REACH), Samples::at(to.1, rate).seconds(rate));
        let (half, margin) =
            (Samples::at(half, rate).seconds(rate), Samples(reach as u64).seconds(rate));
        let outgoing = self.excerpt(from.0, rate, from.1 - half..from.1 + half)?;
        let incoming = self.excerpt(to.0, rate, centre - half - margin..centre + half + margin)?;
        let likeness: Vec<f32> = (incoming.windows(outgoing.len().max(1)))
            .map(|window| correlation(outgoing.as_flattened(), window.as_flattened()) as f32)
            .collect();
        let best = |within: usize, least: f32| {
            let lags = (0..likeness.len()).filter(|lag| lag.abs_diff(reach) <= within);
            // Of equally good places, the nearest.
            let merit = |&lag: &usize| f64::from(likeness[lag]) - 1e-9 * lag.abs_diff(reach) as f64;
            lags.max_by(|a, b| merit(a).total_cmp(&merit(b))).filter(|&lag| likeness[lag] >= least)
        };
        let lag = best(reach, SAME_SOUND).or(best(frames(PHASE_REACH), RELATED)).unwrap_or(reach);
        Ok(centre + Seconds((lag as f64 - reach as f64) / f64::from(rate)))
    }
}

/// The correlation of two sounds, from -1 to 1; zero if either is silent.
pub fn correlation(a: &[f32], b: &[f32]) -> f64 {
    let (mut both, mut first, mut second) = (0.0, 0.0, 0.0);
    for (&a, &b) in a.iter().zip(b) {
        let (a, b) = (f64::from(a), f64::from(b));
        (both, first, second) = (both + a * b, first + a * a, second + b * b);
    }
    if first * second > 0.0 { both / (first * second).sqrt() } else { 0.0 }
}

fn decibels(energy: f32, frames: usize) -> f32 {
    10.0 * (energy / (2 * frames.max(1)) as f32 + SILENT_POWER).log10()
}

pub fn level_db(frames: &[StereoFrame]) -> f32 {
    decibels(frames.as_flattened().iter().map(|x| x * x).sum(), frames.len())
}

/// Each band is what one low-pass filter of a chain takes away.
fn bands_db(frames: &[StereoFrame], rate: u32) -> [f32; BAND_EDGES.len()] {
    let pulls = BAND_EDGES.map(|hz| 1.0 - (-std::f32::consts::TAU * hz / rate as f32).exp());
    let mut energies = [0.0; BAND_EDGES.len()];
    for channel in 0..2 {
        let mut lows = [0.0; BAND_EDGES.len()];
        for frame in frames {
            let mut rest = frame[channel];
            for band in (0..BAND_EDGES.len()).rev() {
                lows[band] += pulls[band] * (rest - lows[band]);
                energies[band] += (rest - lows[band]).powi(2);
                rest = lows[band];
            }
        }
    }
    energies.map(|energy| decibels(energy, frames.len()))
}
