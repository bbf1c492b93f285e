use std::ops::Range;
use std::sync::Arc;

use crate::comp::fixture::{Studio, bars, score};
use crate::comp::{Clip, Comp, Route, faults, layout, suggest_comp, swipe};
use crate::progress::Progress;
use crate::score::{Jump, JumpKind};
use crate::take::{PassId, PlacedNote, Verdict};
use crate::time::{Quarters, Seconds};

fn suggested(studio: &Studio, legs: &[Range<Quarters>]) -> Comp {
    let comp = suggest_comp(&Studio::comp(legs), &studio.material, &Progress::default()).unwrap();
    assert_eq!(faults(&comp, &studio.material), []);
    comp
}

fn beats(legs: [(u8, u8); 2]) -> [Range<Quarters>; 2] {
    legs.map(|(from, to)| Quarters(from.into())..Quarters(to.into()))
}

#[test]
fn an_attack_given_to_both_sides_of_a_turn_counts_once() {
    let mut studio = Studio::new(score(4));
    let legs = [bars(0..2), bars(0..4)];
    let passes = &mut Arc::make_mut(&mut studio.play(&legs, &[]).alignment).passes;
    let doubled = PlacedNote { note: 8, ..passes[1].notes[0] };
    passes[0].notes.push(doubled);
    assert_eq!(Route::played(&studio.material, 0).legs, legs);
    assert_eq!(suggested(&studio, &legs).clips.len(), 1);
}

#[test]
fn a_turn_that_is_a_chord_or_two_off_needs_no_splice() {
    let legs = [bars(0..3), bars(1..4)];
    for played in [[(0, 13), (5, 16)], [(0, 14), (6, 16)], [(0, 10), (2, 16)]] {
        let mut score = score(4);
        score.jumps = vec![Jump { from: legs[0].end, to: legs[1].start, kind: JumpKind::Repeat }];
        let mut studio = Studio::new(score);
        studio.play(&beats(played), &[]);
        assert_eq!(Route::played(&studio.material, 0).legs, legs);
        assert_eq!(suggested(&studio, &legs).clips.len(), 1);
    }
}

#[test]
fn a_clip_that_starts_at_a_late_turn_stays_on_its_leg() {
    let mut studio = Studio::new(score(4));
    let take = studio.play(&beats([(0, 9), (1, 16)]), &[]);
    let onset = |pass: usize, note: usize| take.alignment.passes[pass].notes[note].onset;
    let clip = Clip::within(take, onset(0, 8) - Seconds(0.04)..onset(1, 5));
    let comp = Comp { clips: vec![clip], ..Studio::comp(&[bars(0..2), bars(0..4)]) };
    let places: Vec<_> = layout(&comp, &studio.material).iter().map(|s| (s.pass, s.leg)).collect();
    assert_eq!(places, [(1, 0)]);
}

#[test]
fn another_time_through_gives_a_short_patch_for_a_bad_mark() {
    let legs = [bars(0..30), bars(0..30)];
    for (pass, note) in [(0, 6), (0, 60), (1, 60), (1, 112)] {
        let mut studio = Studio::new(score(30));
        studio.play(&legs, &[]);
        studio.mark((0, pass), Quarters(note.into())..Quarters((note + 1).into()), Verdict::Bad);
        let comp = suggested(&studio, &legs);
        assert_eq!(comp.clips.len(), 3, "the take's own start and end, and a patch");
        assert!(comp.clips[1].duration() < Seconds(8.0), "{:?}", comp.clips[1].duration());
    }
}

#[test]
fn a_repeat_comes_from_a_second_take_rather_than_the_same_sound() {
    let mut studio = Studio::new(score(8));
    for _ in 0..2 {
        studio.play(&[bars(0..8)], &[]);
    }
    let comp = suggested(&studio, &[bars(0..8), bars(0..8)]);
    assert_eq!(comp.clips.len(), 2);
    assert_ne!(comp.clips[0].take, comp.clips[1].take);
}

#[test]
fn a_swipe_lands_on_the_time_through_that_its_bars_were_played_as() {
    let legs = [bars(0..4), bars(0..8), bars(4..8)];
    let mut studio = Studio::new(score(8));
    studio.play(&legs, &[]);
    let comp = suggested(&studio, &legs);
    let take = studio.play(&legs, &[]).id;
    // The second pass plays A's second time and B's first, and both lie on the second leg.
    for (pass, swiped, leg) in [(1, 1..3, 1), (1, 5..7, 1), (2, 5..7, 2), (0, 1..3, 0)] {
        let pass = PassId { take, pass };
        let edited = swipe(&comp, &studio.material, pass, bars(swiped), None).unwrap();
        let patch = edited.clips.iter().find(|clip| clip.take == Some(take)).unwrap();
        assert_eq!(patch.leg, leg, "{pass:?}");
    }
}
