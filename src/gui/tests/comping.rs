use eframe::egui::{Event, Key, Modifiers};

use super::audition::found_in;
use super::day::{self, RATE, bar, true_time};
use super::studio::Studio;
use crate::audio::{Reader, Source};
use crate::comp::Comp;
use crate::editor::Spot;
use crate::gui::commands::actions::Action;
use crate::score::{Jump, JumpKind};
use crate::time::{Quarters, Seconds};

impl Studio {
    /// Bravo's second pass and then the patch, with no take of bars 21–32.
    pub fn comped() -> Self {
        let mut studio = Self::aligned();
        studio.click("Suggest a comp");
        studio
    }

    pub fn comp(&self) -> Comp {
        Comp::clone(&self.editor().comp().unwrap().comp)
    }

    /// The take that the comp has in the middle of a bar.
    pub fn source_of(&self, time_through: usize, number: usize) -> String {
        let spot = Spot { time_through, position: bar(number) + Quarters(1.5) };
        let piece = self.editor().comp().unwrap().piece_from(spot).unwrap();
        self.editor().lane_of(piece.pass()).unwrap().take.name.clone()
    }

    fn swipe(&mut self, pass: &str, first: usize, last: usize) {
        let view = format!("Waveform of {pass}");
        self.screen.event(Event::ModifiersChanged(Modifiers::SHIFT));
        self.drag(self.in_bar(&view, first), self.in_bar(&view, last));
        self.screen.event(Event::ModifiersChanged(Modifiers::NONE));
    }
}

#[test]
fn a_suggested_comp_avoids_the_slip_lists_what_it_lacks_and_plays_from_a_click() {
    let mut studio = Studio::comped();
    assert_eq!([studio.source_of(0, 7), studio.source_of(0, 19)], ["Bravo", "Patch"]);
    studio.click_at(studio.in_bar("Comp lane", 7));
    let early = true_time(1, 7) - found_in(1, &studio.listen(0.5)[0]);
    assert!((0.0..0.05).contains(&early.0), "{early:?}");
    studio.answer("19");
    assert!((true_time(2, 19) - found_in(2, &studio.listen(0.5)[0])).0.abs() < 0.05);
    assert_eq!(studio.lane().name(), "Patch", "the pass that sounds is the active one");

    studio.press(&[Key::Space]);
    studio.click("bars 21–32: no take");
    assert_eq!(studio.editor().selection().span, Some(bar(21)..bar(33)));
    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert!(studio.editor().comp().is_none());
}

#[test]
fn swiped_bars_go_in_and_outlast_a_new_suggestion_until_released() {
    let mut studio = Studio::comped();
    studio.swipe("Alpha", 6, 8);
    assert_eq!([2, 6, 8].map(|bar| studio.source_of(0, bar)), ["Bravo", "Alpha", "Alpha"]);
    assert!(studio.shows("bar 7: a slip"));
    let swiped = studio.comp().clips.clone();
    studio.press_with(Modifiers::SHIFT, Key::W);
    assert_eq!(studio.comp().clips, swiped);
    studio.command(Action::ReleaseClip);
    studio.press_with(Modifiers::SHIFT, Key::W);
    assert_eq!(studio.source_of(0, 7), "Bravo");

    studio.press_with(Modifiers::COMMAND, Key::Z);
    studio.press_with(Modifiers::SHIFT, Key::L);
    let locked = studio.comp().clips[1].clone();
    studio.press_with(Modifiers::SHIFT, Key::W);
    assert!(locked.locked && studio.comp().clips.contains(&locked));
}

#[test]
fn comps_are_copied_named_chosen_and_deleted() {
    let mut studio = Studio::comped();
    let first = studio.comp();
    studio.command(Action::CopyComp);
    studio.command(Action::RenameComp);
    studio.answer(&first.name);
    assert!(studio.shows("already"));
    studio.command(Action::RenameComp);
    studio.answer("Смелый");
    studio.swipe("Alpha", 2, 3);
    studio.press_with(Modifiers::SHIFT, Key::P);
    assert_eq!(studio.comp(), first);
    studio.command(Action::DeleteComp);
    assert_eq!((&*studio.comp().name, &*studio.source_of(0, 2)), ("Смелый", "Alpha"));
}

#[test]
fn a_repeat_is_added_and_each_time_through_takes_its_own_swipe() {
    let repeat = Jump { from: bar(9), to: bar(1), kind: JumpKind::Repeat };
    let mut studio = Studio::comped_with(|score| score.jumps.push(repeat));
    let once = studio.comp().duration();

    studio.click("A, bars 1–8, first time");
    studio.click("Repeat the section");
    let longer = studio.comp().duration() - once;
    assert!((longer - (true_time(1, 9) - true_time(1, 1))).0.abs() < 2.0, "{longer:?}");
    studio.click_at(studio.in_bar("Comp lane, second time", 3));
    studio.press(&[Key::Space]);
    studio.swipe("Alpha", 3, 4);
    assert_eq!([0, 1].map(|time| studio.source_of(time, 3)), ["Bravo", "Alpha"]);
    studio.command(Action::RepeatsNone);
    assert_eq!(studio.editor().comp().unwrap().times_through, 1);
}

#[test]
fn sound_that_is_not_in_the_score_is_cut_in_by_points() {
    let mut studio = Studio::comped();
    let before = studio.comp();
    studio.click_at(studio.in_bar("Comp lane", 5));
    studio.press(&[Key::Space, Key::OpenBracket, Key::V]);
    let at = studio.editor().points().destination.start.unwrap();
    studio.click("Alpha");
    studio.press(&[Key::OpenBracket, Key::ArrowRight, Key::CloseBracket, Key::V]);
    let source = studio.editor().points().source.range().unwrap();
    assert!(source.end <= true_time(0, 1) + Seconds(0.1), "{source:?}");

    studio.click(Action::CutIn.name());
    let after = studio.comp();
    let longer = after.duration() - before.duration();
    assert!(longer.distance(source.end - source.start).0 < 1e-3);
    assert!(after.start_of(1).distance(at).0 < 1e-3 && after.clips[1].locked);
    assert_eq!(after.clips[1].take, Some(studio.editor().decisions().takes[0].id));
}

#[test]
fn bars_are_replaced_and_deleted_by_four_points() {
    let mut studio = Studio::comped();
    for view in ["Waveform of Alpha", "Comp lane"] {
        studio.drag(studio.in_bar(view, 3), studio.in_bar(view, 4));
        studio.press(&[Key::OpenBracket, Key::CloseBracket]);
    }
    studio.press(&[Key::Q]);
    assert_eq!(
        [2, 3, 4, 5].map(|at| studio.source_of(0, at)),
        ["Bravo", "Alpha", "Alpha", "Bravo"]
    );
    assert_eq!(studio.editor().comp().unwrap().faults.len(), 1, "no note is lost");

    studio.drag(studio.in_bar("Comp lane", 6), studio.in_bar("Comp lane", 7));
    studio.press(&[Key::OpenBracket, Key::CloseBracket]);
    studio.press_with(Modifiers::SHIFT, Key::Q);
    assert!(studio.shows("bars 6–7: no take"));
}

#[test]
fn a_pause_is_put_in_made_longer_and_taken_out() {
    let mut studio = Studio::comped();
    let before = studio.comp();
    studio.answer("5");
    for (typed, total) in [("1,5", 1.5), ("0.25", 1.75), ("-3", 0.0)] {
        studio.command(Action::ChangePause);
        studio.answer(typed);
        assert!(((studio.comp().duration() - before.duration()).0 - total).abs() < 1e-3, "{typed}");
        assert_eq!(studio.shows("Pause 1."), total > 0.0);
    }
    studio.command(Action::HealClips);
    assert_eq!(studio.comp(), before);

    for bar in ["2", "3", "4", "6"] {
        studio.answer(bar);
        studio.command(Action::ChangePause);
        studio.press(&[Key::Enter]);
    }
    assert_eq!(studio.comp().clips.len(), before.clips.len() + 8, "no sliver is left");
}

#[test]
fn the_comp_is_rendered_and_exported_but_never_over_a_take() {
    let mut studio = Studio::comped();
    let deliver = |studio: &mut Studio, action, name| {
        studio.command(action);
        studio.click("Choose a file…");
        studio.answer_path(name);
    };
    deliver(&mut studio, Action::Render, "edit");
    let mut reader = Reader::open(&Source::file(studio.path("edit.wav"))).unwrap();
    let mut sound = vec![0.0; 100 * RATE as usize];
    let length = reader.read(&mut sound).unwrap() as f64 / f64::from(RATE);
    assert!((length - studio.comp().duration().0).abs() < 1e-3);
    assert_eq!(
        found_in(1, &sound[..2 * RATE as usize]).0 as f32,
        studio.comp().clips[0].times().start.0 as f32
    );
    assert!(studio.path("edit.edits.csv").is_file() && studio.shows("Wrote"));

    deliver(&mut studio, Action::ExportComp, "edit");
    assert!(std::fs::read_to_string(studio.path("edit.rpp")).unwrap().contains("Patch.wav"));

    let take = std::fs::read(studio.path("day/Alpha.wav")).unwrap();
    deliver(&mut studio, Action::Render, "day/Alpha.wav");
    studio.press(&[Key::Enter]);
    assert!(studio.editor().problems()[0].contains("Alpha.wav"));
    assert!(std::fs::read(studio.path("day/Alpha.wav")).unwrap() == take);
}

#[test]
fn a_recording_stands_in_for_the_score_of_a_comp() {
    let mut studio = Studio::empty();
    let files = day::write_files(&studio.path("day"));
    studio.drop_files(&files[1..3]);
    studio.command(Action::UseAsScore);
    studio.command(Action::ZoomToAll);
    studio.press_with(Modifiers::SHIFT, Key::W);
    let own = studio.comp().clips[0].take;
    let mut others = studio.editor().rows().iter().zip(studio.rows());
    let (_, other) = others.rfind(|(row, _)| Some(row.take().id) != own).unwrap();
    let end = studio.editor().score().unwrap().end();
    let view = format!("Waveform of {other}");
    studio.drag(studio.point(&view, end * 0.4), studio.point(&view, end * 0.6));
    studio.press(&[Key::W]);
    let takes: Vec<_> = studio.comp().clips.iter().map(|clip| clip.take == own).collect();
    assert_eq!(takes, [true, false, true]);
}
