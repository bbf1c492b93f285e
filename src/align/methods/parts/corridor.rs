//! The cells of a cost matrix that a path may use.

use std::ops::Range;

use super::path::Cell;

/// Some columns in each of some rows. Single steps lead from its first cell to its last.
#[derive(Debug, Clone, PartialEq)]
pub struct Corridor {
    first_row: usize,
    /// The columns of each row. Neither their starts nor their ends ever fall.
    spans: Vec<Range<usize>>,
}

impl Corridor {
    pub fn whole(rows: Range<usize>, columns: Range<usize>) -> Option<Self> {
        let is_empty = rows.is_empty() || columns.is_empty();
        (!is_empty).then(|| Self { first_row: rows.start, spans: vec![columns; rows.len()] })
    }

    pub fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.spans.len()
    }

    pub fn columns(&self) -> Range<usize> {
        self.spans[0].start..self.spans[self.spans.len() - 1].end
    }

    pub fn span(&self, row: usize) -> Range<usize> {
        self.spans[row - self.first_row].clone()
    }

    pub fn cells(&self) -> usize {
        self.spans.iter().map(Range::len).sum()
    }

    /// Makes every path reach `column` at `row`, and not before.
    pub fn pin(&mut self, row: usize, column: usize) {
        let row = row.clamp(self.first_row + 1, self.rows().end.max(self.first_row + 2) - 1);
        *self = self.narrowed(|own| if own < row { 0..column } else { column..usize::MAX });
    }

    /// This corridor within a band of Sakoe and Chiba: equation 1 of Raffel and Ellis.
    pub fn banded(&self, radius: usize) -> Self {
        let (rows, columns) = (self.rows(), self.columns());
        self.narrowed(|row| {
            let diagonal = columns.start + row - rows.start;
            (diagonal + radius).saturating_sub(rows.len())..diagonal + columns.len() + 1 - radius
        })
    }

    /// The cells within `radius` rows and columns of `path`.
    pub fn around(&self, path: &[Cell], radius: usize) -> Self {
        self.narrowed(|row| {
            let first = path.partition_point(|cell| cell.row + radius < row).min(path.len() - 1);
            let last = path.partition_point(|cell| cell.row <= row + radius).saturating_sub(1);
            path[first].column.saturating_sub(radius)..path[last].column + radius + 1
        })
    }

    /// The same corridor in a `Thinned` matrix.
    pub fn thinned(&self, by: usize) -> Self {
        let spans =
            self.spans.iter().step_by(by).map(|span| span.start / by..span.end.div_ceil(by));
        Self { first_row: 0, spans: spans.collect() }.joined()
    }

    /// A corridor as near to `wanted` in each row as this one allows.
    fn narrowed(&self, wanted: impl Fn(usize) -> Range<usize>) -> Self {
        let spans = self.rows().map(|row| {
            let (own, wanted) = (self.span(row), wanted(row));
            let start = wanted.start.clamp(own.start, own.end - 1);
            start..wanted.end.clamp(start + 1, own.end)
        });
        Self { first_row: self.first_row, spans: spans.collect() }.joined()
    }

    fn joined(mut self) -> Self {
        for next in 1..self.spans.len() {
            self.spans[next - 1].end = self.spans[next - 1].end.max(self.spans[next].start);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pin_parts_the_matrix_and_a_band_yields_to_it() {
        let mut corridor = Corridor::whole(0..4, 0..6).unwrap();
        // q − p + R ≤ N and p − q + R ≤ M, with R = 3, M = 4 and N = 6.
        assert_eq!(corridor.banded(3).spans, [0..4, 0..5, 1..6, 2..6]);
        corridor.pin(1, 5);
        assert_eq!(corridor.spans, [0..5, 5..6, 5..6, 5..6]);
        assert_eq!(corridor.banded(3), corridor);
    }
}
