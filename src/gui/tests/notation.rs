use eframe::egui::{
    Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, Rect, TouchPhase, vec2,
};
use egui_kittest::kittest::Queryable;

use super::day::{self, bar};
use super::studio::Studio;
use crate::gui::Action;
use crate::time::Quarters;

/// A window on a score of so many flutes, of which the last rests until bar 30.
pub fn flutes(count: usize) -> Studio {
    let note = |pitch: &str| format!("<note>{pitch}<duration>1</duration></note>").repeat(4);
    let (mut list, mut parts) = (String::new(), String::new());
    for part in 1..=count {
        list +=
            &format!(r#"<score-part id="{part}"><part-name>Flute {part}</part-name></score-part>"#);
        let measure = |number| {
            let rests = part == count && number < 30;
            let notes = note(if rests {
                "<rest/>"
            } else {
                "<pitch><step>C</step><octave>5</octave></pitch>"
            });
            format!(r#"<measure number="{number}">{notes}</measure>"#)
        };
        parts +=
            &format!(r#"<part id="{part}">{}</part>"#, String::from_iter((1..=40).map(measure)));
    }
    let mut studio = Studio::empty();
    let path = studio.path("flutes.musicxml");
    std::fs::write(
        &path,
        format!("<score-partwise><part-list>{list}</part-list>{parts}</score-partwise>"),
    )
    .unwrap();
    studio.let_go_of(&[path]);
    studio.settle();
    studio
}

fn rect(studio: &Studio, label: &str) -> Option<Rect> {
    studio.screen.query_by_label(label).map(|node| node.rect())
}

fn strips(studio: &Studio) -> [bool; 2] {
    ["Notation", "Piano roll"].map(|label| rect(studio, label).is_some())
}

/// The head of the wrong note in bar 7.
fn wrong_note(studio: &Studio) -> Pos2 {
    studio.screen.get_by_label_contains("D4 wrong at 7.1 in the notation").rect().center()
}

#[test]
fn a_score_opens_readable_and_leaves_the_roll_alone_when_zoomed_out() {
    let mut studio = Studio::as_it_opens();
    let opening = studio.window().tracks.visible_bars();
    assert!(strips(&studio) == [true; 2] && (bar(6)..bar(16)).contains(&opening.end));
    studio.press_with(Modifiers::SHIFT, Key::Z);
    assert_eq!(strips(&studio), [false, true]);
    studio.click(Action::ZoomToRead.name());
    assert_eq!(strips(&studio), [true; 2]);
    studio.command(Action::PianoRoll);
    assert_eq!(strips(&studio), [true, false]);
    studio.command(Action::PianoRoll);
    studio.press_with(Modifiers::SHIFT, Key::V);
    assert!(strips(&studio) == [false, true] && studio.editor().notation().is_none());
}

#[test]
fn the_lanes_keep_their_room_and_the_roll_gives_way_first() {
    let mut studio = Studio::as_it_opens();
    for (size, expected) in [
        ([1280.0, 720.0], [true; 2]),
        ([1024.0, 640.0], [true; 2]),
        ([1024.0, 440.0], [true, false]),
    ] {
        studio.screen.set_size(size.into());
        studio.settle();
        let lanes = size[1] - rect(&studio, "Waveform of Alpha").unwrap().top();
        assert!(
            strips(&studio) == expected && lanes >= if size[1] > 600.0 { 180.0 } else { 120.0 },
            "{size:?}"
        );
    }
}

#[test]
fn the_edge_is_dragged_and_its_height_is_remembered() {
    let mut studio = Studio::as_it_opens();
    let before = rect(&studio, "Notation").unwrap();
    studio.drag(before.center_bottom(), before.center_bottom() + vec2(0.0, 60.0));
    assert_eq!(rect(&studio, "Notation").unwrap().height(), before.height() + 60.0);
    assert_eq!(studio.restarted().window().layout.notation_height, Some(before.height() + 60.0));
}

#[test]
fn a_slip_is_on_its_head_a_click_plays_from_a_note_and_a_drag_selects() {
    let mut studio = Studio::as_it_opens();
    let head = wrong_note(&studio);
    assert_eq!(studio.lane().check.slips[0].heard, Some(63));
    assert!((0.0..16.0).contains(&(head.x - studio.point("Notation", bar(7)).x)));
    // The left hand's D comes again on the first beat of bar 8, and on its second an octave lower.
    let bar_width = studio.point("Notation", bar(8)).x - studio.point("Notation", bar(7)).x;
    let space = bar_width / 3.0 / studio.editor().notation().unwrap().1.density as f32;
    studio.click_at(head + vec2(bar_width * 4.0 / 3.0, 4.0 * space));
    assert!(studio.editor().is_playing());
    assert_eq!(studio.editor().selection().cursor, bar(8) + Quarters(1.0));
    assert!(studio.editor().hearing().unwrap().time < day::true_time(0, 9));

    studio.press(&[Key::Space]);
    studio.drag(head - vec2(bar_width * 4.0, 0.0), head - vec2(bar_width * 2.0, 0.0));
    assert_eq!(studio.editor().selection().span, Some(bar(3)..bar(6)));
}

#[test]
fn parts_are_soloed_and_chosen_and_empty_staves_hide() {
    let mut studio = flutes(4);
    let shown =
        |studio: &Studio| [1, 2, 3, 4].map(|it| studio.shows(&format!("Staff of Flute {it}")));
    assert_eq!(shown(&studio), [true; 4]);
    studio.command(Action::HideEmptyStaves);
    assert_eq!(shown(&studio), [true, true, true, false]);
    studio.answer("33");
    assert_eq!(shown(&studio), [true; 4]);
    studio.click("Staff of Flute 2");
    assert_eq!(shown(&studio), [false, true, false, false]);
    studio.click("1 of 4 parts");
    studio.click("Show Flute 3");
    assert_eq!(shown(&studio), [false, true, true, false]);
    studio.click(Action::AllParts.name());
    assert_eq!(shown(&studio), [true; 4]);
}

#[test]
fn the_wheel_scrolls_through_an_orchestra() {
    let mut studio = flutes(20);
    let bars = studio.window().tracks.visible_bars();
    assert!(studio.shows("Staff of Flute 2") && !studio.shows("Staff of Flute 19"));
    studio.screen.hover_at(studio.point("Notation", Quarters(2.0)));
    let (unit, phase) = (MouseWheelUnit::Point, TouchPhase::Move);
    let (modifiers, source) = (Modifiers::NONE, MouseWheelSource::Wheel);
    studio.screen.event(Event::MouseWheel {
        source,
        unit,
        delta: vec2(0.0, -2000.0),
        phase,
        modifiers,
    });
    studio.screen.run_steps(20);
    assert!(studio.shows("Staff of Flute 19") && studio.window().tracks.visible_bars() == bars);
}
