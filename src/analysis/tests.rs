use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::*;
use crate::audio::{SampleFormat, Source, Spec, Writer};
use crate::progress::Progress;
use crate::score::{Bar, Metre, Part, Score};
use crate::take::{Alignment, Pass, PlacedNote, Status, TakeId, TakeSnapshot, Timing};
use crate::time::{Quarters, Samples, Seconds, TimeMap};

pub const BEATS: usize = 32;
const RATE: u32 = 11_025;

/// Two notes on each beat of eight bars.
pub fn score() -> Score {
    Score::sketch((0..BEATS).flat_map(|beat| [57, 72].map(|pitch| (beat as f64, 1.0, pitch))))
}

/// Plays `beats` from `start`, each lasting as long as `length` says.
pub fn pass(score: &Score, beats: Range<usize>, start: f64, length: impl Fn(usize) -> f64) -> Pass {
    let time = |beat: usize| Seconds(start + (beats.start..beat).map(&length).sum::<f64>());
    let points = (beats.start..=beats.end).map(|beat| (time(beat), Quarters(beat as f64)));
    let map = TimeMap::through(points).unwrap();
    let notes = score.notes.iter().enumerate().filter(|(_, n)| map.positions().contains(&n.start));
    let notes = notes.map(|(note, written)| PlacedNote {
        note,
        onset: map.time_at(written.start),
        end: map.time_at(written.end()),
        timing: Timing::Heard,
        status: Status::Played,
        slip_chance: 0.0,
        trace: None,
    });
    Pass {
        notes: notes.collect(),
        bar_confidence: vec![1.0; score.bars_in(map.positions()).len()],
        ..Pass::along(0, map.clone())
    }
}

pub fn take(passes: Vec<Pass>) -> TakeSnapshot {
    TakeSnapshot {
        id: TakeId(0),
        name: "Take".into(),
        source: Source::file("none.wav"),
        rate: RATE,
        length: Samples::at(Seconds(100.0), RATE),
        alignment: Arc::new(Alignment { passes, duration: Seconds(100.0) }),
        review: Default::default(),
        hidden: false,
        deviations: Default::default(),
    }
}

fn performance(score: &Score, passes: Vec<Pass>) -> Performance {
    Performance::new(take(passes).into(), 0, 0, score.clone().into(), None)
}

fn played(length: impl Fn(usize) -> f64) -> Performance {
    performance(&score(), vec![pass(&score(), 0..BEATS, 1.0, length)])
}

fn chart(all: &[Performance], quantity: Quantity, detail: Detail, against: Against) -> Chart {
    let (score, shown) = (&*all[0].score, (0..all.len()).collect());
    let span = Quarters(0.0)..score.end();
    Comparison { score, performances: all, comp: &[], shown, span, detail, against }.chart(quantity)
}

pub fn is_near(value: f64, expected: f64, tolerance: f64) -> bool {
    (value - expected).abs() <= tolerance
}

fn is_level(curve: &Curve, height: f64) -> bool {
    !curve.points.is_empty() && curve.points.iter().all(|point| is_near(point.y, height, 1e-6))
}

fn record(path: &Path, channels: usize, seconds: f64, sample: impl Fn(f64) -> f64) -> Source {
    let format = SampleFormat::Float;
    let mut writer = Writer::create(path, Spec { rate: RATE, channels, format }, format).unwrap();
    let frames = (0..(seconds * f64::from(RATE)) as u32).map(|n| f64::from(n) / f64::from(RATE));
    let samples: Vec<_> = frames.flat_map(|time| vec![sample(time) as f32; channels]).collect();
    writer.write(&samples).unwrap();
    writer.finish().unwrap();
    Source::file(path)
}

fn sine(hertz: f64, decibels: f64, time: f64) -> f64 {
    10f64.powf(decibels / 20.0) * (std::f64::consts::TAU * hertz * time).sin()
}

#[test]
fn a_fermata_makes_no_spike_but_a_slower_section_is_a_tempo() {
    let fermata = [played(|beat| if beat == 11 { 2.0 } else { 0.5 })];
    for detail in [Detail::Beat, Detail::Bar, Detail::Smooth] {
        let curve = &chart(&fermata, Quantity::Tempo, detail, Against::Nothing).curves[0];
        assert!(is_level(curve, 120.0) && curve.holds.len() == 1, "{detail:?}");
    }
    assert_eq!(fermata[0].beats[11].tempo, Some(30.0));
    let adagio = played(|beat| if beat < 16 { 0.5 } else { 1.5 });
    assert!(adagio.beats.iter().all(|beat| !beat.is_held));
}

#[test]
fn neither_a_late_grace_note_nor_a_long_appoggiatura_moves_a_beat() {
    // Grace notes lead to beats 4 and 10, and beat 9 has no note. Beat 6 is late, and starts a run.
    let starts =
        (0..16).filter(|beat| *beat != 9).map(f64::from).chain([3.875, 6.125, 9.875, 12.5]);
    let mut starts = Vec::from_iter(starts);
    starts.sort_by(f64::total_cmp);
    let score = Score::sketch(starts.iter().map(|&start| (start, 0.125, 60)));
    let mut pass = pass(&score, 0..16, 0.0, |_| 0.5);
    let points = starts.iter().chain(&[16.0]).map(|&start| (Seconds(start / 2.0), Quarters(start)));
    pass.map = TimeMap::through(points).unwrap();
    for (placed, start) in pass.notes.iter_mut().zip(starts) {
        let late = [(3.875, 0.07), (6.0, 0.03), (6.125, 0.03), (9.875, -0.2), (12.0, 0.3)]
            .into_iter()
            .find(|it| it.0 == start);
        placed.onset += Seconds(late.map_or(0.0, |late| late.1));
    }
    let beats = performance(&score, vec![pass]).beats;
    for (nth, beat) in beats.iter().enumerate() {
        let due = nth as f64 / 2.0 + if nth == 6 { 0.03 } else { 0.0 };
        assert!(is_near(beat.times.start.0, due, 1e-6), "{beat:?}");
    }
}

#[test]
fn the_last_beat_has_a_tempo_only_where_a_repeat_runs_on() {
    let score = score();
    let mut passes = vec![pass(&score, 0..16, 1.0, |_| 0.5), pass(&score, 0..16, 9.0, |_| 0.5)];
    assert!(is_near(performance(&score, passes.clone()).beats[15].tempo.unwrap(), 120.0, 1e-6));
    passes[1].run = 1;
    assert_eq!(performance(&score, passes).beats[15].tempo, None);
}

#[test]
fn a_repeat_that_goes_on_is_the_second_time_and_then_the_first() {
    let score = score();
    let passes = vec![pass(&score, 0..16, 1.0, |_| 0.5), pass(&score, 0..BEATS, 9.0, |_| 0.5)];
    let repeat = Performance::new(take(passes).into(), 1, 0, score.into(), None);
    assert_eq!(
        [15.0, 16.0].map(|at| repeat.take.alignment.time_through(repeat.index, Quarters(at))),
        [2, 1]
    );
}

#[test]
fn six_eight_is_counted_in_dotted_quarters() {
    let mut score = Score::sketch((0..12).map(|beat| (f64::from(beat), 1.0, 60)));
    let metre = Metre { count: 6, unit: 8 };
    score.bars = (0..4).map(|n| Bar::new(Quarters(3.0) * n as f64, metre, n + 1)).collect();
    let beats = performance(&score, vec![pass(&score, 0..12, 0.0, |_| 0.5)]).beats;
    assert_eq!((beats.len(), beats[1].timing), (8, Timing::Interpolated));
    assert!(is_near(beats[1].tempo.unwrap(), 80.0, 1e-6));
}

#[test]
fn passes_are_set_against_the_mean_or_one_of_them() {
    let all = [played(|_| 0.4), played(|_| 0.9)];
    let tempo = |against| chart(&all, Quantity::Tempo, Detail::Bar, against);
    assert!(is_level(&tempo(Against::Mean).curves[0], 150.0));
    assert!(is_level(&tempo(Against::Pass(1)).curves[0], 225.0));
    let [_, low, high] = tempo(Against::Nothing).band[0][3];
    assert!(is_near(low, 60.0 / 0.9, 1e-6) && is_near(high, 150.0, 1e-6));
    let gained = chart(&all, Quantity::Time, Detail::Smooth, Against::Pass(1));
    let last = gained.curves[0].points.last().unwrap();
    assert!(last.x == 31.0 && is_near(last.y, 31.0 * 0.5, 1e-6));
}

#[test]
fn doubtful_bars_are_stretches_of_their_own_and_stay_out_of_the_band() {
    let mut unsure = pass(&score(), 0..BEATS, 1.0, |_| 0.5);
    unsure.bar_confidence[3] = 0.2;
    let all = [performance(&score(), vec![unsure]), played(|_| 0.6)];
    let chart = chart(&all, Quantity::Tempo, Detail::Bar, Against::Nothing);
    let stretches = Curve::stretches(&chart.curves[0].points);
    let lengths: Vec<_> = stretches.map(|(points, doubtful)| (points.len(), doubtful)).collect();
    assert_eq!(lengths, [(3, false), (3, true), (4, false)]);
    assert_eq!(chart.band.iter().map(Vec::len).collect::<Vec<_>>(), [3, 4]);
}

#[test]
fn the_same_rubato_at_another_tempo_is_most_alike() {
    let sway = |beat: usize, phase: f64| (0.1 * (beat as f64 + phase).sin()).exp();
    let all =
        [(0.5, 0.0), (0.5, 2.0), (0.8, 0.0)].map(|(beat, phase)| played(|n| beat * sway(n, phase)));
    let first = &summaries(&all, &(Quarters(4.0)..Quarters(28.0)))[0];
    assert!(first.most_alike.is_some_and(|(other, r)| other == 2 && r > 0.999));
    assert!(is_near(first.variability.unwrap(), 7.07, 0.3));
    assert!(is_near(
        first.tempo.unwrap(),
        24.0 * 60.0 / (first.times.end - first.times.start).0,
        1e-6
    ));
    assert_eq!(likeness(&all[0], &all[2], &(Quarters(0.0)..Quarters(4.0))), None);
}

#[test]
fn an_early_melody_leads_whether_or_not_it_is_a_part() {
    let mut score = score();
    let mut early = pass(&score, 0..BEATS, 1.0, |_| 0.5);
    early.notes.iter_mut().skip(1).step_by(2).for_each(|note| note.onset += Seconds(-0.03));
    let curves = |score: &Score| {
        let all = [performance(score, vec![early.clone()])];
        chart(&all, Quantity::Lead, Detail::Bar, Against::Nothing).curves
    };
    assert!(matches!(&curves(&score)[..], [melody] if is_level(melody, 30.0)));
    score.parts.push(Part { name: "Flute".into(), program: 73, absent: false });
    score.notes.iter_mut().skip(1).step_by(2).for_each(|note| note.part = 1);
    assert!(matches!(&curves(&score)[..], [a, b] if is_level(a, -30.0) && is_level(b, 30.0)));
}

/// After EBU Tech 3341: a stereo sine of 1 kHz has the loudness of its level, and quiet is gated.
#[test]
fn loudness_is_that_of_ebu_r_128() {
    let folder = tempfile::tempdir().unwrap();
    let level = |time: f64| if time < 4.0 { -36.0 } else { -23.0 };
    let source = record(&folder.path().join("a.wav"), 2, 24.0, |time| sine(1e3, level(time), time));
    let sound = Sound::measure(&source, Vec::new(), &Progress::default()).unwrap();
    assert!(is_near(sound.loudness(Seconds(1.0)..Seconds(2.0)).unwrap(), -36.0, 0.2));
    assert!(is_near(sound.integrated(Seconds(0.0)..Seconds(24.0)).unwrap(), -23.0, 0.2));
    assert_eq!(sound.loudness(Seconds(30.0)..Seconds(31.0)), None);
    assert_eq!(Sound::from_bytes(&sound.to_bytes()), Some(sound));
}

#[test]
fn each_note_of_a_chord_has_its_own_level() {
    let (folder, score) = (tempfile::tempdir().unwrap(), score());
    let chord = |time| sine(220.0, -30.0, time) + sine(523.25, -12.0, time);
    let source = record(&folder.path().join("a.wav"), 1, 3.0, chord);
    let mut pass = pass(&score, 0..2, 1.0, |_| 0.5);
    (pass.notes[2].status, pass.notes[2].slip_chance) = (Status::Missed, 1.0);
    let take = TakeSnapshot { source, ..take(vec![pass]) };
    let levels = &note_levels(&take, &[score.into()], &Progress::default()).unwrap()[0];
    assert!(is_near(levels[0].unwrap(), -30.0, 1.5) && is_near(levels[1].unwrap(), -12.0, 1.5));
    assert_eq!(levels[2], None);
}

fn label(start: f64, end: f64, text: &str) -> Label {
    Label { times: Seconds(start)..Seconds(end), text: text.into() }
}

#[test]
fn labels_go_to_every_pass_that_plays_their_music() {
    let score = score();
    let from = take(vec![pass(&score, 0..BEATS, 1.0, |_| 0.5)]).alignment;
    let to = take(vec![pass(&score, 0..8, 0.0, |_| 1.0), pass(&score, 4..BEATS, 20.0, |_| 1.0)]);
    let labels = [label(2.0, 2.0, "a"), label(4.0, 7.0, "b"), label(50.0, 50.0, "talk")];
    let expected = [label(2.0, 2.0, "a"), label(6.0, 8.0, "b"), label(22.0, 28.0, "b")];
    assert_eq!(carry(&labels, &from, &to.alignment), expected);
}

#[test]
fn tapped_beats_are_placed_by_name_by_count_or_by_nearness() {
    let scores = [Arc::new(score())];
    let alignment = take(vec![pass(&scores[0], 0..BEATS, 0.0, |_| 1.0)]).alignment;
    let placed = |taps: &[(f64, &str)]| {
        let taps: Vec<_> = taps.iter().map(|&(time, text)| label(time, time, text)).collect();
        let anchors = beats_as_anchors(&taps, &alignment, &scores);
        anchors.iter().map(|anchor| (anchor.time.0, anchor.position.0)).collect::<Vec<_>>()
    };
    assert_eq!(placed(&[(0.1, "1.1"), (4.1, "2.1"), (8.9, "3.1")])[2], (8.9, 8.0));
    assert_eq!(
        placed(&[(4.0, "1.1"), (5.7, "1.2"), (5.9, "1.3"), (7.0, "1.4"), (8.0, "2.1")])[1],
        (5.7, 5.0)
    );
    let loose = [(1.3, ""), (0.9, ""), (6.2, ""), (60.0, "")];
    assert_eq!(placed(&loose), [(0.9, 1.0), (6.2, 6.0)]);
}
