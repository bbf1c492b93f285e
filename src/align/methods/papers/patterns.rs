//! Carabias-Orti, Rodriguez-Serrano, Vera-Candeas, Ruiz-Reyes and Cañadas-Quesada, "An audio to
//! score alignment framework using spectral factorization and dynamic time warping" (2015).

use rayon::prelude::*;

use super::sound_font;
use crate::align::methods::parts::{
    Distance, Features, Framing, Pairwise, PathSearch, Signal, States, Strategy, WarpStep,
};
use crate::align::methods::{Allowed, CostModel, Kind, Method, MethodInput, SOUND_FONT, Setting};
use crate::dsp::fast_dot;
use crate::dsp::stats::mean;
use crate::error::Result;
use crate::progress::Progress;

/// Frames of 128 ms, every 10 ms.
const FRAMING: Framing = Framing { window: 2048, hop: 160 };
/// A floor that is added to magnitudes whose mean is 1, since the divergence has no value at zero.
const FLOOR: f32 = 1e-3;
const MOST_ITERATIONS: usize = 50;
/// Learning ends when no bin of a pattern changes by more than this share.
const SETTLED: f64 = 1e-4;
/// This near to 0 or 1, the general form of the divergence is lost in rounding, and its limit is used.
const NEAR: f64 = 0.01;
/// The sums that follow a spectrum fill one padded block.
const SUMS: usize = 8;

pub const KIND: Kind = Kind {
    name: "patterns",
    about: "Carabias-Orti and others 2015: a learned spectrum for each combination of notes",
    settings: &[
        Setting::choice("path", &["offline", "online"])
            .about("trace the path back from the end, or decide at each frame"),
        Setting::new("beta", "1.3", Allowed::Number(0.0, 2.0))
            .about("of the divergence: 0 is Itakura-Saito, 1 Kullback-Leibler, 2 Euclidean"),
        Setting::new("step", "4", Allowed::Whole(1, 8)).about("offline: the most frames in a step"),
        Setting::new("sigma", "1", Allowed::Number(0.0, 10.0))
            .about("offline: the weight of a diagonal step"),
        Setting::new("width", "500", Allowed::Whole(10, 3000))
            .about("online: the band that is searched, in frames of 10 ms"),
        SOUND_FONT,
    ],
    compare: Some(compare),
};

fn compare(method: &Method, input: &MethodInput, progress: &Progress) -> Result<CostModel> {
    let (font, notes) = (sound_font(method)?, &input.timed_score.notes);
    let (beta, states) = (Beta::new(method.number("beta")), States::of(notes));
    let (mut spectra, played) =
        Signal::Notes(notes, font.as_ref()).semitones(FRAMING, &progress.step(0.0..0.5))?;
    level(spectra.rows_mut().collect());
    // Equation 3's R: the frames in which each combination is active.
    let mut frames = vec![Vec::new(); states.combinations.len()];
    for (combination, rows) in states.frames_in(&played.rows) {
        frames[combination].extend(rows.map(|row| spectra.row(row)));
    }
    let patterns: Vec<_> = frames.par_iter().map(|frames| beta.learn(frames)).collect();

    let (mut heard, take) = input.sound.semitones(FRAMING, &progress.step(0.5..1.0))?;
    let strategy = if method.text("path") == "online" {
        // Paths of different lengths are compared, and none may gain by lingering in a quiet frame.
        heard.rows_mut().for_each(|frame| level(vec![frame]));
        Strategy::Online { width: method.number("width") as usize }
    } else {
        level(heard.rows_mut().collect());
        Strategy::Global
    };
    let (columns, sequence) = states.in_frames(FRAMING.hop_seconds());
    let costs = Pairwise::sharing(beta.frames(&heard), beta.patterns(&patterns), sequence, beta);
    let steps = steps(method.number("step") as usize, method.number("sigma"));
    Ok(CostModel::new(costs, take, columns, PathSearch { steps, strategy }))
}

/// Brings the mean of all these magnitudes to 1.
fn level(frames: Vec<&mut [f32]>) {
    let mean = mean(frames.iter().flat_map(|frame| frame.iter()).map(|&x| x.into()));
    let mean = mean.max(1e-12) as f32;
    frames.into_iter().flatten().for_each(|x| *x = *x / mean + FLOOR);
}

/// The steps of equation 2.
fn steps(most: usize, sigma: f64) -> Vec<WarpStep> {
    let step = |rows, columns, weight| WarpStep { rows, columns, weight, penalty: 0.0 };
    let diagonal =
        (1..=most).flat_map(|rows| (1..=most).map(move |columns| step(rows, columns, sigma)));
    diagonal.chain((1..=most).flat_map(|size| [step(size, 0, 1.0), step(0, size, 1.0)])).collect()
}

/// The beta-divergence of a frame from a pattern at its best gain: equations 11 to 13.
#[derive(Clone, Copy)]
struct Beta(f64);

impl Beta {
    fn new(beta: f64) -> Self {
        Self([0.0, 1.0].into_iter().find(|limit| (beta - limit).abs() < NEAR).unwrap_or(beta))
    }

    /// Learns the pattern of one combination from its frames (algorithm 1). Only one gain of a
    /// frame is not zero, so the old pattern cancels from equation 7, random start and all, and
    /// equation 8 is equation 12.
    fn learn(self, frames: &[&[f32]]) -> Vec<f64> {
        let (mut pattern, mut gains) = (vec![0.0; frames[0].len()], vec![1.0_f64; frames.len()]);
        for _ in 0..MOST_ITERATIONS {
            let mut next = vec![0.0; pattern.len()];
            for (frame, gain) in frames.iter().zip(&gains) {
                let weight = gain.powf(self.0 - 1.0);
                next.iter_mut().zip(*frame).for_each(|(sum, &y)| *sum += weight * f64::from(y));
            }
            // There is no norm at 0, and the scale changes no distortion.
            let power = self.0.max(0.5);
            let norm = next.iter().map(|b| b.powf(power)).sum::<f64>().powf(power.recip());
            next.iter_mut().for_each(|b| *b /= norm);
            let is_settled =
                next.iter().zip(&pattern).all(|(new, old)| (new - old).abs() < SETTLED * new);
            pattern = next;
            if is_settled {
                break;
            }
            let weights: Vec<f64> = pattern.iter().map(|b| b.powf(self.0 - 1.0)).collect();
            let whole: f64 = pattern.iter().map(|b| b.powf(self.0)).sum();
            for (gain, frame) in gains.iter_mut().zip(frames) {
                *gain = frame.iter().zip(&weights).map(|(&y, own)| f64::from(y) * own).sum::<f64>()
                    / whole;
            }
        }
        pattern
    }

    /// Each spectrum x, followed by the terms of the divergence that have no pattern in them.
    fn frames(self, spectra: &Features) -> Features {
        Features::from_each(spectra.stride() + SUMS, spectra.rows(), |x, out| {
            let term = |x: f32| match self.0 {
                0.0 => x.ln(),
                1.0 => x * x.ln(),
                beta => x.powf(beta as f32),
            };
            out[..x.len()].copy_from_slice(x);
            out[spectra.stride()..][..2]
                .copy_from_slice(&[x.iter().map(|&x| term(x)).sum(), x.iter().sum()]);
        })
    }

    /// For each pattern b, what x is multiplied with, followed by Σ b^β and Σ ln b.
    fn patterns(self, patterns: &[Vec<f64>]) -> Features {
        let sums = patterns[0].len().next_multiple_of(SUMS);
        Features::from_each(sums + SUMS, patterns, |b, out| {
            let factor = |b: f64| if self.0 == 1.0 { b.ln() } else { b.powf(self.0 - 1.0) };
            out.iter_mut().zip(b).for_each(|(out, &b)| *out = factor(b) as f32);
            out[sums] = b.iter().map(|b| b.powf(self.0)).sum::<f64>() as f32;
            out[sums + 1] = b.iter().map(|b| b.ln()).sum::<f64>() as f32;
        })
    }
}

impl Distance for Beta {
    /// The distortion of equation 6, which with the gain of equation 12 needs one dot product.
    #[inline(always)]
    fn between(&self, take: &[f32], score: &[f32]) -> f32 {
        let ((x, of_x), (b, of_b)) =
            (take.split_at(take.len() - SUMS), score.split_at(take.len() - SUMS));
        let (product, whole) = (fast_dot(x, b), of_b[0]);
        let distortion = match self.0 as f32 {
            // The paper prints a plus before the logarithm; the Itakura-Saito divergence has a minus.
            0.0 => whole * (product / whole).ln() + of_b[1] - of_x[0],
            1.0 => of_x[0] - product - of_x[1] * (of_x[1] / whole).ln(),
            beta => (of_x[0] - (product / whole).powf(beta) * whole) / (beta * (beta - 1.0)),
        };
        distortion.max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn distortion(beta: f64, x: &[f32], b: &[f64]) -> f64 {
        let frames =
            Beta(beta).frames(&Features::from_each(x.len(), [x], |x, out| out.copy_from_slice(x)));
        Beta(beta).between(frames.padded(0), Beta(beta).patterns(&[b.into()]).padded(0)).into()
    }

    /// Equation 6, summed over the bins.
    fn divergence(beta: f64, x: &[f32], b: &[f64], gain: f64) -> f64 {
        let term = |x: f64, y: f64| match beta {
            0.0 => x / y - (x / y).ln() - 1.0,
            1.0 => x * (x / y).ln() - x + y,
            _ => {
                (x.powf(beta) + (beta - 1.0) * y.powf(beta) - beta * x * y.powf(beta - 1.0))
                    / (beta * (beta - 1.0))
            }
        };
        x.iter().zip(b).map(|(&x, b)| term(x.into(), gain * b)).sum()
    }

    #[test]
    fn the_distortion_is_the_divergence_at_the_best_gain() {
        let (x, b) = ([1.0, 4.0, 2.5], [0.5, 0.7, 0.1]);
        for beta in [0.0, 0.5, 1.0, 1.3, 2.0] {
            let tried = (1..20_000).map(|step| divergence(beta, &x, &b, f64::from(step) / 1000.0));
            assert!(
                (distortion(beta, &x, &b) - tried.fold(f64::MAX, f64::min)).abs() < 1e-4,
                "{beta}"
            );
        }
    }

    #[test]
    fn at_beta_zero_the_logarithm_is_subtracted() {
        // The gain is 2, so the ratios are 1/2 and 3/2; with a plus the sum would be negative.
        assert!((distortion(0.0, &[1.0, 3.0], &[1.0, 1.0]) - (4.0_f64 / 3.0).ln()).abs() < 1e-6);
    }

    #[test]
    fn learning_ends_where_the_printed_updates_do() {
        let y: [&[f32]; 3] = [&[1.0, 4.0], &[3.0, 5.0], &[0.2, 0.1]];
        for beta in [0.5, 1.0, 1.3, 2.0] {
            let (mut b, mut g) = ([0.9_f64, 0.2], [1.0_f64; 3]);
            let ratio = |terms: Vec<(f64, f64, f64)>| {
                let above = terms.iter().map(|(y, model, by)| y * model.powf(beta - 2.0) * by);
                above.sum::<f64>()
                    / terms.iter().map(|(_, model, by)| model.powf(beta - 1.0) * by).sum::<f64>()
            };
            for _ in 0..100 {
                b = [0, 1].map(|f| {
                    b[f] * ratio((0..3).map(|t| (y[t][f].into(), b[f] * g[t], g[t])).collect())
                });
                g = [0, 1, 2].map(|t| {
                    g[t] * ratio((0..2).map(|f| (y[t][f].into(), b[f] * g[t], b[f])).collect())
                });
            }
            let learned = Beta(beta).learn(&y);
            assert!((learned[0] / learned[1] - b[0] / b[1]).abs() < 1e-3, "{beta}");
            assert!((learned[0].powf(beta) + learned[1].powf(beta) - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn steps_reach_four_frames_on_either_side_and_sigma_weighs_the_diagonal_ones() {
        let steps = steps(4, 2.0);
        assert_eq!(steps.len(), 5 * 5 - 1);
        assert!(steps.iter().all(|step| (step.weight == 2.0) == (step.rows * step.columns > 0)));
    }
}
