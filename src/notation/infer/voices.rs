//! Making at most two voices of a staff's notes.

use super::Stroke;
use super::grid::Grid;
use crate::score::Score;

/// The upper voice, which is also the only one, and the lower. Each is in order and never overlaps.
pub fn divide(score: &Score, grid: &Grid, notes: Vec<Stroke>) -> [Vec<Stroke>; 2] {
    let pitch = |stroke: &Stroke| {
        let sum: f64 = stroke.notes.iter().map(|&note| f64::from(score.notes[note].pitch)).sum();
        sum / stroke.notes.len() as f64
    };
    let (graces, notes): (Vec<_>, Vec<_>) = notes.into_iter().partition(|it| it.grace > 0);
    let mut placed: Vec<(Stroke, usize)> = Vec::new();
    // Index into `placed` of each voice's latest stroke.
    let mut latest: [Option<usize>; 2] = [None; 2];
    for together in notes.chunk_by(|a, b| a.start == b.start) {
        let start = together[0].start;
        let held = latest.map(|at| at.filter(|&at| placed[at].0.end > start));
        let mut strokes = by_length(together);
        if strokes.len() == 2 && held.iter().any(Option::is_some) {
            let lower = strokes.remove(1);
            strokes[0].end = strokes[0].end.min(lower.end);
            strokes[0].notes.extend(lower.notes);
        }
        for (nth, stroke) in strokes.into_iter().enumerate() {
            let distance = |at: usize| (pitch(&placed[at].0) - pitch(&stroke)).abs();
            let voice = match held {
                [None, None] => nth,
                [Some(_), None] => 1,
                [None, Some(_)] => 0,
                // A third voice cuts short the one that it is nearer to.
                [Some(first), Some(second)] => usize::from(distance(second) < distance(first)),
            };
            if let Some(at) = held[voice] {
                placed[at].0.end = start;
            }
            latest[voice] = Some(placed.len());
            placed.push((stroke, voice));
        }
    }

    // Within each stretch of overlapping strokes, the voice that lies higher is the upper.
    let (mut first, mut is_alone) = (0, vec![false; placed.len()]);
    while first < placed.len() {
        let (mut last, mut end) = (first + 1, placed[first].0.end);
        while let Some((stroke, _)) = placed.get(last).filter(|next| next.0.start < end) {
            (last, end) = (last + 1, end.max(stroke.end));
        }
        let stretch = &mut placed[first..last];
        let mean = |voice: usize| {
            let own = || stretch.iter().filter(|it| it.1 == voice);
            own().map(|it| pitch(&it.0)).sum::<f64>() / own().count() as f64
        };
        if mean(1) > mean(0) {
            for (_, voice) in stretch {
                *voice = 1 - *voice;
            }
        }
        is_alone[first] = last == first + 1;
        first = last;
    }
    join_lone_strokes(grid, &mut placed, is_alone, &pitch);

    let mut voices = [Vec::new(), Vec::new()];
    for grace in graces {
        let later = &placed[placed.partition_point(|it| it.0.start < grace.start)..];
        let distance = |it: &&(Stroke, usize)| (pitch(&it.0) - pitch(&grace)).abs() as u8;
        let main = later.iter().take_while(|it| it.0.start == grace.start).min_by_key(distance);
        voices[main.map_or(0, |main| main.1)].push(grace);
    }
    for (stroke, voice) in placed {
        voices[voice].push(stroke);
    }
    for voice in &mut voices {
        voice.sort_by_key(|it| (it.start, std::cmp::Reverse(it.grace)));
    }
    voices
}

/// One or two strokes of notes that start together and are from the top down. The division falls
/// where their lengths differ most, and each stroke lasts as most of its notes do.
fn by_length(notes: &[Stroke]) -> Vec<Stroke> {
    let difference = |at: &usize| notes[*at].end.abs_diff(notes[*at - 1].end);
    let split = (1..notes.len()).max_by_key(difference).filter(|at| difference(at) > 0);
    let (upper, lower) = notes.split_at(split.unwrap_or(0));
    let join = |notes: &[Stroke]| {
        let mut ends: Vec<_> = notes.iter().map(|note| note.end).collect();
        ends.sort_unstable();
        let all = notes.iter().flat_map(|it| it.notes.clone()).collect();
        Some(Stroke {
            start: notes.first()?.start,
            end: ends[(ends.len() - 1) / 2],
            notes: all,
            grace: 0,
        })
    };
    [upper, lower].into_iter().filter_map(join).collect()
}

/// Lets a stroke that overlaps none carry on the nearer voice of its beat, so that beams stay whole.
fn join_lone_strokes(
    grid: &Grid,
    placed: &mut [(Stroke, usize)],
    mut is_alone: Vec<bool>,
    pitch: &impl Fn(&Stroke) -> f64,
) {
    for index in (0..placed.len()).chain((0..placed.len()).rev()) {
        let own = &placed[index].0;
        let around = index.saturating_sub(2)..placed.len().min(index + 3);
        let touches = |at: &usize| {
            let other = &placed[*at].0;
            let join = if *at < index { (other.end, own.start) } else { (own.end, other.start) };
            is_alone[index]
                && !is_alone[*at]
                && join.0 == join.1
                && grid.beat_at(join.0).whole.start != join.0
        };
        let distance = |at: &usize| (pitch(&placed[*at].0) - pitch(own)).abs() as u8;
        if let Some(neighbour) = around.filter(touches).min_by_key(distance) {
            (placed[index].1, is_alone[index]) = (placed[neighbour].1, false);
        }
    }
}
