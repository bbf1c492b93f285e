//! Finding the music in and around a pass that its score lacks.

use std::ops::Range;

use crate::align::chords::{Chord, Chords};
use crate::align::features::attacks::{Onset, attacks, onsets};
use crate::align::features::evidence::{Evidence, TICK, key_of, tick_at};
use crate::align::search::likelihood::class_of;
use crate::take::Pass;
use crate::time::{Seconds, TimeMap};

/// Rests of this many ticks part a pass from what is played before it, and after it.
const STOP_BEFORE: usize = 150;
const STOP_AFTER: usize = 200;
/// The next pass may begin to sound this long before its first chord. Any rest up to there is a
/// stop, so that a breakdown is not joined to the next try.
const NEXT_BEGINS: Seconds = Seconds(0.6);
/// Chords hide a cadenza only if they go by this many times more slowly than those around, and so
/// lose these seconds.
const DRAGGED: f64 = 2.0;
const OVERDUE: Seconds = Seconds(2.0);
/// Pieces of a map on either side that tell its pace.
const PACE_REACH: usize = 48;
/// The sum of the strengths of unexplained attacks that makes a cadenza, and that makes a lead-in
/// or an ending. Little is asked of those, as a comp is cut where the playing seems to end.
const CADENZA: f32 = 4.0;
const LEAD_IN: f32 = 1.6;
/// A hall keeps notes alive this long, and they can seem to start again.
const RINGING: Seconds = Seconds(1.5);
/// Fainter onsets are mostly noise.
const FAINTEST: f32 = 0.3;
/// Ticks around a chord within which an onset is the chord's own.
const OWN: usize = 25;

/// The unwritten stretches of `pass`, whose keys lie `shift` from the written ones. No other pass
/// has the times of `room`.
pub fn find_unwritten(
    evidence: &Evidence,
    chords: &Chords,
    shift: i32,
    pass: &Pass,
    room: Range<Seconds>,
) -> Vec<Range<Seconds>> {
    let search = UnwrittenSearch { evidence, chords, shift, map: &pass.map };
    let all = search.lead_in(room.start).into_iter().chain(search.cadenzas());
    all.chain(search.ending(room.end)).collect()
}

struct UnwrittenSearch<'a> {
    evidence: &'a Evidence,
    chords: &'a Chords<'a>,
    shift: i32,
    map: &'a TimeMap,
}

/// Attacks that the score does not explain.
struct Unexplained {
    first: Seconds,
    /// The sum of their strengths.
    strength: f32,
}

fn time_of(tick: usize) -> Seconds {
    TICK * tick as f64
}

impl UnwrittenSearch<'_> {
    /// The attacks within `ticks` whose pitch classes none of the `ringing` chords has.
    fn unexplained(&self, ticks: Range<usize>, ringing: &[Chord]) -> Option<Unexplained> {
        let allowed = ringing.iter().flat_map(|chord| &chord.allowed);
        let allowed: Vec<usize> =
            allowed.filter_map(|&pitch| key_of(pitch, self.shift)).map(class_of).collect();
        let mut heard = onsets(self.evidence, ticks);
        heard.retain(|onset| onset.strength > FAINTEST && !allowed.contains(&class_of(onset.key)));
        let strength = |attack: &&[Onset]| attack.iter().map(|it| it.strength).fold(0.0, f32::max);
        Some(Unexplained {
            first: time_of(heard.first()?.tick),
            strength: attacks(&heard).iter().map(strength).sum(),
        })
    }

    fn lead_in(&self, earliest: Seconds) -> Option<Range<Seconds>> {
        let (start, first) = (self.map.times().start, tick_at(self.map.times().start));
        let began =
            self.evidence.flow.start_of_playing(tick_at(earliest).min(first)..first, STOP_BEFORE);
        let heard = self.unexplained(began..first.saturating_sub(OWN), &[])?;
        (heard.strength >= LEAD_IN).then(|| time_of(began).max(earliest)..start)
    }

    fn ending(&self, latest: Seconds) -> Option<Range<Seconds>> {
        let [.., (last, position), (end, _)] = *self.map.points() else { return None };
        let window = tick_at(end)..tick_at((latest - NEXT_BEGINS).max(end));
        let ended = self.evidence.flow.end_of_playing(window, STOP_AFTER);
        let ringing =
            self.chords.at(self.map.position_at(last - RINGING))..=self.chords.at(position);
        let heard = self.unexplained(
            tick_at(last) + OWN..ended.saturating_sub(OWN / 2),
            &self.chords.list[ringing],
        )?;
        (ended > tick_at(end) + OWN && heard.strength >= LEAD_IN)
            .then(|| heard.first.min(end)..time_of(ended).min(latest))
    }

    /// The unwritten music between chords. The searches may spread a few chords over it, so all
    /// that drag are taken together.
    fn cadenzas(&self) -> Vec<Range<Seconds>> {
        let points = &self.map.points()[..self.map.points().len() - 1];
        let marked =
            |piece: usize| self.chords.score.marked_duration(points[piece].1..points[piece + 1].1);
        let played = |piece: usize| points[piece + 1].0 - points[piece].0;
        let paces: Vec<f64> =
            (0..points.len() - 1).map(|piece| played(piece) / marked(piece)).collect();
        let each = (0..paces.len()).map(|piece| {
            let mut near = paces
                [piece.saturating_sub(PACE_REACH)..paces.len().min(piece + PACE_REACH)]
                .to_vec();
            let middle = near.len() / 2;
            (piece, marked(piece) * *near.select_nth_unstable_by(middle, f64::total_cmp).1)
        });
        let dragging: Vec<_> = each.filter(|&(piece, due)| played(piece) > due * DRAGGED).collect();
        let stretches = dragging.chunk_by(|a, b| b.0 - a.0 <= 2).filter_map(|pieces| {
            let lost: f64 = pieces.iter().map(|&(piece, due)| (played(piece) - due).0).sum();
            let unexplained =
                pieces.iter().filter(|_| lost > OVERDUE.0).filter_map(|&(piece, _)| {
                    let (from, to, chord) =
                        (points[piece].0, points[piece + 1].0, self.chords.at(points[piece].1));
                    let ticks = tick_at(from) + OWN / 2..tick_at(to).saturating_sub(OWN / 2);
                    Some((self.unexplained(ticks, &self.chords.list[chord..=chord])?, to))
                });
            let unexplained: Vec<_> = unexplained.collect();
            let strength: f32 = unexplained.iter().map(|it| it.0.strength).sum();
            let stretch = unexplained.first()?.0.first..unexplained.last()?.1;
            (strength >= CADENZA).then_some(stretch)
        });
        stretches.collect()
    }
}
