//! Finding the same places in a corrected edition of a score, by the music and not by bar numbers.

use std::collections::HashMap;

use super::Score;
use crate::time::Quarters;

/// The number of chords that must agree after a difference for two scores to be in step again.
const CHORDS_IN_STEP: usize = 6;

/// A map that carries positions from one score to another.
pub struct Correspondence {
    /// The chords that both have: their old and new positions, both rising.
    pairs: Vec<(Quarters, Quarters)>,
    end: Quarters,
}

impl Correspondence {
    /// Where `position` of the old score is in the new. A place that was cut goes to the join.
    pub fn carry(&self, position: Quarters) -> Quarters {
        let next = self.pairs.partition_point(|pair| pair.0 <= position + Score::SAME_POSITION);
        let nearest = self.pairs.get(next.saturating_sub(1));
        let moved = nearest.map_or(position, |&(old, new)| new + (position - old));
        moved.min(self.pairs.get(next).map_or(self.end, |pair| pair.1)).max(Quarters(0.0))
    }
}

impl Score {
    /// Matches this score with `corrected`, in which notes and bars may be changed, added or cut.
    pub(crate) fn correspondence(&self, corrected: &Self) -> Correspondence {
        let ((old_starts, old), (new_starts, new)) = (chords(self), chords(corrected));
        let mut phrases = HashMap::<&[u128], Vec<usize>>::new();
        for (index, phrase) in new.windows(CHORDS_IN_STEP).enumerate() {
            phrases.entry(phrase).or_default().push(index);
        }
        let (mut pairs, mut here, mut there) = (Vec::new(), 0, 0);
        while here < old.len() && there < new.len() {
            if old[here] == new[there] {
                pairs.push((old_starts[here], new_starts[there]));
                (here, there) = (here + 1, there + 1);
                continue;
            }
            // The way back into step that passes over the fewest chords.
            let mut best: Option<(usize, usize)> = None;
            for (index, phrase) in (here..).zip(old[here..].windows(CHORDS_IN_STEP)) {
                if best.is_some_and(|best| index + there >= best.0 + best.1) {
                    break;
                }
                let places = phrases.get(phrase).map_or(&[][..], Vec::as_slice);
                let found = places.get(places.partition_point(|&place| place < there));
                let ways = best.into_iter().chain(found.map(|&place| (index, place)));
                best = ways.min_by_key(|way| way.0 + way.1);
            }
            let Some(way) = best else { break };
            (here, there) = way;
        }
        Correspondence { pairs, end: corrected.end() }
    }
}

/// Each position at which notes start, and their pitches as bits.
fn chords(score: &Score) -> (Vec<Quarters>, Vec<u128>) {
    let together = score.notes.chunk_by(|a, b| b.start - a.start < Score::SAME_POSITION);
    together
        .map(|chord| {
            let pitches = chord.iter().fold(0_u128, |bits, note| bits | 1 << (note.pitch % 128));
            (chord[0].start, pitches)
        })
        .unzip()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn melody(pitches: &[u8]) -> Score {
        Score::sketch((0..).zip(pitches).map(|(step, &pitch)| (f64::from(step), 1.0, pitch)))
    }

    #[test]
    fn places_survive_an_added_bar_a_changed_note_and_a_cut() {
        let old: Vec<u8> = (40..100).collect();
        let new = [&[30, 31, 32, 33], &old[..20], &[34], &old[21..40], &old[48..]].concat();
        let correspondence = melody(&old).correspondence(&melody(&new));
        for (from, to) in [(0., 4.), (10.5, 14.5), (20., 24.), (39., 43.), (44., 44.), (60., 56.)] {
            assert_eq!(correspondence.carry(Quarters(from)), Quarters(to), "{from}");
        }
    }

    #[test]
    fn with_nothing_in_common_positions_stay_as_far_as_they_fit() {
        let correspondence = melody(&[60; 20]).correspondence(&melody(&[62; 8]));
        assert_eq!([3.0, 15.0].map(|at| correspondence.carry(Quarters(at)).0), [3.0, 8.0]);
    }
}
