//! The good places to cut from one pass to another.

use std::ops::Range;
use std::sync::Arc;

use super::Spot;
use crate::comp::{Splice, adopt, suggest_splices};
use crate::editor::transport::{CONTEXT, Excerpt};
use crate::editor::{Editor, JobKey, Lane, need};
use crate::error::Result;
use crate::score::Score;
use crate::take::{PassId, Slip, Verdict};
use crate::time::{Quarters, Seconds};

/// The number of bars that are searched on either side, if none are selected.
const BARS_AROUND: usize = 2;
/// The number of suggestions that are shown. More marks would crowd each other.
const MOST_SHOWN: usize = 6;

/// A command about suggested splices.
#[derive(Debug, Clone, PartialEq)]
pub enum SuggestCommand {
    /// Finds splices into the active pass from what the comp has there, or for the comp's chosen
    /// splice. Once there are suggestions, it goes on to the next.
    Find,
    /// Finds splices between two other passes, in the same region as before.
    Between(PassId, PassId),
    /// Points at a suggestion, and plays across it.
    Hear(usize),
    /// Makes the comp cut at the suggestion that was last pointed at.
    Use,
}

/// What a place to splice would leave in the comp, from the least grave.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeptFault {
    PossibleSlip,
    /// The place of an open remark, as the comp has it now.
    Remark,
    BadMark,
    Slip,
}

/// The suggested splices from one pass to another, within a region.
#[derive(Debug)]
pub struct Suggestions {
    pub from: Arc<Lane>,
    pub to: Arc<Lane>,
    pub region: Range<Quarters>,
    /// The splices: the best first, and those that keep a fault last.
    pub splices: Vec<Splice>,
    pub chosen: usize,
    /// The places of the open remarks, each with a pass that the comp has there.
    remarked: Vec<(PassId, Range<Quarters>)>,
}

impl Suggestions {
    /// The worst that either pass keeps on its own side of `splice`, within the region.
    pub fn kept_fault(&self, splice: &Splice) -> Option<KeptFault> {
        let (before, after) =
            (self.region.start..splice.position, splice.position..self.region.end);
        let meets = |a: &Range<Quarters>, b: &Range<Quarters>| {
            a.start.max(b.start) + Score::SAME_POSITION < a.end.min(b.end)
        };
        let of_side = |lane: &Lane, side: &Range<Quarters>| {
            let slips = lane.check.slips_in(side);
            let is_bad =
                lane.marks().any(|(mark, span)| mark.verdict == Verdict::Bad && meets(&span, side));
            let sure = slips.iter().any(Slip::is_sure).then_some(KeptFault::Slip);
            sure.or(is_bad.then_some(KeptFault::BadMark))
                .or(slips.first().map(|_| KeptFault::PossibleSlip))
        };
        let is_remarked = self.remarked.iter().any(|(pass, span)| {
            *pass == self.from.id() && meets(span, &before)
                || *pass == self.to.id() && meets(span, &after)
        });
        let remark = is_remarked.then_some(KeptFault::Remark);
        of_side(&self.from, &before).max(of_side(&self.to, &after)).max(remark)
    }
}

impl Editor {
    pub fn suggestions(&self) -> Option<&Suggestions> {
        self.comping.suggestions.as_ref()
    }

    pub fn lane_of(&self, pass: PassId) -> Option<&Arc<Lane>> {
        self.lanes.all.iter().find(|lane| lane.id() == pass)
    }

    /// The passes that play some of `span`.
    pub fn lanes_within(&self, span: Range<Quarters>) -> impl Iterator<Item = &Arc<Lane>> {
        let meets = move |own: Range<Quarters>| own.start < span.end && span.start < own.end;
        self.lanes.all.iter().filter(move |lane| meets(lane.positions()))
    }

    pub(in crate::editor) fn run_suggest(&mut self, command: SuggestCommand) -> Result<()> {
        match command {
            SuggestCommand::Find if self.pointed_suggestion().is_some() => {
                let all = self.need_suggestions()?;
                self.run_suggest(SuggestCommand::Hear((all.chosen + 1) % all.splices.len()))?;
            }
            SuggestCommand::Find => {
                let (from, to, region) = self.splice_in_question()?;
                self.find_splices(from, to, region)?;
            }
            SuggestCommand::Between(from, to) => {
                self.find_splices(from, to, self.need_suggestions()?.region.clone())?;
            }
            SuggestCommand::Hear(index) => {
                self.point_at_suggestion(index);
                self.hear_suggestion()?;
            }
            SuggestCommand::Use => {
                let (all, splice) = (self.need_suggestions()?, self.need_suggestion()?.clone());
                let (passes, region) = ([all.from.id(), all.to.id()], all.region.clone());
                let leg = self.leg_at(splice.position);
                self.edit_comp_in_job("the splice", move |comp, material| {
                    adopt(comp, material, &splice, passes, region, leg)
                })?;
                self.comping.suggestions = None;
            }
        }
        Ok(())
    }

    /// The chosen suggestion, for as long as the cursor is on it.
    pub(super) fn pointed_suggestion(&self) -> Option<&Splice> {
        self.need_suggestion().ok().filter(|splice| splice.position == self.selection.cursor)
    }

    pub(super) fn hear_suggestion(&mut self) -> Result<()> {
        if let Some(splice) = self.pointed_suggestion() {
            let join = splice.audition(&self.material(), CONTEXT)?;
            self.play_clips(join, Seconds(0.0), Excerpt::Moment);
        }
        Ok(())
    }

    pub(super) fn drop_stale_suggestions(&mut self) {
        let is_current = |lane| self.lanes.all.iter().any(|other| Arc::ptr_eq(lane, other));
        if !self.suggestions().is_some_and(|all| is_current(&all.from) && is_current(&all.to)) {
            self.comping.suggestions = None;
        }
    }

    fn need_suggestions(&self) -> Result<&Suggestions> {
        need(self.suggestions(), "Ask for splices to be suggested first")
    }

    /// The suggested splice that was last pointed at.
    pub fn need_suggestion(&self) -> Result<&Splice> {
        let all = self.need_suggestions()?;
        need(all.splices.get(all.chosen), "There is no place to cut")
    }

    fn point_at_suggestion(&mut self, index: usize) {
        if let Some(all) = &mut self.comping.suggestions
            && let Some(splice) = all.splices.get(index)
        {
            (all.chosen, self.selection.cursor) = (index, splice.position);
        }
    }

    /// The two passes and the region that the user means.
    fn splice_in_question(&self) -> Result<(PassId, PassId, Range<Quarters>)> {
        let score = self.need_score()?;
        let around = |position| {
            let (bar, last) = (score.bar_index(position), score.bars.len() - 1);
            let near = score.bars[bar.saturating_sub(BARS_AROUND)].start
                ..score.bars[(bar + BARS_AROUND).min(last)].end();
            self.selection.span.clone().unwrap_or(near)
        };
        if let Some((view, splice)) = self.need_splice().ok().filter(|_| self.is_in_comp())
            && let Some(from) = view.pieces.iter().rfind(|piece| piece.clip() < splice)
            && let Some(to) = view.pieces.iter().find(|piece| piece.clip() >= splice)
            && from.pass() != to.pass()
        {
            return Ok((from.pass(), to.pass(), around(to.positions.start)));
        }
        let (to, region) = (self.need_lane()?.id(), around(self.selection.cursor));
        let start = Spot { position: region.start, ..self.spot_at_cursor() };
        let in_comp = self.comp().and_then(|view| view.piece_from(start)).map(|piece| piece.pass());
        let ranked = self.ranked(&region);
        let others = ranked.iter().chain(self.lanes_within(region.clone())).map(|lane| lane.id());
        let from =
            in_comp.into_iter().chain(others).find(|&p| p != to && self.lane_of(p).is_some());
        Ok((need(from, "A splice needs two passes, and no other plays these bars")?, to, region))
    }

    fn find_splices(&mut self, from: PassId, to: PassId, region: Range<Quarters>) -> Result<()> {
        let lanes = self.lane_of(from).cloned().zip(self.lane_of(to).cloned());
        let ((from, to), project) =
            (need(lanes, "Show the hidden take first")?, self.project.clone());
        let passages = self.open_passages();
        let pieces = self.comp().into_iter().flat_map(|view| &view.pieces);
        let remarked: Vec<_> = (pieces.flat_map(|piece| {
            let own = passages
                .iter()
                .filter(|it| it.time_through.is_none_or(|time| time == piece.time_through));
            own.map(|it| {
                (
                    piece.pass(),
                    it.span.start.max(piece.positions.start)..it.span.end.min(piece.positions.end),
                )
            })
        }))
        .collect();
        let work = move |_: &_| {
            let mut ranked =
                suggest_splices(&project.material(), from.id(), to.id(), region.clone())?;
            let found = Suggestions { from, to, region, splices: Vec::new(), chosen: 0, remarked };
            ranked.sort_by_key(|splice| found.kept_fault(splice));
            ranked.truncate(MOST_SHOWN);
            Ok(Suggestions { splices: ranked, ..found })
        };
        self.start(JobKey::Splices, work, |editor, found| {
            match found {
                Ok(found) => {
                    if !editor.is_playing() {
                        editor.activate(&found.to);
                    }
                    editor.comping.suggestions = Some(found);
                    editor.drop_stale_suggestions();
                    editor.point_at_suggestion(0);
                }
                Err(error) => editor.tell_refusal(error),
            }
            Ok(())
        });
        Ok(())
    }
}
