//! `attacca evaluate` and `attacca tune`.

use crate::studio::{BARS, Piece, Studio, json, number};

/// A table of beats that says each came `late` seconds after it did.
fn beats(onsets: &[f64], late: f64) -> String {
    let rows =
        onsets.iter().zip(0..BARS * 4).map(|(time, beat)| format!("{beat},{}\n", time + late));
    rows.fold("quarter,onset\n".into(), |table, row| table + &row)
}

#[test]
fn a_known_error_is_measured_and_a_failed_case_loses_its_onsets() {
    let studio = Studio::new();
    let onsets = studio.record("set/a.wav", 100.0);
    studio.write("set/true.csv", beats(&onsets, 0.0).as_bytes());
    let shifted = beats(&onsets, 0.15).replace(',', ";").replace('.', ",");
    studio.write("set/late.csv", shifted.as_bytes());
    let list = "My cases\r\nScore\tTake\tTruth\r\n../piece.mid\ta.wav\ttrue.csv\r\n\r\n\
                ../piece.mid\t./a.wav\tlate.csv\r\n../piece.mid\tgone.wav\ttrue.csv\r\n";
    studio.write("set/list.txt", list.as_bytes());

    let command = "evaluate set/list.txt --method default --method cqt,gully=0.9 --out out";
    let (table, errors) = studio.ends(1, command);
    assert!(errors.contains("gone.wav: ") && table.contains("cqt gully=0.9"), "{table}{errors}");
    let rows = studio.table("out/evaluation.csv");
    let shares = |row: usize| ["50ms", "200ms", "lost"].map(|column| number(&rows[row], column));
    assert_eq!(
        [0, 1, 2, 3].map(shares),
        [[33.3, 66.7, 33.3], [100.0, 100.0, 0.0], [0.0, 100.0, 0.0], [0.0, 0.0, 100.0]]
    );
    assert!((number(&rows[2], "signed_p50") - number(&rows[1], "signed_p50") + 150.0).abs() < 0.2);
    assert_eq!([&rows[4]["method"], &rows[4]["failed"]], ["cqt gully=0.9", "1"]);

    let report = json(studio.read("out/evaluation.json"));
    let cqt = &report["methods"][1];
    assert_eq!((cqt["onsets"].as_u64(), cqt["unreported"].as_u64()), (Some(144), Some(48)));
    assert_eq!(cqt["method"]["settings"]["gully"], 0.9);
    #[cfg(target_os = "linux")]
    assert!(cqt["cost"]["peak_megabytes"].as_f64().unwrap() > 1.0);
    let plot = String::from_utf8(studio.read("out/evaluation.svg")).unwrap();
    assert!(plot.contains(">cqt gully=0.9<") && plot.contains("144 onsets in 3 takes"));
    assert!(studio.read("out/evaluation.png").starts_with(b"\x89PNG"));
    assert!(!studio.path(".cache").exists());
}

#[test]
fn a_bad_list_or_method_stops_evaluating_at_once() {
    let studio = Studio::new();
    studio.write("evaluation.csv", b"score,take,truth\npiece.mid,a.wav,a.csv\n");
    assert!(studio.ends(2, "evaluate evaluation.csv --method cqt,gully=2").1.contains("0 to 1"));
    assert!(studio.ends(1, "evaluate evaluation.csv").1.contains("a.csv: can't be read"));
    studio.write("a.csv", b"quarter,onset\n0,1\n");
    assert!(studio.ends(1, "evaluate evaluation.csv --out .").1.contains("one of the inputs"));
}

#[test]
fn true_onsets_beyond_the_take_or_the_score_get_a_warning() {
    let studio = Studio::new();
    studio.record("a.wav", 120.0);
    studio.write("list.csv", b"score,take,truth\npiece.mid,a.wav,a.csv\n");
    studio.write("a.csv", b"quarter,pitch,onset\n0,NA,1000\n100,NA,1\n");
    let said = studio.ends(0, "evaluate list.csv").1;
    assert!(said.contains("a.csv: has onsets after the take's end"));
    assert!(said.contains("a.csv: has positions after the score's end"));
}

#[test]
fn a_tuned_preset_serves_align_and_replaces_none_of_the_users() {
    let studio = Studio::new();
    studio.write("scores/other.mid", &Piece::composed(2).midi());
    let tune = "tune piece.mid scores --longest 8 --copies 2 --random 3 --trials 2";
    let report = json(studio.run(&format!("{tune} --save mine --json")));
    assert_eq!([&report["easy_pairs"], &report["trials"]], [4, 6]);
    studio.record("a.wav", 120.0);
    studio.run("align piece.mid a.wav --out out --preset mine");
    assert_eq!(json(studio.read("out/a.inputs.json"))["method"], report["best"]["method"]);

    studio.write("own.json", b"by hand");
    assert!(studio.ends(1, &format!("{tune} --save own.json")).1.contains("exists already"));
    assert_eq!(studio.read("own.json"), b"by hand");
}
