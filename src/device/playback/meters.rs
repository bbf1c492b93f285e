//! The levels of what is playing. The feeder notes them ahead of time, and the window reads them
//! when they are heard; the audio callback has no part in it.

use std::collections::VecDeque;
use std::sync::{Mutex, PoisonError};

use crate::audio::Levels;

/// The decibels by which a meter falls in a second: slow enough to read, as peak meters are.
const FALL_DB: f32 = 30.0;
/// The seconds for which a peak is kept, in which it falls off the scale.
const KEPT_SECONDS: u64 = 2;

/// What the mixer's meters show, as amplitudes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Meters {
    pub microphones: Levels,
    /// The left and the right side of the mix.
    pub mix: [f32; 2],
}

/// The peaks of each block of a playback, by the frame at which it begins.
#[derive(Debug, Default)]
pub struct MeterLog(Mutex<VecDeque<(u64, Meters)>>);

impl MeterLog {
    /// Notes a block, and forgets those that are long past when `heard` frames have been played.
    pub fn note(&self, frame: u64, peaks: Meters, heard: u64, rate: u32) {
        let mut log = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let past = log.partition_point(|(at, _)| at + KEPT_SECONDS * u64::from(rate) < heard);
        log.drain(..past);
        log.push_back((frame, peaks));
    }

    /// Lets the meters fall from what another playback left them at.
    pub fn begin_with(&self, shown: Meters) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push_front((0, shown));
    }

    /// The meters after `heard` frames.
    pub fn read(&self, heard: u64, rate: u32) -> Meters {
        let log = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let mut shown = Meters::default();
        for (at, Meters { microphones, mix }) in log.iter().take_while(|(at, _)| *at <= heard) {
            let fallen = 10f32.powf(-FALL_DB / 20.0 * (heard - at) as f32 / rate as f32);
            let own = &mut shown.microphones;
            if !microphones.peaks.is_empty()
                && (own.peaks.is_empty() || own.setup != microphones.setup)
            {
                *own =
                    Levels { setup: microphones.setup, peaks: vec![0.0; microphones.peaks.len()] };
            }
            let peaks = own.peaks.iter_mut().zip(&microphones.peaks);
            for (shown, peak) in peaks.chain(shown.mix.iter_mut().zip(mix)) {
                *shown = shown.max(peak * fallen);
            }
        }
        shown
    }
}
