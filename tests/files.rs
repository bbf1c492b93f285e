//! Files and folders as users really have them.

use crate::studio::{BARS, Studio, json, rows};

/// A copy of the WAV file `from`, with a recorder's notes.
fn slate(studio: &Studio, from: &str, to: &str, take: &str, track: &str) {
    let mut xml = format!(
        "<BWFXML><SCENE>Adagio</SCENE><TAKE>{take}</TAKE><TRACK_LIST><TRACK><NAME>{track}</NAME>\
         </TRACK></TRACK_LIST></BWFXML>"
    );
    xml += &" "[..xml.len() % 2];
    let (sound, size) = (studio.read(from), |size: usize| (size as u32).to_le_bytes());
    let body = [&sound[8..], b"iXML", &size(xml.len()), xml.as_bytes()].concat();
    studio.write(to, &[b"RIFF", &size(body.len()), &body[..]].concat());
}

#[test]
fn a_slate_names_the_take_but_not_its_outputs() {
    let studio = Studio::new();
    studio.record("a.wav", 120.0);
    slate(&studio, "a.wav", "day/ZOOM0001_Tr1.wav", "7", "Oboe");
    slate(&studio, "a.wav", "day/ZOOM0001_Tr2.wav", "7", "Hall");
    for (name, take) in [("take1", "8"), ("take2", "9"), ("take3", "9")] {
        slate(&studio, "a.wav", &format!("day/{name}.wav"), take, "");
    }
    studio.run("align piece.mid day --project day.attacca");
    let sheet = rows(studio.run("log day.attacca --csv").as_bytes());
    let names: Vec<_> = sheet.iter().map(|row| &row["take"]).collect();
    assert_eq!(names, ["Adagio 8", "take2", "take3", "Adagio 7"]);
    let report = json(studio.run("align day.attacca --out out --json"));
    assert_eq!(report["takes"][3]["tracks"], json(r#"["Oboe", "Hall"]"#));
    for stem in ["ZOOM0001", "take1"] {
        assert_eq!(studio.table(format!("out/{stem}.bars.csv")).len(), BARS);
    }
}

#[test]
fn track_names_reach_the_render_and_the_daw() {
    let studio = Studio::new();
    studio.record("a.wav", 120.0);
    slate(&studio, "a.wav", "day/ZOOM0001_Tr1.wav", "7", "Oboe &amp; horn");
    slate(&studio, "a.wav", "day/ZOOM0001_Tr2.wav", "7", "");
    studio.run("comp piece.mid day --out edit.wav --export edit.rpp");
    let reaper = String::from_utf8(studio.read("edit.rpp")).unwrap();
    assert!(
        reaper.contains("NAME \"Oboe & horn\"") && reaper.contains("NAME \"Track 2\""),
        "{reaper}"
    );
    let report = json(studio.run("log piece.mid edit.wav --json"));
    assert_eq!(report["takes"][0]["tracks"], json(r#"["Oboe & horn", ""]"#));
    assert_eq!(report["takes"][0]["warnings"], json("[]"));
}

#[test]
fn an_album_is_exported_beside_its_tracks_or_collected_into_a_new_folder() {
    let studio = Studio::new();
    studio.record("a.wav", 120.0);
    studio.run("album piece.mid a.wav --out master --export master/album.txt");
    assert!(studio.read("master/album.txt").starts_with(b"0.000000\t"));
    studio.run("album piece.mid a.wav --export send/album.rpp --collect --handles 5");
    let reaper = String::from_utf8(studio.read("send/album.rpp")).unwrap();
    let files = reaper.lines().filter_map(|line| line.trim().strip_prefix("FILE "));
    let files = Vec::from_iter(files.map(|file| file.trim_matches('"')));
    assert!(!files.is_empty() && reaper.contains("\"Track 1: "), "{reaper}");
    for file in files {
        assert!(file.starts_with("sounds/") && studio.path("send").join(file).is_file(), "{file}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn any_bytes_may_name_a_take_in_a_read_only_folder() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::PermissionsExt;

    let studio = Studio::new();
    let stems = ["第 1 楽章".as_bytes(), b"Faur\xe9"];
    let path = |parts: [&[u8]; 3]| OsStr::from_bytes(&parts.concat()).to_owned();
    for (stem, tempo) in stems.iter().zip([120.0, 100.0]) {
        studio.record(path([b"card/", stem, b".WAV"]), tempo);
    }
    let allow =
        |mode| std::fs::set_permissions(studio.path("card"), PermissionsExt::from_mode(mode));
    allow(0o555).unwrap();
    studio.run("align piece.mid card --out out --json");
    allow(0o755).unwrap();
    for stem in stems {
        assert_eq!(studio.table(path([b"out/", stem, b".bars.csv"])).len(), BARS);
    }
    assert_eq!(std::fs::read_dir(studio.path("card")).unwrap().count(), 2);
}
