//! Damaged files of every form: an error or finite samples, never a panic or a hang.

use super::compressed::flac;
use super::containers::{alac, description, movie};
use super::lossy_files::*;
use super::pcm_files::*;
use super::*;

fn mutate(file: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let place = random.usize(..file.len());
    let span = place..file.len().min(place + (1 << random.u32(..4)));
    match random.u8(..6) {
        0 => file.truncate(place + 1),
        1 => file[span].fill(0),
        2 => file[span].fill(0xff),
        3 => file.insert(place, random.u8(..)),
        _ => file[place] = random.u8(..),
    }
}

#[test]
fn mutated_files_are_read_or_refused() {
    let bytes = integers(&noise(24, 16, 1), 2, false);
    let notes =
        [bext(b"sTAKE=1", 5), ixml(), chunk(b"fmt ", &format(3, 1, 32)), chunk(b"data", &bytes)];
    let files = [
        wav(&extensible(1, 2, 24, 20), &bytes),
        riff(&notes),
        rf64(b"RF64", &format(1, 2, 16), &bytes),
        wave64(&format(1, 2, 16), &bytes),
        aiff(b"sowt\0\0", 2, 16, &bytes),
        caf(2, 2, 16, &bytes),
        flac(&noise(100, 24, 2)),
        mp3(3, Some((576, 600))),
        Mp4 { edit: Some((50, 1024)), itunes_tag: Some(" 0 840 0 99"), ..Mp4::default() }
            .bytes(4, AAC_LC),
        movie(&vec![(description(b"sowt", 0, 4, 16, &[]), bytes.clone()); 2], 6, true),
        opus(&noise(1920, 16, 4)).repeat(2),
        alac(2, &noise(100, 16, 3), false, &[0]),
    ];
    let rounds = std::env::var("ATTACCA_MUTATIONS").map_or(300, |count| count.parse().unwrap());
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(7));
    for original in files {
        let mut opened = 0;
        for _ in 0..rounds {
            let mut file = original.clone();
            (0..random.u8(1..4)).for_each(|_| mutate(&mut file, &mut random));
            let Ok(mut reader) = folder.open(&file) else { continue };
            opened += 1;
            assert!(reader.guides().contains(&None));
            let mut block = vec![0.0; 2000];
            for place in [0, random.u64(..3000), random.u64(..)] {
                if reader.seek(Samples(place)).and_then(|()| reader.read(&mut block)).is_ok() {
                    assert!(block.iter().all(|sample| sample.is_finite()));
                }
            }
        }
        assert!(0 < opened && opened < rounds, "{opened} of {rounds} opened");
    }
}
