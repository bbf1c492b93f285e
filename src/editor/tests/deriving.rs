//! Derived state: that it follows its inputs, and is left alone while they hold.

use std::sync::Arc;

use super::Bench;
use super::day::{TAKES, bar};
use crate::align::Tile;
use crate::analysis::Quantity;
use crate::editor::{
    Command, CompCommand, CorrectCommand, FileCommand, GoCommand, JobKey, MarkCommand,
    ScoreCommand, Tab, TakeCommand,
};
use crate::project::{made_up, save};
use crate::take::Verdict;
use crate::time::Seconds;

fn tile(last_bar: usize) -> Tile {
    let (times, positions) = (Seconds(2.0)..Seconds(10.0), bar(1)..bar(last_bar));
    Tile { times, positions, time_cells: 40, position_cells: 20 }
}

fn showing_costs() -> Bench {
    let mut editor = Bench::aligned();
    editor.begin(Tab::Alignment);
    editor.finish(Command::ShowCosts(tile(5)));
    editor
}

#[test]
fn the_cost_matrix_follows_the_score_while_the_view_stands_still() {
    let mut editor = showing_costs();
    let before = editor.costs().unwrap().clone();
    editor.begin(ScoreCommand::Absent { part: 0, absent: true });
    assert!(editor.costs().is_none());
    assert!(editor.step_job(|job| *job == JobKey::Costs));
    assert_ne!(editor.costs().unwrap().cells, before.cells);
}

#[test]
fn the_last_tile_stands_in_and_only_the_latest_is_asked_for_next() {
    let mut editor = showing_costs();
    for last_bar in [6, 7, 8] {
        editor.begin(Command::ShowCosts(tile(last_bar)));
    }
    let mut shown = vec![editor.costs().unwrap().tile.clone()];
    while editor.step_any_job() {
        shown.push(editor.costs().unwrap().tile.clone());
    }
    assert_eq!(shown, [5, 6, 8].map(tile));
}

#[test]
fn the_work_for_a_closed_tab_is_cancelled() {
    let mut editor = Bench::aligned();
    editor.begin(Tab::Chart(Quantity::Tempo));
    assert!(editor.is_running(&JobKey::Compare));
    editor.begin(Tab::Chart(Quantity::Tempo));
    assert!(editor.is_idle() && editor.compared().is_none());
}

#[test]
fn a_refresh_with_nothing_changed_builds_and_starts_nothing() {
    let mut editor = showing_costs();
    editor.finish(CompCommand::Suggest);
    for tab in [Tab::Table, Tab::Splice, Tab::Alignment] {
        editor.finish(tab);
        let (rows, comp) = (editor.rows().as_ptr(), editor.comp().unwrap().clone());
        editor.refresh();
        assert!(editor.rows().as_ptr() == rows && Arc::ptr_eq(editor.comp().unwrap(), &comp));
        assert!(editor.is_idle());
    }
}

#[test]
fn the_comp_is_laid_out_again_only_for_an_edit_that_bears_on_it() {
    let mut editor = Bench::aligned();
    editor.finish(CompCommand::Suggest);
    let view = editor.comp().unwrap().clone();
    let bravo = editor.decisions().takes[1].id;
    editor.finish(MarkCommand::Judge(Verdict::Bad));
    editor.finish(GoCommand::Pass(bravo, TAKES[1].passes[1].map.times().end));
    editor.finish(TakeCommand::Rate(5));
    assert!(Arc::ptr_eq(editor.comp().unwrap(), &view));
    editor.finish(GoCommand::Span(bar(7)..bar(8)));
    editor.finish(MarkCommand::Judge(Verdict::Bad));
    assert_eq!(editor.comp().unwrap().faults.len(), view.faults.len() + 1);
}

#[test]
fn a_new_alignment_leaves_the_shared_deviations_and_the_other_lanes_to_a_job() {
    let mut editor = Bench::aligned();
    let (before, patch) = (editor.lanes.deviations.clone(), editor.lanes.all[3].clone());
    editor.begin(GoCommand::Position(bar(6)));
    editor.begin(CorrectCommand::Nudge(Seconds(0.01)));
    assert!(editor.step_job(|job| matches!(job, JobKey::Align(_))));
    assert!(Arc::ptr_eq(&editor.lanes.deviations, &before));
    assert!(Arc::ptr_eq(&editor.lanes.all[3], &patch));
    assert!(editor.step_job(|job| *job == JobKey::Deviations));
    assert!(!Arc::ptr_eq(&editor.lanes.deviations, &before));
    assert!(Arc::ptr_eq(&editor.lanes.deviations, &editor.project().deviations()));
    assert_eq!(editor.coverage(), &editor.project().material().coverage(0));
}

#[test]
fn a_job_that_panics_is_reported_with_its_text() {
    let mut editor = Bench::empty();
    editor.start(JobKey::Presets, |_| panic!("on purpose"), |_, done| done);
    editor.settle();
    assert!(editor.problems()[0].contains("on purpose"));
}

#[test]
fn a_job_checks_the_lanes_of_a_large_day_and_an_edit_recounts_only_its_own() {
    let mut editor = Bench::empty();
    let path = editor.path("large.attacca");
    save(&made_up(&editor.path("large"), 8, 10_000, 1), &path).unwrap();
    editor.begin(FileCommand::Open(vec![path]));
    while editor.step_job(|job| matches!(job, JobKey::Open(_) | JobKey::Load)) {}
    let waiting = |editor: &Bench| editor.lanes.all.iter().filter(|it| it.is_waiting).count();
    assert_eq!((editor.rows().len(), waiting(&editor), editor.is_checking_lanes()), (8, 3, true));

    assert!(editor.step_job(|job| *job == JobKey::CheckLanes));
    for command in [MarkCommand::Judge(Verdict::Bad).into(), Command::Undo, Command::Redo] {
        editor.begin(command);
        assert_eq!((waiting(&editor), editor.is_checking_lanes()), (0, false));
        assert_eq!(*editor.coverage(), editor.project().material().coverage(0));
    }
}
