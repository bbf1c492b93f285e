use std::f64::consts::TAU;
use std::sync::Arc;

use crate::comp::fixture::{RATE, Studio, bars, noise, score};
use crate::comp::{Clip, Comp, Fit, Mix, bar_lines, faults, suggest_comp, swipe};
use crate::progress::Progress;
use crate::take::{PassId, TakeId};
use crate::time::{Seconds, TimeMap};

const MONO: Mix = Mix::Microphones(1);

/// Bars 4 and 5 of a second take in a first. The second is the first's sound, `cents` sharper and
/// at a gain that goes from `gains_db[0]` in its first half to `gains_db[1]` in its second.
fn patched(gains_db: [f32; 2], cents: f32) -> (Studio, Comp) {
    let mut studio = Studio::new(score(8));
    let take = studio.play(&[bars(0..8)], &[]).clone();
    let whole = Clip { cents, ..Clip::within(&take, Seconds(0.0)..take.duration()) };
    let mut copy = Comp::of_clips(vec![whole.clone()]);
    let middle = take.alignment.passes[0].map.time_at(bars(4..5).start);
    copy.split(whole.time_into(middle));
    copy.clips.iter_mut().zip(gains_db).for_each(|(clip, db)| clip.gain_db = db);
    let sound = studio.sound_of(&copy, RATE, MONO);
    studio.record(&sound, RATE, 1).alignment = Arc::new((*take.alignment).clone());
    let pass = &mut studio.passes(1)[0];
    let points = pass.map.points().iter().map(|&(time, at)| (whole.time_into(time), at));
    pass.map = TimeMap::through(points).unwrap();
    for note in &mut pass.notes {
        (note.onset, note.end) = (whole.time_into(note.onset), whole.time_into(note.end));
    }
    let mut comp = Studio::comp(&[bars(0..8)]);
    for (take, span) in [(0, 0..8), (1, 3..5)] {
        let pass = PassId { take: TakeId(take), pass: 0 };
        comp = swipe(&comp, &studio.material, pass, bars(span), None).unwrap();
    }
    assert_eq!(comp.clips.len(), 3);
    (studio, comp)
}

#[test]
fn a_patch_is_told_how_it_differs_and_then_fits_at_both_ends() {
    let (studio, mut comp) = patched([-1.0, -4.0], 7.0);
    let fit = Fit::of(&comp, &studio.material, 1).unwrap();
    assert_eq!(fit.level_words(&comp.clips[1]).unwrap(), "up to 4.0 dB softer");
    assert_eq!(fit.tuning_words(&comp.clips[1]).unwrap(), "7 cents sharp");
    assert!(comp.fit_level(&studio.material, 1).unwrap());
    assert!(comp.fit_tuning(&studio.material, 1).unwrap());
    assert_eq!(comp.clips[1].end_gains_db(), [1.0, 4.0]);
    assert!((comp.clips[1].cents + 7.0).abs() <= 0.3, "{}", comp.clips[1].cents);
    for clip in 0..3 {
        let (fit, clip) = (Fit::of(&comp, &studio.material, clip).unwrap(), &comp.clips[clip]);
        assert!(fit.gains_db.is_some() && fit.cents.is_some());
        assert_eq!((fit.level_words(clip), fit.tuning_words(clip)), (None, None));
    }
}

#[test]
fn nothing_is_offered_beside_pauses_and_no_tuning_for_another_key() {
    let (mut studio, mut comp) = patched([0.0; 2], 0.0);
    comp.clips[2] = Clip::pause(Seconds(1.0));
    studio.passes(0)[0].map =
        TimeMap::through(studio.passes(0)[0].map.points()[..2].to_vec()).unwrap();
    studio.passes(0)[0].pitch.cents = 200.0;
    for clip in [1, 2] {
        assert_eq!(Fit::of(&comp, &studio.material, clip).unwrap(), Fit::default());
    }
    studio.passes(0)[0].pitch.cents = 12.0;
    let by_the_passes = Fit { gains_db: None, cents: Some(12.0) };
    assert_eq!(Fit::of(&comp, &studio.material, 1).unwrap(), by_the_passes);
}

#[test]
fn a_tuned_patch_keeps_its_notes_in_place_and_outlasts_a_suggestion() {
    let (studio, mut comp) = patched([0.0; 2], 60.0);
    comp.clips[1].cents = -60.0;
    comp.clips[1].set_end_gains_db([0.0, 1.0]);
    assert_eq!(faults(&comp, &studio.material), []);
    let heard = studio.heard(&comp);
    for line in bar_lines(&comp, &studio.material) {
        let (take, _, time) = heard[4 * line.bar];
        let (clip, take_time) = comp.clip_at(time).unwrap();
        let onset =
            studio.material.takes[take as usize].alignment.passes[0].notes[4 * line.bar].onset;
        assert!(take_time.distance(onset).0 < 1e-9 && comp.clips[clip].take == Some(TakeId(take)));
        assert!(line.time.distance(time).0 < 0.03, "bar {}", line.bar);
    }
    let again = suggest_comp(&comp, &studio.material, &Progress::default()).unwrap();
    let patches = Vec::from_iter(again.clips.iter().filter(|clip| clip.take == Some(TakeId(1))));
    assert!(patches.iter().any(|clip| clip.is_adjusted_like(&comp.clips[1])));
}

#[test]
fn all_microphones_are_tuned_alike_along_the_ramp() {
    let tone = |frame: f64| 0.5 * (TAU * 440.0 * frame / f64::from(RATE)).sin();
    let sound = (0..RATE).flat_map(|at| [1.0, -0.5].map(|gain| (gain * tone(at.into())) as f32));
    let mut studio = Studio::new(score(1));
    let take = studio.record(&Vec::from_iter(sound), RATE, 2);
    let mut clip = Clip { cents: 50.0, ..Clip::within(take, Seconds(0.25)..Seconds(0.75)) };
    clip.set_end_gains_db([0.0, -20.0]);
    let played = studio.sound_of(&Comp::of_clips(vec![clip.clone()]), RATE, Mix::Microphones(2));
    assert_eq!(played.len() / 2, 7772);
    for (at, frame) in (3886..).zip(played.chunks(2)).take(7000).skip(100) {
        let in_take = f64::from(at) * clip.speed();
        let wanted = tone(in_take) * (1.0 - 0.9 * (in_take - 4000.0) / 8000.0);
        assert!((f64::from(frame[0]) - wanted).abs() < 1e-4);
        assert!((f64::from(frame[1]) + 0.5 * wanted).abs() < 1e-4);
    }
}

#[test]
fn fitting_a_clip_changes_no_other_sound_and_splitting_it_changes_none() {
    let (mut studio, mut random) = (Studio::new(score(1)), fastrand::Rng::with_seed(5));
    let clips = [0, 1, 2].map(|seed| {
        Clip::within(studio.record(&noise(seed, 32_000), RATE, 1), Seconds(0.5)..Seconds(1.5))
    });
    let plain = Comp::of_clips(clips.into());
    let before = studio.sound_of(&plain, RATE, MONO);
    for _ in 0..5 {
        let mut comp = plain.clone();
        comp.clips[1].cents = 200.0 * random.f32() - 100.0;
        comp.clips[1].set_end_gains_db([-3.0 * random.f32(), 3.0 * random.f32()]);
        let (after, untouched) = (studio.sound_of(&comp, RATE, MONO), 16_000 - 280);
        assert_eq!(after.len() as f64, (comp.duration().0 * f64::from(RATE)).round());
        assert!(after[..untouched] == before[..untouched]);
        assert!(after[after.len() - untouched..] == before[before.len() - untouched..]);

        let whole = comp.clone();
        for _ in 0..6 {
            comp.split(Seconds(1.1 + 0.7 * random.f64()));
        }
        assert!(studio.sound_of(&comp, RATE, MONO) == after);
        comp.heal();
        assert_eq!(comp, whole);
    }
}
