//! A slip was found, none was found, or the notes could not be checked.

use crate::comp::fixture::{Studio, bars, score, spoil, uncheck};
use crate::comp::{Clip, Comp, faults};
use crate::score::Score;
use crate::take::{Check, Coverage, Finding, Flaw, FlawKind, Standing, Verdict};
use crate::time::{Quarters, Seconds};

fn check(studio: &Studio) -> Check {
    let take = &studio.material.takes[0];
    take.check(&studio.material.scores[0], &take.alignment.passes[0])
}

fn standings(studio: &Studio) -> Vec<Standing> {
    let check = check(studio);
    check.bars.iter().map(|bar| check.tally(&bar.span).standing()).collect()
}

#[test]
fn each_bar_has_one_state_and_only_a_mark_makes_it_good() {
    use Standing::*;
    let mut studio = Studio::new(score(8));
    studio.play(&[Quarters(0.0)..Quarters(29.0)], &[]);
    let pass = &mut studio.passes(0)[0];
    spoil(pass, 5, 0.8);
    spoil(pass, 9, 0.3);
    uncheck(pass, 12..15);
    uncheck(pass, 16..18);
    pass.bar_confidence[5] = 0.4;
    let found =
        [NoneFound, Slip, PossibleSlip, NotChecked, NoneFound, NotChecked, NoneFound, Partial];
    assert_eq!(standings(&studio), found);
    assert_eq!(check(&studio).total().words(), "1 slip, 2 bars not checked, 1 possible slip");
    assert_eq!(check(&studio).tally(&bars(0..1)).words(), "no slip found");

    // Realigning has moved the ends of this mark a little.
    studio.mark((0, 0), Quarters(4.1)..Quarters(16.15), Verdict::Good);
    studio.mark((0, 0), Quarters(20.0)..Quarters(22.0), Verdict::Good);
    studio.mark((0, 0), Quarters(25.0)..Quarters(26.0), Verdict::Bad);
    studio.mark((0, 0), bars(7..8), Verdict::Good);
    let judged =
        [NoneFound, MarkedGood, MarkedGood, MarkedGood, NoneFound, NotChecked, MarkedBad, Partial];
    assert_eq!(standings(&studio), judged);
}

#[test]
fn against_a_stand_in_nothing_is_checked() {
    let mut studio = Studio::new(Score { stand_in: true, ..score(2) });
    studio.play(&[bars(0..2)], &[1]);
    let (check, pass) = (check(&studio), &studio.material.takes[0].alignment.passes[0]);
    assert_eq!(check.total().words(), "not checked");
    assert_eq!(check.finding_of(&studio.material.scores[0], &pass.notes[1]), Finding::NotChecked);
}

#[test]
fn the_notes_of_a_cadenza_are_not_extra_but_a_cough_in_it_counts() {
    let mut studio = Studio::new(score(2));
    studio.play_around(&[bars(0..1), bars(1..2)], &[], &[0.0, 4.0]);
    let pass = &mut studio.passes(0)[0];
    let time = pass.unwritten[0].start + Seconds(1.0);
    let kinds = [FlawKind::ExtraNote { pitch: 72 }, FlawKind::Noise];
    pass.flaws = kinds.map(|kind| Flaw { time, kind, chance: 1.0 }).into();
    assert_eq!(check(&studio).slips.iter().map(|slip| slip.pitch).collect::<Vec<_>>(), [None]);
}

#[test]
fn the_bars_without_a_clean_pass_are_those_in_which_a_comp_of_it_has_a_fault() {
    let mut studio = Studio::new(score(8));
    studio.play(&[bars(0..8)], &[5]);
    studio.passes(0)[0].bar_confidence[3] = 0.2;
    spoil(&mut studio.passes(0)[0], 21, 0.4);
    studio.mark((0, 0), bars(6..7), Verdict::Bad);
    let (material, take) = (&studio.material, &studio.material.takes[0]);
    let whole = Clip::within(take, Seconds(0.0)..take.duration());
    let comp = Comp { clips: vec![whole], ..Studio::comp(&[bars(0..8)]) };
    let mut faulty: Vec<_> = faults(&comp, material).into_iter().flat_map(|it| it.bars).collect();
    faulty.sort();

    let score = &material.scores[0];
    let coverage = Coverage::of(score, [&take.check(score, &take.alignment.passes[0])]);
    assert_eq!(faulty, [1, 3, 5, 6]);
    assert_eq!(Vec::from_iter((0..8).filter(|&bar| coverage.bars[bar].clean == 0)), faulty);
    assert_eq!(
        coverage.words(score, 9),
        "No clean pass yet in bars 2, 7. Not checked: bar 4. Possible slips: bar 6"
    );
}

#[test]
fn a_bar_of_rest_needs_no_take() {
    let notes = (4..8).chain(12..16).map(|beat| (f64::from(beat), 1.0, 60 + beat));
    let mut studio = Studio::new(Score::sketch(notes));
    let needing = |studio: &Studio| {
        let (coverage, score) = (studio.material.coverage(0), &studio.material.scores[0]);
        coverage.gaps(score)
    };
    assert_eq!(needing(&studio), [bars(1..2), bars(3..4)]);
    studio.play(&[bars(1..2)], &[]);
    studio.play(&[bars(3..4)], &[]);
    assert_eq!(needing(&studio), []);
}
