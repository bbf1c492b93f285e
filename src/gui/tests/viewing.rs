use eframe::egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::day::bar;
use super::studio::Studio;
use crate::gui::commands::actions::{Action, MENUS};

#[test]
fn zooming_keeps_the_bar_under_the_pointer_and_the_view_follows_the_playhead() {
    let mut studio = Studio::aligned();
    let at = studio.in_bar("Piano roll", 12);
    studio.screen.hover_at(at);
    studio.screen.event(Event::Zoom(8.0));
    studio.settle();
    assert!(studio.in_bar("Piano roll", 12).distance(at) < 0.1);
    assert!(!studio.window().tracks.visible_bars().contains(&bar(16)));

    studio.click_at(studio.in_bar("Waveform of Alpha", 13));
    (0..5).for_each(|_| drop(studio.listen(1.0)));
    assert!(studio.window().tracks.visible_bars().contains(&bar(16)));
}

#[test]
fn an_idle_window_asks_for_no_more_frames() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::A]);
    studio.settle();
    let output = studio.screen.output().viewport_output.values().next().unwrap();
    assert_eq!(output.repaint_delay, std::time::Duration::MAX);
}

#[test]
fn the_layout_is_remembered() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::A, Key::I]);
    studio.command(Action::LightTheme);
    let layout = studio.window().layout.clone();
    assert!(layout.light && layout.details && !layout.inspector);
    assert_eq!(studio.restarted().window().layout, layout);
}

/// The harness also fails on a control with no accessible name, and on a missing glyph.
#[test]
fn every_action_is_in_its_menu_and_every_dialog_opens_and_closes() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::I]);
    for menu in MENUS {
        studio.click(menu.name);
        for action in menu.actions() {
            assert!(studio.screen.query_all_by_label(action.name()).next().is_some(), "{action:?}");
        }
        studio.press(&[Key::Escape]);
    }
    for (modifiers, key, text) in [
        (Modifiers::NONE, Key::F1, "Next doubtful stretch"),
        (Modifiers::COMMAND, Key::Comma, "Pre-roll"),
        (Modifiers::COMMAND, Key::P, "New project"),
    ] {
        studio.press_with(modifiers, key);
        assert!(studio.shows(text), "{text}");
        studio.press(&[Key::Escape]);
        assert!(!studio.shows(text), "{text}");
    }
}
