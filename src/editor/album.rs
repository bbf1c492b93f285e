//! Arranging the album, hearing its gaps, and writing it.

use std::path::PathBuf;
use std::sync::Arc;

use super::comp::Version;
use super::derived::{Derived, Inputs, Same};
use super::{Editor, JobKey, Tab, need, require};
use crate::album::{Album, AlbumTrack, Placed, Programme, barcode, isrc};
use crate::analysis::TrackLevels;
use crate::comp::{Comp, Timeline};
use crate::error::Result;
use crate::ops::{self, AlbumOptions};
use crate::project::Project;
use crate::text::count;
use crate::time::Seconds;

/// How much of a track's end is played before its gap, and of the next track after it.
const BEFORE_A_GAP: Seconds = Seconds(8.0);
const AFTER_A_GAP: Seconds = Seconds(5.0);

/// A command about the album, or about its chosen track.
#[derive(Debug, Clone, PartialEq)]
pub enum AlbumCommand {
    /// Chooses the track with this index among all, those left out too.
    Choose(usize),
    Step(isize),
    /// Moves the track past the one before it (negative) or after it.
    Move(isize),
    /// Puts this in the place of the track of the same movement.
    SetTrack(AlbumTrack),
    /// Sets all of the album but its tracks.
    SetAlbum(Album),
    /// Makes the gap after the track longer or shorter, and plays it.
    ChangeGap(Seconds),
    /// Plays the end of the track into the next.
    HearGap,
    Write(AlbumOptions, PathBuf),
}

/// The album as its tab shows it.
#[derive(Default)]
pub(super) struct AlbumState {
    chosen: usize,
    programme: Derived<Same<Project>, Programme>,
    /// The levels of each track, in the order of the programme at the time.
    levels: Vec<Derived<LevelInputs, TrackLevels>>,
    /// Whether the gap is to be played as soon as the programme is up to date.
    is_awaited: bool,
}

impl Inputs for Same<Project> {
    fn resembles(&self, other: &Self) -> bool {
        self.decisions.scores.len() == other.decisions.scores.len()
    }
}

/// The key of a track's levels. Of the project only the mixer counts, since clips name their samples.
#[derive(Clone)]
struct LevelInputs(Comp, Same<Project>);

impl PartialEq for LevelInputs {
    fn eq(&self, other: &Self) -> bool {
        self.0.clips == other.0.clips && self.1.decisions.mixer == other.1.decisions.mixer
    }
}

impl Inputs for LevelInputs {}

impl Editor {
    /// The album laid out, while its tab is open. A newer layout may be under way.
    pub fn programme(&self) -> Option<&Programme> {
        self.album.programme.get()
    }

    /// Where a track lies on the album, and its index there; none if it is left out or has no comp.
    pub fn placed(&self, track: &AlbumTrack) -> Option<(usize, &Placed)> {
        self.programme()?.tracks.iter().enumerate().find(|(_, placed)| placed.track.is_same(track))
    }

    /// The levels of the track with this index in the programme, once they are measured.
    pub fn track_levels(&self, index: usize) -> Option<TrackLevels> {
        self.album.levels.get(index)?.get().copied()
    }

    /// The chosen track as the user set it, with its index among all.
    pub fn need_album_track(&self) -> Result<(usize, AlbumTrack)> {
        let mut tracks = self.decisions().album_tracks();
        let index = need(tracks.len().checked_sub(1), "Open a score first")?.min(self.album.chosen);
        Ok((index, tracks.swap_remove(index)))
    }

    pub fn need_album(&self) -> Result<()> {
        require(
            self.decisions().comps.iter().any(|comp| !comp.clips.is_empty()),
            "There is no comp yet",
        )
    }

    pub(super) fn run_album(&mut self, command: AlbumCommand) -> Result<()> {
        let (index, track) = self.need_album_track()?;
        let last = self.decisions().album_tracks().len() - 1;
        self.open_tab(Tab::Album);
        match command {
            AlbumCommand::Choose(index) => self.album.chosen = index.min(last),
            AlbumCommand::Step(by) => self.album.chosen = index.saturating_add_signed(by).min(last),
            AlbumCommand::Move(by) => {
                self.album.chosen = index.saturating_add_signed(by).min(last);
                let other = self.album.chosen;
                self.change_album("moving the track", |album| album.tracks.swap(index, other))?;
            }
            AlbumCommand::SetTrack(new) => self.set_album_track(new)?,
            AlbumCommand::SetAlbum(new) => {
                let barcode = barcode(&new.barcode)?;
                self.change_album("the album's details", |album| {
                    *album = Album { barcode, tracks: std::mem::take(&mut album.tracks), ..new };
                })?;
            }
            AlbumCommand::ChangeGap(by) => {
                let usual = self.placed(&track).map(|(_, placed)| placed.gap);
                let old = need(track.gap.or(usual), "The track is not on the album")?;
                let is_last = self
                    .placed(&track)
                    .zip(self.programme())
                    .is_some_and(|(own, all)| own.0 + 1 == all.tracks.len());
                let gap = |gap: Seconds| gap.within(&(Seconds(0.0)..Album::LONGEST_GAP));
                match is_last {
                    true => self.change_album("the lead-out", |album| {
                        album.lead_out = gap(album.lead_out + by)
                    })?,
                    false => {
                        self.set_album_track(AlbumTrack { gap: Some(gap(old + by)), ..track })?
                    }
                }
                self.album.is_awaited = true;
            }
            AlbumCommand::HearGap => self.album.is_awaited = true,
            AlbumCommand::Write(options, folder) => self.write_album(options, folder)?,
        }
        Ok(())
    }

    fn change_album(&mut self, name: &'static str, change: impl FnOnce(&mut Album)) -> Result<()> {
        let arranged = Album {
            tracks: self.decisions().album_tracks(),
            ..Album::clone(&self.decisions().album)
        };
        let mut album = arranged.clone();
        change(&mut album);
        if album == arranged {
            return Ok(());
        }
        self.edit(name, |decisions| decisions.album = Arc::new(album))
    }

    fn set_album_track(&mut self, new: AlbumTrack) -> Result<()> {
        let new = AlbumTrack { isrc: isrc(&new.isrc)?, ..new };
        self.change_album("the change to the track", |album| {
            if let Some(old) = album.tracks.iter_mut().find(|old| old.is_same(&new)) {
                *old = new;
            }
        })
    }

    fn hear_gap(&mut self) -> Result<()> {
        let (track, programme) =
            (self.need_album_track()?.1, need(self.programme(), "The album is not laid out yet")?);
        let (index, placed) = need(self.placed(&track), "The track is not on the album")?;
        let next = programme
            .tracks
            .get(index + 1)
            .map_or(programme.length(), |next| next.frames.start)
            .seconds();
        let end = (placed.offset + placed.comp.duration()).min(next);
        let timeline = Arc::new(Timeline::new(Arc::new(programme.comp.clone()), self.material()));
        self.play_version(
            Version { name: "Album".into(), timeline },
            end - BEFORE_A_GAP..next + AFTER_A_GAP,
            None,
        );
        Ok(())
    }

    fn write_album(&mut self, options: AlbumOptions, folder: PathBuf) -> Result<()> {
        require(!self.is_aligning(), "Let the takes align first")?;
        let project = self.project.clone();
        self.start_writing(JobKey::Deliver, move |replacing, progress| {
            let album = ops::write_album(
                &project,
                &project.decisions.chosen_comps(),
                &folder,
                options,
                replacing,
                progress,
            )?;
            let tracks = count(album.programme.tracks.len(), "track", "tracks");
            Ok((
                format!("Wrote the album's {tracks} to {}", folder.display()),
                album.written.warnings,
            ))
        })
    }

    pub(super) fn refresh_album(&mut self) {
        let project = (self.tab() == Some(Tab::Album)).then(|| self.snapshot.project.clone());
        let AlbumState { programme, levels, is_awaited, .. } = &mut self.album;
        *is_awaited &= project.is_some();
        programme.set_key(project.clone());
        programme.ask(&mut self.jobs, JobKey::Programme, |project, _| {
            Ok(project
                .decisions
                .programme_of(&project.decisions.chosen_comps(), &project.material()))
        });
        let Some((laid_out, project)) = programme.get().zip(project) else { return };
        if programme.is_up_to_date() {
            // A track keeps its levels when it moves.
            let mut known = std::mem::take(levels);
            for placed in &laid_out.tracks {
                let key = LevelInputs(placed.comp.clone(), project.clone());
                let own = known.iter().position(|old| old.key() == Some(&key));
                let own =
                    levels.push_mut(own.map_or_else(Derived::default, |at| known.swap_remove(at)));
                own.set_key(Some(key));
                let job = JobKey::TrackLevels(placed.track.score, placed.track.start);
                own.ask(&mut self.jobs, job, |LevelInputs(comp, project), progress| {
                    ops::measure_comp(comp, &project.material(), progress)
                });
            }
            if std::mem::take(is_awaited)
                && !self.is_recording()
                && let Err(reason) = self.hear_gap()
            {
                self.tell_refusal(reason);
            }
        }
    }
}
