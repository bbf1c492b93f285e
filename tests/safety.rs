//! No recording is overwritten, no work is lost, and no stale sound is used.

use std::fs::{self, File};
use std::process::Stdio;

use crate::studio::{Studio, json};

#[test]
fn a_file_that_attacca_did_not_write_is_refused_by_name_unless_forced() {
    let studio = Studio::new();
    studio.record("one.wav", 120.0);
    studio.record("two.wav", 116.0);
    for (victim, command) in [
        ("one.wav", "comp piece.mid --out one.wav two.wav"),
        ("mix.rpp", "comp piece.mid two.wav --export mix.rpp"),
        ("edit.edits.csv", "comp piece.mid two.wav --out edit.flac"),
        ("tables/two.bars.csv", "align piece.mid two.wav --out tables"),
        ("study/notes.csv", "analyze piece.mid two.wav --out study"),
        ("song.mid", "transcribe two.wav --out song.mid"),
        ("tones.json", "learn-tones --every 12 --out tones.json"),
    ] {
        studio.write(victim, b"the user's own");
        let errors = studio.ends(1, command).1;
        assert!(errors.contains(victim) && errors.contains("--force"), "{errors}");
        assert_eq!(studio.read(victim), b"the user's own");
        if victim == "edit.edits.csv" {
            assert!(!studio.path("edit.flac").exists(), "nothing is written before the refusal");
        }
        studio.run(&format!("{command} --force"));
        studio.run(command);
        studio.write(victim, &[studio.read(victim), b" ".to_vec()].concat());
        studio.ends(1, command);
    }
    let before = studio.read("two.wav");
    studio.ends(1, "comp piece.mid two.wav --out two.wav --force");
    assert!(studio.read("two.wav") == before);
}

#[test]
fn programs_that_add_to_one_project_at_once_lose_no_take() {
    let studio = Studio::new();
    for take in 0..4 {
        studio.record(format!("{take}.wav"), 112.0 + 3.0 * f64::from(take));
    }
    studio.run("align piece.mid 0.wav --project p.attacca");
    let writers = [1, 2, 3].map(|take| {
        let mut command =
            studio.command(&format!("align p.attacca {take}.wav --project p.attacca"));
        command.stdout(Stdio::null()).spawn().unwrap()
    });
    assert!(writers.into_iter().all(|mut writer| writer.wait().unwrap().success()));
    assert_eq!(json(studio.run("log p.attacca --json"))["takes"].as_array().unwrap().len(), 4);
}

#[test]
fn a_copied_folder_uses_its_own_takes_but_not_a_namesake() {
    let studio = Studio::new();
    studio.record("day/take.wav", 120.0);
    studio.run("align piece.mid day/take.wav --project day/p.attacca");
    let file_used = |project: &str| {
        let (report, warnings) = studio.ends(0, &format!("log {project} --json"));
        (json(report)["takes"][0]["files"][0].as_str().unwrap().replace('\\', "/"), warnings)
    };
    studio.write("copy/p.attacca", &studio.read("day/p.attacca"));
    let mut sound = studio.read("day/take.wav");
    studio.write("copy/take.wav", &sound);
    assert!(
        matches!(file_used("copy/p.attacca"), (file, warnings) if file.ends_with("copy/take.wav") && warnings.is_empty())
    );

    sound[44..].iter_mut().step_by(2).for_each(|low_byte| *low_byte = 0);
    studio.write("copy/take.wav", &sound);
    assert!(file_used("copy/p.attacca").0.ends_with("copy/take.wav"));

    studio.record("copy/take.wav", 100.0);
    let (file, warnings) = file_used("copy/p.attacca");
    assert!(file.ends_with("day/take.wav") && warnings.contains("another recording"), "{warnings}");
}

#[test]
fn a_repair_of_one_sample_is_seen_though_size_and_date_stay() {
    let studio = Studio::new();
    studio.record("take.wav", 120.0);
    studio.run("align piece.mid take.wav --project p.attacca");
    let (path, mut sound) = (studio.path("take.wav"), studio.read("take.wav"));
    let date = fs::metadata(&path).unwrap().modified().unwrap();
    studio.write("take.wav", &sound);
    assert_eq!(studio.ends(0, "log p.attacca").1, "", "the same sound with another date");

    sound[20_000] ^= 1;
    studio.write("take.wav", &sound);
    if cfg!(unix) {
        File::options().append(true).open(&path).unwrap().set_modified(date).unwrap();
    }
    assert!(studio.ends(0, "log p.attacca").1.contains("take.wav: has changed"));
}
