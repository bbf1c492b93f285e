//! Closing a project while jobs are under way, and after a crash.

use super::Bench;
use crate::editor::{
    CompCommand, CompareCommand, Delivery, FileCommand, JobKey, Leaving, Reply, TakeCommand,
    WorkAtRisk,
};

/// Gives a saved project whose comp is being rendered to `name`.
fn rendering(name: &str) -> Bench {
    let mut editor = Bench::aligned();
    editor.finish(CompCommand::Suggest);
    editor.finish(FileCommand::Save(editor.path("day/day.attacca")));
    let delivery = Delivery { is_revision: false, ..Delivery::render() };
    editor.begin(CompCommand::Deliver(delivery, editor.path(name)));
    editor
}

#[test]
fn quit_new_and_open_wait_for_a_render() {
    let ways: [fn(&Bench) -> Leaving; 3] =
        [|_| Leaving::Quit, |_| Leaving::New, |it| Leaving::Open(it.path("day/day.attacca"))];
    for way in ways {
        let mut editor = rendering("edit.wav");
        editor.begin(FileCommand::Leave(way(&editor)));
        editor.begin(FileCommand::LeaveUnsaved);
        while editor.step_job(|job| *job != JobKey::Deliver) {}
        assert_eq!(editor.work_at_risk(), Some(WorkAtRisk::Writing));
        assert!(editor.need_undo().is_ok());
        editor.settle();
        assert!(editor.path("edit.wav").is_file() && editor.need_undo().is_err());
    }
}

#[test]
fn a_render_is_given_up_only_when_the_user_says_so() {
    let mut editor = rendering("edit.wav");
    editor.begin(FileCommand::Leave(Leaving::Quit));
    assert!(!editor.has_quit());
    editor.finish(FileCommand::StopWriting);
    assert!(editor.has_quit() && !editor.path("edit.wav").exists());
}

#[test]
fn a_render_that_fails_keeps_the_project_open_to_say_so() {
    let mut editor = rendering("day/Alpha.wav");
    editor.finish(FileCommand::Leave(Leaving::Quit));
    assert!(!editor.has_quit() && editor.problems()[0].contains("Alpha.wav"));
}

#[test]
fn no_export_starts_that_the_project_being_opened_would_sweep_away() {
    let mut editor = Bench::aligned();
    editor.begin(FileCommand::Leave(Leaving::Open(editor.path("day/day.attacca"))));
    let out = editor.path("out");
    editor.apply(FileCommand::Export(out));
    assert!(matches!(editor.reply(), Some(Reply::Refused(why)) if why.contains("has opened")));
}

#[test]
fn exports_and_imports_that_overlap_all_finish() {
    let mut editor = Bench::aligned();
    let (time, taps) = (super::day::true_time(0, 5).0, editor.path("taps.txt"));
    std::fs::write(&taps, format!("{time}\t{time}\t\n")).unwrap();
    editor.begin(CompareCommand::ImportBeats(taps.clone()));
    editor.begin(CompareCommand::CarryLabels(taps));
    editor.begin(FileCommand::Export(editor.path("one")));
    editor.finish(FileCommand::Export(editor.path("two")));
    assert_eq!(editor.active_take().unwrap().corrections.anchors.len(), 1);
    assert!(["carried labels", "one", "two"].iter().all(|name| editor.path(name).is_dir()));
}

#[test]
fn the_origin_of_abandoned_work_is_read_only_once() {
    let mut editor = Bench::aligned();
    editor.begin(TakeCommand::Rate(5));
    editor.document.note_urgent_change();
    editor.update();
    editor.settle();
    let folder = editor.folder.clone();
    drop(editor);
    let editor = Bench::within(folder);
    let autosave = std::fs::read_dir(editor.path("home/recovery")).unwrap().next().unwrap();
    std::fs::remove_file(autosave.unwrap().path().join("origin")).unwrap();
    let origin = Some(editor.path("day/day.attacca"));
    assert_eq!(editor.work_at_risk(), Some(WorkAtRisk::Abandoned(origin)));
}
