use eframe::egui::{Key, Modifiers};

use super::audition::found_in;
use super::day::{bar, true_time};
use super::studio::Studio;
use crate::comp::fixture::uncheck;
use crate::gui::commands::actions::Action;
use crate::take::{Flaw, FlawKind, Standing};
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
    let noise = studio.lane().check.slips[0].time;
    assert!((found_in(1, &studio.listen(0.5)[0]) - (noise - Seconds(2.0))).0.abs() < 0.01);
    assert_eq!(studio.editor().coverage().bars[9].clean, 1);

    studio.press_with(Modifiers::SHIFT, Key::S);
    assert!(!studio.shows("10.2 in Bravo") && studio.shows("A noise at 10.2 in Alpha"));
    assert_eq!(studio.editor().coverage().bars[9].clean, 2);
    studio.command(Action::RestoreSlips);
    assert!(studio.shows("10.2 in Bravo"));
}

#[test]
fn the_same_key_dismisses_a_wrong_note_and_undo_brings_it_back() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::S]);
    assert!(studio.lane().check.slips[0].time.distance(true_time(0, 7)).0 < 0.05);
    studio.press_with(Modifiers::SHIFT, Key::S);
    assert_eq!(studio.lane().check.slips, []);
    studio.press_with(Modifiers::COMMAND, Key::Z);
    assert!(studio.shows("wrong at 7.1 in Alpha"));
}

#[test]
fn a_noise_that_every_pass_has_is_not_shown() {
    assert!(!with_noise_in(3).shows("A noise"));
}

#[test]
fn a_possible_slip_and_an_unchecked_bar_are_told_apart_from_a_slip_and_from_none() {
    let mut studio = Studio::aligned_but(|take, alignment| {
        let pass = alignment.passes.last_mut().unwrap();
        match take {
            0 => pass.notes.iter_mut().for_each(|placed| placed.slip_chance *= 0.4),
            1 => uncheck(pass, 0..pass.notes.len()),
            _ => {}
        }
    });
    studio.select(7, 7);
    assert!(studio.shows("Alpha: 1 possible slip") && studio.shows("Bravo · 2: not checked"));
    assert!(studio.shows("Possible: ") && studio.editor().coverage().bars[6].needs_hearing());
    assert!(studio.editor().coverage_words().ends_with("bars 21–32. Possible slips: bar 7"));
    studio.select(6, 6);
    assert!(studio.shows("Alpha: no slip found"));
    assert_eq!(studio.editor().coverage().bars[5].best, Some(Standing::NoneFound));

    studio.click("Suggest a comp");
    assert_eq!(studio.source_of(0, 7), "Alpha");
    assert!(studio.shows("bar 7: a possible slip"));
}

#[test]
fn an_unwritten_lead_in_is_named_and_kept() {
    let mut studio = Studio::aligned_but(|take, alignment| {
        if take == 0 {
            alignment.passes[0].unwritten.push(Seconds(0.8)..true_time(0, 1));
        }
    });
    studio.click("Alpha");
    assert!(studio.shows("1 s of unwritten music before bar 1."));
    studio.click("Suggest a comp");
    assert!(studio.shows("The comp keeps 1 s of unwritten music before bar 1"));
    assert!(studio.comp().clips[0].times().start < Seconds(0.8));
}
