use eframe::egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::day::bar;
use super::studio::Studio;
use crate::editor::{Reply, Tab, Workspace};
use crate::gui::commands::actions::{Action, Menu};

#[test]
fn zooming_keeps_the_bar_under_the_pointer_and_the_view_follows_the_playhead() {
    let mut studio = Studio::aligned();
    let at = studio.in_bar("Piano roll", 12);
    studio.screen.hover_at(at);
    studio.screen.event(Event::Zoom(8.0));
    studio.settle();
    assert!((studio.in_bar("Piano roll", 12).x - at.x).abs() < 0.1);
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
    let has_all = |studio: &Studio, menu: &Menu| {
        for action in menu.actions() {
            assert!(studio.screen.query_all_by_label(action.name()).next().is_some(), "{action:?}");
        }
    };
    for workspace in Workspace::ALL {
        studio.editor_mut().apply(workspace);
        studio.settle();
        for menu in Menu::bar(workspace) {
            studio.click(menu.name);
            has_all(&studio, menu);
            for submenu in menu.submenus() {
                studio.click(&format!("{} submenu", submenu.name));
                has_all(&studio, submenu);
            }
            studio.press(&[Key::Escape]);
        }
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

#[test]
fn each_workspace_shows_its_own_tools_and_a_key_leads_to_the_one_that_it_needs() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::A]);
    assert!(studio.shows("Suggest a comp") && !studio.shows("Trace tab"));
    studio.press_with(Modifiers::COMMAND, Key::Num3);
    assert!(!studio.shows("Suggest a comp") && studio.shows("Trace tab"));
    assert_eq!(studio.editor().tab(), Some(Tab::Alignment));
    studio.press_with(Modifiers::SHIFT, Key::W);
    assert!(studio.shows("Comp lane") && studio.editor().tab().is_none());
    studio.click("Recording workspace");
    assert!(studio.shows("Record a take") && !studio.shows("Comp lane"));
    assert_eq!(studio.restarted().editor().workspace(), Workspace::Recording);
}

#[test]
fn the_splice_editor_covers_the_open_tab_and_is_not_remembered() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::E]);
    let tempo = studio.editor().tab();
    studio.press_with(Modifiers::COMMAND, Key::J);
    assert!(studio.shows("There is no splice to edit yet") && studio.editor().compared().is_none());
    studio.press_with(Modifiers::COMMAND, Key::J);
    assert!(tempo.is_some() && studio.editor().tab() == tempo);
    studio.click("Splice tab");
    let mut studio = studio.restarted();
    studio.click("day.attacca");
    assert_eq!(studio.editor().tab(), tempo);
}

#[test]
fn the_key_of_an_action_that_is_not_on_offer_says_why() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::PageDown]);
    assert!(matches!(studio.editor().reply(), Some(Reply::Refused(why)) if studio.shows(why)));
    studio.press(&[Key::J]);
    assert!(studio.shows("There is no comp yet"));
}

#[test]
fn help_shows_and_copies_the_path_of_the_log() {
    let mut studio = Studio::empty();
    let path = crate::logging::log_file().display().to_string();
    studio.command(Action::ShowLog);
    assert!(studio.shows(&path));
    studio.screen.get_by_label("Copy the path").click();
    studio.screen.step();
    let copy = eframe::egui::OutputCommand::CopyText(path);
    assert!(studio.screen.output().platform_output.commands.contains(&copy));
}

#[test]
fn the_pre_roll_is_stored_once_when_its_drag_ends() {
    let mut studio = Studio::empty();
    studio.press_with(Modifiers::COMMAND, Key::Comma);
    let slider = studio.screen.get_by_role(eframe::egui::Role::Slider).rect();
    let (before, end) = (studio.editor().settings().pre_roll, slider.center());
    studio.screen.hover_at(slider.left_center() + eframe::egui::vec2(30.0, 0.0));
    studio.screen.drag_at(slider.left_center() + eframe::egui::vec2(30.0, 0.0));
    studio.screen.hover_at(end);
    studio.settle();
    assert!(
        studio.editor().settings().pre_roll == before
            && !studio.path("home/settings.json").exists()
    );
    studio.screen.drop_at(end);
    studio.settle();
    assert!(
        studio.editor().settings().pre_roll > before && studio.path("home/settings.json").exists()
    );
}
