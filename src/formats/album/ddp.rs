//! The descriptors of a DDP 2.00 set, which a pressing plant makes a CD from.
//!
//! Each is a row of records in ASCII, with fields of fixed widths that spaces fill.

use crate::album::{CdFrames, Programme};

/// The name of the sound: 16-bit stereo samples with the low byte first, after two seconds of silence.
pub const IMAGE: &str = "IMAGE.DAT";
pub const CHECKSUMS: &str = "CHECKSUM.MD5";
const SUBCODE: &str = "SD";
const CD_TEXT: &str = "CDTEXT.BIN";

/// A record of `size` bytes, with each text at its offset.
fn record(size: usize, fields: &[(usize, &str)]) -> Vec<u8> {
    let mut bytes = vec![b' '; size];
    for (at, text) in fields {
        bytes[*at..at + text.len()].copy_from_slice(text.as_bytes());
    }
    bytes
}

/// The name and the bytes of each file of the set but the image and the checksums. The programme
/// must have passed its check for a CD.
pub fn descriptors(
    programme: &Programme,
    cd_text: Option<Vec<u8>>,
) -> Vec<(&'static str, Vec<u8>)> {
    let identifier = record(128, &[(0, "DDP 2.00"), (8, &programme.barcode), (87, "CD")]);
    let subcode = subcode(programme);
    let stream = |kind: &str, length: u64, name: &str, own: &[(usize, &str)]| {
        let length = format!("{length:>8}");
        record(
            128,
            &[&[(0, "VVVM"), (4, kind), (14, length.as_str()), (72, "17"), (74, name)], own]
                .concat(),
        )
    };
    let mut map = Vec::new();
    if let Some(packs) = &cd_text {
        map.extend(stream("S0", packs.len() as u64, CD_TEXT, &[(30, "CDTEXT"), (55, "00")]));
    }
    map.extend(stream("S0", subcode.len() as u64, SUBCODE, &[(30, "PQ DESCR")]));
    let pause = format!("{:>4}", CdFrames::FIRST_PAUSE.0);
    // Digital audio, in whole sectors.
    map.extend(stream("D0", on_disc(programme.length()).0, IMAGE, &[(38, "DA71"), (46, &pause)]));
    let text = cd_text.map(|packs| (CD_TEXT, packs));
    [("DDPID", identifier), ("DDPMS", map)]
        .into_iter()
        .chain(text)
        .chain([(SUBCODE, subcode)])
        .collect()
}

fn on_disc(time: CdFrames) -> CdFrames {
    CdFrames(time.0 + CdFrames::FIRST_PAUSE.0)
}

/// The PQ descriptor: the lead-in, each index of each track, and the lead-out twice.
fn subcode(programme: &Programme) -> Vec<u8> {
    let index = |track: &str, index: &str, time: CdFrames, code: (usize, &str)| {
        let time = time.to_string().replace(':', "");
        record(64, &[(0, "VVVS"), (4, track), (6, index), (10, &time), (16, "01"), code])
    };
    let mut records = index("00", "00", CdFrames(0), (32, &programme.barcode));
    for (number, placed) in (1..).zip(&programme.tracks) {
        let pause = if number == 1 { Some(CdFrames(0)) } else { placed.gap_from.map(on_disc) };
        let indices = pause
            .map(|time| ("00", time))
            .into_iter()
            .chain([("01", on_disc(placed.frames.start))]);
        for (nth, (name, time)) in indices.enumerate() {
            let isrc = if nth == 0 { placed.track.isrc.as_str() } else { "" };
            records.extend(index(&format!("{number:02}"), name, time, (20, isrc)));
        }
    }
    records.extend(index("AA", "01", on_disc(programme.length()), (20, "")).repeat(2));
    records
}
