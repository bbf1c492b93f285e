//! A comp's clock: the map between its own time, which is that of its file, and the written bars.

use std::ops::Range;
use std::sync::Arc;

use super::{Comp, Stretch, layout};
use crate::score::Score;
use crate::take::{Alignment, Material, Pass, PassId, TakeId};
use crate::time::{Quarters, Seconds};

/// A comp laid along the written bars.
#[derive(Debug)]
pub struct Timeline {
    pub comp: Arc<Comp>,
    /// The takes that it was made from. Only those that the comp uses are kept up to date.
    pub material: Material,
    pub stretches: Vec<Stretch>,
    /// The pieces, in playing order.
    pub pieces: Vec<Piece>,
    /// The spots at which each clip begins, and the last one ends.
    pub splices: Vec<Spot>,
}

/// A place on the route.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Spot {
    /// The time through a repeat, from 0.
    pub time_through: usize,
    pub position: Quarters,
}

/// The part of a stretch that is all of one time through.
#[derive(Debug)]
pub struct Piece {
    pub time_through: usize,
    pub positions: Range<Quarters>,
    stretch: Stretch,
}

impl Piece {
    pub fn clip(&self) -> usize {
        self.stretch.clip
    }

    fn at(&self, position: Quarters) -> Spot {
        Spot { time_through: self.time_through, position }
    }

    pub fn pass(&self) -> PassId {
        PassId { take: self.stretch.take, pass: self.stretch.pass }
    }
}

impl Timeline {
    pub fn new(comp: Arc<Comp>, material: Material) -> Self {
        let route = &comp.route;
        let mut turns: Vec<_> = route.legs.iter().flat_map(|leg| [leg.start, leg.end]).collect();
        turns.sort_by(|a, b| a.total_cmp(b));
        let (stretches, mut pieces) = (layout(&comp, &material), Vec::new());
        for stretch in &stretches {
            for between in turns.windows(2) {
                let own = &stretch.positions;
                let positions = own.start.max(between[0])..own.end.min(between[1]);
                if positions.start < positions.end {
                    let time_through = route.times_before(stretch.leg, positions.start);
                    pieces.push(Piece { time_through, positions, stretch: stretch.clone() });
                }
            }
        }
        let splice = |clip: usize| {
            let later = pieces.partition_point(|piece| piece.clip() < clip);
            match (pieces[..later].last(), pieces.get(later)) {
                (Some(last), next) if next.is_none_or(|next| next.clip() > clip) => {
                    last.at(last.positions.end)
                }
                (_, Some(next)) => next.at(next.positions.start),
                _ => Spot::default(),
            }
        };
        let splices = (0..=comp.clips.len()).map(splice).collect();
        Self { comp, material, stretches, pieces, splices }
    }

    pub fn score(&self) -> &Score {
        &self.material.scores[self.comp.score]
    }

    /// The pass that a stretch is of.
    pub(super) fn pass_of(&self, stretch: &Stretch) -> Option<&Pass> {
        self.material.take(stretch.take).ok()?.alignment.passes.get(stretch.pass)
    }

    /// Whether a clip is a pause, or sound that is not on the route.
    pub fn is_unscored(&self, clip: usize) -> bool {
        self.pieces.binary_search_by_key(&clip, Piece::clip).is_err()
    }

    /// The piece at `spot`, or the next one. Where there is no repeat, any time through will do.
    pub fn piece_from(&self, spot: Spot) -> Option<&Piece> {
        let times = self.comp.route.legs_through(spot.position).count();
        let own = || {
            self.pieces.iter().filter(|p| p.time_through == spot.time_through.min(times.max(1) - 1))
        };
        let holding = own().find(|piece| piece.positions.contains(&spot.position));
        holding.or_else(|| own().find(|piece| piece.positions.start > spot.position))
    }

    pub fn comp_time_at(&self, spot: Spot) -> Seconds {
        let time = self.piece_from(spot).and_then(|piece| {
            piece.stretch.comp_time_at(&self.material, spot.position.max(piece.positions.start))
        });
        time.unwrap_or(self.comp.duration())
    }

    /// The time of the comp at which `span` ends, which may be at a jump.
    pub fn comp_time_after(&self, time_through: usize, span: &Range<Quarters>) -> Seconds {
        self.comp_time_at(Spot { time_through, position: span.end - Score::SAME_POSITION })
    }

    /// The times in which a leg of the route plays as much of `span` as the comp has.
    pub fn times_of(&self, leg: usize, span: &Range<Quarters>) -> Option<Range<Seconds>> {
        let own =
            self.stretches.iter().filter(|stretch| stretch.leg == leg).filter_map(|stretch| {
                let (own, map) = (&stretch.positions, &self.pass_of(stretch)?.map);
                let time =
                    |position: Quarters| stretch.comp_time(map.time_at(position.within(own)));
                (own.start < span.end && span.start < own.end)
                    .then(|| time(span.start)..time(span.end))
            });
        own.reduce(|all, next| all.start..next.end)
    }

    /// The leg that holds a spot. Where there is no repeat, any time through will do.
    pub fn leg_at(&self, spot: Spot) -> Option<usize> {
        self.comp.route.legs_through(spot.position).take(spot.time_through + 1).last()
    }

    /// The spot at a time of the comp. Sound that is not on the route is where it was put.
    pub fn spot_at(&self, comp_time: Seconds) -> Spot {
        let Some((clip, time)) = self.comp.clip_at(comp_time) else {
            return self.splices[self.comp.clips.len()];
        };
        let own = self.pieces.iter().filter(|piece| piece.clip() == clip);
        let mut spots = own.filter_map(|piece| {
            let position = self.pass_of(&piece.stretch)?.map.position_at(time);
            (position >= piece.positions.start).then(|| piece.at(position.min(piece.positions.end)))
        });
        spots.next_back().unwrap_or(self.splices[clip])
    }

    /// The spot of the music that sounds at a time. After a leg's last chord it stays in that chord.
    pub fn sounding_at(&self, comp_time: Seconds) -> Spot {
        let spot = self.spot_at(comp_time);
        let is_held = |piece: &Piece| {
            piece.time_through == spot.time_through && piece.positions.contains(&spot.position)
        };
        let back = if self.pieces.iter().any(is_held) { 0.0 } else { 2.0 };
        Spot { position: (spot.position - Score::SAME_POSITION * back).max(Quarters(0.0)), ..spot }
    }

    /// The positions that sound in `times`, as far as they lie on the leg that sounds at `time`.
    pub fn span_of(&self, times: &Range<Seconds>, time: Seconds) -> Range<Quarters> {
        let here = self.sounding_at(time);
        let Some(leg) = self.leg_at(here) else { return here.position..here.position };
        let position = |time: Seconds, beyond: Quarters| match self.sounding_at(time) {
            spot if self.leg_at(spot) == Some(leg) => spot.position,
            _ => beyond,
        };
        let whole = &self.comp.route.legs[leg];
        let (start, end) = (position(times.start, whole.start), position(times.end, whole.end));
        start.min(here.position)..end.max(here.position + Score::SAME_POSITION * 2.0)
    }

    /// The time nearest to `near` at which the comp plays a time of a take, if it does at all.
    pub fn time_of_sound(&self, (take, time): (TakeId, Seconds), near: Seconds) -> Option<Seconds> {
        let clips = self.comp.clips.iter().enumerate();
        let own = clips.filter(|(_, clip)| clip.take == Some(take) && clip.times().contains(&time));
        let times = own.map(|(index, clip)| self.comp.start_of(index) + clip.time_into(time));
        times.min_by(|a, b| a.distance(near).total_cmp(&b.distance(near)))
    }

    /// The times of the comp that have the same music as `times` of a take. In a repeat they begin
    /// at `time_through`, or else at the time through that the take played.
    pub fn same_music(
        &self,
        alignment: &Alignment,
        times: &Range<Seconds>,
        time_through: Option<usize>,
    ) -> Option<Range<Seconds>> {
        let mut own = alignment.passes.iter().enumerate().filter(|(_, pass)| {
            let played = pass.map.times();
            let shared = played.end.min(times.end) - played.start.max(times.start);
            // A cut just before a repeat takes in a moment of the pass before.
            let least = ((times.end - times.start) * 0.5).min(super::LEAD * 2.0);
            pass.score == self.comp.score && shared > least
        });
        let first = own.next()?;
        let last = own.next_back().unwrap_or(first);
        let each_time = |pass: &Pass, time: Seconds| -> Vec<Seconds> {
            let inside = time.within(&pass.map.times());
            let position = pass.map.position_at(inside);
            let near = position - Score::SAME_POSITION..position + Score::SAME_POSITION;
            let legs = (0..self.comp.route.legs.len()).filter_map(|leg| self.times_of(leg, &near));
            legs.map(|own| (own.start + (time - inside)).max(Seconds(0.0))).collect()
        };
        let position = first.1.map.position_at(times.start.within(&first.1.map.times()));
        let wanted = time_through.unwrap_or(alignment.time_through(first.0, position) - 1);
        let ends = each_time(last.1, times.end);
        let with_end = each_time(first.1, times.start).into_iter().filter_map(|start| {
            let miss = |end: &Seconds| (*end - start).distance(times.end - times.start);
            let later = ends.iter().filter(|end| **end > start);
            let end = later.min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
            // The end of one leg is also a start, but of other music.
            (miss(end) < times.end - times.start).then_some(start..*end)
        });
        with_end.take(wanted + 1).last()
    }
}
