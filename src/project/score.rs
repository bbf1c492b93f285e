//! A score as a project holds it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::score::Score;
use crate::take::TakeId;
use crate::time::Seconds;

/// Index into `Decisions::scores`. In a project, the `score` of every pass and anchor is one.
pub type ScoreId = usize;

#[derive(Debug, Clone, PartialEq)]
pub struct ProjectScore {
    score: Arc<Score>,
    music: MusicKey,
    pub origin: ScoreOrigin,
    pub removed: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum ScoreOrigin {
    /// Where it was read from. The project keeps its own copy, so the file may be gone.
    File(PathBuf),
    /// A take stands in for the score, with the bars that the user tapped in it.
    Recording { take: TakeId, bar_starts: Vec<Seconds> },
}

/// A digest of all in a score that an alignment depends on. Names and bar numbers are not in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MusicKey(blake3::Hash);

impl ProjectScore {
    pub(super) fn new(score: Score, origin: ScoreOrigin) -> Self {
        Self { music: MusicKey::of(&score), score: Arc::new(score), origin, removed: false }
    }

    pub fn score(&self) -> &Arc<Score> {
        &self.score
    }

    /// Puts a mended or corrected score in its place. Takes need aligning only if the music changed.
    pub fn replace(&mut self, score: Score) {
        self.music = MusicKey::of(&score);
        self.score = Arc::new(score);
    }

    /// The key of its music; none once it is removed.
    pub(super) fn music(&self) -> Option<MusicKey> {
        (!self.removed).then_some(self.music)
    }
}

impl MusicKey {
    fn of(score: &Score) -> Self {
        let mut numbers = vec![score.notes.len() as f64, score.bars.len() as f64];
        for note in &score.notes {
            let absent = score.parts.get(note.part).is_some_and(|part| part.absent);
            numbers.extend([note.start.0, note.length.0]);
            numbers.extend([note.pitch, note.grace, absent.into()].map(f64::from));
        }
        let optional = score.notes.iter().enumerate().filter(|(_, note)| !note.is_always_played());
        for (index, note) in optional {
            numbers.extend([index as f64, u8::from(note.is_optional).into(), note.times.0.into()]);
        }
        numbers.extend(score.bars.iter().map(|bar| bar.end().0));
        numbers.extend(score.jumps.iter().flat_map(|jump| [jump.from.0, jump.to.0]));
        Self(blake3::hash(bytemuck::cast_slice(&numbers)))
    }
}
