//! A comp's clips as excerpts, with their fades and their gains.

use std::ops::Range;
use std::sync::Arc;

use super::Abilities;
use super::item::{Excerpt, Ramp, curve_frames};
use crate::comp::{Clip, Comp, FadeShape, Mix, Renderer};
use crate::error::Result;
use crate::take::Material;
use crate::time::{Samples, Seconds};

/// The gain that stands for silence, which has no figure in decibels: 120 dB down.
const LEAST_GAIN: f64 = 1e-6;

/// The excerpts of a comp whose pauses have been filled, in order.
pub fn excerpts(comp: &Comp, material: &Arc<Material>, can: Abilities) -> Result<Vec<Excerpt>> {
    let rate = comp.rate();
    let (placements, fade_out) = comp.placements(rate);
    let length = fade_out.end;
    let mut renderer = Renderer::new(material.clone(), comp, rate, Mix::Monitor)?;
    let mut fades = Vec::new();
    for (index, (clip, placement)) in comp.clips.iter().zip(&placements).enumerate() {
        let shape = clip.fade.shape;
        let is_measured = shape == FadeShape::KeepLevel;
        let correlation = if is_measured { renderer.correlation(index)? } else { 0.0 };
        fades.push(Ramp { frames: placement.fade.clone(), shape, correlation });
    }
    // A fade out that reaches back past the last splice is a change of gain in several clips.
    let mut ending = Ramp { frames: fade_out, shape: comp.fade_out.shape, correlation: 0.0 };
    let mut last = Ramp::linear(length..length);
    if fades.last().is_none_or(|fade| fade.frames.end <= ending.frames.start) {
        std::mem::swap(&mut ending, &mut last);
    }
    fades.push(last);
    if !can.layers_fades {
        let cuts = placements.iter().map(|placement| placement.frames.start).chain([length]);
        keep_apart(&mut fades, &Vec::from_iter(cuts));
    }
    let mut excerpts = Vec::new();
    for ((clip, placement), fades) in comp.clips.iter().zip(placements).zip(fades.windows(2)) {
        let heard = fades[0].frames.start.max(0)..fades[1].frames.end.min(length);
        let Some(take) = clip.take.filter(|_| !heard.is_empty()) else { continue };
        let excerpt = Excerpt {
            cuts: placement.frames,
            fade_in: fades[0].clone(),
            fade_out: fades[1].clone(),
            cents: clip.cents,
            ..Excerpt::plain(material.take(take)?.name.clone(), take, heard, placement.to_take)
        };
        let level = Level { excerpt, clip, ending: &ending, rate };
        excerpts.extend(if can.has_envelopes { vec![level.enveloped()] } else { level.stepped() });
    }
    Ok(excerpts)
}

/// Shortens the fades, each about its cut, until no two overlap.
fn keep_apart(fades: &mut [Ramp], cuts: &[i64]) {
    let room = |(fades, cuts): (&[Ramp], &[i64])| {
        let needed = (fades[0].frames.end - cuts[0]) + (cuts[1] - fades[1].frames.start);
        ((cuts[1] - cuts[0]) as f64 / needed.max(1) as f64).min(1.0)
    };
    let shares = Vec::from_iter(fades.windows(2).zip(cuts.windows(2)).map(room));
    for (index, (fade, &cut)) in fades.iter_mut().zip(cuts).enumerate() {
        let beside = shares.iter().take(index + 1).skip(index.saturating_sub(1));
        let share = beside.copied().fold(1.0, f64::min);
        let nearer = |frame: i64| cut + ((frame - cut) as f64 * share) as i64;
        fade.frames = nearer(fade.frames.start)..nearer(fade.frames.end);
    }
}

/// The gain of a clip's excerpt as time passes.
struct Level<'a> {
    excerpt: Excerpt,
    clip: &'a Clip,
    /// The comp's fade out, if it is not the fade of the last excerpt.
    ending: &'a Ramp,
    rate: u32,
}

impl Level<'_> {
    fn at(&self, frame: i64) -> f64 {
        let time = Seconds(self.excerpt.in_source(frame) / f64::from(self.rate));
        (self.clip.gain_at(time) * self.ending.gains(frame).0).max(LEAST_GAIN)
    }

    /// The frames within `span` at which the gain's course bends, in order.
    fn bends(&self, span: &Range<i64>) -> Vec<i64> {
        let frame = |sample: Samples| {
            let time = Seconds(sample.seconds(self.clip.rate).0 / self.excerpt.speed());
            Samples::at(time, self.rate).0 as i64 - self.excerpt.to_source
        };
        let within = |frames: Range<i64>| {
            Some(frames.start.max(span.start)..frames.end.min(span.end)).filter(|it| !it.is_empty())
        };
        let ramp = self.clip.ramp.as_ref();
        let ramp = ramp.and_then(|ramp| within(frame(ramp.samples.start)..frame(ramp.samples.end)));
        let mut bends = Vec::from_iter(ramp.iter().flat_map(|ramp| [ramp.start, ramp.end]));
        bends.extend(within(self.ending.frames.clone()).iter().flat_map(curve_frames));
        bends.sort_unstable();
        bends
    }

    fn steady(self) -> Excerpt {
        let cuts = &self.excerpt.cuts;
        Excerpt { gain: self.at(cuts.start.midpoint(cuts.end)), ..self.excerpt }
    }

    fn enveloped(self) -> Excerpt {
        let heard = &self.excerpt.heard;
        let bends = self.bends(heard);
        if bends.is_empty() {
            return self.steady();
        }
        let mut frames = [&[heard.start], &bends[..], &[heard.end]].concat();
        frames.dedup();
        let gain = frames.iter().map(|&frame| self.at(frame)).fold(0.0, f64::max);
        let envelope = frames.iter().map(|&frame| (frame, self.at(frame) / gain)).collect();
        Excerpt { gain, envelope, ..self.excerpt }
    }

    /// A change of gain as two excerpts of the same sound, since a linear crossfade between them is
    /// a ramp.
    fn stepped(self) -> Vec<Excerpt> {
        let whole = &self.excerpt;
        let bends = self.bends(&(whole.heard.start + whole.rise()..whole.heard.end - whole.fall()));
        let [start, .., end] = bends[..] else { return vec![self.steady()] };
        let (middle, fade) = (start.midpoint(end), Ramp::linear(start..end));
        let first = Excerpt {
            cuts: whole.cuts.start..middle,
            heard: whole.heard.start..end,
            fade_out: fade.clone(),
            gain: self.at(start),
            ..whole.clone()
        };
        let second = Excerpt {
            cuts: middle..whole.cuts.end,
            heard: start..whole.heard.end,
            fade_in: fade,
            gain: self.at(end),
            ..whole.clone()
        };
        vec![first, second]
    }
}
