//! Which microphone each channel of a take is, and which of another take's is the same one.

use std::cmp::Reverse;

use super::file::SoundFile;

/// Words that say only that a track's number or name follows.
const TRACK_WORDS: [&str; 9] =
    ["track", "trk", "tr", "channel", "chan", "ch", "mic", "input", "in"];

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
#[derive(Debug, Clone, Default)]
pub struct Microphone {
    /// The words by which the user knows it.
    pub description: String,
    /// Its label of each kind, if it has one.
    labels: [Option<String>; 5],
}

impl Microphone {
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

/// The words that tell each file from the others, and the words that all the files share.
fn file_tags(stems: &[String]) -> (Vec<Vec<String>>, Vec<String>) {
    // A DAW counts each track's files on their own, so `Violin_03` may go with `Cello_02`, and
    // some recorders count all their files through: `MONO-004`, `MONO-005`.
    fn uncounted(stem: &str) -> Option<&str> {
        let start = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        (stem.len() - start.len() >= 2).then_some(start)
    }
    let starts: Option<Vec<_>> = stems.iter().map(|stem| uncounted(stem)).collect();
    let is_counted = starts.as_ref().is_some_and(|starts| {
        let is_long = |(stem, start): (&String, &&str)| {
            stem.len() - start.len() > 2 && !start.contains(|c: char| c.is_ascii_digit())
        };
        let names_track = |start: &&str| words(start).last().is_some_and(|it| is_track_word(it));
        !starts.iter().any(names_track)
            && (are_distinct(starts) || stems.iter().zip(starts).all(is_long))
    });
    let all: Vec<_> = stems.iter().map(|stem| words(stem)).collect();
    let shared = common_words(&all);
    let telling = match starts.filter(|_| is_counted) {
        Some(starts) => starts.into_iter().map(words).collect(),
        None => all,
    };
    let telling: Vec<_> = telling.iter().map(|words| without_take_number(words)).collect();
    let common = common_words(&telling);
    (telling.into_iter().map(|words| without(words, &common)).collect(), shared)
}

/// The words, less any number that follows `take`.
fn without_take_number(words: &[String]) -> Vec<String> {
    let counts_takes = |at: usize| at > 0 && words[at - 1] == "take" && is_number(&words[at]);
    (0..words.len()).filter(|&at| !counts_takes(at)).map(|at| words[at].clone()).collect()
}

/// The label of one channel of a file. `Tr1_2`, `Tr12` and `LR` name both channels of a pair.
fn channel_tag(tag: &[String], channel: usize, width: usize) -> Option<String> {
    let tag: Vec<_> = tag.iter().filter(|word| !is_track_word(word)).cloned().collect();
    match &tag[..] {
        _ if width == 1 => label(tag),
        [word] if word.chars().count() == width => word.chars().nth(channel).map(String::from),
        _ if tag.len() == width && tag.iter().all(|it| is_number(it)) => Some(tag[channel].clone()),
        _ => {
            let side = if width == 2 { ["l", "r"][channel].into() } else { format!("#{channel}") };
            (!tag.is_empty()).then(|| [tag, vec![side]].concat()).and_then(label)
        }
    }
}

/// The number in a name such as `Tr3` or `Input 03`.
fn track_number(name: &[String]) -> Option<String> {
    let [word, number] = name else { return None };
    (is_track_word(word) && is_number(number)).then(|| number.clone())
}

/// The words and numbers of a name, whatever their case, their separators and their leading zeros.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let class = |c: &char| (c.is_ascii_digit(), c.is_alphanumeric());
    let runs = letters.chunk_by(|a, b| class(a) == class(b)).filter(|run| run[0].is_alphanumeric());
    let plain = |word: String| match &*word {
        "left" | "right" => word[..1].to_owned(),
        _ => word.parse::<u64>().map_or(word, |number| number.to_string()),
    };
    runs.map(String::from_iter).map(plain).collect()
}

/// The words as one label, in which their order does not count.
fn label(mut words: Vec<String>) -> Option<String> {
    words.sort();
    Some(words.join(" ")).filter(|label| !label.is_empty())
}

/// The words that every name has, each as often as every name has it.
fn common_words(names: &[Vec<String>]) -> Vec<String> {
    let both = |common: Vec<String>, name: &Vec<String>| {
        let lacking = without(common.clone(), name);
        without(common, &lacking)
    };
    names.iter().fold(names.first().cloned().unwrap_or_default(), both)
}

/// `words` less one of each of `unwanted`.
fn without(mut words: Vec<String>, unwanted: &[String]) -> Vec<String> {
    for word in unwanted {
        if let Some(at) = words.iter().position(|own| own == word) {
            words.remove(at);
        }
    }
    words
}

fn are_distinct<T: PartialEq>(all: &[T]) -> bool {
    all.iter().enumerate().all(|(index, one)| !all[..index].contains(one))
}

fn is_track_word(word: &str) -> bool {
    TRACK_WORDS.contains(&word)
}

fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}
