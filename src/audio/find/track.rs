//! A file that may be one of several in its take, and what its name and its notes say.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use super::names;
use crate::audio::Metadata;
use crate::audio::file::{SoundFile, SoundHeader, Warnings, is_recorder_format};
use crate::files::natural_order;
use crate::time::{Samples, Seconds};

/// Seconds by which a time stamp may be off: one frame of the slowest time code.
pub const STAMP_SLACK: f64 = 1.0 / 23.0;
/// Where a DAW's timeline begins. Whatever is exported from there has this stamp.
const TIMELINE_START: Seconds = Seconds(3600.0);
/// The sizes in bytes at which recorders start a new file.
const SPLIT_SIZES: [u64; 6] =
    [1 << 30, 1 << 31, 1 << 32, 1_000_000_000, 2_000_000_000, 4_000_000_000];
/// The share of such a size that a file has when it is full.
const FULL: f64 = 0.98;

pub struct TrackFile {
    pub path: PathBuf,
    pub header: SoundHeader,
    pub stem: String,
    /// The stem without `track`.
    pub base: String,
    /// The ending of the stem that names a track or a side, if it has one.
    pub track: Option<String>,
    /// The number that follows a word such as "take" in the stem.
    take_number: Option<String>,
    /// Whether it was found to hold the sound of another file.
    pub is_copy: Cell<bool>,
}

impl TrackFile {
    /// Reads the header, if the file is of a kind that multitrack recorders write.
    pub fn open(path: &Path) -> Option<Self> {
        let file =
            is_recorder_format(path).then(|| SoundFile::open(path, &mut Warnings::default()));
        let (header, stem) = (file?.ok()?.header, stem(path));
        let (base, track) = match names::take_and_track(&stem) {
            Some((take, track)) => (take, Some(track.to_lowercase())),
            None => (stem.clone(), None),
        };
        let take_number = names::by_take_number(&base).map(|(number, _)| number);
        let is_copy = Cell::new(false);
        Some(Self { path: path.to_owned(), header, stem, base, track, take_number, is_copy })
    }

    pub fn notes(&self) -> &Metadata {
        &self.header.metadata
    }

    pub fn seconds(&self) -> f64 {
        Samples(self.header.frames).seconds(self.header.spec.rate).0
    }

    pub fn is_full(&self) -> bool {
        let size = self.path.metadata().map_or(0, |metadata| metadata.len());
        SPLIT_SIZES.iter().any(|&limit| (FULL..=1.0).contains(&(size as f64 / limit as f64)))
    }

    /// The date and the time stamp, if they come from a clock or a place on a timeline.
    pub fn moment(&self) -> Option<String> {
        let time = self.notes().time_of_day.filter(|&time| time != TIMELINE_START)?;
        Some(format!("{} {}", self.notes().date, time.0))
    }

    /// Whether the recorder gives both files one take, or two. Its notes outrank the files' names.
    pub fn is_same_take(&self, other: &Self) -> Option<bool> {
        let (own, others) = (self.notes(), other.notes());
        let family = agree(&own.family, &others.family).filter(|&is_same| is_same);
        let numbers = || agree(&self.take_number, &other.take_number).filter(|&is_same| !is_same);
        agree(&own.take_name, &others.take_name).or(family).or_else(numbers)
    }

    pub fn starts_apart_from(&self, other: &Self) -> bool {
        let stamps = self.notes().time_of_day.zip(other.notes().time_of_day);
        stamps.is_some_and(|(own, others)| (own - others).0.abs() > STAMP_SLACK)
    }

    /// Whether the recorder calls them different tracks, in their names or in its notes.
    pub fn is_other_track(&self, other: &Self) -> bool {
        self.base == other.base && agree(&self.track, &other.track) == Some(false)
            || self.shares_track_name(other) == Some(false)
    }

    /// Whether a track has the same name in both, if both name any.
    pub fn shares_track_name(&self, other: &Self) -> Option<bool> {
        let [own, others] = [self, other].map(|file| {
            let names = file.notes().track_names.iter().take(file.header.spec.channels);
            names.filter(|name| !name.is_empty()).collect::<Vec<_>>()
        });
        (!own.is_empty() && !others.is_empty()).then(|| own.iter().any(|it| others.contains(it)))
    }
}

/// Files that were recorded together, and are read side by side.
pub struct TrackSet(pub Vec<TrackFile>);

impl TrackSet {
    /// Puts stereo files and pairs first, where the monitor mix takes them for left and right.
    pub fn sort(&mut self) {
        let side = |file: &TrackFile| match file.track.as_deref() {
            Some("l" | "left" | "trl") => Some((file.base.clone(), false)),
            Some("r" | "right" | "trr") => Some((file.base.clone(), true)),
            _ => None,
        };
        let sides: Vec<_> = self.0.iter().filter_map(side).collect();
        self.0.sort_by_cached_key(|file| {
            let is_paired = side(file).is_some_and(|(base, side)| sides.contains(&(base, !side)));
            (file.header.spec.channels != 2, !is_paired, natural_order(&file.stem))
        });
    }

    /// What the files' names share, or else the recorder's name for the take, or else `folder`.
    pub fn name(&self, folder: &str) -> String {
        let first = &self.0[0];
        if self.0.len() == 1 {
            return first.stem.clone();
        }
        let bases: Vec<_> = self.0.iter().map(|file| &*file.base).collect();
        let is_whole = bases.iter().all(|base| *base == first.base);
        let shared = Some(names::shared_words(&bases))
            .filter(|name| is_whole && !name.is_empty() || name.contains(names::is_digit));
        let number = || {
            let number = |base: &&str| Some(names::by_last_number(base)?.0);
            number(&bases[0]).filter(|own| bases.iter().all(|it| number(it).as_ref() == Some(own)))
        };
        shared.or_else(number).or_else(|| first.notes().take_name.clone()).unwrap_or(folder.into())
    }
}

/// Whether two things are equal, if both are known.
fn agree<T: PartialEq>(one: &Option<T>, other: &Option<T>) -> Option<bool> {
    Some(one.as_ref()? == other.as_ref()?)
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
