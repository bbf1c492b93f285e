//! The comp's own time, which is that of its rendered file: where the user is in it, and going there.

use std::ops::Range;

use crate::editor::{Command, CompCommand, Editor, GoCommand, Workspace, require};
use crate::error::Result;
use crate::text::{clock, read_clock};
use crate::time::{Quarters, Seconds};

/// Times of the comp that the user has chosen, with the cursor and the span that they gave. They
/// say more than those do in a pause or a cadenza, and hold for as long as those stay.
pub(super) type ChosenTimes = (Range<Seconds>, Quarters, Option<Range<Quarters>>);

impl Editor {
    /// The times of the comp that are selected, or with no length its cursor, if chosen as times.
    pub fn comp_times(&self) -> Option<Range<Seconds>> {
        let (times, cursor, span) = self.comping.times.as_ref().filter(|_| self.is_in_comp())?;
        (*cursor == self.selection.cursor && *span == self.selection.span).then(|| times.clone())
    }

    /// The time of the cursor in the comp.
    pub fn comp_cursor(&self) -> Option<Seconds> {
        let view = self.comp().filter(|view| !view.comp.clips.is_empty())?;
        let cursor = self.spot_at_cursor();
        let opens = cursor.time_through == 0 && cursor.position <= view.splices[0].position;
        let time = if opens { Seconds(0.0) } else { view.comp_time_at(cursor) };
        Some(self.comp_times().map_or(time, |times| times.start))
    }

    /// The name of the edit that sounds or holds the cursor, and the time in its file.
    pub fn edit_clock(&self) -> Option<(&str, Seconds)> {
        if let Some((version, time)) = self.version_playhead() {
            return Some((&version.name, time));
        }
        let cursor = || self.comp_cursor().filter(|_| self.is_in_comp() && !self.is_playing());
        Some((&self.comp()?.comp.name, self.comp_playhead().or_else(cursor)?))
    }

    /// Puts the cursor at the start of `times` of the comp, and selects them unless they are empty.
    pub(in crate::editor) fn select_comp_times(&mut self, times: Range<Seconds>) -> Result<()> {
        let (view, _) = self.need_splice()?;
        let whole = Seconds(0.0)..view.comp.duration();
        require(times.start <= whole.end, &format!("The comp ends at {}", clock(whole.end, 1)))?;
        let times = times.start.within(&whole)..times.end.within(&whole);
        let spot = view.sounding_at(times.start);
        let span = (!times.is_empty()).then(|| view.span_of(&times, times.start));
        self.enter_comp(spot.time_through);
        (self.selection.cursor, self.selection.times) = (spot.position, None);
        self.selection.span.clone_from(&span);
        self.comping.times = Some((times, spot.position, span));
        self.resume_from_cursor();
        Ok(())
    }

    /// The command that goes to what was typed: a place, a time, or a range of either.
    pub fn go_to_typed(&self, typed: &str) -> Result<Command> {
        let ends = typed.split_once(['-', '–', '—']);
        let (first, last) = ends.unwrap_or((typed, typed));
        if let Some((from, to)) = read_clock(first).zip(read_clock(last)) {
            require(from <= to, "The range ends before it begins")?;
            if self.times_mean_the_comp() {
                let length = self.need_comp()?.comp.duration();
                require(from <= length, &format!("The comp ends at {}", clock(length, 1)))?;
                return Ok(CompCommand::Times(from..to).into());
            }
            let take = self.need_take()?;
            let length = self.duration(&take);
            require(from <= length, &format!("{} ends at {}", take.name, clock(length, 1)))?;
            return Ok(GoCommand::Times(take.id, from..to).into());
        }
        let place = self.find(typed);
        if place.is_ok() || ends.is_none() {
            return Ok(GoCommand::Position(place?).into());
        }
        let (score, start) = (self.need_score()?, self.find(first)?);
        // "II 13-16" names its movement only once.
        let end = score.find_near(last, start).map_or_else(|| self.find(last), Ok)?;
        let bar = score.bar_at(end);
        let end =
            if last.contains('.') { (end + bar.metre.beat()).min(bar.end()) } else { bar.end() };
        require(start < end, "The range ends before it begins")?;
        Ok(GoCommand::Span(start..end).into())
    }

    /// Whether a typed time is one of the comp, and not of the active take.
    fn times_mean_the_comp(&self) -> bool {
        let is_at_hand = self.is_in_comp() || !self.is_in_own_time();
        self.workspace() == Workspace::Editing && self.need_splice().is_ok() && is_at_hand
    }
}
