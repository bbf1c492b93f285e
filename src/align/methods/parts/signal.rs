//! Sound from anywhere, streamed through a transform a frame at a time.

use rayon::prelude::*;

use super::features::{Features, FrameAxis};
use crate::align::features::Mono;
use crate::audio::{Reader, Source};
use crate::error::Result;
use crate::progress::Progress;
use crate::synth::{SoundFont, Synth, TimedNote};
use crate::time::{Samples, Seconds};

/// Every method listens at the rate of the default aligner, in Hz.
pub const RATE: u32 = crate::align::features::RATE;
const BATCH_SAMPLES: usize = 8 * RATE as usize;
/// Synthesized sound goes on so long after its last note.
pub(super) const TAIL: Seconds = Seconds(0.5);

#[derive(Debug, Clone, Copy)]
pub enum Signal<'a> {
    Take(&'a Source),
    /// Mono samples at `RATE`.
    #[cfg(test)]
    Samples(&'a [f32]),
    /// Notes played by a SoundFont, or else by the built-in instruments.
    Notes(&'a [TimedNote], Option<&'a SoundFont>),
}

/// A window and a hop, in samples at `RATE`. Frame `n` is centred on `n` hops.
#[derive(Debug, Clone, Copy)]
pub struct Framing {
    pub window: usize,
    pub hop: usize,
}

impl Framing {
    pub fn hop_seconds(self) -> Seconds {
        Samples(self.hop as u64).seconds(RATE)
    }
}

/// What is known of a sound once it has been heard, besides its features.
#[derive(Debug, Clone)]
pub struct Framed {
    pub rows: FrameAxis,
    pub duration: Seconds,
    pub warnings: Vec<String>,
}

impl Signal<'_> {
    /// A vector of `width` for each window, from `measure`. Each core has its own copy of that.
    pub fn frames(
        self,
        framing: Framing,
        width: usize,
        measure: impl FnMut(&[f32], &mut [f32]) + Clone + Sync + Send,
        progress: &Progress,
    ) -> Result<(Features, Framed)> {
        let Framing { window, hop } = framing;
        let (mut features, mut pending) = (Features::new(width), vec![0.0; window / 2]);
        let mut hear = |sound: &[f32]| {
            pending.extend_from_slice(sound);
            let count = (pending.len() + hop).saturating_sub(window.max(hop)) / hop;
            let stride = features.stride();
            let rows = features.grow(count).par_chunks_mut(stride).enumerate();
            rows.for_each_with(measure.clone(), |measure, (frame, out)| {
                measure(&pending[frame * hop..][..window], &mut out[..width]);
            });
            pending.drain(..count * hop);
        };
        let (duration, warnings) = self.stream(&mut hear, progress)?;
        hear(&vec![0.0; window.max(hop) - window / 2]);
        let rows = FrameAxis::regular(features.len(), framing.hop_seconds());
        Ok((features, Framed { rows, duration, warnings }))
    }

    fn stream(
        self,
        hear: &mut dyn FnMut(&[f32]),
        progress: &Progress,
    ) -> Result<(Seconds, Vec<String>)> {
        match self {
            Self::Take(source) => {
                let mut mono = Mono::new(Reader::of_music(source)?)?;

                while !mono.ended {
                    hear(&mono.next(BATCH_SAMPLES)?);
                    progress.report(mono.share_read())?;
                }
                Ok((mono.duration(), mono.reader.warnings().to_vec()))
            }
            #[cfg(test)]
            Self::Samples(samples) => {
                samples.chunks(BATCH_SAMPLES).for_each(hear);
                Ok((Samples(samples.len() as u64).seconds(RATE), Vec::new()))
            }
            Self::Notes(notes, font) => {
                let end = notes.iter().map(|note| note.end).fold(Seconds(0.0), Seconds::max) + TAIL;
                let mut synth = match font {
                    Some(font) => Synth::with_sound_font(notes.to_vec(), RATE, font)?,
                    None => Synth::new(notes.to_vec(), RATE),
                };
                let length = Samples::at(end, RATE).0 as usize;
                for done in (0..length).step_by(BATCH_SAMPLES) {
                    progress.report(done as f32 / length as f32)?;
                    let mut batch = vec![0.0; BATCH_SAMPLES.min(length - done)];
                    synth.read(&mut batch);
                    hear(&batch);
                }
                Ok((end, Vec::new()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_frame_is_centred_on_its_hop_across_batches() {
        let ramp: Vec<f32> = (0..2 * BATCH_SAMPLES + 78).map(|index| index as f32).collect();
        for (window, hop, length) in [(400, 150, ramp.len()), (100, 333, ramp.len()), (64, 8, 0)] {
            let centre = |sound: &[f32], out: &mut [f32]| out[0] = sound[window / 2];
            let (features, _) = Signal::Samples(&ramp[..length])
                .frames(Framing { window, hop }, 1, centre, &Progress::default())
                .unwrap();
            assert_eq!(features.len(), length / hop + 1);
            assert!(features.rows().enumerate().all(|(frame, row)| row[0] == (frame * hop) as f32));
        }
    }
}
