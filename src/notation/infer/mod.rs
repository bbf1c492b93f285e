//! Working out how to write notes that come with no notation, as those of a MIDI file do.
//!
//! `instruments` gives the parts their staves, and `hands` shares a keyboard's notes between its two.
//! `grid` moves each note to a beat or a simple part of one, and `voices` makes lines of the chords.
//! `keys` and `spelling` name the pitches, `write` makes values, rests, ties and tuplets of the
//! lengths, and `clefs` chooses how each staff shows them.

mod clefs;
mod grid;
mod hands;
mod instruments;
mod keys;
mod lyrics;
mod spelling;
mod voices;
mod write;

use super::form;
use super::model::{Instrument, Music, Staff};
use super::pitch::Interval;
use super::rhythm::{Ticks, ticks};
use crate::score::{Score, WrittenMidi};
use crate::time::Quarters;

/// Notes that are struck together and released together.
#[derive(Debug, Clone, Default)]
struct Stroke {
    start: Ticks,
    end: Ticks,
    /// Indices into the score's notes, from the top down.
    notes: Vec<usize>,
    grace: u8,
}

/// The music of `score`, which begins at `start` in a MIDI file, with that file's keys and lyrics.
pub fn from_midi(score: &Score, file: WrittenMidi, start: Quarters, in_c: bool) -> Music {
    // Of the keys before the score begins, only the last holds.
    let begun = file.keys.iter().map(|key| key.0).filter(|at| *at <= start);
    let holding = begun.reduce(Quarters::max).unwrap_or_default()..start + score.end();
    let keys = file.keys.iter().filter(|key| holding.contains(&key.0));
    let mut music = infer(score, &Vec::from_iter(keys.map(|key| (key.0 - start, key.1))), in_c);
    for track in file.lyrics {
        let own = track.into_iter().filter(|it| (start..holding.end).contains(&it.0));
        lyrics::add(&mut music, &Vec::from_iter(own.map(|(at, text)| (at - start, text))));
    }
    music
}

/// The music of `score`. `stated` are the key signatures of its file, which may be wrong or absent.
pub fn infer(score: &Score, stated: &[(Quarters, i8)], in_c: bool) -> Music {
    let mut music = Music { is_inferred: true, ..form::outline(score) };
    form::add_repeats(&mut music, score);
    form::add_words(&mut music, score);
    let stated: Vec<_> = stated.iter().map(|&(at, sharps)| (ticks(at), sharps)).collect();
    let keys = keys::choose(score, &music, &stated);
    let pitches = spelling::spell(score, &keys);
    let grid = grid::Grid::of(score, &music.bars);
    let plans = instruments::plan(score);
    music.groups = instruments::groups(&plans);
    for plan in plans {
        let interval = if in_c { Interval::default() } else { plan.to_written };
        let mut instrument = Instrument { name: plan.name, ..Instrument::default() };
        let mut writer = write::Writer::new(score, &music.bars, &grid, &pitches, interval);
        for (index, staff) in plan.staves.iter().enumerate() {
            let first = instrument.chords.len();
            let voices = voices::divide(score, &grid, grid.strokes(score, &staff.notes));
            writer.staff(&mut instrument, index, voices);
            let keys = keys.iter().map(|&(at, sharps)| (at, keys::moved(sharps, interval)));
            let mut written =
                Staff { part: Some(staff.part), keys: keys.collect(), ..Staff::default() };
            clefs::choose(&mut written, &music.bars, &instrument.chords[first..], staff.clefs);
            instrument.staves.push(written);
        }
        music.instruments.push(instrument);
    }
    music
}
