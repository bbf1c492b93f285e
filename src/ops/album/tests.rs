use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lofty::file::TaggedFileExt;
use lofty::tag::ItemKey;
use md5::{Digest, Md5};

use super::{AlbumOptions, WrittenAlbum, write_album};
use crate::audio::{Reader, SampleFormat, Source, Spec, Writer};
use crate::comp::fixture::{noise, score};
use crate::comp::{Clip, Comp};
use crate::error::{Error, Result};
use crate::files::Replacing;
use crate::ops::Sorted;
use crate::ops::sorting::new_take;
use crate::progress::Progress;
use crate::project::{Project, ScoreOrigin};
use crate::time::Seconds;

const RATE: u32 = 44_100;
const TITLE: &str = "“Ständchen” \"a\\b\"\n<琴> & =1";

/// Two tracks of 16-bit stereo noise, each from a take with three quiet seconds at its start.
fn project(folder: &Path) -> Project {
    let mut project = Project::default();
    for (number, name) in [(0, "First"), (1, "Second")] {
        let mut sound = noise(number, 2 * 9 * RATE as usize);
        sound[..2 * 3 * RATE as usize]
            .iter_mut()
            .for_each(|it| *it = (*it * 128.0).round() / 32_768.0);
        let (path, format) = (folder.join(format!("{name}.wav")), SampleFormat::Int(16));
        let mut writer =
            Writer::create(&path, Spec { rate: RATE, channels: 2, format }, format).unwrap();
        writer.write(&sound).unwrap();
        writer.finish().unwrap();
        let decisions = project.edit();
        let take = decisions.add_take(new_take(name.into(), Source::file(path)).unwrap());
        let score = decisions.add_score(
            crate::score::Score { name: name.into(), ..score(2) },
            ScoreOrigin::File(name.into()),
        );
        let clips = vec![Clip::of(take, RATE, Seconds(3.5)..Seconds(8.5))];
        decisions.comps.push(Arc::new(Comp { score, clips, ..Comp::default() }));
    }
    let tracks = project.decisions.album_tracks();
    let album = Arc::make_mut(&mut project.edit().album);
    (album.tracks, album.barcode, album.title) = (tracks, "4006381333931".into(), "Songs".into());
    (album.tracks[0].isrc, album.tracks[1].composer) = ("ZZABC2600001".into(), "Dvořák".into());
    project
}

fn write(project: &Project, folder: &Path, options: AlbumOptions) -> Result<WrittenAlbum> {
    write_album(
        project,
        &project.decisions.chosen_comps(),
        folder,
        options,
        &Replacing::Nothing,
        &Progress::default(),
    )
}

fn samples(path: &PathBuf) -> Vec<f32> {
    let mut reader = Reader::open(&Source::file(path)).unwrap();
    let mut sound = vec![0.0; 2 * reader.length().0 as usize];
    assert_eq!(2 * reader.read(&mut sound).unwrap(), sound.len());
    sound
}

#[test]
fn the_tracks_joined_are_the_continuous_file_and_their_names_stay_text() {
    let folder = tempfile::tempdir().unwrap();
    let mut project = project(folder.path());
    Arc::make_mut(&mut project.edit().album).tracks[0].title = TITLE.into();
    let resampled =
        AlbumOptions { is_flac: true, rate: Some(48_000), has_16_bits: true, is_cd: false };
    for (name, options) in [("wav", AlbumOptions::default()), ("flac", resampled)] {
        let files = write(&project, &folder.path().join(name), options).unwrap().written.files;
        assert!([samples(&files[0]), samples(&files[1])].concat() == samples(&files[2]), "{name}");
        let tagged = lofty::read_from_path(&files[0]).unwrap();
        let told = [ItemKey::TrackTitle, ItemKey::Isrc, ItemKey::AlbumTitle, ItemKey::TrackTotal];
        assert_eq!(
            told.map(|key| tagged.primary_tag().unwrap().get_string(key)),
            [TITLE, "ZZABC2600001", "Songs", "2"].map(Some)
        );
        let cue = fs::read_to_string(&files[3]).unwrap();
        assert!(cue.contains("\n    TITLE \"“Ständchen” ”a/b” <琴> & =1\"\n    ISRC ZZABC2600001\n    INDEX 01 00:00:00\n"), "{cue}");
        assert!(cue.ends_with("    INDEX 00 00:05:37\n    INDEX 01 00:08:00\n"), "{cue}");
        let report = fs::read_to_string(&files[4]).unwrap().replace("<!DOCTYPE html>", "");
        let page = roxmltree::Document::parse(&report).unwrap();
        assert!(page.descendants().any(|node| node.text() == Some(&TITLE.replace('\n', " "))));
    }
    let second = Reader::open(&Source::file(folder.path().join("wav/02 Second.wav"))).unwrap();
    assert_eq!(
        second.metadata().time_of_day,
        Some(Seconds(8.0)),
        "its place on the album is in its bext"
    );
    let sorted = Sorted::of(&[folder.path().into()], &Progress::default()).unwrap();
    assert_eq!(sorted.sounds.len(), 2, "an album's files are no takes");
}

#[test]
fn a_cd_has_the_takes_own_samples_room_tone_in_its_gap_and_a_sound_ddp_set() {
    let folder = tempfile::tempdir().unwrap();
    let (project, out) = (project(folder.path()), folder.path().join("cd"));
    let album = write(&project, &out, AlbumOptions { is_cd: true, ..Default::default() }).unwrap();
    let (whole, at) =
        (samples(&album.written.files[2]), |time: f64| 2 * (time * f64::from(RATE)) as usize);
    assert!(whole[at(1.0)..at(5.0)] == samples(&folder.path().join("First.wav"))[at(4.0)..at(8.0)]);
    let level = |times: std::ops::Range<f64>| {
        whole[at(times.start)..at(times.end)].iter().map(|it| it.abs()).sum::<f32>()
            / at(times.end - times.start) as f32
    };
    let room = level(6.0..7.5);
    assert!(
        (3e-4..7e-4).contains(&room)
            && level(0.0..0.05) < 0.3 * room
            && level(15.9..16.0) < 0.3 * room,
        "{room}"
    );

    let read = |name: &str| fs::read(out.join("DDP").join(name)).unwrap();
    let (image, text) = (read("IMAGE.DAT"), |name| String::from_utf8(read(name)).unwrap());
    let sound = Vec::from_iter(whole.iter().flat_map(|it| ((it * 32_768.0) as i16).to_le_bytes()));
    assert!(
        image.len() == 1350 * 2352
            && image[150 * 2352..] == sound
            && image[..150 * 2352].iter().all(|it| *it == 0)
    );
    let records = |name, size| {
        Vec::from_iter(
            text(name)
                .as_bytes()
                .chunks(size)
                .map(|it| String::from_utf8_lossy(it).trim_end().to_owned()),
        )
    };
    let marks = [
        "VVVS0000  00000001              4006381333931",
        "VVVS0100  00000001  ZZABC2600001",
        "VVVS0101  00020001",
        "VVVS0200  00073701",
        "VVVS0201  00100001",
        "VVVSAA01  00180001",
        "VVVSAA01  00180001",
    ];
    assert_eq!(records("SD", 64), marks);
    assert_eq!(
        records("DDPMS", 128)[2],
        format!("VVVMD0{:>16}{:>20}{:>8}{:>33}", 1350, "DA71", 150, "17IMAGE.DAT")
    );
    let sums = text("CHECKSUM.MD5");
    for (sum, name) in sums.lines().map(|line| line.split_once(" *").unwrap()) {
        assert_eq!(sum, data_encoding::HEXLOWER.encode(&Md5::digest(read(name))));
    }
    assert_eq!(sums.lines().count(), 5);
}

#[test]
fn an_album_is_turned_down_and_not_clipped_and_replaces_no_strangers_file() {
    let folder = tempfile::tempdir().unwrap();
    let (mut project, out) = (project(folder.path()), folder.path().join("album"));
    let plain = write(&project, &out, AlbumOptions::default()).unwrap().levels;
    Arc::make_mut(&mut project.edit().comps[0]).clips[0].gain_db = 18.0;
    Arc::make_mut(&mut project.edit().album).tracks[1].title = "Renamed".into();
    let album = write(&project, &out, AlbumOptions::default()).unwrap();
    let told = album.written.warnings.join("\n");
    assert!(
        told.contains("5.8 dB over full scale")
            && told.contains("still in the folder: 02 Second.wav"),
        "{told}"
    );
    assert!((album.levels[1].loudness - plain[1].loudness + 5.8).abs() < 0.1);
    let peak = samples(&album.written.files[0]).iter().fold(0.0, |peak, it| it.abs().max(peak));
    assert!((0.98..0.9999).contains(&peak), "{peak}");

    fs::write(out.join("Songs.cue"), "mine").unwrap();
    assert!(matches!(write(&project, &out, AlbumOptions::default()), Err(Error::NotOurs { .. })));
}
