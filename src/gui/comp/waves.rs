//! Both sides of a splice, sample by sample, under their fades.

use std::ops::Range;

use eframe::egui::{Align2, Mesh, Painter, Rangef, Rect, Shape, pos2};

use crate::comp::{Clip, Comp, Edge, Fade};
use crate::editor::SpliceSide;
use crate::gui::Scene;
use crate::gui::draw::{Axis, theme};
use crate::time::Seconds;

/// The height of the ruler, and the least distance between its ticks, in points.
const RULER_HEIGHT: f32 = 18.0;
const LEAST_TICK_SPACING: f32 = 70.0;

/// The picture of a splice, as a drag has left it so far.
pub struct Waves<'a> {
    scene: Scene<'a>,
    comp: &'a Comp,
    splice: usize,
    pub rect: Rect,
    /// The axis, in seconds from the cut.
    pub axis: Axis,
    pub fade: Fade,
    /// How far a drag has moved the cut, or one side.
    pub cut: Seconds,
    pub shifted: Option<(Edge, Seconds)>,
}

impl<'a> Waves<'a> {
    pub fn new(scene: Scene<'a>, comp: &'a Comp, splice: usize, rect: Rect, axis: Axis) -> Self {
        let (fade, cut, shifted) = (comp.fade(splice), Seconds(0.0), None);
        Self { scene, comp, splice, rect, axis, fade, cut, shifted }
    }

    /// The rectangle of one side. The outgoing one lies above the incoming one.
    pub fn side(&self, edge: Edge) -> Rect {
        let both = self.rect.with_min_y(self.rect.top() + RULER_HEIGHT);
        let (upper, lower) = both.split_top_bottom_at_fraction(0.5);
        if edge == Edge::Out { upper } else { lower }
    }

    /// The times of the fade: centred on the cut, or for the first and last within their clips.
    pub fn fade_times(&self) -> Range<f64> {
        let before = match self.splice {
            0 => 0.0,
            splice if splice == self.comp.clips.len() => 1.0,
            _ => 0.5,
        };
        let start = self.cut.0 - before * self.fade.length.0;
        start..start + self.fade.length.0
    }

    pub fn paint(&self, painter: &Painter) {
        let (colours, axis, fade) = (self.scene.colours, self.axis, self.fade_times());
        let y = Rangef::new(self.side(Edge::Out).top(), self.rect.bottom());
        painter.rect_filled(Rect::from_x_y_ranges(self.rect.x_range(), y), 0, colours.canvas);
        self.paint_ruler(painter);
        if let Some(x) = axis.span(fade.start, fade.end) {
            painter.rect_filled(Rect::from_x_y_ranges(x, y), 0, colours.selection());
        }
        let sides = [(Edge::Out, self.splice.wrapping_sub(1)), (Edge::In, self.splice)];
        let clips = sides.map(|(edge, clip)| Some((edge, self.comp.clips.get(clip)?)));
        // One scale for both, so that their levels can be compared.
        let peak = |&(edge, clip): &(_, &Clip)| {
            Some(self.sound(edge)?.peak * clip.gain_at(cut_of(clip, edge)) as f32)
        };
        let peak = clips.iter().flatten().filter_map(peak).fold(f32::EPSILON, f32::max);
        clips.iter().flatten().for_each(|(edge, clip)| self.paint_side(painter, *edge, clip, peak));
        painter.hline(self.rect.x_range(), self.side(Edge::In).top(), (1.0, colours.line));

        let x = axis.point(self.cut.0);
        painter.vline(x, y, (1.0, colours.accent));
        let handle = vec![pos2(x - 6.0, y.min - 9.0), pos2(x + 6.0, y.min - 9.0), pos2(x, y.min)];
        painter.add(Shape::convex_polygon(handle, colours.accent, eframe::egui::Stroke::NONE));
        if let Some(time) = self.scene.editor.comp_playhead() {
            let x = axis.point((time - self.comp.start_of(self.splice)).0);
            painter.vline(x, y, (1.5, colours.playhead));
        }
    }

    fn sound(&self, edge: Edge) -> Option<&SpliceSide> {
        self.scene.editor.closeup()?.sides[usize::from(edge == Edge::In)].as_ref()
    }

    fn paint_ruler(&self, painter: &Painter) {
        const STEPS_MS: [i32; 10] = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];
        let (axis, colours) = (self.axis, self.scene.colours);
        let is_wide = |ms: &i32| axis.points(f64::from(*ms) / 1e3) >= LEAST_TICK_SPACING;
        let step = STEPS_MS.into_iter().find(is_wide).unwrap_or(2000);
        let count = (axis.visible().end * 1e3) as i32 / step;
        for ms in (1 - count..count).map(|tick| tick * step).filter(|ms| *ms != 0) {
            let at = pos2(axis.point(f64::from(ms) / 1e3), self.rect.top() + RULER_HEIGHT / 2.0);
            let y = Rangef::new(self.rect.top() + RULER_HEIGHT, self.rect.bottom());
            painter.vline(at.x, y, (1.0, colours.beat_line));
            let text = format!("{ms:+} ms").replace('-', "−");
            painter.text(at, Align2::CENTER_CENTER, text, theme::small(), colours.weak_text);
        }
    }

    /// Paints one side. What is heard is bright, and what the fade takes away is dim.
    fn paint_side(&self, painter: &Painter, edge: Edge, clip: &Clip, peak: f32) {
        let (editor, rect, fade) = (self.scene.editor, self.side(edge), self.fade_times());
        let gain_at = |x: f32| {
            let share = (self.axis.value(x) - fade.start) / (fade.end - fade.start).max(1e-9);
            let is_crossfade = (1..self.comp.clips.len()).contains(&self.splice);
            let alike = editor.closeup().filter(|_| is_crossfade).map_or(0.0, |it| it.correlation);
            let (outgoing, incoming) = self.fade.shape.gains(share.clamp(0.0, 1.0), alike);
            (if edge == Edge::Out { outgoing } else { incoming }) as f32
        };
        let columns =
            || (0..rect.width() as usize).map(|column| rect.left().round() + column as f32);
        let colour = self.scene.clip_colour(clip);
        if let Some(sound) = self.sound(edge) {
            let cut = cut_of(clip, edge);
            let shift =
                self.shifted.filter(|(own, _)| *own == edge).unwrap_or((edge, Seconds(0.0)));
            let time_at = |x| cut - shift.1 + Seconds(self.axis.value(x)) * clip.speed();
            let scale = (rect.height() / 2.0 - 3.0) * clip.gain_at(cut) as f32 / peak;
            let mut mesh = Mesh::default();
            for x in columns() {
                let Some((low, high)) = sound.between(time_at(x), time_at(x + 1.0)) else {
                    continue;
                };
                for (gain, colour) in [(1.0, colour.gamma_multiply(0.25)), (gain_at(x), colour)] {
                    let [top, bottom] = [high, low].map(|at| rect.center().y - at * gain * scale);
                    if gain > 1e-3 {
                        let column = Rect::from_min_max(pos2(x, top), pos2(x + 1.0, bottom + 1.0));
                        mesh.add_colored_rect(column, colour);
                    }
                }
            }
            painter.add(mesh);
        }
        let height = rect.height() - 8.0;
        let curve = columns().map(|x| pos2(x, rect.bottom() - 4.0 - gain_at(x).min(1.05) * height));
        painter
            .add(Shape::line(curve.collect(), (1.0, self.scene.colours.text.gamma_multiply(0.7))));
    }
}

/// The time of its take at which a clip has this edge.
fn cut_of(clip: &Clip, edge: Edge) -> Seconds {
    if edge == Edge::Out { clip.times().end } else { clip.times().start }
}
