//! The user's edition in the window.

use eframe::egui::{Key, Modifiers, Pos2, Rect};
use egui_kittest::kittest::Queryable;

use super::day::{self, bar};
use super::studio::Studio;
use crate::editor::{FileCommand, GoCommand};
use crate::formats::marked::printed;
use crate::gui::Action;
use crate::pages::PageBar;
use crate::project::ScoreOrigin;
use crate::score::Score;
use crate::synth::demo;

impl Studio {
    /// Drops a title page and the minuet on two more.
    pub fn drop_edition(&mut self) {
        let score = Score::from_bytes(&demo::score_file(), day::SCORE).unwrap();
        std::fs::write(self.path("minuet.pdf"), printed::pdf(&printed::sheets(&score, true)))
            .unwrap();
        self.drop_files(&[self.path("minuet.pdf")]);
        self.settle();
    }

    fn page_bars(&self) -> &[PageBar] {
        self.editor().edition().unwrap().bars
    }

    fn page(&self, number: usize) -> Option<Rect> {
        Some(self.screen.query_by_label(&format!("Page {number}"))?.rect())
    }

    /// A point on the page, at a share of the width of the printed bar with this index.
    fn on_page(&self, index: usize, share: f32) -> Pos2 {
        let PageBar { page, area, .. } = &self.page_bars()[index];
        let x = area.left + share * (area.right - area.left);
        self.page(page + 1).unwrap().lerp_inside([x, (area.top + area.bottom) / 2.0])
    }
}

#[test]
fn a_click_on_the_page_plays_that_bar_and_the_page_turns_with_the_music() {
    let mut studio = Studio::aligned();
    studio.drop_edition();
    assert_eq!(studio.page_bars().len(), 32);
    assert!(studio.editor().page_picture(1).is_some() && studio.editor().problems().is_empty());
    studio.drag(studio.on_page(1, 0.5), studio.on_page(4, 0.5));
    assert_eq!(studio.editor().selection().span, Some(bar(2)..bar(6)));

    studio.editor_mut().apply(GoCommand::Pass(crate::take::TakeId(2), day::true_time(2, 9)));
    studio.settle();
    studio.click_at(studio.on_page(13, 0.5));
    assert!(studio.editor().is_playing() && studio.editor().selection().cursor == bar(14));
    let before = studio.page(2).unwrap().top();
    for _ in 0..12 {
        studio.listen(0.5);
        studio.settle();
    }
    assert!(studio.editor().position_here() > bar(17));
    assert!(studio.page(2).is_none_or(|page| page.top() < before));
    assert!(studio.screen.ctx.content_rect().contains(studio.on_page(17, 0.5)));
}

#[test]
fn a_correction_is_one_click_which_undoes_and_is_saved_with_a_pdf_that_may_move() {
    let mut studio = Studio::empty();
    studio.drop_edition();
    studio.command(Action::CorrectPages);
    studio.drop_files(&day::write_files(&studio.path("day"))[..1]);
    studio.settle();
    studio.click_at(studio.on_page(1, 1.0));
    studio.settle();
    assert_eq!(studio.page_bars().len(), 31);
    assert!(studio.shows("1 doubt") && studio.page_bars()[2].number == "4");
    studio.press_with(Modifiers::COMMAND, Key::Z);
    studio.settle();
    assert_eq!(studio.page_bars().len(), 32);
    studio.click_at(studio.on_page(5, 0.5));
    studio.settle();
    assert_eq!(studio.page_bars().len(), 33);

    let project = studio.path("day.attacca");
    studio.editor_mut().apply(FileCommand::Save(project.clone()));
    studio.settle();
    std::fs::rename(studio.path("minuet.pdf"), studio.path("day/renamed.pdf")).unwrap();
    let mut studio = studio.restarted();
    studio.drop_files(&[project]);
    assert!(studio.shows("minuet.pdf: is missing"));
    studio.command(Action::Relink);
    studio.answer_path("day");
    studio.settle();
    assert_eq!(studio.page_bars().len(), 33);
}

#[test]
fn with_no_score_the_tapped_bars_are_the_page_s_bars() {
    let mut studio = Studio::empty();
    studio.drop_files(&day::write_files(&studio.path("day"))[1..2]);
    studio.drop_edition();
    studio.command(Action::UseAsScore);
    studio.settle();
    assert!(
        studio.shows("tap its bars") && studio.page_bars().iter().all(|bar| bar.held.is_empty())
    );

    let take = studio.editor().decisions().takes[0].clone();
    let bar_starts: Vec<_> = (1..=16).map(|number| day::true_time(0, number)).collect();
    let mut project = studio.editor().project().clone();
    project.edit().scores[0]
        .replace(crate::ops::stand_in(&take, &bar_starts, &Default::default()).unwrap());
    project.edit().scores[0].origin = ScoreOrigin::Recording { take: take.id, bar_starts };
    let (file, _folder) = (studio.path("tapped.attacca"), studio.folder.clone());
    crate::ops::save(&project, &file).unwrap();
    let mut studio = Studio::empty();
    studio.drop_files(&[file]);
    studio.settle();
    studio.click_at(studio.on_page(6, 0.5));
    assert!(studio.editor().selection().time.distance(day::true_time(0, 7)).0 < 0.05);
}

#[test]
fn the_pages_leave_room_for_the_takes_and_a_damaged_pdf_is_refused() {
    let mut studio = Studio::aligned();
    std::fs::write(studio.path("torn.pdf"), b"%PDF-1.4\n1 0 obj").unwrap();
    studio.drop_files(&[studio.path("torn.pdf")]);
    assert!(studio.shows("torn.pdf: the PDF is damaged") && studio.editor().edition().is_none());
    studio.screen.set_size([1024.0, 640.0].into());
    studio.drop_edition();
    assert!(studio.page(2).unwrap().left() > 470.0);
    studio.command(Action::ShowPages);
    studio.settle();
    assert!(studio.page(2).is_none() && studio.editor().page_picture(1).is_none());
}
