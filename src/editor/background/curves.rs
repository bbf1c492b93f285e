//! Comparing the passes in the background while a chart or the table is open, and exporting that.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::analysis::{
    Chart, Comparison, Detail, Performance, Quantity, Sound, Summary, summaries,
};
use crate::editor::derived::{Inputs, Same};
use crate::editor::edits::take_mut;
use crate::editor::{CompView, Editor, JobKey, Lane, Tab, Workspace, need, require};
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
    /// Writes the figure of the open chart, over the selection if there is one.
    ExportFigure(PathBuf),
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
    /// The comp, if it gets curves of its own.
    comp: Option<Same<CompView>>,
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
            CompareCommand::ExportFigure(path) => self.export_figure(path)?,
            CompareCommand::ImportBeats(path) => self.import_beats(path)?,
            CompareCommand::CarryLabels(path) => self.carry_labels(path)?,
        }
        Ok(())
    }

    pub(in crate::editor) fn refresh_comparison(&mut self) {
        use Quantity::{Lead, Loudness, Tempo, Time, Trace};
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
        let has_comp =
            matches!(tab, Tab::Chart(Tempo | Loudness)) && self.workspace() == Workspace::Editing;
        let comp = self.comp().filter(|_| has_comp).cloned().map(Same);
        let comparison = &mut self.background.comparison;
        comparison.set_key(Some(ComparisonInputs {
            project,
            score,
            tab,
            viewpoint,
            lanes,
            only,
            comp,
        }));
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

    /// The quantity of the open chart.
    pub fn need_chart(&self) -> Result<Quantity> {
        let quantity =
            if let Some(Tab::Chart(quantity)) = self.tab() { Some(quantity) } else { None };
        need(quantity, "Open a chart first")
    }

    fn export_figure(&mut self, path: PathBuf) -> Result<()> {
        let quantity = self.need_chart()?;
        require(!self.is_measuring_sound(), "Let the takes be measured first")?;
        let shown = need(self.background.comparison.key(), "Open a chart first")?;
        let viewpoint = self.viewpoint_over(self.selection.span.clone());
        let inputs = ComparisonInputs { viewpoint, ..shown.clone() };
        self.start_writing(
            JobKey::Export("Drawing the figure", path.clone()),
            move |replacing, _| {
                let written = inputs.with_comparison(|comparison| {
                    ops::export_figure(&inputs.project, (comparison, quantity), &path, replacing)
                });
                let path = need(written, "No take has a pass through this score yet")??;
                Ok((format!("Wrote {}", path.display()), Vec::new()))
            },
        )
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
        let lanes = self.lanes.iter().map(|(lane, _)| lane.0.clone()).collect();
        let found = self.with_comparison(|comparison| match self.tab {
            Tab::Chart(quantity) => (Some(comparison.chart(quantity)), Vec::new()),
            _ => (None, summaries(comparison.performances, &comparison.span)),
        });
        let (chart, summaries) = found.unwrap_or_default();
        Compared { lanes, chart, summaries }
    }

    /// The comp's legs, each as a pass.
    fn legs(&self) -> Option<Vec<Performance>> {
        let view = self.comp.as_ref()?;
        let of_take = |id| self.lanes.iter().find(|it| it.0.take.id == id)?.1.as_deref();
        let (take, sound) =
            (Arc::new(view.as_take()?), Arc::new(Sound::of_comp(&view.comp, of_take)));
        let score = &view.material.scores[self.score];
        let leg =
            |index| Performance::new(take.clone(), index, 0, score.clone(), Some(sound.clone()));
        Some((0..take.alignment.passes.len()).map(leg).collect())
    }

    /// What `read` makes of the comparison; none if there is no pass.
    fn with_comparison<T>(&self, read: impl FnOnce(&Comparison) -> T) -> Option<T> {
        let takes = self.lanes.chunk_by(|a, b| a.0.take.id == b.0.take.id).map(|lanes| &lanes[0]);
        let deviations = self.project.deviations();
        let passes = takes.flat_map(|(lane, sound)| {
            let sound = sound.as_ref().map(|sound| &sound.0);
            ops::performances(&self.project, &lane.take, deviations.clone(), sound)
        });
        let performances: Vec<_> = passes.filter(|one| one.pass().score == self.score).collect();
        let legs = self.legs().unwrap_or_default();
        let mut comparison = Comparison { comp: &legs, ..self.viewpoint.compare(&performances)? };
        if let Some(only) = self.only {
            comparison.shown = vec![only];
        }
        Some(read(&comparison))
    }
}
