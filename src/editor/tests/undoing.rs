use fastrand::Rng;

use super::{Bench, day};
use crate::comp::Edge;
use crate::editor::{
    Command, CompCommand, CorrectCommand, CutCommand, FileCommand, GoCommand, JobKey, MarkCommand,
    ScoreCommand, TakeCommand,
};
use crate::take::Verdict;
use crate::time::Seconds;

fn any_command(random: &mut Rng) -> Command {
    let bar = random.usize(1..16);
    let commands: [Command; _] = [
        GoCommand::Rows(random.isize(-1..=1)).into(),
        GoCommand::Span(day::bar(bar)..day::bar(bar + 2)).into(),
        TakeCommand::Rename(format!("Take {bar}")).into(),
        TakeCommand::Rate(random.u8(..6)).into(),
        TakeCommand::Move(1).into(),
        TakeCommand::Hide.into(),
        TakeCommand::ShowAll.into(),
        MarkCommand::Judge(Verdict::Bad).into(),
        MarkCommand::Remove.into(),
        CorrectCommand::Nudge(Seconds(0.01)).into(),
        CorrectCommand::Split.into(),
        CorrectCommand::Clear.into(),
        ScoreCommand::Renumber(random.u32(1..99)).into(),
        CompCommand::Swipe.into(),
        CompCommand::Duplicate.into(),
        CompCommand::Delete.into(),
        CutCommand::Split.into(),
        Command::Undo,
        Command::Redo,
    ];
    random.choice(commands).unwrap()
}

#[test]
fn any_series_of_edits_is_undone_and_redone_step_for_step() {
    let (mut editor, mut random) = (Bench::aligned(), Rng::with_seed(1));
    let (mut states, mut now) = (vec![editor.decisions().clone()], 0usize);
    for _ in 0..400 {
        let command = any_command(&mut random);
        editor.apply(command.clone());
        editor.step_job(|job| *job == JobKey::Comp);
        match command {
            Command::Undo => now = now.saturating_sub(1),
            Command::Redo => now = (now + 1).min(states.len() - 1),
            _ if *editor.decisions() == states[now] => {}
            _ => {
                now += 1;
                states.splice(now.., [editor.decisions().clone()]);
            }
        }
        assert!(*editor.decisions() == states[now], "after {command:?}");
    }
    // Past the steps that keep their alignments.
    assert!(now > 100, "{now} edits");
    let there_and_back = (0..now).rev().map(|step| (Command::Undo, step));
    for (command, step) in there_and_back.chain((1..=now).map(|step| (Command::Redo, step))) {
        editor.apply(command);
        assert!(*editor.decisions() == states[step], "at step {step}");
    }
}

#[test]
fn only_the_last_thousand_edits_are_kept() {
    let mut editor = Bench::aligned();
    for number in 1..=1005 {
        editor.begin(TakeCommand::Rename(number.to_string()));
    }
    while editor.need_undo().is_ok() {
        editor.begin(Command::Undo);
    }
    assert_eq!(editor.active_take().unwrap().name, "5");
}

#[test]
fn a_take_opened_after_an_undo_inherits_nothing_from_the_undone_one() {
    let mut editor = Bench::empty();
    let files = day::write_files(&editor.path("day"));
    editor.finish(FileCommand::Open(vec![files[1].clone()]));
    editor.finish(CutCommand::Mark(Edge::In));
    let undone = editor.points().take.unwrap();
    editor.finish(Command::Undo);
    assert!(!editor.has_unsaved_work());
    editor.finish(FileCommand::Open(vec![files[2].clone()]));
    assert_ne!(editor.active_take().unwrap().id, undone);
}

#[test]
fn an_edit_that_changes_nothing_is_no_step_even_after_a_take_was_undone() {
    let mut editor = Bench::aligned();
    day::write_sound(&editor.path("more.wav"), &[0.0; 100]);
    editor.begin(FileCommand::Open(vec![editor.path("more.wav")]));
    editor.step_job(|job| matches!(job, JobKey::Open(_)));
    editor.begin(Command::Undo);
    editor.begin(TakeCommand::ShowAll);
    assert!(editor.need_redo().is_ok() && !editor.has_unsaved_work());
}
