//! Converting floats to the words that a file stores.

use crate::audio::{Sample, SampleFormat};

/// The dither's seed, which is fixed so that rendering twice gives the same file.
const DITHER_SEED: u64 = 1;
/// The most bits that get dither. In a deeper file it would lie far below any converter's noise.
const MOST_DITHERED_BITS: u8 = 24;

pub struct Quantizer {
    format: SampleFormat,
    dither: Option<fastrand::Rng>,
    words: Vec<i32>,
}

impl Quantizer {
    pub fn new(format: SampleFormat, source: SampleFormat) -> Self {
        let falls = format < source && format <= SampleFormat::Int(MOST_DITHERED_BITS);
        let dither = falls.then(|| fastrand::Rng::with_seed(DITHER_SEED));
        Self { format, dither, words: Vec::new() }
    }

    /// The samples as integers at the file's depth, or the bits of floats, the lower half first.
    pub fn words<S: Sample>(&mut self, samples: &[S]) -> &[i32] {
        self.words.clear();
        let halves = |bits: u64| [bits as i32, (bits >> 32) as i32];
        match self.format {
            SampleFormat::Int(bits) => self.round(samples, bits),
            SampleFormat::Float => {
                self.words.extend(samples.iter().map(|sample| sample.narrowed().to_bits() as i32));
            }
            SampleFormat::Double => {
                self.words.extend(samples.iter().flat_map(|&it| halves(f64::to_bits(it.into()))));
            }
        }
        &self.words
    }

    fn round<S: Sample>(&mut self, samples: &[S], bits: u8) {
        let full_scale = (1u64 << (bits - 1)) as f64;
        self.words.extend(samples.iter().map(|&sample| {
            // Triangular noise of two steps makes the error independent of the signal (Lipshitz,
            // Wannamaker and Vanderkooy, 1992).
            let noise = self.dither.as_mut().map_or(0.0, |random| random.f64() - random.f64());
            let exact: f64 = sample.into();
            let value = (exact * full_scale + noise).clamp(-full_scale, full_scale - 1.0);
            (value + 0.5f64.copysign(value)) as i32
        }));
    }
}
