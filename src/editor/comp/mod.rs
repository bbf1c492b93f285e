//! The comps of the shown score: keeping, choosing and filling them.

mod closeup;
mod cutting;
mod delivery;
mod listening;
mod splicing;
mod suggestions;
mod view;

use std::sync::Arc;

pub use closeup::Sound;
pub use cutting::{Cutting, Ends, Points};
pub use delivery::Delivery;
pub use splicing::Splicing;
pub use suggestions::{Suggesting, Suggestions};
pub use view::{CompView, Piece, Spot};

use super::{Editor, Go, Job, Reply, refuse};
use crate::comp::{Comp, Route, suggest_comp, swipe};
use crate::error::Result;
use crate::jobs::Urgency;
use crate::progress::Progress;
use crate::take::Material;
use crate::time::{Quarters, Seconds};

/// Each applies to the shown comp. Those that fill one make the first if there is none.
#[derive(Debug, Clone, PartialEq)]
pub enum Comping {
    New,
    Duplicate,
    Rename(String),
    Delete,
    /// An index into the project's comps.
    Show(usize),
    ShowNext,
    /// Playing, and in and out points, are now the comp's: at this time through a repeat, from 0.
    Enter(usize),
    Play,
    Suggest,
    /// Suggests the comp anew along another route.
    Repeats(Repeats),
    /// Puts in the selected bars of the active pass.
    Swipe,
    /// Of the clip that is here.
    Lock(bool),
    Gap(Seconds),
    Deliver(Delivery, std::path::PathBuf),
    CancelDelivery,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Repeats {
    Played,
    All,
    None,
    /// Takes or leaves the written repeat that ends here, and keeps the others as they are.
    One(Quarters, bool),
}

#[derive(Default)]
pub(super) struct State {
    shown: Option<usize>,
    view: Option<Arc<CompView>>,
    /// The comp, and not the active take, is what plays.
    is_entered: bool,
    /// The time through a repeat that the user has pointed at.
    time: Option<usize>,
    /// It stays chosen for as long as the cursor stays here.
    splice: Option<(usize, Quarters)>,
    is_hearing_splice: bool,
    points: Points,
    suggestions: Option<Suggestions>,
    closeup: closeup::Closeup,
}

impl Editor {
    pub fn comp(&self) -> Option<&Arc<CompView>> {
        self.comping.view.as_ref()
    }

    /// Those of the shown score, each with its index in the project.
    pub fn comps(&self) -> impl Iterator<Item = (usize, &Arc<Comp>)> {
        let all = self.decisions().comps.iter().enumerate();
        all.filter(|(_, comp)| comp.score == self.selection.score && self.score().is_some())
    }

    pub fn is_in_comp(&self) -> bool {
        self.comping.is_entered && self.comp().is_some() && !self.is_in_own_time()
    }

    pub(super) fn run_comping(&mut self, comping: Comping) -> Result<()> {
        match comping {
            Comping::New => self.put_comp("the new comp", None, self.blank_comp()?)?,
            Comping::Duplicate => {
                let comp = Comp::clone(&self.need_comp()?.comp);
                let name = self.free_name(&comp.name);
                self.put_comp("copying the comp", None, Comp { name, ..comp })?;
            }
            Comping::Rename(name) => self.rename_comp(name)?,
            Comping::Delete => {
                let index = self.need_comp()?.index;
                self.edit("deleting the comp", |decisions| {
                    decisions.comps.remove(index);
                    Ok(())
                })?;
            }
            Comping::Show(index) => self.show_comp(index),
            Comping::ShowNext => {
                let shown = self.need_comp()?.index;
                let all = || self.comps().map(|(index, _)| index);
                let next = all().find(|index| *index > shown).or(all().next());
                self.show_comp(next.unwrap_or(shown));
            }
            Comping::Enter(time) => {
                (self.comping.is_entered, self.comping.time) = (true, Some(time));
            }
            Comping::Play => self.switch_to_comp()?,
            Comping::Suggest => self.suggest("the suggested comp", None)?,
            Comping::Repeats(repeats) => self.suggest("the choice of repeats", Some(repeats))?,
            Comping::Swipe => self.swipe()?,
            Comping::Lock(locked) => {
                let Some(clip) = self.clip_here() else {
                    return refuse("The comp has no clip here");
                };
                let name = if locked { "locking the clip" } else { "unlocking the clip" };
                self.change_comp(name, |comp, _| comp.clips[clip].locked = locked)?;
            }
            Comping::Gap(gap) => self.change_comp("the gap", |comp, _| comp.gap = gap)?,
            Comping::Deliver(delivery, path) => self.deliver(delivery, path)?,
            Comping::CancelDelivery => self.jobs.cancel(|job| *job == Job::Deliver),
        }
        Ok(())
    }

    /// Going to a take leaves the comp.
    pub(super) fn leave_comp_for(&mut self, go: &Go) {
        use Go::*;
        match go {
            Pass(..) | Rows(_) | Time(..) | Times(..) | NextSlip | NextDoubt => {
                self.comping.is_entered = false;
            }
            SelectNothing => (self.comping.suggestions, self.comping.time) = (None, None),
            _ => {}
        }
    }

    /// Makes all that is kept here fit the project again.
    pub(super) fn review_comp(&mut self) {
        let chosen = self.comps().find(|(index, _)| Some(*index) == self.comping.shown);
        let view = chosen.or(self.comps().next()).map(|(index, comp)| {
            Arc::new(CompView::new(index, comp.clone(), self.project.material()))
        });
        let old = std::mem::replace(&mut self.comping.view, view.clone());
        self.drop_stale_suggestions();
        let [old, new] = [&old, &view].map(|view| view.as_ref().map(|view| &view.comp.clips));
        if old.map(Vec::len) != new.map(Vec::len) {
            self.comping.splice = None;
        }
        if old != new {
            self.comping.points.destination = Ends::default();
            self.hear_changed_comp();
        }
    }

    fn need_comp(&self) -> Result<Arc<CompView>> {
        self.comp().cloned().map_or_else(|| refuse("There is no comp yet"), Ok)
    }

    fn show_comp(&mut self, index: usize) {
        let heard = self.comp_playhead().map(|_| self.spot_here());
        self.comping.shown = Some(index);
        self.review_comp();
        heard.into_iter().for_each(|spot| self.play_comp_from(Some(spot)));
    }

    fn blank_comp(&self) -> Result<Comp> {
        self.need_score()?;
        Ok(Comp::new(self.free_name("Comp"), &self.project.material(), self.selection.score))
    }

    fn free_name(&self, stem: &str) -> String {
        let stem = stem.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end();
        let mut names = (self.comps().count() + 1..).map(|number| format!("{stem} {number}"));
        names.find(|name| self.comps().all(|(_, comp)| comp.name != *name)).unwrap_or_default()
    }

    fn rename_comp(&mut self, name: String) -> Result<()> {
        let own = self.need_comp()?.index;
        if name.is_empty() {
            return refuse("A comp needs a name");
        }
        if self.comps().any(|(index, comp)| index != own && comp.name == name) {
            return refuse(format!("There is a comp named “{name}” already"));
        }
        self.change_comp("renaming the comp", |comp, _| comp.name = name)
    }

    /// In place of the comp at `index`, or else as one more, which is then shown.
    fn put_comp(&mut self, name: &'static str, index: Option<usize>, comp: Comp) -> Result<()> {
        if index.is_none() {
            self.comping.shown = Some(self.decisions().comps.len());
        }
        self.edit(name, |decisions| {
            match index {
                Some(index) => decisions.comps[index] = comp.into(),
                None => decisions.comps.push(comp.into()),
            }
            Ok(())
        })
    }

    fn change_comp(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&mut Comp, &Material),
    ) -> Result<()> {
        let view = self.need_comp()?;
        let mut comp = Comp::clone(&view.comp);
        change(&mut comp, &view.material);
        self.put_comp(name, Some(view.index), comp)
    }

    /// As [`Self::change_comp`], for a change that has to listen to the takes.
    fn rework_comp(
        &mut self,
        name: &'static str,
        work: impl FnOnce(Comp, Material, &Progress) -> Result<Comp> + Send + 'static,
    ) -> Result<()> {
        if self.is_running(&Job::Comp) {
            return refuse("The last change to the comp is still being worked out");
        }
        let (index, comp) = match self.comp() {
            Some(view) => (Some(view.index), Comp::clone(&view.comp)),
            None => (None, self.blank_comp()?),
        };
        let (before, material) = (self.decisions().comps.clone(), self.project.material());
        let work = move |progress: &_| work(comp, material, progress);
        self.start(Job::Comp, Urgency::Now, work, move |editor, comp| {
            let done = match comp {
                Ok(_) if editor.decisions().comps != before => {
                    refuse("The comp was changed meanwhile, and is left as it is")
                }
                comp => comp.and_then(|comp| editor.put_comp(name, index, comp)),
            };
            editor.reply = done.err().map(|error| Reply::Refused(error.to_string()));
            Ok(())
        });
        Ok(())
    }

    fn suggest(&mut self, name: &'static str, repeats: Option<Repeats>) -> Result<()> {
        let (score, decisions) = (self.need_score()?, self.project.decisions.clone());
        self.rework_comp(name, move |mut comp, mut material, progress| {
            comp.set_route(match repeats {
                None => comp.route.clone(),
                Some(Repeats::Played) => Route::played(&material, comp.score),
                Some(Repeats::All) => Route::written(&score, |_| true),
                Some(Repeats::None) => Route::written(&score, |_| false),
                Some(Repeats::One(end, taken)) => Route::written(&score, |jump| {
                    if jump.from == end { taken } else { comp.route.takes(jump) }
                }),
            });
            material.takes.retain(|take| {
                decisions.take(take.id).is_some_and(|take| !take.hidden)
                    || comp.clips.iter().any(|clip| clip.locked && clip.take == Some(take.id))
            });
            suggest_comp(&comp, &material, progress)
        })
    }

    fn swipe(&mut self) -> Result<()> {
        let (lane, span) = (self.need_lane()?, self.selected_bars().unwrap_or_default());
        let (pass, leg) = (lane.id(), self.leg_at(span.start));
        self.rework_comp("putting bars in the comp", move |comp, material, _| {
            swipe(&comp, &material, pass, span, leg)
        })
    }

    /// None unless the user has pointed at one of the times through a repeat there.
    fn leg_at(&self, position: Quarters) -> Option<usize> {
        let legs: Vec<_> = self.comp()?.comp.route.legs_through(position).collect();
        legs.get(self.comping.time?).copied().filter(|_| legs.len() > 1)
    }
}
