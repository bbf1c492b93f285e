//! The outline of a waveform at every zoom.

use std::ops::Range;

use super::{Reader, Source};
use crate::error::Result;
use crate::progress::Progress;
use crate::time::{Samples, Seconds};

/// The finest level's bins a second: 5 ms shows an attack, and an hour takes under 3 MB.
const BINS_PER_SECOND: u32 = 200;
/// Bins of one level that make a bin of the next.
const BRANCHING: usize = 4;
/// Bins that are read, and whose energy is summed, together: 50 ms.
const BLOCK_BINS: usize = 10;
/// The number of separate running results, which let a loop run in vector instructions.
const LANES: usize = 8;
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
    /// The bins at each zoom, the finest first.
    levels: Vec<Vec<Bin>>,
    /// The sum of squares up to each block's start and the take's end, as a mean of channels.
    energy: Vec<f64>,
}

/// The peaks of a take that is still being read or recorded.
pub struct Outline {
    rate: u32,
    channels: usize,
    length: Samples,
    exact: Vec<[f32; 2]>,
    energy: Vec<f64>,
    /// The samples that do not yet fill a block.
    rest: Vec<f32>,
}

impl Outline {
    pub fn new(rate: u32, channels: usize) -> Self {
        let (exact, rest) = (Vec::new(), Vec::new());
        Self { rate, channels, length: Samples(0), exact, energy: vec![0.0], rest }
    }

    /// Adds any number of frames.
    pub fn push(&mut self, interleaved: &[f32]) {
        let mut sound = std::mem::take(&mut self.rest);
        sound.extend_from_slice(interleaved);
        let mut blocks = sound.chunks_exact(BLOCK_BINS * self.bin_samples());
        for block in &mut blocks {
            self.add(block);
        }
        self.rest = blocks.remainder().to_vec();
    }

    /// The peaks of the whole blocks so far.
    pub fn peaks(&self) -> Peaks {
        let peak = self.exact.iter().fold(0.0, |peak: f32, [low, high]| peak.max(-low).max(*high));
        let step = |sample: f32| ((sample.abs() / peak).sqrt() * STEPS).copysign(sample);
        let bin = |&[low, high]: &[f32; 2]| [step(low).floor() as i8, step(high).ceil() as i8];
        let bins = self.exact.iter().map(bin).collect();
        Peaks::from_bins(self.rate, self.length, peak, bins, self.energy.clone())
    }

    fn bin_samples(&self) -> usize {
        bin_frames(self.rate) as usize * self.channels
    }

    /// Adds a block. Only the last may be short.
    fn add(&mut self, block: &[f32]) {
        self.exact.extend(block.chunks(self.bin_samples()).map(extremes));
        let before = self.energy[self.energy.len() - 1];
        self.energy.push(before + f64::from(squares(block)) / self.channels as f64);
        self.length.0 += (block.len() / self.channels) as u64;
    }
}

impl Peaks {
    /// The peaks of a take, for which all of it is read.
    pub fn measure(source: &Source, progress: &Progress) -> Result<Self> {
        let mut reader = Reader::of_music(source)?;
        let mut outline = Outline::new(reader.rate(), reader.channels());
        let expected = reader.length().0 as f32;
        let mut block = vec![0.0; BLOCK_BINS * outline.bin_samples()];
        while let frames @ 1.. = reader.read(&mut block)? {
            outline.add(&block[..frames * outline.channels]);
            progress.report(outline.length.0 as f32 / expected)?;
        }
        Ok(outline.peaks())
    }

    fn from_bins(rate: u32, length: Samples, peak: f32, bins: Vec<Bin>, energy: Vec<f64>) -> Self {
        let coarser = |finer: &Vec<Bin>| {
            (finer.len() >= BRANCHING).then(|| finer.chunks(BRANCHING).map(span).collect())
        };
        let levels = std::iter::successors(Some(bins), coarser).collect();
        Self { rate, length, peak, levels, energy }
    }

    /// The take's true length, counted while reading.
    pub fn length(&self) -> Samples {
        self.length
    }

    /// The greatest magnitude of any sample.
    pub fn peak(&self) -> f32 {
        self.peak
    }

    /// The root mean square of the 50 ms blocks that the stretch touches; zero outside the take.
    pub fn rms(&self, from: Seconds, to: Seconds) -> f32 {
        self.rms_of(self.touched(from, to))
    }

    /// The lowest and highest sample in the bins that the stretch touches, and its `rms`.
    pub fn outline(&self, from: Seconds, to: Seconds) -> ((f32, f32), f32) {
        let bins = self.touched(from, to);
        (self.extremes_of(bins.clone()), self.rms_of(bins))
    }

    fn extremes_of(&self, Range { mut start, mut end }: Range<usize>) -> (f32, f32) {
        if start == end {
            return (0.0, 0.0);
        }
        let mut found = span(&[]);
        for level in &self.levels {
            let inner = start.div_ceil(BRANCHING)..end / BRANCHING;
            if inner.is_empty() {
                found = span(&[found, span(&level[start..end])]);
                break;
            }
            let edges =
                [&level[start..inner.start * BRANCHING], &level[inner.end * BRANCHING..end]];
            found = span(&[found, span(edges[0]), span(edges[1])]);
            (start, end) = (inner.start, inner.end);
        }
        let [low, high] = found.map(|step| f32::from(step) / STEPS);
        (low * low.abs() * self.peak, high * high.abs() * self.peak)
    }

    fn rms_of(&self, bins: Range<usize>) -> f32 {
        if bins.is_empty() {
            return 0.0;
        }
        let block_frames = BLOCK_BINS as u64 * bin_frames(self.rate);
        let blocks = bins.start / BLOCK_BINS..bins.end.div_ceil(BLOCK_BINS);
        let frame = |block: usize| (block as u64 * block_frames).min(self.length.0);
        let frames = frame(blocks.end) - frame(blocks.start);
        ((self.energy[blocks.end] - self.energy[blocks.start]) / frames as f64).sqrt() as f32
    }

    /// The finest bins that a stretch touches: one at least, unless it is outside the take.
    fn touched(&self, from: Seconds, to: Seconds) -> Range<usize> {
        let frames = bin_frames(self.rate);
        let start = Samples::at(from, self.rate).0 / frames;
        let end = Samples::at(to, self.rate).0.div_ceil(frames).max(start.saturating_add(1));
        let end = if to.0 < 0.0 { 0 } else { end.min(self.levels[0].len() as u64) };
        start.min(end) as usize..end as usize
    }

    /// The peaks as bytes for the cache.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (rate, length) = (self.rate.to_le_bytes(), self.length.0.to_le_bytes());
        let bins = bytemuck::cast_slice(&self.levels[0]);
        let mut bytes = [&rate[..], &length, &self.peak.to_le_bytes(), bins].concat();
        bytes.extend(self.energy.iter().flat_map(|energy| energy.to_le_bytes()));
        bytes
    }

    /// The peaks that `to_bytes` wrote, or none if the bytes are cut short.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (&rate, bytes) = bytes.split_first_chunk()?;
        let (&length, bytes) = bytes.split_first_chunk()?;
        let (&peak, bytes) = bytes.split_first_chunk()?;
        let (rate, length) = (u32::from_le_bytes(rate), u64::from_le_bytes(length));
        let peak = f32::from_le_bytes(peak);
        let count = usize::try_from(length.div_ceil(bin_frames(rate.max(1)))).ok()?;
        let (bins, energy) = bytes.split_at_checked(count.checked_mul(size_of::<Bin>())?)?;
        let whole = energy.len() == (count.div_ceil(BLOCK_BINS) + 1) * size_of::<f64>();
        let bins = bytemuck::cast_slice(bins).to_vec();
        let energy = energy.as_chunks().0.iter().copied().map(f64::from_le_bytes).collect();
        (whole && rate > 0 && peak.is_finite())
            .then(|| Self::from_bins(rate, Samples(length), peak, bins, energy))
    }
}

fn bin_frames(rate: u32) -> u64 {
    rate.div_ceil(BINS_PER_SECOND).into()
}

fn span(bins: &[Bin]) -> Bin {
    bins.iter().fold([i8::MAX, i8::MIN], |[low, high], bin| [low.min(bin[0]), high.max(bin[1])])
}

fn extremes(samples: &[f32]) -> [f32; 2] {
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

fn squares(samples: &[f32]) -> f32 {
    let (rows, rest) = samples.as_chunks::<LANES>();
    let add =
        |sums: [f32; LANES], row: &[f32; LANES]| std::array::from_fn(|i| sums[i] + row[i] * row[i]);
    rows.iter().fold([0.0; LANES], add).iter().sum::<f32>()
        + rest.iter().map(|x| x * x).sum::<f32>()
}
