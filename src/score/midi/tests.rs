use encoding_rs::{SHIFT_JIS, UTF_8, WINDOWS_1252};

use super::*;
use crate::text::tests::{NAMES, utf16};

/// Ticks to the quarter, so few that most delta times take one byte.
const QUARTER: u8 = 24;
const END: [u8; 4] = [0, 0xFF, 0x2F, 0];

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_be_bytes(), body].concat()
}

fn file(format: u8, tracks: &[&[u8]]) -> Vec<u8> {
    let mut bytes = chunk(b"MThd", &[0, format, 0, tracks.len() as u8, 0, QUARTER]);
    bytes.extend(tracks.iter().flat_map(|events| chunk(b"MTrk", &[events, &END[..]].concat())));
    bytes
}

/// One quarter note after another on the first channel.
fn tune(pitches: &[u8]) -> Vec<u8> {
    pitches.iter().flat_map(|&pitch| [0, 0x90, pitch, 64, QUARTER, 0x80, pitch, 0]).collect()
}

fn signature(delta: u8, count: u8, exponent: u8) -> Vec<u8> {
    vec![delta, 0xFF, TIME_SIGNATURE, 4, count, exponent, 24, 8]
}

/// A file that uses most of what the reader knows.
pub fn sample() -> Vec<u8> {
    let conductor = [
        &signature(0, 1, 2)[..],
        &[0, 0xFF, TEMPO, 3, 0x0F, 0x42, 0x40],
        &signature(QUARTER, 3, 2),
        &[72, 0xFF, MARKER, 1, b'A', 0, 0xFF, TEMPO, 3, 0x03, 0xD0, 0x90],
    ];
    let flute = [b"\0\xFF\x03\x05Fl\xFBte\0\xC0\x49".to_vec(), tune(&[72, 74, 76, 77, 79, 81])];
    file(1, &[&conductor.concat(), &flute.concat(), &[0, 0x99, 38, 90, 5, 38, 0]])
}

fn read(bytes: &[u8]) -> Score {
    parse(bytes, "test").unwrap()
}

fn notes(score: &Score) -> Vec<(f64, f64, u8)> {
    score.notes.iter().map(|note| (note.start.0, note.length.0, note.pitch)).collect()
}

fn bars(score: &Score) -> Vec<(&str, f64)> {
    score.bars.iter().map(|bar| (bar.number.as_str(), bar.start.0)).collect()
}

#[test]
fn reads_parts_pickup_marks_and_tempo_and_leaves_out_drums() {
    let score = read(&sample());
    assert_eq!(score.notes.len(), 6);
    assert_eq!(score.parts.len(), 1);
    assert_eq!((score.parts[0].name.as_str(), score.parts[0].program), ("Flûte", 73));
    assert_eq!(bars(&score), [("0", 0.0), ("1", 1.0), ("2", 4.0)]);
    assert_eq!(score.label(Quarters(0.0)), "0.3");
    assert_eq!(score.find("A"), Some(Quarters(4.0)));
    assert_eq!(score.tempo.time_at(Quarters(6.0)), Seconds(4.5));
    assert_eq!(score.warnings, [""; 0]);
}

#[test]
fn oddities_between_notes_lose_nothing() {
    let oddities: [&[u8]; 9] = [
        &[0xFF, 0x01, 1, b'x'],
        &[0xF0, 2, 0x7E, 0xF7],
        &[0xF8],
        &[0xF2, 1, 2],
        &[0xFF, 0x59, 0],
        &[0xFF, TEMPO, 1, 9],
        &[0xFF, TEMPO, 3, 0, 0, 0],
        &[0xFF, TIME_SIGNATURE, 4, 0, 200, 0, 0],
        &[0xFF, 0x2F, 0],
    ];
    for oddity in oddities {
        let track = [&[0, 0x90, 60, 64, 0], oddity, &[QUARTER, 60, 0, 0, 62, 200, QUARTER, 62, 0]];
        let score = read(&file(0, &[&track.concat()]));
        assert_eq!(notes(&score), [(0.0, 1.0, 60), (1.0, 1.0, 62)], "{oddity:x?}");
        assert_eq!((score.end(), score.tempo.time_at(score.end())), (Quarters(4.0), Seconds(2.0)));
        assert_eq!(score.warnings, [""; 0]);
    }
}

#[test]
fn wrappers_junk_and_wrong_lengths_change_nothing() {
    let clean = sample();
    let with_length = |length: u8| [&clean[..21], &[length], &clean[22..]].concat();
    let forms = [
        [b"RIFF\0\0\0\0RMIDdata\0\0\0\0", &clean[..], b"LIST\x04\0\0\0INFO"].concat(),
        [&[0; 128], &clean[..]].concat(),
        [&clean[..14], &chunk(b"XFIH", b"MTrk\0\0\0\x04junk"), &clean[14..]].concat(),
        [&clean[..], &[0x1A; 37]].concat(),
        with_length(0),
        with_length(clean[21] - 3),
        with_length(clean[21] + 5),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(read(form), read(&clean), "form {index}");
    }
}

#[test]
fn a_file_cut_short_gives_what_it_holds_and_says_so() {
    let whole = file(1, &[&tune(&[60, 62, 64]), &tune(&[48])]);
    let score = read(&whole[..22 + 18]);
    assert_eq!(score.notes.len(), 2);
    assert!(score.warnings[0].starts_with("track 1 is damaged"));
    assert!(score.warnings[1].starts_with("only 1 of the file's 2 tracks"));
}

#[test]
fn overlapping_and_unended_notes_get_their_lengths() {
    let overlapping = [0, 0x90, 60, 64, 24, 60, 64, 12, 60, 0, 12, 60, 0];
    assert_eq!(notes(&read(&file(0, &[&overlapping]))), [(0.0, 1.5, 60), (1.0, 1.0, 60)]);
    let unended = [0, 0x90, 60, 64, 24, 60, 64, 12, 60, 0, 12, 60, 64];
    let expected = [(0.0, 1.0, 60), (1.0, 0.5, 60), (2.0, 4.0, 60)];
    assert_eq!(notes(&read(&file(0, &[&unended]))), expected);
}

#[test]
fn format_2_tracks_follow_each_other() {
    let score = read(&file(2, &[&tune(&[60, 62]), &tune(&[64])]));
    assert_eq!(notes(&score), [(0.0, 1.0, 60), (1.0, 1.0, 62), (2.0, 1.0, 64)]);
}

#[test]
fn smpte_time_keeps_its_seconds() {
    let at_60 = [&[0, 0xFF, TEMPO, 3, 0x0F, 0x42, 0x40], &tune(&[60, 62])[..]].concat();
    let mut bytes = file(0, &[&at_60]);
    bytes[12..14].copy_from_slice(&[(-24_i8).cast_unsigned(), 2]);
    let score = read(&bytes);
    assert_eq!(notes(&score), [(0.0, 0.5, 60), (0.5, 0.5, 62)]);
    assert_eq!(score.tempo.time_at(Quarters(0.5)), Seconds(0.5));
}

#[test]
fn key_switches_go_and_a_pianos_bass_stays() {
    let pitches = [12, 24, 55, 48, 57, 59, 120];
    let viola = read(&file(0, &[&[&[0, 0xC0, 41], &tune(&pitches)[..]].concat()]));
    assert_eq!(viola.notes.iter().map(|note| note.pitch).collect::<Vec<_>>(), [55, 48, 57, 59]);
    assert!(viola.warnings[0].ends_with("key switches: 3"));
    assert_eq!(read(&file(0, &[&tune(&[24, 43, 52, 60])])).notes.len(), 4);
}

#[test]
fn a_pickup_may_be_padded_with_rests_or_cut_off_by_a_signature() {
    let mut padded = tune(&[60, 62, 64]);
    padded[0] = 3 * QUARTER;
    assert_eq!(bars(&read(&file(0, &[&padded]))), [("0", 0.0), ("1", 4.0)]);
    padded[0] = QUARTER / 2;
    assert_eq!(bars(&read(&file(0, &[&padded]))), [("1", 0.0)]);
    let restated = [signature(0, 4, 2), signature(QUARTER, 4, 2)].concat();
    assert_eq!(bars(&read(&file(1, &[&tune(&[60, 62]), &restated]))), [("0", 0.0), ("1", 1.0)]);
}

#[test]
fn playing_without_a_click_gets_a_warning() {
    let mut random = fastrand::Rng::with_seed(1);
    let free: Vec<u8> = (0..200).flat_map(|_| [0, 0x90, 60, 64, random.u8(9..30), 60, 0]).collect();
    assert!(read(&file(0, &[&free])).warnings[0].contains("ignore the file's bar lines"));
    assert_eq!(read(&file(0, &[&tune(&[60; 200])])).warnings, [""; 0]);
}

#[test]
fn what_cannot_be_a_score_is_refused_with_the_cause() {
    let endless = file(0, &[&[0xFF, 0xFF, 0xFF, 0x7F, 0x90, 60, 64]]);
    assert!(parse(&endless, "").unwrap_err().contains("limit of 50000 bars"));
    assert!(parse(&file(0, &[&[0, 0x99, 38, 90]]), "").unwrap_err().contains("percussion"));
    assert!(parse(&file(7, &[]), "").unwrap_err().contains("format 7"));
    assert!(parse(b"MThd\0\0", "").unwrap_err().contains("header"));
}

/// The names of the parts of a file whose tracks have these names.
fn part_names(names: impl IntoIterator<Item = Vec<u8>>) -> Vec<String> {
    let track = |name: Vec<u8>| [vec![0, 0xFF, TRACK_NAME, name.len() as u8], name, tune(&[60])];
    let tracks: Vec<_> = names.into_iter().map(|name| track(name).concat()).collect();
    let score = read(&file(1, &Vec::from_iter(tracks.iter().map(Vec::as_slice))));
    score.parts.into_iter().map(|part| part.name).collect()
}

#[test]
fn names_come_back_from_each_encoding() {
    for (names, encoding) in NAMES {
        assert_eq!(part_names(names.map(|name| encoding.encode(name).0.into())), names);
        assert_eq!(part_names(names.map(utf16)), names);
    }
    for name in ["Flûte", "Violão", "Générique", "Flöte 1", "Oboe d’amore", "Canção"] {
        for encoding in [WINDOWS_1252, UTF_8] {
            assert_eq!(part_names([encoding.encode(name).0.into()]), [name]);
        }
    }
    let japanese = ["ピアノ", "第1ヴァイオリン", "右手 Piano", "琴", "ﾋﾟｱﾉ"];
    assert_eq!(part_names(japanese.map(|name| SHIFT_JIS.encode(name).0.into())), japanese);
    // The last two say too little to be known alone.
    for name in &japanese[..3] {
        assert_eq!(part_names([SHIFT_JIS.encode(name).0.into()]), [*name]);
    }
    assert_eq!(part_names([b" Viola\r\n\x1b\0".into()]), ["Viola"]);
}

/// The pitches of a second track that plays C and D on `channel`, from 0, after `setup`.
fn pitches_after(channel: u8, setup: &[&[u8]]) -> Vec<u8> {
    let on_channel = |byte: u8| if byte & 0xE0 == 0x80 { byte | channel } else { byte };
    let notes: Vec<u8> = tune(&[60, 62]).into_iter().map(on_channel).collect();
    // The setup stands on a track of its own, as it mostly does.
    let setup: Vec<u8> = setup.iter().flat_map(|event| [&[0], *event].concat()).collect();
    let score = read(&file(1, &[&[0, 0x9F, 100, 64], &notes, &setup]));
    score.notes.iter().map(|note| note.pitch).filter(|pitch| *pitch < 90).collect()
}

fn sysex(body: &[u8]) -> Vec<u8> {
    [&[0xF0, body.len() as u8 + 1], body, &[0xF7]].concat()
}

fn gs(address: [u8; 2], value: u8) -> Vec<u8> {
    sysex(&[0x41, 0x10, 0x42, 0x12, 0x40, address[0], address[1], value, 0])
}

fn xg(address: [u8; 3], value: u8) -> Vec<u8> {
    sysex(&[0x43, 0x10, 0x4C, address[0], address[1], address[2], value])
}

#[test]
fn any_channel_may_be_made_drums_and_the_tenth_pitched() {
    let (gs_reset, xg_reset) = (gs([0, 0x7F], 0), xg([0, 0, 0x7E], 0));
    let cases: [(u8, &[&[u8]], bool); 13] = [
        (10, &[&gs([0x1A, 0x15], 2)], false),
        (2, &[&gs([0x13, 0x15], 1)], false),
        (10, &[&xg_reset, &[0xBA, 0, 127], &[0xCA, 0]], false),
        (10, &[&[0xBA, 0, 127]], false),
        (10, &[&[0xBA, 0, 120]], false),
        (10, &[&xg([8, 10, 7], 2)], false),
        (10, &[&gs_reset, &[0xBA, 0, 127]], true),
        (9, &[&gs([0x10, 0x15], 0)], true),
        (9, &[&gs([0x10, 0x15], 0), &gs_reset], true),
        (9, &[&xg([8, 9, 7], 0)], true),
        (9, &[&xg_reset, &[0xB9, 0, 0]], true),
        (9, &[&[0xB9, 0, 121]], true),
        (9, &[&[0xB9, 0, 0], &[0xC9, 40]], false),
    ];
    for (channel, setup, is_pitched) in cases {
        assert_eq!(!pitches_after(channel, setup).is_empty(), is_pitched, "{setup:02X?}");
    }
}

#[test]
fn a_transposed_channel_is_read_as_it_sounds() {
    let (high, low, up) = ([0xB1, 101, 0], [0xB1, 100, 2], [0xB1, 6, 67]);
    let cases: [(&[&[u8]], u8); 7] = [
        (&[&high, &low, &up], 63),
        (&[&low, &high, &[0xB1, 6, 52]], 48),
        (&[&high, &[0xB1, 100, 0], &up], 60),
        (&[&high, &low, &[0xB1, 99, 1], &up], 60),
        (&[&gs([0x12, 0x16], 62)], 58),
        (&[&xg([8, 1, 8], 65)], 61),
        (&[&sysex(&[0x7F, 0x7F, 4, 4, 0, 63])], 59),
    ];
    for (setup, pitch) in cases {
        assert_eq!(pitches_after(1, setup), [pitch, pitch + 2], "{setup:02X?}");
    }
}

#[test]
fn only_the_notes_under_an_unpitched_program_are_left_out() {
    let (woodblock, flute) = (vec![0, 0xC0, 115], vec![0, 0xC0, 73]);
    let track =
        [woodblock.clone(), tune(&[60]), flute, tune(&[62]), woodblock.clone(), tune(&[64])];
    let score = read(&file(0, &[&track.concat()]));
    assert_eq!((notes(&score), score.parts[0].program), (vec![(1.0, 1.0, 62)], 73));
    let late = [tune(&[60]), woodblock, tune(&[62])].concat();
    assert_eq!(notes(&read(&file(0, &[&late]))), [(0.0, 1.0, 60)]);
}

#[test]
fn each_port_has_its_own_channels() {
    let port = |number| vec![0, 0xFF, PORT, 1, number];
    let drums = [port(0), vec![0, 0xB0, 0, 127], tune(&[38])].concat();
    let score = read(&file(1, &[&drums, &[port(1), tune(&[60])].concat()]));
    assert_eq!(notes(&score), [(0.0, 1.0, 60)]);
}

#[test]
fn movements_are_found_by_titles_or_by_a_pause_before_new_music() {
    let movements = |between: &[u8]| {
        let opening = [&[0, 0xFF, TEMPO, 3, 0x07, 0xA1, 0x20][..], &tune(&[60; 11])].concat();
        let score = read(&file(0, &[&[&opening, between, &tune(&[62; 6])].concat()]));
        score.movements.iter().map(|it| (it.start.0, it.name.clone())).collect::<Vec<_>>()
    };
    let marker =
        |text: &str| [&[QUARTER, 0xFF, MARKER, text.len() as u8], text.as_bytes()].concat();
    assert_eq!(movements(&marker("II. Adagio")), [(0.0, "".into()), (12.0, "II. Adagio".into())]);
    assert_eq!(movements(&marker("B")), []);
    assert_eq!(movements(&marker("Trio")), []);
    let slower = [0, 0xFF, TEMPO, 3, 0x0F, 0x42, 0x40];
    let change = |rest: u8| movements(&[&signature(rest * QUARTER, 3, 2)[..], &slower].concat());
    assert_eq!(change(5)[1].0, 16.0);
    assert_eq!(change(1), []);
}
