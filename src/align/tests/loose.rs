//! Scores that only describe the music.

use super::*;
use crate::synth::TimedNote;

type Row = (f64, f64, u8);

fn rows(score: &Score) -> impl Iterator<Item = Row> {
    score.notes.iter().map(|note| (note.start.0, note.length.0, note.pitch))
}

/// The one pass of `evidence`, which must begin each bar of `played` in time and at written pitch.
#[track_caller]
fn assert_bars(
    evidence: &Evidence,
    rows: impl Iterator<Item = Row>,
    played: &SimulatedPass,
) -> Pass {
    let score = Arc::new(Score::sketch(rows));
    let mut found = passes(evidence, &score);
    let spans: Vec<_> = found.iter().map(|pass| (pass.map.times(), pass.map.positions())).collect();
    assert_eq!(found.len(), 1, "{spans:?}");
    let pass = found.remove(0);
    for bar in &score.bars[score.bars_in(played.map.positions())] {
        let error = pass.map.time_at(bar.start) - played.map.time_at(bar.start);
        assert!(error.0.abs() < 0.06, "bar {} is {error:?} off in {spans:?}", bar.number);
    }
    assert_eq!(pass.pitch.semitones(), 0);
    pass
}

fn sure_slips(pass: &Pass) -> usize {
    let notes = pass.notes.iter().map(|note| note.slip_chance);
    notes.chain(pass.flaws.iter().map(|flaw| flaw.chance)).filter(|it| *it >= SURE_SLIP).count()
}

#[test]
fn a_voice_in_another_octave_is_followed_there_and_is_no_slip() {
    let (score, played, evidence) = &*WHOLE;
    let revoiced =
        rows(score).map(|(start, length, pitch)| (start, length, pitch - 12 * (pitch / 60)));
    let pass = assert_bars(evidence, revoiced, played);
    assert_eq!(sure_slips(&pass), 0);
    let heard = pass.notes.iter().filter(|note| note.timing == Timing::Heard).count();
    assert!(heard * 10 > pass.notes.len() * 9, "{heard}");
}

#[test]
fn an_organ_with_a_sixteen_foot_stop_and_a_mixture_is_at_its_written_pitch() {
    let score = piece(14, 10);
    let mut played = play(&score, 0..10, PlayingStyle::default());
    let ranks = |note: &TimedNote| {
        [-12.0, 0.0, 12.0, 19.0].map(|by| TimedNote {
            pitch: note.pitch + by,
            program: 19,
            ..*note
        })
    };
    played.notes = played.notes.iter().flat_map(ranks).collect();
    assert_eq!(sure_slips(&assert_bars(&hear(&[&played]), rows(&score), &played)), 0);
}

#[test]
fn a_reprise_that_is_scored_more_fully_than_it_is_played_is_no_jump_back() {
    let theme = piece(15, 6);
    let twice = || {
        [0.0, 24.0].into_iter().flat_map(|by| rows(&theme).map(move |it| (it.0 + by, it.1, it.2)))
    };
    let played = play(&Score::sketch(twice()), 0..12, PlayingStyle::default());
    let figuration =
        (96..192_u8).map(|nth| (f64::from(nth) / 4.0, 0.25, [84, 88, 91][usize::from(nth % 3)]));
    assert_bars(&hear(&[&played]), twice().chain(figuration), &played);
}

#[test]
fn of_two_verses_the_one_that_leads_on_is_taken_though_the_other_is_voiced_as_played() {
    let (verse, chorus) = (piece(16, 6), piece(17, 6));
    let from = |score, by: f64| rows(score).map(move |it| (it.0 + by, it.1, it.2));
    let played = play(
        &Score::sketch(from(&verse, 0.0).chain(from(&chorus, 24.0))),
        0..12,
        PlayingStyle::default(),
    );
    let first = from(&verse, 0.0)
        .map(|(start, length, pitch)| (start, length, pitch + 12 * (1 - pitch / 60)));
    let song = first.chain(from(&chorus, 24.0)).chain(from(&verse, 48.0));
    assert_bars(&hear(&[&played]), song, &played);
}
