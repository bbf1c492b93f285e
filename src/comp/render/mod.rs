//! The sound of a comp. Playback and export both read it from here.

pub mod stream;
pub mod wiring;

use std::ops::Range;
use std::sync::Arc;

use super::suggest::cut_analysis::correlation;
use super::{Clip, Comp, Fade, FadeShape};
use crate::audio::{Levels, Mixer, Sample};
use crate::error::Result;
use crate::take::{Material, TakeId};
use crate::time::{Samples, Seconds};
use stream::{Mix, TakeStream, narrowed};
use wiring::Wiring;

/// The least correlation that a fade makes up for, by 6 dB. Opposite signals would need any gain.
const LEAST_CORRELATION: f64 = -0.5;

/// A clip on the comp's timeline, in frames of the output.
#[derive(Debug, Clone)]
pub struct ClipFrames {
    /// The frames from one cut to the next.
    pub frames: Range<i64>,
    /// What to add to a frame of the comp to get the frame of the take, at the clip's tuning.
    pub to_take: i64,
    /// The fade into this clip.
    pub fade: Range<i64>,
}

impl Comp {
    /// Where each clip lies at `rate`, and the fade out.
    pub fn placements(&self, rate: u32) -> (Vec<ClipFrames>, Range<i64>) {
        let frames_of = |fade: Fade| Samples::at(fade.length.min(Fade::LONGEST), rate).0 as i64;
        let mut end = 0;
        let mut placements: Vec<ClipFrames> = (self.clips.iter())
            .map(|clip| {
                let Range { start, end: last } = clip.tuned_samples();
                let [from, to] =
                    [start, last].map(|at| Samples::at(at.seconds(clip.rate), rate).0 as i64);
                let (start, length) = (end, frames_of(clip.fade));
                end += (to - from).max(0);
                let fade = start - length / 2..start - length / 2 + length;
                ClipFrames { frames: start..end, to_take: from - start, fade }
            })
            .collect();
        if let Some(first) = placements.first_mut() {
            first.fade = 0..(first.fade.end - first.fade.start).min(end);
        }
        (placements, (end - frames_of(self.fade_out)).max(0)..end)
    }
}

impl FadeShape {
    /// The gains of the outgoing and the incoming side, `share` of the way through the fade.
    pub fn gains(self, share: f64, correlation: f64) -> (f64, f64) {
        let (incoming, outgoing) = (share * std::f64::consts::FRAC_PI_2).sin_cos();
        match self {
            Self::Linear => (1.0 - share, share),
            Self::EqualPower => (outgoing, incoming),
            Self::KeepLevel => {
                // The power of a·x + b·y is a² + b² + 2ab·r, for equally loud x and y.
                let r = correlation.max(LEAST_CORRELATION);
                let level = (1.0 + 2.0 * outgoing * incoming * r).sqrt();
                (outgoing / level, incoming / level)
            }
        }
    }
}

/// A reader of a comp's sound, from any frame.
pub struct Renderer<S = f32> {
    material: Arc<Material>,
    clips: Vec<Clip>,
    placements: Vec<ClipFrames>,
    fade_out: (Range<i64>, FadeShape),
    /// The correlation of the two sides of each splice, once it is measured.
    correlations: Vec<Option<f64>>,
    rate: u32,
    mix: Mix,
    wiring: Wiring,
    mixer: Arc<Mixer>,
    position: i64,
    /// The open takes, each with the clip that last read it.
    streams: Vec<(usize, TakeId, TakeStream<S>)>,
    layer: Vec<S>,
    warnings: Vec<String>,
}

impl Renderer {
    pub fn new(material: Arc<Material>, comp: &Comp, rate: u32, mix: Mix) -> Result<Self> {
        let wiring = match mix {
            Mix::Microphones(_) => Wiring::of_channels(comp, &material)?,
            Mix::Monitor => Wiring::default(),
        };
        Self::wired(material, comp, rate, mix, wiring)
    }
}

impl<S: Sample> Renderer<S> {
    /// The most takes that are kept open, which is enough for a fade within a fade.
    const MOST_STREAMS: usize = 4;

    pub fn wired(
        material: Arc<Material>,
        comp: &Comp,
        rate: u32,
        mix: Mix,
        wiring: Wiring,
    ) -> Result<Self> {
        for id in comp.clips.iter().filter_map(|clip| clip.take) {
            material.take(id)?;
        }
        let (placements, fade_out) = comp.placements(rate);
        let is_used = |take| comp.clips.iter().any(|clip| clip.take == Some(take));
        let mixer = match mix == Mix::Monitor && material.mixer.setups.is_empty() {
            true => material.mixer_for(is_used),
            false => material.mixer.clone(),
        };
        Ok(Self {
            mixer,
            material,
            clips: comp.clips.clone(),
            correlations: vec![None; placements.len()],
            placements,
            fade_out: (fade_out, comp.fade_out.shape),
            rate,
            mix,
            wiring,
            position: 0,
            streams: Vec::new(),
            layer: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// What was wrong with the takes' files in the sound that was read so far.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The microphones' levels in the take that was read last, if more of it was mixed since the
    /// last call.
    pub fn take_levels(&mut self) -> Option<Levels> {
        self.streams.first_mut()?.2.take_levels()
    }

    pub fn length(&self) -> Samples {
        Samples(self.fade_out.0.end as u64)
    }

    pub fn seek(&mut self, to: Samples) {
        self.position = to.min(self.length()).0 as i64;
    }

    /// Fills `interleaved` and returns the frames rendered: fewer only at the end.
    ///
    /// Each clip is faded in over the sum of those before it, so a cut within a fade is no special
    /// case, and outside fades a clip that is not adjusted is copied bit for bit.
    pub fn read(&mut self, interleaved: &mut [S]) -> Result<usize> {
        let channels = self.mix.channels();
        let frames =
            (interleaved.len() / channels).min((self.length().0 as i64 - self.position) as usize);
        let block = self.position..self.position + frames as i64;
        let out = &mut interleaved[..frames * channels];
        out.fill(S::default());
        let covering = self.placements.iter().rposition(|clip| clip.fade.end <= block.start);
        for index in covering.unwrap_or(0)..self.placements.len() {
            let start = self.placements[index].fade.start.max(block.start);
            if start < block.end {
                self.lay_over(index, start, &mut out[(start - block.start) as usize * channels..])?;
            }
        }
        let (fade, shape) = &self.fade_out;
        for (at, frame) in block.clone().zip(out.chunks_exact_mut(channels)) {
            if at >= fade.start {
                let gain = shape.gains(share(fade, at), 0.0).0;
                frame.iter_mut().for_each(|sample| *sample = sample.scaled(gain));
            }
        }
        self.position = block.end;
        Ok(frames)
    }

    fn lay_over(&mut self, index: usize, start: i64, out: &mut [S]) -> Result<()> {
        let (fade, shape) = (self.placements[index].fade.clone(), self.clips[index].fade.shape);
        if start >= fade.end {
            return self.read_clip(index, start, out);
        }
        let alike = if shape == FadeShape::KeepLevel { self.correlation(index)? } else { 0.0 };
        let mut layer = std::mem::take(&mut self.layer);
        layer.resize(out.len(), S::default());
        self.read_clip(index, start, &mut layer)?;
        let channels = self.mix.channels();
        let frames = out.chunks_exact_mut(channels).zip(layer.chunks_exact(channels));
        for (at, (under, over)) in (start..).zip(frames) {
            if at >= fade.end {
                under.copy_from_slice(over);
                continue;
            }
            let (outgoing, incoming) = shape.gains(share(&fade, at), alike);
            for (under, &over) in under.iter_mut().zip(over) {
                let [below, above]: [f64; 2] = [*under, over].map(S::into);
                *under = S::nearest(below * outgoing + above * incoming);
            }
        }
        self.layer = layer;
        Ok(())
    }

    /// How alike the two sides of a splice are: one figure for all channels, so that no fade moves
    /// the stereo image.
    pub fn correlation(&mut self, splice: usize) -> Result<f64> {
        if let Some(known) = self.correlations[splice].or((splice == 0).then_some(0.0)) {
            return Ok(known);
        }
        // The middle second of a long fade tells enough.
        let (fade, cut) = (&self.placements[splice].fade, self.placements[splice].frames.start);
        let frames = (fade.end - fade.start).min(self.rate.into());
        let mut sides = [0; 2].map(|_| vec![S::default(); frames as usize * self.mix.channels()]);
        self.read_clip(splice - 1, cut - frames / 2, &mut sides[0])?;
        self.read_clip(splice, cut - frames / 2, &mut sides[1])?;
        Ok(*self.correlations[splice]
            .insert(correlation(&narrowed(&sides[0]), &narrowed(&sides[1]))))
    }

    fn read_clip(&mut self, index: usize, start: i64, out: &mut [S]) -> Result<()> {
        let clip = &self.clips[index];
        let Some(id) = clip.take else {
            out.fill(S::default());
            return Ok(());
        };
        // Neighbours may sound together, so each needs a stream of its own.
        let free = |(user, take, _): &(usize, TakeId, _)| *take == id && user.abs_diff(index) > 1;
        let open = self.streams.iter().position(|(user, ..)| *user == index);
        let mut stream = match open.or_else(|| self.streams.iter().position(free)) {
            Some(open) => self.streams.remove(open).2,
            None => {
                let (take, places) = (self.material.take(id)?, self.wiring.places(id));
                match self.mix {
                    Mix::Microphones(count) => TakeStream::wired(take, self.rate, count, places)?,
                    Mix::Monitor => TakeStream::mixed(take, self.rate, &self.mixer)?,
                }
            }
        };
        let first = start + self.placements[index].to_take;
        stream.read_at_speed(clip.speed(), first, out)?;
        for warning in stream.warnings() {
            if !self.warnings.contains(warning) {
                self.warnings.push(warning.clone());
            }
        }
        self.streams.insert(0, (index, id, stream));
        self.streams.truncate(Self::MOST_STREAMS);
        if clip.is_adjusted() {
            let (gain_at, step) = (clip.gains(), Seconds(clip.speed() / f64::from(self.rate)));
            for (at, frame) in (first..).zip(out.chunks_exact_mut(self.mix.channels())) {
                let gain = gain_at(step * at as f64);
                frame.iter_mut().for_each(|sample| *sample = sample.scaled(gain));
            }
        }
        Ok(())
    }
}

fn share(fade: &Range<i64>, at: i64) -> f64 {
    ((at - fade.start) as f64 + 0.5) / (fade.end - fade.start) as f64
}
