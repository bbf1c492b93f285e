//! Christian Petzold's Minuet in G (BWV Anh. 114, in the public domain), without its repeats.

use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

const TICKS_PER_EIGHTH: u32 = 240;
pub const QUARTERS_A_MINUTE: u32 = 116;
/// The rehearsal marks, with the bars at which they stand.
const REHEARSAL_MARKS: [(u32, &str); 3] = [(9, "A"), (17, "B"), (25, "C")];

// A note is an eighth long unless a count of eighths follows its colon; a plus joins a chord.
pub const RIGHT_HAND: &str = "
    D5:2 G4 A4 B4 C5 | D5:2 G4:2 G4:2 | E5:2 C5 D5 E5 F#5 | G5:2 G4:2 G4:2 |
    C5:2 D5 C5 B4 A4 | B4:2 C5 B4 A4 G4 | F#4:2 G4 A4 B4 G4 | B4:2 A4:4 |
    D5:2 G4 A4 B4 C5 | D5:2 G4:2 G4:2 | E5:2 C5 D5 E5 F#5 | G5:2 G4:2 G4:2 |
    C5:2 D5 C5 B4 A4 | B4:2 C5 B4 A4 G4 | A4:2 B4 A4 G4 F#4 | G4:6 |
    B5:2 G5 A5 B5 G5 | A5:2 D5 E5 F#5 D5 | G5:2 E5 F#5 G5 D5 | C#5:2 B4 C#5 A4:2 |
    A4 B4 C#5 D5 E5 F#5 | G5:2 F#5:2 E5:2 | F#5:2 A4:2 C#5:2 | D5:6 |
    D5:2 G4 F#4 G4:2 | E5:2 G4 F#4 G4:2 | D5:2 C5:2 B4:2 | A4 G4 F#4 G4 A4:2 |
    D4 E4 F#4 G4 A4 B4 | C5:2 B4:2 A4:2 | B4 D5 G4:2 F#4:2 | B3+D4+G4:6";
pub const LEFT_HAND: &str = "
    G3+B3+D4:4 A3:2 | B3:6 | C4:6 | B3:6 |
    A3:6 | G3:6 | D4:2 B3:2 G3:2 | D4:2 D3 C4 B3 A3 |
    B3:4 A3:2 | G3:2 B3:2 G3:2 | C4:6 | B3:2 C4 B3 A3 G3 |
    A3:4 F#3:2 | G3:4 B3:2 | C4:2 D4:2 D3:2 | G3:4 G2:2 |
    G3:6 | F#3:6 | E3:2 G3:2 E3:2 | A3:4 A2:2 |
    A3:6 | B3:2 D4:2 C#4:2 | D4:2 F#3:2 A3:2 | D4:2 D3:2 C4:2 |
    B3:2 D4:2 B3:2 | C4:2 E4:2 C4:2 | B3:2 A3:2 G3:2 | D4:6 |
    D3:4 F#3:2 | E3:2 G3:2 F#3:2 | G3:2 B2:2 D3:2 | G3:2 D3:2 G2:2";

/// The piece as a Standard MIDI File.
pub fn score_file() -> Vec<u8> {
    let mut conductor = vec![
        meta(0, MetaMessage::TimeSignature(3, 2, 24, 8)),
        meta(0, MetaMessage::KeySignature(1, false)),
        meta(0, MetaMessage::Tempo((60_000_000 / QUARTERS_A_MINUTE).into())),
    ];
    let mut last_bar = 1;
    for (bar, mark) in REHEARSAL_MARKS {
        conductor.push(meta((bar - last_bar) * 6, MetaMessage::Marker(mark.as_bytes())));
        last_bar = bar;
    }
    let ticks_per_quarter = 2 * TICKS_PER_EIGHTH as u16;
    let mut file =
        Smf::new(Header::new(Format::Parallel, Timing::Metrical(ticks_per_quarter.into())));
    file.tracks =
        vec![conductor, hand("Right hand", RIGHT_HAND, 80), hand("Left hand", LEFT_HAND, 64)];
    file.tracks.iter_mut().for_each(|track| track.push(meta(0, MetaMessage::EndOfTrack)));
    let mut bytes = Vec::new();
    file.write_std(&mut bytes).expect("writing to memory can't fail");
    bytes
}

fn hand(name: &'static str, music: &str, velocity: u8) -> Vec<TrackEvent<'static>> {
    const DOWNBEAT_ACCENT: u8 = 8;
    let mut track = vec![meta(0, MetaMessage::TrackName(name.as_bytes()))];
    for (index, chord) in music.split('|').flat_map(|bar| bar.split_whitespace().enumerate()) {
        let (names, eighths) = chord.split_once(':').unwrap_or((chord, "1"));
        let velocity = velocity + if index == 0 { DOWNBEAT_ACCENT } else { 0 };
        track.extend(names.split('+').map(|name| key(0, name, velocity)));
        let mut wait = eighths.parse().expect("a length is a number");
        track.extend(names.split('+').map(|name| key(std::mem::take(&mut wait), name, 0)));
    }
    track
}

fn key(after_eighths: u32, name: &str, velocity: u8) -> TrackEvent<'static> {
    let step = "C D EF G A B".find(&name[..1]).expect("a note's name begins with its letter") as u8;
    let octave = name.as_bytes()[name.len() - 1] - b'0';
    let pitch = 12 * (octave + 1) + step + u8::from(name.contains('#'));
    let message = MidiMessage::NoteOn { key: pitch.into(), vel: velocity.into() };
    event(after_eighths, TrackEventKind::Midi { channel: 0.into(), message })
}

fn meta(after_eighths: u32, message: MetaMessage<'static>) -> TrackEvent<'static> {
    event(after_eighths, TrackEventKind::Meta(message))
}

fn event(after_eighths: u32, kind: TrackEventKind<'static>) -> TrackEvent<'static> {
    TrackEvent { delta: (after_eighths * TICKS_PER_EIGHTH).into(), kind }
}
