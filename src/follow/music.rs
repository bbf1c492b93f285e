//! A score as the follower looks things up in it.

use std::sync::Arc;

use crate::align::parts::{Chord, Chords};
use crate::score::Score;
use crate::time::Quarters;

pub struct Music {
    pub score: Arc<Score>,
    pub chords: Vec<Chord>,
    /// Where each chord gives way to the next.
    pub ends: Vec<Quarters>,
    /// Seconds from each chord to the next, at the marked tempo.
    pub lengths: Vec<f32>,
    /// Written jumps, from the chord played last to the one played next; in order.
    jumps: Vec<(usize, usize)>,
    /// For each pitch, the chords that strike it.
    striking: Vec<Vec<u32>>,
}

impl Music {
    pub fn of(score: &Arc<Score>) -> Self {
        let all = Chords::of(score);
        let ends: Vec<Quarters> = (0..all.list.len()).map(|chord| all.end_of(chord)).collect();
        let lengths = (0..all.list.len()).map(|chord| all.length_of(chord) as f32).collect();
        let mut striking = vec![Vec::new(); 256];
        for (index, chord) in (0..).zip(&all.list) {
            chord.struck.iter().for_each(|&pitch| striking[usize::from(pitch)].push(index));
        }
        let Chords { list: chords, mut jumps, .. } = all;
        jumps.sort_unstable();
        jumps.dedup();
        Self { score: score.clone(), chords, ends, lengths, jumps, striking }
    }

    /// The chords that a written jump may lead to from `chord`.
    pub fn jumps_from(&self, chord: usize) -> impl Iterator<Item = usize> {
        let first = self.jumps.partition_point(|jump| jump.0 < chord);
        self.jumps[first..].iter().take_while(move |jump| jump.0 == chord).map(|jump| jump.1)
    }

    pub fn striking(&self, pitch: i32) -> &[u32] {
        usize::try_from(pitch).ok().and_then(|at| self.striking.get(at)).map_or(&[], Vec::as_slice)
    }

    /// The first chord at or after `position`.
    pub fn first_from(&self, position: Quarters) -> Option<usize> {
        let from = position - Score::SAME_POSITION;
        Some(self.chords.partition_point(|chord| chord.position < from))
            .filter(|chord| *chord < self.chords.len())
    }

    pub fn begins_bar(&self, chord: usize) -> bool {
        chord == 0 || self.chords[chord].begins_bar(&self.chords[chord - 1])
    }
}
