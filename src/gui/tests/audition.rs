use eframe::egui::{Key, Modifiers};

use super::day::{RATE, TAKES, bar, true_time};
use super::studio::Studio;
use crate::time::{Quarters, Seconds};

fn level(sound: &[f32]) -> f32 {
    (sound.iter().map(|sample| sample * sample).sum::<f32>() / sound.len() as f32).sqrt()
}

/// Where in a take `heard` begins, judged by its end, which is past any fade.
pub fn found_in(take: usize, heard: &[f32]) -> Seconds {
    const PROBE: usize = 64;
    let end = &heard[heard.len() - PROBE..];
    assert!(level(end) > 1e-4, "silence");
    let same = |stretch: &[f32]| stretch.iter().zip(end).all(|(a, b)| (a - b).abs() < 1e-6);
    let index = TAKES[take].sound.windows(PROBE).position(same).expect("the sound is of this take");
    Seconds((index + PROBE) as f64 / f64::from(RATE) - heard.len() as f64 / f64::from(RATE))
}

#[test]
fn a_click_on_a_bar_sounds_that_bar_of_that_take_until_space() {
    let mut studio = Studio::aligned();
    studio.click_at(studio.in_bar("Waveform of Bravo · 2", 6));
    let [heard, _] = studio.listen(0.5);
    let early = true_time(1, 6) - found_in(1, &heard);
    assert!((0.0..0.05).contains(&early.0), "{early:?}");
    assert!(studio.shows("6.1") || studio.shows("6.2"));

    studio.press(&[Key::Space]);
    studio.listen(0.2);
    assert_eq!(level(&studio.listen(0.2)[0]), 0.0);
}

#[test]
fn down_goes_on_at_the_same_place_in_the_next_pass_that_reaches_it() {
    let mut studio = Studio::aligned();
    studio.click_at(studio.in_bar("Waveform of Alpha", 10));
    studio.listen(0.7);
    let place = studio.editor().position_here();
    studio.press(&[Key::ArrowDown]);
    assert_eq!(studio.lane().name(), "Bravo · 2");
    let [heard, _] = studio.listen(0.3);
    assert!(found_in(1, &heard).distance(TAKES[1].passes[1].map.time_at(place)).0 < 0.03);
    assert!(heard.chunks(80).all(|stretch| level(stretch) > 1e-4), "a gap");
}

#[test]
fn a_selection_loops_with_its_pre_roll() {
    let mut studio = Studio::aligned();
    studio.select(3, 4);
    assert_eq!(studio.editor().selection().span, Some(bar(3)..bar(5)));
    studio.press(&[Key::L, Key::Space]);
    let start = true_time(0, 3) - studio.editor().settings().pre_roll;
    assert!((found_in(0, &studio.listen(0.5)[0]) - start).0.abs() < 0.01);
    studio.listen((true_time(0, 5) - start).0 - 0.5);
    assert!((found_in(0, &studio.listen(0.5)[0]) - start).0.abs() < 0.01);
}

#[test]
fn the_selection_plays_from_every_pass_in_turn() {
    let mut studio = Studio::aligned();
    studio.select(10, 11);
    studio.press_with(Modifiers::SHIFT, Key::Space);
    let mut heard = Vec::new();
    while studio.editor().is_playing() {
        heard.push(studio.lane().name());
        studio.listen(1.0);
    }
    heard.dedup();
    assert_eq!(heard, ["Alpha", "Bravo · 2", "Patch"]);
}

#[test]
fn matching_loudness_brings_a_quiet_take_up_to_the_others() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::M]);
    let [loud, quiet] = ["Waveform of Alpha", "Waveform of Patch"].map(|lane| {
        studio.click_at(studio.in_bar(lane, 11));
        level(&studio.listen(1.2)[0])
    });
    assert!((0.8..1.25).contains(&(quiet / loud)), "{quiet} against {loud}");
}

#[test]
fn the_score_or_clicks_sound_in_the_right_ear() {
    let mut studio = Studio::aligned();
    let mut quiet_share = |key| {
        studio.press(&[key]);
        studio.click_at(studio.in_bar("Waveform of Alpha", 3));
        let [left, right] = studio.listen(1.5);
        assert!(level(&left) > 0.005 && level(&right) > 0.005 && left != right);
        right.chunks(160).filter(|stretch| level(stretch) < 1e-3).count() as f32 / 150.0
    };
    assert!(quiet_share(Key::H) < 0.2);
    assert!(quiet_share(Key::K) > 0.5);
}

#[test]
fn an_unplugged_output_stops_playing_and_says_so() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::Space]);
    studio.listen(0.2);
    studio.output.unplug();
    studio.listen(0.2);
    assert!(!studio.editor().is_playing());
    assert!(studio.shows("unplugged"));
}

#[test]
fn typing_goes_to_a_bar_or_a_rehearsal_mark() {
    let mut studio = Studio::aligned();
    studio.answer("12.2");
    assert_eq!(studio.editor().selection().cursor, bar(12) + Quarters(1.0));
    studio.press(&[Key::Slash]);
    studio.answer("b");
    assert_eq!(studio.editor().selection().cursor, bar(17));
    studio.answer("99");
    assert!(studio.shows("The bars are 1–32"));
}

#[test]
fn playing_where_the_active_pass_is_not_chooses_one_that_is() {
    let mut studio = Studio::aligned();
    studio.answer("19");
    studio.press(&[Key::Space]);
    assert_eq!(studio.lane().name(), "Patch");
    studio.press(&[Key::Space]);
    studio.answer("30");
    studio.press(&[Key::Space]);
    assert!(studio.shows("No pass covers bar 30") && !studio.editor().is_playing());
}

#[test]
fn a_click_plays_a_take_in_its_own_time() {
    let mut studio = Studio::aligned();
    studio.press(&[Key::V]);
    assert_eq!(studio.rows(), ["Alpha", "Bravo", "Patch"]);
    studio.click("Timeline of Bravo");
    let time = studio.editor().selection().time;
    assert!((time - studio.editor().duration(studio.take()) * 0.5).0.abs() < 0.2);
    assert!((found_in(1, &studio.listen(0.5)[0]) - time).0.abs() < 0.05);
}
