//! Files as cameras, encoders and taggers really write them.

use super::compressed::flac;
use super::lossy_files::{bits, opus};
use super::pcm_files::{chunk, data, format, integers};
use super::*;

fn assert_reads(file: &[u8], channels: usize, sound: &[f32], case: impl std::fmt::Debug) {
    let folder = Folder::new();
    let mut reader = folder.open(file).unwrap();
    assert_eq!(reader.length().0 as usize * channels, sound.len(), "{case:?}");
    assert!(read_and_seek(&mut reader) == sound, "{case:?}");
    assert_eq!((reader.channels(), reader.rate()), (channels, RATE), "{case:?}");
    assert_eq!(reader.warnings(), [""; 0], "{case:?}");
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_be_bytes()).collect()
}

fn boxed(name: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    [&words(&[parts.concat().len() as u32 + 8]), &name[..], &parts.concat()].concat()
}

/// A description of sound, with the fields that its version and its codec add.
pub fn description(name: &[u8; 4], version: u32, channels: u32, bits: u32, more: &[u8]) -> Vec<u8> {
    boxed(name, &[&words(&[0, 1, version << 16, 0, channels << 16 | bits, 0, RATE << 16]), more])
}

/// A movie whose tracks each have a description and `frames` of samples, the index first. The
/// samples lie in two stretches with pictures between, the second in a fragment if so wished.
pub fn movie(tracks: &[(Vec<u8>, Vec<u8>)], frames: u32, is_fragmented: bool) -> Vec<u8> {
    const INDEX_ROOM: usize = 700;
    let (mut index, mut body, mut fragments, mut defaults) = (vec![], vec![], vec![], vec![]);
    for (id, (description, samples)) in (1..).zip(tracks) {
        let (first, width) = (frames / 3, samples.len() as u32 / frames);
        let (start, end) = samples.split_at((first * width) as usize);
        let at = (INDEX_ROOM + 8 + body.len()) as u32;
        let second = at + start.len() as u32 + 7;
        body.extend([start, b"picture", end].concat());
        let count = if is_fragmented { first } else { frames };
        let tables = [
            boxed(b"stsd", &[&words(&[0, 1]), description]),
            boxed(b"stsc", &[&words(&[0, 2, 1, first, 1, 2, frames - first, 1])]),
            boxed(b"stsz", &[&words(&[0, 1, count])]),
            boxed(b"co64", &[&words(&[0, 2, 0, at, 0, second])]),
        ];
        let media = [
            boxed(b"mdhd", &[&words(&[0, 0, 0, RATE, count, 0])]),
            boxed(b"hdlr", &[&[0; 8], b"soun"]),
            boxed(b"minf", &[&boxed(b"stbl", &[&tables.concat()])]),
        ];
        let header = boxed(b"tkhd", &[&words(&[1, 0, 0, id])]);
        index.extend(boxed(b"trak", &[&header, &boxed(b"mdia", &[&media.concat()])]));
        defaults.extend(boxed(b"trex", &[&words(&[0, id, 1, 1, width, 0])]));
        let header = boxed(b"tfhd", &[&words(&[1, id, 0, second])]);
        fragments
            .extend(boxed(b"traf", &[&header, &boxed(b"trun", &[&words(&[0, frames - first])])]));
    }
    if is_fragmented {
        index.extend(boxed(b"mvex", &[&defaults]));
    }
    let index = boxed(b"moov", &[&index]);
    let spare = boxed(b"free", &[&vec![0; INDEX_ROOM - index.len() - 8]]);
    let fragments = if is_fragmented { boxed(b"moof", &[&fragments]) } else { Vec::new() };
    [index, spare, boxed(b"mdat", &[&body]), fragments].concat()
}

#[test]
fn uncompressed_movies_are_read_with_any_channels_depth_and_byte_order() {
    for channels in [1, 4, 40] {
        let sound = noise(700 * channels as usize, 16, 1);
        let ints = |bytes, is_big| integers(&sound, bytes, is_big);
        let floats: Vec<_> = sound.iter().flat_map(|sample| sample.to_be_bytes()).collect();
        let sizes = |bytes| words(&[1, bytes, bytes * channels, 2]);
        let little = [sizes(3), boxed(b"wave", &[&boxed(b"enda", &[&[0, 1]])])].concat();
        let rate = f64::from(RATE).to_be_bytes();
        let lpcm =
            [&words(&[72]), &rate[..], &words(&[channels, 0x7f << 24, 24, 12, 3 * channels, 1])];
        for (case, (entry, samples)) in (0..).zip([
            (description(b"twos", 0, channels, 16, &[]), ints(2, true)),
            (description(b"sowt", 0, channels, 16, &[]), ints(2, false)),
            (description(b"in24", 1, channels, 16, &little), ints(3, false)),
            (description(b"in32", 1, channels, 16, &sizes(4)), ints(4, true)),
            (description(b"fl32", 1, channels, 16, &sizes(4)), floats),
            (description(b"lpcm", 2, 3, 16, &lpcm.concat()), ints(3, false)),
            (
                description(b"ipcm", 0, channels, 24, &boxed(b"pcmC", &[&[0, 0, 0, 0, 1, 24]])),
                ints(3, false),
            ),
        ]) {
            let file = movie(&[(entry, samples)], 700, case % 3 == 1);
            assert_reads(&file, channels as usize, &sound, (channels, case));
        }
    }
}

#[test]
fn a_cameras_tracks_are_read_side_by_side() {
    let (pair, spot) = (noise(2 * 9000, 16, 1), noise(9000, 16, 2));
    let track =
        |channels, sound| (description(b"twos", 0, channels, 16, &[]), integers(sound, 2, true));
    let all: Vec<_> =
        pair.chunks(2).zip(&spot).flat_map(|(it, spot)| [it[0], it[1], *spot]).collect();
    assert_reads(&movie(&[track(2, &pair), track(1, &spot)], 9000, false), 3, &all, "whole");
    let (file, folder) = (movie(&[track(2, &pair)], 9000, false), Folder::new());
    let mut reader = folder.open(&file[..file.len() - 4001]).unwrap();
    assert!(rest(&mut reader) == pair[..2 * 7999]);
    assert_warns(&reader, "cut short");
}

/// 16-bit ALAC in CAF, with `after` after the sound. Its packets hold their samples as they are,
/// and their table is padded, as libsndfile's is.
pub fn alac(channels: usize, sound: &[f32], has_layout: bool, after: &[u8]) -> Vec<u8> {
    const PACKET_FRAMES: usize = 20;
    let packet = |samples: &[f32]| {
        let frames = samples.len() / channels;
        // A channel alone, or a pair: its tag, and the flags for a stated length and plain samples.
        let elements = if channels == 3 { vec![(0, 1), (1, 3)] } else { vec![(0, channels)] };
        let mut fields = Vec::new();
        for own in elements.into_iter().map(|(first, end)| first..end) {
            fields.extend([(own.len() as u32 - 1, 3), (0, 16), (0b1001, 4), (frames as u32, 32)]);
            let values = samples.chunks(channels).flat_map(|frame| &frame[own.clone()]);
            fields.extend(values.map(|sample| ((sample * 32768.0) as i16 as u32, 16)));
        }
        bits(&[&fields[..], &[(7, 3)]].concat())
    };
    let packets: Vec<_> = sound.chunks(PACKET_FRAMES * channels).map(packet).collect();
    let size = |packet: &Vec<u8>| [0x80 | (packet.len() >> 7) as u8, packet.len() as u8 & 0x7f];
    let sizes: Vec<_> = packets.iter().flat_map(size).collect();
    let chunk = |id: &[u8], parts: &[&[u8]]| {
        [id, &(parts.concat().len() as u64).to_be_bytes(), &parts.concat()].concat()
    };
    let (count, frames, each) =
        (packets.len() as u32, (sound.len() / channels) as u32, PACKET_FRAMES as u32);
    let cookie = [0, 16, 40, 10, 14, channels as u8, 0, 255];
    [
        b"caff\0\x01\0\0".to_vec(),
        chunk(
            b"desc",
            &[&f64::from(RATE).to_be_bytes(), b"alac", &words(&[1, 0, each, channels as u32, 0])],
        ),
        chunk(if has_layout { b"chan" } else { b"free" }, &[&words(&[0x72_0003, 0, 0])]),
        chunk(b"kuki", &[&words(&[each]), &cookie, &words(&[0, 0, RATE])]),
        chunk(b"pakt", &[&words(&[0, count, 0, frames, 0, 0]), &sizes, &[0; 2]]),
        chunk(b"data", &[&[0; 4], &packets.concat()]),
        after.to_vec(),
    ]
    .concat()
}

#[test]
fn alac_in_caf_is_read_whatever_follows_the_sound() {
    for channels in 1..=3 {
        let sound = noise(1013 * channels, 16, 1);
        for after in [&b""[..], b"\0", b"\0info\0\0\0\0\0\0\0\x04\0\0\0\0", b"fre"] {
            assert_reads(
                &alac(channels, &sound, false, after),
                channels,
                &sound,
                (channels, after),
            );
        }
    }
    // Speakers are given in the order of WAV: left, right, centre.
    let sound = noise(300, 16, 1);
    let reordered: Vec<_> = sound.chunks(3).flat_map(|it| [it[1], it[2], it[0]]).collect();
    assert_reads(&alac(3, &sound, true, &[]), 3, &reordered, "speakers");
}

#[test]
fn flac_is_read_whole_whatever_its_header_says_of_sizes() {
    let sound = noise(30_000, 24, 1);
    // The least and greatest block, the least and greatest frame, and the count of samples.
    for (at, bytes) in [
        (8, &[0, 0][..]),
        (8, &[0; 10]),
        (8, &[0, 16]),
        (15, &[0, 0, 9]),
        (24, &[0, 99]),
        (24, &[0, 0]),
    ] {
        let mut file = flac(&sound);
        file[at..at + bytes.len()].copy_from_slice(bytes);
        assert_reads(&file, 1, &sound, (at, bytes));
    }
}

#[test]
fn flac_is_read_whole_between_tags_of_any_kind() {
    let picture = integers(&noise(40_000, 16, 3), 2, false);
    let id3 = [b"ID3\x03\0\0\0\0\x01\0", &[0; 128][..]].concat();
    let tags = [
        [b"TAG", &[b' '; 125][..]].concat(),
        [b"APETAGEX", &picture[..], b"APETAGEX"].concat(),
        b"LYRICSBEGININD0000210000021LYRICS200".to_vec(),
        id3.clone(),
        vec![0; 50_000],
    ];
    for (case, tag) in tags.iter().enumerate() {
        let sound = noise([10, 8192, 30_000][case % 3], 24, 1);
        assert_reads(&[&flac(&sound), &tag[..]].concat(), 1, &sound, case);
        assert_reads(&[&id3, &flac(&sound), &tag[..]].concat(), 1, &sound, case);
    }
}

#[test]
fn flac_that_changes_its_channels_is_refused_and_not_cut() {
    let (folder, sound) = (Folder::new(), noise(9000, 24, 1));
    let pair = fs::read(folder.sound("pair.flac", 2, &sound)).unwrap();
    let frames = pair.windows(2).skip(42).position(|bytes| bytes == [0xff, 0xf8]).unwrap() + 42;
    let message = folder.refusal(&[&flac(&sound), &pair[frames..]].concat());
    assert!(message.contains("channels change"), "{message}");
}

#[test]
fn the_links_of_an_ogg_chain_are_read_end_to_end() {
    let folder = Folder::new();
    let files = [(9600, 1), (19_200, 2)].map(|(count, seed)| opus(&noise(count, 16, seed)));
    let sounds = files.each_ref().map(|file| rest(&mut folder.open(file).unwrap()));
    let mut reader = folder.open(&files.concat()).unwrap();
    assert_eq!(reader.length().0 as usize, sounds.concat().len());
    assert!(read_and_seek(&mut reader) == sounds.concat());
    assert_eq!(reader.warnings(), [""; 0]);
}

#[test]
fn rf64_is_read_by_whichever_size_is_right() {
    let sound = noise(9000, 16, 1);
    let samples = integers(&sound, 2, false);
    let sizes = [(18_000, 0xff_ffff), (18_000, 0), (18_000, 17_000), (0, 18_000), (4000, 18_000)];
    for (large, small) in sizes {
        for after in [vec![], chunk(b"iXML", &[b' '; 5000])] {
            let sizes = chunk(b"ds64", &[0, large, 0, 0].map(u64::to_le_bytes).concat()[..28]);
            let chunks = [sizes, chunk(b"fmt ", &format(1, 1, 16)), data(small, &samples), after];
            let file = [&b"RF64\xff\xff\xff\xffWAVE"[..], &chunks.concat()].concat();
            assert_reads(&file, 1, &sound, (large, small));
        }
    }
}

#[cfg(unix)] // Elsewhere the file would not be sparse.
#[test]
fn a_wav_whose_size_has_wrapped_round_ends_before_its_notes() {
    use std::os::unix::fs::FileExt;
    let header =
        [&b"RIFF\0\0\0\0WAVE"[..], &chunk(b"fmt ", &format(1, 8, 16)), &data(1600, &[])].concat();
    let (folder, bytes) = (Folder::new(), (1 << 32) + 1600);
    let path = folder.file("long.wav", &header);
    let file = fs::File::options().write(true).open(&path).unwrap();
    file.write_all_at(&super::pcm_files::ixml(), header.len() as u64 + bytes).unwrap();
    let reader = Reader::open(&Source::file(path)).unwrap();
    assert_eq!((reader.length().0, reader.metadata().take_name.is_some()), (bytes / 16, true));
}
