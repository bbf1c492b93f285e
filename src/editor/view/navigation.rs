//! Moving the cursor, the selection and the active pass. Whatever is playing comes along.

use std::ops::Range;

use crate::editor::{Editor, Lane, TrackRow, refuse};
use crate::error::Result;
use crate::project::ScoreId;
use crate::score::Score;
use crate::take::TakeId;
use crate::time::{Quarters, Seconds};

/// The distance that a key moves the cursor where there are no bars.
const STEP_IN_OWN_TIME: Seconds = Seconds(2.0);

/// A command that moves the cursor, the selection or the active pass.
#[derive(Debug, Clone, PartialEq)]
pub enum GoCommand {
    Position(Quarters),
    Bars(isize),
    /// Moves the cursor by notes.
    Notes(isize),
    Span(Range<Quarters>),
    /// Moves the end of the selection by bars.
    Extend(isize),
    ExtendByNotes(isize),
    WholePass,
    SelectNothing,
    /// Activates the pass nearest to a time of a take, at the same place in the music.
    Pass(TakeId, Seconds),
    Rows(isize),
    /// Puts the cursor at a time of a take.
    Time(TakeId, Seconds),
    Times(TakeId, Range<Seconds>),
    Score(ScoreId),
    NextDoubt,
    NextSlip,
    /// Selects the next bars that must be played again, or else that need hearing.
    NextGap,
    OwnTime(bool),
    OnlyCovering(bool),
}

impl GoCommand {
    /// The command that makes `lane` the active pass.
    pub fn to(lane: &Lane) -> Self {
        Self::Pass(lane.take.id, lane.times().start)
    }
}

impl Editor {
    pub(in crate::editor) fn run_go(&mut self, command: GoCommand) -> Result<()> {
        use GoCommand::*;
        // Going to a take leaves the comp.
        self.comping.is_entered &=
            !matches!(command, Pass(..) | Rows(_) | Time(..) | Times(..) | NextSlip | NextDoubt);
        match command {
            Position(position) => self.put_cursor(position),
            Bars(count) => self.step_bars(count)?,
            Span(span) => self.select(span),
            Extend(count) => self.extend(count)?,
            Notes(count) => self
                .put_cursor(chord_beside(&*self.need_score()?, self.position_here(), count).start),
            ExtendByNotes(count) => self.extend_by_notes(count)?,
            WholePass => self.select_pass()?,
            SelectNothing => {
                (self.selection.span, self.selection.times) = (None, None);
                (self.comping.suggestions, self.comping.time_through) = (None, None);
                self.comping.mending.place = None;
            }
            Pass(take, time) => self.choose(take, time),
            Rows(count) => self.step_rows(count),
            Time(take, time) => self.put_time(take, time),
            Times(take, times) => self.select_times(take, times),
            GoCommand::Score(id) => self.show_score(id),
            NextDoubt => self.next_in_lanes("No doubtful stretch in this score", |lane| {
                lane.doubts.iter().map(|doubt| doubt.start).collect()
            }),
            NextSlip => self.next_in_lanes("No slip in this score", |lane| {
                lane.check.slips.iter().map(|slip| slip.position).collect()
            }),
            NextGap => self.next_gap()?,
            OwnTime(own_time) => {
                self.selection.own_time = own_time;
                (self.selection.span, self.selection.times) = (None, None);
            }
            OnlyCovering(only) => self.selection.only_covering = only,
        }
        Ok(())
    }

    /// The place in the shown score that the user means.
    pub fn find(&self, typed: &str) -> Result<Quarters> {
        let score = self.need_score()?;
        let all = score.bars_label(Quarters(0.0)..score.end());
        let unknown = || refuse(format!("No bar or mark “{}”. The bars are {all}.", typed.trim()));
        score.find_near(typed, self.selection.cursor).map_or_else(unknown, Ok)
    }

    pub(in crate::editor) fn put_cursor(&mut self, position: Quarters) {
        self.select(position..position);
    }

    /// Puts the cursor at the start of `span`, and selects the span unless it is empty.
    fn select(&mut self, span: Range<Quarters>) {
        (self.selection.cursor, self.selection.times) = (span.start.max(Quarters(0.0)), None);
        self.selection.span = Some(span).filter(|span| !span.is_empty() && !self.is_in_own_time());
        if let Some(lane) = self.active_lane().cloned() {
            self.activate(&lane);
        }
        self.resume_from_cursor();
    }

    fn select_pass(&mut self) -> Result<()> {
        let lane = self.need_lane()?;
        if self.is_in_own_time() {
            self.select_times(lane.take.id, lane.times());
        } else {
            self.select(lane.positions());
        }
        Ok(())
    }

    fn put_time(&mut self, take: TakeId, time: Seconds) {
        self.select_times(take, time..time);
    }

    /// Puts the cursor at the start of `times` in a take, and selects them unless they are empty.
    fn select_times(&mut self, take: TakeId, times: Range<Seconds>) {
        let time = times.start.max(Seconds(0.0));
        (self.selection.take, self.selection.time, self.selection.span) = (Some(take), time, None);
        if let Some((score, _)) = self.pass_at(time) {
            self.selection.score = score;
            self.refresh();
        }
        if let Some(lane) = self.active_lane() {
            self.selection.cursor = lane.position_at(time.within(&lane.times()));
        }
        let end = self.active_take().map_or(times.end, |take| times.end.min(self.duration(take)));
        self.selection.times = Some(time..end).filter(|times| !times.is_empty());
        self.resume_from_cursor();
    }

    fn step_bars(&mut self, count: isize) -> Result<()> {
        if let Some(cursor) =
            self.comp_cursor().filter(|_| self.is_in_own_time() && self.is_in_comp())
        {
            let time = self.comp_playhead().unwrap_or(cursor) + STEP_IN_OWN_TIME * count as f64;
            let time = time.min(self.need_comp()?.comp.duration());
            self.select_comp_times(time..time)?;
        } else if self.is_in_own_time() {
            let take = self.need_take()?;
            let time = self.time_here() + STEP_IN_OWN_TIME * count as f64;
            self.put_time(take.id, time.min(self.duration(&take)));
        } else {
            let score = self.need_score()?;
            let bar = step(score.bar_index(self.position_here()), count, score.bars.len());
            self.put_cursor(score.bars[bar].start);
        }
        Ok(())
    }

    fn extend_by_notes(&mut self, count: isize) -> Result<()> {
        let score = self.need_score()?;
        let span =
            self.selection.span.clone().map_or(score.chord_span(self.position_here()), |span| {
                let last = chord_beside(&score, span.end - Score::SAME_POSITION * 2.0, count);
                span.start.min(last.start)..last.end.max(score.chord_span(span.start).end)
            });
        self.select(span);
        Ok(())
    }

    fn extend(&mut self, count: isize) -> Result<()> {
        if let Some(cursor) =
            self.comp_cursor().filter(|_| self.is_in_own_time() && self.is_in_comp())
        {
            let end =
                self.comp_times().map_or(cursor, |it| it.end) + STEP_IN_OWN_TIME * count as f64;
            return self.select_comp_times(cursor.min(end)..cursor.max(end));
        }
        if self.is_in_own_time() {
            let time = self.selection.time;
            let times = self.selection.times.clone().unwrap_or(time..time);
            let end = times.end + STEP_IN_OWN_TIME * count as f64;
            self.select_times(self.need_take()?.id, times.start.min(end)..times.start.max(end));
            return Ok(());
        }
        let score = self.need_score()?;
        let here = score.bar_index(self.position_here());
        let (first, last) = self.selection.span.clone().map_or((here, here), |span| {
            let bars = score.bars_in(span);
            (bars.start, step(bars.end - 1, count, score.bars.len()))
        });
        self.select(score.bars[first.min(last)].start..score.bars[first.max(last)].end());
        Ok(())
    }

    fn choose(&mut self, take: TakeId, time: Seconds) {
        match self.lane_near(take, time).cloned() {
            Some(lane) if !self.is_in_own_time() => self.switch_to(&lane),
            _ => self.put_time(take, time),
        }
    }

    /// Activates the row above or below. While playing, it skips passes that miss the playhead.
    fn step_rows(&mut self, count: isize) {
        let heard = self.hearing().and_then(|hearing| hearing.position).map(|position| {
            let span = self.selection.span.as_ref();
            span.map_or(position, |span| position.max(span.start).min(span.end - Quarters(0.01)))
        });
        let can_play = |row: &&TrackRow| match (row, heard) {
            (TrackRow::Pass(lane), Some(heard)) => lane.covers(&(heard..heard)),
            (TrackRow::Take(_), Some(_)) => self.is_in_own_time(),
            (_, None) => true,
        };
        let next = match self.active_row() {
            Some(active) if count < 0 => self.rows()[..active].iter().rev().find(can_play),
            active => self.rows()[active.map_or(0, |active| active + 1)..].iter().find(can_play),
        };
        match next.cloned() {
            Some(TrackRow::Pass(lane)) => self.switch_to(&lane),
            Some(TrackRow::Take(take)) => {
                let here = self.position_here();
                let mut lanes = self.lanes.all.iter().filter(|lane| lane.take.id == take.id);
                let same_place = lanes.find(|lane| lane.covers(&(here..here)));
                match same_place.map(|lane| lane.time_at(here)) {
                    Some(time) => self.put_time(take.id, time),
                    None if self.is_in_own_time() => self.put_time(take.id, Seconds(0.0)),
                    None => self.selection.take = Some(take.id),
                }
            }
            None => {}
        }
    }

    fn show_score(&mut self, id: ScoreId) {
        self.stop();
        self.selection.score = id;
        self.refresh();
        self.put_cursor(Quarters(0.0));
        if let (None, Some(first)) = (self.active_lane(), self.lanes.all.first().cloned()) {
            self.activate(&first);
        }
    }

    /// Goes to the next of `places`: in the active pass, then in those below it, and round again.
    fn next_in_lanes(&mut self, none: &str, places: impl Fn(&Lane) -> Vec<Quarters>) {
        let (lanes, first) = (&self.lanes.all, self.active_lane_index().unwrap_or(0));
        let after = self.selection.cursor + Score::SAME_POSITION;
        let round = lanes.iter().cycle().skip(first).take(lanes.len() + 1);
        let found = round.enumerate().find_map(|(turn, lane)| {
            let place = places(lane).into_iter().find(|place| turn > 0 || *place > after)?;
            Some((lane.clone(), place))
        });
        match found {
            Some((lane, place)) => {
                self.activate(&lane);
                self.put_cursor(place);
            }
            None => self.tell(none),
        }
    }

    fn next_gap(&mut self) -> Result<()> {
        let score = self.need_score()?;
        let gaps = self.coverage().gaps(&score);
        let here = score.bar_at(self.selection.cursor).start;
        match gaps.iter().find(|gap| gap.start > here).or(gaps.first()) {
            Some(gap) => self.select(gap.clone()),
            None => self.tell(self.coverage_words()),
        }
        Ok(())
    }
}

/// The chord after the one that sounds at `position` (positive), or the one before it.
fn chord_beside(score: &Score, position: Quarters, by: isize) -> Range<Quarters> {
    let own = score.chord_span(position);
    score.chord_span(if by < 0 { own.start - Score::SAME_POSITION * 2.0 } else { own.end })
}

fn step(index: usize, by: isize, count: usize) -> usize {
    index.saturating_add_signed(by).min(count - 1)
}
