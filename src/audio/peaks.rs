//! The outline of a waveform at every zoom.

use super::{Reader, Source};
use crate::error::Result;
use crate::progress::Progress;
use crate::time::{Samples, Seconds};

/// The finest level's bins a second: 5 ms shows an attack, and an hour takes under 2 MB.
const BINS_PER_SECOND: u32 = 200;
/// Bins of one level that make a bin of the next.
const BRANCHING: usize = 4;
/// Bins measured at a time.
const BLOCK_BINS: usize = 64;
/// Starts the cached form, and names its version.
const SIGNATURE: &[u8; 8] = b"attpeak1";
const STEPS: f32 = i8::MAX as f32;

/// Lowest and highest sample, each as the signed square root of its share of the take's peak, so
/// that a byte keeps detail in quiet passages.
type Bin = [i8; 2];

/// The extremes over all channels of a take, for any stretch of time.
#[derive(Debug, Clone, PartialEq)]
pub struct Peaks {
    rate: u32,
    length: Samples,
    peak: f32,
    /// The finest first.
    levels: Vec<Vec<Bin>>,
}

impl Peaks {
    /// Reads the whole take.
    pub fn measure(source: &Source, progress: &Progress) -> Result<Self> {
        let mut reader = Reader::open(source)?;
        let (rate, channels) = (reader.rate(), reader.channels());
        let bin_samples = bin_frames(rate) as usize * channels;
        let expected = reader.length().map_or(f32::INFINITY, |length| length.0 as f32);
        let mut block = vec![0.0; BLOCK_BINS * bin_samples];
        let (mut exact, mut length) = (Vec::new(), 0);
        while let frames @ 1.. = reader.read(&mut block)? {
            exact.extend(block[..frames * channels].chunks(bin_samples).map(extremes));
            length += frames as u64;
            progress.report(length as f32 / expected)?;
        }
        let peak = exact.iter().fold(0.0, |peak: f32, [low, high]| peak.max(-low).max(*high));
        let step = |sample: f32| ((sample.abs() / peak).sqrt() * STEPS).copysign(sample);
        let bins = exact.iter().map(|&[low, high]| [step(low).floor() as i8, step(high).ceil() as i8]);
        Ok(Self::from_bins(rate, Samples(length), peak, bins.collect()))
    }

    fn from_bins(rate: u32, length: Samples, peak: f32, bins: Vec<Bin>) -> Self {
        let coarser = |finer: &Vec<Bin>| {
            (finer.len() >= BRANCHING).then(|| finer.chunks(BRANCHING).map(span).collect())
        };
        Self { rate, length, peak, levels: std::iter::successors(Some(bins), coarser).collect() }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// The take's true length, counted while reading.
    pub fn length(&self) -> Samples {
        self.length
    }

    /// The greatest magnitude of any sample.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// The lowest and highest sample in the bins that the stretch touches; zeros outside the take.
    pub fn between(&self, from: Seconds, to: Seconds) -> (f32, f32) {
        let bins_per_second = f64::from(self.rate) / bin_frames(self.rate) as f64;
        let mut start = (from.0 * bins_per_second) as usize;
        let end = ((to.0 * bins_per_second).ceil() as usize).max(start.saturating_add(1));
        let mut end = end.min(self.levels[0].len());
        if start >= end || to.0 < 0.0 {
            return (0.0, 0.0);
        }
        let mut found = span(&[]);
        for level in &self.levels {
            let inner = start.div_ceil(BRANCHING)..end / BRANCHING;
            if inner.is_empty() {
                found = span(&[found, span(&level[start..end])]);
                break;
            }
            let edges = [&level[start..inner.start * BRANCHING], &level[inner.end * BRANCHING..end]];
            found = span(&[found, span(edges[0]), span(edges[1])]);
            (start, end) = (inner.start, inner.end);
        }
        let [low, high] = found.map(|step| f32::from(step) / STEPS);
        (low * low.abs() * self.peak, high * high.abs() * self.peak)
    }

    /// The form for a cache.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (rate, length) = (self.rate.to_le_bytes(), self.length.0.to_le_bytes());
        let bins = bytemuck::cast_slice(&self.levels[0]);
        [SIGNATURE, &rate[..], &length, &self.peak.to_le_bytes(), bins].concat()
    }

    /// Gives nothing for bytes that are cut short, or of another version.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&rate, bytes) = bytes.strip_prefix(SIGNATURE)?.split_first_chunk()?;
        let (&length, bytes) = bytes.split_first_chunk()?;
        let (&peak, bytes) = bytes.split_first_chunk()?;
        let (rate, length) = (u32::from_le_bytes(rate), u64::from_le_bytes(length));
        let peak = f32::from_le_bytes(peak);
        let bins: &[Bin] = bytemuck::try_cast_slice(bytes).ok()?;
        (rate > 0 && peak.is_finite() && length.div_ceil(bin_frames(rate)) == bins.len() as u64)
            .then(|| Self::from_bins(rate, Samples(length), peak, bins.to_vec()))
    }
}

fn bin_frames(rate: u32) -> u64 {
    rate.div_ceil(BINS_PER_SECOND).into()
}

fn span(bins: &[Bin]) -> Bin {
    bins.iter().fold([i8::MAX, i8::MIN], |[low, high], bin| [low.min(bin[0]), high.max(bin[1])])
}

fn extremes(samples: &[f32]) -> [f32; 2] {
    /// Separate running extremes let the loop run in vector instructions.
    const LANES: usize = 8;
    let (mut low, mut high) = ([f32::MAX; LANES], [f32::MIN; LANES]);
    let (rows, rest) = samples.as_chunks::<LANES>();
    for row in rows {
        for lane in 0..LANES {
            low[lane] = if row[lane] < low[lane] { row[lane] } else { low[lane] };
            high[lane] = if row[lane] > high[lane] { row[lane] } else { high[lane] };
        }
    }
    let low = low.iter().chain(rest).copied().fold(f32::MAX, f32::min);
    [low, high.iter().chain(rest).copied().fold(f32::MIN, f32::max)]
}
