//! Which files of one folder lie side by side in a take. Hints are tried in turn, the surest first,
//! and each may add files to the sets that the earlier ones made.

use std::collections::{BTreeMap, HashSet};

use super::confirm::{Proof, confirm};
use super::names::{self, Reading};
use super::track::{TrackFile, TrackSet};
use crate::error::Result;
use crate::progress::Progress;

/// Seconds by which the lengths of files that are named as tracks may differ.
const TRACK_LENGTH_SLACK: f64 = 1.0;

/// The ways to read a take's number in a name. The last takes the whole folder for the take.
const READINGS: [fn(&TrackFile) -> Option<Reading>; 5] = [
    |file| names::by_take_number(&file.base),
    |file| names::by_count(&file.base),
    |file| match file.track.as_ref().filter(|_| file.base.ends_with(names::is_digit)) {
        Some(track) => Some((file.base.clone(), track.clone())),
        None => names::by_start(&file.base),
    },
    |file| names::by_last_number(&file.base),
    |file| Some((String::new(), file.stem.clone())),
];

/// The pairs of tracks that some take has, each with the index of the reading that names them.
pub type TrackPairs = HashSet<(usize, String, String)>;

/// The files of one folder, as far as they are grouped.
pub struct Folder {
    pub name: String,
    pub sets: Vec<TrackSet>,
}

impl Folder {
    /// Groups `files`. They are `alone` if the folder holds no other sound.
    pub fn new(
        name: String,
        files: Vec<TrackFile>,
        alone: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let is_one_length = files.windows(2).all(|it| it[0].header.frames == it[1].header.frames);
        let sets = files.into_iter().map(|file| TrackSet(vec![file])).collect();
        let mut folder = Self { name, sets };
        let mut merge = |proof, slack, key: &dyn Fn(&TrackFile) -> Option<String>| {
            folder.merge(proof, slack, key, progress)
        };
        merge(Proof::Notes, f64::INFINITY, &|file| file.notes().family.clone())?;
        merge(Proof::Notes, TRACK_LENGTH_SLACK, &|file| file.notes().take_name.clone())?;
        merge(Proof::TrackNames, TRACK_LENGTH_SLACK, &|file| {
            file.track.as_ref().map(|_| file.base.clone())
        })?;
        merge(Proof::TrackNames, TRACK_LENGTH_SLACK, &|file| {
            Some(names::by_program(&file.base)?.0)
        })?;
        for reading in &READINGS[..READINGS.len() - 1] {
            merge(Proof::Number, 0.0, &|file| Some(reading(file)?.0))?;
        }
        merge(Proof::Stamp, 0.0, &TrackFile::moment)?;
        merge(Proof::Waves, 0.0, &|file| Some(file.notes().time_of_day?.0.to_string()))?;
        let firsts = folder.sets.iter().map(|set| &set.0[0]);
        let stems =
            Vec::from_iter(firsts.map(|it| if it.base.is_empty() { &*it.stem } else { &*it.base }));
        if names::is_numbered_take(&folder.name) {
            folder.merge(Proof::TakeFolder, 0.0, &|_| Some(String::new()), progress)?;
        } else if alone && is_one_length && !names::are_a_series(&stems) {
            folder.merge(Proof::Waves, 0.0, &|_| Some(String::new()), progress)?;
        }
        Ok(folder)
    }

    /// Adds the pairs of tracks that the takes here have.
    pub fn tell_pairs(&self, pairs: &mut TrackPairs) {
        for (index, reading) in READINGS.iter().enumerate() {
            for set in &self.sets {
                let read: Vec<_> = set.0.iter().filter_map(reading).collect();
                for (take, track) in &read {
                    let others = read.iter().filter(|other| other.0 == *take && other.1 != *track);
                    pairs.extend(others.map(|other| (index, track.clone(), other.1.clone())));
                }
            }
        }
    }

    /// Groups files that are named as those of another take are, whatever they hold.
    pub fn follow(&mut self, pairs: &TrackPairs, progress: &Progress) -> Result<()> {
        for (index, reading) in READINGS.iter().enumerate().filter(|_| !pairs.is_empty()) {
            let are_paired = |one: &TrackFile, other: &TrackFile| {
                let tracks = reading(one).zip(reading(other));
                tracks.is_some_and(|(one, other)| pairs.contains(&(index, one.1, other.1)))
            };
            let key = |file: &TrackFile| Some(reading(file)?.0);
            self.merge(Proof::Pattern(&are_paired), 0.0, &key, progress)?;
        }
        Ok(())
    }

    /// Merges those sets with one `key`, and lengths within `slack` seconds, that have the `proof`.
    fn merge(
        &mut self,
        proof: Proof,
        slack: f64,
        key: &dyn Fn(&TrackFile) -> Option<String>,
        progress: &Progress,
    ) -> Result<()> {
        let mut hinted: BTreeMap<_, Vec<TrackSet>> = BTreeMap::new();
        for set in std::mem::take(&mut self.sets) {
            // One name in two formats is a copy.
            let extension = set.0[0].path.extension().map(|it| it.to_ascii_lowercase());
            let key =
                set.0.iter().find_map(key).map(|it| (it, extension, set.0[0].header.spec.rate));
            hinted.entry(key).or_default().push(set);
        }
        self.sets = hinted.remove(&None).unwrap_or_default();
        for mut sets in hinted.into_values() {
            sets.sort_by_key(|set| set.0[0].header.frames);
            while !sets.is_empty() {
                progress.check()?;
                let is_gap =
                    |pair: &[TrackSet]| pair[1].0[0].seconds() - pair[0].0[0].seconds() > slack;
                let start = sets.windows(2).rposition(is_gap).map_or(0, |gap| gap + 1);
                self.sets.extend(confirm(sets.split_off(start), proof));
            }
        }
        Ok(())
    }
}
