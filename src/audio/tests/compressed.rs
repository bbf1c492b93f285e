use super::lossy_files::*;
use super::*;

const PACKETS: usize = 60;

fn decode(file: &[u8]) -> (Vec<f32>, Reader) {
    let folder = Folder::new();
    let mut reader = folder.open(file).unwrap();
    let sound = read_and_seek(&mut reader);
    assert!(sound.iter().any(|sample| sample.abs() > 1e-4));
    (sound, reader)
}

pub fn flac(sound: &[f32]) -> Vec<u8> {
    fs::read(Folder::new().sound("sound.flac", 1, sound)).unwrap()
}

#[test]
fn an_mp3s_delay_and_padding_are_cut_with_or_without_a_tag() {
    // With no encoder delay, only the decoder's own 529 frames are gone.
    let (whole, _) = decode(&mp3(PACKETS, Some((0, 529))));
    assert_eq!(whole.len(), PACKETS * 1152 - 529);
    let (tagged, reader) = decode(&mp3(PACKETS, Some((1000, 1529))));
    assert!(tagged == whole[1000..whole.len() - 1000]);
    assert_eq!(reader.length(), Samples(tagged.len() as u64));
    let cover_art = [b"ID3\x03\0\0\0\0\x10\0", &[0; 2048][..]].concat();
    let (untagged, reader) = decode(&[cover_art, mp3(PACKETS, None)].concat());
    assert!(untagged == whole[576..]);
    assert_eq!(reader.length(), Samples(untagged.len() as u64));
    assert_eq!(reader.warnings(), [""; 0]);
}

#[test]
fn an_mp4s_delay_is_cut_as_its_edit_list_or_itunes_tag_says() {
    let (whole, _) = decode(&Mp4 { edit: Some((0, 0)), ..Mp4::default() }.bytes(PACKETS, AAC_LC));
    assert_eq!(whole.len(), PACKETS * 1024);
    let tag = " 00000000 00000840 000001CA 000000000000AC44 00000000";
    for file in [
        Mp4 { edit: Some((1000, 2112)), ..Mp4::default() },
        Mp4 { itunes_tag: Some(tag), ..Mp4::default() },
    ] {
        let (sound, reader) = decode(&file.bytes(PACKETS, AAC_LC));
        assert!(sound == whole[2112..][..LOSSY_RATE as usize]);
        assert_eq!(reader.length(), Samples(LOSSY_RATE.into()));
        assert_eq!(reader.warnings(), [""; 0]);
    }
    let phone = Mp4 { edit: Some((0, 2112)), unsteady: true, ..Mp4::default() };
    assert!(decode(&phone.bytes(PACKETS, AAC_LC)).0 == whole[2112..]);
    for file in [adts(PACKETS), Mp4::default().bytes(PACKETS, AAC_LC)] {
        let (sound, reader) = decode(&file);
        assert!(sound == whole[1024..]);
        assert_warns(&reader, "delay is not stated");
    }
}

#[test]
fn a_movie_in_fragments_is_not_cut_to_the_length_of_the_first() {
    let file = Mp4 { edit: Some((0, 1024)), fragmented: true, ..Mp4::default() };
    let (sound, reader) = decode(&file.bytes(PACKETS, AAC_LC));
    assert_eq!((sound.len(), reader.warnings()), ((PACKETS - 1) * 1024, &[][..]));
}

#[test]
fn a_movies_samples_are_read_in_either_byte_order() {
    let sound = noise(2048, 24, 1);
    for (is_big, order) in [(true, [0, 0]), (false, [0, 1])] {
        let samples = super::pcm_files::integers(&sound, 3, is_big);
        let file = Mp4 { uncompressed: Some((&samples, order)), ..Mp4::default() };
        assert!(decode(&file.bytes(2, AAC_LC)).0 == sound, "{order:?}");
    }
}

#[test]
fn of_several_sound_tracks_the_one_that_is_read_is_told() {
    let file = Mp4 { edit: Some((0, 0)), second_track: true, ..Mp4::default() };
    assert_warns(&decode(&file.bytes(PACKETS, AAC_LC)).1, "2 sound tracks only number 2 is read");
}

#[test]
fn a_hole_in_an_mp3_is_told_to_shift_what_follows() {
    let mut file = mp3(PACKETS, Some((576, 529)));
    file[8000..14_000].fill(0);
    let folder = Folder::new();
    let mut reader = folder.open(&file).unwrap();
    rest(&mut reader);
    assert_warns(&reader, "times after the damage are early");
}

#[test]
fn he_aac_is_refused_by_name_however_it_is_signalled() {
    let explicit = &[0x2b, 0x8a, 0x08, 0x00][..];
    for configuration in [explicit, &[0x13, 0x88, 0x56, 0xe5, 0xa0], &[0x13, 0x88]] {
        let message = Folder::new().refusal(&Mp4::default().bytes(PACKETS, configuration));
        assert!(message.contains("HE-AAC is not supported"), "{message}");
    }
}

#[test]
fn a_truncated_file_gives_what_it_holds() {
    let ogg = opus(&noise(3 * 48_000, 16, 1));
    assert_warns(&Folder::new().open(&ogg[..ogg.len() - 10]).unwrap(), "cut short");
    let movie = |index_first| {
        Mp4 { edit: Some((0, 1024)), index_first, ..Mp4::default() }.bytes(1000, AAC_LC)
    };
    assert!(Folder::new().refusal(&movie(false)[..3000]).contains("cut short"));
    for file in [movie(true), mp3(PACKETS, Some((576, 529))), flac(&noise(60_000, 24, 1))] {
        let (whole, _) = decode(&file);
        let (half, reader) = decode(&file[..file.len() / 2]);
        assert!(half.len() > whole.len() * 2 / 5 && half == whole[..half.len()]);
        assert_warns(&reader, "cut short");
    }
}

#[test]
fn damage_within_a_flac_file_shifts_nothing() {
    let sound = noise(60_000, 24, 2);
    let mut file = flac(&sound);
    let middle = file.len() / 2;
    file[middle..middle + 100].fill(0);
    let folder = Folder::new();
    let mut reader = folder.open(&file).unwrap();
    let read = rest(&mut reader);
    assert!(read[..25_000] == sound[..25_000] && read[40_000..] == sound[40_000..]);
    assert_eq!(read[30_000], 0.0);
    assert_warns(&reader, "damaged");
}

#[test]
fn flac_that_is_decoded_ahead_keeps_its_order_through_damage_and_seeks() {
    let sound = noise(400_000, 16, 5);
    let mut file = flac(&sound);
    assert!(decode(&file).0 == sound);
    let middle = file.len() / 2;
    file[middle..middle + 100].fill(0);
    let folder = Folder::new();
    let mut reader = folder.open(&file).unwrap();
    let mut start = vec![0.0; 100_000];
    reader.read(&mut start).unwrap();
    reader.seek(Samples(50_000)).unwrap();
    let read = [&start[..50_000], &rest(&mut reader)].concat();
    assert!(read[..190_000] == sound[..190_000] && read[210_000..] == sound[210_000..]);
    assert_eq!(read[200_000], 0.0);
    assert_warns(&reader, "damaged");
}

#[test]
fn opus_is_read_in_time_with_what_was_encoded() {
    let tone = |frame: usize| 0.4 * (frame as f32 * 0.03).sin() * (frame as f32 * 1e-4).sin();
    let sound: Vec<_> = (0..3 * 48_000).map(tone).collect();
    let folder = Folder::new();
    let mut reader = folder.open(&opus(&sound)).unwrap();
    let length = reader.length().0 as usize;
    assert!((sound.len() - 960..sound.len()).contains(&length));
    assert_eq!(rest(&mut reader).len(), length);
    for place in [100_001, 5000, 70_000] {
        reader.seek(Samples(place as u64)).unwrap();
        let mut block = [0.0; 9600];
        assert_eq!(reader.read(&mut block), Ok(9600));
        let error =
            |at: usize| block.iter().zip(&sound[at..]).map(|(a, b)| (a - b).powi(2)).sum::<f32>();
        assert!(error(place) < error(place - 1).min(error(place + 1)), "at {place}");
    }
    assert_eq!(reader.warnings(), [""; 0]);
}
