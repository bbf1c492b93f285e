//! Edits of the scores, while jobs are under way.

use super::{Bench, day};
use crate::editor::{
    Command, CompCommand, Delivery, FileCommand, GoCommand, JobKey, Reply, ScoreCommand,
};

/// Gives an editor with only the day's score open, which is being replaced by a copy.
fn replacing() -> Bench {
    let mut editor = Bench::empty();
    let score = day::write_files(&editor.path("day")).remove(0);
    std::fs::copy(&score, editor.path("Urtext.mid")).unwrap();
    editor.finish(FileCommand::Open(vec![score]));
    editor.begin(ScoreCommand::Replace(editor.path("Urtext.mid")));
    editor
}

#[test]
fn undoing_the_opening_of_a_score_that_is_being_replaced_refuses_the_replacement() {
    let mut editor = replacing();
    editor.finish(Command::Undo);
    assert!(editor.is_empty() && editor.problems()[0].contains("changed meanwhile"));
}

#[test]
fn a_score_that_gets_the_id_of_an_undone_one_is_not_replaced_in_its_stead() {
    let mut editor = replacing();
    editor.begin(Command::Undo);
    editor.begin(FileCommand::Open(vec![editor.path("day").join(day::SCORE)]));
    assert!(editor.step_job(|job| matches!(job, JobKey::Open(_))));
    editor.settle();
    assert_eq!(editor.need_undo(), Ok("opening files"));
}

#[test]
fn a_take_is_made_a_score_while_another_score_is_being_replaced() {
    let mut editor = Bench::aligned();
    editor.begin(ScoreCommand::Replace(editor.path("missing.mid")));
    editor.begin(ScoreCommand::UseTake);
    while editor.step_job(|job| !matches!(job, JobKey::Align(_))) {}
    assert!(editor.problems()[0].contains("missing.mid"));
    assert_eq!(editor.decisions().scores.len(), 2);
}

#[test]
fn a_take_that_has_gone_meanwhile_is_told_as_gone() {
    let mut editor = Bench::aligned();
    editor.begin(crate::editor::TakeCommand::JoinAfter);
    editor.finish(crate::editor::TakeCommand::Remove);
    assert_eq!(editor.problems(), ["The take is no longer in the project"]);
}

#[test]
fn movements_are_rendered_in_their_order_however_they_were_split_or_moved() {
    let mut editor = Bench::aligned();
    editor.finish(CompCommand::Suggest);
    for bar in [13, 5] {
        editor.begin(GoCommand::Position(day::bar(bar)));
        editor.finish(ScoreCommand::Split);
    }
    let lengths = |editor: &Bench| {
        let comps = &editor.decisions().comps;
        [0, 2, 1].map(|id| comps.iter().find(|comp| comp.score == id).unwrap().duration().0)
    };
    let rendered = |editor: &mut Bench, folder: &str| {
        let (render, folder) = (Some(Default::default()), editor.path(folder));
        std::fs::create_dir(&folder).unwrap();
        let delivery =
            Delivery { render, every_score: true, is_revision: false, ..Delivery::render() };
        editor.finish(CompCommand::Deliver(delivery, folder.join("edit.wav")));
        let files = std::fs::read_dir(folder).unwrap().map(|file| file.unwrap().path());
        let mut files: Vec<_> = files.filter(|file| file.extension().unwrap() == "wav").collect();
        files.sort();
        let length = |file| crate::ops::new_take(String::new(), crate::audio::Source::file(file));
        Vec::from_iter(files.iter().map(|file| length(file).unwrap().length.seconds(day::RATE).0))
    };
    let bars: Vec<_> = editor.decisions().listed_scores().map(|it| it.1.bars.len()).collect();
    assert_eq!(bars, [4, 8, 20]);
    let ([first, second, third], files) = (lengths(&editor), rendered(&mut editor, "split"));
    // The silence after a movement is the same for each that has one.
    let is_near = |files: &[f64], comps: [f64; 3]| {
        let gap = files[0] - comps[0];
        files.len() == 3
            && (files[1] - comps[1] - gap).abs() < 0.01
            && [0.0, gap].iter().any(|gap| (files[2] - comps[2] - gap).abs() < 0.01)
    };
    assert!(is_near(&files, [first, second, third]), "{files:?} of {:?}", lengths(&editor));

    editor.begin(ScoreCommand::Move(1));
    assert!(!editor.is_aligning());
    assert!(is_near(&rendered(&mut editor, "moved"), [second, first, third]));
    editor.begin(Command::Undo);
    assert_eq!(editor.decisions().score_order, [0, 2, 1]);
    editor.apply(ScoreCommand::Move(-1));
    assert!(matches!(editor.reply(), Some(Reply::Refused(_))));
}

#[test]
fn an_anchor_holds_in_a_score_that_was_moved() {
    let mut editor = Bench::aligned();
    editor.begin(GoCommand::Position(day::bar(9)));
    editor.begin(ScoreCommand::Split);
    editor.finish(ScoreCommand::Move(1));
    for score in [0, 1] {
        editor.begin(GoCommand::Score(score));
        editor.begin(GoCommand::Position(day::bar(6)));
        editor.finish(crate::editor::CorrectCommand::Nudge(crate::time::Seconds(0.05)));
        let lane = editor.active_lane().unwrap();
        let anchor = lane.anchors().next().unwrap();
        assert_eq!(lane.time_at(anchor.position), anchor.time);
    }
}

#[test]
fn what_was_grouped_on_opening_is_shown_until_it_is_dismissed() {
    let mut editor = Bench::empty();
    let files = ["Z1_Tr1.wav", "Z1_Tr2.wav"].map(|name| editor.path(name));
    files.iter().for_each(|file| day::write_sound(file, &[0.0; 800]));
    editor.finish(FileCommand::Open(files.into()));
    assert_eq!(editor.notes(), ["Z1 is one take, of Z1_Tr1.wav + Z1_Tr2.wav"]);
    editor.finish(Command::DismissNotes);
    assert_eq!(editor.notes(), [""; 0]);
}
