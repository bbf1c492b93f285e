//! Which written notes were missed, or played as another.

use super::model::Status;
use super::notes::Placed;
use super::timing::{Stretch, Timed};

/// For each chord, the status of each of its placed pitches.
pub fn judge(_stretch: &Stretch, _timed: &[Timed], placed: &[Vec<Placed>]) -> Vec<Vec<Status>> {
    let status = |note: &Placed| if note.strength < 0.01 { Status::Missed } else { Status::Played };
    placed.iter().map(|notes| notes.iter().map(status).collect()).collect()
}
