//! The sound that is written anew beside a project: to be sent, or because its format can't play the
//! recording as the edit does.

use std::ops::Range;
use std::sync::Arc;

use super::item::{Excerpt, SoundFile};
use super::recording::Recording;
use crate::audio::{Mixer, SampleFormat, Strip};
use crate::formats::file_name;
use crate::take::TakeId;
use crate::time::{Samples, Seconds};

/// The folder of the copies, beside the project. Ardour looks in one of this name by itself.
pub const SOUND_FOLDER: &str = "sounds";

/// A WAV file that a project needs.
#[derive(Debug, Clone)]
pub struct SoundCopy {
    pub stretch: Copied,
    /// The take's channels that it holds.
    pub channels: Range<usize>,
    /// The names of their microphones.
    pub names: Vec<String>,
}

/// A stretch of a take, as all its copies have it.
#[derive(Debug, Clone)]
pub struct Copied {
    /// What its files' names begin with. It tells the stretch from any other.
    pub stem: String,
    pub take: TakeId,
    pub cents: f32,
    pub rate: u32,
    pub format: SampleFormat,
    /// The frames of the take, at that tuning and rate.
    pub frames: Range<i64>,
    pub is_inverted: bool,
    /// The mixer through which it is heard, if a delay must come before resampling.
    pub mixer: Option<Arc<Mixer>>,
}

impl SoundCopy {
    /// A copy of `frames` of an excerpt's take.
    pub(super) fn of(
        take: &Recording,
        excerpt: &Excerpt,
        (channels, frames): (Range<usize>, Range<i64>),
        is_inverted: bool,
        mixer: &Mixer,
        rate: u32,
    ) -> Self {
        let (strips, setup) = (take.strips_of(&channels), &mixer.setups[take.setup]);
        let (cents, delay) = (excerpt.cents, setup.strips[strips[0]].delay);
        let is_resampled = cents != 0.0 || take.take.rate != rate;
        // After resampling the delay is no whole number of frames, so the item could not slip by it.
        let is_delayed = is_resampled && delay > Seconds(0.0) && channels.len() <= 2;
        let identity = (
            (&take.take.source, &frames, cents, rate, is_inverted, channels.len()),
            is_delayed.then_some((delay, channels.start)),
        );
        let digest = blake3::hash(format!("{identity:?}").as_bytes()).to_hex();
        let stretch = Copied {
            stem: format!("{} {}", file_name(&take.take.name), &digest[..8]),
            take: excerpt.take,
            cents,
            rate,
            // Decoding and resampling can both overshoot full scale.
            format: if take.is_plain && !is_resampled { take.format } else { SampleFormat::Float },
            frames,
            is_inverted,
            mixer: is_delayed.then(|| Arc::new(alone(mixer, take.setup, &strips))),
        };
        let name = |strip: &Option<usize>| strip.map(|it| setup.strips[it].name.clone());
        let names = take.strips[channels.clone()].iter().map(|it| name(it).unwrap_or_default());
        Self { stretch, names: names.collect(), channels }
    }

    /// The file's name, which is that of one microphone of a render.
    pub fn name(&self) -> String {
        format!("{}.mic{:02}.wav", self.stretch.stem, self.channels.start + 1)
    }

    pub(super) fn file(&self) -> SoundFile {
        SoundFile {
            path: format!("{SOUND_FOLDER}/{}", self.name()),
            is_copy: true,
            channels: self.channels.len(),
            format: self.stretch.format,
            length: self.stretch.frames.end - self.stretch.frames.start,
        }
    }
}

/// A mixer that only delays one or two strips, and puts them on the left and the right.
fn alone(mixer: &Mixer, setup: usize, strips: &[usize]) -> Mixer {
    let mut mixer = mixer.clone();
    let setup = &mut mixer.setups[setup];
    setup.gain_db = 0.0;
    for (index, strip) in setup.strips.iter_mut().enumerate() {
        let (is_muted, pan) =
            (!strips.contains(&index), if index == strips[0] { -1.0 } else { 1.0 });
        *strip = Strip { gain_db: 0.0, is_inverted: false, is_muted, pan, ..strip.clone() };
    }
    mixer
}

/// The frames of its take to copy for an excerpt: its own with `handle` on either side, joined with
/// those of any of `all` that they reach.
pub(super) fn stretch_for(
    excerpt: &Excerpt,
    all: &[Excerpt],
    handle: i64,
    rate: u32,
) -> Range<i64> {
    let delay = Samples::at(Strip::LONGEST_DELAY, rate).0 as i64;
    let needed = |it: &Excerpt| {
        it.heard.start + it.to_source - handle - delay..it.heard.end + it.to_source + handle
    };
    let alike = all.iter().filter(|it| (it.take, it.cents) == (excerpt.take, excerpt.cents));
    let mut spans = Vec::from_iter(alike.map(needed));
    spans.sort_by_key(|span| span.start);
    spans.dedup_by(|next, last| {
        let is_joined = next.start <= last.end;
        if is_joined {
            last.end = last.end.max(next.end);
        }
        is_joined
    });
    let own = needed(excerpt);
    spans.into_iter().find(|span| span.contains(&own.start)).unwrap_or(own)
}
