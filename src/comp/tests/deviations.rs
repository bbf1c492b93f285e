//! What nearly every pass does alike.

use crate::comp::fixture::{self, Studio};
use crate::take::{Check, Flaw, FlawKind, Review, SharedDeviations, SlipKind};
use crate::time::Quarters;

/// What is left in the first of `passes`, of which `alike` have the same four faults.
fn left(alike: usize, passes: usize, elsewhere: usize) -> Vec<SlipKind> {
    let score = fixture::score(2);
    let mut studio = Studio::new(score.clone());
    let mut pass_through = |span| studio.play(&[span], &[]).alignment.passes[0].clone();
    let mut all = vec![pass_through(Quarters(0.0)..Quarters(8.0)); passes];
    all.extend(vec![pass_through(Quarters(4.0)..Quarters(8.0)); elsewhere]);
    for (index, pass) in all.iter_mut().enumerate().take(alike) {
        fixture::spoil(pass, 0, 1.0);
        let kinds = [FlawKind::ExtraNote { pitch: 70 }, FlawKind::Noise, FlawKind::Clipping];
        let time = pass.map.time_at(Quarters(2.0 + 0.05 * index as f64));
        pass.flaws = kinds.map(|kind| Flaw { time, kind, chance: 1.0 }).into();
    }
    let deviations = SharedDeviations::of(&all.iter().collect::<Vec<_>>());
    Check::of(&score, &all[0], &Review::default(), &deviations)
        .slips
        .iter()
        .map(|slip| slip.kind)
        .collect()
}

#[test]
fn a_pass_that_was_not_checked_does_not_speak_against_a_habit() {
    let mut studio = Studio::new(fixture::score(2));
    let played = studio.play(&[fixture::bars(0..2)], &[0]).alignment.passes[0].clone();
    let mut unchecked = played.clone();
    fixture::uncheck(&mut unchecked, 0..8);
    let deviations = SharedDeviations::of(&[&played, &played, &played, &unchecked]);
    assert_eq!(Check::of(&fixture::score(2), &played, &Review::default(), &deviations).slips, []);
}

#[test]
fn what_nearly_every_pass_does_alike_is_no_slip_unless_it_is_clipping() {
    use SlipKind::*;
    for (alike, passes, elsewhere) in [(3, 3, 0), (4, 5, 0), (3, 3, 4)] {
        assert_eq!(left(alike, passes, elsewhere), [Clipping], "{alike} of {passes}");
    }
    for (alike, passes) in [(2, 2), (3, 4), (1, 5)] {
        assert_eq!(left(alike, passes, 0), [Wrong, Extra, Noise, Clipping]);
    }
}
