use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::day::{self, RATE, TAKES, bar, true_time};
use super::studio::Studio;
use crate::editor::{Command, FileCommand, TakeState};
use crate::gui::commands::actions::Action;

#[test]
fn a_dropped_folder_is_aligned_and_each_pass_gets_a_lane() {
    let mut studio = Studio::empty();
    assert!(studio.shows("a score and its takes"));
    day::write_files(&studio.path("day"));
    studio.drop_files(&[studio.path("day")]);
    assert_eq!(studio.rows(), ["Alpha", "Bravo · 1", "Bravo · 2", "Patch"]);
    studio.click("Patch");
    assert!((studio.lane().time_at(bar(12)) - true_time(2, 12)).0.abs() < 0.05);
}

#[test]
fn a_bad_file_is_named_silence_is_explained_and_the_rest_goes_on() {
    let mut studio = Studio::empty();
    let mut paths = day::write_files(&studio.path("day"));
    paths.splice(2.., [studio.path("broken.wav"), studio.path("Silence.wav")]);
    std::fs::write(&paths[2], "no sound").unwrap();
    day::write_sound(&paths[3], &vec![0.0; 5 * RATE as usize]);
    studio.drop_files(&paths);
    assert_eq!(studio.rows(), ["Alpha", "Silence"]);
    assert!(studio.shows("broken.wav") && studio.shows("None of the score was heard"));
    studio.click("Dismiss");
    assert!(!studio.shows("broken.wav"));
}

#[test]
fn cancelled_aligning_stays_cancelled_until_it_is_tried_again() {
    let mut studio = Studio::empty();
    let paths = day::write_files(&studio.path("day"));
    let editor = studio.editor_mut();
    editor.apply(FileCommand::Open(paths[..2].to_vec()));
    assert!(editor.step_any_job() && editor.is_aligning());
    editor.apply(Command::CancelAligning(None));
    studio.press(&[Key::R]);
    assert_eq!(studio.editor().state_of(studio.take()), TakeState::Cancelled);
    studio.click("Try again");
    assert!(studio.shows("Waveform of Alpha"));
}

#[test]
fn with_no_system_dialog_files_are_chosen_in_our_own() {
    let mut studio = Studio::empty();
    day::write_files(&studio.path("day"));
    studio.press_with(Modifiers::COMMAND, Key::O);
    assert!(studio.shows("install xdg-desktop-portal"));
    studio.answer_path("day");
    studio.click("Patch.wav");
    studio.click("Alpha.wav");
    studio.click("Choose");
    assert_eq!(studio.rows(), ["Alpha", "Patch"]);
    assert!(studio.shows("There is no score yet"));
}

#[test]
fn our_own_file_dialog_lists_a_folder_in_natural_order() {
    let mut studio = Studio::empty();
    std::fs::create_dir_all(studio.path("day/z")).unwrap();
    let names = ["z/", "take 2.wav", "Take 10.wav"];
    for name in &names[1..] {
        std::fs::write(studio.path("day").join(name), "").unwrap();
    }
    studio.press_with(Modifiers::COMMAND, Key::O);
    studio.answer_path("day");
    let tops = names.map(|name| studio.screen.get_by_label(name).rect().top());
    assert!(tops.is_sorted(), "{tops:?}");
}

#[test]
fn takes_are_joined_and_parted_again() {
    let mut studio = Studio::empty();
    studio.drop_files(&day::write_files(&studio.path("day"))[1..]);
    studio.command(Action::JoinAfter);
    assert_eq!(studio.rows(), ["Alpha", "Patch"]);
    let frames = TAKES[0].sound.len() + TAKES[1].sound.len();
    assert_eq!(studio.editor().peaks(studio.take()).unwrap().length().0, frames as u64);
    studio.command(Action::Ungroup);
    assert_eq!(studio.rows(), ["Alpha", "Bravo", "Patch"]);
    studio.command(Action::JoinBeside);
    assert_eq!(studio.take().source.segments.iter().map(Vec::len).collect::<Vec<_>>(), [2]);
}
