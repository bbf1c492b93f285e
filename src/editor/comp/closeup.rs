//! The samples on both sides of the chosen splice, read in the background.

use std::sync::Arc;

use crate::comp::{Clip, Comp, Edge, Fade, Mix, Renderer};
use crate::editor::{Editor, Job};
use crate::error::Result;
use crate::jobs::Urgency;
use crate::take::{Material, TakeId};
use crate::time::Seconds;

#[derive(Default)]
pub(super) struct Closeup {
    pub is_wanted: bool,
    /// The outgoing and the incoming clip that were last asked about.
    asked: [Option<Clip>; 2],
    sides: [Option<Sound>; 2],
    correlation: f64,
}

/// A few seconds of a take's monitor mix.
pub struct Sound {
    take: TakeId,
    start: Seconds,
    rate: u32,
    frames: Vec<[f32; 2]>,
    pub peak: f32,
}

impl Sound {
    /// How far it goes on either side of the cut.
    pub const REACH: Seconds = Seconds(4.0);

    fn around(material: &Arc<Material>, take: TakeId, cut: Seconds) -> Result<Self> {
        let times = (cut - Self::REACH).max(Seconds(0.0))..cut + Self::REACH;
        let clip = Clip { fade: Fade::NONE, ..Clip::within(material.take(take)?, times) };
        let (start, rate, length) = (clip.times().start, clip.rate, clip.frames() as usize);
        let comp = Comp { clips: vec![clip], fade_out: Fade::NONE, ..Comp::default() };
        let mut frames = vec![[0.0; 2]; length];
        Renderer::new(material.clone(), &comp, rate, Mix::Monitor)?
            .read(frames.as_flattened_mut())?;
        let peak = frames.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak));
        Ok(Self { take, start, rate, frames, peak })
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
    pub fn is_inspecting_splice(&self) -> bool {
        self.comping.closeup.is_wanted
    }

    /// None until it has been read.
    pub fn sound_at_splice(&self, edge: Edge, clip: &Clip) -> Option<&Sound> {
        let side = &self.comping.closeup.sides[usize::from(edge == Edge::In)];
        side.as_ref().filter(|sound| Some(sound.take) == clip.take)
    }

    /// How alike the two sides of the chosen splice are, from -1 to 1.
    pub fn correlation_at_splice(&self) -> f64 {
        self.comping.closeup.correlation
    }

    pub(in crate::editor) fn load_closeup(&mut self) {
        let wanted = self.is_inspecting_splice().then(|| self.need_splice().ok());
        let Some((view, splice)) = wanted.flatten() else { return };
        let clips = [splice.wrapping_sub(1), splice].map(|at| view.comp.clips.get(at).cloned());
        if std::mem::replace(&mut self.comping.closeup.asked, clips.clone()) == clips {
            return;
        }
        let work = move |_: &_| {
            let (material, [outgoing, incoming]) = (Arc::new(view.material.clone()), &clips);
            let read = |clip: &Option<Clip>, cut: fn(&Clip) -> Seconds| {
                let side = clip.as_ref().and_then(|clip| Some((clip.take?, cut(clip))));
                side.map(|(take, cut)| Sound::around(&material, take, cut)).transpose()
            };
            let sides = [read(outgoing, |c| c.times().end)?, read(incoming, |c| c.times().start)?];
            let mut whole = Renderer::new(material, &view.comp, view.comp.rate(), Mix::Monitor)?;
            Ok((sides, if incoming.is_some() { whole.correlation(splice)? } else { 0.0 }))
        };
        self.start(Job::Closeup, Urgency::Now, work, |editor, read| {
            let closeup = &mut editor.comping.closeup;
            closeup.sides = Default::default();
            (closeup.sides, closeup.correlation) = read?;
            Ok(())
        });
    }
}
