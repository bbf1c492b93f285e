//! Which curve is which, and which passes have one.

use eframe::egui::{Checkbox, Label, Rect, ScrollArea, Sense, TextWrapMode, Ui, UiBuilder, vec2};

use super::{Style, plot};
use crate::analysis::{Chart, Quantity};
use crate::editor::{CompareCommand, Compared};
use crate::gui::Scene;
use crate::gui::draw::widgets;

/// The height of a row in points, and the width of its sample line.
const ROW_HEIGHT: f32 = 20.0;
const SWATCH_WIDTH: f32 = 24.0;

pub fn show(
    ui: &mut Ui,
    scene: Scene,
    quantity: Quantity,
    compared: &Compared,
    chart: &Chart,
    rect: Rect,
) {
    let ui = &mut ui.new_child(UiBuilder::new().max_rect(rect.shrink2(vec2(10.0, 6.0))));
    ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
    ui.spacing_mut().interact_size.y = ROW_HEIGHT;
    ui.spacing_mut().item_spacing.y = 1.0;
    let style = |subject| {
        let index = chart.curves.iter().position(|curve| curve.subject == subject);
        index.map(|index| Style::of(scene, quantity, chart, index))
    };
    let rows = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
    if quantity == Quantity::Lead {
        widgets::heading(ui, scene.editor.active_lane().map_or("All passes".into(), |l| l.name()));
        rows.show(ui, |ui| {
            for curve in &chart.curves {
                ui.horizontal(|ui| {
                    swatch(ui, style(curve.subject));
                    ui.add(Label::new(&curve.name));
                });
            }
        });
        return;
    }

    if let Some(curve) = chart.curves.iter().find(|curve| curve.is_of_comp) {
        ui.horizontal(|ui| {
            swatch(ui, style(curve.subject));
            widgets::heading(ui, &curve.name);
        });
    }
    let (lanes, hidden) = (&compared.lanes, &scene.editor.viewpoint().hidden);
    let mut are_all = !lanes.iter().any(|lane| hidden.iter().any(|at| lane.holds(*at)));
    if ui.checkbox(&mut are_all, "All passes").on_hover_text("Tick or untick them all").changed() {
        let all = lanes.iter().map(|lane| lane.middle());
        scene.send(CompareCommand::Hide(all.filter(|_| !are_all).collect()));
    }
    rows.show_rows(ui, ROW_HEIGHT, lanes.len(), |ui, seen| {
        for (lane, index) in lanes[seen.clone()].iter().zip(seen) {
            ui.horizontal(|ui| {
                let mut is_shown = !hidden.iter().any(|at| lane.holds(*at));
                let tick = ui.add(Checkbox::without_text(&mut is_shown));
                let tick = tick.accessible_name(format!("Curve of {}", lane.name()));
                if tick.on_hover_text("Draw this pass's curve").changed() {
                    let others = hidden.iter().copied().filter(|at| !lane.holds(*at));
                    let own = (!is_shown).then(|| lane.middle());
                    scene.send(CompareCommand::Hide(others.chain(own).collect()));
                }
                swatch(ui, style(index));

                ui.add(Label::new(lane.name()));
            });
        }
    });
}

fn swatch(ui: &mut Ui, style: Option<Style>) {
    let (rect, _) = ui.allocate_exact_size(vec2(SWATCH_WIDTH, ROW_HEIGHT), Sense::hover());
    if let Some(style) = style {
        plot::line(ui.painter(), vec![rect.left_center(), rect.right_center()], 2.0, style);
    }
}
