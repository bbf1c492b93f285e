//! Where the music really ends and begins, by the sound alone: an alignment may miss soft notes.
//!
//! Music is told from talk, applause and the room by its steady tones.

use std::ops::Range;

use super::cut_analysis::{CutAnalysis, SILENT_POWER, correlation, level_db};
use crate::dsp::PowerSpectrum;
use crate::error::Result;
use crate::take::TakeSnapshot;
use crate::time::{Samples, Seconds};

/// The length of the slices in which the sound is judged. The counts below are of slices.
const SLICE: Seconds = Seconds(0.1);
/// How far from a pass its music is looked for.
const FURTHEST: usize = 600;
/// The longest decay that is kept after the last tone, as in a cathedral.
const LONGEST_DECAY: usize = 80;
/// Tones after a longer rest than this are something else. Before a pass, where players tune and
/// take their notes, the rest must be shorter.
const LONGEST_REST: usize = 30;
const LONGEST_REST_BEFORE: usize = 4;
/// Leaves room for the fade out below the noise.
const SPARE: usize = 4;
/// A tone keeps its spectral peaks for this long, with at least this correlation. Speech glides.
const STEADY_FOR: usize = 3;
const STEADY: f64 = 0.6;
/// The frequencies in which peaks are sought, in Hz, and the width that a peak must stand out of.
const TONE_BAND: Range<f64> = 60.0..3000.0;
const PEAK_SURROUND: f64 = 80.0;
/// A peak's magnitude over the mean around it. Few bins of noise reach it.
const PEAK: f32 = 2.0;
/// A sound that rises this much within `STEADY_FOR` is a new one.
const NEW_SOUND_DB: f32 = 9.0;
/// The distance from the quietest slice within which a level is the room's noise, and a tone its hum.
const NEAR_FLOOR_DB: f32 = 2.0;
const NEAR_HUM_DB: f32 = 6.0;
/// The distance from the last chord's level within which the chord is still being held.
const HELD_DB: f32 = 12.0;

#[derive(Clone, Copy)]
struct Slice {
    level_db: f32,
    /// The level of its spectral peaks alone.
    peaks_db: f32,
    /// Whether its peaks last for `STEADY_FOR`.
    is_steady: bool,
}

/// When the music has sunk into the room's own noise after `last_chord`, or just before talk or
/// applause; `limit` at the latest. Late notes and swells are still the music.
pub fn end_of_decay(
    analysis: &mut CutAnalysis,
    take: &TakeSnapshot,
    last_chord: Range<Seconds>,
    limit: Seconds,
) -> Result<Seconds> {
    let release = last_chord.end;
    let from = last_chord.start.max(release - SLICE * LONGEST_DECAY as f64).min(release - SLICE);
    let chord = slices(analysis, take, from, count(release - from))?;
    let chord_db = chord.iter().map(|slice| slice.level_db).fold(f32::MIN, f32::max);
    let all = slices(analysis, take, release, count(limit - release))?;
    let intrudes = |&at: &usize| {
        let before = floor(&all[at.saturating_sub(STEADY_FOR)..at], |slice| slice.level_db);
        // A note's first slice holds only its start, and the hammer's noise.
        let is_tone = all[at..].iter().take(2).any(|slice| slice.is_steady);
        all[at].level_db > before + NEW_SOUND_DB && before < chord_db - HELD_DB && !is_tone
    };
    let heard = &all[..(1..all.len()).find(intrudes).map_or(all.len(), |at| at - 1)];
    let (noise_db, hum_db) = (floor(heard, |it| it.level_db), floor(heard, |it| it.peaks_db));
    let (mut end, mut last_tone) = (0, 0);
    for (at, slice) in heard.iter().enumerate() {
        if at > end + LONGEST_REST {
            break;
        }
        let is_held = slice.peaks_db > chord_db - HELD_DB;
        let is_decaying = at <= end && slice.level_db > noise_db + NEAR_FLOOR_DB;
        if slice.is_steady && (is_held || slice.peaks_db > hum_db + NEAR_HUM_DB) {
            (end, last_tone) = (at + 1, at);
        } else if is_decaying && at < last_tone + LONGEST_DECAY {
            end = at + 1;
        }
    }
    let is_to_limit = heard.len() == all.len() && all.len() < FURTHEST && end + SPARE > all.len();
    Ok(if is_to_limit { limit } else { release + SLICE * (end + SPARE).min(heard.len()) as f64 })
}

/// When the tones began that lead without a rest up to `first`; `first` itself if there are none.
pub fn start_of_music(
    analysis: &mut CutAnalysis,
    take: &TakeSnapshot,
    first: Seconds,
) -> Result<Seconds> {
    let all = slices(analysis, take, first - SLICE * count(first) as f64, count(first))?;
    let (noise_db, hum_db) = (floor(&all, |it| it.level_db), floor(&all, |it| it.peaks_db));
    // The last few slices can't be known to be steady.
    let (mut start, mut reached) = (all.len(), all.len().saturating_sub(STEADY_FOR));
    for (at, slice) in all.iter().enumerate().rev() {
        if at + LONGEST_REST_BEFORE < reached {
            break;
        }
        let stands_out =
            slice.peaks_db > hum_db + NEAR_HUM_DB && slice.level_db > noise_db + NEAR_FLOOR_DB;
        if slice.is_steady && stands_out {
            (start, reached) = (at, at);
        }
    }
    Ok(first - SLICE * (all.len() - start) as f64)
}

fn count(length: Seconds) -> usize {
    ((length / SLICE) as usize).min(FURTHEST)
}

fn floor(slices: &[Slice], level: fn(&Slice) -> f32) -> f32 {
    slices.iter().map(level).fold(f32::INFINITY, f32::min)
}

fn slices(
    analysis: &mut CutAnalysis,
    take: &TakeSnapshot,
    from: Seconds,
    count: usize,
) -> Result<Vec<Slice>> {
    /// What `PowerSpectrum` gives at the peak of a sine whose mean power is 1.
    const UNIT_POWER: f32 = 1.0 / 8.0;
    let frames = Samples::at(SLICE, take.rate).0 as usize;
    let length = (frames / 256).max(1) * 256;
    let bin =
        |hertz: f64| ((hertz * length as f64 / f64::from(take.rate)) as usize).min(length / 2);
    let (mut spectrum, surround) = (PowerSpectrum::new(length), bin(PEAK_SURROUND));
    let (mut levels, mut peaks) = (Vec::new(), Vec::<Vec<f32>>::new());
    for start in (0..count).map(|nth| from + SLICE * nth as f64) {
        let sound = analysis.excerpt(take, take.rate, start..start + SLICE)?;
        let mut mono: Vec<f32> = sound.iter().map(|[left, right]| 0.5 * (left + right)).collect();
        mono.resize(length, 0.0);
        let magnitudes: Vec<f32> =
            spectrum.around(&mono, mono.len() / 2).iter().map(|power| power.sqrt()).collect();
        let peak = |at: usize| {
            let around =
                &magnitudes[at.saturating_sub(surround)..magnitudes.len().min(at + surround + 1)];
            (magnitudes[at] - PEAK * around.iter().sum::<f32>() / around.len() as f32).max(0.0)
        };
        peaks.push((bin(TONE_BAND.start)..bin(TONE_BAND.end)).map(peak).collect());
        levels.push(level_db(&sound));
    }
    let slice = |(at, level_db): (usize, f32)| {
        let power = peaks[at].iter().map(|peak| peak * peak).sum::<f32>() / UNIT_POWER;
        let lasts = |later: &Vec<f32>| correlation(&peaks[at], later) >= STEADY;
        let is_steady =
            peaks.get(at + 1..at + STEADY_FOR).is_some_and(|next| next.iter().all(lasts));
        Slice { level_db, peaks_db: 10.0 * (power + SILENT_POWER).log10(), is_steady }
    };
    Ok(levels.into_iter().enumerate().map(slice).collect())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::comp::fixture::{RATE, Studio, noise, score};

    /// Twelve seconds of a room 60 dB down, with `sound` at each time in seconds.
    fn room(sound: impl Fn(f64, f32) -> f64) -> Studio {
        let mut studio = Studio::new(score(1));
        let hiss = noise(1, 12 * RATE as usize).into_iter().enumerate();
        let samples = hiss.map(|(at, x)| 0.007 * x + sound(at as f64 / f64::from(RATE), x) as f32);
        studio.record(&samples.collect::<Vec<_>>(), RATE, 1);
        studio
    }

    /// A note that is struck at `start` and dies away by 30 dB a second.
    fn note(time: f64, start: f64, hertz: f64, gain: f64) -> f64 {
        let dying = if time < start { 0.0 } else { 10f64.powf(-1.5 * (time - start)) };
        gain * dying * (TAU * hertz * time).sin()
    }

    /// The end after a last chord that the alignment has from 0.5 to 1 s.
    fn end(sound: impl Fn(f64, f32) -> f64) -> f64 {
        let studio = room(|time, hiss| note(time, 0.5, 330.0, 0.3) + sound(time, hiss));
        let (take, chord) = (&studio.material.takes[0], Seconds(0.5)..Seconds(1.0));
        end_of_decay(&mut CutAnalysis::default(), take, chord, take.duration()).unwrap().0
    }

    #[test]
    fn a_decay_ends_in_the_rooms_noise_even_if_the_room_hums() {
        for hum in [0.0, 0.002] {
            let end = end(|time, _| hum * (TAU * 100.0 * time).sin());
            assert!((2.0..3.7).contains(&end), "{end} s with a hum of {hum}");
        }
    }

    #[test]
    fn late_notes_are_music_however_soft_but_not_after_a_long_rest() {
        for gain in [0.003, 0.3] {
            let end = end(|time, _| note(time, 4.0, 440.0, gain));
            assert!((4.5..7.5).contains(&end), "{end} s after a note of {gain}");
        }
        assert!(end(|time, _| note(time, 9.0, 440.0, 0.3)) < 3.7);
    }

    #[test]
    fn a_swell_and_a_chord_held_to_the_end_are_music() {
        let tone = |time: f64| (TAU * 262.0 * time).sin();
        let swell = |time: f64| 0.3 * 10f64.powf(-0.7 * (time - 5.0).abs());
        assert!(end(|time, _| swell(time) * tone(time)) > 8.0);
        assert_eq!(end(|time, _| 0.2 * tone(time)), 12.0);
    }

    #[test]
    fn applause_and_a_gliding_voice_are_left_out() {
        let applause = end(|time, hiss| if time < 1.8 { 0.0 } else { f64::from(hiss) });
        let voice = |time: f64| (TAU * (400.0 * time + 25.0 * (TAU * 0.7 * time).sin())).sin();
        let talk = end(|time, _| if time < 2.0 { 0.0 } else { 0.2 * voice(time) });
        assert!(
            (1.5..=1.8).contains(&applause) && (1.7..=2.0).contains(&talk),
            "{applause} {talk}"
        );
    }

    #[test]
    fn soft_first_notes_are_music_but_a_note_given_beforehand_is_not() {
        let start = |notes: &[f64]| {
            let studio =
                room(|time, _| notes.iter().map(|&at| note(time, at, 100.0 * at, 0.02)).sum());
            start_of_music(&mut CutAnalysis::default(), &studio.material.takes[0], Seconds(8.0))
                .unwrap()
                .0
        };
        assert!((start(&[2.0, 6.0, 7.0, 8.0]) - 6.0).abs() <= 0.2);
        assert_eq!(start(&[2.0, 8.0]), 8.0);
    }
}
