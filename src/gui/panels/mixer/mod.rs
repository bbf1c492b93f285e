//! The Mixer tab: a row for each microphone, in as many columns as fit, and one for their mix.

mod keys;
mod pan;
mod row;

use std::cell::Cell;

use eframe::egui::{Align, Event, Label, Layout, Rect, RichText, ScrollArea, Sense, Ui, vec2};

use crate::audio::Setup;
use crate::gui::draw::widgets;
use crate::gui::{Action, Scene, TabView};
use row::Rows;

/// The height of a row, and the widths between which its fader is of use. Lengths are in points.
const ROW_HEIGHT: f32 = 24.0;
const LEAST_WIDTH: f32 = 470.0;
const MOST_WIDTH: f32 = 900.0;
const MARGIN: f32 = 8.0;

/// The Mixer tab.
#[derive(Default)]
pub struct MixerTab {
    /// The row that the keys work, if they work the mixer. The mix is the row after the last strip.
    chosen: Cell<Option<usize>>,
    /// Whether the keys have moved to a row that may be out of sight.
    has_moved: Cell<bool>,
    /// The frame after the last in which the tab was drawn.
    next_frame: u64,
}

impl MixerTab {
    pub fn show(&mut self, TabView { ui, row, scene, .. }: TabView) {
        let all = ui.max_rect();
        self.take_or_leave_keys(ui, all);
        let (index, setup) = match scene.editor.need_setup() {
            Ok(found) => found,
            Err(reason) => return widgets::explain(ui, all, &reason.to_string()),
        };
        row.with_layout(Layout::right_to_left(Align::Center), |ui| self.buttons(ui, scene, setup));
        let mut meters = scene.editor.transport().meters();
        if meters.microphones.setup != index {
            meters.microphones.peaks.clear();
        }
        let rows = Rows { scene, index, setup, meters };
        let (order, inner) = (setup.order(), all.shrink2(vec2(MARGIN, 4.0)));
        let (above, foot) = inner.split_top_bottom_at_y(inner.bottom() - ROW_HEIGHT);
        let fitting = ((above.height() / ROW_HEIGHT) as usize).max(1);
        let columns =
            order.len().div_ceil(fitting).min((inner.width() / LEAST_WIDTH) as usize).max(1);
        // An even count keeps the main pairs, which come first, in one column.
        let lines = order.len().div_ceil(columns).next_multiple_of(columns.min(2));
        let size = vec2((inner.width() / columns as f32).min(MOST_WIDTH), ROW_HEIGHT);
        let list = ScrollArea::vertical().auto_shrink(false).max_height(above.height() - 2.0);
        ui.add_space(4.0);
        list.show(ui, |ui| {
            let height = ROW_HEIGHT * lines as f32;
            let top = ui.allocate_exact_size(vec2(inner.width(), height), Sense::empty()).0.top();
            for (nth, &strip) in order.iter().enumerate() {
                let cell = vec2((nth / lines) as f32, (nth % lines) as f32) * size;
                let corner = eframe::egui::pos2(inner.left(), top) + cell;
                let rect = Rect::from_min_size(corner, size - vec2(MARGIN, 0.0));
                self.mark(ui, scene, nth, rect);
                rows.strip(ui, strip, rect);
            }
        });
        let rect = foot.with_max_x(foot.left() + size.x - MARGIN);
        ui.painter().hline(all.x_range(), foot.top() - 1.0, (1.0, scene.colours.line));
        self.mark(ui, scene, order.len(), rect);
        rows.mix(ui, rect);
    }

    /// Gives the keys to the mixer when a key opens it, and back after a click elsewhere.
    fn take_or_leave_keys(&mut self, ui: &Ui, panel: Rect) {
        let frame = ui.ctx().cumulative_frame_nr();
        let has_opened = std::mem::replace(&mut self.next_frame, frame + 1) < frame;
        let is_by_key = ui.input(|input| {
            input.raw.events.iter().any(|event| matches!(event, Event::Key { pressed: true, .. }))
        });
        let pressed = ui.input(|it| it.pointer.press_origin().filter(|_| it.pointer.any_pressed()));
        if has_opened {
            self.chosen.set(is_by_key.then_some(0));
        } else if pressed.is_some_and(|at| !panel.contains(at)) {
            self.chosen.set(None);
        }
    }

    /// Shows whether the keys work this row, and lets a click on its name choose it.
    fn mark(&self, ui: &Ui, scene: Scene, nth: usize, rect: Rect) {
        let name = rect.with_max_x(rect.left() + row::NAME_WIDTH).intersect(ui.clip_rect());
        if ui.rect_contains_pointer(name) && ui.input(|input| input.pointer.primary_clicked()) {
            self.chosen.set(Some(nth));
        }
        if self.chosen.get() == Some(nth) {
            ui.painter().rect_filled(rect, 3, scene.colours.selection());
            if self.has_moved.take() {
                ui.scroll_to_rect(rect, None);
            }
        }
    }

    fn buttons(&self, ui: &mut Ui, scene: Scene, setup: &Setup) {
        ui.spacing_mut().item_spacing.x = 6.0;
        widgets::button(ui, scene, Action::ResetMixer, "Reset");
        let hint = match self.chosen.get() {
            Some(_) => keys::HINT,
            None if scene.editor.mixer().setups.len() > 1 => "For the takes with these microphones",
            None if setup.strips.len() > 2 => "For listening and the stereo render",
            None => "",
        };
        ui.add(Label::new(RichText::new(hint).weak().small()).truncate());
    }
}
