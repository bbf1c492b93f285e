//! Choosing a splice of the comp, and refining it.

use std::sync::Arc;

use super::CompView;
use crate::comp::{Clip, Edge, Fade};
use crate::editor::{Editor, need, require};
use crate::error::Result;
use crate::time::Seconds;

/// The largest gain or loss of a clip. Beyond this it is silent or a roar.
const LARGEST_GAIN_DB: f32 = 60.0;

/// A command about the chosen splice. The comp's fade in and fade out count as splices.
#[derive(Debug, Clone, PartialEq)]
pub enum SpliceCommand {
    /// Chooses the splice that leads into the clip with this index.
    Choose(usize),
    Step(isize),
    /// Plays across the splice, or across the suggestion that is pointed at.
    Hear,
    MoveCut(Seconds),
    Shift(Edge, Seconds),
    Fade(Fade),
    /// Sets the gain of the clip with this index, in decibels.
    Gain(usize, f32),
    /// Sets the decibels by which the gain of the clip with this index rises up to its end.
    Ramp(usize, f32),
    /// Sets the cents by which the clip with this index is sharpened.
    Tuning(usize, f32),
    /// Makes the clip with this index fit its neighbours.
    Match(usize, Matching),
}

/// What of a clip is matched to its neighbours.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    Level,
    Tuning,
    Both,
}

impl Editor {
    /// The splice that was chosen, or else the one nearest to the cursor.
    pub fn splice(&self) -> Option<usize> {
        let view = self.comp().filter(|view| !view.comp.clips.is_empty())?;
        let here = self.spot_at_cursor();
        let remoteness = |splice: &usize| {
            let spot = view.splices[*splice];
            (spot.position.distance(here.position).0, spot.time_through.abs_diff(here.time_through))
        };
        let nearest = (1..view.comp.clips.len()).min_by(|a, b| {
            let (a, b) = (remoteness(a), remoteness(b));
            a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
        });
        Some(self.chosen_splice().or(nearest).unwrap_or(0))
    }

    /// The clip that is sounding, or that the chosen splice leads into, or that is at the cursor.
    pub fn clip_here(&self) -> Option<usize> {
        let view = self.comp()?;
        let heard = self.comp_playhead().filter(|_| !self.comping.is_hearing_splice);
        let heard = heard.and_then(|time| view.comp.clip_at(time)).map(|(clip, _)| clip);
        let chosen = self.chosen_splice().filter(|clip| *clip < view.comp.clips.len());
        heard.or(chosen).or_else(|| view.piece_from(self.spot_here()).map(|piece| piece.clip()))
    }

    fn chosen_splice(&self) -> Option<usize> {
        let (splice, cursor) = self.comping.splice?;
        (cursor == self.selection.cursor).then_some(splice)
    }

    pub fn need_splice(&self) -> Result<(Arc<CompView>, usize)> {
        Ok((self.need_comp()?, need(self.splice(), "The comp has no clip yet")?))
    }

    /// The clip that is here, with its index.
    pub fn need_clip(&self) -> Result<(usize, &Clip)> {
        let clip = self.clip_here().and_then(|at| Some((at, self.comp()?.comp.clips.get(at)?)));
        self.need_comp().and(need(clip, "The comp has no clip here"))
    }

    pub(in crate::editor) fn run_splice(&mut self, command: SpliceCommand) -> Result<()> {
        match command {
            SpliceCommand::Hear if self.pointed_suggestion().is_some() => self.hear_suggestion()?,
            SpliceCommand::Hear => self.hear_splice()?,
            SpliceCommand::Choose(splice) => self.choose_splice(splice)?,
            SpliceCommand::Step(by) => {
                let (view, near) = self.need_splice()?;
                // The nearest splice is itself the next one, if the cursor has not reached it.
                let ahead = (view.splices[near].position - self.selection.cursor).0 * by as f64;
                let is_next = self.chosen_splice().is_none() && ahead > 0.0;
                self.choose_splice(if is_next { near } else { near.saturating_add_signed(by) })?;
            }
            SpliceCommand::MoveCut(by) => {
                let (splice, last) = self.hold_splice()?;
                self.change_comp("moving the cut", |comp, material| match splice {
                    0 => comp.shift(material, 0, Edge::In, by),
                    _ if splice == last => comp.shift(material, last - 1, Edge::Out, by),
                    _ => comp.move_cut(material, splice, by),
                })?;
            }
            SpliceCommand::Shift(edge, by) => {
                let (splice, _) = self.hold_splice()?;
                let clip = if edge == Edge::Out { splice.wrapping_sub(1) } else { splice };
                self.change_comp("the shift", |comp, all| comp.shift(all, clip, edge, by))?;
            }
            SpliceCommand::Fade(fade) => {
                let (splice, _) = self.hold_splice()?;
                self.change_comp("the fade", |comp, _| comp.set_fade(splice, fade))?;
            }
            SpliceCommand::Gain(clip, gain) => {
                self.change_clip("the clip's gain", clip, |clip| {
                    clip.gain_db = gain.clamp(-LARGEST_GAIN_DB, LARGEST_GAIN_DB);
                })?
            }
            SpliceCommand::Ramp(clip, by) => self.change_clip("the clip's ramp", clip, |clip| {
                let start = clip.end_gains_db()[0];
                clip.set_end_gains_db([
                    start,
                    (start + by).clamp(-LARGEST_GAIN_DB, LARGEST_GAIN_DB),
                ]);
            })?,
            SpliceCommand::Tuning(clip, cents) => {
                self.change_clip("the clip's tuning", clip, |clip| {
                    clip.cents = cents.clamp(-Clip::MOST_CENTS, Clip::MOST_CENTS);
                })?
            }
            SpliceCommand::Match(clip, matching) => self.match_clip(clip, matching)?,
        }
        Ok(())
    }

    fn change_clip(
        &mut self,
        name: &'static str,
        index: usize,
        change: impl FnOnce(&mut Clip),
    ) -> Result<()> {
        self.change_comp(name, |comp, _| {
            if let Some(clip) = comp.clips.get_mut(index) {
                change(clip);
            }
        })
    }

    fn match_clip(&mut self, clip: usize, matching: Matching) -> Result<()> {
        self.need_comp()?;
        self.edit_comp_in_job("matching the clip", move |comp, material| {
            let mut comp = comp.clone();
            let level = matching != Matching::Tuning && comp.fit_level(material, clip)?;
            let tuning = matching != Matching::Level && comp.fit_tuning(material, clip)?;
            require(
                level || tuning,
                "No neighbour's take has this clip's music to compare it with",
            )?;
            Ok(comp)
        })
    }

    /// Keeps the splice chosen wherever it is moved. Gives its index and that of the fade out.
    fn hold_splice(&mut self) -> Result<(usize, usize)> {
        let (view, splice) = self.need_splice()?;
        self.comping.splice = Some((splice, self.selection.cursor));
        Ok((splice, view.comp.clips.len()))
    }

    pub(super) fn choose_splice(&mut self, splice: usize) -> Result<()> {
        let (view, was_playing) = (self.need_comp()?, self.is_playing());
        let splice = splice.min(view.comp.clips.len());
        let spot = view.splices[splice];
        let last = self.need_score()?.end() - crate::score::Score::SAME_POSITION;
        (self.selection.cursor, self.selection.span) = (spot.position.min(last), None);
        self.enter_comp(spot.time_through);
        self.comping.splice = Some((splice, self.selection.cursor));
        let incoming = view.pieces.iter().find(|piece| piece.clip() == splice);
        if let Some(lane) = incoming.and_then(|piece| self.lane_of(piece.pass())).cloned() {
            self.activate(&lane);
        }
        if was_playing { self.hear_splice() } else { Ok(()) }
    }
}
