//! Comparing the passes in the background while a chart or the table is open, and exporting that.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::analysis::{Chart, Detail, Quantity, Sound, Summary, summaries};
use crate::editor::derived::{Inputs, Same};
use crate::editor::edits::take_mut;
use crate::editor::{Editor, JobKey, Lane, Tab, require};
use crate::error::Result;
use crate::ops::{self, Drafts, ImportedBeats, Reference, Viewpoint};
use crate::project::{Project, ScoreId};
use crate::take::TakeId;
use crate::time::{Quarters, Seconds};

/// A command about the comparison of the passes.
#[derive(Debug, Clone, PartialEq)]
pub enum CompareCommand {
    Detail(Detail),
    Against(Reference),
    /// Names the passes that get no curve.
    Hide(Vec<(TakeId, Seconds)>),
    /// Writes the analysis into a folder, over the selection if there is one.
    Export(PathBuf),
    /// Makes anchors of the beats in a file that was made on the active take.
    ImportBeats(PathBuf),
    /// Carries the labels in such a file to the other takes, into a folder beside it.
    CarryLabels(PathBuf),
}

/// A finished comparison. Its indices are into its own lanes.
pub struct Compared {
    pub lanes: Vec<Arc<Lane>>,
    pub chart: Option<Chart>,
    pub summaries: Vec<Summary>,
}

/// The key of a comparison.
#[derive(Clone, PartialEq)]
pub(super) struct ComparisonInputs {
    project: Same<Project>,
    score: ScoreId,
    tab: Tab,
    viewpoint: Viewpoint,
    /// The lanes, each with its take's loudness once that is measured.
    lanes: Vec<(Same<Lane>, Option<Same<Sound>>)>,
    /// The one lane that counts, for the parts' leads.
    only: Option<usize>,
}

impl Inputs for ComparisonInputs {
    fn resembles(&self, other: &Self) -> bool {
        (self.tab, self.score) == (other.tab, other.score)
    }
}

impl Editor {
    pub fn viewpoint(&self) -> &Viewpoint {
        &self.background.viewpoint
    }

    /// The latest comparison for the open tab. A newer one may be under way.
    pub fn compared(&self) -> Option<&Compared> {
        self.background.comparison.get()
    }

    pub fn is_measuring_sound(&self) -> bool {
        self.runs(|job| matches!(job, JobKey::Loudness(_)))
    }

    pub(in crate::editor) fn run_compare(&mut self, command: CompareCommand) -> Result<()> {
        match command {
            CompareCommand::Detail(detail) => self.background.viewpoint.detail = detail,
            CompareCommand::Against(reference) => self.background.viewpoint.reference = reference,
            CompareCommand::Hide(passes) => self.background.viewpoint.hidden = passes,
            CompareCommand::Export(folder) => self.export_analysis(folder)?,
            CompareCommand::ImportBeats(path) => self.import_beats(path)?,
            CompareCommand::CarryLabels(path) => self.carry_labels(path)?,
        }
        Ok(())
    }

    pub(in crate::editor) fn refresh_comparison(&mut self) {
        use Quantity::{Lead, Tempo, Time, Trace};
        let Some(tab @ (Tab::Chart(_) | Tab::Table)) = self.tab() else {
            return self.background.comparison.set_key(None);
        };
        let mut lanes = Vec::new();
        for lane in &self.lanes.all {
            let loudness = &mut self.background.takes.entry(lane.take.id).or_default().loudness;
            if !matches!(tab, Tab::Chart(Tempo | Time | Lead)) {
                loudness.ask(&mut self.jobs, JobKey::Loudness(lane.take.id), |files, progress| {
                    ops::sound(&files.0.source, progress).map(Arc::new)
                });
            }
            lanes.push((Same(lane.clone()), loudness.get().cloned().map(Same)));
        }
        // The other charts run along the bars, like the tracks.
        let is_of_selection = matches!(tab, Tab::Table | Tab::Chart(Trace));
        let viewpoint =
            self.viewpoint_over(self.selection.span.clone().filter(|_| is_of_selection));
        let only = self.active_lane_index().filter(|_| tab == Tab::Chart(Lead));
        let (project, score) = (self.snapshot.project.clone(), self.selection.score);
        let comparison = &mut self.background.comparison;
        comparison.set_key(Some(ComparisonInputs { project, score, tab, viewpoint, lanes, only }));
        comparison.ask(&mut self.jobs, JobKey::Compare, |inputs, _| Ok(inputs.compare()));
    }

    fn viewpoint_over(&self, span: Option<Range<Quarters>>) -> Viewpoint {
        let spans = span.map(|span| (self.selection.score, span)).into_iter().collect();
        Viewpoint { spans, ..self.viewpoint().clone() }
    }

    fn export_analysis(&mut self, folder: PathBuf) -> Result<()> {
        require(!self.is_aligning(), "Let the takes align first")?;
        let project = self.project.clone();
        let viewpoint = self.viewpoint_over(self.selection.span.clone());
        let job = JobKey::Export("Analyzing", folder.clone());
        self.start_export(job, folder, move |folder, replacing, progress| {
            let takes: Vec<_> =
                project.decisions.takes.iter().filter(|take| !take.hidden).collect();
            let share = |index: usize| index as f32 / (takes.len() + 1) as f32;
            let measured = takes.iter().enumerate().map(|(index, take)| {
                ops::measure(&project, take, &progress.step(share(index)..share(index + 1)))
            });
            let measured = measured.collect::<Result<Vec<_>>>()?;
            let writing = progress.step(share(takes.len())..1.0);
            let mut files = Drafts::new(&project, folder, &[], replacing);
            ops::export_analysis(&project, &measured, &viewpoint, &mut files, &writing)?;
            files.write()
        })
    }

    fn import_beats(&mut self, path: PathBuf) -> Result<()> {
        let (project, take) = (self.project.clone(), self.need_take()?);
        let (id, job) = (take.id, JobKey::ImportBeats(take.id, path.clone()));
        let work = move |_: &_| ImportedBeats::read(&project, &take, &path);
        self.start(job, work, move |editor, beats| {
            let beats = beats?;
            editor.try_edit("importing the beats", |all| {
                take_mut(all, id).map(|it| beats.anchor(it))
            })?;
            editor.tell(beats.words());
            Ok(())
        });
        Ok(())
    }

    fn carry_labels(&mut self, path: PathBuf) -> Result<()> {
        let (project, take) = (self.project.clone(), self.need_take()?);
        let job = JobKey::Export("Carrying labels", path.clone());
        self.start_export(
            job,
            path.with_file_name("carried labels"),
            move |folder, replacing, _| {
                let mut files =
                    Drafts::new(&project, folder, std::slice::from_ref(&path), replacing);
                ops::carry_labels(&project, &take, &path, &mut files)?;
                files.write()
            },
        )
    }
}

impl ComparisonInputs {
    fn compare(&self) -> Compared {
        let takes = self.lanes.chunk_by(|a, b| a.0.take.id == b.0.take.id).map(|lanes| &lanes[0]);
        let deviations = self.project.deviations();
        let passes = takes.flat_map(|(lane, sound)| {
            let sound = sound.as_ref().map(|sound| &sound.0);
            ops::performances(&self.project, &lane.take, deviations.clone(), sound)
        });
        let performances: Vec<_> = passes.filter(|one| one.pass().score == self.score).collect();
        let lanes = self.lanes.iter().map(|(lane, _)| lane.0.clone()).collect();
        let mut compared = Compared { lanes, chart: None, summaries: Vec::new() };
        if let Some(mut comparison) = self.viewpoint.compare(&performances) {
            if let Some(only) = self.only {
                comparison.shown = vec![only];
            }
            match self.tab {
                Tab::Chart(quantity) => compared.chart = Some(comparison.chart(quantity)),
                _ => compared.summaries = summaries(&performances, &comparison.span),
            }
        }
        compared
    }
}
