use eframe::egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;

use super::audition::found_in;
use super::day::bar;
use super::studio::Studio;
use crate::comp::{Comp, FadeShape};
use crate::gui::commands::actions::Action;
use crate::time::Seconds;

/// Where the first splice leaves one take and enters the other, in milliseconds.
fn cuts(comp: &Comp) -> [f64; 2] {
    [comp.clips[0].times().end.0 * 1e3, comp.clips[1].times().start.0 * 1e3]
}

#[test]
fn one_key_plays_across_the_splice() {
    let mut studio = Studio::comped();
    let [leave, enter] = cuts(&studio.comp()).map(|ms| Seconds(ms / 1e3));
    studio.press(&[Key::J]);
    let before = leave - found_in(1, &studio.listen(1.0)[0]);
    assert!((2.0..2.1).contains(&before.0), "{before:?}");
    studio.listen(1.5);
    let after = found_in(2, &studio.listen(0.5)[0]) - enter;
    assert!((after.0 - (2.5 - before.0)).abs() < 1e-3);
}

#[test]
fn suggested_places_are_marked_explained_heard_and_used() {
    let mut studio = Studio::comped();
    studio.drag(studio.in_bar("Waveform of Alpha", 3), studio.in_bar("Waveform of Alpha", 5));
    studio.press(&[Key::Y]);
    let found = studio.editor().suggestions().unwrap();
    assert_eq!([found.from.name(), found.to.name()], ["Bravo · 2", "Alpha"]);
    assert!(found.splices.iter().all(|splice| (bar(3)..bar(6)).contains(&splice.position)));
    let second = found.splices[1].clone();

    studio.click("Suggestion 2");
    assert!(studio.shows("Mark of suggestion 2") && studio.shows(&second.merits[0]));
    assert!((second.leave.1 - found_in(1, &studio.listen(1.0)[0]) - Seconds(2.0)).0.abs() < 1e-3);
    studio.press_with(Modifiers::SHIFT, Key::Y);
    let [leave, enter] = cuts(&studio.comp());
    assert!(
        (leave - second.leave.1.0 * 1e3).abs() < 0.1
            && (enter - second.enter.1.0 * 1e3).abs() < 0.1
    );
    assert_eq!(studio.editor().comp().unwrap().faults.len(), 1, "no note is lost");
}

#[test]
fn the_splice_editor_moves_the_cut_shifts_a_side_and_stretches_the_fade() {
    let mut studio = Studio::comped();
    let before = studio.comp();
    studio.click("Splice 1");
    let rect = studio.screen.get_by_label("Both sides of the splice").rect();
    // The view opens on 800 ms.
    let ms = |ms: f32| vec2(ms * rect.width() / 800.0, 0.0);
    let lower = rect.center() + vec2(0.0, rect.height() / 4.0);
    let moved = |studio: &Studio| {
        [0, 1].map(|side| (cuts(&studio.comp())[side] - cuts(&before)[side]).round())
    };
    studio.drag(lower, lower - ms(50.0));
    assert_eq!(moved(&studio), [-50.0, -50.0]);
    studio.drag(lower + ms(200.0), lower + ms(230.0));
    assert_eq!(moved(&studio), [-50.0, -80.0]);
    studio.drag(lower + ms(17.5), lower + ms(50.0));
    assert_eq!((studio.comp().clips[1].fade.length.0 * 1e3).round(), 100.0);
    studio.press_with(Modifiers::ALT, Key::ArrowRight);
    studio.command(Action::LeaveLater);
    assert_eq!(moved(&studio), [-30.0, -70.0]);

    studio.command(Action::FadeShape);
    studio.screen.get_by_label("Incoming gain").click();
    studio.settle();
    studio.answer("6.5");
    let clip = &studio.comp().clips[1];
    assert_eq!((clip.fade.shape, clip.gain_db), (FadeShape::EqualPower, 6.5));
    (0..7).for_each(|_| studio.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!(studio.comp(), before);
}
