//! What the targets in `fuzz/` call. Each takes any bytes, and panics if a promise is broken.

use std::io;
use std::path::PathBuf;

use crate::align::methods::{Presets, Tones};
use crate::audio::{Metadata, Pipe, Reader, Source};
use crate::comp::{Route, Row};
use crate::formats::{analysis, write_bars, write_flaws, write_midi, write_notes};
use crate::revision::Reading;
use crate::score::Score;
use crate::time::{Samples, Seconds};
use crate::{evaluate, notation, project};

fn file(bytes: &[u8]) -> (tempfile::TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    (folder, path)
}

/// Sound is refused, or gives finite samples from anywhere.
pub fn sound(bytes: &[u8]) {
    let (_folder, path) = file(bytes);
    let Ok(mut reader) = Reader::open(&Source::file(path)) else { return };
    let length = reader.length().0;
    let mut block = vec![0.0; 3000];
    for place in [0, length.saturating_sub(100), length / 2, 1, u64::MAX] {
        if reader.seek(Samples(place)).and_then(|()| reader.read(&mut block)).is_ok() {
            assert!(block.iter().all(|sample| sample.is_finite()));
        }
    }
}

/// A WAV stream is refused, or ends with its input.
pub fn pipe(bytes: &[u8]) {
    let Ok(mut pipe) = Pipe::wav("input", io::BufReader::with_capacity(37, bytes)) else { return };
    let mut count = 0;
    while let Some(samples) = pipe.read().unwrap() {
        count += samples.len();
        assert!(count < bytes.len());
    }
}

/// A preset that loads can be saved and loaded again, and so can a dictionary of tones.
pub fn method(bytes: &[u8]) {
    let (folder, path) = file(bytes);
    let presets = Presets::within(folder.path());
    if let Ok(method) = presets.load(&path) {
        presets.save(&path, &method).unwrap();
        assert_eq!(presets.load(&path).unwrap(), method);
    } else if let Ok(tones) = Tones::load(&path) {
        tones.save(&path).unwrap();
        assert_eq!(Tones::load(&path).unwrap(), tones);
    }
}

/// A recorder's notes, as `bext` or as iXML, give names of one line.
pub fn notes(bytes: &[u8]) {
    let read = Metadata::parse(bytes, bytes, 48_000);
    let mut names = read.track_names.iter().chain(&read.take_name);
    assert!(names.all(|name| !name.contains(char::is_control)));
}

/// A score is refused, or keeps the model's promises and can be engraved however it is mended.
pub fn score(bytes: &[u8]) {
    if let Ok(score) = Score::from_bytes(bytes, "input") {
        score.assert_sound_when_mended(bytes.len() % score.bars.len());
        notation::assert_engraves(&score);
        if let Ok(mended) = score.with_pickup(score.bars[0].metre.length() * 0.25) {
            notation::assert_engraves(&mended);
        }
    }
}

/// A typed route is refused, or goes forward through stretches of the score.
pub fn route(bytes: &[u8]) {
    let score = include_bytes!("../fuzz/seeds/score/musicxml/partwise.musicxml");
    let score = Score::from_bytes(score, "input").unwrap();
    let played = Route::written(&score, |_| true);
    let row = Row::in_terms_of(&score, &played, &played);
    if let Ok(route) = row.parse(&String::from_utf8_lossy(bytes), &score) {
        assert!(!route.legs.is_empty());
        assert!(route.legs.iter().all(|leg| leg.start < leg.end && leg.end <= score.end()));
    }
}

/// A listener's list gives remarks of one line, each within the score or with the reason why not.
pub fn remarks(bytes: &[u8]) {
    let example = include_bytes!("../tests/data/version-3.attacca");
    let (_folder, path) = file(example);
    let project = project::open(&path).unwrap().project;
    let (decisions, material) = (&project.decisions, project.material());
    let reading = Reading::new(&decisions.revisions[0], decisions.movements(), &material);
    for remark in reading.remarks(&crate::text::decode(bytes, None), 0).unwrap_or_default() {
        assert!(!remark.text.is_empty() && !remark.text.contains(char::is_control));
        assert_eq!(remark.passage.is_none(), !remark.obstacle.is_empty());
        if let Some(passage) = remark.passage {
            assert!(passage.span.start <= passage.position && passage.position <= passage.span.end);
            assert!(passage.position <= material.scores[passage.score].end());
        }
    }
}

/// Labels, a list of cases and true onsets are refused, or hold usable times.
pub fn table(bytes: &[u8]) {
    let (_folder, path) = file(bytes);
    for label in analysis::read_labels(&path, Seconds(1e6)).unwrap_or_default() {
        assert!(Seconds(0.0) <= label.times.start && label.times.start <= label.times.end);
    }
    for onset in evaluate::read_onsets(&path).unwrap_or_default() {
        assert!(onset.time.0.is_finite() && onset.position.0.is_finite());
    }
    assert!(evaluate::read_cases(&path).map_or(true, |cases| !cases.is_empty()));
}

/// A project that opens can be exported, saved and opened again.
pub fn project(bytes: &[u8]) {
    let (_folder, path) = file(bytes);
    let Ok(opened) = project::open(&path) else { return };
    let material = opened.project.material();
    for take in &material.takes {
        for write in [write_notes, write_bars, write_flaws] {
            write(&mut io::sink(), &material.scores, take).unwrap();
        }
        write_midi(&mut io::sink(), &material.scores, &take.alignment).ok();
    }
    project::save(&opened.project, &path).unwrap();
    assert_eq!(
        project::open(&path).unwrap().project.decisions.comps,
        opened.project.decisions.comps
    );
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::files::files_in;
    use crate::progress::Progress;

    /// Whatever the fuzzer found is among the seeds.
    #[test]
    fn every_seed_passes() {
        type Target = fn(&[u8]);
        let targets: [(&str, Target); _] = [
            ("sound", sound),
            ("pipe", pipe),
            ("method", method),
            ("notes", notes),
            ("score", score),
            ("route", route),
            ("remarks", remarks),
            ("table", table),
            ("project", project),
        ];
        for (name, target) in targets {
            let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fuzz/seeds").join(name);
            let seeds = files_in(&folder, &mut Vec::new(), &Progress::default()).unwrap();
            assert!(!seeds.is_empty(), "{name}");
            for seed in seeds {
                println!("{}", seed.display());
                target(&std::fs::read(seed).unwrap());
            }
        }
    }
}
