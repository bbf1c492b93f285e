//! How a pass was played, apart from its slips: how fast, and which time through.

use std::ops::Range;

use super::{Alignment, Pass};
use crate::score::Score;
use crate::time::Quarters;

impl Pass {
    /// The mean tempo over `span`, in beats a minute, each bar in its metre's own beat.
    pub fn tempo(&self, score: &Score, span: Range<Quarters>) -> f64 {
        let bars = &score.bars[score.bars_in(span.clone())];
        let beats = bars.iter().enumerate().map(|(nth, bar)| {
            // The last chord may ring past the last bar line.
            let end = if nth + 1 == bars.len() { span.end } else { bar.end() };
            (end - bar.start.max(span.start)) / bar.metre.beat()
        });
        beats.sum::<f64>() * 60.0 / (self.map.time_at(span.end) - self.map.time_at(span.start)).0
    }
}

impl Alignment {
    /// Which time a run plays `position` in one of its passes, from 1. A pass that repeats one
    /// section may go on into the first time of the next.
    pub fn time_through(&self, pass: usize, position: Quarters) -> usize {
        let earlier = self.passes[..pass].iter().rev();
        let run = earlier.take_while(|earlier| earlier.run == self.passes[pass].run);
        let position = position + Score::SAME_POSITION;
        1 + run.filter(|pass| pass.map.positions().contains(&position)).count()
    }

    /// The name of a pass, as in "Take 3", or "Take 3 · 2" in a take of several passes.
    pub fn pass_name(&self, take_name: &str, pass: usize) -> String {
        match self.passes.len() {
            1 => take_name.into(),
            _ => format!("{take_name} · {}", pass + 1),
        }
    }
}

/// The words for a time through, counted from 1, as in "second time".
pub fn nth_time(time_through: usize) -> String {
    match ["first", "second", "third", "fourth"].get(time_through.wrapping_sub(1)) {
        Some(nth) => format!("{nth} time"),
        None => format!("time {time_through}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::Metre;
    use crate::time::{Seconds, TimeMap};

    fn through(points: &[(f64, f64)], run: usize) -> Pass {
        let map = TimeMap::through(points.iter().map(|&(t, q)| (Seconds(t), Quarters(q))));
        Pass { run, ..Pass::along(0, map.unwrap()) }
    }

    #[test]
    fn tempo_counts_each_metre_in_its_own_beat() {
        let mut score = Score::sketch([(0.0, 4.0, 60), (4.0, 3.0, 60)]);
        (score.bars[1].metre, score.bars[1].length) = (Metre { count: 6, unit: 8 }, Quarters(3.0));
        let pass = through(&[(0.0, 0.0), (2.0, 4.0), (4.0, 7.0)], 0);
        let over = |from, to| pass.tempo(&score, Quarters(from)..Quarters(to));
        assert_eq!([over(1.0, 4.0), over(4.0, 7.0), over(0.0, 7.0)], [120.0, 60.0, 90.0]);
    }

    #[test]
    fn a_pass_is_the_second_time_through_one_section_and_the_first_through_the_next() {
        let passes = vec![
            through(&[(0.0, 0.0), (4.0, 8.0)], 0),
            through(&[(4.0, 0.0), (12.0, 16.0)], 0),
            through(&[(12.0, 8.0), (16.0, 16.0)], 0),
            through(&[(20.0, 8.0), (24.0, 16.0)], 1),
        ];
        let take = Alignment { passes, duration: Seconds(30.0) };
        let asked = [(0, 0.0), (1, 0.0), (1, 8.0), (2, 8.0), (3, 8.0)];
        assert_eq!(asked.map(|(pass, at)| take.time_through(pass, Quarters(at))), [1, 2, 1, 2, 1]);
    }
}
