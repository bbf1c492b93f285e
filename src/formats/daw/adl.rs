//! AES31-3's audio decision list.

use std::f64::consts::FRAC_PI_2;

use super::item::Ramp;
use super::project::DawProject;
use super::{file_url, quoted};
use crate::error::{Error, Result};

/// Time code frames a second. At 25 a frame is a whole number of samples at every rate.
const FRAME_RATE: i64 = 25;
/// Each rate, and the character between frames and samples that tells it.
const RATE_SIGNS: [(u32, char); 5] =
    [(32_000, '='), (44_100, '|'), (48_000, '/'), (88_200, '@'), (96_000, '*')];

pub fn list(mut project: DawProject) -> Result<String> {
    // An ADL has no muted track, so the takes' lanes would all sound at once.
    project.tracks.retain(|track| !track.muted);
    let rate = project.rate;
    let sign =
        RATE_SIGNS.iter().find(|known| known.0 == rate).map(|known| known.1).ok_or_else(|| {
            Error::Refused(format!(
                "an ADL is written at 32, 44.1, 48, 88.2 or 96 kHz, not at {rate} Hz"
            ))
        })?;
    let time = |frames| time_code(frames, rate.into(), sign);
    let sources = project.sources();
    let (mut index, mut tracks, mut events) = (Vec::new(), Vec::new(), Vec::new());
    for (number, source) in (1..).zip(&sources) {
        let (url, length) = (file_url(&source.file, "localhost"), time(source.file_length));
        let name = ascii(&source.name);
        index
            .push(format!("(Index) {number:04} (F) \"URL:{url}\" _ {} {length} {name} N", time(0)));
    }
    // An ADL's track is one channel.
    for track in &project.tracks {
        let first = tracks.len() + 1;
        let names = track.channel_names();
        for channel in 0..track.channels() {
            let own = names.get(channel).filter(|own| names.len() > 1 && !own.is_empty());
            let name = own.map_or(track.name.clone(), |own| format!("{}, {own}", track.name));
            tracks.push(format!("(Track) {} {}", first + channel, ascii(&name)));
        }
        for item in &track.items {
            let source = 1 + sources.iter().take_while(|source| source.file != item.file).count();
            let from = channels(1 + item.channel.unwrap_or(0), item.channels);
            let to = channels(first, item.channels);
            let times =
                [item.heard.start + item.to_file, item.heard.start, item.heard.end].map(time);
            let mut entry = format!(
                "(Entry) {:04} (Cut) I {source:04} {from} {to} {} _",
                events.len() + 1,
                times.join(" ")
            );
            for (keyword, ramp, rising) in
                [("Infade", item.fade_in, true), ("Outfade", item.fade_out, false)]
            {
                if ramp.frames > 0 {
                    entry += &format!(
                        "\r\n\t\t({keyword}) {} {}",
                        time(ramp.frames),
                        shape(ramp, rising)
                    );
                }
            }
            if item.gain_db != 0.0 {
                entry += &format!("\r\n\t\t(Gain) _ {:.2}", item.gain_db);
            }
            events.push(format!("{entry}\r\n\t\t(Rem) NAME {}", ascii(&item.name)));
        }
    }
    let marks =
        project.markers.iter().map(|(at, name)| format!("(MK) 0 {} _ {}", time(*at), ascii(name)));
    let version = vec![
        "(ADL_ID) \"06,64,43,52,01,01,01,04,01,02,03,04\"".into(),
        format!("(ADL_UID) {}", uid(&(index.concat() + &events.concat()))),
        "(VER_ADL_VERSION) 01.01.00.00.03".into(),
        "(VER_CREATOR) \"Attacca\"".into(),
        format!("(VER_CRTR) {}", env!("CARGO_PKG_VERSION")),
    ];
    let project = vec![
        format!("(PROJ_TITLE) {}", ascii(&project.title)),
        "(PROJ_ORIGINATOR) \"Attacca\"".into(),
    ];
    let sequence = vec![
        format!("(SEQ_SAMPLE_RATE) S{rate}"),
        format!("(SEQ_FRAME_RATE) {FRAME_RATE}"),
        "(SEQ_ADL_LEVEL) 1".into(),
        "(SEQ_CLEAN) FALSE".into(),
        format!("(SEQ_DEST_START) {}", time(0)),
    ];
    let sections = [
        ("VERSION", version),
        ("PROJECT", project),
        ("SEQUENCE", sequence),
        ("TRACKLIST", tracks),
        ("SOURCE_INDEX", index),
        ("EVENT_LIST", events),
        ("MARK_LIST", marks.collect()),
    ];
    let sections = sections
        .map(|(tag, lines)| format!("<{tag}>\r\n\t{}\r\n</{tag}>\r\n", lines.join("\r\n\t")));
    Ok(format!("<ADL>\r\n{}</ADL>\r\n", sections.concat()))
}

pub(super) fn time_code(samples: i64, rate: i64, sign: char) -> String {
    let (seconds, frame) = (samples / rate, rate / FRAME_RATE);
    let (hours, minutes, within) = (seconds / 3600, seconds / 60 % 60, samples % rate);
    format!(
        "{hours:02}.{minutes:02}.{:02}.{:02}{sign}{:04}",
        seconds % 60,
        within / frame,
        within % frame
    )
}

fn channels(first: usize, count: usize) -> String {
    if count == 1 { first.to_string() } else { format!("{first}~{}", first + count - 1) }
}

/// A fade's shape. A curve is given by its level in dB after each quarter of its length.
fn shape(ramp: Ramp, rising: bool) -> String {
    let level = |share: f64| {
        let share = if rising { share } else { 1.0 - share };
        format!("{:.2}", 20.0 * (share * FRAC_PI_2).sin().log10())
    };
    if ramp.linear {
        "LIN _ _ _".into()
    } else {
        format!("CURVE {}", [0.25, 0.5, 0.75].map(level).join(" "))
    }
}

/// A name in quotes, with a question mark for each letter outside the format's ASCII.
fn ascii(name: &str) -> String {
    quoted(&name.replace(|c: char| !c.is_ascii(), "?"))
}

/// An identifier in the shape of a UUID, which is the same for the same edit.
fn uid(content: &str) -> String {
    let hex = blake3::hash(content.as_bytes()).to_hex();
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..32]].join("-")
}
