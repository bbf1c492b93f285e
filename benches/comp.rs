//! Suggesting and rendering a comp from 50 takes of a 4,000-note movement, over eight minutes long.

use std::path::Path;
use std::sync::Arc;

use attacca::Seconds;
use attacca::bench::comping::{
    Comp, Mark, Material, Mix, Progress, Renderer, SampleFormat, Source, Spec, Verdict, Writer,
    suggest_comp,
};
use attacca::bench::made_up;
use divan::Bencher;

const TAKES: usize = 50;
const NOTES: usize = 4_000;
/// Bad moments in each take: enough that the best path needs a dozen splices.
const FLAWS: usize = 60;

/// All takes share one file of stereo noise.
fn day(folder: &Path) -> Material {
    let mut material = made_up(folder, TAKES, NOTES, 1).material();
    let mut random = fastrand::Rng::with_seed(1);
    let (path, format) = (folder.join("noise.wav"), SampleFormat::Int(24));
    let (rate, length) = (material.takes[0].rate, material.takes[0].duration());
    let mut writer = Writer::create(&path, Spec { rate, channels: 2, format }, format).unwrap();
    let second: Vec<f32> = (0..2 * rate).map(|_| 0.2 * (random.f32() - 0.5)).collect();
    (0..length.0 as usize + 2).try_for_each(|_| writer.write(&second)).unwrap();
    writer.finish().unwrap();
    for take in &mut material.takes {
        take.source = Source::file(&path);
        take.review.marks.extend((0..FLAWS).map(|_| {
            let start = length * random.f64();
            Mark::new(start..start + Seconds(0.5), Verdict::Bad, "")
        }));
    }
    material
}

fn suggested(material: &Material) -> Comp {
    suggest_comp(&Comp::new("Edit", material, 0), material, &Progress::default()).unwrap()
}

#[divan::bench(sample_count = 5)]
fn suggesting(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let material = day(folder.path());
    bencher.counter(suggested(&material).clips.len()).bench_local(|| suggested(&material));
}

#[divan::bench(sample_count = 5)]
fn rendering(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let material = Arc::new(day(folder.path()));
    let (comp, mut block) = (suggested(&material), vec![0.0; 1 << 15]);
    bencher.bench_local(|| {
        let mut renderer =
            Renderer::new(material.clone(), &comp, comp.rate(), Mix::Monitor).unwrap();
        while renderer.read(&mut block).unwrap() > 0 {}
    });
}
