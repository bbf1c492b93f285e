//! How far each part is ahead of the others.

use super::Performance;
use crate::dsp::stats::try_mean;
use crate::score::Score;
use crate::take::{PlacedNote, Timing};
use crate::time::Seconds;

/// A note that is played together with notes of other voices.
pub struct Lead {
    /// Index into the pass's notes.
    pub note: usize,
    /// Index into [`voices`].
    pub voice: usize,
    /// The time by which it precedes the mean onset of the other voices' notes; negative for a lag.
    pub ahead: Seconds,
}

/// The parts, or in a score of one part its melody and the rest.
pub(super) fn voices(score: &Score) -> Vec<String> {
    match is_solo(score) {
        true => vec!["Highest note".into()],
        false => score.parts.iter().map(|part| part.name.clone()).collect(),
    }
}

fn is_solo(score: &Score) -> bool {
    score.parts.iter().filter(|part| !part.absent).count() < 2
}

/// The leads of a pass. Only onsets that were heard count: the others have their chord's time.
pub fn leads(performance: &Performance) -> Vec<Lead> {
    let (score, placed) = (&performance.score, &performance.pass().notes);
    let (is_solo, written) = (is_solo(score), |placed: &PlacedNote| &score.notes[placed.note]);
    let mut notes: Vec<_> = placed.iter().enumerate().collect();
    notes.retain(|(_, placed)| written(placed).grace == 0);
    let mut leads = Vec::new();
    for chord in
        notes.chunk_by(|a, b| written(b.1).start - written(a.1).start < Score::SAME_POSITION)
    {
        let top = chord.iter().map(|(_, placed)| written(placed).pitch).max();
        let voice = |placed| match is_solo {
            true => usize::from(Some(written(placed).pitch) != top),
            false => written(placed).part,
        };
        let heard = chord.iter().filter(|(_, placed)| {
            placed.timing == Timing::Heard
                && performance.check.slip_of(score, placed.note).is_none()
        });
        for &(note, own) in heard.clone().filter(|(_, own)| !is_solo || voice(own) == 0) {
            let others = heard.clone().filter(|(_, other)| voice(other) != voice(own));
            if let Some(onset) = try_mean(others.map(|(_, other)| other.onset.0)) {
                leads.push(Lead { note, voice: voice(own), ahead: Seconds(onset) - own.onset });
            }
        }
    }
    leads
}
