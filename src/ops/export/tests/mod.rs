mod album;
mod players;

use std::fs;

use super::*;
use crate::audio::{SampleFormat, Source};
use crate::comp::fixture::{Studio, bars, noise, score};
use crate::comp::{Clip, Fade};
use crate::error::Error;
use crate::ops::sorting::new_take;
use crate::ops::{AlbumOptions, Microphones, RenderOptions, render_comps, sort_paths, write_album};
use crate::project::ScoreOrigin;
use crate::score::{Heading, Score};
use crate::time::{Quarters, Seconds};
use album::{add_take, album};

/// The difference that counts as none: 100 dB below full scale.
const NULL: f64 = 1e-5;
const COLLECTED: ExportOptions =
    ExportOptions { collects: true, handle_seconds: 1, frame_rate: None };

fn export_of(
    scope: Scope,
    project: &Project,
    comps: &[Comp],
    out: &Path,
    options: ExportOptions,
) -> Rendered {
    let (replacing, progress) = (Replacing::Nothing, Progress::default());
    let export = Export::plan(project, comps, scope, &[out], options, &replacing, &progress);
    export.unwrap().write(&progress).unwrap()
}

fn export(project: &Project, comps: &[Comp], out: &Path, options: ExportOptions) -> Vec<PathBuf> {
    export_of(Scope::Comps, project, comps, out, options).files
}

/// Renders one comp through the mixer.
fn render(project: &Project, comps: &[Comp], out: &Path) {
    let format = Some(SampleFormat::Float);
    let options = RenderOptions { microphones: Microphones::Monitor, rate: None, format };
    render_comps(project, comps, out, options, &Replacing::Anything, &Progress::default()).unwrap();
}

/// Writes the album into `folder`, and gives the path of its continuous file.
fn render_album(project: &Project, comps: &[Comp], folder: &Path) -> PathBuf {
    let (options, progress) = (AlbumOptions::default(), Progress::default());
    let album =
        write_album(project, comps, folder, options, &Replacing::Nothing, &progress).unwrap();
    album.written.files[album.programme.tracks.len()].clone()
}

/// The time and the text of each label that begins with `start`.
fn labels(path: &Path, start: &str) -> Vec<(f64, String)> {
    let text = fs::read_to_string(path).unwrap();
    let labels = text.lines().map(|line| match Vec::from_iter(line.split('\t'))[..] {
        [time, _, text] => (time.parse().unwrap(), text.to_owned()),
        _ => panic!("{line} is no label"),
    });
    labels.filter(|label| label.1.starts_with(start)).collect()
}

/// A project of the studio's takes, which are not aligned.
fn project_of(studio: &Studio) -> Project {
    let mut project = Project::default();
    project.edit().add_score(score(1), ScoreOrigin::File(studio.path("score.mid")));
    for take in &studio.material.takes {
        project.edit().add_take(new_take(take.name.clone(), take.source.clone()).unwrap());
    }
    project
}

/// With `ATTACCA_ALBUM` set to a new folder, the album stays there for other programs to open.
#[test]
fn an_album_in_ardour_sounds_like_its_render() {
    let scratch = tempfile::tempdir().unwrap();
    let folder = std::env::var_os("ATTACCA_ALBUM").map_or(scratch.path().into(), PathBuf::from);
    fs::create_dir_all(&folder).unwrap();
    let (project, comps) = album(&folder, 48_000);
    crate::ops::save(&project, &folder.join("album.attacca")).unwrap();
    let session = scratch.path().join("album.ardour");
    let mix = render_album(&project, &comps, &scratch.path().join("album"));
    export(&project, &comps, &session, ExportOptions::default());
    let [outside, inside] = players::ardour(&session).differences(&mix);
    assert!(outside < NULL && inside < 1e-3, "{outside} {inside}");
    let text = fs::read_to_string(&session).unwrap();
    assert_eq!([text.matches("<Route ").count(), text.matches("IsCDMarker").count()], [5, 2]);
    assert!(text.contains(r#"<CD-Info name="isrc" value="DEA122600001"/>"#));
    // Only the tuned clip is copied.
    assert_eq!(text.matches("origin=\"\"").count(), 4);
}

#[test]
fn a_collected_album_plays_anywhere_without_its_takes() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    fs::create_dir(at("day")).unwrap();
    let (project, comps) = album(&at("day"), 16_000);
    let mix = render_album(&project, &comps, &at("album"));
    let written = export(&project, &comps, &at("send/album.ardour"), COLLECTED);
    assert_eq!(written, [at("send/album.ardour"), at("send/sounds")]);
    export(&project, &comps, &at("send/album.edl"), COLLECTED);
    let found = sort_paths(&[folder.path().join("send")], &Progress::default()).unwrap();
    assert!(found.add_to(Project::default().edit()).is_empty(), "copies are no takes");

    fs::remove_dir_all(at("day")).unwrap();
    fs::rename(at("send"), at("arrived")).unwrap();
    let [outside, _] = players::ardour(&at("arrived/album.ardour")).differences(&mix);
    assert!(outside < NULL, "{outside}");
}

#[test]
fn what_an_edl_cannot_say_is_copied() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let (project, mut comps) = album(folder.path(), 16_000);
    // An EDL's fades are shortened until they lie apart, and this player does not sound them.
    comps[0].clips[2].fade = Fade::lasting(Seconds(0.01));
    comps[0].clips[3].fade = Fade::lasting(Seconds(0.01));
    for comp in comps.chunks(1) {
        let comp = [Comp { gap: Seconds(0.0), ..comp[0].clone() }];
        render(&project, &comp, &at("mix.wav"));
        export(&project, &comp, &at("album.edl"), ExportOptions::default());
        let [outside, _] = players::samplitude(&at("album.edl")).differences(&at("mix.wav"));
        // Its gains are rounded to a hundredth of a decibel.
        assert!(outside < 1e-3, "{outside}");
    }
}

#[test]
fn a_stereo_take_stays_in_its_file_and_one_at_another_rate_or_with_a_quote_is_copied() {
    let mut studio = Studio::new(score(1));
    let clips = [32_000, 16_000, 32_000].map(|rate| {
        let take = studio.record(&noise(rate.into(), 4 * rate as usize), rate, 2);
        Clip::within(take, Seconds(0.5)..Seconds(1.5))
    });
    let name = if cfg!(windows) { "third.wav" } else { "\"third\"\n.wav" };
    fs::rename(studio.path("take 2.wav"), studio.path(name)).unwrap();
    studio.material.takes[2].source = Source::file(studio.path(name));
    let (project, comps) = (project_of(&studio), [Comp::of_clips(clips.into())]);
    let (list, mix) = (studio.path("edit.edl"), studio.path("mix.wav"));
    render(&project, &comps, &mix);
    export(&project, &comps, &list, ExportOptions::default());
    assert!(players::samplitude(&list).differences(&mix)[0] < NULL);
    let text = fs::read_to_string(&list).unwrap();
    assert!(text.contains("take 0.wav") && text.contains("sounds/take 1 "), "{text}");
    assert!(!text.contains("Track 2:") && text.contains("sounds/take 2 ") != cfg!(windows));
}

#[test]
fn a_fade_out_over_several_clips_and_a_silent_pause_reach_ardour() {
    let mut studio = Studio::new(score(1));
    let mut clips = Vec::from_iter((0..3).map(|seed| {
        Clip::within(studio.record(&noise(seed, 32_000), 16_000, 1), Seconds(0.0)..Seconds(1.0))
    }));
    clips.insert(1, Clip::pause(Seconds(0.2)));
    let comps = [Comp { fade_out: Fade::lasting(Seconds(1.5)), ..Comp::of_clips(clips) }];
    let (session, mix) = (studio.path("edit.ardour"), studio.path("mix.wav"));
    let project = project_of(&studio);
    render(&project, &comps, &mix);
    export(&project, &comps, &session, ExportOptions::default());
    let [outside, inside] = players::ardour(&session).differences(&mix);
    // The renderer takes a gain half a frame later, which shows in the first fade of 32 frames.
    assert!(outside < 1e-4 && inside < 1e-2, "{outside} {inside}");
}

#[test]
fn a_copy_has_its_handles_and_is_the_take_bit_for_bit() {
    let mut studio = Studio::new(score(1));
    let sound = noise(1, 160_000);
    let take = studio.record(&sound, 16_000, 1);
    let clips = [3.0..4.0, 4.5..5.0, 9.0..9.5].map(|it| Clip {
        fade: Fade::NONE,
        ..Clip::within(take, Seconds(it.start)..Seconds(it.end))
    });
    let comps = [Comp { clips: clips.into(), ..Comp::default() }];
    export(&project_of(&studio), &comps, &studio.path("send/edit.rpp"), COLLECTED);
    let files = fs::read_dir(studio.path("send/sounds")).unwrap().map(|it| it.unwrap().path());
    let files = files.filter(|file| crate::files::has_extension(file, &["wav"]));
    let mut copies = Vec::from_iter(files.map(|file| players::channels_of(&file).remove(0)));
    copies.sort_by_key(Vec::len);
    // There is a tenth of a second more at the start, for the mixer's delay.
    let wanted =
        [126_400..160_000, 30_400..96_000].map(|it| sound[it].iter().map(|&x| f64::from(x)));
    assert!(copies == wanted.map(Vec::from_iter));
}

#[test]
fn a_project_is_one_file_and_what_is_printed_has_one_for_each_movement() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let (project, comps) = album(folder.path(), 16_000);
    let count = |name: &str| export(&project, &comps, &at(name), ExportOptions::default()).len();
    assert_eq!(["a.rpp", "a.html", "a.txt"].map(count), [1, 2, 2]);
    let of_album = |name: &str| {
        export_of(Scope::Album, &project, &comps, &at(name), ExportOptions::default()).files.len()
    };
    assert_eq!(["a.rpp", "a.html", "a.txt"].map(of_album), [1, 2, 1]);

    fs::write(at("b.rpp"), "the engineer's own").unwrap();
    let outs = [at("b.ardour"), at("b.rpp")];
    let refused = Export::plan(
        &project,
        &comps,
        Scope::Album,
        &outs,
        COLLECTED,
        &Replacing::Nothing,
        &Progress::default(),
    );
    assert_eq!(refused.err(), Some(Error::NotOurs { paths: vec![at("b.rpp")] }));
    assert!(!at("sounds").exists());
}

#[test]
fn tracks_bars_splices_and_open_remarks_are_marked_where_the_album_has_them() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("album.txt"), ExportOptions::default());
    let (project, comps) = album(folder.path(), 16_000);
    export_of(Scope::Album, &project, &comps, &path, options);
    let [tracks, bars, splices, remarks] =
        ["Track", "Bar", "Splice", "Remark"].map(|start| labels(&path, start));
    // The lead-in, the first comp and its gap come before the second track.
    let second = 0.5 + comps[0].duration().0 + 2.0;
    assert_eq!(tracks[1].1, "Track 2: \"Träumerei\", <第1> & 'x' >");
    assert!((0.0..1.0 / 75.0).contains(&(second - tracks[1].0)), "{tracks:?}");
    assert_eq!([bars.len(), splices.len()], [6, 5]);
    assert!((splices[3].0 - second - 2.47).abs() < 1e-3, "{splices:?}");
    assert_eq!(remarks.len(), 2, "the one that is done is left out");
    assert_eq!(remarks[0], (0.0, "Remark with no place: too dry".into()));
    assert_eq!((&*bars[4].1, &*remarks[1].1), ("Bar 2", "Remark: bar 2: the \"cor\" is late"));
    assert!((remarks[1].0 - bars[4].0).abs() < 0.05, "{remarks:?} {bars:?}");

    let written = export_of(Scope::Album, &project, &comps[..1], &path, options);
    assert!(written.warnings[0].ends_with("has no comp, so it is not exported"));
    assert_eq!(labels(&path, "Remark").len(), 1);
}

#[test]
fn movements_of_one_score_change_places_with_their_lanes_and_their_splices_numbers() {
    let heading = |start, name: &str| Heading { start: Quarters(start), name: name.into() };
    let movements = vec![heading(0.0, "Allegro"), heading(16.0, "Adagio")];
    let (mut studio, mut project) =
        (Studio::new(Score { movements, ..score(8) }), Project::default());
    let origin = ScoreOrigin::File(studio.path("sonata.mid"));
    project.edit().add_score(Score::clone(&studio.material.scores[0]), origin);
    for span in [0..8, 4..8] {
        let take = studio.play(&[bars(span)], &[]);
        add_take(&mut project, take.name.clone(), take.source.clone(), take.alignment.clone());
    }
    let clip = |start, end| Clip::within(&studio.material.takes[0], Seconds(start)..Seconds(end));
    let clips = vec![clip(0.5, 3.2), clip(3.21, 13.2), clip(13.21, 18.0)];
    let comps = [Comp { clips, ..Studio::comp(&[bars(0..8)]) }];
    let mut tracks = project.decisions.album.arranged(&project.decisions.movements());
    tracks.reverse();
    std::sync::Arc::make_mut(&mut project.edit().album).tracks = tracks;

    let export =
        |name| export_of(Scope::Album, &project, &comps, &studio.path(name), Default::default());
    export("album.txt");
    let names =
        |start| Vec::from_iter(labels(&studio.path("album.txt"), start).into_iter().map(|it| it.1));
    assert_eq!(names("Splice"), ["Splice 2", "Splice 1"]);
    assert_eq!(names("Bar"), [5, 6, 7, 8, 1, 2, 3, 4].map(|bar| format!("Bar {bar}")));
    export("album.rpp");
    let runs = |take: &str| {
        let text = fs::read_to_string(studio.path("album.rpp")).unwrap();
        text.matches(&format!("NAME \"{take}, pass 1\"")).count()
    };
    assert_eq!(["take 0", "take 1"].map(runs), [2, 1]);

    fs::remove_file(studio.path("take 1.wav")).unwrap();
    let warnings = export("album.rpp").warnings;
    assert!(warnings.iter().any(|it| it.starts_with("take 1 gets no lane")), "{warnings:?}");
    assert_eq!(["take 0", "take 1"].map(runs), [2, 0]);
}
