//! Comparing two revisions of the shown score, by ear and as a list of changes.

use std::path::PathBuf;
use std::sync::Arc;

use crate::comp::{Comp, Spot, Timeline};
use crate::editor::comp::Version;
use crate::editor::derived::{Same, renew};
use crate::editor::transport::CONTEXT;
use crate::editor::{Editor, JobKey, Tab, need, require};
use crate::error::Result;
use crate::ops;
use crate::project::{Project, ScoreId};
use crate::revision::{Change, changes};

/// A revision by its number, or with none the edit as it is now.
pub type Sent = Option<u32>;

/// A command about the two revisions that are compared.
#[derive(Debug, Clone, PartialEq)]
pub enum RevisionCommand {
    /// Chooses the two, in either order.
    Choose([Sent; 2]),
    /// Plays the older (0) or the newer (1), at the place that sounds or else at the cursor.
    Hear(usize),
    /// Plays the one that was not played last, at the same place.
    Switch,
    /// Goes to the change with this index, or with none the next, and plays it.
    Go(Option<usize>),
    WriteChanges(PathBuf),
}

/// Two edits of the shown score, the older first, and what was changed between them.
pub struct ComparedRevisions {
    pub sides: [Version; 2],
    pub changes: Vec<Change>,
}

/// The key of a comparison.
type ComparingInputs = (Same<Project>, ScoreId, [Sent; 2]);

#[derive(Default)]
pub(super) struct Comparing {
    chosen: Option<[Sent; 2]>,
    inputs: Option<Option<ComparingInputs>>,
    compared: Option<ComparedRevisions>,
    /// The side that was played last.
    side: usize,
}

impl Editor {
    /// The two that are compared, the older first. Unless the user has chosen, they are the edit as
    /// it is and the latest revision, or the two latest while the edit is still that one.
    pub fn need_revisions(&self) -> Result<[Sent; 2]> {
        let decisions = self.decisions();
        let exists = |sent: &Sent| sent.is_none_or(|number| decisions.revision(number).is_some());
        let chosen = self.revising.comparing.chosen.filter(|both| both.iter().all(exists));
        let is_unchanged = |comp: &Comp| {
            decisions
                .chosen_comp(comp.score)
                .is_some_and(|now| decisions.comps[now].clips == comp.clips)
        };
        let usual = || match &decisions.revisions[..] {
            [.., older, latest] if latest.comps.iter().all(is_unchanged) => {
                Some([Some(older.number), Some(latest.number)])
            }
            all => Some([Some(all.last()?.number), None]),
        };
        need(chosen.or_else(usual), "No revision has been rendered yet")
    }

    /// The comparison for its tab; none if one of the two lacks the shown score.
    pub fn compared_revisions(&self) -> Option<&ComparedRevisions> {
        self.revising.comparing.compared.as_ref()
    }

    /// The side of the comparison that is playing.
    pub fn revision_heard(&self) -> Option<usize> {
        let (heard, _) = self.version_playhead()?;
        self.compared_revisions()?.sides.iter().position(|side| side.name == heard.name)
    }

    /// The index of the change that is selected.
    pub fn current_change(&self) -> Option<usize> {
        let is_here = |change: &Change| {
            self.selection.span.as_ref() == Some(&change.span)
                && self.chosen_time_through() == Some(change.time_through)
        };
        self.compared_revisions()?.changes.iter().position(is_here)
    }

    pub(in crate::editor) fn run_revision(&mut self, command: RevisionCommand) -> Result<()> {
        let both = self.need_revisions()?;
        self.open_tab(Tab::Revisions);
        self.refresh_revisions();
        match command {
            RevisionCommand::Choose(mut chosen) => {
                chosen.sort_by_key(|sent| sent.unwrap_or(u32::MAX));
                // Choosing the other side's revision leaves the two as they are.
                self.revising.comparing.chosen =
                    Some(if chosen[0] == chosen[1] { both } else { chosen });
            }
            RevisionCommand::Hear(side) => self.hear_revision(side)?,
            RevisionCommand::Switch => self.hear_revision(1 - self.revising.comparing.side)?,
            RevisionCommand::Go(index) => {
                let all = &self.need_comparison()?.changes;
                require(!all.is_empty(), "The two are the same in this movement")?;
                let next = self.current_change().map_or(0, |last| (last + 1) % all.len());
                let change = need(all.get(index.unwrap_or(next)).cloned(), "That change is gone")?;
                self.stop();
                self.enter_comp(change.time_through);
                (self.selection.cursor, self.selection.span) =
                    (change.span.start, Some(change.span));
                self.hear_revision(1)?;
            }
            RevisionCommand::WriteChanges(path) => {
                let (project, [older, newer]) = (self.project.clone(), both);
                let since = need(older, "Choose an earlier revision to compare with")?;
                self.start_writing(
                    JobKey::Export("Writing", path.clone()),
                    move |replacing, _| {
                        let decisions = &project.decisions;
                        let now = || decisions.next_revision(decisions.chosen_comps());
                        let new = newer
                            .and_then(|number| decisions.revision(number).cloned())
                            .unwrap_or_else(now);
                        let path = ops::write_changes(&project, since, &new, &path, replacing)?;
                        Ok((format!("Wrote {}", path.display()), Vec::new()))
                    },
                )?;
            }
        }
        Ok(())
    }

    fn need_comparison(&self) -> Result<&ComparedRevisions> {
        need(self.compared_revisions(), "One of the two does not have this movement")
    }

    fn hear_revision(&mut self, side: usize) -> Result<()> {
        let (compared, change) = (self.need_comparison()?, self.current_change());
        let version = compared.sides[side].clone();
        let timeline = &version.timeline;
        let heard = self.version_playhead().map(|(other, time)| other.timeline.sounding_at(time));
        let heard = heard.or(self.comp_playhead().map(|_| self.spot_here()));
        let cursor = Spot {
            position: self.selection.cursor,
            time_through: self.chosen_time_through().unwrap_or(0),
        };
        let selected = change
            .map(|at| &compared.changes[at].difference)
            .map(|it| [&it.old, &it.new][side].clone());
        let selected = selected
            .or_else(|| timeline.times_of(timeline.leg_at(cursor)?, self.selection.span.as_ref()?));
        let times = selected
            .map_or(timeline.comp_time_at(cursor) - CONTEXT..timeline.comp.duration(), |times| {
                times.start - CONTEXT..times.end + CONTEXT
            });
        let from = heard.map(|spot| timeline.comp_time_at(spot));
        // What plays on from before the cursor must not be cut off there.
        let times = from.map_or(times.start, |from| from.min(times.start))..times.end;
        self.revising.comparing.side = side;
        self.play_version(version, times, from);
        Ok(())
    }

    pub(in crate::editor) fn refresh_revisions(&mut self) {
        let both =
            (self.tab() == Some(Tab::Revisions)).then(|| self.need_revisions().ok()).flatten();
        let score = self.selection.score;
        let inputs = both.map(|both| (self.snapshot.project.clone(), score, both));
        if !renew(&mut self.revising.comparing.inputs, inputs) {
            return;
        }
        let version = |sent: Sent| match sent {
            None => Some(Version {
                name: "The edit now".into(),
                timeline: self.comp()?.timeline.clone(),
            }),
            Some(number) => {
                let comp = self.decisions().revision(number)?.comp(score)?.clone();
                let timeline = Arc::new(Timeline::new(comp.into(), self.material()));
                Some(Version { name: format!("Revision {number}"), timeline })
            }
        };
        let sides = both.and_then(|[older, newer]| Some([version(older)?, version(newer)?]));
        self.revising.comparing.compared = sides.map(|sides| {
            let changes = changes(&sides[0].timeline.comp, &sides[1].timeline);
            ComparedRevisions { sides, changes }
        });
    }
}
