use super::*;
use SampleFormat::{Float, Int};

fn spec(channels: usize, format: SampleFormat) -> Spec {
    Spec { rate: 96_000, channels, format }
}

#[test]
fn a_round_trip_changes_no_bit() {
    let folder = Folder::new();
    for (name, formats) in [
        ("out.WAV", &[(Int(8), 8), (Int(16), 16), (Int(24), 24), (Int(32), 24), (Float, 30)][..]),
        ("out.flac", &[(Int(8), 8), (Int(16), 16), (Int(24), 24)]),
    ] {
        let path = folder.path().join(name);
        for &(format, bits) in formats {
            for (channels, frames) in [(1, 4097), (2, 9000), (8, 4096), (2, 1), (1, 20)] {
                let sound = noise(channels * frames, bits, 1);
                write(&path, spec(channels, format), &sound);
                let mut reader = Reader::open(&Source::file(&path)).unwrap();
                assert_eq!(reader.spec(), spec(channels, format));
                assert!(read_and_seek(&mut reader) == sound, "{name} {format} {channels}");
                assert_eq!(reader.warnings(), [""; 0]);
            }
        }
    }
}

#[test]
fn dither_keeps_what_is_below_the_last_bit_and_overloads_do_not_wrap() {
    let folder = Folder::new();
    let path = folder.path().join("out.wav");
    let mut writer = Writer::create(&path, spec(1, Int(16)), Int(24)).unwrap();
    writer.write(&[1.5, -1.5]).unwrap();
    writer.write(&[0.25 / 32768.0; 20_000]).unwrap();
    writer.finish().unwrap();
    let sound = rest(&mut Reader::open(&Source::file(&path)).unwrap());
    let steps: Vec<_> = sound.iter().map(|sample| sample * 32768.0).collect();
    assert_eq!(steps[..2], [32767.0, -32768.0]);
    assert!((steps[2..].iter().sum::<f32>() / 20_000.0 - 0.25).abs() < 0.02);
    assert!(steps[2..].iter().all(|step| step.abs() <= 1.0));
}

#[test]
fn a_refused_or_abandoned_file_leaves_the_folder_as_it_was() {
    let folder = Folder::new();
    let old = folder.file("out.flac", b"yesterday's edit");
    for (path, spec, words) in [
        (old.clone(), spec(2, Float), "floating-point"),
        (old.clone(), spec(2, Int(32)), "32-bit"),
        (old.clone(), spec(9, Int(24)), "9 channels"),
        (old.clone(), Spec { rate: 192_000, ..spec(2, Int(24)) }, "96000 Hz"),
        (old.with_extension("mp3"), spec(2, Int(16)), ".wav or .flac"),
    ] {
        let message = Writer::create(&path, spec, spec.format).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
    let mut abandoned = Writer::create(&old, spec(1, Int(16)), Int(16)).unwrap();
    abandoned.write(&[0.0; 9000]).unwrap();
    drop(abandoned);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    assert_eq!(fs::read(old).unwrap(), b"yesterday's edit");
}
