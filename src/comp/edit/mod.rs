//! Editing a comp by hand. A splice has the index of the clip that it leads into.
//!
//! A move goes as far as the takes and the neighbouring clips allow, so a drag never fails.

pub mod adopt;
pub mod by_hand;
pub mod mend;
pub mod swipe;

use std::ops::Range;

use super::{Clip, Comp, Fade, LEAD, Route, Stretch, layout};
use crate::score::Score;
use crate::take::Material;
use crate::time::{Quarters, Samples, Seconds};

/// The two sides of a splice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    /// The end of a clip.
    Out,
    /// The start of a clip.
    In,
}

impl Comp {
    /// Changes the route. The clips stay as they are; `faults` tells what the new route lacks.
    pub fn set_route(&mut self, route: Route) {
        if route != self.route {
            self.clips.iter_mut().for_each(|clip| clip.leg = 0);
            self.route = route;
        }
    }

    /// Cuts at `time` of the comp, unless a splice is there, and returns the clip that starts there.
    pub fn split(&mut self, time: Seconds) -> usize {
        let Some((index, take_time)) = self.clip_at(time) else { return self.clips.len() };
        let clip = &mut self.clips[index];
        let cut = Samples::at(take_time, clip.rate);
        if cut <= clip.samples.start {
            return index;
        }
        if cut < clip.samples.end {
            let rest =
                Clip { samples: cut..clip.samples.end, fade: Fade::default(), ..clip.clone() };
            clip.samples.end = cut;
            self.clips.insert(index + 1, rest);
        }
        index + 1
    }

    /// Ends the comp just before it first reaches `position`, and gives the rest as another comp.
    /// One with no music before there only has its route shortened.
    pub fn split_off(&mut self, material: &Material, position: Quarters) -> Option<Self> {
        let stretches = layout(self, material);
        let index =
            stretches.iter().position(|it| it.positions.end > position + Score::SAME_POSITION)?;
        let Stretch { leg, ref positions, .. } = stretches[index];
        let time = stretches[index].comp_time_at(material, position.max(positions.start))?;
        let mut legs = self.route.legs[leg..].to_vec();
        legs[0].start = legs[0].start.max(position);
        if index == 0 && positions.start >= position {
            self.set_route(Route { legs });
            return None;
        }
        let first = self.split(time - LEAD);
        let mut clips = self.clips.split_off(first);
        clips.iter_mut().for_each(|clip| clip.leg = clip.leg.saturating_sub(leg));
        let rest = Self { route: Route { legs }, clips, ..self.clone() };
        self.route.legs.truncate(leg + 1);
        self.route.legs.retain_mut(|leg| {
            leg.end = leg.end.min(position);
            leg.start < leg.end
        });
        (self.fade_out, self.gap) = (Fade::default(), Seconds(0.0));
        Some(rest)
    }

    /// The four-point edit: `source` takes the place of `destination`, and what follows moves up.
    /// With an empty destination it inserts; with no source it deletes.
    pub fn replace(&mut self, destination: Range<Seconds>, source: impl IntoIterator<Item = Clip>) {
        let first = self.split(destination.start);
        let end = self.split(destination.end).max(first);
        self.clips.splice(first..end, source.into_iter().filter(|clip| clip.frames() > 0));
    }

    /// Makes the pause at `time` of the comp longer or shorter. It is filled with the user's own
    /// `room_tone`, unless there is none or the clip there is a pause already.
    pub fn change_pause(&mut self, time: Seconds, by: Seconds, room_tone: Option<&Clip>) {
        if by < Seconds(0.0) {
            return self.replace(time + by * 0.5..time - by * 0.5, None);
        }
        if let Some((index, _)) = self.clip_at(time).filter(|at| self.clips[at.0].take.is_none()) {
            let clip = &mut self.clips[index];
            clip.samples.end.0 += Samples::at(by, clip.rate).0;
            return;
        }
        let Some(tone) = room_tone.filter(|tone| tone.duration() >= Fade::default().length) else {
            return self.replace(time..time, [Clip::pause(by)]);
        };
        let frames = Samples::at(by, tone.rate).0;
        let pieces = (0..frames).step_by(tone.frames() as usize).map(|done| {
            let end = Samples(tone.samples.start.0 + tone.frames().min(frames - done));
            Clip { samples: tone.samples.start..end, ..tone.clone() }
        });
        self.replace(time..time, pieces);
    }

    /// Moves both sides of a splice, so that the rhythm across it stays as it is.
    pub fn move_cut(&mut self, material: &Material, splice: usize, by: Seconds) {
        if splice == 0 || splice >= self.clips.len() {
            return;
        }
        let sides = [(splice - 1, Edge::Out), (splice, Edge::In)];
        let by = sides.iter().fold(by, |by, &(clip, edge)| {
            let clip = &self.clips[clip];
            Seconds((by * clip.speed()).within(&leeway(material, clip, edge)).0 / clip.speed())
        });
        for (clip, edge) in sides {
            self.shift(material, clip, edge, by * self.clips[clip].speed());
        }
    }

    /// Moves one edge of a clip within its take, which changes the timing across the splice.
    pub fn shift(&mut self, material: &Material, clip: usize, edge: Edge, by: Seconds) {
        let Some(clip) = self.clips.get_mut(clip) else { return };
        let limits = leeway(material, clip, edge);
        let frames = (by.within(&limits).0 * f64::from(clip.rate)).round() as i64;
        let Range { start, end } = &mut clip.samples;
        match (edge, clip.take) {
            (Edge::In, Some(_)) => start.0 = start.0.saturating_add_signed(frames),
            (Edge::In, None) => end.0 = end.0.saturating_add_signed(-frames),
            (Edge::Out, _) => end.0 = end.0.saturating_add_signed(frames),
        }
    }

    /// The splice after the last clip is the comp's fade out.
    pub fn fade(&self, splice: usize) -> Fade {
        self.clips.get(splice).map_or(self.fade_out, |clip| clip.fade)
    }

    pub fn set_fade(&mut self, splice: usize, fade: Fade) {
        let fade = Fade { length: fade.length.max(Seconds(0.0)).min(Fade::LONGEST), ..fade };
        *self.clips.get_mut(splice).map_or(&mut self.fade_out, |clip| &mut clip.fade) = fade;
    }

    /// Takes out splices at which the same take simply goes on.
    pub fn heal(&mut self) {
        self.clips.retain(|clip| clip.frames() > 0);
        self.clips.dedup_by(|next, clip| {
            let alike =
                (clip.take, clip.locked) == (next.take, next.locked) && clip.is_adjusted_like(next);
            let goes_on = alike && clip.take.is_some() && clip.samples.end == next.samples.start;
            if goes_on {
                clip.samples.end = next.samples.end;
            }
            goes_on
        });
    }
}

/// How far an edge can move and leave the clip a sample long and within its take.
fn leeway(material: &Material, clip: &Clip, edge: Edge) -> Range<Seconds> {
    let inward = Samples(clip.frames().saturating_sub(1)).seconds(clip.rate);
    let times = clip.times();
    let (before, after) = match clip.take.map(|id| material.take(id)) {
        Some(Ok(take)) => (times.start, (take.duration() - times.end).max(Seconds(0.0))),
        Some(Err(_)) => (times.start, Seconds(0.0)),
        None => (Seconds(f64::MAX), Seconds(f64::MAX)),
    };
    match edge {
        Edge::In => before * -1.0..inward,
        Edge::Out => inward * -1.0..after,
    }
}
