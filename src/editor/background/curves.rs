//! Keeping the comparison of the passes up to date, in the background, while it is on show.

use std::collections::HashMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use crate::analysis::{Chart, Detail, Quantity, Sound, Summary, summaries};
use crate::audio::Source;
use crate::editor::{Editor, Job, Lane, Reply, refuse};
use crate::error::Result;
use crate::jobs::Urgency;
use crate::ops::{self, ImportedBeats, Reference, Viewpoint};
use crate::progress::Progress;
use crate::project::{Project, ScoreId};
use crate::take::TakeId;
use crate::time::{Quarters, Seconds};

#[derive(Debug, Clone, PartialEq)]
pub enum Comparing {
    /// What to keep up to date, if anything.
    Show(Option<View>),
    Detail(Detail),
    Against(Reference),
    /// The passes that get no curve.
    Hide(Vec<(TakeId, Seconds)>),
    /// Into a folder.
    Export(PathBuf),
    /// Each from a file that was made on the active take.
    ImportBeats(PathBuf),
    CarryLabels(PathBuf),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum View {
    Chart(Quantity),
    Table,
}

/// A finished comparison. Its indices are into its own lanes.
pub struct Compared {
    pub view: View,
    pub lanes: Vec<Arc<Lane>>,
    pub chart: Option<Chart>,
    pub summaries: Vec<Summary>,
}

#[derive(Default)]
pub struct Curves {
    view: Option<View>,
    viewpoint: Viewpoint,
    /// None until measured, and for a take that can't be.
    sounds: HashMap<Source, Option<Arc<Sound>>>,
    asked: Option<Question>,
    compared: Option<Compared>,
}

/// All that a comparison depends on.
#[derive(Clone)]
struct Question {
    view: View,
    viewpoint: Viewpoint,
    lanes: Vec<Arc<Lane>>,
    sounds: usize,
    /// The one lane that counts, for the parts' leads.
    only: Option<usize>,
}

impl PartialEq for Question {
    fn eq(&self, other: &Self) -> bool {
        (self.view, &self.viewpoint, self.sounds, self.only)
            == (other.view, &other.viewpoint, other.sounds, other.only)
            && self.lanes.iter().map(Arc::as_ptr).eq(other.lanes.iter().map(Arc::as_ptr))
    }
}

impl Curves {
    pub fn forget_sound(&mut self, source: &Source) {
        self.sounds.remove(source);
    }
}

impl View {
    fn needs_sound(self) -> bool {
        !matches!(self, Self::Chart(Quantity::Tempo | Quantity::Time | Quantity::Lead))
    }

    /// The others run along the bars, like the tracks.
    pub fn is_of_selection(self) -> bool {
        matches!(self, Self::Table | Self::Chart(Quantity::Trace))
    }
}

impl Lane {
    /// What names this pass even after realigning.
    pub fn middle(&self) -> (TakeId, Seconds) {
        (self.take.id, (self.times().start + self.times().end) * 0.5)
    }

    pub fn holds(&self, (take, time): (TakeId, Seconds)) -> bool {
        self.take.id == take && self.times().contains(&time)
    }
}

impl Editor {
    pub fn compared_view(&self) -> Option<View> {
        self.curves.view
    }

    pub fn viewpoint(&self) -> &Viewpoint {
        &self.curves.viewpoint
    }

    /// The latest result for the view on show. A newer one may be under way.
    pub fn compared(&self) -> Option<&Compared> {
        self.curves.compared.as_ref().filter(|compared| Some(compared.view) == self.curves.view)
    }

    pub fn is_measuring_sound(&self) -> bool {
        self.jobs.unfinished().any(|(job, _)| matches!(job, Job::Sound(_)))
    }

    pub(in crate::editor) fn compare(&mut self, comparing: Comparing) -> Result<()> {
        match comparing {
            Comparing::Show(view) => self.curves.view = view,
            Comparing::Detail(detail) => self.curves.viewpoint.detail = detail,
            Comparing::Against(reference) => self.curves.viewpoint.reference = reference,
            Comparing::Hide(passes) => self.curves.viewpoint.hidden = passes,
            Comparing::Export(folder) => self.export_analysis(folder)?,
            Comparing::ImportBeats(path) => self.import_beats(path)?,
            Comparing::CarryLabels(path) => self.carry_labels(path)?,
        }
        Ok(())
    }

    pub(in crate::editor) fn refresh_curves(&mut self) {
        let Some(view) = self.curves.view else { return };
        if view.needs_sound() {
            self.measure_sounds();
        }
        let lanes = self.lanes.all.clone();
        let active = self.active_lane().filter(|_| view == View::Chart(Quantity::Lead));
        let span = self.selection.span.clone().filter(|_| view.is_of_selection());
        let question = Question {
            view,
            viewpoint: self.viewpoint_over(span),
            sounds: self.curves.sounds.values().flatten().count(),
            only: active.and_then(|active| lanes.iter().position(|lane| Arc::ptr_eq(lane, active))),
            lanes,
        };
        // One at a time: during a drag, the next question is for wherever it is by then.
        if self.curves.asked.as_ref() == Some(&question) || self.is_running(&Job::Compare) {
            return;
        }
        self.curves.asked = Some(question.clone());
        let (project, sounds) = (self.project.clone(), self.curves.sounds.clone());
        let score = self.selection.score;
        let work = move |_: &_| Ok(question.answer(&project, score, &sounds));
        self.start(Job::Compare, Urgency::Now, work, |editor, compared| {
            compared.map(|compared| editor.curves.compared = Some(compared))
        });
    }

    fn viewpoint_over(&self, span: Option<Range<Quarters>>) -> Viewpoint {
        let spans = span.map(|span| (self.selection.score, span)).into_iter().collect();
        Viewpoint { spans, ..self.curves.viewpoint.clone() }
    }

    fn measure_sounds(&mut self) {
        let sources = self.lanes.all.iter().map(|lane| &lane.take.source);
        let mut wanted: Vec<_> = sources
            .filter(|own| !self.curves.sounds.contains_key(own))
            .filter(|own| !self.analysis.missing.contains(own))
            .cloned()
            .collect();
        wanted.dedup();
        for source in wanted {
            self.curves.sounds.insert(source.clone(), None);
            let (job, read) = (Job::Sound(source.clone()), source.clone());
            let work = move |progress: &_| ops::sound(&read, progress);
            self.start(job, Urgency::InTurn, work, |editor, sound| {
                editor.curves.sounds.insert(source, Some(Arc::new(sound?)));
                Ok(())
            });
        }
    }

    /// The figures are as in the window, over the selection if there is one.
    fn export_analysis(&mut self, folder: PathBuf) -> Result<()> {
        if self.is_aligning() {
            return refuse("Let the takes align first");
        }
        let (project, viewpoint) =
            (self.project.clone(), self.viewpoint_over(self.selection.span.clone()));
        let work = move |progress: &Progress| {
            let takes: Vec<_> =
                project.decisions.takes.iter().filter(|take| !take.hidden).collect();
            let share = |index: usize| index as f32 / (takes.len() + 1) as f32;
            let measured = takes.iter().enumerate().map(|(index, take)| {
                ops::measure(&project, take, &progress.step(share(index)..share(index + 1)))
            });
            let measured = measured.collect::<Result<Vec<_>>>()?;
            let writing = progress.step(share(takes.len())..1.0);
            let mut files = ops::Drafts::new(&project, &folder, &[], &Default::default());
            ops::export_analysis(&project, &measured, &viewpoint, &mut files, &writing)?;
            Ok((files.write()?.len(), folder))
        };
        self.start(Job::ExportAnalysis, Urgency::Now, work, Self::tell_written);
        Ok(())
    }

    fn import_beats(&mut self, path: PathBuf) -> Result<()> {
        let (project, take) = (self.project.clone(), self.need_take()?);
        let id = take.id;
        let work = move |_: &_| ImportedBeats::read(&project, &take, &path);
        self.start(Job::Annotations, Urgency::Now, work, move |editor, beats| {
            let beats = beats?;
            editor.edit("importing the beats", |decisions| {
                decisions.take_mut(id).into_iter().for_each(|take| beats.anchor(take));
                Ok(())
            })?;
            editor.reply = Some(Reply::Done(beats.words()));
            Ok(())
        });
        Ok(())
    }

    /// Into a folder beside the file.
    fn carry_labels(&mut self, path: PathBuf) -> Result<()> {
        let (project, take) = (self.project.clone(), self.need_take()?);
        let folder = path.with_file_name("carried labels");
        let work = move |_: &_| {
            let mut files = ops::Drafts::new(
                &project,
                &folder,
                std::slice::from_ref(&path),
                &Default::default(),
            );
            ops::carry_labels(&project, &take, &path, &mut files)?;
            Ok((files.write()?.len(), folder))
        };
        self.start(Job::Annotations, Urgency::Now, work, Self::tell_written);
        Ok(())
    }

    fn tell_written(&mut self, written: Result<(usize, PathBuf)>) -> Result<()> {
        let (count, folder) = written?;
        self.reply = Some(Reply::Done(format!("Wrote {count} files to {}", folder.display())));
        Ok(())
    }
}

impl Question {
    fn answer(
        self,
        project: &Project,
        score: ScoreId,
        sounds: &HashMap<Source, Option<Arc<Sound>>>,
    ) -> Compared {
        let takes = self.lanes.chunk_by(|a, b| a.take.id == b.take.id).map(|lanes| &lanes[0].take);
        let deviations = project.deviations();
        let passes = takes.flat_map(|take| {
            ops::performances(
                project,
                take,
                deviations.clone(),
                sounds.get(&take.source).and_then(Option::as_ref),
            )
        });
        let performances: Vec<_> = passes.filter(|one| one.pass().score == score).collect();
        let mut compared =
            Compared { view: self.view, lanes: self.lanes, chart: None, summaries: Vec::new() };
        if let Some(mut comparison) = self.viewpoint.compare(&performances) {
            if let Some(only) = self.only {
                comparison.shown = vec![only];
            }
            match self.view {
                View::Chart(quantity) => compared.chart = Some(comparison.chart(quantity)),
                View::Table => compared.summaries = summaries(&performances, &comparison.span),
            }
        }
        compared
    }
}
