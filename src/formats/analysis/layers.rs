//! Sonic Visualiser's layer files (`.svl`).

use std::io::{Result, Write};

use crate::analysis::{Label, Performance};
use crate::formats::xml_text;
use crate::time::{Samples, Seconds};

pub struct Layer {
    name: &'static str,
    kind: LayerKind,
    points: Vec<(Label, f64)>,
}

enum LayerKind {
    Instants,
    /// Values in this unit.
    Values(&'static str),
    Regions,
}

impl Layer {
    /// The beats, tempo and loudness of one take's passes, each under its name.
    pub fn of_passes(passes: &[&Performance]) -> [Self; 3] {
        let layer = |name, kind, value: fn(&Performance, usize) -> Option<f64>| {
            let points = passes.iter().flat_map(|pass| {
                pass.beats.iter().enumerate().filter_map(move |(index, beat)| {
                    let (time, text) = (beat.times.start, pass.score.label(beat.span.start));
                    Some((Label { times: time..time, text }, value(pass, index)?))
                })
            });
            Self { name, kind, points: points.collect() }
        };
        [
            layer("beats", LayerKind::Instants, |_, _| Some(0.0)),
            layer("tempo", LayerKind::Values("bpm"), |pass, at| pass.beats[at].flowing_tempo()),
            layer("loudness", LayerKind::Values("LUFS"), |pass, at| {
                pass.loudness(&pass.beats[at].span)
            }),
        ]
    }

    pub fn of_labels(labels: &[Label]) -> Self {
        let has_regions = labels.iter().any(|label| !label.times.is_empty());
        let kind = if has_regions { LayerKind::Regions } else { LayerKind::Instants };
        Self { name: "labels", kind, points: labels.iter().map(|l| (l.clone(), 0.0)).collect() }
    }

    pub fn name(&self) -> &'static str {
        self.name
    }

    pub fn write(&self, out: &mut dyn Write, rate: u32) -> Result<()> {
        let frame = |time: Seconds| Samples::at(time, rate).0;
        let end = self.points.iter().map(|(label, _)| frame(label.times.end)).max().unwrap_or(0);
        let values = self.points.iter().map(|point| point.1);
        let [low, high] = [f64::min, f64::max].map(|end| values.clone().reduce(end).unwrap_or(0.0));
        let range = format!(r#" minimum="{low:.2}" maximum="{high:.2}""#);
        // Plot style 2 is connected points.
        let (dimensions, model, kind, style) = match self.kind {
            LayerKind::Instants => (1, String::new(), "timeinstants", 0),
            LayerKind::Values(unit) => (2, format!(r#"{range} units="{unit}""#), "timevalues", 2),
            LayerKind::Regions => (3, format!(r#" subtype="region"{range}"#), "regions", 0),
        };
        let name = self.name;
        writeln!(
            out,
            r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE sonic-visualiser>
<sv>
  <data>
    <model id="1" name="{name}" sampleRate="{rate}" start="0" end="{end}" type="sparse" dimensions="{dimensions}" resolution="1" notifyOnAdd="true" dataset="0"{model}/>
    <dataset id="0" dimensions="{dimensions}">"#
        )?;
        for (label, value) in &self.points {
            let (start, end) = (frame(label.times.start), frame(label.times.end));
            let measures = match self.kind {
                LayerKind::Instants => String::new(),
                LayerKind::Values(_) => format!(r#" value="{value:.2}""#),
                LayerKind::Regions => format!(r#" value="0" duration="{}""#, end - start),
            };
            let text = xml_text(&label.text);
            writeln!(out, r#"      <point frame="{start}"{measures} label="{text}"/>"#)?;
        }
        writeln!(
            out,
            r#"    </dataset>
  </data>
  <display>
    <layer id="2" type="{kind}" name="{name}" model="1" plotStyle="{style}"/>
  </display>
</sv>"#
        )
    }
}
