//! Everything that the user decided. A clone shares the scores, takes and comps, so undo can keep
//! one for each edit; change a part through `Arc::make_mut`.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Edition, NewTake, ProjectScore, ScoreId, ScoreOrigin, Take};
use crate::album::{Album, AlbumTrack, Programme};
use crate::audio::Mixer;
use crate::comp::{Comp, Listened};
use crate::revision::Revision;
use crate::score::Score;
use crate::take::{Material, TakeId};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Decisions {
    /// The scores, indexed by `ScoreId`: a removed score keeps its place.
    pub scores: Vec<ProjectScore>,
    /// The id of every score once, in the order in which they are listed and rendered.
    pub score_order: Vec<ScoreId>,
    /// The takes, in the order that the user sees them.
    pub takes: Vec<Arc<Take>>,
    pub comps: Vec<Arc<Comp>>,
    /// The mixer, which has no strip until the user changes one.
    pub mixer: Arc<Mixer>,
    /// The user's own PDFs of the music.
    pub editions: Vec<Arc<Edition>>,
    /// The edits that were sent, in the order of their numbers.
    pub revisions: Vec<Arc<Revision>>,
    /// The splices and slips that were heard, in any comp.
    pub listened: Vec<Listened>,
    pub album: Arc<Album>,
    /// How many takes were ever added, so that no id is given twice.
    pub takes_added: u32,
}

impl Decisions {
    pub fn add_score(&mut self, score: Score, origin: ScoreOrigin) -> ScoreId {
        self.scores.push(ProjectScore::new(score, origin));
        *self.score_order.push_mut(self.scores.len() - 1)
    }

    /// Adds the movement that follows `earlier` in the same file.
    pub fn add_movement_after(&mut self, earlier: ScoreId, score: Score) -> ScoreId {
        let id = self.add_score(score, self.scores[earlier].origin.clone());
        let place = self.score_order.iter().take_while(|other| **other != earlier).count();
        self.score_order[place + 1..].rotate_right(1);
        id
    }

    /// The scores that were not removed, in their order.
    pub fn listed_scores(&self) -> impl Iterator<Item = (ScoreId, &Arc<Score>)> {
        let kept = self.score_order.iter().filter(|id| !self.scores[**id].removed);
        kept.map(|&id| (id, self.scores[id].score()))
    }

    /// Every score, for code that looks up a pass's `score` in a slice.
    pub fn scores_by_id(&self) -> Vec<Arc<Score>> {
        self.scores.iter().map(|entry| entry.score().clone()).collect()
    }

    /// Adds a take at the end, unless one has this source already; gives its id either way.
    pub fn add_take(&mut self, new: NewTake) -> TakeId {
        if let Some(known) = self.takes.iter().find(|take| take.source == new.source) {
            return known.id;
        }
        let id = TakeId(self.takes_added);
        self.takes.push(Arc::new(Take::new(id, new)));
        self.takes_added += 1;
        id
    }

    pub fn take(&self, id: TakeId) -> Option<&Arc<Take>> {
        self.takes.iter().find(|take| take.id == id)
    }

    pub fn take_mut(&mut self, id: TakeId) -> Option<&mut Take> {
        self.takes.iter_mut().find(|take| take.id == id).map(Arc::make_mut)
    }

    /// The index of the comp that shows, plays and renders for a score: the one that the user
    /// chose, or else its first.
    pub fn chosen_comp(&self, score: ScoreId) -> Option<usize> {
        let own = (0..self.comps.len()).filter(|&at| self.comps[at].score == score);
        own.min_by_key(|&at| !self.comps[at].is_chosen)
    }

    /// Makes a comp the chosen one of its score.
    pub fn choose_comp(&mut self, index: usize) {
        let score = self.comps[index].score;
        for (at, comp) in self.comps.iter_mut().enumerate() {
            if comp.score == score && comp.is_chosen != (at == index) {
                Arc::make_mut(comp).is_chosen = at == index;
            }
        }
    }

    /// The name of the first comp or revision that has a clip of the take, as in "Revision 2".
    pub fn edit_using(&self, take: TakeId) -> Option<String> {
        let uses = |comp: &Comp| comp.clips.iter().any(|clip| clip.take == Some(take));
        let comp = self.comps.iter().find(|comp| uses(comp));
        let sent = self.revisions.iter().find(|revision| revision.comps.iter().any(uses));
        let name = comp.map(|comp| format!("The comp “{}”", comp.name));
        name.or(sent.map(|revision| format!("Revision {}", revision.number)))
    }

    /// A track for each movement, in the album's order.
    pub fn album_tracks(&self) -> Vec<AlbumTrack> {
        self.album.arranged(&self.movements())
    }

    /// The album as it sounds with these comps, of which there is at most one for each score.
    pub fn programme_of(&self, comps: &[Comp], material: &Material) -> Programme {
        Programme::of(&self.album, &self.movements(), comps, material)
    }

    /// What the scores were made from: their files, or those of the takes that stand in.
    pub fn score_files(&self) -> Vec<&PathBuf> {
        let files = self.scores.iter().flat_map(|entry| match &entry.origin {
            ScoreOrigin::File(path) => vec![path],
            ScoreOrigin::Recording { take, .. } => {
                self.take(*take).into_iter().flat_map(|take| take.files()).collect()
            }
        });
        files.collect()
    }

    /// The files that the project was made from, which nothing may write to.
    pub fn input_files(&self) -> impl Iterator<Item = &PathBuf> {
        let takes = self.takes.iter().flat_map(|take| take.files());
        self.score_files().into_iter().chain(takes).chain(self.editions.iter().map(|it| &it.path))
    }
}
