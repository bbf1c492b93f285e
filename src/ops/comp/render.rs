//! Writing one comp's sound, to files that are not yet in place.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::overload::{Movement, Overload};
use super::{Microphones, RenderOptions, Rendered, edit_list_of, tagged};
use crate::audio::{Reader, Sample, SampleFormat, Spec, Writer, shared_track_names};
use crate::comp::{Comp, Mix, Renderer, Wiring};
use crate::error::{Error, Result};
use crate::files::{identity, write_output};
use crate::formats::daw::{edits, write_edits};
use crate::formats::track_list;
use crate::progress::Progress;
use crate::take::Material;
use crate::time::Samples;

/// Frames rendered at a time.
const BLOCK: usize = 1 << 14;

/// One comp's files, opened but not yet in place.
pub struct Render<'a> {
    comp: &'a Comp,
    /// The comp with its gap and its room tone.
    heard: Comp,
    spec: Spec,
    mix: Mix,
    wiring: Wiring,
    sounds: Vec<PathBuf>,
    writers: Vec<Writer>,
    list: PathBuf,
    warnings: Vec<String>,
}

impl<'a> Render<'a> {
    /// Opens the files, with the microphones in the order that the `earlier` movements have them.
    pub fn plan(
        material: &Material,
        Movement { comp, format, tags }: &'a Movement,
        path: &Path,
        options: RenderOptions,
        earlier: &[Self],
    ) -> Result<Self> {
        let heard = comp.with_gap().with_room_tone(material);
        let mut wiring = Wiring::default();
        if options.microphones != Microphones::Monitor {
            // The music sets the order of the channels, whichever take the room tone is from.
            let of_music = Wiring::of_channels(comp, material)?;
            wiring = Wiring::of_channels(&heard, material)?;
            wiring.follow(&of_music);
        }
        for movement in earlier {
            if wiring.follow(&movement.wiring) {
                break;
            }
        }
        let mut warnings = Vec::new();
        if heard.has_pause() && heard == comp.with_gap() {
            let cause = "the takes hold no room tone, so the pauses and the gap are silent";
            warnings.push(Error::file(path, cause).to_string());
        }
        let (names, deepest) = survey(material, comp, &wiring, &mut warnings)?;
        let channels = wiring.channels().max(1);
        let (mix, sounds) = match options.microphones {
            Microphones::Together => (Mix::Microphones(channels), vec![path.into()]),
            Microphones::Monitor => (Mix::Monitor, vec![path.into()]),
            Microphones::Apart => {
                let paths = (1..=channels).map(|number| tagged(path, &format!(".mic{number:02}")));
                (Mix::Microphones(channels), paths.collect())
            }
        };
        let spec = Spec {
            rate: options.rate.unwrap_or(comp.rate()),
            channels: mix.channels() / sounds.len(),
            format: format.unwrap_or(deepest),
        };
        let writers = sounds.iter().map(|path| Writer::tagged(path, spec, deepest, tags));
        let mut writers = writers.collect::<Result<Vec<_>>>()?;
        for (writer, names) in writers.iter_mut().zip(names.chunks(spec.channels)) {
            if let Some(xml) = track_list(names).filter(|_| mix != Mix::Monitor) {
                writer.set_ixml(&xml);
            }
        }
        let list = edit_list_of(&sounds[0]);
        let render = Self { comp, heard, spec, mix, wiring, writers, sounds, list, warnings };
        render.refuse_to_hide_a_take(material)?;
        Ok(render)
    }

    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.sounds.iter().chain([&self.list])
    }

    pub fn format(&self) -> SampleFormat {
        self.spec.format
    }

    /// A take with the list beside it would pass for a render from then on.
    fn refuse_to_hide_a_take(&self, material: &Material) -> Result<()> {
        let list = identity(&self.list);
        let mut files = material.takes.iter().flat_map(|take| take.source.files());
        if files.any(|file| identity(&edit_list_of(file)) == list) {
            return Err(Error::file(
                &self.sounds[0],
                "is named like a take beside it; choose another name",
            ));
        }
        Ok(())
    }

    /// Writes the sound, and tells where it was too loud for the files.
    pub fn run(&mut self, material: &Arc<Material>, progress: &Progress) -> Result<Overload> {
        if self.spec.format.is_wide() {
            self.run_in::<f64>(material, progress)
        } else {
            self.run_in::<f32>(material, progress)
        }
    }

    fn run_in<S: Sample>(
        &mut self,
        material: &Arc<Material>,
        progress: &Progress,
    ) -> Result<Overload> {
        let (rate, channels, wiring) = (self.spec.rate, self.mix.channels(), self.wiring.clone());
        let mut renderer =
            Renderer::<S>::wired(material.clone(), &self.heard, rate, self.mix, wiring)?;
        let length = renderer.length().0;
        let is_lossy = RenderOptions::is_listening_copy(&self.sounds[0]);
        let mut overload = Overload::new(self.comp, rate, is_lossy);
        let (mut block, mut single) = (Vec::new(), Vec::<S>::new());
        for done in (0..length).step_by(BLOCK) {
            progress.report(done as f32 / length as f32)?;
            block.clear();
            block.resize((length - done).min(BLOCK as u64) as usize * channels, S::default());
            renderer.read(&mut block)?;
            if is_lossy || matches!(self.spec.format, SampleFormat::Int(_)) {
                overload.measure(done as i64, &block, channels);
            }
            if let [writer] = &mut self.writers[..] {
                writer.write(&block)?;
                continue;
            }
            for (channel, writer) in self.writers.iter_mut().enumerate() {
                single.clear();
                single.extend(block.iter().skip(channel).step_by(channels));
                writer.write(&single)?;
            }
        }
        self.warnings.extend_from_slice(renderer.warnings());
        Ok(overload)
    }

    /// Puts the files in place.
    pub fn finish(self, material: &Material, written: &mut Rendered) -> Result<()> {
        let rows = edits(self.comp, material)?;
        self.writers.into_iter().try_for_each(Writer::finish)?;
        write_output(&self.list, |file| write_edits(file, &rows))?;
        written.files.extend(self.sounds.into_iter().chain([self.list]));
        for warning in self.warnings {
            if !written.warnings.contains(&warning) {
                written.warnings.push(warning);
            }
        }
        Ok(())
    }
}

/// The channels' names, and the format that holds all the takes used, which must all be there.
pub(in crate::ops) fn survey(
    material: &Material,
    comp: &Comp,
    wiring: &Wiring,
    warnings: &mut Vec<String>,
) -> Result<(Vec<String>, SampleFormat)> {
    let (mut names, mut deepest) = (Vec::new(), SampleFormat::Int(8));
    for take in &material.takes {
        let clips = comp.clips.iter().filter(|clip| clip.take == Some(take.id));
        let Some(last) = clips.max_by_key(|clip| clip.samples.end) else { continue };
        let mut reader = Reader::open(&take.source)?;
        let spec = reader.spec();
        reader.seek(Samples(last.samples.end.0.saturating_sub(1)))?;
        if spec.rate != last.rate || reader.read(&mut vec![0.0; spec.channels])? == 0 {
            let file = take.source.files().last().unwrap_or(Path::new(&take.name));
            return Err(Error::file(file, "is shorter, or at another rate, than when it was cut"));
        }
        warnings.extend_from_slice(reader.warnings());
        names.push(wiring.in_order(take.id, &reader.metadata().track_names));
        deepest = deepest.and(spec.format);
    }
    Ok((shared_track_names(names.iter()), deepest))
}
