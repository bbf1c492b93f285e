//! Making an XML tree of a file's bytes, and short ways to ask the tree things.

use std::io::{Cursor, Read};

use roxmltree::{Document, Node, ParsingOptions};
use zip::ZipArchive;

use crate::score::{Parsed, limits};
use crate::text::{self, number, xml_encoding};

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// The score inside a compressed (`.mxl`) file.
pub fn unpack(bytes: &[u8]) -> Parsed<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let name = listed_score(&mut archive).or_else(|| {
        let is_score = |name: &String| {
            let name = name.to_lowercase();
            let is_stray = name.starts_with("meta-inf") || name.starts_with("__macosx");
            !is_stray && (name.ends_with(".xml") || name.ends_with(".musicxml"))
        };
        archive.file_names().flatten().map(String::from).find(is_score)
    });
    extract(&mut archive, &name.ok_or("this archive holds no MusicXML score")?)
}

fn listed_score(archive: &mut Archive) -> Option<String> {
    let text = decode(&extract(archive, "META-INF/container.xml").ok()?);
    let container = tree(&text).ok()?;
    let name = container.descendants().find_map(|node| node.attribute("full-path"))?;
    archive.by_name(name).is_ok().then(|| name.to_owned())
}

fn extract(archive: &mut Archive, name: &str) -> Parsed<Vec<u8>> {
    let entry = archive.by_name(name).map_err(damaged)?;
    limits::BYTES.check(usize::try_from(entry.size()).unwrap_or(usize::MAX))?;
    let mut bytes = Vec::new();
    // The stated size may be a lie.
    entry.take(limits::BYTES.most as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
    limits::BYTES.check(bytes.len())?;
    Ok(bytes)
}

fn damaged(error: impl std::fmt::Display) -> String {
    format!("the compressed file can't be unpacked: {error}")
}

/// A document's text, without the stray characters that an XML parser would refuse.
pub fn decode(bytes: &[u8]) -> String {
    let text = text::decode(bytes, xml_encoding(bytes));
    // Control characters are not XML, but they turn up in lyrics and at the ends of files.
    let is_stray = |c: char| c < ' ' && !matches!(c, '\t' | '\n' | '\r');
    text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}').replace(is_stray, "")
}

/// The tree of a document. A DOCTYPE is allowed, and what it points to is never fetched.
pub fn tree(text: &str) -> Parsed<Document<'_>> {
    if text.contains("<!ENTITY") {
        return Err("the file defines XML entities, which MusicXML has no use for".into());
    }
    // Counted before parsing, so that a refusal costs no memory.
    limits::XML_MARKUP.check(text.bytes().filter(|byte| matches!(byte, b'<' | b'=')).count())?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options)
        .map_err(|error| format!("the XML is damaged or cut short: {error}"))?;
    let too_deep = |node: Node| node.ancestors().nth(limits::XML_DEPTH.most + 1).is_some();
    if document.descendants().any(too_deep) {
        return Err(limits::XML_DEPTH.exceeded());
    }
    Ok(document)
}

pub trait Element<'a>: Copy {
    fn name(self) -> &'a str;
    /// The children called `name`.
    fn all(self, name: &'static str) -> impl Iterator<Item = Self>;
    /// The text inside, trimmed.
    fn words(self) -> &'a str;

    fn child(self, name: &'static str) -> Option<Self> {
        self.all(name).next()
    }

    fn has(self, name: &'static str) -> bool {
        self.child(name).is_some()
    }

    fn words_of(self, name: &'static str) -> Option<&'a str> {
        self.child(name).map(Self::words)
    }

    fn number_of(self, name: &'static str) -> Option<f64> {
        number(self.words_of(name)?)
    }
}

impl<'a> Element<'a> for Node<'a, 'a> {
    fn name(self) -> &'a str {
        self.tag_name().name()
    }

    fn all(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.name() == name)
    }

    fn words(self) -> &'a str {
        self.text().unwrap_or_default().trim()
    }
}
