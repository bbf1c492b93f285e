//! A chart as a figure for print, laid out once and written as SVG or PNG.

mod accuracy;
mod drawing;
mod png;
mod svg;

use std::ops::Range;

pub use accuracy::{Contender, accuracy_figure};
pub use drawing::Drawing;
use drawing::{Align, Colour, Shape, text_width};

use crate::analysis::{Chart, Curve};
use crate::score::Score;
use crate::time::Quarters;

/// The width of a journal's page, in points of 1/72 inch, as are all lengths here.
const WIDTH: f32 = 504.0;
const PLOT_HEIGHT: f32 = 190.0;
const LEFT: f32 = 44.0;
const RIGHT: f32 = WIDTH - 8.0;
const TOP: f32 = 22.0;
const BOTTOM: f32 = TOP + PLOT_HEIGHT;
const TEXT: f32 = 8.0;
const LINE_HEIGHT: f32 = 12.0;
const TICK_GAP: f32 = 26.0;
const SWATCH: f32 = 18.0;

const INK: Colour = 0x1d2127;
const FAINT: Colour = 0xe2e4e8;
const BAND: Colour = 0xeceef1;
/// The hues of the window's takes, dark enough for paper.
const PALETTE: [Colour; 8] =
    [0x2a8cc7, 0xc47f00, 0x008c67, 0xb85c91, 0x948a00, 0x3f57c4, 0xc9530a, 0x69727f];
/// Lengths of dash and gap, for curves that share a colour.
const DASHES: [&[f32]; 4] = [&[], &[5.0, 2.5], &[6.0, 2.0, 1.0, 2.0], &[2.5, 2.5]];
const DOTS: &[f32] = &[0.3, 2.2];

/// Where values lie on the page.
struct PlotArea<'a> {
    chart: &'a Chart,
    across: Range<f64>,
    up: Range<f64>,
}

impl PlotArea<'_> {
    fn x(&self, height: f64) -> f32 {
        LEFT + (RIGHT - LEFT) * share(&self.across, height)
    }

    fn y(&self, height: f64) -> f32 {
        BOTTOM - PLOT_HEIGHT * share(&self.up, height)
    }

    fn point(&self, x: f64, y: f64) -> [f32; 2] {
        let x = self.chart.across.as_ref().map_or(x, |scale| scale.height(x));
        [self.x(x), self.y(self.chart.up.height(y))]
    }
}

/// How far `value` lies along `range`, from 0 to 1. What lies beyond runs along the edge.
fn share(range: &Range<f64>, value: f64) -> f32 {
    ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0) as f32
}

/// The figure of a chart, which holds the stretch `span` of `score`.
pub fn figure(chart: &Chart, score: &Score, span: &Range<Quarters>) -> Drawing {
    let xs = span.start.0..span.end.0;
    let points = chart.curves.iter().flat_map(|curve| &curve.points);
    let across = chart.across.as_ref().map(|scale| scale.fit(points.map(|point| point.x)));
    let area = PlotArea { chart, up: chart.extent(), across: across.unwrap_or(xs) };
    let mut page = Drawing { width: WIDTH, height: 0.0, shapes: Vec::new() };
    let heading = format!("{}, bars {}", score.name, score.bars_label(span.clone()));
    page.text([LEFT, TOP - 8.0], &shortened(&heading, RIGHT - LEFT), Align::Start);

    for stretch in &chart.band {
        let lows = stretch.iter().map(|&[x, low, _]| area.point(x, low));
        let highs = stretch.iter().rev().map(|&[x, _, high]| area.point(x, high));
        page.shapes.push(Shape::Area { points: lows.chain(highs).collect(), colour: BAND });
    }
    axes(&mut page, &area, score, span);
    for (index, curve) in chart.curves.iter().enumerate() {
        draw_curve(&mut page, &area, curve, style(chart, index));
    }
    legend(&mut page, chart);
    page
}

fn style(chart: &Chart, index: usize) -> (Colour, &'static [f32]) {
    let curve = &chart.curves[index];
    let colour = if curve.is_of_comp { INK } else { PALETTE[curve.colour % PALETTE.len()] };
    (colour, DASHES[chart.namesakes(index, PALETTE.len()) % DASHES.len()])
}

fn axes(page: &mut Drawing, area: &PlotArea, score: &Score, span: &Range<Quarters>) {
    let chart = area.chart;
    for (height, text) in chart.up.ticks(&area.up, f64::from(PLOT_HEIGHT / 18.0)) {
        page.level(area.y(height), LEFT..RIGHT, &text);
    }
    let ticks = match &chart.across {
        Some(scale) => scale.ticks(&area.across, f64::from((RIGHT - LEFT) / TICK_GAP / 1.5)),
        None => bar_ticks(score, span),
    };
    for (height, text) in ticks {
        page.upright(area.x(height), TOP..BOTTOM, &text);
    }
    page.line(vec![[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]], INK, 0.6, &[]);
    let across = chart.across.as_ref().map_or("Bar".into(), |scale| scale.title());
    page.text([LEFT.midpoint(RIGHT), BOTTOM + 2.0 * LINE_HEIGHT], &across, Align::Middle);
    let room = PLOT_HEIGHT - text_width(chart.up.unit);
    let title = format!("{} ({})", shortened(&chart.up.name, room), chart.up.unit);
    page.text([LINE_HEIGHT, TOP.midpoint(BOTTOM)], &title, Align::Upward);
}

/// The bars that get a tick, counted from the first whole one, so that phrases begin on them.
fn bar_ticks(score: &Score, span: &Range<Quarters>) -> Vec<(f64, String)> {
    let bars = &score.bars[score.bars_in(span.clone())];
    let step = (bars.len() as f32 * TICK_GAP / (RIGHT - LEFT)).ceil() as usize;
    let whole = bars.iter().skip_while(|bar| bar.number == "0" || bar.start < span.start);
    whole.step_by(step.next_power_of_two()).map(|bar| (bar.start.0, bar.number.clone())).collect()
}

fn draw_curve(page: &mut Drawing, area: &PlotArea, curve: &Curve, style: (Colour, &'static [f32])) {
    let (colour, dashes) = style;
    for (points, is_doubtful) in Curve::stretches(&curve.points) {
        let points = points.iter().map(|point| area.point(point.x, point.y)).collect();
        page.line(points, colour, 1.0, if is_doubtful { DOTS } else { dashes });
    }
    for &[x, y] in &curve.holds {
        page.ring(area.point(x, y), colour);
    }
    // A trace has no axis to tell its direction, and a lone point no line.
    if let Some(first) = curve.points.first()
        && (area.chart.across.is_some() || curve.points.len() == 1)
    {
        page.dot(area.point(first.x, first.y), colour);
    }
}

fn legend(page: &mut Drawing, chart: &Chart) {
    let (mut x, mut y) = (LEFT, BOTTOM + 3.2 * LINE_HEIGHT);
    let mut entry = |page: &mut Drawing, name: &str| {
        let name = shortened(name, RIGHT - LEFT - 2.0 * SWATCH);
        let width = SWATCH + 4.0 + text_width(&name);
        if x + width > RIGHT {
            (x, y) = (LEFT, y + LINE_HEIGHT);
        }
        page.text([x + SWATCH + 4.0, y + 0.35 * TEXT], &name, Align::Start);
        page.height = y + LINE_HEIGHT;
        x += width + LINE_HEIGHT;
        let left = x - width - LINE_HEIGHT;
        [[left, y], [left + SWATCH, y]]
    };
    for (index, curve) in chart.curves.iter().enumerate() {
        let (swatch, (colour, dashes)) = (entry(page, &curve.name), style(chart, index));
        page.line(swatch.into(), colour, 1.0, dashes);
    }
    if !chart.band.is_empty() {
        let [[left, y], [right, _]] = entry(page, "range of all passes");
        let points = vec![[left, y - 3.0], [right, y - 3.0], [right, y + 3.0], [left, y + 3.0]];
        page.shapes.push(Shape::Area { points, colour: BAND });
    }
    if chart.curves.iter().flat_map(|curve| &curve.points).any(|point| point.is_doubtful) {
        let swatch = entry(page, "doubtful");
        page.line(swatch.into(), INK, 1.0, DOTS);
    }
    if chart.curves.iter().any(|curve| !curve.holds.is_empty()) {
        let [_, [x, y]] = entry(page, "held");
        page.ring([x - 3.0, y], INK);
    }
    if chart.across.is_some() {
        let [_, [x, y]] = entry(page, "start");
        page.dot([x - 3.0, y], INK);
    }
}

fn shortened(text: &str, room: f32) -> String {
    let mut width = 0.0;
    let fits = |letter: &char| {
        width += text_width(letter.encode_utf8(&mut [0; 4]));
        width <= room
    };
    let kept: String = text.chars().take_while(fits).collect();
    if kept.len() < text.len() { kept + "…" } else { kept }
}
