//! Projects of any size with no real sound, for tests and benchmarks.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use super::{Aligned, Contents, NewTake, Project, ScoreOrigin, Slate};
use crate::audio::Source;
use crate::comp::{Clip, Comp};
use crate::score::{Note, Score};
use crate::take::{Alignment, Pass, Pitch, PlacedNote, Status, Timing, Trace};
use crate::time::{Quarters, Samples, Seconds, TimeMap};

const RATE: u32 = 48_000;

/// Each take is one whole pass through a score of two-note chords in quavers, and has a file of a
/// few bytes in `folder`.
pub fn made_up(folder: &Path, takes: usize, notes: usize, seed: u64) -> Project {
    made_up_in_parts(folder, takes, notes, 1, seed)
}

/// The same for a score in so many parts. If there are several, each chord has a note in each.
pub fn made_up_in_parts(
    folder: &Path,
    takes: usize,
    notes: usize,
    parts: usize,
    seed: u64,
) -> Project {
    let (size, pitches) = if parts > 1 { (parts, 60..80) } else { (2, 40..90) };
    let mut random = fastrand::Rng::with_seed(seed);
    let position = |chord: usize| Quarters(chord as f64 / 2.0);
    let note = |index| Note {
        part: index % parts,
        ..Note::new(position(index / size), Quarters(0.5), random.u8(pitches.clone()))
    };
    let tempo = TimeMap::through([(Seconds(0.0), Quarters(0.0)), (Seconds(0.5), Quarters(1.0))]);
    let tempo = tempo.expect("the points rise");
    let score = Score::from_notes("Study", (0..notes).map(note).collect(), Vec::new(), tempo);

    fs::create_dir_all(folder).expect("the folder can be made");
    let mut project = Project::default();
    project.edit().add_score(score.clone(), ScoreOrigin::File(folder.join("Study.mid")));
    for number in 0..takes {
        let path = folder.join(format!("{number}.wav"));
        fs::write(&path, format!("take {number}")).expect("the file can be written");
        let mut time =
            |chord: usize| Seconds((chord * 250_000 + random.usize(..40_000)) as f64 / 1e6);
        let points: Vec<_> =
            (0..=notes / size).map(|chord| (time(chord), position(chord))).collect();
        let map = TimeMap::through(points).expect("the points rise");
        let placed = (0..notes).map(|note| PlacedNote {
            note,
            onset: time(note / size),
            end: time(note / size + 1),
            timing: [Timing::Heard, Timing::Interpolated, Timing::User][note % 3],
            status: [Status::Wrong, Status::Missed]
                .get(note % 400)
                .copied()
                .unwrap_or(Status::Played),
            slip_chance: f32::from(note % 400 < 2),
            trace: Some(Trace {
                own: if note % 400 < 2 { 0 } else { 9 },
                rival: 0,
                rival_interval: 0,
            }),
        });
        let duration = map.times().end;
        let pass = Pass {
            notes: placed.collect(),
            bar_confidence: score.bars_in(map.positions()).map(|_| random.f32()).collect(),
            confidence: 0.9,
            pitch: Pitch { cents: 3.5, drift_cents: -1.0 },
            ..Pass::along(0, map)
        };
        let source = Source::file(path);
        let id = project.edit().add_take(NewTake {
            name: format!("Take {number}"),
            contents: Contents::of(&source),
            source,
            rate: RATE,
            length: Samples::at(duration, RATE),
            time_of_day: Some(Seconds(36_000.0)),
            slate: Slate { file_stem: None, track_names: vec!["Hall".into()] },
        });
        let inputs = project.decisions.align_inputs(&project.decisions.takes[number]);
        let alignment = Arc::new(Alignment { passes: vec![pass], duration }.rounded(&[]));
        let contents = Contents::of(&inputs.source);
        let aligned = Aligned { inputs, alignment, warnings: Vec::new(), contents };
        project.set_aligned(id, Arc::new(aligned));
    }
    project
}

/// Gives a made-up project a comp that goes on to the next take every so many `bars`.
pub fn add_made_up_comp(project: &mut Project, bars: usize) {
    let material = project.material();
    let stretches = material.scores[0].bars.chunks(bars).zip(material.takes.iter().cycle());
    let clips = stretches.map(|(bars, take)| {
        let ends = [bars[0].start, bars[bars.len() - 1].end()];
        let [start, end] = ends.map(|position| take.alignment.passes[0].map.time_at(position));
        Clip::of(take.id, RATE, start..end)
    });
    let comp = Comp { clips: clips.collect(), ..Comp::new("Comp 1", &material, 0) };
    project.edit().comps.push(comp.into());
}
