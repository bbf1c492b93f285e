//! The shape of a stream of sound, and the limits on it.

use std::fmt;
use std::ops::RangeInclusive;

/// The most channels in a take: twice what the largest field recorders and MADI links carry.
pub const MAX_CHANNELS: usize = 128;
/// The rates allowed, in hertz: from below the telephone's rate to twice the studios' highest.
const RATES: RangeInclusive<u32> = 4_000..=768_000;
/// The longest take, in hours: twice a long recording day.
pub const MAX_HOURS: u64 = 24;

/// How samples are stored. The deeper of two formats is the greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum SampleFormat {
    /// Integers of so many bits.
    Int(u8),
    /// Floating point of 32 bits.
    Float,
    /// Floating point of 64 bits.
    Double,
}

impl SampleFormat {
    /// The depth that lossy files count as. They have none, and this holds all that can be heard.
    pub(super) const LOSSY: Self = Self::Int(24);

    /// Whether the format has samples that no `f32` holds.
    pub fn is_wide(self) -> bool {
        match self {
            Self::Int(bits) => u32::from(bits) > f32::MANTISSA_DIGITS,
            Self::Float => false,
            Self::Double => true,
        }
    }

    /// The shallowest format that holds every sample of both.
    pub fn and(self, other: Self) -> Self {
        match self.max(other) {
            Self::Float if self.min(other).is_wide() => Self::Double,
            deeper => deeper,
        }
    }
}

impl fmt::Display for SampleFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(bits) => write!(f, "{bits}-bit"),
            Self::Float => f.write_str("floating-point"),
            Self::Double => f.write_str("64-bit floating-point"),
        }
    }
}

/// The rate, channels and depth of a stream of sound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Spec {
    /// Frames a second.
    pub rate: u32,
    pub channels: usize,
    pub format: SampleFormat,
}

impl Spec {
    /// Says which limit is passed, if any.
    pub(crate) fn check(&self) -> Result<(), String> {
        let Self { rate, channels, .. } = self;
        if !RATES.contains(rate) {
            let (low, high) = RATES.into_inner();
            return Err(format!("the sample rate is {rate} Hz; it must be {low} to {high} Hz"));
        }
        if !(1..=MAX_CHANNELS).contains(channels) {
            return Err(format!("there are {channels} channels; a take has 1 to {MAX_CHANNELS}"));
        }
        Ok(())
    }

    pub(super) fn check_length(&self, frames: u64) -> Result<(), String> {
        if frames > MAX_HOURS * 3600 * u64::from(self.rate) {
            return Err(format!("the sound is longer than the limit of {MAX_HOURS} hours"));
        }
        Ok(())
    }
}
