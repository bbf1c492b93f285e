//! No file and no edit is lost without a question, and the chosen comp is the one that renders.

use std::fs;

use super::{Bench, day};
use crate::editor::{
    CompCommand, Delivery, FileCommand, Leaving, RepeatChoice, SpliceCommand, TakeCommand,
    WorkAtRisk,
};
use crate::ops;

fn render(editor: &mut Bench, name: &str) {
    let delivery = Delivery { is_revision: false, ..Delivery::render() };
    editor.finish(CompCommand::Deliver(delivery, editor.path(name)));
}

#[test]
fn a_file_that_is_not_ours_is_replaced_only_after_a_question() {
    let mut editor = Bench::aligned();
    editor.finish(CompCommand::Suggest);
    let theirs = editor.path("edit.edits.csv");
    fs::write(&theirs, "mine").unwrap();
    for answer in [FileCommand::Stay, FileCommand::Replace] {
        render(&mut editor, "edit");
        assert_eq!(editor.work_at_risk(), Some(WorkAtRisk::NotOurs(vec![theirs.clone()])));
        assert!(fs::read(&theirs).unwrap() == b"mine" && !editor.path("edit.wav").exists());
        editor.finish(answer);
        assert_eq!(editor.work_at_risk(), None);
    }
    assert!(editor.path("edit.wav").exists());
    render(&mut editor, "edit");
    assert_eq!((editor.work_at_risk(), editor.problems()), (None, &[][..]));
}

#[test]
fn a_change_from_outside_is_not_saved_over_unasked_even_after_a_crash() {
    for crashes in [false, true] {
        let mut editor = Bench::aligned();
        let path = editor.path("day/day.attacca");
        let names = || {
            Vec::from_iter(
                ops::open(&path).unwrap().project.decisions.takes.iter().map(|it| it.name.clone()),
            )
        };
        for name in ["First", "Second"] {
            editor.finish(TakeCommand::Rename(name.into()));
            if crashes {
                editor.autosave_now();
                let folder = editor.folder.clone();
                drop(editor);
                editor = Bench::within(folder);
                editor.finish(FileCommand::Leave(Leaving::Recover));
            }
            editor.finish(FileCommand::Save(path.clone()));
            if name == "First" {
                assert_eq!((editor.work_at_risk(), &*names()[0]), (None, "First"));
                let mut outside = ops::open(&path).unwrap().project;
                outside.edit().takes.pop();
                ops::save(&outside, &path).unwrap();
            }
        }
        assert_eq!((editor.work_at_risk(), names().len()), (Some(WorkAtRisk::SavedElsewhere), 2));
        editor.finish(FileCommand::Replace);
        assert_eq!((editor.work_at_risk(), &*names()[0], names().len()), (None, "Second", 3));
    }
}

#[test]
fn a_take_that_is_repaired_while_the_project_is_open_is_aligned_again() {
    let mut editor = Bench::aligned();
    let take = editor.decisions().takes[0].clone();
    editor.finish(FileCommand::CheckFiles);
    let before = editor.project().alignment(take.id).cloned().unwrap();
    let mut sound = day::TAKES[0].sound.clone();
    sound.iter_mut().for_each(|sample| *sample *= 0.5);
    day::write_sound(take.files().next().unwrap(), &sound);
    editor.finish(FileCommand::CheckFiles);
    assert_ne!(editor.project().alignment(take.id).unwrap(), &before);
}

#[test]
fn the_chosen_comp_shows_after_reopening_and_is_the_one_rendered() {
    let mut editor = Bench::aligned();
    let path = editor.path("day/day.attacca");
    for command in
        [CompCommand::Suggest, CompCommand::Duplicate, CompCommand::Duplicate, CompCommand::Show(1)]
    {
        editor.finish(command);
    }
    editor.finish(SpliceCommand::Gain(0, -6.0));
    editor.finish(FileCommand::Save(path.clone()));
    editor.finish(FileCommand::Leave(Leaving::Open(path)));
    assert_eq!(editor.comp().unwrap().index, 1);
    render(&mut editor, "edit.wav");
    assert!(fs::read_to_string(editor.path("edit.edits.csv")).unwrap().contains(",-6,"));

    let edited = editor.comp().unwrap().comp.clips.clone();
    for command in [CompCommand::Repeats(RepeatChoice::None), CompCommand::Suggest] {
        editor.finish(command);
        assert_eq!(editor.comp().unwrap().comp.clips[0], edited[0]);
    }
}
