use std::io::Read;
use std::sync::Arc;

use serde_json::Value;

use super::adl::time_code;
use super::item::SoundFile;
use super::paths::path_text;
use super::{Abilities, DawFormat, DawProject, Document, ExportOptions, HandOver};
use crate::audio::{Mixer, SampleFormat, Source, Spec, StripChange, Writer};
use crate::comp::fixture::{Studio, bars, noise, score};
use crate::comp::{Clip, Comp, Fade, suggest_comp};
use crate::formats::track_list;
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

fn document(format: DawFormat, (studio, comp): &(Studio, Comp)) -> Document {
    let hand_over = HandOver::of_comp(comp, &studio.material).unwrap();
    format.document(&hand_over, &studio.material, ExportOptions::default()).unwrap()
}

fn project(studio: &Studio, comp: &Comp) -> DawProject {
    let hand_over = HandOver::of_comp(comp, &studio.material).unwrap();
    DawProject::of(&hand_over, &studio.material, Abilities::BASIC, Default::default()).unwrap()
}

/// The clips, gaps and transitions of the first track.
fn timeline(edit: &(Studio, Comp)) -> Vec<Value> {
    let all: Value =
        serde_json::from_slice(&document(DawFormat::OpenTimeline, edit).bytes).unwrap();
    all["tracks"]["children"][0]["children"].as_array().unwrap().clone()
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
        "(Entry) 0002 (Cut) I 0002 1 1 00.00.00.06/0000 00.00.00.12/0480 00.00.01.00/0000 _",
        "(Entry) 0004 (Cut) I 0002 2 2 00.00.00.06/0000 00.00.00.12/0480 00.00.01.00/0000 _",
        "(Rem) NAME \"''Träumerei'', <第1> & 'x' >\"",
        "(Infade) 00.00.00.00/0960 CURVE -8.34 -3.01 -0.69",
        "(Gain) _ -6.00",
    ];
    assert_holds(&lines(DawFormat::Aes31, &edit), &adl);
    assert!(lines(DawFormat::Aes31, &edit).iter().any(|line| line.contains("/take 1.wav\" _ ")));
    assert_eq!(time_code(3723 * 44_100 + 1765, 44_100, '|'), "01.02.03.01|0001");
}

#[test]
fn open_timeline_has_a_transition_between_clips_that_meet() {
    let children = timeline(&two_clips());
    assert_eq!(children[3]["in_offset"]["value"], 480.0);
    assert_eq!(children[3]["out_offset"]["value"], 480.0);
    assert_eq!(children[4]["source_range"]["start_time"]["value"], 12_000.0);
    assert_eq!(children[4]["name"], AWKWARD);
    assert!(
        children[4]["media_reference"]["target_url"].as_str().unwrap().ends_with("/take%201.wav")
    );
}

#[test]
fn no_transition_overruns_a_clip_and_an_aaf_can_count_every_rate() {
    let mut random = fastrand::Rng::with_seed(1);
    for (rate, counted) in [(44_100, 44_100.0), (96_000, 48_000.0), (176_400, 44_100.0)] {
        let mut studio = Studio::new(score(1));
        let take = studio.record(&noise(1, rate as usize), rate, 1).clone();
        let clips = Vec::from_iter((0..40).map(|_| {
            let start = Seconds(0.8 * random.f64());
            let clip = Clip::within(&take, start..start + Seconds(0.001 + 0.1 * random.f64()));
            Clip { fade: Fade::lasting(Seconds(0.2 * random.f64())), ..clip }
        }));
        let comp = Comp::of_clips(clips);
        let length = comp.duration().0;
        let children = timeline(&(studio, comp));
        let mut total = 0.0;
        for (index, child) in children.iter().enumerate() {
            let Some(own) = child["source_range"]["duration"]["value"].as_f64() else { continue };
            let offset = |at: usize, key| children.get(at).and_then(|it| it[key]["value"].as_f64());
            let faded =
                [offset(index.wrapping_sub(1), "out_offset"), offset(index + 1, "in_offset")];
            assert!(faded.iter().flatten().sum::<f64>() <= own && own.fract() == 0.0, "{child}");
            assert_eq!(child["source_range"]["duration"]["rate"], counted);
            total += own;
        }
        assert!(children.len() > 75 && (total - length * counted).abs() <= 1.0);
    }
}

#[test]
fn the_mixer_reaches_each_format() {
    let mut edit = two_clips();
    let mut mixer = Mixer::clone(&edit.0.material.mixer_for(|_| true));
    for (strip, change) in [
        (0, StripChange::Pair(false)),
        (0, StripChange::Name(AWKWARD.into())),
        (0, StripChange::Pan(0.5)),
        (0, StripChange::GainDb(-6.0)),
        (0, StripChange::Delay(Seconds(0.01))),
        (1, StripChange::Mute(true)),
        (1, StripChange::Invert(true)),
    ] {
        mixer.setups[0].change(strip, change);
    }
    edit.0.material.mixer = Arc::new(mixer);
    let reaper = [
        "VOLPAN 0.501187234 0.500000 0.707106781 -1 1",
        "SOFFS 0.230000000",
        "MUTESOLO 1 0 0",
        "IPHASE 1",
    ];
    let lines_of = |format| lines(format, &edit);
    assert_holds(&lines_of(DawFormat::Reaper), &reaper);
    assert_eq!(lines_of(DawFormat::Reaper).iter().filter(|line| *line == "GROUP 2").count(), 2);
    let adl = [
        "(FP) 1 00.00.00.00/0000 -6.00",
        "(PP) 1 00.00.00.00/0000 50.0 0.0",
        "(MP) 2 00.00.00.00/0000 M",
    ];
    assert_holds(&lines_of(DawFormat::Aes31), &adl);
    let track = "Track 1: \"''Träumerei'', <第1> & 'x' > (pan R 50)\" Solo: 0 Mute: 0";
    assert_holds(&lines_of(DawFormat::Samplitude), &[track]);
    let last = timeline(&edit).into_iter().rfind(|it| it["OTIO_SCHEMA"] == "Clip.1").unwrap();
    assert_eq!(last["metadata"]["AAF"]["Pan"]["ControlPoints"][0]["Value"], "750/1000");

    let Document { bytes, copies, .. } = document(DawFormat::DawProject, &edit);
    let inverted =
        Vec::from_iter(copies.iter().map(|it| (it.channels.start, it.stretch.is_inverted)));
    assert_eq!(inverted, [(0, false), (1, true), (0, false), (1, true)]);
    let (mut archive, mut text) =
        (zip::ZipArchive::new(std::io::Cursor::new(bytes)).unwrap(), String::new());
    archive.by_name("project.xml").unwrap().read_to_string(&mut text).unwrap();
    let xml = roxmltree::Document::parse(&text).unwrap();
    let values = |tag: &str, key| {
        let all = xml.descendants().filter(|it| it.has_tag_name(tag));
        Vec::from_iter(all.map(|it| it.attribute(key).unwrap()))
    };
    assert_eq!(values("Track", "name")[..2], ["Edit", &AWKWARD.replace('\n', " ")]);
    assert_eq!(values("Pan", "value"), ["0.750000", "1.000000", "0.500000"]);
    assert_eq!(values("Mute", "value"), ["false", "true", "false"]);
    let second = ["time", "playStart", "fadeInTime"].map(|key| values("Clip", key)[1]);
    assert_eq!(second, ["0.510000000", "0.250000000", "-0.020000000"]);
}

#[test]
fn a_lossy_take_is_copied_for_all_but_reaper() {
    let (mut studio, comp) = two_clips();
    // Silent frames of MPEG-1 layer III: mono, 48 kHz and 128 kbit/s.
    let frame = [&b"\xff\xfb\x94\xc0"[..], &[0; 380]].concat();
    std::fs::write(studio.path("take.mp3"), frame.repeat(50)).unwrap();
    studio.material.takes[1].source = Source::file(studio.path("take.mp3"));
    let edit = (studio, comp);
    assert!(lines(DawFormat::Reaper, &edit).iter().any(|line| line.ends_with("take.mp3\" 1")));
    for (format, ..) in DawFormat::ALL[1..].iter().filter(|format| format.0.is_project()) {
        let copies = document(*format, &edit).copies;
        let copied = Vec::from_iter(copies.iter().map(|it| (it.stretch.take.0, it.stretch.format)));
        assert_eq!(copied, [(1, SampleFormat::Float)], "{format:?}");
    }
}

#[test]
fn a_track_keeps_its_microphone_whatever_its_channel() {
    let mut studio = Studio::new(score(1));
    let takes = [["Oboe", "Cello", "Horn"], ["Cello", "Oboe", "Horn"], ["Harp", "Cello", "Oboe"]];
    let clips = takes.map(|names| {
        let (take, format) = (studio.record(&noise(1, 48_000), 16_000, 3), SampleFormat::Int(16));
        let spec = Spec { rate: 16_000, channels: 3, format };
        let mut writer = Writer::create(&take.source.segments[0][0], spec, format).unwrap();
        writer.set_ixml(&track_list(&names.map(String::from)).unwrap());
        writer.write(&noise(1, 48_000)).unwrap();
        writer.finish().unwrap();
        Clip::within(take, Seconds(0.0)..Seconds(1.0))
    });
    let edit = (studio, Comp::of_clips(clips.into()));
    let telling = |line: &String| {
        line.starts_with("NAME") && !line.contains("take") || line.starts_with("CHANMODE")
    };
    assert_eq!(
        Vec::from_iter(lines(DawFormat::Reaper, &edit).into_iter().filter(telling)).join(" "),
        "NAME \"Oboe\" CHANMODE 3 CHANMODE 4 CHANMODE 5 NAME \"Cello\" CHANMODE 4 CHANMODE 3 \
         CHANMODE 4 NAME \"Horn\" CHANMODE 5 CHANMODE 5 NAME \"Harp\" CHANMODE 3"
    );
    let oboe = &project(&edit.0, &edit.1).tracks[0].items;
    let endings = Vec::from_iter(oboe.iter().map(|it| it.file.path.split_once('.').unwrap().1));
    assert_eq!(endings, ["mic01.wav", "mic02.wav", "mic03.wav"]);
}

#[test]
fn lanes_are_shared_and_lie_in_folders_that_close() {
    let mut studio = Studio::new(score(12));
    for span in [0..12, 0..2, 10..12] {
        studio.play(&[bars(span)], &[]);
    }
    let whole = Clip::within(&studio.material.takes[0], Seconds(0.0)..Seconds(26.0));
    let edit = (studio, Comp { clips: vec![whole], ..Studio::comp(&[bars(0..12)]) });
    let lanes = project(&edit.0, &edit.1).lanes;
    assert_eq!(Vec::from_iter(lanes.iter().map(|lane| lane.tracks[0].items.len())), [1, 2]);
    let folders = lines(DawFormat::Reaper, &edit).into_iter().filter(|it| it.starts_with("ISBUS"));
    let folders = Vec::from_iter(folders).join(",").replace("ISBUS ", "");
    assert_eq!(folders, "0 0,1 1,1 1,2 -1,1 1,2 -2");
    assert_eq!(lines(DawFormat::Ardour, &edit).concat().matches("<Playlist ").count(), 3);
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
    for (path, raw, url) in [
        (
            r"/day 1/Fauré #2\a.wav",
            r"file://localhost/day 1/Fauré #2\a.wav",
            "file:///day%201/Faur%C3%A9%20%232%5Ca.wav",
        ),
        (r"C:\day\a.wav", "file://localhost/C:/day/a.wav", "file:///C:/day/a.wav"),
        (r"\\?\C:\day\a.wav", "file://localhost/C:/day/a.wav", "file:///C:/day/a.wav"),
        (r"\\server\share\a.wav", "file://server/share/a.wav", "file://server/share/a.wav"),
        (r"\\?\UNC\server\share\a.wav", "file://server/share/a.wav", "file://server/share/a.wav"),
    ] {
        let (path, format) = (path_text(path.as_ref()).unwrap(), SampleFormat::Float);
        let file = SoundFile { path, is_copy: false, channels: 1, format, length: 0 };
        assert_eq!([file.raw_url("localhost"), file.url()], [raw, url]);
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
        assert_eq!(path_text(resolved.as_ref()).unwrap(), plain);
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
    let project = project(&studio, &Comp::of_clips(clips));
    let stems = project
        .tracks
        .iter()
        .map(|track| Vec::from_iter(track.items.iter().map(|item| item.file.name())));
    assert_eq!(
        Vec::from_iter(stems),
        [["a_Oboe.wav", "b_Oboe.wav"], ["a_Cello.wav", "b_Cello.wav"]]
    );
}

#[test]
fn a_ramp_is_a_linear_crossfade_of_a_clip_with_itself() {
    let (studio, mut comp) = two_clips();
    comp.clips[1].set_end_gains_db([-6.0, 0.0]);
    let project = project(&studio, &comp);
    let [_, first, second] = &project.tracks[0].items[..] else { panic!("three items") };
    let [first, second] = [first, second].map(|item| &item.excerpt);
    assert_eq!((first.to_source, first.heard.end), (second.to_source, 46_320));
    assert_eq!((second.heard.start, second.rise()), (24_480, 21_840));
    assert!(first.fade_out.is_linear() && second.fade_in.is_linear());
    for frame in [24_480, 30_000, 46_320] {
        let share = f64::from(frame - 24_480) / 21_840.0;
        let [from, to] = [first, second].map(|it| it.gain);
        let wanted = comp.clips[1].gain_at(Seconds(f64::from(frame - 12_000) / 48_000.0));
        assert!((from * (1.0 - share) + to * share - wanted).abs() < 1e-6);
    }
}

#[test]
fn a_tuned_clip_is_played_faster_or_else_copied() {
    let mut edit = two_clips();
    edit.1.clips[1].cents = 100.0;
    // The clip is samples 11326 to 33979 of the faster take, and its fade begins 480 earlier.
    let reaper = ["PLAYRATE 1.059463094359 0 0 -1", "LENGTH 0.481937500", "SOFFS 0.239394515"];
    assert_holds(&lines(DawFormat::Reaper, &edit), &reaper);
    let clip = &timeline(&edit)[4];
    assert_eq!(clip["source_range"]["duration"]["value"], 22_653.0);
    assert!(clip["media_reference"]["target_url"].as_str().unwrap().starts_with("sounds/"));
    for format in [DawFormat::Samplitude, DawFormat::Aes31, DawFormat::Ardour] {
        let copies = document(format, &edit).copies;
        assert!(!copies.is_empty() && copies.iter().all(|copy| copy.stretch.cents == 100.0));
    }
}
