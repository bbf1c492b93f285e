//! A score as the papers take it: notes in seconds, once through at the marked tempo.

use crate::align::chords::Chords;
use crate::error::{Error, Result};
use crate::score::Score;
use crate::synth::TimedNote;
use crate::time::{Quarters, Seconds, TimeMap};

/// Silence before the first note, for a take's own to be matched with.
const LEAD_IN: Seconds = Seconds(0.5);
/// A note with no written length sounds so long.
const SHORTEST_NOTE: Seconds = Seconds(0.03);
/// The features of a score are held in memory.
const MOST_HOURS: f64 = 4.0;

#[derive(Debug, Clone)]
pub struct TimedScore {
    /// The notes in order of start, without the absent parts. There is at least one.
    pub notes: Vec<TimedNote>,
    pub beats: Vec<Seconds>,
    tempo: TimeMap,
    /// What is added to the score's own times.
    shift: Seconds,
}

impl TimedScore {
    pub fn of(score: &Score) -> Result<Self> {
        let refused = |cause: String| Error::Refused(format!("the score {} {cause}", score.name));
        let chords = Chords::of(score);
        let first = chords.list.first().ok_or_else(|| refused("has no note to play".into()))?;
        let shift = LEAD_IN - Seconds(first.marked);
        let mut timed_score =
            Self { notes: vec![], beats: vec![], tempo: score.tempo.clone(), shift };
        for chord in &chords.list {
            let start = Seconds(chord.marked) + shift;
            timed_score.notes.extend(chord.notes.iter().map(|&note| {
                let timed = TimedNote::placed(&score.notes[note], score, &score.tempo);
                TimedNote { start, end: (timed.end + shift).max(start + SHORTEST_NOTE), ..timed }
            }));
        }
        if timed_score.end().0 > MOST_HOURS * 3600.0 {
            return Err(refused(format!(
                "lasts over {MOST_HOURS} hours, too long for this method"
            )));
        }
        let beats = score.beats(first.position..score.end());
        timed_score.beats = beats.map(|(beat, _)| timed_score.time_at(beat)).collect();
        Ok(timed_score)
    }

    /// When the last note is let go.
    pub fn end(&self) -> Seconds {
        self.notes.iter().map(|note| note.end).fold(Seconds(0.0), Seconds::max)
    }

    pub fn time_at(&self, position: Quarters) -> Seconds {
        self.tempo.time_at(position) + self.shift
    }

    pub fn position_at(&self, time: Seconds) -> Quarters {
        self.tempo.position_at(time - self.shift)
    }
}
