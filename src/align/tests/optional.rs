//! Notes that not every performance has.

use super::*;
use crate::score::{Jump, JumpKind, Note, Times};
use crate::take::{Check, Review, SharedDeviations};

fn sure_slips(score: &Score, passes: &[Pass]) -> usize {
    let check = |pass| Check::of(score, pass, &Review::default(), &SharedDeviations::default());
    passes.iter().flat_map(|pass| check(pass).slips).filter(|slip| slip.is_sure()).count()
}

fn without(score: &Score, is_dropped: impl Fn(&Note) -> bool) -> Score {
    let mut score = score.clone();
    score.notes.retain(|note| !is_dropped(note));
    score
}

#[test]
fn small_notes_are_neither_missed_nor_extra() {
    let mut score = (*piece(5, 10)).clone();
    let is_small = |note: &Note| (16.0..24.0).contains(&note.start.0);
    score.notes.iter_mut().for_each(|note| note.is_optional = is_small(note));
    let (score, bare) = (Arc::new(score.clone()), without(&score, is_small));
    let whole = play(&score, 0..10, PlayingStyle::default());
    let with_rest = play(&bare, 0..10, PlayingStyle::default());
    let first = play(&bare, 0..4, PlayingStyle::default());
    let straight_on = play(&bare, 6..10, at(first.map.times().end));
    let small = score.notes.len() - bare.notes.len();
    for (played, heard) in
        [(vec![&whole], small), (vec![&with_rest], 0), (vec![&first, &straight_on], 0)]
    {
        let found = passes(&hear(&played), &score);
        let notes =
            || found.iter().flat_map(|pass| &pass.notes).map(|placed| &score.notes[placed.note]);
        assert_eq!(sure_slips(&score, &found), 0);
        assert_eq!(notes().filter(|note| !note.is_optional).count(), bare.notes.len());
        let listed = notes().filter(|note| note.is_optional).count();
        assert!(listed.abs_diff(heard) <= small / 5, "{listed} of {small}, not {heard}");
    }
}

#[test]
fn a_note_for_one_time_through_is_missed_only_then() {
    let mut score = (*piece(4, 8)).clone();
    let index = score.notes.iter().rposition(|note| note.start.0 == 6.0).unwrap();
    score.notes[index].times = Times::default().with(2);
    score.jumps = vec![Jump { from: Quarters(16.0), to: Quarters(0.0), kind: JumpKind::Repeat }];
    let (bare, score) = (without(&score, |note| !note.is_always_played()), Arc::new(score));
    let status = |pass: &Pass| pass.notes.iter().find(|it| it.note == index).map(|it| it.status);
    let first = play(&bare, 0..4, PlayingStyle::default());
    for (second, is_played) in [(&*score, true), (&bare, false)] {
        let second = play(second, 0..8, at(first.map.times().end));
        let found = passes(&hear(&[&first, &second]), &score);
        assert_eq!(status(&found[0]), None);
        assert_eq!(status(&found[1]).map(|it| it == Status::Played), Some(is_played));
    }
}
