use super::lossy_files::mp3;
use super::pcm_files::*;
use super::*;
use crate::audio::{Metadata, looks_like_audio};
use crate::text::tests::{NAMES, utf16};
use crate::time::Seconds;

#[test]
fn every_container_and_encoding_gives_the_same_samples() {
    use SampleFormat::{Double, Float, Int};
    let sound = noise(2 * 1001, 8, 1);
    let little = |bytes| integers(&sound, bytes, false);
    let big = |bytes| integers(&sound, bytes, true);
    let unsigned: Vec<_> = little(1).iter().map(|byte| byte ^ 0x80).collect();
    let floats: Vec<_> = sound.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    let big_floats: Vec<_> = sound.iter().flat_map(|sample| sample.to_be_bytes()).collect();
    let doubles: Vec<_> =
        sound.iter().flat_map(|&sample| f64::from(sample).to_le_bytes()).collect();
    let files = [
        (wav(&format(1, 2, 8), &unsigned), Int(8)),
        (wav(&format(1, 2, 16), &little(2)), Int(16)),
        (wav(&format(1, 2, 20), &little(3)), Int(20)),
        (wav(&format(1, 2, 32), &little(4)), Int(32)),
        (wav(&format(3, 2, 32), &floats), Float),
        (wav(&extensible(3, 2, 64, 64), &doubles), Double),
        (wav(&extensible(1, 2, 32, 24), &little(4)), Int(24)),
        (rf64(b"RF64", &format(1, 2, 24), &little(3)), Int(24)),
        (rf64(b"BW64", &format(1, 2, 16), &little(2)), Int(16)),
        (wave64(&format(1, 2, 24), &little(3)), Int(24)),
        (aiff(b"", 2, 8, &big(1)), Int(8)),
        (aiff(b"", 2, 24, &big(3)), Int(24)),
        (aiff(b"sowt\0\0", 2, 16, &little(2)), Int(16)),
        (aiff(b"FL32\0\0", 2, 32, &big_floats), Float),
        (caf(0, 2, 24, &big(3)), Int(24)),
        (caf(3, 2, 32, &floats), Float),
        ([caf(0, 2, 16, &[]), caf(0, 2, 16, &big(2)), caf(0, 2, 16, &[])].concat(), Int(16)),
        (soxs_rifx(&big(3)), Int(24)),
    ];
    let folder = Folder::new();
    for (index, (bytes, format)) in files.into_iter().enumerate() {
        let mut reader = folder.open(&bytes).unwrap();
        assert_eq!(reader.spec(), Spec { rate: RATE, channels: 2, format }, "file {index}");
        assert_eq!(reader.length(), Samples(1001), "file {index}");
        assert!(read_and_seek(&mut reader) == sound, "file {index}");
        assert_eq!(reader.warnings(), [""; 0], "file {index}");
        assert!(looks_like_audio(&folder.path().join("sound.bin")));
    }
}

#[test]
fn sixty_four_channels_keep_all_24_bits() {
    let sound = noise(64 * 501, 24, 2);
    let file = wav(&extensible(1, 64, 24, 24), &integers(&sound, 3, false));
    assert!(read_and_seek(&mut Folder::new().open(&file).unwrap()) == sound);
}

#[test]
fn other_chunks_and_appended_tags_are_never_taken_for_sound() {
    let sound = noise(3001, 24, 3);
    let (header, bytes) = (chunk(b"fmt ", &format(1, 1, 24)), integers(&sound, 3, false));
    let (samples, art) = (chunk(b"data", &bytes), chunk(b"id3 ", &[0x55; 20_001]));
    let unpadded = |chunk: &[u8]| chunk[..chunk.len() - 1].to_vec();
    let files = [
        riff(&[art.clone(), header.clone(), samples.clone(), art.clone()]),
        riff(&[unpadded(&art), header.clone(), unpadded(&samples), art.clone()]),
        riff(&[samples.clone(), header.clone()]),
        [riff(&[header.clone(), samples.clone()]), b"ID3\x03".repeat(5000)].concat(),
        [riff(&[header.clone(), samples.clone()]), vec![0; 500]].concat(),
        riff(&[header.clone(), samples.clone(), art[..10_000].to_vec()]),
        riff(&[header, data(u32::MAX, &bytes)]),
    ];
    for (index, file) in files.iter().enumerate() {
        let mut reader = Folder::new().open(file).unwrap();
        assert!(rest(&mut reader) == sound, "file {index}");
        assert_eq!(reader.warnings(), [""; 0], "file {index}");
    }
}

#[test]
fn a_length_left_by_a_dead_battery_loses_no_sound() {
    let mut sound = noise(8000, 16, 4);
    // Where the header says that the sound ends, the samples happen to read as a small chunk.
    sound[2000..2004].copy_from_slice(&[16961.0, 17475.0, 100.0, 0.0].map(|step| step / 32768.0));
    let bytes = integers(&sound, 2, false);
    for (stated, words) in [(0, "power cut"), (4000, "power cut"), (2_000_000_000, "cut short")] {
        let file = riff(&[chunk(b"fmt ", &format(1, 2, 16)), data(stated, &bytes)]);
        let mut reader = Folder::new().open(&file).unwrap();
        assert!(rest(&mut reader) == sound);
        assert_warns(&reader, words);
    }
}

#[test]
fn a_file_cut_within_a_frame_gives_its_whole_frames() {
    let sound = noise(8000, 16, 5);
    let file = aiff(b"", 2, 16, &integers(&sound, 2, true));
    let mut reader = Folder::new().open(&file[..file.len() - 4001]).unwrap();
    assert!(rest(&mut reader) == sound[..5998]);
    assert_warns(&reader, "cut short");
}

#[test]
fn samples_that_are_not_numbers_become_silence() {
    let sound = [0.5, f32::NAN, f32::NEG_INFINITY, 1e30, -3.0];
    let file = wav(&format(3, 1, 32), &sound.map(f32::to_le_bytes).concat());
    let mut reader = Folder::new().open(&file).unwrap();
    assert_eq!(rest(&mut reader), [0.5, 0.0, 0.0, 0.0, -3.0]);
    assert_warns(&reader, "not valid numbers");
}

#[test]
fn a_recorders_notes_are_read() {
    let metadata = |notes: &[Vec<u8>]| {
        let sound = [chunk(b"fmt ", &format(1, 2, 16)), chunk(b"data", &[0; 8]), notes.concat()];
        Folder::new().open(&riff(&sound)).unwrap().metadata().clone()
    };
    let notes = bext(b"sSCENE=Faur\xe9\r\nsTAKE=3\r\nsTRK3=Violin\r\n", 3600 * u64::from(RATE));
    let expected = |name: &str, tracks: [&str; 2]| Metadata {
        take_name: Some(name.into()),
        track_names: tracks.map(String::from).into(),
        inputs: vec![Some(3), None],
        time_of_day: Some(Seconds(3600.0)),
        date: "20240517".into(),
        family: None,
    };
    assert_eq!(
        metadata(&[notes.clone(), ixml()]),
        expected("Dvořák & Suk 07", ["Violin", "Cello"])
    );
    let deep = chunk(b"iXML", &b"<a>".repeat(100_000));
    assert_eq!(metadata(&[notes, deep]), expected("Fauré 3", ["Violin", ""]));
}

#[test]
fn a_recorders_names_come_back_from_each_encoding() {
    for (names @ [one, other], encoding) in NAMES {
        let description = format!("sTRK1={one}\r\nsTRK2={other}\r\n");
        let notes = bext(&encoding.encode(&description).0, 0);
        assert_eq!(Metadata::parse(&notes[8..], &[], RATE).track_names, names);
        let tracks = names.map(|name| format!("<TRACK><NAME>{name}</NAME></TRACK>")).concat();
        let xml = format!("<BWFXML>{tracks}</BWFXML>\0\0");
        for ixml in [encoding.encode(&xml).0, utf16(&xml).into()] {
            assert_eq!(Metadata::parse(&[], &ixml, RATE).track_names, names);
        }
    }
}

#[test]
fn what_cannot_be_read_is_refused_with_its_cause() {
    let with_rate = |rate: u32| {
        let mut format = format(1, 1, 8);
        format[4..8].copy_from_slice(&rate.to_le_bytes());
        wav(&format, &[0; 8])
    };
    let folder = Folder::new();
    for (file, words) in [
        (vec![], "empty"),
        (b"Take 3 was the best one.".to_vec(), "not sound in a known format"),
        ([vec![0; 44], mp3(9, None)].concat(), "header is destroyed"),
        (b"wvpk and so on".to_vec(), "WavPack is not supported"),
        (b"\x7f\xfe\x80\x01 and so on".to_vec(), "DTS is not supported"),
        (wave64(&format(7, 1, 8), &[0; 8]), "compressed sound in Wave64"),
        (wav(&format(1, 1, 16), &[]), "no sound"),
        (wav(&format(1, 0, 16), &[0; 8]), "0 channels"),
        (wav(&format(1, 129, 8), &[0; 129]), "1 to 128"),
        (wav(&format(1, 1, 64), &[0; 8]), "64 bits"),
        (with_rate(0), "0 Hz"),
        (with_rate(2_822_400), "768000 Hz"),
        (riff(&[chunk(b"data", &[0; 8])]), "format"),
    ] {
        let message = folder.refusal(&file);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_camcorders_file_is_refused_by_name_and_not_passed_over() {
    let folder = Folder::new();
    let path = folder.file("00001.MTS", b"\x0e\xbf\x46\x22\x47\x40\x11\x10");
    assert!(looks_like_audio(&path));
    assert!(Reader::open(&Source::file(path)).err().unwrap().to_string().contains("AVCHD is not"));
}

#[test]
#[cfg(unix)] // Elsewhere the file would not be sparse.
fn a_take_longer_than_a_day_is_refused() {
    let folder = Folder::new();
    let path = folder.file("long.wav", &wav(&format(1, 1, 8), &[]));
    let file = fs::File::options().write(true).open(&path).unwrap();
    file.set_len(25 * 3600 * u64::from(RATE)).unwrap();
    assert!(Reader::open(&Source::file(path)).err().unwrap().to_string().contains("24 hours"));
}
