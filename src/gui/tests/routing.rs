//! Editing the route as a row of sections.

use std::sync::Arc;

use eframe::egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::day::{self, bar};
use super::studio::Studio;
use crate::ops;
use crate::project::Aligned;
use crate::score::{Heading, Jump, JumpKind, Score};

impl Studio {
    /// A comp of the test day, with signs that `mark` adds to its score.
    pub fn comped_with(mark: impl FnOnce(&mut Score)) -> Self {
        let mut studio = Self::empty();
        let path = day::write_project(&studio.path("day"), |_, _| {});
        let old = ops::open(&path).unwrap().project;
        let (mut project, mut score) = (old.clone(), crate::synth::demo::score());
        mark(&mut score);
        project.edit().scores[0].replace(score);
        for take in &old.decisions.takes {
            let (inputs, known) =
                (project.decisions.align_inputs(take), old.aligned(take.id).unwrap());
            project.set_aligned(take.id, Arc::new(Aligned { inputs, ..Aligned::clone(known) }));
        }
        ops::save(&project, &path).unwrap();
        studio.drop_files(&[path]);
        studio.click("Suggest a comp");
        studio
    }

    fn route(&self) -> String {
        self.editor().comp().unwrap().row.text(self.editor().score().unwrap())
    }
}

/// A minuet of two strains and a trio, and then a second movement from bar 21.
pub fn minuet() -> Studio {
    Studio::comped_with(|score| {
        use JumpKind::*;
        let jumps =
            [(5, 1, Repeat), (13, 5, Repeat), (13, 21, Fine), (21, 13, Repeat), (21, 1, DaCapo)];
        score.jumps =
            jumps.map(|(from, to, kind)| Jump { from: bar(from), to: bar(to), kind }).into();
        let heading = |number, name: &str| Heading { start: bar(number), name: name.into() };
        score.movements = vec![heading(1, "Menuetto"), heading(21, "Presto")];
        score.headings = vec![heading(13, "Trio")];
    })
}

#[test]
fn a_section_is_selected_repeated_moved_removed_and_added_each_in_one_step() {
    let mut studio = minuet();
    let mut rows = vec![studio.route()];
    assert_eq!(rows[0], "I: A B Trio A B  II: A");
    studio.click("B, bars 5–12, second time");
    assert_eq!(studio.editor().selection().span, Some(bar(5)..bar(13)));
    assert_eq!(studio.editor().chosen_time_through(), Some(1));
    for (clicks, row) in [
        (&["Move the section earlier"][..], "A B Trio B A"),
        (&["Remove the section"], "A B Trio A"),
        (&["Trio, bars 13–20, first time", "Repeat the section"], "A B Trio Trio A"),
        (&["Add a section", "Add B, bars 5–12"], "A B Trio B Trio A"),
    ] {
        clicks.iter().for_each(|label| studio.click(label));
        assert_eq!(studio.route(), format!("I: {row}  II: A"));
        rows.push(studio.route());
    }
    let chip = |label| studio.screen.get_by_label(label).rect().center();
    let (from, to) = (chip("A, bars 1–4, second time"), chip("B, bars 5–12, first time"));
    studio.drag(from, to);
    assert_eq!(studio.route(), "I: A A B Trio B Trio  II: A");
    for row in rows.iter().rev() {
        studio.press_with(Modifiers::COMMAND, Key::Z);
        assert_eq!(studio.route(), *row);
    }
}

#[test]
fn bars_with_no_sign_are_repeated_and_stay_a_section() {
    let mut studio = Studio::comped();
    let once = studio.comp();
    studio.select(5, 8);
    studio.click("Add a section");
    studio.click("Add The selection, bars 5–8");
    assert_eq!(studio.route(), "A B B C");
    assert!(studio.comp().duration() > once.duration());
    studio.click("B, bars 5–8, second time");
    studio.click("Remove the section");
    assert_eq!((studio.route(), studio.comp().route), ("A B C".into(), once.route));
}
