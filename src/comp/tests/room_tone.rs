use std::f64::consts::TAU;

use crate::comp::fixture::{RATE, Studio, noise, score};
use crate::comp::{Clip, Comp, Fade, Mix, room_tone_after};
use crate::take::{Mark, TakeId, Verdict};
use crate::time::Seconds;

const SECOND: usize = RATE as usize;
const STEREO: Mix = Mix::Microphones(2);

/// Adds a stereo take of a room 60 dB down, with `sound` of the time and of loud hiss on its right.
fn record(studio: &mut Studio, seconds: usize, sound: impl Fn(f64, f64) -> f64) -> Clip {
    let seed = studio.material.takes.len() as u64;
    let (room, hiss) = (noise(seed, 2 * seconds * SECOND), noise(9, seconds * SECOND));
    let samples = room.iter().enumerate().map(|(at, room)| {
        let extra = sound((at / 2) as f64 / f64::from(RATE), hiss[at / 2].into());
        if extra.is_nan() { 0.0 } else { 0.007 * room + (at % 2) as f32 * extra as f32 }
    });
    Clip::within(studio.record(&Vec::from_iter(samples), RATE, 2), Seconds(0.0)..Seconds(1.0))
}

fn level_db(sound: &[f32]) -> f32 {
    10.0 * (sound.iter().map(|x| x * x).sum::<f32>() / sound.len() as f32).log10()
}

fn tone_after(studio: &Studio, clip: &Clip, seconds: f64) -> Vec<Clip> {
    room_tone_after(&Comp::of_clips(vec![clip.clone()]), &studio.material, Seconds(seconds))
}

#[test]
fn only_the_bare_room_is_taken_whatever_else_one_microphone_hears() {
    let mut studio = Studio::new(score(1));
    let clip = record(&mut studio, 24, |time, hiss| match time {
        // A note that sinks into the noise, a cough, a click, soft talk, a held note and a dropout.
        ..4.0 => 0.3 * 10f64.powf(-time) * (TAU * 440.0 * time).sin(),
        6.0..6.2 => 0.03 * hiss,
        9.0..9.001 => 0.05,
        11.0..13.0 => 0.002 * (TAU * (400.0 * time + 25.0 * (TAU * 0.7 * time).sin())).sin(),
        15.0..17.0 => 0.0005 * (TAU * 660.0 * time).sin(),
        19.0..19.02 => f64::NAN,
        _ => 0.0,
    });
    let bad = Mark::new(Seconds(22.0)..Seconds(23.0), Verdict::Bad, "");
    studio.material.takes[0].review.marks.push(bad);
    let unwanted =
        [0.0..2.9, 6.0..6.2, 9.0..9.001, 11.0..13.0, 15.1..16.9, 19.0..19.02, 22.0..23.0];
    let pieces = tone_after(&studio, &clip, 300.0);
    assert_eq!(pieces.iter().map(Clip::frames).sum::<u64>(), 300 * u64::from(RATE));
    for piece in &pieces {
        let (start, end) = (piece.times().start.0 - 0.1, piece.times().end.0 + 0.1);
        assert_eq!(piece.take, Some(TakeId(0)));
        assert!(unwanted.iter().all(|it| end <= it.start || it.end <= start), "{start} to {end}");
    }
}

#[test]
fn a_short_stretch_fills_a_long_pause_at_a_steady_level_and_with_no_period() {
    let mut studio = Studio::new(score(1));
    let clip =
        record(&mut studio, 4, |time, hiss| if time < 2.0 { hiss * (2.2 - time) } else { 0.0 });
    let comp = Comp::of_clips(vec![clip.clone(), Clip::pause(Seconds(20.0)), clip]);
    let silent = studio.sound_of(&comp, RATE, STEREO);
    let filled = studio.sound_of(&comp.with_room_tone(&studio.material), RATE, STEREO);
    let (edge, pause) = (2 * (SECOND - 280), 2 * (SECOND + 280)..2 * (21 * SECOND - 280));
    assert_eq!(filled.len(), silent.len());
    assert!(
        filled[..edge] == silent[..edge]
            && filled[pause.end + 1120..] == silent[pause.end + 1120..]
    );
    for part in filled[pause.clone()].chunks_exact(SECOND / 5) {
        assert!((level_db(part) + 60.1).abs() < 0.6, "{}", level_db(part));
    }
    // Every piece begins on a step of 20 ms, so any period is a multiple of that.
    let left = Vec::from_iter(filled[pause].iter().step_by(2).map(|&x| f64::from(x)));
    for lag in (320..3 * SECOND).step_by(320) {
        assert!(crate::dsp::stats::correlation(&left[lag..], &left[..left.len() - lag]) < 0.25);
    }
}

#[test]
fn a_take_with_none_borrows_from_one_with_its_microphones_and_else_is_followed_by_silence() {
    let mut studio = Studio::new(score(1));
    let chord = record(&mut studio, 3, |time, _| 0.004 * (TAU * 330.0 * time).sin());
    let applause = record(&mut studio, 3, |_, hiss| hiss);
    let silence = record(&mut studio, 3, |_, _| f64::NAN);
    let mono = Vec::from_iter(noise(3, 3 * SECOND).iter().map(|x| 0.007 * x));
    studio.record(&mono, RATE, 1);
    for clip in [&chord, &applause, &silence] {
        assert_eq!(tone_after(&studio, clip, 2.0), [Clip::pause(Seconds(2.0))]);
    }
    let room = record(&mut studio, 3, |_, _| 0.0);
    let pieces = tone_after(&studio, &Clip { gain_db: -3.0, ..applause }, 2.0);
    assert!(pieces.iter().all(|piece| (piece.take, piece.gain_db) == (room.take, -3.0)));
}

#[test]
fn the_gap_is_room_tone_that_lets_in_nothing_from_beyond_the_last_clip() {
    for fade in [0.3, 0.9] {
        let mut studio = Studio::new(score(1));
        let clip = record(
            &mut studio,
            3,
            |time, hiss| if (1.0..2.0).contains(&time) { hiss } else { 0.0 },
        );
        let fade_out = Fade::lasting(Seconds(fade));
        let comp = Comp { gap: Seconds(2.0), fade_out, ..Comp::of_clips(vec![clip]) };
        let filled = comp.with_gap().with_room_tone(&studio.material);
        let sound = studio.sound_of(&filled, RATE, STEREO);
        assert_eq!(sound.len(), 6 * SECOND);
        assert!(sound.iter().all(|sample| sample.abs() < 0.004));
        assert!((level_db(&sound[3 * SECOND..5 * SECOND]) + 60.1).abs() < 0.3);
    }
}
