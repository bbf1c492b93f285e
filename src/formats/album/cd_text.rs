//! The titles and names that a CD carries in its lead-in, as packs of 18 bytes.

use crate::album::{AlbumTrack, Programme};
use crate::error::Parsed;

/// The kinds of pack.
const TITLE: u8 = 0x80;
const PERFORMER: u8 = 0x81;
const COMPOSER: u8 = 0x83;
const SIZES: u8 = 0x8f;
/// The bytes of text in a pack, and the packs in a block, of which the last three give its sizes.
const PAYLOAD: usize = 12;
const MOST_PACKS: usize = 256;
const ENGLISH: u8 = 0x09;

/// Signs that Latin-1 lacks, each with the nearest that it has.
const LACKING: &str =
    "āăąĀĂĄćčĆČďđĎĐēėęěĒĖĘĚğĞīįıĪĮİľłĽŁńňņŃŇŅōőŌŐřŘśşšșŚŞŠȘţťțŢŤȚūůűųŪŮŰŲźżžŹŻŽ‐‑–—‘’‚“”„♭♯";
const NEAREST: &str =
    "aaaAAAccCCddDDeeeeEEEEgGiiiIIIllLLnnnNNNoöOÖrRssssSSSStttTTTuuüuUUÜUzzzZZZ----'''\"\"\"b#";

/// The album's CD-Text, or why it can have none.
pub fn cd_text(programme: &Programme) -> Parsed<Vec<u8>> {
    let texts = |album: &str, own: fn(&AlbumTrack) -> String| -> Vec<String> {
        [album.to_owned()]
            .into_iter()
            .chain(programme.tracks.iter().map(|it| own(&it.track)))
            .collect()
    };
    let with_titles = |title| {
        packs(&[
            (TITLE, texts(&programme.title, title)),
            (PERFORMER, texts(&programme.performers, |track| track.performers.clone())),
            (COMPOSER, texts("", |track| track.composer.clone())),
        ])
    };
    // A long album has no room to name the work in every title.
    with_titles(AlbumTrack::full_title).or_else(|_| with_titles(|track| track.title.clone()))
}

fn latin_1(text: &str) -> Parsed<Vec<u8>> {
    let byte = |sign: char| {
        let near = LACKING
            .chars()
            .zip(NEAREST.chars())
            .find(|pair| pair.0 == sign)
            .map_or(sign, |pair| pair.1);
        let near = if near.is_control() { ' ' } else { near };
        u8::try_from(near).map_err(|_| format!("CD-Text has no “{sign}”"))
    };
    text.chars().map(byte).collect()
}

/// The packs for each kind of text, of which the first is the album's and the others the tracks'.
fn packs(kinds: &[(u8, Vec<String>)]) -> Parsed<Vec<u8>> {
    // Each pack's kind, track, place in its text, and payload.
    let mut all: Vec<(u8, u8, u8, Vec<u8>)> = Vec::new();
    for (kind, texts) in kinds.iter().filter(|(_, texts)| texts.iter().any(|text| !text.is_empty()))
    {
        let mut bytes = Vec::new();
        for (track, text) in (0..).zip(texts) {
            let own = latin_1(text)?.into_iter().chain([0]).enumerate();
            bytes.extend(own.map(|(at, byte)| (track, at.min(15) as u8, byte)));
        }
        all.extend(
            bytes
                .chunks(PAYLOAD)
                .map(|own| (*kind, own[0].0, own[0].1, own.iter().map(|it| it.2).collect())),
        );
    }
    if all.len() + 3 > MOST_PACKS {
        return Err("the texts are too long for CD-Text".into());
    }
    let mut sizes = [0; 3 * PAYLOAD];
    (sizes[1], sizes[2]) = (1, kinds[0].1.len() as u8 - 1);
    for kind in all.iter().map(|pack| pack.0).chain([SIZES; 3]) {
        sizes[4 + usize::from(kind - TITLE)] += 1;
    }
    (sizes[20], sizes[28]) = ((all.len() + 2) as u8, ENGLISH);
    all.extend((0..).zip(sizes.chunks(PAYLOAD)).map(|(nth, own)| (SIZES, nth, 0, own.to_vec())));
    let each = all.into_iter().enumerate().flat_map(|(count, (kind, track, place, payload))| {
        let mut pack = [&[kind, track, count as u8, place][..], &payload].concat();
        pack.resize(4 + PAYLOAD, 0);
        pack.extend((!crc(&pack)).to_be_bytes());
        pack
    });
    Ok(each.collect())
}

/// The CRC of the polynomial x¹⁶ + x¹² + x⁵ + 1, from zero.
fn crc(bytes: &[u8]) -> u16 {
    let shifted = |crc: u16, _| (crc << 1) ^ if crc >> 15 == 1 { 0x1021 } else { 0 };
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ (u16::from(byte) << 8), shifted))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_runs_on_through_packs_that_say_where_they_begin() {
        let bytes = packs(&[(TITLE, vec!["Dvořák: Trios".into(), "Dumky".into()])]).unwrap();
        let all: Vec<_> = bytes.chunks(18).collect();
        assert_eq!(&all[0][..16], b"\x80\0\0\0Dvor\xe1k: Trio");
        assert_eq!(&all[1][..16], b"\x80\0\x01\x0cs\0Dumky\0\0\0\0\0");
        assert_eq!((all.len(), &all[2][..9]), (5, &b"\x8f\0\x02\0\0\x01\x01\0\x02"[..]));
        assert_eq!(crc(b"123456789"), 0x31c3);
        assert_eq!(LACKING.chars().count(), NEAREST.chars().count());
        assert!(packs(&[(TITLE, vec!["琴".into()])]).is_err());
    }
}
