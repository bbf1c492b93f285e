//! The comp's own time, and working with single notes.

use eframe::egui::{Event, Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::audition::found_in;
use super::day::bar;
use super::studio::Studio;
use crate::gui::Action;
use crate::time::{Quarters, Seconds};

#[test]
fn the_clock_shows_and_takes_the_time_of_the_rendered_file() {
    let mut studio = Studio::comped();
    studio.answer("0:20");
    assert!(studio.shows("0:20.000"));
    studio.press(&[Key::Space]);
    let (_, in_take) = studio.comp().clip_at(Seconds(20.0)).unwrap();
    assert!(found_in(2, &studio.listen(1.0)[0]).distance(in_take).0 < 0.03);
    assert!(
        studio.shows("0:20.9") && !studio.shows(&crate::text::clock(in_take + Seconds(0.98), 1))
    );
    studio.press(&[Key::Space]);

    studio.answer("13-16");
    assert_eq!(studio.editor().selection().span, Some(bar(13)..bar(17)));
    studio.answer("0:05-0:07");
    assert_eq!(studio.editor().comp_times(), Some(Seconds(5.0)..Seconds(7.0)));
    studio.answer("9:00");
    assert!(studio.shows("The comp ends at 0:3"));
}

#[test]
fn in_its_own_time_a_pause_has_its_true_width() {
    let mut studio = Studio::comped();
    studio.answer("5");
    studio.command(Action::ChangePause);
    studio.answer("6");
    studio.press(&[Key::V]);
    let x = |splice: usize| studio.screen.get_by_label(&format!("Splice {splice}")).rect().center();
    let (comp, [first, second, third]) = (studio.comp(), [1, 2, 3].map(x));
    let share = f64::from((second.x - first.x) / (third.x - second.x));
    assert!((share - 6.0 / comp.clips[2].duration().0).abs() < 0.01, "{share}");
    studio.click_at(first.lerp(second, 0.5));
    let heard = studio.editor().comp_playhead().unwrap();
    assert!(heard.distance(comp.start_of(1) + Seconds(3.0)).0 < 0.1, "{heard:?}");
}

#[test]
fn zoomed_in_a_swipe_and_a_mark_take_single_notes() {
    let mut studio = Studio::comped();
    studio.answer("3-4");
    studio.press(&[Key::Z, Key::Escape]);
    let score = studio.editor().score().unwrap().clone();
    let first = score.chord_span(bar(3) + Quarters(1.0));
    let notes = first.start..score.chord_span(first.end).end;
    assert!(notes.end <= bar(4));
    let [from, to] = [notes.start + Quarters(0.1), notes.end - Quarters(0.1)]
        .map(|at| studio.point("Waveform of Alpha", at));
    studio.screen.event(Event::ModifiersChanged(Modifiers::SHIFT));
    studio.drag(from, to);
    studio.screen.event(Event::ModifiersChanged(Modifiers::NONE));
    let patch = &studio.editor().comp().unwrap().pieces[1].positions;
    assert!(
        patch.start.distance(notes.start).0 < 0.15 && patch.end.distance(notes.end).0 < 0.15,
        "{patch:?}"
    );
    studio.press(&[Key::B]);
    let marked = studio.lane().marks().next().unwrap().1;
    assert!(marked.start.distance(notes.start).0 < 1e-3 && marked.end.distance(notes.end).0 < 1e-3);

    studio.answer("3");
    studio.press_with(Modifiers::COMMAND, Key::ArrowRight);
    (0..2).for_each(|_| studio.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::ArrowRight));
    let second = score.chord_span(score.chord_span(bar(3)).end);
    assert_eq!(
        studio.editor().selection().span,
        Some(second.start..score.chord_span(second.end).end)
    );
}

#[test]
fn a_source_alone_takes_the_place_of_the_same_music() {
    let mut studio = Studio::comped();
    studio.drag(studio.in_bar("Waveform of Alpha", 3), studio.in_bar("Waveform of Alpha", 4));
    studio.press(&[Key::OpenBracket, Key::CloseBracket, Key::Q]);
    assert_eq!(
        [2, 3, 4, 5].map(|at| studio.source_of(0, at)),
        ["Bravo", "Alpha", "Alpha", "Bravo"]
    );
    assert_eq!(studio.editor().comp().unwrap().faults.len(), 1, "no note is lost");
}

#[test]
fn the_comp_has_curves_of_its_own_and_a_figure_is_one_file() {
    let mut studio = Studio::comped();
    for key in [Modifiers::NONE, Modifiers::SHIFT] {
        studio.press_with(key, Key::E);
        studio.click("Bar");
        let curves = &studio.editor().compared().unwrap().chart.as_ref().unwrap().curves;
        let height = |name: &str, number| {
            let curve = curves.iter().find(|curve| curve.name == name).unwrap();
            curve.points.iter().find(|point| point.position == bar(number)).unwrap().y
        };
        for (take, number) in [("Bravo · 2", 4), ("Patch", 18)] {
            assert!((height("Comp 1", number) - height(take, number)).abs() < 0.3, "{take}");
        }
    }
    std::fs::create_dir(studio.path("figures")).unwrap();
    studio.click(Action::ExportFigure.name());
    studio.answer_path("figures/loudness");
    assert_eq!(std::fs::read_dir(studio.path("figures")).unwrap().count(), 1);
    assert!(
        std::fs::read_to_string(studio.path("figures/loudness.svg")).unwrap().contains("Comp 1")
    );
}

#[test]
fn a_right_click_offers_what_can_be_done_with_the_thing_under_it() {
    let mut studio = Studio::comped();
    studio.screen.get_by_label("Splice 1").click_secondary();
    studio.settle();
    assert!(studio.shows(Action::LongerFade.name()) && !studio.shows(Action::Recolour.name()));
    studio.press(&[Key::Escape]);
    studio.screen.get_by_label("Waveform of Alpha").click_secondary();
    studio.settle();
    assert!(studio.shows(Action::Mend.name()) && !studio.shows(Action::SplitPass.name()));
    assert!(!studio.shows(Action::CutIn.name()), "no point is set");
}
