//! Which files follow each other as the parts of one recording.

use super::join::{Join, join};
use super::names::{self, Succession};
use super::track::{STAMP_SLACK, TrackFile, TrackSet};

/// Whether `next` is the following part of the same recording. Each comes with its name.
pub fn continues((name, one): &(String, TrackSet), (next_name, next): &(String, TrackSet)) -> bool {
    let pairs = || one.0.iter().zip(&next.0);
    let (first, second) = (&one.0[0], &next.0[0]);
    let is_same_take = first.is_same_take(second);
    if one.0.len() != next.0.len()
        || pairs().any(|(one, next)| one.header.spec != next.header.spec)
        || !is_same_take.unwrap_or(!names::is_numbered_take(next_name))
    {
        return false;
    }
    // Some recorders give every part the first one's stamp, which says nothing.
    let stamps = first.notes().time_of_day.zip(second.notes().time_of_day);
    let gap = stamps
        .filter(|(one, next)| one != next)
        .map(|(one, next)| (next - one).0 - first.seconds());
    let on_time = gap.map(|gap| (gap + STAMP_SLACK).rem_euclid(24.0 * 3600.0) <= 2.0 * STAMP_SLACK);
    let succession = names::succession(name, next_name);
    let full = one.0.iter().any(TrackFile::is_full);
    let families = first.notes().family.as_ref().zip(second.notes().family.as_ref());
    let is_same_family = families.map(|(one, next)| one == next);
    // A clock that runs only while recording makes separate takes look consecutive too.
    let needed = match (on_time, succession) {
        (Some(false), _) => return false,
        (Some(true), _) if is_same_family == Some(true) => return true,
        (Some(true), Some(Succession::Part)) => Join::Unclear,
        (Some(true), _) | (None, Some(_)) if full => Join::Unclear,
        _ if is_same_family == Some(false) => return false,
        (Some(true), _) if is_same_take == Some(true) => Join::Unclear,
        (Some(true), _) | (None, Some(Succession::Part)) => Join::Smooth,
        (None, Some(Succession::Counted)) => Join::Seamless,
        (None, _) => return false,
    };
    let joins = pairs().map(|(one, next)| join(one, next).unwrap_or(Join::Broken));
    let joins: Vec<_> = joins.collect();
    !joins.contains(&Join::Broken) && joins.iter().any(|&join| join >= needed)
}
