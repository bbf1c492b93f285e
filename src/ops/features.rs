//! What is worked out from a take's sound alone, through the cache.

use super::cache::cached;
use crate::align::{self, Evidence};
use crate::audio::Source;
use crate::error::Result;
use crate::progress::Progress;

/// What the aligner hears in a take.
pub fn evidence(source: &Source, progress: &Progress) -> Result<Evidence> {
    let listen = || align::listen(source, progress);
    cached(source, "evidence", Evidence::from_bytes, Evidence::to_bytes, listen)
}
