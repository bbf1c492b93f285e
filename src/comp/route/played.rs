//! The route that the takes play.

use std::cmp::Reverse;
use std::ops::Range;

use crate::comp::Route;
use crate::comp::suggest::chords::CutChords;
use crate::comp::suggest::source::SourcePass;
use crate::score::{Jump, JumpKind, Score};
use crate::take::Material;
use crate::time::Quarters;

/// A run that lacks no more bars than this at either end is a complete performance, since soft
/// first and last bars are easily missed.
const LACKING_BARS: usize = 2;

/// One run's way through the score.
struct Way {
    route: Route,
    /// The chords of each of its passes.
    held: Vec<Range<usize>>,
    /// The same music stands elsewhere too, so it may not hold these chords at all.
    is_ambiguous: bool,
}

/// The ways through one movement, or through several that a run goes back across.
struct Ways<'a> {
    score: &'a Score,
    chords: &'a CutChords,
    span: Range<Quarters>,
    /// The chords of the span, and the written jumps that leave from it.
    own: Range<usize>,
    jumps: Vec<Jump>,
    all: Vec<Way>,
}

impl Route {
    /// The way that most complete performances of each movement go, with whatever jumps they make.
    /// With none, the way of the longest run, continued to both ends of the movement.
    pub fn played(material: &Material, score_index: usize) -> Self {
        let Ok(score) = material.score(score_index) else { return Self::default() };
        let (chords, mut all) = (CutChords::of(score), Vec::new());
        for take in &material.takes {
            let sources = SourcePass::along(&Self::default(), take, score, score_index, &chords);
            all.extend(SourcePass::runs(&sources).map(|run| Way::of(score, &chords, run)));
        }
        let mut route = Self::default();
        for span in spans(score, &all) {
            let own = chords.within(&span);
            let leaves = |jump: &&Jump| span.contains(&(jump.from - Score::SAME_POSITION));
            let jumps = score.jumps.iter().filter(leaves).copied().collect();
            let all = all.iter().filter_map(|way| way.within(&span, &own)).collect();
            let ways = Ways { score, chords: &chords, span, own, jumps, all };
            let found = ways.favourite().or_else(|| ways.longest());
            for leg in found.unwrap_or_else(|| ways.written(|_| false)).legs {
                route.push(leg);
            }
        }
        route
    }
}

/// The movements, with those made one that some way goes back across.
fn spans(score: &Score, ways: &[Way]) -> Vec<Range<Quarters>> {
    let mut spans = score.movement_spans();
    spans.dedup_by(|later, earlier| {
        let line = later.start - Score::SAME_POSITION;
        let crosses = |two: &[Range<Quarters>]| {
            two[1].start < line && two[0].end > later.start + Score::SAME_POSITION
        };
        let is_crossed = ways.iter().any(|way| way.route.legs.windows(2).any(crosses));
        if is_crossed {
            earlier.end = later.end;
        }
        is_crossed
    });
    spans
}

impl Way {
    fn of(score: &Score, chords: &CutChords, run: &[SourcePass]) -> Self {
        let position = |chord: usize| chords.list.get(chord).map_or(score.end(), |at| at.position);
        let mut legs: Vec<_> = run
            .iter()
            .map(|source| position(source.chords.start)..position(source.chords.end))
            .collect();
        for later in 1..run.len() {
            let turn = (run[later - 1].chords.end, run[later].chords.start);
            let is_taken =
                |jump: &&Jump| (chords.before(jump.from), chords.before(jump.to)) == turn;
            if let Some(jump) = score.jumps.iter().find(is_taken).filter(|_| turn.0 != turn.1) {
                (legs[later - 1].end, legs[later].start) = (jump.from, jump.to);
            }
        }
        Self {
            route: Route::through(legs),
            held: run.iter().map(|source| source.chords.clone()).collect(),
            is_ambiguous: run.iter().all(|source| !source.pass.alternatives.is_empty()),
        }
    }

    /// The part of the way that lies in `span`, which has `chords`; none if it plays none of them.
    fn within(&self, span: &Range<Quarters>, chords: &Range<usize>) -> Option<Self> {
        let held =
            self.held.iter().map(|held| held.start.max(chords.start)..held.end.min(chords.end));
        let held: Vec<_> = held.filter(|held| !held.is_empty()).collect();
        let route = self.route.within(span);
        (!held.is_empty() && !route.legs.is_empty()).then_some(Self { route, held, ..*self })
    }

    fn holds(&self, chord: usize) -> bool {
        self.held.iter().any(|held| held.contains(&chord))
    }

    fn last_chord(&self) -> usize {
        self.held[self.held.len() - 1].end - 1
    }

    /// Whether it has made a da capo or a dal segno.
    fn has_returned(&self, score: &Score) -> bool {
        score.jumps.iter().any(|jump| jump.is_return() && self.route.takes(jump))
    }
}

impl Ways<'_> {
    fn written(&self, wanted: impl Fn(&Jump) -> bool) -> Route {
        Route::written(self.score, wanted).within(&self.span)
    }

    /// The route of most complete performances; among equals the most regular, then the longest.
    fn favourite(&self) -> Option<Route> {
        let complete = (0..self.all.len()).filter(|&way| self.is_complete(way));
        let routes: Vec<(usize, Route)> = complete.map(|way| (way, self.continued(way))).collect();
        let votes =
            |route: &Route| routes.iter().filter(|other| self.agree(&other.1, route)).count();
        let (way, route) = routes.iter().max_by_key(|(_, route)| {
            let length: usize = route.legs.iter().map(|leg| self.chords.within(leg).len()).sum();
            let twins = routes.iter().filter(|other| other.1 == *route).count();
            (votes(route), twins, Reverse(self.odd_jumps(route)), length)
        })?;
        Some(if votes(route) > 1 { route.clone() } else { self.filled(*way, route) })
    }

    /// Whether two routes jump alike. With no sign to go by, alignments turn a little apart.
    fn agree(&self, a: &Route, b: &Route) -> bool {
        let is_near =
            |a: Quarters, b: Quarters| a.distance(b) < self.score.bar_at(a).metre.length();
        let mut pairs = a.legs.iter().zip(&b.legs);
        a.legs.len() == b.legs.len()
            && pairs.all(|(a, b)| is_near(a.start, b.start) && is_near(a.end, b.end))
    }

    fn longest(&self) -> Option<Route> {
        let length = |way: &usize| self.all[*way].held.iter().map(|held| held.len()).sum::<usize>();
        let way = (0..self.all.len()).max_by_key(length)?;
        // A piece that is recorded in sections takes each repeat that any section takes.
        if !self.jumps.is_empty() && self.others_add(way, self.own.clone()) {
            return Some(self.written(|jump| self.all.iter().any(|way| way.route.takes(jump))));
        }
        Some(self.filled(way, &self.continued(way)))
    }

    fn is_near(&self, a: usize, b: usize) -> bool {
        self.chords.list[a].bar.abs_diff(self.chords.list[b].bar) <= LACKING_BARS
    }

    fn is_complete(&self, way: usize) -> bool {
        self.is_near(self.all[way].held[0].start, self.own.start)
            && (self.ends_as_written(&self.all[way]) || self.ends_after_return(way))
    }

    /// Whether a way ends with the last bar, or at a *Fine* after which nothing more is played.
    fn ends_as_written(&self, way: &Way) -> bool {
        let ends_near = |end: usize| self.is_near(way.last_chord(), end.max(1) - 1);
        let is_fine = |jump: &Jump| {
            matches!(jump.kind, JumpKind::Fine | JumpKind::ToCoda)
                && self.chords.before(jump.to) >= self.own.end
                && ends_near(self.chords.before(jump.from))
        };
        ends_near(self.own.end) || way.route.legs.len() > 1 && self.jumps.iter().any(is_fine)
    }

    /// The chords of the pass with which a way goes back after it has last played the last bar.
    fn last_return<'w>(&self, way: &'w Way) -> Option<&'w Range<usize>> {
        let last =
            way.held.iter().rposition(|held| self.is_near(held.end - 1, self.own.end - 1))?;
        way.held.get(last + 1)
    }

    /// Whether a way plays to the last bar, goes back as for a da capo, and ends where no sign says
    /// to. It may have broken off, so another way has to agree, unless there are no signs at all.
    fn ends_after_return(&self, index: usize) -> bool {
        let way = &self.all[index];
        let Some(back) = self.last_return(way) else { return false };
        let lands = |jump: &&Jump| {
            self.chords.before(jump.from) >= self.own.end
                && self.chords.before(jump.to) == back.start
        };
        let is_at_sign = self
            .jumps
            .iter()
            .flat_map(|jump| [jump.from, jump.to])
            .any(|at| self.is_near(way.last_chord(), self.chords.before(at).max(1) - 1));
        let is_plausible = match self.jumps.iter().filter(lands).map(Jump::is_return).max() {
            // To stop in the midst of a written repeat or da capo is to break off.
            Some(is_return) => is_return && is_at_sign,
            None => true,
        };
        let mut others = self.all.iter().enumerate().filter(|(other, _)| *other != index);
        is_plausible
            && (others.any(|(_, other)| self.agree(&other.route, &way.route))
                || self.jumps.is_empty()
                    && self.is_near(back.start, self.own.start)
                    && !self.has_whole_way())
    }

    /// Whether any way runs from the first bar to the last.
    fn has_whole_way(&self) -> bool {
        self.all
            .iter()
            .any(|way| self.is_near(way.held[0].start, self.own.start) && self.ends_as_written(way))
    }

    /// How many jumps look like accidents: those against the score's signs, or in a score with no
    /// signs those over bars that have not been played.
    fn odd_jumps(&self, route: &Route) -> usize {
        let is_odd = |&(leg, from, to): &(usize, Quarters, Quarters)| {
            !self.jumps.is_empty() || to > from && route.times_before(leg, from) == 0
        };
        route.unwritten_jumps(self.score).filter(is_odd).count()
    }

    fn others_hold(&self, way: usize, chord: usize) -> bool {
        let mut others = self.all.iter().enumerate().filter(|(other, _)| *other != way);
        others.any(|(_, other)| !other.is_ambiguous && other.holds(chord))
    }

    /// Whether other runs hold any of `chords` that this one lacks.
    fn others_add(&self, way: usize, mut chords: Range<usize>) -> bool {
        chords.any(|chord| !self.all[way].holds(chord) && self.others_hold(way, chord))
    }

    /// A run's route with the written bars before and after it, so that those are listed as missing
    /// or come from other takes. It stops short of bars that only the run itself could give again.
    fn continued(&self, way: usize) -> Route {
        let (own, plain) = (&self.all[way], self.written(|_| false).legs);
        let (start, end) = (own.route.legs[0].start, own.route.legs[own.route.legs.len() - 1].end);
        let last = self.chords.list[own.last_chord()].position;
        let is_wanted = |span: &Range<Quarters>| {
            let chords = self.chords.within(span);
            self.others_add(way, chords.clone())
                || chords.into_iter().all(|chord| !own.holds(chord) || self.others_hold(way, chord))
        };
        let reaching = |position| plain.iter().position(|leg: &Range<Quarters>| leg.end > position);
        let before = plain[..reaching(start).map_or(0, |leg| leg + 1)].iter();
        let mut head: Vec<_> = before.map(|leg| leg.start..leg.end.min(start)).collect();
        head.drain(..head.iter().rposition(|span| !is_wanted(span)).map_or(0, |at| at + 1));
        let from = match own.has_returned(self.score) {
            true => plain.iter().rposition(|leg| leg.contains(&last)),
            false => reaching(last),
        };
        let mut tail = plain[from.unwrap_or(plain.len())..].to_vec();
        // Only a written return says what a performance that has gone back still lacks.
        let follows_signs = own.has_returned(self.score) && self.ends_as_written(own);
        if self.is_complete(way) && self.last_return(own).is_some() && !follows_signs {
            tail.clear();
        } else if self.is_complete(way) {
            // A complete performance that leaves out the da capo means to.
            let forward = tail.windows(2).take_while(|two| two[0].end <= two[1].start).count();
            tail.truncate(forward + 1);
        }
        if let Some(first) = tail.first_mut() {
            first.start = first.start.max(end);
        }
        let tail = tail.into_iter().take_while(is_wanted);
        Route::through(head.into_iter().chain(own.route.legs.iter().cloned()).chain(tail))
    }

    /// The route without the skips whose every chord its run lacks and other runs have.
    fn filled(&self, way: usize, route: &Route) -> Route {
        let is_patched = |&(_, from, to): &(usize, Quarters, Quarters)| {
            let mut skipped = self.chords.within(&(from..to));
            to > from && skipped.all(|at| !self.all[way].holds(at) && self.others_hold(way, at))
        };
        let skips: Vec<_> = route.unwritten_jumps(self.score).filter(is_patched).collect();
        let mut filled = Route::default();
        for (leg, span) in route.legs.iter().enumerate() {
            let skip = skips.iter().find(|skip| skip.0 == leg);
            filled.push(span.start..skip.map_or(span.end, |skip| skip.2));
        }
        filled
    }
}
