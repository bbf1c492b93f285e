//! Guide channels: time code and clicks, which are recorded beside the music and are no part of it.

mod click;
mod time_code;

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::SystemTime;

use super::file::{SoundFile, Warnings};
use crate::dsp::stats::mean_f32;
use crate::error::Result;

/// The seconds in the middle of a file that show most channels to be music: a slow beat or two.
const GLANCE_SECONDS: u64 = 2;
/// The excerpts that must bear out a suspicion, and the seconds in each.
const EXCERPTS: u64 = 6;
const EXCERPT_SECONDS: u64 = 5;
/// Frames read at a time.
const BLOCK_FRAMES: usize = 4096;
/// A peak of −54 dB, which a guide reaches and its crosstalk into a microphone's channel does not.
const LEAST_PEAK: f32 = 0.002;
/// The most files whose guides are remembered: a week of recording.
const REMEMBERED_FILES: usize = 20_000;
/// The names of guide tracks, without their numbers and separators. `TC` is not among them, since
/// it also names the top centre microphone.
const NAMES: [(Guide, &[&str]); 2] = [
    (Guide::TimeCode, &["ltc", "timecode", "smpte", "smpteltc", "ltctimecode", "smptetimecode"]),
    (
        Guide::Click,
        &["click", "clic", "klick", "clk", "metronome", "métronome", "metronom", "metronomo"],
    ),
];
/// Words that add nothing to such a name.
const FILLERS: [&str; 9] = ["track", "trk", "tr", "ch", "in", "out", "spur", "l", "r"];

/// What a channel holds in place of music.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Guide {
    TimeCode,
    Click,
}

impl fmt::Display for Guide {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::TimeCode => "time code",
            Self::Click => "a click",
        })
    }
}

/// The guide on each channel of `files`, which lie side by side. Some channel is always music.
pub fn guides_among(files: &[SoundFile]) -> Vec<Option<Guide>> {
    if let [file] = files
        && file.header.spec.channels == 1
    {
        return vec![None];
    }
    let stem =
        |file: &SoundFile| words(&file.path.file_stem().unwrap_or_default().to_string_lossy());
    let stems: Vec<_> = files.iter().map(stem).collect();
    let mut guides = Vec::new();
    for (file, stem) in files.iter().zip(&stems) {
        // What all the files are called is the take's name.
        let own = stem.iter().filter(|word| !stems.iter().all(|other| other.contains(word)));
        let of_file = named(own);
        let names = &file.header.metadata.track_names;
        let heard = heard_in(&file.path);
        guides.extend((0..file.header.spec.channels).map(|channel| {
            let of_track = names.get(channel).and_then(|name| named(words(name).iter()));
            heard.get(channel).copied().flatten().or(of_track).or(of_file)
        }));
    }
    if guides.iter().all(Option::is_some) {
        guides.fill(None);
    }
    guides
}

/// The runs of letters in a name, in lower case.
fn words(name: &str) -> Vec<String> {
    let words = name.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

fn named<'a>(words: impl Iterator<Item = &'a String>) -> Option<Guide> {
    let name: String = words.map(String::as_str).filter(|word| !FILLERS.contains(word)).collect();
    let name = name.strip_suffix("track").unwrap_or(&name);
    NAMES.iter().find(|(_, names)| names.contains(&name)).map(|&(guide, _)| guide)
}

/// The guide that each channel of a file sounds like. A file that can't be read has none, and its
/// fault is reported by whatever reads it for its music.
///
/// Playback opens a take at every start, so the answer is kept while the file stays as it is.
pub fn heard_in(path: &Path) -> Vec<Option<Guide>> {
    type Version = (PathBuf, u64, Option<SystemTime>);
    static HEARD: LazyLock<Mutex<HashMap<Version, Vec<Option<Guide>>>>> =
        LazyLock::new(Mutex::default);
    let heard = || HEARD.lock().unwrap_or_else(PoisonError::into_inner);
    let Ok(about) = path.metadata() else { return Vec::new() };
    let version = (path.to_owned(), about.len(), about.modified().ok());
    if let Some(guides) = heard().get(&version) {
        return guides.clone();
    }
    let Ok(guides) = listen(path) else { return Vec::new() };
    let mut heard = heard();
    if heard.len() >= REMEMBERED_FILES {
        heard.clear();
    }
    heard.insert(version, guides.clone());
    guides
}

/// Opens the file anew, since a lossy decoder that has been moved about gives other noise.
fn listen(path: &Path) -> Result<Vec<Option<Guide>>> {
    let mut file = SoundFile::open(path, &mut Warnings::default())?;
    let (frames, rate) = (file.header.frames, file.header.spec.rate);
    let mut guides = vec![None; file.header.spec.channels];
    let mut suspects: Vec<_> = (0..guides.len()).collect();
    let length = frames.min(GLANCE_SECONDS * u64::from(rate));
    let mut glances = read(&mut file, (frames - length) / 2, length, &suspects)?.into_iter();
    suspects.retain(|_| {
        glances.next().is_some_and(|sound| {
            is_quiet(&sound) || click::is_sparse(&sound, rate) || time_code::is_in(&sound, rate)
        })
    });
    let mut cases: Vec<_> = suspects.iter().map(|_| Case::default()).collect();
    let count = frames.div_ceil(EXCERPT_SECONDS * u64::from(rate)).min(EXCERPTS);
    for excerpt in 0..count {
        if suspects.is_empty() {
            break;
        }
        let length = (frames / count).min(EXCERPT_SECONDS * u64::from(rate));
        let start = (frames - length) * excerpt / (count - 1).max(1);
        for (case, sound) in cases.iter_mut().zip(read(&mut file, start, length, &suspects)?) {
            case.hear(&sound, rate);
        }
        let mut open = cases.iter().map(|case| !case.is_music);
        suspects.retain(|_| open.next() == Some(true));
        cases.retain(|case| !case.is_music);
    }
    for (channel, case) in suspects.into_iter().zip(cases) {
        let is_click = case.clicks.are_a_metronome();
        guides[channel] =
            case.has_code.then_some(Guide::TimeCode).or(is_click.then_some(Guide::Click));
    }
    Ok(guides)
}

/// What has been heard of a suspect channel.
#[derive(Default)]
struct Case {
    has_code: bool,
    clicks: click::Clicks,
    /// Whether it holds anything that no guide does.
    is_music: bool,
}

impl Case {
    fn hear(&mut self, sound: &[f32], rate: u32) {
        if is_quiet(sound) {
            return;
        }
        if time_code::is_in(sound, rate) {
            self.has_code = true;
        } else if !self.clicks.hear(sound, rate) {
            self.is_music = true;
        }
    }
}

/// A stretch of each of `channels`, less its mean.
fn read(
    file: &mut SoundFile,
    start: u64,
    frames: u64,
    channels: &[usize],
) -> Result<Vec<Vec<f32>>> {
    let width = file.header.spec.channels;
    let (mut sounds, mut block) =
        (vec![Vec::new(); channels.len()], vec![0.0; BLOCK_FRAMES * width]);
    file.seek(start)?;
    for done in (0..frames as usize).step_by(BLOCK_FRAMES) {
        let block = &mut block[..BLOCK_FRAMES.min(frames as usize - done) * width];
        let read = file.read(block, &mut Warnings::default())?;
        for (sound, &channel) in sounds.iter_mut().zip(channels) {
            sound.extend(block[..read * width].chunks_exact(width).map(|frame| frame[channel]));
        }
    }
    for sound in &mut sounds {
        let mean = mean_f32(sound.iter());
        sound.iter_mut().for_each(|sample| *sample -= mean);
    }
    Ok(sounds)
}

fn is_quiet(sound: &[f32]) -> bool {
    peak(sound) < LEAST_PEAK
}

fn peak(sound: &[f32]) -> f32 {
    sound.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}
