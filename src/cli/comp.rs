//! `attacca comp`.

use std::path::PathBuf;

use clap::ValueEnum;
use clap::builder::ArgGroup;

use super::export::{self, ExportArgs, check_folder};
use super::inputs::InputArgs;
use super::table::print_table;
use super::tag::Tag;
use super::terminal::{print, printable, tell, watch};
use super::{Failure, Force, Outcome};
use crate::audio::{OPUS_RATE, SampleFormat};
use crate::comp::{Comp, NO_FAULT, Route, Row, Unwritten, faults, layout, reroute, suggest_comp};
use crate::error::{Error, Result};
use crate::files::{Outputs, has_extension};
use crate::formats::daw::edits;
use crate::ops::{self, Microphones, RenderOptions, Scope};
use crate::project::Project;
use crate::take::Material;
use crate::text::clock;
use crate::time::Seconds;

const EXAMPLES: &str = "\
Examples:
  attacca comp sonata.mid takes/ --out edit.wav
  attacca comp minuet.mxl takes/ --repeats all --out edit.flac --export edit.rpp
  attacca comp minuet.mxl takes/ --route \"A A B Trio A B\" --out edit.wav
  attacca comp album.attacca --out cd.wav --microphones monitor --rate 44100 --depth 16 --gap 3
  attacca comp album.attacca --export send/album.ardour --collect
  attacca comp album.attacca --out listen.opus --tag \"artist=The Trio\"

A project's own comps are used, the chosen one of each score. A score with none gets a suggestion.
Several scores give numbered renders, and one project of the album. Faults are listed as warnings,
and bars to check by ear after the clips.";

/// The longest gap between movements, in seconds. No album waits longer.
const LONGEST_GAP: f64 = 600.0;

/// Join the best passes into one performance, and render or export it
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group(ArgGroup::new("outputs").args(["out", "export"]).required(true).multiple(true)))]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// Write the sound to X.wav or X.flac, or a small stereo listening copy to X.opus, and the list of clips to X.edits.csv
    #[arg(long, value_name = "FILE", value_parser = sound_path)]
    out: Option<PathBuf>,
    #[command(flatten)]
    exports: ExportArgs,
    /// Use the project's comps of this name
    #[arg(long, value_name = "NAME")]
    comp: Option<String>,
    /// Suggest the project's comps anew, keeping all that was done by hand
    #[arg(long)]
    suggest: bool,
    /// Take these repeats; the rest of a comp stays as it is [default: played]
    #[arg(long)]
    repeats: Option<RepeatsArg>,
    /// Play these sections in this order, as in "A A B", by the names that are printed without this
    /// option, or by bars, as in "1-8 1-24". Give it once for each score
    #[arg(long, value_name = "SECTIONS", conflicts_with = "repeats")]
    route: Vec<String>,
    /// How to write the channels [default: together]
    #[arg(long)]
    microphones: Option<Channels>,
    /// Samples a second [default: the takes' highest]
    #[arg(long, value_name = "HZ", value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: Option<u32>,
    /// Bits a sample; dithered if fewer than the takes have [default: the takes' deepest]
    #[arg(long)]
    depth: Option<Depth>,
    /// Tag the sound with a title, album, artist, composer, track or comment. May be given several times
    #[arg(long, value_name = "NAME=TEXT", requires = "out", value_parser = Tag::parse)]
    tag: Vec<Tag>,
    /// Room tone after each movement but the last
    #[arg(long, value_name = "SECONDS", value_parser = gap)]
    gap: Option<Seconds>,
    #[command(flatten)]
    force: Force,
}

#[derive(Clone, Copy, ValueEnum)]
enum RepeatsArg {
    /// Those that most complete takes play
    Played,
    /// Every written repeat
    All,
    /// None; a da capo is still followed
    None,
}

#[derive(Clone, Copy, ValueEnum)]
enum Channels {
    /// All in one file
    Together,
    /// A mono file for each
    Apart,
    /// The mixer's stereo mix
    Monitor,
}

#[derive(Clone, Copy, ValueEnum)]
enum Depth {
    #[value(name = "16")]
    Sixteen,
    #[value(name = "24")]
    TwentyFour,
    Float,
}

fn sound_path(text: &str) -> std::result::Result<PathBuf, &'static str> {
    let path = PathBuf::from(text);
    let is_known = has_extension(&path, &["wav", "flac", "opus"]);
    is_known.then_some(path).ok_or("end the name in .wav, .flac or .opus")
}

fn gap(text: &str) -> std::result::Result<Seconds, String> {
    let seconds = text.parse().ok().filter(|seconds| (0.0..=LONGEST_GAP).contains(seconds));
    seconds.map(Seconds).ok_or(format!("give 0 to {LONGEST_GAP} seconds"))
}

pub fn run(args: &Args) -> Outcome {
    let options = args.render_options()?;
    let mut batch = args.inputs.read()?;
    let replacing = args.force.replacing();
    args.out.as_deref().map(check_folder).transpose()?;
    Outputs::new(batch.project.decisions.input_files(), &replacing).check(&args.out)?;
    args.exports.check(&batch.project, None, &replacing)?;
    batch.align_pending()?;
    let (project, material) = (&batch.project, batch.project.material());
    let mut comps = args.comps(project, &material)?;
    if let (Some(gap), Some((_, earlier))) = (args.gap, comps.split_last_mut()) {
        earlier.iter_mut().for_each(|comp| comp.gap = gap);
    }
    comps.iter().try_for_each(|comp| describe(comp, &material))?;
    let planned = args.exports.plan(project, Scope::Comps, &comps, &replacing)?;
    if let Some(out) = &args.out {
        let mut tags = ops::usual_tags(&material, &comps, out);
        for tags in &mut tags {
            args.tag.iter().for_each(|tag| tag.set_in(tags));
        }
        let written = watch("Rendering", |at| {
            ops::render_tagged_comps(project, &comps, &tags, out, options, &replacing, at)
        })?;
        written.warnings.iter().for_each(|warning| tell("warning", warning));
        announce(&written.files)?;
    }
    export::write(planned)?;
    batch.outcome()
}

impl Args {
    /// The comp of each score, in the scores' order.
    fn comps(&self, project: &Project, material: &Material) -> Outcome<Vec<Comp>> {
        let mut comps = Vec::new();
        let scores = project.decisions.listed_scores().count();
        if ![0, scores].contains(&self.route.len()) {
            return Err(Failure::Usage(format!(
                "give --route once for each score: there are {scores}"
            )));
        }
        for (nth, (id, score)) in project.decisions.listed_scores().enumerate() {
            let mut own = project.decisions.comps.iter().filter(|comp| comp.score == id);
            let saved = match &self.comp {
                Some(name) => own.find(|comp| comp.name == *name),
                None => project.decisions.chosen_comp(id).map(|at| &project.decisions.comps[at]),
            };
            if saved.is_none() && self.comp.is_some() {
                continue;
            }
            let mut passes = material.takes.iter().flat_map(|take| &take.alignment.passes);
            if saved.is_none() && !passes.any(|pass| pass.score == id) {
                tell("warning", format!("no take has a pass through {}", score.name));
                continue;
            }
            let mut comp = saved
                .map_or_else(|| Comp::new("Suggested", material, id), |comp| Comp::clone(comp));
            let route = self.repeats.map(|repeats| match repeats {
                RepeatsArg::Played => Route::played(material, id),
                RepeatsArg::All => Route::written(score, |_| true),
                RepeatsArg::None => Route::written(score, |_| false),
            });
            let typed = self.route.get(nth).map(|text| {
                let row = Row::in_terms_of(score, &comp.route, &Route::played(material, id));
                row.parse(text, score)
                    .map_err(|error| Failure::Usage(format!("{}: {error}", score.name)))
            });
            let route = route.or(typed.transpose()?);
            let is_suggested = self.suggest || comp.clips.is_empty() && route.is_none();
            if let Some(route) = route {
                comp = watch("Choosing", |progress| reroute(&comp, route, material, progress))?;
            }
            if is_suggested {
                comp = watch("Choosing", |progress| suggest_comp(&comp, material, progress))?;
            }
            comps.push(comp);
        }
        match &self.comp {
            _ if !comps.is_empty() => Ok(comps),
            Some(name) => Err(Failure::Usage(format!("there is no comp named “{name}”"))),
            None => Err(Error::Refused("there is nothing to make a comp from".into()).into()),
        }
    }

    fn render_options(&self) -> Outcome<RenderOptions> {
        let is_multitrack = matches!(self.microphones, Some(Channels::Together | Channels::Apart));
        if self.out.as_deref().is_some_and(RenderOptions::is_listening_copy)
            && (is_multitrack
                || self.rate.is_some_and(|rate| rate != OPUS_RATE)
                || self.depth.is_some())
        {
            let advice =
                "Opus is the stereo mix at 48 kHz: leave out --microphones, --rate and --depth";
            return Err(Failure::Usage(advice.into()));
        }
        let microphones = match self.microphones.unwrap_or(Channels::Together) {
            Channels::Together => Microphones::Together,
            Channels::Apart => Microphones::Apart,
            Channels::Monitor => Microphones::Monitor,
        };
        let format = self.depth.map(|depth| match depth {
            Depth::Sixteen => SampleFormat::Int(16),
            Depth::TwentyFour => SampleFormat::Int(24),
            Depth::Float => SampleFormat::Float,
        });
        Ok(RenderOptions { microphones, rate: self.rate, format })
    }
}

pub fn describe(comp: &Comp, material: &Material) -> Result<()> {
    let score = material.score(comp.score)?;
    let title = printable(&format!("{}: {}", score.name, comp.name));
    print(|out| writeln!(out, "{title}, {}", clock(comp.duration(), 3)))?;
    let row = Row::in_terms_of(score, &comp.route, &Route::played(material, comp.score));
    if row.sections.len() > 1 || row.items.len() > 1 {
        let [text, legend] = [row.text(score), row.legend(score)].map(|it| printable(&it));
        print(|out| writeln!(out, "Route: {text}\nSections: {legend}"))?;
    }
    let rows: Vec<_> = (edits(comp, material)?.iter())
        .map(|edit| {
            let times = [edit.times.start, edit.clip.times().start, edit.clip.times().end];
            let [at, start, end] = times.map(|time| clock(time, 3));
            let pass = edit.pass.map(|pass| pass.to_string()).unwrap_or_default();
            [at, edit.from.clone(), edit.to.clone(), edit.take_name().into(), pass, start, end]
        })
        .collect();
    print_table("at|from|to|take|pass|in|out", &rows)?;
    let (faults, stretches) = (faults(comp, material), layout(comp, material));
    let mut lines = Vec::from_iter(faults.is_empty().then(|| NO_FAULT.to_owned()));
    for fault in faults {
        let words = fault.words(score, &comp.route);
        match fault.kind.is_sure() {
            true => tell("warning", format!("{}, {words}", score.name)),
            false => lines.push(format!("Listen to {words}")),
        }
    }
    for bars in material.coverage(comp.score).asked(score) {
        let bars = score.bars_label(bars);
        lines.push(format!("Misprint or mistake? Every pass departs from the score in bar {bars}"));
    }
    for stretch in &stretches {
        let take = material.take(stretch.take)?;
        if !take.alignment.passes[stretch.pass].alternatives.is_empty() {
            let (number, name) = (stretch.pass + 1, &take.name);
            lines.push(format!(
                "Pass {number} of {name} is ambiguous: the same music stands elsewhere too"
            ));
        }
    }
    for (stretch, music) in Unwritten::in_comp(comp, material, &stretches) {
        lines.push(format!(
            "Kept {}, at {}",
            music.words(score),
            clock(stretch.comp_time(music.times.start), 3)
        ));
    }
    lines.dedup();
    print(|out| lines.iter().try_for_each(|line| writeln!(out, "{}", printable(line))))
}

pub fn announce(files: &[PathBuf]) -> Result<()> {
    let name = |file: &PathBuf| printable(&file.to_string_lossy());
    print(|out| files.iter().try_for_each(|file| writeln!(out, "Wrote {}", name(file))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_needs_a_folder() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        std::fs::create_dir(at("folder.wav")).unwrap();
        assert_eq!(check_folder(&at("edit.wav")), Ok(()));
        for name in ["folder.wav", "nowhere/edit.wav"] {
            assert!(check_folder(&at(name)).is_err(), "{name}");
        }
    }
}
