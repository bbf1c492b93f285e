//! Text from users' files, and times and counts as text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::time::Seconds;

/// The text in `bytes`. A byte-order mark decides the encoding, or else the `declared` one, or else
/// chardetng's guess.
pub fn decode<'a>(bytes: &'a [u8], declared: Option<&'static Encoding>) -> Cow<'a, str> {
    let pieces = bytes.split(|byte| b"\r\n>".contains(byte));
    declared.unwrap_or_else(|| guess_encoding(pieces)).decode(bytes).0
}

/// The encoding that chardetng guesses for `pieces` together. One short name says too little.
pub fn guess_encoding<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // Lines and tags of plain ASCII tell it nothing, and it reads only some 5 MB a second.
    for piece in pieces.filter(|piece| !piece.is_ascii()) {
        detector.feed(piece, false);
        detector.feed(b"\n", false);
    }
    detector.guess(None, Utf8Detection::Allow)
}

/// The encoding that an XML document declares (XML 1.0, appendix F). Programs write "UTF-8" and
/// "UTF-16" whatever they save in, so those two labels declare nothing.
pub fn xml_encoding(xml: &[u8]) -> Option<&'static Encoding> {
    let declaration = match xml {
        [0, _, ..] => return Some(UTF_16BE),
        [_, 0, ..] => return Some(UTF_16LE),
        _ => str::from_utf8(xml.split(|&byte| byte == b'>').next()?).ok()?,
    };
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|it| it.is_ascii_compatible() && *it != UTF_8)
}

/// The finite number in `text`, written with a decimal point or a decimal comma.
pub fn number(text: &str) -> Option<f64> {
    let parsed = text.trim().parse().or_else(|_| text.trim().replace(',', ".").parse());
    parsed.ok().filter(|number: &f64| number.is_finite())
}

/// A number with its noun, as in "1 bar" or "2 bars".
pub fn count(number: usize, one: &str, many: &str) -> String {
    format!("{number} {}", if number == 1 { one } else { many })
}

/// Writes a label of bars as "bar 17" or "bars 7, 17–24".
pub fn bars(label: String) -> String {
    format!("{} {label}", if label.contains(['–', ',']) { "bars" } else { "bar" })
}

/// A time as "1:04.210" or "1:02:04.210", rounded to `decimals` places.
pub fn clock(time: Seconds, decimals: usize) -> String {
    let scale = 10u64.pow(decimals as u32);
    let ticks = (time.0 * scale as f64).round() as u64;
    let (minutes, seconds) = (ticks / scale / 60 % 60, ticks / scale % 60);
    let whole = match ticks / scale / 3600 {
        0 => format!("{minutes}:{seconds:02}"),
        hours => format!("{hours}:{minutes:02}:{seconds:02}"),
    };
    if decimals == 0 { whole } else { format!("{whole}.{:0decimals$}", ticks % scale) }
}

/// The time that `text` gives in the form of [`clock`].
pub fn read_clock(text: &str) -> Option<Seconds> {
    let (larger, seconds) = text.trim().rsplit_once(':')?;
    // "23:2" is a bar and its beat.
    let has_two_digits = seconds.bytes().take_while(u8::is_ascii_digit).count() == 2;
    let seconds = number(seconds).filter(|seconds| has_two_digits && *seconds < 60.0)?;
    let (hours, minutes) = larger.split_once(':').unwrap_or(("0", larger));
    let [hours, minutes] = [hours, minutes].map(|part| part.parse::<u16>().ok().map(f64::from));
    Some(Seconds(3600.0 * hours? + 60.0 * minutes? + seconds))
}

/// A time as "00:03:27", for tables: the whole seconds of `clock`, with every leading zero.
pub fn padded_clock(time: Seconds) -> String {
    const ZERO: &str = "00:00:00";
    let short = clock(Seconds(time.0.floor()), 0);
    format!("{}{short}", &ZERO[..ZERO.len().saturating_sub(short.len())])
}

#[cfg(test)]
pub mod tests {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

    use super::*;

    /// Two names of parts, and the encoding that a computer in their country once saved them in.
    pub const NAMES: [([&str; 2], &Encoding); 5] = [
        (["Альт", "Фортепиано"], WINDOWS_1251),
        (["Příčná flétna", "Smyčce"], WINDOWS_1250),
        (["第1ヴァイオリン", "琴"], SHIFT_JIS),
        (["Flûte", "Violão"], WINDOWS_1252),
        (["Dvořák", "Альт 琴"], UTF_8),
    ];

    /// `text` in UTF-16, after a byte-order mark.
    pub fn utf16(text: &str) -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    }

    #[test]
    fn a_declared_encoding_counts_before_the_guess_and_after_a_byte_order_mark() {
        let xml = "<?xml version='1.0' encoding='windows-1251'?><a>Альт</a>";
        for bytes in [WINDOWS_1251.encode(xml).0.into_owned(), utf16(xml)] {
            assert_eq!(decode(&bytes, xml_encoding(&bytes)), xml);
        }
        assert_eq!(decode(&utf16(xml), Some(WINDOWS_1251)), xml);
    }

    #[test]
    fn a_clock_is_read_back_and_a_bar_and_beat_is_no_time() {
        let read = [" 0:40", "1:04.25", "1:04,25", "1:00:05", "23:2", "1:75", "13", "-1:00"]
            .map(read_clock);
        let times = [40.0, 64.25, 64.25, 3605.0].map(|time| Some(Seconds(time)));
        assert_eq!(read, [times, [None; 4]].concat()[..]);
    }

    #[test]
    fn a_clock_rounds_as_a_whole_and_a_padded_one_rounds_down() {
        assert_eq!(clock(Seconds(64.21), 3), "1:04.210");
        assert_eq!(clock(Seconds(59.9996), 3), "1:00.000");
        assert_eq!(clock(Seconds(3599.7), 0), "1:00:00");
        let padded = [0.0, 207.9, 3599.7, 3724.0, 50_607.0].map(Seconds).map(padded_clock);
        assert_eq!(padded, ["00:00:00", "00:03:27", "00:59:59", "01:02:04", "14:03:27"]);
    }
}
