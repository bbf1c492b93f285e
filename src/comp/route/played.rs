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

struct Ways<'a> {
    score: &'a Score,
    chords: CutChords,
    all: Vec<Way>,
}

impl Route {
    /// The way that most complete performances go, with whatever jumps they make. With none, the
    /// way of the longest run, continued to both ends of the score.
    pub fn played(material: &Material, score_index: usize) -> Self {
        let Ok(score) = material.score(score_index) else { return Self::default() };
        let (chords, mut all) = (CutChords::of(score), Vec::new());
        for take in &material.takes {
            let sources = SourcePass::along(&Self::default(), take, score, score_index, &chords);
            all.extend(SourcePass::runs(&sources).map(|run| Way::of(score, &chords, run)));
        }
        let ways = Ways { score, chords, all };
        ways.favourite()
            .or_else(|| ways.longest())
            .unwrap_or_else(|| Self::written(score, |_| false))
    }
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
        let mut route = Route::default();
        for leg in legs {
            route.push(leg);
        }
        Self {
            route,
            held: run.iter().map(|source| source.chords.clone()).collect(),
            is_ambiguous: run.iter().all(|source| !source.pass.alternatives.is_empty()),
        }
    }

    fn holds(&self, chord: usize) -> bool {
        self.held.iter().any(|held| held.contains(&chord))
    }

    fn last_chord(&self) -> usize {
        self.held[self.held.len() - 1].end - 1
    }

    /// Whether it has made a da capo or a dal segno.
    fn has_returned(&self, score: &Score) -> bool {
        let returns = |jump: &Jump| matches!(jump.kind, JumpKind::DaCapo | JumpKind::DalSegno);
        score.jumps.iter().any(|jump| returns(jump) && self.route.takes(jump))
    }
}

impl Ways<'_> {
    /// The route of most complete performances; among equals the most regular, then the longest.
    fn favourite(&self) -> Option<Route> {
        let complete = (0..self.all.len()).filter(|&way| self.is_complete(&self.all[way]));
        let routes: Vec<(usize, Route)> = complete.map(|way| (way, self.continued(way))).collect();
        let votes = |route: &Route| routes.iter().filter(|other| other.1 == *route).count();
        let (way, route) = routes.iter().max_by_key(|(_, route)| {
            let length: usize = route.legs.iter().map(|leg| self.chords.within(leg).len()).sum();
            (votes(route), Reverse(self.odd_jumps(route)), length)
        })?;
        Some(if votes(route) > 1 { route.clone() } else { self.filled(*way, route) })
    }

    fn longest(&self) -> Option<Route> {
        let length = |way: &usize| self.all[*way].held.iter().map(|held| held.len()).sum::<usize>();
        let way = (0..self.all.len()).max_by_key(length)?;
        // A piece that is recorded in sections takes each repeat that any section takes.
        if !self.score.jumps.is_empty() && self.others_add(way, 0..self.chords.list.len()) {
            let is_taken = |jump: &Jump| self.all.iter().any(|way| way.route.takes(jump));
            return Some(Route::written(self.score, is_taken));
        }
        Some(self.filled(way, &self.continued(way)))
    }

    fn is_complete(&self, way: &Way) -> bool {
        let bar = |chord: usize| self.chords.list[chord].bar;
        let ends_near =
            |end: usize| bar(way.last_chord()).abs_diff(bar(end.max(1) - 1)) <= LACKING_BARS;
        let is_fine =
            |jump: &Jump| jump.kind == JumpKind::Fine && ends_near(self.chords.before(jump.from));
        bar(way.held[0].start) <= bar(0) + LACKING_BARS
            && (ends_near(self.chords.list.len())
                || way.route.legs.len() > 1 && self.score.jumps.iter().any(is_fine))
    }

    /// How many jumps look like accidents: those against the score's signs, or in a score with no
    /// signs those over bars that have not been played.
    fn odd_jumps(&self, route: &Route) -> usize {
        let is_odd = |&(leg, from, to): &(usize, Quarters, Quarters)| {
            !self.score.jumps.is_empty() || to > from && route.times_before(leg, from) == 0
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
        let (own, plain) = (&self.all[way], Route::written(self.score, |_| false).legs);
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
        // A complete performance that leaves out the da capo means to.
        if self.is_complete(own) {
            let forward = tail.windows(2).take_while(|two| two[0].end <= two[1].start).count();
            tail.truncate(forward + 1);
        }
        if let Some(first) = tail.first_mut() {
            first.start = first.start.max(end);
        }
        let mut route = Route::default();
        let tail = tail.into_iter().take_while(is_wanted);
        for span in head.into_iter().chain(own.route.legs.iter().cloned()).chain(tail) {
            route.push(span);
        }
        route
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
