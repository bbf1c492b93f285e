//! Past a limit, the refusal comes before the memory or the time is spent.

use std::process::Command;

use crate::studio::{Studio, wav};

/// Kilobytes of data and seconds of processor time, for `ulimit`. Far less than reading would need.
const CAPS: &str = "ulimit -d 300000 && ulimit -t 20";

#[test]
fn what_is_past_a_limit_is_refused_under_a_cap_on_memory_and_time() {
    let studio = Studio::new();
    let xml = |name, body: String| {
        let text = format!("<score-partwise><part id='P'>{body}</part></score-partwise>");
        studio.write(name, text.as_bytes());
    };
    let bar = |more: &str| {
        let pitch = "<pitch><step>C</step><octave>4</octave></pitch>";
        format!("<measure><note>{pitch}<duration>4</duration></note>{more}</measure>")
    };
    xml("deep.xml", "<a>".repeat(100_000) + &"</a>".repeat(100_000));
    xml("bars.xml", bar("").repeat(50_001));
    xml("repeats.xml", bar("<barline><repeat direction='backward'/></barline>").repeat(3000));
    // Each note lasts 2^28 quarters.
    let track = [&b"\0\x90\x3c\x40"[..], &b"\xff\xff\xff\x7f\x3c\x40".repeat(9)].concat();
    studio.write(
        "long.mid",
        &[&b"MThd\0\0\0\x06\0\0\0\x01\0\x01MTrk\0\0\0\x3a"[..], &track].concat(),
    );
    // A hole in a file takes no room on the disk.
    let huge = |name, start: &[u8]| {
        studio.write(name, start);
        let file = std::fs::File::options().append(true).open(studio.path(name));
        file.unwrap().set_len(20 << 30).unwrap();
    };
    huge("huge.mid", &studio.read("piece.mid"));
    huge("huge.attacca", b"{");
    huge("huge.csv", &b"score,take,truth\n".repeat(1 << 20));
    huge("huge.wav", &wav(&[]));
    let mut wide = wav(&[0.0; 1000]);
    (wide[22], wide[32], wide[33]) = (200, 144, 1);
    studio.write("wide.wav", &wide);

    for (arguments, limit) in [
        ("log deep.xml", "64 levels"),
        ("log bars.xml", "50000 bars"),
        ("log repeats.xml", "2000 repeat"),
        ("log long.mid", "50000 bars"),
        ("log huge.mid", "200000000 bytes"),
        ("log huge.attacca", "1 GB"),
        ("evaluate huge.csv", "16 MB"),
        ("log piece.mid huge.wav", "24 hours"),
        ("log piece.mid wide.wav", "1 to 128"),
    ] {
        let mut command = Command::new("sh");
        command.args([
            "-c",
            &format!("{CAPS} && exec \"$0\" {arguments}"),
            env!("CARGO_BIN_EXE_attacca"),
        ]);
        let output =
            command.current_dir(studio.path("")).env("RAYON_NUM_THREADS", "2").output().unwrap();
        let (told, file) = (String::from_utf8_lossy(&output.stderr), arguments.rsplit(' ').next());
        assert_eq!(output.status.code(), Some(1), "{arguments}: {told}");
        assert!(told.contains(limit) && told.contains(file.unwrap()), "{arguments}: {told}");
    }
}
