//! A comp seen as one more take, so that it can be measured as the takes are.

use std::sync::Arc;

use super::{Stretch, Timeline};
use crate::take::{Alignment, Pass, PlacedNote, Review, TakeId, TakeSnapshot};
use crate::time::{Samples, TimeMap};

impl Timeline {
    /// A take with a pass for each leg of the route, in the comp's own time. It has no files, and
    /// an id that no real take has. None if the comp uses no take.
    pub fn as_take(&self) -> Option<TakeSnapshot> {
        let any = self.material.take(self.stretches.first()?.take).ok()?;
        let legs = self.stretches.chunk_by(|a, b| a.leg == b.leg);
        let (passes, duration) =
            (legs.filter_map(|leg| self.pass_along(leg)), self.comp.duration());
        Some(TakeSnapshot {
            id: TakeId(u32::MAX),
            name: self.comp.name.clone(),
            source: crate::audio::Source { segments: Vec::new() },
            length: Samples::at(duration, any.rate),
            alignment: Arc::new(Alignment { passes: passes.collect(), duration }),
            review: Review::default(),
            ..any.clone()
        })
    }

    /// The stretches of one leg, joined.
    fn pass_along(&self, stretches: &[Stretch]) -> Option<Pass> {
        let (mut points, mut notes, mut unwritten) = (Vec::new(), Vec::new(), Vec::new());
        for stretch in stretches {
            let (pass, times) = (self.pass_of(stretch)?, self.comp.clips[stretch.clip].times());
            let own = pass.map.points().iter().filter(|point| times.contains(&point.0));
            points.extend(own.map(|&(time, position)| (stretch.comp_time(time), position)));
            let own = pass.notes.iter().filter(|placed| times.contains(&placed.onset));
            notes.extend(own.map(|placed| {
                let [onset, end] = [placed.onset, placed.end].map(|time| stretch.comp_time(time));
                PlacedNote { onset, end, ..*placed }
            }));
            let own = pass.unwritten.iter().filter(|music| times.contains(&music.start));
            unwritten.extend(own.map(|it| stretch.comp_time(it.start)..stretch.comp_time(it.end)));
        }
        let last = stretches.last()?;
        points.push((last.comp_time(last.take_times.end), last.positions.end));
        notes.sort_by_key(|placed| placed.note);
        notes.dedup_by_key(|placed| placed.note);
        let (map, score) = (TimeMap::through(points)?, self.score());
        let confidence = |bar: usize| {
            let stretch = stretches.iter().find(|it| it.positions.end > score.bars[bar].start)?;
            let pass = self.pass_of(stretch)?;
            let nth = bar.checked_sub(score.bars_in(pass.map.positions()).start)?;
            pass.bar_confidence.get(nth).copied().or(Some(pass.confidence))
        };
        let bars = score.bars_in(map.positions());
        let bar_confidence = bars.map(|bar| confidence(bar).unwrap_or(0.0)).collect();
        Some(Pass { notes, unwritten, bar_confidence, ..Pass::along(self.comp.score, map) })
    }
}
