//! The comps of the shown score: keeping, choosing and filling them.

mod checking;
mod clock;
mod closeup;
mod cutting;
mod delivery;
mod listening;
mod mending;
mod room_tone;
mod splicing;
mod suggestions;
mod view;

use std::ops::Range;
use std::sync::Arc;

pub use checking::CheckCommand;
pub use closeup::SpliceSide;
pub use cutting::{CutCommand, Ends, Points};
pub use delivery::Delivery;
pub use listening::Version;
pub use mending::{MendCommand, MendPlace};
pub use splicing::{Matching, SpliceCommand};
pub use suggestions::{KeptFault, SuggestCommand, Suggestions};
pub use view::CompView;

use super::derived::{Derived, renew};
use super::view::LaneInputs;
use super::{Editor, JobKey, need, require};
use crate::comp::{Comp, Route, RowEdit, reroute, suggest_comp, swipe, swipe_notes};
pub use crate::comp::{Piece, Spot};
use crate::error::Result;
use crate::progress::Progress;
use crate::take::Material;
use crate::time::{Quarters, Seconds};

/// A command about the shown comp. Those that fill a comp make the first if there is none.
#[derive(Debug, Clone, PartialEq)]
pub enum CompCommand {
    New,
    Duplicate,
    Rename(String),
    Delete,
    /// Chooses the comp with this index in the project, to show, play and render.
    Show(usize),

    /// Makes playing, and in and out points, the comp's, at this time through (from 0).
    Enter(usize),
    /// Puts the cursor at a time of the comp, and selects up to another.
    Times(Range<Seconds>),
    Play,
    Suggest,
    /// Changes the route, and leaves the rest of the comp as it is.
    Repeats(RepeatChoice),
    EditRoute(RowEdit),
    /// Puts in the selected bars of the active pass.
    Swipe,
    /// Locks or unlocks the clip that is here.
    Lock(bool),
    /// Lets suggestions change the clip that is here, and its splices, again.
    Release,
    Gap(Seconds),
    Deliver(Delivery, std::path::PathBuf),
    CancelDelivery,
}

/// The repeats that a suggested comp takes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RepeatChoice {
    Played,
    All,
    None,
}

/// The shown comp, and what the user has chosen in it.
#[derive(Default)]
pub(super) struct CompState {
    view: Option<Arc<CompView>>,
    /// The key of the view, which is that of the lanes.
    inputs: Option<Option<LaneInputs>>,
    /// Whether the comp, and not the active take, is what plays.
    pub is_entered: bool,
    /// The time through a repeat that the user has pointed at.
    pub time_through: Option<usize>,
    /// The chosen splice, which stays chosen for as long as the cursor stays at this position.
    splice: Option<(usize, Quarters)>,
    is_hearing_splice: bool,
    times: Option<clock::ChosenTimes>,
    /// The other edit that was played last, and whether that was a checkpoint of the comp.
    version: Option<Version>,
    is_checking: bool,
    pub mending: mending::Mending,
    checking: checking::Checking,
    points: Points,
    pub suggestions: Option<Suggestions>,
    closeup: Derived<closeup::SpliceInputs, closeup::Closeup>,
    room_tone: Derived<room_tone::Pauses, ()>,
}

impl Editor {
    pub fn comp(&self) -> Option<&Arc<CompView>> {
        self.comping.view.as_ref()
    }

    /// The comps of the shown score, each with its index in the project.
    pub fn comps(&self) -> impl Iterator<Item = (usize, &Arc<Comp>)> {
        let all = self.decisions().comps.iter().enumerate();
        all.filter(|(_, comp)| comp.score == self.selection.score && self.score().is_some())
    }

    pub fn is_in_comp(&self) -> bool {
        self.comping.is_entered && self.comp().is_some()
    }

    pub(super) fn run_comp(&mut self, command: CompCommand) -> Result<()> {
        match command {
            CompCommand::New => self.put_comp("the new comp", None, self.blank_comp()?)?,
            CompCommand::Duplicate => {
                let comp = Comp::clone(&self.need_comp()?.comp);
                let name = self.free_name(&comp.name);
                self.put_comp("copying the comp", None, Comp { name, ..comp })?;
            }
            CompCommand::Rename(name) => self.rename_comp(name)?,
            CompCommand::Delete => {
                let index = self.need_comp()?.index;
                self.edit("deleting the comp", |decisions| drop(decisions.comps.remove(index)))?;
            }
            CompCommand::Show(index) => self.show_comp(index)?,

            CompCommand::Enter(time_through) => self.enter_comp(time_through),
            CompCommand::Times(times) => self.select_comp_times(times)?,
            CompCommand::Play => self.switch_to_comp()?,
            CompCommand::Suggest => self.suggest(None)?,
            CompCommand::Repeats(repeats) => self.suggest(Some(repeats))?,
            CompCommand::EditRoute(edit) => {
                let route = self.need_comp()?.row.edited(edit)?;
                self.rework_comp("the change of route", |comp, material, progress| {
                    reroute(&comp, route, &material, progress)
                })?;
            }
            CompCommand::Swipe => self.swipe()?,
            CompCommand::Lock(locked) => {
                let (clip, _) = self.need_clip()?;
                let name = if locked { "locking the clip" } else { "unlocking the clip" };
                self.change_comp(name, |comp, _| comp.clips[clip].locked = locked)?;
            }
            CompCommand::Release => {
                let (view, clip) = (self.need_comp()?, self.need_clip()?.0);
                let mut comp = Comp::clone(&view.comp);
                comp.release(clip);
                self.put_comp("releasing the clip", Some(view.index), comp)?;
            }
            CompCommand::Gap(gap) => self.change_comp("the gap", |comp, _| comp.gap = gap)?,
            CompCommand::Deliver(delivery, path) => self.deliver(delivery, path)?,
            CompCommand::CancelDelivery => self.jobs.cancel(|job| *job == JobKey::Deliver),
        }
        Ok(())
    }

    pub(super) fn enter_comp(&mut self, time_through: usize) {
        (self.comping.is_entered, self.comping.time_through) = (true, Some(time_through));
    }

    /// Makes the view of the shown comp, and the choices that point into it, fit the project.
    pub(super) fn refresh_comp(&mut self) {
        if !renew(&mut self.comping.inputs, self.lanes.inputs.clone()) {
            return;
        }
        let chosen = self.decisions().chosen_comp(self.selection.score);
        let view = self.comps().find(|(index, _)| Some(*index) == chosen).map(|(index, comp)| {
            let material = self.material();
            let last = self.comp().filter(|view| view.index == index);
            let kept = last.filter(|view| view.fits(comp, &material));
            let new = || CompView::new(index, comp.clone(), material, last.map(Arc::as_ref));
            kept.cloned().unwrap_or_else(|| Arc::new(new()))
        });
        let old = std::mem::replace(&mut self.comping.view, view.clone());
        self.drop_stale_suggestions();
        let [old, new] = [&old, &view].map(|view| view.as_ref().map(|view| &view.comp.clips));
        if old.map(Vec::len) != new.map(Vec::len) {
            self.comping.splice = None;
        }
        if old != new {
            (self.comping.points.destination, self.comping.times) = (Ends::default(), None);
            self.hear_changed_comp();
        }
    }

    pub fn need_comp(&self) -> Result<Arc<CompView>> {
        need(self.comp().cloned(), "There is no comp yet")
    }

    /// The index of the next comp of the shown score, round and round.
    pub fn need_next_comp(&self) -> Result<usize> {
        let shown = self.need_comp()?.index;
        let others = self.comps().map(|(index, _)| index).filter(|index| *index != shown);
        need(others.min_by_key(|index| *index < shown), "There is no other comp")
    }

    fn show_comp(&mut self, index: usize) -> Result<()> {
        require(index < self.decisions().comps.len(), "That comp is gone")?;
        let heard = self.comp_playhead().map(|_| self.spot_here());
        self.edit("choosing the comp", |decisions| decisions.choose_comp(index))?;
        if heard.is_some() {
            self.play_comp_from(heard);
        }
        Ok(())
    }

    fn blank_comp(&self) -> Result<Comp> {
        self.need_score()?;
        Ok(Comp::new(self.free_name("Comp"), &self.material(), self.selection.score))
    }

    fn free_name(&self, stem: &str) -> String {
        let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end();
        let mut names = (self.comps().count() + 1..).map(|number| format!("{stem} {number}"));
        names.find(|name| self.comps().all(|(_, comp)| comp.name != *name)).unwrap_or_default()
    }

    fn rename_comp(&mut self, name: String) -> Result<()> {
        let own = self.need_comp()?.index;
        require(!name.is_empty(), "A comp needs a name")?;
        let is_free = self.comps().all(|(index, comp)| index == own || comp.name != name);
        require(is_free, &format!("There is a comp named “{name}” already"))?;
        self.change_comp("renaming the comp", |comp, _| comp.name = name)
    }

    /// Puts a comp in place of the one at `index`, or else adds it and shows it.
    fn put_comp(&mut self, name: &'static str, index: Option<usize>, comp: Comp) -> Result<()> {
        self.edit(name, |decisions| match index {
            Some(index) => decisions.comps[index] = comp.into(),
            None => {
                decisions.comps.push(comp.into());
                decisions.choose_comp(decisions.comps.len() - 1);
            }
        })
    }

    fn change_comp(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&mut Comp, &Material),
    ) -> Result<()> {
        let view = self.need_comp()?;
        let mut comp = Comp::clone(&view.comp);
        let material = self.material();
        change(&mut comp, &material);
        comp.note_hand_edits(&view.comp, &material);
        self.put_comp(name, Some(view.index), comp)
    }

    /// Edits the comp by hand in a job, for an edit that has to listen to the takes.
    fn edit_comp_in_job(
        &mut self,
        name: &'static str,
        edit: impl FnOnce(&Comp, &Material) -> Result<Comp> + Send + 'static,
    ) -> Result<()> {
        self.rework_comp(name, |before, material, _| {
            let mut comp = edit(&before, &material)?;
            comp.note_hand_edits(&before, &material);
            Ok(comp)
        })
    }

    /// Changes the comp in a job, for a change that has to listen to the takes.
    fn rework_comp(
        &mut self,
        name: &'static str,
        work: impl FnOnce(Comp, Material, &Progress) -> Result<Comp> + Send + 'static,
    ) -> Result<()> {
        let is_free = !self.is_running(&JobKey::Comp);
        require(is_free, "The last change to the comp is still being worked out")?;
        let (index, comp) = match self.comp() {
            Some(view) => (Some(view.index), Comp::clone(&view.comp)),
            None => (None, self.blank_comp()?),
        };
        let (before, project) = (self.project.decisions.clone(), self.project.clone());
        let work = move |progress: &_| work(comp, project.material(), progress);
        self.start(JobKey::Comp, work, move |editor, comp| {
            let done = comp.and_then(|comp| {
                let now = editor.decisions();
                let is_current = now.comps == before.comps
                    && now.scores.get(comp.score) == before.scores.get(comp.score)
                    && comp.clips.iter().filter_map(|it| it.take).all(|it| now.take(it).is_some());
                require(is_current, "The project changed meanwhile, so the comp stays as it is")?;
                editor.put_comp(name, index, comp)
            });
            editor.reply = None;
            done.unwrap_or_else(|error| editor.tell_refusal(error));
            Ok(())
        });
        Ok(())
    }

    fn suggest(&mut self, repeats: Option<RepeatChoice>) -> Result<()> {
        let name = if repeats.is_some() { "the choice of repeats" } else { "the suggested comp" };
        let score = self.need_score()?;
        self.rework_comp(name, move |comp, material, progress| {
            let route = match repeats {
                None => return suggest_comp(&comp, &material, progress),
                Some(RepeatChoice::Played) => Route::played(&material, comp.score),
                Some(RepeatChoice::All) => Route::written(&score, |_| true),
                Some(RepeatChoice::None) => Route::written(&score, |_| false),
            };
            reroute(&comp, route, &material, progress)
        })
    }

    fn swipe(&mut self) -> Result<()> {
        let (lane, span) = (self.need_lane()?, self.selected_bars().unwrap_or_default());
        let (pass, leg) = (lane.id(), self.leg_at(span.start));
        let bars = &lane.score.bars[lane.score.bars_in(span.clone())];
        // A selected pass may begin and end anywhere, and is still meant as bars.
        let is_of_bars =
            span == (bars[0].start..bars[bars.len() - 1].end()) || span == lane.positions();
        let name =
            if is_of_bars { "putting bars in the comp" } else { "putting notes in the comp" };
        let swipe = if is_of_bars { swipe } else { swipe_notes };
        self.edit_comp_in_job(name, move |comp, material| swipe(comp, material, pass, span, leg))
    }

    /// The leg of the route at `position`, if the user has pointed at one of several times through.
    fn leg_at(&self, position: Quarters) -> Option<usize> {
        let legs: Vec<_> = self.comp()?.comp.route.legs_through(position).collect();
        legs.get(self.comping.time_through?).copied().filter(|_| legs.len() > 1)
    }
}
