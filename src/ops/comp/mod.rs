//! Writing a comp's sound.

mod overload;
mod render;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::audio::{OPUS_RATE, SampleFormat, Tags};
use crate::comp::Comp;
use crate::error::{Error, Result};
use crate::files::{Outputs, Replacing, has_extension, with_ending};
use crate::formats::file_name;
use crate::progress::Progress;
use crate::project::Project;
use crate::take::Material;
use overload::{Movement, make_room};
use render::Render;
pub(super) use render::survey;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Microphones {
    /// All in one file.
    #[default]
    Together,
    /// A mono file for each.
    Apart,
    /// The mixer's stereo mix, with no solo.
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

impl RenderOptions {
    /// The options of an Opus file, whatever was asked for.
    const LISTENING_COPY: Self =
        Self { microphones: Microphones::Monitor, rate: Some(OPUS_RATE), format: None };

    /// Whether a render to `out` is a listening copy, which has no options.
    pub fn is_listening_copy(out: &Path) -> bool {
        has_extension(out, &["opus"])
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rendered {
    pub files: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// Writes each comp's sound and its `.edits.csv`. Several comps are movements, and get numbered
/// files. No file is put in place before all the sound is written, and none is clipped.
pub fn render_comps(
    project: &Project,
    comps: &[Comp],
    out: &Path,
    options: RenderOptions,
    replacing: &Replacing,
    progress: &Progress,
) -> Result<Rendered> {
    let tags = usual_tags(&project.material(), comps, out);
    render_tagged_comps(project, comps, &tags, out, options, replacing, progress)
}

/// Renders as `render_comps` does, with the given tags for each comp, in any format.
pub fn render_tagged_comps(
    project: &Project,
    comps: &[Comp],
    tags: &[Tags],
    out: &Path,
    options: RenderOptions,
    replacing: &Replacing,
    progress: &Progress,
) -> Result<Rendered> {
    let outputs = Outputs::new(project.decisions.input_files(), replacing);
    render_from(&project.material(), &outputs, (comps, tags), out, options, progress)
}

/// The tags that each comp's file gets unasked: in a listening copy its score's name, its own name
/// and its number among several, and otherwise none.
pub fn usual_tags(material: &Material, comps: &[Comp], out: &Path) -> Vec<Tags> {
    let tags = |(number, comp): (u32, &Comp)| match material.score(comp.score) {
        Ok(score) if RenderOptions::is_listening_copy(out) => Tags {
            title: score.name.clone(),
            track: (comps.len() > 1).then_some(number),
            comment: comp.name.clone(),
            ..Tags::default()
        },
        _ => Tags::default(),
    };
    (1..).zip(comps).map(tags).collect()
}

fn render_from(
    material: &Material,
    outputs: &Outputs,
    (comps, tags): (&[Comp], &[Tags]),
    out: &Path,
    options: RenderOptions,
    progress: &Progress,
) -> Result<Rendered> {
    outputs.check(Some(out).filter(|out| outputs.is_input(out)))?;
    let (paths, mut written) = (movement_paths(material, comps, out)?, Rendered::default());
    let is_lossy = RenderOptions::is_listening_copy(out);
    let options = if is_lossy { RenderOptions::LISTENING_COPY } else { options };
    let is_mix = options.microphones == Microphones::Monitor;
    let mixer = material.mixer_for(|_| is_mix);
    let material = &Arc::new(Material { mixer, ..material.clone() });
    // A mix is for listening, and a player would clip the floats that a DAW turns down.
    let may_float = options.format.is_none() && has_extension(out, &["wav"]) && !is_mix;
    let movement = |(nth, comp): (usize, &Comp)| Movement {
        comp: comp.clone(),
        format: options.format,
        tags: tags.get(nth).cloned().unwrap_or_default(),
    };
    let mut movements: Vec<_> = comps.iter().enumerate().map(movement).collect();
    let share = |index: usize| index as f32 / comps.len() as f32;
    loop {
        let (planned, mut renders) = (movements.clone(), Vec::new());
        for (movement, path) in planned.iter().zip(&paths) {
            renders.push(Render::plan(material, movement, path, options, &renders)?);
        }
        outputs.check(renders.iter().flat_map(Render::files))?;
        let mut found = Vec::new();
        for (index, render) in renders.iter_mut().enumerate() {
            let overload = render.run(material, &progress.step(share(index)..share(index + 1)))?;
            found.push((overload, render.format()));
        }
        let changes = make_room(&mut movements, &found, may_float);
        if changes.is_empty() {
            renders.into_iter().try_for_each(|render| render.finish(material, &mut written))?;
            return Ok(written);
        }
        written.warnings.extend(changes.iter().map(|change| Error::file(out, change).to_string()));
    }
}

/// The file of each comp: `out`, or numbered files if there are several.
pub(super) fn movement_paths(
    material: &Material,
    comps: &[Comp],
    out: &Path,
) -> Result<Vec<PathBuf>> {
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

#[cfg(test)]
mod fidelity_tests;
#[cfg(test)]
mod mixing_tests;
#[cfg(test)]
mod tests;
