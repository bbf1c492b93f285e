use std::fs;

use super::*;
use crate::audio::{SampleFormat, Spec, Writer};
use crate::comp::fixture::{RATE, noise};

struct Session {
    folder: tempfile::TempDir,
    watcher: Watcher,
    project: Project,
    known: BTreeSet<PathBuf>,
    now: Instant,
}

impl Session {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let watcher = Watcher::new(folder.path().canonicalize().unwrap());
        let (project, known) = (Project::default(), BTreeSet::new());
        Self { folder, watcher, project, known, now: Instant::now() }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.watcher.folder().join(name)
    }

    /// Files of one seed hold the same playing.
    fn write(&self, name: &str, seed: u64, seconds: usize) {
        let spec = Spec { rate: RATE, channels: 1, format: SampleFormat::Float };
        let mut writer = Writer::create(&self.path("next.wav"), spec, spec.format).unwrap();
        writer.write(&noise(seed, seconds * RATE as usize)).unwrap();
        writer.finish().unwrap();
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::rename(self.path("next.wav"), self.path(name)).unwrap();
    }

    /// Looks a second later, and adds what is new.
    fn look(&mut self) -> News {
        self.now += Duration::from_secs(1);
        let news = self.watcher.look(&self.project, &self.known, self.now, &Progress::default());
        let news = news.unwrap();
        self.known.retain(|file| !news.forgotten.contains(file));
        self.known.extend(news.renamed.iter().map(|(_, new)| new.clone()));
        self.project.relink(&news.renamed);
        for take in &news.takes {
            self.project.edit().takes.retain(|old| !take.holds_all_of(old));
            self.known.extend(take.source.files().map(Path::to_owned));
            self.project.edit().add_take(take.clone());
        }
        news
    }

    /// The names of the takes that join within so many looks, each with its count of files.
    fn joining(&mut self, looks: usize) -> Vec<(String, usize)> {
        let takes = (0..looks).flat_map(|_| self.look().takes);
        takes.map(|take| (take.name, take.source.files().count())).collect()
    }
}

#[test]
fn a_file_joins_once_and_only_when_it_has_stopped_growing() {
    let mut session = Session::new();
    for seconds in 1..6 {
        session.write("a.wav", 1, seconds);
        assert_eq!((session.look().growing, session.joining(2)), (1, Vec::new()));
    }
    assert_eq!(session.joining(1), [("a".into(), 1)]);
    session.project = Project::default();
    session.write("a.wav", 1, 7);
    assert_eq!(session.joining(10), []);
}

#[test]
fn microphones_are_one_take_though_they_stop_apart_or_come_late() {
    let mut session = Session::new();
    session.write("ZOOM0001_Tr1.wav", 1, 4);
    session.joining(2);
    session.write("ZOOM0001_Tr2.wav", 1, 4);
    assert_eq!(session.joining(10), [("ZOOM0001".into(), 2)]);
    session.write("ZOOM0001_Tr3.wav", 1, 4);
    session.write("ZOOM0002_Tr1.wav", 2, 6);
    assert_eq!(session.joining(10), [("ZOOM0001".into(), 3), ("ZOOM0002_Tr1".into(), 1)]);
}

#[test]
fn a_take_does_not_wait_for_the_end_of_the_next() {
    let mut session = Session::new();
    session.write("Take 1.wav", 1, 2);
    let joined = (1..9).flat_map(|seconds| {
        session.write("Take 2.wav", 2, seconds);
        session.joining(1)
    });
    assert_eq!(joined.collect::<Vec<_>>(), [("Take 1".into(), 1)]);
}

#[test]
fn strays_renders_and_the_take_being_recorded_stay_out() {
    let mut session = Session::new();
    for name in ["edit.wav", "copy.wav.part", ".hidden.wav", "own.wav"] {
        session.write(name, 1, 2);
    }
    for name in ["edit.edits.csv", "day.rpp", "armed.wav"] {
        fs::write(session.path(name), "RIFF").unwrap();
    }
    fs::write(session.path("broken.wav"), [7; 100_000]).unwrap();
    let own = new_take("own".into(), crate::audio::Source::file(session.path("own.wav"))).unwrap();
    session.project.growing = Some(session.project.edit().add_take(own));
    let all: Vec<_> = (0..10).map(|_| session.look()).collect();
    assert!(all.iter().all(|news| news.takes.is_empty() && news.grown.is_empty()));
    let [problem] = &all.iter().flat_map(|news| &news.problems).collect::<Vec<_>>()[..] else {
        panic!("one problem, told once")
    };
    assert!(problem.to_string().contains("broken.wav"));
    let [render, armed] = &all.iter().flat_map(|news| &news.notes).collect::<Vec<_>>()[..] else {
        panic!("two notes, told once")
    };
    assert!(render.ends_with("edit.wav") && armed.ends_with("armed.wav"), "{render} {armed}");
}

#[test]
fn a_renamed_file_is_the_same_take_and_a_clashing_name_gets_its_folder() {
    let mut session = Session::new();
    session.write("1/mix.wav", 1, 2);
    assert_eq!(session.joining(5), [("mix".into(), 1)]);
    session.write("2/mix.wav", 2, 3);
    assert_eq!(session.joining(5), [("2-mix".into(), 1)]);
    let (old, new) = (session.path("1/mix.wav"), session.path("1/best.wav"));
    fs::rename(&old, &new).unwrap();
    assert_eq!(session.look().renamed, [(old, new)]);
    assert_eq!(session.joining(10), []);
}

#[test]
fn a_name_is_free_again_once_its_file_is_renamed_deleted_or_begun_anew() {
    let mut session = Session::new();
    session.write("mix.wav", 1, 2);
    session.joining(5);
    fs::rename(session.path("mix.wav"), session.path("best.wav")).unwrap();
    session.look();
    session.write("mix.wav", 2, 5);
    assert_eq!(session.joining(5).len(), 1);

    session.project.edit().takes.pop();
    session.write("mix.wav", 3, 3);
    assert_eq!(session.joining(5).len(), 1);
    session.project.edit().takes.pop();
    fs::remove_file(session.path("mix.wav")).unwrap();
    session.look();
    session.write("mix.wav", 4, 6);
    assert_eq!(session.joining(5).len(), 1);
}

#[test]
fn a_take_keeps_its_sound_though_its_name_is_used_again_at_once() {
    let mut session = Session::new();
    session.write("mix.wav", 1, 2);
    session.joining(5);
    fs::rename(session.path("mix.wav"), session.path("take 1.wav")).unwrap();
    session.write("mix.wav", 2, 5);
    assert_eq!(session.joining(5).len(), 1);
    let takes = &session.project.decisions.takes;
    assert!(
        holds(&takes[0], &session.path("take 1.wav")) && holds(&takes[1], &session.path("mix.wav"))
    );
}

#[test]
fn a_removed_take_stays_out_when_its_card_is_put_back() {
    let mut session = Session::new();
    session.write("card/a.wav", 1, 2);
    session.joining(5);
    session.project.edit().takes.clear();
    fs::rename(session.path("card"), session.path(".ejected")).unwrap();
    fs::create_dir(session.path("card")).unwrap();
    session.joining(5);
    fs::rename(session.path(".ejected/a.wav"), session.path("card/a.wav")).unwrap();
    assert_eq!(session.joining(10), []);

    fs::remove_file(session.path("card/a.wav")).unwrap();
    session.look();
    session.write("card/a.wav", 2, 3);
    assert_eq!(session.joining(5).len(), 1);
}

#[test]
fn a_file_that_is_renamed_as_it_ends_is_aligned_again() {
    let mut session = Session::new();
    session.write("a.wav", 1, 2);
    session.joining(5);
    session.write("a.wav", 1, 4);
    session.look();
    fs::rename(session.path("a.wav"), session.path("b.wav")).unwrap();
    let all: Vec<_> = (0..5).map(|_| session.look()).collect();
    assert!(all.iter().all(|news| news.takes.is_empty()));
    let lengths: Vec<_> =
        all.iter().flat_map(|news| &news.grown).map(|it| it.1.seconds(RATE).0).collect();
    assert_eq!(lengths, [4.0]);
}

#[test]
fn a_file_that_was_renamed_while_the_project_was_closed_is_known_by_its_content() {
    let mut session = Session::new();
    session.write("a.wav", 1, 2);
    session.joining(5);
    crate::project::save(&session.project, &session.path("day.attacca")).unwrap();
    fs::rename(session.path("a.wav"), session.path("b.wav")).unwrap();
    session.project = crate::project::open(&session.path("day.attacca")).unwrap().project;
    session.watcher = Watcher::new(session.watcher.folder().into());
    assert_eq!(session.joining(10), []);
    assert!(holds(&session.project.decisions.takes[0], &session.path("b.wav")));
}

#[test]
fn microphones_that_joined_apart_come_together_as_they_grow() {
    let mut session = Session::new();
    session.write("ZOOM0001_Tr1.wav", 1, 2);
    session.write("ZOOM0001_Tr2.wav", 1, 4);
    assert_eq!(session.joining(5).len(), 2);
    session.write("ZOOM0001_Tr1.wav", 1, 4);
    assert_eq!(session.joining(5), [("ZOOM0001".into(), 2)]);
}

#[test]
fn what_joins_as_one_take_is_told() {
    let mut session = Session::new();
    session.write("ZOOM0001_Tr1.wav", 1, 2);
    session.write("ZOOM0001_Tr2.wav", 2, 2);
    let notes: Vec<_> = (0..10).flat_map(|_| session.look().notes).collect();
    assert_eq!(notes, ["ZOOM0001 is one take, of ZOOM0001_Tr1.wav + ZOOM0001_Tr2.wav"]);
}

#[cfg(unix)]
#[test]
fn a_file_behind_a_link_has_the_path_that_a_saved_project_gives_it() {
    let (mut session, card) = (Session::new(), tempfile::tempdir().unwrap());
    std::os::unix::fs::symlink(card.path(), session.path("card")).unwrap();
    session.write("card/a.wav", 1, 2);
    session.joining(5);
    assert_eq!(Vec::from_iter(session.known), [identity(&card.path().join("a.wav"))]);
}

#[test]
fn a_folder_that_is_gone_is_named() {
    let Session { folder, mut watcher, project, known, now } = Session::new();
    drop(folder);
    let looked = watcher.look(&project, &known, now, &Progress::default());
    assert!(matches!(looked, Err(Error::File { path, .. }) if path == watcher.folder()));
}
