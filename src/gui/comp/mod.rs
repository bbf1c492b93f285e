//! Comping in the window: the lane, the splice editor, and their parts of the inspector.

mod delivery;
mod export;
mod fit;
mod inspector;
mod lane;
mod overlay;
mod own_time;
mod route;
mod splice;
mod waves;

use std::ops::RangeInclusive;

use eframe::egui::{Color32, DragValue, Ui};

pub use delivery::{RATES, ask as ask_about_delivery, choice};
pub use inspector::show as inspect;
pub use lane::{height as lane_height, show as show_lane};
pub use overlay::show as show_over_rows;
pub use splice::SpliceEditor;

use super::Scene;
use super::draw::widgets;
use crate::comp::{Clip, FadeShape};
use crate::score::Score;
use crate::time::Quarters;

const SHAPES: [FadeShape; 3] = [FadeShape::KeepLevel, FadeShape::EqualPower, FadeShape::Linear];

/// The shape that comes after `shape` in the list, which goes round.
pub fn next_shape(shape: FadeShape) -> FadeShape {
    SHAPES.into_iter().skip_while(|own| *own != shape).nth(1).unwrap_or(SHAPES[0])
}

impl Scene<'_> {
    fn clip_name(&self, clip: &Clip) -> String {
        let take = clip.take.and_then(|take| self.editor.decisions().take(take));
        take.map_or("Pause".into(), |take| take.name.clone())
    }

    fn clip_colour(&self, clip: &Clip) -> Color32 {
        let take = clip.take.and_then(|take| self.editor.decisions().take(take));
        take.map_or(self.colours.weak_text, |take| self.colours.take(take.colour))
    }
}

/// What to call a splice of this cost, and in which colour.
pub fn grade(scene: Scene, cost: f64) -> (&'static str, Color32) {
    const GOOD: f64 = 3.0;
    const FAIR: f64 = 8.0;
    match cost {
        ..GOOD => ("good", scene.colours.good),
        GOOD..FAIR => ("fair", scene.colours.doubt),
        _ => ("poor", scene.colours.bad),
    }
}

/// Names the first note that is heard after a cut at `position`, as in "before 21.3½".
pub fn place_of_cut(score: &Score, position: Quarters) -> String {
    const PARTS: [(f64, &str); 6] =
        [(0.0, ""), (0.25, "¼"), (1.0 / 3.0, "⅓"), (0.5, "½"), (2.0 / 3.0, "⅔"), (0.75, "¾")];
    let next = score.notes.partition_point(|note| note.start < position - Score::SAME_POSITION);
    let Some(note) = score.notes.get(next) else { return "at the end".into() };
    let within = (score.beat_at(note.start) + 1e-6).fract();
    let part = PARTS.iter().find(|(part, _)| (part - within).abs() < 0.02);
    format!("before {}{}", score.label(note.start), part.map_or("+", |(_, sign)| sign))
}

/// How a number is shown and dragged.
pub struct Unit {
    pub suffix: &'static str,
    pub decimals: usize,
    /// The change for each point dragged.
    pub speed: f64,
    pub range: RangeInclusive<f64>,
}

pub const TIME: Unit = Unit { suffix: " s", decimals: 3, speed: 0.001, range: 0.0..=1e6 };

/// Shows a number to drag or type. Gives the new value once, at the end, to make one step of undo.
pub fn number(ui: &mut Ui, name: &str, value: f64, unit: Unit) -> Option<f64> {
    let new = widgets::settled(ui, name, value, |ui, shown| {
        let field = DragValue::new(shown).suffix(unit.suffix).fixed_decimals(unit.decimals);
        let field = field.speed(unit.speed).range(unit.range).clamp_existing_to_range(false);
        let hint = format!("{name}: drag, or click and type");
        ui.add(field.update_while_editing(false)).on_hover_text(hint)
    });
    // Leaving the field reads its rounded text back, which is no change.
    new.filter(|new| format!("{new:.0$}", unit.decimals) != format!("{value:.0$}", unit.decimals))
}
