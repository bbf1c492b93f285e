//! What was heard in a take, whatever its score.

use std::io::{self, BufRead, Write};
use std::ops::Range;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::background::{Background, GrowingBackground};
use super::flow::{Flow, GrowingFlow};
use super::spool::Spool;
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
/// The frames that stay in memory: twenty minutes, or 18 MB. Later ones are spooled to a file.
pub(super) const KEPT_FRAMES: usize = 20 * 60 * FRAMES_A_SECOND;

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

/// The odds of each key, at one tick or frame after another.
type OddsRows = Spool<KEYS>;

fn no_onsets() -> OddsRows {
    Spool::new(2 * KEPT_FRAMES)
}

fn none_sounding() -> OddsRows {
    Spool::new(KEPT_FRAMES)
}

/// The odds of each note's starting and sounding throughout a take.
#[derive(Debug, Serialize, Deserialize)]
pub struct Evidence {
    #[serde(skip, default = "no_onsets")]
    pub(super) onsets: OddsRows,
    #[serde(skip, default = "none_sounding")]
    pub(super) sounding: OddsRows,
    /// For each second, how far the keys lie from those of A = 440 Hz.
    pub cents: Vec<f32>,
    /// When the noise between partials leaps, and when the converter clips.
    pub bursts: Vec<Seconds>,
    pub clipping: Vec<Seconds>,
    pub duration: Seconds,
    /// What was wrong with the take's files.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub background: Background,
    pub flow: Flow,
}

/// The evidence of the frames so far.
pub struct Gatherer {
    onsets: OddsRows,
    sounding: OddsRows,
    background: GrowingBackground,
    flow: GrowingFlow,
}

impl Gatherer {
    pub fn new() -> Self {
        let (background, flow) = Default::default();
        Self { onsets: no_onsets(), sounding: none_sounding(), background, flow }
    }

    pub fn push(&mut self, frame: &EvidenceFrame) {
        frame.onsets.iter().for_each(|row| self.onsets.push(row));
        self.sounding.push(&frame.sounding);
        self.background.push(frame);
        self.flow.push(frame);
    }

    /// The evidence, with only what follows from its frames.
    pub fn finish(self) -> Evidence {
        Evidence {
            duration: TICK * self.onsets.len() as f64,
            onsets: self.onsets,
            sounding: self.sounding,
            cents: Vec::new(),
            bursts: Vec::new(),
            clipping: Vec::new(),
            warnings: Vec::new(),
            background: self.background.finish(),
            flow: self.flow.finish(),
        }
    }
}

impl Evidence {
    pub fn ticks(&self) -> usize {
        self.onsets.len()
    }

    /// The expected number of onsets of `key` at each of `ticks`; none outside the take.
    pub fn onsets(&self, key: usize, ticks: Range<isize>) -> Vec<f32> {
        let mut found = vec![0.0; ticks.len()];
        self.add_onsets(key, ticks.start, 1.0, &mut found);
        found
    }

    /// Adds those numbers, times `weight`, to `sums`: one for each tick from `first`.
    pub fn add_onsets(&self, key: usize, first: isize, weight: f32, sums: &mut [f32]) {
        let (chances, weight) = (&*CHANCES, weight / ONSET_AREA);
        let ticks = first.max(0) as usize..sums.len().saturating_add_signed(first);
        self.onsets.each(ticks, |tick, row| {
            sums[(tick as isize - first) as usize] += weight * chances[usize::from(row[key])];
        });
    }

    /// The expected number of onsets of `key` within `ticks`.
    pub fn onsets_of(&self, key: usize, ticks: Range<usize>) -> f32 {
        let (chances, mut sum) = (&*CHANCES, 0.0);
        self.onsets.each(ticks, |_, row| sum += chances[usize::from(row[key])]);
        sum / ONSET_AREA
    }

    /// The expected number of onsets of each key within `ticks`.
    pub fn onsets_within(&self, ticks: Range<usize>) -> [f32; KEYS] {
        let (chances, mut sums) = (&*CHANCES, [0.0; KEYS]);
        self.onsets.each(ticks, |_, row| {
            sums.iter_mut().zip(row).for_each(|(sum, odds)| *sum += chances[usize::from(*odds)]);
        });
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
            evidence.onsets.each(ticks, |_, row| {
                picked
                    .iter_mut()
                    .zip(row)
                    .for_each(|(picked, odds)| *picked = pick(*picked, *odds));
            });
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
        self.sounding.get(tick / 2, |row| CHANCES[usize::from(row[key])]).unwrap_or(0.0)
    }

    /// The chance that each key sounds at `tick`.
    pub fn all_sounding(&self, tick: usize) -> [f32; KEYS] {
        let (chances, row) = (&*CHANCES, self.sounding.get(tick / 2, |row| *row));
        row.unwrap_or([0; KEYS]).map(|odds| chances[usize::from(odds)])
    }

    /// Writes the evidence as the cache keeps it: a line of JSON, and then the rows.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&serde_json::to_vec(self)?)?;
        out.write_all(b"\n")?;
        self.onsets.write(out)?;
        self.sounding.write(out)?;
        self.background.blocks.write(out)
    }

    /// Reads what `write` wrote. The cache checks for damage, and that this code wrote it.
    pub fn read(input: &mut dyn BufRead) -> io::Result<Self> {
        let mut header = Vec::new();
        input.read_until(b'\n', &mut header)?;
        let mut evidence: Self = serde_json::from_slice(&header)?;
        evidence.onsets.read(input)?;
        evidence.sounding.read(input)?;
        evidence.background.blocks.read(input)?;
        Ok(evidence)
    }
}
