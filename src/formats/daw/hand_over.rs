//! What is handed over: one comp or the album, with the places that get markers.

use std::ops::Range;
use std::sync::Arc;

use crate::album::{AlbumTrack, Placed, Programme};
use crate::comp::{Comp, Timeline, bar_lines};
use crate::error::Result;
use crate::revision::{Passage, Remark};
use crate::score::Score;
use crate::take::Material;
use crate::time::{Quarters, Seconds};

/// An edit on one timeline.
pub struct HandOver {
    pub title: String,
    /// All that is heard, with pauses for the gaps.
    pub comp: Comp,
    pub pieces: Vec<Piece>,
    /// The markers of the album's tracks and of the remarks.
    notices: Vec<Marker>,
}

/// One comp, or one track of the album, in its place.
pub struct Piece {
    /// Its own comp, with its route.
    pub comp: Comp,
    /// The positions of its score that it may play.
    pub span: Range<Quarters>,
    /// The time at which its comp begins.
    pub offset: Seconds,
    /// The splices that come before it in its score's whole comp.
    earlier_splices: usize,
}

#[derive(Clone)]
pub struct Marker {
    pub kind: MarkerKind,
    /// The times that it covers. Only a track has a length.
    pub times: Range<Seconds>,
    pub name: String,
}

#[derive(Clone)]
pub enum MarkerKind {
    Track(Box<AlbumTrack>),
    Bar,
    Splice,
    Remark,
}

impl HandOver {
    /// One comp, as its render has it.
    pub fn of_comp(comp: &Comp, material: &Material) -> Result<Self> {
        let score = material.score(comp.score)?;
        let (span, offset) = (Quarters(0.0)..score.end(), Seconds(0.0));
        Ok(Self {
            title: format!("{}: {}", score.name, comp.name),
            comp: comp.with_gap(),
            pieces: vec![Piece { comp: comp.clone(), span, offset, earlier_splices: 0 }],
            notices: Vec::new(),
        })
    }

    /// The album that was laid out from `comps`, as its continuous file has it.
    pub fn of_album(programme: &Programme, comps: &[Comp]) -> Self {
        let piece = |Placed { comp, span, offset, .. }: &Placed| {
            let (whole, first) = (comps.iter().filter(|it| it.score == comp.score), &comp.clips[0]);
            let earlier = whole.flat_map(|whole| &whole.clips).position(|clip| {
                clip.take == first.take && clip.samples.contains(&first.samples.start)
            });
            let earlier_splices = earlier.unwrap_or_default();
            Piece { comp: comp.clone(), span: span.clone(), offset: *offset, earlier_splices }
        };
        let marker = |(number, Placed { track, frames, .. }): (usize, &Placed)| Marker {
            kind: MarkerKind::Track(Box::new(track.clone())),
            times: frames.start.seconds()..frames.end.seconds(),
            name: format!("Track {number}: {}", track.full_title()),
        };
        Self {
            title: programme.title.clone(),
            comp: programme.comp.clone(),
            pieces: programme.tracks.iter().map(piece).collect(),
            notices: (1..).zip(&programme.tracks).map(marker).collect(),
        }
    }

    /// Marks each remark at its music. One with no place goes to the start, so that it is not lost,
    /// and one on a movement that is not handed over is left out.
    pub fn mark_remarks<'a>(
        &mut self,
        remarks: impl Iterator<Item = &'a Remark>,
        material: &Material,
    ) {
        let timeline =
            |piece: &Piece| Timeline::new(Arc::new(piece.comp.clone()), material.clone());
        let timelines = Vec::from_iter(self.pieces.iter().map(timeline));
        for Remark { text, passage, .. } in remarks {
            let time = match passage {
                Some(passage) => {
                    let mut pieces = self.pieces.iter().zip(&timelines);
                    let Some((piece, timeline)) =
                        pieces.find(|it| it.0.holds(passage, it.1.score()))
                    else {
                        continue;
                    };
                    passage.time_in(timeline).map(|time| piece.offset + time).ok_or(piece.offset)
                }
                None => Err(Seconds(0.0)),
            };
            self.notices.push(match time {
                Ok(time) => Marker::at(MarkerKind::Remark, time, format!("Remark: {text}")),
                Err(start) => {
                    Marker::at(MarkerKind::Remark, start, format!("Remark with no place: {text}"))
                }
            });
        }
    }

    /// The tracks, remarks, bars and splices, in order of time.
    pub(super) fn markers(&self, material: &Material) -> Result<Vec<Marker>> {
        let mut markers = self.notices.clone();
        for Piece { comp, span, offset, earlier_splices } in &self.pieces {
            let score = material.score(comp.score)?;
            // The breath before a movement may lie in the last bar of the one before.
            let mut lines = bar_lines(comp, material);
            lines.retain(|line| score.bars_in(span.clone()).contains(&line.bar));
            markers.extend(lines.iter().map(|line| {
                Marker::at(MarkerKind::Bar, *offset + line.time, bar_name(score, line.bar))
            }));
            markers.extend((1..comp.clips.len()).map(|splice| {
                let name = format!("Splice {}", earlier_splices + splice);
                Marker::at(MarkerKind::Splice, *offset + comp.start_of(splice), name)
            }));
        }
        markers.sort_by(|a, b| a.times.start.total_cmp(&b.times.start));
        Ok(markers)
    }
}

impl Piece {
    /// Whether a passage is in it. The very end of a score belongs to its last movement.
    fn holds(&self, passage: &Passage, score: &Score) -> bool {
        let position = passage.position.min(score.end() - Score::SAME_POSITION);
        passage.score == self.comp.score && self.span.contains(&position)
    }
}

impl Marker {
    fn at(kind: MarkerKind, time: Seconds, name: String) -> Self {
        let time = time.max(Seconds(0.0));
        Self { kind, times: time..time, name }
    }
}

fn bar_name(score: &Score, bar: usize) -> String {
    let bar = &score.bars[bar];
    match &bar.rehearsal_mark {
        Some(mark) => format!("Bar {} [{mark}]", bar.number),
        None => format!("Bar {}", bar.number),
    }
}
