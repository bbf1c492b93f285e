use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;
use crate::score::{JumpKind, Ornament};
use crate::time::Seconds;

const OPENING: &str = "<attributes><divisions>6</divisions>
    <time><beats>2</beats><beat-type>4</beat-type></time></attributes>";
pub(super) const START: &str =
    r#"<barline location="left"><repeat direction="forward"/></barline>"#;
pub(super) const BACK: &str = r#"<barline><repeat direction="backward"/></barline>"#;
pub(super) const TIE_ON: &str = r#"<tie type="start"/>"#;
pub(super) const TIE_BACK: &str = r#"<tie type="stop"/>"#;

/// A note of the fourth octave; `duration` is in sixths of a quarter.
pub(super) fn note(step: char, duration: u32, more: &str) -> String {
    let pitch = format!("<pitch><step>{step}</step><octave>4</octave></pitch>");
    format!("<note>{more}{pitch}<duration>{duration}</duration></note>")
}

pub(super) fn full(step: char) -> String {
    note(step, 12, "")
}

pub(super) fn direction(content: &str) -> String {
    format!("<direction><direction-type>{content}</direction-type></direction>")
}

pub(super) fn words(text: &str) -> String {
    direction(&format!("<words>{text}</words>"))
}

pub(super) fn ending(numbers: &str, music: &str) -> String {
    let bracket = |side, kind| {
        format!(
            r#"<barline location="{side}"><ending number="{numbers}" type="{kind}"/></barline>"#
        )
    };
    bracket("left", "start") + music + &bracket("right", "stop")
}

/// Measures in 2/4, numbered from 1 unless one begins with its own attributes and a `>`.
pub(super) fn part(measures: &[String]) -> String {
    let measure = |(index, music): (usize, &String)| {
        let own = music.split_once('>').filter(|_| !music.starts_with('<'));
        let numbered = format!(r#"number="{}""#, index + 1);
        let (attributes, music) = own.unwrap_or((&numbered, music));
        format!(
            "<measure {attributes}>{}{music}</measure>\n",
            if index == 0 { OPENING } else { "" }
        )
    };
    format!(
        r#"<part id="P1">{}</part>"#,
        measures.iter().enumerate().map(measure).collect::<String>()
    )
}

pub(super) fn document(parts: &str) -> String {
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE score-partwise PUBLIC "-//Recordare//DTD MusicXML 4.0 Partwise//EN" "partwise.dtd">
<score-partwise><part-list><score-part id="P1"><part-name>Flûte</part-name>
<midi-instrument><midi-program>74</midi-program></midi-instrument></score-part></part-list>
{parts}</score-partwise>"#
    )
}

/// A file that uses most of what the reader knows.
pub fn sample() -> String {
    let metronome = "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/>
        <per-minute>c. 40</per-minute></metronome>";
    document(&part(&[
        format!(r#"number="0" implicit="yes">{}{}"#, direction(metronome), note('G', 6, "")),
        format!(r#"number="1">{START}{}{}"#, note('D', 0, "<grace/>"), note('C', 12, TIE_ON)),
        format!(r#"number="2a">{}"#, ending("1", &(note('C', 12, TIE_BACK) + BACK))),
        format!(r#"number="2b">{}{}"#, ending("2", &note('C', 12, TIE_BACK)), words("Fine")),
        format!(r#"number="3">{}{}"#, direction("<rehearsal>A</rehearsal>"), note('E', 6, "")),
        format!(r#"number="X1" implicit="yes">{}{}"#, note('F', 6, ""), words("D.C. al Fine")),
    ]))
}

pub fn archive(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        writer.start_file(*name, SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// The score without its source, which differs however a file is spelled.
pub(super) fn read(bytes: impl AsRef<[u8]>) -> Score {
    Score { source: None, ..Score::from_bytes(bytes.as_ref(), "test").unwrap() }
}

pub(super) fn of(measures: &[String]) -> Score {
    read(document(&part(measures)))
}

pub(super) fn notes(score: &Score) -> Vec<(f64, f64, u8)> {
    score.notes.iter().map(|note| (note.start.0, note.length.0, note.pitch)).collect()
}

fn jumps(score: &Score) -> Vec<(JumpKind, f64, f64)> {
    score.jumps.iter().map(|jump| (jump.kind, jump.from.0, jump.to.0)).collect()
}

#[test]
fn reads_a_pickup_endings_a_split_bar_and_a_da_capo() {
    use JumpKind::*;
    let score = read(sample());
    assert_eq!(
        notes(&score),
        [(0., 1., 67), (1., 0., 62), (1., 4., 60), (7., 1., 64), (8., 1., 65)]
    );
    let labels: Vec<_> = score.bars.iter().map(|bar| score.label(bar.start)).collect();
    assert_eq!(labels, ["0.2", "1.1", "2a.1", "2b.1", "3.1", "3.2"]);
    assert_eq!(
        jumps(&score),
        [(Ending, 3., 5.), (Repeat, 5., 1.), (Fine, 7., 9.), (DaCapo, 9., 0.)]
    );
    assert_eq!((score.parts[0].name.as_str(), score.parts[0].program), ("Flûte", 73));
    assert_eq!(score.find("A"), Some(Quarters(7.0)));
    assert_eq!(score.tempo.time_at(Quarters(2.0)), Seconds(2.0));
    assert_eq!(score.warnings, [""; 0]);
}

#[test]
fn every_encoding_and_wrapping_gives_the_same_score() {
    let text = sample();
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.replace("UTF-8", "UTF-16").encode_utf16().flat_map(order).collect()
    };
    let latin1 = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let container = br#"<container><rootfiles><rootfile full-path="b/s"/></rootfiles></container>"#;
    let forms = [
        format!("\u{FEFF}\r\n{}\0\x1A", text.replace('\n', "\r\n")).into_bytes(),
        utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        utf16(&text, u16::to_be_bytes),
        text.replace("UTF-8", "UTF-16").into_bytes(),
        latin1(&text),
        latin1(&text.replace("UTF-8", "ISO-8859-1")),
        archive(&[
            ("a.xml", b"<a/>"),
            ("META-INF/container.xml", container),
            ("b/s", text.as_bytes()),
        ]),
        archive(&[("__MACOSX/._s.xml", b"junk"), ("s.MusicXML", text.as_bytes())]),
    ];
    for (index, form) in forms.iter().enumerate() {
        assert_eq!(read(form), read(&text), "form {index}");
    }
}

#[test]
fn names_come_back_from_each_encoding_whether_or_not_it_is_declared() {
    use crate::text::tests::{NAMES, utf16};
    for (names, encoding) in NAMES {
        let name = names.join(", ");
        let text = sample().replace("Flûte", &name);
        let declared = text.replace("UTF-8", encoding.name());
        for form in [encoding.encode(&text).0, encoding.encode(&declared).0, utf16(&text).into()] {
            assert_eq!(read(form).parts[0].name, name);
        }
    }
}

#[test]
fn timewise_reads_as_partwise() {
    let measure = |number, music: String| {
        format!(r#"<measure number="{number}"><part id="P1">{music}</part></measure>"#)
    };
    let measures = measure(1, OPENING.to_owned() + &full('C')) + &measure(2, full('D'));
    assert_eq!(
        read(document(&measures).replace("partwise", "timewise")),
        of(&[full('C'), full('D')])
    );
}

#[test]
fn voices_chords_tuplets_and_changing_divisions_keep_their_places() {
    let triplet = note('C', 4, "") + &note('D', 4, "") + &note('E', 4, "");
    let second_voice =
        "<backup><duration>12</duration></backup><forward><duration>6</duration></forward>";
    let score = of(&[
        triplet + second_voice + &note('A', 3, "") + &note('B', 3, "<chord/>"),
        "<attributes><divisions>1</divisions></attributes>".to_owned() + &note('F', 2, ""),
    ]);
    let starts: Vec<_> = score.notes.iter().map(|note| (note.start.0, note.pitch)).collect();
    assert_eq!(starts, [(0., 60), (2. / 3., 62), (1., 69), (1., 71), (4. / 3., 64), (2., 65)]);
    assert_eq!(score.end(), Quarters(4.0));
}

#[test]
fn transposing_parts_sound_and_hidden_cues_and_drums_do_not() {
    let bass_clarinet = "<attributes><transpose><chromatic>-2</chromatic>
        <octave-change>-1</octave-change></transpose></attributes>";
    let drum = "<note><unpitched/><duration>6</duration></note>";
    let cue = note('C', 6, "<cue/>").replace("<note>", r#"<note print-object="no">"#);
    let score = of(&[cue + drum, bass_clarinet.to_owned() + &full('D')]);
    assert_eq!(notes(&score), [(2.0, 2.0, 48)]);
}

#[test]
fn grace_notes_count_back_from_their_note() {
    let trill = "<notations><ornaments><trill-mark/></ornaments></notations>";
    let graces =
        note('G', 0, "<grace/>") + &note('E', 0, "<grace/>") + &note('F', 0, "<grace/><chord/>");
    let score = of(&[graces + &note('D', 12, trill)]);
    let order: Vec<_> = score.notes.iter().map(|note| (note.pitch, note.grace)).collect();
    assert_eq!(order, [(67, 2), (64, 1), (65, 1), (62, 0)]);
    assert_eq!(score.notes[3].ornament, Some(Ornament::Trill));
}

#[test]
fn ties_join_even_with_no_end_and_unisons_are_one_note() {
    let both = format!("{TIE_BACK}{TIE_ON}");
    let unison = full('C') + "<backup><duration>12</duration></backup>" + &note('C', 6, "");
    let score = of(&[note('C', 12, TIE_ON), note('C', 12, &both), full('C'), unison]);
    assert_eq!(notes(&score), [(0.0, 6.0, 60), (6.0, 2.0, 60)]);
}

#[test]
fn a_unison_that_is_tied_in_both_voices_is_one_note() {
    let voices = |upper: &str, lower: &str| {
        note('A', 12, upper) + "<backup><duration>12</duration></backup>" + &note('A', 6, lower)
    };
    assert_eq!(notes(&of(&[voices(TIE_ON, TIE_ON), voices(TIE_BACK, TIE_BACK)])), [(0., 4., 69)]);
    let struck_again = of(&[voices(TIE_ON, ""), voices(TIE_BACK, "")]);
    assert_eq!(notes(&struck_again).len(), 2);
}

#[test]
fn music_that_an_export_may_have_hidden_is_told() {
    let blank = "<forward><duration>12</duration></forward>";
    let score = of(&[full('C'), blank.into(), blank.into(), full('E')]);
    let [blank] = &score.warnings[..] else { panic!("{:?}", score.warnings) };
    assert!(blank.starts_with("bar 2 of Flûte has"));
}

#[test]
fn a_multi_bar_rest_lasts_with_its_measures_or_without() {
    let rest = r#"<note><rest measure="yes"/><duration>24</duration></note>"#;
    let first = format!(
        "<attributes><measure-style><multiple-rest>3</multiple-rest></measure-style></attributes>{rest}"
    );
    let whole = of(&[first.clone(), rest.into(), String::new(), full('C')]);
    assert_eq!(notes(&whole), [(6.0, 2.0, 60)]);
    assert_eq!(of(&[first, format!(r#"number="4">{}"#, full('C'))]), whole);
}

#[test]
fn a_repeat_with_no_opening_goes_back_to_the_last_section() {
    use JumpKind::*;
    let thrice = BACK.replace("/>", r#" times="3"/>"#);
    let score = of(&[full('C') + BACK, full('D') + &thrice, START.to_owned() + &full('E')]);
    assert_eq!(jumps(&score), [(Repeat, 2., 0.), (Repeat, 4., 2.)]);
    assert_eq!(score.order, [0, 1, 1].map(|index| score.jumps[index]));
    let (first, second) = (ending("1", &(full('D') + BACK)), ending("2", &full('E')));
    let score = of(&[full('C'), first, second, full('F') + BACK]);
    assert_eq!(jumps(&score), [(Ending, 2., 4.), (Repeat, 4., 0.), (Repeat, 8., 6.)]);
}

#[test]
fn a_repeat_within_a_repeat_leaves_the_outer_one_open() {
    use JumpKind::Repeat;
    let opens = |step| START.to_owned() + &full(step);
    let score = of(&[full('C'), opens('D'), opens('E') + BACK, full('F') + BACK, full('G') + BACK]);
    assert_eq!(jumps(&score), [(Repeat, 6., 4.), (Repeat, 8., 2.), (Repeat, 10., 8.)]);
}

#[test]
fn an_ending_counts_its_times() {
    let with = |numbers| of(&[full('C'), ending(numbers, &(full('D') + BACK)), full('E')]);
    for (numbers, returns) in [("1", 1), ("1, 2", 2), ("1.-3.", 3), ("1–3, 4", 4), ("1-999", 16)]
    {
        let score = with(numbers);
        assert_eq!((score.order.len() - 1, score.warnings.len()), (returns, 0), "{numbers}");
    }
}

#[test]
fn a_bar_repeat_sign_sounds_whether_or_not_the_file_has_its_notes() {
    let sign = |staff: &str, kind: &str, bars: usize| {
        let sign = format!(r#"<measure-repeat type="{kind}">{bars}</measure-repeat>"#);
        format!("<attributes><measure-style {staff}>{sign}</measure-style></attributes>")
    };
    let rest = r#"<note><rest measure="yes"/><duration>12</duration></note>"#;
    let (start, stop) = (sign("", "start", 2), sign("", "stop", 2));
    let around = |third: &str, fourth: &str| {
        let (third, fifth) = (start.clone() + third, stop.clone() + rest);
        notes(&of(&[full('C'), full('D'), third, fourth.into(), fifth, full('E')]))
    };
    assert_eq!(around(rest, ""), around(&full('C'), &full('D')));
    assert_eq!(around(rest, rest).len(), 5);

    let lower =
        "<backup><duration>12</duration></backup>".to_owned() + &note('C', 12, "<staff>2</staff>");
    let left_hand = sign(r#"number="2""#, "start", 1);
    let score =
        of(&[full('G') + &lower, left_hand + rest, full('A') + &lower, rest.into(), full('B')]);
    let pitches: Vec<_> = notes(&score).iter().map(|note| (note.0, note.2)).collect();
    assert_eq!(pitches, [(0., 60), (0., 67), (2., 60), (4., 60), (4., 69), (8., 71)]);
}

#[test]
fn three_endings_share_one_repeat() {
    use JumpKind::*;
    let back = full('D') + BACK;
    let score = of(&[full('C'), ending("1", &back), ending("2", &back), ending("3", &full('E'))]);
    assert_eq!(
        jumps(&score),
        [(Ending, 2., 4.), (Ending, 2., 6.), (Repeat, 4., 0.), (Repeat, 6., 0.)]
    );
}

#[test]
fn dal_segno_al_coda_is_read_from_sounds_or_from_print() {
    let sound = |name: &str| format!(r#"<sound {name}="x"/>"#);
    let played = [sound("segno"), sound("tocoda"), sound("dalsegno"), sound("coda")];
    let printed =
        [direction("<segno/>"), direction("<coda/>"), words("D. S. al Coda"), words("Coda")];
    for [segno, leave, back, coda] in [played, printed] {
        let score =
            of(&[full('C'), segno + &full('D') + &leave, full('E') + &back, coda + &full('F')]);
        assert_eq!(jumps(&score), [(JumpKind::ToCoda, 4., 6.), (JumpKind::DalSegno, 6., 2.)]);
    }
    let score = of(&[words("Ped. sempre") + &full('C'), words("D.S.") + &full('D')]);
    assert_eq!(score.warnings, ["the dal segno in bar 2 has no segno, and is left out"]);
}

#[test]
fn damage_is_refused_with_its_place() {
    let deep = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    for (text, cause) in [
        (sample()[..900].to_owned(), "damaged or cut short"),
        (sample().replace("<step>E", "<step>H"), "bar 3 of Flûte: a note has no valid pitch"),
        (sample().replace("<divisions>6", "<divisions>0"), "bar 0 of Flûte: its divisions"),
        (sample().replace("<duration>12", "<duration>1e99"), "limit of 400000 quarter"),
        (sample().replace(r#""partwise.dtd""#, r#""" [<!ENTITY a "b">]"#), "entities"),
        (document(&deep), "limit of 64 levels"),
        (document(""), "no pitched notes"),
    ] {
        let error = parse(text.as_bytes(), "").unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_resting_bar_of_two_voices_is_one_bar_long() {
    let rest = "<note><rest/><duration>12</duration></note>";
    assert_eq!(notes(&of(&[rest.repeat(2), full('C')])), [(2.0, 2.0, 60)]);
}

#[test]
fn a_tied_grace_note_is_struck_unless_its_main_note_holds_it() {
    let grace = |step| note(step, 0, &format!("<grace/>{TIE_ON}"));
    let score = of(&[grace('C') + &note('C', 12, TIE_BACK), grace('D') + &full('E')]);
    assert_eq!(notes(&score), [(0.0, 2.0, 60), (2.0, 0.0, 62), (2.0, 2.0, 64)]);
}

#[test]
fn a_da_capo_printed_early_waits_for_the_double_bar() {
    let score = of(&[full('C'), words("Menuetto da capo") + &full('D'), full('E') + BACK]);
    assert_eq!(jumps(&score), [(JumpKind::Repeat, 6., 0.), (JumpKind::DaCapo, 6., 0.)]);
}
