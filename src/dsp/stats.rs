//! Means, medians, correlations and the paired t-test. Every sum runs in order, so that a result
//! does not depend on the processor.

use std::borrow::Borrow;
use std::f64::consts::FRAC_2_PI;
use std::iter::Sum;
use std::ops::Mul;

/// The arithmetic mean, or none if there are no values.
pub fn try_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, n), x| (sum + x, n + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The arithmetic mean, which is not a number if there are no values.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    try_mean(values).unwrap_or(f64::NAN)
}

/// The same mean, summed in single precision.
pub fn mean_f32(values: impl IntoIterator<Item = impl Borrow<f32>>) -> f32 {
    let mut count = 0_usize;
    let sum: f32 = values.into_iter().inspect(|_| count += 1).map(|x| *x.borrow()).sum();
    sum / count as f32
}

/// The middle value, or the mean of the middle two.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    Some(values.get(values.len() / 2)?.midpoint(values[(values.len() - 1) / 2]))
}

/// The dot product, over the length of the shorter slice.
pub fn dot<T: Copy + Mul<Output = T> + Sum>(one: &[T], other: &[T]) -> T {
    one.iter().zip(other).map(|(&a, &b)| a * b).sum()
}

/// Pearson's correlation, over the length of the shorter slice; 0 if either is constant.
pub fn correlation(one: &[f64], other: &[f64]) -> f64 {
    let count = one.len().min(other.len());
    let [one, other] = [&one[..count], &other[..count]].map(|values| {
        let mean = mean(values.iter().copied());
        values.iter().map(|value| value - mean).collect::<Vec<_>>()
    });
    dot(&one, &other) / (dot(&one, &one) * dot(&other, &other) + f64::MIN_POSITIVE).sqrt()
}

/// A percentile, interpolated between the two nearest ranks; none if either is infinite.
pub fn percentile(sorted: &[f64], percent: f64) -> Option<f64> {
    let rank = sorted.len().checked_sub(1)? as f64 * percent / 100.0;
    let (below, above) = (sorted[rank.floor() as usize], sorted[rank.ceil() as usize]);
    Some(below + (above - below) * rank.fract()).filter(|value| value.is_finite())
}

/// Kendall's tau-b, which allows for ties; none if either side is all ties.
pub fn kendall_tau(pairs: &[(f64, f64)]) -> Option<f64> {
    let (mut agreement, mut untied) = (0.0, [0.0, 0.0]);
    for (index, one) in pairs.iter().enumerate() {
        for other in &pairs[..index] {
            let signs = [one.0.total_cmp(&other.0), one.1.total_cmp(&other.1)];
            let [x, y] = signs.map(|order| f64::from(order as i8));
            agreement += x * y;
            untied = [untied[0] + x * x, untied[1] + y * y];
        }
    }
    Some(agreement / f64::sqrt(untied[0] * untied[1])).filter(|tau| tau.is_finite())
}

/// The two-sided p-value of Student's test that the `differences` have a mean of zero.
pub fn t_test(differences: &[f64]) -> f64 {
    let centre = mean(differences.iter().copied());
    if differences.len() < 2 || centre == 0.0 {
        return 1.0;
    }
    let freedom = differences.len() - 1;
    let spread = mean(differences.iter().map(|value| (value - centre).powi(2))).sqrt();
    // The finite series of Abramowitz and Stegun 26.7.3 and 26.7.4, in the angle of t / √freedom.
    let angle = centre.abs().atan2(spread);
    let (sin, cos) = angle.sin_cos();
    let is_odd = freedom % 2 == 1;
    let (mut term, mut sum) = (if is_odd { cos } else { 1.0 }, 0.0);
    for power in (freedom % 2..freedom - 1).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    1.0 - if is_odd { FRAC_2_PI * (angle + sin * sum) } else { sin * sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn means_and_medians_of_small_and_empty_sets() {
        assert_eq!((mean([1.0, 2.0, 6.0]), mean_f32([1.0, 2.0, 6.0])), (3.0, 3.0));
        assert_eq!((median([9.0, 1.0, 2.0]), median([9.0, 1.0, 2.0, 4.0])), (Some(2.0), Some(3.0)));
        assert!(mean([]).is_nan() && try_mean([]).is_none() && median([]).is_none());
    }

    #[test]
    fn correlation_ignores_offset_scale_and_what_one_side_lacks() {
        assert_eq!(correlation(&[1.0, 2.0, 3.0], &[10.0, 30.0, 20.0, 99.0]), 0.5);
        assert_eq!(correlation(&[1.0, 2.0, 3.0], &[4.0; 3]), 0.0);
    }

    #[test]
    fn percentiles_lie_between_ranks_and_stop_at_infinity() {
        let values = [10.0, 20.0, 40.0, 80.0, f64::INFINITY];
        let found = [0.0, 37.5, 75.0, 80.0].map(|percent| percentile(&values, percent));
        assert_eq!(found, [Some(10.0), Some(30.0), Some(80.0), None]);
        assert_eq!(percentile(&[], 50.0), None);
    }

    #[test]
    fn tau_counts_the_pairs_that_agree_less_those_that_do_not() {
        // Five pairs agree and one does not.
        assert_eq!(kendall_tau(&[(1., 1.), (2., 3.), (3., 2.), (4., 9.)]), Some(4.0 / 6.0));
        // Two disagree, and the third is tied on one side.
        assert_eq!(kendall_tau(&[(1., 5.), (2., 5.), (3., 0.)]), Some(-2.0 / 6f64.sqrt()));
        assert_eq!(kendall_tau(&[(1., 5.), (2., 5.)]), None);
    }

    #[test]
    fn the_t_test_meets_the_tables_at_five_percent() {
        for (freedom, t) in [(1, 12.706), (2, 4.303), (5, 2.571), (10, 2.228), (99, 1.984)] {
            // One value of 1 among zeros has a standard error equal to its mean.
            let count = f64::from(freedom + 1);
            let values = (0..=freedom).map(|index| f64::from(index == 0) + (t - 1.0) / count);
            let p = t_test(&values.collect::<Vec<_>>());
            assert!((p - 0.05).abs() < 1e-4, "{freedom}: {p}");
        }
        assert_eq!(t_test(&[0.0, 0.0]), 1.0);
    }
}
