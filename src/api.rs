//! The public API. Its types wrap the inner ones, which stay free to change.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use crate::audio::Source;
use crate::error::Result;
use crate::progress::Progress;
use crate::take::{Check, Corrections, Finding, Review, SharedDeviations};
use crate::time::{Quarters, Seconds, TimeMap};

/// A piece of music as written, with its repeats folded. Clones share their notes.
#[derive(Debug, Clone)]
pub struct Score(Arc<crate::score::Score>);

/// Where in the score every moment of a take is.
#[derive(Debug, Clone)]
pub struct Alignment {
    passes: Vec<Pass>,
    warnings: Vec<String>,
}

/// One continuous forward stretch of a take through the score. A restart or a repeat begins another.
#[derive(Debug, Clone)]
pub struct Pass {
    map: TimeMap,
    confidence: f32,
    notes: Vec<Note>,
    unwritten: Vec<Range<Seconds>>,
    is_ambiguous: bool,
}

/// A written note, and when one pass plays it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// Where it is written. A grace note has the position of the note that it leads to.
    pub position: Quarters,
    /// Sounding MIDI pitch, as written.
    pub pitch: u8,
    /// When it begins in the take; for a missed note, when it was due.
    pub onset: Seconds,
    /// Whether it was surely missed, or played wrongly.
    pub is_slip: bool,
    /// The chance of a slip, where one is sure or possible.
    pub slip_chance: Option<f32>,
    /// Whether the sound could tell. If not, the lack of a slip says nothing of the playing.
    pub is_checked: bool,
}

/// Finds every pass through `score` in the recording at `take`, on all cores. Nothing is written.
///
/// # Errors
/// If the recording can't be read. One of other music is no error: it has no pass.
pub fn align(score: &Score, take: impl AsRef<Path>) -> Result<Alignment> {
    let progress = Progress::default();
    let evidence = crate::align::listen(&Source::file(take.as_ref()), &progress)?;
    let scores = std::slice::from_ref(&score.0);
    let found = crate::align::align(&evidence, scores, &Corrections::default(), &progress)?;
    let passes = found.passes.into_iter().map(|pass| Pass::of(pass, score)).collect();
    Ok(Alignment { passes, warnings: evidence.warnings })
}

impl Score {
    /// Reads a MIDI or MusicXML file, compressed or not.
    ///
    /// # Errors
    /// If the file can't be read, is no score, holds no pitched note or is beyond a limit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        crate::score::Score::read(path).map(|score| Self(Arc::new(score)))
    }

    /// The position of a bar number ("23"), a bar and beat ("23.2") or a rehearsal mark ("B").
    pub fn find(&self, place: &str) -> Option<Quarters> {
        self.0.find(place)
    }

    /// The printed number of the bar that holds `position`, or of the nearest bar.
    pub fn bar(&self, position: Quarters) -> &str {
        &self.0.bar_at(position).number
    }

    /// The beat of `position` in its bar, from 1, in the metre's own beat.
    pub fn beat(&self, position: Quarters) -> f64 {
        self.0.beat_at(position)
    }

    /// What a user should know about how the file was read.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }
}

impl Alignment {
    /// The passes, in order of time. They never overlap.
    pub fn passes(&self) -> &[Pass] {
        &self.passes
    }

    /// The position that sounds at `time`; none before, between or after the passes.
    pub fn position_at(&self, time: Seconds) -> Option<Quarters> {
        self.passes.iter().find_map(|pass| pass.position_at(time))
    }

    /// What was wrong with the recording, such as an end cut short.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Pass {
    fn of(pass: crate::take::Pass, score: &Score) -> Self {
        let check = Check::of(&score.0, &pass, &Review::default(), &SharedDeviations::default());
        let notes = pass.notes.iter().map(|placed| {
            let finding = check.finding_of(&score.0, placed);
            Note {
                position: score.0.notes[placed.note].start,
                pitch: score.0.notes[placed.note].pitch,
                onset: placed.onset,
                is_slip: finding == Finding::Slip,
                slip_chance: check.slip_of(&score.0, placed.note).map(|slip| slip.chance),
                is_checked: finding != Finding::NotChecked,
            }
        });
        Self {
            notes: notes.collect(),
            map: pass.map,
            confidence: pass.confidence,
            unwritten: pass.unwritten,
            is_ambiguous: !pass.alternatives.is_empty(),
        }
    }

    /// The times from its first onset to the end of its last chord.
    pub fn times(&self) -> Range<Seconds> {
        self.map.times()
    }

    /// The stretch of the score that it covers.
    pub fn positions(&self) -> Range<Quarters> {
        self.map.positions()
    }

    /// When it reaches `position`; none outside [`positions`](Self::positions).
    pub fn time_at(&self, position: Quarters) -> Option<Seconds> {
        self.positions().contains(&position).then(|| self.map.time_at(position))
    }

    /// Where it is at `time`; none outside [`times`](Self::times).
    pub fn position_at(&self, time: Seconds) -> Option<Quarters> {
        self.times().contains(&time).then(|| self.map.position_at(time))
    }

    /// How far its times can be trusted, from 0 to 1.
    pub fn confidence(&self) -> f32 {
        self.confidence
    }

    /// The times of music that the score lacks: a cadenza within the pass, or what is played
    /// without a stop just before or after it.
    pub fn unwritten(&self) -> &[Range<Seconds>] {
        &self.unwritten
    }

    /// Whether the same music stands elsewhere in the score too, and the context does not decide.
    pub fn is_ambiguous(&self) -> bool {
        self.is_ambiguous
    }

    /// Every written note that it covers, in the score's order.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}
