//! Making parts and notes of a track's key presses and releases.

use std::collections::BTreeMap;

use midly::MidiMessage;

use super::events::{MidiEvent, MidiTrack};
use crate::score::{Note, Part, limits};
use crate::time::Quarters;

const PERCUSSION_CHANNEL: u8 = 9;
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
    /// Each channel's first program, which may be set on a track other than its notes'.
    programs: [Option<u8>; 16],
}

#[derive(Default)]
struct KeyEvents {
    /// The tick and velocity of each press.
    presses: Vec<(u64, u8)>,
    releases: Vec<u64>,
}

#[derive(Default)]
struct Channel {
    program: Option<u8>,
    keys: BTreeMap<u8, KeyEvents>,
}

impl Ensemble {
    /// Adds a part for each pitched channel of `track`.
    pub fn add(
        &mut self,
        track: &MidiTrack,
        name: Option<String>,
        position: impl Fn(u64) -> Quarters,
    ) {
        let mut channels = channels(track);
        for (&number, channel) in &mut channels {
            let known = &mut self.programs[usize::from(number)];
            channel.program = channel.program.or(*known);
            *known = known.or(channel.program);
            channel.keys.retain(|_, key| !key.presses.is_empty());
        }
        channels.retain(|&number, channel| {
            let pitched = channel.program.unwrap_or(0) < FIRST_UNPITCHED_PROGRAM;
            pitched && number != PERCUSSION_CHANNEL && !channel.keys.is_empty()
        });
        for (number, channel) in &channels {
            let part = self.parts.len();
            let name = match &name {
                Some(name) if channels.len() == 1 => name.clone(),
                Some(name) => format!("{name}, channel {}", number + 1),
                None => format!("Part {}", part + 1),
            };
            self.parts.push(Part { name, program: channel.program.unwrap_or(0), absent: false });
            let lowest = channel.lowest_played();
            for (&pitch, key) in &channel.keys {
                if pitch < lowest || !limits::PITCHES.contains(&pitch) {
                    self.key_switches += key.presses.len();
                    continue;
                }
                self.notes.extend(key.strokes().map(|(press, release, velocity)| {
                    let start = position(press);
                    let length = match release {
                        Some(release) if release > press => position(release) - start,
                        Some(_) => SHORTEST_LENGTH,
                        None => UNENDED_LENGTH,
                    };
                    Note { velocity, part, ..Note::new(start, length, pitch) }
                }));
            }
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
            MidiMessage::ProgramChange { program }
                if channel.keys.is_empty() || channel.program.is_none() =>
            {
                channel.program = Some(program.as_int());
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
