//! Reading a long score, and one ten times as long.

use std::io::Write;

use attacca::Score;
use divan::Bencher;

const NOTE_COUNTS: [usize; 2] = [20_000, 200_000];

fn read(bencher: Bencher, bytes: &[u8]) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    bencher.bench_local(|| Score::read(file.path()).unwrap());
}

#[divan::bench(args = NOTE_COUNTS, sample_count = 5)]
fn midi(bencher: Bencher, notes: usize) {
    let pitches = (40..80).cycle().take(notes);
    let track: Vec<u8> = pitches.flat_map(|pitch| [0, 0x90, pitch, 64, 6, pitch, 0]).collect();
    let length = u32::try_from(track.len()).unwrap().to_be_bytes();
    read(bencher, &[&b"MThd\0\0\0\x06\0\0\0\x01\0\x18MTrk"[..], &length, &track].concat());
}

#[divan::bench(args = NOTE_COUNTS, sample_count = 5)]
fn musicxml(bencher: Bencher, notes: usize) {
    let note = "<note>
        <pitch> <step>C</step> <octave>4</octave> </pitch>
        <duration>1</duration> <voice>1</voice> <type>16th</type> <stem>up</stem>
    </note>";
    let music = format!("<attributes><divisions>4</divisions></attributes>{}", note.repeat(16));
    let measure = |number| format!(r#"<measure number="{number}">{music}</measure>"#);
    let measures: String = (1..=notes / 16).map(measure).collect();
    read(bencher, format!("<score-partwise><part>{measures}</part></score-partwise>").as_bytes());
}
