//! `--method`, `--set` and `--preset`; `attacca methods`, `learn-tones` and `transcribe`.

use std::f64::consts::TAU;

use crate::studio::{BARS, Piece, RATE, Studio, json, number, wav};

/// Seconds by which the median onset of a published method may be off here.
const TOLERANCE: f64 = 0.07;

fn median_error(studio: &Studio, onsets: &[f64]) -> f64 {
    let notes = studio.table("out/take.notes.csv");
    assert_eq!(notes.len(), BARS * 8);
    let error = |note| (number(note, "onset") - onsets[number(note, "quarter") as usize]).abs();
    let mut errors: Vec<f64> = notes.iter().map(error).collect();
    errors.sort_by(f64::total_cmp);
    errors[errors.len() / 2]
}

#[test]
fn every_published_method_is_listed_and_writes_the_usual_files_and_its_scores() {
    let studio = Studio::new();
    let (onsets, list) = (studio.record("take.wav", 110.0), studio.run("methods"));
    for name in ["chroma", "nmf", "symbolic", "patterns", "adaptive", "cqt"] {
        assert!(list.contains(&format!("\n{name}: ")), "{list}");
        let more = if name == "symbolic" { "--set threshold=0.2 --set shortest=0.06" } else { "" };
        let options = format!("--out out --json --method {name} {more}");
        let report = json(studio.run(&format!("align piece.mid take.wav {options}")));
        let (take, error) = (&report["takes"][0], median_error(&studio, &onsets));
        assert!(error < TOLERANCE, "{name}: {error}");
        assert_eq!(take["method"]["name"], name);
        assert_eq!(take["outputs"].as_array().unwrap().len(), 4);
        assert!(take["match_scores"][0]["distance_ratio"].as_f64().unwrap() < 0.8, "{take}");
    }
    let gully = &json(studio.run("methods cqt --json"))["methods"][0]["settings"][5];
    assert_eq!((&gully["key"], &gully["default"]), (&"gully".into(), &0.96.into()));
}

#[test]
fn a_wrong_note_is_marked_whichever_published_method_aligns_it() {
    let (studio, mut played) = (Studio::new(), Piece::composed(1));
    let written = played.0[21][1];
    played.0[21][1] += 1;
    studio.write("take.wav", &played.played(std::slice::from_ref(&(0..BARS)), 110.0).0);
    for name in ["chroma", "cqt"] {
        studio.run(&format!("align piece.mid take.wav --out out --method {name}"));
        let notes = studio.table("out/take.notes.csv");
        let slips = notes.iter().filter(|note| note["status"] != "played");
        let slips: Vec<_> = slips.map(|it| (number(it, "quarter"), number(it, "pitch"))).collect();
        assert_eq!(slips, [(21.0, written.into())], "{name}");
    }
}

#[test]
fn bars_that_a_published_method_makes_up_are_doubtful() {
    let studio = Studio::new();
    studio.write("take.wav", &Piece::composed(1).played(std::slice::from_ref(&(7..BARS)), 110.0).0);
    studio.run("align piece.mid take.wav --out out --method nmf");
    let bars = studio.table("out/take.bars.csv");
    let trusted = bars.iter().filter(|bar| number(bar, "confidence") >= 0.5);
    let trusted: Vec<_> = trusted.map(|bar| number(bar, "bar")).collect();
    assert!(trusted.len() >= 4 && trusted[0] >= 8.0, "{trusted:?}");
}

#[test]
fn a_preset_is_changed_by_set_and_kept_in_the_project() {
    let studio = Studio::new();
    studio.record("take.wav", 110.0);
    let preset = r#"{"format": "attacca-preset", "version": 1, "method": "cqt", "settings": {"norm": "l1"}}"#;
    studio.write("mine.json", preset.as_bytes());
    let table = studio
        .run("align piece.mid take.wav --project a.attacca --preset mine.json --set gully=0.9");
    assert!(table.contains("dtw_score 0."), "{table}");
    let take = |options: &str| {
        json(studio.run(&format!("log a.attacca --json {options}")))["takes"][0].clone()
    };
    let settings = &take("")["method"]["settings"];
    assert_eq!((&settings["norm"], &settings["gully"]), (&"l1".into(), &0.9.into()));
    assert_eq!(take("--method default")["match_scores"], json("[{}]"));
}

#[test]
fn a_wrong_choice_is_refused_before_any_work() {
    let studio = Studio::new();
    for (status, options, told) in [
        (2, "--method dtw", "no method `dtw`"),
        (2, "--method nmf --set radius=1.5", "`radius` of `nmf` can be"),
        (2, "--set gully=1", "--set needs --method"),
        (2, "--preset none", "no preset `none`"),
        (1, "--preset piece.mid.json", "piece.mid.json: "),
        (1, "--method nmf --set tones=lost.json", "lost.json: "),
    ] {
        let (_, said) =
            studio.ends(status, &format!("align piece.mid take.wav --out out {options}"));
        assert!(said.contains(told) && !studio.path("out").exists(), "{said}");
    }
}

#[test]
fn tones_learned_from_every_fourth_key_align_and_transcribe() {
    let studio = Studio::new();
    let onsets = studio.record("take.wav", 110.0);
    for pitch in (36..=88).step_by(4) {
        let turn = TAU * 440.0 * (f64::from(pitch - 69) / 12.0).exp2() / f64::from(RATE);
        let partials =
            |n: f64| (1..=4).map(f64::from).map(|k| (k * turn * n).sin() / k).sum::<f64>();
        let sound: Vec<f64> = (0..RATE / 2).map(|n| 0.2 * partials(n.into())).collect();
        studio.write(format!("notes/key {pitch}.wav"), &wav(&sound));
    }
    studio.run("learn-tones notes --out tones.json");
    studio.run("align piece.mid take.wav --out out --method nmf --set tones=tones.json");
    assert!(median_error(&studio, &onsets) < TOLERANCE);

    studio.run("transcribe take.wav --set tones=tones.json --out heard.mid");
    let (midi, mut ticks, mut heard) = (studio.read("heard.mid"), 0, Vec::new());
    for event in &midly::Smf::parse(&midi).unwrap().tracks[0] {
        ticks += event.delta.as_int();
        if let midly::TrackEventKind::Midi {
            message: midly::MidiMessage::NoteOn { key, .. }, ..
        } = event.kind
        {
            heard.push((key.as_int(), f64::from(ticks) / 2000.0));
        }
    }
    let written = Piece::composed(1).0.concat();
    let is_heard = |(index, pitch): &(usize, &u8)| {
        heard.iter().any(|own| own.0 == **pitch && (own.1 - onsets[index / 2]).abs() < 0.1)
    };
    let found = written.iter().enumerate().filter(is_heard).count();
    assert!(
        found * 10 > written.len() * 7 && heard.len() < 2 * written.len(),
        "{found} in {}",
        heard.len()
    );

    assert!(
        studio.ends(1, "learn-tones take.wav --out t.json").1.contains("take.wav: needs one pitch")
    );
    assert!(
        studio
            .ends(1, "transcribe take.wav --score piece.mid --out piece.mid")
            .1
            .contains("inputs")
    );
}
