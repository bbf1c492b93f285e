//! The loudness and the peaks of finished stereo sound, after ITU-R BS.1770.

use ebur128::{EbuR128, Mode};

use crate::error::{Error, Result};

/// A meter that is fed a whole track.
pub struct Meter(EbuR128);

/// The levels of a track. Each is minus infinity for silence.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TrackLevels {
    /// The integrated loudness, in LUFS.
    pub loudness: f64,
    /// The highest peak between the samples too, in dBTP.
    pub true_peak: f64,
    /// The highest sample, in dBFS.
    pub sample_peak: f64,
}

fn refusal(cause: ebur128::Error) -> Error {
    Error::Refused(format!("loudness can't be measured: {cause}"))
}

impl Meter {
    pub fn new(rate: u32) -> Result<Self> {
        EbuR128::new(2, rate, Mode::I | Mode::TRUE_PEAK).map(Self).map_err(refusal)
    }

    pub fn add(&mut self, interleaved: &[f32]) -> Result<()> {
        self.0.add_frames_f32(interleaved).map_err(refusal)
    }

    /// The levels of all that these meters were fed, one after another.
    pub fn levels(meters: &[Self]) -> Result<TrackLevels> {
        let highest = |peak: fn(&EbuR128, u32) -> std::result::Result<f64, ebur128::Error>| {
            let sides = meters.iter().flat_map(|meter| [0, 1].map(|side| peak(&meter.0, side)));
            20.0 * sides.flatten().fold(0.0, f64::max).log10()
        };
        Ok(TrackLevels {
            loudness: EbuR128::loudness_global_multiple(meters.iter().map(|meter| &meter.0))
                .map_err(refusal)?,
            true_peak: highest(EbuR128::true_peak),
            sample_peak: highest(EbuR128::sample_peak),
        })
    }
}

impl TrackLevels {
    /// The levels of the same sound, made so much louder.
    pub fn raised(self, db: f64) -> Self {
        Self {
            loudness: self.loudness + db,
            true_peak: self.true_peak + db,
            sample_peak: self.sample_peak + db,
        }
    }

    /// The loudness and the true peak, as in "−23.0 LUFS" and "−1.2 dBTP".
    pub fn words(self) -> [String; 2] {
        [(self.loudness, "LUFS"), (self.true_peak, "dBTP")].map(|(level, unit)| {
            match level.is_finite() {
                true => format!("{level:.1} {unit}").replace('-', "−"),
                false => "silent".into(),
            }
        })
    }
}
