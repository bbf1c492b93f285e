//! Each published method from sound to passes, on rendered playing whose truth is known.

use std::sync::LazyLock;

use super::*;
use crate::align::tests::{RATE, at, piece, play, sound_of};
use crate::audio::Resampler;
use crate::synth::{PlayingStyle, SimulatedPass};
use crate::take::{Anchor, Placement, Timing};
use crate::time::{Quarters, Seconds};

static PLAYED: LazyLock<(Arc<Score>, SimulatedPass, Vec<f32>)> = LazyLock::new(|| {
    let score = piece(1, 6);
    let played = play(&score, 0..6, PlayingStyle { pace: 0.9, ..at(Seconds(1.0)) });
    let sound = sound_of(&[&played]);
    (score, played, sound)
});

/// `symbolic` is pruned: as the paper has it, it is too rough for these bounds.
fn published() -> impl Iterator<Item = Method> {
    let all = KINDS.iter().map(Method::of).filter(Method::is_published);
    all.map(|method| method.clone().with(Transcription::PRUNING).unwrap_or(method))
}

fn resampled(sound: &[f32]) -> Vec<f32> {
    let (mut resampler, mut out) = (Resampler::new(RATE, parts::RATE, 1).unwrap(), Vec::new());
    resampler.push(sound, &mut out);
    resampler.finish(&mut out);
    out
}

fn passes(
    method: &Method,
    sound: &[f32],
    scores: &[Arc<Score>],
    corrections: &Corrections,
) -> Vec<Pass> {
    let sound = Signal::Samples(&resampled(sound));
    align_by(method, sound, scores, corrections, &Progress::default()).unwrap().0.passes
}

/// The median, in seconds. A note that is not reported is infinitely far off.
fn error(pass: &Pass, played: &SimulatedPass) -> f64 {
    let each = played.truth.iter().map(|&(note, time)| {
        let placed = pass.notes.iter().find(|placed| placed.note == note);
        placed.map_or(f64::INFINITY, |placed| placed.onset.distance(time).0)
    });
    let mut errors: Vec<f64> = each.collect();
    errors.sort_by(f64::total_cmp);
    errors[errors.len() / 2]
}

#[test]
fn every_method_follows_a_performance_with_every_choice() {
    let (score, played, sound) = &*PLAYED;
    for method in published() {
        let choices = method.kind().settings.iter().flat_map(|setting| {
            let Allowed::OneOf(words) = setting.allowed else { return Vec::new() };
            let others = words.iter().filter(|word| **word != setting.default);
            others
                .map(|word| method.clone().with([format!("{}={word}", setting.key)]).unwrap())
                .collect()
        });
        for method in choices.chain([method.clone()]) {
            let found =
                passes(&method, sound, std::slice::from_ref(score), &Corrections::default());
            let error = error(&found[0], played);
            assert!(found.len() == 1 && error < 0.1, "{method}: {error}");
        }
    }
}

#[test]
fn unpruned_notes_align_as_well_as_in_the_paper() {
    let (score, played, sound) = &*PLAYED;
    let method = Method::named("symbolic").unwrap();
    let found = passes(&method, sound, std::slice::from_ref(score), &Corrections::default());
    assert!(error(&found[0], played) < 0.205);
}

#[test]
fn every_method_matches_the_right_score_better_and_chooses_it() {
    let (score, _, sound) = &*PLAYED;
    for method in published() {
        let found =
            |scores: &[_]| passes(&method, sound, scores, &Corrections::default()).remove(0);
        let (wrong, right) = (found(&[piece(2, 6)]), found(&[piece(2, 6), score.clone()]));
        assert_eq!(right.score, 1, "{method}");
        for (name, value) in &right.match_scores {
            assert!(*value < wrong.match_scores[name], "{method}: {name}");
        }
    }
}

#[test]
fn every_method_goes_through_an_anchor_even_a_wrong_one() {
    let (score, played, sound) = &*PLAYED;
    let position = Quarters(8.0);
    let anchor = Anchor { time: played.map.time_at(position) + Seconds(1.5), score: 0, position };
    let corrections = Corrections { anchors: vec![anchor], ..Corrections::default() };
    for method in published() {
        let pass = passes(&method, sound, std::slice::from_ref(score), &corrections).remove(0);
        assert_eq!(pass.map.time_at(position), anchor.time, "{method}");
        for placed in &pass.notes {
            let start = score.notes[placed.note].start;
            assert_eq!(placed.onset.partial_cmp(&anchor.time), start.partial_cmp(&position));
            assert_eq!(placed.timing == Timing::User, start == position);
        }
        let free = passes(&method, sound, std::slice::from_ref(score), &Corrections::default());
        let distance = |pass: &Pass| pass.match_scores["path_distance"];
        assert!(distance(&pass) > distance(&free[0]), "{method}: the path itself is bent");
        let late = Quarters(20.0);
        assert!(pass.map.time_at(late).distance(played.map.time_at(late)).0 < 0.25, "{method}");
    }
}

#[test]
fn every_method_finds_a_placed_pass_and_another_after_it() {
    let score = piece(1, 6);
    let first = play(&score, 3..6, at(Seconds(0.1)));
    let second = play(&score, 0..4, at(Seconds(8.0)));
    let placement =
        Placement { times: Seconds(0.0)..Seconds(7.5), score: 0, start: Quarters(12.0) };
    let corrections = Corrections { placements: vec![placement], ..Corrections::default() };
    let sound = sound_of(&[&first, &second]);
    for method in published() {
        let found = passes(&method, &sound, std::slice::from_ref(&score), &corrections);
        assert_eq!(found.len(), 2, "{method}");
        assert_eq!(found[0].map.positions().start, Quarters(12.0), "{method}");
        assert!(error(&found[0], &first) < 0.1 && error(&found[1], &second) < 0.1, "{method}");
    }
}

#[test]
fn a_stretch_that_gets_no_pass_is_told() {
    let (score, _, sound) = &*PLAYED;
    let sound = [&vec![0.0; 3 * RATE as usize], &sound[..]].concat();
    let corrections = Corrections { splits: vec![Seconds(3.0)], ..Corrections::default() };
    let (method, sound) = (Method::named("chroma").unwrap(), Signal::Samples(&resampled(&sound)));
    let scores = std::slice::from_ref(score);
    let (found, told) =
        align_by(&method, sound, scores, &corrections, &Progress::default()).unwrap();
    assert!(found.passes.len() == 1 && told[0].contains("no pass from 0.0 to 3.0 s"), "{told:?}");
}

#[test]
fn adapting_the_templates_brings_them_nearer_to_the_take() {
    let (score, _, sound) = &*PLAYED;
    let [none, em, viterbi] = ["none", "em", "viterbi"].map(|kind| {
        let method =
            Method::named("adaptive").unwrap().with([format!("adaptation={kind}")]).unwrap();
        let found = passes(&method, sound, std::slice::from_ref(score), &Corrections::default());
        found[0].match_scores["path_distance"]
    });
    assert!(em < 0.95 * none && viterbi < 0.95 * none, "{none}, {em}, {viterbi}");
}

#[test]
fn cqt_finds_an_excerpt_as_a_subsequence() {
    let score = piece(1, 12);
    let played = play(&score, 5..9, at(Seconds(0.1)));
    let method = Method::named("cqt").unwrap().with(["start=anywhere", "gully=0.8"]).unwrap();
    let found = passes(&method, &sound_of(&[&played]), &[score], &Corrections::default());
    assert!(error(&found[0], &played) < 0.05 && found[0].notes.len() < played.truth.len() + 8);
}

#[test]
fn silence_and_the_shortest_takes_give_nothing_to_trust() {
    for method in published() {
        for samples in [0, 1, 500, 30_000] {
            for pass in
                passes(&method, &vec![0.0; samples], &[piece(1, 2)], &Corrections::default())
            {
                assert!(pass.confidence < 0.5, "{method}: {} at {samples}", pass.confidence);
                assert!(pass.match_scores.values().all(|score| score.is_finite()), "{method}");
            }
        }
    }
}
