use eframe::egui::{Key, Modifiers};

use super::day::{self, TAKES, bar};
use super::studio::Studio;
use crate::gui::commands::actions::Action;

impl Studio {
    /// Another program records a take of the day, which then joins.
    fn arrive(&mut self, name: &str, take: usize) {
        day::write_sound(&self.path(&format!("day/{name}.wav")), &TAKES[take].sound);
        self.wait_until(|studio| studio.rows().iter().any(|row| row == name));
        self.settle();
    }
}

#[test]
fn new_files_join_and_align_and_a_removed_one_stays_away_even_after_a_restart() {
    let mut studio = Studio::aligned();
    studio.command(Action::Watch);
    studio.answer_path("day");
    studio.arrive("Take 4", 2);
    assert!(studio.shows("Watching “day”") && studio.shows("Take 4 has joined"));
    studio.click("Take 4");
    assert!(studio.lane().covers(&(bar(9)..bar(21))));
    studio.command(Action::RemoveTake);
    studio.press_with(Modifiers::COMMAND, Key::S);

    let mut studio = studio.restarted();
    studio.drop_files(&[studio.path("day/day.attacca")]);
    studio.arrive("Take 5", 0);
    assert_eq!(studio.rows(), ["Alpha", "Bravo · 1", "Bravo · 2", "Patch", "Take 5"]);

    studio.command(Action::StopWatching);
    let mut studio = studio.restarted();
    studio.press(&[Key::Escape]);
    studio.drop_files(&[studio.path("day/day.attacca")]);
    assert!(studio.editor().path().is_some() && studio.editor().watch().is_none());
}

#[test]
fn a_file_that_grows_on_after_joining_is_aligned_again_with_its_rating_kept() {
    let mut studio = Studio::empty();
    studio.drop_files(&day::write_files(&studio.path("scores"))[..1]);
    std::fs::create_dir(studio.path("day")).unwrap();
    let (path, sound) = (studio.path("day/slow.wav"), &TAKES[0].sound);
    day::write_sound(&path, &sound[..sound.len() / 2]);
    studio.command(Action::Watch);
    studio.answer_path("day");
    studio.wait_until(|studio| studio.editor().active_lane().is_some());
    assert!(!studio.lane().covers(&(bar(12)..bar(13))));
    studio.press(&[Key::R]);

    day::write_sound(&path, sound);
    studio.wait_until(|studio| studio.take().length.0 == sound.len() as u64);
    studio.settle();
    assert!(studio.lane().covers(&(bar(1)..bar(17))));
    assert_eq!((studio.rows().len(), studio.take().review.rating), (1, Some(4)));
}

#[test]
fn a_take_that_joins_is_no_step_of_undo_and_leaves_redo_alone() {
    let mut studio = Studio::aligned();
    studio.command(Action::Watch);
    studio.answer_path("day");
    studio.press(&[Key::R]);
    studio.press_with(Modifiers::COMMAND, Key::Z);
    studio.arrive("Take 4", 2);
    assert_eq!(
        (studio.editor().need_undo().ok(), studio.editor().need_redo().ok()),
        (None, Some("the rating"))
    );
    studio.command(Action::Redo);
    let takes = &studio.editor().decisions().takes;
    assert_eq!((takes[0].review.rating, takes.len()), (Some(4), 4));
    assert!(studio.editor().project().alignment(takes[3].id).is_some());
}

#[test]
fn takes_that_turn_out_to_be_one_keep_the_marks_of_both() {
    let mut studio = Studio::empty();
    studio.drop_files(&day::write_files(&studio.path("scores"))[..1]);
    std::fs::create_dir(studio.path("day")).unwrap();
    let (sound, paths) =
        (&TAKES[0].sound, [1, 2].map(|n| studio.path(&format!("day/T01_Tr{n}.wav"))));
    day::write_sound(&paths[0], &sound[..sound.len() / 2]);
    day::write_sound(&paths[1], &sound[..sound.len() / 3]);
    studio.command(Action::Watch);
    studio.answer_path("day");
    studio.wait_until(|studio| studio.rows().len() == 2);
    studio.settle();
    studio.select(2, 2);
    studio.press(&[Key::B, Key::ArrowDown]);
    studio.select(4, 4);
    studio.press(&[Key::G]);
    assert!(studio.editor().decisions().takes.iter().all(|take| take.review.marks.len() == 1));

    paths.iter().for_each(|path| day::write_sound(path, sound));
    studio.wait_until(|studio| studio.editor().decisions().takes.len() == 1);
    assert_eq!(studio.editor().decisions().takes[0].review.marks.len(), 2);
}
