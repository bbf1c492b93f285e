use std::sync::Arc;

use super::playback::callback::StereoFrame;
use super::playback::feeder::Feeder;
use super::{Guide, Playback, Player, Speed};
use crate::audio::{Mixer, StripChange};
use crate::comp::fixture::{RATE, Studio, bars, noise, score};
use crate::comp::{Clip, Comp};
use crate::take::TakeId;
use crate::time::Seconds;

const SECOND: usize = RATE as usize;

fn take(studio: &Studio, index: usize, from: f64) -> Playback {
    let take = &studio.material.takes[index];
    let comp = Comp::of_clips(vec![Clip::within(take, Seconds(0.0)..take.duration())]);
    Playback { from: Seconds(from), ..Playback::new(Arc::new(studio.material.clone()), comp) }
}

fn left(frames: &[StereoFrame]) -> Vec<f32> {
    frames.iter().map(|frame| frame[0]).collect()
}

fn noisy() -> (Studio, [Vec<f32>; 2]) {
    let (mut studio, sounds) = (Studio::new(score(1)), [1, 2].map(|seed| noise(seed, 3 * SECOND)));
    for sound in &sounds {
        studio.record(sound, RATE, 1);
    }
    (studio, sounds)
}

#[test]
fn a_take_plays_from_the_very_sample_to_its_end() {
    let ((studio, sounds), (mut player, mut output)) = (noisy(), Player::mock(RATE));
    player.play(take(&studio, 0, 1.0));
    assert!(left(&output.pull(SECOND))[40..] == sounds[0][SECOND + 40..2 * SECOND]);
    let playhead = player.playhead().unwrap();
    assert_eq!((playhead.take, playhead.take_time), (Some(TakeId(0)), Seconds(2.0)));
    output.pull(SECOND + 1);
    assert_eq!((player.playhead(), player.take_message()), (None, None));
}

#[test]
fn a_switch_keeps_time_and_leaves_no_gap_even_on_a_slow_disk() {
    let ((studio, sounds), (mut player, mut output)) = (noisy(), Player::mock(RATE));
    player.play(take(&studio, 0, 0.0));
    output.pull(SECOND);
    player.switch(take(&studio, 1, 1.0));
    assert!(left(&output.pull_unfed(2000)) == sounds[0][SECOND..][..2000]);
    let heard = left(&output.pull(1000));
    assert!(heard.chunks(40).all(|chunk| chunk.iter().any(|x| x.abs() > 0.1)));
    assert!(heard[300..] == sounds[1][SECOND + 2300..][..700]);
    assert_eq!(player.playhead().unwrap().take_time, Seconds(19_000.0 / 16_000.0));
}

#[test]
fn a_stop_fades_out_and_a_held_key_plays_only_its_last_order() {
    let ((studio, sounds), (mut player, mut output)) = (noisy(), Player::mock(RATE));
    for step in 0..=100 {
        player.play(take(&studio, 0, f64::from(step) / 100.0));
    }
    assert!(left(&output.pull(500))[40..] == sounds[0][SECOND..][40..500]);
    player.stop();
    let heard = left(&output.pull(500));
    assert!(heard[0] != 0.0 && heard[250..].iter().all(|&x| x == 0.0));
    assert_eq!((player.playhead(), player.take_message()), (None, None));
}

#[test]
fn a_loop_comes_round_on_any_device_rate() {
    let ((studio, _), (mut player, mut output)) = (noisy(), Player::mock(44_100));
    player.play(Playback { looped: true, ..take(&studio, 0, 2.5) });
    assert!(output.pull(44_100).last().unwrap()[0] != 0.0);
    assert_eq!(player.playhead().unwrap().take_time, Seconds(0.5));
}

#[test]
fn the_guide_is_in_the_right_ear_at_the_aligned_time() {
    let mut studio = Studio::new(score(1));
    studio.play(&[bars(0..1)], &[]);
    for guide in [Guide::Clicks, Guide::Score { sound_font: None }] {
        let (mut player, mut output) = Player::mock(RATE);
        player.play(take(&studio, 0, 0.5));
        let alone = output.pull(SECOND);
        player.play(Playback { guide: Some(guide), ..take(&studio, 0, 0.5) });
        let heard = output.pull(SECOND).split_off(300);
        assert!(left(&heard) == left(&alone[300..]));
        let first = heard.iter().position(|frame| frame[1].abs() > 1e-3).unwrap();
        assert!((300 + first).abs_diff(SECOND / 2) < 100);
    }
}

#[test]
fn a_lost_device_or_file_stops_playback_with_a_message() {
    let ((studio, _), (mut player, mut output)) = (noisy(), Player::mock(RATE));
    std::fs::remove_file(studio.path("take 1.wav")).unwrap();
    player.play(take(&studio, 1, 0.0));
    output.pull(100);
    assert!(player.take_message().unwrap().contains("take 1.wav") && player.playhead().is_none());

    player.play(take(&studio, 0, 0.0));
    output.pull(100);
    output.unplug();
    output.pull(100);
    assert!(player.take_message().unwrap().contains("unplugged") && player.playhead().is_none());
    player.play(take(&studio, 0, 0.0));
    output.pull(100);
    assert!(
        player.take_message().unwrap().contains("no sound output") && player.playhead().is_none()
    );
}

#[test]
fn playing_goes_on_through_a_change_of_output() {
    let ((studio, sounds), (mut player, mut output)) = (noisy(), Player::mock(RATE));
    player.play(take(&studio, 0, 0.0));
    output.pull(SECOND);
    player.choose_output(Some("Headphones".into()));
    assert!(left(&output.pull(500))[40..] == sounds[0][SECOND..][40..500]);
}

#[test]
fn a_panic_in_the_feeder_stops_playback_with_a_message() {
    let ((studio, _), (mut player, channels)) = (noisy(), Player::unfed());
    let feeder =
        std::thread::spawn(|| Feeder::new(channels, Box::new(|_, _| panic!("driver"))).run());
    for _ in 0..2 {
        player.play(take(&studio, 0, 0.0));
        while player.playhead().is_some() && !feeder.is_finished() {
            std::thread::yield_now();
        }
        assert!(player.take_message().unwrap().contains("driver") && player.playhead().is_none());
    }
}

#[test]
fn slow_playing_keeps_the_playhead_the_sound_and_the_guide_together() {
    let mut studio = Studio::new(score(1));
    studio.play(&[bars(0..1)], &[]);
    // The first note is at one second.
    for (speed, due, reached) in [(Speed::Half, 9600, 1.3), (Speed::ThreeQuarters, 6400, 1.6)] {
        let (mut player, mut output) = Player::mock(RATE);
        player.play(Playback { speed, guide: Some(Guide::Clicks), ..take(&studio, 0, 0.7) });
        let heard = output.pull(19_200);
        assert!(player.playhead().unwrap().take_time.distance(Seconds(reached)).0 < 1e-9);
        for (ear, leeway) in [(0, 240), (1, 100)] {
            let loudest = heard[..due + 800].iter().fold(0.0, |peak, it| it[ear].abs().max(peak));
            let first = heard.iter().position(|frame| frame[ear].abs() > 0.3 * loudest).unwrap();
            assert!(first.abs_diff(due) < leeway, "{first} in ear {ear} at {speed:?}");
        }
    }
}

#[test]
fn a_slow_loop_comes_round_in_time() {
    let ((studio, _), (mut player, mut output)) = (noisy(), Player::mock(RATE));
    player.play(Playback { looped: true, speed: Speed::Half, ..take(&studio, 0, 2.75) });
    assert!(output.pull(SECOND).last().unwrap()[0] != 0.0);
    assert_eq!(player.playhead().unwrap().take_time, Seconds(0.25));
}

#[test]
fn a_change_of_the_mix_neither_breaks_nor_swells_and_the_meters_show_what_is_heard() {
    let (mut studio, (mut player, mut output)) = (Studio::new(score(1)), Player::mock(RATE));
    let sound = noise(1, 2 * SECOND);
    let frames =
        sound.iter().enumerate().map(|(at, &x)| [x, if at < SECOND { 0.125 } else { 0.5 }]);
    studio.record(&Vec::from_iter(frames.flatten()), RATE, 2);
    player.play(take(&studio, 0, 0.0));
    output.pull(SECOND / 2);
    assert!((0.1..=0.125).contains(&player.meters().mix[1]), "the feeder is a second ahead");

    let mut mixer = Mixer::clone(&studio.material.mixer_for(|_| true));
    mixer.setups[0].change(1, StripChange::Pair(false));
    mixer.setups[0].change(1, StripChange::Mute(true));
    let before = player.meters();
    player.remix(mixer);
    assert_eq!(player.meters(), before);
    let heard = output.pull(SECOND);
    assert!(heard.iter().zip(&sound[SECOND / 2..]).all(|(frame, x)| (frame[0] - x).abs() < 1e-6));
    assert!(heard[0][1] > 0.12 && heard[300][1] == 0.0);
    let meters = player.meters();
    assert!(meters.mix[1] < 0.005 && (0.25..=0.5).contains(&meters.microphones.peaks[1]));
}
