//! Why a file that looks like a part of some take is a take of its own.

use std::fmt;

use super::names;
use super::track::{TrackFile, TrackSet};

/// The reason why a file stays apart from others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Apart {
    Copy,
    /// It is named as a track of a take, and does not fit the other tracks.
    Misfit,
    /// It has the length of others, and no more in common with them.
    Unrelated,
}

impl Apart {
    /// The reason for `file`, which is alone in one of `sets`, if anything ties it to another.
    pub(super) fn of<'a>(
        file: &TrackFile,
        sets: impl Iterator<Item = &'a TrackSet>,
    ) -> Option<Self> {
        let reason = |other: &TrackFile| {
            let is_one_length = file.header.frames == other.header.frames;
            let is_track = file.track.as_deref().is_some_and(|it| !names::may_be_an_albums(it));
            let is_named_alike = is_track && file.base == other.base && other.track.is_some();
            let is_slated_alike = file.is_same_take(other) == Some(true);
            let may_be_together = || {
                file.is_same_take(other).is_none()
                    && !file.starts_apart_from(other)
                    && !names::are_counted(&file.base, &other.base)
            };
            let is_split = is_slated_alike && file.shares_track_name(other) == Some(true);
            if is_one_length && (file.is_copy.get() || is_split || file.stem == other.stem) {
                Some(Self::Copy)
            } else if is_named_alike || is_slated_alike && file.is_other_track(other) {
                Some(Self::Misfit)
            } else {
                (is_one_length && may_be_together()).then_some(Self::Unrelated)
            }
        };
        sets.flat_map(|set| &set.0).filter(|other| other.path != file.path).filter_map(reason).min()
    }
}

impl fmt::Display for Apart {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Copy => "another file holds the same sound",
            Self::Misfit => {
                "the take's other tracks differ in length, rate, file type or time stamp"
            }
            Self::Unrelated => {
                "though other files are as long, neither the recorder nor the sound says that they \
                 were recorded together"
            }
        })
    }
}
