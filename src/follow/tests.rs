//! The follower on rendered playing whose truth is known.

use std::sync::LazyLock;

use super::*;
use crate::align::tests::{RATE, at, piece, play, sound_of};
use crate::audio::Resampler;
use crate::score::{Jump, JumpKind};
use crate::synth::{Mistake, PlayingStyle, SimulatedPass};
use crate::take::Pass;
use crate::time::Quarters;

static WHOLE: LazyLock<(Arc<Score>, SimulatedPass, Vec<f32>)> = LazyLock::new(|| {
    let score = piece(1, 8);
    let played = play(&score, 0..8, PlayingStyle { pace: 0.8, ..at(Seconds(2.0)) });
    let sound = sound_of(&[&played]);
    (score, played, sound)
});

fn follow(scores: &[Arc<Score>], start: Option<Place>, sound: &[f32]) -> (Vec<Move>, Vec<Pass>) {
    let (mut follower, mut moves) = (Follower::new(scores, start, RATE, 1).unwrap(), Vec::new());
    follower.push(sound, &mut moves);
    (moves, follower.alignment().passes)
}

fn passes(score: &Arc<Score>, played: &[&SimulatedPass]) -> Vec<Pass> {
    follow(std::slice::from_ref(score), None, &sound_of(played)).1
}

fn states(moves: &[Move]) -> Vec<State> {
    let mut states: Vec<State> = moves.iter().map(|moved| moved.state).collect();
    states.dedup();
    states
}

/// Holds if nine in ten of the notes played after `finding` seconds were announced within 60 ms.
#[track_caller]
fn assert_follows(pass: &Pass, played: &SimulatedPass, finding: f64) {
    let from = played.map.times().start + Seconds(finding - 0.1);
    let due: Vec<_> = played.truth.iter().filter(|(_, time)| *time >= from).collect();
    let is_close = |&&&(note, time): &&&(usize, Seconds)| {
        pass.notes.iter().any(|said| said.note == note && said.onset.distance(time).0 < 0.06)
    };
    let close = due.iter().filter(is_close).count();
    assert!(due.len() > 4 && close * 10 >= due.len() * 9, "{close} of {}", due.len());
}

#[test]
fn a_performance_is_followed_from_its_first_note_at_its_own_tempo() {
    let (score, played, sound) = &*WHOLE;
    let sound = [&sound[..], &[0.0; 5 * RATE as usize]].concat();
    let (moves, passes) = follow(std::slice::from_ref(score), None, &sound);
    assert_eq!((states(&moves), passes.len()), (vec![State::Following, State::Waiting], 1));
    assert_eq!(passes[0].notes.len(), score.notes.len());
    assert_follows(&passes[0], played, 0.0);
    let middle = moves[moves.len() / 2];
    assert!((middle.tempo - 96.0).abs() < 10.0 && middle.confidence > 0.9, "{middle:?}");
}

#[test]
fn cutting_the_sound_short_or_into_other_blocks_changes_nothing_said_before() {
    let (score, _, sound) = &*WHOLE;
    let scores = [score.clone()];
    let (whole, _) = follow(&scores, None, sound);
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..4 {
        let cut = random.usize(3 * RATE as usize..sound.len() / 2);
        let (mut follower, mut moves) = (Follower::new(&scores, None, RATE, 1).unwrap(), vec![]);
        sound[..cut].chunks(random.usize(1..2000)).for_each(|it| follower.push(it, &mut moves));
        let before = whole.partition_point(|moved| moved.time.0 * f64::from(RATE) <= cut as f64);
        assert!(before > 0);
        assert_eq!(moves, whole[..before]);
    }
}

#[test]
fn the_playhead_glides_on_and_stays_near_the_players() {
    let (score, played, sound) = &*WHOLE;
    let mut follower = Follower::new(std::slice::from_ref(score), None, RATE, 1).unwrap();
    let mut seen = Vec::new();
    for block in sound[..12 * RATE as usize].chunks(RATE as usize / 10) {
        follower.push(block, &mut Vec::new());
        let truth = played.map.position_at(follower.time());
        seen.extend(follower.place().map(|place| (place.position, (place.position - truth).0)));
    }
    assert!(seen.len() > 95 && seen.iter().all(|(_, error)| error.abs() < 0.4), "{seen:?}");
    assert!(seen.windows(2).filter(|pair| pair[0].0 < pair[1].0).count() > seen.len() * 9 / 10);
}

#[test]
fn a_start_anywhere_a_jump_and_another_score_are_found_within_three_seconds() {
    let scores = [piece(2, 200), piece(3, 200)];
    let (mut played, mut start) = (Vec::new(), Seconds(1.0));
    for (score, bars, pause) in [(0, 90..94, 0.0), (0, 31..35, 4.0), (1, 150..154, 0.0)] {
        played.push(play(&scores[score], bars, at(start)));
        start = played[played.len() - 1].map.times().end + Seconds(pause);
    }
    let (_, found) = follow(&scores, None, &sound_of(&played.iter().collect::<Vec<_>>()));
    let found: Vec<_> = found.iter().filter(|pass| pass.notes.len() > 8).collect();
    assert_eq!(found.iter().map(|pass| pass.score).collect::<Vec<_>>(), [0, 0, 1]);
    found.iter().zip(&played).for_each(|(pass, played)| assert_follows(pass, played, 3.0));
}

#[test]
fn a_named_bar_is_followed_at_once_and_tells_like_passages_apart() {
    let tune = piece(5, 4);
    let notes = [0.0, 16.0, 32.0].into_iter().flat_map(|offset| {
        tune.notes.iter().map(move |note| (note.start.0 + offset, note.length.0, note.pitch))
    });
    let score = Arc::new(Score::sketch(notes));
    let played = play(&score, 4..8, at(Seconds(1.0)));
    let start = Place { score: 0, position: Quarters(16.0) };
    let (moves, passes) = follow(&[score], Some(start), &sound_of(&[&played]));
    assert_eq!(moves[0].place, Some(start));
    assert_follows(&passes[0], &played, 0.0);
}

#[test]
fn a_pause_is_waited_through_and_a_false_start_begins_a_new_pass() {
    let score = piece(6, 12);
    let false_start = play(&score, 0..1, at(Seconds(1.0)));
    let first = play(&score, 0..4, at(false_start.map.times().end + Seconds(3.0)));
    let second = play(&score, 4..8, at(first.map.times().end + Seconds(5.0)));
    let (moves, passes) = follow(&[score], None, &sound_of(&[&false_start, &first, &second]));
    assert!(!states(&moves).contains(&State::Lost));
    let pause = first.map.times().end..second.map.times().start;
    assert!(moves.iter().any(|moved| pause.contains(&moved.time) && moved.state == State::Waiting));
    let spans: Vec<_> =
        passes.iter().map(|pass| (pass.map.times(), pass.map.positions())).collect();
    assert_eq!(passes.len(), 2, "{spans:?}");
    assert_follows(&passes[0], &false_start, 0.0);
    [first, second].iter().for_each(|played| assert_follows(&passes[1], played, 0.0));
}

#[test]
fn a_written_repeat_is_followed_without_a_gap() {
    let jumps = vec![Jump { from: Quarters(16.0), to: Quarters(4.0), kind: JumpKind::Repeat }];
    let score = Arc::new(Score { jumps, ..(*piece(4, 8)).clone() });
    let first = play(&score, 0..4, PlayingStyle::default());
    let second = play(&score, 1..6, at(first.map.times().end));
    let found = passes(&score, &[&first, &second]);
    assert_eq!(found.iter().map(|pass| pass.run).collect::<Vec<_>>(), [0, 0]);
    assert_follows(&found[0], &first, 0.0);
    assert_follows(&found[1], &second, 0.0);
}

#[test]
fn a_repeat_of_one_bar_and_a_short_first_ending_are_jumps_like_any_other() {
    for (from, to, kind) in [(3, 2, JumpKind::Repeat), (3, 4, JumpKind::Ending)] {
        let [start, end] = [from, to].map(|bar| Quarters(4.0 * bar as f64));
        let jumps = vec![Jump { from: start, to: end, kind }];
        let score = Arc::new(Score { jumps, ..(*piece(9, 8)).clone() });
        let first = play(&score, 0..from, PlayingStyle::default());
        let second = play(&score, to..8, at(first.map.times().end));
        let found = passes(&score, &[&first, &second]);
        let notes: Vec<usize> = found.iter().map(|pass| pass.notes.len()).collect();
        assert_eq!(notes, [first.truth.len(), second.truth.len()]);
        assert_follows(&found[1], &second, 0.0);
    }
}

#[test]
fn other_music_is_called_lost_and_noise_is_waited_through() {
    let (moves, found) = follow(&[piece(7, 64)], None, &WHOLE.2);
    assert!(states(&moves).contains(&State::Lost));
    let placed: usize = found.iter().map(|pass| pass.notes.len()).sum();
    assert!(placed < WHOLE.1.truth.len() / 4, "{placed}");

    let mut random = fastrand::Rng::with_seed(1);
    let bursts = (0..6 * RATE).map(|i| (random.f32() - 0.5) * (-((i % 9000) as f32) / 900.0).exp());
    let bursts: Vec<f32> =
        bursts.chain([f32::NAN, f32::INFINITY, 1e30]).chain([0.0; 9000]).collect();
    assert_eq!(follow(&[piece(7, 64)], None, &bursts).0, []);
}

#[test]
fn slips_other_tunings_and_transpositions_are_followed() {
    let score = piece(8, 10);
    let slips =
        (5..60).step_by(9).map(|note| Mistake { note, played: (note % 2 == 0).then_some(70) });
    let slips: Vec<Mistake> = slips.collect();
    for (cents, finding) in [(35.0, 1.0), (-100.0, 2.0), (-500.0, 8.0)] {
        let played =
            play(&score, 0..10, PlayingStyle { cents, slips: slips.clone(), ..at(Seconds(1.0)) });
        let pass = passes(&score, &[&played]).pop().unwrap();
        assert!((pass.pitch.cents - cents).abs() < 12.0, "{:?} for {cents}", pass.pitch);
        let is_played = |truth: &(usize, Seconds)| slips.iter().all(|slip| slip.note != truth.0);
        let truth = played.truth.iter().copied().filter(is_played).collect();
        assert_follows(&pass, &SimulatedPass { truth, ..played }, finding);
    }
}

#[test]
fn any_rate_and_microphones_in_opposite_phase_are_followed() {
    let (score, played, sound) = &*WHOLE;
    for rate in [11_025, 96_000] {
        let mut resampled = Vec::new();
        Resampler::new(RATE, rate, 1).unwrap().push(sound, &mut resampled);
        let frames = resampled.iter().flat_map(|x| [0.0, 1e-3 * x + 0.2, -1e-3 * x]);
        let mut follower = Follower::new(std::slice::from_ref(score), None, rate, 3).unwrap();
        follower.push(&frames.collect::<Vec<_>>(), &mut Vec::new());
        assert_follows(&follower.alignment().passes[0], played, 0.0);
    }
}

#[test]
fn with_no_note_to_look_for_it_is_lost_and_nothing_worse() {
    let mut silent = (*piece(1, 2)).clone();
    silent.parts[0].absent = true;
    for scores in [vec![], vec![Arc::new(silent)]] {
        let start = Some(Place { score: 0, position: Quarters(0.0) });
        let (moves, passes) = follow(&scores, start, &WHOLE.2[..8 * RATE as usize]);
        assert_eq!((states(&moves), passes), (vec![State::Lost], vec![]));
    }
}
