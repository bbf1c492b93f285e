//! Which files of one folder are one take. Names, lengths and clocks suggest; the sound decides.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::FoundTake;
use super::join::{Join, join};
use super::likeness::{Excerpts, Likeness};
use super::names::{self, Succession};
use crate::audio::Source;
use crate::audio::file::{SoundFile, SoundHeader, Warnings, is_recorder_format};
use crate::audio::spec::MAX_CHANNELS;
use crate::error::Result;
use crate::files::natural_order;
use crate::progress::Progress;
use crate::time::Samples;

/// Seconds by which the lengths of files that are named as tracks may differ.
const TRACK_LENGTH_SLACK: f64 = 1.0;
/// Seconds by which a part's time stamp may be off: one frame of the slowest timecode.
const STAMP_SLACK: f64 = 1.0 / 23.0;
/// The sizes in bytes at which recorders start a new file.
const SPLIT_SIZES: [u64; 6] =
    [1 << 30, 1 << 31, 1 << 32, 1_000_000_000, 2_000_000_000, 4_000_000_000];
/// The share of such a size that a file has when it is full.
const FULL: f64 = 0.98;

/// The number of tracks that are compared first. If no two belong together, the rest are not read.
const PROBED_TRACKS: usize = 6;

pub struct TrackFile {
    pub path: PathBuf,
    pub header: SoundHeader,
    stem: String,
}

impl TrackFile {
    fn open(path: &Path) -> Option<Self> {
        let file =
            is_recorder_format(path).then(|| SoundFile::open(path, &mut Warnings::default()));
        Some(Self { path: path.to_owned(), header: file?.ok()?.header, stem: stem(path) })
    }

    fn seconds(&self) -> f64 {
        Samples(self.header.frames).seconds(self.header.spec.rate).0
    }

    fn is_full(&self) -> bool {
        let size = self.path.metadata().map_or(0, |metadata| metadata.len());
        SPLIT_SIZES.iter().any(|&limit| (FULL..=1.0).contains(&(size as f64 / limit as f64)))
    }
}

/// Tracks that were recorded together, and are read side by side.
struct TrackSet {
    name: String,
    tracks: Vec<TrackFile>,
}

/// How much a hint leaves for the sound to prove.
#[derive(Clone, Copy, PartialEq)]
enum Hint {
    /// A name that only tracks have.
    Strong,
    /// A name that versions of one file might have too, so the sounds must be alike, yet no copies.
    Weak,
}

pub fn takes_in(folder: &Path, files: &[&Path], progress: &Progress) -> Result<Vec<FoundTake>> {
    let (mut takes, mut tracks) = (Vec::new(), Vec::new());
    for &path in files {
        progress.check()?;
        let may_be_grouped = files.len() > 1 && !names::is_numbered_take(&stem(path));
        match may_be_grouped.then(|| TrackFile::open(path)).flatten() {
            Some(track) => tracks.push(track),
            None => takes.push(FoundTake { name: stem(path), source: Source::file(path) }),
        }
    }
    let folder = crate::files::identity(folder);
    let folder = folder.file_name().unwrap_or_default().to_string_lossy();
    let mut track_sets = side_by_side(&folder, tracks, takes.is_empty(), progress)?;
    track_sets.sort_by_cached_key(|set| natural_order(&set.name));
    for parts in track_sets.chunk_by(|one, next| progress.check().is_ok() && continues(one, next)) {
        let name = match parts {
            [first, second, ..] => names::whole(&first.name, &second.name),
            _ => &parts[0].name,
        };
        let paths = |part: &TrackSet| part.tracks.iter().map(|track| track.path.clone()).collect();
        let source = Source { segments: parts.iter().map(paths).collect() };
        takes.push(FoundTake { name: name.to_owned(), source });
    }
    progress.check().map(|()| takes)
}

fn side_by_side(
    folder: &str,
    mut tracks: Vec<TrackFile>,
    alone: bool,
    progress: &Progress,
) -> Result<Vec<TrackSet>> {
    // The recorder's own mix goes first, where the monitor mix takes it for left and right.
    tracks
        .sort_by_cached_key(|track| (track.header.spec.channels != 2, natural_order(&track.stem)));
    let mut track_sets = Vec::new();
    let one_length = tracks.windows(2).all(|pair| pair[0].header.frames == pair[1].header.frames);
    let folder_hint = if names::is_numbered_take(folder) { Hint::Strong } else { Hint::Weak };
    let stems: Vec<_> = tracks.iter().map(|track| &*track.stem).collect();
    let is_one_take =
        alone && one_length && (folder_hint == Hint::Strong || !names::are_a_series(&stems));
    type Name<'a> = &'a dyn Fn(&TrackFile) -> Option<String>;
    let hints: [(Hint, Name); 4] = [
        (folder_hint, &|_| is_one_take.then(|| folder.to_owned())),
        (Hint::Strong, &|track| Some(names::take_and_track(&track.stem)?.0)),
        (Hint::Weak, &|track| names::shared_part(&track.stem)),
        (Hint::Weak, &|track| Some(track.header.metadata.time_of_day?.0.to_string())),
    ];
    // Tracks that are named as such are not left to the folder's weaker hint.
    let named = tracks.iter().all(|track| names::take_and_track(&track.stem).is_some());
    for (hint, name) in &hints[usize::from(named)..] {
        let mut sets: BTreeMap<_, Vec<TrackFile>> = BTreeMap::new();
        for track in std::mem::take(&mut tracks) {
            // One name in two formats is a copy.
            let extension = track.path.extension().map(|extension| extension.to_ascii_lowercase());
            sets.entry(name(&track).map(|name| (name, extension))).or_default().push(track);
        }
        tracks = sets.remove(&None).unwrap_or_default();
        for set in sets.into_values() {
            progress.check()?;
            let (together, apart) = confirm(set, *hint);
            tracks.extend(apart);
            if !together.is_empty() {
                track_sets
                    .push(TrackSet { name: common_name(&together, folder), tracks: together });
            }
        }
    }
    let single = |track: TrackFile| TrackSet { name: track.stem.clone(), tracks: vec![track] };
    Ok(track_sets.into_iter().chain(tracks.into_iter().map(single)).collect())
}

/// Parts `tracks` into those that were recorded together, if any were, and the rest.
fn confirm(tracks: Vec<TrackFile>, hint: Hint) -> (Vec<TrackFile>, Vec<TrackFile>) {
    let slack = if hint == Hint::Strong { TRACK_LENGTH_SLACK } else { 0.0 };
    let matches = |one: &TrackFile, other: &TrackFile| {
        one.header.spec.rate == other.header.spec.rate
            && (one.seconds() - other.seconds()).abs() <= slack
            && (hint == Hint::Strong || one.header.spec.format == other.header.spec.format)
    };
    let partners = |one: &TrackFile| tracks.iter().filter(|other| matches(one, other)).count();
    let model =
        tracks.iter().filter(|_| tracks.len() <= MAX_CHANNELS).max_by_key(|one| partners(one));
    let Some(model) = model.filter(|model| partners(model) > 1) else {
        return (Vec::new(), tracks);
    };
    let excerpts: Vec<_> = tracks.iter().map(|_| OnceCell::new()).collect();
    let heard = |index: usize| {
        excerpts[index]
            .get_or_init(|| Excerpts::read(&tracks[index], model.header.frames).ok())
            .as_ref()
    };
    // A silent track is no link between others, since it contradicts nothing.
    let links = |one: usize, other: usize| {
        let pair = heard(one).filter(|one| !one.is_silent()).zip(heard(other));
        match pair.map(|(one, other)| one.likeness(other)) {
            Some(Likeness::Together) => true,
            Some(Likeness::Copy | Likeness::Silent) => hint == Hint::Strong,
            Some(Likeness::Apart) | None => false,
        }
    };
    let mut outside: Vec<_> =
        (0..tracks.len()).filter(|&index| matches(model, &tracks[index])).collect();
    let probed = &outside[..outside.len().min(PROBED_TRACKS)];
    let first = probed
        .iter()
        .copied()
        .find(|&one| probed.iter().any(|&other| one != other && links(one, other)));
    // A far microphone may resemble only a nearer one, so the set grows link by link.
    let (mut members, mut next) = (Vec::from_iter(first), 0);
    outside.retain(|&index| Some(index) != first);
    while let Some(&member) = members.get(next) {
        members.extend(outside.extract_if(.., |other| links(member, *other)));
        next += 1;
    }
    let mut indices = 0..;
    tracks.into_iter().partition(|_| indices.next().is_some_and(|index| members.contains(&index)))
}

fn common_name(tracks: &[TrackFile], folder: &str) -> String {
    let shared = |name: &dyn Fn(&str) -> Option<String>| {
        let first = name(&tracks[0].stem).filter(|name| !name.is_empty())?;
        tracks.iter().all(|track| name(&track.stem).as_ref() == Some(&first)).then_some(first)
    };
    shared(&|stem| Some(names::take_and_track(stem)?.0))
        .or_else(|| shared(&names::shared_part))
        .or_else(|| tracks[0].header.metadata.take_name.clone())
        .unwrap_or_else(|| folder.to_owned())
}

/// Whether `next` is the following part of the same recording.
fn continues(one: &TrackSet, next: &TrackSet) -> bool {
    let pairs = || one.tracks.iter().zip(&next.tracks);
    let (first, second) = (&one.tracks[0], &next.tracks[0]);
    if one.tracks.len() != next.tracks.len()
        || pairs().any(|(one, next)| one.header.spec != next.header.spec)
        || names::is_numbered_take(&next.name)
    {
        return false;
    }
    // Some recorders give every part the first one's stamp, which says nothing.
    let stamps = first.header.metadata.time_of_day.zip(second.header.metadata.time_of_day);
    let gap = stamps
        .filter(|(one, next)| one != next)
        .map(|(one, next)| (next - one).0 - first.seconds());
    let on_time = gap.map(|gap| (gap + STAMP_SLACK).rem_euclid(24.0 * 3600.0) <= 2.0 * STAMP_SLACK);
    let succession = names::succession(&one.name, &next.name);
    let full = one.tracks.iter().any(TrackFile::is_full);
    // A clock that runs only while recording makes separate takes look consecutive too.
    let needed = match (on_time, succession) {
        (Some(false), _) => return false,
        (Some(true), Some(Succession::Part)) => Join::Unclear,
        (Some(true), _) | (None, Some(_)) if full => Join::Unclear,
        (Some(true), _) | (None, Some(Succession::Part)) => Join::Smooth,
        (None, Some(Succession::Counted)) => Join::Seamless,
        (None, _) => return false,
    };
    let joins = pairs().map(|(one, next)| join(one, next).unwrap_or(Join::Broken));
    let joins: Vec<_> = joins.collect();
    !joins.contains(&Join::Broken) && joins.iter().any(|&join| join >= needed)
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}
