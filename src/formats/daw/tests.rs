use serde_json::Value;

use super::DawFormat;
use super::adl::time_code;
use crate::audio::Source;
use crate::comp::fixture::{Studio, bars, noise, score};
use crate::comp::{Clip, Comp, Fade, suggest_comp};
use crate::progress::Progress;
use crate::time::{Samples, Seconds};

const AWKWARD: &str = "\"Träumerei\", <第1> & 'x'\n>";

/// Half a second of one take, then half a second of another from 0.25 s, with a fade of 20 ms.
fn two_clips() -> (Studio, Comp) {
    let mut studio = Studio::new(score(1));
    let first =
        Clip::within(studio.record(&noise(1, 96_000), 48_000, 2), Seconds(0.0)..Seconds(0.5));
    let take = studio.record(&noise(2, 96_000), 48_000, 2);
    take.name = AWKWARD.into();
    let second = Clip::within(take, Seconds(0.25)..Seconds(0.75));
    let second = Clip { gain_db: -6.0, fade: Fade::lasting(Seconds(0.02)), ..second };
    (studio, Comp { name: "Edit".into(), ..Comp::of_clips(vec![first, second]) })
}

/// Lines with single spaces between their words.
fn lines(format: DawFormat, (studio, comp): &(Studio, Comp)) -> Vec<String> {
    let text = format.text(comp, &studio.material).unwrap();
    text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn assert_holds(lines: &[String], wanted: &[&str]) {
    for wanted in wanted {
        assert!(lines.iter().any(|line| line == wanted), "no {wanted} in {lines:#?}");
    }
}

#[test]
fn items_overlap_by_their_fades_in_every_list() {
    let edit = two_clips();
    let reaper = [
        "LENGTH 0.510000000",
        "POSITION 0.490000000",
        "SOFFS 0.240000000",
        "FADEIN 1 0.020000000 0 1 0 0",
        "VOLPAN 0.501187 0 1 -1",
        "NAME `\"Träumerei\", <第1> & 'x' >`",
    ];
    assert_holds(&lines(DawFormat::Reaper, &edit), &reaper);
    let row = "2 1 23520 48000 11520 36000 -6.00 0 0 960 0 \"*default\" 1680 0 \"*default\" \
               \"''Träumerei'', <第1> & 'x' >\"";
    assert_holds(&lines(DawFormat::Samplitude, &edit), &[row]);
    let adl = [
        "(Entry) 0002 (Cut) I 0002 1~2 1~2 00.00.00.06/0000 00.00.00.12/0480 00.00.01.00/0000 _",
        "(Infade) 00.00.00.00/0960 CURVE -8.34 -3.01 -0.69",
        "(Gain) _ -6.00",
    ];
    assert_holds(&lines(DawFormat::Aes31, &edit), &adl);
    assert_eq!(time_code(3723 * 44_100 + 1765, 44_100, '|'), "01.02.03.01|0001");
}

#[test]
fn open_timeline_has_a_transition_between_clips_that_meet() {
    let (studio, comp) = two_clips();
    let text = DawFormat::OpenTimeline.text(&comp, &studio.material).unwrap();
    let document: Value = serde_json::from_str(&text).unwrap();
    let children = &document["tracks"]["children"][0]["children"];
    assert_eq!(children[2]["in_offset"]["value"], 480.0);
    assert_eq!(children[2]["out_offset"]["value"], 480.0);
    assert_eq!(children[3]["source_range"]["start_time"]["value"], 12_000.0);
    assert_eq!(children[3]["name"], AWKWARD);
    assert!(
        children[3]["media_reference"]["target_url"].as_str().unwrap().ends_with("/take%201.wav")
    );
}

#[test]
fn a_clip_across_a_recorders_split_becomes_an_item_for_each_file_and_microphone() {
    let mut studio = Studio::new(score(1));
    for seed in 0..4 {
        studio.record(&noise(seed, 48_000), 48_000, 1);
    }
    let files = |numbers: [u8; 2]| numbers.map(|n| studio.path(&format!("take {n}.wav"))).to_vec();
    let source = Source { segments: vec![files([0, 1]), files([2, 3])] };
    let take = &mut studio.material.takes[0];
    (take.source, take.length) = (source, Samples(96_000));
    let comp = Comp::of_clips(vec![Clip::within(take, Seconds(0.75)..Seconds(1.5))]);
    let rows = [
        "1 1 0 12000 36000 48000 0.00 0 0 96 0 \"*default\" 0 0 \"*default\" \"take 0\"",
        "4 2 12000 36000 0 24000 0.00 0 0 0 0 \"*default\" 1680 0 \"*default\" \"take 0\"",
    ];
    assert_holds(&lines(DawFormat::Samplitude, &(studio, comp)), &rows);
}

#[test]
fn bars_lanes_and_faults_reach_the_exports_and_names_stay_text() {
    let mut studio = Studio::new(score(3));
    studio.play(&[bars(0..2)], &[1]).name = AWKWARD.into();
    let comp = suggest_comp(&Studio::comp(&[bars(0..2)]), &studio.material, &Progress::default());
    let edit = (studio, comp.unwrap());
    let reaper = lines(DawFormat::Reaper, &edit);
    assert_eq!(reaper.iter().filter(|line| line.starts_with("MARKER")).count(), 2);
    assert_holds(&reaper, &["MUTESOLO 0 0 0", "MUTESOLO 1 0 0"]);

    let labels = DawFormat::AudacityLabels.text(&edit.1, &edit.0.material).unwrap();
    let names: Vec<_> = labels.lines().map(|line| line.split('\t').nth(2).unwrap()).collect();
    assert_eq!(names, ["\"Träumerei\", <第1> & 'x' >, pass 1", "Bar 1", "Bar 2"]);

    let page = lines(DawFormat::EditPlan, &edit)[1..].concat();
    let page = roxmltree::Document::parse(&page).unwrap();
    let texts: Vec<String> =
        page.descendants().filter_map(|n| n.text()).map(String::from).collect();
    assert_holds(&texts, &["\"Träumerei\", <第1> & 'x' >", "1.1", "2.4", "bar 1: a slip"]);
    assert!(
        DawFormat::Aes31
            .text(&edit.1, &edit.0.material)
            .unwrap_err()
            .to_string()
            .contains("16000 Hz")
    );
}

#[test]
fn a_path_of_any_system_becomes_its_url() {
    for (path, url) in [
        (r"/day 1/Fauré #2\a.wav", "file://localhost/day%201/Faur%C3%A9%20%232%5Ca.wav"),
        (r"C:\day\a.wav", "file://localhost/C:/day/a.wav"),
        (r"\\?\C:\day\a.wav", "file://localhost/C:/day/a.wav"),
        (r"\\server\share\a.wav", "file://server/share/a.wav"),
        (r"\\?\UNC\server\share\a.wav", "file://server/share/a.wav"),
    ] {
        assert_eq!(super::file_url(path.as_ref(), "localhost"), url);
    }
}

#[test]
fn a_path_that_windows_resolved_is_written_as_programs_spell_it() {
    for (resolved, plain) in [
        (r"\\?\C:\day\a.wav", r"C:\day\a.wav"),
        (r"\\?\UNC\server\share\a.wav", r"\\server\share\a.wav"),
        // A volume with no letter has no other name.
        (r"\\?\Volume{1}\a.wav", r"\\?\Volume{1}\a.wav"),
        ("/day/a.wav", "/day/a.wav"),
    ] {
        assert_eq!(super::path_text(resolved.as_ref(), "", |_| true).unwrap(), plain);
    }
}

#[test]
fn files_in_another_order_go_to_their_microphones_tracks() {
    let mut studio = Studio::new(score(1));
    let mut clips = Vec::new();
    for stems in [["a_Oboe", "a_Cello"], ["b_Cello", "b_Oboe"]] {
        let files = stems.map(|stem| studio.path(&format!("{stem}.wav")));
        let take = studio.record(&noise(1, 48_000), 48_000, 1);
        for file in &files {
            std::fs::copy(&take.source.segments[0][0], file).unwrap();
        }
        take.source = Source { segments: vec![files.into()] };
        clips.push(Clip::within(take, Seconds(0.0)..Seconds(0.5)));
    }
    let project = super::DawProject::of(&Comp::of_clips(clips), &studio.material).unwrap();
    let stems = project
        .tracks
        .iter()
        .map(|track| Vec::from_iter(track.items.iter().map(|item| item.file.file_stem().unwrap())));
    assert_eq!(Vec::from_iter(stems), [["a_Oboe", "b_Oboe"], ["a_Cello", "b_Cello"]]);
}

#[test]
fn a_ramp_is_a_linear_crossfade_of_a_clip_with_itself() {
    let (studio, mut comp) = two_clips();
    comp.clips[1].set_end_gains_db([-6.0, 0.0]);
    let project = super::DawProject::of(&comp, &studio.material).unwrap();
    let [_, first, second] = &project.tracks[0].items[..] else { panic!("three items") };
    assert_eq!((first.to_file, first.heard.end), (second.to_file, 46_320));
    assert_eq!((second.heard.start, second.fade_in.frames), (24_480, 21_840));
    assert!(first.fade_out.linear && second.fade_in.linear);
    for frame in [24_480, 30_000, 46_320] {
        let share = f64::from(frame - 24_480) / 21_840.0;
        let [from, to] = [first, second].map(|it| 10f64.powf(f64::from(it.gain_db) / 20.0));
        let wanted = comp.clips[1].gain_at(Seconds(f64::from(frame - 12_000) / 48_000.0));
        assert!((from * (1.0 - share) + to * share - wanted).abs() < 1e-6);
    }
}

#[test]
fn a_tuned_clip_is_played_faster_or_else_refused_by_name() {
    let mut edit = two_clips();
    edit.1.clips[1].cents = 100.0;
    // The clip is samples 11326 to 33979 of the faster take, and its fade begins 480 earlier.
    let reaper = ["PLAYRATE 1.059463094359 0 0 -1", "LENGTH 0.481937500", "SOFFS 0.239394515"];
    assert_holds(&lines(DawFormat::Reaper, &edit), &reaper);
    let text = |format: DawFormat| format.text(&edit.1, &edit.0.material);
    let document: Value = serde_json::from_str(&text(DawFormat::OpenTimeline).unwrap()).unwrap();
    let clip = &document["tracks"]["children"][0]["children"][3];
    assert_eq!(clip["effects"][0]["time_scalar"], edit.1.clips[1].speed());
    assert_eq!(clip["source_range"]["duration"]["value"], 22_653.0);
    for format in [DawFormat::Samplitude, DawFormat::Aes31] {
        assert!(text(format).unwrap_err().to_string().contains("at 0:00.5 is tuned by +100.0"));
    }
}
