//! The search for the `cqt` method's settings (Raffel and Ellis, sections 4 and 5).
//!
//! Every proposal follows from the seed and the errors before it. To resume is to begin again,
//! with the errors read from the journal.

use std::path::Path;

use fastrand::Rng;
use serde::Serialize;

use super::bayes::{Choices, Parameters, anywhere, propose};
use super::corrupt::{EASY, HARD};
use super::journal::Journal;
use super::pairs::{Pair, PairResult, align_all, sets};
use crate::align::Method;
use crate::align::methods::cqt::{KIND, SEARCH_SPACE};
use crate::align::methods::{Allowed, Confidence};
use crate::dsp::stats::{kendall_tau, mean, t_test};
use crate::error::Result;
use crate::ops::CODE_DIGEST;
use crate::progress::Progress;
use crate::project::Content;
use crate::score::Score;
use crate::synth::SoundFont;
use crate::time::Seconds;

/// Each run of the optimizer starts from so many of the best random trials.
const SEEDING_TRIALS: usize = 100;
/// A smaller p-value tells one setting from another.
const SIGNIFICANCE: f64 = 0.05;

/// What to make the copies from, and how long to search.
#[derive(Debug, Clone, Copy)]
pub struct Plan<'a> {
    pub seed: u64,
    /// The copies of each score, in each of the two sets.
    pub copies: usize,
    /// A score is cut at the first bar line after this.
    pub longest: Seconds,
    pub sound_font: Option<&'a Path>,
    pub random_trials: usize,
    pub runs: usize,
    /// The guided trials in each run.
    pub guided_trials: usize,
    /// Whether the journal's trials are forgotten.
    pub afresh: bool,
}

/// The copies, ready to be aligned.
pub struct Tuning<'a> {
    plan: Plan<'a>,
    easy: Vec<Pair>,
    hard: Vec<Pair>,
    journal: Journal,
    random: Rng,
    /// The paper's settings, with the plan's SoundFont.
    default: Method,
}

/// What a search found. The fields here and below are the keys of the JSON output.
#[derive(Debug, PartialEq, Serialize)]
pub struct Tuned {
    pub easy_pairs: usize,
    pub hard_pairs: usize,
    pub trials: usize,
    /// How many of them, the best included, the t-test does not tell from the best.
    pub as_good: usize,
    /// The p-value of the default against the best.
    pub default_p: f64,
    pub best: Judged,
    pub default: Judged,
}

#[derive(Debug, PartialEq, Serialize)]
pub struct Judged {
    pub method: Method,
    pub easy_error_ms: f64,
    pub hard_error_ms: f64,
    pub confidences: [Ranking; 8],
}

/// How well a confidence measure ranks the errors of both sets.
#[derive(Debug, PartialEq, Serialize)]
pub struct Ranking {
    pub penalties: bool,
    pub by_length: bool,
    pub by_mean: bool,
    pub tau: Option<f64>,
}

impl<'a> Tuning<'a> {
    pub fn prepare(
        scores: &[Score],
        plan: Plan<'a>,
        journal: &Path,
        progress: &Progress,
    ) -> Result<Self> {
        let scores: Vec<_> = scores.iter().map(|score| opening(score, plan.longest)).collect();
        let (mut default, mut font) = (Method::of(&KIND), None);
        if let Some(path) = plan.sound_font {
            default.set("soundfont", path.display())?;
            font = Some(SoundFont::open(path)?);
        }
        let music = scores.iter().map(|own| (&own.notes, &own.parts, &own.bars, &own.tempo));
        let sounds = plan.sound_font.and_then(|path| Content::of(path).ok());
        let inputs = (CODE_DIGEST, plan.seed, plan.copies, sounds, Vec::from_iter(music));
        let digest = blake3::hash(format!("{inputs:?}").as_bytes());
        let journal = Journal::open(journal, &digest.to_hex(), plan.afresh)?;

        let mut random = Rng::with_seed(plan.seed);
        let [easy, hard] =
            sets(&scores, [EASY, HARD], plan.copies, font.as_ref(), &mut random, progress)?;
        Ok(Self { plan, easy, hard, journal, random, default })
    }

    pub fn search(mut self, progress: &Progress) -> Result<Tuned> {
        let Plan { random_trials, runs, guided_trials, .. } = self.plan;
        // Judging the best and the default on both sets takes as long as four trials.
        let steps = (1 + random_trials + runs * guided_trials + 4) as f32;
        let mut done = 0.0;
        let mut step = |count: f32| {
            done += count;
            progress.step((done - count) / steps..done / steps)
        };
        let mut trial = |method: Method| -> Result<f64> {
            let progress = step(1.0);
            let errors = self.journal.errors(&method, || {
                let outcomes = align_all(&method, &self.easy, &progress)?;
                Ok(outcomes.iter().map(|outcome| outcome.error_ms).collect())
            })?;
            // Failures are many times the usual error, and would be all that the model saw.
            let value = mean(errors.iter().copied()).ln_1p();
            progress.report(1.0).map(|()| value)
        };

        trial(self.default.clone())?;
        let space: Vec<Choices> = SEARCH_SPACE.iter().map(|own| choices(own.allowed)).collect();
        let mut seeding = Vec::new();
        for _ in 0..random_trials {
            let point = anywhere(&space, &mut self.random);
            let value = trial(method_at(&self.default, &point)?)?;
            seeding.push((point, value));
        }
        seeding.sort_by(|a, b| a.1.total_cmp(&b.1));
        seeding.truncate(SEEDING_TRIALS);
        for _ in 0..runs {
            let (mut tried, mut random) = (seeding.clone(), self.random.fork());
            for _ in 0..guided_trials {
                let point = propose(&space, &tried, &mut random);
                let value = trial(method_at(&self.default, &point)?)?;
                tried.push((point, value));
            }
        }

        // Those of earlier, longer searches count too.
        let font = self.default.file("soundfont");
        let trials = self.journal.trials().filter(|own| own.method.file("soundfont") == font);
        let trials: Vec<_> = trials.map(|own| (&own.method, &own.errors_ms[..])).collect();
        let usual = trials.iter().find(|own| *own.0 == self.default).expect("it was tried first");
        let total = |errors: &[f64]| errors.iter().sum::<f64>();
        let &(best, least) = trials
            .iter()
            .fold(usual, |best, own| if total(own.1) < total(best.1) { own } else { best });
        let p = |errors: &[f64]| {
            t_test(&errors.iter().zip(least).map(|(a, b)| a - b).collect::<Vec<_>>())
        };
        let mut best = self.judge(best, &step(2.0))?;
        let taus = Confidence::all().into_iter().zip(&best.confidences);
        let taus = taus.filter_map(|(kind, ranking)| Some((kind, ranking.tau?)));
        if let Some((kind, _)) = taus.max_by(|a, b| a.1.total_cmp(&b.1)) {
            kind.settings().iter().try_for_each(|(key, value)| best.method.set(key, value))?;
        }
        Ok(Tuned {
            easy_pairs: self.easy.len(),
            hard_pairs: self.hard.len(),
            trials: trials.len(),
            as_good: trials.iter().filter(|(_, errors)| p(errors) > SIGNIFICANCE).count(),
            default_p: p(usual.1),
            best,
            default: self.judge(&self.default, &step(2.0))?,
        })
    }

    fn judge(&self, method: &Method, progress: &Progress) -> Result<Judged> {
        let easy = align_all(method, &self.easy, &progress.step(0.0..0.5))?;
        let hard = align_all(method, &self.hard, &progress.step(0.5..1.0))?;
        let error = |outcomes: &[PairResult]| mean(outcomes.iter().map(|own| own.error_ms));
        let ranking = |index: usize| {
            let pairs = easy.iter().chain(&hard).map(|own| (own.confidences[index], own.error_ms));
            let Confidence { with_penalties, by_length, by_mean } = Confidence::all()[index];
            let tau = kendall_tau(&pairs.collect::<Vec<_>>());
            Ranking { penalties: with_penalties, by_length, by_mean, tau }
        };
        Ok(Judged {
            method: method.clone(),
            easy_error_ms: error(&easy),
            hard_error_ms: error(&hard),
            confidences: std::array::from_fn(ranking),
        })
    }
}

/// The first bars of a score, since the time of aligning grows with the square of the length.
fn opening(score: &Score, longest: Seconds) -> Score {
    let bars = score.bars.partition_point(|bar| score.tempo.time_at(bar.start) < longest);
    score.split_at(bars).map_or_else(|_| score.clone(), |(first, _)| first)
}

fn choices(allowed: Allowed) -> Choices {
    if let Allowed::OneOf(words) = allowed { Some(words.len()) } else { None }
}

fn method_at(default: &Method, point: &Parameters) -> Result<Method> {
    let mut method = default.clone();
    for (setting, &value) in SEARCH_SPACE.iter().zip(point) {
        match setting.allowed {
            Allowed::OneOf(words) => method.set(setting.key, words[value as usize])?,
            Allowed::Number(low, high) => {
                method.set(setting.key, format!("{:.3}", low + (high - low) * value))?;
            }
            _ => unreachable!("the paper's space has only choices and numbers"),
        }
    }
    Ok(method)
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::synth::demo;

    const PLAN: Plan = Plan {
        seed: 1,
        copies: 3,
        longest: Seconds(12.0),
        sound_font: None,
        random_trials: 5,
        runs: 2,
        guided_trials: 3,
        afresh: false,
    };

    fn tune(plan: Plan, journal: &Path) -> Result<Tuned> {
        let progress = Progress::default();
        Tuning::prepare(&[demo::score()], plan, journal, &progress)?.search(&progress)
    }

    #[test]
    fn a_search_that_was_killed_ends_as_an_unbroken_one() {
        let folder = tempfile::tempdir().unwrap();
        let journal = folder.path().join("trials");
        let unbroken = tune(PLAN, &journal).unwrap();
        // Within a frame of the truth, which a wrong truth would not be.
        assert!(unbroken.default.easy_error_ms < 46.0, "{unbroken:?}");
        assert!(unbroken.best.easy_error_ms <= unbroken.default.easy_error_ms);
        assert!(unbroken.default.hard_error_ms > unbroken.default.easy_error_ms);
        let whole = fs::read_to_string(&journal).unwrap();
        let lines: Vec<_> = whole.lines().collect();
        assert_eq!((unbroken.trials, lines.len()), (12, 13));

        // In the middle of a line, within the first guided run.
        fs::write(&journal, lines[..8].join("\n") + "\n" + &lines[8][..50]).unwrap();
        assert_eq!(tune(PLAN, &journal).unwrap(), unbroken);
        let resumed = fs::read_to_string(&journal).unwrap();
        assert_eq!(resumed.lines().skip(9).collect::<Vec<_>>(), lines[8..]);

        let shorter = Plan { random_trials: 2, guided_trials: 0, ..PLAN };
        assert_eq!(tune(shorter, &journal).unwrap(), unbroken);

        let refusal = tune(Plan { seed: 2, ..PLAN }, &journal).unwrap_err().to_string();
        assert!(refusal.contains("trials: holds trials on other scores"), "{refusal}");
        assert_eq!(fs::read_to_string(&journal).unwrap(), resumed);
        let lost_font = Plan { afresh: true, sound_font: Some(Path::new("lost.sf2")), ..PLAN };
        assert!(tune(lost_font, &journal).is_err());
        assert_eq!(fs::read_to_string(&journal).unwrap(), resumed);

        fs::write(&journal, lines[0]).unwrap();
        assert_eq!(tune(Plan { seed: 2, ..shorter }, &journal).unwrap().trials, 3);
    }
}
