//! A clip's ramp and tuning in the splice editor, and the offer to match it to its neighbours.

use eframe::egui::{Align, Frame, Layout, Rect, RichText, Ui, UiBuilder, vec2};

use super::{Unit, number};
use crate::comp::{Clip, Edge};
use crate::editor::{Matching, SpliceCommand};
use crate::gui::words::sentence;
use crate::gui::{Action, Scene};

/// The height of a row of controls, in points.
const HEIGHT: f32 = 26.0;

/// Shows the controls for the clip on one side of the splice, over the part of its waveform
/// `rect` that is not heard.
pub fn show(ui: &mut Ui, scene: Scene, (index, clip): (usize, &Clip), edge: Edge, rect: Rect) {
    let (word, layout) = match edge {
        Edge::Out => ("Outgoing", Layout::right_to_left(Align::Center)),
        Edge::In => ("Incoming", Layout::left_to_right(Align::Center)),
    };
    let inner = rect.shrink2(vec2(4.0, 2.0));
    let mut row = |name: &str, rect: Rect| {
        ui.new_child(UiBuilder::new().id_salt((name, word)).max_rect(rect).layout(layout))
    };
    offer(
        &mut row("offer", inner.with_min_y(inner.bottom() - HEIGHT)),
        scene,
        (index, clip),
        edge,
        word,
    );
    let ui = &mut row("fit", inner.with_max_y(inner.top() + HEIGHT));
    Frame::new().fill(scene.colours.panel).corner_radius(3).inner_margin(2).show(ui, |ui| {
        let [start, end] = clip.end_gains_db();
        let unit = Unit { suffix: " dB ramp", decimals: 1, speed: 0.05, range: -60.0..=60.0 };
        if let Some(ramp) = number(ui, &format!("{word} ramp"), (end - start).into(), unit) {
            scene.send(SpliceCommand::Ramp(index, ramp as f32));
        }
        let most = f64::from(Clip::MOST_CENTS);
        let unit = Unit { suffix: " cents", decimals: 1, speed: 0.1, range: -most..=most };
        if let Some(cents) = number(ui, &format!("{word} tuning"), clip.cents.into(), unit) {
            scene.send(SpliceCommand::Tuning(index, cents as f32));
        }
    });
}

/// Shows how the clip differs from its neighbours, if that can be heard, on a button that mends it.
fn offer(ui: &mut Ui, scene: Scene, (index, clip): (usize, &Clip), edge: Edge, word: &str) {
    let Some(closeup) = scene.editor.closeup() else { return };
    let fit = closeup.fits[usize::from(edge == Edge::In)];
    let (matching, words) = match (fit.level_words(clip), fit.tuning_words(clip)) {
        (Some(level), Some(tuning)) => (Matching::Both, format!("{level}, {tuning}")),
        (Some(level), None) => (Matching::Level, level),
        (None, Some(tuning)) => (Matching::Tuning, tuning),
        (None, None) => return,
    };
    let text = sentence(&format!("{words}: Match"));
    let button = ui.button(RichText::new(text).color(scene.colours.doubt));
    let [level, tuning] = [Action::MatchLevel, Action::MatchTuning].map(|it| it.tooltip(ui));
    let keys = format!("For the incoming clip:\n{level}\n{tuning}");
    let about = format!("The clip against its neighbours, in the same music.\n{keys}");
    let button = button.accessible_name(format!("Match the {} clip", word.to_lowercase()));
    scene.on_click(button.on_hover_text(about), SpliceCommand::Match(index, matching));
}
