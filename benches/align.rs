//! Aligning a minute of stereo: the whole, each stage, and decoding alone, which is the floor.
//! The kernel of the fine search runs beside its scalar form.

use std::hint::black_box;
use std::sync::{Arc, LazyLock};

use attacca::bench::aligning::*;
use attacca::bench::{Progress, Reader, SampleFormat, Source, Spec, Writer};
use attacca::{Quarters, Seconds};
use divan::Bencher;

const SECONDS: usize = 60;
const INSTRUCTIONS: [&str; 2] = ["best", "portable"];

struct Take {
    scores: [Arc<Score>; 1],
    source: Source,
    evidence: Evidence,
    _folder: tempfile::TempDir,
}

static TAKE: LazyLock<Take> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let (path, format) = (folder.path().join("take.wav"), SampleFormat::Int(16));
    let sound = demo::takes()
        .iter()
        .flat_map(|take| take.render())
        .take(2 * SECONDS * demo::RATE as usize)
        .collect::<Vec<_>>();
    let mut writer =
        Writer::create(&path, Spec { rate: demo::RATE, channels: 2, format }, format).unwrap();
    writer.write(&sound).unwrap();
    writer.finish().unwrap();
    let source = Source::file(path);
    let evidence = listen(&source, &Progress::default()).unwrap();
    Take { scores: [Arc::new(demo::score())], source, evidence, _folder: folder }
});

fn vectors(name: &str) -> Vectors {
    if name == "best" { Vectors::best() } else { Vectors::portable() }
}

fn aligned(evidence: &Evidence) -> Alignment {
    align(evidence, &TAKE.scores, &Corrections::default(), &Progress::default()).unwrap()
}

fn bench_take<T>(bencher: Bencher, work: impl Fn(&Take) -> T) {
    let take = &*TAKE;
    bencher.bench_local(|| work(take));
}

#[divan::bench(sample_count = 10)]
fn whole(bencher: Bencher) {
    bench_take(bencher, |take| aligned(&listen(&take.source, &Progress::default()).unwrap()));
}

#[divan::bench(sample_count = 10)]
fn decoding(bencher: Bencher) {
    bench_take(bencher, |take| {
        let (mut reader, mut block) = (Reader::open(&take.source).unwrap(), vec![0.0; 32_768]);
        while reader.read(&mut block).unwrap() > 0 {}
    });
}

#[divan::bench(args = INSTRUCTIONS, sample_count = 10)]
fn spectra(instructions: &str) {
    stages::spectra(vectors(instructions), SECONDS);
}

#[divan::bench(args = INSTRUCTIONS, sample_count = 10)]
fn network(instructions: &str) {
    stages::network(vectors(instructions), SECONDS);
}

#[divan::bench(sample_count = 10)]
fn scan(bencher: Bencher) {
    bench_take(bencher, |take| stages::scan(&take.evidence, &take.scores[0]));
}

#[divan::bench(sample_count = 10)]
fn scan_and_track(bencher: Bencher) {
    bench_take(bencher, |take| stages::coarse(&take.evidence, &take.scores[0]));
}

#[divan::bench(sample_count = 10)]
fn scan_track_and_time(bencher: Bencher) {
    bench_take(bencher, |take| aligned(&take.evidence));
}

/// The live follower in half an hour of music: the take's own score after other tunes, or those
/// alone, where it searches everywhere all the time.
#[divan::bench(args = ["following", "lost"], sample_count = 3)]
fn follow(bencher: Bencher, state: &str) {
    let mut scores = vec![Arc::new(stages::random_tune(15_000))];
    scores.extend(TAKE.scores.iter().filter(|_| state == "following").cloned());
    let mut sound = vec![0.0; 2 * SECONDS * demo::RATE as usize];
    Reader::open(&TAKE.source).unwrap().read(&mut sound).unwrap();
    bencher.bench_local(|| {
        Follower::new(&scores, None, demo::RATE, 2).unwrap().push(&sound, &mut Vec::new());
    });
}

#[divan::bench(sample_count = 10)]
fn move_an_anchor(bencher: Bencher) {
    let (previous, time) = (aligned(&TAKE.evidence), Seconds(20.0));
    let anchors = vec![Anchor { time, score: 0, position: Quarters(36.0) }];
    let corrections = Corrections { anchors, ..Corrections::default() };
    bench_take(bencher, |take| {
        realign(&take.evidence, &take.scores, &previous, &corrections, time..time).unwrap()
    });
}

#[divan::bench(args = ["best", "portable", "scalar"])]
fn path_kernel(bencher: Bencher, instructions: &str) {
    let (values, kernel, mut out) = (vec![0.5; 80], vec![0.25; 159], vec![0.0; 80]);
    let vectors = vectors(instructions);
    bencher.bench_local(|| {
        if instructions != "scalar" {
            return smear(vectors, black_box(&values), &kernel, black_box(&mut out));
        }
        for (index, out) in black_box(&mut out).iter_mut().enumerate() {
            *out += values.iter().rev().zip(&kernel[index..]).map(|(a, b)| a * b).sum::<f64>();
        }
    });
}
