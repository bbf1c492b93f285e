use fastrand::Rng;

use super::day;
use super::studio::Studio;
use crate::editor::{Command, Comping, Correction, Cutting, Go, Marking, Mend, TakeEdit};
use crate::take::Verdict;
use crate::time::Seconds;

fn any_command(random: &mut Rng) -> Command {
    let bar = random.usize(1..16);
    let commands: [Command; _] = [
        Go::Rows(random.isize(-1..=1)).into(),
        Go::Span(day::bar(bar)..day::bar(bar + 2)).into(),
        TakeEdit::Rename(format!("Take {bar}")).into(),
        TakeEdit::Rate(random.u8(..6)).into(),
        TakeEdit::Move(1).into(),
        TakeEdit::Hide.into(),
        TakeEdit::ShowAll.into(),
        Marking::Judge(Verdict::Bad).into(),
        Marking::Remove.into(),
        Correction::Nudge(Seconds(0.01)).into(),
        Correction::Split.into(),
        Correction::Clear.into(),
        Mend::Renumber(random.u32(1..99)).into(),
        Comping::Swipe.into(),
        Comping::Duplicate.into(),
        Comping::Delete.into(),
        Cutting::Split.into(),
        Command::Undo,
        Command::Redo,
    ];
    random.choice(commands).unwrap()
}

#[test]
fn any_series_of_edits_is_undone_and_redone_step_for_step() {
    let (mut studio, mut random) = (Studio::aligned(), Rng::with_seed(1));
    let editor = &mut studio.screen.state_mut().as_mut().unwrap().editor;
    let (mut states, mut now) = (vec![editor.decisions().clone()], 0usize);
    for _ in 0..400 {
        let command = any_command(&mut random);
        editor.apply(command.clone());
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
