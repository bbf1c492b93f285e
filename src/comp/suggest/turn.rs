//! Where a run turns from one pass into the next. The alignment may put the turn at a repeat a
//! little off, give one attack to both passes, or stumble where the players went straight on.

use super::chords::{CutChord, CutChords};
use super::played_chord::PlayedChord;
use super::source::SourcePass;
use crate::comp::Route;
use crate::score::Score;
use crate::take::{Pass, PlacedNote};
use crate::time::{Quarters, Seconds};

/// How far off a turn may be, in chords, and in quarters where chords are not at hand.
const STRAY_CHORDS: usize = 3;
pub const STRAY_LENGTH: Quarters = Quarters(2.0);
/// The distance within which onsets are one attack.
const ONE_ATTACK: Seconds = Seconds(0.03);
/// The share of their time that leapt bars must take to count as played.
const LEAST_TIME_SHARE: f64 = 0.5;

/// A jump in chords: the one after the last that is played, and the one that is played next.
type Turn = (usize, usize);

/// The notes of `passes[index]`, less any at its end whose attack opens the run's next pass.
pub fn own_notes(passes: &[Pass], index: usize) -> &[PlacedNote] {
    let Some(pass) = passes.get(index) else { return &[] };
    let next = passes.get(index + 1).filter(|next| next.run == pass.run);
    let Some(opening) = next.and_then(|next| next.notes.first()) else { return &pass.notes };
    let last = pass.notes.iter().rposition(|placed| placed.onset < opening.onset - ONE_ATTACK);
    &pass.notes[..last.map_or(0, |last| last + 1)]
}

/// Makes two passes of a run meet at the written jump that they nearly meet at, or go straight on
/// over a stumble, or else meet at a jump of `route` that is near.
pub fn mend_turn(
    a: &mut SourcePass,
    b: &mut SourcePass,
    score: &Score,
    chords: &CutChords,
    route: &Route,
) {
    let own = (a.chords.end, b.chords.start);
    let keeps_both = |turn: &Turn| a.chords.start < turn.0 && turn.1 < b.chords.end;
    let off = |turn: &Turn| own.0.abs_diff(turn.0) + own.1.abs_diff(turn.1);
    let is_close = |one: usize, other: usize| {
        let position =
            |chord| chords.list.get(chord).map_or(score.end(), |at: &CutChord| at.position);
        let bar = score.bar_at(position(one)).metre.length();
        one.abs_diff(other) <= STRAY_CHORDS || position(one).distance(position(other)) <= bar
    };
    let fits = |turn: &Turn| keeps_both(turn) && is_close(own.0, turn.0) && is_close(own.1, turn.1);
    let in_chords = |from, to| (chords.before(from), chords.before(to));
    let written = score.jumps.iter().map(|jump| in_chords(jump.from, jump.to)).filter(fits);
    let straight = [(own.1, own.1), (own.0, own.0)].into_iter().find(keeps_both);
    let straight = straight.filter(|_| is_stumble(a, b, score, chords));
    let routed = route.legs.windows(2).map(|legs| in_chords(legs[0].end, legs[1].start));
    let turn = written.chain(straight).min_by_key(off).or(routed.filter(fits).min_by_key(off));
    if let Some(turn) = turn.filter(|turn| *turn != own) {
        move_turn(a, b, turn);
    }
}

/// Whether the players more likely went straight on than jumped as the alignment does.
fn is_stumble(a: &SourcePass, b: &SourcePass, score: &Score, chords: &CutChords) -> bool {
    let (last, next) = (chords.list[a.chords.end - 1], chords.list[b.chords.start]);
    if b.chords.start < a.chords.end {
        // Nobody repeats a bar or less without a sign.
        return last.position - next.position < score.bars[last.bar].metre.length()
            || a.chords.end - b.chords.start <= STRAY_CHORDS;
    }
    let taken = b.played_chords[0].first - a.played_chords[a.played_chords.len() - 1].first;
    // The pace before the leap may include the leap's own time, so the quicker side counts.
    let pace = a.pace_at(last.position).min(b.pace_at(next.position));
    b.chords.start - a.chords.end <= STRAY_CHORDS
        || taken.0 >= LEAST_TIME_SHARE * pace * (next.position - last.position).0
}

/// Hands the attacks around the turn to their new chords, or guesses if the counts differ.
fn move_turn(a: &mut SourcePass, b: &mut SourcePass, (from, to): Turn) {
    let kept = from.min(a.chords.end) - a.chords.start;
    let mut between = a.played_chords.split_off(kept);
    between.extend(b.played_chords.drain(..to.saturating_sub(b.chords.start)));
    let (for_a, for_b) = (from.saturating_sub(a.chords.end), b.chords.start.saturating_sub(to));
    if between.len() != for_a + for_b {
        let last = &mut a.played_chords[kept - 1];
        last.guessed = true;
        last.slips = between.iter().fold(last.slips, |sum, lost| sum.saturating_add(lost.slips));
        let step = (b.played_chords[0].first - last.first) * ((for_a + for_b + 1) as f64).recip();
        let guess = |nth: usize| PlayedChord {
            guessed: true,
            ..PlayedChord::due_at(last.first + step * nth as f64)
        };
        between = (1..=for_a + for_b).map(guess).collect();
    }
    b.played_chords.splice(..0, between.split_off(for_a));
    a.played_chords.append(&mut between);
    (a.chords.end, b.chords.start) = (from, to);
}
