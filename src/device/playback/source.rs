//! A playback as a stream of stereo frames: the comp, its loop, and the guide in the other ear.

use std::path::PathBuf;

use super::mixer::StereoFrame;
use crate::comp::{Mix, Renderer};
use crate::device::{Guide, Playback};
use crate::error::Result;
use crate::score::Score;
use crate::synth::{SoundFont, Synth, TimedNote, clicks_along};
use crate::take::Pass;
use crate::time::{Samples, Seconds};

/// The SoundFont last used, since reading one takes far longer than a click may.
pub type FontCache = Option<(PathBuf, SoundFont)>;

pub struct PlaybackSource {
    renderer: Renderer,
    looped: bool,
    guide: Option<Synth>,
    guide_block: Vec<f32>,
}

impl PlaybackSource {
    pub fn new(playback: &Playback, rate: u32, font: &mut FontCache) -> Result<Self> {
        let renderer =
            Renderer::new(playback.material.clone(), &playback.comp, rate, Mix::Monitor)?;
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
        let mut source = Self { renderer, looped: playback.looped, guide, guide_block: Vec::new() };
        source.seek(Samples::at(playback.start(), rate));
        Ok(source)
    }

    fn seek(&mut self, to: Samples) {
        self.renderer.seek(to);
        if let Some(synth) = &mut self.guide {
            synth.seek(to);
        }
    }

    /// Renders into `out`, and returns the count of frames: zero only at the end.
    pub fn read(&mut self, out: &mut [StereoFrame]) -> Result<usize> {
        if self.looped && self.renderer.position() == self.renderer.length() {
            self.seek(Samples(0));
        }
        let frames = self.renderer.read(out.as_flattened_mut())?;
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

/// The notes that `of_pass` gives within each clip, at their times in the comp.
fn notes_in_comp(
    playback: &Playback,
    of_pass: fn(&Score, &Pass) -> Vec<TimedNote>,
) -> Vec<TimedNote> {
    let (material, mut all, mut start) = (&playback.material, Vec::new(), Seconds(0.0));
    for clip in &playback.comp.clips {
        let (times, clip_start) = (clip.times(), start);
        start += clip.duration();
        let Some(take) = clip.take.and_then(|id| material.take(id).ok()) else { continue };
        for pass in &take.alignment.passes {
            let heard = pass.map.times().start < times.end && times.start < pass.map.times().end;
            let Some(score) = material.scores.get(pass.score).filter(|_| heard) else { continue };
            let within =
                of_pass(score, pass).into_iter().filter(|note| times.contains(&note.start));
            all.extend(within.map(|note| TimedNote {
                start: clip_start + clip.time_into(note.start),
                end: clip_start + clip.time_into(note.end.min(times.end)),
                pitch: note.pitch + clip.cents / 100.0,
                ..note
            }));
        }
    }
    all
}
