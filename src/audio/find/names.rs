//! What recorders and people mean by their file names.

const SEPARATORS: [char; 4] = ['_', '-', '.', ' '];
/// Endings that name a mix or one side of it.
const MIXES: [&str; 10] = ["lr", "l_r", "l", "r", "ms", "mix", "master", "left", "right", "st"];
/// The further channels of a surround track in Pro Tools.
const SPEAKERS: [&str; 11] = ["C", "Ls", "Rs", "Lss", "Rss", "Lsr", "Rsr", "Lc", "Rc", "S", "LFE"];
/// Words that come before a track's number, or before one of the mixes.
const TRACK_WORDS: [&str; 8] = ["track", "trk", "tr", "channel", "ch", "mic", "input", "in"];
/// The fewest digits with which recorders count the parts of a split file.
const COUNTER_DIGITS: usize = 3;

/// A name's take and track, as `ZOOM0001` and `Tr1`. A part's counter stays with the take.
pub fn take_and_track(stem: &str) -> Option<(String, &str)> {
    let counted =
        counter(stem).and_then(|(rest, _)| Some((split_track(rest)?, &stem[rest.len()..])));
    let ((take, track), ending) = counted.or_else(|| Some((split_track(stem)?, "")))?;
    Some((format!("{}{ending}", take.trim_end_matches(SEPARATORS)), track))
}

fn split_track(stem: &str) -> Option<(&str, &str)> {
    // Pyramix writes `_##001##_`, and Ardour `%L` or `%a`.
    let fenced = || {
        let (take, track) = stem.trim_end_matches('_').strip_suffix("##")?.rsplit_once("##")?;
        track.parse::<u16>().ok().map(|_| (take, track))
    };
    let is_side =
        |it: &&str| (1..=2).contains(&it.len()) && it.bytes().all(|b| b.is_ascii_alphanumeric());
    let sided = || stem.rsplit_once('%').filter(|(_, side)| is_side(side));
    // Pro Tools writes `.Ls` or `.A3`.
    let is_speaker = |track: &str| {
        SPEAKERS.contains(&track) || track.strip_prefix('A').is_some_and(is_track_numbers)
    };
    let dotted = || stem.rsplit_once('.').filter(|(_, track)| is_speaker(track));
    let worded = || {
        let starts = stem.match_indices(SEPARATORS).map(|(at, _)| at + 1);
        let start = std::iter::once(0).chain(starts).find(|&start| is_track(&stem[start..]))?;
        Some(stem.split_at(start))
    };
    // Tascam and Sound Devices put the track's bare number, or `S12`, after the take's counter.
    let counted = || {
        let (at, _) =
            stem.rmatch_indices(['_', 'S']).find(|&(at, _)| ends_in_counter(&stem[..at]))?;
        let track = &stem[at + 1..];
        (is_track_numbers(track) && !track.starts_with('0')).then_some((&stem[..at], track))
    };
    fenced().or_else(sided).or_else(dotted).or_else(worded).or_else(counted)
}

fn is_track(word: &str) -> bool {
    let word = word.to_ascii_lowercase();
    let mut after_word = TRACK_WORDS.iter().filter_map(|start| word.strip_prefix(start));
    // `_D` marks the safety track that is recorded at a lower gain.
    MIXES.contains(&&*word)
        || after_word.any(|rest| {
            let rest = rest.trim_start_matches(SEPARATORS).trim_end_matches("_d");
            is_track_numbers(rest) || MIXES.contains(&rest) || rest.starts_with("mic")
        })
}

fn is_track_numbers(text: &str) -> bool {
    text.split(SEPARATORS).all(|number| number.len() <= 2 && number.parse::<u8>().is_ok())
}

/// Whether a name ends in a number that a machine has padded, as `TASCAM_0001` and `S01T02` do.
fn ends_in_counter(name: &str) -> bool {
    ending_number(name).is_some_and(|(start, digits)| {
        digits.starts_with('0') && (digits.len() >= COUNTER_DIGITS || start.ends_with('T'))
    })
}

/// Whether a track's name may as well be that of a track on an album.
pub fn may_be_an_albums(track: &str) -> bool {
    track.to_ascii_lowercase().starts_with("track")
}

/// A name, parted into what all files of its take share and what is left to name its track.
pub type Reading = (String, String);

/// Reads the names that recording programs make: `Aria_Violin_T001` of ReaClassical,
/// `Take1_Violin-1` of Ardour, and `01-Violin-240517_1432` of REAPER.
pub fn by_program(name: &str) -> Option<Reading> {
    let counted = || {
        let (start, digits) = ending_number(name).filter(|it| it.1.len() >= COUNTER_DIGITS)?;
        let start = start.strip_suffix("_T")?;
        let (session, track) = start.split_once('_').unwrap_or(("", start));
        Some((format!("{session} T{digits}"), track.to_owned()))
    };
    let prefixed = || {
        let (take, rest) = name.split_once('_').filter(|(take, _)| is_numbered_take(take))?;
        Some((take.to_owned(), ending_number(rest)?.0.strip_suffix('-')?.to_owned()))
    };
    let dated = || {
        let is_number = |text: &str, digits| text.len() == digits && text.chars().all(is_digit);
        let (start, time) = name.rsplit_once('_')?;
        let (track, date) = start.rsplit_once('-')?;
        let is_dated = is_number(date, 6) && is_number(time.split('-').next()?, 4);
        (is_dated && track.starts_with(is_digit)).then(|| (format!("{date}_{time}"), track.into()))
    };
    counted().or_else(prefixed).or_else(dated)
}

/// Reads the take's number in `Take 3 violin`, `violin take3` or `T_03 hall`.
pub fn by_take_number(name: &str) -> Option<Reading> {
    let ends = name.char_indices().filter(|&(_, c)| is_digit(c)).map(|(at, _)| at + 1);
    let ends = ends.filter(|&end| !name[end..].starts_with(is_digit));
    // `T1` may be the first tenor too, so the whole word counts for more.
    let marks = ends.filter_map(|end| Some((take_word(&name[..end])?.len(), end)));
    let (_, end) = marks.max()?;
    let (start, digits) = ending_number(&name[..end])?;
    Some((digits.trim_start_matches('0').to_owned(), letters(&format!("{start}{}", &name[end..]))))
}

/// Reads the count that a DAW gives each track's files, as in `Violin_03`.
pub fn by_count(name: &str) -> Option<Reading> {
    by_last_number(name).filter(|(digits, _)| digits.len() > 1)
}

/// Reads any number that ends a name.
pub fn by_last_number(name: &str) -> Option<Reading> {
    ending_number(name).map(|(start, digits)| (digits.to_owned(), start.to_owned()))
}

/// Reads a start that ends in a number, as in `ZOOM0001_Violin 1` and `T07_1`.
pub fn by_start(name: &str) -> Option<Reading> {
    let mut parts = name.rmatch_indices(SEPARATORS).map(|(at, _)| name.split_at(at));
    let (start, track) = parts.find(|(start, _)| start.ends_with(is_digit))?;
    Some((start.to_owned(), track.to_owned()))
}

/// Whether the name ends as `take2`, `Sonata Take 02` or `T_02` do.
pub fn is_numbered_take(name: &str) -> bool {
    take_word(name).is_some()
}

/// The word that makes the number at the end of a name that of a take.
fn take_word(name: &str) -> Option<&'static str> {
    let start = ending_number(name)?.0.trim_end_matches(SEPARATORS).to_lowercase();
    let word = start.rsplit(|c: char| !c.is_alphabetic()).next()?;
    ["take", "tk", "t"].into_iter().find(|&own| word == own || own == "take" && word.ends_with(own))
}

/// Whether two names differ only in a count, as those of one track's takes do: `Violin_01` and
/// `Violin_02`, but not `Violin 1` and `Violin 2`.
pub fn are_counted(one: &str, other: &str) -> bool {
    fn counted(name: &str) -> Option<&str> {
        let (start, digits) = ending_number(name)?;
        (digits.len() > 1 || start.ends_with(['_', '-', '#', '.'])).then_some(start)
    }
    one != other && counted(one).is_some_and(|start| counted(other) == Some(start))
}

/// The words with which all the names start and end, as `Aria_T001` or `Take 3`.
pub fn shared_words(names: &[&str]) -> String {
    let words: Vec<Vec<_>> =
        names.iter().map(|it| it.split_inclusive(SEPARATORS).collect()).collect();
    let (first, fewest) = (&words[0], words.iter().map(Vec::len).min().unwrap_or(0));
    let bare = |word: &str| word.trim_end_matches(SEPARATORS).to_owned();
    let is_start = |&at: &usize| words.iter().all(|own| bare(own[at]) == bare(first[at]));
    let is_end =
        |&at: &usize| words.iter().all(|own| own[own.len() - at] == first[first.len() - at]);
    let starting = (0..fewest).take_while(is_start).count();
    let start = first[..starting].concat();
    if is_numbered_take(&bare(&start)) {
        return bare(&start);
    }
    let ending = (1..=fewest - starting).take_while(is_end).count();
    bare(&(start + &first[first.len() - ending..].concat()))
}

fn letters(name: &str) -> String {
    name.chars().filter(|c| c.is_alphabetic()).collect()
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

pub fn is_digit(c: char) -> bool {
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
            ("Scene-T001_TrL_R", "Scene-T001", "TrL_R"),
            ("Scene-T001_Tr1_D", "Scene-T001", "Tr1_D"),
            ("Take1_Main-1%L", "Take1_Main-1", "L"),
            ("Tree_01.LFE", "Tree_01", "LFE"),
            ("Aria_003_##012##_", "Aria_003", "012"),
            ("TASCAM_0001S34", "TASCAM_0001", "34"),
            ("TASCAM_0001_3-4", "TASCAM_0001", "3-4"),
            ("S01T02_1", "S01T02", "1"),
        ] {
            assert_eq!(take_and_track(stem), Some((take.to_owned(), track)), "{stem}");
        }
        for stem in [
            "take1",
            "Sonata_trio",
            "Mass in C",
            "choir_2",
            "reel_001",
            "BWV1007_1",
            "100% live",
            "",
        ] {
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
