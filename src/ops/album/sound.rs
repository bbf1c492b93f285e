//! An album's sound, track by track: reading it, measuring it, and rounding it to its files' depth.

use std::sync::Arc;

use crate::album::Programme;
use crate::analysis::{Meter, TrackLevels};
use crate::audio::{Quantizer, SampleFormat};
use crate::comp::{Comp, Mix, Renderer, Wiring};
use crate::error::Result;
use crate::ops::comp::survey;
use crate::progress::Progress;
use crate::take::Material;

/// Frames read at a time.
const BLOCK: u64 = 1 << 14;
/// The samples that get dither together or not at all: some tens of milliseconds.
const DITHER_SPAN: usize = 2048;

/// The stereo mix of a comp, and where its tracks end.
pub struct AlbumSound {
    material: Arc<Material>,
    comp: Comp,
    rate: u32,
    ends: Vec<u64>,
}

/// The levels of a comp's stereo mix.
pub fn measure_comp(comp: &Comp, material: &Material, progress: &Progress) -> Result<TrackLevels> {
    let (rate, material) = (comp.rate(), mixed(material));
    let ends = vec![comp.placements(rate).1.end as u64];
    Ok(AlbumSound { material, comp: comp.clone(), rate, ends }.measure(progress)?[0])
}

fn mixed(material: &Material) -> Arc<Material> {
    Arc::new(Material { mixer: material.mixer_for(|_| true), ..material.clone() })
}

impl AlbumSound {
    /// Finds the room tone, and refuses an album whose takes are not as they were.
    pub fn new(
        programme: &Programme,
        material: &Material,
        rate: u32,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let material = mixed(material);
        survey(&material, &programme.comp, &Wiring::default(), warnings)?;
        let comp = programme.comp.with_room_tone(&material);
        if comp.has_pause() && comp == programme.comp {
            warnings.push("the takes hold no room tone, so the gaps are silent".into());
        }
        let ends =
            programme.tracks.iter().map(|placed| placed.frames.end.samples(rate).0).collect();
        Ok(Self { material, comp, rate, ends })
    }

    /// Gives each block to `take`, with the index of its track. Returns what was wrong with the takes.
    pub fn read(
        &self,
        progress: &Progress,
        mut take: impl FnMut(usize, &mut [f32]) -> Result<()>,
    ) -> Result<Vec<String>> {
        let mut renderer =
            Renderer::new(self.material.clone(), &self.comp, self.rate, Mix::Monitor)?;
        let (mut done, mut block) = (0, Vec::new());
        for (track, &end) in self.ends.iter().enumerate() {
            while done < end {
                progress.report(done as f32 / self.ends[self.ends.len() - 1] as f32)?;
                let frames = (end - done).min(BLOCK);
                // The last frame of a CD is filled up with silence, after the fade out.
                block.clear();
                block.resize(2 * frames as usize, 0.0);
                renderer.read(&mut block)?;
                take(track, &mut block)?;
                done += frames;
            }
        }
        Ok(renderer.warnings().to_vec())
    }

    /// The levels of each track, and last those of all.
    pub fn measure(&self, progress: &Progress) -> Result<Vec<TrackLevels>> {
        let mut meters =
            self.ends.iter().map(|_| Meter::new(self.rate)).collect::<Result<Vec<_>>>()?;
        self.read(progress, |track, block| meters[track].add(block))?;
        meters.chunks(1).chain([&meters[..]]).map(Meter::levels).collect()
    }
}

/// What brings samples to the steps of a file's depth.
pub struct Rounder {
    quantizer: Quantizer,
    full_scale: f32,
    gain: f32,
}

impl Rounder {
    pub fn new(bits: u8, gain_db: f64) -> Self {
        let quantizer = Quantizer::new(SampleFormat::Int(bits), SampleFormat::Float);
        Self {
            quantizer,
            full_scale: (1u32 << (bits - 1)) as f32,
            gain: 10f64.powf(gain_db / 20.0) as f32,
        }
    }

    /// Rounds with dither, except where the samples are on the steps already: a take that needs no
    /// rounding comes through untouched.
    pub fn round(&mut self, samples: &mut [f32]) {
        for span in samples.chunks_mut(DITHER_SPAN) {
            span.iter_mut().for_each(|sample| *sample *= self.gain);
            if span.iter().any(|sample| (sample * self.full_scale).fract() != 0.0 || *sample >= 1.0)
            {
                let words = self.quantizer.words(span);
                span.iter_mut()
                    .zip(words)
                    .for_each(|(sample, word)| *sample = *word as f32 / self.full_scale);
            }
        }
    }
}
