//! Projects on the command line.

use std::fs;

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
        let pass = &mut project["takes"][0]["alignment"]["passes"][0];
        let columns = json(
            r#"{"packed": null, "rivals": [], "bar_confidence": [1], "map_quarters": [0, 4],
                "map_steps_us": [1234500, 2000000], "note_steps": [0], "onset_steps_us": [1234500],
                "lengths_us": [500000], "timings": "h", "statuses": "p"}"#,
        );
        pass.as_object_mut().unwrap().extend(columns.as_object().unwrap().clone());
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
fn files_that_the_project_holds_in_another_grouping_are_not_added_again() {
    let studio = Studio::new();
    studio.record("takes/Aria_03.L.wav", 120.0);
    fs::copy(studio.path("takes/Aria_03.L.wav"), studio.path("takes/Aria_03.R.wav")).unwrap();
    let takes = |project: &str| json(studio.read(project))["takes"].as_array().unwrap().len();
    studio.run("align piece.mid takes --project together.attacca");
    assert_eq!(takes("together.attacca"), 1);

    studio.run("align piece.mid takes/Aria_03.L.wav --project apart.attacca");
    studio.run("align apart.attacca takes/Aria_03.R.wav --project apart.attacca");
    studio.run("align apart.attacca takes --project apart.attacca");
    assert_eq!(takes("apart.attacca"), 2);
}

#[test]
#[cfg(unix)]
fn a_kill_in_the_middle_of_saving_loses_nothing() {
    use std::os::unix::process::ExitStatusExt;

    let studio = with_project();
    edit(&studio, |project| project["takes"][0]["name"] = "long ".repeat(1 << 20).into());
    let save = "align day/day.attacca --project day/day.attacca";
    studio.run(save);
    let saved = studio.read("day/day.attacca");
    let drafts = || fs::read_dir(studio.path("day")).unwrap().count() - 2;

    // The system kills a program whose file passes this size, which the long name makes it do.
    let script = format!("ulimit -c 0 && ulimit -f 2000 && exec \"$0\" {save}");
    let mut killed = std::process::Command::new("sh");
    killed.args(["-c", &script, env!("CARGO_BIN_EXE_attacca")]).current_dir(studio.path(""));
    killed.env("HOME", studio.path(".home")).env("XDG_CACHE_HOME", studio.path(".cache"));
    assert!(killed.output().unwrap().status.signal().is_some());
    assert!(studio.read("day/day.attacca") == saved);
    assert_eq!(drafts(), 1);

    studio.run(save);
    assert_eq!(drafts(), 0);
}
