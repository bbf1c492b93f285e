//! The instruments' names before their staves, and choosing which of them show.

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{
    Button, Id, PopupCloseBehavior, Rangef, Rect, RichText, ScrollArea, Ui, pos2, vec2,
};

use crate::gui::draw::{theme, widgets};
use crate::gui::{Action, Scene};
use crate::notation::{Engraving, Frame, Music};

/// The least room in which a name is worth showing, in points.
const LEAST_NAME: f32 = 22.0;
const MENU_HEIGHT: f32 = 17.0;

/// Shows one instrument alone, or all again if it is alone already.
fn solo(hidden: &mut Vec<usize>, music: &Music, instrument: usize) {
    let others: Vec<usize> = (0..music.instruments.len()).filter(|&at| at != instrument).collect();
    *hidden = if *hidden == others { Vec::new() } else { others };
}

/// Shows each instrument's name between two x, level with its staves. A click solos it.
pub fn names(
    ui: &Ui,
    scene: Scene,
    engraving: &Engraving,
    frame: &Frame,
    x: Rangef,
    hidden: &mut Vec<usize>,
) {
    let (music, seen) = (&engraving.music, ui.clip_rect().y_range());
    for (row, ys) in engraving.runs(frame, |a, b| engraving.is_one_instrument(a, b)) {
        let (index, y) = (engraving.rows[row].instrument, ys.start.midpoint(ys.end) as f32);
        if x.span() < LEAST_NAME || !(seen.min + MENU_HEIGHT + 9.0..seen.max - 7.0).contains(&y) {
            continue;
        }
        let name = &music.instruments[index].name;
        let colour =
            engraving.staff(row).part.map_or(scene.colours.weak_text, |it| scene.colours.part(it));
        let rect =
            widgets::line(ui.painter(), pos2(x.min, y), x.span(), name, theme::small(), colour);
        if music.instruments.len() > 1 {
            let is_alone = hidden.len() + 1 == music.instruments.len();
            let response = widgets::hotspot(
                ui,
                rect.expand(3.0),
                Id::unique(("staff", index)),
                &format!("Staff of {name}"),
                is_alone,
            );
            let hint = if is_alone { "Click to see all parts" } else { "Click to see it alone" };
            if response.on_hover_text(format!("{name}\n{hint}")).clicked() {
                solo(hidden, music, index);
            }
        }
    }
}

/// Shows the menu of instruments in the top left corner of `rect`.
pub fn menu(ui: &mut Ui, scene: Scene, music: &Music, rect: Rect, hidden: &mut Vec<usize>) {
    let all = music.instruments.len();
    let label = match hidden.len() {
        0 => "Parts".into(),
        count => format!("{} of {all} parts", all.saturating_sub(count)),
    };
    let ui = &mut widgets::row_in(
        ui,
        "notation parts",
        Rect::from_min_size(rect.min + vec2(6.0, 3.0), vec2(120.0, MENU_HEIGHT)),
    );
    ui.spacing_mut().interact_size.y = MENU_HEIGHT;
    ui.spacing_mut().button_padding = vec2(5.0, 1.0);
    let button =
        Button::new(RichText::new(label).font(theme::small())).selected(!hidden.is_empty());
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let (response, _) = MenuButton::from_button(button).config(config).ui(ui, |ui| {
        widgets::menu_item(ui, scene, Action::ConcertPitch);
        widgets::menu_item(ui, scene, Action::HideEmptyStaves);
        widgets::menu_item(ui, scene, Action::AllParts);
        ui.separator();
        ScrollArea::vertical().max_height(420.0).show(ui, |ui| {
            for (index, instrument) in music.instruments.iter().enumerate() {
                ui.horizontal(|ui| {
                    if ui
                        .small_button("Solo")
                        .accessible_name(format!("Solo {}", instrument.name))
                        .clicked()
                    {
                        solo(hidden, music, index);
                    }
                    let mut shows = !hidden.contains(&index);
                    let colour = instrument.staves[0]
                        .part
                        .map_or(scene.colours.text, |it| scene.colours.part(it));
                    let tick =
                        ui.checkbox(&mut shows, RichText::new(&instrument.name).color(colour));
                    if tick.accessible_name(format!("Show {}", instrument.name)).changed() {
                        hidden.retain(|&other| other != index);
                        // The last one stays.
                        hidden.extend((!shows && hidden.len() + 1 < all).then_some(index));
                        hidden.sort_unstable();
                    }
                });
            }
        });
    });
    response.on_hover_text("Choose the staves that show");
}
