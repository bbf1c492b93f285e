//! Names in a MIDI file, which does not say how they are encoded.

use encoding_rs::{SHIFT_JIS, WINDOWS_1252};

use crate::score::build::tidy_text;

/// Reads UTF-8, Shift JIS or Latin-1, whichever the bytes suggest.
pub fn decode(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return tidy_text(text);
    }
    match SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) if is_japanese(bytes, &text) => tidy_text(&text),
        _ => tidy_text(&WINDOWS_1252.decode_without_bom_handling(bytes).0),
    }
}

/// An accent and the letter after it often make a valid kanji too, so validity is not enough.
fn is_japanese(bytes: &[u8], as_shift_jis: &str) -> bool {
    let characters: Vec<char> = as_shift_jis.chars().collect();
    let has_word = characters.windows(2).any(|pair| !pair[0].is_ascii() && !pair[1].is_ascii())
        || !characters.iter().any(char::is_ascii_alphabetic);
    let unlike_latin = bytes.iter().any(|byte| (0x81..=0x9F).contains(byte))
        || bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    has_word && unlike_latin
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_come_back_from_each_encoding() {
        for name in ["Flûte", "Violão", "Générique", "Flöte 1", "Oboe d’amore", "Canção"] {
            assert_eq!(decode(&WINDOWS_1252.encode(name).0), name);
            assert_eq!(decode(name.as_bytes()), name);
        }
        for name in ["ピアノ", "第1ヴァイオリン", "右手 Piano", "琴", "ﾋﾟｱﾉ"] {
            assert_eq!(decode(&SHIFT_JIS.encode(name).0), name);
        }
        assert_eq!(decode(b" Viola\r\n\x1b\0"), "Viola");
    }
}
