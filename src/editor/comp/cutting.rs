//! Cutting anywhere: in and out points, and pauses.

use std::ops::Range;

use super::Spot;
use crate::comp::{Clip, Edge, LEAD};
use crate::editor::{Editor, need, require};
use crate::error::Result;
use crate::take::TakeId;
use crate::time::Seconds;

/// The largest change of a pause. A larger one is a typing error.
const LONGEST_PAUSE: Seconds = Seconds(600.0);

/// A command that cuts the comp at a point.
#[derive(Debug, Clone, PartialEq)]
pub enum CutCommand {
    /// Sets a destination point while in the comp, and otherwise a source point in the active take.
    Mark(Edge),
    Set(Points),
    /// Puts the source in the destination's place. With no destination out point it is inserted,
    /// and with no source out point it is as long as the destination. With no destination at all
    /// it takes the place of the same music.
    Cut,
    Delete,
    /// Makes the pause here longer, with the source as room tone if there is one, or shorter.
    Pause(Seconds),
    Split,
    Heal,
}

/// The in and out points of a cut.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Points {
    pub take: Option<TakeId>,
    /// The points in that take.
    pub source: Ends,
    /// The points in the comp.
    pub destination: Ends,
}

/// An in point and an out point.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Ends {
    pub start: Option<Seconds>,
    pub end: Option<Seconds>,
}

impl Ends {
    pub fn range(self) -> Option<Range<Seconds>> {
        Some(self.start?..self.end?).filter(|range| !range.is_empty())
    }

    /// Sets one point. The other goes if it is now on the wrong side.
    pub fn with(self, edge: Edge, time: Seconds) -> Self {
        match edge {
            Edge::In => Self { start: Some(time), end: self.end.filter(|end| *end > time) },
            Edge::Out => Self { start: self.start.filter(|start| *start < time), end: Some(time) },
        }
    }
}

impl Editor {
    pub fn points(&self) -> Points {
        self.comping.points
    }

    pub fn need_destination(&self) -> Result<Range<Seconds>> {
        let times = self.points().destination.range();
        need(times, "Set an in point and an out point in the comp first")
    }

    /// The times of the comp that a cut would replace, and the clip that it would put there.
    pub fn need_cut(&self) -> Result<(Range<Seconds>, Clip)> {
        let (view, Points { source, destination, .. }) = (self.need_comp()?, self.points());
        let empty = view.comp.clips.is_empty().then_some(Seconds(0.0));
        let place = match destination.start.or(empty) {
            Some(start) => destination.range().unwrap_or(start..start),
            None => {
                let source = self.points().take.zip(source.range());
                let (take, times) =
                    need(source, "Set an in point and an out point in a take first")?;
                let alignment = self.project.alignment(take).map(|it| &**it);
                let same = alignment
                    .and_then(|it| view.same_music(it, &times, self.chosen_time_through()));
                need(same, "The comp does not have that music. Set an in point in the comp.")?
            }
        };
        let start = place.start;
        let as_long = source.start.map(|from| from..from + (place.end - place.start));
        let clip = self.source_clip(source.range().or(as_long));
        let clip = need(clip, "Set an in point and an out point in a take first")?;
        Ok((place, Clip { leg: self.leg_at(view.spot_at(start).position).unwrap_or(0), ..clip }))
    }

    pub(in crate::editor) fn run_cut(&mut self, command: CutCommand) -> Result<()> {
        match command {
            CutCommand::Mark(edge) => self.mark_point(edge)?,
            CutCommand::Set(points) => self.comping.points = points,
            CutCommand::Cut => self.cut()?,
            CutCommand::Delete => {
                let times = self.need_destination()?;
                self.change_comp("deleting from the comp", |comp, _| comp.replace(times, None))?;
            }
            CutCommand::Pause(by) => self.change_pause(by)?,
            CutCommand::Split => {
                let (time, mut splice) = (self.comp_time_here(Edge::In)?, 0);
                self.change_comp("splitting the clip", |comp, _| splice = comp.split(time))?;
                self.choose_splice(splice)?;
            }
            CutCommand::Heal => self.change_comp("joining clips", |comp, _| comp.heal())?,
        }
        Ok(())
    }

    /// The time of the playhead, or just before the attack at the cursor or a selection's end.
    fn comp_time_here(&self, edge: Edge) -> Result<Seconds> {
        let (view, cursor) = (self.need_comp()?, self.spot_at_cursor());
        let time = match (&self.selection.span, edge) {
            (Some(span), Edge::Out) => view.comp_time_after(cursor.time_through, span),
            (Some(span), Edge::In) => view.comp_time_at(Spot { position: span.start, ..cursor }),
            (None, _) => view.comp_time_at(cursor),
        };
        let cut = if time < view.comp.duration() { (time - LEAD).max(Seconds(0.0)) } else { time };
        let chosen = self.comp_times().map(|it| if edge == Edge::In { it.start } else { it.end });
        Ok(self.comp_playhead().or(chosen).unwrap_or(cut))
    }

    fn mark_point(&mut self, edge: Edge) -> Result<()> {
        let points = self.points();
        if self.is_in_comp() {
            let time = self.comp_time_here(edge)?;
            self.comping.points.destination = points.destination.with(edge, time);
            return Ok(());
        }
        let take = Some(self.need_take()?.id);
        let time = match (self.selection.span.is_some() || self.selection.times.is_some(), edge) {
            _ if self.is_playing() => self.time_here(),
            (true, Edge::In) => self.times_here()?.start,
            (true, Edge::Out) => self.times_here()?.end,
            (false, _) => self.time_here(),
        };
        let lead = if self.is_playing() || self.is_in_own_time() { Seconds(0.0) } else { LEAD };
        let source = if points.take == take { points.source } else { Ends::default() };
        let source = source.with(edge, (time - lead).max(Seconds(0.0)));
        self.comping.points = Points { take, source, ..points };
        Ok(())
    }

    /// A clip of the source take. It is locked, or a suggested comp would drop it.
    fn source_clip(&self, times: Option<Range<Seconds>>) -> Option<Clip> {
        let take = self.decisions().take(self.points().take?)?;
        let clip = Clip::within(&take.snapshot(None, self.lanes.deviations.clone()), times?);
        (clip.frames() > 0).then_some(Clip { locked: true, ..clip })
    }

    fn cut(&mut self) -> Result<()> {
        let ((place, clip), mut splice) = (self.need_cut()?, 0);
        self.change_comp("the cut", |comp, _| {
            splice = comp.split(place.start);
            comp.replace(place, [clip]);
        })?;
        self.comping.points = Points::default();
        self.choose_splice(splice)
    }

    fn change_pause(&mut self, by: Seconds) -> Result<()> {
        let advice = format!("Change a pause by at most {} seconds", LONGEST_PAUSE.0);
        require(by.0.abs() <= LONGEST_PAUSE.0, &advice)?;
        let (view, points) = (self.need_splice()?.0, self.points());
        let clips = &view.comp.clips;
        if let Some(pause) = self.clip_here().filter(|clip| clips[*clip].take.is_none()) {
            return self.change_comp("the pause", |comp, material| {
                comp.shift(material, pause, Edge::Out, by);
                if by + clips[pause].duration() <= Seconds(0.0) {
                    comp.clips.remove(pause);
                }
            });
        }
        let end = points.destination.start.map_or_else(|| self.comp_time_here(Edge::In), Ok)?;
        // What is taken out lies before the point, so that the next attack is spared.
        let time = end + by.min(Seconds(0.0)) * 0.5;
        let room_tone = self.source_clip(points.source.range());
        let mut splice = 0;
        self.change_comp("the pause", |comp, _| {
            comp.change_pause(time, by, room_tone.as_ref());
            // The cut is on a sample, and so not quite at that time.
            let off = |at: &usize| comp.start_of(*at).distance(end + by.min(Seconds(0.0)));
            splice = (0..comp.clips.len()).min_by(|a, b| off(a).total_cmp(&off(b))).unwrap_or(0);
            if let Some(pause) = comp.clips.get_mut(splice).filter(|clip| clip.take.is_none()) {
                pause.locked = true;
            }
        })?;
        self.choose_splice(splice)
    }
}
