//! Cutting a Standard MIDI File into tracks and events.
//!
//! midly's own file reader ends a track without a word at the first oddity, such as running status
//! after a meta event. So the framing is done here, and midly reads each channel message.

use midly::MidiMessage;
use midly::live::LiveEvent;

use crate::score::{Parsed, limits};

pub struct MidiFile<'a> {
    /// Whether the tracks follow each other, as in format 2, instead of sounding together.
    pub sequential: bool,
    pub division: Division,
    pub tracks: Vec<MidiTrack<'a>>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum Division {
    TicksPerQuarter(f64),
    TicksPerSecond(f64),
}

#[derive(Default)]
pub struct MidiTrack<'a> {
    /// The events, with their ticks from the start of the track.
    pub events: Vec<(u64, MidiEvent<'a>)>,
    pub end: u64,
}

pub enum MidiEvent<'a> {
    Channel(u8, MidiMessage),
    Meta(u8, &'a [u8]),
    /// A system-exclusive message, from the maker's number on.
    SysEx(&'a [u8]),
}

const END_OF_TRACK: u8 = 0x2F;

/// Where the header chunk starts: at once, within an RMID wrapper, or after a MacBinary header.
pub fn header_offset(bytes: &[u8]) -> Option<usize> {
    const MAC_BINARY_BYTES: usize = 128;
    if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"RMID") {
        return find(bytes, b"MThd");
    }
    [0, MAC_BINARY_BYTES].into_iter().find(|&at| bytes.get(at..at + 4) == Some(b"MThd"))
}

pub fn split(bytes: &[u8]) -> Parsed<MidiFile<'_>> {
    let bytes = &bytes[header_offset(bytes).unwrap_or(0)..];
    let header = bytes.get(8..14).ok_or("the MIDI file ends within its header")?;
    let [format, promised, division] =
        [0, 2, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
    if format > 2 {
        return Err(format!("MIDI format {format} does not exist; the file is damaged"));
    }
    let division = read_division(division).ok_or("the MIDI header gives no valid unit of time")?;
    let mut file = MidiFile { sequential: format == 2, division, tracks: vec![], warnings: vec![] };
    let mut rest = &bytes[14..];
    let (mut event_count, mut damaged) = (0, Vec::new());
    while let Some((body, stated_length)) = next_track(rest) {
        // A stated length that leads to no chunk is wrong, and the end-of-track event decides.
        let after = body.get(stated_length..).filter(|after| is_boundary(after, stated_length));
        let mut data = if after.is_some() { &body[..stated_length] } else { body };
        let mut track = MidiTrack::default();
        let whole = read_events(&mut data, &mut track, after.is_some(), &mut event_count).is_some();
        limits::MIDI_EVENTS.check(event_count)?;
        file.tracks.push(track);
        if file.tracks.len() > usize::from(u16::MAX) {
            return Err("the file has more tracks than MIDI allows".into());
        }
        if !whole {
            damaged.push(file.tracks.len());
        }
        rest = after.unwrap_or(data);
    }
    let found = file.tracks.len();
    if let Some(first) = damaged.first() {
        let others = if damaged.len() > 1 { ", and it is not the only one" } else { "" };
        file.warnings.push(format!(
            "track {first} is damaged or cut short{others}; the notes after the damage are missing"
        ));
    }
    if found < usize::from(promised) {
        file.warnings.push(format!("only {found} of the file's {promised} tracks are there"));
    }
    Ok(file)
}

fn read_division(word: u16) -> Option<Division> {
    let [high, ticks_per_frame] = word.to_be_bytes();
    let frames_per_second = match high.cast_signed() {
        0.. => return (word > 0).then_some(Division::TicksPerQuarter(word.into())),
        -29 => 30_000.0 / 1001.0,
        frames => -f64::from(frames),
    };
    let ticks_per_second = frames_per_second * f64::from(ticks_per_frame);
    (ticks_per_frame > 0).then_some(Division::TicksPerSecond(ticks_per_second))
}

/// Everything from the next track's first event on, and the track's stated length.
fn next_track(mut rest: &[u8]) -> Option<(&[u8], usize)> {
    loop {
        let (header, body) = rest.split_first_chunk::<8>()?;
        let length = u32::from_be_bytes([header[4], header[5], header[6], header[7]]) as usize;
        if header.starts_with(b"MTrk") {
            return Some((body, length));
        }
        rest = match body.get(length..) {
            Some(after) if is_chunk(rest) => after,
            _ => &rest[find(rest, b"MTrk")?..],
        };
    }
}

fn is_chunk(bytes: &[u8]) -> bool {
    bytes.first_chunk::<4>().is_some_and(|name| name.iter().all(u8::is_ascii_alphabetic))
}

fn is_boundary(after: &[u8], stated_length: usize) -> bool {
    after.is_empty() || after.starts_with(b"MTrk") || (stated_length > 0 && is_chunk(after))
}

/// Reads events off the front of `data`; gives nothing if they stop making sense.
fn read_events<'a>(
    data: &mut &'a [u8],
    track: &mut MidiTrack<'a>,
    length_is_known: bool,
    count: &mut usize,
) -> Option<()> {
    let mut running_status = None;
    while !data.is_empty() && *count <= limits::MIDI_EVENTS.most {
        if !length_is_known && data.starts_with(b"MTrk") {
            return Some(());
        }
        *count += 1;
        let tick = track.end + u64::from(variable_number(data)?);
        let status =
            if *data.first()? < 0x80 { running_status? } else { *data.split_off_first()? };
        match status {
            0xFF => {
                let kind = *data.split_off_first()?;
                if kind == END_OF_TRACK {
                    track.end = tick;
                    data.split_off_first();
                    // Tracks pasted together keep an end in the middle. Padding is not events.
                    if !length_is_known || !data.ends_with(&[0xFF, END_OF_TRACK, 0]) {
                        return Some(());
                    }
                } else {
                    track.events.push((tick, MidiEvent::Meta(kind, counted_bytes(data)?)));
                }
            }
            0xF0 => track.events.push((tick, MidiEvent::SysEx(counted_bytes(data)?))),
            0xF7 => _ = counted_bytes(data)?,
            0xF1 | 0xF3 => _ = data.split_off(..1)?,
            0xF2 => _ = data.split_off(..2)?,
            0xF4.. => {}
            _ => {
                running_status = Some(status);
                track.events.push((tick, channel_event(status, data)?));
            }
        }
        track.end = tick;
    }
    length_is_known.then_some(())
}

fn channel_event<'a>(status: u8, data: &mut &[u8]) -> Option<MidiEvent<'a>> {
    let length = if (0xC0..0xE0).contains(&status) { 1 } else { 2 };
    let values = data.split_off(..length)?;
    // Some programs let a velocity or a controller overflow; a key that does is damage.
    let mut message = [status, values[0], 0];
    message[length] = values[length - 1].min(0x7F);
    match LiveEvent::parse(&message[..=length]).ok()? {
        LiveEvent::Midi { channel, message } => Some(MidiEvent::Channel(channel.as_int(), message)),
        _ => None,
    }
}

fn variable_number(data: &mut &[u8]) -> Option<u32> {
    let mut number = 0;
    for _ in 0..4 {
        let byte = *data.split_off_first()?;
        number = number << 7 | u32::from(byte & 0x7F);
        if byte < 0x80 {
            return Some(number);
        }
    }
    None
}

fn counted_bytes<'a>(data: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = variable_number(data)? as usize;
    data.split_off(..length)
}

fn find(bytes: &[u8], name: &[u8; 4]) -> Option<usize> {
    bytes.windows(4).position(|window| window == name)
}
