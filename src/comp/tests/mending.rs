//! A splice is made only for a sure slip, and only to a source that is truly better.

use super::whole::{is_all_of, listed, suggested, unwritten};
use crate::comp::fixture::{Studio, bars, score, spoil, uncheck};
use crate::comp::{FaultKind, faults, suggest_comp, suggest_splices};
use crate::progress::Progress;
use crate::take::{Pass, PassId, TakeId, Verdict};
use crate::time::Quarters;

/// A performance of 16 bars with a slip of this chance in its ninth, and a patch as `alter` has it.
fn patched(chance: f32, alter: impl FnOnce(&mut Pass)) -> Studio {
    let mut studio = Studio::new(score(16));
    studio.play(&[bars(0..16)], &[]);
    spoil(&mut studio.passes(0)[0], 34, chance);
    studio.play(&[bars(5..12)], &[]);
    alter(&mut studio.passes(1)[0]);
    studio
}

#[test]
fn a_sure_slip_is_patched_and_a_possible_one_is_listed() {
    let studio = patched(0.75, |_| {});
    let comp = suggested(&studio);
    assert_eq!((comp.clips.len(), listed(&studio, &comp)), (3, vec![]));

    let studio = patched(0.74, |_| {});
    let comp = suggested(&studio);
    assert!(is_all_of(&studio, &comp, 0));
    assert_eq!(listed(&studio, &comp), [(8..9, FaultKind::PossibleSlip)]);
}

#[test]
fn a_patch_that_is_not_known_to_be_better_is_not_used_unless_it_is_marked_good() {
    let patches: [fn(&mut Pass); 3] = [
        |pass| uncheck(pass, 12..16),
        |pass| pass.bar_confidence[3] = 0.3,
        |pass| spoil(pass, 14, 0.3),
    ];
    for alter in patches {
        let mut studio = patched(0.9, alter);
        let comp = suggested(&studio);
        assert!(is_all_of(&studio, &comp, 0));
        assert_eq!(listed(&studio, &comp), [(8..9, FaultKind::Slip)]);
        studio.mark((1, 0), bars(8..9), Verdict::Good);
        assert_eq!(suggested(&studio).clips.len(), 3);
    }
}

#[test]
fn a_pass_that_holds_part_of_the_bar_is_no_patch_for_it() {
    let mut studio = Studio::new(score(16));
    studio.play(&[bars(0..16)], &[33]);
    studio.play(&[Quarters(20.0)..Quarters(35.0)], &[]);
    assert!(is_all_of(&studio, &suggested(&studio), 0));
}

#[test]
fn suspicions_choose_between_takes_but_never_pay_for_a_splice() {
    let mut studio = Studio::new(score(32));
    for (take, suspect) in [(0, 0..64), (1, 70..128)] {
        studio.play(&[bars(0..32)], &[]);
        suspect.for_each(|note| spoil(&mut studio.passes(take)[0], note, 0.7));
    }
    assert!(is_all_of(&studio, &suggested(&studio), 1));
}

#[test]
fn unchecked_bars_are_not_patched_because_another_take_slips_there() {
    let mut studio = Studio::new(score(16));
    studio.play(&[bars(0..16)], &[]);
    studio.passes(0)[0].bar_confidence[4..12].fill(0.1);
    studio.play(&[bars(3..13)], &[34]);
    studio.play(&[bars(3..13)], &[]);
    let comp = suggested(&studio);
    assert!(is_all_of(&studio, &comp, 0));
    assert_eq!(listed(&studio, &comp), [(4..12, FaultKind::NotChecked)]);
}

#[test]
fn a_performance_is_patched_from_its_other_time_only_for_a_bad_mark() {
    let mut studio = Studio::new(score(8));
    studio.play(&[bars(0..6), bars(0..8)], &[]);
    spoil(&mut studio.passes(0)[0], 10, 1.0);
    studio.mark((0, 1), bars(2..3), Verdict::Good);
    assert!(is_all_of(&studio, &suggested(&studio), 0));
    studio.mark((0, 0), bars(2..3), Verdict::Bad);
    let comp = suggested(&studio);
    assert_eq!((comp.clips.len(), listed(&studio, &comp)), (3, vec![]));
}

#[test]
fn a_cadenza_is_not_dodged_to_get_round_slips() {
    let mut studio = Studio::new(score(16));
    studio.play_around(&[bars(0..8), bars(8..16)], &[12, 31, 50], &[0.0, 10.0]);
    studio.play(&[bars(0..16)], &[]);
    assert_eq!(unwritten(&studio, &suggested(&studio)), ["10 s of unwritten music in bar 8"]);
}

#[test]
fn a_cadenza_that_two_takes_place_differently_is_heard_once() {
    // Between the two places, one splice would be rid of both slips.
    for (turns, slips) in [([31.0, 33.0], [33, 30]), ([33.0, 31.0], [33, 30])] {
        let mut studio = Studio::new(score(16));
        for (turn, slip) in turns.map(Quarters).into_iter().zip(slips) {
            studio.play_around(&[Quarters(0.0)..turn, turn..Quarters(64.0)], &[slip], &[0.0, 6.0]);
        }
        assert_eq!(unwritten(&studio, &suggested(&studio)).len(), 1, "{turns:?}");
        let [from, to] = [0, 1].map(|take| PassId { take: TakeId(take), pass: 0 });
        let splices = suggest_splices(&studio.material, from, to, bars(7..9)).unwrap();
        assert!(splices.iter().all(|it| it.cost > 8.0 && it.reasons().contains("unwritten")));
    }
}

#[test]
fn a_cadenza_between_two_takes_joins_them_once() {
    for [ending, lead_in] in [[6.0, 0.0], [0.0, 6.0], [6.0, 6.0]] {
        let mut studio = Studio::new(score(16));
        studio.play_around(&[bars(0..8)], &[], &[0.0, ending]);
        studio.play_around(&[bars(8..16)], &[], &[lead_in]);
        let comp = suggested(&studio);
        let heard = studio.heard(&comp);
        assert_eq!(unwritten(&studio, &comp).len(), 1);
        assert!(((heard[32].2 - heard[31].2).0 - 6.5).abs() < 0.1, "{ending} {lead_in}");
    }
}

#[test]
fn a_practice_take_gives_way_to_two_halves_at_tempo() {
    let mut studio = Studio::new(score(16));
    for span in [bars(0..16), bars(0..9), bars(7..16)] {
        studio.play(&[span], &[]);
    }
    studio.passes(0)[0].pace = 0.5;
    let takes: Vec<_> = suggested(&studio).clips.iter().map(|clip| clip.take).collect();
    assert_eq!(takes, [Some(TakeId(1)), Some(TakeId(2))]);
}

#[test]
fn a_patch_mends_a_wrong_note_that_every_whole_take_has() {
    let mut studio = Studio::new(score(12));
    for _ in 0..4 {
        studio.play(&[bars(0..12)], &[22]);
    }
    studio.play(&[bars(3..8)], &[]);
    studio.compare_takes();
    let comp = Studio::comp(&[bars(0..12)]);
    let comp = suggest_comp(&comp, &studio.material, &Progress::default()).unwrap();
    assert_eq!((studio.heard(&comp)[22].0, faults(&comp, &studio.material)), (4, vec![]));
}
