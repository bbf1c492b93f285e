//! The room tone that suits a take: its own, and that of takes like it if its own is short.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::SystemTime;

use super::listening::Heard;
use crate::audio::{Microphone, Reader, Source, Spec};
use crate::take::{Material, TakeId, TakeSnapshot, Verdict};
use crate::time::{Samples, Seconds};

/// The room tone in which no ear finds a repetition.
const PLENTY: Seconds = Seconds(8.0);
/// The most takes that are asked for more, once there is some.
const MOST_TAKES: usize = 8;
/// The time that is left alone before playing, for the breath, and after it, for the loudest of the
/// decay. The sound tells where the rest of the decay ends.
const BEFORE_PLAYING: Seconds = Seconds(0.2);
const AFTER_PLAYING: Seconds = Seconds(1.0);
/// The most that is listened to at either end of one wait, and in a whole take.
const LONGEST_PART: Seconds = Seconds(20.0);
const LONGEST_SEARCH: Seconds = Seconds(120.0);
/// The most takes whose room tone is remembered: a week of recording.
const REMEMBERED_TAKES: usize = 2000;

/// A stretch of room tone.
pub type Tone = (TakeId, Range<Seconds>);

/// Stretches of at least `shortest` that have the microphones, rate and depth of `neighbour`.
pub fn supply(material: &Material, neighbour: &TakeSnapshot, shortest: Seconds) -> Vec<Tone> {
    let place = |id| material.takes.iter().position(|take| take.id == id).unwrap_or(0);
    let mut takes =
        Vec::from_iter(material.takes.iter().filter(|take| take.rate == neighbour.rate));
    takes.retain(|take| take.id == neighbour.id || !take.hidden);
    takes.sort_by_cached_key(|take| place(take.id).abs_diff(place(neighbour.id)));
    let Some((spec, microphones)) = recording_of(neighbour) else { return Vec::new() };
    let is_alike = |take: &TakeSnapshot| {
        recording_of(take).is_some_and(|(own_spec, own)| {
            own_spec == spec && !Microphone::places(&own, &microphones).contains(&None)
        })
    };
    let (mut tones, mut first, mut length) = (Vec::new(), None, Seconds(0.0));
    for (asked, take) in takes.into_iter().enumerate() {
        if length >= PLENTY || first.is_some() && asked >= MOST_TAKES {
            break;
        }
        let heard = heard_in(take);
        let mut own = heard.stretches.clone();
        own.retain(|times| times.end - times.start >= shortest);
        if !own.is_empty() && is_alike(take) && heard.is_like(first.get_or_insert(heard.clone())) {
            length = own.iter().fold(length, |sum, times| sum + times.end - times.start);
            tones.extend(own.into_iter().map(|times| (take.id, times)));
        }
    }
    tones
}

fn recording_of(take: &TakeSnapshot) -> Option<(Spec, Vec<Microphone>)> {
    let reader = Reader::open(&take.source).ok()?;
    Some((reader.spec(), reader.microphones(&take.name).remove(0)))
}

/// The room tone of a take. One that can't be read has none, and its fault is reported by whatever
/// reads it for its music.
///
/// Playback asks at every start, so the answer is kept while the take stays as it is.
fn heard_in(take: &TakeSnapshot) -> Arc<Heard> {
    type Version = (Source, Vec<Option<SystemTime>>, Vec<Range<Samples>>);
    static HEARD: LazyLock<Mutex<HashMap<Version, Arc<Heard>>>> = LazyLock::new(Mutex::default);
    let known = || HEARD.lock().unwrap_or_else(PoisonError::into_inner);
    let times = waits(take);
    let dates = take.source.files().map(|file| file.metadata().and_then(|it| it.modified()).ok());
    let samples =
        times.iter().map(|it| Samples::at(it.start, take.rate)..Samples::at(it.end, take.rate));
    let version = (take.source.clone(), dates.collect(), samples.collect());
    if let Some(heard) = known().get(&version) {
        return heard.clone();
    }
    let Ok(heard) = Heard::in_take(&take.source, &times).map(Arc::new) else {
        return Arc::default();
    };
    let mut known = known();
    if known.len() >= REMEMBERED_TAKES {
        known.clear();
    }
    known.insert(version, heard.clone());
    heard
}

/// The times of a take in which nobody is known to play, and which are not marked bad.
fn waits(take: &TakeSnapshot) -> Vec<Range<Seconds>> {
    let playing = take.alignment.passes.iter().map(|pass| pass.playing());
    let playing = playing.map(|times| times.start - BEFORE_PLAYING..times.end + AFTER_PLAYING);
    let bad = take.review.marks.iter().filter(|mark| mark.verdict == Verdict::Bad);
    let mut busy = Vec::from_iter(playing.chain(bad.map(|mark| mark.times.clone())));
    busy.sort_by(|a, b| a.start.total_cmp(&b.start));
    busy.push(take.duration()..take.duration());
    let (mut waits, mut free_from, mut searched) = (Vec::new(), Seconds(0.0), Seconds(0.0));
    for times in busy {
        let parts = match times.start - free_from > LONGEST_PART * 2.0 {
            true => {
                vec![free_from..free_from + LONGEST_PART, times.start - LONGEST_PART..times.start]
            }
            false => Vec::from_iter(Some(free_from..times.start)),
        };
        for part in parts.into_iter().filter(|part| !part.is_empty()) {
            if searched < LONGEST_SEARCH {
                searched += part.end - part.start;
                waits.push(part);
            }
        }
        free_from = free_from.max(times.end);
    }
    waits
}
