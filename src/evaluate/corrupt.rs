//! Spoilt copies of a score, whose true times are known (Raffel and Ellis, section 3).

use std::f64::consts::TAU;
use std::ops::Range;

use fastrand::Rng;

use crate::score::{Bar, Note, Score};
use crate::time::{Quarters, Seconds, TimeMap};

/// The length of song that the paper's warps are taken to be for. They would fold a short piece
/// back on itself, so they are scaled with the score.
const SONG: Seconds = Seconds(240.0);
/// The terms of the warp's spectrum. The next is a ten-millionth of the first.
const WARP_TERMS: usize = 16;
/// The warp is straight within each of so many pieces.
const WARP_PIECES: u32 = 200;
/// A hard warp may run backwards; no stretch is made shorter than this share of its length.
const LEAST_STRETCH: f64 = 0.2;
/// Shares of the score's length, and the chance that each is lost.
const END_CROP: (f64, f64) = (0.1, 0.5);
const INNER_CUT: (f64, f64) = (0.01, 0.1);
/// General MIDI's last pitched program.
const LAST_PROGRAM: u8 = 114;

#[derive(Debug, Clone, Copy)]
pub struct Corruption {
    /// The paper's σ_t: the deviation of the warp.
    warp: f64,
    /// The paper's p_r: the chance that a part is left out.
    part_loss: f64,
    /// The paper's σ_v: the deviation of the factor on each velocity.
    velocity: f64,
}

/// The corruption of a good transcription, and of one that is hardly valid.
pub const EASY: Corruption = Corruption { warp: 5.0, part_loss: 0.1, velocity: 0.2 };
pub const HARD: Corruption = Corruption { warp: 20.0, part_loss: 0.5, velocity: 1.0 };

pub struct Corrupted {
    pub score: Score,
    /// The map from the copy's positions to the original's marked times.
    pub truth: TimeMap,
}

/// A corrupted copy of a score; none if no note is left. Repeats are dropped: both are played
/// straight through.
pub fn corrupt(original: &Score, harm: Corruption, random: &mut Rng) -> Option<Corrupted> {
    let length = original.marked_duration(Quarters(0.0)..original.end());
    let position = |share: f64| original.tempo.position_at(length * share);
    let warp = warp(harm.warp * (length / SONG), length, random);
    let kept: Vec<_> =
        kept_shares(random).into_iter().map(|own| position(own.start)..position(own.end)).collect();
    let moved = |at: Quarters| {
        kept.iter()
            .fold(Quarters(0.0), |sum, own| sum + (at.min(own.end) - own.start).max(Quarters(0.0)))
    };

    let (mut marked, mut truth, mut elapsed) = (Vec::new(), Vec::new(), Seconds(0.0));
    let changes = original.tempo.points().iter().chain(warp.points());
    let mut corners: Vec<_> = changes.map(|point| original.tempo.position_at(point.0)).collect();
    corners.sort_by(Quarters::total_cmp);
    let warped = |at| Seconds(warp.position_at(original.tempo.time_at(at)).0);
    for own in &kept {
        // The two sides of a cut are all but one position in the copy.
        let end = own.end - Score::SAME_POSITION;
        let inner = corners.iter().copied().filter(|&at| own.start < at && at < end);
        for at in [own.start].into_iter().chain(inner).chain([end]) {
            marked.push((elapsed + warped(at) - warped(own.start), moved(at)));
            truth.push((original.tempo.time_at(at), moved(at)));
        }
        elapsed += warped(own.end) - warped(own.start);
    }

    let mut notes = original.notes.clone();
    notes.retain(|note| {
        let is_kept = kept.iter().any(|own| own.contains(&(note.start + Score::SAME_POSITION)));
        is_kept && !original.parts[note.part].absent
    });
    let mut is_lost: Vec<_> =
        original.parts.iter().map(|_| random.f64() < harm.part_loss).collect();
    if notes.iter().all(|note| is_lost[note.part]) {
        is_lost[random.choice(&notes)?.part] = false;
    }
    notes.retain(|note| !is_lost[note.part]);
    for note in &mut notes {
        let velocity = f64::from(note.velocity) * (1.0 + harm.velocity * normal(random));
        *note = Note {
            start: moved(note.start),
            length: moved(note.end()) - moved(note.start),
            velocity: velocity.round().clamp(1.0, 127.0) as u8,
            ..note.clone()
        };
    }
    let bar = |bar: &Bar| {
        let (start, end) = (moved(bar.start), moved(bar.end()));
        (start < end).then(|| Bar { start, length: end - start, ..bar.clone() })
    };
    let bars = original.bars.iter().filter_map(bar).collect();
    let mut score = Score::from_notes(&original.name, notes, bars, TimeMap::through(marked)?);
    score.parts.clone_from(&original.parts);
    for part in &mut score.parts {
        let is_up = part.program == 0 || part.program < LAST_PROGRAM && random.bool();
        part.program = if is_up { part.program + 1 } else { part.program - 1 };
    }
    Some(Corrupted { score, truth: TimeMap::through(truth)? })
}

/// A map whose "positions" are the warped seconds: each time, plus the real part of the inverse
/// Fourier transform of a Gaussian spectrum that decays as e^−k. A constant term would move nothing.
fn warp(deviation: f64, length: Seconds, random: &mut Rng) -> TimeMap {
    let spectrum: Vec<_> = (1..=WARP_TERMS)
        .map(|k| (k as f64, deviation * normal(random) * (-(k as f64)).exp()))
        .collect();
    let offset =
        |share: f64| spectrum.iter().map(|(k, size)| size * (TAU * k * share).cos()).sum::<f64>();
    let (step, mut warped) = (f64::from(WARP_PIECES).recip(), 0.0);
    let points = (0..=WARP_PIECES).map(|piece| {
        let share = f64::from(piece) * step;
        let point = (length * share, Quarters(warped));
        let plain = length.0 * step;
        warped += (plain + offset(share + step) - offset(share)).max(plain * LEAST_STRETCH);
        point
    });
    TimeMap::through(points).expect("a score has a length")
}

/// What is left of the time from 0 to 1.
fn kept_shares(random: &mut Rng) -> Vec<Range<f64>> {
    let mut lost = |(share, chance): (f64, f64)| if random.f64() < chance { share } else { 0.0 };
    let (start, end, cut) = (lost(END_CROP), 1.0 - lost(END_CROP), lost(INNER_CUT));
    let from = start + (end - start - cut) * random.f64();
    vec![start..from, from + cut..end]
}

/// A draw from the standard normal distribution, by Box and Muller's transform.
pub fn normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dsp::stats::mean;

    /// 100 seconds in two parts, with a note every half second whose pitch tells where it was.
    fn copies(harm: Corruption) -> Vec<Corrupted> {
        let mut score = Score::sketch((0..200u8).map(|at| (at.into(), 1.0, 21 + at % 80)));
        score.parts.push(score.parts[0].clone());
        score.notes.iter_mut().step_by(2).for_each(|note| note.part = 1);
        (0..400).map(|seed| corrupt(&score, harm, &mut Rng::with_seed(seed)).unwrap()).collect()
    }

    #[test]
    fn the_truth_leads_each_note_back_to_its_own_time() {
        for Corrupted { score, truth } in copies(HARD) {
            score.assert_sound();
            assert!(score.parts.iter().all(|part| part.program == 1));
            for note in &score.notes {
                let index = 2.0 * truth.time_at(note.start).0;
                assert!((index - index.round()).abs() < 1e-6, "{index}");
                assert_eq!(note.pitch, 21 + index.round() as u8 % 80);
            }
        }
    }

    #[test]
    fn each_harm_comes_as_often_and_as_strongly_as_the_paper_says() {
        for (harm, one_part) in [(EASY, 0.19), (HARD, 0.75)] {
            let copies = copies(harm);
            let share = |holds: &dyn Fn(&Corrupted) -> bool| {
                mean(copies.iter().map(|copy| holds(copy).into()))
            };
            let is_near = |found: f64, due: f64| {
                assert!((found / due - 1.0).abs() < 0.3, "{found} for {due}")
            };
            is_near(share(&|copy| copy.truth.times().start.0 > 9.0), 0.5);
            is_near(share(&|copy| copy.truth.times().end.0 < 91.0), 0.5);
            is_near(share(&|copy| copy.score.end().0.round() % 20.0 == 18.0), 0.1);
            is_near(share(&|copy| copy.score.notes.len() <= 100), one_part);
            // The root mean square of the warp's slope is 2π σ / SONG × √(Σ k² e^−2k / 2).
            let stretches = copies.iter().flat_map(|copy| {
                (0..150).map(|at| {
                    copy.score.marked_duration(Quarters(at.into())..Quarters((at + 1).into()))
                })
            });
            let slope = mean(stretches.map(|stretch| (2.0 * stretch.0 - 1.0).powi(2))).sqrt();
            is_near(slope, TAU * harm.warp / SONG.0 * 0.345);
        }
        let velocities = copies(EASY).into_iter().flat_map(|copy| copy.score.notes);
        let deviation =
            mean(velocities.map(|note| (f64::from(note.velocity) / 72.0 - 1.0).powi(2))).sqrt();
        assert!((deviation - 0.2).abs() < 0.01, "{deviation}");
    }
}
