//! Which written notes sound, and at what pitch.

use super::tests::*;
use crate::score::{Score, Times};

const BACKUP: &str = "<backup><duration>12</duration></backup>";

fn tied(kinds: &str) -> String {
    let each: String = kinds.split(' ').map(|kind| format!(r#"<tied type="{kind}"/>"#)).collect();
    format!("<notations>{each}</notations>")
}

fn with(attributes: &str, note: String) -> String {
    note.replace("<note>", &format!("<note {attributes}>"))
}

fn optional(score: &Score) -> Vec<u8> {
    score.notes.iter().filter(|note| note.is_optional).map(|note| note.pitch).collect()
}

#[test]
fn a_tie_joins_only_the_notes_that_it_is_between() {
    let (hanging, none) = (tied("start stop"), String::new());
    let cases: [([String; 3], &[f64]); 9] = [
        ([TIE_ON.into(), TIE_BACK.to_owned() + &tied("stop continue"), none.clone()], &[0., 4.]),
        ([none.clone(), TIE_ON.to_owned() + &tied("start continue"), TIE_BACK.into()], &[0., 2.]),
        ([tied("start"), tied("continue"), tied("stop")], &[0.]),
        ([tied("start"), hanging.clone(), tied("stop")], &[0.]),
        ([none.clone(), hanging.clone(), none.clone()], &[0., 2., 4.]),
        ([hanging.clone(), hanging.clone(), hanging.clone()], &[0., 2., 4.]),
        ([tied("let-ring"), none.clone(), none.clone()], &[0., 2., 4.]),
        ([none.clone(), TIE_BACK.into(), none.clone()], &[0., 4.]),
        ([TIE_ON.into(), TIE_BACK.to_owned() + &hanging, none.clone()], &[0., 4.]),
    ];
    for (marks, starts) in cases {
        let score = of(&marks.clone().map(|marks| note('C', 12, &marks)));
        assert_eq!(
            score.notes.iter().map(|it| it.start.0).collect::<Vec<_>>(),
            starts,
            "{marks:?}"
        );
    }
}

#[test]
fn a_tie_from_a_repeat_sign_leads_to_its_opening() {
    let opening = START.to_owned() + &note('C', 12, TIE_BACK);
    let score = of(&[full('C'), opening, full('D'), note('C', 12, TIE_ON) + BACK, full('C')]);
    assert_eq!(score.notes.len(), 5);
    assert!(score.notes[1].is_optional && optional(&score).len() == 1);
}

#[test]
fn staves_that_nobody_plays_are_left_out_until_they_are_regular_again() {
    for kind in ["ossia", "editorial", "cue", "alternate"] {
        let details = |kind| {
            let details = format!(r#"<staff-details number="2"><staff-type>{kind}</staff-type>"#);
            format!("<attributes>{details}</staff-details></attributes>")
        };
        let both = |step| full('C') + BACKUP + &note(step, 12, "<staff>2</staff>");
        let score = of(&[details(kind) + &both('E'), details("regular") + &both('G')]);
        assert_eq!(notes(&score), [(0., 2., 60), (2., 2., 60), (2., 2., 67)], "{kind}");
    }
}

#[test]
fn muted_notes_and_slashes_keep_their_time_and_do_not_sound() {
    let style = |kind, within| {
        let slash = format!(r#"<slash type="{kind}">{within}</slash>"#);
        format!("<attributes><measure-style>{slash}</measure-style></attributes>")
    };
    let score = of(&[
        with(r#"dynamics="0.00""#, full('C')),
        note('D', 12, "<notehead>slash</notehead>"),
        style("start", "<except-voice>2</except-voice>") + &full('E'),
        full('E') + BACKUP + &note('F', 12, "<voice>2</voice>"),
        style("stop", "") + &with(r#"print-object="no""#, full('G')),
    ]);
    assert_eq!(notes(&score), [(6., 2., 65), (8., 2., 67)]);
    let trill = note('A', 12, "<notations><ornaments><trill-mark/></ornaments></notations>");
    assert_eq!(notes(&of(&[with(r#"dynamics="0""#, trill)])), [(0., 2., 69)]);
}

#[test]
fn small_notes_are_optional_unless_they_are_another_players() {
    let rest = "<note><rest/><duration>12</duration></note>";
    let score = of(&[
        note('C', 12, "<cue/>"),
        note('D', 12, r#"<type size="cue">half</type>"#),
        note('E', 12, "<cue/>") + BACKUP + rest,
        note('F', 12, "<cue/>") + BACKUP + &full('F'),
        note('G', 12, r#"<notehead parentheses="yes">normal</notehead>"#),
    ]);
    assert_eq!(notes(&score), [(0., 2., 60), (2., 2., 62), (6., 2., 65), (8., 2., 67)]);
    assert_eq!(optional(&score), [60, 62, 67]);
    assert!(optional(&of(&[note('C', 12, "<cue/>")])).is_empty());
}

#[test]
fn a_note_keeps_the_times_through_that_it_is_for() {
    let sometimes = r#"<tie type="stop" time-only="2"/>"#;
    let score = of(&[
        with(r#"time-only="1, 3""#, full('C')),
        note('D', 12, TIE_ON),
        note('D', 12, sometimes) + BACK,
    ]);
    assert_eq!(score.notes[0].times, Times(0b101));
    assert_eq!((score.notes.len(), optional(&score)), (3, vec![62]));
}

#[test]
fn a_harmonic_is_one_note_at_the_pitch_that_sounds() {
    let head = |index: usize, (pitch, role): (u8, &str)| {
        let marks = match role {
            "" => String::new(),
            "diamond" => "<notehead>diamond</notehead>".into(),
            _ => format!(
                "<notations><technical><harmonic><{role}-pitch/></harmonic></technical></notations>"
            ),
        };
        let chord = if index > 0 { "<chord/>" } else { "" };
        let alter = format!("<alter>{}</alter><octave>", i32::from(pitch) - 60);
        note('C', 12, &(chord.to_owned() + &marks)).replace("<octave>", &alter)
    };
    type Heads = &'static [(u8, &'static str)];
    let cases: [(Heads, &[u8]); 11] = [
        (&[(57, "base"), (62, "touching"), (81, "sounding")], &[81]),
        (&[(57, "base"), (62, "touching")], &[81]),
        (&[(57, "base"), (64, "touching")], &[76]),
        (&[(55, "base"), (67, "touching")], &[67]),
        (&[(62, "touching"), (81, "sounding")], &[81]),
        (&[(57, "base"), (81, "sounding")], &[81]),
        (&[(57, ""), (61, "diamond")], &[85]),
        (&[(57, ""), (62, "diamond"), (81, "")], &[81]),
        (&[(62, "diamond"), (74, "")], &[74]),
        (&[(57, ""), (62, "diamond"), (64, ""), (69, "diamond")], &[81, 88]),
        // The violin's A string, touched at the fifth.
        (&[(76, "diamond")], &[88]),
    ];
    for (heads, sounding) in cases {
        let chord = heads.iter().enumerate().map(|(index, own)| head(index, *own)).collect();
        let violin = document(&part(&[chord, full('C')])).replace(">74<", ">41<");
        let pitches: Vec<u8> = read(violin).notes.iter().map(|note| note.pitch).collect();
        assert_eq!(pitches, [sounding, &[60]].concat(), "{heads:?}");
    }
}

#[test]
fn grace_notes_that_lead_to_nothing_end_their_own_bar() {
    let graces = |grace: &str| full('C') + &note('D', 0, grace) + &note('E', 0, grace);
    let before_the_line = [(1.75, 0.125, 62), (1.875, 0.125, 64)];
    for bars in [
        vec![graces("<grace/>")],
        vec![graces("<grace/>") + BACK, full('F')],
        vec![graces(r#"<grace steal-time-previous="20"/>"#), full('F')],
    ] {
        let score = of(&bars);
        assert_eq!((&notes(&score)[1..3], score.bars.len()), (&before_the_line[..], bars.len()));
    }
    assert_eq!(notes(&of(&[graces("<grace/>"), full('F')]))[1], (2.0, 0.0, 62));
}
