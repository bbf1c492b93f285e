//! What the mixer, room tone and tags do to a render, and what they leave alone.

use lofty::file::TaggedFileExt;
use lofty::tag::ItemKey;

use super::fidelity_tests::{clip, middles, miked, with};
use super::tests::{read, render};
use super::*;
use crate::audio::{Mixer, StripChange};
use crate::comp::fixture::{RATE, Studio, noise, score};
use crate::comp::{Clip, Mix, Renderer};
use crate::formats::daw::DawFormat;
use crate::time::{Samples, Seconds};

fn set(studio: &mut Studio, changes: impl IntoIterator<Item = (usize, StripChange)>) {
    let mut mixer = Mixer::clone(&studio.material.mixer_for(|_| true));
    mixer.setups[0].set_gain_db(0.0);
    changes.into_iter().for_each(|(strip, change)| mixer.setups[0].change(strip, change));
    studio.material.mixer = Arc::new(mixer);
}

#[test]
fn the_mixer_makes_the_stereo_render_without_its_solo_and_leaves_the_multitrack_alone() {
    let mut studio = Studio::new(score(1));
    let comps = [Comp::of_clips(vec![miked(&mut studio, &["L", "Right", "Oboe"])])];
    let heard = |studio: &Studio, microphones| {
        middles(&render(studio, &comps, "x.wav", with(microphones)).unwrap()[0])
    };
    let changes = [StripChange::Solo(true), StripChange::Pan(-1.0), StripChange::GainDb(0.0)];
    set(&mut studio, changes.map(|change| (2, change)));
    assert_eq!(heard(&studio, Microphones::Monitor), [[5.0 / 16.0, 5.0 / 16.0]]);
    assert_eq!(heard(&studio, Microphones::Together), [[1.0 / 16.0, 5.0 / 16.0, 4.0 / 16.0]]);

    set(&mut studio, [(2, StripChange::GainDb(24.0))]);
    let [frame] = &heard(&studio, Microphones::Monitor)[..] else { panic!("one second") };
    let balance = (1.0 + 4.0 * 10f32.powf(1.2)) / 5.0;
    assert!((0.98..1.0).contains(&frame[0]) && (frame[0] / frame[1] - balance).abs() < 0.01);
}

#[test]
fn a_delayed_microphone_is_the_same_from_any_seek() {
    let (mut studio, sound) = (Studio::new(score(1)), noise(1, 4 * RATE as usize));
    let take = studio.record(&sound, RATE, 2);
    let comp = Comp::of_clips(vec![Clip::within(take, Seconds(0.5)..Seconds(2.0))]);
    set(&mut studio, [(1, StripChange::Pair(false)), (1, StripChange::Delay(Seconds(0.1)))]);
    let material = Arc::new(studio.material.clone());
    let mut renderer = Renderer::new(material, &comp, RATE, Mix::Monitor).unwrap();
    for at in [20_000, 19_000, 100] {
        let mut frame = [0.0; 2];
        renderer.seek(Samples(at as u64));
        renderer.read(&mut frame).unwrap();
        assert_eq!(frame, [sound[2 * (8000 + at)], sound[2 * (6400 + at) + 1]]);
    }
}

#[test]
fn room_tone_from_a_take_in_another_order_keeps_to_its_microphones_in_renders_and_exports() {
    let mut studio = Studio::new(score(1));
    let hiss = noise(1, 2 * RATE as usize).into_iter().zip([0.002, 0.02].iter().cycle());
    let hiss = Vec::from_iter(hiss.map(|(x, gain)| f64::from(x) * gain));
    clip(&mut studio, &["Cello", "Oboe"], SampleFormat::Int(16), &hiss);
    let music = miked(&mut studio, &["Oboe", "Cello"]);
    let comps = [Comp { gap: Seconds(1.5), ..Comp::of_clips(vec![music]) }];
    let file = &render(&studio, &comps, "x.wav", RenderOptions::default()).unwrap()[0];
    let sound = read(file).1;
    let peak =
        |channel| sound[36_000..].iter().skip(channel).step_by(2).fold(0.0, |a, x| x.abs().max(a));
    assert_eq!((sound.len(), &middles(file)[0]), (80_000, &vec![0.25, 0.3125]));
    assert!(peak(1) > 0.0003 && peak(0) > 5.0 * peak(1));
    assert!(DawFormat::Reaper.text(&comps[0], &studio.material).unwrap().contains("take 0.wav"));
}

#[test]
fn every_format_is_tagged_and_a_listening_copy_has_the_renders_length_and_timing() {
    let mut studio = Studio::new(score(1));
    let sweep = |at: u32| 0.99 * (f64::from(at / 2).powi(2) * 2e-6).sin() as f32;
    let take = studio.record(&Vec::from_iter((0..96_000).map(sweep)), 48_000, 2);
    let text = "Träumerei “第1”\n=x";
    let tags = [Tags {
        title: text.into(),
        composer: "Schumann".into(),
        track: Some(7),
        ..Tags::default()
    }];
    let whole = Clip::within(take, Seconds(0.0)..Seconds(1.0));
    let outputs = Outputs::new([""; 0], &Replacing::Nothing);
    // With the encoder's delay of 312, one of these ends on a packet and one just after.
    for frames in [47_688, 47_689, 48_000] {
        let comps =
            [Comp::of_clips(vec![Clip { samples: Samples(0)..Samples(frames), ..whole.clone() }])];
        let [wave, flac, opus] = ["x.wav", "x.flac", "x.opus"].map(|name| {
            let (out, progress) = (studio.path(name), Progress::default());
            let options = RenderOptions::default();
            render_from(&studio.material, &outputs, (&comps, &tags), &out, options, &progress)
                .unwrap();
            let file = lofty::read_from_path(&out).unwrap();
            let keys = [ItemKey::TrackTitle, ItemKey::Composer, ItemKey::TrackNumber];
            let found = keys.map(|key| file.primary_tag().unwrap().get_string(key));
            assert_eq!(found, [text, "Schumann", "7"].map(Some), "{name}");
            Vec::from_iter(read(&out).1.into_iter().map(f64::from))
        });
        assert!(wave == flac && wave.len() == opus.len());
        let likeness = |a: usize, b: usize| {
            crate::dsp::stats::correlation(&wave[a..][..90_000], &opus[b..][..90_000])
        };
        assert!(likeness(0, 0) > 0.998 && likeness(0, 0) > likeness(2, 0).max(likeness(0, 2)));
        assert!(opus.iter().all(|sample| sample.abs() < 1.0));
    }
}
