//! The routes that signs give, in a shorthand: `4 :|; 5 "Trio"` is a repeat sign after bar 4, and
//! words over bar 5.

use crate::score::Score;
use crate::score::musicxml::tests::{direction, note, of, words};
use crate::time::Quarters;

/// The MusicXML of a sign, and whether it stands before the bar's notes.
fn xml(sign: &str) -> (String, bool) {
    let line = |side, content: &str| format!(r#"<barline location="{side}">{content}</barline>"#);
    let bracket = |times: &str, kind| format!(r#"<ending number="{times}" type="{kind}"/>"#);
    let attributes = |content: String| (format!("<attributes>{content}</attributes>"), true);
    let (first, rest) = sign.split_at(1);
    match (sign, first) {
        ("|:", _) => (line("left", r#"<repeat direction="forward"/>"#), true),
        (":|", _) => (line("right", r#"<repeat direction="backward"/>"#), false),
        (":|!", _) => (line("right", r#"<repeat direction="backward" after-jump="yes"/>"#), false),
        ("||", _) => (line("right", "<bar-style>light-light</bar-style>"), false),
        ("|.", _) => (line("right", "<bar-style>light-heavy</bar-style>"), false),
        ("segno" | "coda", _) => (direction(&format!("<{sign}/>")), true),
        ("coda$", _) => (direction("<coda/>"), false),
        (_, "[") => (line("left", &bracket(rest, "start")), true),
        (_, "]") => (line("right", &bracket(rest, "stop")), false),
        (_, "#") => attributes(format!("<key><fifths>{rest}</fifths></key>")),
        (_, "/") => {
            attributes(format!("<time><beats>{rest}</beats><beat-type>8</beat-type></time>"))
        }
        (_, "\"") => (words(rest), true),
        (_, "'") => (words(rest), false),
        (_, "<") => (format!("<sound {rest}/>"), true),
        _ => (format!("<sound {sign}/>"), false),
    }
}

/// A score of `length` bars. In `signs`, `;` parts the bars and `&` the signs of one bar. `"` puts
/// words at its start and `'` at its end; `<` does so for a sound; `=` counts the bars afresh.
fn piece(length: usize, signs: &str) -> Score {
    let mut bars =
        vec![[String::new(), note('C', 6, "") + &note('D', 6, ""), String::new()]; length];
    let mut restarts = vec![0];
    for (bar, signs) in signs.split("; ").filter_map(|entry| entry.split_once(' ')) {
        let index = bar.parse::<usize>().unwrap() - 1;
        for sign in signs.split(" & ") {
            match sign {
                "=" => restarts.push(index),
                "held" => bars[index][1] = note('C', 12, ""),
                _ => {
                    let (text, leads) = xml(sign);
                    bars[index][if leads { 0 } else { 2 }] += &text;
                }
            }
        }
    }
    let numbered = bars.iter().enumerate().map(|(index, bar)| {
        let first = restarts.iter().rfind(|first| **first <= index).unwrap();
        format!(r#"number="{}">{}"#, index - first + 1, bar.concat())
    });
    of(&numbered.collect::<Vec<_>>())
}

/// The bars of a performance with every repeat, counted from the start of the file.
fn played(score: &Score) -> String {
    let starts = [Quarters(0.0)].into_iter().chain(score.order.iter().map(|jump| jump.to));
    let ends = score.order.iter().map(|jump| jump.from).chain([score.end()]);
    let legs = starts.zip(ends).filter(|(start, end)| start < end);
    let each = legs.map(|(start, end)| format!("{}-{}", start.0 / 2.0 + 1.0, end.0 / 2.0));
    each.collect::<Vec<_>>().join(" ")
}

fn check(cases: &[(usize, &str, &str)]) {
    let wrong: Vec<String> = (cases.iter())
        .map(|&(length, signs, right)| (signs, played(&piece(length, signs)), right))
        .filter(|(_, found, right)| found != right)
        .map(|(signs, found, right)| format!("{signs} gives {found}, not {right}"))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn repeats_go_back_to_their_own_section() {
    check(&[
        (8, r#"5 <forward-repeat="yes"; 8 :|"#, "1-8 5-8"),
        (12, "2 :|; 6 'Fine & ||; 10 :|; 12 'D.C. al Fine", "1-2 1-10 7-12 1-6"),
        (8, "2 |:; 5 \"Trio; 8 :|", "1-8 5-8"),
        (6, "2 |:; 3 |: & :|; 5 :|", "1-3 3-5 2-3 3-6"),
        (8, "2 |:; 4 |.; 6 :|", "1-6 2-8"),
    ]);
}

#[test]
fn each_time_through_has_its_ending_however_the_brackets_are_written() {
    check(&[
        (8, "4 ]1 & :|; 5 [2 & ]2", "1-4 1-3 5-8"),
        (8, "4 ]2 & :|; 5 [2 & ]2", "1-4 1-3 5-8"),
        (8, "4 ] & :|; 5 ]", "1-4 1-3 5-8"),
        (9, "2 [1 & ]1 & :|; 3 [2 & ]2; 7 ]1 & :|; 8 [2", "1-2 1-1 3-7 4-6 8-9"),
        (8, "3 [1 & ]1; 5 :|; 6 [2 & ]2", "1-5 1-2 6-8"),
        (8, "3 [ & ] & :|; 4 [ & ] & :|; 5 [ & ]", "1-3 1-2 4-4 1-2 5-8"),
        (8, "4 [1,3 & ]1,3 & :|; 5 [2 & ]2 & :|; 6 [4", "1-4 1-3 5-5 1-4 1-3 6-8"),
        (6, "3 [1,3 & ]1,3 & :|; 4 [2,4 & ]2,4 & :|", "1-3 1-2 4-4 1-3 1-2 4-4 1-2 5-6"),
        (6, "3 [1 & ]1; 4 [2 & ]2", "1-3 1-2 4-6"),
        (8, "3 [1; 4 ]1 & 'D.C.; 5 [2 & ]2", "1-4 1-2 5-8"),
        (8, "2 segno; 4 [1 & ]1 & 'D.S.; 5 [2 & ]2", "1-4 2-3 5-8"),
        (8, "3 [1; 4 ]1 & 'D.C.", "1-4 1-2 5-8"),
        (8, "3 [1 & ]1 & :|; 4 [2 & ]2 & 'D.C.; 5 [3", "1-3 1-2 4-4 1-2 5-8"),
        (8, "3 [1 & ]1 & :|; 4 [2 & ]2 & 'Fine; 8 'D.C.", "1-3 1-2 4-8 1-2 4-4"),
        (8, "3 [1 & ]1 & :| & 'Fine; 4 [2 & ]2; 8 'D.C.", "1-3 1-2 4-8 1-3"),
    ]);
}

#[test]
fn a_return_ends_where_the_first_half_does_and_goes_on_after_its_sign() {
    check(&[
        (8, "4 :|; 5 \"Trio; 8 'Menuetto da capo & :|", "1-4 1-8 5-8 1-4"),
        (8, "2 :|; 4 :|; 6 :|; 8 'D.C. & :|", "1-2 1-4 3-6 5-8 7-8 1-4"),
        (8, "1 #0; 2 :|; 4 :|; 5 #3; 8 'D.C.", "1-2 1-4 3-8 1-4"),
        (8, "4 |.; 8 'D.C.", "1-8 1-4"),
        (8, "4 :|; 8 'D.C. & :|", "1-4 1-8 5-8 1-8"),
        (12, "4 'Fine; 8 'D.C.; 12 'D.C.", "1-8 1-4 9-12 1-4"),
        (12, "5 \"Trio I; 8 'M.D.C.; 9 \"Trio II; 12 'M.D.C.", "1-8 1-4 9-12 1-4"),
        (12, "5 \"Trio; 8 'D.C. e poi la Coda; 9 \"Coda", "1-8 1-4 9-12"),
        (12, "4 'Fine; 8 'D.C. al Fine e poi la Coda & |.; 9 \"Coda", "1-8 1-4 9-12"),
        (12, "5 \"Trio; 7 'Menuetto da capo; 8 ||; 9 'Coda", "1-8 1-4 9-12"),
        (12, "4 'To Coda; 8 'D.C. al Coda; 9 |: & \"Coda; 10 :|", "1-8 1-4 9-10 9-12"),
        (12, "4 coda$; 8 'D.C. al Coda; 9 coda; 10 :|", "1-8 1-4 9-10 9-12"),
        (16, "3 'To Coda; 4 'Fine; 8 'D.C.; 12 'D.C.; 13 coda", "1-8 1-4 9-12 1-3 13-16"),
        (10, "2 ||; 3 \"Menuetto; 7 \"Trio; 10 'Menuetto D.C.", "1-10 3-6"),
        (8, "5 \"Trio; 8 'D.C. & 'e poi ancora una volta il Trio", "1-8 1-8 1-4"),
        (12, "4 segno; 8 'D.C. al Segno; 9 segno", "1-8 1-3 9-12"),
        (8, "2 segno; 4 'Fine; 8 'Da capo al segno", "1-8 2-4"),
    ]);
}

#[test]
fn playback_marks_pair_by_name_and_say_which_times() {
    check(&[
        (12, r#"3 <segno="A"; 7 <segno="B"; 9 fine="yes"; 12 dalsegno="A""#, "1-12 3-9"),
        (8, r#"2 :|!; 4 fine="yes"; 8 dacapo="yes""#, "1-2 1-8 1-2 1-4"),
        (8, r#"4 :|! & fine="yes"; 8 dacapo="yes""#, "1-4 1-8 1-4 1-4"),
        (8, "2 :|; 4 'Fine; 8 'D.C. con repetizione", "1-2 1-8 1-2 1-4"),
        (8, "2 :|; 4 'Fine; 8 'D.C. senza replica", "1-2 1-8 1-4"),
        (8, r#"3 tocoda="c"; 5 :|; 6 <coda="c""#, "1-5 1-3 6-8"),
        (
            14,
            r#"2 <segno="s"; 3 tocoda="b"; 4 tocoda="a"; 6 dalsegno="s"; 7 <coda="a"; 10 dalsegno="s"; 11 <coda="b""#,
            "1-6 2-4 7-10 2-3 11-14",
        ),
    ]);
}

#[test]
fn jumps_are_read_in_four_languages_and_remarks_are_not() {
    let route =
        |fine: &str, back: &str| played(&piece(8, &format!("2 segno; 4 '{fine}; 8 '{back}")));
    for fine in ["Fine.", "Il Fine", "Fin", "(FINE)", "Ende", "Schluß", "Fine del Menuetto"] {
        assert_eq!(route(fine, "D.C."), "1-8 1-4", "{fine}");
    }
    for back in [
        "M.D.C.",
        "Men. D.C.",
        "M. D. C. senza replica",
        "Min.D.C",
        "DC al Fine",
        "Dacapo",
        "Von vorn bis zum Schluss",
        "Vom Anfang",
        "On reprend au commencement",
        "\u{1D10A}",
    ] {
        assert_eq!(route("Fine", back), "1-8 1-4", "{back}");
    }
    for back in ["al Segno", "Dal \u{E047} al Fine", "D.C. dal segno", "Vom Zeichen", "Au signe"] {
        assert_eq!(route("Fine", back), "1-8 2-4", "{back}");
    }
    for remark in ["senza D.C.", "pp on the D.S.", "gli DC", "cresc. sin al segno", "D.C. only"] {
        assert_eq!(route("Fine", remark), "1-8", "{remark}");
    }
    assert_eq!(route("dim. al Fine", "D.C."), "1-8 1-8");
}

#[test]
fn a_fine_may_stand_within_a_bar() {
    let (beat, back) = (note('C', 6, ""), words("D.C."));
    let split = |sign: &str| format!("{beat}{sign}{beat}");
    let line = r#"<barline location="middle"><bar-style>light-light</bar-style></barline>"#;
    for (first, fine, end) in [
        (split(""), split(r#"<sound fine="yes"/>"#), 3.0),
        (split(""), words("Fine") + &split(line), 3.0),
        (split(""), split(&words("Fine")), 4.0),
        (beat.clone(), split(&words("Fine")), 2.0),
    ] {
        let score = of(&[first, fine, split(""), split("") + &back]);
        assert_eq!(score.order[1].from, Quarters(end));
    }
}

#[test]
fn a_da_capo_stays_in_its_movement() {
    for second in ["4 |.", "5 =", "4 ||; 5 \"II. Andante", "4 held; 5 /4 & \"Andante"] {
        let signs = format!("{second}; 8 'Fine; 12 'D.C. al Fine & |.");
        assert_eq!(played(&piece(16, &signs)), "1-12 5-8 13-16", "{second}");
    }
    check(&[
        (12, "4 :|; 5 \"Gavotte; 9 \"Gavotte II; 12 'Gavotte I da capo", "1-4 1-12 5-8"),
        (8, "4 'Fine & |.; 5 = & \"Presto; 8 'D.C. al Fine", "1-8 1-4"),
        (8, "4 |.; 5 = & \"Trio; 8 'D.C.", "1-8 1-4"),
        (8, "2 segno; 4 'Fine & |.; 8 'D.S.", "1-8 2-4"),
        (12, "2 ||; 3 /4 & \"Allegro; 8 'Fine; 12 'D.C.", "1-12 1-8"),
    ]);
}

#[test]
fn movements_are_named_and_their_bars_are_found() {
    let score = piece(16, "1 \"Allegro; 4 |.; 5 = & \"II & \"Menuetto; 9 \"Trio; 12 |.; 13 =");
    let titles: Vec<_> = (0..score.movements.len()).map(|at| score.movement_title(at)).collect();
    assert_eq!(titles, ["I. Allegro", "II. Menuetto", "III"]);
    let bar = |position: Option<Quarters>| position.map(|it| it.0 / 2.0 + 1.0);
    for (typed, found) in [
        ("2", 2.0),
        ("6", 10.0),
        ("II 2", 6.0),
        ("ii:2.2", 6.5),
        ("III", 13.0),
        ("3 (III)", 15.0),
        ("Menuetto 3", 7.0),
        ("trio", 9.0),
        ("Trio 2", 10.0),
    ] {
        assert_eq!(bar(score.find(typed)), Some(found), "{typed}");
    }
    assert_eq!([score.find("IV"), score.find("III 5")], [None; 2]);
    assert_eq!(bar(score.find_near("2", Quarters(25.0))), Some(14.0));
    assert_eq!(score.bars_label(Quarters(8.0)..Quarters(12.0)), "1–2 (II)");
    assert_eq!(score.bars_label(Quarters(0.0)..score.end()), "1 (I)–4 (III)");
    let (first, rest) = score.split_at(4).unwrap();
    assert_eq!((first.movements.len(), rest.movements.len(), rest.headings.len()), (0, 2, 1));
}

#[test]
fn any_signs_give_a_route_that_ends_and_never_runs_backwards() {
    const SIGNS: [&str; 22] = [
        "|:",
        ":|",
        ":|!",
        "||",
        "|.",
        "segno",
        "coda",
        "coda$",
        "[1",
        "[2",
        "[1,3",
        "]1",
        "]2",
        "]",
        "=",
        "\"Trio",
        "\"Menuetto",
        "'Fine",
        "'D.C.",
        "'D.S. al Coda",
        "'To Coda",
        "'M.D.C. con rep.",
    ];
    for seed in 0..2000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let sign = |bar| format!("{bar} {}", SIGNS[random.usize(..SIGNS.len())]);
        let signs: Vec<String> = (1..=10).flat_map(|bar| [bar; 2]).map(sign).collect();
        let kept = signs.into_iter().filter(|_| random.u64(..4) <= seed % 4);
        let signs = kept.collect::<Vec<_>>().join("; ");
        let score = piece(10, &signs);
        score.assert_sound_when_mended(5);
        assert!(score.order.windows(2).all(|two| two[0].to <= two[1].from), "{signs}");
    }
}
