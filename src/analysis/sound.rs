//! A take's loudness and tuning from moment to moment, whatever its score.

use std::ops::Range;

use ebur128::{EbuR128, Mode};
use serde::{Deserialize, Serialize};

use crate::audio::{Reader, Source, even_mix};
use crate::comp::Comp;
use crate::dsp::stats::try_mean;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::take::TakeId;
use crate::time::{Samples, Seconds};

/// Short against any beat.
const STEP_MILLISECONDS: u32 = 20;
const STEP: Seconds = Seconds(STEP_MILLISECONDS as f64 / 1000.0);
/// From ITU-R BS.1770, which EBU R 128 rests on: blocks of 400 ms every 100 ms, the gates in LUFS
/// and LU, and the loudness of unit power.
const BLOCK_STEPS: usize = 20;
const HOP_STEPS: usize = 5;
const ABSOLUTE_GATE: f64 = -70.0;
const RELATIVE_GATE: f64 = -10.0;
const UNIT_POWER: f64 = -0.691;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sound {
    /// The K-weighted power of each step.
    powers: Vec<f32>,
    /// The tuning in each second, in cents from the semitones of A = 440 Hz.
    cents: Vec<f32>,
}

impl Sound {
    /// Mono and stereo are measured as they are, and more channels as they are monitored.
    pub fn measure(source: &Source, cents: Vec<f32>, progress: &Progress) -> Result<Self> {
        let refusal = |cause| Error::Refused(format!("loudness can't be measured: {cause}"));
        let mut reader = Reader::of_music(source)?;
        let (rate, channels) = (reader.rate(), reader.channels());
        let length = reader.length().0 as f32;
        let mut meter = EbuR128::new(channels.min(2) as u32, rate, Mode::M).map_err(refusal)?;
        let (mut powers, mut block, mut stereo) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            let [from, to] = [0, 1].map(|n| Samples::at(STEP * (powers.len() + n) as f64, rate).0);
            progress.report(from as f32 / length)?;
            block.resize((to - from) as usize * channels, 0.0);
            if reader.read(&mut block)? * channels < block.len() {
                return Ok(Self { powers, cents });
            }
            stereo.clear();
            even_mix(&block, channels, &mut stereo);
            meter.add_frames_f32(if channels > 2 { &stereo } else { &block }).map_err(refusal)?;
            let loudness = meter.loudness_window(STEP_MILLISECONDS).map_err(refusal)?;
            powers.push(10f64.powf((loudness - UNIT_POWER) / 10.0) as f32);
        }
    }

    /// The loudness of a comp, put together from that of its takes. It has no tuning.
    pub fn of_comp<'a>(comp: &Comp, of_take: impl Fn(TakeId) -> Option<&'a Self>) -> Self {
        let mut powers = Vec::new();
        for (index, clip) in comp.clips.iter().enumerate() {
            let (start, sound) = (comp.start_of(index), clip.take.and_then(&of_take));
            while STEP * (powers.len() as f64 + 0.5) < start + clip.duration() {
                let time = clip.take_time_at(STEP * (powers.len() as f64 + 0.5) - start);
                let power = sound.and_then(|sound| sound.powers.get((time / STEP) as usize));
                powers.push(power.map_or(0.0, |power| power * clip.gain_at(time).powi(2) as f32));
            }
        }
        Self { powers, cents: Vec::new() }
    }

    /// The loudness in LUFS over `times`, or over 400 ms from their start if longer. None in silence.
    pub fn loudness(&self, times: Range<Seconds>) -> Option<f64> {
        let steps = self.steps(times);
        let end = steps.end.max(steps.start + BLOCK_STEPS).min(self.powers.len());
        Some(lufs(power(&self.powers[steps.start..end])?)).filter(|level| *level > ABSOLUTE_GATE)
    }

    /// The integrated loudness in LUFS, which leaves out rests.
    pub fn integrated(&self, times: Range<Seconds>) -> Option<f64> {
        let blocks = self.powers[self.steps(times.clone())].windows(BLOCK_STEPS).step_by(HOP_STEPS);
        let blocks: Vec<f64> = blocks.filter_map(power).collect();
        let above = |gate| try_mean(blocks.iter().copied().filter(|x| lufs(*x) > gate)).map(lufs);
        let gate = above(ABSOLUTE_GATE).map(|level| (level + RELATIVE_GATE).max(ABSOLUTE_GATE));
        gate.map_or_else(|| self.loudness(times), above)
    }

    pub(super) fn cents(&self, times: Range<Seconds>) -> Option<f64> {
        let seconds = times.start.0 as usize..self.cents.len().min(times.end.0 as usize + 1);
        try_mean(self.cents.get(seconds)?.iter().map(|cents| f64::from(*cents)))
    }

    fn steps(&self, times: Range<Seconds>) -> Range<usize> {
        let step = |time: Seconds| ((time / STEP).round() as usize).min(self.powers.len());
        step(times.start)..step(times.end.max(times.start))
    }

    /// The form that the cache keeps.
    pub fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("numbers always serialize")
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        serde_json::from_slice(bytes).ok()
    }
}

fn power(steps: &[f32]) -> Option<f64> {
    try_mean(steps.iter().map(|power| f64::from(*power)))
}

fn lufs(power: f64) -> f64 {
    UNIT_POWER + 10.0 * power.log10()
}
