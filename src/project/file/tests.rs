use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value;

use super::pass::StoredPass;
use super::schema::VERSION;
use super::{autosave, notes, open, save, save_over};
use crate::comp::{Clip, Comp};
use crate::error::Error;
use crate::progress::Progress;
use crate::project::{Aligned, Contents, Project, ScoreOrigin, add_made_up_comp, made_up};
use crate::score::Score;
use crate::take::{
    Anchor, DismissedSlip, Flaw, FlawKind, Mark, Pass, Placement, SURE_SLIP, Status, TakeId,
    Verdict,
};
use crate::time::{Quarters, Seconds};

const FIRST: TakeId = TakeId(0);

/// A folder that holds `day/day.attacca` and its two takes.
fn saved() -> (tempfile::TempDir, PathBuf, Project) {
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().canonicalize().unwrap().join("day");
    let project = made_up(&folder, 2, 8, 1);
    save(&project, &folder.join("day.attacca")).unwrap();
    (root, folder.join("day.attacca"), project)
}

/// A project's file with all that is packed in its plain form.
fn spelled_out(path: &Path) -> Value {
    // Through text, which gives an `f32` no more digits than the file has.
    fn json(value: impl serde::Serialize) -> Value {
        serde_json::from_str(&serde_json::to_string(&value).unwrap()).unwrap()
    }
    let mut stored: Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    for entry in stored["scores"].as_array_mut().unwrap() {
        if let Some(packed) = entry.as_object_mut().unwrap().remove("packed_notes") {
            entry["score"]["notes"] = json(notes::unpack(packed.as_str().unwrap()).unwrap());
        }
    }
    let takes = stored["takes"].as_array_mut().unwrap().iter_mut();
    let passes = takes.filter_map(|take| take.pointer_mut("/alignment/passes")?.as_array_mut());
    for pass in passes.flatten().filter(|pass| pass.get("packed").is_some()) {
        let packed: StoredPass = serde_json::from_str(&pass.to_string()).unwrap();
        *pass = json(packed.unpacked().unwrap());
    }
    stored
}

fn decide_at_random(project: &mut Project, random: &mut fastrand::Rng) {
    let times = Seconds(random.f64())..Seconds(1.0 + random.f64());
    let text: String = (0..8).map(|_| random.char('\0'..'\u{2ff}')).collect();
    let position = Quarters(random.f64());
    let decisions = project.edit();
    let take = Arc::make_mut(&mut decisions.takes[random.usize(..2)]);
    match random.u8(..10) {
        0 => take.name = text,
        1 => (take.hidden, take.colour, take.review.rating) = (true, 7, Some(random.u8(1..=5))),
        2 => take.review.marks.push(Mark::new(times, Verdict::Bad, text)),
        3 => take.review.dismissed_slips.push(DismissedSlip { onset: times.start, pitch: 60 }),
        4 => take.corrections.anchors.push(Anchor { time: times.start, score: 0, position }),
        5 => take.corrections.placements.push(Placement { times, score: 0, start: position }),
        6 => take.corrections.not_music.push(times),
        7 => {
            let clips = vec![Clip::of(take.id, 48_000, times), Clip::pause(Seconds(0.5))];
            decisions.comps.push(Arc::new(Comp { name: text, ..Comp::of_clips(clips) }));
        }
        8 => {
            let origin = ScoreOrigin::Recording { take: TakeId(9), bar_starts: vec![times.end] };
            let added = decisions.add_score((**decisions.scores[0].score()).clone(), origin);
            decisions.scores[added].removed = random.bool();
        }
        _ => decisions.takes.reverse(),
    }
}

#[test]
fn any_decisions_come_back_with_their_alignments() {
    let mut random = fastrand::Rng::with_seed(5);
    let (_root, path, plain) = saved();
    for _ in 0..30 {
        let mut project = plain.clone();
        (0..random.usize(..12)).for_each(|_| decide_at_random(&mut project, &mut random));
        save(&project, &path).unwrap();
        let opened = open(&path).unwrap();
        assert_eq!(opened.project.decisions, project.decisions);
        for take in &project.decisions.takes {
            assert_eq!(
                opened.project.alignment(take.id).unwrap(),
                project.alignment(take.id).unwrap()
            );
            assert_eq!(opened.project.needs_aligning(take), project.needs_aligning(take));
        }
    }
}

#[test]
fn the_project_can_move_with_its_takes_or_alone() {
    let (root, path, _) = saved();
    let root = root.path().canonicalize().unwrap();
    let first_file = |project: &Path| {
        let opened = open(project).unwrap();
        assert_eq!((opened.missing, opened.warnings), (vec![], vec![]));
        opened.project.decisions.takes[0].source.segments[0][0].clone()
    };
    fs::copy(&path, root.join("alone.attacca")).unwrap();
    assert_eq!(first_file(&root.join("alone.attacca")), root.join("day/0.wav"));
    fs::rename(root.join("day"), root.join("moved")).unwrap();
    assert_eq!(first_file(&root.join("moved/day.attacca")), root.join("moved/0.wav"));
}

#[test]
fn a_missing_file_is_found_by_content_even_after_another_save() {
    let (root, path, project) = saved();
    let (renamed, namesake) = (root.path().join("renamed.wav"), root.path().join("0.wav"));
    fs::rename(path.with_file_name("0.wav"), &renamed).unwrap();
    fs::write(&namesake, "take 7").unwrap();
    save(&open(&path).unwrap().project, &path).unwrap();

    let mut opened = open(&path).unwrap();
    assert_eq!(opened.missing, [FIRST]);
    let moves = opened.project.find_missing(&[namesake, renamed.clone()], &Progress::default());
    opened.project.relink(&moves.unwrap());
    let take = &opened.project.decisions.takes[0];
    assert_eq!(take.source.segments, [[renamed]]);
    assert!(!opened.project.needs_aligning(take));
    assert_eq!(opened.project.alignment(FIRST), project.alignment(FIRST));
}

#[test]
fn a_changed_file_is_named_and_loses_only_its_alignment() {
    let (_root, path, mut project) = saved();
    fs::write(path.with_file_name("0.wav"), "other sound").unwrap();
    let opened = open(&path).unwrap();
    assert!(opened.warnings[0].contains("0.wav: has changed"));
    assert!(opened.project.alignment(FIRST).is_none());
    assert!(opened.project.alignment(TakeId(1)).is_some());
    let take = project.edit().take_mut(FIRST).unwrap();
    take.contents = Contents::of(&take.source);
    assert_eq!(opened.project.decisions, project.decisions);
}

#[test]
fn a_file_is_saved_with_what_it_held_when_it_was_aligned() {
    let (root, path, project) = saved();
    let moved = root.path().join("moved.wav");
    fs::write(path.with_file_name("0.wav"), "repaired").unwrap();
    fs::rename(path.with_file_name("1.wav"), &moved).unwrap();
    save(&project, &path).unwrap();

    let opened = open(&path).unwrap();
    assert!(opened.warnings[0].contains("0.wav: has changed"));
    assert!(opened.project.alignment(FIRST).is_none());
    let found = opened.project.find_missing(std::slice::from_ref(&moved), &Progress::default());
    assert_eq!(found.unwrap(), [(path.with_file_name("1.wav"), moved)]);
}

#[test]
fn an_autosave_writes_only_what_is_new() {
    let root = tempfile::tempdir().unwrap();
    let mut project = made_up(&root.path().canonicalize().unwrap().join("day"), 40, 2_000, 1);
    add_made_up_comp(&mut project, 4);
    let path = root.path().join("autosave.attacca");
    let parts = || -> Vec<PathBuf> {
        let files = fs::read_dir(root.path()).unwrap().map(|entry| entry.unwrap().path());
        files.filter(|file| file.extension().is_some_and(|it| it == "part")).collect()
    };
    autosave(&project, &path).unwrap();
    assert!(path.metadata().unwrap().len() < 1_000);
    // A blank at the end is harmless, and would not outlast writing the file again.
    let before = parts();
    for part in &before {
        fs::write(part, fs::read_to_string(part).unwrap() + " ").unwrap();
    }
    let mut realigned = Aligned::clone(project.aligned(FIRST).unwrap());
    Arc::make_mut(&mut realigned.alignment).passes[0].pace = 2.0;
    project.set_aligned(FIRST, Arc::new(realigned));
    project.edit().take_mut(TakeId(1)).unwrap().review.rating = Some(5);
    autosave(&project, &path).unwrap();

    // One take's passes, and the part that lists both takes.
    let is_new = |part: &&PathBuf| !fs::read(part).unwrap().ends_with(b" ");
    assert_eq!((parts().len(), parts().iter().filter(is_new).count()), (before.len(), 2));
    let opened = open(&path).unwrap().project;
    assert_eq!(opened.decisions, project.decisions);
    for take in [FIRST, TakeId(1)] {
        assert_eq!(opened.alignment(take), project.alignment(take));
    }
    parts().iter().for_each(|part| fs::remove_file(part).unwrap());
    assert!(open(&path).unwrap_err().to_string().contains("a part of the autosave is lost"));
}

#[test]
fn a_note_of_a_pass_takes_under_six_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.attacca");
    save(&made_up(folder.path(), 10, 10_000, 1), &path).unwrap();
    assert!(path.metadata().unwrap().len() < 6 * 100_000);
}

#[test]
fn damage_to_a_packed_pass_costs_only_that_alignment() {
    let (_root, path, _) = saved();
    let text = fs::read_to_string(&path).unwrap();
    fs::write(&path, text.replacen(r#""packed":""#, r#""packed":"AAAA"#, 1)).unwrap();
    let opened = open(&path).unwrap();
    assert!(opened.warnings[0].contains("the alignment of Take 0 is damaged"));
    assert_eq!([FIRST, TakeId(1)].map(|id| opened.project.alignment(id).is_some()), [false, true]);
}

#[test]
fn movements_keep_the_order_of_the_music_however_they_were_split() {
    let folder = tempfile::tempdir().unwrap();
    let (mut project, path) = (made_up(folder.path(), 0, 64, 1), folder.path().join("a.attacca"));
    let decisions = project.edit();
    let other = Score::clone(decisions.scores[0].score());
    decisions.add_score(other, ScoreOrigin::File(folder.path().join("Other.mid")));
    for bar in [3, 1] {
        let (first, second) = decisions.scores[0].score().split_at(bar).unwrap();
        decisions.scores[0].replace(first);
        decisions.add_movement_after(0, second);
    }
    save(&project, &path).unwrap();
    assert_eq!(open(&path).unwrap().project.decisions.score_order, [0, 3, 2, 1]);

    let mut stored: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    stored["version"] = 2.into();
    stored.as_object_mut().unwrap().remove("score_order");
    fs::write(&path, stored.to_string()).unwrap();
    assert_eq!(open(&path).unwrap().project.decisions.score_order, [0, 3, 2, 1]);
}

#[test]
fn a_dropout_is_known_by_its_kind_and_in_version_2_by_its_note() {
    let (_root, path, mut project) = saved();
    let typed = Mark::new(Seconds(0.0)..Seconds(1.0), Verdict::Bad, "Input dropped? No: a rest");
    project.edit().take_mut(FIRST).unwrap().review.marks.push(typed);
    save(&project, &path).unwrap();
    let dropouts = |path: &Path| -> Vec<bool> {
        let decisions = open(path).unwrap().project.decisions;
        decisions.takes[0].review.marks.iter().map(Mark::is_dropout).collect()
    };
    assert_eq!(dropouts(&path), [false]);
    assert_eq!(dropouts(&example(2)), [false, false, true]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_that_is_not_unicode_survives() {
    use std::os::unix::ffi::OsStrExt;
    let root = tempfile::tempdir().unwrap();
    let folder = root.path().canonicalize().unwrap().join(std::ffi::OsStr::from_bytes(b"caf\xe9"));
    let project = made_up(&folder, 1, 8, 1);
    save(&project, &root.path().join("day.attacca")).unwrap();
    assert_eq!(
        open(&root.path().join("day.attacca")).unwrap().project.decisions,
        project.decisions
    );
}

#[test]
fn each_bad_file_gets_its_own_message() {
    let (_root, path, _) = saved();
    let (good, plain) = (fs::read_to_string(&path).unwrap(), spelled_out(&path).to_string());
    for (text, message) in [
        (String::new(), "not an Attacca project"),
        (good[..good.len() / 2].to_owned(), "damaged"),
        (good.replace("\"version\": ", "\"version\": 99"), "newer Attacca"),
        (good.replace("\"version\": ", "\"more\": 0, \"version\": 99"), "newer Attacca"),
        (good.replace("\"version\": 3", "\"version\": 1"), "no release wrote format 1"),
        (good.replace("\"score_order\": [", "\"score_order\": [0,"), "order of the scores"),
        (plain.replace("\"part\":0", "\"part\":3"), "a note is in no part"),
        (good.replace("_notes\": \"", "_notes\": \"AAAA"), "the notes of Study can't be read"),
        (good.replace("\"id\": 1", "\"id\": 0"), "another take has its id"),
    ] {
        fs::write(&path, text).unwrap();
        let error = open(&path).unwrap_err().to_string();
        assert!(error.contains("day.attacca: ") && error.contains(message), "{error}");
    }
}

#[test]
fn whatever_opens_after_a_changed_digit_can_be_saved_and_has_sound_indices() {
    let (_root, path, _) = saved();
    let good = spelled_out(&path).to_string().into_bytes();
    let digits: Vec<_> = (0..good.len()).filter(|&at| good[at].is_ascii_digit()).collect();
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..200 {
        let mut damaged = good.clone();
        damaged[digits[random.usize(..digits.len())]] = b"0123456789-e"[random.usize(..12)];
        fs::write(&path, damaged).unwrap();
        let Ok(opened) = open(&path) else { continue };
        let material = opened.project.material();
        for pass in material.takes.iter().flat_map(|take| &take.alignment.passes) {
            let score = &material.scores[pass.score];
            assert!(pass.notes.iter().all(|at| score.notes[at.note].part < score.parts.len()));
        }
        save(&opened.project, &path).unwrap();
    }
}

#[test]
fn saving_over_a_take_is_refused() {
    let (_root, path, project) = saved();
    assert!(save(&project, &path.with_file_name("0.wav")).is_err());
    assert_eq!(fs::read(path.with_file_name("0.wav")).unwrap(), b"take 0");
}

/// The paths of the values in `stored` that `saved` lacks, or has otherwise.
fn lost(stored: &Value, saved: &Value, path: &str) -> Vec<String> {
    let within = |key: &dyn std::fmt::Display| format!("{path}/{key}");
    match stored {
        // Saving writes this machine's folder, and this release's number.
        _ if path.ends_with("/absolute") || path == "/written_by" => Vec::new(),
        // Other systems can't name a file by bytes that are not Unicode.
        _ if cfg!(not(unix)) && path.ends_with("/path") => Vec::new(),
        Value::Object(fields) if saved.is_object() => {
            fields.iter().flat_map(|(key, value)| lost(value, &saved[key], &within(key))).collect()
        }
        Value::Array(items) if saved.as_array().is_some_and(|all| all.len() == items.len()) => {
            (0..items.len()).flat_map(|at| lost(&items[at], &saved[at], &within(&at))).collect()
        }
        _ if stored == saved => Vec::new(),
        _ => vec![path.to_owned()],
    }
}

/// An example as it is stored, and as it is after opening and saving.
fn stored_and_saved(version: u32) -> [Value; 2] {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("day.attacca");
    fs::copy(example(version), &path).unwrap();
    let opened = open(&path).unwrap();
    assert_eq!(opened.warnings, [""; 0]);
    save(&opened.project, &path).unwrap();
    [example(version), path].map(|path| spelled_out(&path))
}

#[test]
fn the_present_format_is_pinned_by_an_example_with_every_field() {
    let [stored, saved] = stored_and_saved(VERSION);
    assert_eq!(lost(&stored, &saved, ""), [""; 0], "saving lost these");
    assert_eq!(lost(&saved, &stored, ""), [""; 0], "the example lacks these");
}

#[test]
fn every_field_of_version_2_outlasts_opening_and_saving() {
    let [stored, saved] = stored_and_saved(2);
    assert_eq!(lost(&stored, &saved, ""), ["/version"]);
}

#[test]
fn the_fields_of_version_2_keep_their_meanings() {
    let project = open(&example(2)).unwrap().project;
    let take = &project.decisions.takes[0];
    assert_eq!(take.review.marks[0].note, "late entry");
    assert_eq!(take.corrections.anchors[0].position, Quarters(1.0));
    assert_eq!(project.alignment(take.id).unwrap().passes[0].notes[1].onset, Seconds(1.5));
    let comp = &project.decisions.comps[0];
    assert_eq!((comp.duration(), comp.gap, comp.clips[2].leg), (Seconds(3.5), Seconds(2.5), 1));
    assert_eq!(take.slate.file_stem.as_deref(), Some("ZOOM0001"));
    assert_eq!(take.slate.track_names, ["Hall"]);
    assert_eq!(take.method.to_string(), "chroma score=notes frame=0.1");
    assert_eq!(project.alignment(take.id).unwrap().passes[0].match_scores["path_distance"], 1.5);
}

fn example(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/version-{version}.attacca"))
}

fn first_pass(path: &Path) -> Pass {
    open(path).unwrap().project.alignment(FIRST).unwrap().passes[0].clone()
}

fn checks(pass: &Pass) -> Vec<(Status, f32)> {
    pass.notes.iter().map(|placed| (placed.status, placed.slip_chance)).collect()
}

#[test]
fn the_slips_and_flaws_of_version_2_are_sure_ones() {
    let pass = first_pass(&example(2));
    assert_eq!(checks(&pass), [(Status::Played, 0.0), (Status::Wrong, 1.0)]);
    assert_eq!(pass.flaws.iter().map(|flaw| flaw.chance).collect::<Vec<_>>(), [1.0, 1.0]);
    assert_eq!(pass.unwritten, []);
}

#[test]
fn the_followers_notes_in_version_2_were_never_checked() {
    let mut stored: Value = serde_json::from_slice(&fs::read(example(2)).unwrap()).unwrap();
    stored["takes"][0]["alignment"]["earlier_method"] =
        serde_json::json!({ "name": "live", "settings": {} });
    stored["takes"][0]["alignment"]["passes"][0]["statuses"] = "pp".into();
    let (_root, path, _) = saved();
    fs::write(&path, stored.to_string()).unwrap();
    assert_eq!(checks(&first_pass(&path)), [(Status::Unchecked, 0.0); 2]);
}

#[test]
fn a_file_of_version_3_has_chances_unchecked_notes_and_unwritten_music() {
    let pass = first_pass(&example(3));
    assert_eq!(checks(&pass), [(Status::Unchecked, 0.0), (Status::Wrong, 0.4)]);
    assert_eq!(pass.flaws.iter().map(|flaw| flaw.chance).collect::<Vec<_>>(), [0.8, 1.0]);
    assert_eq!(pass.playing(), Seconds(1.0)..Seconds(2.4));
}

#[test]
fn chances_are_saved_in_whole_per_cent_and_never_grow() {
    let folder = tempfile::tempdir().unwrap();
    let (mut project, path) = (made_up(folder.path(), 1, 102, 1), folder.path().join("a.attacca"));
    let mut aligned = Aligned::clone(project.aligned(FIRST).unwrap());
    let pass = &mut Arc::make_mut(&mut aligned.alignment).passes[0];
    for (percent, placed) in (0u8..=100).zip(&mut pass.notes) {
        placed.slip_chance = f32::from(percent) / 100.0;
    }
    pass.notes[3].status = Status::Unchecked;
    pass.flaws.push(Flaw { time: Seconds(1.0), kind: FlawKind::Noise, chance: 0.5 });
    pass.unwritten.push(Seconds(2.0)..Seconds(2.25));
    let mut expected = pass.clone();
    (pass.notes[101].slip_chance, expected.notes[101].slip_chance) = (SURE_SLIP - 0.001, 0.74);
    project.set_aligned(FIRST, Arc::new(aligned));
    save(&project, &path).unwrap();
    assert_eq!(first_pass(&path), expected);
}

#[test]
fn a_save_does_not_replace_what_another_program_saved() {
    let (_root, path, mut project) = saved();
    let opened = open(&path).unwrap();
    project.edit().takes.pop();
    let theirs = save_over(&project, &path, opened.digest).unwrap();
    for knew in [opened.digest, None] {
        assert_eq!(
            save_over(&opened.project, &path, knew),
            Err(Error::Changed { path: path.clone() })
        );
    }
    assert_eq!(open(&path).unwrap().digest, Some(theirs));
}

#[test]
fn the_chosen_comp_is_the_first_until_the_user_chooses() {
    let (_root, path, mut project) = saved();
    project.edit().comps = vec![Arc::default(); 3];
    assert_eq!(
        (project.decisions.chosen_comp(0), project.decisions.chosen_comp(1)),
        (Some(0), None)
    );
    for index in [2, 1] {
        project.edit().choose_comp(index);
        save(&project, &path).unwrap();
        assert_eq!(open(&path).unwrap().project.decisions.chosen_comp(0), Some(index));
    }
}
