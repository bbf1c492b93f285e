//! Drawing the music that is in sight, and answering the pointer in it.

use std::ops::Range;

use eframe::egui::{Align2, Color32, CursorIcon, Id, Pos2, Rangef, Rect, Response, Ui};

use super::ink::{Atlas, Ink, pos};
use super::over::{self, SlipInSight};
use crate::editor::{GoCommand, PlayCommand};
use crate::gui::draw::{Axis, widgets};
use crate::gui::tracks::ruler;
use crate::gui::{Scene, words};
use crate::notation::{self, Engraving, Frame, Shape};
use crate::score::{Note, Score};
use crate::time::Quarters;

/// The time for which a grace note is lit.
const GRACE_LIGHT: Quarters = Quarters(0.12);

/// The music in one frame.
pub struct View<'a> {
    pub scene: Scene<'a>,
    pub score: &'a Score,
    pub engraving: &'a Engraving,
    pub frame: Frame,
    /// The part of the line that is in sight, and of the strip that it is drawn in.
    pub xs: Range<f64>,
    pub canvas: Rect,
    pub axis: Axis,
}

impl View<'_> {
    fn staff_colour(&self) -> Color32 {
        self.scene.colours.canvas.lerp_to_gamma(self.scene.colours.text, 0.5)
    }

    /// Draws the clefs, keys and metres in force at the left edge. Gives the room that is left for names.
    pub fn signatures(&self, ui: &Ui, atlas: &mut Atlas, header: Rect) -> Rangef {
        let (frame, position) =
            (&self.frame, notation::ticks(Quarters(self.axis.visible().start.max(0.0))));
        let right = f64::from(header.right());
        let left =
            frame.snap(right - self.engraving.music.signature_width(position, true) * frame.space);
        let painter = ui.painter_at(header);
        let mut ink = Ink::new(atlas, &painter);
        ink.colour = self.staff_colour();
        self.engraving.draw_staff_lines(&mut ink, frame, left..right);
        ink.colour = self.scene.colours.text;
        self.engraving.draw_signature(&mut ink, frame, left, position, true);
        ink.finish();
        Rangef::new(
            header.left() + 10.0,
            (left - notation::BRACKET_ROOM * frame.space) as f32 - 4.0,
        )
    }

    pub fn music(&self, ui: &Ui, atlas: &mut Atlas) {
        let Self { scene, score, engraving, frame, canvas, axis, .. } = self;
        let (colours, lane) = (scene.colours, scene.editor.active_lane());
        let response = widgets::canvas(ui, *canvas, Id::unique("notation"), "Notation");
        let pointer = response.hover_pos().filter(|_| !response.dragged());
        let playhead = scene.editor.hearing().and_then(|heard| heard.position);
        let slips = lane.iter().flat_map(|lane| &lane.check.slips);
        let slips = slips.filter(|slip| axis.visible().contains(&slip.position.0));
        let mut slips: Vec<_> =
            slips.map(|slip| SlipInSight { slip, head: None, heard: None }).collect();
        let mut nearest: Option<(f32, Pos2, &Note)> = None;

        let painter = ui.painter_at(*canvas);
        let mut ink = Ink::new(atlas, &painter);
        ink.colour = self.staff_colour();
        let end = frame.x(engraving.spacing.width()).min(canvas.right().into());
        engraving.draw_staff_lines(&mut ink, frame, canvas.left().into()..end);
        ink.colour = colours.canvas.lerp_to_gamma(colours.text, 0.75);
        engraving.draw_bar_lines(&mut ink, frame, self.xs.clone());
        for row in self.rows_in_sight() {
            let part = (row > 0).then(|| engraving.staff(row).part).flatten();
            let is_absent = part.and_then(|part| score.parts.get(part)).is_some_and(|it| it.absent);
            let plain = if is_absent { self.staff_colour() } else { colours.text };
            // Heads come last, so that no stem or ledger line crosses a coloured one.
            let items = || engraving.rows[row].items_in(self.xs.start - 2.0..self.xs.end + 2.0);
            ink.colour = plain;
            for item in items().filter(|item| engraving.head(row, item).is_none()) {
                frame.item(&mut ink, item);
            }
            for item in items() {
                let (Some((_, head)), Shape::Sign(at, ..)) =
                    (engraving.head(row, item), &item.shape)
                else {
                    continue;
                };
                let note = head.note.and_then(|note| score.notes.get(note));
                let size =
                    [item.bounds.width(), item.bounds.height()].map(|it| (it * frame.space) as f32);
                let place = Align2::LEFT_CENTER.anchor_size(pos(frame.spot(*at)), size.into());
                let sounds = |note: &Note| {
                    playhead.is_some_and(|at| {
                        note.start <= at && at < note.start + note.length.max(GRACE_LIGHT)
                    })
                };
                let slip =
                    slips.iter_mut().find(|it| it.slip.note.is_some() && it.slip.note == head.note);
                ink.colour = slip.as_ref().map_or(plain, |it| colours.slip(it.slip));
                if let Some(slip) = slip {
                    slip.head.get_or_insert((row, place));
                }
                if note.is_some_and(sounds) {
                    ink.colour = colours.accent;
                    painter.circle_filled(
                        place.center(),
                        0.9 * place.width(),
                        colours.accent.gamma_multiply(0.25),
                    );
                }
                frame.item(&mut ink, item);
                if let Some((pointer, note)) = pointer.zip(note) {
                    let distance = place.center().distance(pointer);
                    let least = nearest.map_or(place.width().max(6.0), |nearest| nearest.0);
                    nearest = if distance < least {
                        Some((distance, place.center(), note))
                    } else {
                        nearest
                    };
                }
            }
        }
        over::heard_notes(&mut ink, *scene, engraving, frame, &mut slips);
        ink.finish();

        if let Some((_, centre, note)) = nearest {
            painter.circle_stroke(centre, frame.space as f32 + 2.0, (1.0, colours.accent));
            self.offer(note, response);
        } else {
            ruler::choose_bars(ui, *scene, &response, score, *axis);
        }
        if let Some(lane) = lane {
            over::slips(ui, *scene, lane, *canvas, *axis, &slips);
        }
    }

    /// The rows whose ink may reach into the strip.
    fn rows_in_sight(&self) -> impl Iterator<Item = usize> {
        /// The spaces by which a row's ink may reach from its top line.
        const REACH: f64 = 24.0;
        let seen = self.canvas.y_range().expand((REACH * self.frame.space) as f32);
        let staves = self.frame.staves.iter().filter(move |staff| seen.contains(staff.1 as f32));
        [0].into_iter().chain(staves.map(|staff| staff.0))
    }

    /// Names the note under the pointer, and lets a click play the active pass from it.
    fn offer(&self, note: &Note, response: Response) {
        let (scene, score, at) = (self.scene, self.score, note.start);
        let lane = scene.editor.active_lane().filter(|lane| lane.covers(&(at..at)));
        match lane {
            Some(lane) if response.clicked() => scene.play_in(lane, at, PlayCommand::Play),
            None if response.clicked() => scene.send(GoCommand::Position(at)),
            _ => {}
        }
        let part = score.parts.get(note.part).map_or("", |part| &part.name);
        let hint =
            lane.map(|lane| format!("\nClick to hear it in {}", lane.name())).unwrap_or_default();
        let text = format!("{} at {} · {part}{hint}", words::pitch(note.pitch), score.label(at));
        response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text_at_pointer(text);
    }
}
