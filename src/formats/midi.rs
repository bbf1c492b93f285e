//! The notes of all passes at their times in the take, as a standard MIDI file.

use std::collections::BTreeMap;
use std::io::{Result, Write};
use std::sync::Arc;

use midly::TrackEventKind::Meta;
use midly::num::{u4, u28};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::score::{Part, Score};
use crate::synth::TimedNote;
use crate::take::Alignment;
use crate::time::Seconds;

/// The file's resolution. With MIDI's default tempo, a tick is half a millisecond.
const TICKS_A_QUARTER: u16 = 1000;
const MICROSECONDS_A_QUARTER: u32 = 500_000;
/// Every channel but General MIDI's percussion.
const CHANNELS: [u8; 15] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15];

type TimedEvent<'a> = (u32, TrackEventKind<'a>);

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct KeyPress {
    pitch: u8,
    down: u32,
    up: u32,
    velocity: u8,
}

/// Writes a track for each part, at written pitch, and a marker at the start of each pass.
pub fn write_midi(out: &mut dyn Write, scores: &[Arc<Score>], alignment: &Alignment) -> Result<()> {
    let tempo = vec![(0, MetaMessage::Tempo(MICROSECONDS_A_QUARTER.into()))];
    write_on_grid(out, scores, alignment, TICKS_A_QUARTER, tempo, ticks)
}

/// Writes as `write_midi` does, on the `grid` of tempo and metre by which `ticks` places each time.
pub(super) fn write_on_grid(
    out: &mut dyn Write,
    scores: &[Arc<Score>],
    alignment: &Alignment,
    ticks_a_quarter: u16,
    grid: Vec<(u32, MetaMessage<'static>)>,
    ticks: impl Fn(Seconds) -> u32,
) -> Result<()> {
    let mut labels = Vec::new();
    let mut parts: BTreeMap<(usize, usize), Vec<KeyPress>> = BTreeMap::new();
    for (number, pass) in (1..).zip(&alignment.passes) {
        let score = &scores[pass.score];
        labels.push((ticks(pass.map.times().start), format!("Pass {number}: {}", score.name)));
        for placed in &pass.notes {
            let note = &score.notes[placed.note];
            let down = ticks(placed.onset);
            let up = ticks(placed.end).max(down + 1);
            let key = KeyPress { pitch: note.pitch, down, up, velocity: note.velocity.max(1) };
            parts.entry((pass.score, note.part)).or_default().push(key);
        }
    }

    let markers = labels.iter().map(|(at, label)| (*at, MetaMessage::Marker(label.as_bytes())));
    let grid: Vec<(u32, MetaMessage)> = grid;
    let conductor = grid.into_iter().chain(markers);
    let mut tracks = vec![track(conductor.map(|(at, meta)| (at, Meta(meta))).collect())];
    for (((score, part), keys), channel) in parts.into_iter().zip(CHANNELS.into_iter().cycle()) {
        tracks.push(track(part_events(&scores[score].parts[part], keys, channel.into())));
    }
    let header = Header::new(Format::Parallel, Timing::Metrical(ticks_a_quarter.into()));
    Smf { header, tracks }.write_std(out)
}

/// Writes notes that belong to no score, in one track.
pub fn write_played(out: &mut dyn Write, notes: &[TimedNote]) -> Result<()> {
    let key = |note: &TimedNote| KeyPress {
        pitch: note.pitch.round() as u8,
        down: ticks(note.start),
        up: ticks(note.end),
        velocity: note.velocity,
    };
    let part = Part { name: "Transcription".into(), program: 0, absent: false };
    let mut events = part_events(&part, notes.iter().map(key).collect(), 0.into());
    events.insert(0, (0, Meta(MetaMessage::Tempo(MICROSECONDS_A_QUARTER.into()))));
    let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_A_QUARTER.into()));
    Smf { header, tracks: vec![track(events)] }.write_std(out)
}

fn part_events(part: &Part, mut keys: Vec<KeyPress>, channel: u4) -> Vec<TimedEvent<'_>> {
    let midi = |message| TrackEventKind::Midi { channel, message };
    let mut events = vec![
        (0, Meta(MetaMessage::TrackName(part.name.as_bytes()))),
        (0, midi(MidiMessage::ProgramChange { program: part.program.into() })),
    ];
    keys.sort();
    for (index, key) in keys.iter().enumerate() {
        // A key comes up before it is struck again, and a unison is struck once.
        let again = keys.get(index + 1).filter(|next| next.pitch == key.pitch);
        let up = again.map_or(key.up, |next| key.up.min(next.down));
        if up > key.down {
            let (pitch, velocity) = (key.pitch.into(), key.velocity.into());
            events.push((key.down, midi(MidiMessage::NoteOn { key: pitch, vel: velocity })));
            events.push((up, midi(MidiMessage::NoteOff { key: pitch, vel: 0.into() })));
        }
    }
    events
}

fn track(mut events: Vec<TimedEvent<'_>>) -> Vec<TrackEvent<'_>> {
    events.sort_by_key(|event| event.0);
    let end = events.last().map_or(0, |event| event.0);
    events.push((end, Meta(MetaMessage::EndOfTrack)));
    let mut now = 0;
    let event =
        |(at, kind)| TrackEvent { delta: u28::new(at - std::mem::replace(&mut now, at)), kind };
    events.into_iter().map(event).collect()
}

/// A time in ticks, up to the longest delay that MIDI can state, which is 37 hours.
fn ticks(time: Seconds) -> u32 {
    let quarters = time.0 * 1e6 / f64::from(MICROSECONDS_A_QUARTER);
    ((quarters * f64::from(TICKS_A_QUARTER)).round() as u32).min(u28::max_value().as_int() - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_comes_up_before_it_is_struck_again() {
        let part = Part { name: "Piano".into(), program: 0, absent: false };
        let key = |(down, up)| KeyPress { pitch: 60, down, up, velocity: 80 };
        let events =
            track(part_events(&part, [(50, 70), (0, 60), (0, 20)].map(key).into(), 0.into()));
        let keys = events.iter().filter_map(|event| match event.kind {
            TrackEventKind::Midi { message: MidiMessage::NoteOn { .. }, .. } => {
                Some((event.delta.as_int(), "down"))
            }
            TrackEventKind::Midi { message: MidiMessage::NoteOff { .. }, .. } => {
                Some((event.delta.as_int(), "up"))
            }
            _ => None,
        });
        assert_eq!(keys.collect::<Vec<_>>(), [(0, "down"), (50, "up"), (0, "down"), (20, "up")]);
    }
}
