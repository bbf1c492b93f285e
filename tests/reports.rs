//! `attacca log`, `identify` and `demo`.

use crate::studio::{BARS, Piece, Studio, json, number, rows};

#[test]
fn the_take_sheet_gives_each_pass_its_score_and_bars() {
    let studio = Studio::new();
    studio.write("=other.mid", &Piece::composed(2).midi());
    let (sound, onsets) = Piece::composed(2).played(&[0..5, 2..BARS], 110.0);
    studio.write("reel.wav", &sound);
    studio.record("whole.wav", 120.0);
    let sheet = rows(studio.run("log piece.mid =other.mid reel.wav whole.wav --csv").as_bytes());
    let columns = ["take", "pass", "score", "first_bar", "last_bar"];
    let lines: Vec<_> = sheet.iter().map(|row| columns.map(|name| &*row[name]).join(" ")).collect();
    assert_eq!(lines, ["reel 1 '=other 1 5", "reel 2 '=other 3 12", "whole 1 piece 1 12"]);
    assert!((number(&sheet[1], "start") - onsets[20]).abs() < 0.05);
    assert!((number(&sheet[1], "tempo") - 110.0).abs() < 4.0);
    assert!((number(&sheet[1], "a4_hz") - 440.0).abs() < 3.0);
    let table = studio.run("log piece.mid =other.mid reel.wav");
    assert!(table.contains("3–12"));
    assert!(table.contains("\npiece: No clean pass yet in bars 1–12.\n"), "{table}");
    let left = &json(studio.run("log piece.mid =other.mid reel.wav --json"))["coverage"];
    let needing = |score: usize| left[score]["needs_take"].as_array().unwrap().len();
    assert_eq!((&left[1]["score"], needing(0), needing(1)), (&"=other".into(), BARS, 0));
}

#[test]
fn identify_says_none_until_the_score_joins_the_library() {
    let studio = Studio::new();
    studio.record("a.wav", 110.0);
    for seed in 2..30 {
        studio.write(format!("library/{seed}.mid"), &Piece::composed(seed).midi());
    }
    assert!(studio.run("identify a.wav --scores library").ends_with("none\n"));
    studio.write("library/more/right.mid", &studio.read("piece.mid"));
    let report = json(studio.run("identify a.wav --scores library --json"));
    let matches = report["takes"][0]["matches"].as_array().unwrap();
    assert_eq!(matches.len(), 1);
    assert_eq!([&matches[0]["score"], &matches[0]["bars"]], ["right", "1–12"]);
}

#[test]
fn the_demo_works_with_no_display_and_overwrites_nothing() {
    let studio = Studio::new();
    let told = studio.run("demo --out demo --no-window");
    assert!(told.contains("synthetic"), "{told}");
    let sheet = rows(studio.run("log demo --csv").as_bytes());
    let lines: Vec<_> =
        sheet.iter().map(|row| format!("{}-{}", row["first_bar"], row["last_bar"])).collect();
    assert_eq!(lines, ["1-32", "1-3", "1-32", "1-32", "17-28", "9-32"]);
    let (_, faults) = studio.ends(0, "comp demo/synthetic-demo.attacca --out edit.wav");
    assert_eq!(faults, "");
    // Every other take slips between bars 21 and 23.
    assert!(studio.table("edit.edits.csv").iter().any(|clip| clip["take"].ends_with("Take 4.wav")));
    // The marked copy is made on the demo's printed edition, so it has every bar of that.
    let pages =
        rows(studio.run("pages demo/marked.pdf demo/synthetic-demo.attacca --csv").as_bytes());
    let bars: Vec<_> = pages.iter().map(|row| row["bar"].parse::<u32>().unwrap()).collect();
    assert_eq!(bars, Vec::from_iter(1..=32));
    assert!(studio.ends(1, "demo --out demo").1.contains("exists already"));
}
