use super::*;
use crate::notation::model::{BarLine, DirectionKind};
use crate::notation::pitch::Clef;
use crate::score::{Bar, Jump, JumpKind, Metre};
use crate::synth::demo;
use crate::time::Quarters;

fn told(notes: &[(f64, f64, u8)]) -> Vec<String> {
    let score = Score::sketch(notes.iter().copied());
    assert_linked(&score, &music(&score));
    voices(&music(&score))
}

#[test]
fn values_show_the_beats() {
    let syncopated =
        [(0.0, 0.5, 72), (0.5, 1.0, 72), (1.5, 1.0, 72), (3.0, 2.5, 72), (6.0, 2.0, 72)];
    assert_eq!(told(&syncopated), ["C5/8 C5/4 C5/8~ C5/8 r/8 C5/4~ C5/4. r/8 C5/2"]);
    let mut jig = Score::sketch([(0.0, 1.0, 72), (1.0, 1.0, 72), (2.5, 0.5, 72)]);
    jig.bars = vec![Bar::new(Quarters(0.0), Metre { count: 6, unit: 8 }, 1)];
    assert_eq!(voices(&music(&jig)), ["C5/4 C5/8~ C5/8 r/8 C5/8"]);
}

#[test]
fn triplets_and_grace_notes_are_found() {
    let third = 1.0 / 3.0;
    let eighths = [
        (0.0, third, 72),
        (third, third, 74),
        (2.0 * third, third, 76),
        (0.94 + 1.0, 0.05, 74),
        (2.0, 2.0, 72),
    ];
    assert_eq!(told(&eighths), ["C5/8t D5/8t E5/8t r/4 D5/8g C5/2"]);
    let quarters = [0.0, 2.0, 4.0].map(|at| (at * third, 2.0 * third, 72));
    assert_eq!(told(&quarters), ["C5/4t C5/4t C5/4t r/2"]);
}

#[test]
fn a_played_minuet_is_written_as_the_exact_one() {
    let (exact, mut random) = (demo::score(), fastrand::Rng::with_seed(1));
    let mut played = exact.clone();
    for note in &mut played.notes {
        note.start = (note.start + Quarters(0.07 * (random.f64() - 0.5))).max(Quarters(0.0));
        note.length = note.length * (0.88 + 0.12 * random.f64());
    }
    played.notes.sort_by(|a, b| a.start.total_cmp(&b.start));
    assert_eq!(voices(&music(&played)), voices(&music(&exact)));
    assert!(voices(&music(&exact))[0].starts_with("D5/4 G4/8 A4/8 B4/8 C5/8 D5/4 G4/4 G4/4 E5/4"));
}

#[test]
fn a_held_note_under_a_moving_one_is_a_second_voice() {
    let notes = [(0.0, 4.0, 64), (0.0, 1.0, 72), (1.0, 1.0, 74), (2.0, 2.0, 72)];
    assert_eq!(told(&notes), ["C5/4 D5/4 C5/2", "E4/1"]);
}

#[test]
fn one_track_of_a_keyboard_is_shared_between_the_hands() {
    let apart = demo::score();
    let mut merged = Score { source: None, ..apart.clone() };
    merged.parts.truncate(1);
    for note in &mut merged.notes {
        note.part = 0;
    }
    let music = music(&merged);
    let heads = music.instruments[0]
        .chords
        .iter()
        .flat_map(|it| it.heads.iter().map(|head| (it.staff, head)));
    let strays =
        heads.filter(|(staff, head)| apart.notes[head.note.unwrap()].part != *staff).count();
    assert!(strays * 20 < apart.notes.len(), "{strays}");
    let staves = &music.instruments[0].staves;
    assert_eq!(
        [0, 1].map(|at| (staves[at].clef_at(0), staves[at].key_at(0))),
        [(Clef::TREBLE, 1), (Clef::BASS, 1)]
    );
}

#[test]
fn pitches_are_spelled_for_their_key() {
    let line = |pitches: &[u8]| {
        Vec::from_iter((0..).zip(pitches).map(|(at, &it)| (f64::from(at), 1.0, it)))
    };
    assert_eq!(
        told(&line(&[62, 61, 62, 64, 65, 67, 70, 69, 65, 64, 61, 62]))[0].replace("/4", ""),
        "D4 C#4 D4 E4 F4 G4 Bb4 A4 F4 E4 C#4 D4"
    );
    assert_eq!(
        told(&line(&[68, 70, 72, 73, 75, 77, 79, 80]))[0].replace("/4", ""),
        "Ab4 Bb4 C5 Db5 Eb5 F5 G5 Ab5"
    );
}

#[test]
fn a_file_s_key_signature_is_used_where_the_notes_leave_it_open() {
    let mut file = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x12\0\xff\x59\x02?\0\0\x90\x42\x50\x60\x80\x42\0\0\xff\x2f\0".to_vec();
    for (sharps, name) in [(6, "F#4"), (-6_i8, "Gb4")] {
        file[26] = sharps.cast_unsigned();
        let music = music(&Score::from_bytes(&file, "test").unwrap());
        assert_eq!(
            (music.instruments[0].staves[0].key_at(0), &voices(&music)[0][..3]),
            (sharps, name)
        );
    }
}

#[test]
fn the_score_s_jumps_become_repeat_signs_and_endings() {
    let jump = |from, to, kind| Jump { from: Quarters(from), to: Quarters(to), kind };
    let mut score = Score::sketch((0..4).map(|bar| (f64::from(4 * bar), 4.0, 72)));
    score.jumps = vec![jump(8.0, 12.0, JumpKind::Ending), jump(12.0, 3.0, JumpKind::Repeat)];
    let music = music(&score);
    let signs = Vec::from_iter(
        music.bars.iter().map(|bar| (bar.opens_repeat, bar.closing == BarLine::Repeat)),
    );
    assert_eq!(
        signs,
        [(false, false), (true, false), (false, false), (false, true), (false, false)]
    );
    let is_ending = |kind: &&DirectionKind| matches!(kind, DirectionKind::Ending { .. });
    assert_eq!(music.directions.iter().map(|it| &it.kind).filter(is_ending).count(), 2);
}

#[test]
fn a_stand_in_is_one_plain_line_whatever_its_notes_ring_on_for() {
    let heard =
        [(0.02, 2.7, 72), (0.97, 0.3, 74), (1.53, 1.9, 76), (2.01, 1.9, 77), (2.04, 0.4, 69)];
    let score = Score { stand_in: true, ..Score::sketch(heard) };
    assert_eq!(voices(&music(&score)), ["C5/4 D5/8 E5/8 A4+F5/2"]);
}

#[test]
fn a_file_s_lyrics_stand_under_their_notes_however_it_joins_syllables() {
    for syllables in [["A", "ve ", "Ma"], ["A-", "ve", "Ma"], ["A", "ve", " Ma"]] {
        let sung = |text: &str| {
            let lyric = [0, 0xff, 5, text.len() as u8];
            [&lyric, text.as_bytes(), b"\0\x90\x48\x50\x60\x80\x48\0"].concat()
        };
        let track = [&syllables.map(sung).concat()[..], b"\0\xff\x2f\0"].concat();
        let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0";
        let file = [header, &[track.len() as u8][..], &track].concat();
        let music = music(&Score::from_bytes(&file, "test").unwrap());
        let lyrics = music.instruments[0].chords.iter().flat_map(|chord| &chord.lyrics);
        let told = Vec::from_iter(lyrics.map(|it| (&it.text[..], it.has_hyphen)));
        assert_eq!(told, [("A", true), ("ve", false), ("Ma", false)]);
    }
}
