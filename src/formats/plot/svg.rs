//! A drawing as SVG, whose text stays text for a publisher to restyle.

use std::io::{Result, Write};

use super::drawing::{Align, Drawing, Shape};
use super::{INK, TEXT};
use crate::formats::xml_text;

impl Drawing {
    pub fn write_svg(&self, out: &mut dyn Write) -> Result<()> {
        let Self { width, height, .. } = self;
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}pt" height="{height}pt" viewBox="0 0 {width} {height}" font-family="Inter, Helvetica, Arial, sans-serif" font-size="{TEXT}" stroke-linecap="round" stroke-linejoin="round">
<rect width="100%" height="100%" fill="white"/>"#
        )?;
        self.shapes.iter().try_for_each(|shape| writeln!(out, "{}", element(shape)))?;
        writeln!(out, "</svg>")
    }
}

fn element(shape: &Shape) -> String {
    let list =
        |numbers: &[f32]| numbers.iter().map(|x| format!("{x:.2}")).collect::<Vec<_>>().join(" ");
    match shape {
        Shape::Line { points, colour, width, dashes } => format!(
            r##"<polyline fill="none" stroke="#{colour:06x}" stroke-width="{width}" stroke-dasharray="{}" points="{}"/>"##,
            if dashes.is_empty() { "none".into() } else { list(dashes) },
            list(points.as_flattened())
        ),
        Shape::Area { points, colour } => {
            format!(r##"<polygon fill="#{colour:06x}" points="{}"/>"##, list(points.as_flattened()))
        }
        Shape::Text { at: [x, y], text, align } => {
            let placing = match align {
                Align::Start => String::new(),
                Align::Middle => r#" text-anchor="middle""#.into(),
                Align::End => r#" text-anchor="end""#.into(),
                Align::Upward => {
                    format!(r#" text-anchor="middle" transform="rotate(-90 {x} {y})""#)
                }
            };
            let text = xml_text(text);
            format!(r##"<text x="{x:.2}" y="{y:.2}" fill="#{INK:06x}"{placing}>{text}</text>"##)
        }
    }
}
