//! What a synthesizer makes of each channel as time goes on: drums or pitches, and how transposed.
//!
//! Besides General MIDI 1 and 2, this follows Roland's GS and Yamaha's XG.

use std::collections::BTreeMap;

use midly::MidiMessage;

use super::events::{MidiEvent, MidiTrack};

const PERCUSSION_CHANNEL: usize = 9;
/// The value of a transposition that means none.
const CENTRE: i8 = 64;
/// The registered parameter that transposes a channel, as its high and low bytes.
const COARSE_TUNING: [u8; 2] = [0, 2];
/// The parameter number that selects none.
const NO_PARAMETER: [u8; 2] = [127, 127];

/// How a channel sounds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Voice {
    pub is_drums: bool,
    /// Semitones from a key to its pitch.
    pub shift: i8,
}

/// A channel's changes, each with its tick, from whichever track they come.
#[derive(Default)]
pub struct ChannelSetup {
    pub programs: Vec<(u64, u8)>,
    /// At least one, at tick 0.
    voices: Vec<(u64, Voice)>,
}

impl ChannelSetup {
    pub fn at(&self, tick: u64) -> Voice {
        at(&self.voices, tick).unwrap_or(self.voices[0].1)
    }
}

/// The value that `changes` give at `tick`.
pub fn at<T: Copy>(changes: &[(u64, T)], tick: u64) -> Option<T> {
    changes[..changes.partition_point(|change| change.0 <= tick)].last().map(|change| change.1)
}

/// The standard that a file last switched the synthesizer to.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    General,
    Gs,
    Xg,
}

#[derive(Clone, Copy)]
struct ChannelState {
    is_drums: bool,
    coarse_tuning: i8,
    key_shift: i8,
    parameter: [u8; 2],
}

struct Synthesizer {
    mode: Mode,
    master_shift: i8,
    channels: [ChannelState; 16],
}

/// The channels of each port. `ports` has the port of each of `tracks`.
pub fn of_ports(tracks: &[MidiTrack], ports: &[u8]) -> BTreeMap<u8, [ChannelSetup; 16]> {
    let mut events = BTreeMap::<u8, Vec<&(u64, MidiEvent)>>::new();
    for (track, port) in tracks.iter().zip(ports) {
        let sets_up = |event: &&(u64, MidiEvent)| match event.1 {
            MidiEvent::Channel(_, message) => {
                matches!(
                    message,
                    MidiMessage::Controller { .. } | MidiMessage::ProgramChange { .. }
                )
            }
            MidiEvent::SysEx(_) => true,
            MidiEvent::Meta(..) => false,
        };
        events.entry(*port).or_default().extend(track.events.iter().filter(sets_up));
    }
    events.into_iter().map(|(port, events)| (port, follow(events))).collect()
}

fn follow(mut events: Vec<&(u64, MidiEvent)>) -> [ChannelSetup; 16] {
    // A reset is meant to come first, on whichever track it stands.
    events.sort_by_key(|event| {
        (event.0, !matches!(event.1, MidiEvent::SysEx(data) if reset(data).is_some()))
    });
    let mut synthesizer = Synthesizer::new(Mode::General);
    let mut setups: [ChannelSetup; 16] = std::array::from_fn(|channel| ChannelSetup {
        programs: Vec::new(),
        voices: vec![(0, synthesizer.voice(channel))],
    });
    for &(tick, ref event) in events {
        match *event {
            MidiEvent::Channel(channel, MidiMessage::ProgramChange { program }) => {
                setups[usize::from(channel)].programs.push((tick, program.as_int()));
            }
            MidiEvent::Channel(channel, MidiMessage::Controller { controller, value }) => {
                synthesizer.control(channel.into(), controller.as_int(), value.as_int());
            }
            MidiEvent::SysEx(data) => synthesizer.handle(data),
            _ => {}
        }
        for (channel, setup) in setups.iter_mut().enumerate() {
            let voice = synthesizer.voice(channel);
            if setup.voices.last().is_some_and(|last| last.1 != voice) {
                setup.voices.push((tick, voice));
            }
        }
    }
    setups
}

/// The mode that a system-exclusive message resets the synthesizer to.
fn reset(data: &[u8]) -> Option<Mode> {
    match data {
        [0x7E, _, 0x09, 0x01 | 0x03, ..] => Some(Mode::General),
        [0x41, _, 0x42, 0x12, 0x40 | 0x00, 0x00, 0x7F, ..] => Some(Mode::Gs),
        [0x43, _, 0x4C, 0x00, 0x00, 0x7E, ..] => Some(Mode::Xg),
        _ => None,
    }
}

fn semitones(value: u8) -> i8 {
    (value & 0x7F).cast_signed() - CENTRE
}

impl Synthesizer {
    fn new(mode: Mode) -> Self {
        let channels = std::array::from_fn(|channel| ChannelState {
            is_drums: channel == PERCUSSION_CHANNEL,
            coarse_tuning: 0,
            key_shift: 0,
            parameter: NO_PARAMETER,
        });
        Self { mode, master_shift: 0, channels }
    }

    fn voice(&self, channel: usize) -> Voice {
        let ChannelState { is_drums, coarse_tuning, key_shift, .. } = self.channels[channel];
        Voice {
            is_drums,
            shift: coarse_tuning.saturating_add(key_shift).saturating_add(self.master_shift),
        }
    }

    fn control(&mut self, channel: usize, controller: u8, value: u8) {
        let state = &mut self.channels[channel];
        match (controller, value, self.mode) {
            // Bank select. Under GS the high banks are pitched, and only a message makes drums.
            (0, _, Mode::Gs) => {}
            (0, 120 | 126 | 127, _) | (0, 64, Mode::Xg) => state.is_drums = true,
            (0, 121, _) | (0, _, Mode::Xg) => state.is_drums = false,
            (0, ..) if channel != PERCUSSION_CHANNEL => state.is_drums = false,
            (101, ..) => state.parameter[0] = value,
            (100, ..) => state.parameter[1] = value,
            // Data entry now goes to an unregistered parameter, or the controllers are reset.
            (98 | 99 | 121, ..) => state.parameter = NO_PARAMETER,
            (6, ..) if state.parameter == COARSE_TUNING => state.coarse_tuning = semitones(value),
            _ => {}
        }
    }

    fn handle(&mut self, data: &[u8]) {
        if let Some(mode) = reset(data) {
            *self = Self::new(mode);
        }
        match *data {
            [0x7F, _, 0x04, 0x04, _, value, ..]
            | [0x41, _, 0x42, 0x12, 0x40, 0x00, 0x05, value, ..]
            | [0x43, _, 0x4C, 0x00, 0x00, 0x06, value, ..] => self.master_shift = semitones(value),
            [0x41, _, 0x42, 0x12, 0x40, block @ 0x10..=0x1F, address, value, ..] => {
                // GS counts the tenth part first.
                let channel = match usize::from(block & 0x0F) {
                    0 => PERCUSSION_CHANNEL,
                    part @ 1..=9 => part - 1,
                    part => part,
                };
                match address {
                    0x15 => (self.channels[channel].is_drums, self.mode) = (value != 0, Mode::Gs),
                    0x16 => self.channels[channel].key_shift = semitones(value),
                    _ => {}
                }
            }
            [0x43, _, 0x4C, 0x08, part @ 0..16, address, value, ..] => {
                let state = &mut self.channels[usize::from(part)];
                match address {
                    0x01 => state.is_drums = matches!(value, 64 | 126 | 127),
                    0x07 => state.is_drums = value != 0,
                    0x08 => state.key_shift = semitones(value),
                    _ => {}
                }
            }
            _ => {}
        }
    }
}
