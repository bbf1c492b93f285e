//! Projects on the command line.

use std::fs;
use std::process::Stdio;

use crate::studio::{Studio, json, number};

fn with_project() -> Studio {
    let studio = Studio::new();
    studio.record("day/takes/a.wav", 120.0);
    studio.run("align piece.mid day/takes --project day/day.attacca");
    studio
}

fn edit(studio: &Studio, change: impl FnOnce(&mut serde_json::Value)) {
    let mut project = json(studio.read("day/day.attacca"));
    change(&mut project);
    studio.write("day/day.attacca", project.to_string().as_bytes());
}

#[test]
fn a_moved_project_keeps_its_alignment_and_needs_no_score_file() {
    let studio = with_project();
    let first_onset = |project: &str| {
        let (_, warnings) = studio.ends(0, &format!("align {project} --out out"));
        assert_eq!(warnings, "");
        number(&studio.table("out/a.notes.csv")[0], "onset")
    };
    // No aligner would find this onset, so it can only come from the file.
    edit(&studio, |project| {
        project["takes"][0]["alignment"]["passes"][0]["onset_steps_us"][0] = 1_234_500.into();
    });
    fs::rename(studio.path("day"), studio.path("moved")).unwrap();
    fs::remove_file(studio.path("piece.mid")).unwrap();
    assert_eq!(first_onset("moved/day.attacca"), 1.2345);
}

#[test]
fn an_anchor_reaches_the_tables() {
    let studio = with_project();
    edit(&studio, |project| {
        let anchors = json(r#"[{"time": 10.125, "score": 0, "position": 16.0}]"#);
        project["takes"][0]["corrections"]["anchors"] = anchors;
        project["takes"][0]["alignment"]["earlier_corrections"] = json("{}");
    });
    studio.run("align day/day.attacca --out out");
    assert_eq!(number(&studio.table("out/a.bars.csv")[4], "start"), 10.125);
    assert_eq!(studio.table("out/a.notes.csv")[32]["timing"], "user");
}

#[test]
fn a_project_is_added_to_but_never_replaced() {
    let studio = with_project();
    let saved = studio.read("day/day.attacca");
    studio.record("b.wav", 100.0);
    let (_, error) = studio.ends(1, "align piece.mid b.wav --project day/day.attacca");
    assert!(error.contains("exists already"), "{error}");
    assert_eq!(studio.read("day/day.attacca"), saved);
    studio.run("align day/day.attacca b.wav day/takes --project day/day.attacca");
    assert_eq!(
        json(studio.run("log day/day.attacca --json"))["takes"].as_array().unwrap().len(),
        2
    );
}

#[test]
fn a_kill_in_the_middle_of_saving_loses_nothing() {
    let studio = with_project();
    // A long name makes each save last long enough to be caught.
    edit(&studio, |project| project["takes"][0]["name"] = "long ".repeat(1 << 20).into());
    let save = "align day/day.attacca --project day/day.attacca";
    studio.run(save);
    let saved = studio.read("day/day.attacca");
    let drafts = || fs::read_dir(studio.path("day")).unwrap().count() - 2;
    for _ in 0..100 {
        let before = drafts();
        let mut child = studio.command(save).stdout(Stdio::null()).spawn().unwrap();
        while drafts() == before && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(studio.read("day/day.attacca") == saved);
        if drafts() == 3 {
            break;
        }
    }
    assert_eq!(drafts(), 3, "too few kills fell within a save");
    studio.run(save);
}
