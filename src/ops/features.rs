//! What is worked out from a take's sound alone, through the cache.

use super::cache::{Cache, entry_name};
use crate::align::{self, Evidence};
use crate::audio::Source;
use crate::error::Result;
use crate::progress::Progress;

/// What the aligner hears in a take.
pub fn evidence(source: &Source, progress: &Progress) -> Result<Evidence> {
    let listen = || align::listen(source, progress);
    cached(source, "evidence", Evidence::from_bytes, Evidence::to_bytes, listen)
}

pub(super) fn cached<T>(
    source: &Source,
    kind: &str,
    from_bytes: fn(&[u8]) -> Option<T>,
    to_bytes: fn(&T) -> Vec<u8>,
    work_out: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let Some((cache, name)) = Cache::of_user().zip(entry_name(source, kind)) else {
        return work_out();
    };
    if let Some(kept) = cache.get(&name).and_then(|bytes| from_bytes(&bytes)) {
        return Ok(kept);
    }
    let fresh = work_out()?;
    cache.put(&name, &to_bytes(&fresh));
    Ok(fresh)
}
