//! What was heard in a take, whatever its score.

use std::ops::Range;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::background::Background;
use super::flow::Flow;
use crate::time::Seconds;

/// The MIDI pitch of a piano's lowest key, and the number of its keys.
pub const LOWEST_PITCH: usize = 21;
pub const KEYS: usize = 88;
/// Onsets are judged at every tick, and sounding notes at every frame of two ticks.
pub const TICK: Seconds = Seconds(0.01);
pub const FRAMES_A_SECOND: usize = 50;
/// The chances at the ticks around one certain onset add up to this: the network was taught a bell
/// curve one tick wide.
pub const ONSET_AREA: f32 = 2.5;

/// The key that sounds `pitch` moved by `shift` semitones.
pub fn key_of(pitch: u8, shift: i32) -> Option<usize> {
    usize::try_from(i32::from(pitch) + shift - LOWEST_PITCH as i32).ok().filter(|key| *key < KEYS)
}

pub fn tick_at(time: Seconds) -> usize {
    (time / TICK).round() as usize
}

/// The coding of log-odds in a byte.
pub struct Odds;

impl Odds {
    const LEAST: f32 = -12.0;
    const STEPS_A_UNIT: f32 = 15.0;

    #[inline(always)]
    pub fn row(log_odds: &[f32]) -> [u8; KEYS] {
        // Adding 2²³ leaves the rounded value in the low bits, in a form that compiles to vectors.
        let byte =
            |x: f32| ((x - Self::LEAST) * Self::STEPS_A_UNIT).clamp(0.0, 255.0) + 8_388_608.0;
        let mut row = [0; KEYS];
        row.iter_mut().zip(log_odds).for_each(|(out, x)| *out = byte(*x).to_bits() as u8);
        row
    }

    /// The chance that each byte stands for.
    pub fn chances() -> &'static [f32; 256] {
        &CHANCES
    }
}

static CHANCES: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| {
        1.0 / (1.0 + (-Odds::LEAST - byte as f32 / Odds::STEPS_A_UNIT).exp())
    })
});

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EvidenceFrame {
    pub onsets: [[u8; KEYS]; 2],
    pub sounding: [u8; KEYS],
    /// The loudness, in dB above `EvidenceFrame::QUIETEST`.
    pub level: u8,
}

impl EvidenceFrame {
    pub const SILENT: Self = Self { onsets: [[0; KEYS]; 2], sounding: [0; KEYS], level: 0 };
    /// The magnitude of level 0, far below any converter's noise.
    pub const QUIETEST: f32 = 1e-10;
}

/// The odds of each note's starting and sounding throughout a take: 48 MB an hour.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    #[serde(skip)]
    pub frames: Vec<EvidenceFrame>,
    /// For each second, how far the keys lie from those of A = 440 Hz.
    pub cents: Vec<f32>,
    /// When the noise between partials leaps, and when the converter clips.
    pub bursts: Vec<Seconds>,
    pub clipping: Vec<Seconds>,
    pub duration: Seconds,
    /// What was wrong with the take's files.
    pub warnings: Vec<String>,
    /// The background and the flow follow from the frames.
    #[serde(skip)]
    pub background: Background,
    #[serde(skip)]
    pub flow: Flow,
}

impl Evidence {
    pub fn ticks(&self) -> usize {
        2 * self.frames.len()
    }

    /// The expected number of onsets of `key` at each of `ticks`; none outside the take.
    pub fn onsets(&self, key: usize, ticks: Range<isize>) -> impl Iterator<Item = f32> {
        let chances = &*CHANCES;
        ticks.map(move |tick| match self.frames.get((tick >> 1) as usize) {
            Some(frame) => chances[usize::from(frame.onsets[tick as usize & 1][key])] / ONSET_AREA,
            None => 0.0,
        })
    }

    /// The expected number of onsets of each key within `ticks`.
    pub fn onsets_within(&self, ticks: Range<usize>) -> [f32; KEYS] {
        let (chances, mut sums) = (&*CHANCES, [0.0; KEYS]);
        for tick in ticks.start..ticks.end.min(self.ticks()) {
            for (sum, odds) in sums.iter_mut().zip(&self.frames[tick / 2].onsets[tick % 2]) {
                *sum += chances[usize::from(*odds)];
            }
        }
        sums.map(|sum| sum / ONSET_AREA)
    }

    /// For each key, whether its onset's odds stay up throughout `ticks`, with no dip that would
    /// part two notes. A slow attack leaves such a ridge.
    pub fn is_unbroken(&self, ticks: Range<usize>) -> [bool; KEYS] {
        const SHOULDER: usize = 10;
        const DIP: u8 = Odds::STEPS_A_UNIT as u8;
        const FAINT: u8 = ((-5.5 - Odds::LEAST) * Odds::STEPS_A_UNIT) as u8;
        fn over(
            evidence: &Evidence,
            ticks: Range<usize>,
            start: u8,
            pick: impl Fn(u8, u8) -> u8,
        ) -> [u8; KEYS] {
            let mut picked = [start; KEYS];
            for tick in ticks.start..ticks.end.min(evidence.ticks()) {
                let row = &evidence.frames[tick / 2].onsets[tick % 2];
                for (picked, odds) in picked.iter_mut().zip(row) {
                    *picked = pick(*picked, *odds);
                }
            }
            picked
        }
        let before = over(self, ticks.start.saturating_sub(SHOULDER)..ticks.start, 0, u8::max);
        let after = over(self, ticks.end..ticks.end + SHOULDER, 0, u8::max);
        let lowest = over(self, ticks, u8::MAX, u8::min);
        std::array::from_fn(|key| {
            lowest[key] > before[key].min(after[key]).saturating_sub(DIP).max(FAINT)
        })
    }

    /// The chance that `key` sounds at `tick`.
    pub fn sounding(&self, key: usize, tick: usize) -> f32 {
        self.frames.get(tick / 2).map_or(0.0, |frame| CHANCES[usize::from(frame.sounding[key])])
    }

    /// The chance that each key sounds at `tick`.
    pub fn all_sounding(&self, tick: usize) -> [f32; KEYS] {
        let (chances, frame) =
            (&*CHANCES, self.frames.get(tick / 2).unwrap_or(&EvidenceFrame::SILENT));
        frame.sounding.map(|odds| chances[usize::from(odds)])
    }

    /// The evidence as the cache keeps it: a line of JSON, and then the frames.
    pub fn to_bytes(&self) -> Vec<u8> {
        let header = (self.frames.len(), self);
        let mut bytes = serde_json::to_vec(&header).expect("numbers and text always serialize");
        bytes.reserve_exact(1 + self.frames.len() * size_of::<EvidenceFrame>());
        bytes.push(b'\n');
        for frame in &self.frames {
            bytes.extend_from_slice(frame.onsets.as_flattened());
            bytes.extend_from_slice(&frame.sounding);
            bytes.push(frame.level);
        }

        bytes
    }

    /// Reads what `to_bytes` gave. The cache checks for damage, and that this code wrote it.
    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (header, rows) = bytes.split_at(bytes.iter().position(|byte| *byte == b'\n')? + 1);
        let (count, rest): (usize, Self) = serde_json::from_slice(header).ok()?;
        let frames = rows.as_chunks::<{ size_of::<EvidenceFrame>() }>().0.iter().map(|bytes| {
            let (rows, level) = bytes.as_chunks::<KEYS>();
            EvidenceFrame { onsets: [rows[0], rows[1]], sounding: rows[2], level: level[0] }
        });
        let frames: Vec<EvidenceFrame> = frames.collect();
        (frames.len() == count).then(|| Self {
            background: Background::of(&frames),
            flow: Flow::of(&frames),
            frames,
            ..rest
        })
    }
}
