//! A render keeps its takes' microphones, bits and peaks.

use super::tests::{read, render};
use super::*;
use crate::audio::{Mixer, Reader, Source, Spec, StripChange, Writer};
use crate::comp::fixture::{RATE, Studio, score};
use crate::comp::{Clip, Fade, FadeShape};
use crate::formats::track_list;
use crate::time::Seconds;
use SampleFormat::{Double, Float, Int};

const FRAMES: usize = RATE as usize;

/// A clip of a new take of one second, whose channels have `names`.
pub fn clip(studio: &mut Studio, names: &[&str], format: SampleFormat, sound: &[f64]) -> Clip {
    let take = studio.record(&vec![0.0; sound.len()], RATE, names.len());
    let spec = Spec { rate: RATE, channels: names.len(), format };
    let mut writer = Writer::create(&take.source.segments[0][0], spec, format).unwrap();
    if let Some(xml) = track_list(&Vec::from_iter(names.iter().map(|&name| name.into()))) {
        writer.set_ixml(&xml);
    }
    writer.write(sound).unwrap();
    writer.finish().unwrap();
    Clip::within(take, Seconds(0.0)..Seconds(1.0))
}

/// A clip in which each microphone has a steady level that its name's length tells.
pub fn miked(studio: &mut Studio, names: &[&str]) -> Clip {
    let frame = Vec::from_iter(names.iter().map(|name| name.len() as f64 / 16.0));
    clip(studio, names, Int(16), &frame.repeat(FRAMES))
}

/// The frame in the middle of each second.
pub fn middles(path: &Path) -> Vec<Vec<f32>> {
    let (spec, sound) = read(path);
    sound.chunks(spec.channels).skip(FRAMES / 2).step_by(FRAMES).map(Vec::from).collect()
}

pub fn with(microphones: Microphones) -> RenderOptions {
    RenderOptions { microphones, ..RenderOptions::default() }
}

#[test]
fn a_microphone_keeps_its_channel_its_file_and_its_side_in_every_movement() {
    let mut studio = Studio::new(score(1));
    let first = miked(&mut studio, &["Oboe", "Cello", "Violin"]);
    let second = miked(&mut studio, &["Violin", "Oboe", "Cello"]);
    let comps = [Comp::of_clips(vec![second.clone(), first]), Comp::of_clips(vec![second])];
    let levels = [4.0 / 16.0, 5.0 / 16.0, 6.0 / 16.0];
    let files = render(&studio, &comps, "all.wav", with(Microphones::Together)).unwrap();
    assert_eq!([middles(&files[0]), middles(&files[2])].concat(), [levels; 3]);
    let names = Reader::open(&Source::file(&files[2])).unwrap().metadata().track_names.clone();
    assert_eq!(names, ["Oboe", "Cello", "Violin"]);
    let files = render(&studio, &comps, "each.wav", with(Microphones::Apart)).unwrap();
    assert_eq!(middles(&files[1]), [[levels[1]]; 2]);

    let mut mixer = Mixer::clone(&studio.material.mixer_for(|_| true));
    mixer.setups[0].set_gain_db(0.0);
    for (strip, pan) in [-1.0, 1.0, 1.0].into_iter().enumerate() {
        mixer.setups[0].change(strip, StripChange::Pan(pan));
    }
    studio.material.mixer = Arc::new(mixer);
    let sides = [4.0 / 16.0, 11.0 / 16.0];
    let files = render(&studio, &comps, "mix.wav", with(Microphones::Monitor)).unwrap();
    assert_eq!([middles(&files[0]), middles(&files[2])].concat(), [sides; 3]);
    let played = studio.sound_of(&comps[0], RATE, crate::comp::Mix::Monitor);
    assert_eq!([&played[FRAMES..][..2], &played[3 * FRAMES..][..2]], [sides; 2]);
}

#[test]
fn other_microphones_are_named_and_nothing_is_written() {
    for (others, cause) in [
        (&["Oboe", "Horn"][..], "only take 1 has Cello; only take 2 has Horn"),
        (&["Oboe"], "only take 0 has channel 2"),
    ] {
        let mut studio = Studio::new(score(1));
        let clips = [&["", ""], &["Oboe", "Cello"], others].map(|names| miked(&mut studio, names));
        let comps = [Comp::of_clips(clips.into())];
        for microphones in [Microphones::Together, Microphones::Apart] {
            let error = render(&studio, &comps, "x.wav", with(microphones)).unwrap_err();
            assert!(error.to_string().contains(cause), "{error}");
            assert_eq!(std::fs::read_dir(studio.folder.path()).unwrap().count(), 3);
        }
        assert!(render(&studio, &comps, "x.wav", with(Microphones::Monitor)).is_ok());
    }
}

#[test]
fn a_take_whose_parts_have_other_microphones_is_refused() {
    let mut studio = Studio::new(score(1));
    let comps = [Comp::of_clips(vec![miked(&mut studio, &["Oboe", "Cello"])])];
    miked(&mut studio, &["Cello", "Oboe"]);
    let second = vec![studio.path("take 1.wav")];
    studio.material.takes[0].source.segments.push(second);
    let error = render(&studio, &comps, "x.wav", RenderOptions::default()).unwrap_err();
    assert!(error.to_string().contains("take 1.wav: its microphones"), "{error}");
}

#[test]
fn wide_samples_come_out_bit_for_bit_beside_any_others() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut noise = |format| -> Vec<f64> {
        let sample = |_| match format {
            Int(bits) => f64::from(random.i32(..) >> (33 - bits)) / (1u64 << (bits - 1)) as f64,
            Float => f64::from(random.f32() / 1000.0),
            Double => random.f64() / 1000.0,
        };
        (0..2 * FRAMES).map(sample).collect()
    };
    for (formats, expected) in [
        ([Int(32), Int(32)], Int(32)),
        ([Int(16), Int(32)], Int(32)),
        ([Int(32), Float], Double),
        ([Double, Int(24)], Double),
    ] {
        let (mut studio, sounds) = (Studio::new(score(1)), formats.map(&mut noise));
        let clips = [0, 1].map(|nth| clip(&mut studio, &["", ""], formats[nth], &sounds[nth]));
        let files =
            render(&studio, &[Comp::of_clips(clips.into())], "x.wav", RenderOptions::default());
        let mut reader = Reader::open(&Source::file(&files.unwrap()[0])).unwrap();
        let mut rendered = vec![0.0f64; 4 * FRAMES];
        reader.read_as(&mut rendered).unwrap();
        assert_eq!(reader.spec().format, expected);
        let within = 2000..2 * FRAMES - 2000;
        for (rendered, sound) in rendered.chunks(2 * FRAMES).zip(&sounds) {
            assert!(rendered[within.clone()] == sound[within.clone()], "{formats:?}");
        }
    }
}

#[test]
fn a_crossfade_that_would_clip_gives_way_and_nothing_else_changes() {
    let mut studio = Studio::new(score(1));
    let take = clip(&mut studio, &[""], Int(16), &[0.875; FRAMES]);
    let mut comp = Comp::of_clips(vec![take]);
    let splice = comp.split(Seconds(0.5));
    comp.set_fade(splice, Fade { length: Seconds(0.1), shape: FadeShape::EqualPower });
    let (spec, sound) =
        read(&render(&studio, &[comp], "x.wav", RenderOptions::default()).unwrap()[0]);
    assert_eq!(spec.format, Int(16));
    assert!(sound[1000..FRAMES - 1000].iter().all(|&sample| sample == 0.875));
}

#[test]
fn a_loud_clip_gets_floating_point_or_else_all_movements_are_turned_down() {
    let mut studio = Studio::new(score(1));
    let take = clip(&mut studio, &[""], Int(16), &[0.5; FRAMES]);
    let comps = [take.clone(), Clip { gain_db: 12.0, ..take }].map(|it| Comp::of_clips(vec![it]));
    let levels = |name, format| {
        let options = RenderOptions { format, ..RenderOptions::default() };
        let files = render(&studio, &comps, name, options).unwrap();
        (read(&files[2]).0.format, [0, 2].map(|file| (middles(&files[file])[0][0] * 100.0).round()))
    };
    assert_eq!(levels("x.wav", None), (Float, [50.0, 199.0]));
    assert_eq!(levels("x.flac", None), (Int(16), [25.0, 100.0]));
    assert_eq!(levels("x.wav", Some(Int(24))), (Int(24), [25.0, 100.0]));
}

#[test]
fn damage_that_is_met_in_the_midst_of_a_take_is_reported() {
    let (mut studio, mut sound) = (Studio::new(score(1)), vec![0.5; FRAMES]);
    sound[FRAMES / 2] = f64::NAN;
    let comps = [Comp::of_clips(vec![clip(&mut studio, &[""], Float, &sound)])];
    let (material, out) = (Arc::new(studio.material.clone()), studio.path("x.wav"));
    let (outputs, options) = (Outputs::new([""; 0], &Replacing::Nothing), RenderOptions::default());
    let written =
        render_from(&material, &outputs, (&comps, &[]), &out, options, &Progress::default());
    let [warning] = &written.unwrap().warnings[..] else { panic!("one warning") };
    assert!(warning.contains("take 0.wav: some samples are not valid"), "{warning}");
}

#[test]
fn a_click_stays_in_a_render_of_all_microphones_and_out_of_the_monitor_mix() {
    let mut studio = Studio::new(score(1));
    let clips = [["Click", "Vn", "Vla"], ["Vla", "Vn", "Click"]].map(|it| miked(&mut studio, &it));
    let comps = [Comp::of_clips(clips.into())];
    let heard =
        |name, microphones| middles(&render(&studio, &comps, name, with(microphones)).unwrap()[0]);
    assert_eq!(heard("all.wav", Microphones::Together), [[0.3125, 0.125, 0.1875]; 2]);
    assert_eq!(heard("monitor.wav", Microphones::Monitor), [[0.125, 0.1875]; 2]);
}
