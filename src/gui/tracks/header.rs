//! The name and facts at the left of each row.

use eframe::egui::{Align2, Id, Rect, Response, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::editor::{GoCommand, Lane, TakeState, TrackRow};
use crate::gui::draw::{theme, widgets};
use crate::gui::{Action, Scene, words};
use crate::take::{Finding, Tally, nth_time};
use crate::text::clock;
use crate::time::Seconds;

/// The height, in points, below which a row has room for the name alone.
const TWO_LINES: f32 = 40.0;
/// The points between the facts and what was found, if that is said in full.
const GAP: f32 = 10.0;

pub fn show(ui: &Ui, scene: Scene, row: &TrackRow, rect: Rect, is_active: bool) {
    let (painter, colours, take) = (ui.painter_at(rect), scene.colours, row.take());
    let (lane, state) = (row.lane(), scene.editor.state_of(take));
    let name = lane.map_or(take.name.clone(), |lane| lane.name());
    let facts = lane.map_or(clock(scene.editor.duration(take), 0), |lane| facts(lane));
    let number = lane.and_then(|lane| lane.number());
    let tally = lane.filter(|lane| !lane.is_live).map(|lane| lane.check.total());
    let about = tally.map_or(name.clone(), |tally| {
        format!("{name}: {facts}\n{}", words::sentence(&tally.words()))
    });
    let response = ui.interact(rect, Id::unique(("header", take.id, number)), Sense::CLICK);
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, is_active, &name));
    if is_active || response.hovered() {
        painter.rect_filled(rect, 0, if is_active { colours.control } else { colours.band });
    }
    let stripe = rect.with_max_x(rect.left() + if is_active { 5.0 } else { 3.0 });
    painter.rect_filled(stripe.shrink2(vec2(0.0, 1.0)), 0, colours.take(take.colour));

    let (left, right) = (rect.left() + 12.0, rect.right() - 8.0);
    let y = rect.center().y - if rect.height() >= TWO_LINES { 8.0 } else { 0.0 };
    let rating = take.review.rating.map(|stars| format!("{stars}★")).unwrap_or_default();
    let rating =
        painter.text(pos2(right, y), Align2::RIGHT_CENTER, rating, theme::small(), colours.doubt);
    // The number of the pass stays in sight, however long the take's name.
    let font = if is_active { theme::strong(13.0) } else { theme::body() };
    let number = number.map(|number| format!(" · {number}")).unwrap_or_default();
    let number = painter.layout_no_wrap(number, font.clone(), colours.weak_text);
    let room = rating.left() - 4.0 - left - number.size().x;
    let title = widgets::line(&painter, pos2(left, y), room, &take.name, font, colours.text);
    painter.galley(title.right_top(), number, colours.weak_text);
    if rect.height() >= TWO_LINES {
        let is_ambiguous = lane.is_some_and(|lane| !lane.pass().alternatives.is_empty());
        let (facts, colour) = match (&state, lane) {
            (TakeState::Recording, _) if is_active => {
                (format!("● Recording · {facts}"), colours.bad)
            }
            (TakeState::Aligning(_), Some(_)) => ("Aligning…".into(), colours.weak_text),
            (TakeState::Cancelled, Some(_)) => ("Aligning was cancelled".into(), colours.doubt),
            (TakeState::Missing, _) => ("Files are missing".into(), colours.doubt),
            (TakeState::Failed(_), Some(_)) => ("Failed: see the inspector".into(), colours.bad),
            _ => (facts, if is_ambiguous { colours.doubt } else { colours.weak_text }),
        };
        // What was found stays in sight, however long the facts.
        let width = |text| painter.layout_no_wrap(text, theme::small(), colour).size().x;
        let found = tally.filter(|_| state == TakeState::Ready).map(|tally| {
            let whole = words::worst(&tally);
            let needed = width(facts.clone()) + GAP + width(whole.1.clone());
            if needed <= right - left { whole } else { brief(&tally, whole) }
        });
        let (finding, found) = found.unwrap_or((Finding::NoneFound, String::new()));
        let (at, ink) = (pos2(right, y + 17.0), colours.finding(finding));
        let found = painter.text(at, Align2::RIGHT_CENTER, found, theme::small(), ink);
        let room = found.left() - 4.0 - left;
        widgets::line(&painter, pos2(left, at.y), room, facts, theme::small(), colour);
    }

    if response.clicked() || response.secondary_clicked() {
        scene.send(GoCommand::Pass(take.id, lane.map_or(Seconds(0.0), |it| it.times().start)));
    }
    if response.double_clicked() {
        scene.send(Action::Rename);
    }
    use Action::*;
    let actions = [Rename, Recolour, MoveUp, MoveDown, Hide, UseAsScore, AlignAgain, RemoveTake];
    menu(&response.on_hover_text(about), scene, &actions);
}

/// Gives a view the menu of its right click: those of `actions` that can be used there and then.
pub fn menu(response: &Response, scene: Scene, actions: &[Action]) {
    response.context_menu(|ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        let is_usable = |action: &&Action| action.request(scene.editor, scene.layout).is_ok();
        let offered = actions.iter().filter(|action| action.is_in(scene.editor.workspace()));
        offered.filter(is_usable).for_each(|action| widgets::menu_item(ui, scene, *action));
    });
}

fn facts(lane: &Lane) -> String {
    let doubt = if lane.pass().alternatives.is_empty() { "" } else { "ambiguous · " };
    let bars = lane.score.bars_label(lane.positions());
    match lane.pass().time_through {
        Some(time_through) => format!("{doubt}{bars} · {}", nth_time(time_through.into())),
        None => format!("{doubt}{}", words::bars(bars)),
    }
}

/// The `worst` that was found, in a few letters for a crowded header.
fn brief(tally: &Tally, worst: (Finding, String)) -> (Finding, String) {
    match worst {
        (Finding::NoneFound, _) => (Finding::NoneFound, "none found".into()),
        (Finding::PossibleSlip, _) => {
            (Finding::PossibleSlip, format!("{} possible", tally.possible))
        }
        (Finding::NotChecked, _) if tally.unchecked < tally.bars => {
            (Finding::NotChecked, format!("{} unchecked", tally.unchecked))
        }
        worst => worst,
    }
}

pub fn explain_emptiness(ui: &Ui, scene: Scene, rect: Rect) {
    let (editor, takes) = (scene.editor, &scene.editor.decisions().takes);
    let (text, action) = if takes.is_empty() {
        ("Now open the takes or drop them here, or record one", Action::Open)
    } else if takes.iter().all(|take| take.hidden) {
        ("Every take is hidden", Action::ShowAll)
    } else if editor.selection().only_covering {
        ("No pass covers the selected bars", Action::OnlyCovering)
    } else {
        ("No take plays this score", Action::NextScore)
    };
    let (painter, colours, below) =
        (ui.painter_at(rect), scene.colours, rect.center() + vec2(0.0, 6.0));
    painter.text(rect.center(), Align2::CENTER_BOTTOM, text, theme::strong(15.0), colours.text);
    painter.text(below, Align2::CENTER_TOP, action.tooltip(ui), theme::body(), colours.weak_text);
}
