//! Scores and recordings with known onsets, made without any of Attacca's own code.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const BARS: usize = 12;
pub const RATE: u32 = 22_050;
const PAUSE_SECONDS: f64 = 2.0;

pub type Row = HashMap<String, String>;

/// A temporary folder to run the program in, with a cache of its own.
pub struct Studio(tempfile::TempDir);

/// Two voices in 4/4, a chord to each quarter.
pub struct Piece(pub Vec<[u8; 2]>);

impl Piece {
    pub fn composed(seed: u64) -> Self {
        const SCALE: [u8; 8] = [0, 2, 4, 5, 7, 9, 11, 12];
        let mut random = fastrand::Rng::with_seed(seed);
        let mut voice = |lowest: u8| lowest + SCALE[random.usize(..SCALE.len())];
        Self((0..BARS * 4).map(|_| [voice(48), voice(67)]).collect())
    }

    pub fn midi(&self) -> Vec<u8> {
        let mut track = Vec::new();
        for &[low, high] in &self.0 {
            track.extend([0, 0x90, low, 80, 0, 0x90, high, 80, 96, 0x80, low, 0, 0, 0x80, high, 0]);
        }
        track.extend([0, 0xff, 0x2f, 0]);
        let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
        [&header[..], &(track.len() as u32).to_be_bytes(), &track].concat()
    }

    /// Plays each range of bars (from 0) after a pause. Gives a WAV file, and each chord's onset.
    pub fn played(&self, passes: &[Range<usize>], tempo: f64) -> (Vec<u8>, Vec<f64>) {
        self.rendered(passes, |_| tempo, |_| 0.0)
    }

    /// Plays the whole, with a tempo and a gain in decibels for each beat.
    pub fn shaped(
        &self,
        tempo: impl Fn(usize) -> f64,
        decibels: impl Fn(usize) -> f64,
    ) -> (Vec<u8>, Vec<f64>) {
        self.rendered(std::slice::from_ref(&(0..BARS)), tempo, decibels)
    }

    fn rendered(
        &self,
        passes: &[Range<usize>],
        tempo: impl Fn(usize) -> f64,
        decibels: impl Fn(usize) -> f64,
    ) -> (Vec<u8>, Vec<f64>) {
        let (mut sound, mut onsets) = (Vec::new(), Vec::new());
        let rest = |sound: &mut Vec<f64>| sound.extend(vec![0.0; frames(PAUSE_SECONDS)]);
        for bars in passes {
            rest(&mut sound);
            for (index, chord) in self.0.iter().enumerate().take(bars.end * 4).skip(bars.start * 4)
            {
                let (beat, gain) = (60.0 / tempo(index), 10f64.powf(decibels(index) / 20.0));
                onsets.push(sound.len() as f64 / f64::from(RATE));
                sound.extend((0..frames(beat)).map(|frame| {
                    let time = frame as f64 / f64::from(RATE);
                    let damper = ((beat - time) / 0.03).min(1.0);
                    chord.iter().map(|&pitch| struck(pitch, time)).sum::<f64>() * damper * gain
                }));
            }
        }
        rest(&mut sound);
        (wav(&sound), onsets)
    }
}

fn frames(seconds: f64) -> usize {
    (seconds * f64::from(RATE)) as usize
}

fn struck(pitch: u8, time: f64) -> f64 {
    let hertz = 440.0 * ((f64::from(pitch) - 69.0) / 12.0).exp2();
    let partial = |n: f64| (TAU * hertz * n * time).sin() * (-time * (2.0 + n)).exp() / n;
    0.15 * (time / 0.003).min(1.0) * [1.0, 2.0, 3.0, 4.0, 5.0].map(partial).iter().sum::<f64>()
}

/// 16-bit mono, with a little noise.
pub fn wav(sound: &[f64]) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(sound.len() as u64);
    let size = 2 * sound.len() as u32;
    let mut bytes =
        [&b"RIFF"[..], &(size + 36).to_le_bytes(), b"WAVEfmt \x10\0\0\0\x01\0\x01\0"].concat();
    bytes
        .extend([&RATE.to_le_bytes()[..], &(2 * RATE).to_le_bytes(), b"\x02\0\x10\0data"].concat());
    bytes.extend(size.to_le_bytes());
    for sample in sound {
        bytes.extend(((sample * 32767.0) as i16 + random.i16(-8..=8)).to_le_bytes());
    }
    bytes
}

impl Studio {
    /// Holds `piece.mid`, which is `Piece::composed(1)`.
    pub fn new() -> Self {
        let studio = Self(tempfile::tempdir().unwrap());
        studio.write("piece.mid", &Piece::composed(1).midi());
        studio
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Records `piece.mid` from start to end, and gives each chord's onset.
    pub fn record(&self, name: impl AsRef<Path>, tempo: f64) -> Vec<f64> {
        let (sound, onsets) = Piece::composed(1).played(std::slice::from_ref(&(0..BARS)), tempo);
        self.write(name, &sound);
        onsets
    }

    /// `arguments` are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_attacca"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command.env("HOME", self.path(".home")).env("XDG_CACHE_HOME", self.path(".cache"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
        command
    }

    /// Gives standard output, after checking for success.
    pub fn run(&self, arguments: &str) -> String {
        self.ends(0, arguments).0
    }

    /// Gives standard output and standard error, after checking the exit status.
    pub fn ends(&self, expected: i32, arguments: &str) -> (String, String) {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [stdout, stderr].map(|text| String::from_utf8(text).unwrap());
        assert_eq!(status.code(), Some(expected), "attacca {arguments}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    pub fn table(&self, name: impl AsRef<Path>) -> Vec<Row> {
        rows(&self.read(name))
    }
}

pub fn rows(csv: &[u8]) -> Vec<Row> {
    csv::Reader::from_reader(csv).deserialize().map(Result::unwrap).collect()
}

pub fn number(row: &Row, column: &str) -> f64 {
    row[column].parse().unwrap()
}

pub fn json(text: impl AsRef<[u8]>) -> serde_json::Value {
    serde_json::from_slice(text.as_ref()).unwrap()
}
