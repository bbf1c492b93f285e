//! An edit as a DAW sees it: tracks of items, each from one file, and markers.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::copies::SoundCopy;
use super::hand_over::Marker;
use super::item::{Excerpt, Item};
use super::laying::Laying;
use super::recording::Recording;
use super::tracks::DawTrack;
use super::{Abilities, ExportOptions, HandOver, clips, lanes};
use crate::audio::Mixer;
use crate::error::Result;
use crate::take::Material;
use crate::time::{Samples, Seconds};

/// An edit as tracks and markers. Frames are counted at `rate`.
pub struct DawProject {
    pub title: String,
    pub rate: u32,
    pub length: i64,
    /// The edit's tracks.
    pub tracks: Vec<DawTrack>,
    /// The takes' runs, which are not heard.
    pub lanes: Vec<Lane>,
    pub markers: Vec<Marker>,
    /// The files that must be written beside it.
    pub copies: Vec<SoundCopy>,
    pub warnings: Vec<String>,
}

/// Runs that do not overlap, with a track for each of their microphones.
pub struct Lane {
    pub name: String,
    pub tracks: Vec<DawTrack>,
}

impl DawProject {
    pub fn of(
        hand_over: &HandOver,
        material: &Material,
        can: Abilities,
        options: ExportOptions,
    ) -> Result<Self> {
        let material =
            &Arc::new(Material { mixer: material.mixer_for(|_| true), ..material.clone() });
        let comp = hand_over.comp.with_room_tone(material);
        let (rate, mut mixer) = (comp.rate(), Mixer::clone(&material.mixer));
        let edit = clips::excerpts(&comp, material, can)?;
        let has_lanes = can.has_lanes && !options.collects;
        let mut runs = if has_lanes { lanes::lanes(hand_over, material, rate) } else { Vec::new() };
        let (mut takes, mut warnings) = (HashMap::new(), Vec::new());
        for id in edit.iter().chain(runs.iter().flatten()).map(|excerpt| excerpt.take) {
            let (Entry::Vacant(place), take) = (takes.entry(id), material.take(id)?) else {
                continue;
            };
            match Recording::open(take, &mut mixer, rate) {
                Ok(recording) => drop(place.insert(recording)),
                Err(error) if edit.iter().any(|excerpt| excerpt.take == id) => return Err(error),
                Err(error) => warnings.push(format!("{} gets no lane: {error}", take.name)),
            }
        }
        runs.iter_mut().for_each(|lane| lane.retain(|run| takes.contains_key(&run.take)));
        runs.retain(|lane| !lane.is_empty());
        if comp.has_pause() && comp == hand_over.comp {
            warnings.push("the takes hold no room tone, so the export's gaps are empty".into());
        }
        let (takes, mixer) = (&takes, &mixer);
        let mut laying = Laying { takes, mixer, can, options, rate, groups: 0, copies: Vec::new() };
        let tracks = laying.tracks(&edit, false);
        let lane = |(number, runs): (usize, &Vec<Excerpt>)| Lane {
            name: format!("Takes {number}"),
            tracks: laying.tracks(runs, true),
        };
        Ok(Self {
            title: hand_over.title.clone(),
            rate,
            length: comp.placements(rate).1.end,
            tracks,
            lanes: (1..).zip(&runs).map(lane).collect(),
            markers: hand_over.markers(material)?,
            copies: laying.copies,
            warnings,
        })
    }

    pub fn seconds(&self, frames: i64) -> f64 {
        frames as f64 / f64::from(self.rate)
    }

    pub fn frame(&self, time: Seconds) -> i64 {
        Samples::at(time, self.rate).0 as i64
    }

    /// The edit's tracks and then the lanes', muted, for a format that has no folders.
    pub fn flat_tracks(&self) -> Vec<DawTrack> {
        let of_lanes = self.lanes.iter().flat_map(|lane| {
            lane.tracks.iter().map(|track| DawTrack {
                name: format!("{}, {}", lane.name, track.name),
                is_muted: true,
                ..track.clone()
            })
        });
        self.tracks.iter().cloned().chain(of_lanes).collect()
    }
}

/// One item of each file that the tracks play, in order of first use.
pub fn sources(tracks: &[DawTrack]) -> Vec<&Item> {
    let mut known = HashSet::new();
    let items = tracks.iter().flat_map(|track| &track.items);
    items.filter(|item| known.insert(&item.file.path)).collect()
}

/// The number of an item's file among `sources`, from 1.
pub fn source_number(sources: &[&Item], item: &Item) -> usize {
    1 + sources.iter().take_while(|source| source.file.path != item.file.path).count()
}
