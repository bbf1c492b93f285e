//! A playback as a stream of stereo frames: the comp, its speed, its loop, and the guide in the other ear.

use std::path::PathBuf;

use super::callback::StereoFrame;
use crate::comp::{Mix, Renderer};
use crate::device::{Guide, Meters, Playback, Speed};
use crate::dsp::Slower;
use crate::error::Result;
use crate::score::Score;
use crate::synth::{SoundFont, Synth, TimedNote, clicks_along};
use crate::take::Pass;
use crate::time::{Samples, Seconds};

/// The SoundFont last used, since reading one takes far longer than a click may.
pub type FontCache = Option<(PathBuf, SoundFont)>;

pub struct PlaybackSource {
    renderer: Renderer,
    /// The slowing of the renderer's sound, with the frames of silence that it is still to be given
    /// for the time before the comp.
    slower: Option<(Slower, usize)>,
    /// The frame of the slowed comp that comes next, and the count of its frames.
    position: u64,
    length: u64,
    looped: bool,
    guide: Option<Synth>,
    guide_block: Vec<f32>,
    /// The frames given out before the last block, those in it, and its peaks.
    last_block: (u64, usize, [f32; 2]),
}

impl PlaybackSource {
    pub fn new(playback: &Playback, rate: u32, font: &mut FontCache) -> Result<Self> {
        let (material, speed) = (&playback.material, playback.speed);
        let comp = playback.comp.with_room_tone(material);
        let renderer = Renderer::new(material.clone(), &comp, rate, Mix::Monitor)?;
        let notes = |of_pass| notes_in_comp(playback, of_pass);
        let guide = match &playback.guide {
            None => None,
            Some(Guide::Clicks) => Some(Synth::new(notes(clicks), rate)),
            Some(Guide::Score { sound_font: None }) => Some(Synth::new(notes(written_notes), rate)),
            Some(Guide::Score { sound_font: Some(path) }) => {
                let cached = match font.take().filter(|(known, _)| known == path) {
                    Some(cached) => cached,
                    None => (path.clone(), SoundFont::open(path)?),
                };
                Some(Synth::with_sound_font(notes(written_notes), rate, &font.insert(cached).1)?)
            }
        };
        let mut source = Self {
            slower: (speed != Speed::Full).then(|| (Slower::new(rate, speed.quarters()), 0)),
            position: 0,
            length: (renderer.length().0 as f64 / speed.factor()).round() as u64,
            renderer,
            looped: playback.looped,
            guide,
            guide_block: Vec::new(),
            last_block: (0, 0, [0.0; 2]),
        };
        source.seek(Samples::at(playback.start() * speed.factor().recip(), rate));
        Ok(source)
    }

    fn seek(&mut self, to: Samples) {
        self.position = to.0.min(self.length);
        match &mut self.slower {
            Some((slower, silence)) => {
                let from = slower.seek(to.0);
                *silence = from.min(0).unsigned_abs() as usize;
                self.renderer.seek(Samples(from.max(0) as u64));
            }
            None => self.renderer.seek(to),
        }
        if let Some(synth) = &mut self.guide {
            synth.seek(to);
        }
    }

    /// The frame at which the last block began, counted from the playback's start, and its peaks.
    pub fn last_peaks(&mut self) -> (u64, Meters) {
        let (start, _, mix) = self.last_block;
        (start, Meters { microphones: self.renderer.take_levels().unwrap_or_default(), mix })
    }

    /// Renders into `out`, and returns the count of frames: zero only at the end.
    pub fn read(&mut self, out: &mut [StereoFrame]) -> Result<usize> {
        if self.looped && self.position == self.length {
            self.seek(Samples(0));
        }
        let frames = (self.length - self.position).min(out.len() as u64) as usize;
        let out = &mut out[..frames];
        self.position += frames as u64;
        match &mut self.slower {
            Some((slower, silence)) => slower.read(out, |input| {
                let silent = input.len().min(*silence);
                *silence -= silent;
                input.fill([0.0; 2]);
                self.renderer.read(input[silent..].as_flattened_mut()).map(drop)
            })?,
            None => drop(self.renderer.read(out.as_flattened_mut())?),
        }
        let peaks = [0, 1].map(|side| out.iter().fold(0.0, |peak, it| it[side].abs().max(peak)));
        self.last_block = (self.last_block.0 + self.last_block.1 as u64, frames, peaks);
        if let Some(synth) = &mut self.guide {
            self.guide_block.resize(frames, 0.0);
            synth.read(&mut self.guide_block);
            for (frame, &guide) in out.iter_mut().zip(&self.guide_block) {
                *frame = [0.5 * (frame[0] + frame[1]), guide];
            }
        }
        Ok(frames)
    }
}

fn clicks(score: &Score, pass: &Pass) -> Vec<TimedNote> {
    clicks_along(score, &pass.map)
}

/// The written notes at their aligned onsets, in the pass's own tuning.
fn written_notes(score: &Score, pass: &Pass) -> Vec<TimedNote> {
    let timed = pass.notes.iter().filter_map(|placed| {
        let written = TimedNote::placed(score.notes.get(placed.note)?, score, &pass.map);
        let pitch = written.pitch + pass.pitch.cents / 100.0;
        Some(TimedNote { start: placed.onset, end: placed.end, pitch, ..written })
    });
    timed.collect()
}

/// The notes that `of_pass` gives within each clip, at the times when they are heard. They are
/// played slowly, and not slowed with the takes, so they stay crisp.
fn notes_in_comp(
    playback: &Playback,
    of_pass: fn(&Score, &Pass) -> Vec<TimedNote>,
) -> Vec<TimedNote> {
    let (material, mut all, mut start) = (&playback.material, Vec::new(), Seconds(0.0));
    for clip in &playback.comp.clips {
        let (times, clip_start) = (clip.times(), start);
        let heard_at = |time| (clip_start + clip.time_into(time)) * playback.speed.factor().recip();
        start += clip.duration();
        let Some(take) = clip.take.and_then(|id| material.take(id).ok()) else { continue };
        for pass in &take.alignment.passes {
            let heard = pass.map.times().start < times.end && times.start < pass.map.times().end;
            let Some(score) = material.scores.get(pass.score).filter(|_| heard) else { continue };
            let within =
                of_pass(score, pass).into_iter().filter(|note| times.contains(&note.start));
            all.extend(within.map(|note| TimedNote {
                start: heard_at(note.start),
                end: heard_at(note.end.min(times.end)),
                pitch: note.pitch + clip.cents / 100.0,
                ..note
            }));
        }
    }
    all
}
