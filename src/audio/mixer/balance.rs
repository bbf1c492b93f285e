//! Mixing one take's channels to stereo, as the mixer is set.

use std::f64::consts::{FRAC_PI_4, SQRT_2};

use super::{Mixer, Setup, Strip};
use crate::audio::{Microphone, Sample};
use crate::time::Samples;

/// The highest sample of each microphone of a set-up, before its strip, in a short stretch of sound.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Levels {
    /// Index into the mixer's set-ups.
    pub setup: usize,
    pub peaks: Vec<f32>,
}

/// The mix of one take, with the sound that its delays still hold.
pub struct Balance<S> {
    feeds: Vec<Feed>,
    /// The latest frames of the take, as many as the longest delay.
    held: Vec<S>,
    levels: Levels,
    has_new_levels: bool,
}

/// The way of one channel into the mix.
struct Feed {
    strip: usize,
    gains: [f64; 2],
    /// The delay in frames.
    delay: usize,
}

impl<S: Sample> Balance<S> {
    /// The mix of a take at `rate` whose channels are `microphones`.
    pub fn new(mixer: &Mixer, microphones: &[Microphone], rate: u32) -> Self {
        let mut mixer = mixer.clone();
        let (index, places) = mixer.find_or_add(microphones);
        let setup = &mixer.setups[index];
        let feed = |strip: usize| Feed {
            strip,
            gains: setup.gains(&setup.strips[strip]),
            delay: Samples::at(setup.strips[strip].delay, rate).0 as usize,
        };
        let feeds = Vec::from_iter(places.into_iter().map(feed));
        let longest = feeds.iter().map(|feed| feed.delay).max().unwrap_or(0);
        let levels = Levels { setup: index, peaks: vec![0.0; setup.strips.len()] };
        Self {
            held: vec![S::default(); longest * feeds.len()],
            feeds,
            levels,
            has_new_levels: false,
        }
    }

    /// The frames that must be mixed after a seek before the mix is right.
    pub fn run_up(&self) -> u64 {
        (self.held.len() / self.feeds.len()) as u64
    }

    /// Forgets the sound in the delays, as after a seek.
    pub fn reset(&mut self) {
        self.held.fill(S::default());
    }

    /// Appends the mix of the take's next frames to `stereo`. A channel that is alone on its side,
    /// with no gain, passes bit for bit.
    pub fn mix(&mut self, interleaved: &[S], stereo: &mut Vec<S>) {
        let (channels, kept) = (self.feeds.len(), self.held.len());
        self.held.extend_from_slice(interleaved);
        // Adding to a negative zero changes no sample, not even another zero.
        let mut sums = vec![[-0.0; 2]; interleaved.len() / channels];
        for (channel, Feed { strip, gains, delay }) in self.feeds.iter().enumerate() {
            let sound = self.held[kept - delay * channels..].iter().skip(channel).step_by(channels);
            let sound = sound.take(sums.len()).map(|&sample| -> f64 { sample.into() });
            let peak = &mut self.levels.peaks[*strip];
            *peak = sound.clone().fold(*peak, |peak, sample| peak.max(sample.abs() as f32));
            for (side, gain) in gains.iter().enumerate().filter(|(_, gain)| **gain != 0.0) {
                for (sum, sample) in sums.iter_mut().zip(sound.clone()) {
                    sum[side] += gain * sample;
                }
            }
        }
        self.held.drain(..interleaved.len());
        self.has_new_levels = true;
        stereo.extend(sums.into_flattened().into_iter().map(S::nearest));
    }

    /// The levels of what was mixed since the last call, if anything was.
    pub fn take_levels(&mut self) -> Option<Levels> {
        let levels = std::mem::take(&mut self.has_new_levels).then(|| self.levels.clone());
        self.levels.peaks.fill(0.0);
        levels
    }
}

impl Setup {
    /// The factors by which one of its strips goes to the left and to the right.
    ///
    /// A pan keeps the power, so the centre is 3 dB down on each side. A mono take has no other
    /// microphone to be balanced against, and comes out of both sides as it is.
    pub fn gains(&self, strip: &Strip) -> [f64; 2] {
        let level = 10f64.powf(f64::from(self.gain_db + strip.gain_db) / 20.0);
        let sign = if strip.is_inverted { -1.0 } else { 1.0 };
        [-strip.pan, strip.pan].map(|towards| {
            let share = (f64::from(1.0 + towards) * FRAC_PI_4).sin();
            match self.strips.len() {
                _ if strip.is_muted => 0.0,
                1 if towards >= 0.0 => sign * level,
                1 => sign * level * share * SQRT_2,
                _ => sign * level * share,
            }
        })
    }
}
