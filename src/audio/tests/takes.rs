//! Takes of several files.

use super::pcm_files::{format, wav};
use super::*;

#[test]
fn files_side_by_side_and_end_to_end_are_one_stream() {
    let folder = Folder::new();
    let (main, mut spot) = (noise(2 * 15_000, 24, 1), noise(15_000, 24, 2));
    let segments = vec![
        vec![folder.sound("a.wav", 2, &main[..18_000]), folder.sound("b.flac", 1, &spot[..8990])],
        vec![folder.sound("c.wav", 2, &main[18_000..]), folder.sound("d.flac", 1, &spot[9000..])],
    ];
    spot[8990..9000].fill(0.0);
    let mut reader = Reader::open(&Source { segments }).unwrap();
    assert_eq!((reader.channels(), reader.length()), (3, Samples(15_000)));
    let frames = main.chunks(2).zip(spot).flat_map(|(main, spot)| [main[0], main[1], spot]);
    assert!(read_and_seek(&mut reader) == frames.collect::<Vec<_>>());
}

#[test]
fn files_that_do_not_fit_together_are_refused() {
    let folder = Folder::new();
    let mono = folder.sound("mono.wav", 1, &[0.0; 8]);
    let stereo = folder.file("stereo.wav", &wav(&format(1, 2, 16), &[0; 8]));
    let fast = folder.path().join("fast.wav");
    write(&fast, Spec { rate: 96_000, channels: 1, format: SampleFormat::Float }, &[0.0; 8]);
    for (segments, words) in [
        (vec![vec![mono.clone(), fast]], "fast.wav: its rate"),
        (vec![vec![mono], vec![stereo]], "stereo.wav: its rate or channels"),
        (vec![vec![]], "at least one file"),
        (vec![vec![folder.path().to_owned()]], "not a regular file"),
    ] {
        let message = Reader::open(&Source { segments }).err().unwrap().to_string();
        assert!(message.contains(words), "{message}");
    }
}
