//! `attacca follow`.

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::terminal::{print_if_read, tell};
use super::{Failure, Outcome};
use crate::audio::{Pipe, Reader, Source};
use crate::error::{Error, Result};
use crate::follow::{Follower, Move, State};
use crate::formats::rounded;
use crate::score::Score;
use crate::take::Place;
use crate::time::{Samples, Seconds};

const EXAMPLES: &str = "\
Examples:
  attacca follow sonata.musicxml
      Listens to the usual input, until Ctrl-C
  attacca follow sonata.musicxml --device 'USB Audio' --from 57 | page-turner
      Expects the players at bar 57, and finds them elsewhere too
  attacca follow sonata.musicxml --input take1.wav --real-time
      Gives each line when it would have come in the studio
  arecord -f cd | attacca follow sonata.musicxml --input -
      Reads WAV from a pipe";

/// The sound that is handed on at a time, which adds to the delay.
const BLOCK: Seconds = Seconds(0.01);
/// How long an input gives nothing but zeros before it is taken to be muted or denied.
const MUTE: Seconds = Seconds(3.0);

/// Follow the score while it is played, printing a JSON line for each move
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// MIDI or MusicXML files
    #[arg(value_name = "SCORE", required_unless_present = "list_devices")]
    scores: Vec<PathBuf>,
    /// The sound input, by its name or a part of that [default: the system's own]
    #[arg(long, value_name = "NAME", conflicts_with = "input")]
    device: Option<String>,
    /// A recording instead, or - for WAV on standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Where in the first score they will begin: a bar, a bar and beat, or a rehearsal mark
    #[arg(long, value_name = "BAR")]
    from: Option<String>,
    /// Read the input no faster than it would be played
    #[arg(long, requires = "input")]
    real_time: bool,
    /// The device's rate; or that of bare 16-bit little-endian samples on standard input
    #[arg(long, value_name = "HZ")]
    rate: Option<u32>,
    /// The channels of the device [default: all], or of bare samples [default: 1]
    #[arg(long, value_name = "COUNT")]
    channels: Option<usize>,
    /// List the sound inputs, and stop
    #[arg(long, exclusive = true)]
    list_devices: bool,
}

/// A line of the output. `docs/following.md` describes its keys.
#[derive(Serialize, Default)]
struct Line<'a> {
    time: f64,
    state: &'static str,
    score: Option<&'a str>,
    pass: Option<usize>,
    bar: Option<&'a str>,
    beat: Option<f64>,
    quarter: Option<f64>,
    tempo: Option<f64>,
    confidence: f64,
}

impl<'a> Line<'a> {
    fn of(moved: &Move, scores: &'a [Arc<Score>]) -> Self {
        let state = match moved.state {
            State::Waiting => "waiting",
            State::Following => "following",
            State::Lost => "lost",
        };
        let line = Self { time: rounded(moved.time.0, 3), state, ..Self::default() };
        let Some(Place { score, position }) = moved.place else { return line };
        let (score, bar) = (&scores[score], scores[score].bar_at(position));
        Self {
            score: Some(&score.name),
            pass: Some(moved.pass + 1),
            bar: Some(&bar.number),
            beat: Some(rounded(score.beat_at(position), 4)),
            quarter: Some(rounded(position.0, 4)),
            tempo: Some(rounded(moved.tempo / bar.metre.beat().0, 1)),
            confidence: rounded(moved.confidence.into(), 3),
            ..line
        }
    }
}

/// The follower, printing as it goes.
struct Session<'a> {
    scores: &'a [Arc<Score>],
    follower: Follower,
    samples_a_second: f64,
    heard: Seconds,
    /// When the last sample that was not zero came, unless the user has been warned since.
    sound_at: Option<Seconds>,
    /// When it began, if it is to keep to the clock.
    began: Option<Instant>,
}

impl Session<'_> {
    /// Tells whether anyone still reads the output.
    fn hear(&mut self, samples: &[f32]) -> Result<bool> {
        let mut moves = Vec::new();
        for block in samples.chunks((BLOCK.0 * self.samples_a_second) as usize) {
            self.heard += Seconds(block.len() as f64 / self.samples_a_second);
            if let Some(began) = self.began {
                let due = Duration::from_secs_f64(self.heard.0);
                std::thread::sleep(due.saturating_sub(began.elapsed()));
            }
            if block.iter().any(|sample| *sample != 0.0) {
                self.sound_at = Some(self.heard);
            }
            self.follower.push(block, &mut moves);
            for moved in moves.drain(..) {
                let line = serde_json::to_string(&Line::of(&moved, self.scores));
                let line = line.expect("numbers and text always serialize");
                if !print_if_read(|out| writeln!(out, "{line}"))? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn warn_if_mute(&mut self) {
        if self.sound_at.take_if(|at| self.heard - *at > MUTE).is_some() {
            tell("warning", "the input gives only zeros; is the microphone muted, or not allowed?");
        }
    }
}

pub fn run(args: &Args) -> Outcome {
    if args.list_devices {
        return device::list();
    }
    let scores = args.scores.iter().map(|path| read_score(path)).collect::<Result<Vec<_>>>()?;
    let place = |typed: &String| {
        let unknown = || Failure::Usage(format!("{} has no bar {typed}", scores[0].name));
        scores[0].find(typed).map(|position| Place { score: 0, position }).ok_or_else(unknown)
    };
    let start = args.from.as_ref().map(place).transpose()?;
    let begin = |rate: u32, channels: usize| {
        Ok(Session {
            scores: &scores,
            follower: Follower::new(&scores, start, rate, channels)?,
            samples_a_second: f64::from(rate) * channels as f64,
            heard: Seconds(0.0),
            sound_at: Some(Seconds(0.0)),
            began: args.real_time.then(Instant::now),
        })
    };
    match &args.input {
        None => device::follow(args, begin),
        Some(path) if path == Path::new("-") => follow_pipe(args, begin),
        Some(_) if args.rate.is_some() || args.channels.is_some() => {
            Err(Failure::Usage("a file tells its own rate and channels".into()))
        }
        Some(path) => follow_file(path, begin),
    }
}

fn read_score(path: &Path) -> Result<Arc<Score>> {
    let score = Score::read(path)?;
    score.warnings.iter().for_each(|text| tell("warning", Error::file(path, text)));
    Ok(Arc::new(score))
}

fn follow_file<'a>(path: &Path, begin: impl Fn(u32, usize) -> Result<Session<'a>>) -> Outcome {
    let mut reader = Reader::of_music(&Source::file(path))?;
    let (rate, channels) = (reader.rate(), reader.channels());
    let mut session = begin(rate, channels)?;
    let mut block = vec![0.0; Samples::at(BLOCK, rate).0 as usize * channels];
    while let frames @ 1.. = reader.read(&mut block)?
        && session.hear(&block[..frames * channels])?
    {}
    reader.warnings().iter().for_each(|text| tell("warning", text));
    Ok(())
}

fn follow_pipe<'a>(args: &Args, begin: impl Fn(u32, usize) -> Result<Session<'a>>) -> Outcome {
    const NAME: &str = "standard input";
    let input = io::stdin().lock();
    if input.is_terminal() {
        return Err(Failure::Usage("--input - reads sound from a pipe".into()));
    }
    let mut pipe = match (args.rate, args.channels) {
        (Some(rate), channels) => Pipe::bare(NAME, input, rate, channels.unwrap_or(1))?,
        (None, None) => Pipe::wav(NAME, input)?,
        (None, Some(_)) => return Err(Failure::Usage("bare samples need --rate too".into())),
    };
    let mut session = begin(pipe.rate, pipe.channels)?;
    while let Some(samples) = pipe.read()?
        && session.hear(samples)?
    {
        session.warn_if_mute();
    }
    Ok(())
}

#[cfg(feature = "device")]
mod device {
    use super::*;
    use crate::cli::terminal::{print, printable};
    use crate::device::{InputChoice, inputs, open_input};

    pub fn list() -> Outcome {
        let names = inputs();
        if names.is_empty() {
            tell("note", "there is no sound input");
        }
        Ok(print(|out| names.iter().try_for_each(|name| writeln!(out, "{}", printable(name))))?)
    }

    pub fn follow<'a>(args: &Args, begin: impl Fn(u32, usize) -> Result<Session<'a>>) -> Outcome {
        let name = args.device.as_deref().map(|typed| named(typed, inputs())).transpose()?;
        let choice = InputChoice { name, channels: args.channels, rate: args.rate };
        let (mut capture, mut offer) = open_input(&choice, BLOCK)?;
        let mut session = begin(capture.spec().rate, capture.spec().channels)?;
        let mut was_dropping = false;
        loop {
            let block = capture.read()?;
            let is_resumed = was_dropping && !block.is_dropped;
            was_dropping = block.is_dropped;
            if !session.hear(block.samples)? {
                return Ok(());
            }
            if is_resumed {
                let lost = capture.dropped().seconds(capture.spec().rate).0;
                tell("warning", format!("input was dropped, {lost:.3} s so far"));
            }
            if let Some(loss) = capture.unreported_loss() {
                tell("warning", format!("about {:.1} s of input never arrived", loss.lost.0));
            }
            session.warn_if_mute();
            // The players may be on channels that were not opened.
            if let Some(shortfall) = offer.shortfall.take_if(|_| session.sound_at.is_none()) {
                tell("note", shortfall);
            }
        }
    }

    fn named(typed: &str, mut names: Vec<String>) -> Outcome<String> {
        if names.iter().any(|name| name == typed) {
            return Ok(typed.to_owned());
        }
        names.retain(|name| name.to_lowercase().contains(&typed.to_lowercase()));
        let fault = match &names[..] {
            [name] => return Ok(name.clone()),
            [] => format!("no input is called “{typed}”; --list-devices names them"),
            _ => format!("“{typed}” may mean {}", names.join(" or ")),
        };
        Err(Error::Refused(fault).into())
    }
}

#[cfg(not(feature = "device"))]
mod device {
    use super::*;

    pub fn list() -> Outcome {
        Err(Failure::Usage("this build has no sound devices; pipe the sound to --input -".into()))
    }

    pub fn follow<'a>(_: &Args, _: impl Fn(u32, usize) -> Result<Session<'a>>) -> Outcome {
        list()
    }
}
