//! A small recording day whose true alignment is known.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use crate::audio::{SampleFormat, Spec, Writer};
use crate::ops;
use crate::progress::Progress;
use crate::project::{Aligned, Project};
use crate::score::Score;
use crate::synth::{self, Mistake, PlayingStyle, SimulatedPass, demo};
use crate::take::{Alignment, Pass, PlacedNote, Status, Timing, Trace};
use crate::time::{Quarters, Seconds};

pub const RATE: u32 = 16_000;
pub const SCORE: &str = demo::SCORE_FILE_NAME;

pub struct Played {
    pub name: &'static str,
    pub passes: Vec<SimulatedPass>,
    pub sound: Vec<f32>,
    slips: Vec<Mistake>,
}

/// Bars 1–16 with a wrong note in bar 7; a false start and then bars 1–16, faster; and a patch of
/// bars 9–20, 12 dB quieter.
pub static TAKES: LazyLock<[Played; 3]> = LazyLock::new(|| {
    let score = demo::score();
    let note = score.notes.iter().position(|note| note.start == bar(7)).unwrap();
    let slips = vec![Mistake { note, played: Some(score.notes[note].pitch + 1) }];
    [
        play(&score, "Alpha", &[(1, 16)], 1.0, 1.0, slips),
        play(&score, "Bravo", &[(1, 4), (1, 16)], 1.15, 1.0, Vec::new()),
        play(&score, "Patch", &[(9, 20)], 0.95, 0.25, Vec::new()),
    ]
});

/// Where a bar of the minuet starts.
pub fn bar(number: usize) -> Quarters {
    Quarters(3.0 * (number - 1) as f64)
}

/// When a take's last pass truly reaches a bar.
pub fn true_time(take: usize, number: usize) -> Seconds {
    TAKES[take].passes.last().unwrap().map.time_at(bar(number))
}

fn play(
    score: &Score,
    name: &'static str,
    bars: &[(usize, usize)],
    pace: f64,
    gain: f32,
    slips: Vec<Mistake>,
) -> Played {
    let mut start = Seconds(2.0);
    let pass = |&(first, last): &(usize, usize)| {
        let playing = PlayingStyle {
            start,
            pace,
            rubato: 0.05,
            slips: slips.clone(),
            ..PlayingStyle::default()
        };
        let played = synth::perform(score, bar(first)..bar(last + 1), &playing);
        start = played.map.times().end + Seconds(4.0);
        played
    };
    let passes: Vec<_> = bars.iter().map(pass).collect();
    let notes: Vec<_> = passes.iter().flat_map(|pass| pass.notes.clone()).collect();
    let sound = synth::render(&notes, RATE).iter().map(|sample| sample * gain).collect();
    Played { name, passes, sound, slips }
}

pub fn write_sound(path: &Path, sound: &[f32]) {
    let spec = Spec { rate: RATE, channels: 1, format: SampleFormat::Float };
    let mut writer = Writer::create(path, spec, SampleFormat::Float).unwrap();
    writer.write(sound).unwrap();
    writer.finish().unwrap();
}

/// Writes the score and the takes, and gives their paths in that order.
pub fn write_files(folder: &Path) -> Vec<PathBuf> {
    std::fs::create_dir_all(folder).unwrap();
    let mut paths = vec![folder.join(SCORE)];
    std::fs::write(&paths[0], demo::score_file()).unwrap();
    for take in &*TAKES {
        paths.push(folder.join(take.name).with_extension("wav"));
        write_sound(&paths[paths.len() - 1], &take.sound);
    }
    paths
}

/// Writes a project with the true alignments, as `alter` leaves each take's.
pub fn write_project(folder: &Path, alter: impl Fn(usize, &mut Alignment)) -> PathBuf {
    let mut project = Project::default();
    let ids =
        ops::sort_paths(&write_files(folder), &Progress::default()).unwrap().add_to(project.edit());
    for entry in &mut project.edit().scores {
        entry.replace(demo::in_edition(entry.score()));
    }
    for (index, (id, take)) in ids.into_iter().zip(&*TAKES).enumerate() {
        let passes = take
            .passes
            .iter()
            .enumerate()
            .map(|(run, played)| true_pass(&demo::score(), &take.slips, run, played));
        let duration = Seconds(take.sound.len() as f64 / f64::from(RATE));
        let mut alignment = Alignment { passes: passes.collect(), duration };
        alter(index, &mut alignment);
        let inputs = project.decisions.align_inputs(project.decisions.take(id).unwrap());
        project.set_aligned(
            id,
            Arc::new(Aligned {
                inputs,
                alignment: alignment.into(),
                warnings: Vec::new(),
                contents: Default::default(),
            }),
        );
    }
    let path = folder.join("day.attacca");
    ops::save(&project, &path).unwrap();
    path
}

/// A pass as it was played.
pub fn true_pass(score: &Score, slips: &[Mistake], run: usize, played: &SimulatedPass) -> Pass {
    let is_wrong = |note| slips.iter().any(|slip| slip.note == note);
    let placed = |&(note, onset): &(usize, Seconds)| PlacedNote {
        note,
        onset,
        end: played.map.time_at(score.notes[note].end()),
        timing: Timing::Heard,
        slip_chance: f32::from(is_wrong(note)),
        trace: is_wrong(note).then_some(Trace { own: 0, rival: 9, rival_interval: 1 }),
        status: if is_wrong(note) { Status::Wrong } else { Status::Played },
    };
    Pass {
        notes: played.truth.iter().map(placed).collect(),
        bar_confidence: vec![0.95; score.bars_in(played.map.positions()).len()],
        confidence: 0.95,
        run,
        ..Pass::along(0, played.map.clone())
    }
}
