//! A range of one file on a DAW's track.

use std::ops::Range;

use crate::audio::SampleFormat;
use crate::comp::{Clip, FadeShape};
use crate::take::TakeId;

/// The correlation from which a linear fade keeps the level better than one of equal power: each is
/// 1.5 dB off there.
const LINEAR_FROM: f64 = 0.414;
/// The straight pieces that stand for a curve. They keep within 0.01 dB of a quarter of a sine.
const CURVE_STEPS: i64 = 32;

/// A file of sound, as a project refers to it.
#[derive(Debug, Clone, PartialEq)]
pub struct SoundFile {
    /// The path: absolute for a recording, and relative to the project for a copy.
    pub path: String,
    pub is_copy: bool,
    pub channels: usize,
    pub format: SampleFormat,
    /// The length in frames of the project.
    pub length: i64,
}

/// A range of a take on the timeline, with all its microphones.
#[derive(Debug, Clone)]
pub struct Excerpt {
    pub name: String,
    pub take: TakeId,
    /// The frames from cut to cut.
    pub cuts: Range<i64>,
    /// The frames with the fades.
    pub heard: Range<i64>,
    /// What to add to a frame of the timeline to get the frame of the source, at its speed.
    pub to_source: i64,
    pub fade_in: Ramp,
    pub fade_out: Ramp,
    /// The factor of the sound.
    pub gain: f64,
    /// Frames of the timeline, each with a further factor of at most 1; none if the gain is steady.
    pub envelope: Vec<(i64, f64)>,
    /// The rise in pitch, which comes from playing the source faster.
    pub cents: f32,
}

/// The part of an excerpt that one track plays from one file, which is then its source.
#[derive(Debug, Clone)]
pub struct Item {
    pub excerpt: Excerpt,
    pub file: SoundFile,
    /// The first of the file's channels that it plays.
    pub channel: usize,
    /// A number that it shares with the excerpt's other microphones, and with no other item.
    pub group: usize,
}

/// A fade on the timeline. An item may hold only a part of it.
#[derive(Debug, Clone, PartialEq)]
pub struct Ramp {
    pub frames: Range<i64>,
    pub shape: FadeShape,
    /// How alike its two sides are.
    pub correlation: f64,
}

impl Ramp {
    pub fn linear(frames: Range<i64>) -> Self {
        Self { frames, shape: FadeShape::Linear, correlation: 0.0 }
    }

    /// Whether a straight line is nearer to it than a curve of equal power.
    pub fn is_linear(&self) -> bool {
        match self.shape {
            FadeShape::KeepLevel => self.correlation > LINEAR_FROM,
            shape => shape == FadeShape::Linear,
        }
    }

    /// The gains of the outgoing and the incoming side at a frame.
    pub fn gains(&self, frame: i64) -> (f64, f64) {
        let Range { start, end } = self.frames;
        let share = (frame - start) as f64 / (end - start).max(1) as f64;
        self.shape.gains(share.clamp(0.0, 1.0), self.correlation)
    }
}

impl Excerpt {
    /// An excerpt with no fades, at the level and the speed of its take.
    pub fn plain(name: String, take: TakeId, heard: Range<i64>, to_source: i64) -> Self {
        Self {
            name,
            take,
            cuts: heard.clone(),
            fade_in: Ramp::linear(heard.start..heard.start),
            fade_out: Ramp::linear(heard.end..heard.end),
            heard,
            to_source,
            gain: 1.0,
            envelope: Vec::new(),
            cents: 0.0,
        }
    }

    /// The frames of the source that pass in a frame of the timeline.
    pub fn speed(&self) -> f64 {
        Clip::speed_for(self.cents)
    }

    /// The place in the source, in frames, that is heard at a frame of the timeline.
    pub fn in_source(&self, frame: i64) -> f64 {
        (frame + self.to_source) as f64 * self.speed()
    }

    pub fn length(&self) -> i64 {
        self.heard.end - self.heard.start
    }

    /// The frames at its start in which it fades in.
    pub fn rise(&self) -> i64 {
        (self.fade_in.frames.end - self.heard.start).clamp(0, self.length())
    }

    /// The frames at its end in which it fades out, after it has faded in.
    pub fn fall(&self) -> i64 {
        (self.heard.end - self.fade_out.frames.start).clamp(0, self.length() - self.rise())
    }

    /// The points of its envelope, from its first frame to its end.
    pub fn levels(&self) -> Vec<(i64, f64)> {
        let Range { start, end } = self.heard;
        let at = |frame: i64| {
            let line = self.envelope.windows(2).find(|line| frame <= line[1].0)?;
            let share = (frame - line[0].0) as f64 / (line[1].0 - line[0].0) as f64;
            Some((frame, line[0].1 + share * (line[1].1 - line[0].1)))
        };
        let within = self.envelope.iter().copied().filter(|point| start < point.0 && point.0 < end);
        at(start).into_iter().chain(within).chain(at(end)).collect()
    }
}

/// The frames at which a curve over `frames` is sampled, with both ends.
pub fn curve_frames(frames: &Range<i64>) -> Vec<i64> {
    let at = |step| frames.start + (frames.end - frames.start) * step / CURVE_STEPS;
    let mut all = Vec::from_iter((0..=CURVE_STEPS).map(at));
    all.dedup();
    all
}

pub fn decibels(gain: f64) -> f64 {
    20.0 * gain.log10()
}
