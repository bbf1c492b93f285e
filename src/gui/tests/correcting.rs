use eframe::egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use super::day::{RATE, TAKES, bar, true_time, write_sound};
use super::studio::Studio;
use crate::files::write_whole;
use crate::gui::commands::actions::Action;
use crate::synth::{TimedNote, render};
use crate::take::Place;
use crate::time::{Quarters, Seconds, TimeMap};

const ALPHA: &str = "Waveform of Alpha";

/// With Alpha's bars 5 to 8 aligned a beat too early in the take.
fn misaligned() -> Studio {
    Studio::aligned_but(|take, alignment| {
        let map = &mut alignment.passes[0].map;
        let wrong = |number| (map.time_at(bar(number) - Quarters(1.0)), bar(number));
        let right = |number| (map.time_at(bar(number)), bar(number));
        if take == 0 {
            *map = TimeMap::through([right(1), right(4), wrong(5), wrong(8), right(9), right(17)])
                .unwrap();
        }
    })
}

fn error_at(studio: &Studio, number: usize) -> f64 {
    (studio.lane().time_at(bar(number)) - true_time(0, number)).0.abs()
}

#[test]
fn a_dragged_bar_line_snaps_to_the_attack_mends_its_neighbours_and_is_undone_exactly() {
    let mut studio = misaligned();
    let before = studio.lane().pass().clone();
    let sounds_at = studio.point(ALPHA, studio.lane().position_at(true_time(0, 6)));
    studio.drag(studio.point(ALPHA, bar(6)), sounds_at + vec2(2.0, 0.0));
    assert!(error_at(&studio, 6) < 0.03 && error_at(&studio, 7) < 0.06);
    assert!(studio.shows("Anchor at 6.1"));
    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(studio.lane().pass(), &before);
}

#[test]
fn an_anchor_is_moved_and_deleted_and_a_contradictory_one_is_refused() {
    let mut studio = Studio::aligned();
    studio.answer("6");
    studio.press(&[Key::Period, Key::Period, Key::Period, Key::Comma]);
    assert!((studio.lane().time_at(bar(6)) - true_time(0, 6) - Seconds(0.02)).0.abs() < 1e-4);
    studio.drag(studio.point(ALPHA, bar(8)), studio.in_bar(ALPHA, 4));
    assert!(studio.shows("Bar 8.1 can't sound before the anchor at bar 6.1"));
    assert_eq!(studio.take().corrections.anchors.len(), 1);
    studio.press(&[Key::Delete]);
    assert_eq!(studio.take().corrections.anchors, []);
}

#[test]
fn tapped_beats_become_anchors_one_after_another() {
    let mut studio = Studio::aligned();
    studio.click_at(studio.in_bar(ALPHA, 3));
    let beat = (true_time(0, 4) - true_time(0, 3)).0 / 3.0;
    for _ in 0..3 {
        studio.listen(beat);
        studio.press(&[Key::T]);
    }
    let anchors = &studio.take().corrections.anchors;
    assert_eq!(anchors.iter().map(|anchor| anchor.position.0).collect::<Vec<_>>(), [7.0, 8.0, 9.0]);
    assert!(anchors[2].time.distance(true_time(0, 4)).0 < 0.03);
}

#[test]
fn the_matrix_is_cheap_along_the_path_plays_at_a_click_and_takes_a_dragged_anchor() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::A]);
    let costs = studio.editor().costs().unwrap();
    let (tile, mut on_path) = (&costs.tile, 0.0);
    for (index, column) in costs.cells.chunks(tile.position_cells).enumerate() {
        let time = tile.times.start
            + (tile.times.end - tile.times.start) * (index as f64 / tile.time_cells as f64);
        let share = (studio.lane().position_at(time) - tile.positions.start)
            / (tile.positions.end - tile.positions.start);
        on_path += column[((share * column.len() as f64) as usize).min(column.len() - 1)];
    }
    let mean = costs.cells.iter().sum::<f32>() / costs.cells.len() as f32;
    assert!(on_path / (tile.time_cells as f32) < 0.8 * mean);

    // The pass fills the view, so its path runs near the middle.
    let middle = studio.screen.get_by_label("Cost matrix of the take").rect().center();
    studio.drag(middle, middle + vec2(14.0, 0.0));
    let anchor = studio.take().corrections.anchors[0];
    assert!(anchor.position.distance(bar(9)).0 <= 1.0);
    assert_eq!(studio.lane().time_at(anchor.position), anchor.time);
    studio.click_at(middle + vec2(-200.0, -40.0));
    assert!((bar(4)..bar(6)).contains(&studio.editor().hearing().unwrap().position.unwrap()));
}

#[test]
fn a_pass_is_split_and_deleted_and_the_corrections_outlive_aligning_again() {
    let mut studio = Studio::aligned();
    studio.answer("9");
    studio.press_with(Modifiers::COMMAND, Key::K);
    assert_eq!(studio.rows()[..2], ["Alpha · 1", "Alpha · 2"]);
    studio.click("Alpha · 2");
    studio.press_with(Modifiers::COMMAND, Key::Delete);
    studio.command(Action::AlignAgain);
    assert_eq!(
        (studio.lane().name(), studio.lane().score.bars_label(studio.lane().positions())),
        ("Alpha".into(), "1–8".into())
    );
}

#[test]
fn an_ambiguous_pass_moves_to_its_other_place() {
    // The minuet's ninth to twelfth bars are its first four again.
    let mut studio = Studio::aligned_but(|take, alignment| {
        if take == 1 {
            alignment.passes[0].alternatives.push(Place { score: 0, position: bar(9) });
        }
    });
    studio.click("Bravo · 1");
    assert!(studio.shows("Move to bar 9"));
    studio.press(&[Key::O]);
    assert_eq!(studio.lane().positions().start, bar(9));
    studio.press_with(Modifiers::SHIFT, Key::O);
    studio.answer("1");
    assert_eq!(studio.lane().positions().start, bar(1));
}

#[test]
fn a_pass_that_was_moved_to_its_other_place_can_go_back() {
    let (mut studio, phrase) = (Studio::empty(), &TAKES[1].passes[0].notes);
    let later = Seconds(10.0);
    let again =
        phrase.iter().map(|it| TimedNote { start: it.start + later, end: it.end + later, ..*it });
    let twice: Vec<_> = phrase.iter().copied().chain(again).collect();
    let paths = ["twice.mid", "once.wav"].map(|name| studio.path(name));
    write_whole(&paths[0], |file| crate::formats::write_played(file, &twice)).unwrap();
    write_sound(&paths[1], &render(phrase, RATE));
    studio.drop_files(&paths);
    let first = studio.lane().positions().start;
    studio.press(&[Key::O]);
    assert!(studio.lane().positions().start != first && !studio.shows("ambiguous"));
    studio.press(&[Key::O]);
    assert_eq!(studio.lane().positions().start, first);
}

#[test]
fn a_pass_that_is_moved_stays_the_active_one() {
    let mut studio = Studio::aligned();
    studio.answer("9");
    studio.press_with(Modifiers::COMMAND, Key::K);
    studio.click("Alpha · 2");
    studio.press_with(Modifiers::SHIFT, Key::O);
    studio.answer("3");
    assert_eq!(
        (studio.lane().name(), studio.lane().positions().start),
        ("Alpha · 2".into(), bar(3))
    );
}

#[test]
fn the_path_dragged_upward_puts_a_later_note_at_the_same_time() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::A]);
    let middle = studio.screen.get_by_label("Cost matrix of the take").rect().center();
    studio.drag(middle, middle + vec2(1.0, -20.0));
    let anchor = studio.take().corrections.anchors[0];
    assert!(
        anchor.position > bar(10) && anchor.time.distance(true_time(0, 9)).0 < 0.7,
        "{anchor:?}"
    );
    let editor = studio.editor_mut();
    editor.apply(crate::editor::CorrectCommand::Mistaken { old: anchor.position, new: bar(10) });
    let [again] = studio.take().corrections.anchors[..] else { panic!("one anchor") };
    assert_eq!((again.time, again.position), (anchor.time, bar(10)));
}

#[test]
fn a_stretch_is_marked_as_not_music_and_then_made_a_pass() {
    let mut studio = Studio::aligned();
    studio.click("Bravo · 1");
    studio.press(&[Key::V]);
    studio.press_with(Modifiers::COMMAND, Key::A);
    studio.command(Action::NotMusic);
    assert_eq!(studio.editor().lanes_of_active_take().count(), 1);
    studio.command(Action::AddPass);
    studio.answer("1");
    assert_eq!(studio.editor().lanes_of_active_take().count(), 2);
    assert_eq!(studio.take().corrections.not_music, []);
}
