//! The words in the names of tracks and files that tell one microphone from another.

/// Words that say only that a track's number or name follows.
const TRACK_WORDS: [&str; 9] =
    ["track", "trk", "tr", "channel", "chan", "ch", "mic", "input", "in"];

/// The words that tell each file from the others, and the words that all the files share.
pub fn file_tags(stems: &[String]) -> (Vec<Vec<String>>, Vec<String>) {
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
pub fn channel_tag(tag: &[String], channel: usize, width: usize) -> Option<String> {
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
pub fn track_number(name: &[String]) -> Option<String> {
    let [word, number] = name else { return None };
    (is_track_word(word) && is_number(number)).then(|| number.clone())
}

/// The words and numbers of a name, whatever their case, their separators and their leading zeros.
pub fn words(name: &str) -> Vec<String> {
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
pub fn label(mut words: Vec<String>) -> Option<String> {
    words.sort();
    Some(words.join(" ")).filter(|label| !label.is_empty())
}

/// The words that every name has, each as often as every name has it.
pub fn common_words(names: &[Vec<String>]) -> Vec<String> {
    let both = |common: Vec<String>, name: &Vec<String>| {
        let lacking = without(common.clone(), name);
        without(common, &lacking)
    };
    names.iter().fold(names.first().cloned().unwrap_or_default(), both)
}

/// `words` less one of each of `unwanted`.
pub fn without(mut words: Vec<String>, unwanted: &[String]) -> Vec<String> {
    for word in unwanted {
        if let Some(at) = words.iter().position(|own| own == word) {
            words.remove(at);
        }
    }
    words
}

pub fn are_distinct<T: PartialEq>(all: &[T]) -> bool {
    all.iter().enumerate().all(|(index, one)| !all[..index].contains(one))
}

fn is_track_word(word: &str) -> bool {
    TRACK_WORDS.contains(&word)
}

pub fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}
