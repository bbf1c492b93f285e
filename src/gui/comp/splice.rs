//! The splice editor: its controls, and dragging on its waveforms.

use eframe::egui::{
    Align, Button, CursorIcon, Id, Label, Layout, Rect, RichText, Ui, UiBuilder, vec2,
};

use super::waves::Waves;
use super::{SHAPES, TIME, Unit, fit, number, place_of_cut};
use crate::comp::{Edge, Fade, FadeShape};
use crate::editor::{CompView, SpliceCommand, SpliceSide};
use crate::gui::draw::{Axis, theme, widgets};
use crate::gui::tracks::HEADER_WIDTH;
use crate::gui::{Action, Scene, TabView};
use crate::time::Seconds;

/// The height of the row of controls. Lengths here are in points.
const CONTROLS_HEIGHT: f32 = 32.0;
const GRIP: f32 = 5.0;
/// The seconds shown on either side of the cut: a note or two at first, and a few periods at least.
const REACH_AT_FIRST: f64 = 0.4;
const LEAST_REACH: f64 = 0.01;

/// The Splice tab.
pub struct SpliceEditor {
    reach: f64,
}

impl Default for SpliceEditor {
    fn default() -> Self {
        Self { reach: REACH_AT_FIRST }
    }
}

/// What a drag takes hold of.
#[derive(Clone, Copy)]
enum Handle {
    Cut,
    /// An edge of the fade, with how much the fade grows for each second that it is dragged.
    Fade(f64),
    Side(Edge),
}

impl SpliceEditor {
    pub fn show(&mut self, TabView { ui, scene, .. }: TabView) {
        let (editor, all) = (scene.editor, ui.max_rect());
        let Some((view, splice)) = editor.comp().zip(editor.splice()) else {
            return widgets::explain(ui, all, "There is no splice to edit yet");
        };
        let (top, below) = all.split_top_bottom_at_y(all.top() + CONTROLS_HEIGHT);
        let (heads, canvas) = below.split_left_right_at_x(all.left() + HEADER_WIDTH);
        let row = &mut widgets::row_in(ui, "splice", top.shrink2(vec2(10.0, 0.0)));
        controls(row, scene, view, splice);

        if ui.rect_contains_pointer(canvas) {
            let wheel = |input: &eframe::egui::InputState| {
                input.zoom_delta() * (input.smooth_scroll_delta().y / 200.0).exp()
            };
            self.reach =
                (self.reach / f64::from(ui.input(wheel))).clamp(LEAST_REACH, SpliceSide::REACH.0);
        }
        let axis = Axis::new(-self.reach..self.reach, canvas.left(), canvas.right());
        let mut waves = Waves::new(scene, &view.comp, splice, canvas, axis);
        for edge in [Edge::Out, Edge::In] {
            let head = Rect::from_x_y_ranges(heads.x_range(), waves.side(edge).y_range());
            side(ui, scene, view, splice, edge, head);
        }
        let told = drag(ui, scene, &mut waves);
        waves.paint(&ui.painter_at(canvas));
        for (edge, index) in [(Edge::Out, splice.wrapping_sub(1)), (Edge::In, splice)] {
            if let Some(clip) = view.comp.clips.get(index).filter(|clip| clip.take.is_some()) {
                fit::show(ui, scene, (index, clip), edge, waves.side(edge));
            }
        }
        if let Some(text) = told {
            widgets::tag(ui.painter(), scene, canvas.left_top() + vec2(6.0, 32.0), text);
        }
        ui.painter().hline(all.x_range(), top.bottom(), (1.0, scene.colours.line));
        ui.painter().vline(canvas.left(), canvas.y_range(), (1.0, scene.colours.line));
    }
}

fn controls(ui: &mut Ui, scene: Scene, view: &CompView, splice: usize) {
    let (last, fade) = (view.comp.clips.len(), view.comp.fade(splice));
    let place =
        scene.editor.score().map(|score| place_of_cut(score, view.splices[splice].position));
    widgets::button(ui, scene, Action::PreviousSplice, "←");
    widgets::button(ui, scene, Action::NextSplice, "→");
    let title = match splice {
        0 => "Fade in".into(),
        _ if splice == last => "Fade out".into(),
        _ => format!("Splice {splice} of {}, {}", last - 1, place.unwrap_or_default()),
    };
    widgets::heading(ui, title);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let close = Button::new("×").frame_when_inactive(false);
        widgets::control(ui, scene, Action::SpliceEditor, close);
        widgets::button(ui, scene, Action::SuggestSplices, "Other places");
        widgets::button(ui, scene, Action::HearSplice, "▶  Hear");
        ui.add_space(12.0);
        let name = |shape: &FadeShape| match shape {
            FadeShape::KeepLevel => "Keep level".into(),
            FadeShape::EqualPower => "Equal power".into(),
            FadeShape::Linear => "Linear".into(),
        };
        let (shape, list) = widgets::choice(ui, "Fade shape", 112.0, &fade.shape, SHAPES, name);
        list.on_hover_text(Action::FadeShape.tooltip(ui));
        let shape = shape.unwrap_or(fade.shape);
        let unit =
            Unit { suffix: " ms", decimals: 0, speed: 1.0, range: 0.0..=Fade::LONGEST.0 * 1e3 };
        let length = number(ui, "Fade length", fade.length.0 * 1e3, unit);
        let changed = Fade { length: length.map_or(fade.length, |ms| Seconds(ms / 1e3)), shape };
        if changed != fade {
            scene.send(SpliceCommand::Fade(changed));
        }
        ui.weak("Fade");
    });
}

/// Shows the take on one side, where it is cut, and its clip's gain.
fn side(ui: &mut Ui, scene: Scene, view: &CompView, splice: usize, edge: Edge, rect: Rect) {
    let (index, word) =
        if edge == Edge::Out { (splice.wrapping_sub(1), "Outgoing") } else { (splice, "Incoming") };
    let Some(clip) = view.comp.clips.get(index) else { return };
    let stripe = rect.with_max_x(rect.left() + 3.0).shrink2(vec2(0.0, 1.0));
    ui.painter().rect_filled(stripe, 0, scene.clip_colour(clip));
    let inner =
        Rect::from_center_size(rect.center() + vec2(2.0, 0.0), vec2(rect.width() - 20.0, 44.0));
    let ui = &mut ui.new_child(UiBuilder::new().id_salt(word).max_rect(inner));
    ui.add(Label::new(RichText::new(scene.clip_name(clip)).font(theme::strong(13.0))).truncate());
    ui.horizontal(|ui| {
        let (name, time, sign) = match (clip.take, edge) {
            (None, Edge::In) => ("pause", clip.duration(), -1.0),
            (None, Edge::Out) => ("pause", clip.duration(), 1.0),
            (_, Edge::Out) => ("cut", clip.times().end, 1.0),
            (_, Edge::In) => ("cut", clip.times().start, 1.0),
        };
        if let Some(to) = number(ui, &format!("{word} {name}"), time.0, TIME) {
            scene.send(SpliceCommand::Shift(edge, (Seconds(to) - time) * sign));
        }
        let unit = Unit { suffix: " dB", decimals: 1, speed: 0.05, range: -60.0..=60.0 };
        let here = clip.end_gains_db()[usize::from(edge == Edge::Out)];
        if clip.take.is_some()
            && let Some(gain) = number(ui, &format!("{word} gain"), here.into(), unit)
        {
            scene.send(SpliceCommand::Gain(index, gain as f32 - (here - clip.gain_db)));
        }
    });
}

/// Shows a drag in `waves` while it lasts, and says how far it has gone.
fn drag(ui: &Ui, scene: Scene, waves: &mut Waves) -> Option<String> {
    let (axis, rect) = (waves.axis, waves.rect);
    let response =
        widgets::canvas(ui, rect, Id::unique("splice waves"), "Both sides of the splice");
    let held = widgets::drag(&response);
    let at = held.map(|(from, _)| from).or(response.hover_pos())?;
    let is_near = |time: f64| (axis.point(time) - at.x).abs() <= GRIP;
    let fade = waves.fade_times();
    let (handle, cursor, hint) = if is_near(0.0) || at.y < waves.side(Edge::Out).top() {
        (Handle::Cut, CursorIcon::ResizeColumn, "Drag to move the cut; the rhythm stays")
    } else if is_near(fade.start) || is_near(fade.end) {
        let sign = if is_near(fade.end) { 1.0 } else { -1.0 };
        let growth = (fade.end - fade.start) / if sign > 0.0 { fade.end } else { fade.start };
        (Handle::Fade(growth), CursorIcon::ResizeHorizontal, "Drag to set the fade's length")
    } else {
        let edge = if waves.side(Edge::Out).contains(at) { Edge::Out } else { Edge::In };
        (Handle::Side(edge), CursorIcon::Grab, "Drag to shift this side. The wheel zooms.")
    };
    ui.set_cursor_icon(cursor);
    let Some((from, to)) = held else {
        response.on_hover_text_at_pointer(hint);
        return None;
    };
    let by = Seconds(axis.value(to.x) - axis.value(from.x));
    let mut told = format!("{:+.1} ms", by.0 * 1e3);
    let command = match handle {
        Handle::Cut => {
            waves.cut = by;
            SpliceCommand::MoveCut(by)
        }
        Handle::Fade(growth) => {
            waves.fade.length = (waves.fade.length + by * growth).max(Seconds(0.0));
            told = format!("{:.0} ms", waves.fade.length.0 * 1e3);
            SpliceCommand::Fade(waves.fade)
        }
        Handle::Side(edge) => {
            waves.shifted = Some((edge, by));
            SpliceCommand::Shift(edge, by * -1.0)
        }
    };
    if response.drag_stopped() {
        scene.send(command);
    }
    Some(told)
}
