//! A score's notes packed into text: spelled out, they would be most of a small project.

use std::io::Read;

use data_encoding::BASE64;
use flate2::Compression;
use flate2::read::{ZlibDecoder, ZlibEncoder};

use super::parts::StoredNote;

/// The most bytes of JSON that are unpacked: twice what the largest score's notes need.
const MOST_BYTES: u64 = 300_000_000;

pub fn pack(notes: &[StoredNote]) -> String {
    let (json, mut packed) = (serde_json::to_vec(notes).expect("notes serialize"), Vec::new());
    let mut packer = ZlibEncoder::new(&json[..], Compression::default());
    packer.read_to_end(&mut packed).expect("reading from memory can't fail");
    BASE64.encode(&packed)
}

/// The notes that `pack` was given; none if the text is damaged.
pub fn unpack(text: &str) -> Option<Vec<StoredNote>> {
    let (packed, mut json) = (BASE64.decode(text.as_bytes()).ok()?, Vec::new());
    ZlibDecoder::new(&packed[..]).take(MOST_BYTES).read_to_end(&mut json).ok()?;
    serde_json::from_slice(&json).ok()
}
