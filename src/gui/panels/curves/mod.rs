//! The passes' tempo, loudness and timing, as curves under the tracks and as a table.

mod legend;
mod plot;
mod series;
mod table;
mod trace;

use eframe::egui::{Align, Button, Color32, ComboBox, Direction, Layout, Rect, Ui, UiBuilder};

pub use table::Table;

use crate::analysis::{Chart, Detail, Quantity};
use crate::editor::{Audition, Comparing, Go, Lane};
use crate::gui::draw::theme;
use crate::gui::tracks::{HEADER_WIDTH, Tracks};
use crate::gui::{Outbox, Scene};
use crate::ops::Reference;
use crate::time::Quarters;

/// Points of dash and gap, for curves that share a colour.
const DASHES: [Option<(f32, f32)>; 4] =
    [None, Some((9.0, 4.0)), Some((18.0, 4.0)), Some((5.0, 5.0))];

#[derive(Clone, Copy)]
struct Style {
    colour: Color32,
    dashes: Option<(f32, f32)>,
}

impl Style {
    fn of(scene: Scene, quantity: Quantity, chart: &Chart, index: usize) -> Self {
        let (colours, own) = (scene.colours, chart.curves[index].colour);
        let colour = if quantity == Quantity::Lead { colours.part(own) } else { colours.take(own) };
        Self {
            colour,
            dashes: DASHES[chart.namesakes(index, theme::TAKE_COLOURS.len()) % DASHES.len()],
        }
    }
}

pub fn show(
    ui: &mut Ui,
    scene: Scene,
    quantity: Quantity,
    tracks: &mut Tracks,
    outbox: &mut Outbox,
) {
    let (editor, all) = (scene.editor, ui.max_rect());
    let (side, canvas) = all.split_left_right_at_x(all.left() + HEADER_WIDTH);
    ui.painter().rect_filled(canvas, 0, scene.colours.canvas);
    let Some(compared) = editor.compared() else { return };
    let Some(chart) = &compared.chart else {
        return explain(ui, canvas, "No take has a pass through this score yet");
    };
    legend::show(ui, scene, quantity, compared, chart, side, outbox);
    let series = series::Series { scene, quantity, compared, chart };
    if chart.curves.is_empty() {
        let reason = match quantity {
            Quantity::Lead => "No notes of different parts were heard together in this pass",
            _ if editor.is_measuring_sound() => "Measuring the takes…",
            _ => "None of the ticked passes plays here",
        };
        explain(ui, canvas, reason);
    } else if let Some(across) = &chart.across {
        trace::show(ui, series, across, canvas, outbox);
    } else {
        if !editor.is_in_own_time() {
            tracks.scroll_and_zoom(ui, editor, canvas, canvas.bottom());
        }
        plot::Plot::new(series, canvas, tracks.visible_bars()).show(ui, outbox);
    }
    ui.painter().vline(canvas.left(), all.y_range(), (1.0, scene.colours.line));
}

/// How finely, and against what: only the choices that bear on `quantity`.
pub fn options(ui: &mut Ui, scene: Scene, quantity: Quantity, outbox: &mut Outbox) {
    let viewpoint = scene.editor.viewpoint();
    let details = [
        (Detail::Beat, "Beat", "A value for each beat"),
        (Detail::Bar, "Bar", "A value for each bar"),
        (Detail::Smooth, "Smooth", "Each beat, evened out with its neighbours"),
    ];
    for (detail, name, tip) in details.into_iter().filter(|_| quantity != Quantity::Time) {
        let button = Button::new(name).selected(viewpoint.detail == detail);
        if ui.add(button).on_hover_text(tip).clicked() {
            outbox.send(Comparing::Detail(detail));
        }
    }
    if matches!(quantity, Quantity::Lead | Quantity::Trace) {
        return;
    }
    let lanes = scene.editor.compared().map_or(&[][..], |compared| &compared.lanes);
    let chosen = match viewpoint.reference {
        Reference::Nothing if quantity != Quantity::Time => "Absolute".into(),
        Reference::Pass(take, time) => (lanes.iter().find(|lane| lane.holds((take, time))))
            .map_or(MEAN.into(), |lane| against(lane)),
        _ => MEAN.to_owned(),
    };
    let fixed = [("Absolute".into(), Reference::Nothing), (MEAN.to_owned(), Reference::Mean)];
    let passes =
        lanes.iter().map(|lane| (against(lane), Reference::Pass(lane.take.id, lane.middle().1)));
    ui.add_space(8.0);
    let choice = ComboBox::from_id_salt("reference").width(150.0).truncate().selected_text(&chosen);
    let shown = choice.show_ui(ui, |ui| {
        let choices = fixed.into_iter().skip(usize::from(quantity == Quantity::Time));
        for (name, reference) in choices.chain(passes) {
            if ui.selectable_label(name == chosen, name).clicked() {
                outbox.send(Comparing::Against(reference));
            }
        }
    });
    shown.response.accessible_name("Reference").on_hover_text("What the curves are set against");
}

const MEAN: &str = "Against the mean";

fn against(lane: &Lane) -> String {
    format!("Against {}", lane.name())
}

fn explain(ui: &mut Ui, rect: Rect, text: &str) {
    let centred =
        Layout::centered_and_justified(Direction::TopDown).with_cross_align(Align::Center);
    ui.new_child(UiBuilder::new().max_rect(rect).layout(centred)).weak(text);
}

fn activate(lane: &Lane, outbox: &mut Outbox) {
    outbox.send(Go::Pass(lane.take.id, lane.middle().1));
}

fn play(lane: &Lane, position: Quarters, outbox: &mut Outbox) {
    outbox.send(Audition::Stop);
    activate(lane, outbox);
    outbox.send(Go::Position(position.max(lane.positions().start)));
    outbox.send(Audition::Play);
}
