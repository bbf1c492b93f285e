//! Uncompressed files in every container, built from the specifications.

use super::RATE;

pub fn integers(samples: &[f32], bytes: usize, big_endian: bool) -> Vec<u8> {
    let stored = |sample: &f32| {
        let word = ((f64::from(*sample) * 2f64.powi(31)) as i32).to_be_bytes();
        let mut word = word[..bytes].to_vec();
        if !big_endian {
            word.reverse();
        }
        word
    };
    samples.iter().flat_map(stored).collect()
}

pub fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

pub fn data(stated: u32, body: &[u8]) -> Vec<u8> {
    [b"data", &stated.to_le_bytes(), body].concat()
}

pub fn format(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    let frame = channels * bits.div_ceil(8);
    let rates = [RATE, RATE * u32::from(frame)].map(u32::to_le_bytes).concat();
    let halves = |values: [u16; 2]| values.map(u16::to_le_bytes).concat();
    [halves([tag, channels]), rates, halves([frame, bits])].concat()
}

pub fn extensible(tag: u16, channels: u16, bits: u16, valid: u16) -> Vec<u8> {
    let extension = [22, valid, 0, 0, tag, 0, 0, 0x10, 0x80, 0xaa00, 0x3800, 0x719b];
    [format(0xfffe, channels, bits), extension.map(u16::to_le_bytes).concat()].concat()
}

pub fn riff(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

pub fn wav(format: &[u8], samples: &[u8]) -> Vec<u8> {
    riff(&[chunk(b"fmt ", format), chunk(b"data", samples)])
}

pub fn rf64(kind: &[u8; 4], format: &[u8], samples: &[u8]) -> Vec<u8> {
    let sizes = [0, samples.len() as u64, 0, 0].map(u64::to_le_bytes).concat();
    let chunks = [chunk(b"ds64", &sizes[..28]), chunk(b"fmt ", format), data(u32::MAX, samples)];
    [kind, &b"\xff\xff\xff\xffWAVE"[..], &chunks.concat(), &chunk(b"LIST", b"INFO")].concat()
}

pub fn wave64(format: &[u8], samples: &[u8]) -> Vec<u8> {
    const GUID_TAIL: &[u8] = b"\xf3\xac\xd3\x11\x8c\xd1\x00\xc0\x4f\x8e\xdb\x8a";
    let chunk = |id: &[u8], body: &[u8]| {
        let padding = vec![0; body.len().wrapping_neg() % 8];
        [id, GUID_TAIL, &(body.len() as u64 + 24).to_le_bytes(), body, &padding].concat()
    };
    let chunks =
        [chunk(b"fmt ", format), chunk(b"\x01\x02\x03\x04", b"odd"), chunk(b"data", samples)];
    let size = (chunks.concat().len() as u64 + 40).to_le_bytes();
    let riff = b"riff\x2e\x91\xcf\x11\xa5\xd6\x28\xdb\x04\xc1\x00\x00";
    [riff, &size[..], b"wave", GUID_TAIL, &chunks.concat()].concat()
}

pub fn aiff(compression: &[u8], channels: u16, bits: u16, samples: &[u8]) -> Vec<u8> {
    let chunk = |id: &[u8], body: &[u8]| [id, &(body.len() as u32).to_be_bytes(), body].concat();
    let frames = (samples.len() / usize::from(channels * bits / 8)) as u32;
    let rate = b"\x40\x0b\xfa\0\0\0\0\0\0\0";
    let common = [
        &channels.to_be_bytes()[..],
        &frames.to_be_bytes(),
        &bits.to_be_bytes(),
        rate,
        compression,
    ];
    let sound = [b"\0\0\0\x02\0\0\0\0??", samples].concat();
    let kind = if compression.is_empty() { b"AIFF" } else { b"AIFC" };
    chunk(b"FORM", &[kind, &chunk(b"COMM", &common.concat())[..], &chunk(b"SSND", &sound)].concat())
}

/// 24-bit stereo, with an extensible header.
pub fn soxs_rifx(samples: &[u8]) -> Vec<u8> {
    let rates = [RATE, RATE * 6].map(u32::to_be_bytes).concat();
    let rest = b"\0\x06\0\x18\0\x16\0\x18\0\0\0\x03\0\x01\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    let size = (samples.len() as u32).to_be_bytes();
    [&b"RIFX\0\0\0\0WAVEfmt \0\0\0\x28\xff\xfe\0\x02"[..], &rates, rest, b"data", &size, samples]
        .concat()
}

/// Its length is left open, as while recording.
pub fn caf(flags: u32, channels: u32, bits: u32, samples: &[u8]) -> Vec<u8> {
    let fields = [flags, channels * bits / 8, 1, channels, bits].map(u32::to_be_bytes).concat();
    let description = [&f64::from(RATE).to_be_bytes()[..], b"lpcm", &fields].concat();
    let start = [&b"caff\0\x01\0\0desc"[..], &32u64.to_be_bytes(), &description].concat();
    [&start[..], b"data", &[0xff; 8], &[0; 4], samples].concat()
}

pub fn bext(description: &[u8], stamp: u64) -> Vec<u8> {
    let mut body = vec![0; 602];
    body[..description.len()].copy_from_slice(description);
    body[320..330].copy_from_slice(b"2024:05:17");
    body[338..346].copy_from_slice(&stamp.to_le_bytes());
    chunk(b"bext", &body)
}

pub fn ixml() -> Vec<u8> {
    let xml = "<?xml version=\"1.0\"?><BWFXML><SCENE>Dvořák &amp; Suk</SCENE><TAKE>07</TAKE>\
        <TRACK_LIST><TRACK><INTERLEAVE_INDEX>2</INTERLEAVE_INDEX><NAME>Cello</NAME></TRACK>\
        </TRACK_LIST></BWFXML>\0\0\0";
    chunk(b"iXML", xml.as_bytes())
}
