//! Converting floats to the words that a file stores.

use crate::audio::SampleFormat;

/// The dither's seed, which is fixed so that rendering twice gives the same file.
const DITHER_SEED: u64 = 1;
/// The most bits that a float carries, so that a deeper file loses none.
const FLOAT_BITS: u8 = 24;

pub struct Quantizer {
    format: SampleFormat,
    dither: Option<fastrand::Rng>,
    words: Vec<i32>,
    pub clipped: u64,
}

impl Quantizer {
    pub fn new(format: SampleFormat, source: SampleFormat) -> Self {
        let falls = format < source && format <= SampleFormat::Int(FLOAT_BITS);
        let dither = falls.then(|| fastrand::Rng::with_seed(DITHER_SEED));
        Self { format, dither, words: Vec::new(), clipped: 0 }
    }

    /// The samples as integers at the file's depth, or the bits of floats.
    pub fn words(&mut self, samples: &[f32]) -> &[i32] {
        self.words.clear();
        let SampleFormat::Int(bits) = self.format else {
            self.words.extend_from_slice(bytemuck::cast_slice(samples));
            return &self.words;
        };
        let full_scale = (1u64 << (bits - 1)) as f64;
        self.clipped += samples.iter().filter(|sample| sample.abs() > 1.0).count() as u64;
        self.words.extend(samples.iter().map(|&sample| {
            // Triangular noise of two steps makes the error independent of the signal (Lipshitz,
            // Wannamaker and Vanderkooy, 1992).
            let noise = self.dither.as_mut().map_or(0.0, |random| random.f64() - random.f64());
            let value =
                (f64::from(sample) * full_scale + noise).clamp(-full_scale, full_scale - 1.0);
            (value + 0.5f64.copysign(value)) as i32
        }));
        &self.words
    }
}
