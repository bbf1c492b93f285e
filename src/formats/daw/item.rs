//! A range of one file on a DAW's track.

use std::ops::Range;
use std::path::PathBuf;

use crate::comp::Clip;
use crate::time::{Samples, Seconds};

#[derive(Clone, Default)]
pub struct Item {
    pub name: String,
    pub file: PathBuf,
    /// The one channel of the file that it plays, if it does not play them all.
    pub channel: Option<usize>,
    /// The number of channels that it plays.
    pub channels: usize,
    /// The place of each of those among the microphones.
    pub places: Vec<usize>,
    /// A name for each of them, empty where the file names none.
    pub channel_names: Vec<String>,
    pub file_length: i64,
    /// The item's frames from cut to cut.
    pub cuts: Range<i64>,
    /// The item's frames with its fades.
    pub heard: Range<i64>,
    /// What to add to a frame of the timeline to get the frame of the file, at the item's speed.
    pub to_file: i64,
    pub fade_in: Ramp,
    pub fade_out: Ramp,
    pub gain_db: f32,
    /// The rise in pitch, which comes from playing the file faster.
    pub cents: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Ramp {
    pub frames: i64,
    pub linear: bool,
}

impl Item {
    /// The frames of the file that pass in a frame of the timeline.
    pub fn speed(&self) -> f64 {
        Clip::speed_for(self.cents)
    }

    /// The place in the file, in frames, that is heard at a frame of the timeline.
    pub fn in_file(&self, frame: i64) -> f64 {
        (frame + self.to_file) as f64 * self.speed()
    }

    /// The item of a whole `clip`, at that clip's gain. A ramp makes two items of the same sound,
    /// since a linear crossfade between them is that ramp, in formats that have no envelope too.
    pub fn at_levels_of(self, clip: &Clip, rate: u32) -> Vec<Self> {
        let gain_db = |frame: i64| {
            20.0 * clip.gain_at(Seconds(self.in_file(frame) / f64::from(rate))).log10() as f32
        };
        let Some(ramp) = &clip.ramp else { return vec![Self { gain_db: clip.gain_db, ..self }] };
        let frame = |sample: Samples| {
            let time = Seconds(sample.seconds(clip.rate).0 / self.speed());
            Samples::at(time, rate).0 as i64 - self.to_file
        };
        let start = frame(ramp.samples.start).max(self.heard.start + self.fade_in.frames);
        let end = frame(ramp.samples.end).min(self.heard.end - self.fade_out.frames);
        if start >= end {
            return vec![Self {
                gain_db: gain_db(self.cuts.start.midpoint(self.cuts.end)),
                ..self
            }];
        }
        let (middle, fade) = (start.midpoint(end), Ramp { frames: end - start, linear: true });
        let first = Self {
            cuts: self.cuts.start..middle,
            heard: self.heard.start..end,
            fade_out: fade,
            gain_db: gain_db(start),
            ..self.clone()
        };
        let second = Self {
            cuts: middle..self.cuts.end,
            heard: start..self.heard.end,
            fade_in: fade,
            gain_db: gain_db(end),
            ..self
        };
        vec![first, second]
    }
}
