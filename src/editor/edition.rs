//! The user's editions: their bars, the pictures of the pages in sight, and corrections.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::derived::{Derived, Inputs, Same};
use super::{Editor, GoCommand, JobKey, PlayCommand, need, require};
use crate::error::{Error, Result};
use crate::ops;
use crate::pages::{self, GivenLine, GivenNumber, Page, PageBar, PageCorrections, Picture};
use crate::progress::Progress;
use crate::project::{Edition, FileState, ScoreId};
use crate::score::Score;
use crate::take::Place;

/// A command about the shown edition.
#[derive(Debug, Clone, PartialEq)]
pub enum PageCommand {
    /// Names the pages that are wanted, and the pixels along their longer side.
    Show(Vec<usize>, usize),
    /// Shows another edition, by its index.
    Choose(usize),
    Play(Place),
    Line(GivenLine),
    Number(GivenNumber),
    ForgetCorrections,
    Remove,
}

/// An edition, and as much as is known of it so far.
#[derive(Clone, Copy)]
pub struct EditionView<'a> {
    pub index: usize,
    pub edition: &'a Edition,
    pub pages: &'a [Page],
    pub bars: &'a [PageBar],
    /// Why it has no pages, or no bars.
    pub failure: Option<&'a Error>,
}

/// What jobs have found in the editions, and what is wanted of them.
#[derive(Default)]
pub(super) struct Editions {
    work: HashMap<PathBuf, EditionWork>,
    chosen: Option<PathBuf>,
    wanted: (Vec<usize>, usize),
    pictures: HashMap<usize, Derived<PictureInputs, Arc<Picture>>>,
}

#[derive(Default)]
struct EditionWork {
    pages: Derived<FileInputs, Same<Vec<Page>>>,
    bars: Derived<BarInputs, Vec<PageBar>>,
}

#[derive(Clone, PartialEq)]
struct FileInputs(PathBuf, Option<FileState>);

#[derive(Clone, PartialEq)]
struct BarInputs {
    pages: Same<Vec<Page>>,
    edition: Same<Edition>,
    scores: Vec<(ScoreId, Same<Score>)>,
}

#[derive(Clone, PartialEq)]
struct PictureInputs {
    file: FileInputs,
    page: usize,
    turns: u8,
    pixels: usize,
}

impl Inputs for FileInputs {}

impl Inputs for BarInputs {
    fn resembles(&self, other: &Self) -> bool {
        self.pages == other.pages
    }
}

impl Inputs for PictureInputs {
    fn resembles(&self, other: &Self) -> bool {
        (&self.file, self.page) == (&other.file, other.page)
    }
}

impl FileInputs {
    fn of(edition: &Edition) -> Self {
        Self(edition.path.clone(), edition.state.clone())
    }

    fn find(&self, progress: &Progress) -> Result<Same<Vec<Page>>> {
        if !self.0.is_file() {
            return Err(Error::file(&self.0, "is missing. Its corrections are kept"));
        }
        Ok(Same(Arc::new(ops::find_pages(&self.0, progress)?)))
    }
}

impl BarInputs {
    fn number(&self, progress: &Progress) -> Result<Vec<PageBar>> {
        let scores: Vec<_> = self.scores.iter().map(|(id, score)| (*id, &**score)).collect();
        pages::number(&self.pages, &self.edition.corrections, &scores, progress)
    }
}

impl EditionView<'_> {
    fn shows(&self, score: ScoreId) -> bool {
        self.bars.iter().flat_map(|bar| &bar.held).any(|held| held.score == score)
    }
}

impl Editor {
    fn edition_at(&self, index: usize) -> Option<EditionView<'_>> {
        let edition = self.decisions().editions.get(index)?;
        let EditionWork { pages, bars } = self.editions.work.get(&edition.path)?;
        let failure = pages.result().and_then(|it| it.as_ref().err());
        let failure = failure.or_else(|| bars.result()?.as_ref().err());
        let pages = pages.get().map_or(&[][..], |pages| pages);
        Some(EditionView { index, edition, pages, bars: bars.get().map_or(&[], |it| it), failure })
    }

    /// The edition that was chosen or added last, unless only another has the shown score.
    pub fn edition(&self) -> Option<EditionView<'_>> {
        let all = (0..self.decisions().editions.len()).filter_map(|index| self.edition_at(index));
        all.max_by_key(|view| {
            let is_chosen = self.editions.chosen.as_ref() == Some(&view.edition.path);
            let has_no_score = || view.bars.iter().all(|bar| bar.held.is_empty());
            (view.shows(self.selection.score) || is_chosen && has_no_score(), is_chosen)
        })
    }

    pub fn need_edition(&self) -> Result<EditionView<'_>> {
        need(self.edition(), "Open a PDF of the music first")
    }

    /// Whether any edition could not be read, which may be because its file is missing.
    pub fn lacks_an_edition(&self) -> bool {
        self.editions.work.values().any(|work| work.pages.result().is_some_and(Result::is_err))
    }

    /// The picture of a page of the shown edition, once it was asked for and drawn.
    pub fn page_picture(&self, page: usize) -> Option<&Arc<Picture>> {
        self.editions.pictures.get(&page)?.get()
    }

    /// Whether [`PageCommand::Show`] would change nothing.
    pub fn wants_pages(&self, pages: &[usize], pixels: usize) -> bool {
        self.editions.wanted.0 == pages && (pages.is_empty() || self.editions.wanted.1 == pixels)
    }

    pub(super) fn choose_edition(&mut self, edition: &Edition) {
        self.editions.chosen = Some(edition.path.clone());
        // A file that was missing may be back.
        self.editions.work.retain(|path, work| *path != edition.path || work.pages.get().is_some());
    }

    pub(super) fn run_page(&mut self, command: PageCommand) -> Result<()> {
        match command {
            PageCommand::Show(pages, pixels) => self.editions.wanted = (pages, pixels),
            PageCommand::Choose(index) => {
                let view =
                    need(self.edition_at(index), "That edition is no longer in the project")?;
                let first = view.bars.iter().find_map(|bar| Some(bar.held.first()?.score));
                let other = first.filter(|_| !view.shows(self.selection.score));
                self.editions.chosen = Some(view.edition.path.clone());
                other.map_or(Ok(()), |score| self.run_go(GoCommand::Score(score)))?;
            }
            PageCommand::Play(Place { score, position }) => {
                if score != self.selection.score {
                    self.run_go(GoCommand::Score(score))?;
                }
                self.stop();
                self.put_cursor(position);
                self.run_play(PlayCommand::Play)?;
            }
            PageCommand::Line(line) => {
                let name =
                    if line.is_bar_line { "adding a bar line" } else { "removing a bar line" };
                self.correct_pages(name, |corrections| corrections.lines.push(line))?;
            }
            PageCommand::Number(given) => {
                let given = GivenNumber { number: given.number.trim().into(), ..given };
                self.need_bar_number(&given.number)?;
                self.correct_pages("numbering a bar", |corrections| {
                    corrections.numbers.push(given)
                })?;
            }
            PageCommand::ForgetCorrections => {
                self.correct_pages("forgetting the corrections", |all| *all = Default::default())?;
            }
            PageCommand::Remove => {
                let index = self.need_edition()?.index;
                self.edit("removing the edition", |decisions| {
                    drop(decisions.editions.remove(index))
                })?;
            }
        }
        Ok(())
    }

    fn need_bar_number(&self, number: &str) -> Result<()> {
        let scores = self.decisions().barred_scores();
        let is_known = match scores[..] {
            [] => number.starts_with(|first: char| first.is_ascii_digit()),
            _ => scores.iter().flat_map(|it| &it.1.bars).any(|bar| bar.number == number),
        };
        require(is_known, &format!("No bar has the number “{number}”"))
    }

    fn correct_pages(
        &mut self,
        name: &'static str,
        change: impl FnOnce(&mut PageCorrections),
    ) -> Result<()> {
        let index = self.need_edition()?.index;
        self.edit(name, |decisions| {
            change(&mut Arc::make_mut(&mut decisions.editions[index]).corrections)
        })
    }

    pub(super) fn refresh_editions(&mut self) {
        let (decisions, jobs) = (&self.project.decisions, &mut self.jobs);
        self.editions.work.retain(|path, _| decisions.editions.iter().any(|it| it.path == *path));
        for edition in &decisions.editions {
            let work = self.editions.work.entry(edition.path.clone()).or_default();
            work.pages.set_key(Some(FileInputs::of(edition)));
            work.pages.ask(jobs, JobKey::FindBars(edition.path.clone()), FileInputs::find);
            work.bars.set_key(work.pages.get().map(|pages| BarInputs {
                pages: pages.clone(),
                edition: Same(edition.clone()),
                scores:
                    decisions.barred_scores().into_iter().map(|(id, it)| (id, Same(it))).collect(),
            }));
            work.bars.ask(jobs, JobKey::NumberBars(edition.path.clone()), BarInputs::number);
        }
        let (view, (pages, pixels)) = (self.edition(), &self.editions.wanted);
        let key = |&page: &usize| {
            let (file, turns) = (FileInputs::of(view?.edition), view?.pages.get(page)?.turns);
            Some(PictureInputs { file, page, turns, pixels: *pixels })
        };
        let keys: Vec<_> = pages.iter().filter_map(key).collect();
        self.editions.pictures.retain(|page, _| keys.iter().any(|key| key.page == *page));
        for key in keys {
            let (job, picture) =
                (JobKey::DrawPage(key.page), self.editions.pictures.entry(key.page).or_default());
            picture.set_key(Some(key));
            picture.ask(&mut self.jobs, job, |it, progress| {
                ops::draw_page(&it.file.0, it.page, it.turns, it.pixels, progress).map(Arc::new)
            });
        }
    }
}
