use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::day::{bar, true_time};
use super::studio::Studio;
use crate::align::Method;
use crate::align::methods::Presets;
use crate::editor::FileCommand;

#[test]
fn a_preset_realigns_one_take_shows_its_own_matrix_and_is_undone_and_saved() {
    let mut studio = Studio::aligned();
    let method = Method::named("chroma").unwrap().with(["frame=0.05"]).unwrap();
    Presets::within(&studio.path("home")).save("fine".as_ref(), &method).unwrap();
    studio.press_with(Modifiers::COMMAND, Key::Num3);
    studio.press(&[Key::A]);
    let (before, costs) = (studio.lane().pass().clone(), studio.editor().costs().unwrap().clone());

    studio.screen.get_by_label("Method of the take").scroll_to_me();
    studio.screen.run_steps(10);
    studio.screen.get_by_label("Method of the take").hover();
    studio.settle();
    studio.screen.get_by_label("Method of the take").click();
    studio.settle();
    studio.click("fine");
    studio.wait_until(|studio| studio.editor().costs().is_some());
    assert_ne!(studio.editor().costs().unwrap().cells, costs.cells);
    assert!(studio.shows("distance_ratio"));
    assert!((studio.lane().time_at(bar(6)) - true_time(0, 6)).0.abs() < 0.08);
    assert!(studio.editor().decisions().takes[1..].iter().all(|take| take.method.is_default()));

    let path = studio.path("chosen.attacca");
    studio.editor_mut().apply(FileCommand::Save(path.clone()));
    studio.settle();
    let saved = crate::ops::open(&path).unwrap().project;
    let take = &saved.decisions.takes[0];
    assert!(take.method == method && !saved.needs_aligning(take));
    assert_eq!(
        saved.alignment(take.id).unwrap().passes[0].match_scores,
        studio.lane().pass().match_scores
    );

    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert!(studio.take().method.is_default());
    assert_eq!(studio.lane().pass(), &before);
}
