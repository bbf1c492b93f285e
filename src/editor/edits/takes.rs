//! Naming, ordering, grouping and removing takes.

use std::sync::Arc;

use crate::audio::Source;
use crate::editor::{Editor, JobKey, need, refuse, require};
use crate::error::Result;
use crate::ops;
use crate::project::{Decisions, NewTake, Take};
use crate::take::TakeId;

/// A command about the active take.
#[derive(Debug, Clone, PartialEq)]
pub enum TakeCommand {
    Rename(String),
    Colour(usize),
    /// Gives from 1 to 5 stars, or with 0 none.
    Rate(u8),
    /// Moves the take past the shown one above (negative) or below.
    Move(isize),
    Hide,
    ShowAll,
    Remove,
    /// Joins the next take's files as more microphones.
    JoinBeside,
    /// Joins the next take's files on to the end.
    JoinAfter,
    Ungroup,
    AlignAgain,
}

impl Editor {
    pub(in crate::editor) fn run_take(&mut self, command: TakeCommand) -> Result<()> {
        use TakeCommand::*;
        match command {
            Rename(name) if name.trim().is_empty() => refuse("A take needs a name"),
            Rename(name) => self.change_take("renaming", |take| take.name = name.trim().into()),
            Colour(colour) => self.change_take("the colour", |take| take.colour = colour),
            Rate(stars) => self.change_take("the rating", |take| {
                take.review.rating = (stars > 0).then_some(stars.min(5));
            }),
            Move(by) => self.move_take(by),
            Hide => self.leaving_take(|editor| {
                editor.change_take("hiding the take", |take| take.hidden = true)
            }),
            ShowAll => self.edit("showing the takes", |decisions| {
                let hidden = decisions.takes.iter_mut().filter(|take| take.hidden);
                hidden.for_each(|take| Arc::make_mut(take).hidden = false);
            }),
            Remove => {
                let id = self.need_take()?.id;
                self.leaving_take(|editor| {
                    editor.try_edit("removing the take", |all| remove(all, id))
                })
            }
            JoinBeside => self.join(|own, next| {
                let unlike = "The two takes are not split into the same number of files";
                require(own.segments.len() == next.segments.len(), unlike)?;
                own.segments.iter_mut().zip(next.segments).for_each(|(own, next)| own.extend(next));
                Ok(())
            }),
            JoinAfter => self.join(|own, next| {
                own.segments.extend(next.segments);
                Ok(())
            }),
            Ungroup => self.ungroup(),
            AlignAgain => self.align_afresh(),
        }
    }

    pub(in crate::editor) fn change_take(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&mut Take),
    ) -> Result<()> {
        let id = self.need_take()?.id;
        self.try_edit(name, |decisions| take_mut(decisions, id).map(change))
    }

    /// The nearest shown take above or below the active one.
    fn neighbour(&self, by: isize) -> Option<&Arc<Take>> {
        let takes = &self.decisions().takes;
        let own = takes.iter().position(|take| Some(take.id) == self.selection.take)?;
        match by {
            ..0 => takes[..own].iter().rfind(|take| !take.hidden),
            _ => takes[own + 1..].iter().find(|take| !take.hidden),
        }
    }

    /// Makes an edit that takes the active take out of sight, and moves on to its neighbour.
    fn leaving_take(&mut self, edit: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let next = self.neighbour(1).or(self.neighbour(-1)).map(|take| take.id);
        edit(self)?;
        self.selection.take = next;
        Ok(())
    }

    fn move_take(&mut self, by: isize) -> Result<()> {
        let own = self.need_take()?.id;
        let Some(other) = self.neighbour(by).map(|take| take.id) else { return Ok(()) };
        self.try_edit("moving the take", |decisions| {
            let [own, other] = [own, other].map(|id| index_of(decisions, id));
            decisions.takes.swap(own?, other?);
            Ok(())
        })
    }

    fn join(&mut self, combine: fn(&mut Source, Source) -> Result<()>) -> Result<()> {
        let take = self.need_take()?;
        let next = self.neighbour(1).cloned();
        let next = need(next, "Move the take to be joined directly below this one")?;
        let mut source = take.source.clone();
        combine(&mut source, next.source.clone())?;
        let (id, name) = (take.id, take.name.clone());
        let work = move |_: &_| ops::new_take(name, source);
        self.start(JobKey::Regroup(id), work, move |editor, joined| {
            let joined = joined?;
            editor.try_edit("joining the takes", |decisions| {
                remove(decisions, next.id)?;
                take_over(decisions, id, joined)
            })
        });
        Ok(())
    }

    pub fn need_group(&self) -> Result<Arc<Take>> {
        let take = self.need_take()?;
        require(take.files().count() > 1, &format!("{} is a single file", take.name)).map(|()| take)
    }

    fn ungroup(&mut self) -> Result<()> {
        let take = self.need_group()?;
        let id = take.id;
        let work = move |_: &_| {
            let new_take = |path: &std::path::PathBuf| {
                let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
                ops::new_take(name, Source::file(path))
            };
            take.files().map(new_take).collect::<Result<Vec<_>>>()
        };
        self.start(JobKey::Regroup(id), work, move |editor, files| {
            let mut files = files?;
            editor.try_edit("ungrouping", |decisions| {
                take_over(decisions, id, files.remove(0))?;
                let (place, count) = (index_of(decisions, id)? + 1, decisions.takes.len());
                for file in files {
                    decisions.add_take(file);
                }
                let added = decisions.takes.len() - count;
                decisions.takes[place..].rotate_right(added);
                Ok(())
            })
        });
        Ok(())
    }
}

fn index_of(decisions: &Decisions, id: TakeId) -> Result<usize> {
    let index = decisions.takes.iter().position(|take| take.id == id);
    need(index, "The take is no longer in the project")
}

pub fn take_mut(decisions: &mut Decisions, id: TakeId) -> Result<&mut Take> {
    index_of(decisions, id).map(|index| Arc::make_mut(&mut decisions.takes[index]))
}

fn remove(decisions: &mut Decisions, id: TakeId) -> Result<()> {
    if let Some(edit) = decisions.edit_using(id) {
        return refuse(format!("{edit} uses this take. Hide it instead."));
    }
    decisions.takes.remove(index_of(decisions, id)?);
    Ok(())
}

/// Adds `new`, in place of the takes whose files it holds. The first of them lives on in it.
pub fn absorb(decisions: &mut Decisions, mut new: NewTake) -> Result<()> {
    let parts = decisions.takes.iter().filter(|take| new.holds_all_of(take));
    let parts: Vec<_> = parts.cloned().collect();
    let Some((first, others)) = parts.split_first() else {
        decisions.add_take(new);
        return Ok(());
    };
    if !first.files().any(|file| file.file_stem().is_some_and(|stem| *stem == *first.name)) {
        new.name.clone_from(&first.name);
    }
    for other in others {
        remove(decisions, other.id)?;
        take_mut(decisions, first.id)?.inherit(other);
    }
    take_over(decisions, first.id, new)
}

/// Gives a take other files that begin at the same moment, so that its marks and anchors hold.
fn take_over(decisions: &mut Decisions, id: TakeId, new: NewTake) -> Result<()> {
    let take = take_mut(decisions, id)?;
    (take.name, take.source, take.rate, take.length) = (new.name, new.source, new.rate, new.length);
    (take.contents, take.slate.track_names) = (new.contents, new.slate.track_names);
    Ok(())
}
