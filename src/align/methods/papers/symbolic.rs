//! Niedermayer (2009), section 5: the activations as notes, aligned slice by slice.

use std::ops::RangeInclusive;

use super::nmf::{self, Asymmetric, piano_roll};
use crate::align::methods::parts::{
    Features, FrameAxis, Framed, Pairwise, Signal, States, Strategy, TimedScore,
};
use crate::align::methods::{Allowed, CostModel, Kind, Method, MethodInput, Setting};
use crate::error::Result;
use crate::progress::Progress;
use crate::synth::TimedNote;
use crate::time::Seconds;

/// The velocity of every note, since the paper drops their strengths.
const VELOCITY: u8 = 64;

pub const KIND: Kind = Kind {
    name: "symbolic",
    about: "Niedermayer 2009: the activations as notes, and DTW over the slices between them",
    settings: &[
        nmf::TONES,
        Setting::new("threshold", "0", Allowed::Number(0.0, 1.0))
            .about("an activation up to this share of its frame's strongest counts as zero"),
        Setting::new("shortest", "0", Allowed::Number(0.0, 1.0))
            .about("notes of fewer seconds are dropped"),
        nmf::ALPHA,
        nmf::BETA,
        nmf::LOWEST,
        nmf::DIAGONAL,
    ],
    compare: Some(compare),
};

/// The notes heard in a sound, in order of start.
pub struct Transcription {
    pub notes: Vec<TimedNote>,
    pitches: RangeInclusive<u8>,
    take: Framed,
}

impl Transcription {
    /// Settings of our own that drop flickers, which are otherwise nine notes in ten.
    pub const PRUNING: [&str; 2] = ["threshold=0.2", "shortest=0.06"];

    /// Hears the notes of a sound. `method` must be `symbolic`. A score names the instruments, and
    /// the pitches that can occur.
    pub fn of(
        method: &Method,
        sound: Signal,
        score: Option<&TimedScore>,
        progress: &Progress,
    ) -> Result<Self> {
        let (tones, pitches) = nmf::dictionary(method, score, &progress.step(0.0..0.1))?;
        let (mut activations, take) =
            tones.activations(pitches.clone(), sound, &progress.step(0.1..1.0))?;
        nmf::level(&mut activations);
        let mut notes =
            notes(&activations, &take.rows, *pitches.start(), method.number("threshold") as f32);
        let mut is_written = [score.is_none(); 256];
        for note in score.iter().flat_map(|score| &score.notes) {
            is_written[note.pitch as usize] = true;
        }
        let shortest = Seconds(method.number("shortest"));
        notes.retain(|note| is_written[note.pitch as usize] && note.end - note.start >= shortest);
        Ok(Self { notes, pitches, take })
    }

    /// What was wrong with the sound's files.
    pub fn warnings(&self) -> &[String] {
        &self.take.warnings
    }
}

/// The notes in `activations`, each for as long as its activation stays above `zero`.
fn notes(activations: &Features, rows: &FrameAxis, lowest: u8, zero: f32) -> Vec<TimedNote> {
    let (mut notes, mut sounding) = (Vec::<TimedNote>::new(), vec![None; activations.width()]);
    for (frame, row) in activations.rows().enumerate() {
        let (start, end) = (rows.edge(frame).max(Seconds(0.0)), rows.edge(frame + 1));
        for ((pitch, activation), own) in (lowest..).zip(row).zip(&mut sounding) {
            if *activation > zero {
                let index = *own.get_or_insert_with(|| {
                    let pitch = pitch.into();
                    notes.push(TimedNote { start, end, pitch, velocity: VELOCITY, program: 0 });
                    notes.len() - 1
                });
                notes[index].end = end;
            } else {
                *own = None;
            }
        }
    }
    notes
}

fn compare(method: &Method, input: &MethodInput, progress: &Progress) -> Result<CostModel> {
    let Transcription { notes, pitches, take } =
        Transcription::of(method, input.sound, Some(input.timed_score), progress)?;
    let (heard, written) = (States::of(&notes), States::of(&input.timed_score.notes));
    let rolls = piano_roll(&heard, &pitches, 0);
    let slices = rolls.pooled(heard.sequence.iter().map(|&own| own..own + 1));
    let roll = piano_roll(&written, &pitches, method.number(nmf::LOWEST.key) as u8);
    let costs = Pairwise::sharing(slices, roll, written.sequence, Asymmetric::of(method));
    let take = Framed { rows: heard.axis, ..take };
    Ok(CostModel::new(costs, take, written.axis, nmf::search(method, Strategy::Global)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_lasts_while_its_activation_is_above_zero() {
        let rows = [[0.0, 0.9], [0.1, 0.4], [0.7, 0.0], [0.0, 0.2]];
        let activations = Features::from_each(2, rows, |row, out| out.copy_from_slice(&row));
        let found = |zero| {
            let notes = notes(&activations, &FrameAxis::regular(4, Seconds(1.0)), 60, zero);
            notes.iter().map(|note| (note.pitch, note.start.0, note.end.0)).collect::<Vec<_>>()
        };
        assert_eq!(found(0.0), [(61.0, 0.0, 1.5), (60.0, 0.5, 2.5), (61.0, 2.5, 3.5)]);
        assert_eq!(found(0.3), [(61.0, 0.0, 1.5), (60.0, 1.5, 2.5)]);
    }
}
