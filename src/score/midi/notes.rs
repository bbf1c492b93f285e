//! Making parts and notes of a track's key presses and releases.

use std::collections::BTreeMap;

use midly::MidiMessage;

use super::events::{MidiEvent, MidiTrack};
use super::setup::{ChannelSetup, at};
use crate::score::{Note, Part, limits};
use crate::time::Quarters;

/// General MIDI's woodblock, from which on its programs are drums and sound effects.
const FIRST_UNPITCHED_PROGRAM: u8 = 115;
/// The length of a note that is never released.
const UNENDED_LENGTH: Quarters = Quarters(4.0);
/// The length of a note that is released as it is struck.
const SHORTEST_LENGTH: Quarters = Quarters(1.0 / 16.0);

/// The parts and notes of the tracks read so far.
#[derive(Default)]
pub struct Ensemble {
    pub parts: Vec<Part>,
    pub notes: Vec<Note>,
    pub key_switches: usize,
}

#[derive(Default)]
struct KeyEvents {
    /// The tick and velocity of each press.
    presses: Vec<(u64, u8)>,
    releases: Vec<u64>,
}

#[derive(Default)]
struct Channel {
    /// The program with which the part begins.
    program: Option<u8>,
    /// The track's own changes of program, with their ticks.
    programs: Vec<(u64, u8)>,
    keys: BTreeMap<u8, KeyEvents>,
}

impl Ensemble {
    /// Adds a part for each channel of `track` that has pitched notes. `setups` are its port's.
    pub fn add(
        &mut self,
        track: &MidiTrack,
        setups: &[ChannelSetup; 16],
        name: Option<String>,
        position: impl Fn(u64) -> Quarters,
    ) {
        let mut parts = Vec::new();
        for (number, mut channel) in channels(track) {
            let setup = &setups[usize::from(number)];
            channel.keys.retain(|_, key| !key.presses.is_empty());
            // Tracks that share a channel each mean their own program.
            let programs =
                if channel.programs.is_empty() { &setup.programs } else { &channel.programs };
            let is_pitched = |tick: u64| {
                let program = at(programs, tick).unwrap_or(0);
                program < FIRST_UNPITCHED_PROGRAM && !setup.at(tick).is_drums
            };
            let presses = channel.keys.values().flat_map(|key| &key.presses).map(|press| press.0);
            let Some(first) = presses.filter(|&tick| is_pitched(tick)).min() else { continue };
            let mut pitched =
                programs.iter().map(|it| it.1).filter(|it| *it < FIRST_UNPITCHED_PROGRAM);
            channel.program = at(programs, first).or_else(|| pitched.next());
            let (lowest, part) = (channel.lowest_played(), self.parts.len() + parts.len());
            for (&key, events) in &channel.keys {
                for (press, release, velocity) in events.strokes().filter(|it| is_pitched(it.0)) {
                    let pitch = key.saturating_add_signed(setup.at(press).shift);
                    if key < lowest || !limits::PITCHES.contains(&pitch) {
                        self.key_switches += 1;
                        continue;
                    }
                    let start = position(press);
                    let length = match release {
                        Some(release) if release > press => position(release) - start,
                        Some(_) => SHORTEST_LENGTH,
                        None => UNENDED_LENGTH,
                    };
                    self.notes.push(Note { velocity, part, ..Note::new(start, length, pitch) });
                }
            }
            parts.push((number, channel.program.unwrap_or(0)));
        }
        for &(number, program) in &parts {
            let name = match &name {
                Some(name) if parts.len() == 1 => name.clone(),
                Some(name) => format!("{name}, channel {}", number + 1),
                None => format!("Part {}", self.parts.len() + 1),
            };
            self.parts.push(Part { name, program, absent: false });
        }
    }
}

fn channels(track: &MidiTrack) -> BTreeMap<u8, Channel> {
    let mut channels = BTreeMap::<u8, Channel>::new();
    for &(tick, ref event) in &track.events {
        let &MidiEvent::Channel(number, message) = event else { continue };
        let channel = channels.entry(number).or_default();
        match message {
            MidiMessage::NoteOn { key, vel } if vel.as_int() > 0 => {
                channel.keys.entry(key.as_int()).or_default().presses.push((tick, vel.as_int()));
            }
            MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. } => {
                channel.keys.entry(key.as_int()).or_default().releases.push(tick);
            }
            MidiMessage::ProgramChange { program } => {
                channel.programs.push((tick, program.as_int()))
            }
            _ => {}
        }
    }
    channels
}

impl Channel {
    /// The lowest pitch that is music. Key switches are a few keys below the cello's C, with a wide
    /// gap between them and all that the part plays.
    fn lowest_played(&self) -> u8 {
        const CELLO_C: u8 = 36;
        const HARP: u8 = 46;
        let leaps_widely = self.program.is_none_or(|program| program < 24 || program == HARP);
        let least_gap = if leaps_widely { 24 } else { 13 };
        let presses = |keys: std::ops::Range<u8>| -> usize {
            self.keys.range(keys).map(|(_, key)| key.presses.len()).sum()
        };
        let mut neighbours = self.keys.keys().zip(self.keys.keys().skip(1));
        let gap = neighbours.find(|&(&low, &high)| low < CELLO_C && high - low >= least_gap);
        let lowest = gap.map_or(0, |(_, &high)| high);
        if presses(0..lowest) < presses(lowest..128) { lowest } else { 0 }
    }
}

impl KeyEvents {
    /// Each press with its release, if it has one, and its velocity.
    fn strokes(&self) -> impl Iterator<Item = (u64, Option<u64>, u8)> {
        let in_pairs = self.presses.len() == self.releases.len()
            && self.presses.iter().zip(&self.releases).all(|(press, &release)| press.0 <= release);
        self.presses.iter().enumerate().map(move |(index, &(press, velocity))| {
            if in_pairs {
                return (press, Some(self.releases[index]), velocity);
            }
            // Pairing in order would let one lost release stretch every later note of this key.
            let release = self.releases.get(self.releases.partition_point(|&at| at <= press));
            let again = self.presses.get(self.presses.partition_point(|next| next.0 <= press));
            (press, release.copied().into_iter().chain(again.map(|next| next.0)).min(), velocity)
        })
    }
}
