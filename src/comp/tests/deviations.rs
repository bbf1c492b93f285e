//! What nearly every pass does alike.

use crate::comp::fixture::{self, Studio, bars};
use crate::score::Answer;
use crate::take::SlipKind::{self, Clipping, Extra, Noise, Wrong};
use crate::take::{Flaw, FlawKind, Slip, Trace};
use crate::time::{Quarters, Seconds};

/// Takes of four bars, of which `alike` have the same four faults with this chance.
fn day(alike: usize, takes: usize, chance: f32) -> Studio {
    let mut studio = Studio::new(fixture::score(4));
    for take in 0..takes {
        studio.play(&[bars(0..4)], &[]);
        let pass = &mut studio.passes(take)[0];
        if take < alike {
            fixture::spoil(pass, 0, chance);
            let kinds = [FlawKind::ExtraNote { pitch: 70 }, FlawKind::Noise, FlawKind::Clipping];
            let time = pass.map.time_at(Quarters(2.0 + 0.05 * take as f64));
            pass.flaws = kinds.map(|kind| Flaw { time, kind, chance }).into();
        }
    }
    studio
}

/// The first take's slips: those that stand, and those that the user is asked about.
fn left(studio: &mut Studio) -> [Vec<SlipKind>; 2] {
    studio.compare_takes();
    let take = &studio.material.takes[0];
    let slips = take.check(&studio.material.scores[0], &take.alignment.passes[0]).slips;
    [false, true]
        .map(|open| slips.iter().filter(|it| it.is_open == open).map(|it| it.kind).collect())
}

#[test]
fn one_pass_that_plays_what_is_written_shows_the_others_wrong() {
    for (alike, takes) in [(4, 5), (9, 10), (3, 4), (2, 2), (1, 5)] {
        let all = vec![Wrong, Extra, Noise, Clipping];
        assert_eq!(left(&mut day(alike, takes, 1.0)), [all, vec![]], "{alike} of {takes}");
    }
}

#[test]
fn a_pass_that_was_not_checked_or_barely_heard_shows_nothing() {
    let mut studio = day(4, 5, 1.0);
    studio.passes(4)[0].notes[0].trace = Some(Trace { own: 2, rival: 0, rival_interval: 0 });
    assert_eq!(left(&mut studio)[1], [Wrong]);
    fixture::uncheck(&mut studio.passes(4)[0], 0..16);
    assert_eq!(left(&mut studio)[1], [Wrong, Extra]);
}

#[test]
fn when_all_agree_against_the_score_the_user_is_asked_until_they_answer() {
    let mut studio = day(3, 3, 1.0);
    assert_eq!(left(&mut studio), [vec![Clipping], vec![Wrong, Extra]]);
    let asked = studio.material.coverage(0).questions;
    assert_eq!(asked.len(), 2, "once, and not for each take");
    let answer = |slip: &Slip, is_misprint| slip.answer(is_misprint).unwrap();
    let answers: Vec<Answer> = vec![answer(&asked[0], false), answer(&asked[1], true)];
    std::sync::Arc::make_mut(&mut studio.material.scores[0]).answers = answers;
    assert_eq!(left(&mut studio), [vec![Wrong, Clipping], vec![]]);
    assert_eq!(studio.material.coverage(0).questions, []);
}

#[test]
fn a_faint_suspicion_of_every_pass_is_put_down_to_the_sound() {
    assert_eq!(left(&mut day(3, 3, 0.4)), [vec![Clipping], vec![]]);
}

#[test]
fn copies_of_a_take_are_one_witness() {
    let mut studio = day(1, 1, 1.0);
    for (id, trimmed) in [(1, 0.0), (2, 0.4)] {
        let copy = studio.material.takes[0].clone();
        studio.material.takes.push(copy);
        for placed in &mut studio.passes(id)[0].notes {
            placed.onset = placed.onset - Seconds(trimmed + 0.002 * (placed.note % 3) as f64);
        }
    }
    assert_eq!(left(&mut studio), [vec![Wrong, Extra, Noise, Clipping], vec![]]);
}
