//! Every method's figures, and the files that hold them.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::cases::{Case, Onset};
use super::figures::{Accuracy, errors};
use super::run::{CaseRun, Cost};
use crate::align::Method;
use crate::error::Result;
use crate::files::write_output;
use crate::formats::{Contender, accuracy_figure, csv_text};

/// Every method's figures. The fields here and below are the keys of the JSON output.
#[derive(Debug, Serialize)]
pub struct Evaluation {
    version: &'static str,
    pub methods: Vec<MethodFigures>,
}

#[derive(Debug, Serialize)]
pub struct MethodFigures {
    pub label: String,
    method: Method,
    #[serde(flatten)]
    pub figures: Figures,
    pub cases: Vec<CaseFigures>,
}

#[derive(Debug, Serialize)]
pub struct CaseFigures {
    pub take: String,
    error: Option<String>,
    #[serde(flatten)]
    pub figures: Figures,
}

#[derive(Debug, Serialize)]
pub struct Figures {
    /// Cases that ended in an error. Their onsets are lost.
    pub failed: usize,
    #[serde(flatten)]
    pub accuracy: Accuracy,
    /// What the other cases cost to align.
    pub cost: Option<Cost>,
}

impl MethodFigures {
    /// Sums up a method from each case with its true onsets, and its run.
    pub fn of(
        label: String,
        method: Method,
        cases: &[(Case, Vec<Onset>)],
        runs: &[Result<CaseRun>],
    ) -> Self {
        let (mut all_errors, mut each) = (Vec::new(), Vec::new());
        for ((case, truth), run) in cases.iter().zip(runs) {
            let errors = errors(truth, run.as_ref().map_or(&[], |run| &run.passes));
            each.push(CaseFigures {
                take: case.name.clone(),
                error: run.as_ref().err().map(ToString::to_string),
                figures: Figures::of(&[&errors], std::slice::from_ref(run)),
            });
            all_errors.push(errors);
        }
        let all_errors: Vec<_> = all_errors.iter().map(Vec::as_slice).collect();
        Self { label, method, figures: Figures::of(&all_errors, runs), cases: each }
    }

    fn contender(&self) -> Contender {
        let Accuracy { within, signed_ms, .. } = &self.figures.accuracy;
        let errors = [5, 25, 50, 75, 95].iter().map(|rank| signed_ms.percentiles[rank]);
        Contender {
            name: self.label.clone(),
            within: within.iter().map(|(&ms, &percent)| [ms.into(), percent]).collect(),
            errors: errors.flatten().collect::<Vec<_>>().try_into().ok(),
        }
    }
}

impl Figures {
    /// The columns of the tables, after the method and the take.
    pub const COLUMNS: [&str; 15] = [
        "25ms",
        "50ms",
        "100ms",
        "200ms",
        "lost",
        "mean",
        "median",
        "p95",
        "signed_p5",
        "signed_p50",
        "signed_p95",
        "seconds",
        "xRT",
        "MB",
        "failed",
    ];

    fn of(errors: &[&[f64]], runs: &[Result<CaseRun>]) -> Self {
        Self {
            failed: runs.iter().filter(|run| run.is_err()).count(),
            accuracy: Accuracy::of(errors),
            cost: runs.iter().flatten().map(|run| run.cost).reduce(Cost::then),
        }
    }

    /// The text of each of `COLUMNS`, which is empty where there is no value.
    pub fn cells(&self) -> Vec<String> {
        let Accuracy { within, lost_percent, absolute_ms, signed_ms, .. } = &self.accuracy;
        let shown = |value: Option<f64>, decimals: usize| {
            value.map_or(String::new(), |value| format!("{value:.decimals$}"))
        };
        let shares = [within[&25], within[&50], within[&100], within[&200], *lost_percent];
        let absolute =
            [absolute_ms.mean, absolute_ms.percentiles[&50], absolute_ms.percentiles[&95]];
        let signed = [5, 50, 95].map(|rank| signed_ms.percentiles[&rank]);
        let errors = shares.map(Some).into_iter().chain(absolute).chain(signed);
        let cells = errors.map(|value| shown(value, 1)).chain([
            shown(self.cost.map(|cost| cost.wall_seconds), 2),
            shown(self.cost.map(|cost| cost.take_seconds / cost.wall_seconds), 0),
            shown(self.cost.and_then(|cost| cost.peak_megabytes), 0),
            shown(Some(self.failed as f64).filter(|&count| count > 0.0), 0),
        ]);
        cells.collect()
    }
}

impl Evaluation {
    pub fn new(methods: Vec<MethodFigures>) -> Self {
        Self { version: env!("CARGO_PKG_VERSION"), methods }
    }

    pub fn files(folder: &Path) -> [PathBuf; 4] {
        ["csv", "json", "svg", "png"].map(|ending| folder.join("evaluation").with_extension(ending))
    }

    /// Writes the `files`. `title` heads the plot.
    pub fn write(&self, folder: &Path, title: &str) -> Result<()> {
        let [csv, json, svg, png] = Self::files(folder);
        write_output(&csv, |file| self.write_table(file))?;
        write_output(&json, |file| Ok(serde_json::to_writer_pretty(file, self)?))?;
        let contenders: Vec<_> = self.methods.iter().map(MethodFigures::contender).collect();
        let plot = accuracy_figure(title, &contenders);
        write_output(&svg, |file| plot.write_svg(file))?;
        write_output(&png, |file| plot.write_png(file))
    }

    /// Each method's label, take and figures: first of all cases, with no take, and then of each.
    pub fn rows(&self) -> impl Iterator<Item = (&str, &str, &Figures)> {
        self.methods.iter().flat_map(|method| {
            let cases = method.cases.iter().map(|case| (&*case.take, &case.figures));
            let all = [("", &method.figures)].into_iter().chain(cases);
            all.map(|(take, figures)| (&*method.label, take, figures))
        })
    }

    fn write_table(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(["method", "take"].into_iter().chain(Figures::COLUMNS))?;
        for (label, take, figures) in self.rows() {
            let names = [label, take].map(|name| csv_text(name).into_owned());
            table.write_record(names.into_iter().chain(figures.cells()))?;
        }
        table.flush()
    }
}
