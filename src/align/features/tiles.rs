//! Cutting a stream of spectra into tiles, each of which one core takes through the network.
//!
//! A tile brings its own context, so the evidence is the same wherever the cuts lie.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::evidence::{EvidenceFrame, FRAMES_A_SECOND, Odds};
use super::network::{self, FRAMES_AFTER, FRAMES_BEFORE};
use super::spectra::{self, LEVEL_REACH, Spectrum};
use crate::dsp::stats::mean_f32;
use crate::dsp::{Vectors, vectorized};

/// The frames in a tile. Its context costs as much as 24 more, so most tiles are long. The first and
/// the last are short, so that all cores begin soon and end together.
const SHORTEST: usize = 160;
const LONGEST: usize = 1000;
/// The frames after one that must be known before it is judged.
const AHEAD: usize = FRAMES_AFTER + LEVEL_REACH;

/// Some seconds of a take.
#[derive(Clone, Default)]
struct Window {
    /// The number of the first second.
    first: usize,
    seconds: VecDeque<Arc<Vec<Spectrum>>>,
    /// The loudness of each of their frames.
    loudness: Vec<f32>,
}

impl Window {
    fn frames(&self) -> Range<usize> {
        self.first * FRAMES_A_SECOND..self.first * FRAMES_A_SECOND + self.loudness.len()
    }
}

pub struct Tiler {
    window: Window,
    /// The first frame that is in no tile yet.
    next: usize,
    /// The frames that the take is thought to have.
    expected: usize,
}

impl Tiler {
    pub fn new(expected: usize) -> Self {
        Self { window: Window::default(), next: 0, expected }
    }

    /// Takes the spectra of the next second. Only the last may be short.
    pub fn push(&mut self, second: Vec<Spectrum>) {
        self.window.loudness.extend(second.iter().map(spectra::loudness));
        self.window.seconds.push_back(Arc::new(second));
    }

    /// The next tile for one of `cores`, if it is all there, or if no more is to come.
    pub fn next_tile(&mut self, cores: usize, has_ended: bool) -> Option<Tile> {
        let known = self.window.frames().end;
        let left = if has_ended { known } else { self.expected }.checked_sub(self.next);
        let left = left.unwrap_or(usize::MAX);
        let length = (left / cores).min(self.next).clamp(SHORTEST, LONGEST);
        // A scrap at the end is not worth a context of its own.
        let length = if left < length + SHORTEST / 2 { left.max(length) } else { length };
        let frames = self.next..known.min(self.next + length);
        if frames.is_empty() || !has_ended && self.next + length + AHEAD > known {
            return None;
        }
        self.next = frames.end;
        let tile = Tile { frames, window: self.window.clone() };
        let first = self.next.saturating_sub(FRAMES_BEFORE + LEVEL_REACH) / FRAMES_A_SECOND;
        let done = first - std::mem::replace(&mut self.window.first, first);
        self.window.seconds.drain(..done);
        self.window.loudness.drain(..done * FRAMES_A_SECOND);
        Some(tile)
    }
}

pub struct Tile {
    pub frames: Range<usize>,
    window: Window,
}

impl Tile {
    /// The evidence of its frames.
    pub fn judge(&self, vectors: Vectors) -> Vec<EvidenceFrame> {
        let Window { seconds, loudness, .. } = &self.window;
        let first = self.frames.start - self.window.frames().start;
        let input = |index: usize, out: &mut Spectrum| {
            let frame =
                (first + index).checked_sub(FRAMES_BEFORE).filter(|at| *at < loudness.len());
            let Some(at) = frame else { return *out = spectra::SILENT };
            let near = at.saturating_sub(LEVEL_REACH)..loudness.len().min(at + LEVEL_REACH + 1);
            let spectrum = &seconds[at / FRAMES_A_SECOND][at % FRAMES_A_SECOND];
            vectorized(
                vectors,
                #[inline(always)]
                || spectra::compress(spectrum, mean_f32(&loudness[near]), out),
            );
        };
        let mut frames = Vec::with_capacity(self.frames.len());
        let inputs = FRAMES_BEFORE + self.frames.len() + FRAMES_AFTER;
        network::run(vectors, inputs, &input, &mut |odds| {
            let loudness = loudness[first + frames.len()];
            frames.push(EvidenceFrame {
                onsets: [Odds::row(&odds[0]), Odds::row(&odds[1])],
                sounding: Odds::row(&odds[2]),
                level: (20.0 * (loudness / EvidenceFrame::QUIETEST).log10()) as u8,
            });
        });
        frames
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAMES: usize = 770;

    /// The evidence of noise, and the number of its tiles.
    fn judged(expected: usize, cores: usize) -> (Vec<EvidenceFrame>, usize) {
        let mut random = fastrand::Rng::with_seed(1);
        let noise = |_| std::array::from_fn(|_| std::array::from_fn(|_| random.f32().powi(8)));
        let spectra: Vec<Spectrum> = (0..FRAMES).map(noise).collect();
        let (mut tiler, mut tiles) = (Tiler::new(expected), Vec::new());
        for second in spectra.chunks(FRAMES_A_SECOND) {
            tiler.push(second.to_vec());
            tiles.extend(tiler.next_tile(cores, false));
        }
        tiles.extend(std::iter::from_fn(|| tiler.next_tile(cores, true)));
        (tiles.iter().flat_map(|tile| tile.judge(Vectors::best())).collect(), tiles.len())
    }

    #[test]
    fn the_evidence_depends_neither_on_the_cores_nor_on_the_length_that_a_file_states() {
        let (few, many) = (judged(0, 1), judged(FRAMES, 8));
        assert_eq!(few.0.len(), FRAMES);
        assert!(few.1 < many.1 && few.0 == many.0);
    }
}
