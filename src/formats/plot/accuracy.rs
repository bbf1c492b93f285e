//! Methods side by side: the share of onsets within each tolerance, and how early or late they are.

use super::drawing::{Align, Colour, Drawing, Shape, text_width};
use super::{
    BOTTOM, DASHES, INK, LEFT, LINE_HEIGHT, PALETTE, PLOT_HEIGHT, RIGHT, SWATCH, TEXT, TOP, WIDTH,
    share, shortened,
};
use crate::analysis::Scale;

/// The tolerances that get a tick, in milliseconds. The outer two are the ends of the axis.
const TOLERANCES: [f64; 7] = [10.0, 25.0, 50.0, 100.0, 200.0, 500.0, 1000.0];
const ROW_HEIGHT: f32 = 16.0;
const BOX_REACH: f32 = 4.0;
const LONGEST_NAME: f32 = 170.0;
/// The right end of the axes, which leaves room for half of the last tick's number.
const END: f32 = RIGHT - 6.0;

/// One method's figures, in milliseconds and percent.
pub struct Contender {
    pub name: String,
    /// Each tolerance, and the share within it.
    pub within: Vec<[f64; 2]>,
    /// The 5th, 25th, 50th, 75th and 95th percentiles of the signed error.
    pub errors: Option<[f64; 5]>,
}

pub fn accuracy_figure(heading: &str, methods: &[Contender]) -> Drawing {
    let mut page = Drawing { width: WIDTH, height: 0.0, shapes: Vec::new() };
    page.text([LEFT, TOP - 8.0], &shortened(heading, RIGHT - LEFT), Align::Start);
    curves(&mut page, methods);
    boxes(&mut page, methods);
    page
}

fn style(index: usize) -> (Colour, &'static [f32]) {
    (PALETTE[index % PALETTE.len()], DASHES[index / PALETTE.len() % DASHES.len()])
}

fn curves(page: &mut Drawing, methods: &[Contender]) {
    let across = TOLERANCES[0].ln()..TOLERANCES[TOLERANCES.len() - 1].ln();
    let x = |tolerance: f64| LEFT + (END - LEFT) * share(&across, tolerance.ln());
    let y = |percent: f64| BOTTOM - PLOT_HEIGHT * percent as f32 / 100.0;
    for percent in (0..=100).step_by(20) {
        page.level(y(percent.into()), LEFT..END, &percent.to_string());
    }
    for tolerance in TOLERANCES {
        page.upright(x(tolerance), TOP..BOTTOM, &tolerance.to_string());
    }
    page.line(vec![[LEFT, TOP], [LEFT, BOTTOM], [END, BOTTOM]], INK, 0.6, &[]);
    page.text([LEFT.midpoint(END), BOTTOM + 2.0 * LINE_HEIGHT], "Tolerance (ms)", Align::Middle);
    page.text([LINE_HEIGHT, TOP.midpoint(BOTTOM)], "Onsets within it (%)", Align::Upward);
    for (index, method) in methods.iter().enumerate() {
        let shown = method.within.iter().filter(|[tolerance, _]| *tolerance >= TOLERANCES[0]);
        let (colour, dashes) = style(index);
        page.line(shown.map(|&[ms, percent]| [x(ms), y(percent)]).collect(), colour, 1.2, dashes);
    }
}

/// Draws a box plot of each method's errors. Each row is also the legend of its curve.
fn boxes(page: &mut Drawing, methods: &[Contender]) {
    let names: Vec<_> = methods.iter().map(|own| shortened(&own.name, LONGEST_NAME)).collect();
    let widest = names.iter().map(|name| text_width(name)).fold(0.0, f32::max);
    let (left, top) = (LEFT + SWATCH + widest + LINE_HEIGHT, BOTTOM + 3.5 * LINE_HEIGHT);
    let bottom = top + ROW_HEIGHT * methods.len() as f32;
    let scale = Scale::new("Error, positive when late".into(), "ms", false);
    let across = scale.fit(methods.iter().flat_map(|own| own.errors).flatten().chain([0.0]));
    let x = |error: f64| left + (END - left) * share(&across, error);
    for (error, text) in scale.ticks(&across, 10.0) {
        page.upright(x(error), top..bottom, &text);
    }
    page.line(vec![[x(0.0), top], [x(0.0), bottom]], INK, 0.4, &[]);
    page.line(vec![[left, bottom], [END, bottom]], INK, 0.6, &[]);
    let title = scale.title() + ": median, quartiles, 5th and 95th percentiles";
    page.text([left.midpoint(END), bottom + 2.0 * LINE_HEIGHT], &title, Align::Middle);
    page.height = bottom + 2.7 * LINE_HEIGHT;

    for (index, (method, name)) in methods.iter().zip(names).enumerate() {
        let ((colour, dashes), y) = (style(index), top + ROW_HEIGHT * (index as f32 + 0.5));
        page.line(vec![[LEFT, y], [LEFT + SWATCH, y]], colour, 1.2, dashes);
        page.text([LEFT + SWATCH + 4.0, y + 0.35 * TEXT], &name, Align::Start);
        let Some([first, lower, median, upper, last]) = method.errors.map(|all| all.map(x)) else {
            continue;
        };
        let (above, below) = (y - BOX_REACH, y + BOX_REACH);
        page.line(vec![[first, y], [last, y]], colour, 1.0, &[]);
        let points = vec![[lower, above], [upper, above], [upper, below], [lower, below]];
        page.shapes.push(Shape::Area { points, colour });
        page.line(vec![[median, above - 1.0], [median, below + 1.0]], INK, 1.0, &[]);
    }
}
