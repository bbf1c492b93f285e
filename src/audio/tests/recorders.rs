//! Folders as recorders and DAWs leave them.

use super::find::{FRAMES, microphone, performance, takes, takes_among};
use super::guides::{clicks, time_code};
use super::pcm_files::{bext, chunk, format, integers, riff};
use super::*;
use crate::audio::{Apart, Metadata, find_takes};
use crate::progress::Progress;

/// A mono file with a time stamp, unless that is zero, and with iXML.
fn stamped(folder: &Folder, name: &str, sound: &[f32], stamp: u64, ixml: &str) {
    let notes = chunk(b"iXML", format!("<BWFXML>{ixml}</BWFXML>").as_bytes());
    let sound = chunk(b"data", &integers(sound, 2, false));
    folder.file(name, &riff(&[bext(b"", stamp), notes, chunk(b"fmt ", &format(1, 1, 16)), sound]));
}

fn room_tone(seed: u64) -> Vec<f32> {
    noise(FRAMES, 16, seed).iter().map(|hiss| 1e-3 * hiss).collect()
}

fn file_counts(folder: &Folder) -> Vec<usize> {
    takes(folder).iter().map(|take| take.split(['+', '|']).count()).collect()
}

fn reasons(folder: &Folder) -> Vec<Option<Apart>> {
    let found = find_takes(&[folder.path().to_owned()], &mut Vec::new(), &Progress::default());
    found.unwrap().iter().map(|take| take.apart).collect()
}

/// The files of a take, with `?` for its number, and its name. Only a machine names files so.
const BY_MACHINES: [(&[&str], &str); 9] = [
    (&["Aria_Cello_T00?", "Aria_Violin 1_T00?", "Aria_Violin 2_T00?"], "Aria_T00?"),
    (&["Take?_Main-?%L", "Take?_Main-?%R", "Take?_Cello-1"], "Take?"),
    (&["Aria_00?_##001##_", "Aria_00?_##002##_"], "Aria_00?"),
    (&["01-Main-240517_143?", "02-Oboe-240517_143?"], "240517_143?"),
    (&["S-T00?_Tr1", "S-T00?_Tr1_D", "S-T00?_TrL_R"], "S-T00?"),
    (&["TASCAM_000?S12", "TASCAM_000?S34"], "TASCAM_000?"),
    (&["TASCAM_000?_1", "TASCAM_000?_3-4", "TASCAM_000?_MIX"], "TASCAM_000?"),
    (&["MixPre-00?_1", "MixPre-00?_2"], "MixPre-00?"),
    (&["Tree_0?.L", "Tree_0?.R", "Tree_0?.C", "Violin_0?"], "0?"),
];
const BY_PEOPLE_TOO: [(&[&str], &str); 4] = [
    (&["Main_0?", "Violin 1_0?", "Violin 2_0?"], "0?"),
    (&["hall take ?", "oboe take ?"], "take ?"),
    (&["Main-?%L", "Main-?%R", "Cello-?"], "?"),
    (&["ZOOM000?_LR", "ZOOM000?_Violin 1"], "ZOOM000?"),
];

/// Writes two takes of one length, and checks that they are found as named.
fn check_day(names: &[&str], name: &str, stamp: u64, sound: impl Fn(u64, usize) -> Vec<f32>) {
    let (folder, mut expected) = (Folder::new(), Vec::new());
    for take in 1..=2 {
        let numbered = |name: &str| name.replace('?', &take.to_string());
        for (track, name) in names.iter().enumerate() {
            stamped(
                &folder,
                &format!("{}.wav", numbered(name)),
                &sound(take, track),
                take * stamp,
                "",
            );
        }
        expected.push(numbered(&format!("{name}: {}", names.join("+"))));
    }
    assert_eq!(takes(&folder), expected);
}

#[test]
fn each_makers_names_give_its_takes_whatever_they_hold() {
    let heard = |take, track: usize| microphone(&performance(take), 20 + 70 * track);
    let unrelated = |take, track| performance(10 * take + track as u64);
    let still = |take, track| room_tone(10 * take + track as u64);
    for (names, name) in BY_MACHINES.into_iter().chain(BY_PEOPLE_TOO) {
        check_day(names, name, 0, heard);
        check_day(names, name, 0, still);
        check_day(names, name, 1_000_000, unrelated);
    }
    for (names, name) in BY_MACHINES {
        check_day(names, name, 0, unrelated);
    }
}

#[test]
fn a_spot_microphone_with_no_spill_a_click_and_time_code_join_their_take() {
    let (sound, spot) = (performance(1), &performance(2)[..]);
    let (near, far) = (&microphone(&sound, 17)[..], &microphone(&sound, 290)[..]);
    assert_eq!(takes_among(&[("a_Tr1.wav", near), ("a_Tr2.wav", spot)]), ["a: a_Tr1+a_Tr2"]);
    let files = [("Air/cello.wav", spot), ("Air/hall.wav", far), ("Air/oboe.wav", near)];
    assert_eq!(takes_among(&files), ["Air: cello+hall+oboe"]);
    for guide in [clicks(RATE, FRAMES, |_| 0.5), time_code(RATE, FRAMES, 24.0)] {
        assert_eq!(takes_among(&[("Air/a.wav", &guide), ("Air/b.wav", near)]), ["Air: a+b"]);
    }
}

#[test]
fn a_take_whose_sound_tells_nothing_is_grouped_as_the_others_are() {
    let sound = performance(1);
    let (near, far) = (&microphone(&sound, 17)[..], &microphone(&sound, 290)[..]);
    let (one, other) = (&performance(2)[1..], &performance(3)[1..]);
    let files = [("A_01.wav", near), ("B_01.wav", far), ("A_02.wav", one), ("B_02.wav", other)];
    assert_eq!(takes_among(&files), ["01: A_01+B_01", "02: A_02+B_02"]);
    let files =
        [("Air/a.wav", near), ("Air/b.wav", far), ("Talk/a.wav", one), ("Talk/b.wav", other)];
    assert_eq!(takes_among(&files), ["Air: a+b", "Talk: a+b"]);
}

#[test]
fn players_of_one_length_stay_apart_though_they_follow_one_click() {
    let player = |pitch: f32| {
        let note = |age: usize| 0.3 * (pitch * age as f32).sin() * (age as f32 / -900.0).exp();
        let hiss = room_tone(pitch.to_bits().into());
        Vec::from_iter((0..FRAMES).map(|frame| note(frame % 4000) + hiss[frame]))
    };
    // That is the stamp of whatever a DAW exports from its start.
    for stamp in [0, 3600 * u64::from(RATE)] {
        let folder = Folder::new();
        for (name, pitch) in [("anna.wav", 0.21), ("ben.wav", 0.33), ("clara.wav", 0.47)] {
            stamped(&folder, name, &player(pitch), stamp, "");
        }
        assert_eq!(reasons(&folder), [Some(Apart::Unrelated); 3]);
    }
}

#[test]
fn takes_recorded_at_one_place_of_a_timeline_stay_apart() {
    let folder = Folder::new();
    for (name, seed) in [("Cello_01", 1), ("Cello_02", 2), ("Violin_01", 3), ("Violin_02", 4)] {
        stamped(&folder, &format!("{name}.wav"), &performance(seed), 500, "");
    }
    assert_eq!(takes(&folder), ["01: Cello_01+Violin_01", "02: Cello_02+Violin_02"]);
    let folder = Folder::new();
    for (name, seed, stamp) in [("Cello_01", 1, 500), ("Violin_04", 2, 500), ("Violin_01", 3, 9000)]
    {
        stamped(&folder, &format!("{name}.wav"), &performance(seed), stamp, "");
    }
    assert_eq!(file_counts(&folder), [2, 1]);
}

#[test]
fn the_recorders_notes_outrank_names_and_sound() {
    let named = |notes: &str, name| format!("{notes}<TRACK><NAME>{name}</NAME></TRACK>");
    for notes in ["<FAMILY_UID>X1</FAMILY_UID>", "<SCENE>Air</SCENE><TAKE>3</TAKE>"] {
        let folder = Folder::new();
        stamped(&folder, "take1.wav", &performance(1), 0, &named(notes, "Oboe"));
        stamped(&folder, "take2.wav", &performance(2), 0, &named(notes, "Harp"));
        stamped(&folder, "third copy.wav", &performance(2), 0, &named(notes, "Harp"));
        assert_eq!(file_counts(&folder), [2, 1]);
        assert_eq!(reasons(&folder), [None, Some(Apart::Copy)]);
    }
    let (folder, sound) = (Folder::new(), performance(1));
    stamped(&folder, "a_Tr1.wav", &microphone(&sound, 17), 0, "<TAKE>1</TAKE>");
    stamped(&folder, "a_Tr2.wav", &microphone(&sound, 90), 0, "<TAKE>2</TAKE>");
    assert_eq!(file_counts(&folder), [1, 1]);
}

#[test]
fn a_clock_that_runs_only_while_recording_joins_no_takes() {
    let count = |sound: &[f32], notes: [&str; 2]| {
        let (folder, cut) = (Folder::new(), 43_210);
        stamped(&folder, "A101_1.wav", &sound[..cut], 1000, notes[0]);
        stamped(&folder, "A101_2.wav", &sound[cut..], 1000 + cut as u64, notes[1]);
        takes(&folder).len()
    };
    let (sound, still) = (microphone(&performance(3), 5), room_tone(1));
    let [one, two] = ["<TAKE>1</TAKE>", "<TAKE>2</TAKE>"];
    let [ours, theirs] = ["<FAMILY_UID>A</FAMILY_UID>", "<FAMILY_UID>B</FAMILY_UID>"];
    assert_eq!([["", ""], [one, two], [ours, theirs]].map(|it| count(&sound, it)), [1, 2, 2]);
    assert_eq!([["", ""], [one, one], [ours, ours]].map(|it| count(&still, it)), [2, 1, 1]);
}

#[test]
fn ixml_that_is_not_well_formed_still_gives_its_names() {
    let tracks = "<TRACK_LIST><TRACK ><NAME>Fl & Ob &amp; Cl &#233;;</NAME></TRACK></TRACK_LIST>";
    let body = format!("<TAKE_TYPE>x</TAKE_TYPE><SCENE>P&F</SCENE><TAKE>7</TAKE>{tracks}");
    for xml in [
        format!("<BWFXML>{body}</BWFXML>"),
        format!("<BWFXML>{body}</BWFXML>K><TRACK><NAME>Old</NAME></TRACK></BWFXML>"),
        format!("\n<?xml version=\"1.0\"?><BWFXML><NOTE>p < f\x01</NOTE><TAPE/>{body}<USER>cut sh"),
        format!(
            "<BWFXML><!-- <TAKE>1</TAKE> -->{}</BWFXML>",
            body.replace("P&F", "<![CDATA[P&F]]>")
        ),
    ] {
        let read = Metadata::parse(&[], xml.as_bytes(), RATE);
        assert_eq!(read.take_name.as_deref(), Some("P&F 7"), "{xml}");
        assert_eq!(read.track_names, ["Fl & Ob & Cl é;"], "{xml}");
    }
}
