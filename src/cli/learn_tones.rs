//! `attacca learn-tones`.

use std::path::{Path, PathBuf};

use super::table::print_table;
use super::terminal::{tell, watch};
use super::{Failure, Force, Outcome};
use crate::align::methods::{KEYS, Signal, Tones};
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::files::{Outputs, has_extension};
use crate::ops::Sorted;
use crate::progress::Progress;
use crate::synth::SoundFont;

const EXAMPLES: &str = "\
Examples:
  attacca learn-tones notes/ --out steinway.json
      Learns from recordings such as notes/C4.wav, notes/soft F#2.flac and notes/piano-64.wav
  attacca learn-tones --soundfont strings.sf2 --program 43 --out cello.json
      Learns from a SoundFont's cello
  attacca align sonata.mid take.wav --out aligned --method nmf --set tones=steinway.json
      Uses what was learned";

/// Learn an instrument's tones for the methods `nmf` and `symbolic`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Recordings of one note each, or folders of them, with the pitch in each name: C4 or 60 is
    /// middle C. With none, the notes are synthesized
    #[arg(value_name = "NOTE", conflicts_with_all = ["soundfont", "program", "every"])]
    recordings: Vec<PathBuf>,
    /// The dictionary to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// An SF2 file, in place of the built-in instruments
    #[arg(long, value_name = "FILE")]
    soundfont: Option<PathBuf>,
    /// The General MIDI instrument, from 1 for a piano to 128
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=128))]
    program: u8,
    /// Synthesize only every Nth key, and leave the rest to be interpolated
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..=12))]
    every: u8,
    #[command(flatten)]
    force: Force,
}

pub fn run(args: &Args) -> Outcome {
    if !has_extension(&args.out, &["json"]) {
        return Err(Failure::Usage("the name after --out must end in .json".into()));
    }
    for path in &args.recordings {
        std::fs::metadata(path).map_err(|cause| Error::file(path, cause))?;
    }
    let sorted = watch("Looking", |progress| Sorted::of(&args.recordings, progress))?;
    let inputs = sorted.sounds.iter().chain(&args.recordings).chain(&args.soundfont);
    Outputs::new(inputs, &args.force.replacing()).check([&args.out])?;
    if let Some(problem) = sorted.problems.into_iter().next() {
        return Err(problem.into());
    }
    if let Some(other) = sorted.scores.iter().chain(&sorted.projects).next() {
        return Err(Error::file(other, "is not a recording").into());
    }
    let pitches: Vec<u8> =
        sorted.sounds.iter().map(|path| pitch_in(path)).collect::<Result<_>>()?;
    let tones = watch("Learning", |progress| match args.recordings.is_empty() {
        true => synthesized(args, progress),
        false => recorded(&sorted.sounds, &pitches, progress),
    })?;
    let learned = tones.learned();
    let (Some(lowest), Some(highest)) = (learned.first(), learned.last()) else {
        tell("error", "no note was heard, so there is nothing to write");
        return Err(Failure::Partly);
    };
    tones.save(&args.out)?;
    let rows = sorted.sounds.iter().zip(pitches);
    let rows: Vec<_> =
        rows.map(|(path, pitch)| [pitch.to_string(), path.display().to_string()]).collect();
    print_table("pitch|recording", &rows)?;
    let count = learned.len();
    tell(
        "note",
        format!(
            "learned {count} of the pitches from {lowest} to {highest}; any other is made from its neighbours"
        ),
    );
    Ok(())
}

fn synthesized(args: &Args, progress: &Progress) -> Result<Tones> {
    let font = args.soundfont.as_ref().map(SoundFont::open).transpose()?;
    let voices: Vec<_> =
        KEYS.step_by(args.every.into()).map(|key| (key, args.program - 1)).collect();
    Tones::synthesized(&voices, font.as_ref(), progress)
}

fn recorded(paths: &[PathBuf], pitches: &[u8], progress: &Progress) -> Result<Tones> {
    let mut tones = Tones::default();
    for (done, (path, &pitch)) in paths.iter().zip(pitches).enumerate() {
        let share = |done: usize| done as f32 / paths.len() as f32;
        let progress = progress.step(share(done)..share(done + 1));
        if !tones.learn(pitch, Signal::Take(&Source::file(path)), &progress)? {
            return Err(Error::file(path, "is silent"));
        }
    }
    Ok(tones)
}

/// The one note name among the words of the file's name, or else the one MIDI number.
fn pitch_in(path: &Path) -> Result<u8> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let stem = stem.replace('♯', "#").replace('♭', "b");
    let words = || stem.split(|letter: char| !letter.is_alphanumeric() && letter != '#');
    let mut pitches: Vec<u8> = words().filter_map(note_name).collect();
    if pitches.is_empty() {
        pitches.extend(words().filter_map(|word| word.parse::<u8>().ok()));
    }
    pitches.retain(|pitch| KEYS.contains(pitch));
    match pitches[..] {
        [pitch] => Ok(pitch),
        _ => Err(Error::file(path, "needs one pitch in its name, from A0 to C8 or from 21 to 108")),
    }
}

fn note_name(word: &str) -> Option<u8> {
    let [letter, accidental @ .., octave @ b'0'..=b'8'] = word.as_bytes() else { return None };
    let class = b"C D EF G A B".iter().position(|own| own.eq_ignore_ascii_case(letter))? as u8;
    let natural = 12 * (octave - b'0' + 1) + class;
    match accidental {
        [] => Some(natural),
        b"#" | b"s" => Some(natural + 1),
        b"b" => Some(natural - 1),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_gives_its_pitch_or_is_refused() {
        let pitch = |name: &str| pitch_in(Path::new(name)).ok();
        let named = ["C4.wav", "Piano.ff.Bb3.aiff", "v64 f♯2.wav", "b4_100.wav", "note_1-064.flac"];
        assert_eq!(named.map(pitch), [60, 58, 42, 71, 64].map(Some));
        assert_eq!(["take.wav", "60-100.wav", "C4-E4.wav", "C0.wav"].map(pitch), [None; 4]);
    }
}
