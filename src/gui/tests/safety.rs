//! Notes stay where they were begun, dialogs keep their choices, and questions are answered once.

use eframe::egui::{Key, Modifiers};

use super::studio::Studio;
use crate::editor::GoCommand;
use crate::take::{Status, Verdict};

#[test]
fn a_note_belongs_to_the_pass_where_it_was_begun() {
    let mut studio = Studio::aligned();
    studio.select(5, 6);
    studio.press_with(Modifiers::SHIFT, Key::Space);
    let (take, name) = (studio.take().id, studio.take().name.clone());
    studio.press(&[Key::G, Key::N]);
    assert!(studio.shows(&format!("Note on bars 5–6 of {name}")));
    let other = studio.editor().ranked(&(super::day::bar(5)..super::day::bar(7)));
    let other = GoCommand::to(other.iter().find(|lane| lane.take.id != take).unwrap());
    studio.editor_mut().apply(other);
    studio.answer("lovely");
    let marks = &studio.editor().decisions().take(take).unwrap().review.marks;
    assert_eq!((marks.len(), marks[0].verdict, &*marks[0].note), (1, Verdict::Good, "lovely"));
    assert_eq!(studio.take().review.marks, []);
}

#[test]
fn a_note_at_an_unmarked_bar_leaves_older_notes_alone() {
    let mut studio = Studio::aligned();
    studio.select(2, 2);
    studio.press(&[Key::G, Key::N]);
    studio.answer("the best opening");
    studio.select(9, 9);
    studio.press(&[Key::N]);
    assert!(studio.shows("Note on bar 9 of "));
    studio.answer("a chair");
    let notes = Vec::from_iter(studio.take().review.marks.iter().map(|it| (it.verdict, &*it.note)));
    assert_eq!(notes, [(Verdict::Good, "the best opening"), (Verdict::Bad, "a chair")]);
}

#[test]
fn a_dialogs_lists_open_in_front_of_it_every_time_and_keep_their_choices() {
    use egui_kittest::kittest::Queryable;
    let render = (Modifiers::COMMAND, "Depth", ["16 bits", "24 bits", "32-bit float"]);
    let names = crate::formats::daw::DawFormat::ALL.map(|format| format.1);
    let export = (Modifiers::COMMAND | Modifiers::SHIFT, "Format", [names[1], names[2], names[3]]);
    let mut studio = Studio::comped();
    for (modifiers, list, choices) in [render, export] {
        for choice in choices {
            studio.press_with(modifiers, Key::B);
            studio.click(list);
            // By the pointer, which reaches only what is in front.
            studio.click_at(studio.screen.get_by_label(choice).rect().center());
            studio.press(&[Key::Escape]);
            studio.press_with(modifiers, Key::B);
            assert!(studio.screen.query_by_value(choice).is_some(), "{choice}");
            studio.press(&[Key::Escape]);
        }
    }
    let choices = studio.restarted().window().layout.choices.clone();
    assert_eq!(choices["Render the comp: Depth"], "32-bit float");
}

/// A day on which every pass has the same wrong note in bar 4.
pub fn misprinted() -> Studio {
    let note =
        crate::synth::demo::score().notes.partition_point(|it| it.start < super::day::bar(4));
    Studio::aligned_but(|take, alignment| {
        for placed in alignment.passes.iter_mut().flat_map(|pass| &mut pass.notes) {
            // The day's players are steadier than real ones, and would pass for copies.
            placed.onset.0 += 0.02 * ((placed.note * (take + 2)) % 5) as f64;
            if placed.note == note {
                (placed.status, placed.slip_chance) = (Status::Wrong, 1.0);
            }
        }
    })
}

#[test]
fn what_every_pass_does_against_the_score_is_asked_once() {
    for (answer, needs_take, clean) in
        [("Mistake at 4.1", true, false), ("Misprint at 4.1", false, true)]
    {
        let mut studio = misprinted();
        assert!(
            studio.shows("Misprint or mistake?")
                && studio.editor().coverage().bars[3].needs_hearing()
        );
        studio.click(answer);
        let bar = studio.editor().coverage().bars[3];
        assert_eq!((bar.needs_take(), bar.clean > 0), (needs_take, clean));
        assert!(!studio.shows("Misprint or mistake?"));
        studio.press_with(Modifiers::COMMAND, Key::Z);
        assert!(studio.shows("Misprint or mistake?"));
    }
}
