//! AES31-3's audio decision list.

use std::f64::consts::FRAC_PI_2;

use super::item::{Item, Ramp, decibels};
use super::project::{DawProject, source_number, sources};
use super::{Abilities, quoted};
use crate::error::{Error, Result};

/// A reader that passes over the list of mutes would play all lanes at once.
pub const CAN: Abilities = Abilities { picks_channels: true, has_lanes: false, ..Abilities::BASIC };
/// Time code frames a second. At 25 a frame is a whole number of samples at every rate.
const FRAME_RATE: i64 = 25;
/// Each rate, and the character between frames and samples that tells it.
const RATE_SIGNS: [(u32, char); 5] =
    [(32_000, '='), (44_100, '|'), (48_000, '/'), (88_200, '@'), (96_000, '*')];

pub fn list(project: &DawProject) -> Result<String> {
    let rate = project.rate;
    let sign =
        RATE_SIGNS.iter().find(|known| known.0 == rate).map(|known| known.1).ok_or_else(|| {
            Error::Refused(format!(
                "an ADL is written at 32, 44.1, 48, 88.2 or 96 kHz, not at {rate} Hz"
            ))
        })?;
    let time = |frames| time_code(frames, rate.into(), sign);
    let (sources, start) = (sources(&project.tracks), time(0));
    let index = Vec::from_iter((1..).zip(&sources).map(|(number, source)| {
        // Readers take the URL for a plain path, and decode no escape.
        let (url, length) = (source.file.raw_url("localhost"), time(source.file.length));
        let name = quoted(&source.excerpt.name);
        format!("(Index) {number:04} (F) \"URL:{url}\" _ {start} {length} {name} N")
    }));
    let [mut tracks, mut events, mut faders, mut pans, mut mutes] = [const { Vec::new() }; 5];
    for (number, track) in (1..).zip(&project.tracks) {
        tracks.push(format!("(Track) {number} {}", quoted(&track.name)));
        faders.push(format!("(FP) {number} {start} {:.2}", decibels(track.gain)));
        pans.push(format!("(PP) {number} {start} {:.1} 0.0", 100.0 * track.pan));
        mutes.push(format!("(MP) {number} {start} {}", if track.is_muted { 'M' } else { 'U' }));
        for item @ Item { excerpt, .. } in &track.items {
            let (source, heard) = (source_number(&sources, item), &excerpt.heard);
            let times = [heard.start + excerpt.to_source, heard.start, heard.end].map(time);
            let mut entry = format!(
                "(Entry) {:04} (Cut) I {source:04} {} {number} {} _",
                events.len() + 1,
                item.channel + 1,
                times.join(" ")
            );
            let fades = [
                ("Infade", excerpt.rise(), shape(&excerpt.fade_in, true)),
                ("Outfade", excerpt.fall(), shape(&excerpt.fade_out, false)),
            ];
            for (keyword, frames, shape) in fades.into_iter().filter(|fade| fade.1 > 0) {
                entry += &format!("\r\n\t\t({keyword}) {} {shape}", time(frames));
            }
            if excerpt.gain != 1.0 {
                entry += &format!("\r\n\t\t(Gain) _ {:.2}", decibels(excerpt.gain));
            }
            events.push(format!("{entry}\r\n\t\t(Rem) NAME {}", quoted(&excerpt.name)));
        }
    }
    let marks = project.markers.iter().map(|marker| {
        format!("(MK) 0 {} _ {}", time(project.frame(marker.times.start)), quoted(&marker.name))
    });
    let version = vec![
        "(ADL_ID) \"06,64,43,52,01,01,01,04,01,02,03,04\"".into(),
        format!("(ADL_UID) {}", uid(&(index.concat() + &events.concat()))),
        "(VER_ADL_VERSION) 01.01.00.00.03".into(),
        "(VER_CREATOR) \"Attacca\"".into(),
        format!("(VER_CRTR) {}", env!("CARGO_PKG_VERSION")),
    ];
    let project = vec![
        format!("(PROJ_TITLE) {}", quoted(&project.title)),
        "(PROJ_ORIGINATOR) \"Attacca\"".into(),
    ];
    let sequence = vec![
        format!("(SEQ_SAMPLE_RATE) S{rate}"),
        format!("(SEQ_FRAME_RATE) {FRAME_RATE}"),
        "(SEQ_ADL_LEVEL) 1".into(),
        "(SEQ_CLEAN) FALSE".into(),
        format!("(SEQ_DEST_START) {start}"),
    ];
    let sections = [
        ("VERSION", version),
        ("PROJECT", project),
        ("SEQUENCE", sequence),
        ("TRACKLIST", tracks),
        ("SOURCE_INDEX", index),
        ("EVENT_LIST", events),
        ("FADER_LIST", faders),
        ("PAN_LIST", pans),
        ("MUTE_LIST", mutes),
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

/// A fade's shape. A curve is given by its level in dB after each quarter of its length.
fn shape(ramp: &Ramp, rising: bool) -> String {
    let level = |share: f64| {
        let share = if rising { share } else { 1.0 - share };
        format!("{:.2}", decibels((share * FRAC_PI_2).sin()))
    };
    if ramp.is_linear() {
        "LIN _ _ _".into()
    } else {
        format!("CURVE {}", [0.25, 0.5, 0.75].map(level).join(" "))
    }
}

/// An identifier in the shape of a UUID, which is the same for the same edit.
fn uid(content: &str) -> String {
    let hex = blake3::hash(content.as_bytes()).to_hex();
    [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..32]].join("-")
}
