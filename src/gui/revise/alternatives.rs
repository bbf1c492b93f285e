//! The ways to mend the place in hand, the best first.

use eframe::egui::{Align, Color32, Label, Layout, Rect, RichText, Ui};

use crate::comp::{Alternative, FaultKind};
use crate::editor::MendCommand;
use crate::gui::comp::grade;
use crate::gui::draw::{rows, theme, widgets};
use crate::gui::{Action, Scene, words};
use crate::take::nth_time;

/// The width below which a row has no room for the reasons, in points.
const NARROW: f32 = 420.0;

pub fn show(ui: &mut Ui, scene: Scene, rect: Rect) {
    let (editor, colours) = (scene.editor, scene.colours);
    let Some((place, view)) = editor.mend_place().zip(editor.comp()) else {
        return widgets::explain(ui, rect.shrink(16.0), &advice(ui, scene));
    };
    let (mut head, rest) = rows::head(ui, "alternatives", rect);
    head.with_layout(Layout::right_to_left(Align::Center), |ui| {
        widgets::button(ui, scene, Action::Accept, "Take");
        widgets::button(ui, scene, Action::Mend, "Next");
        let as_it_is = ui.button("As it is").on_hover_text("Play the place as the comp has it");
        scene.on_click(as_it_is, MendCommand::Hear(None));
        let mut title = words::sentence(&words::bars(view.score().bars_label(place.span.clone())));
        let route = &view.comp.route;
        if route.legs_through(place.span.start).count() > 1 {
            title = format!(
                "{title}, {}",
                nth_time(route.times_before(place.leg, place.span.start) + 1)
            );
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(RichText::new(title).font(theme::strong(13.0))).truncate());
        });
    });
    let all = match editor.alternatives() {
        None => return widgets::explain(ui, rest, "Finding the alternatives…"),
        Some([]) => return widgets::explain(ui, rest, "No other pass holds all of this place"),
        Some(all) => all,
    };
    let chosen = editor.need_alternative().ok().map(|(index, _)| index);
    rows::list(ui, ("alternative list", rest), all.len(), chosen, |ui, index| {
        let (found, lane) = (&all[index], editor.lane_of(all[index].pass));
        let (verdict, colour) = verdict(scene, found);
        let mut faults: Vec<&str> = Vec::new();
        for fault in found.splices.iter().flat_map(|splice| &splice.faults) {
            faults.extend((!faults.contains(&fault.as_str())).then_some(fault.as_str()));
        }
        let mut cells = vec![
            ("●".into(), colours.take(lane.map_or(0, |lane| lane.take.colour)), Some(18.0)),
            (
                lane.map(|lane| lane.name()).unwrap_or_default(),
                colours.text,
                (rect.width() >= NARROW).then_some(120.0),
            ),
            (verdict.into(), colour, Some(96.0)),
            (
                format!("{:+.2} s", (found.comp.duration() - view.comp.duration()).0),
                colours.weak_text,
                Some(60.0),
            ),
        ];
        cells
            .extend((rect.width() >= NARROW).then(|| (faults.join(", "), colours.weak_text, None)));
        let response = rows::row(ui, scene, chosen == Some(index), &cells).on_hover_ui(|ui| {
            let length = (found.times.end - found.times.start).0;
            ui.label(format!(
                "{}, {length:.1} s",
                words::sentence(&words::bars(view.score().bars_label(found.span.clone())))
            ));
            for splice in &found.splices {
                ui.weak(format!(
                    "Splice before {}: {}.",
                    view.score().label(splice.position),
                    splice.reasons()
                ));
            }
        });
        scene.on_click(response, MendCommand::Hear(Some(index)));
    });
}

/// The worst that can be said of an alternative. Its splices count only if it has no fault.
fn verdict(scene: Scene, found: &Alternative) -> (&'static str, Color32) {
    let colours = scene.colours;
    match found.fault {
        Some(FaultKind::Slip) => ("has a slip", colours.bad),
        Some(kind) if kind.is_sure() => ("marked bad", colours.bad),
        _ if found.keeps_slip => ("keeps the slip", colours.bad),
        Some(FaultKind::PossibleSlip) => ("possible slip", colours.doubt),
        Some(_) => ("not checked", colours.doubt),
        None => grade(scene, found.cost()),
    }
}

/// What to do while no place is in hand.
fn advice(ui: &Ui, scene: Scene) -> String {
    let key = |action: Action| action.shortcut_text(ui);
    match scene.editor.need_remark().ok() {
        Some((_, remark)) if remark.passage.is_none() => format!(
            "This line was not placed: {}.\nSelect its bars and press {}, or close it.",
            remark.obstacle,
            key(Action::PlaceRemark)
        ),
        _ if scene.editor.need_remarks().is_ok() => {
            format!(
                "{} goes to the next open remark.\n{} mends the selection.",
                key(Action::NextRemark),
                key(Action::Mend)
            )
        }
        _ => format!(
            "Select notes or bars and press {} to hear the alternatives in the edit.\n{} pastes a listener's list.",
            key(Action::Mend),
            key(Action::PasteList)
        ),
    }
}
