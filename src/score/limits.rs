//! What a score may hold at most. The limits keep reading within about 1 GB.

use std::ops::RangeInclusive;

use super::Parsed;

/// A count that a score must stay within.
#[derive(Debug, Clone, Copy)]
pub struct Limit {
    pub most: usize,
    what: &'static str,
}

/// The size of the file, and of the score inside an archive.
pub const BYTES: Limit = Limit { most: 200_000_000, what: "bytes" };
pub const MIDI_EVENTS: Limit = Limit { most: 4_000_000, what: "MIDI events" };
pub const XML_MARKUP: Limit = Limit { most: 6_000_000, what: "XML tags and attributes" };
pub const XML_DEPTH: Limit = Limit { most: 64, what: "levels of XML elements" };
pub const SIGNS: Limit = Limit { most: 2_000, what: "repeat, ending and jump signs" };
pub const JUMPS_TAKEN: Limit = Limit { most: 10_000, what: "jumps in one performance" };
pub const NOTES: Limit = Limit { most: 1_000_000, what: "notes" };
pub const BARS: Limit = Limit { most: 50_000, what: "bars" };
pub const MEASURES: Limit = Limit { most: 1_000_000, what: "bars in all parts together" };
pub const PARTS: Limit = Limit { most: 1_000, what: "parts" };
pub const QUARTERS: Limit = Limit { most: 400_000, what: "quarter notes of length" };
pub const HOURS: Limit = Limit { most: 48, what: "hours of music at its marked tempo" };

/// The piano's keys, which span the orchestra. Anything beyond is a sampler's key switch.
pub const PITCHES: RangeInclusive<u8> = 21..=108;
/// The tempi allowed, in quarter notes a minute. A marking beyond is taken as the nearer end.
pub const TEMPI: RangeInclusive<f64> = 2.0..=2000.0;

impl Limit {
    pub fn check(self, count: usize) -> Parsed<()> {
        if count <= self.most { Ok(()) } else { Err(self.exceeded()) }
    }

    pub fn exceeded(self) -> String {
        format!("the score is beyond the limit of {} {}", self.most, self.what)
    }
}
