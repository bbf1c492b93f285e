//! Playing the comp, and where in it the user is.

use std::ops::Range;
use std::sync::Arc;

use super::Spot;
use crate::comp::{Comp, Fade, Timeline};
use crate::editor::Editor;
use crate::editor::transport::{CONTEXT, Excerpt, LEAD_IN};
use crate::error::Result;
use crate::time::Seconds;

/// An edit that is played in the comp's stead: a revision, or the comp with an alternative in it.
#[derive(Clone)]
pub struct Version {
    pub name: String,
    pub timeline: Arc<Timeline>,
}

impl Editor {
    /// The version that is playing, and the time that it has come to.
    pub fn version_playhead(&self) -> Option<(&Version, Seconds)> {
        let (Excerpt::Version { start }, played) = self.excerpt_played()? else { return None };
        Some((self.comping.version.as_ref()?, start + played))
    }

    /// The spot of the playhead, or else of the cursor.
    pub(in crate::editor) fn spot_here(&self) -> Spot {
        match self.comp().zip(self.comp_playhead()) {
            Some((view, time)) => view.spot_at(time),
            None => Spot { position: self.position_here(), ..self.spot_at_cursor() },
        }
    }

    /// The time through a repeat that a swipe goes to, if the user has chosen one.
    pub fn chosen_time_through(&self) -> Option<usize> {
        self.comping.time_through
    }

    pub(super) fn spot_at_cursor(&self) -> Spot {
        let time_through = self.comping.time_through.unwrap_or(0);
        Spot { time_through, position: self.selection.cursor }
    }

    /// Plays the comp. What was playing goes on in it, at the same place in the music.
    pub(super) fn switch_to_comp(&mut self) -> Result<()> {
        self.need_splice()?;
        let heard = self.hearing().and_then(|heard| heard.position).map(|_| self.spot_here());
        self.comping.is_entered = true;
        self.selection.times = None;
        self.play_comp_from(heard);
        Ok(())
    }

    /// Plays the selection, or else all that follows the cursor. It begins at `heard`, if given.
    pub(in crate::editor) fn play_comp_from(&mut self, heard: Option<Spot>) {
        let Some(view) = self.comp().cloned() else { return };
        let (cursor, whole) = (self.spot_at_cursor(), view.comp.duration());
        let heard = heard.map(|spot| view.comp_time_at(spot));
        self.comping.is_hearing_splice = false;
        match self.comp_times() {
            Some(times) if !times.is_empty() => {
                let start = times.start - self.settings.pre_roll.max(LEAD_IN);
                return self.play_excerpt(&view.comp, start..times.end, heard);
            }
            Some(times) if !self.transport.looped => {
                return self.play_whole(&view.comp, heard.unwrap_or(times.start - LEAD_IN));
            }
            _ => {}
        }
        match self.selection.span.clone().or(self.selected_bars().filter(|_| self.transport.looped))
        {
            Some(span) => {
                let start = view.comp_time_at(Spot { position: span.start, ..cursor });
                let end = Some(view.comp_time_after(cursor.time_through, &span))
                    .filter(|end| *end > start);
                let start = start - self.settings.pre_roll.max(LEAD_IN);
                self.play_excerpt(&view.comp, start..end.unwrap_or(whole), heard);
            }
            None => {
                let opens = cursor.time_through == 0 && cursor.position <= view.splices[0].position;
                let start = if opens { Seconds(0.0) } else { view.comp_time_at(cursor) - LEAD_IN };
                self.play_whole(&view.comp, heard.unwrap_or(start));
            }
        }
    }

    pub(super) fn hear_splice(&mut self) -> Result<()> {
        let (view, splice) = self.need_splice()?;
        let cut = view.comp.start_of(splice);
        let around = CONTEXT + view.comp.fade(splice).length;
        self.comping.is_hearing_splice = true;
        self.play_excerpt(&view.comp, cut - around..cut + around, None);
        Ok(())
    }

    pub(super) fn hear_changed_comp(&mut self) {
        let Some(time) = self.comp_playhead() else { return };
        match self.comp().cloned().filter(|view| !view.comp.clips.is_empty()) {
            None => self.stop(),
            Some(_) if self.comping.is_hearing_splice && self.hear_splice().is_ok() => {}
            Some(view) => self.play_comp_from(Some(view.spot_at(time))),
        }
    }

    fn play_whole(&mut self, comp: &Comp, from: Seconds) {
        self.play_clips(comp.clone(), from, Excerpt::Comp { start: Seconds(0.0), may_loop: false });
    }

    fn play_excerpt(&mut self, comp: &Comp, times: Range<Seconds>, from: Option<Seconds>) {
        let (part, start, from) = excerpt(comp, times, from);
        self.play_clips(part, from, Excerpt::Comp { start, may_loop: true });
    }

    /// Plays `times` of the comp, with the music around them.
    pub(in crate::editor) fn play_comp_around(&mut self, times: Range<Seconds>) {
        let Some(view) = self.comp().cloned() else { return };
        self.comping.is_hearing_splice = false;
        self.play_excerpt(&view.comp, times.start - CONTEXT..times.end + CONTEXT, None);
    }

    /// Plays `times` of a version, with the music around them.
    pub(super) fn play_version_around(&mut self, version: Version, times: Range<Seconds>) {
        self.play_version(version, times.start - CONTEXT..times.end + CONTEXT, None);
    }

    /// Plays `times` of a version. It begins at `from`, if that is among them.
    pub(in crate::editor) fn play_version(
        &mut self,
        version: Version,
        times: Range<Seconds>,
        from: Option<Seconds>,
    ) {
        let (part, start, from) = excerpt(&version.timeline.comp, times, from);
        (self.comping.version, self.comping.is_checking) = (Some(version), false);
        self.play_clips(part, from, Excerpt::Version { start });
    }
}

/// The part of a comp in `times`, the time at which it begins, and where `from` lies in it.
fn excerpt(comp: &Comp, times: Range<Seconds>, from: Option<Seconds>) -> (Comp, Seconds, Seconds) {
    let (mut part, start) = (comp.clone(), times.start.max(Seconds(0.0)));
    if times.end < comp.duration() {
        part.replace(times.end..comp.duration(), None);
        part.fade_out = Fade::lasting(LEAD_IN);
    }
    if start > Seconds(0.0) {
        part.replace(Seconds(0.0)..start, None);
        part.set_fade(0, Fade::lasting(LEAD_IN * 0.5));
    }
    (part, start, from.filter(|from| times.contains(from)).unwrap_or(start) - start)
}
