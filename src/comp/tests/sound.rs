use std::f64::consts::TAU;
use std::sync::Arc;

use crate::comp::fixture::{RATE, Studio, noise, score};
use crate::comp::{Clip, Comp, Fade, FadeShape, Mix, Renderer};
use crate::time::{Samples, Seconds};

const MONO: Mix = Mix::Microphones(1);

/// With no fade at either end.
fn bare(clips: Vec<Clip>) -> Comp {
    let mut comp = Comp { clips, fade_out: Fade::NONE, ..Comp::default() };
    comp.set_fade(0, Fade::NONE);
    comp
}

fn level_db(sound: &[f32]) -> f32 {
    10.0 * (sound.iter().map(|x| x * x).sum::<f32>() / sound.len() as f32).log10()
}

#[test]
fn a_take_split_at_twenty_places_nulls_against_itself() {
    let (mut studio, sound) = (Studio::new(score(1)), noise(1, 3 * 2 * RATE as usize));
    let mut comp =
        bare(vec![Clip::within(studio.record(&sound, RATE, 3), Seconds(0.0)..Seconds(2.0))]);
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..20 {
        // Many of these fall within each other's fades.
        let splice = comp.split(Seconds(0.01 + 1.98 * random.f64()));
        comp.set_fade(splice, Fade::lasting(Seconds(0.3 * random.f64())));
    }
    assert_eq!(comp.clips.len(), 21);
    assert!(studio.sound_of(&comp, RATE, Mix::Microphones(3)) == sound);
}

#[test]
fn the_default_fade_keeps_the_level_however_alike_the_sides_are() {
    let (shared, own) = (noise(1, 10 * RATE as usize), noise(2, 10 * RATE as usize));
    let change_db = |alike: f32, shape| {
        let mut studio = Studio::new(score(1));
        let blend = |(a, b): (&f32, &f32)| alike * a + (1.0 - alike * alike).sqrt() * b;
        let other: Vec<f32> = shared.iter().zip(&own).map(blend).collect();
        let first = Clip::within(studio.record(&shared, RATE, 1), Seconds(0.0)..Seconds(5.0));
        let second = Clip::within(studio.record(&other, RATE, 1), Seconds(5.0)..Seconds(10.0));
        let mut comp = bare(vec![first, second]);
        comp.set_fade(1, Fade { length: Seconds(9.0), shape });
        let sound = studio.sound_of(&comp, RATE, MONO);
        assert!(sound[..8000] == shared[..8000], "untouched before the fade");
        // Over a whole second, the level of noise varies by 0.05 dB.
        level_db(&sound[72_000..88_000]) - level_db(&shared)
    };
    for alike in [0.0, 0.5, 1.0] {
        let change = change_db(alike, FadeShape::KeepLevel);
        assert!(change.abs() < 0.2, "{change} dB at a correlation of {alike}");
    }
    assert!((change_db(1.0, FadeShape::EqualPower) - 3.0).abs() < 0.2);
    assert!((change_db(0.0, FadeShape::Linear) + 3.0).abs() < 0.2);
}

#[test]
fn a_take_at_another_rate_keeps_its_pitch_and_its_time() {
    let tone = |frame: usize, rate: f64| (0.5 * (TAU * 440.0 * frame as f64 / rate).sin()) as f32;
    let mut studio = Studio::new(score(1));
    let sound: Vec<f32> = (0..88_200).map(|frame| tone(frame, 44_100.0)).collect();
    let comp =
        bare(vec![Clip::within(studio.record(&sound, 44_100, 1), Seconds(1.01)..Seconds(1.51))]);
    let rendered = studio.sound_of(&comp, 48_000, MONO);
    assert_eq!(rendered.len(), 24_000);
    let errors = rendered.iter().zip(48_480..).map(|(x, frame)| (x - tone(frame, 48_000.0)).abs());
    assert!(errors.fold(0.0, f32::max) < 2e-4);
}

#[test]
fn any_comp_sounds_the_same_from_any_seek() {
    let mut studio = Studio::new(score(1));
    let mut random = fastrand::Rng::with_seed(3);
    for seed in 0..2 {
        studio.record(&noise(seed, 3 * RATE as usize), RATE, 1);
    }
    for _ in 0..20 {
        let clips = (0..8).map(|_| {
            let (start, length) = (Seconds(2.8 * random.f64()), Seconds(0.01 + 0.3 * random.f64()));
            let take = studio.material.takes.get(random.usize(..3));
            let clip =
                take.map_or(Clip::pause(length), |take| Clip::within(take, start..start + length));
            Clip {
                gain_db: -6.0 * random.f32(),
                fade: Fade::lasting(Seconds(0.4 * random.f64())),
                ..clip
            }
        });
        let comp = Comp::of_clips(clips.collect());
        let whole = studio.sound_of(&comp, RATE, MONO);
        let mut renderer =
            Renderer::new(Arc::new(studio.material.clone()), &comp, RATE, MONO).unwrap();
        let (from, mut rest) = (random.usize(..whole.len()), vec![0.0; whole.len()]);
        renderer.seek(Samples(from as u64));
        let frames = renderer.read(&mut rest).unwrap();
        assert!(rest[..frames] == whole[from..]);
    }
}

#[test]
fn gain_scales_a_clip_and_a_pause_is_silent() {
    let mut studio = Studio::new(score(1));
    let clip = Clip::within(studio.record(&[0.25; 16_000], RATE, 1), Seconds(0.0)..Seconds(0.5));
    let comp = bare(vec![Clip { gain_db: -20.0, ..clip }, Clip::pause(Seconds(0.5))]);
    let sound = studio.sound_of(&comp, RATE, Mix::Monitor);
    assert_eq!((sound.len(), sound[8000], sound[8001], sound[24_000]), (32_000, 0.025, 0.025, 0.0));
}
