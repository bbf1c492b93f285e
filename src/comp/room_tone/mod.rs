//! Filling pauses with the hall's own sound.
//!
//! A comp stores only a pause's length. Its sound depends on the take beside it and on nothing else
//! in the comp, so a repair elsewhere leaves it as it was.

mod listening;
mod supply;

use std::ops::Range;

use super::{Clip, Comp, Fade};
use crate::take::{Material, TakeId};
use crate::time::{Samples, Seconds};
use supply::{Tone, supply};

/// The crossfade between two pieces of room tone: long enough for the rumble's slowest waves.
const CROSSFADE: Seconds = Seconds(0.2);
/// The tone that is kept on either side of a piece: half the fade that usually ends a comp.
const HANDLE: Seconds = Seconds(0.15);
/// The step of a piece's start and length, which is a whole number of samples at every usual rate.
const STEP: Seconds = Seconds(0.02);
/// The shortest and the longest piece, in steps.
const SHORTEST_PIECE: u64 = 10;
const LONGEST_PIECE: u64 = 200;
/// The pieces that are drawn in search of one that does not overlap the last.
const DRAWS: usize = 8;

/// Clips of room tone that last for `length`, to follow `comp`: from the take that it ends with, or
/// from takes like it. They are one silent pause if the takes hold no room tone. It reads the takes.
pub fn room_tone_after(comp: &Comp, material: &Material, length: Seconds) -> Vec<Clip> {
    if length <= Seconds(0.0) {
        return Vec::new();
    }
    let mut longer = comp.clone();
    longer.clips.push(Clip::pause(length));
    longer.fade_out = Fade::default();
    longer.filling(material, comp.clips.len())
}

impl Comp {
    /// The comp with its gap as a last pause, into which its fade out is now a crossfade.
    pub fn with_gap(&self) -> Self {
        let mut comp = Self { gap: Seconds(0.0), ..self.clone() };
        let Some(last) = comp.clips.last_mut().filter(|_| self.gap > Seconds(0.0)) else {
            return comp;
        };
        // A crossfade reaches past its cut, and what follows the last clip may be applause.
        let whole = last.duration();
        let half = Samples::at(self.fade_out.length * 0.5 * last.speed(), last.rate);
        last.samples.end.0 -= half.0.min(last.frames().saturating_sub(1));
        let half = whole - last.duration();
        let fade = Fade { length: half * 2.0, ..self.fade_out };
        comp.clips.push(Clip { fade, ..Clip::pause(self.gap + half) });
        comp.fade_out = Fade::lasting(Fade::default().length.min(self.gap));
        comp
    }

    /// The comp as it is heard, with clips of room tone in place of each pause for which the takes
    /// hold any. It reads the takes.
    pub fn with_room_tone(&self, material: &Material) -> Self {
        let clips = self.clips.iter().enumerate().flat_map(|(index, clip)| match clip.take {
            Some(_) => vec![clip.clone()],
            None => self.filling(material, index),
        });
        Self { clips: clips.collect(), ..self.clone() }
    }

    pub fn has_pause(&self) -> bool {
        self.clips.iter().any(|clip| clip.take.is_none())
    }

    /// The clips that stand for the pause with this index.
    fn filling(&self, material: &Material, index: usize) -> Vec<Clip> {
        let pause = &self.clips[index];
        let before =
            self.clips[..index].iter().rev().find_map(|it| Some((it.take?, it.end_gains_db()[1])));
        let after =
            self.clips[index..].iter().find_map(|it| Some((it.take?, it.end_gains_db()[0])));
        let shortest = HANDLE * 2.0 + STEP * (SHORTEST_PIECE + 2) as f64;
        let found = before.into_iter().chain(after).find_map(|(take, gain_db)| {
            let take = material.take(take).ok()?;
            let tones = supply(material, take, shortest);
            (!tones.is_empty()).then_some((tones, take.rate, gain_db))
        });
        let Some((tones, rate, gain_db)) = found else { return vec![pause.clone()] };

        // The comp's own fades at its two ends lie within it, and need no handle.
        let reach = |splice: usize| match splice {
            0 => Seconds(0.0),
            _ => self.clips.get(splice).map_or(Seconds(0.0), |clip| clip.fade.length * 0.5),
        };
        let reaches = [index, index + 1].map(reach);
        let mut usable = steps_within(&tones, reaches[0].max(reaches[1]).max(HANDLE));
        let mut silences = [Seconds(0.0); 2];
        if usable.is_empty() {
            // No stretch is as long as the user's fade, so the music fades out before the room fades in.
            usable = steps_within(&tones, HANDLE);
            silences = reaches.map(|reach| if reach > HANDLE { reach } else { Seconds(0.0) });
        }
        let [lead, tail] = silences.map(|length| Samples::at(length, rate).0);
        let frames = Samples::at(pause.duration(), rate).0.saturating_sub(lead + tail);
        if frames == 0 || usable.is_empty() {
            return vec![pause.clone()];
        }
        let silence =
            |frames: u64| (frames > 0).then(|| Clip::pause(Samples(frames).seconds(rate)));
        let pieces = pieces(&usable, rate, frames, reaches[0] - silences[0]);
        let pieces = pieces.into_iter().map(|piece| Clip { gain_db, ..piece });
        let mut clips =
            Vec::from_iter(silence(lead).into_iter().chain(pieces).chain(silence(tail)));
        clips[0].fade = pause.fade;
        clips
    }
}

/// A stretch of room tone less its handles, counted in steps from its take's start.
type Steps = (TakeId, Range<u64>);

fn steps_within(tones: &[Tone], handle: Seconds) -> Vec<Steps> {
    let steps = tones.iter().map(|(take, times)| {
        (*take, ((times.start + handle) / STEP).ceil() as u64..((times.end - handle) / STEP) as u64)
    });
    steps.filter(|(_, steps)| steps.end >= steps.start + SHORTEST_PIECE).collect()
}

/// Pieces that add up to `frames`. Their places and lengths are drawn by lot, so they have no period.
/// The first outlasts the fade into it, which ends at `fading`.
fn pieces(usable: &[Steps], rate: u32, mut frames: u64, fading: Seconds) -> Vec<Clip> {
    let mut random = fastrand::Rng::with_seed(usable[0].1.start);
    let lots = Vec::from_iter(usable.iter().flat_map(|it| it.1.clone().map(move |_| it)));
    let mut draw = || {
        let (take, steps) = lots[random.u32(..lots.len() as u32) as usize];
        let most = ((steps.end - steps.start) / 2).clamp(SHORTEST_PIECE, LONGEST_PIECE);
        let length = random.u64((most / 2).max(SHORTEST_PIECE)..=most);
        let start = random.u64(steps.start..=steps.end - length);
        let times = STEP * start as f64..STEP * (start + length) as f64;
        Clip { fade: Fade::lasting(CROSSFADE), ..Clip::of(*take, rate, times) }
    };
    let mut pieces = Vec::<Clip>::new();
    while frames > 0 {
        let repeats = |next: &Clip| {
            pieces.last().is_some_and(|last| {
                last.take == next.take
                    && last.samples.start < next.samples.end
                    && next.samples.start < last.samples.end
            })
        };
        let mut piece =
            (0..DRAWS).map(|_| draw()).find(|it| !repeats(it)).unwrap_or_else(&mut draw);
        if pieces.is_empty() {
            let steps = ((fading - CROSSFADE * 0.5) / STEP).floor();
            piece.samples.end.0 += Samples::at(STEP * steps, rate).0;
        }
        piece.samples.end.0 = piece.samples.start.0 + piece.frames().min(frames);
        // A fade that reached past the pause's end would lie over the music.
        let length = Samples(frames.min(piece.frames())).seconds(rate) * 2.0;
        piece.fade.length = piece.fade.length.min(length);
        frames -= piece.frames();
        pieces.push(piece);
    }
    pieces
}
