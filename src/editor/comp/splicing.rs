//! Choosing a splice of the comp, and refining it.

use std::sync::Arc;

use super::CompView;
use crate::comp::{Clip, Edge, Fade};
use crate::editor::{Editor, need};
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
            SpliceCommand::Gain(clip, gain) => self.change_comp("the clip's gain", |comp, _| {
                if let Some(clip) = comp.clips.get_mut(clip) {
                    clip.gain_db = gain.clamp(-LARGEST_GAIN_DB, LARGEST_GAIN_DB);
                }
            })?,
        }
        Ok(())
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
