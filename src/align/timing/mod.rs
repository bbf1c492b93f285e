//! From rough passes to finished ones: the time of each chord and note, and how far to trust it.
//!
//! `finish` goes through a take's passes. For each, `pass` bends it through its `anchors`, learns its
//! `voicing`, finds its `chord_times`, places its `notes`, moves some to their own `strokes`, and
//! gives it a `confidence`. Then `unwritten` finds what the score lacks, and `runs` links the
//! passes. `from_path` serves the published methods instead.

mod anchors;
mod chord_times;
mod confidence;
mod finish;
mod from_path;
mod notes;
mod optional;
mod pass;
mod runs;
mod strokes;
mod unwritten;
mod voicing;

pub use anchors::in_order;
pub use chord_times::FineSearch;
pub use finish::finish_all;
pub use from_path::{hear_slips, pass_along};
pub use notes::NoteOnset;
pub use pass::{bare_pass, finish_pass, pitch, shift_of};
pub use runs::{alternatives, link};
pub use unwritten::find_unwritten;
#[cfg(feature = "bench")]
pub use {notes::place, pass::timed};
