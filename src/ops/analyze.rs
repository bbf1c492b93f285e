//! Analysing a project's performances, and writing the results into a folder.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cache::cached;
use super::{TableFiles, evidence};
use crate::analysis::{Against, Comparison, Detail, Performance, Quantity, Sound, note_levels};
use crate::audio::Source;
use crate::error::{Error, Result};
use crate::files::{
    Outputs, Replacing, create_folder, has_extension, unwritable, with_ending, write_output,
};
use crate::formats::analysis::{self as formats, Layer, Report};
use crate::formats::{figure, file_name};
use crate::progress::Progress;
use crate::project::{Project, ScoreId, Take};
use crate::take::{SharedDeviations, TakeId};
use crate::time::{Quarters, Seconds};

pub(super) const TEMPO_MAP_ENDING: &str = ".tempo-map.mid";
const FIGURES: [(Quantity, &str); 6] = [
    (Quantity::Tempo, "tempo"),
    (Quantity::Loudness, "loudness"),
    (Quantity::Tuning, "tuning"),
    (Quantity::Time, "time"),
    (Quantity::Lead, "lead"),
    (Quantity::Trace, "trace"),
];

/// How passes are to be compared. A pass is named by a time in it, which outlives realigning.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Viewpoint {
    pub detail: Detail,
    pub reference: Reference,
    /// Passes that get no curve.
    pub hidden: Vec<(TakeId, Seconds)>,
    /// The stretch to compare in each score that is not to be taken whole.
    pub spans: HashMap<ScoreId, Range<Quarters>>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Reference {
    #[default]
    Nothing,
    Mean,
    Pass(TakeId, Seconds),
}

impl Viewpoint {
    /// Compares passes through one score, if there are any. Where the reference is no pass
    /// among them, their mean stands in.
    pub fn compare<'a>(&self, performances: &'a [Performance]) -> Option<Comparison<'a>> {
        let first = performances.first()?;
        let is_shown =
            |index: &usize| !self.hidden.iter().any(|at| performances[*index].holds(*at));
        let against = match self.reference {
            Reference::Nothing => Against::Nothing,
            Reference::Mean => Against::Mean,
            Reference::Pass(take, time) => (performances.iter())
                .position(|performance| performance.holds((take, time)))
                .map_or(Against::Mean, Against::Pass),
        };
        let span = self.spans.get(&first.pass().score).cloned();
        Some(Comparison {
            score: &first.score,
            performances,
            comp: &[],
            shown: (0..performances.len()).filter(is_shown).collect(),
            span: span.unwrap_or(Quarters(0.0)..first.score.end()),
            detail: self.detail,
            against,
        })
    }
}

/// A take's loudness and tuning.
pub fn sound(source: &Source, progress: &Progress) -> Result<Sound> {
    cached(source, "sound", Sound::from_bytes, Sound::to_bytes, || {
        let cents = evidence(source, &progress.step(0.0..0.5))?.cents;
        Sound::measure(source, cents, &progress.step(0.5..1.0))
    })
}

/// The passes of a take, in order.
pub fn performances(
    project: &Project,
    take: &Take,
    deviations: Arc<SharedDeviations>,
    sound: Option<&Arc<Sound>>,
) -> Vec<Performance> {
    let recording = Arc::new(take.snapshot(project.alignment(take.id).cloned(), deviations));
    let passes = recording.alignment.passes.iter().enumerate().map(|(index, pass)| {
        let score = project.decisions.scores[pass.score].score().clone();
        Performance::new(recording.clone(), index, take.colour, score, sound.cloned())
    });
    passes.collect()
}

/// The passes of one take, each with the level of each of its notes.
pub struct Measured(Vec<(Performance, Vec<Option<f64>>)>);

/// Reads the take, unless it has no pass.
pub fn measure(project: &Project, take: &Take, progress: &Progress) -> Result<Measured> {
    if project.alignment(take.id).is_none_or(|alignment| alignment.passes.is_empty()) {
        return Ok(Measured(Vec::new()));
    }
    let sound = Arc::new(sound(&take.source, &progress.step(0.0..0.5))?);
    let mut take = take.clone();
    // Tables tell takes apart by name alone.
    if project.decisions.takes.iter().filter(|other| other.name == take.name).count() > 1 {
        take.name = stems(project, Path::new(""))[&take.id].display().to_string();
    }
    let passes = performances(project, &take, project.deviations(), Some(&sound));
    let scores = project.decisions.scores_by_id();
    let levels = note_levels(&passes[0].take, &scores, &progress.step(0.5..1.0))?;
    Ok(Measured(passes.into_iter().zip(levels).collect()))
}

/// Where each take's own files begin.
pub(super) fn stems(project: &Project, folder: &Path) -> HashMap<TakeId, PathBuf> {
    let plan = TableFiles::plan(&project.decisions, folder).into_iter();
    plan.map(|(id, files)| (id, files.notes.with_extension("").with_extension(""))).collect()
}

/// The files of an analysis, made in memory so that none is written unless all may be.
pub struct Drafts {
    outputs: Outputs,
    pub(super) folder: PathBuf,
    files: Vec<(PathBuf, Vec<u8>)>,
}

impl Drafts {
    /// Drafts for `folder`. `read` are inputs besides the project's.
    pub fn new(project: &Project, folder: &Path, read: &[PathBuf], replacing: &Replacing) -> Self {
        let outputs = Outputs::new(project.decisions.input_files().chain(read), replacing);
        Self { outputs, folder: folder.to_owned(), files: Vec::new() }
    }

    pub(super) fn add(
        &mut self,
        path: PathBuf,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        fill(&mut bytes).map_err(|cause| unwritable(&path, &cause))?;
        self.files.push((path, bytes));
        Ok(())
    }

    /// Writes them all, and gives their paths.
    pub fn write(self) -> Result<Vec<PathBuf>> {
        self.outputs.check(self.files.iter().map(|file| &file.0))?;
        create_folder(&self.folder)?;
        let write = |(path, bytes): (PathBuf, Vec<u8>)| {
            write_output(&path, |file| file.write_all(&bytes)).map(|()| path)
        };
        self.files.into_iter().map(write).collect()
    }
}

/// Writes one figure, as PNG if the path ends so and otherwise as SVG. Gives the file's path.
pub fn export_figure(
    project: &Project,
    (comparison, quantity): (&Comparison, Quantity),
    out: &Path,
    replacing: &Replacing,
) -> Result<PathBuf> {
    let chart = comparison.chart(quantity);
    if chart.curves.is_empty() {
        return Err(Error::Refused("the figure has no curve".into()));
    }
    let figure = figure(&chart, comparison.score, &comparison.span);
    let path =
        if has_extension(out, &["png", "svg"]) { out.into() } else { with_ending(out, ".svg") };
    Outputs::new(project.decisions.input_files(), replacing).check([&path])?;
    let is_png = has_extension(&path, &["png"]);
    write_output(
        &path,
        |file| if is_png { figure.write_png(file) } else { figure.write_svg(file) },
    )?;
    Ok(path)
}

/// Adds tables, layers, tempo maps, figures and the report to `files`.
pub fn export_analysis(
    project: &Project,
    takes: &[Measured],
    viewpoint: &Viewpoint,
    files: &mut Drafts,
    progress: &Progress,
) -> Result<Report> {
    let passes = takes.iter().flat_map(|take| &take.0);
    let with_levels: Vec<_> = passes.map(|(pass, levels)| (pass, &levels[..])).collect();
    let all: Vec<_> = with_levels.iter().map(|(pass, _)| *pass).collect();
    if all.is_empty() {
        return Err(Error::Refused("there is nothing to analyze: no take has a pass".into()));
    }
    let folder = &files.folder.clone();
    files.add(folder.join("beats.csv"), |out| formats::write_beats(out, &all))?;
    files.add(folder.join("bars.csv"), |out| formats::write_bars(out, &all))?;
    files.add(folder.join("notes.csv"), |out| formats::write_notes(out, &with_levels))?;

    let (stems, scores) = (stems(project, folder), project.decisions.scores_by_id());
    for passes in all.chunk_by(|a, b| a.take.id == b.take.id) {
        progress.check()?;
        let (take, stem) = (&passes[0].take, &stems[&passes[0].take.id]);
        for layer in Layer::of_passes(passes) {
            let path = with_ending(stem, &format!(".{}.svl", layer.name()));
            // One that the user corrected, and gave back to us as beats, stays theirs.
            if !files.outputs.is_input(&path) {
                files.add(path, |out| layer.write(out, take.rate))?;
            }
        }
        let path = with_ending(stem, TEMPO_MAP_ENDING);
        files.add(path, |out| formats::write_tempo_map(out, &scores, passes))?;
    }

    let through = |id| all.iter().copied().filter(|one| one.pass().score == id).cloned().collect();
    let by_score: Vec<Vec<_>> = (0..scores.len()).map(through).collect();
    let comparisons: Vec<_> = by_score.iter().filter_map(|own| viewpoint.compare(own)).collect();
    for (index, comparison) in comparisons.iter().enumerate() {
        progress.report(index as f32 / comparisons.len() as f32)?;
        let prefix = match comparisons.len() {
            1 => String::new(),
            _ => format!("{} {}.", index + 1, file_name(&comparison.score.name)),
        };
        for (quantity, name) in FIGURES {
            let chart = comparison.chart(quantity);
            if !chart.curves.is_empty() {
                let figure = figure(&chart, comparison.score, &comparison.span);
                let path = |ending| folder.join(format!("{prefix}{name}.{ending}"));
                files.add(path("svg"), |out| figure.write_svg(out))?;
                files.add(path("png"), |out| figure.write_png(out))?;
            }
        }
    }

    let mut report = Report::of(&comparisons);
    let path = folder.join("analysis.json");
    report.outputs = files
        .files
        .iter()
        .map(|file| &file.0)
        .chain([&path])
        .map(|p| p.display().to_string())
        .collect();
    files.add(path, |out| {
        serde_json::to_writer_pretty(&mut *out, &report)?;
        writeln!(out)
    })?;
    Ok(report)
}
