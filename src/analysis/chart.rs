//! Curves of several passes, ready to be drawn in the window or in a figure.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::lead::voices;
use super::measures::{CellValues, Cells};
use super::{Performance, Scale};
use crate::dsp::stats::try_mean;
use crate::score::Score;
use crate::time::Quarters;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Tempo,
    Loudness,
    Tuning,
    /// Gained on the reference since the first beat that both play.
    Time,
    /// The lead of each part over the others.
    Lead,
    /// Loudness against tempo.
    Trace,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Detail {
    Beat,
    Bar,
    #[default]
    Smooth,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Against {
    Nothing,
    Mean,
    /// Index into the performances.
    Pass(usize),
}

/// Passes through one score, and how to compare them.
pub struct Comparison<'a> {
    pub score: &'a Score,
    /// All of them make up the mean and the band.
    pub performances: &'a [Performance],
    /// The comp's legs, which get curves over the others' and count in neither mean nor band.
    pub comp: &'a [Performance],
    /// Indices of those that get a curve.
    pub shown: Vec<usize>,
    pub span: Range<Quarters>,
    pub detail: Detail,
    pub against: Against,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Chart {
    pub up: Scale,
    /// The scale across; none where the score runs across, in quarters.
    pub across: Option<Scale>,
    pub curves: Vec<Curve>,
    /// Unbroken stretches of position, lowest value and highest value.
    pub band: Vec<Vec<[f64; 3]>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    pub name: String,
    /// Index into the performances and then the comp's legs, or for a lead into the parts.
    pub subject: usize,
    pub is_of_comp: bool,
    pub colour: usize,
    pub points: Vec<Point>,
    /// Where each fermata or breath is that the curve passes over, and the curve's height there.
    pub holds: Vec<[f64; 2]>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point {
    /// Where its beat or bar starts.
    pub position: Quarters,
    pub x: f64,
    pub y: f64,
    pub is_doubtful: bool,
}

impl Curve {
    /// Lines that are doubtful or not throughout. Neighbours share a point.
    pub fn stretches(points: &[Point]) -> impl Iterator<Item = (&[Point], bool)> {
        let is_doubtful = |at: usize| points[at..].iter().take(2).any(|point| point.is_doubtful);
        let mut next = (!points.is_empty()).then_some(0);
        std::iter::from_fn(move || {
            let (first, last) = (next?, points.len() - 1);
            next = (first..last).find(|&at| is_doubtful(at) != is_doubtful(first));
            Some((&points[first..=next.unwrap_or(last)], is_doubtful(first)))
        })
    }
}

impl Comparison<'_> {
    pub fn chart(&self, quantity: Quantity) -> Chart {
        let detail = if quantity == Quantity::Time { Detail::Beat } else { self.detail };
        let cells = Cells::of(self.score, detail);
        let rows = |row: &dyn Fn(&Performance) -> CellValues| {
            self.performances.iter().chain(self.comp).map(row).collect()
        };
        let reference = match self.against {
            Against::Pass(index) => self.performances[index].name(),
            _ => "the mean".into(),
        };
        let named = |name: &str, absolute, relative| match self.against {
            Against::Nothing => (name.to_owned(), absolute),
            _ => (format!("{name} against {reference}"), relative),
        };
        let ((name, unit), rows): (_, Vec<CellValues>) = match quantity {
            Quantity::Lead => return self.leads(&cells),
            Quantity::Trace => return self.trace(&cells),
            Quantity::Time => {
                let gains = self.gains(&cells, rows(&|p| cells.duration(p)));
                ((format!("Time gained on {reference}"), "s"), gains)
            }
            Quantity::Tempo => {
                let factor = if self.against == Against::Nothing { 1.0 } else { 100.0 };
                let mut rows = self.relative(rows(&|p| cells.tempo(p)));
                rows.iter_mut().flatten().flatten().for_each(|x| *x = factor * x.exp());
                (named("Tempo", "beats/min", "%"), rows)
            }
            Quantity::Loudness => {
                let rows = rows(&|p| cells.sound(p, Performance::loudness));
                (named("Loudness", "LUFS", "LU"), self.relative(rows))
            }
            Quantity::Tuning => {
                let rows = rows(&|p| cells.sound(p, Performance::tuning));
                (named("Tuning", "cents", "cents"), self.relative(rows))
            }
        };
        let all =
            rows.iter().enumerate().map(|(index, row)| self.curve(&cells, row, index, quantity));
        let mut curves: Vec<_> = all.collect();
        let band = band(&curves[..self.performances.len()], &cells);
        let is_shown = |curve: &Curve| curve.is_of_comp || self.shown.contains(&curve.subject);
        curves.retain(|curve| is_shown(curve) && !curve.points.is_empty());
        Chart {
            up: Scale::new(name, unit, quantity == Quantity::Tempo),
            across: None,
            curves,
            band,
        }
    }

    fn reference(&self, rows: &[CellValues]) -> CellValues {
        match self.against {
            Against::Pass(index) => rows[index].clone(),
            _ => (0..rows.first().map_or(0, Vec::len))
                .map(|cell| {
                    try_mean(rows[..self.performances.len()].iter().filter_map(|row| row[cell]))
                })
                .collect(),
        }
    }

    fn relative(&self, rows: Vec<CellValues>) -> Vec<CellValues> {
        if self.against == Against::Nothing { rows } else { self.less_reference(rows) }
    }

    fn less_reference(&self, rows: Vec<CellValues>) -> Vec<CellValues> {
        let reference = self.reference(&rows);
        let less =
            |row: CellValues| row.iter().zip(&reference).map(|(&a, &b)| Some(a? - b?)).collect();
        rows.into_iter().map(less).collect()
    }

    fn gains(&self, cells: &Cells, durations: Vec<CellValues>) -> Vec<CellValues> {
        let mut rows = self.less_reference(durations);
        for row in &mut rows {
            let mut gained = 0.0;
            for (value, _) in row.iter_mut().zip(&cells.spans).filter(|(_, span)| self.holds(span))
            {
                gained -= value.unwrap_or(0.0);
                *value = value.map(|_| gained);
            }
        }
        rows
    }

    fn holds(&self, cell: &Range<Quarters>) -> bool {
        self.span.contains(&(cell.start + Score::SAME_POSITION))
    }

    fn points(
        &self,
        cells: &Cells,
        row: &CellValues,
    ) -> impl Iterator<Item = (Range<Quarters>, Point)> {
        let inside = cells.spans.iter().zip(row).filter(|(span, _)| self.holds(span));
        inside.filter_map(|(span, value)| {
            let (position, x) = (span.start, span.start.0.midpoint(span.end.0));
            Some((span.clone(), Point { position, x, y: (*value)?, is_doubtful: false }))
        })
    }

    fn curve(&self, cells: &Cells, row: &CellValues, subject: usize, quantity: Quantity) -> Curve {
        let leg = subject.checked_sub(self.performances.len());
        let performance = leg.map_or_else(|| &self.performances[subject], |leg| &self.comp[leg]);
        let points = self.points(cells, row).map(|(span, point)| Point {
            is_doubtful: performance.beats_in(&span).iter().any(|beat| beat.is_doubtful()),
            // Time has been gained once the beat is over.
            x: if quantity == Quantity::Time { span.end.0 } else { point.x },
            ..point
        });
        let points: Vec<_> = points.collect();
        let groups = performance.beats_in(&self.span).chunk_by(|a, b| a.is_held == b.is_held);
        let held = groups.filter(|group| group[0].is_held && quantity == Quantity::Tempo);
        let holds = held.filter_map(|group| {
            let x = group[0].span.start.0.midpoint(group[group.len() - 1].span.end.0);
            let next = points.partition_point(|point| point.x < x);
            let near = points[next.saturating_sub(1)..].iter().take(2);
            Some([x, try_mean(near.map(|point| point.y))?])
        });
        // With no other take to tell it from, colour can tell the times through a repeat apart.
        let is_alone = self.performances.iter().all(|other| other.take.id == performance.take.id);
        let (name, colour) =
            (performance.name(), performance.colour + if is_alone { subject } else { 0 });
        Curve { name, subject, is_of_comp: leg.is_some(), colour, holds: holds.collect(), points }
    }

    fn leads(&self, cells: &Cells) -> Chart {
        let (names, shown) = (voices(self.score), self.shown.iter());
        let shown: Vec<_> = shown.map(|&index| &self.performances[index]).collect();
        let rows = cells.leads(&shown, names.len());
        let curves = names.into_iter().zip(&rows).enumerate().map(|(subject, (name, row))| {
            let points = self.points(cells, row).map(|(span, point)| {
                let mut beats = shown.iter().flat_map(|one| one.beats_in(&span)).peekable();
                let is_doubtful = beats.peek().is_some() && beats.all(|beat| beat.is_doubtful());
                Point { is_doubtful, ..point }
            });
            let (points, holds) = (points.collect(), Vec::new());
            Curve { name, subject, is_of_comp: false, colour: subject, points, holds }
        });
        let curves = curves.filter(|curve| !curve.points.is_empty()).collect();
        let up = Scale::new("Lead over the other notes".into(), "ms", false);
        Chart { up, across: None, curves, band: Vec::new() }
    }

    fn trace(&self, cells: &Cells) -> Chart {
        let curves = self.shown.iter().map(|&index| {
            let performance = &self.performances[index];
            let (tempi, loudness) =
                (cells.tempo(performance), cells.sound(performance, Performance::loudness));
            let mut curve = self.curve(cells, &loudness, index, Quantity::Trace);
            curve.points.retain_mut(|point| {
                let cell = cells.spans.partition_point(|span| span.start < point.position);
                tempi[cell].map(|tempo| point.x = tempo.exp()).is_some()
            });
            curve
        });
        Chart {
            up: Scale::new("Loudness".into(), "LUFS", false),
            across: Some(Scale::new("Tempo".into(), "beats/min", true)),
            curves: curves.filter(|curve| !curve.points.is_empty()).collect(),
            band: Vec::new(),
        }
    }
}

/// The band from the lowest curve to the highest, wherever two or more are not in doubt.
fn band(curves: &[Curve], cells: &Cells) -> Vec<Vec<[f64; 3]>> {
    let mut spreads = vec![(0, [0.0, f64::INFINITY, f64::NEG_INFINITY]); cells.spans.len()];
    for point in curves.iter().flat_map(|curve| &curve.points).filter(|point| !point.is_doubtful) {
        let cell = cells.spans.partition_point(|span| span.start < point.position);
        let (count, [_, low, high]) = spreads[cell];
        spreads[cell] = (count + 1, [point.x, low.min(point.y), high.max(point.y)]);
    }
    let stretches = spreads.split(|(count, _)| *count < 2).filter(|stretch| stretch.len() > 1);
    stretches.map(|stretch| stretch.iter().map(|(_, spread)| *spread).collect()).collect()
}

impl Chart {
    /// How many earlier curves have this one's colour in a palette of `colours`.
    pub fn namesakes(&self, index: usize, colours: usize) -> usize {
        let colour = |curve: &Curve| (!curve.is_of_comp).then_some(curve.colour % colours);
        let (own, earlier) = (&self.curves[index], self.curves[..index].iter());
        // The comp's legs need telling apart only where they go through the same bars.
        let meets = |other: &Curve| {
            !own.is_of_comp || other.points.iter().any(|it| it.x == own.points[0].x)
        };
        earlier.filter(|other| colour(other) == colour(own) && meets(other)).count()
    }

    /// What the upright axis must show. Doubtful values may be wild, and count only if all are.
    pub fn extent(&self) -> Range<f64> {
        let points = self.curves.iter().flat_map(|curve| &curve.points);
        let is_any_sure = points.clone().any(|point| !point.is_doubtful);
        let own = points.filter(|point| !(is_any_sure && point.is_doubtful)).map(|point| point.y);
        let band = self.band.iter().flatten();
        self.up.fit(own.chain(band.flat_map(|&[_, low, high]| [low, high])))
    }
}
