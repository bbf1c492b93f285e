//! Reading Standard MIDI Files.

mod bars;
mod events;
mod notes;
mod setup;
#[cfg(test)]
pub(super) mod tests;

pub use events::header_offset;
use events::{Division, MidiEvent, MidiFile, MidiTrack};
use notes::Ensemble;

use super::build::{DEFAULT_TEMPO, Draft, tidy_text};
use super::movements::{self, Seam};
use super::titles::Title;
use super::{Metre, Parsed, Score, limits};
use crate::text;
use crate::time::{Quarters, Seconds, TimeMap};

// Kinds of meta event.
const TRACK_NAME: u8 = 0x03;
const INSTRUMENT_NAME: u8 = 0x04;
const LYRIC: u8 = 0x05;
const MARKER: u8 = 0x06;
const PORT: u8 = 0x21;
const TEMPO: u8 = 0x51;
const TIME_SIGNATURE: u8 = 0x58;
const KEY_SIGNATURE: u8 = 0x59;

/// The file's tracks, and its tempi in order.
fn open(bytes: &[u8]) -> Parsed<(MidiFile<'_>, Vec<(u64, f64)>)> {
    let mut file = events::split(bytes)?;
    if file.sequential {
        place_end_to_end(&mut file);
    }
    let mut tempi: Vec<(u64, f64)> =
        metas(&file.tracks, TEMPO).filter_map(|(tick, data)| Some((tick, tempo(data)?))).collect();
    tempi.sort_by_key(|change| change.0);
    Ok((file, tempi))
}

/// What a MIDI file says that only its notation needs.
#[derive(Default)]
pub struct WrittenMidi {
    /// The key signatures of all tracks, in sharps.
    pub keys: Vec<(Quarters, i8)>,
    /// The syllables of each track that has any, with the spaces around them.
    pub lyrics: Vec<Vec<(Quarters, String)>>,
}

pub fn written(bytes: &[u8]) -> Parsed<WrittenMidi> {
    let (file, tempi) = open(bytes)?;
    let position = clock(file.division, &tempi);
    let keys = metas(&file.tracks, KEY_SIGNATURE)
        .filter_map(|(tick, data)| Some((position(tick), data.first()?.cast_signed())));
    let encoding = text::guess_encoding(metas(&file.tracks, LYRIC).map(|lyric| lyric.1));
    let syllable = |(tick, data)| (position(tick), text::decode(data, Some(encoding)).into_owned());
    let lyrics =
        file.tracks.iter().map(|track| Vec::from_iter(metas([track], LYRIC).map(syllable)));
    Ok(WrittenMidi {
        keys: keys.filter(|key| (-7..=7).contains(&key.1)).collect(),
        lyrics: lyrics.filter(|track| !track.is_empty()).collect(),
    })
}

pub fn parse(bytes: &[u8], name: &str) -> Parsed<Score> {
    let (file, tempi) = open(bytes)?;
    let position = clock(file.division, &tempi);

    // MIDI does not say how its text is encoded.
    let names = [TRACK_NAME, INSTRUMENT_NAME, MARKER]
        .into_iter()
        .flat_map(|kind| metas(&file.tracks, kind));
    let encoding = text::guess_encoding(names.map(|(_, bytes)| bytes));
    let decode =
        |bytes| Some(tidy_text(&text::decode(bytes, Some(encoding)))).filter(|it| !it.is_empty());

    let mut ensemble = Ensemble::default();
    let ports = ports(&file.tracks);
    let setups = setup::of_ports(&file.tracks, &ports);
    for (track, port) in file.tracks.iter().zip(&ports) {
        let name = |kind| metas([track], kind).find_map(|(_, bytes)| decode(bytes));
        ensemble.add(
            track,
            &setups[port],
            name(TRACK_NAME).or_else(|| name(INSTRUMENT_NAME)),
            &position,
        );
        limits::NOTES.check(ensemble.notes.len())?;
    }
    let Ensemble { parts, notes, key_switches, .. } = ensemble;
    let mut warnings = file.warnings.clone();
    if notes.is_empty() {
        let why = warnings.first().map_or("percussion is left out", String::as_str);
        return Err(format!("the score holds no pitched notes ({why})"));
    }
    if key_switches > 0 {
        warnings.push(format!("notes far out of range, left out as key switches: {key_switches}"));
    }
    let metres = metas(&file.tracks, TIME_SIGNATURE)
        .filter_map(|(tick, data)| Some((position(tick), metre(data)?)))
        .collect();
    let bars = bars::lay_out(metres, &notes)?;
    let tempi: Vec<_> = tempi.iter().map(|&(tick, tempo)| (position(tick), tempo)).collect();
    let mut score = Draft { parts, notes, bars, tempi: tempi.clone(), warnings }.finish(name)?;

    let mut seams = vec![Seam::default(); score.bars.len()];
    for change in tempi.windows(2).filter(|two| two[0].1 != two[1].1) {
        let index = score.bar_index(change[1].0);
        seams[index].changes_tempo |= score.bars[index].start.distance(change[1].0) < bars::SLACK;
    }
    if file.sequential {
        // Each track is a piece of its own.
        for (tick, _) in file.tracks.iter().filter_map(|track| track.events.first()) {
            seams[score.bar_index(position(*tick))].has_final_bar_line = true;
        }
    }
    for (tick, data) in metas(&file.tracks, MARKER).filter(|marker| !marker.1.is_empty()) {
        let index = score.bar_index(position(tick));
        score.bars[index].rehearsal_mark = score.bars[index].rehearsal_mark.take().or(decode(data));
        seams[index].titles.extend(decode(data).as_deref().and_then(Title::read));
    }
    score.set_form(movements::openings(&score, &seams), &seams);
    if bars::ignored_by_notes(&score) {
        score.warnings.push(
            "the notes ignore the file's bar lines, so bar numbers will not match the printed \
             music. Set a pickup, or use a file exported from a notation program"
                .into(),
        );
    }
    Ok(score)
}

/// Each track's port, which has 16 channels of its own. A track that names none has the lowest named.
fn ports(tracks: &[MidiTrack]) -> Vec<u8> {
    let own = |track| metas([track], PORT).find_map(|(_, data)| data.first().copied());
    let first = tracks.iter().filter_map(own).min().unwrap_or(0);
    tracks.iter().map(|track| own(track).unwrap_or(first)).collect()
}

fn place_end_to_end(file: &mut MidiFile) {
    let mut start = 0;
    for track in &mut file.tracks {
        track.events.iter_mut().for_each(|event| event.0 += start);
        start += track.end;
    }
    if file.tracks.len() > 1 {
        file.warnings.push("the tracks of this format 2 file are read one after another".into());
    }
}

/// The ticks and data of the meta events of one kind.
fn metas<'a>(
    tracks: impl IntoIterator<Item = &'a MidiTrack<'a>>,
    wanted: u8,
) -> impl Iterator<Item = (u64, &'a [u8])> {
    tracks.into_iter().flat_map(|track| &track.events).filter_map(move |event| match event.1 {
        MidiEvent::Meta(kind, data) if kind == wanted => Some((event.0, data)),
        _ => None,
    })
}

/// The tempo that a meta event sets, in quarter notes a minute.
fn tempo(data: &[u8]) -> Option<f64> {
    let &[high, middle, low] = data.first_chunk()?;
    let microseconds = u32::from_be_bytes([0, high, middle, low]);
    (microseconds > 0).then(|| 60e6 / f64::from(microseconds))
}

fn metre(data: &[u8]) -> Option<Metre> {
    let &[count, exponent] = data.first_chunk()?;
    (count > 0 && exponent <= 7).then(|| Metre { count: count.into(), unit: 1 << exponent })
}

/// Turns ticks into positions. In SMPTE time, ticks are clock time and the tempi lay the beats on it.
fn clock(division: Division, tempi: &[(u64, f64)]) -> impl Fn(u64) -> Quarters + use<> {
    let (rate, beats) = match division {
        Division::TicksPerQuarter(rate) => (rate, None),
        Division::TicksPerSecond(rate) => {
            let beyond = (tempi.last().map_or(0, |last| last.0) + rate as u64, DEFAULT_TEMPO);
            let mut points = vec![(Seconds(0.0), Quarters(0.0))];
            let mut tempo = DEFAULT_TEMPO;
            for &(tick, next_tempo) in tempi.iter().chain([&beyond]) {
                let ((from, position), to) = (points[points.len() - 1], tick as f64 / rate);
                points.push((Seconds(to), position + Quarters((to - from.0) * tempo / 60.0)));
                tempo = next_tempo;
            }
            (rate, TimeMap::through(points))
        }
    };
    move |tick| {
        let elapsed = tick as f64 / rate;
        beats.as_ref().map_or(Quarters(elapsed), |beats| beats.position_at(Seconds(elapsed)))
    }
}
