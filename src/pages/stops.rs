//! Where the music of a printed bar stands across the page.

use std::ops::Range;

use crate::time::Quarters;

/// Positions in a score, each with its place across the page. Both rise, from the start of a bar
/// to its end, so there are at least two.
#[derive(Debug, Clone, PartialEq)]
pub struct Stops(pub Vec<(Quarters, f32)>);

impl Stops {
    pub fn span(&self) -> Range<Quarters> {
        self.0[0].0..self.0[self.0.len() - 1].0
    }

    /// The place of a position, or of the nearer end.
    pub fn x_at(&self, position: Quarters) -> f32 {
        let next = self.0.partition_point(|stop| stop.0 <= position).clamp(1, self.0.len() - 1);
        let ((from, left), (to, right)) = (self.0[next - 1], self.0[next]);
        let share = if to > from { ((position - from) / (to - from)).clamp(0.0, 1.0) } else { 0.0 };
        left + (right - left) * share as f32
    }
}
