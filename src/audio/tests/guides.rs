//! Time code and clicks beside the music.

use std::f32::consts::TAU;

use super::pcm_files::{chunk, format, riff};
use super::*;
use crate::audio::Guide;

/// Frames that count up, each of 64 bits and the sync word, in biphase mark code.
pub fn time_code(rate: u32, length: usize, frames_a_second: f64) -> Vec<f32> {
    let bit = |index: usize| match index % 80 {
        place @ 0..64 => place < 4 && (index / 80 % 10) >> place & 1 == 1,
        place => 0b0011_1111_1111_1101 >> (79 - place) & 1 == 1,
    };
    // Sampled finely and then averaged, as a converter's filter would.
    let (mut level, mut last) = (0.3, 0);
    let fine = (0..8 * length).map(|tick| {
        let half = (tick as f64 * 160.0 * frames_a_second / f64::from(8 * rate)) as usize;
        if std::mem::replace(&mut last, half) != half && (half.is_multiple_of(2) || bit(half / 2)) {
            level = -level;
        }
        level
    });
    fine.collect::<Vec<f32>>().chunks(8).map(|ticks| ticks.iter().sum::<f32>() / 8.0).collect()
}

/// A sound for each beat, by its number and its age in seconds.
fn beats(
    rate: u32,
    length: usize,
    beat: impl Fn(usize) -> f32,
    sound: impl Fn(usize, f32) -> f32,
) -> Vec<f32> {
    let (mut number, mut onset) = (0, 0.13);
    let sample = |frame| {
        let time = frame as f32 / rate as f32;
        if time >= onset + beat(number) {
            (onset, number) = (onset + beat(number), number + 1);
        }
        if time < onset { 0.0 } else { sound(number, time - onset) }
    };
    (0..length).map(sample).collect()
}

fn ping(hertz: f32, decay: f32, age: f32) -> f32 {
    0.5 * (TAU * hertz * age).sin() * (-age / decay).exp()
}

/// A metronome that marks each fourth beat. `beat` gives each beat's seconds.
pub fn clicks(rate: u32, length: usize, beat: impl Fn(usize) -> f32) -> Vec<f32> {
    beats(rate, length, beat, |at, age| ping(if at % 4 == 0 { 1500.0 } else { 1000.0 }, 0.008, age))
}

const FAST: u32 = 44_100;
const LENGTH: usize = 12 * FAST as usize;

fn beside_music(folder: &Folder, sound: &[f32]) -> (Source, Vec<f32>) {
    let music = noise(sound.len(), 16, 1);
    let frames: Vec<_> = sound.iter().zip(&music).flat_map(|(own, music)| [*own, *music]).collect();
    let path = folder.path().join("take.wav");
    write(&path, Spec { rate: FAST, channels: 2, format: SampleFormat::Float }, &frames);
    (Source::file(path), music)
}

fn guide_in(sound: &[f32]) -> Option<Guide> {
    let folder = Folder::new();
    let guides = Reader::open(&beside_music(&folder, sound).0).unwrap().guides();
    assert_eq!(guides[1], None);
    guides[0]
}

#[test]
fn time_code_is_known_at_each_rate_and_level_and_after_a_capacitor() {
    for (frames_a_second, gain) in [(23.976, 1.0), (25.0, -0.03), (29.97, 3.0), (30.0, 0.1)] {
        let code = time_code(FAST, LENGTH, frames_a_second);
        let hiss = noise(LENGTH, 16, 2);
        let sound = code.iter().zip(hiss).map(|(code, hiss)| gain * (code + 0.01 * hiss));
        assert_eq!(
            guide_in(&sound.collect::<Vec<_>>()),
            Some(Guide::TimeCode),
            "{frames_a_second}"
        );
    }
    let code = time_code(FAST, LENGTH, 25.0);
    let mut spikes: Vec<_> = code.windows(2).map(|pair| pair[1] - pair[0]).collect();
    spikes[..100_000].fill(0.0);
    assert_eq!(guide_in(&spikes), Some(Guide::TimeCode));
}

#[test]
fn clicks_are_known_at_any_tempo_and_when_it_changes() {
    let tempos: [fn(usize) -> f32; 4] =
        [|_| 0.5, |_| 1.0, |_| 0.2713, |at| 0.6 - 0.008 * at as f32];
    for beat in tempos {
        assert_eq!(guide_in(&clicks(FAST, LENGTH, beat)), Some(Guide::Click), "{}", beat(1));
    }
    let quiet = clicks(FAST, LENGTH, |_| 0.5).into_iter().zip(noise(LENGTH, 16, 2));
    let quiet: Vec<_> = quiet.map(|(click, hiss)| 0.08 * click + 8e-4 * hiss).collect();
    assert_eq!(guide_in(&quiet), Some(Guide::Click));
}

#[test]
fn no_music_passes_for_a_guide() {
    let struck = |at: usize| 0.6 + 0.4 * fastrand::Rng::with_seed(at as u64).f32();
    let played = |sound: &dyn Fn(usize, f32) -> f32| beats(FAST, LENGTH, |_| 0.5, sound);
    let square = |hertz: f32| played(&|_, age| 0.3 * (TAU * hertz * age).sin().signum());
    let mut counted_in = clicks(FAST, LENGTH, |_| 0.5);
    counted_in[3 * LENGTH / 4..].copy_from_slice(&square(440.0)[..LENGTH / 4]);
    let (code, organ) = (time_code(FAST, LENGTH, 25.0), square(220.0));
    let crosstalk =
        (0..LENGTH).map(|at| 0.03 * code[at] + if at < LENGTH / 4 { organ[at] } else { 0.0 });
    let rhythm = |at: usize| [0.5, 0.25, 0.25, 0.75, 0.25][at % 5];
    for (name, sound) in [
        ("organ", square(1000.0)),
        ("high organ", square(2000.0)),
        ("harpsichord", played(&|_, age| ping(880.0, 0.15, age) + ping(2640.0, 0.05, age))),
        ("staccato", played(&|at, age| ping(500.0 + 60.0 * (at % 7) as f32, 0.01, age))),
        ("claves", played(&|at, age| struck(at) * ping(2500.0, 0.01, age))),
        ("sampled claves", beats(FAST, LENGTH, rhythm, |_, age| ping(2500.0, 0.01, age))),
        ("bass drum", played(&|_, age| ping(70.0, 0.02, age))),
        ("count-in and music", counted_in),
        ("crosstalk in a rest", crosstalk.collect()),
        ("silence", vec![0.0; LENGTH]),
    ] {
        assert_eq!(guide_in(&sound), None, "{name}");
    }
}

#[test]
fn guides_are_known_by_the_names_of_tracks_and_files() {
    let folder = Folder::new();
    let names = ["LTC in", "Clicktrack 2", "Time-Code", "TC", "Click Song", "Métronome"];
    let tracks = names.map(|name| format!("<TRACK><NAME>{name}</NAME></TRACK>")).concat();
    let chunks = [
        chunk(b"fmt ", &format(1, 6, 16)),
        chunk(b"iXML", tracks.as_bytes()),
        chunk(b"data", &[0; 12]),
    ];
    let (code, click) = (Some(Guide::TimeCode), Some(Guide::Click));
    assert_eq!(
        folder.open(&riff(&chunks)).unwrap().guides(),
        [code, click, code, None, None, click]
    );
    for (names, expected) in [
        (["Air_Click_T001.wav", "Air_Oboe_T001.wav"], [click, None]),
        (["Click_L.wav", "Click_R.wav"], [None, None]),
        (["Click_01.wav", "LTC_01.wav"], [None, None]),
    ] {
        let segments = vec![names.map(|name| folder.sound(name, 1, &[0.0; 8])).into()];
        assert_eq!(Reader::open(&Source { segments }).unwrap().guides(), expected, "{names:?}");
    }
}

#[test]
fn the_music_is_read_as_if_it_had_no_guide_beside_it() {
    let folder = Folder::new();
    let (source, music) = beside_music(&folder, &time_code(FAST, LENGTH / 4, 25.0));
    let mut reader = Reader::of_music(&source).unwrap();
    assert!(reader.channels() == 1 && read_and_seek(&mut reader) == music);
    assert_eq!(Reader::open(&source).unwrap().channels(), 2);
}
