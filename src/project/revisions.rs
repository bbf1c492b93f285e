//! A project's revisions and their remarks.

use std::sync::Arc;

use super::Decisions;
use crate::comp::Comp;
use crate::revision::{Movement, Outcome, Remark, Revision};

/// A remark, by the number of its revision and its index there.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RemarkId {
    pub revision: u32,
    pub index: usize,
}

impl Decisions {
    /// The movements of the listed scores, in order.
    pub fn movements(&self) -> Vec<Movement> {
        Movement::all_of(self.listed_scores().map(|(id, score)| (id, &**score)))
    }

    /// The chosen comp of each listed score that has one with a clip, in order.
    pub fn chosen_comps(&self) -> Vec<Comp> {
        let chosen = self.listed_scores().filter_map(|(id, _)| self.chosen_comp(id));
        chosen
            .map(|index| Comp::clone(&self.comps[index]))
            .filter(|it| !it.clips.is_empty())
            .collect()
    }

    pub fn revision(&self, number: u32) -> Option<&Revision> {
        self.revisions.iter().find(|revision| revision.number == number).map(Arc::as_ref)
    }

    /// A revision of `comps` with the next number.
    pub fn next_revision(&self, comps: Vec<Comp>) -> Revision {
        let number = self.revisions.last().map_or(1, |latest| latest.number.saturating_add(1));
        Revision { number, comps, remarks: Vec::new() }
    }

    /// The revision that a render of `comps` is: the latest if it sounds the same, or else the next.
    pub fn revision_of(&self, comps: Vec<Comp>) -> Revision {
        let same = self.revisions.last().filter(|latest| latest.sounds_like(&comps));
        same.map_or_else(|| self.next_revision(comps), |latest| Revision::clone(latest))
    }

    /// Adds a revision, unless its number is there already; gives the project's own either way.
    pub fn freeze(&mut self, revision: Revision) -> &mut Revision {
        let place = self.revisions.binary_search_by_key(&revision.number, |it| it.number);
        let index = place.unwrap_or_else(|index| {
            self.revisions.insert(index, Arc::new(revision));
            index
        });
        Arc::make_mut(&mut self.revisions[index])
    }

    /// Every remark: those on the latest revision first, each list in its own order.
    pub fn remarks(&self) -> impl Iterator<Item = (RemarkId, &Remark)> {
        self.revisions.iter().rev().flat_map(|revision| {
            let id = |index| RemarkId { revision: revision.number, index };
            revision.remarks.iter().enumerate().map(move |(index, remark)| (id(index), remark))
        })
    }

    pub fn remark(&self, id: RemarkId) -> Option<&Remark> {
        self.revision(id.revision)?.remarks.get(id.index)
    }

    fn remarks_mut(&mut self, revision: u32) -> Option<&mut Vec<Remark>> {
        let own = self.revisions.iter_mut().find(|it| it.number == revision)?;
        Some(&mut Arc::make_mut(own).remarks)
    }

    pub fn remark_mut(&mut self, id: RemarkId) -> Option<&mut Remark> {
        self.remarks_mut(id.revision)?.get_mut(id.index)
    }

    pub fn close_remark(&mut self, id: RemarkId, outcome: Outcome, answer: String) {
        let latest = self.revisions.last().map_or(0, |latest| latest.number);
        if let Some(remark) = self.remark_mut(id) {
            (remark.outcome, remark.answer, remark.closed_after) = (outcome, answer, latest);
        }
    }

    pub fn delete_remark(&mut self, id: RemarkId) {
        if let Some(remarks) = self.remarks_mut(id.revision).filter(|all| id.index < all.len()) {
            remarks.remove(id.index);
        }
    }
}
