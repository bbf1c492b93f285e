//! Raffel and Ellis, "Optimizing DTW-based audio-to-MIDI alignment and matching" (2016).
//!
//! To try many settings, keep the `Spectra` of both sides and `warp` them under each.

use super::sound_font;
use crate::align::methods::parts::{
    Bounds, Confidence, Corridor, Costs, Features, FrameAxis, Framed, Framing, HalfSquare,
    Pairwise, PathCosts, PathSearch, RATE, Signal, Strategy, WarpStep, crossings, standardize,
    track_beats,
};
use crate::align::methods::{
    Allowed, CostModel, Kind, Method, MethodInput, NO_OR_YES, SOUND_FONT, Setting,
};
use crate::dsp::ConstantQ;
use crate::dsp::stats::dot;
use crate::error::Result;
use crate::progress::Progress;
use crate::time::Seconds;

/// Four octaves from the paper's C3, which is 65.4 Hz.
const PITCHES: std::ops::Range<u8> = 36..84;
/// The hop in samples: 46 ms.
const HOP: usize = 736;
/// Levels are counted from this far below the loudest bin, in decibels, and none is less. So a
/// hall's noise and a synthesizer's silence are both zero.
const RANGE_DB: f32 = 60.0;
/// The beat that the tracker expects where the score has none written.
const USUAL_BEAT: Seconds = Seconds(0.5);

pub const KIND: Kind = Kind {
    name: "cqt",
    about: "Raffel and Ellis 2016: log constant-Q spectra of take and synthesized score",
    settings: SETTINGS,
    compare: Some(compare),
};

/// The parameter space of section 4, and the two readings of a subsequence.
pub const SEARCH_SPACE: &[Setting] = SETTINGS.split_at(8).0;

const SETTINGS: &[Setting] = &[
    Setting::choice("feature", &["cqt", "chroma"])
        .about("four octaves of semitones, or those folded into one"),
    Setting::choice("frames", &["fixed", "beats"])
        .about("a frame every 46 ms, or one for each beat"),
    Setting::new("z_score", "no", NO_OR_YES).about("standardize each bin over time"),
    Setting::choice("norm", &["l2", "l1", "max", "none"])
        .about("what each frame is divided by; l2 gives the cosine distance"),
    Setting::new("penalty", "1", Allowed::Number(0.0, 3.0))
        .about("the cost of a step off the diagonal, in median distances"),
    Setting::new("gully", "0.96", Allowed::Number(0.0, 1.0))
        .about("the path ends with the take or the score, and past this share of the other"),
    Setting::new("band", "no", NO_OR_YES).about("keep the path in a Sakoe-Chiba band"),
    Setting::choice("start", &["together", "anywhere"])
        .about("whether take and score begin together, or one may be any part of the other"),
    Setting::new("score_penalties", "yes", NO_OR_YES).about("count the penalties in dtw_score"),
    Setting::new("score_by_length", "yes", NO_OR_YES)
        .about("divide dtw_score by the length of the path"),
    Setting::new("score_by_mean", "yes", NO_OR_YES)
        .about("divide dtw_score by the mean distance within the aligned portions"),
    SOUND_FONT,
];

impl Confidence {
    /// The keys that choose it, with their values.
    pub fn settings(self) -> [(&'static str, &'static str); 3] {
        let word = |is_on| if is_on { "yes" } else { "no" };
        [
            ("score_penalties", word(self.with_penalties)),
            ("score_by_length", word(self.by_length)),
            ("score_by_mean", word(self.by_mean)),
        ]
    }
}

/// A sound's constant-Q magnitudes, which no setting changes.
#[derive(Debug, Clone)]
pub struct Spectra {
    magnitudes: Features,
    take: Framed,
    /// The score's beats. If there are none, they are tracked when they are wanted.
    written_beats: Vec<Seconds>,
}

/// A path between two sounds.
#[derive(Debug, Clone)]
pub struct Warp {
    /// Times in the take with times in the score, rising in both: where each of the score's
    /// aligned frames begins, and where the last ends.
    pub points: Vec<(Seconds, Seconds)>,
    /// The match scores, in the order of `Confidence::all`. Lower is better.
    pub scores: [f64; 8],
}

impl Spectra {
    /// Measures a sound. `written_beats` are those of a synthesized score; a take has none.
    pub fn of(sound: Signal, written_beats: &[Seconds], progress: &Progress) -> Result<Self> {
        let transform = ConstantQ::new(RATE, PITCHES);
        let framing = Framing { window: transform.window(), hop: HOP };
        let measure = |sound: &[f32], out: &mut [f32]| transform.magnitudes(sound, out);
        let (magnitudes, take) = sound.frames(framing, PITCHES.len(), measure, progress)?;
        Ok(Self { magnitudes, take, written_beats: written_beats.into() })
    }

    fn features(&self, method: &Method, beat: Seconds) -> (Features, FrameAxis) {
        let mut features = match method.text("feature") {
            "chroma" => {
                decibels(Features::from_each(12, self.magnitudes.rows(), |bins, classes| {
                    bins.iter().enumerate().for_each(|(bin, x)| classes[bin % 12] += x);
                }))
            }
            _ => decibels(self.magnitudes.clone()),
        };
        let mut axis = self.take.rows.clone();
        if method.text("frames") == "beats" {
            let mut edges = [vec![0], self.beats(beat), vec![axis.len()]].concat();
            edges.dedup();
            features = features.pooled(edges.windows(2).map(|pair| pair[0]..pair[1]));
            axis = FrameAxis::with_edges(edges.iter().map(|&edge| axis.edge(edge)).collect());
        }
        if method.is_on("z_score") {
            for bin in 0..features.width() {
                let mut values: Vec<f32> = features.rows().map(|row| row[bin]).collect();
                standardize(&mut values);
                features.rows_mut().zip(values).for_each(|(row, value)| row[bin] = value);
            }
        }
        features.rows_mut().for_each(|row| normalize(row, method.text("norm")));
        (features, axis)
    }

    /// The frames with which beats begin.
    fn beats(&self, expected: Seconds) -> Vec<usize> {
        let rows = &self.take.rows;
        if self.written_beats.is_empty() {
            let frames = expected / (rows.edge(1) - rows.edge(0));
            return track_beats(&decibels(self.magnitudes.clone()), frames as f32);
        }
        self.written_beats.iter().map(|&beat| rows.at(beat)).collect()
    }
}

fn decibels(mut magnitudes: Features) -> Features {
    let loudest = magnitudes.rows().flatten().fold(f32::MIN_POSITIVE, |most, x| most.max(*x));
    for x in magnitudes.rows_mut().flatten() {
        *x = (20.0 * (*x / loudest).log10() + RANGE_DB).max(0.0);
    }
    magnitudes
}

fn normalize(row: &mut [f32], norm: &str) {
    let sizes = row.iter().map(|x| x.abs());
    let size = match norm {
        "l2" => dot(row, row).sqrt(),
        "l1" => sizes.sum(),
        "max" => sizes.fold(0.0, f32::max),
        _ => 1.0,
    };
    row.iter_mut().for_each(|x| *x /= size.max(f32::MIN_POSITIVE));
}

fn compare(method: &Method, input: &MethodInput, progress: &Progress) -> Result<CostModel> {
    let (font, timed_score) = (sound_font(method)?, input.timed_score);
    let take = Spectra::of(input.sound, &[], &progress.step(0.0..0.5))?;
    let played = Signal::Notes(&timed_score.notes, font.as_ref());
    let score = Spectra::of(played, &timed_score.beats, &progress.step(0.5..1.0))?;
    Ok(cost_model(method, &take, &score))
}

fn cost_model(method: &Method, take: &Spectra, score: &Spectra) -> CostModel {
    let mut beats: Vec<f32> =
        score.written_beats.windows(2).map(|pair| (pair[1] - pair[0]).0 as f32).collect();
    let beat = median(&mut beats).map_or(USUAL_BEAT, |beat| Seconds(beat.into()));
    let ((heard, rows), (written, columns)) =
        (take.features(method, beat), score.features(method, beat));
    let costs = Pairwise::new(heard, written, HalfSquare);
    let median = median(&mut costs.sample(0..rows.len(), 0..columns.len())).unwrap_or_default();
    let is_chosen =
        |kind: &Confidence| kind.settings().iter().all(|(key, word)| method.text(key) == *word);
    CostModel {
        costs: Box::new(costs),
        take: Framed { rows, ..take.take.clone() },
        columns,
        search: PathSearch {
            steps: WarpStep::single(1.0, method.number("penalty") * f64::from(median)),
            strategy: Strategy::Subsequence {
                gully: method.number("gully"),
                starts_anywhere: method.text("start") == "anywhere",
                is_banded: method.is_on("band"),
            },
        },
        confidence: Confidence::all().into_iter().find(is_chosen),
    }
}

fn median(values: &mut [f32]) -> Option<f32> {
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

/// Aligns two sounds just as `align_by` does a take with no corrections. `method` must be `cqt`.
pub fn warp(method: &Method, take: &Spectra, score: &Spectra, progress: &Progress) -> Result<Warp> {
    let CostModel { costs, take, columns, search, .. } = cost_model(method, take, score);
    let corridor = Corridor::whole(0..costs.rows(), 0..costs.columns()).expect("axes have frames");
    let path =
        search.path(&*costs, &Bounds { corridor, is_whole: true, is_placed: false }, progress)?;
    let along = PathCosts::of(&*costs, &path, &search.steps);
    let scores = Confidence::all().map(|kind| along.score(kind));
    Ok(Warp { points: crossings(&path, &take.rows, &columns), scores })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_bin_is_the_papers_c3_of_65_hertz() {
        let tone: Vec<f32> = (0..RATE)
            .map(|n| (std::f32::consts::TAU * 65.4 * n as f32 / RATE as f32).sin())
            .collect();
        let spectra = Spectra::of(Signal::Samples(&tone), &[], &Progress::default()).unwrap();
        let levels = decibels(spectra.magnitudes);
        assert_eq!(levels.width(), 48);
        assert!(levels.row(10)[0] > RANGE_DB - 0.1 && levels.row(10)[1] < RANGE_DB - 5.0);
        assert_eq!(levels.row(10)[47], 0.0);
    }

    #[test]
    fn each_norm_divides_by_its_own_size() {
        for (norm, size) in [("l2", 5.0), ("l1", 7.0), ("max", 4.0), ("none", 1.0)] {
            let mut row = [3.0, -4.0];
            normalize(&mut row, norm);
            assert_eq!(row, [3.0 / size, -4.0 / size]);
        }
    }

    #[test]
    fn the_penalty_is_a_multiple_of_the_median_distance() {
        let spectra = |decibels: &[f32]| Spectra {
            magnitudes: Features::from_each(1, decibels, |db, out| out[0] = 10f32.powf(db / 20.0)),
            take: Framed {
                rows: FrameAxis::regular(decibels.len(), Seconds(1.0)),
                duration: Seconds(3.0),
                warnings: Vec::new(),
            },
            written_beats: Vec::new(),
        };
        let method = Method::named("cqt").unwrap().with(["norm=none", "penalty=1.5"]).unwrap();
        // Half the squares of the differences are 0, 2 and 50.
        let steps =
            cost_model(&method, &spectra(&[0.0]), &spectra(&[0.0, -2.0, -10.0])).search.steps;
        assert!(steps[0].penalty == 0.0 && (steps[1].penalty - 3.0).abs() < 1e-4);
    }
}
