use eframe::egui::{Key, Modifiers};

use super::studio::Studio;
use crate::gui::commands::actions::Action;
use crate::ops;

#[test]
fn closing_asks_about_unsaved_work_and_the_project_reopens_from_the_recent_ones() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::G]);
    studio.press_with(Modifiers::COMMAND, Key::Q);
    studio.click("Cancel");
    assert!(!studio.editor().has_quit());
    studio.press_with(Modifiers::COMMAND, Key::Q);
    studio.click("Save");
    assert!(studio.editor().has_quit());

    let mut studio = studio.restarted();
    studio.click("day.attacca");
    assert_eq!(studio.take().review.marks.len(), 1);
    assert!(!studio.editor().has_unsaved_work());
}

#[test]
fn work_is_recovered_after_a_kill_and_still_belongs_to_its_file() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::R, Key::R]);
    studio
        .wait_until(|studio| studio.editor().next_update().is_none() && studio.window().is_idle());

    let mut studio = studio.restarted();
    studio.click("Recover");
    assert_eq!(studio.take().review.rating, Some(5));
    assert!(studio.editor().has_unsaved_work());
    studio.press_with(Modifiers::COMMAND, Key::S);
    let saved = ops::open(&studio.path("day/day.attacca")).unwrap().project;
    assert_eq!(saved.decisions.takes[0].review.rating, Some(5));
    assert!(!studio.restarted().shows("Recover"));
}

#[test]
fn a_save_that_fails_says_so_and_closes_nothing() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::G]);
    std::fs::rename(studio.path("day"), studio.path("gone")).unwrap();
    std::fs::write(studio.path("day"), "in the way").unwrap();
    studio.press_with(Modifiers::COMMAND, Key::N);
    studio.click("Save");
    assert!(studio.shows("day.attacca") && studio.editor().has_unsaved_work());
    studio.command(Action::SaveAs);
    studio.answer_path("rescued");
    assert_eq!(studio.editor().path(), Some(&*studio.path("rescued.attacca")));
}

#[test]
fn a_damaged_project_leaves_the_open_one_as_it_is() {
    let mut studio = Studio::aligned();
    std::fs::write(studio.path("torn.attacca"), "{\"att").unwrap();
    studio.drop_files(&[studio.path("torn.attacca")]);
    assert!(studio.shows("torn.attacca"));
    assert_eq!(studio.rows().len(), 4);
}

#[test]
fn a_missing_file_keeps_its_lane_and_is_found_under_another_name() {
    let studio = Studio::aligned();
    std::fs::create_dir(studio.path("elsewhere")).unwrap();
    std::fs::rename(studio.path("day/Alpha.wav"), studio.path("elsewhere/001.wav")).unwrap();
    let mut studio = studio.restarted();
    studio.click("day.attacca");
    assert!(studio.shows("The files of 1 take are missing") && studio.shows("Waveform of Alpha"));
    studio.click(Action::Relink.name());
    studio.answer_path("elsewhere");
    assert!(!studio.shows("are missing") && studio.editor().peaks(studio.take()).is_some());
}

#[test]
fn the_alignments_are_exported() {
    let mut studio = Studio::aligned();
    studio.press_with(Modifiers::COMMAND, Key::E);
    studio.answer_path("out");
    assert!(studio.path("out/Patch.bars.csv").is_file() && studio.shows("Wrote 12 files"));
}

#[test]
fn closing_during_an_export_says_that_it_waits() {
    let mut studio = Studio::aligned();
    let out = studio.path("out");
    studio.editor_mut().apply(crate::editor::FileCommand::Export(out.clone()));
    studio.screen.key_press_modifiers(Modifiers::COMMAND, Key::Q);
    studio.screen.run_steps(3);
    assert!(studio.shows("Stop writing and close") && !studio.editor().has_quit());
    studio.settle();
    assert!(studio.editor().has_quit() && out.join("Patch.bars.csv").is_file());
}
