use super::*;
use crate::audio::{Reader, Source, Spec};
use crate::comp::Clip;
use crate::comp::fixture::{RATE, Studio, noise, score};
use crate::files::identity;
use crate::time::{Samples, Seconds};

/// A second of each of two takes with three microphones.
fn edit() -> (Studio, Comp, [Vec<f32>; 2]) {
    let (mut studio, sounds) = (Studio::new(score(1)), [1, 2].map(|seed| noise(seed, 96_000)));
    let first = Clip::within(studio.record(&sounds[0], RATE, 3), Seconds(0.0)..Seconds(1.0));
    let second = Clip::within(studio.record(&sounds[1], RATE, 3), Seconds(0.5)..Seconds(1.5));
    (studio, Comp::of_clips(vec![first, second]), sounds)
}

pub fn render(
    studio: &Studio,
    comps: &[Comp],
    name: &str,
    options: RenderOptions,
) -> Result<Vec<PathBuf>> {
    let inputs = Outputs::new(
        studio.material.takes.iter().flat_map(|take| take.source.files()),
        &Replacing::Nothing,
    );
    let (material, out) = (Arc::new(studio.material.clone()), studio.path(name));
    Ok(render_from(&material, &inputs, (comps, &[]), &out, options, &Progress::default())?.files)
}

pub fn read(path: &Path) -> (Spec, Vec<f32>) {
    let (mut reader, mut sound) = (Reader::open(&Source::file(path)).unwrap(), vec![0.0; 300_000]);
    let frames = reader.read(&mut sound).unwrap();
    sound.truncate(frames * reader.channels());
    (reader.spec(), sound)
}

#[test]
fn the_file_is_its_sources_bit_for_bit_outside_the_fades() {
    let (studio, comp, sounds) = edit();
    for name in ["x.wav", "x.flac"] {
        let files =
            render(&studio, std::slice::from_ref(&comp), name, RenderOptions::default()).unwrap();
        let (spec, sound) = read(&files[0]);
        assert_eq!(spec, Spec { rate: RATE, channels: 3, format: SampleFormat::Int(16) });
        assert_eq!(sound.len(), 96_000);
        assert!(sound[96..47_160] == sounds[0][96..47_160]);
        assert!(sound[48_840..94_320] == sounds[1][24_840..70_320]);
        let list = std::fs::read_to_string(studio.path("x.edits.csv")).unwrap();
        assert!(
            list.ends_with("take 1.wav,0.500000,1.500000,1.000000,0.035000,0,,,,0,0\n"),
            "{list}"
        );
    }
}

#[test]
fn microphones_and_movements_get_a_file_each() {
    let (studio, comp, sounds) = edit();
    let comps = [Comp { gap: Seconds(2.0), ..comp.clone() }, comp];
    let apart = RenderOptions { microphones: Microphones::Apart, ..RenderOptions::default() };
    let files = render(&studio, &comps, "op. 1.wav", apart).unwrap();
    assert_eq!((files.len(), &files[3]), (8, &studio.path("op. 1-01-sketch.edits.csv")));
    let third = read(&studio.path("op. 1-01-sketch.mic03.wav")).1;
    assert_eq!((third.len(), third[1000], third[40_000]), (64_000, sounds[0][3002], 0.0));

    let format = Some(SampleFormat::Int(24));
    let monitor = RenderOptions { microphones: Microphones::Monitor, rate: Some(48_000), format };
    let (spec, sound) = read(&render(&studio, &comps[1..], "m.wav", monitor).unwrap()[0]);
    assert_eq!(
        (spec.channels, spec.rate, Some(spec.format), sound.len()),
        (2, 48_000, format, 192_000)
    );
}

#[test]
fn a_refused_or_failed_render_leaves_nothing() {
    let (mut studio, comp, _) = edit();
    let mut mixed = comp.clone();
    mixed
        .clips
        .push(Clip::within(studio.record(&[0.0; 32_000], RATE, 2), Seconds(0.0)..Seconds(1.0)));
    let mut overlong = comp.clone();
    overlong.clips[1].samples.end = Samples(32_001);
    let plain = RenderOptions::default();
    let float = RenderOptions { format: Some(SampleFormat::Float), ..plain };
    let cases = [
        (&comp, "take 1.wav", plain, "one of the inputs"),
        (&comp, "x.flac", float, "FLAC"),
        (&mixed, "x.wav", plain, "monitor mix"),
        (&overlong, "x.wav", plain, "take 1.wav: is shorter"),
    ];
    for (comp, name, options, cause) in cases {
        let error =
            render(&studio, std::slice::from_ref(comp), name, options).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
        assert_eq!(std::fs::read_dir(studio.folder.path()).unwrap().count(), 3);
    }
}

#[test]
fn renders_among_the_takes_are_no_takes_and_hide_none() {
    let mut studio = Studio::new(score(1));
    let take = studio.record(&[0.25; 16_000], 8000, 2);
    let comps = [Comp::of_clips(vec![Clip::within(take, Seconds(0.0)..take.duration())])];
    let (material, progress) = (Arc::new(studio.material.clone()), Progress::default());
    let inputs = Outputs::new([studio.path("take 0.wav")], &Replacing::Nothing);
    let render = |name, microphones| {
        let options = RenderOptions { microphones, ..RenderOptions::default() };
        render_from(&material, &inputs, (&comps, &[]), &studio.path(name), options, &progress)
    };
    render("op. 1.wav", Microphones::Together).unwrap();
    render("apart.flac", Microphones::Apart).unwrap();
    assert!(render("take 0.flac", Microphones::Together).is_err());
    let sounds = |path| crate::ops::Sorted::of(&[path], &progress).unwrap().sounds;
    assert_eq!(sounds(studio.folder.path().into()), [identity(&studio.path("take 0.wav"))]);
    assert_eq!(sounds(studio.path("op. 1.wav")).len(), 1);
}
