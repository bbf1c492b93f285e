//! Writing the copies of takes that lie beside an export.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::audio::{Reader, Spec, Writer};
use crate::comp::{Clip, Comp, Fade, Mix, Renderer, Wiring};
use crate::error::Result;
use crate::files::{create_folder, write_output};
use crate::formats::daw::{SOUND_FOLDER, SoundCopy, edits, write_edits};
use crate::formats::track_list;
use crate::ops::comp::edit_list_of;
use crate::progress::Progress;
use crate::take::Material;
use crate::time::{Samples, Seconds};

/// Frames copied at a time.
const BLOCK: usize = 1 << 14;

/// The copies to write, by their folder and their stretch. Each stretch is read once.
#[derive(Default)]
pub struct Sounds(BTreeMap<(PathBuf, String), Vec<SoundCopy>>);

impl Sounds {
    /// Adds the copies that the project at `path` needs.
    pub fn add(&mut self, path: &Path, copies: Vec<SoundCopy>) {
        for copy in copies {
            let key = (path.with_file_name(SOUND_FOLDER), copy.stretch.stem.clone());
            let known = self.0.entry(key).or_default();
            if known.iter().all(|other| other.channels != copy.channels) {
                known.push(copy);
            }
        }
    }

    pub fn folders(&self) -> BTreeSet<PathBuf> {
        self.0.keys().map(|(folder, _)| folder.clone()).collect()
    }

    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.0.iter().flat_map(|((folder, _), copies)| {
            let sounds = copies.iter().map(|copy| folder.join(copy.name()));
            sounds.chain([edit_list_of(&folder.join(copies[0].name()))])
        })
    }

    pub fn write(&self, material: &Material, progress: &Progress) -> Result<()> {
        let share = |done: usize| done as f32 / self.0.len() as f32;
        for (done, ((folder, _), copies)) in self.0.iter().enumerate() {
            create_folder(folder)?;
            write_stretch(material, folder, copies, &progress.step(share(done)..share(done + 1)))?;
        }
        Ok(())
    }
}

/// Writes the copies of one stretch, and the list that tells where they are from. With that beside
/// them they pass for a render, and are never taken for takes.
fn write_stretch(
    material: &Material,
    folder: &Path,
    copies: &[SoundCopy],
    progress: &Progress,
) -> Result<()> {
    let stretch = &copies[0].stretch;
    let (take, rate, format) = (material.take(stretch.take)?, stretch.rate, stretch.format);
    let comp_of = |times| {
        let clip = Clip { cents: stretch.cents, fade: Fade::NONE, ..Clip::within(take, times) };
        Comp { clips: vec![clip], fade_out: Fade::NONE, ..Comp::default() }
    };
    let (mixer, mix) = match &stretch.mixer {
        Some(mixer) => (mixer.clone(), Mix::Monitor),
        None => (Arc::default(), Mix::Microphones(Reader::open(&take.source)?.channels())),
    };
    let heard = Arc::new(Material { mixer, ..material.clone() });
    let whole = comp_of(Seconds(0.0)..take.duration());
    let mut renderer = Renderer::<f64>::wired(heard, &whole, rate, mix, Wiring::default())?;
    let [first, end] = [stretch.frames.start, stretch.frames.end].map(|frame| frame as u64);
    renderer.seek(Samples(first));

    let mut writers = Vec::new();
    for copy in copies {
        let spec = Spec { rate, channels: copy.channels.len(), format };
        let mut writer = Writer::create(&folder.join(copy.name()), spec, format)?;
        if let Some(xml) = track_list(&copy.names) {
            writer.set_ixml(&xml);
        }
        let channels = if mix == Mix::Monitor { 0..spec.channels } else { copy.channels.clone() };
        writers.push((writer, channels));
    }
    let sign = if stretch.is_inverted { -1.0 } else { 1.0 };
    let (mut block, mut own) = (Vec::new(), Vec::new());
    for at in (first..end).step_by(BLOCK) {
        progress.report((at - first) as f32 / (end - first) as f32)?;
        block.clear();
        block.resize(BLOCK.min((end - at) as usize) * mix.channels(), 0.0);
        renderer.read(&mut block)?;
        for (writer, channels) in &mut writers {
            let frames = block.chunks_exact(mix.channels());
            own.clear();
            own.extend(frames.flat_map(|frame| &frame[channels.clone()]).map(|it| sign * it));
            writer.write(&own)?;
        }
    }
    let in_take = |frame| Samples(frame).seconds(rate) * Clip::speed_for(stretch.cents);
    let copied = comp_of(in_take(first)..in_take(end));
    let rows = edits(&copied, material)?;
    write_output(&edit_list_of(&folder.join(copies[0].name())), |file| write_edits(file, &rows))?;
    writers.into_iter().try_for_each(|(writer, _)| writer.finish())
}
