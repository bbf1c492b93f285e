use std::f32::consts::TAU;

use super::pcm_files::{bext, chunk, format, integers, riff};
use super::*;
use crate::audio::find_takes;
use crate::progress::Progress;

pub const FRAMES: usize = 12 * RATE as usize;

/// Ringing notes in a rhythm of its own.
pub fn performance(seed: u64) -> Vec<f32> {
    let (mut random, mut sound, mut onset) = (fastrand::Rng::with_seed(seed), vec![0.0; FRAMES], 0);
    while onset < FRAMES {
        let pitch = TAU * (200.0 + 600.0 * random.f32()) / RATE as f32;
        for (age, sample) in sound[onset..].iter_mut().take(8000).enumerate() {
            *sample += 0.1 * (pitch * age as f32).sin() * (age as f32 / -1200.0).exp();
        }
        onset += random.usize(1200..3200);
    }
    sound
}

/// As heard from `distance` frames away, with an echo and a little hiss.
pub fn microphone(sound: &[f32], distance: usize) -> Vec<f32> {
    let earlier = |index: usize, by| index.checked_sub(by).map_or(0.0, |index| sound[index]);
    let heard =
        |(index, hiss)| earlier(index, distance) - 0.4 * earlier(index, 3 * distance) + 1e-4 * hiss;
    noise(sound.len(), 16, distance as u64).into_iter().enumerate().map(heard).collect()
}

/// Each take as `name: file+file|file+file`.
pub fn takes(folder: &Folder) -> Vec<String> {
    let mut errors = Vec::new();
    let found = find_takes(&[folder.path().to_owned()], &mut errors, &Progress::default()).unwrap();
    assert_eq!(errors, []);
    let stems = |files: &Vec<PathBuf>| {
        files
            .iter()
            .map(|file| file.file_stem().unwrap().to_string_lossy())
            .collect::<Vec<_>>()
            .join("+")
    };
    let parts = |source: &Source| source.segments.iter().map(stems).collect::<Vec<_>>().join("|");
    found.iter().map(|take| format!("{}: {}", take.name, parts(&take.source))).collect()
}

pub fn takes_among(files: &[(&str, &[f32])]) -> Vec<String> {
    let folder = Folder::new();
    for (name, sound) in files {
        folder.sound(name, 1, sound);
    }
    takes(&folder)
}

#[test]
fn folders_give_their_sound_in_natural_order_without_strays() {
    let folder = Folder::new();
    for name in ["take10.WAV", "Take2.wav", "._Take2.wav", "__MACOSX/a.wav", "day 2/take1.flac"] {
        folder.sound(name, 1, &[0.0; 8]);
    }
    folder.file("notes.txt", b"\xff\xfeT\0");
    folder.file("photo.heic", b"\0\0\0\x18ftypheic");
    fs::copy(folder.path().join("Take2.wav"), folder.path().join("untitled")).unwrap();
    #[cfg(unix)]
    for (link, target) in [("day 2/loop", ".."), ("above", ".."), ("z.wav", "Take2.wav")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
    }
    assert_eq!(
        takes(&folder),
        ["take1: take1", "Take2: Take2", "take10: take10", "untitled: untitled"]
    );
    let mut errors = Vec::new();
    let missing = find_takes(&[folder.path().join("gone.wav")], &mut errors, &Progress::default());
    assert!(missing.unwrap().is_empty() && errors[0].to_string().contains("gone.wav"));
}

#[test]
fn microphones_are_grouped_by_their_names_or_their_folder() {
    let (sound, other) = (performance(1), performance(2));
    let (near, far) = (&microphone(&sound, 17)[..], &microphone(&sound, 290)[..]);
    let unplugged = &vec![0.0; FRAMES][..];
    assert_eq!(
        takes_among(&[
            ("Z1_LR.wav", near),
            ("Z1_Tr1.wav", far),
            ("Z1_Tr2.wav", unplugged),
            ("Z2_LR.wav", &other)
        ]),
        ["Z1: Z1_LR+Z1_Tr1+Z1_Tr2", "Z2_LR: Z2_LR"]
    );
    assert_eq!(
        takes_among(&[("Adagio/hall.wav", far), ("Adagio/oboe.wav", near)]),
        ["Adagio: hall+oboe"]
    );
    assert_eq!(
        takes_among(&[
            ("Take 3 hall.wav", far),
            ("Take 3 oboe.wav", near),
            ("talk.wav", &other[1..])
        ]),
        ["Take 3: Take 3 hall+Take 3 oboe", "talk: talk"]
    );
}

#[test]
fn plain_takes_copies_and_other_performances_stay_apart() {
    let (sound, other) = (&performance(1)[..], &performance(2)[..]);
    let far = &microphone(sound, 290)[..];
    for files in [
        [("take1.wav", sound), ("take2.wav", far)],
        [("Sonata_1.wav", sound), ("Sonata_2.wav", far)],
        [("Anna_01.wav", sound), ("Ben_01.wav", other)],
        [("Track01.wav", sound), ("Track02.wav", other)],
        [("Aria_T001.wav", sound), ("Gigue_T001.wav", other)],
        [("a_Tr1.wav", sound), ("a_Tr2.wav", &far[..FRAMES / 2])],
        [("Take 1/a.wav", sound), ("Take 1/b.wav", other)],
        [("song.wav", sound), ("song copy.wav", sound)],
        [("song.wav", sound), ("song noisy.wav", far)],
        [("song.wav", sound), ("song.flac", far)],
    ] {
        assert_eq!(takes_among(&files).len(), 2, "{}", files[1].0);
    }
}

#[test]
fn split_files_join_only_where_the_sound_carries_on() {
    let (sound, other) = (microphone(&performance(3), 5), performance(4));
    let far = microphone(&sound, 200);
    for cut in [20_011, 43_210, 70_001] {
        let ((start, end), (far_start, far_end)) = (sound.split_at(cut), far.split_at(cut));
        assert_eq!(
            takes_among(&[("reel_001.wav", start), ("reel_002.wav", end)]),
            ["reel: reel_001|reel_002"]
        );
        assert_eq!(
            takes_among(&[("reel_001.wav", start), ("reel_002.wav", &other[cut..])]).len(),
            2
        );
        assert_eq!(takes_among(&[("take_001.wav", start), ("take_002.wav", end)]).len(), 2);
        if cut == 43_210 {
            let files = [
                ("Z_L.wav", start),
                ("Z_R.wav", far_start),
                ("Z_L-0001.wav", end),
                ("Z_R-0001.wav", far_end),
            ];
            assert_eq!(takes_among(&files), ["Z: Z_L+Z_R|Z_L-0001+Z_R-0001"]);
        }
    }
}

#[test]
fn a_split_in_room_noise_needs_both_the_name_and_the_clock() {
    let count = |second: &str, stamp| {
        let folder = Folder::new();
        for (name, stamp) in [("reel.wav", 1000), (second, stamp)] {
            let hiss = chunk(b"data", &integers(&noise(9000, 16, stamp), 2, false));
            folder.file(name, &riff(&[bext(b"", stamp), chunk(b"fmt ", &format(1, 1, 16)), hiss]));
        }
        takes(&folder).len()
    };
    assert_eq!(
        [count("reel-0001.wav", 10_000), count("reel-0001.wav", 30_000), count("tea.wav", 10_000)],
        [1, 2, 2]
    );
}
