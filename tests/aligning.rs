//! `attacca align`.

use std::process::Stdio;

use crate::studio::{BARS, Piece, Studio, json, number, wav};

/// Seconds by which an onset in these dry recordings may be off.
const TOLERANCE: f64 = 0.05;

#[test]
fn the_files_hold_the_true_times() {
    let studio = Studio::new();
    let onsets = studio.record("take.1.wav", 100.0);
    let table = studio.run("align piece.mid take.1.wav --out out");
    assert!(table.contains("take.1") && table.contains("1–12"), "{table}");
    assert!(!studio.path(".cache").exists());

    let notes = studio.table("out/take.1.notes.csv");
    assert_eq!(notes.len(), BARS * 8);
    for (index, (note, pitch)) in notes.iter().zip(Piece::composed(1).0.concat()).enumerate() {
        let quarter = index / 2;
        assert_eq!([&note["score"], &note["pass"], &note["status"]], ["piece", "1", "played"]);
        let place = ["quarter", "bar", "beat", "pitch"].map(|column| number(note, column) as usize);
        assert_eq!(place, [quarter, quarter / 4 + 1, quarter % 4 + 1, pitch.into()]);
        assert!((number(note, "onset") - onsets[quarter]).abs() < TOLERANCE, "{note:?}");
    }

    let bars = studio.table("out/take.1.bars.csv");
    assert_eq!(bars.len(), BARS);
    for (bar, start) in bars[..BARS - 1].iter().zip(onsets.iter().step_by(4)) {
        assert!((number(bar, "start") - start).abs() < TOLERANCE, "{bar:?}");
        assert!((number(bar, "tempo") - 100.0).abs() < 3.0, "{bar:?}");
    }

    assert_eq!(studio.table("out/take.1.flaws.csv").len(), 0);

    let midi = studio.read("out/take.1.aligned.mid");
    let mut ticks = 0;
    let mut struck = Vec::new();
    for event in &midly::Smf::parse(&midi).unwrap().tracks[1] {
        ticks += event.delta.as_int();
        if let midly::TrackEventKind::Midi { message: midly::MidiMessage::NoteOn { .. }, .. } =
            event.kind
        {
            struck.push(f64::from(ticks) / 2000.0);
        }
    }
    assert_eq!(struck.len(), notes.len());
    assert!(struck.iter().enumerate().all(|(at, time)| (time - onsets[at / 2]).abs() < TOLERANCE));
}

#[test]
fn a_bad_take_fails_alone_and_silence_has_no_pass() {
    let studio = Studio::new();
    studio.record("day/good.wav", 120.0);
    studio.write("day/broken.wav", b"not a recording");
    studio.write("day/room.wav", &wav(&[0.0; 60_000]));
    studio.write("day/._good.wav", b"a stray");
    studio.write("day/notes.txt", b"a stray");
    let (out, errors) = studio.ends(1, "align piece.mid day gone.wav --out out --json");
    assert!(errors.contains("broken.wav: ") && errors.contains("gone.wav: "), "{errors}");
    let report = json(out);
    let takes = report["takes"].as_array().unwrap();
    let status = |name: &str| &takes.iter().find(|take| take["take"] == name).unwrap()["status"];
    assert_eq!(takes.len(), 4);
    assert_eq!(
        ["good", "room", "broken", "gone"].map(status),
        ["aligned", "no_pass", "failed", "failed"]
    );
    assert!(studio.read("out/room.notes.csv").starts_with(b"score,pass,"));
    assert!(studio.table("out/room.notes.csv").is_empty());
}

#[test]
fn outputs_replace_neither_each_other_nor_an_input() {
    let studio = Studio::new();
    studio.record("monday/take.wav", 120.0);
    studio.record("tuesday/Take.wav", 100.0);
    studio.record("solo.wav", 120.0);
    let score = studio.read("piece.mid");
    studio.write("solo.aligned.mid", &score);
    studio.run("align solo.aligned.mid monday tuesday solo.wav --out .");
    let tempo = |name| number(&studio.table(name)[3], "tempo");
    assert!(tempo("monday-take.bars.csv") > tempo("tuesday-Take.bars.csv") + 15.0);
    assert_eq!(studio.read("solo.aligned.mid"), score);
    assert!(studio.path("solo-2.aligned.mid").exists());
}

#[test]
fn what_is_done_is_skipped_until_an_input_changes_or_a_file_is_missing() {
    let studio = Studio::new();
    // Older than any result, as the other score and the other take would be in an archive.
    studio.write("other/piece.mid", &Piece::composed(2).midi());
    studio.record("other/a.wav", 100.0);
    studio.record("day/a.wav", 120.0);
    let is_skipped = |inputs: &str| {
        let report = json(studio.run(&format!("align {inputs} --out day --skip-done --json")));
        report["takes"][0]["status"] == "skipped"
    };
    for inputs in [
        "piece.mid day",
        "other/piece.mid day",
        "piece.mid day --method cqt",
        "piece.mid day --method cqt --set gully=0.9",
        "piece.mid day",
        "piece.mid other/a.wav",
    ] {
        assert_eq!([is_skipped(inputs), is_skipped(inputs)], [false, true], "{inputs}");
    }
    std::fs::remove_file(studio.path("day/a.bars.csv")).unwrap();
    assert!(!is_skipped("piece.mid other/a.wav"));
}

#[test]
fn a_recording_stands_in_for_the_score() {
    let studio = Studio::new();
    let reference = studio.record("reference.wav", 120.0);
    let slower = studio.record("slower.wav", 100.0);
    let (_, notes) = studio.ends(0, "align reference.wav slower.wav --out out");
    assert!(notes.contains("reference stands in"), "{notes}");
    let due = |time: f64| slower[0] + (time - reference[0]) * 1.2;
    let bars = studio.table("out/reference.bars.csv");
    let others = studio.table("out/slower.bars.csv");
    assert!(bars.len() > 4);
    for bar in &bars[1..bars.len() - 1] {
        let other = others.iter().find(|other| other["bar"] == bar["bar"]).unwrap();
        assert!((number(other, "start") - due(number(bar, "start"))).abs() < 2.0 * TOLERANCE);
    }
}

#[test]
fn wrong_usage_ends_with_2_and_a_bad_score_with_1() {
    let studio = Studio::new();
    studio.record("a.wav", 120.0);
    studio.write("cut.mid", b"MThd\0\0");
    for wrong in ["align piece.mid a.wav", "align piece.mid --out out", "algin piece.mid", "log"] {
        assert!(studio.ends(2, wrong).1.contains("--help"));
    }
    assert!(studio.ends(1, "align cut.mid a.wav --out out").1.contains("cut.mid: "));
    assert!(studio.ends(1, "align gone.mid a.wav --out out").1.contains("gone.mid: "));
    assert!(!studio.path("out").exists());
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let studio = Studio::new();
    studio.record("a.wav", 120.0);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = studio.command("align piece.mid a.wav --out out");
    let output = command.stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    assert_eq!(studio.table("out/a.bars.csv").len(), BARS);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_with_130_and_leaves_only_whole_files() {
    let studio = Studio::new();
    studio.record("a.wav", 120.0);
    for copy in 0..300 {
        std::fs::create_dir_all(studio.path(format!("days/{copy}"))).unwrap();
        std::fs::hard_link(studio.path("a.wav"), studio.path(format!("days/{copy}/a.wav")))
            .unwrap();
    }
    let mut child = studio.command("align piece.mid days --out out").spawn().unwrap();
    while !studio.path("out/0-a.notes.csv").exists() {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    let kill = format!("kill -INT {}", child.id());
    std::process::Command::new("sh").args(["-c", &kill]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    for entry in std::fs::read_dir(studio.path("out")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        assert!(!name.starts_with('.'), "{name}");
        if name.ends_with(".notes.csv") {
            assert_eq!(studio.table(format!("out/{name}")).len(), BARS * 8);
        }
    }
}

#[test]
fn grouped_files_are_told_and_a_click_among_them_is_not_listened_to() {
    let studio = Studio::new();
    studio.record("day/Air_Main_T001.wav", 100.0);
    let length = (studio.read("day/Air_Main_T001.wav").len() - wav(&[]).len()) / 2;
    let clicks =
        (0..length).map(|frame| if frame % 7000 < 200 { 0.9 * (frame as f64).sin() } else { 0.0 });
    studio.write("day/Air_Click_T001.wav", &wav(&clicks.collect::<Vec<_>>()));
    let (_, told) = studio.ends(0, "align piece.mid day --out both");
    assert!(
        told.contains("note: Air_T001 is one take, of Air_Click_T001.wav + Air_Main"),
        "{told}"
    );
    assert!(told.contains("note: Channel 1 is a click"), "{told}");
    studio.run("align piece.mid day/Air_Main_T001.wav --out alone");
    let onsets = |name| Vec::from_iter(studio.table(name).iter().map(|note| number(note, "onset")));
    assert_eq!(onsets("both/Air_T001.notes.csv"), onsets("alone/Air_Main_T001.notes.csv"));
}
