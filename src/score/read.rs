//! Telling what a file is from its content, and handing it to the right reader.

use std::path::Path;

use super::{Parsed, Score, ScoreSource, limits, midi, musicxml};
use crate::error::{Error, Result};
use crate::files::{has_extension, read_start};

/// The bytes that tell a file's kind: enough to pass an XML declaration and comments.
pub(super) const HEAD_BYTES: usize = 8192;

const FROM_PDF: &str = "a PDF holds pictures of notes, not notes. Export MusicXML or MIDI from \
    the notation program, or let a recording stand in as the score";

/// Notation programs' own files: how they end, how they begin or what they hold, and the way out.
const OWN_FORMATS: [(&[&str], &[&str], &str, &str); 6] = [
    (&["mscz", "mscx"], &["<museScore", ".mscx"], "MuseScore", "File > Export > MusicXML"),
    (&["sib"], &["\x0fSIBELIUS"], "Sibelius", "File > Export > MusicXML"),
    (&["mus", "musx"], &["ENIGMA BINARY", "vnd.makemusic"], "Finale", "File > Export > MusicXML"),
    (&["dorico"], &["score.dtn"], "Dorico", "File > Export > MusicXML"),
    (&["cap", "capx"], &["capella.de/CapXML"], "capella", "File > Export > MusicXML"),
    (&["ly"], &["\\version \""], "LilyPond", "a \\midi block"),
];

#[derive(Debug, PartialEq)]
enum ScoreFormat {
    Midi,
    MusicXml,
    Archive,
    /// Music that we can't read, and what to do about it.
    Foreign(String),
    Unknown,
}

impl Score {
    /// Reads a MIDI or MusicXML file (`.mxl` too), whatever its name ends in.
    ///
    /// # Errors
    /// If the file can't be read, is no score, holds no pitched note or is beyond a limit.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        read_file(path).map_err(|cause| Error::file(path, cause))
    }

    /// Reads what a file at `path` would hold.
    pub(crate) fn from_bytes(bytes: &[u8], path: impl AsRef<Path>) -> Result<Self> {
        parse(bytes, path.as_ref()).map_err(|cause| Error::file(path, cause))
    }
}

/// Whether `path` is meant as a score rather than a take. This includes a PDF, a notation
/// program's own file and a damaged score, for which [`Score::read`] says what to do.
pub fn looks_like_score(path: impl AsRef<Path>) -> bool {
    let path = path.as_ref();
    let Ok(head) = read_start(path, HEAD_BYTES) else {
        return !path.is_dir() && has_extension(path, &["mid", "midi", "musicxml", "mxl", "xml"]);
    };
    let is_sound =
        [b"RIFF", b"RF64", b"FORM", b"fLaC", b"OggS"].iter().any(|m| head.starts_with(*m));
    match format(&head, path) {
        ScoreFormat::Midi | ScoreFormat::MusicXml | ScoreFormat::Foreign(_) => true,
        ScoreFormat::Archive => has_extension(path, &["mxl"]) || read_file(path).is_ok(),
        ScoreFormat::Unknown => {
            !is_sound && has_extension(path, &["mid", "midi", "musicxml", "mxl"])
        }
    }
}

fn read_file(path: &Path) -> Parsed<Score> {
    let head = read_start(path, HEAD_BYTES).map_err(|error| error.to_string())?;
    if matches!(format(&head, path), ScoreFormat::Foreign(_) | ScoreFormat::Unknown) {
        return parse(&head, path);
    }
    let size = path.metadata().map_err(|error| error.to_string())?.len();
    limits::BYTES.check(usize::try_from(size).unwrap_or(usize::MAX))?;
    parse(&read_start(path, limits::BYTES.most).map_err(|error| error.to_string())?, path)
}

/// The score in `bytes`, named after `path`.
fn parse(bytes: &[u8], path: &Path) -> Parsed<Score> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let score = match format(&bytes[..bytes.len().min(HEAD_BYTES)], path) {
        ScoreFormat::Midi => midi::parse(bytes, &name),
        ScoreFormat::MusicXml => musicxml::parse(bytes, &name),
        ScoreFormat::Archive => musicxml::parse(&musicxml::unpack(bytes)?, &name),
        ScoreFormat::Foreign(advice) => Err(advice),
        ScoreFormat::Unknown if bytes.is_empty() => Err("the file is empty".into()),
        ScoreFormat::Unknown => Err("this is not a MIDI or MusicXML score".into()),
    }?;
    Ok(Score { source: Some(ScoreSource::of(bytes)), ..score })
}

fn format(head: &[u8], path: &Path) -> ScoreFormat {
    if midi::header_offset(head).is_some() {
        return ScoreFormat::Midi;
    }
    if head.starts_with(b"%PDF") {
        return ScoreFormat::Foreign(FROM_PDF.into());
    }
    // Without its zero bytes, UTF-16 shows the same words as UTF-8.
    let text: String = head.iter().filter(|&&byte| byte != 0).map(|&b| char::from(b)).collect();
    let is_zip = head.starts_with(b"PK\x03\x04");
    let is_xml = text.trim_start_matches(|c: char| !c.is_ascii_graphic()).starts_with('<');
    if is_xml && (text.contains("score-partwise") || text.contains("score-timewise")) {
        return ScoreFormat::MusicXml;
    }
    let own = OWN_FORMATS.iter().find(|(extensions, signs, ..)| {
        let shows =
            |sign: &&str| text.starts_with(sign) || (is_zip || is_xml) && text.contains(sign);
        signs.iter().any(shows) || has_extension(path, extensions)
    });
    match own {
        Some((.., program, way)) => ScoreFormat::Foreign(format!(
            "this is {program}'s own kind of file. Export it from {program} with {way}, and open that"
        )),
        None if is_zip => ScoreFormat::Archive,
        None => ScoreFormat::Unknown,
    }
}
