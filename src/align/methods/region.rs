//! The user's corrections, as bounds on a path search.

use std::ops::Range;

use super::parts::{Bounds, Corridor, FrameAxis, TimedScore};
use crate::align::search::cuts;
use crate::align::timing::in_order;
use crate::take::{Anchor, Corrections, Placement};
use crate::time::Seconds;

/// What corrections leave of a take is searched only if it is this long.
const SHORTEST: Seconds = Seconds(1.0);

/// A part of a take that is one pass at most.
#[derive(Debug)]
pub struct Region {
    pub times: Range<Seconds>,
    /// Its anchors, in order and all in one score.
    pub anchors: Vec<Anchor>,
    /// How many more anchors lie here, which no one pass can go through as well.
    contrary: usize,
    placement: Option<Placement>,
    /// Whether it is all the music of the take, which the papers take to be the whole score.
    is_whole: bool,
}

/// The regions that the corrections leave of a take.
pub fn all(corrections: &Corrections, duration: Seconds) -> Vec<Region> {
    let mut cuts: Vec<_> =
        cuts(corrections).filter(|&cut| Seconds(0.0) < cut && cut < duration).collect();
    cuts.extend([Seconds(0.0), duration]);
    cuts.sort_by(Seconds::total_cmp);
    cuts.dedup();
    let mut regions: Vec<Region> = cuts
        .windows(2)
        .filter(|pair| !corrections.not_music.iter().any(|times| times.contains(&pair[0])))
        .map(|pair| Region::of(pair[0]..pair[1], corrections))
        .filter(|own| cuts.len() == 2 || !own.is_leftover() || own.length() >= SHORTEST)
        .collect();
    if let [only] = &mut regions[..] {
        only.is_whole = only.placement.is_none();
    }
    regions
}

impl Region {
    fn of(times: Range<Seconds>, corrections: &Corrections) -> Self {
        let placement = corrections.placements.iter().find(|own| own.times.start == times.start);
        let here = || corrections.anchors.iter().filter(|anchor| times.contains(&anchor.time));
        let score = placement.map(|own| own.score).or(here().next().map(|anchor| anchor.score));
        let score = score.unwrap_or_default();
        let fits = |anchor: &&Anchor| {
            anchor.score == score && placement.is_none_or(|own| own.start <= anchor.position)
        };
        let anchors = in_order(here().filter(fits));
        let contrary = here().count() - anchors.len();
        Self { times, anchors, contrary, placement: placement.cloned(), is_whole: false }
    }

    fn length(&self) -> Seconds {
        self.times.end - self.times.start
    }

    fn score(&self) -> Option<usize> {
        let placed = self.placement.as_ref().map(|placement| placement.score);
        placed.or(self.anchors.first().map(|anchor| anchor.score))
    }

    pub fn allows(&self, score: usize) -> bool {
        self.score().is_none_or(|own| own == score)
    }

    /// Whether nothing says that it is music at all.
    pub fn is_leftover(&self) -> bool {
        !self.is_whole && self.score().is_none()
    }

    pub fn complaint(&self, method: &str) -> Option<String> {
        let count = self.contrary;
        (count > 0).then(|| {
            format!(
                "`{method}` goes only forward through one score, so {count} of the anchors \
                 can't be kept; split the take where it jumps"
            )
        })
    }

    /// Where its path may go; none if it is shorter than a frame.
    pub fn bounds(
        &self,
        take: &FrameAxis,
        score: &FrameAxis,
        timed_score: &TimedScore,
    ) -> Option<Bounds> {
        let rows = take.at(self.times.start)..take.nearest_edge(self.times.end);
        let column =
            |position| score.nearest_edge(timed_score.time_at(position)).min(score.len() - 1);
        let start = self.placement.as_ref().map(|own| score.at(timed_score.time_at(own.start)));
        let mut corridor = Corridor::whole(rows, start.unwrap_or(0)..score.len())?;
        for anchor in &self.anchors {
            corridor.pin(take.nearest_edge(anchor.time), column(anchor.position));
        }
        Some(Bounds { corridor, is_whole: self.is_whole, is_placed: start.is_some() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Quarters;

    #[test]
    fn corrections_cut_a_take_and_an_anchor_that_goes_back_is_told() {
        let anchor = |time, at| Anchor { time: Seconds(time), score: 0, position: Quarters(at) };
        let mut corrections = Corrections {
            anchors: vec![anchor(5.0, 8.0), anchor(6.0, 4.0)],
            not_music: vec![Seconds(0.5)..Seconds(3.0)],
            ..Corrections::default()
        };
        let [only] = &all(&corrections, Seconds(20.0))[..] else { panic!("one stretch") };
        assert!(only.is_whole && only.times == (Seconds(3.0)..Seconds(20.0)));
        assert_eq!(only.anchors, [anchor(5.0, 8.0)]);
        assert!(only.complaint("cqt").is_some() && !only.allows(1));

        corrections.splits.push(Seconds(5.5));
        let both = all(&corrections, Seconds(20.0));
        assert_eq!(both.len(), 2);
        assert!(both.iter().all(|own| !own.is_whole && own.complaint("cqt").is_none()));
    }
}
