//! Dannenberg and Hu, "Polyphonic audio matching for score following and intelligent audio
//! editors" (2003).

use super::sound_font;
use crate::align::methods::comparison::{Comparison, Subject};
use crate::align::methods::parts::{
    Axis, Euclidean, Features, Framing, Pairwise, RATE, Search, Sound, States, Step, Strategy,
    standardize,
};
use crate::align::methods::setting::{Allowed, SOUND_FONT, Setting};
use crate::align::methods::{Kind, Method};
use crate::error::Result;
use crate::progress::Progress;
use crate::synth::TimedNote;
use crate::time::{Samples, Seconds};

pub const KIND: Kind = Kind {
    name: "chroma",
    about: "Dannenberg and Hu 2003: chroma vectors, Euclidean distance and plain DTW",
    settings: &[
        Setting {
            key: "score",
            default: "synthesis",
            allowed: Allowed::OneOf(&["synthesis", "piano", "notes"]),
            about: "its chroma from its own instruments, from a piano, or straight from the notes",
        },
        Setting {
            key: "frame",
            default: "0.25",
            allowed: Allowed::Number(0.02, 2.0),
            about: "seconds in a frame; frames don't overlap",
        },
        SOUND_FONT,
    ],
    compare: Some(compare),
};

fn compare(method: &Method, subject: &Subject, progress: &Progress) -> Result<Comparison> {
    let window =
        (Samples::at(Seconds(method.number("frame")), RATE).0 as usize).next_multiple_of(2);
    let (framing, font) = (Framing { window, hop: window }, sound_font(method)?);
    let (heard, take) = subject.sound.chroma(framing, &progress.step(0.0..0.5))?;
    let mut notes = subject.timeline.notes.clone();
    if method.text("score") == "piano" {
        notes.iter_mut().for_each(|note| note.program = 0);
    }
    let (written, columns) = if method.text("score") == "notes" {
        from_notes(&notes, framing.hop_seconds())
    } else {
        let (written, played) =
            Sound::Notes(&notes, font.as_ref()).chroma(framing, &progress.step(0.5..1.0))?;
        (written, played.rows)
    };
    let search = Search { steps: Step::single(1.0, 0.0), strategy: Strategy::Global };
    Ok(Comparison::new(Pairwise::new(heard, written, Euclidean), take, columns, search))
}

/// Section 3: each note adds to its pitch class, here for as long as it sounds in the frame.
fn from_notes(notes: &[TimedNote], frame: Seconds) -> (Features, Axis) {
    let states = States::of(notes);
    let axis = Axis::regular((states.axis.edge(states.axis.len()) / frame) as usize + 1, frame);
    let features = Features::from_each(12, 0..axis.len(), |frame, classes| {
        let (start, end) = (axis.edge(frame), axis.edge(frame + 1));
        for state in states.axis.at(start)..=states.axis.at(end) {
            let overlap = end.min(states.axis.edge(state + 1)) - start.max(states.axis.edge(state));
            for (pitch, _) in &states.combinations[states.sequence[state]] {
                classes[usize::from(pitch % 12)] += overlap.0.max(0.0) as f32;
            }
        }
        standardize(classes);
    });
    (features, axis)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn notes_are_summed_by_pitch_class_and_then_standardized() {
        let notes = [(0.5, 48.0), (0.5, 60.0), (1.0, 67.0)].map(|(start, pitch)| TimedNote {
            start: Seconds(start),
            end: Seconds(1.5),
            pitch,
            velocity: 80,
            program: 0,
        });
        let mut wanted = [2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.5, 0.0, 0.0, 0.0, 0.0];
        standardize(&mut wanted);
        let (features, _) = from_notes(&notes, Seconds(1.0));
        assert_eq!((features.row(0), features.row(1)), (&[0.0; 12][..], &wanted[..]));
    }
}
