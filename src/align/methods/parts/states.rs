//! Notes cut at every onset and offset into stretches in which nothing changes: the "slices" of
//! Niedermayer, the "states" of Carabias-Orti and others, the "concurrencies" of Joder and Schuller.

use std::collections::HashMap;
use std::ops::Range;

use super::features::FrameAxis;
use super::signal::TAIL;
use crate::synth::TimedNote;
use crate::time::Seconds;

/// Changes closer than this are one: MIDI files often let a note go a tick before the next.
const TOGETHER: Seconds = Seconds(0.01);

/// A sounding note, as its pitch and its General MIDI program.
pub type PitchAndProgram = (u8, u8);

pub struct States {
    /// The states' times, from 0 and on through a silence after the last note.
    pub axis: FrameAxis,
    /// For each state, its index in `combinations`.
    pub sequence: Vec<usize>,
    /// The distinct sets of sounding notes, each in order. A unison is listed twice.
    pub combinations: Vec<Vec<PitchAndProgram>>,
}

impl States {
    pub fn of(notes: &[TimedNote]) -> Self {
        let changes = notes.iter().flat_map(|note| {
            let voice = (note.pitch.round() as u8, note.program);
            [(note.start, true, voice), (note.end.max(note.start), false, voice)]
        });
        let mut changes: Vec<_> = changes.collect();
        changes.sort_by(|a, b| a.0.total_cmp(&b.0));

        let (mut edges, mut sequence, mut combinations) =
            (vec![Seconds(0.0)], vec![0], vec![vec![]]);
        let (mut known, mut sounding) =
            (HashMap::from([(vec![], 0)]), Vec::<PitchAndProgram>::new());
        let mut rest = &changes[..];
        while let Some(&(first, ..)) = rest.first() {
            let together;
            (together, rest) = rest.split_at(rest.partition_point(|own| own.0 < first + TOGETHER));
            for &(_, begins, voice) in together {
                let at = sounding.partition_point(|other| *other < voice);
                if begins {
                    sounding.insert(at, voice);
                } else {
                    sounding.remove(at);
                }
            }
            let index = *known.entry(sounding.clone()).or_insert_with(|| {
                combinations.push(sounding.clone());
                combinations.len() - 1
            });
            if sequence.last() != Some(&index) {
                let onset = together.iter().find(|change| change.1).map_or(first, |own| own.0);
                edges.push(onset.max(TOGETHER * 0.1));
                sequence.push(index);
            }
        }
        edges.push(edges[edges.len() - 1] + TAIL);
        Self { axis: FrameAxis::with_edges(edges), sequence, combinations }
    }

    /// Each state in equal frames of about `hop`, and at least one; with each frame's combination.
    pub fn in_frames(&self, hop: Seconds) -> (FrameAxis, Vec<usize>) {
        let (mut edges, mut sequence) = (Vec::new(), Vec::new());
        for (state, &combination) in self.sequence.iter().enumerate() {
            let (start, end) = (self.axis.edge(state), self.axis.edge(state + 1));
            let count = (((end - start) / hop).round() as usize).max(1);
            edges.extend((0..count).map(|nth| start + (end - start) * (nth as f64 / count as f64)));
            sequence.resize(edges.len(), combination);
        }
        edges.push(self.axis.edge(self.axis.len()));
        (FrameAxis::with_edges(edges), sequence)
    }

    /// Each state's combination, with its frames in the synthesized notes: at least one.
    pub fn frames_in(&self, rows: &FrameAxis) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.sequence.iter().enumerate().map(|(state, &combination)| {
            let first = rows.nearest_edge(self.axis.edge(state)).min(rows.len() - 1);
            (combination, first..rows.nearest_edge(self.axis.edge(state + 1)).max(first + 1))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_part_at_onsets_and_offsets_and_share_their_combinations() {
        let notes =
            [(1.0, 4.0, 48.0), (2.0, 2.499, 60.0), (2.5, 3.0, 60.0)].map(|(start, end, pitch)| {
                TimedNote {
                    start: Seconds(start),
                    end: Seconds(end),
                    pitch,
                    velocity: 80,
                    program: 0,
                }
            });
        let states = States::of(&notes);
        assert_eq!(states.combinations, [vec![], vec![(48, 0)], vec![(48, 0), (60, 0)]]);
        assert_eq!(states.sequence, [0, 1, 2, 1, 0]);
        assert_eq!(
            states.axis,
            FrameAxis::with_edges([0.0, 1.0, 2.0, 3.0, 4.0, 4.5].map(Seconds).into())
        );
        assert_eq!(states.in_frames(Seconds(0.5)).1, [0, 0, 1, 1, 2, 2, 1, 1, 0]);
    }
}
