//! The takes' runs, lined up with the edit and shared out among as few lanes as hold them.

use super::hand_over::{HandOver, Piece};
use super::item::Excerpt;
use crate::comp::{Stretch, layout};
use crate::take::{Material, Pass, TakeSnapshot};
use crate::time::Seconds;

/// The sound that is kept on either side of a run.
const HANDLE: Seconds = Seconds(2.0);

/// The excerpts of each lane, in order of time. Those of one lane never overlap.
pub fn lanes(hand_over: &HandOver, material: &Material, rate: u32) -> Vec<Vec<Excerpt>> {
    let mut lanes = Vec::<Vec<Excerpt>>::new();
    for piece in &hand_over.pieces {
        let stretches = layout(&piece.comp, material);
        let of_take = |take| runs(take, piece, material, &stretches, rate);
        for run in material.takes.iter().flat_map(of_take) {
            let is_apart = |other: &Excerpt| {
                other.heard.end <= run.heard.start || run.heard.end <= other.heard.start
            };
            match lanes.iter_mut().find(|lane| lane.iter().all(is_apart)) {
                Some(lane) => lane.push(run),
                None => lanes.push(vec![run]),
            }
        }
    }
    for lane in &mut lanes {
        lane.sort_by_key(|run| run.heard.start);
    }
    lanes
}

/// A take's runs through a piece, each lined up where the comp first has its music.
fn runs(
    take: &TakeSnapshot,
    piece: &Piece,
    material: &Material,
    stretches: &[Stretch],
    rate: u32,
) -> Vec<Excerpt> {
    let frame = |time: Seconds| (time.0 * f64::from(rate)).round() as i64;
    let Piece { comp, span, .. } = piece;
    let within = |pass: &Pass| {
        let played = pass.map.positions();
        played.start.max(span.start)..played.end.min(span.end)
    };
    let mut passes = Vec::from_iter(take.alignment.passes.iter().enumerate());
    passes.retain(|(_, pass)| pass.score == comp.score && !within(pass).is_empty());
    let mut runs = Vec::new();
    for run in passes.chunk_by(|a, b| a.1.run == b.1.run && a.0 + 1 == b.0) {
        let ((number, first), (_, last)) = (run[0], run[run.len() - 1]);
        let (numbers, played) = (number..number + run.len(), within(first));
        let used = stretches.iter().find(|s| s.take == take.id && numbers.contains(&s.pass));
        let meeting = || {
            stretches.iter().find_map(|stretch| {
                let position = played.start.max(stretch.positions.start);
                let time =
                    stretch.comp_time_at(material, position).filter(|_| position < played.end)?;
                Some(time - first.map.time_at(position))
            })
        };
        let (start, end) = (first.map.time_at(played.start), last.map.time_at(within(last).end));
        let offset = used.map(|it| it.comp_time(it.take_times.start) - it.take_times.start);
        let offset = piece.offset + offset.or_else(meeting).unwrap_or(HANDLE - start);
        let heard = frame(start - HANDLE + offset).max(0)..frame(end + HANDLE + offset);
        let name = format!("{}, pass {}", take.name, number + 1);
        if !heard.is_empty() {
            runs.push(Excerpt::plain(name, take.id, heard, -frame(offset)));
        }
    }
    runs
}
