//! Tests on whole files, all made here byte by byte.

mod compressed;
mod containers;
mod find;
mod guides;
mod lossy_files;
mod microphones;
mod mutation;
mod pcm;
mod pcm_files;
mod peaks;
mod recorders;
mod takes;
mod write;

use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{Reader, SampleFormat, Source, Spec, Writer};
use crate::error::Result;
use crate::time::Samples;

const RATE: u32 = 8000;

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn file(&self, name: impl AsRef<Path>, bytes: &[u8]) -> PathBuf {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        // Some file systems wait for the disk when a file is overwritten.
        fs::remove_file(&path).ok();
        fs::write(&path, bytes).unwrap();
        path
    }

    fn sound(&self, name: &str, channels: usize, samples: &[f32]) -> PathBuf {
        let path = self.file(name, &[]);
        write(&path, Spec { rate: RATE, channels, format: SampleFormat::Int(24) }, samples);
        path
    }

    /// Under a name that tells nothing of the format.
    fn open(&self, bytes: &[u8]) -> Result<Reader> {
        Reader::open(&Source::file(self.file("sound.bin", bytes)))
    }

    fn refusal(&self, bytes: &[u8]) -> String {
        let message = self.open(bytes).err().expect("the file is refused").to_string();
        assert!(message.contains("sound.bin: "), "{message}");
        message
    }
}

fn write(path: &Path, spec: Spec, samples: &[f32]) {
    let mut writer = Writer::create(path, spec, spec.format).unwrap();
    samples.chunks(777 * spec.channels).for_each(|block| writer.write(block).unwrap());
    writer.finish().unwrap();
}

fn rest(reader: &mut Reader) -> Vec<f32> {
    let (mut all, mut block) = (Vec::new(), vec![f32::NAN; 1001 * reader.channels()]);
    while let frames @ 1.. = reader.read(&mut block).unwrap() {
        all.extend(&block[..frames * reader.channels()]);
    }
    all
}

/// Values that `bits` hold exactly, from the lowest to the highest.
fn noise(count: usize, bits: u8, seed: u64) -> Vec<f32> {
    let (mut random, limit) = (fastrand::Rng::with_seed(seed), 1 << (bits - 1));
    let values = [-limit, limit - 1].into_iter().chain((0..).map(|_| random.i32(-limit..limit)));
    values.take(count).map(|value| value as f32 / limit as f32).collect()
}

/// Reads the whole, and checks that any seek gives the same samples.
fn read_and_seek(reader: &mut Reader) -> Vec<f32> {
    let (all, channels) = (rest(reader), reader.channels());
    let frames = all.len() / channels;
    let mut random = fastrand::Rng::with_seed(3);
    let places = [0, frames, frames - 1, frames + 99_999, 1].into_iter();
    for place in places.chain((0..20).map(|_| random.usize(..frames))) {
        reader.seek(Samples(place as u64)).unwrap();
        let mut block = vec![f32::NAN; 300 * channels];
        let read = reader.read(&mut block).unwrap();
        let expected = &all[place.min(frames) * channels..(place + 300).min(frames) * channels];
        assert!(&block[..read * channels] == expected, "seek to {place} of {frames}");
    }
    all
}

fn assert_warns(reader: &Reader, words: &str) {
    let [warning] = reader.warnings() else { panic!("{:?}", reader.warnings()) };
    assert!(warning.contains("sound.bin: ") && warning.contains(words), "{warning}");
}
