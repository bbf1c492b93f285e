//! What a recorder says about a take: Broadcast WAV's `bext` (EBU Tech 3285) and iXML.

use std::ops::Range;

use super::ixml;
use super::spec::MAX_CHANNELS;
use crate::text::{decode, xml_encoding};
use crate::time::{Samples, Seconds};

// Byte ranges within `bext`.
const DESCRIPTION: Range<usize> = 0..256;
const DATE: Range<usize> = 320..330;
const TIME_REFERENCE: Range<usize> = 338..346;

/// A recorder's notes on a take.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Metadata {
    /// Scene and take as slated, such as `Adagio 7`.
    pub take_name: Option<String>,
    /// A name for each channel, empty where the file names none.
    pub track_names: Vec<String>,
    /// The number of the recorder's input on each channel, as far as the file tells.
    pub inputs: Vec<Option<u16>>,
    /// The recorder's clock at the first sample, from midnight.
    pub time_of_day: Option<Seconds>,
    /// The digits of the date on which the file was made, or none.
    pub date: String,
    /// The mark that the recorder gives all files of one recording, and no other.
    pub family: Option<String>,
}

impl Metadata {
    /// Reads the bodies of both chunks. Damaged notes are left out, and never stop the sound.
    pub(crate) fn parse(bext: &[u8], ixml: &[u8], rate: u32) -> Self {
        let mut notes = RecorderNotes::default();
        // Each text ends at its first zero.
        let description = bext.get(DESCRIPTION).and_then(|it| it.split(|&byte| byte == 0).next());
        notes.read_description(&decode(description.unwrap_or_default(), None));
        notes.read_ixml(&ixml::document(&decode(ixml, xml_encoding(ixml))));
        let date = bext.get(DATE).unwrap_or_default().iter().filter(|byte| byte.is_ascii_digit());
        let stamp = bext.get(TIME_REFERENCE).and_then(|bytes| bytes.try_into().ok());
        // Programs that keep no clock write zero.
        let stamp = stamp.map(u64::from_le_bytes).filter(|&frames| frames > 0).or(notes.stamp);
        let name = format!("{} {}", notes.scene, notes.take);
        Self {
            take_name: (!notes.take.is_empty()).then(|| name.trim().to_owned()),
            track_names: notes.tracks,
            inputs: notes.inputs,
            time_of_day: stamp.map(|frames| Samples(frames).seconds(rate)),
            date: date.map(|&digit| char::from(digit)).collect(),
            family: notes.family,
        }
    }
}

/// For each channel, the name that all the lists that name it agree on, or else an empty one.
pub fn shared_track_names<'a>(lists: impl Iterator<Item = &'a Vec<String>> + Clone) -> Vec<String> {
    let shared = |channel| {
        let names = lists.clone().filter_map(|list| list.get(channel));
        let mut names = names.filter(|name: &&String| !name.is_empty());
        names.next().filter(|first| names.all(|name| name == *first)).cloned().unwrap_or_default()
    };
    (0..lists.clone().map(Vec::len).max().unwrap_or(0)).map(shared).collect()
}

#[derive(Default)]
struct RecorderNotes {
    scene: String,
    take: String,
    tracks: Vec<String>,
    inputs: Vec<Option<u16>>,
    stamp: Option<u64>,
    family: Option<String>,
}

impl RecorderNotes {
    /// Reads field recorders' lines such as `sTAKE=07`, whose first letter is the maker's.
    fn read_description(&mut self, description: &str) {
        for (key, value) in description.lines().filter_map(|line| line.split_once('=')) {
            match key.trim_start_matches(|c: char| c.is_ascii_lowercase()) {
                "SCENE" => self.scene = one_line(value),
                "TAKE" => self.take = one_line(value),
                // Numbered by the recorder's inputs, and listed in the file's order.
                key if key.starts_with("TRK") => {
                    self.tracks.push(one_line(value));
                    self.inputs.push(key["TRK".len()..].parse().ok());
                }
                _ => {}
            }
        }
    }

    fn read_ixml(&mut self, root: &str) {
        // Some programs fill the field with zeros.
        self.family = field(root, "FAMILY_UID").filter(|uid| uid.contains(|c| c != '0'));
        if let Some(take) = field(root, "TAKE") {
            self.take = take;
            self.scene = field(root, "SCENE").unwrap_or_default();
        }
        for (order, track) in ixml::elements(root, "TRACK").enumerate() {
            let number = field(track, "INTERLEAVE_INDEX").and_then(|index| index.parse().ok());
            let number = number.unwrap_or(order + 1);
            if let (1..=MAX_CHANNELS, Some(name)) = (number, field(track, "NAME")) {
                self.tracks.resize(self.tracks.len().max(number), String::new());
                self.tracks[number - 1] = name;
            }
            if let (1..=MAX_CHANNELS, Some(input)) = (number, field(track, "CHANNEL_INDEX")) {
                self.inputs.resize(self.inputs.len().max(number), None);
                self.inputs[number - 1] = input.parse().ok();
            }
        }
        let half = |which: &str| {
            let speed = ixml::elements(root, "SPEED").next()?;
            let digits = field(speed, &format!("TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_{which}"))?;
            digits.parse::<u32>().ok().map(u64::from)
        };
        self.stamp = half("LO").map(|low| half("HI").unwrap_or(0) << 32 | low).filter(|&s| s > 0);
    }
}

fn field(xml: &str, name: &str) -> Option<String> {
    Some(one_line(&ixml::text(xml, name)?)).filter(|value| !value.is_empty())
}

fn one_line(value: &str) -> String {
    value.replace(char::is_control, " ").trim().to_owned()
}
