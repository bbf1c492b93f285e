//! "Mend this": the alternatives for one place of the comp, heard in the edit and taken with a key.

use std::ops::Range;
use std::sync::Arc;

use super::listening::Version;
use super::{CompView, Spot};
use crate::comp::{Alternative, Comp, Timeline, alternatives};
use crate::editor::derived::{Derived, Inputs, Same};
use crate::editor::{Editor, JobKey, Tab, need};
use crate::error::Result;
use crate::project::Project;
use crate::score::Score;
use crate::text::bars;
use crate::time::Quarters;

/// A command about the place that is being mended.
#[derive(Debug, Clone, PartialEq)]
pub enum MendCommand {
    /// Finds the alternatives for the selection, or else for the slips or the bar that are here,
    /// and plays the best. Once there are some, it plays the next.
    Find,
    /// Plays the alternative with this index in the edit, or with none the place as it is.
    Hear(Option<usize>),
    /// Puts the chosen alternative into the comp.
    Take,
}

/// A place of a comp: some positions on one leg of its route.
#[derive(Debug, Clone, PartialEq)]
pub struct MendPlace {
    pub score: usize,
    pub leg: usize,
    pub span: Range<Quarters>,
}

/// The place that is being mended, and the ways to do it.
#[derive(Default)]
pub(in crate::editor) struct Mending {
    pub place: Option<MendPlace>,
    found: Derived<MendInputs, Vec<Alternative>>,
    /// The index of the alternative that was last played.
    played: Option<usize>,
    /// Whether the best is to be played as soon as it is known.
    is_awaited: bool,
}

/// The key of the alternatives.
#[derive(Clone, PartialEq)]
struct MendInputs(Same<Project>, Same<Comp>, MendPlace);

impl Inputs for MendInputs {}

impl Editor {
    pub fn mend_place(&self) -> Option<&MendPlace> {
        self.comping.mending.place.as_ref()
    }

    /// The alternatives for the place that is being mended, the best first, once they are known.
    pub fn alternatives(&self) -> Option<&[Alternative]> {
        self.comping.mending.found.get().map(Vec::as_slice)
    }

    /// The alternative that would be taken, with its index: the last played, or else the best.
    pub fn need_alternative(&self) -> Result<(usize, &Alternative)> {
        need(self.mend_place(), "Choose something to mend first")?;
        let all = need(self.alternatives(), "The alternatives are still being worked out")?;
        let index = self.comping.mending.played.unwrap_or(0);
        Ok((index, need(all.get(index), "No other pass holds all of this place")?))
    }

    pub(in crate::editor) fn run_mend(&mut self, command: MendCommand) -> Result<()> {
        match command {
            MendCommand::Find => {
                let is_same = |place: &MendPlace| self.selection.span.as_ref() == Some(&place.span);
                let place = self.place_to_mend()?;
                let is_going_on =
                    self.version_playhead().is_some() || self.mend_place() == Some(&place);
                if !(is_going_on && self.mend_place().is_some_and(is_same)) {
                    self.begin_mending(place);
                }
                self.open_tab(Tab::Mend);
                let Some(count) = self.alternatives().map(<[_]>::len) else {
                    self.comping.mending.is_awaited = true;
                    return Ok(());
                };
                self.need_alternative()?;
                self.hear_alternative(
                    self.comping.mending.played.map_or(0, |last| (last + 1) % count),
                )
            }
            MendCommand::Hear(Some(index)) => self.hear_alternative(index),
            MendCommand::Hear(None) => {
                let place = need(self.mend_place(), "Choose something to mend first")?;
                let times = self.need_comp()?.times_of(place.leg, &place.span);
                self.play_comp_around(need(times, "The comp has none of this place")?);
                Ok(())
            }
            MendCommand::Take => self.take_alternative(),
        }
    }

    /// Selects a place of the comp, and starts looking for its alternatives.
    pub(in crate::editor) fn begin_mending(&mut self, place: MendPlace) {
        let route = self.comp().map(|view| &view.comp.route);
        self.enter_comp(route.map_or(0, |route| route.times_before(place.leg, place.span.start)));
        (self.selection.cursor, self.selection.span) = (place.span.start, Some(place.span.clone()));
        self.comping.mending = Mending { place: Some(place), ..Mending::default() };
    }

    fn place_to_mend(&self) -> Result<MendPlace> {
        let (view, score, here) = (self.need_splice()?.0, self.need_score()?, self.spot_here());
        let bar = score.bar_at(here.position);
        let (span, spot) = match self.selection.span.clone() {
            Some(span) => (span.clone(), Spot { position: span.start, ..self.spot_at_cursor() }),
            None => (self.slips_span(&view, here).unwrap_or(bar.start..bar.end()), here),
        };
        let leg = need(view.leg_at(spot), "The comp's route does not go through here")?;
        Ok(MendPlace { score: self.selection.score, leg, span })
    }

    /// The positions from the first slip that the comp keeps in the bar at `spot` to the last.
    fn slips_span(&self, view: &CompView, spot: Spot) -> Option<Range<Quarters>> {
        let bar = view.score().bar_at(spot.position);
        let time_through = view.piece_from(spot)?.time_through;
        let pieces = view.pieces.iter().filter(|piece| piece.time_through == time_through);
        let slips = pieces.filter_map(|piece| {
            let own = piece.positions.start.max(bar.start)..piece.positions.end.min(bar.end());
            Some(self.lane_of(piece.pass())?.check.slips_in(&own))
        });
        let each = slips.flatten().map(|slip| view.score().chord_span(slip.position));
        each.reduce(|all, one| all.start.min(one.start)..all.end.max(one.end))
    }

    fn hear_alternative(&mut self, index: usize) -> Result<()> {
        let found =
            need(self.alternatives().and_then(|all| all.get(index)), "That alternative is gone")?;
        let name =
            self.lane_of(found.pass).map_or(String::new(), |lane| format!("With {}", lane.name()));
        let (times, timeline) =
            (found.times.clone(), Timeline::new(found.comp.clone().into(), self.material()));
        self.comping.mending.played = Some(index);
        self.play_version_around(Version { name, timeline: Arc::new(timeline) }, times);
        Ok(())
    }

    fn take_alternative(&mut self) -> Result<()> {
        let (view, (_, found)) = (self.need_comp()?, self.need_alternative()?);
        let (mut comp, span) = (found.comp.clone(), found.span.clone());
        comp.note_hand_edits(&view.comp, &self.material());
        let take = self.decisions().take(found.pass.take).map_or("", |take| &take.name);
        let done = format!("{} now from {take}", bars(view.score().bars_label(span.clone())));
        let around = span.start - Score::SAME_POSITION..span.end + Score::SAME_POSITION;
        let (remark, patch) = (self.open_remark_at(&around), found.times.start);
        self.stop();
        self.comping.mending = Mending::default();
        self.edit("the mend", |decisions| {
            decisions.comps[view.index] = comp.into();
            if let Some(id) = remark {
                decisions.close_remark(id, crate::revision::Outcome::Done, done.clone());
            }
        })?;
        // The keys for a clip's level and tuning, and the splice editor, then mean the patch.
        let clip = self.need_comp()?.comp.clip_at(patch + crate::comp::LEAD).map(|(clip, _)| clip);
        self.choose_splice(clip.unwrap_or(0))?;
        self.tell(format!("Mended: {done}"));
        Ok(())
    }

    pub(in crate::editor) fn refresh_mending(&mut self) {
        let comp = self.comp().map(|view| view.comp.clone());
        let mending = &mut self.comping.mending;
        mending.place.take_if(|place| {
            comp.as_ref()
                .is_none_or(|it| it.score != place.score || place.leg >= it.route.legs.len())
        });
        let key = mending.place.clone().zip(comp);
        let key =
            key.map(|(place, comp)| MendInputs(self.snapshot.project.clone(), Same(comp), place));
        if mending.found.key() != key.as_ref() {
            mending.played = None;
        }
        mending.found.set_key(key);
        mending.found.ask(
            &mut self.jobs,
            JobKey::Mend,
            |MendInputs(project, comp, place), progress| {
                alternatives(comp, &project.material(), (place.leg, &place.span), progress)
            },
        );
        if mending.found.result().is_some()
            && std::mem::take(&mut mending.is_awaited)
            && !self.is_recording()
            && let Err(reason) =
                self.need_alternative().map(drop).and_then(|()| self.hear_alternative(0))
        {
            self.tell_refusal(reason);
        }
    }
}
