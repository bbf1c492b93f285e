//! A comp laid along the written bars, worked out once for each change.

use std::ops::Range;
use std::sync::Arc;

use crate::comp::{Comp, Fault, Route, Row, Stretch, Unwritten, faults, layout};
use crate::score::Score;
use crate::take::{Material, PassId};
use crate::time::{Quarters, Seconds};

/// A comp with its pieces, splices and faults.
#[derive(Debug)]
pub struct CompView {
    /// The comp's index in the project.
    pub index: usize,
    pub comp: Arc<Comp>,
    /// The takes that it was made from. Only those that the comp uses are kept up to date.
    pub(super) material: Material,
    /// The pieces, in playing order.
    pub pieces: Vec<Piece>,
    /// The spots at which each clip begins, and the last one ends.
    pub splices: Vec<Spot>,
    pub faults: Vec<Fault>,
    /// The unwritten music that it holds, each with its time through.
    pub unwritten: Vec<(usize, Unwritten)>,
    /// The most times that the route goes through any bar.
    pub times_through: usize,
    pub row: Row,
    /// The route with the most jumps that the comp has had. Its sections stay in the row of a score with no signs.
    jumping_route: Route,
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

impl CompView {
    /// The view of `comp`. `last` is that of the same comp before it changed.
    pub(super) fn new(
        index: usize,
        comp: Arc<Comp>,
        material: Material,
        last: Option<&Self>,
    ) -> Self {
        let route = &comp.route;
        let mut turns: Vec<_> = route.legs.iter().flat_map(|leg| [leg.start, leg.end]).collect();
        turns.sort_by(|a, b| a.total_cmp(b));
        let mut pieces = Vec::new();
        let stretches = layout(&comp, &material);
        let unwritten = Unwritten::in_comp(&comp, &material, &stretches).into_iter();
        let unwritten = unwritten
            .map(|(stretch, music)| (route.times_before(stretch.leg, music.position()), music));
        let unwritten = unwritten.collect();
        for stretch in stretches {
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
        let times = route.legs.iter().map(|leg| route.legs_through(leg.start).count()).max();
        let times_through = times.unwrap_or(1).max(1);
        let faults = faults(&comp, &material);
        let score = &material.scores[comp.score];
        let last = last.filter(|last| Arc::ptr_eq(&last.material.scores[last.comp.score], score));
        let earlier = last.map_or(route, |last| &last.jumping_route);
        let row = Row::of(score, route, earlier);
        let jumping_route =
            if route.legs.len() >= earlier.legs.len() { route } else { earlier }.clone();
        Self {
            index,
            material,
            pieces,
            splices,
            faults,
            unwritten,
            times_through,
            row,
            jumping_route,
            comp,
        }
    }

    /// Whether this is still the view of `comp`. A rating or a name, or a change to a take that the
    /// comp does not use, leaves its pieces and faults as they are.
    pub(super) fn fits(&self, comp: &Arc<Comp>, material: &Material) -> bool {
        let is_same = |take| match [&self.material, material].map(|all| all.take(take)) {
            [Ok(old), Ok(new)] => {
                (Arc::ptr_eq(&old.alignment, &new.alignment) && old.source == new.source)
                    && Arc::ptr_eq(&old.deviations, &new.deviations)
                    && old.review.marks == new.review.marks
                    && old.review.dismissed_slips == new.review.dismissed_slips
            }
            _ => false,
        };
        Arc::ptr_eq(&self.comp, comp)
            && Arc::ptr_eq(&self.material.scores[comp.score], &material.scores[comp.score])
            && comp.clips.iter().filter_map(|clip| clip.take).all(is_same)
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

    /// The spot at a time of the comp. Sound that is not on the route is where it was put.
    pub fn spot_at(&self, comp_time: Seconds) -> Spot {
        let Some((clip, time)) = self.comp.clip_at(comp_time) else {
            return self.splices[self.comp.clips.len()];
        };
        let own = self.pieces.iter().filter(|piece| piece.clip() == clip);
        let mut spots = own.filter_map(|piece| {
            let take = self.material.take(piece.stretch.take).ok()?;
            let position = take.alignment.passes.get(piece.stretch.pass)?.map.position_at(time);
            (position >= piece.positions.start).then(|| piece.at(position.min(piece.positions.end)))
        });
        spots.next_back().unwrap_or(self.splices[clip])
    }
}
