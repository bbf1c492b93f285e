//! Dannenberg and Hu, "Polyphonic audio matching for score following and intelligent audio
//! editors" (2003).

use super::sound_font;
use crate::align::methods::parts::{
    Euclidean, Features, FrameAxis, Framing, Pairwise, PathSearch, RATE, Signal, States, Strategy,
    WarpStep, standardize,
};
use crate::align::methods::{Allowed, CostModel, Kind, Method, MethodInput, SOUND_FONT, Setting};
use crate::error::Result;
use crate::progress::Progress;
use crate::synth::TimedNote;
use crate::time::{Samples, Seconds};

pub const KIND: Kind = Kind {
    name: "chroma",
    about: "Dannenberg and Hu 2003: chroma vectors, Euclidean distance and plain DTW",
    settings: &[
        Setting::choice("score", &["synthesis", "piano", "notes"])
            .about("its chroma from its own instruments, from a piano, or straight from the notes"),
        Setting::new("frame", "0.25", Allowed::Number(0.02, 2.0))
            .about("seconds in a frame; frames don't overlap"),
        SOUND_FONT,
    ],
    compare: Some(compare),
};

fn compare(method: &Method, input: &MethodInput, progress: &Progress) -> Result<CostModel> {
    let window =
        (Samples::at(Seconds(method.number("frame")), RATE).0 as usize).next_multiple_of(2);
    let (framing, font) = (Framing { window, hop: window }, sound_font(method)?);
    let (heard, take) = input.sound.chroma(framing, &progress.step(0.0..0.5))?;
    let mut notes = input.timed_score.notes.clone();
    if method.text("score") == "piano" {
        notes.iter_mut().for_each(|note| note.program = 0);
    }
    let (written, columns) = if method.text("score") == "notes" {
        from_notes(&notes, framing.hop_seconds())
    } else {
        let (written, played) =
            Signal::Notes(&notes, font.as_ref()).chroma(framing, &progress.step(0.5..1.0))?;
        (written, played.rows)
    };
    let search = PathSearch { steps: WarpStep::single(1.0, 0.0), strategy: Strategy::Global };
    Ok(CostModel::new(Pairwise::new(heard, written, Euclidean), take, columns, search))
}

/// Chroma from the notes (section 3): each adds to its class while it sounds in the frame.
fn from_notes(notes: &[TimedNote], frame: Seconds) -> (Features, FrameAxis) {
    let states = States::of(notes);
    let axis =
        FrameAxis::regular((states.axis.edge(states.axis.len()) / frame) as usize + 1, frame);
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
