//! What makes a WAV file a broadcast one: `bext` (EBU Tech 3285) and the ISRC (EBU Tech 3352).

use std::time::{SystemTime, UNIX_EPOCH};

use crate::time::Samples;

/// The size of a `bext` chunk with no coding history.
const BEXT_BYTES: usize = 602;
/// What stands for a level that is not given.
const NO_LEVEL: i16 = i16::MAX;

/// What a broadcast file says beyond its tags.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Broadcast {
    /// Where the file begins on its album, so that a DAW puts it in its place.
    pub start: Samples,
    /// The integrated loudness in LUFS, and the true peak in dBTP.
    pub loudness: f64,
    pub true_peak: f64,
    pub written: SystemTime,
}

impl Broadcast {
    /// The body of the `bext` chunk, in version 2.
    pub(super) fn bext(&self, description: &str) -> Vec<u8> {
        let mut body = vec![0; BEXT_BYTES];
        let mut put = |at: usize, bytes: &[u8]| body[at..at + bytes.len()].copy_from_slice(bytes);
        let description = description.replace(char::is_control, " ");
        put(0, &description.as_bytes()[..description.floor_char_boundary(255)]);
        put(256, b"Attacca");
        put(320, date_and_time(self.written).as_bytes());
        put(338, &self.start.0.to_le_bytes());
        put(346, &2u16.to_le_bytes());
        let hundredths =
            |level: f64| if level > -99.0 { (level * 100.0).round() as i16 } else { NO_LEVEL };
        let levels =
            [hundredths(self.loudness), NO_LEVEL, hundredths(self.true_peak), NO_LEVEL, NO_LEVEL];
        put(412, &levels.map(i16::to_le_bytes).concat());
        body
    }
}

/// The body of the `axml` chunk that holds an ISRC, which has only letters and digits.
pub(super) fn axml(isrc: &str) -> String {
    format!(
        "<ebucore:ebuCoreMain xmlns:dc=\"http://purl.org/dc/elements/1.1/\" \
         xmlns:ebucore=\"urn:ebu:metadata-schema:ebuCore_2012\"><ebucore:coreMetadata>\
         <ebucore:identifier typeLabel=\"GUID\" formatLabel=\"ISRC\"><dc:identifier>ISRC:{isrc}\
         </dc:identifier></ebucore:identifier></ebucore:coreMetadata></ebucore:ebuCoreMain>"
    )
}

/// A time in UTC, as "2026-12-3009:30:00".
fn date_and_time(time: SystemTime) -> String {
    let seconds = time.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let (mut days, mut year, mut month) = (seconds / 86_400, 1970u64, 1);
    loop {
        let is_leap =
            year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length =
            [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
        let Some(left) = days.checked_sub(length) else { break };
        (days, year, month) = (left, year + u64::from(month == 12), month % 12 + 1);
    }
    let clock =
        [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60].map(|part| format!("{part:02}"));
    format!("{year:04}-{month:02}-{:02}{}", days + 1, clock.join(":"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leap_days_count() {
        let at = |seconds| date_and_time(UNIX_EPOCH + std::time::Duration::from_secs(seconds));
        assert_eq!(
            [at(951_782_400), at(1_735_689_599)],
            ["2000-02-2900:00:00", "2024-12-3123:59:59"]
        );
    }
}
