//! Saving and opening 200 whole takes of a 20,000-note score.

use attacca::bench::{add_made_up_comp, autosave, made_up, open, save};
use divan::Bencher;

const TAKES: usize = 200;
const NOTES: usize = 20_000;

#[divan::bench(sample_count = 5)]
fn saving(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let project = made_up(folder.path(), TAKES, NOTES, 1);
    bencher.bench_local(|| save(&project, &folder.path().join("day.attacca")).unwrap());
}

#[divan::bench(sample_count = 5)]
fn opening(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.attacca");
    save(&made_up(folder.path(), TAKES, NOTES, 1), &path).unwrap();
    let bytes = divan::counter::BytesCount::new(path.metadata().unwrap().len());
    bencher.counter(bytes).bench_local(|| open(&path).unwrap());
}

/// An autosave after one take has been rated.
#[divan::bench(sample_count = 20)]
fn autosaving(bencher: Bencher) {
    let folder = tempfile::tempdir().unwrap();
    let (mut project, path) = (made_up(folder.path(), TAKES, NOTES, 1), folder.path().join("auto"));
    add_made_up_comp(&mut project, 20);
    autosave(&project, &path).unwrap();
    let mut takes = 0..TAKES;
    bencher.bench_local(|| {
        let take = &mut project.edit().takes[takes.next().unwrap_or(0)];
        std::sync::Arc::make_mut(take).review.rating = Some(5);
        autosave(&project, &path).unwrap();
    });
}
