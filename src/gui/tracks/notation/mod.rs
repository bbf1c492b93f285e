//! The strip of notation, on the same axis as the takes.

mod ink;
mod over;
mod parts;
mod sizes;
mod view;

use std::ops::Range;

use eframe::egui::{Rect, ScrollArea, Ui, UiBuilder};

pub use sizes::{
    Heights, LEAST_BENEATH_RULER, LEAST_ROLL, least_height, overflows, reading_length,
};

use super::HEADER_WIDTH;
use crate::editor::{Command, Editor, NotationView};
use crate::gui::Scene;
use crate::gui::draw::Axis;
use crate::notation::{Frame, Stack, System, Timeline};
use crate::project::ScoreId;
use crate::score::Score;
use crate::time::Quarters;
use ink::Atlas;
use view::View;

/// The strip, with the parts that the user has hidden in it.
#[derive(Default)]
pub struct NotationStrip {
    /// The glyphs of the music, and of the signatures beside it.
    atlases: [Atlas; 2],
    /// Indices of the hidden instruments, and the score that they are of.
    hidden: Vec<usize>,
    score: ScoreId,
    /// The density that the last frame asked for.
    density: Option<f64>,
}

/// The position by whose movement the size of the staves is chosen.
fn middle(axis: Axis) -> Quarters {
    Quarters(axis.visible().start.midpoint(axis.visible().end))
}

pub fn is_smear(system: &System, axis: Axis) -> bool {
    sizes::is_smear(system, middle(axis), axis.points(1.0))
}

impl NotationStrip {
    pub fn show_all_parts(&mut self) {
        self.hidden.clear();
    }

    /// The score's parts whose staves are hidden.
    pub fn hidden_parts(&self, editor: &Editor) -> Vec<usize> {
        let Some((system, _)) = editor.notation() else { return Vec::new() };
        let hidden = self.hidden.iter().filter_map(|&at| system.music().instruments.get(at));
        hidden.flat_map(|instrument| &instrument.staves).filter_map(|staff| staff.part).collect()
    }

    /// Tells the editor what to engrave, if that has changed.
    pub fn ask(&mut self, scene: Scene) {
        let (editor, layout) = (scene.editor, scene.layout);
        if std::mem::replace(&mut self.score, editor.selection().score) != self.score
            || editor.notation().is_none()
        {
            (self.hidden, self.density) = (Vec::new(), None);
        }
        let view = NotationView {
            in_c: layout.concert_pitch,
            hidden: self.hidden.clone(),
            density: self.density,
        };
        let view = layout.notation.then_some(view);
        if view.as_ref() != editor.notation_view() {
            scene.send(Command::Engrave(view));
        }
    }

    /// Shows the strip in `rect`, which takes in the headers.
    pub fn show(&mut self, ui: &mut Ui, scene: Scene, score: &Score, rect: Rect, axis: Axis) {
        let Some((system, timeline)) = scene.editor.notation() else { return };
        let (pixel, quarter) = (1.0 / ui.pixels_per_point(), axis.points(1.0));
        let space = sizes::space(system, rect.height(), middle(axis), quarter, pixel);
        self.density = Some(system.step_for(middle(axis), f64::from(quarter / space)));
        let (engraving, space) = (&timeline.engraving, f64::from(space));
        let xs = axis.visible().start * timeline.density..axis.visible().end * timeline.density;
        let room = f64::from(rect.height() - sizes::FOOT) / space;
        let (rows, stack) = stack(scene, system, timeline, axis, room);
        let height = (stack.height() * space) as f32 + sizes::FOOT;

        let canvas = rect.with_min_x(rect.left() + HEADER_WIDTH);
        ui.painter().rect_filled(rect, 0, scene.colours.canvas);
        over::marks(&ui.painter_at(canvas), scene, canvas, axis);
        let mut inner = ui.new_child(UiBuilder::new().id_salt("notation").max_rect(rect));
        inner.set_clip_rect(rect);
        inner.spacing_mut().scroll.dormant_handle_opacity = 0.6;
        let scrolls = overflows(system, rect.height());
        let area = ScrollArea::new([false, scrolls]).auto_shrink(false).animated(false);
        area.min_scrolled_height(0.0).show(&mut inner, |ui| {
            ui.set_height(if scrolls { height } else { rect.height() });
            let spare = (rect.height() - height) / 2.0;
            // Music that is too tall takes the room of the marks' notes before it loses its top.
            let lack = if scrolls { 0.0 } else { (spare + sizes::FOOT / 2.0).min(0.0) };
            let top = f64::from(ui.max_rect().top() + spare.max(0.0) + lack);
            let origin = axis.exact_point(0.0);
            let mut frame = Frame::new(
                origin,
                (axis.exact_point(1.0) - origin) / timeline.density,
                space,
                pixel.into(),
            );
            frame.stack(&rows, &stack, top);
            let view = View { scene, score, engraving, frame, xs, canvas, axis };
            view.music(ui, &mut self.atlases[0]);
            over::splices(&ui.painter_at(canvas), &view);
            let names = view.signatures(ui, &mut self.atlases[1], rect.with_max_x(canvas.left()));
            parts::names(ui, scene, engraving, &view.frame, names, &mut self.hidden);
        });
        if engraving.music.instruments.len() > 1 {
            parts::menu(ui, scene, &engraving.music, rect, &mut self.hidden);
        }
    }
}

/// The rows to show, and their distances: the usual ones as far as `room` allows, so that they stay
/// still while the music scrolls, and more where what is in sight needs it.
fn stack(
    scene: Scene,
    system: &System,
    timeline: &Timeline,
    axis: Axis,
    room: f64,
) -> (Vec<usize>, Stack) {
    /// The most spaces that spare room adds to a gap.
    const AIR: f64 = 2.0;
    let (engraving, Range { start, end }) = (&timeline.engraving, axis.visible());
    let rows = match scene.layout.hide_empty_staves {
        true => engraving.rows_playing(Quarters(start)..Quarters(end)),
        false => (1..engraving.rows.len()).collect(),
    };
    let mut stack = Stack::of(engraving, &rows, start * timeline.density..end * timeline.density);
    let (usual, spare) = (&system.usual.gaps, room - system.usual.height());
    let air = (spare / usual.len() as f64).clamp(0.0, AIR);
    let inner = rows[1..].iter().map(|row| usual[row - 1]);
    let wanted = [usual[0]].into_iter().chain(inner).chain([usual[usual.len() - 1]]);
    stack.widen(wanted.map(|gap| gap + air), if spare < 0.0 { f64::MAX } else { room });
    (rows, stack)
}
