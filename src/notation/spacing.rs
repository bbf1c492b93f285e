//! Where each bar line and each column stands: in proportion to time, or as an edition has it.

use std::ops::Range;

use super::model::WrittenBar;
use super::rhythm::{QUARTER, Ticks, quarters};
use super::room::BarRoom;

/// The furthest that a downbeat's head stands from its time. What needs more room before it, such
/// as a new key, moves the bar line back instead.
const MOST_DELAY: f64 = 2.8;

/// The places of a run of bars, in staff spaces from its start.
#[derive(Debug)]
pub struct Spacing {
    /// Indices into the music's bars.
    pub range: Range<usize>,
    pub bars: Vec<BarPlace>,
}

#[derive(Debug)]
pub struct BarPlace {
    pub span: Range<Ticks>,
    /// The x of its two bar lines.
    pub left: f64,
    pub right: f64,
    /// The dx from its left bar line of its new metre, of its repeat sign, and of the end of both.
    pub signs: [f64; 3],
    /// The size of its notes, which are smaller where they would not fit.
    pub size: f64,
    /// The position and the x of each column.
    pub columns: Vec<(Ticks, f64)>,
}

/// The ends of the key, the metre and the repeat sign. A line's first key and metre are in its margin.
fn signs(room: &BarRoom, is_first: bool) -> [f64; 3] {
    if is_first { [0.0, 0.0, room.repeat] } else { [room.key, room.key + room.metre, room.signs()] }
}

impl Spacing {
    /// All bars at `density` spaces to a quarter note.
    ///
    /// A bar line stands at its time. The downbeat's head stands just after it, and the delay dies
    /// away through the bar, so that like values look evenly spaced. Heads that would touch then
    /// give way to each other by as little as they can.
    pub fn in_time(bars: &[WrittenBar], rooms: &[BarRoom], density: f64) -> Self {
        let x = |position: Ticks| quarters(position).0 * density;
        let need = |index: usize| signs(&rooms[index], index == 0)[2] + rooms[index].least();
        let mut lines = vec![0.0];
        for (index, bar) in bars.iter().enumerate().skip(1) {
            let (time, room) = (x(bar.span.start), &rooms[index]);
            let spare = time - lines[index - 1] - need(index - 1);
            let lacking = need(index) - (x(bar.span.end) - time);
            let wanted = (room.signs() + room.lead - MOST_DELAY).max(lacking.min(room.signs()));
            // Two bars that are both short of room share the lack.
            let shared = ((spare + lacking) / 2.0).min(room.signs());
            lines.push(
                time - wanted.min(spare.max(shared)).max(0.0).min((time - lines[index - 1]) / 2.0),
            );
        }
        lines.push(x(bars[bars.len() - 1].span.end));
        let place = |(index, (bar, room)): (usize, (&WrittenBar, &BarRoom))| {
            let (left, right, signs) = (lines[index], lines[index + 1], signs(room, index == 0));
            let from = (left + signs[2]).min(right);
            let squeeze = ((right - from) / room.least()).min(1.0);
            let first = from + room.lead * squeeze;
            let (start, end) = (x(bar.span.start), x(bar.span.end));
            let ideal = room.starts.iter().map(|&at| {
                x(at) + (first - start).max(0.0) * (end - x(at)) / (end - start).max(f64::EPSILON)
            });
            let gaps = Vec::from_iter(room.gaps.iter().map(|gap| gap * squeeze));
            let columns =
                room.starts.iter().copied().zip(spread(ideal, &gaps, first..right)).collect();
            let size = [1.0, 0.85].into_iter().find(|size| squeeze >= 0.9 * size).unwrap_or(0.7);
            BarPlace { span: bar.span.clone(), left, right, signs, size, columns }
        };
        Self { range: 0..bars.len(), bars: bars.iter().zip(rooms).enumerate().map(place).collect() }
    }

    /// The bars of `range` as one line of `width`, where a longer value has more room, but less than
    /// in proportion.
    pub fn as_edition(
        bars: &[WrittenBar],
        rooms: &[BarRoom],
        range: Range<usize>,
        width: f64,
    ) -> Self {
        let total = |stretch: f64| -> f64 {
            range
                .clone()
                .map(|at| edition_width(&bars[at], &rooms[at], at == range.start, stretch))
                .sum()
        };
        let (mut low, mut high) = (0.0, 64.0);
        for _ in 0..32 {
            let middle = f64::midpoint(low, high);
            (low, high) = if total(middle) < width { (middle, high) } else { (low, middle) };
        }
        let (squeeze, mut x) = (width / total(low), 0.0);
        let place = |index: usize| {
            let (bar, room, left) = (&bars[index], &rooms[index], x);
            let signs = signs(room, index == range.start);
            x += (signs[2] + room.lead) * squeeze;
            let column = |(&start, gap): (&Ticks, f64)| {
                x += gap * squeeze;
                (start, x - gap * squeeze)
            };
            let columns =
                room.starts.iter().zip(edition_gaps(bar, room, low)).map(column).collect();
            let size = if squeeze < 0.9 { 0.7 } else { 1.0 };
            BarPlace { span: bar.span.clone(), left, right: x, signs, size, columns }
        };
        Self { bars: range.clone().map(place).collect(), range }
    }

    pub fn span(&self) -> Range<Ticks> {
        self.bars[0].span.start..self.bars[self.bars.len() - 1].span.end
    }

    pub fn width(&self) -> f64 {
        self.bars[self.bars.len() - 1].right
    }

    /// The bar that holds `position`, or the nearest.
    pub fn bar_at(&self, position: Ticks) -> &BarPlace {
        &self.bars[self.bars.partition_point(|bar| bar.span.start <= position).saturating_sub(1)]
    }

    /// The x of the left edge of a head at `position`.
    pub fn x(&self, position: Ticks) -> f64 {
        let bar = self.bar_at(position);
        let next = bar.columns.partition_point(|column| column.0 <= position);
        let Some(before) = next.checked_sub(1).map(|before| bar.columns[before]) else {
            return bar.left;
        };
        let after = bar.columns.get(next).copied().unwrap_or((bar.span.end, bar.right));
        let share = (position - before.0) as f64 / (after.0 - before.0).max(1) as f64;
        before.1 + (after.1 - before.1) * share.min(1.0)
    }

    /// The x at which something that lasts until `position` stops: at a bar line, if one is there.
    pub fn x_before(&self, position: Ticks) -> f64 {
        let bar = self.bar_at(position);
        if position == bar.span.start { bar.left } else { self.x(position) }
    }
}

/// The width of a bar in an edition. At a `stretch` of 1 it is as easy to read as is usual.
pub fn edition_width(bar: &WrittenBar, room: &BarRoom, is_first: bool, stretch: f64) -> f64 {
    signs(room, is_first)[2] + room.lead + edition_gaps(bar, room, stretch).sum::<f64>()
}

fn edition_gaps<'a>(
    bar: &'a WrittenBar,
    room: &'a BarRoom,
    stretch: f64,
) -> impl Iterator<Item = f64> {
    /// The room of a quarter note, and the power by which it grows with length (Gould, page 39).
    const QUARTER_ROOM: f64 = 3.8;
    const POWER: f64 = 0.5;
    let ends = room.starts.iter().skip(1).chain([&bar.span.end]);
    room.starts.iter().zip(ends).zip(&room.gaps).map(move |((start, end), least)| {
        least.max(stretch * QUARTER_ROOM * ((end - start) as f64 / QUARTER as f64).powf(POWER))
    })
}

/// The places nearest to `ideal` that keep `gaps` after them and stay within `limits`. With the
/// gaps taken out this is isotonic regression, solved by pooling neighbours that are out of order.
fn spread(ideal: impl Iterator<Item = f64>, gaps: &[f64], limits: Range<f64>) -> Vec<f64> {
    let (mut pools, mut offsets, mut total) = (Vec::<(f64, usize)>::new(), Vec::new(), 0.0);
    for (ideal, gap) in ideal.zip(gaps) {
        let mut pool = (ideal - total, 1);
        while let Some(last) = pools.pop_if(|last| last.0 / last.1 as f64 > pool.0 / pool.1 as f64)
        {
            pool = (pool.0 + last.0, pool.1 + last.1);
        }
        pools.push(pool);
        offsets.push(total);
        total += gap;
    }
    let means =
        pools.iter().flat_map(|&(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    means
        .zip(offsets)
        .map(|(mean, offset)| mean.min(limits.end - total).max(limits.start) + offset)
        .collect()
}
