//! The whole score at a glance, shaded by how many clean passes cover each bar.

use eframe::egui::{Button, Id, Mesh, Rangef, Rect, RichText, StrokeKind, Ui, UiBuilder, vec2};

use crate::gui::draw::{Axis, Viewport, widgets};
use crate::gui::{Action, Scene, words};
use crate::score::Score;
use crate::take::{BarCoverage, Standing};
use crate::time::Quarters;

/// The number of clean passes with which a bar is safe.
const PLENTY: u32 = 3;

/// Shows how many bars are still to be recorded, or else to be heard. A click goes to the next.
pub fn summary(ui: &mut Ui, scene: Scene, rect: Rect) {
    let (editor, colours) = (scene.editor, scene.colours);
    let count = |holds: fn(&BarCoverage) -> bool| {
        editor.coverage().bars.iter().filter(|bar| holds(bar)).count()
    };
    let (lacking, to_hear) = (count(BarCoverage::needs_take), count(BarCoverage::needs_hearing));
    let is_stand_in = editor.score().is_some_and(|score| score.stand_in);
    let (text, colour) = match (lacking, to_hear) {
        _ if editor.is_checking_lanes() => ("Looking for slips…".into(), colours.weak_text),
        (0, 0) if editor.coverage().is_all_marked_good() => {
            ("Every bar is marked good".into(), colours.good)
        }
        (0, 0) => ("No slip found in best passes".into(), colours.weak_text),
        (0, _) if is_stand_in => ("Notes are not checked".into(), colours.doubt),
        (0, _) => (words::count(to_hear, "bar", "bars") + " to check by ear", colours.doubt),
        _ => (words::count(lacking, "bar lacks", "bars lack") + " a clean pass", colours.bad),
    };
    let mut ui = ui.new_child(UiBuilder::new().max_rect(rect.translate(vec2(2.0, -2.0))));
    let button = Button::new(RichText::new(text).size(12.0).color(colour)).truncate();
    let response = ui.add(button.frame_when_inactive(false)).on_hover_ui(|ui| {
        ui.label(scene.editor.coverage_words());
        ui.weak(Action::NextGap.tooltip(ui));
    });
    scene.on_click(response, Action::NextGap);
}

pub fn show(ui: &Ui, scene: Scene, score: &Score, rect: Rect, viewport: &mut Viewport) {
    let (painter, colours, coverage) =
        (ui.painter_at(rect), scene.colours, &scene.editor.coverage().bars);
    let strip = rect.shrink2(vec2(8.0, 8.0));
    let axis = Axis::new(0.0..score.end().0, strip.left(), strip.right());
    let mut mesh = Mesh::default();
    // Bars that lack a clean pass go on top, and are never too thin to see.
    for lacking in [false, true] {
        let bars = score.bars.iter().zip(coverage).filter(|bar| (bar.1.clean == 0) == lacking);
        for (bar, &BarCoverage { clean, best, .. }) in bars {
            let (left, right) = (axis.point(bar.start.0), axis.point(bar.end().0));
            let right =
                if right - left > 6.0 { right.round() - 1.0 } else { right.max(left + 1.0) };
            let cell =
                Rect::from_x_y_ranges(Rangef::new(left.round(), right.ceil()), strip.y_range());
            let level = |share: f32| cell.with_min_y(cell.bottom() - cell.height() * share);
            let (low, plenty) = (1.0 / PLENTY as f32, clean.min(PLENTY) as f32 / PLENTY as f32);
            mesh.add_colored_rect(cell, colours.control);
            match best {
                None => {}
                Some(Standing::MarkedGood) => mesh.add_colored_rect(cell, colours.good),
                Some(Standing::NoneFound) => mesh.add_colored_rect(level(plenty), colours.checked),
                Some(Standing::PossibleSlip) => mesh.add_colored_rect(level(low), colours.doubt),
                // A dash in mid-air: played, but with no level to show.
                Some(Standing::NotChecked) => {
                    let dash = cell.shrink2(vec2(0.0, cell.height() / 2.0 - 1.0));
                    mesh.add_colored_rect(dash, colours.weak_text);
                }
                Some(_) => mesh.add_colored_rect(cell, colours.bad),
            }
        }
    }
    painter.add(mesh);
    let here = axis.point(scene.editor.position_here().0);
    painter.vline(here, strip.y_range(), (1.5, colours.playhead));
    if let Some(x) = axis.span(viewport.range().start, viewport.range().end) {
        let frame = Rect::from_x_y_ranges(x, strip.y_range()).expand(3.0);
        painter.rect_stroke(frame, 3, (1.0, colours.weak_text), StrokeKind::Inside);
    }

    let response = widgets::canvas(ui, rect, Id::unique("overview"), "Overview of the score");
    if let Some(at) = response.interact_pointer_pos() {
        viewport.centre(axis.value(at.x));
    } else if let Some(at) = response.hover_pos() {
        let index = score.bar_index(Quarters(axis.value(at.x)));
        let BarCoverage { passes, clean, best, .. } =
            coverage.get(index).copied().unwrap_or_default();
        let (number, passes) =
            (&score.bars[index].number, words::count(passes as usize, "pass", "passes"));
        let best =
            best.map(|best| format!(", {clean} clean.\nThe best {}.", words::standing(best)));
        let text = format!("Bar {number}: {passes}{}", best.unwrap_or_default());
        response.on_hover_text_at_pointer(text);
    }
}
