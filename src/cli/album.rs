//! `attacca album`.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use clap::builder::ArgGroup;

use super::export::{self, ExportArgs};
use super::inputs::InputArgs;
use super::table::print_table;
use super::terminal::{print, printable, tell, watch};
use super::{Force, Outcome};
use crate::comp::{Comp, faults, suggest_comp};
use crate::ops::{self, AlbumOptions, Scope};
use crate::project::Project;
use crate::text::clock;

const EXAMPLES: &str = "\
Examples:
  attacca album sonatas.attacca --out album
  attacca album sonatas.attacca --out download --format flac
  attacca album sonatas.attacca --out master --cd
  attacca album sonatas.attacca --export send/album.ardour --collect

The folder gets a tagged file for each track, one continuous file with its cue sheet, and a report.
The order, gaps, titles and codes are set in the window's Album tab. An album that was never
arranged has the movements in order, and a score with no comp gets a suggestion.";

/// Write the album: its tracks, a cue sheet, a report, and for a CD a DDP set
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group(ArgGroup::new("outputs").args(["out", "export"]).required(true).multiple(true)))]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// The folder to write to
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The kind of the sound files
    #[arg(long, default_value = "wav", requires = "out")]
    format: Format,
    /// Make a CD master: 44.1 kHz and 16 bits, with a DDP 2.0 set
    #[arg(long, requires = "out", conflicts_with_all = ["rate", "depth"])]
    cd: bool,
    /// Samples a second [default: the takes' highest]
    #[arg(long, requires = "out", value_name = "HZ", value_parser = clap::value_parser!(u32).range(8000..=384_000))]
    rate: Option<u32>,
    /// Bits a sample [default: 24]
    #[arg(long, requires = "out", value_parser = ["16", "24"])]
    depth: Option<String>,
    #[command(flatten)]
    exports: ExportArgs,
    #[command(flatten)]
    force: Force,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// Broadcast WAV
    Wav,
    Flac,
}

pub fn run(args: &Args) -> Outcome {
    let (mut batch, replacing) = (args.inputs.read()?, args.force.replacing());
    args.exports.check(&batch.project, args.out.as_deref(), &replacing)?;
    batch.align_pending()?;
    let (project, material) = (&batch.project, batch.project.material());
    let mut comps = project.decisions.chosen_comps();
    for (id, score) in project.decisions.listed_scores() {
        let is_played = material
            .takes
            .iter()
            .flat_map(|take| &take.alignment.passes)
            .any(|pass| pass.score == id);
        if is_played && !comps.iter().any(|comp| comp.score == id) {
            let blank = Comp::new("Suggested", &material, id);
            comps.push(watch("Choosing", |progress| suggest_comp(&blank, &material, progress))?);
        }
        for comp in comps.iter().filter(|comp| comp.score == id) {
            for fault in faults(comp, &material).iter().filter(|fault| fault.kind.is_sure()) {
                tell("warning", format!("{}, {}", score.name, fault.words(score, &comp.route)));
            }
        }
    }
    let planned = args.exports.plan(project, Scope::Album, &comps, &replacing)?;
    args.out.as_deref().map(|folder| write(args, project, &comps, folder)).transpose()?;
    export::write(planned)?;
    batch.outcome()
}

fn write(args: &Args, project: &Project, comps: &[Comp], folder: &Path) -> Outcome {
    let has_16_bits = args.depth.as_deref() == Some("16");
    let options = AlbumOptions {
        is_flac: args.format == Format::Flac,
        is_cd: args.cd,
        rate: args.rate,
        has_16_bits,
    };
    let album = watch("Writing", |progress| {
        ops::write_album(project, comps, folder, options, &args.force.replacing(), progress)
    })?;
    album.written.warnings.iter().for_each(|warning| tell("warning", warning));
    let (title, length) = (printable(&album.programme.title), album.programme.length().seconds());
    print(|out| writeln!(out, "{title}, {}", clock(length, 0)))?;
    let rows = (1..).zip(album.programme.tracks.iter().zip(&album.levels)).map(
        |(number, (placed, levels)): (usize, _)| {
            let [loudness, peak] = levels.words();
            [
                number.to_string(),
                placed.track.full_title(),
                placed.frames.start.to_string(),
                clock(placed.length(), 0),
                loudness,
                peak,
            ]
        },
    );
    print_table("track|title|start|length|loudness|true peak", &Vec::from_iter(rows))?;
    super::comp::announce(&album.written.files)?;
    Ok(())
}
