use super::*;
use crate::audio::Peaks;
use crate::progress::Progress;
use crate::time::Seconds;

#[test]
fn the_outline_encloses_any_stretch_closely_and_survives_the_cache() {
    let swell =
        |(index, sample): (usize, f32)| sample * 0.5 * (index as f32 / 9000.0).sin().powi(4);
    let sound: Vec<_> = noise(2 * 50_003, 24, 1).into_iter().enumerate().map(swell).collect();
    let folder = Folder::new();
    let source = Source::file(folder.sound("swell.wav", 2, &sound));
    let sound = rest(&mut Reader::open(&source).unwrap());
    let peaks = Peaks::measure(&source, &Progress::default()).unwrap();
    assert_eq!(peaks.length(), Samples(50_003));
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let start = random.usize(..1250) * 40;
        let end = start + (40 << random.u32(..11)) + 40 * random.usize(..4);
        let stretch = sound[2 * start..sound.len().min(2 * end)].iter().copied();
        let (low, high) = stretch.fold((1f32, -1f32), |(low, high), x| (low.min(x), high.max(x)));
        let [from, to] = [start, end].map(|frame| Samples(frame as u64).seconds(RATE));
        let (outer_low, outer_high) = peaks.outline(from, to).0;
        for excess in [low - outer_low, outer_high - high] {
            assert!((-1e-6..0.009).contains(&excess), "{start} to {end}: {excess}");
        }
    }
    let second = &sound[16_000..32_000];
    let rms = (second.iter().map(|x| x * x).sum::<f32>() / 16_000.0).sqrt();
    assert!((peaks.rms(Seconds(1.0), Seconds(2.0)) / rms - 1.0).abs() < 1e-4);
    for (from, to) in [(-2.0, -1.0), (7.0, f64::INFINITY)] {
        assert_eq!(peaks.outline(Seconds(from), Seconds(to)).0, (0.0, 0.0));
        assert_eq!(peaks.rms(Seconds(from), Seconds(to)), 0.0);
    }
    let bytes = peaks.to_bytes();
    assert_eq!(Peaks::from_bytes(&bytes), Some(peaks));
    assert!((0..bytes.len()).all(|end| Peaks::from_bytes(&bytes[..end]).is_none()));
}
