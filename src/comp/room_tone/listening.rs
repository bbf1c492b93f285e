//! Finding the stretches of a take in which only the room is heard.
//!
//! The alignment says where not to look. The sound decides the rest: the quietest steady half second
//! is taken for the room, and all that sounds like it, on every microphone, is room tone.

use std::ops::Range;

use crate::audio::{Reader, Source};
use crate::dsp::PowerSpectrum;
use crate::dsp::stats::{mean_f32, median};
use crate::error::Result;
use crate::time::{Samples, Seconds};

/// The distance between two slices. Each is twice as long, so no click falls between two.
const HOP: Seconds = Seconds(0.05);
/// The slices over which a level is steady, and over which a spectrum is averaged.
const STEADY_FOR: usize = 10;
/// The bands that are judged, in hertz, each with the decibels by which noise alone may rise in it.
/// A low band has few bins, and so wavers more.
const BANDS: [(Range<f64>, f32); 4] =
    [(20.0..200.0, 9.0), (200.0..800.0, 4.5), (800.0..3000.0, 3.5), (3000.0..12_000.0, 3.0)];
/// The decibels by which the mean of all bands may differ from the room's.
const LIKE_DB: f32 = 2.0;
/// The decibels by which that mean may fall or rise from one end of a stretch to the other.
const DRIFT_DB: f32 = 1.0;
/// The frequencies in which notes are looked for, in hertz. Mains hum lies below them.
const NOTES: Range<f64> = 130.0..3000.0;
/// The power over the room's own at which a note is heard through it: 7 dB in its bin.
const NOTE_POWER: f32 = 5.0;
/// The bins among which a partial stands out, and the power by which it does.
const SURROUND: usize = 16;
const PARTIAL_POWER: f32 = 10.0;
/// The level above the lowest band that no hall reaches. Levels are decibels from full scale.
const LOUDEST_DB: f32 = -45.0;
/// The level below which steady tones are the room's buzz, and not a held chord.
const BUZZ_DB: f32 = -70.0;
/// The level below which there is only the dither of 16 bits.
const SILENT_DB: f32 = -92.0;
/// The power that stands for none, so that a dead channel is steady.
const LEAST_POWER: f32 = 1e-14;
/// The length of zeros on all microphones that is digital silence.
const DROPOUT: Seconds = Seconds(0.002);
/// The sum of the bins that `PowerSpectrum` gives for a sound whose mean power is 1.
const UNIT_POWER: f32 = 3.0 / 16.0;

/// The room tone of one take.
#[derive(Debug, Default)]
pub struct Heard {
    pub stretches: Vec<Range<Seconds>>,
    /// The room's level in each band of each channel.
    levels_db: Vec<f32>,
}

/// A tenth of a second of all microphones.
struct Slice {
    /// The level in each band of each channel.
    levels_db: Vec<f32>,
    /// The power in each bin of `NOTES`, as the mean of the channels.
    bins: Vec<f32>,
    is_silent: bool,
}

impl Heard {
    /// Listens to these `times` of a take.
    pub fn in_take(source: &Source, times: &[Range<Seconds>]) -> Result<Self> {
        let mut reader = Reader::of_music(source)?;
        let parts = times.iter().map(|times| slices(&mut reader, times));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let Some(room) = room(&parts) else { return Ok(Self::default()) };
        let mut stretches = Vec::new();
        for (slices, times) in parts.iter().zip(times) {
            let time = |slice: usize| times.start + HOP * (slice + 1) as f64;
            let runs = room.runs_in(slices).into_iter();
            stretches.extend(runs.map(|run| time(run.start)..time(run.end - 1)));
        }
        Ok(Self { stretches, levels_db: room.levels_db })
    }

    /// Whether the two rooms can take turns without a change being heard.
    pub fn is_like(&self, other: &Self) -> bool {
        let distances = self.levels_db.iter().zip(&other.levels_db).map(|(a, b)| (a - b).abs());
        mean_f32(distances) <= DRIFT_DB
    }
}

fn slices(reader: &mut Reader, times: &Range<Seconds>) -> Result<Vec<Slice>> {
    let (rate, channels) = (reader.rate(), reader.channels());
    let hop = Samples::at(HOP, rate).0 as usize;
    let bins = |band: &Range<f64>| {
        let bin = |hertz: f64| ((hertz * 2.0 * HOP.0) as usize).min(hop);
        bin(band.start)..bin(band.end)
    };
    let (mut spectrum, mut slices) = (PowerSpectrum::new(2 * hop), Vec::new());
    let (mut sound, mut single) = (vec![0.0; 2 * hop * channels], Vec::new());
    reader.seek(Samples::at(times.start, rate))?;
    reader.read(&mut sound[hop * channels..])?;
    for _ in 1..((times.end - times.start) / HOP) as usize {
        sound.copy_within(hop * channels.., 0);
        if reader.read(&mut sound[hop * channels..])? < hop {
            break;
        }
        let (mut levels_db, mut notes) = (Vec::new(), vec![0.0; bins(&NOTES).len()]);
        for channel in 0..channels {
            single.clear();
            single.extend(sound.iter().skip(channel).step_by(channels));
            let power = spectrum.around(&single, hop);
            levels_db.extend(BANDS.iter().map(|band| decibels(power[bins(&band.0)].iter().sum())));
            for (sum, bin) in notes.iter_mut().zip(&power[bins(&NOTES)]) {
                *sum += bin / channels as f32;
            }
        }
        let dropout = Samples::at(DROPOUT, rate).0 as usize * channels;
        let is_silent = levels_db.iter().all(|level| *level < SILENT_DB)
            || sound.chunks_exact(dropout).any(|part| part.iter().all(|sample| *sample == 0.0));
        slices.push(Slice { levels_db, bins: notes, is_silent });
    }
    Ok(slices)
}

/// The mean of the quietest steady slices, if those can be a room.
fn room(parts: &[Vec<Slice>]) -> Option<Slice> {
    let windows = parts.iter().flat_map(|slices| slices.windows(STEADY_FOR).step_by(2));
    let steady = windows.filter_map(|slices| {
        let mean = Slice::mean(slices);
        (drift_db(slices) <= DRIFT_DB && slices.iter().all(|it| it.is_like(&mean))).then_some(mean)
    });
    let mut steady = Vec::from_iter(steady);
    let quietest = steady.iter().map(Slice::level_db).min_by(f32::total_cmp)?;
    steady.retain(|window| window.level_db() <= quietest + DRIFT_DB);
    let room = Slice::mean(&steady);
    let mut upper = room.levels_db.chunks(BANDS.len()).flat_map(|channel| &channel[1..]);
    (upper.all(|level| *level < LOUDEST_DB) && !room.is_a_chord()).then_some(room)
}

impl Slice {
    fn mean(all: &[Self]) -> Self {
        let means = |of: fn(&Self) -> &Vec<f32>| {
            (0..of(&all[0]).len()).map(|at| mean_f32(all.iter().map(|it| of(it)[at]))).collect()
        };
        Self { levels_db: means(|it| &it.levels_db), bins: means(|it| &it.bins), is_silent: false }
    }

    fn level_db(&self) -> f32 {
        mean_f32(&self.levels_db)
    }

    fn is_like(&self, room: &Self) -> bool {
        let mut bands = self.levels_db.iter().zip(&room.levels_db).zip(BANDS.iter().cycle());
        !self.is_silent
            && (self.level_db() - room.level_db()).abs() <= LIKE_DB
            && bands.all(|((own, rooms), (_, leeway))| own - rooms <= *leeway)
    }

    /// Whether most of its power is in partials.
    fn is_a_chord(&self) -> bool {
        let partials = self.bins.chunks(SURROUND).flat_map(|bins| {
            let usual = median(bins.iter().map(|&bin| bin.into())).unwrap_or(0.0) as f32;
            bins.iter().filter(move |bin| **bin > PARTIAL_POWER * usual)
        });
        let power: f32 = partials.sum();
        power > 0.5 * self.bins.iter().sum::<f32>() && decibels(power) > BUZZ_DB
    }

    /// The runs of `slices` that sound like this room, hold no note, and are not dying away.
    fn runs_in(&self, slices: &[Slice]) -> Vec<Range<usize>> {
        let mut is_tone = Vec::from_iter(slices.iter().map(|slice| slice.is_like(self)));
        let all_alike = |at: &usize| is_tone[*at..][..STEADY_FOR].iter().all(|is| *is);
        let starts =
            Vec::from_iter((0..(slices.len() + 1).saturating_sub(STEADY_FOR)).filter(all_alike));
        for start in starts {
            let mean = Self::mean(&slices[start..][..STEADY_FOR]);
            if mean.bins.iter().zip(&self.bins).any(|(own, rooms)| *own > NOTE_POWER * rooms) {
                // The note may be in any of them, and the windows that follow judge the later ones.
                is_tone[start..][..STEADY_FOR / 2].fill(false);
                if !is_tone.get(start + STEADY_FOR).is_some_and(|is| *is) {
                    is_tone[start..][..STEADY_FOR].fill(false);
                }
            }
        }
        let (mut runs, mut start) = (Vec::new(), 0);
        for run in is_tone.chunk_by(|a, b| a == b) {
            let own = start..start + run.len();
            start = own.end;
            if run[0] && run.len() >= STEADY_FOR && drift_db(&slices[own.clone()]) <= DRIFT_DB {
                runs.push(own);
            }
        }
        runs
    }
}

/// The difference in level between the first half of the slices and the second.
fn drift_db(slices: &[Slice]) -> f32 {
    let (first, second) = slices.split_at(slices.len() / 2);
    let level = |half: &[Slice]| mean_f32(half.iter().map(Slice::level_db));
    (level(first) - level(second)).abs()
}

fn decibels(power: f32) -> f32 {
    10.0 * (power / UNIT_POWER + LEAST_POWER).log10()
}
