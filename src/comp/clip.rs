//! One range of a take in a comp, with its level and its tuning.

use std::ops::Range;

use super::Fade;
use crate::take::{TakeId, TakeSnapshot};
use crate::time::{Samples, Seconds};

/// A range of a take's samples, aligned or not, or a pause.
#[derive(Debug, Clone, PartialEq)]
pub struct Clip {
    /// The clip's take; none for a pause, which is filled with room tone when it is heard.
    pub take: Option<TakeId>,
    /// Samples a second that `samples` counts in: the take's own.
    pub rate: u32,
    pub samples: Range<Samples>,
    /// The clip's gain, up to where its ramp begins.
    pub gain_db: f32,
    pub ramp: Option<GainRamp>,
    /// The rise in pitch. The clip is resampled, so a sharper one is also shorter.
    pub cents: f32,
    /// A suggested comp keeps this clip.
    pub locked: bool,
    /// The crossfade centred on the splice into this clip; for the first clip, a fade within it.
    pub fade: Fade,
    /// The earliest leg of the route that the clip can lie on: tells a second time from a first.
    pub leg: usize,
}

/// A gradual change of a clip's gain, along a straight line in amplitude.
///
/// It is tied to the take, so the sound stays as it is when the clip is split or trimmed.
#[derive(Debug, Clone, PartialEq)]
pub struct GainRamp {
    /// The samples of the take over which the gain changes.
    pub samples: Range<Samples>,
    pub change_db: f32,
}

impl Clip {
    /// The rate that pauses count in. At this one a pause is exact to a fraction of a sample.
    const PAUSE_RATE: u32 = 1_000_000;
    /// The largest change of pitch, in cents: a semitone, which already changes the tempo by 6 %.
    pub const MOST_CENTS: f32 = 100.0;

    /// A clip of `times` of a take whose rate is `rate`, with the default fade.
    pub fn of(take: TakeId, rate: u32, times: Range<Seconds>) -> Self {
        let samples = Samples::at(times.start, rate)..Samples::at(times.end.max(times.start), rate);
        Self {
            take: Some(take),
            rate,
            samples,
            gain_db: 0.0,
            ramp: None,
            cents: 0.0,
            locked: false,
            fade: Fade::default(),
            leg: 0,
        }
    }

    /// A clip of as much of `times` as the take holds.
    pub fn within(take: &TakeSnapshot, times: Range<Seconds>) -> Self {
        let end = take.duration();
        Self::of(take.id, take.rate, times.start.min(end)..times.end.min(end))
    }

    pub fn pause(length: Seconds) -> Self {
        Self { take: None, ..Self::of(TakeId(0), Self::PAUSE_RATE, Seconds(0.0)..length) }
    }

    /// Where the clip lies in its take.
    pub fn times(&self) -> Range<Seconds> {
        self.samples.start.seconds(self.rate)..self.samples.end.seconds(self.rate)
    }

    /// The clip's samples in its take, counted.
    pub fn frames(&self) -> u64 {
        self.samples.end.0.saturating_sub(self.samples.start.0)
    }

    /// The seconds of the take that pass in a second of the comp.
    pub fn speed(&self) -> f64 {
        Self::speed_for(self.cents)
    }

    /// The speed that raises the pitch by `cents`.
    pub fn speed_for(cents: f32) -> f64 {
        (f64::from(cents) / 1200.0).exp2()
    }

    /// Where the clip would lie if its whole take were resampled to its tuning. The parts of a
    /// split clip thus still meet on a sample, and last as long as the whole did.
    pub(super) fn tuned_samples(&self) -> Range<Samples> {
        let tuned = |sample: Samples| Samples((sample.0 as f64 / self.speed()).round() as u64);
        tuned(self.samples.start)..tuned(self.samples.end.max(self.samples.start))
    }

    /// How long the clip lasts in the comp: always a whole number of its samples.
    pub fn duration(&self) -> Seconds {
        let tuned = self.tuned_samples();
        Samples(tuned.end.0 - tuned.start.0).seconds(self.rate)
    }

    /// How long after the clip's start a time of its take is heard.
    pub fn time_into(&self, take_time: Seconds) -> Seconds {
        Seconds((take_time - self.times().start).0 / self.speed())
    }

    /// The time of the take that is heard so long after the clip's start.
    pub fn take_time_at(&self, time_into: Seconds) -> Seconds {
        self.times().start + time_into * self.speed()
    }

    /// The factor that the sample at a time of the take is multiplied by.
    pub fn gain_at(&self, take_time: Seconds) -> f64 {
        self.gains()(take_time)
    }

    /// The function that `gain_at` applies, for those who ask at every sample.
    pub(super) fn gains(&self) -> impl Fn(Seconds) -> f64 + use<> {
        let factor = |db: f32| 10f64.powf(f64::from(db) / 20.0);
        let level = GainRamp { samples: self.samples.clone(), change_db: 0.0 };
        let GainRamp { samples, change_db } = self.ramp.clone().unwrap_or(level);
        let (from, to) = (factor(self.gain_db), factor(self.gain_db + change_db));
        let start = samples.start.seconds(self.rate);
        let length = Samples(samples.end.0.saturating_sub(samples.start.0).max(1));
        let length = length.seconds(self.rate);
        move |time| from + (to - from) * ((time - start) / length).clamp(0.0, 1.0)
    }

    /// The gain at the clip's start and at its end, to a thousandth of a decibel.
    pub fn end_gains_db(&self) -> [f32; 2] {
        let decibels = |time| (20_000.0 * self.gain_at(time).log10()).round() as f32 / 1000.0;
        match self.ramp {
            Some(_) => [self.times().start, self.times().end].map(decibels),
            None => [self.gain_db; 2],
        }
    }

    /// Gives the clip a gain at its start and at its end, with a ramp between them if they differ.
    pub fn set_end_gains_db(&mut self, [start, end]: [f32; 2]) {
        let ramp = GainRamp { samples: self.samples.clone(), change_db: end - start };
        (self.gain_db, self.ramp) = (start, (start != end).then_some(ramp));
    }

    /// Whether the clip's level or its tuning differs from its take's.
    pub fn is_adjusted(&self) -> bool {
        self.gain_db != 0.0 || self.ramp.is_some() || self.cents != 0.0
    }

    /// Whether the two clips have the same level and tuning.
    pub fn is_adjusted_like(&self, other: &Self) -> bool {
        (self.gain_db, &self.ramp, self.cents) == (other.gain_db, &other.ramp, other.cents)
    }

    /// Gives the clip the level and the tuning of `other`, or with none those of its take.
    pub fn adjust_like(&mut self, other: Option<&Self>) {
        (self.gain_db, self.ramp, self.cents) =
            other.map_or((0.0, None, 0.0), |it| (it.gain_db, it.ramp.clone(), it.cents));
    }

    /// The clip's level and tuning in words, as in "+1.0 to +2.5 dB, -7 cents"; empty if it has
    /// those of its take.
    pub fn adjustment_words(&self) -> String {
        let level = match self.end_gains_db() {
            [0.0, 0.0] => None,
            [start, end] if start == end => Some(format!("{start:+.1} dB")),
            [start, end] => Some(format!("{start:+.1} to {end:+.1} dB")),
        };
        let tuning = (self.cents != 0.0).then(|| format!("{:+.1} cents", self.cents));
        Vec::from_iter(level.into_iter().chain(tuning)).join(", ")
    }
}
