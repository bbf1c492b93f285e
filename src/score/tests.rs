//! What holds for both readers.

use std::fs;

use fastrand::Rng;

use super::musicxml::tests::archive;
use super::*;

#[test]
fn content_decides_what_a_file_is() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, bytes: &[u8]| {
        fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let xml = musicxml::tests::sample().into_bytes();
    let packed = archive(&[("a.xml", &xml)]);
    for (name, bytes) in [("a.xml", &midi::tests::sample()), ("b.MID", &xml), ("c.zip", &packed)] {
        let path = write(name, bytes);
        assert!(looks_like_score(&path));
        assert_eq!(Score::read(&path).unwrap().name, name[..1]);
    }
    let musescore = archive(&[("sonata.mscx", b"<museScore/>")]);
    for (name, bytes, advice) in [
        ("d.mid", &b"%PDF-1.7"[..], "Export MusicXML or MIDI"),
        ("e.mxl", &musescore, "from MuseScore with File > Export"),
        ("f", b"\x0fSIBELIUS\0", "from Sibelius"),
        ("g.dorico", b"PK\x03\x04", "from Dorico"),
        ("h.mid", b"", "empty"),
        ("i.mxl", &packed[..60], "can't be unpacked"),
    ] {
        let path = write(name, bytes);
        assert!(looks_like_score(&path), "{name}");
        let error = Score::read(&path).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains(advice), "{error}");
    }
    assert!(!looks_like_score(write("take.mid", b"RIFF\0\0\0\0WAVEfmt ")));
    assert!(!looks_like_score(write("take.xml", b"<BWFXML/>")));
    assert!(!looks_like_score(folder.path()) && Score::read(folder.path()).is_err());
}

/// Whatever is read must keep the model's promises, and so must each mending of it.
fn survives(mut mutated: impl FnMut(&mut Rng) -> Vec<u8>) {
    let rounds = std::env::var("ATTACCA_MUTATIONS").map_or(1000, |count| count.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..rounds {
        let mut random = Rng::with_seed(seed);
        let Ok(score) = Score::from_bytes(&mutated(&mut random), "mutant") else { continue };
        accepted += 1;
        score.assert_sound_when_mended(random.usize(..score.bars.len()));
    }
    assert!(accepted > rounds / 50, "{accepted} of {rounds} were read");
}

/// Drops, doubles or replaces a few of `items`.
fn mutate<T: Clone>(items: &[T], random: &mut Rng, other: impl Fn(&mut Rng) -> T) -> Vec<T> {
    let mut items = items.to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..items.len());
        match random.u8(..4) {
            0 => _ = items.remove(at),
            1 => items.insert(at, items[random.usize(..items.len())].clone()),
            _ => items[at] = other(random),
        }
    }
    items
}

#[test]
fn mutated_midi_is_read_soundly_or_refused() {
    let sample = midi::tests::sample();
    survives(|random| mutate(&sample, random, |random| random.u8(..)));
}

#[test]
fn mutated_archives_are_read_soundly_or_refused() {
    let sample = archive(&[("a.xml", musicxml::tests::sample().as_bytes())]);
    survives(|random| {
        let mut bytes = sample.clone();
        bytes[random.usize(..sample.len())] = random.u8(..);
        bytes
    });
}

#[test]
fn musicxml_with_odd_values_is_read_soundly_or_refused() {
    const VALUES: [&str; 10] = ["", "0", "-1", "1e-9", "0.3", "7", "9999", "1e308", "NaN", "é"];
    let sample = musicxml::tests::sample();
    survives(|random| {
        let piece = |piece: &str| {
            let (value, end) = piece.split_at(piece.len() - 1);
            let is_changed = value.parse::<f64>().is_ok() && random.u8(..10) == 0;
            if is_changed {
                VALUES[random.usize(..VALUES.len())].to_owned() + end
            } else {
                piece.into()
            }
        };
        sample.split_inclusive(['<', '>', '"']).map(piece).collect::<String>().into_bytes()
    });
}

#[test]
fn musicxml_with_shuffled_elements_is_read_soundly_or_refused() {
    let sample = musicxml::tests::sample();
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let tree = roxmltree::Document::parse_with_options(&sample, options).unwrap();
    let in_measure =
        |node: &roxmltree::Node| node.parent().is_some_and(|p| p.has_tag_name("measure"));
    let ranges: Vec<_> = tree.descendants().filter(in_measure).map(|node| node.range()).collect();
    let elements: Vec<&str> = ranges.iter().map(|range| &sample[range.clone()]).collect();
    survives(|random| {
        let mut text = sample.clone();
        for range in ranges.iter().rev() {
            let other = |random: &mut Rng| elements[random.usize(..elements.len())];
            let replacement = mutate(&[&sample[range.clone()], "", "", ""], random, other);
            text.replace_range(range.clone(), &replacement.concat());
        }
        text.into_bytes()
    });
}
