//! Mending one place, and telling what was changed and what wants hearing.

use std::sync::Arc;

use crate::comp::fixture::{self, RATE, Studio, bars};
use crate::comp::{
    Alternative, Attention, Clip, Comp, Edge, Fade, FadeShape, FaultKind, Mix, Subject, Timeline,
    alternatives, differences, suggest_comp, swipe, swipe_notes,
};
use crate::progress::Progress;
use crate::take::{PassId, TakeId, Verdict};
use crate::time::{Quarters, Samples, Seconds};

/// A comp that is all of a take with a slip in its fifth bar, and more takes with these slips.
fn day(others: &[&[usize]]) -> (Studio, Comp) {
    let mut studio = Studio::new(fixture::score(12));
    studio.play(&[bars(0..12)], &[17]);
    let comp = suggest_comp(&Studio::comp(&[bars(0..12)]), &studio.material, &Progress::default())
        .unwrap();
    others.iter().for_each(|slips| _ = studio.play(&[bars(0..12)], slips));
    (studio, comp)
}

fn pass(take: u32) -> PassId {
    PassId { take: TakeId(take), pass: 0 }
}

fn for_the_slip(studio: &Studio, comp: &Comp) -> Vec<Alternative> {
    let place = (0, &(Quarters(17.0)..Quarters(18.0)));
    alternatives(comp, &studio.material, place, &Progress::default()).unwrap()
}

fn timeline(studio: &Studio, comp: &Comp) -> Timeline {
    Timeline::new(Arc::new(comp.clone()), studio.material.clone())
}

#[test]
fn a_faulty_alternative_comes_last_and_says_so() {
    let (mut studio, comp) = day(&[&[17], &[], &[]]);
    studio.mark((2, 0), bars(4..5), Verdict::Bad);
    // It ends while the wrong note would still ring.
    studio.play(&[Quarters(8.0)..Quarters(18.0)], &[]);
    let found = for_the_slip(&studio, &comp);
    let told: Vec<_> = found.iter().map(|it| (it.pass.take.0, it.fault, it.keeps_slip)).collect();
    let (slip, bad) = (Some(FaultKind::Slip), Some(FaultKind::MarkedBad));
    assert_eq!(told, [(3, None, false), (4, None, true), (1, slip, false), (2, bad, false)]);
}

#[test]
fn a_mend_replaces_the_slip_and_its_ringing_and_no_sample_outside() {
    let (studio, mut comp) = day(&[&[]]);
    // A splice at which the take goes on, with a fade that swells: healing it would be heard.
    let splice = comp.split(Seconds(20.0));
    comp.set_fade(splice, Fade { shape: FadeShape::EqualPower, ..Fade::default() });
    let mended = for_the_slip(&studio, &comp).remove(0);
    let heard = studio.heard(&mended.comp);
    assert_eq!(Vec::from_iter(heard.iter().map(|it| it.1)), Vec::from_iter(0..48));
    assert!(
        heard[17..20].iter().all(|it| it.0 == 1)
            && heard.iter().filter(|it| it.0 == 1).count() <= 12
    );

    let [before, after] =
        [&comp, &mended.comp].map(|it| studio.sound_of(it, RATE, Mix::Microphones(1)));
    let fade = Fade::default().length;
    let [head, end] = [mended.times.start - fade, mended.times.end + fade]
        .map(|it| Samples::at(it, RATE).0 as usize);
    assert!(before[..head] == after[..head] && before.ends_with(&after[end..]));
    let found = differences(&comp, &mended.comp);
    assert!(
        found.len() == 1 && found[0].new.start.distance(mended.times.start).0 < 1e-3,
        "{found:?}"
    );
}

#[test]
fn a_noise_between_two_attacks_is_mended_with_the_note_that_sounds() {
    let (studio, comp) = day(&[&[]]);
    let place = (0, &(Quarters(30.4)..Quarters(30.6)));
    let found = alternatives(&comp, &studio.material, place, &Progress::default()).unwrap();
    assert_eq!(studio.heard(&found[0].comp)[30].0, 1);
}

#[test]
fn a_patch_can_be_one_note() {
    let (studio, comp) = day(&[&[]]);
    let patched =
        swipe_notes(&comp, &studio.material, pass(1), Quarters(9.0)..Quarters(10.0), None).unwrap();
    let heard = studio.heard(&patched);
    assert_eq!(Vec::from_iter(heard.iter().filter(|it| it.0 == 1).map(|it| it.1)), [9]);
    assert_eq!(heard.len(), 48);
}

#[test]
fn each_kind_of_change_is_found_and_named() {
    let (studio, plain) = day(&[&[]]);
    let old = swipe(&plain, &studio.material, pass(1), bars(4..7), None).unwrap();
    let told = |change: &dyn Fn(&mut Comp)| {
        let mut new = old.clone();
        change(&mut new);
        Vec::from_iter(
            differences(&old, &new).iter().map(|it| it.words(&old, &new, &studio.material)),
        )
    };
    assert_eq!(told(&|comp| _ = comp.split(Seconds(3.0))), [""; 0]);
    assert_eq!(told(&|comp| comp.clips[1].gain_db = 1.0), ["level or tuning adjusted"]);
    assert_eq!(
        told(&|comp| comp.set_fade(2, Fade::lasting(Seconds(0.1)))),
        ["the fade was changed"]
    );
    assert_eq!(
        told(&|comp| comp.move_cut(&studio.material, 1, Seconds(0.02))),
        ["the splice was moved"]
    );
    assert_eq!(told(&|comp| comp.move_cut(&studio.material, 1, Seconds(2.0))), ["now from take 0"]);
    assert_eq!(told(&|comp| comp.replace(Seconds(2.0)..Seconds(2.5), None)), ["0.50 s taken out"]);
    assert_eq!(told(&|comp| comp.clone_from(&plain)), ["now from take 0"]);
}

#[test]
fn the_same_sound_twice_is_compared_in_its_order() {
    let clip = |from: f64, to: f64| Clip::of(TakeId(0), RATE, Seconds(from)..Seconds(to));
    let old = Comp::of_clips(vec![clip(0.0, 10.0), clip(0.0, 20.0)]);
    let mut new = old.clone();
    new.replace(Seconds(14.0)..Seconds(15.0), [clip(30.0, 31.5)]);
    let found = differences(&old, &new);
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| (it.old.start.0, it.old.end.0, it.new.end.0))),
        [(14.0, 15.0, 15.5)]
    );
}

#[test]
fn a_lurch_is_the_most_audible_splice_and_a_change_takes_its_tick() {
    let (studio, comp) = day(&[&[]]);
    let mut comp = swipe(&comp, &studio.material, pass(1), bars(8..10), None).unwrap();
    let checkpoints =
        |comp: &Comp| timeline(&studio, comp).checkpoints(&Progress::default()).unwrap();
    let mut listened: Vec<_> = checkpoints(&comp).into_iter().map(|it| it.trace).collect();
    listened.iter_mut().for_each(|it| it.is_ticked = true);
    comp.shift(&studio.material, 2, Edge::In, Seconds(-0.15));
    let all = checkpoints(&comp);
    let Subject::Splice { index: 2, faults, .. } = &all[0].subject else { panic!("{all:?}") };
    assert!(faults[0].ends_with("ms late"), "{faults:?}");
    assert!(matches!(all[2].subject, Subject::Slip(_, slip) if slip.note == Some(17)));
    let states = Vec::from_iter(all.iter().map(|it| it.attention(&listened)));
    assert_eq!(states, [Attention::Changed, Attention::Ticked, Attention::Ticked]);
    assert_eq!(all[0].attention(&[]), Attention::Unheard);
}

#[test]
fn a_source_finds_the_same_music_in_its_own_time_through() {
    let (mut studio, legs) = (Studio::new(fixture::score(8)), [bars(0..4), bars(0..8)]);
    studio.play(&legs, &[]);
    let comp = suggest_comp(&Studio::comp(&legs), &studio.material, &Progress::default()).unwrap();
    let take = studio.play(&legs, &[]).clone();
    let onset =
        |pass: usize, note: usize| take.alignment.passes[pass].notes[note].onset - Seconds(0.04);
    // Within the first time, over the repeat sign, and within the second time.
    for (times, notes) in [
        (onset(0, 4)..onset(0, 6), 4..6),
        (onset(0, 14)..onset(1, 2), 14..18),
        (onset(1, 4)..onset(1, 6), 20..22),
    ] {
        let (mut new, place) =
            (comp.clone(), timeline(&studio, &comp).same_music(&take.alignment, &times, None));
        new.replace(place.unwrap(), [Clip::within(&take, times)]);
        let heard = studio.heard(&new);
        assert_eq!(
            Vec::from_iter((0..heard.len()).filter(|&at| heard[at].0 == 1)),
            Vec::from_iter(notes)
        );
        assert_eq!(heard.len(), 48);
    }
    assert_eq!(
        timeline(&studio, &comp).same_music(&take.alignment, &(Seconds(0.0)..Seconds(0.5)), None),
        None
    );
}
