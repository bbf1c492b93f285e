//! What the user did by hand outlasts a new suggestion, and a change of the repeats.

use std::ops::Range;

use crate::comp::fixture::{RATE, Studio, bars, score};
use crate::comp::{Clip, Comp, Fade, FadeShape, Route, faults, reroute, suggest_comp, swipe};
use crate::progress::Progress;
use crate::take::{PassId, TakeId, Verdict};
use crate::time::{Quarters, Seconds};

/// Three takes along `legs`, of which the first is the best, and a comp of that one alone.
fn day(length: u8, legs: &[Range<Quarters>]) -> (Studio, Comp) {
    let mut studio = Studio::new(score(length));
    for stars in [5, 3, 2] {
        studio.play(legs, &[]).review.rating = Some(stars);
    }
    let comp = again(&studio, &Studio::comp(legs));
    assert_eq!(takes(&comp), [0]);
    (studio, comp)
}

fn again(studio: &Studio, comp: &Comp) -> Comp {
    suggest_comp(comp, &studio.material, &Progress::default()).unwrap()
}

fn rerouted(studio: &Studio, comp: &Comp, legs: &[Range<Quarters>]) -> Comp {
    let route = Route { legs: legs.to_vec() };
    let comp = reroute(comp, route, &studio.material, &Progress::default()).unwrap();
    assert_eq!(faults(&comp, &studio.material), []);
    comp
}

fn by_hand(studio: &Studio, comp: &Comp, edit: impl FnOnce(&mut Comp)) -> Comp {
    let mut edited = comp.clone();
    edit(&mut edited);
    edited.note_hand_edits(comp, &studio.material);
    edited
}

fn patched(studio: &Studio, comp: &Comp, pass: usize, span: Range<u32>) -> Comp {
    let pass = PassId { take: TakeId(2), pass };
    by_hand(studio, comp, |comp| {
        *comp = swipe(comp, &studio.material, pass, bars(span), None).unwrap()
    })
}

fn takes(comp: &Comp) -> Vec<u32> {
    comp.clips.iter().filter_map(|clip| Some(clip.take?.0)).collect()
}

/// When a note first comes in a comp, less the lead of a cut.
fn before_note(studio: &Studio, comp: &Comp, note: usize) -> Seconds {
    studio.heard(comp).iter().find(|heard| heard.1 == note).unwrap().2 - Seconds(0.04)
}

/// A clip without the leg that it lies on, which a new route renumbers.
fn sound(clip: &Clip) -> Clip {
    Clip { leg: 0, ..clip.clone() }
}

#[test]
fn patches_fades_gains_pauses_and_cuts_come_back_to_the_sample() {
    let (mut studio, comp) = day(16, &[bars(0..16)]);
    let cadenza = Clip::within(studio.record(&[0.1; 16_000], RATE, 1), Seconds(0.0)..Seconds(1.0));
    let mut comp = patched(&studio, &comp, 0, 3..5);
    let edits: [&dyn Fn(&mut Comp); 8] = [
        &|comp| comp.set_fade(1, Fade { length: Seconds(0.2), shape: FadeShape::Linear }),
        &|comp| comp.move_cut(&studio.material, 2, Seconds(-0.1)),
        &|comp| comp.clips[1].gain_db = -2.0,
        &|comp| comp.change_pause(before_note(&studio, comp, 36), Seconds(0.7), None),
        &|comp| comp.replace(before_note(&studio, comp, 44)..before_note(&studio, comp, 48), None),
        &|comp| {
            let at = before_note(&studio, comp, 56);
            comp.replace(at..at, [cadenza.clone()]);
        },
        &|comp| comp.replace(Seconds(0.0)..before_note(&studio, comp, 4), None),
        &|comp| comp.set_fade(comp.clips.len(), Fade::lasting(Seconds(1.5))),
    ];
    for edit in edits {
        comp = by_hand(&studio, &comp, edit);
        let suggested = again(&studio, &comp);
        assert_eq!((&suggested.clips, suggested.fade_out), (&comp.clips, comp.fade_out));
    }
}

#[test]
fn the_rest_is_suggested_anew_and_a_later_bad_mark_overrules_a_patch() {
    let (mut studio, comp) = day(16, &[bars(0..16)]);
    let comp = patched(&studio, &comp, 0, 3..5);
    studio.mark((0, 0), bars(11..12), Verdict::Bad);
    let mended = again(&studio, &comp);
    assert_eq!(
        (takes(&mended)[..4].to_vec(), &mended.clips[1]),
        (vec![0, 2, 0, 1], &comp.clips[1])
    );
    assert_eq!(faults(&mended, &studio.material), []);

    studio.mark((2, 0), bars(0..16), Verdict::Bad);
    let unpatched = again(&studio, &mended);
    assert!(!takes(&unpatched).contains(&2));
    let despite = patched(&studio, &unpatched, 0, 3..5);
    assert!(again(&studio, &despite).clips.iter().any(|clip| *clip == despite.clips[1]));
}

#[test]
fn a_clip_keeps_its_gain_on_both_sides_of_a_new_patch() {
    let (mut studio, mut comp) = day(16, &[bars(0..16)]);
    // As in a project of the first release, which noted no edits.
    comp.clips[0].gain_db = 3.0;
    studio.mark((0, 0), bars(7..8), Verdict::Bad);
    let mended = again(&studio, &comp);
    assert_eq!(takes(&mended), [0, 1, 0]);
    assert_eq!(Vec::from_iter(mended.clips.iter().map(|clip| clip.gain_db)), [3.0, 0.0, 3.0]);
}

#[test]
fn a_released_clip_is_the_suggestions_again() {
    let (studio, comp) = day(16, &[bars(0..16)]);
    let mut comp = patched(&studio, &comp, 0, 3..5);
    assert!(comp.is_by_hand(1));
    comp.release(1);
    assert!(!comp.is_by_hand(1));
    assert_eq!(takes(&again(&studio, &comp)), [0]);
}

#[test]
fn holes_between_swipes_are_filled() {
    let (studio, _) = day(16, &[bars(0..16)]);
    let comp = patched(&studio, &Studio::comp(&[bars(0..16)]), 0, 2..4);
    let filled = again(&studio, &patched(&studio, &comp, 0, 10..12));
    assert_eq!(faults(&filled, &studio.material), []);
    assert!(filled.clips.iter().all(|clip| clip.take.is_some()));
    let is_patched = |note: usize| studio.heard(&filled)[note].0 == 2;
    assert!((8..16).chain(40..48).all(is_patched));
}

#[test]
fn a_change_of_repeats_leaves_all_else_as_it_was() {
    let (both, once) = ([bars(0..8), bars(0..24)], [bars(0..24)]);
    let (studio, comp) = day(24, &both);
    // No edit is noted, and yet the patch stays.
    let comp = Comp { by_hand: Vec::new(), ..patched(&studio, &comp, 1, 16..18) };
    let ending = |comp: &Comp| Vec::from_iter(comp.clips.iter().rev().take(2).map(sound));

    let shorter = rerouted(&studio, &comp, &once);
    assert_eq!((studio.heard(&shorter).len(), ending(&shorter)), (96, ending(&comp)));
    let longer = rerouted(&studio, &shorter, &both);
    assert_eq!(
        Vec::from_iter(longer.clips.iter().map(sound)),
        Vec::from_iter(comp.clips.iter().map(sound))
    );
}

#[test]
fn of_two_times_through_the_edited_one_stays() {
    let (studio, comp) = day(24, &[bars(0..12), bars(0..24)]);
    for pass in [0, 1] {
        let comp = patched(&studio, &comp, pass, 5..7);
        let shorter = rerouted(&studio, &comp, &[bars(0..24)]);
        assert!(shorter.clips.iter().any(|clip| sound(clip) == sound(&comp.clips[1])), "{pass}");
    }
}

#[test]
fn a_hidden_take_is_not_suggested() {
    let (mut studio, comp) = day(8, &[bars(0..8)]);
    studio.material.takes[0].hidden = true;
    assert_eq!(takes(&again(&studio, &comp)), [1]);
}

#[test]
fn any_edits_by_hand_outlast_a_suggestion_and_a_repeat_that_comes_and_goes() {
    let (once, twice) = ([bars(0..24)], [bars(0..24), bars(20..24)]);
    let (studio, plain) = day(24, &once);
    let mut random = fastrand::Rng::with_seed(16);
    for round in 0..12 {
        let mut comp = plain.clone();
        for _ in 0..5 {
            let (bar, clip) = (random.u32(1..12), random.usize(..comp.clips.len()));
            let (kind, amount) = (random.u8(..6), Seconds(0.3 * random.f64() - 0.1));
            let at = before_note(&studio, &comp, 4 * bar as usize + 1);
            comp = match kind {
                0 | 1 => patched(&studio, &comp, 0, bar..bar + 1 + u32::from(kind)),
                _ => by_hand(&studio, &comp, |comp| match kind {
                    2 => comp.set_fade(clip, Fade::lasting(amount)),
                    3 => comp.move_cut(&studio.material, clip, amount * 0.1),
                    4 => comp.clips[clip].gain_db = -3.0,
                    _ => comp.change_pause(at, Seconds(0.5), None),
                }),
            };
        }
        comp.heal();
        assert_eq!(again(&studio, &comp).clips, comp.clips, "round {round}");
        let back = rerouted(&studio, &rerouted(&studio, &comp, &twice), &once);
        let (early, count) =
            (|comp: &Comp| studio.heard(comp)[..72].to_vec(), comp.clips.len() - 1);
        assert_eq!((early(&back), &back.clips[..count]), (early(&comp), &comp.clips[..count]));
    }
}
