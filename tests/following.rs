//! `attacca follow`, and `attacca align --method live`.

use std::fs::File;
use std::io::Write;
use std::process::Stdio;

use crate::studio::{BARS, Piece, Studio, json, number};

const HEADER: usize = 44;

#[test]
fn each_chord_gives_a_line_as_it_is_played() {
    let studio = Studio::new();
    let onsets = studio.record("take.wav", 100.0);
    let output = studio.run("follow piece.mid --input take.wav");
    let lines: Vec<_> =
        output.lines().map(json).filter(|line| line["state"] != "waiting").collect();
    assert_eq!(lines.len(), BARS * 4);
    for (quarter, (line, onset)) in lines.iter().zip(onsets).enumerate() {
        assert_eq!([&line["state"], &line["score"]], ["following", "piece"]);
        assert_eq!(line["bar"], (quarter / 4 + 1).to_string());
        assert_eq!([&line["beat"], &line["quarter"]], [(quarter % 4 + 1) as f64, quarter as f64]);
        assert!((line["time"].as_f64().unwrap() - onset).abs() < 0.06, "{line}");
    }
    assert!((lines[20]["tempo"].as_f64().unwrap() - 100.0).abs() < 3.0, "{}", lines[20]);
    assert!(lines[20]["confidence"].as_f64().unwrap() > 0.9);

    // The same follower gives the same times, whichever way the sound reaches it.
    studio.run("align piece.mid take.wav --method live --out out");
    let notes = studio.table("out/take.notes.csv");
    let announced: Vec<_> = notes.iter().step_by(2).map(|note| number(note, "onset")).collect();
    assert_eq!(
        lines.iter().map(|line| line["time"].as_f64().unwrap()).collect::<Vec<_>>(),
        announced
    );
    studio.write("bare", &studio.read("take.wav")[HEADER..]);
    for (file, flags) in [("take.wav", ""), ("bare", "--rate 22050")] {
        let mut command = studio.command(&format!("follow piece.mid --input - {flags}"));
        let piped = command.stdin(File::open(studio.path(file)).unwrap()).output().unwrap();
        assert_eq!(String::from_utf8(piped.stdout).unwrap(), output);
    }
}

#[test]
fn cutting_the_file_short_changes_nothing_announced_before_the_cut() {
    let studio = Studio::new();
    let (sound, _) = Piece::composed(1).played(&[0..3, 5..9], 120.0);
    studio.write("whole.wav", &sound);
    let cuts = [3.01, 8.5, 11.3, 14.0];
    for (index, seconds) in cuts.iter().enumerate() {
        studio.write(
            format!("cut{index}/a.wav"),
            &sound[..HEADER + 2 * (seconds * 22_050.0) as usize],
        );
    }
    let announced = |take: &str, stem: &str, until: f64| {
        studio.run(&format!("align piece.mid {take} --method live --out out"));
        let notes = studio.table(format!("out/{stem}.notes.csv")).into_iter();
        let early = notes.filter(|note| number(note, "onset") <= until);
        early
            .map(|note| ["pass", "quarter", "pitch", "onset"].map(|key| note[key].clone()))
            .collect::<Vec<_>>()
    };
    for (index, seconds) in cuts.into_iter().enumerate() {
        let cut = announced(&format!("cut{index}/a.wav"), "a", f64::INFINITY);
        assert!(!cut.is_empty());
        assert_eq!(cut, announced("whole.wav", "whole", seconds));
    }
}

#[test]
fn a_named_bar_is_announced_with_its_first_chord_and_an_unknown_one_is_refused() {
    let studio = Studio::new();
    let (sound, onsets) = Piece::composed(1).played(std::slice::from_ref(&(6..8)), 100.0);
    studio.write("patch.wav", &sound);
    let first =
        json(studio.run("follow piece.mid --input patch.wav --from 7").lines().next().unwrap());
    assert_eq!((&first["bar"], &first["beat"]), (&"7".into(), &1.0.into()));
    assert!((first["time"].as_f64().unwrap() - onsets[0]).abs() < 0.06);
    assert!(studio.ends(2, "follow piece.mid --input patch.wav --from 99").1.contains("no bar 99"));
    assert!(studio.ends(1, "follow piece.mid --input piece.mid").1.contains("piece.mid"));
}

#[test]
fn it_ends_when_its_reader_has_gone_and_warns_of_an_input_of_zeros() {
    let studio = Studio::new();
    studio.record("take.wav", 100.0);
    let mut command = studio.command("follow piece.mid --input - --rate 22050");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    drop(child.stdout.take());
    // The input stays open, so only the closed output can end it.
    let mut input = child.stdin.take().unwrap();
    let sound = [&[0; 8 * 22_050][..], &studio.read("take.wav")[HEADER..]].concat();
    assert!(input.write_all(&sound).is_err());
    let ended = child.wait_with_output().unwrap();
    assert!(ended.status.success());
    assert!(String::from_utf8(ended.stderr).unwrap().contains("only zeros"));
}
