//! Which microphone each channel of a take is, and which of another take's is the same one.

mod names;

use std::cmp::Reverse;

use super::file::SoundFile;
use super::{Reader, Source};
use crate::error::Result;
use names::{
    are_distinct, channel_tag, common_words, file_tags, is_number, label, track_number, without,
    words,
};

/// The kinds of label that can tell a channel from the others of its take.
#[derive(Clone, Copy)]
enum Label {
    /// The recorder's name for the track, as it stands.
    FullName,
    /// That name without the take's own name or number.
    Name,
    /// The number in a name that the recorder made up, such as `Tr3`.
    TrackNumber,
    /// What tells the file from the take's other files.
    File,
    /// The number of the recorder's input.
    Input,
}

/// The labels that are compared, the most telling first, and whether they must agree even if the
/// two takes have none in common. Unlike kinds need not: `Violin` may well be on `Tr1`.
const COMPARISONS: [(Label, Label, bool); 13] = {
    use Label::*;
    [
        (FullName, FullName, false),
        (Name, Name, true),
        (Name, File, false),
        (File, Name, false),
        (TrackNumber, TrackNumber, true),
        (File, File, true),
        (TrackNumber, File, false),
        (File, TrackNumber, false),
        (Input, Input, true),
        (TrackNumber, Input, false),
        (Input, TrackNumber, false),
        (File, Input, false),
        (Input, File, false),
    ]
};

/// What is known of the microphone on one channel.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Microphone {
    /// The words by which the user knows it.
    pub description: String,
    /// Its label of each kind, if it has one. Projects store them in this order.
    pub labels: [Option<String>; 5],
}

impl Microphone {
    /// The channels of music of the take that is called `take_name`.
    pub fn of_music(source: &Source, take_name: &str) -> Result<Vec<Self>> {
        Ok(Reader::open(source)?.music_microphones(take_name))
    }

    /// The channels of one file whose tracks have these names.
    #[cfg(test)]
    pub fn named(names: &[&str]) -> Vec<Self> {
        let channels = names.iter().map(|name| Channel { name, input: None, file: None });
        Self::labelled(&Vec::from_iter(channels), &[])
    }

    /// The channels of `files`, which lie side by side in the take called `take_name`.
    pub(super) fn all_in(files: &[SoundFile], take_name: &str) -> Vec<Self> {
        let stem = |file: &SoundFile| file.path.file_stem().map(|it| it.to_string_lossy().into());
        let stems: Vec<String> = files.iter().map(|it| stem(it).unwrap_or_default()).collect();
        let (tags, mut own_words) = file_tags(&stems);
        own_words.extend(words(take_name));
        let mut channels = Vec::new();
        for ((file, stem), tag) in files.iter().zip(&stems).zip(&tags) {
            let (notes, width) = (&file.header.metadata, file.header.spec.channels);
            own_words.extend(words(notes.take_name.as_deref().unwrap_or_default()));
            channels.extend((0..width).map(|channel| Channel {
                name: notes.track_names.get(channel).map_or("", String::as_str),
                input: notes.inputs.get(channel).copied().flatten(),
                file: channel_tag(tag, channel, width).map(|tag| (stem.as_str(), tag)),
            }));
        }
        Self::labelled(&channels, &own_words)
    }

    fn labelled(channels: &[Channel], own_words: &[String]) -> Vec<Self> {
        let chosen = |channel: &Channel| {
            Some(words(channel.name))
                .filter(|name| !name.is_empty() && track_number(name).is_none())
        };
        let names: Vec<_> = channels.iter().filter_map(chosen).collect();
        let mut of_take = common_words(&names);
        of_take.retain(|word| own_words.contains(word));
        // Some programs call the channel of every mono file the first.
        let inputs: Vec<_> = channels.iter().filter_map(|channel| channel.input).collect();
        let has_inputs = inputs.len() > 1 && are_distinct(&inputs);
        let microphone = |(number, channel): (usize, &Channel)| {
            let input = channel.input.filter(|_| has_inputs);
            let description = match (channel.name, &channel.file, input) {
                ("", Some((stem, _)), _) => (*stem).to_owned(),
                ("", None, Some(input)) => format!("input {input}"),
                ("", None, None) => format!("channel {number}"),
                (name, ..) => name.to_owned(),
            };
            let labels = [
                chosen(channel).and_then(label),
                chosen(channel).and_then(|name| label(without(name, &of_take))),
                track_number(&words(channel.name)),
                channel.file.as_ref().map(|(_, tag)| tag.clone()),
                input.map(|input| input.to_string()),
            ];
            Self { description, labels }
        };
        (1..).zip(channels).map(microphone).collect()
    }

    /// The words that tell it from its take's other microphones, in lower case and in no order.
    pub(super) fn name_words(&self) -> impl Iterator<Item = &str> {
        let label = self.label(Label::Name).or(self.label(Label::File));
        label.unwrap_or_default().split_whitespace()
    }

    /// The number of its track, its file or its input.
    pub(super) fn number(&self) -> Option<u64> {
        let labels = [Label::TrackNumber, Label::File, Label::Input];
        labels.into_iter().find_map(|kind| self.label(kind)?.parse().ok())
    }

    /// A name that suits it in every take, unless nothing but its place tells it from the others.
    pub(super) fn name(&self) -> Option<String> {
        if self.label(Label::Name).is_some()
            && self.label(Label::Name) == self.label(Label::FullName)
        {
            return Some(self.description.clone());
        }
        let mut words = Vec::from_iter(self.name_words());
        if words.iter().all(|word| is_number(word)) {
            return self.number().map(|number| format!("Track {number}"));
        }
        words.sort_by_key(|word| (word.len() == 1 && !is_number(word), is_number(word)));
        let capital = |word: &&str| {
            let (first, rest) = word.split_at(word.ceil_char_boundary(1));
            first.to_uppercase() + rest
        };
        Some(Vec::from_iter(words.iter().map(capital)).join(" "))
    }

    /// Whether something positive says that the two are the same microphone.
    pub(super) fn shares_a_label(&self, other: &Self) -> bool {
        let mut pairs = COMPARISONS.iter().map(|it| (self.label(it.0), other.label(it.1)));
        pairs.any(|(own, others)| own.is_some() && own == others)
    }

    fn label(&self, kind: Label) -> Option<&str> {
        self.labels[kind as usize].as_deref()
    }

    /// Takes on the kinds of label that it lacks from `same`, which is this microphone too.
    pub fn learn_from(&mut self, same: &Self) {
        for (own, other) in self.labels.iter_mut().zip(&same.labels) {
            *own = own.take().or_else(|| other.clone());
        }
    }

    /// For each of `these`, its place among `known`, if it has one. Channels keep their order where
    /// no label says otherwise.
    pub fn places(these: &[Self], known: &[Self]) -> Vec<Option<usize>> {
        let mut pairs = Vec::new();
        let comparisons = comparisons(these, known);
        for (from, one) in these.iter().enumerate() {
            for (to, other) in known.iter().enumerate() {
                let agreements = Vec::from_iter(comparisons.iter().map(|&(own, others)| {
                    Some(one.labels[own].as_ref()? == other.labels[others].as_ref()?)
                }));
                // The first comparison that can be made decides, and the rest settle ties.
                if agreements.iter().flatten().next() != Some(&false) {
                    let merit = Vec::from_iter(agreements.iter().map(|it| *it == Some(true)));
                    pairs.push((Reverse(merit), from != to, from, to));
                }
            }
        }
        pairs.sort();
        let mut places = vec![None; these.len()];
        for (_, _, from, to) in pairs {
            if places[from].is_none() && !places.contains(&Some(to)) {
                places[from] = Some(to);
            }
        }
        places
    }
}

/// What the files say of one channel.
struct Channel<'a> {
    name: &'a str,
    input: Option<u16>,
    /// The file's stem, and what in it stands for this channel.
    file: Option<(&'a str, String)>,
}

/// The comparisons that count between two takes, as indices of labels.
fn comparisons(these: &[Microphone], known: &[Microphone]) -> Vec<(usize, usize)> {
    let is_shared = |own: usize, others: usize| {
        let mut labels = these.iter().map(|it| &it.labels[own]).filter(|label| label.is_some());
        labels.any(|label| known.iter().any(|it| it.labels[others] == *label))
    };
    let all = COMPARISONS.map(|(own, others, always)| (own as usize, others as usize, always));
    let counting =
        all.into_iter().filter(|&(own, others, always)| always || is_shared(own, others));
    counting.map(|(own, others, _)| (own, others)).collect()
}
