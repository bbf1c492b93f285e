use eframe::egui::{Key, Modifiers};

use super::audition::found_in;
use super::day::{bar, true_time};
use super::studio::Studio;
use crate::align::{Flaw, FlawKind};
use crate::gui::actions::Action;
use crate::time::{Quarters, Seconds};

/// With a noise on the second beat of bar 10 in the last pass of each of the first `takes`.
fn with_noise_in(takes: usize) -> Studio {
    Studio::aligned_but(|take, alignment| {
        let pass = alignment.passes.last_mut().unwrap();
        let time = pass.map.time_at(bar(10) + Quarters(1.2));
        pass.flaws.extend((take < takes).then_some(Flaw {
            time,
            kind: FlawKind::Noise,
            chance: 1.0,
        }));
    })
}

#[test]
fn a_flaw_plays_at_a_click_and_a_key_dismisses_it() {
    let mut studio = with_noise_in(2);
    studio.click("A noise at 10.2 in Bravo · 2");
    assert!(studio.shows("A noise at 10.2 in the piano roll"));
    let noise = studio.lane().slips[0].time;
    assert!((found_in(1, &studio.listen(0.5)[0]) - (noise - Seconds(2.0))).0.abs() < 0.01);
    assert_eq!(studio.editor().coverage()[9].clean, 1);

    studio.press_with(Modifiers::SHIFT, Key::S);
    assert!(!studio.shows("10.2 in Bravo") && studio.shows("A noise at 10.2 in Alpha"));
    assert_eq!(studio.editor().coverage()[9].clean, 2);
    studio.command(Action::RestoreSlips);
    assert!(studio.shows("10.2 in Bravo"));
}

#[test]
fn the_same_key_dismisses_a_wrong_note_and_undo_brings_it_back() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::S]);
    assert!((studio.lane().slips[0].time - true_time(0, 7)).0.abs() < 0.05);
    studio.press_with(Modifiers::SHIFT, Key::S);
    assert_eq!(studio.lane().slips, []);
    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert!(studio.shows("wrong at 7.1 in Alpha"));
}

#[test]
fn a_noise_that_every_pass_has_is_not_shown() {
    assert!(!with_noise_in(3).shows("A noise"));
}
