//! The samples on both sides of the chosen splice, read in the background.

use std::sync::Arc;

use super::CompView;
use crate::audio::Mixer;
use crate::comp::{Clip, Fit, Mix, Renderer, mixed};
use crate::editor::derived::{Inputs, Same};
use crate::editor::{Editor, JobKey, Tab};
use crate::error::Result;
use crate::take::{Material, TakeId};
use crate::time::Seconds;

/// The key of a closeup: a comp, the index of one of its splices, and the project's mixer.
#[derive(Clone, PartialEq)]
pub(super) struct SpliceInputs(Same<CompView>, usize, Same<Mixer>);

/// The sound on both sides of a splice.
pub struct Closeup {
    /// The outgoing and the incoming side. A pause has no sound, and nor has a comp's outer end.
    pub sides: [Option<SpliceSide>; 2],
    /// How alike the two sides are, from -1 to 1.
    pub correlation: f64,
    /// What the outgoing and the incoming clip need, to fit their neighbours.
    pub fits: [Fit; 2],
}

impl SpliceInputs {
    fn clips(&self) -> [Option<&Clip>; 2] {
        [self.1.wrapping_sub(1), self.1].map(|clip| self.0.comp.clips.get(clip))
    }

    fn read(&self) -> Result<Closeup> {
        let (Self(view, splice, mixer), [outgoing, incoming]) = (self, self.clips());
        let material = Arc::new(Material { mixer: mixer.0.clone(), ..view.material.clone() });
        let read = |clip: Option<&Clip>, cut: fn(&Clip) -> Seconds| {
            let side = clip.and_then(|clip| Some((clip.take?, cut(clip))));
            side.map(|(take, cut)| SpliceSide::around(&material, take, cut)).transpose()
        };
        let sides = [read(outgoing, |c| c.times().end)?, read(incoming, |c| c.times().start)?];
        let fit = |clip| Fit::of(&view.comp, &material, clip);
        let fits = [splice.checked_sub(1).map_or(Ok(Fit::default()), fit)?, fit(*splice)?];
        let mut whole = Renderer::new(material, &view.comp, view.comp.rate(), Mix::Monitor)?;
        let correlation = if incoming.is_some() { whole.correlation(*splice)? } else { 0.0 };
        Ok(Closeup { sides, correlation, fits })
    }
}

impl Inputs for SpliceInputs {
    fn resembles(&self, other: &Self) -> bool {
        self.clips().map(|clip| clip?.take) == other.clips().map(|clip| clip?.take)
    }
}

/// A few seconds of a take's monitor mix.
pub struct SpliceSide {
    start: Seconds,
    rate: u32,
    frames: Vec<[f32; 2]>,
    pub peak: f32,
}

impl SpliceSide {
    /// The length that is read on either side of the cut.
    pub const REACH: Seconds = Seconds(4.0);

    fn around(material: &Arc<Material>, take: TakeId, cut: Seconds) -> Result<Self> {
        let times = (cut - Self::REACH).max(Seconds(0.0))..cut + Self::REACH;
        let take = material.take(take)?;
        let (start, rate) = (Clip::within(take, times.clone()).times().start, take.rate);
        let frames = mixed(material, take, times, rate)?;
        let peak = frames.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        Ok(Self { start, rate, frames, peak })
    }

    /// The lowest and the highest sample between two times of the take, if any is held.
    pub fn between(&self, from: Seconds, to: Seconds) -> Option<(f32, f32)> {
        let frame = |time: Seconds| ((time - self.start).0 * f64::from(self.rate)) as usize;
        let frames = self.frames.get(frame(from)..=frame(to)).filter(|_| from >= self.start)?;
        let widen = |(low, high): (f32, f32), sample: &f32| (sample.min(low), sample.max(high));
        Some(frames.as_flattened().iter().fold((f32::MAX, f32::MIN), widen))
    }
}

impl Editor {
    /// The sound at the chosen splice, once it has been read for the splice editor.
    pub fn closeup(&self) -> Option<&Closeup> {
        self.comping.closeup.get()
    }

    pub(in crate::editor) fn refresh_closeup(&mut self) {
        let splice = (self.tab() == Some(Tab::Splice)).then(|| self.need_splice().ok()).flatten();
        let mixer = Same(self.decisions().mixer.clone());
        self.comping.closeup.set_key(splice.map(|(view, at)| SpliceInputs(Same(view), at, mixer)));
        self.comping.closeup.ask(&mut self.jobs, JobKey::Closeup, |splice, _| splice.read());
    }
}
