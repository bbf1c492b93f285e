//! An axis of values: its name, its reach and its round numbers.

use std::ops::Range;

/// The share of an axis that stays clear at each end.
const MARGIN: f64 = 0.07;
/// A logarithmic axis spans at least a tenth, so that a steady tempo looks steady.
const LEAST_RATIO: f64 = 1.1;

/// Lengths along it are *heights*: the values themselves, or their logarithms.
#[derive(Debug, Clone, PartialEq)]
pub struct Scale {
    pub name: String,
    pub unit: &'static str,
    is_logarithmic: bool,
}

impl Scale {
    pub fn new(name: String, unit: &'static str, is_logarithmic: bool) -> Self {
        Self { name, unit, is_logarithmic }
    }

    pub fn title(&self) -> String {
        format!("{} ({})", self.name, self.unit)
    }

    pub fn height(&self, value: f64) -> f64 {
        if self.is_logarithmic { value.ln() } else { value }
    }

    /// A value with its unit.
    pub fn text(&self, value: f64) -> String {
        format!("{} {}", number(value, if self.unit == "s" { 2 } else { 1 }), self.unit)
    }

    /// The heights that show all of `values`.
    pub fn fit(&self, values: impl Iterator<Item = f64>) -> Range<f64> {
        let heights = values.map(|value| (self.height(value), self.height(value)));
        let (low, high) = heights.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        // Less than this is hardly heard, and should not fill the picture.
        let least = match self.unit {
            _ if self.is_logarithmic => LEAST_RATIO.ln(),
            "s" => 0.2,
            "cents" | "ms" => 20.0,
            _ => 4.0,
        };
        let reach = (high - low).max(least) * (0.5 + MARGIN);
        low.midpoint(high) - reach..low.midpoint(high) + reach
    }

    /// The heights and texts of round values, at least `heights`' length over `most` apart.
    pub fn ticks(&self, heights: &Range<f64>, most: f64) -> Vec<(f64, String)> {
        let gap = (heights.end - heights.start) / most.max(2.0);
        let value = |height: f64| if self.is_logarithmic { height.exp() } else { height };
        let (mut ticks, mut from) = (Vec::new(), heights.start);
        while from < heights.end {
            let least = value(from + gap) - value(from);
            let decade = 10f64.powf(least.log10().floor());
            let steps = [1.0, 2.0, 5.0].map(|digit| digit * decade);
            let step = steps.into_iter().find(|step| *step >= least).unwrap_or(10.0 * decade);
            let round = (value(from) / step).ceil() * step;
            if self.height(round) <= heights.end {
                ticks.push((self.height(round), number(round, -step.log10().floor() as usize)));
            }
            from = self.height(round) + 0.9 * gap;
        }
        ticks
    }
}

fn number(value: f64, decimals: usize) -> String {
    let digits = format!("{:.decimals$}", value.abs());
    let is_negative = value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit));
    if is_negative { format!("−{digits}") } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_thin_out_up_a_logarithmic_axis() {
        let texts = |scale: Scale, values: [f64; 2]| {
            let ticks = scale.ticks(&scale.fit(values.into_iter()), 8.0);
            ticks.into_iter().map(|tick| tick.1).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(texts(Scale::new(String::new(), "s", false), [-0.6, 1.0]), "−0.5 0.0 0.5 1.0");
        assert_eq!(
            texts(Scale::new(String::new(), "%", true), [40.0, 200.0]),
            "40 60 80 100 150 200"
        );
    }
}
