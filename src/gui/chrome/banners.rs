//! Messages: what failed, what to do next, and the answer to the last command.

use eframe::egui::{
    Align, Align2, Area, Color32, Frame, Id, Label, LayerId, Layout, Margin, Order, Panel, Rect,
    RichText, ScrollArea, Stroke, StrokeKind, Ui, vec2,
};

use crate::editor::{Command, Reply};
use crate::gui::draw::{theme, widgets};
use crate::gui::{Action, Scene, words};

pub fn show(ui: &mut Ui, scene: Scene) {
    let (editor, colours) = (scene.editor, scene.colours);
    if !editor.problems().is_empty() {
        banner(ui, scene, "problems", colours.bad, editor.problems(), |ui| {
            scene.on_click(ui.button("Dismiss"), Command::DismissProblems);
        });
    }
    if !editor.notes().is_empty() {
        banner(ui, scene, "notes", colours.accent, editor.notes(), |ui| {
            scene.on_click(ui.button("Got it"), Command::DismissNotes);
        });
    }
    if editor.meter().is_dead() {
        let text = "The input gives only zeros. Check that it is not muted, and that the system \
                    lets Attacca use the microphone.";
        banner(ui, scene, "zeros", colours.doubt, &[text.into()], |_| {});
    }
    if editor.missing_takes() > 0 {
        let takes = words::count(editor.missing_takes(), "take", "takes");
        let text = format!("The files of {takes} are missing. Alignments and marks are kept.");
        banner(ui, scene, "missing", colours.doubt, &[text], |ui| {
            widgets::button(ui, scene, Action::Relink, Action::Relink.name());
        });
    }
    if editor.score().is_none() && !editor.is_empty() && !editor.is_recording() {
        let text =
            "There is no score yet. Open one, or let the chosen take stand in for it.".into();
        banner(ui, scene, "no score", colours.accent, &[text], |ui| {
            widgets::button(ui, scene, Action::UseAsScore, Action::UseAsScore.name());
            widgets::button(ui, scene, Action::Open, "Open a score…");
        });
    }
}

fn banner(
    ui: &mut Ui,
    scene: Scene,
    id: &str,
    tint: Color32,
    lines: &[String],
    buttons: impl FnOnce(&mut Ui),
) {
    let fill = scene.colours.panel.lerp_to_gamma(tint, 0.18);
    let frame = Frame::NONE.fill(fill).inner_margin(Margin::symmetric(12, 5));
    Panel::top(id).frame(frame).show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            buttons(ui);
            ui.with_layout(Layout::top_down(Align::Min), |ui| {
                ui.add_space(3.0);
                let height = 20.0 * lines.len().min(4) as f32 + 16.0;
                let list = ScrollArea::vertical().id_salt(id).auto_shrink([false, true]);
                list.max_height(height).min_scrolled_height(height).show(ui, |ui| {
                    for line in lines {
                        ui.add(Label::new(line).wrap());
                    }
                });
            });
        });
    });
}

/// Shows the reply. A refusal stands under the active row, which it is nearly always about.
pub fn show_reply(ui: &Ui, scene: Scene, active_row: Option<Rect>) {
    let foot = (Align2::CENTER_BOTTOM, ui.content_rect().center_bottom() - vec2(0.0, 14.0));
    let (text, outline, (pivot, position)) = match scene.editor.reply() {
        Some(Reply::Done(text)) => (text, scene.colours.bar_line, foot),
        Some(Reply::Refused(text)) => {
            let beside = active_row.map(|row| (Align2::CENTER_TOP, row.center_bottom()));
            (text, scene.colours.bad, beside.unwrap_or(foot))
        }
        None => return,
    };
    let area = Area::new(Id::unique(("reply", text))).order(Order::Foreground).interactable(false);
    area.pivot(pivot).fixed_pos(position).show(ui, |ui| {
        let frame = Frame::popup(ui.style()).stroke(Stroke::new(1.0, outline));
        frame.inner_margin(Margin::symmetric(12, 6)).show(ui, |ui| {
            ui.set_max_width(640.0);
            ui.label(RichText::new(text));
        });
    });
}

pub fn show_drop_target(ui: &Ui, scene: Scene) {
    if ui.input(|input| input.raw.hovered_files.is_empty()) {
        return;
    }
    let painter = ui.layer_painter(LayerId::new(Order::Foreground, Id::unique("drop target")));
    let (rect, colours) = (ui.content_rect().shrink(6.0), scene.colours);
    let outline = Stroke::new(2.0, colours.accent);
    painter.rect(rect, 8, colours.canvas.gamma_multiply(0.9), outline, StrokeKind::Inside);
    let font = theme::strong(24.0);
    painter.text(rect.center(), Align2::CENTER_CENTER, "Drop to open", font, colours.text);
}
