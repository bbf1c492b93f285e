use super::{Cue, Line, Named, lines};
use crate::revision::Movement;
use crate::score::Score;
use crate::text::clock;

fn movements() -> Vec<Movement> {
    let named = |name: &str| Score { name: name.into(), ..Score::sketch([(0.0, 1.0, 60)]) };
    let scores = ["I. Allegro", "II. Andante con moto", "III. Menuetto", "IV. Allegro"].map(named);
    Movement::all_of(scores.iter().enumerate())
}

/// A line's movement and places, as in "2|1:05-1:12" or "|b45 x2".
fn brief(line: &Line) -> String {
    let movement = match line.movement {
        None => String::new(),
        Some(Named::Number(number)) => number.to_string(),
        Some(Named::Title(index)) => (index + 1).to_string(),
        Some(Named::Track(number)) => format!("track {number}"),
        Some(Named::Last) => "last".into(),
    };
    let range =
        |from: String, to: Option<String>| to.map_or(from.clone(), |to| format!("{from}-{to}"));
    let cues = line.cues.iter().map(|cue| match cue.clone() {
        Cue::Time { from, to, .. } => range(clock(from, 0), to.map(|to| clock(to, 0))),
        Cue::Bars { from, to } => format!("b{}", range(from, to)),
        Cue::Mark { name, bars_after } => format!("[{name}]{bars_after:+}"),
        Cue::Opening => "opening".into(),
        Cue::Ending => "ending".into(),
    });
    let time = line.time_through.map(|time| format!(" x{}", time + 1)).unwrap_or_default();
    format!("{movement}|{}{time}", Vec::from_iter(cues).join(" "))
}

fn read(text: &str) -> Vec<String> {
    lines(text, &movements()).iter().map(brief).collect()
}

fn assert_each(cases: &[(&str, &str)]) {
    let wrong = cases.iter().map(|(text, meant)| (text, read(text).join(" / "), meant));
    let wrong: Vec<_> = wrong.filter(|(_, found, meant)| found != *meant).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn times_are_read_as_people_write_them() {
    assert_each(&[
        ("2:31 wrong note LH", "|2:31"),
        ("1.05-1.12 noise?", "|1:05-1:12"),
        ("1:05 – 1:12: noise", "|1:05-1:12"),
        ("1:05–12 noise", "|1:05-1:12"),
        ("from 1.05 to 1.12 it drags", "|1:05-1:12"),
        ("• 2’31” wrong note", "|2:31"),
        ("2'31'' and 3'05 pedal", "|2:31 3:05"),
        ("2m31s squeak", "|2:31"),
        ("2 min 31 squeak", "|2:31"),
        ("45s click", "|0:45"),
        ("[00:02:31] click", "|2:31"),
        ("00:02:31:12 click", "|2:31"),
        ("1:02:31.4 click", "|1:02:31"),
        ("there is a click at 2.31, I think", "|2:31"),
        ("> - 2:31 should sound like 0:45", "|2:31"),
        ("2:31, 2:40, 3:05 chair", "|2:31 2:40 3:05"),
        ("2:31 - 2 wrong notes", "|2:31"),
        ("2:31 (bar 45) late", "|2:31 b45"),
    ]);
}

#[test]
fn bars_marks_and_times_through_are_read() {
    assert_each(&[
        ("II, bar 45 rushed", "2|b45"),
        ("II 45 rushed", "2|b45"),
        ("II/45: rushed", "2|b45"),
        ("mm. 45–48 balance", "|b45-48"),
        ("b45 flat", "|b45"),
        ("T. 12a zu laut", "|b12a"),
        ("Bar 45, beat 3: late", "|b45.3"),
        ("bars 12, 14 and 20: trills", "|b12 b14 b20"),
        ("bar 3, 4 notes missing", "|b3"),
        ("bar 45 - 2 wrong notes", "|b45"),
        ("13-16 too slow", "|b13-16"),
        ("45: rushed", "|b45"),
        ("the viola is flat in bar 7 (2nd time)", "|b7 x2"),
        ("bar 7 in the repeat", "|b7 x2"),
        ("letter B: not together", "|[B]+0"),
        ("3 bars before C, horn", "|[C]-3"),
        ("2 after fig. 12", "|[12]+2"),
        ("last chord too short", "|ending"),
    ]);
}

#[test]
fn what_only_looks_like_a_place_is_none() {
    let lines = [
        "Dear Anna,",
        "I think the B4 is flat",
        "i.e. the m3 is too wide",
        "could it be 1.25 dB louder?",
        "12.03.2026",
        "2 things overall",
        "make the pause 2 s longer",
        "the figure in the viola",
        "the last note of the trio",
        "2.3 hmm",
    ];
    assert_each(&lines.map(|line| (line, "|")));
}

#[test]
fn a_movement_holds_until_the_next_is_named() {
    assert_each(&[
        ("2:31 LH\nII, bar 45 rushed\n1.05-1.12 noise?", "|2:31 / 2|b45 / 2|1:05-1:12"),
        ("I\n0:10 a\n\nII. Andante\n0:20 b\nMinuet:\n0:30 c", "1|0:10 / 2|0:20 / 3|0:30"),
        ("1st movement\n1. 0:10 a\n2. 0:20 b\n2. Satz\n1) 0:30 c", "1|0:10 / 1|0:20 / 2|0:30"),
        ("Allegro\n0:10 a\nAndante 0:20 b\nAllegro\n0:30 c", "1|0:10 / 2|0:20 / 4|0:30"),
        ("1. 0:10 a\n2. 0:20 b\n3. 0:30 c", "|0:10 / |0:20 / |0:30"),
        ("1. 0:10 a\n1. 0:20 b\n3. 0:30 c", "1|0:10 / 1|0:20 / 3|0:30"),
        ("1. Allegro\n0:10 a\n2. Andante\n0:20 b", "1|0:10 / 2|0:20"),
        (
            "Mvt 3, 0:10 a\nwrong note at 0:20 in the last movement\nTrack 2 0:30",
            "3|0:10 / last|0:20 / track 2|0:30",
        ),
        ("I 0:10 a\nI think 0:20 is fine\nbar 5 (III) late", "1|0:10 / 1|0:20 / 3|b5"),
        ("Andante: too slow overall\n0:20 b", "2| / 2|0:20"),
    ]);
}

#[test]
fn a_spreadsheet_is_read_with_or_without_its_header() {
    assert_each(&[
        ("Mvt\tTime\tComment\n1\t0:10\ta\n\t0:20\tb\n2\t2.3\tc", "1|0:10 / 1|0:20 / 2|2:30"),
        ("Notes\nNo.;Satz;Takt;Kommentar\n1;II;45;eilt\n2;3;7-9;zu laut", "| / 2|b45 / 3|b7-9"),
        ("Movement,From,To,Remark\r\nAndante,1:05,1:12,\"noise, 2:00 too\"\r\n", "2|1:05-1:12"),
        ("| Time | Bar | Note |\n|---|---|---|\n| 0:10 | 5 | late |", "|0:10 b5"),
        ("2\t1:05\tnoise\n2\t45\trushed\nIII\t7\t\"two\nlines\"", "2|1:05 / 2|b45 / 3|b7"),
        ("1\t0:10\ta\n2\t0:20\tb", "|0:10 / |0:20"),
        ("Mvt,Time,Bar\n2.0,,45.0\n３,１:０５,", "2|b45 / 3|1:05"),
        ("45\trushed\n52\tlate", "|b45 / |b52"),
        ("Time\tNote\n45\tlate\n0:10\t\"never closed\n0:20\tb", "| / |0:10 / |0:20"),
    ]);
}

#[test]
fn a_wrapped_line_stays_one_remark_with_all_its_words() {
    let text = "2:31 the left hand is\n     late here\n3:05\nchair noise\nThanks!";
    let written: Vec<_> = lines(text, &movements()).into_iter().map(|line| line.written).collect();
    assert_eq!(written, ["2:31 the left hand is late here", "3:05 chair noise", "Thanks!"]);
}
