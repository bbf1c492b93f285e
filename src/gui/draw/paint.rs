//! Painting that the tracks and the cost matrix share.

use std::ops::Range;

use eframe::egui::epaint::{Vertex, WHITE_UV};
use eframe::egui::{Color32, Mesh, Painter, Rangef, Rect, Shape, Stroke, StrokeKind, pos2, vec2};

use super::axis::Axis;
use super::{theme, widgets};
use crate::audio::Peaks;
use crate::comp::{Placing, Unwritten};
use crate::gui::Scene;
use crate::take::{Mark, Verdict};
use crate::time::Seconds;

/// The height of a mark's band, in points.
pub const MARK_HEIGHT: f32 = 14.0;

/// Fills `rect` with a take's outline and, within it, its mean level, scaled to the take's peak.
/// It asks for times from left to right.
pub fn waveform(
    painter: &Painter,
    rect: Rect,
    peaks: &Peaks,
    colour: Color32,
    mut time_at: impl FnMut(f32) -> Seconds,
) {
    let pixel = 1.0 / painter.pixels_per_point();
    // Whole pixels, and about one point.
    let step = pixel * painter.pixels_per_point().floor().max(1.0);
    let (middle, scale) = (rect.center().y, rect.height() / 2.0 / peaks.peak().max(f32::EPSILON));
    let (outline, mut mesh) = (colour.gamma_multiply(0.6), Mesh::default());
    let columns = (rect.width() / step).ceil() as u32;
    let left = (rect.left() / pixel).round() * pixel;
    let mut from = time_at(left);
    // Two bands, with corners in the middle of each column. One more column closes the last.
    mesh.vertices.reserve(4 * (columns as usize + 1));
    for column in 0..=columns {
        let x = left + column as f32 * step;
        let to = time_at(x + step);
        let ((low, high), level) = peaks.outline(std::mem::replace(&mut from, to), to);
        let (inner_low, inner_high) = (low.max(-level).min(high), high.min(level).max(low));
        let x = (x + pixel / 2.0).min(left + columns as f32 * step);
        let corner = |level: f32, margin: f32, color| Vertex {
            pos: pos2(x, middle - level * scale + margin),
            uv: WHITE_UV,
            color,
        };
        mesh.vertices.extend([
            corner(high, -pixel / 2.0, outline),
            corner(low, pixel / 2.0, outline),
            corner(inner_high, -pixel / 2.0, colour),
            corner(inner_low, pixel / 2.0, colour),
        ]);
    }
    let triangles = |column| [0, 1, 4, 1, 5, 4, 2, 3, 6, 3, 7, 6].map(|corner| 4 * column + corner);
    mesh.indices = Vec::from_iter((0..columns).map(triangles)).into_flattened();
    painter.add(mesh);
}

/// Paints stripes, so that a stretch stands out without relying on its colour.
pub fn hatch(painter: &Painter, rect: Rect, colour: Color32) {
    const PITCH: f32 = 8.0;
    let painter = painter.with_clip_rect(rect);
    painter.rect_filled(rect, 0, colour.gamma_multiply(0.14));
    let stroke = Stroke::new(1.0, colour.gamma_multiply(0.45));
    for stripe in 0..=((rect.width() + rect.height()) / PITCH) as usize {
        let x = rect.left() + stripe as f32 * PITCH;
        painter.line_segment([pos2(x, rect.top()), pos2(x - rect.height(), rect.bottom())], stroke);
    }
}

/// Paints doubtful stretches: the waveform fades under an amber cap, which shows on any colour.
/// A long score has thousands of them, so they share one mesh, and only wide ones get stripes.
pub fn doubts(painter: &Painter, scene: Scene, rects: impl Iterator<Item = Rect>) {
    const NARROWEST_STRIPED: f32 = 16.0;
    const CAP_HEIGHT: f32 = 4.0;
    let (colours, mut mesh, mut wide) = (scene.colours, Mesh::default(), Vec::new());
    for rect in rects {
        mesh.add_colored_rect(rect, colours.canvas.gamma_multiply(0.6));
        mesh.add_colored_rect(rect.with_max_y(rect.top() + CAP_HEIGHT), colours.doubt);
        wide.extend((rect.width() >= NARROWEST_STRIPED).then_some(rect));
    }
    painter.add(mesh);
    wide.into_iter().for_each(|rect| hatch(painter, rect, colours.doubt));
}

/// Paints a broken line along `x`, for bars whose notes were not checked.
pub fn unchecked(painter: &Painter, scene: Scene, x: Rangef, y: f32) {
    const DASH: f32 = 4.0;
    let ends = [pos2(x.min, y), pos2(x.max, y)];
    painter.extend(Shape::dashed_line(&ends, (2.0, scene.colours.weak_text), DASH, DASH));
}

/// Paints unwritten music in a row whose axis is the score's, where it takes little room or none: a
/// band at its place, and a plate that gives its length. Returns where the two lie.
pub fn unwritten(
    painter: &Painter,
    scene: Scene,
    row: Rect,
    axis: Axis,
    music: &Unwritten,
) -> Rect {
    const NARROWEST: f32 = 3.0;
    let (colour, left) = (scene.colours.unwritten, axis.point(music.span.start.0));
    let right = axis.point(music.span.end.0);
    let x = match music.place {
        Placing::After => Rangef::new(right - NARROWEST, right),
        _ => Rangef::new(left, right.max(left + NARROWEST)),
    };
    if !x.intersects(row.x_range()) {
        return Rect::NOTHING;
    }
    let band = Rect::from_x_y_ranges(x, row.y_range());
    painter.rect(band, 0, colour.gamma_multiply(0.35), (1.0, colour), StrokeKind::Inside);
    let text = format!("unwritten {}", music.length_words());
    let text = painter.layout_no_wrap(text, theme::small(), colour);
    let size = text.size() + vec2(8.0, 2.0);
    let fits_right = music.place != Placing::After && x.max + size.x <= row.right();
    let corner = pos2(if fits_right { x.max } else { x.min - size.x }, row.bottom() - size.y);
    let plate = Rect::from_min_size(corner, size);
    painter.rect(plate, 2, scene.colours.panel, (1.0, colour), StrokeKind::Inside);
    painter.galley(plate.min + vec2(4.0, 1.0), text, colour);
    band.union(plate)
}

/// Paints a band along the foot of `rect`, with the mark's note.
pub fn mark(painter: &Painter, scene: Scene, rect: Rect, mark: &Mark) {
    let (sign, colour) = verdict(scene, mark.verdict);
    let band = rect.with_min_y(rect.bottom() - MARK_HEIGHT);
    painter.rect_filled(band, 2, scene.colours.canvas.lerp_to_gamma(colour, 0.4));
    if band.width() > MARK_HEIGHT {
        // In a narrow band the note's ellipsis would take the place of the sign.
        let note = if band.width() > 3.0 * MARK_HEIGHT { &mark.note } else { "" };
        let (start, text) = (pos2(band.left() + 3.0, band.center().y), format!("{sign} {note}"));
        let (width, ink) = (band.width() - 4.0, scene.colours.text);
        widgets::line(painter, start, width, text.trim(), theme::small(), ink);
    }
}

pub fn verdict(scene: Scene, verdict: Verdict) -> (&'static str, Color32) {
    match verdict {
        Verdict::Good => ("✓", scene.colours.good),
        Verdict::Bad => ("✗", scene.colours.bad),
    }
}

/// Paints a pin down the height of `y`.
pub fn anchor(painter: &Painter, scene: Scene, x: f32, y: Rangef) {
    painter.vline(x, y, (1.0, scene.colours.text));
    diamond(painter, scene, x, y.min + 5.0);
}

pub fn diamond(painter: &Painter, scene: Scene, x: f32, y: f32) {
    let corners = vec![pos2(x, y - 5.0), pos2(x + 5.0, y), pos2(x, y + 5.0), pos2(x - 5.0, y)];
    painter.add(Shape::convex_polygon(corners, scene.colours.text, (1.0, scene.colours.canvas)));
}

pub fn cursors(
    painter: &Painter,
    scene: Scene,
    rect: Rect,
    axis: Axis,
    selected: Option<Range<f64>>,
    cursor: f64,
    playhead: Option<f64>,
) {
    let (colours, y) = (scene.colours, rect.y_range());
    if let Some(range) = selected
        && let Some(part) = axis.cut(rect, range.start, range.end)
    {
        painter.rect_filled(part, 0, colours.selection());
        painter.vline(axis.point(range.end), y, (1.0, colours.accent));
    }
    painter.vline(axis.point(cursor), y, (1.0, colours.accent));
    if let Some(x) = playhead.map(|playhead| axis.point(playhead)) {
        painter.vline(x, y, (1.5, colours.playhead));
        let head = vec![pos2(x - 5.0, y.min), pos2(x + 5.0, y.min), pos2(x, y.min + 7.0)];
        painter.add(Shape::convex_polygon(head, colours.playhead, Stroke::NONE));
    }
}
