use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Quarters, Seconds};

type Point = (Seconds, Quarters);

/// A strictly increasing, piecewise linear map between seconds and positions.
///
/// Beyond its ends it carries on at the pace of the nearest piece.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Point>", into = "Vec<Point>")]
pub struct TimeMap {
    points: Vec<Point>,
}

impl TimeMap {
    /// Keeps each point that lies after the last kept one on both axes; needs two such points.
    pub fn through(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        let mut kept: Vec<Point> = Vec::new();
        for point in points {
            let finite = point.0.0.is_finite() && point.1.0.is_finite();
            if finite && kept.last().is_none_or(|last| last.0 < point.0 && last.1 < point.1) {
                kept.push(point);
            }
        }
        (kept.len() >= 2).then_some(Self { points: kept })
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn times(&self) -> Range<Seconds> {
        self.points[0].0..self.points[self.points.len() - 1].0
    }

    pub fn positions(&self) -> Range<Quarters> {
        self.points[0].1..self.points[self.points.len() - 1].1
    }

    pub fn time_at(&self, position: Quarters) -> Seconds {
        time_between(self.piece(|point| point.1 <= position), position)
    }

    /// A function that gives what `time_at` does, and is quicker if each position is a little
    /// further on than the last.
    pub fn walker(&self) -> impl FnMut(Quarters) -> Seconds {
        let (points, mut next) = (&self.points, self.points.len() - 1);
        move |position| {
            if position < points[next - 1].1 {
                next = points.partition_point(|point| point.1 <= position).max(1);
            }
            while next + 1 < points.len() && points[next].1 <= position {
                next += 1;
            }
            time_between((points[next - 1], points[next]), position)
        }
    }

    pub fn position_at(&self, time: Seconds) -> Quarters {
        let (from, to) = self.piece(|point| point.0 <= time);
        from.1 + (to.1 - from.1) * ((time - from.0) / (to.0 - from.0))
    }

    fn piece(&self, is_behind: impl FnMut(&Point) -> bool) -> (Point, Point) {
        let next = self.points.partition_point(is_behind).clamp(1, self.points.len() - 1);
        (self.points[next - 1], self.points[next])
    }
}

fn time_between((from, to): (Point, Point), position: Quarters) -> Seconds {
    from.0 + (to.0 - from.0) * ((position - from.1) / (to.1 - from.1))
}

impl TryFrom<Vec<Point>> for TimeMap {
    type Error = &'static str;

    fn try_from(points: Vec<Point>) -> Result<Self, Self::Error> {
        let count = points.len();
        Self::through(points)
            .filter(|map| map.points.len() == count)
            .ok_or("a time map needs two or more points that rise in both time and position")
    }
}

impl From<TimeMap> for Vec<Point> {
    fn from(map: TimeMap) -> Self {
        map.points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn maps_between_and_beyond_its_points() {
        let points = [(1.0, 0.0), (2.0, 2.0), (1.5, 3.0), (4.0, 4.0)];
        let map = TimeMap::through(points.map(|(t, q)| (Seconds(t), Quarters(q)))).unwrap();
        assert_eq!(map.points().len(), 3);
        assert_eq!(map.time_at(Quarters(3.0)), Seconds(3.0));
        assert_eq!(map.time_at(Quarters(-1.0)), Seconds(0.5));
        assert_eq!(map.position_at(Seconds(5.0)), Quarters(5.0));
    }

    #[test]
    fn any_map_is_its_own_inverse() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut at = (Seconds(0.0), Quarters(0.0));
            let count = random.usize(2..30);
            let map = TimeMap::through((0..count).map(|_| {
                at = (at.0 + Seconds(0.01 + random.f64()), at.1 + Quarters(0.01 + random.f64()));
                at
            }))
            .unwrap();
            let time = Seconds(random.f64() * 40.0 - 5.0);
            assert!((map.time_at(map.position_at(time)) - time).0.abs() < 1e-8);
            let mut walker = map.walker();
            for position in (0..9).map(|_| Quarters(random.f64() * 40.0 - 5.0)) {
                assert_eq!(walker(position), map.time_at(position));
            }
        }
    }

    #[test]
    fn a_stored_map_that_runs_backwards_is_refused() {
        assert!(serde_json::from_str::<TimeMap>("[[0,0],[2,1],[1,2]]").is_err());
    }
}
