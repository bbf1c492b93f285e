//! `attacca analyze`.

use crate::studio::{BARS, Piece, Studio, json, number};

const BEATS: usize = BARS * 4;

#[test]
fn a_ritardando_and_a_crescendo_are_recovered_from_sound() {
    let studio = Studio::new();
    let tempo = |beat: usize| 132.0 - 1.2 * beat as f64;
    let decibels = |beat: usize| 0.4 * beat as f64 - 20.0;
    let (sound, onsets) = Piece::composed(1).shaped(tempo, decibels);
    studio.write("shaped.wav", &sound);
    studio.write("level.wav", &Piece::composed(1).shaped(tempo, |_| 0.0).0);
    // Together, two files in such unison would be taken for two microphones.
    let tables = |name| ["shaped", "level"].map(|take| studio.table(format!("{take}/{name}.csv")));
    studio.run("analyze piece.mid shaped.wav --out shaped");
    studio.run("analyze piece.mid level.wav --out level");

    let [shaped, level] = tables("beats");
    assert_eq!((shaped.len(), &*shaped[BEATS - 1]["tempo"]), (BEATS, ""));
    for (beat, (row, level)) in shaped.iter().zip(&level).enumerate().take(BEATS - 1) {
        assert_eq!(number(row, "quarter"), beat as f64);
        assert!((number(row, "time") - onsets[beat]).abs() < 0.03, "{row:?}");
        assert!((number(row, "tempo") / tempo(beat) - 1.0).abs() < 0.04, "{row:?}");
        let gain = number(row, "loudness") - number(level, "loudness");
        assert!((gain - decibels(beat)).abs() < 0.5, "{row:?}");
        assert!(number(row, "tuning").abs() < 5.0, "{row:?}");
    }
    let [shaped, level] = tables("notes");
    assert_eq!(shaped.len(), 2 * BEATS);
    for (note, (row, level)) in shaped.iter().zip(&level).enumerate() {
        let gain = number(row, "loudness") - number(level, "loudness");
        assert!((gain - decibels(note / 2)).abs() < 1.0, "{row:?}");
    }
    assert_eq!(tables("bars")[0].len(), BARS);
}

#[test]
fn figures_and_the_report_are_made_with_a_stand_in_too() {
    let studio = Studio::new();
    studio.record("a&b.wav", 120.0);
    studio.record("slow.wav", 90.0);
    let report =
        json(studio.run("analyze a&b.wav slow.wav --out out --against a&b --bars 2-9 --json"));
    assert_eq!(report, json(studio.read("out/analysis.json")));
    assert_eq!(report["version"], env!("CARGO_PKG_VERSION"));
    let [fast, slow] = [0, 1].map(|pass| &report["scores"][0]["passes"][pass]);
    assert_eq!([&slow["first_bar"], &slow["last_bar"]], ["2", "9"]);
    let ratio = slow["tempo"].as_f64().unwrap() / fast["tempo"].as_f64().unwrap();
    assert!((ratio - 0.75).abs() < 0.01, "{ratio}");

    let svg = String::from_utf8(studio.read("out/tempo.svg")).unwrap();
    let svg = roxmltree::Document::parse(&svg).unwrap();
    assert!(svg.descendants().any(|node| node.text() == Some("Tempo against a&b (%)")));
    let picture = std::io::Cursor::new(studio.read("out/tempo.png"));
    let mut picture = png::Decoder::new(picture).read_info().unwrap();
    let mut pixels = vec![0; picture.output_buffer_size().unwrap()];
    assert_eq!(picture.next_frame(&mut pixels).unwrap().width, 2100);
    for colour in [[0x2a, 0x8c, 0xc7], [0xc4, 0x7f, 0x00]] {
        assert!(pixels.chunks(3).filter(|pixel| *pixel == colour).count() > 3000);
    }
}

#[test]
fn tapped_beats_are_obeyed_and_labels_are_carried() {
    let studio = Studio::new();
    let (a, b) = (studio.record("a.wav", 120.0), studio.record("b.wav", 100.0));
    studio.write("taps.csv", format!("{:.4},x\n{:.4},y\n", a[8] + 0.06, a[9]).as_bytes());
    studio.write("form.txt", format!("{}\t{}\tTheme\n", a[16], a[32]).as_bytes());
    studio
        .run("analyze piece.mid a.wav b.wav --out out --beats a taps.csv --labels a.wav form.txt");
    let tapped = &studio.table("out/beats.csv")[8];
    assert!((number(tapped, "time") - a[8] - 0.06).abs() < 1e-3 && tapped["timing"] == "user");
    let carried = String::from_utf8(studio.read("out/b.form.labels.txt")).unwrap();
    let [start, end, "Theme\n"] = carried.split('\t').collect::<Vec<_>>()[..] else { panic!() };
    for (cell, onset) in [(start, b[16]), (end, b[32])] {
        assert!((cell.parse::<f64>().unwrap() - onset).abs() < 0.03);
    }

    // A layer of ours is good for beats too, and being an input it is not written over.
    let again = "analyze piece.mid a.wav --out out --beats a out/a.beats.svl";
    let layer = [studio.read("out/a.beats.svl"), b"\n".into()].concat();
    studio.write("out/a.beats.svl", &layer);
    let (_, told) = studio.ends(0, again);
    assert!(told.contains("anchored: 48") && studio.read("out/a.beats.svl") == layer, "{told}");
    for wrong in ["--bars 9-99", "--beats c taps.csv", "--against a:2"] {
        studio.ends(2, &format!("analyze piece.mid a.wav --out out {wrong}"));
    }
}
