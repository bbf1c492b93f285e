//! What recorders and people mean by their file names.

const SEPARATORS: [char; 4] = ['_', '-', '.', ' '];
/// Endings that name a mix or one side of it.
const MIXES: [&str; 9] = ["lr", "l", "r", "ms", "mix", "master", "left", "right", "st"];
/// Words that come before a track's number, or before one of the mixes.
const TRACK_WORDS: [&str; 8] = ["track", "trk", "tr", "channel", "ch", "mic", "input", "in"];
/// The fewest digits with which recorders count the parts of a split file.
const COUNTER_DIGITS: usize = 3;

/// A name's take and track, as `ZOOM0001` and `Tr1`. A part's counter stays with the take.
pub fn take_and_track(stem: &str) -> Option<(String, &str)> {
    let split = |stem| {
        let starts =
            std::iter::once(0).chain(str::match_indices(stem, SEPARATORS).map(|(at, _)| at + 1));
        let start = starts.into_iter().find(|&start| is_track(&stem[start..]))?;
        Some((stem[..start].trim_end_matches(SEPARATORS), &stem[start..]))
    };
    let counted = counter(stem).and_then(|(rest, _)| Some((split(rest)?, &stem[rest.len()..])));
    let ((take, track), ending) = counted.or_else(|| Some((split(stem)?, "")))?;
    Some((format!("{take}{ending}"), track))
}

fn is_track(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let after_word = TRACK_WORDS.iter().filter_map(|start| word.strip_prefix(start));
    let is_numbers =
        |text: &str| text.split(SEPARATORS).all(|n| n.len() <= 2 && n.parse::<u8>().is_ok());
    MIXES.contains(&&*word)
        || after_word
            .map(|rest| rest.trim_start_matches(SEPARATORS))
            .any(|rest| is_numbers(rest) || MIXES.contains(&rest) || rest.starts_with("mic"))
}

/// What the names of one take's tracks share if they end in anything at all, as `T07_1`,
/// `Take 3 violin` and `Piano_03` do: the first such ending left out, or else the numbers alone.
pub fn shared_part(stem: &str) -> Option<String> {
    let start = stem.rsplit_once(SEPARATORS).map(|(start, _)| start.trim_end_matches(SEPARATORS));
    let start = start.filter(|start| start.ends_with(is_digit));
    let number =
        || ending_number(stem).filter(|_| take_and_track(stem).is_none()).map(|(_, digits)| digits);
    start.or_else(number).map(str::to_owned)
}

/// Whether the name ends as `take2`, `Sonata Take 02` or `T_02` do.
pub fn is_numbered_take(name: &str) -> bool {
    ending_number(name).is_some_and(|(start, _)| {
        let start = start.trim_end_matches(SEPARATORS).to_lowercase();
        let word = start.rsplit(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
        word.ends_with("take") || ["t", "tk"].contains(&word)
    })
}

/// Whether the names read as takes or versions of one thing: `Sonata_1` and `Sonata_2`, or `song`
/// and `song edited`.
pub fn are_a_series(stems: &[&str]) -> bool {
    let starts: Vec<_> = stems.iter().map(|stem| stem.trim_end_matches(is_digit)).collect();
    let Some(shortest) = starts.iter().min_by_key(|start| start.len()) else { return false };
    starts.iter().all(|start| start.starts_with(shortest))
}

/// How one name follows another.
#[derive(Debug, PartialEq, Eq)]
pub enum Succession {
    /// `reel` then `reel-0001`, or `reel part 1` then `reel part 2`: only parts are named so.
    Part,
    /// `reel_001` then `reel_002`: takes may be named so too.
    Counted,
    /// `ZOOM0001` then `ZOOM0002`: takes usually are.
    Numbered,
}

pub fn succession(first: &str, second: &str) -> Option<Succession> {
    if counter(second).is_some_and(|(start, count)| start == first && count <= 2) {
        return Some(Succession::Part);
    }
    let ((start, one), (other_start, other)) = (ending_number(first)?, ending_number(second)?);
    if start != other_start || one.parse::<u64>().ok()?.checked_add(1) != other.parse().ok() {
        return None;
    }
    Some(match (without_part(first), counter(first)) {
        (Some(_), _) => Succession::Part,
        (None, Some(_)) => Succession::Counted,
        (None, None) => Succession::Numbered,
    })
}

/// The name of a take whose first two parts have these names.
pub fn whole<'a>(first: &'a str, second: &str) -> &'a str {
    let start = without_part(first).or_else(|| Some(counter(first)?.0));
    start.filter(|start| !start.is_empty() && !second.starts_with(first)).unwrap_or(first)
}

fn without_part(name: &str) -> Option<&str> {
    let start = ending_number(name)?.0.trim_end_matches(SEPARATORS);
    let (start, word) = start.rsplit_once(SEPARATORS).unwrap_or(("", start));
    ["part", "pt"].iter().any(|part| word.eq_ignore_ascii_case(part)).then_some(start)
}

fn counter(name: &str) -> Option<(&str, u64)> {
    let (start, digits) =
        ending_number(name).filter(|(_, digits)| digits.len() >= COUNTER_DIGITS)?;
    Some((start.strip_suffix(SEPARATORS)?, digits.parse().ok()?))
}

fn ending_number(name: &str) -> Option<(&str, &str)> {
    Some(name.split_at(name.trim_end_matches(is_digit).len()))
        .filter(|(_, digits)| !digits.is_empty())
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn track_endings_are_told_from_other_words() {
        for (stem, take, track) in [
            ("ZOOM0001_LR", "ZOOM0001", "LR"),
            ("ZOOM0001_TrLR", "ZOOM0001", "TrLR"),
            ("240517_003_Tr3_4", "240517_003", "Tr3_4"),
            ("ZOOM0001_Tr1-0001", "ZOOM0001-0001", "Tr1"),
            ("Adagio 2.L", "Adagio 2", "L"),
            ("Étude - Mic 2", "Étude", "Mic 2"),
            ("TRACK01", "", "TRACK01"),
        ] {
            assert_eq!(take_and_track(stem), Some((take.to_owned(), track)), "{stem}");
        }
        for stem in ["take1", "Sonata_trio", "Mass in C", "choir_2", "reel_001", ""] {
            assert_eq!(take_and_track(stem), None, "{stem}");
        }
    }

    #[test]
    fn sequels_are_graded_by_how_surely_they_name_parts() {
        assert_eq!(succession("reel", "reel-0001"), Some(Succession::Part));
        assert_eq!(succession("reel part 9", "reel part 10"), Some(Succession::Part));
        assert_eq!(succession("reel_001", "reel_002"), Some(Succession::Counted));
        assert_eq!(succession("ZOOM0001", "ZOOM0002"), Some(Succession::Numbered));
        assert_eq!(succession("reel_001", "reel_003"), None);
        assert_eq!(whole("reel_001", "reel_002"), "reel");
        assert_eq!(whole("240517_003", "240517_003_0001"), "240517_003");
    }
}
