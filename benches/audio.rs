//! Decoding, which is the floor under aligning, and the other passes over a minute of stereo.

use std::path::Path;

use attacca::bench::{Peaks, Progress, Reader, Resampler, SampleFormat, Source, Spec, Writer};
use divan::Bencher;

const RATE: u32 = 48_000;
const FILES: [&str; 4] = ["16.wav", "24.wav", "float.wav", "24.flac"];
const BLOCK_SAMPLES: usize = 16_384;

fn minute() -> Vec<f32> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..120 * RATE).map(|index| 0.5 * (index as f32 * 0.02).sin() + 1e-3 * random.f32()).collect()
}

fn write_file(folder: &Path, name: &str, sound: &[f32]) -> Source {
    let bits = name.split('.').next().and_then(|bits| bits.parse().ok());
    let format = bits.map_or(SampleFormat::Float, SampleFormat::Int);
    let path = folder.join(name);
    let mut writer =
        Writer::create(&path, Spec { rate: RATE, channels: 2, format }, format).unwrap();
    sound.chunks(BLOCK_SAMPLES).for_each(|block| writer.write(block).unwrap());
    writer.finish().unwrap();
    Source::file(path)
}

#[divan::bench(args = FILES, sample_count = 10)]
fn decode(bencher: Bencher, name: &str) {
    let folder = tempfile::tempdir().unwrap();
    let source = write_file(folder.path(), name, &minute());
    let mut block = vec![0.0; BLOCK_SAMPLES];
    bencher.bench_local(|| {
        let mut reader = Reader::open(&source).unwrap();
        while reader.read(&mut block).unwrap() > 0 {}
    });
}

#[divan::bench(args = FILES, sample_count = 3)]
fn write(bencher: Bencher, name: &str) {
    let (folder, sound) = (tempfile::tempdir().unwrap(), minute());
    bencher.bench_local(|| write_file(folder.path(), name, &sound));
}

#[divan::bench(sample_count = 10)]
fn outline(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let source = write_file(folder.path(), "24.wav", &minute());
    bencher.bench_local(|| Peaks::measure(&source, &Progress::default()).unwrap());
}

#[divan::bench(sample_count = 5)]
fn resample(bencher: Bencher) {
    let (sound, mut resampler) = (minute(), Resampler::new(RATE, 44_100, 2).unwrap());
    bencher.bench_local(|| {
        let mut out = Vec::new();
        resampler.push(&sound, &mut out);
        resampler.finish(&mut out);
        out
    });
}
