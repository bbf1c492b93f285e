//! A day of three movements on four microphones, truly aligned, with three takes of each.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::day::{self, RATE};
use crate::audio::{SampleFormat, Source, Spec, Writer};
use crate::ops;
use crate::project::{Aligned, Project, ScoreOrigin};
use crate::score::Score;
use crate::synth::{self, PlayingStyle};
use crate::take::{Alignment, Pass};
use crate::time::{Quarters, Seconds};

pub const MICROPHONES: usize = 4;
const BARS: u8 = 40;

/// Writes the takes and the project, and gives the project's path.
pub fn write_project(folder: &Path) -> PathBuf {
    std::fs::create_dir_all(folder).unwrap();
    let mut project = Project::default();
    for (name, lowest) in [("I. Allegro", 55), ("II. Andante", 60), ("III. Presto", 64)] {
        let notes = (0..BARS * 4).map(|beat| (f64::from(beat), 1.0, lowest + beat % 12 * 7 % 12));
        let score = Score { name: name.into(), ..Score::sketch(notes) };
        project.edit().add_score(score, ScoreOrigin::File(folder.join(name)));
    }
    for (number, id) in (0..9).map(|take| (take + 1, take / 3)) {
        let score = project.decisions.scores[id].score().clone();
        let playing = PlayingStyle {
            start: Seconds(1.0),
            rubato: 0.05,
            seed: number as u64,
            ..PlayingStyle::default()
        };
        let played = synth::perform(&score, Quarters(0.0)..score.end(), &playing);
        let sound = synth::render(&played.notes, RATE);
        let frames =
            sound.iter().flat_map(|sample| [0.5, 0.45, 0.3, 0.2].map(|gain: f32| sample * gain));
        let (path, format) = (folder.join(format!("Take {number}.wav")), SampleFormat::Int(16));
        let mut writer =
            Writer::create(&path, Spec { rate: RATE, channels: MICROPHONES, format }, format)
                .unwrap();
        writer.write(&Vec::from_iter(frames)).unwrap();
        writer.finish().unwrap();

        let take = project
            .edit()
            .add_take(ops::new_take(format!("Take {number}"), Source::file(path)).unwrap());
        let pass = Pass { score: id, ..day::true_pass(&score, &[], 0, &played) };
        let duration = Seconds(sound.len() as f64 / f64::from(RATE));
        let aligned = Aligned {
            inputs: project.decisions.align_inputs(project.decisions.take(take).unwrap()),
            alignment: Arc::new(Alignment { passes: vec![pass], duration }),
            warnings: Vec::new(),
            contents: Default::default(),
        };
        project.set_aligned(take, Arc::new(aligned));
    }
    let path = folder.join("sonata.attacca");
    ops::save(&project, &path).unwrap();
    path
}
