//! Writing a comp's sound, and handing it to other editors.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::audio::{Reader, SampleFormat, Spec, Writer, shared_track_names};
use crate::comp::{Comp, Mix, Renderer};
use crate::error::{Error, Result};
use crate::files::{Outputs, Replacing, identity, with_ending, write_output};
use crate::formats::daw::{DawFormat, edits, write_edits};
use crate::formats::{file_name, track_list};
use crate::progress::Progress;
use crate::project::Project;
use crate::take::Material;
use crate::time::Samples;

/// Frames rendered at a time.
const BLOCK: usize = 1 << 14;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Microphones {
    /// All in one file.
    #[default]
    Together,
    /// A mono file for each.
    Apart,
    /// The stereo monitor mix.
    Monitor,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct RenderOptions {
    pub microphones: Microphones,
    /// The sample rate; by default the highest among the takes used.
    pub rate: Option<u32>,
    /// The sample format; by default the deepest among the takes used.
    pub format: Option<SampleFormat>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rendered {
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// Writes each comp's sound and its `.edits.csv`. Several comps are movements, and get numbered
/// files. Whatever can be refused is refused before the first file is written.
pub fn render_comps(
    project: &Project,
    comps: &[Comp],
    out: &Path,
    options: RenderOptions,
    replacing: &Replacing,
    progress: &Progress,
) -> Result<Rendered> {
    let outputs = Outputs::new(project.decisions.input_files(), replacing);
    render_from(&Arc::new(project.material()), &outputs, comps, out, options, progress)
}

/// Writes each comp in the format that `out`'s extension names: see `DawFormat::ALL`.
pub fn export_comps(
    project: &Project,
    comps: &[Comp],
    out: &Path,
    replacing: &Replacing,
) -> Result<Vec<PathBuf>> {
    let material = project.material();
    let (format, paths) = (DawFormat::of(out)?, movement_paths(&material, comps, out)?);
    Outputs::new(project.decisions.input_files(), replacing).check(&paths)?;
    let texts =
        comps.iter().map(|comp| format.text(comp, &material)).collect::<Result<Vec<_>>>()?;
    for (text, path) in texts.iter().zip(&paths) {
        write_output(path, |file| file.write_all(text.as_bytes()))?;
    }
    Ok(paths)
}

fn render_from(
    material: &Arc<Material>,
    outputs: &Outputs,
    comps: &[Comp],
    out: &Path,
    options: RenderOptions,
    progress: &Progress,
) -> Result<Rendered> {
    outputs.check(Some(out).filter(|out| outputs.is_input(out)))?;
    let (mut renders, mut written) = (Vec::new(), Rendered::default());
    for (comp, path) in comps.iter().zip(movement_paths(material, comps, out)?) {
        let render = Render::plan(material, comp, &path, options, &mut written.warnings)?;
        render.refuse_to_hide_a_take(material)?;
        renders.push(render);
    }
    outputs.check(renders.iter().flat_map(|render| render.sounds.iter().chain([&render.list])))?;
    let share = |index: usize| index as f32 / comps.len() as f32;
    for (index, render) in renders.into_iter().enumerate() {
        render.run(material, &mut written, &progress.step(share(index)..share(index + 1)))?;
    }
    Ok(written)
}

fn movement_paths(material: &Material, comps: &[Comp], out: &Path) -> Result<Vec<PathBuf>> {
    let path = |(number, comp): (usize, &Comp)| {
        if comp.clips.is_empty() {
            return Err(Error::Refused(format!("the comp “{}” has no clip yet", comp.name)));
        }
        let name = file_name(&material.score(comp.score)?.name);
        Ok(if comps.len() > 1 { tagged(out, &format!("-{number:02}-{name}")) } else { out.into() })
    };
    (1..).zip(comps).map(path).collect()
}

/// The list of clips that would lie beside `sound`, were it a render or one microphone of one.
pub(super) fn edit_list_of(sound: &Path) -> PathBuf {
    let stem = sound.with_extension("");
    let number = stem.extension().and_then(|tag| tag.to_str()?.strip_prefix("mic"));
    let is_microphone = number.is_some_and(|number| number.parse::<u16>().is_ok());
    with_ending(&if is_microphone { stem.with_extension("") } else { stem }, ".edits.csv")
}

/// The path with `tag` before its extension.
fn tagged(path: &Path, tag: &str) -> PathBuf {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    with_ending(&path.with_extension(""), &format!("{tag}.{extension}"))
}

/// One comp's files, opened but not yet in place.
struct Render<'a> {
    comp: &'a Comp,
    rate: u32,
    mix: Mix,
    sounds: Vec<PathBuf>,
    writers: Vec<Writer>,
    list: PathBuf,
}

impl<'a> Render<'a> {
    fn plan(
        material: &Material,
        comp: &'a Comp,
        path: &Path,
        options: RenderOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let (names, deepest) = survey(material, comp, warnings)?;
        let channels = names.len().max(1);
        let rate = options.rate.unwrap_or(comp.rate());
        let (mix, sounds) = match options.microphones {
            Microphones::Together => (Mix::Microphones(channels), vec![path.into()]),
            Microphones::Monitor => (Mix::Monitor, vec![path.into()]),
            Microphones::Apart => {
                let paths = (1..=channels).map(|number| tagged(path, &format!(".mic{number:02}")));
                (Mix::Microphones(channels), paths.collect())
            }
        };
        let format = options.format.unwrap_or(deepest);
        let spec = Spec { rate, channels: mix.channels() / sounds.len(), format };
        let writers = sounds.iter().map(|path| Writer::create(path, spec, deepest));
        let mut writers = writers.collect::<Result<Vec<_>>>()?;
        for (writer, names) in writers.iter_mut().zip(names.chunks(spec.channels)) {
            if let Some(xml) = track_list(names).filter(|_| mix != Mix::Monitor) {
                writer.set_ixml(&xml);
            }
        }
        let list = edit_list_of(&sounds[0]);
        Ok(Self { comp, rate, mix, writers, sounds, list })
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

    fn run(
        mut self,
        material: &Arc<Material>,
        written: &mut Rendered,
        progress: &Progress,
    ) -> Result<()> {
        let mut renderer = Renderer::new(material.clone(), self.comp, self.rate, self.mix)?;
        let length = renderer.length().0 + Samples::at(self.comp.gap, self.rate).0;
        let channels = self.mix.channels();
        let (mut block, mut single) = (Vec::new(), Vec::new());
        for done in (0..length).step_by(BLOCK) {
            progress.report(done as f32 / length as f32)?;
            block.clear();
            block.resize((length - done).min(BLOCK as u64) as usize * channels, 0.0);
            renderer.read(&mut block)?;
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
        let rows = edits(self.comp, material)?;
        for (writer, path) in self.writers.into_iter().zip(self.sounds) {
            let clipped = writer.finish()?;
            if clipped > 0 {
                let advice = format!("{clipped} samples were clipped; lower the clips' gain");
                written.warnings.push(Error::file(&path, advice).to_string());
            }
            written.files.push(path);
        }
        write_output(&self.list, |file| write_edits(file, &rows))?;
        written.files.push(self.list);
        Ok(())
    }
}

/// The channels by name, and the greatest depth among the takes used, which must all be there.
fn survey(
    material: &Material,
    comp: &Comp,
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
        if spec.format == SampleFormat::Int(32) {
            warnings.push(format!(
                "{} has 32-bit integer samples, which keep 24 significant bits",
                take.name
            ));
        }
        warnings.extend_from_slice(reader.warnings());
        names.push(reader.metadata().track_names.clone());
        deepest = deepest.max(spec.format);
    }
    Ok((shared_track_names(names.iter()), deepest))
}

#[cfg(test)]
mod tests;
