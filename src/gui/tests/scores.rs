use eframe::egui::Key;

use super::day::{self, TAKES, bar, true_time};
use super::studio::Studio;
use crate::editor::{GoCommand, Reply, ScoreCommand};
use crate::gui::commands::actions::Action;
use crate::time::Quarters;

#[test]
fn bars_are_renumbered_and_a_pickup_is_set() {
    let mut studio = Studio::aligned();
    studio.answer("9");
    studio.command(Action::Renumber);
    studio.answer("101");
    assert_eq!(studio.editor().score().unwrap().bar_at(bar(10)).number, "102");
    studio.command(Action::SetPickup);
    studio.answer("1");
    assert_eq!(studio.editor().score().unwrap().bars[1].start, Quarters(1.0));
    assert_eq!(studio.editor().score().unwrap().bars[10].number, "102");
    assert_eq!(studio.rows().len(), 4);
}

#[test]
fn a_part_is_marked_absent_but_not_the_last_one() {
    let mut studio = Studio::aligned();
    let parts = studio.editor().score().unwrap().parts.clone();
    studio.click(&parts[1].name);
    studio.click(&parts[0].name);
    assert!(studio.shows("At least one part must play"));
    let absent = studio.editor().score().unwrap().parts.iter().map(|part| part.absent);
    assert_eq!(absent.collect::<Vec<_>>(), [false, true]);
}

#[test]
fn a_split_score_is_two_and_an_anchor_goes_with_its_music() {
    let mut studio = Studio::aligned();
    studio.click("Patch");
    studio.answer("19");
    studio.press(&[Key::Period]);
    studio.answer("17");
    studio.command(Action::SplitScore);
    studio.press(&[Key::PageDown]);
    assert_eq!(studio.editor().score().unwrap().bars.len(), 16);
    let anchor = studio.take().corrections.anchors[0];
    assert_eq!((anchor.score, anchor.position), (1, bar(3)));
    assert_eq!(studio.lane().time_at(bar(3)), anchor.time);
}

#[test]
fn a_comp_is_cut_where_a_new_movement_starts() {
    let mut studio = Studio::aligned();
    studio.press_with(eframe::egui::Modifiers::SHIFT, Key::W);
    let whole = studio.editor().decisions().comps[0].clone();
    studio.answer("13");
    let editor = studio.editor_mut();
    editor.apply(ScoreCommand::Split);
    editor.apply(GoCommand::Position(bar(5)));
    editor.apply(ScoreCommand::Split);
    assert!(matches!(editor.reply(), Some(Reply::Refused(why)) if why.contains("aligned")));
    studio.settle();
    let [first, second] = &studio.editor().decisions().comps[..] else { panic!("two comps") };
    assert_eq!((first.score, second.score), (0, 1));
    assert!((first.duration() + second.duration() - whole.duration()).0.abs() < 1e-6);
    let material = studio.editor().project().material();
    let bars = [first, second].map(|comp| crate::comp::bar_lines(comp, &material));
    assert_eq!((bars[0].len(), bars[1][0].bar), (12, 0));
    assert!(bars[1][0].time.0 < 0.1 && (first.duration() - bars[0][11].time).0 < 2.5);
}

#[test]
fn a_corrected_score_keeps_anchors_and_marks() {
    let mut studio = Studio::aligned();
    studio.answer("6");
    studio.press(&[Key::Period, Key::B]);
    let before = studio.take().clone();
    std::fs::copy(studio.path("day").join(day::SCORE), studio.path("Urtext.mid")).unwrap();
    studio.command(Action::ReplaceScore);
    studio.answer_path("Urtext.mid");
    assert_eq!(studio.editor().need_undo().ok(), Some("replacing the score"));
    assert_eq!(studio.take(), &before);
}

#[test]
fn a_recording_stands_in_for_the_score_and_its_bars_are_tapped() {
    let mut studio = Studio::empty();
    studio.drop_files(&day::write_files(&studio.path("day"))[1..3]);
    studio.click(Action::UseAsScore.name());
    assert!(studio.shows("Notes are not checked"));
    let reference = studio.editor().active_lane().unwrap().clone();
    studio.click("Bravo · 2");
    let position = reference.position_at(true_time(0, 11));
    assert!(studio.lane().time_at(position).distance(true_time(1, 11)).0 < 0.1);

    studio.click("Alpha");
    studio.press(&[Key::Space]);
    for number in 2..6 {
        let now = studio.editor().time_here();
        studio.listen((true_time(0, number) - now).0);
        studio.press(&[Key::T]);
    }
    studio.press(&[Key::Space]);
    let lane = studio.lane();
    let lines: Vec<_> = lane.score.bars.iter().map(|bar| lane.time_at(bar.start)).collect();
    for tapped in (2..6).map(|number| TAKES[0].passes[0].map.time_at(bar(number))) {
        assert!(lines.iter().any(|line| line.distance(tapped).0 < 0.06), "{tapped:?} in {lines:?}");
    }
}
