use eframe::egui::{Key, Modifiers};

use super::day::{bar, true_time};
use super::studio::Studio;
use crate::gui::commands::actions::Action;
use crate::take::{BarCoverage, Standing, Verdict};

#[test]
fn a_bar_is_marked_while_listening_and_no_longer_counts_as_clean() {
    let mut studio = Studio::aligned();
    studio.click_at(studio.in_bar("Waveform of Alpha", 4));
    studio.listen((true_time(0, 5) - true_time(0, 4)).0 + 0.3);
    studio.press(&[Key::B]);
    studio.listen(2.0);
    studio.press(&[Key::N]);
    studio.answer("viola B♭ flat");

    let [mark] = &studio.take().review.marks[..] else { panic!("one mark") };
    assert_eq!((mark.verdict, &*mark.note), (Verdict::Bad, "viola B♭ flat"));
    assert!(mark.times.start.distance(true_time(0, 5)).0 < 1e-3);
    assert!(studio.editor().is_playing() && studio.shows("viola B♭ flat"));
    let clean: Vec<_> = studio.editor().coverage().bars[3..8].iter().map(|bar| bar.clean).collect();
    assert_eq!(clean, [3, 1, 2, 1, 2], "bar 5 has the mark, and bar 7 a slip");
}

#[test]
fn a_key_finds_the_bars_that_no_clean_pass_covers() {
    let mut studio = Studio::aligned();
    studio.drag(studio.in_bar("Waveform of Patch", 18), studio.in_bar("Waveform of Patch", 19));
    studio.press(&[Key::B, Key::Home, Key::U]);
    assert_eq!(
        studio.editor().coverage().bars[17],
        BarCoverage { passes: 1, clean: 0, best: Some(Standing::MarkedBad), is_rest: false }
    );
    assert_eq!(studio.editor().selection().span, Some(bar(18)..bar(20)));
    studio.press(&[Key::X, Key::U]);
    assert_eq!(studio.editor().selection().span, Some(bar(21)..bar(33)));
}

#[test]
fn only_the_covering_passes_show_best_first() {
    let mut studio = Studio::aligned();
    studio.select(6, 8);
    studio.press(&[Key::F]);
    assert_eq!(studio.rows(), ["Bravo · 2", "Alpha"]);
    assert!(studio.shows("Alpha: 1 slip"));
    studio.press(&[Key::G]);
    assert_eq!(studio.rows(), ["Alpha", "Bravo · 2"]);
}

#[test]
fn takes_are_named_coloured_rated_moved_and_hidden_and_all_is_undone_and_redone() {
    let mut studio = Studio::aligned();
    let before = studio.editor().decisions().clone();
    studio.press(&[Key::F2]);
    studio.answer("Пятый F♯");
    studio.click("Green");
    studio.click("4 stars");
    studio.press(&[Key::R]);
    assert_eq!((studio.take().colour, studio.take().review.rating), (2, Some(5)));
    studio.press_with(Modifiers::ALT, Key::ArrowDown);
    studio.click("Patch");
    studio.press_with(Modifiers::SHIFT, Key::H);
    assert_eq!(studio.rows(), ["Bravo · 1", "Bravo · 2", "Пятый F♯"]);

    let after = studio.editor().decisions().clone();
    (0..6).for_each(|_| studio.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!(studio.editor().decisions(), &before);
    assert!(!studio.editor().has_unsaved_work());
    (0..6).for_each(|_| studio.press_with(Modifiers::COMMAND, Key::Y));
    assert_eq!(studio.editor().decisions(), &after);
    studio.command(Action::ShowAll);
    assert_eq!(studio.rows().len(), 4);
}

#[test]
fn keys_go_to_the_next_doubt_and_the_next_slip() {
    let mut studio = Studio::aligned_but(|take, alignment| {
        if take == 2 {
            alignment.passes[0].bar_confidence[4..6].fill(0.2);
        }
    });
    studio.press(&[Key::D]);
    assert_eq!(
        (studio.lane().name(), studio.editor().selection().cursor),
        ("Patch".into(), bar(13))
    );
    assert_eq!(studio.lane().doubts, [bar(13)..bar(15)]);
    studio.press(&[Key::S]);
    assert_eq!(
        (studio.lane().name(), studio.editor().selection().cursor),
        ("Alpha".into(), bar(7))
    );
}
