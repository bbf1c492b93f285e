//! The passes' tempo, loudness and timing, as curves under the tracks and as a table.

mod legend;
mod plot;
mod series;
mod table;
mod trace;

use eframe::egui::{Button, Color32, Ui, vec2};

pub use table::SummaryTable;

use crate::analysis::{Chart, Detail, Quantity};
use crate::editor::{CompareCommand, Lane, PlayCommand};
use crate::gui::draw::{theme, widgets};
use crate::gui::tracks::HEADER_WIDTH;
use crate::gui::{Action, Scene, TabView};
use crate::ops::Reference;
use crate::time::Quarters;

/// The lengths of dash and gap in points, for curves that share a colour.
const DASHES: [Option<(f32, f32)>; 4] =
    [None, Some((9.0, 4.0)), Some((18.0, 4.0)), Some((5.0, 5.0))];

/// The room that the options need beside the tabs, in points.
const OPTIONS_WIDTH: f32 = 420.0;

#[derive(Clone, Copy)]
struct Style {
    colour: Color32,
    dashes: Option<(f32, f32)>,
}

impl Style {
    fn of(scene: Scene, quantity: Quantity, chart: &Chart, index: usize) -> Self {
        let (colours, own) = (scene.colours, chart.curves[index].colour);
        let colour = match quantity {
            Quantity::Lead => colours.part(own),
            _ if chart.curves[index].is_of_comp => colours.text,
            _ => colours.take(own),
        };
        Self {
            colour,
            dashes: DASHES[chart.namesakes(index, theme::TAKE_COLOURS.len()) % DASHES.len()],
        }
    }
}

pub fn show(TabView { ui, row, scene, tracks }: TabView, quantity: Quantity) {
    // The row of tabs is full where the window is narrow, so the options then get a row of their own.
    let (editor, mut all) = (scene.editor, ui.max_rect());
    if row.available_width() >= OPTIONS_WIDTH {
        row.add_space(14.0);
        options(row, scene, quantity);
    } else {
        let (top, rest) = all.split_top_bottom_at_y(all.top() + 28.0);
        let own = &mut widgets::row_in(ui, "options", top.shrink2(vec2(10.0, 0.0)));
        own.spacing_mut().item_spacing.x = 2.0;
        options(own, scene, quantity);
        all = rest;
    }
    let (side, canvas) = all.split_left_right_at_x(all.left() + HEADER_WIDTH);
    ui.painter().rect_filled(canvas, 0, scene.colours.canvas);
    let Some(compared) = editor.compared() else { return };
    let Some(chart) = &compared.chart else {
        return widgets::explain(ui, canvas, "No take has a pass through this score yet");
    };
    legend::show(ui, scene, quantity, compared, chart, side);
    let series = series::Series { scene, quantity, compared, chart };
    if chart.curves.is_empty() {
        let reason = match quantity {
            Quantity::Lead => "No notes of different parts were heard together in this pass",
            _ if editor.is_measuring_sound() => "Measuring the takes…",
            _ => "None of the ticked passes plays here",
        };
        widgets::explain(ui, canvas, reason);
    } else if let Some(across) = &chart.across {
        trace::show(ui, series, across, canvas);
    } else {
        if !editor.is_in_own_time() {
            tracks.scroll_and_zoom(ui, editor, canvas, canvas.bottom());
        }
        plot::Plot::new(series, canvas, tracks.visible_bars()).show(ui);
    }
    ui.painter().vline(canvas.left(), all.y_range(), (1.0, scene.colours.line));
}

/// Shows the choices of detail and reference that bear on `quantity`.
fn options(ui: &mut Ui, scene: Scene, quantity: Quantity) {
    let viewpoint = scene.editor.viewpoint();
    let details = [
        (Detail::Beat, "Beat", "A value for each beat"),
        (Detail::Bar, "Bar", "A value for each bar"),
        (Detail::Smooth, "Smooth", "Each beat, evened out with its neighbours"),
    ];
    for (detail, name, tip) in details.into_iter().filter(|_| quantity != Quantity::Time) {
        let button = Button::new(name).selected(viewpoint.detail == detail);
        scene.on_click(ui.add(button).on_hover_text(tip), CompareCommand::Detail(detail));
    }
    if !matches!(quantity, Quantity::Lead | Quantity::Trace) {
        reference(ui, scene, quantity);
    }
    ui.add_space(8.0);
    widgets::button(ui, scene, Action::ExportFigure, "Export…");
}

fn reference(ui: &mut Ui, scene: Scene, quantity: Quantity) {
    let viewpoint = scene.editor.viewpoint();
    let lanes = scene.editor.compared().map_or(&[][..], |compared| &compared.lanes);
    let of = |lane: &Lane| Reference::Pass(lane.take.id, lane.middle().1);
    let lane_at = |take, time| lanes.iter().find(|lane| lane.holds((take, time)));
    let chosen = match viewpoint.reference {
        Reference::Nothing if quantity != Quantity::Time => Reference::Nothing,
        Reference::Pass(take, time) if let Some(lane) = lane_at(take, time) => of(lane),
        _ => Reference::Mean,
    };
    let text = |reference: &Reference| match *reference {
        Reference::Nothing => "Absolute".into(),
        Reference::Pass(take, time) if let Some(lane) = lane_at(take, time) => {
            format!("Against {}", lane.name())
        }
        _ => "Against the mean".into(),
    };
    let absolute = (quantity != Quantity::Time).then_some(Reference::Nothing);
    let all = absolute.into_iter().chain([Reference::Mean]).chain(lanes.iter().map(|it| of(it)));
    ui.add_space(8.0);
    let (picked, list) = widgets::choice(ui, "Reference", 150.0, &chosen, all, text);
    list.on_hover_text("What the curves are set against");
    if let Some(reference) = picked {
        scene.send(CompareCommand::Against(reference));
    }
}

fn play(scene: Scene, lane: &Lane, position: Quarters) {
    scene.play_in(lane, position.max(lane.positions().start), PlayCommand::Play);
}
