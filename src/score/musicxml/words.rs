//! The jumps that words mean, in Italian, English, German and French. Many files have no other sign.

use super::signs::{Goal, Mark, ReturnSign, Sign};
use crate::score::titles::{dance, is_among, plain_words};

const DA_CAPO: &str = "dc|mdc|da capo|dacapo|d capo|dal capo|von vorn*|vom anfang|von anfang|\
    au commencement|du commencement|au debut|du debut|depuis le debut|from the beginning";
const DAL_SEGNO: &str = "ds|mds|dal segno|dalsegno|d segno|vom zeichen|ab zeichen|ab dem zeichen|\
    du signe|depuis le signe|from the sign";
/// Alone these send the players back to the sign. After "da capo" they say where to stop.
const AL_SEGNO: &str = "al segno|zum zeichen|au signe|au renvoi|to the sign";
const TO_CODA: &str = "to coda|to the coda|al coda|alla coda|a la coda|zur coda|tocoda";
const FINE: &str = "fine fin finis ende schluss end";
const WITH_REPEATS: &str = "con rep*|con rip*|con rit*|con le rep*|con la rep*|colla rep*|\
    colle rep*|with rep*|mit wiederh*|mit wdh|avec repr*|avec les repr*";
/// Words before a jump's name that make it a remark, as in "senza D.C." and "on the D.S.".
const REMARKS: &str = "senza no without ohne sans on after in for nel bei beim nach apres";
/// Words that may stand beside "DC" with no stops, which could otherwise be anything.
const COMPANY: &str = "dc ds mdc mds al alla la e poi coda fine segno con senza rep* rip* rit*";

/// The sign that `text` stands for.
pub fn sign(text: &str) -> Option<Sign> {
    let words = words(text);
    if let Some(sign) = return_in(&words, text.contains('.')) {
        return Some(Sign::Return(sign));
    }
    let bare: Vec<&str> = (words.iter().map(String::as_str))
        .skip_while(|word| is_among(word, "il la le the das"))
        .collect();
    let is_label = |rest: &[&str]| rest.iter().all(|it| is_among(it, "coda segno i ii 1 2"));
    let is_aside = |word: &str| is_among(word, "del* du de des la after dopo last second* 2*");
    let says_again = |word: &String| is_among(word, "ancora again nochmal* encore");
    match bare[..] {
        [first, ref rest @ ..]
            if is_among(first, FINE) && rest.first().is_none_or(|it| is_aside(it)) =>
        {
            Some(Sign::Fine(Mark::default()))
        }
        ["coda", ref rest @ ..] if is_label(rest) => Some(Sign::Coda(Mark::default())),
        ["segno", ref rest @ ..] if is_label(rest) => Some(Sign::Segno(Mark::default())),
        _ if find(&words, TO_CODA).is_some() && words.len() <= 5 => {
            Some(Sign::ToCoda(Mark::default()))
        }
        _ if bare.contains(&"trio") && words.iter().any(says_again) => Some(Sign::TrioAgain),
        _ => None,
    }
}

/// All that `text` adds to a da capo or dal segno that is known to be there.
pub fn details(text: &str) -> ReturnSign {
    details_in(&words(text))
}

fn details_in(words: &[String]) -> ReturnSign {
    let has = |list: &str| words.iter().any(|word| is_among(word, list));
    let goal = match () {
        () if has(FINE) => Some(Goal::Fine),
        () if find(words, AL_SEGNO).is_some() && find(words, DA_CAPO).is_some() => {
            Some(Goal::Segno)
        }
        () if has("coda") => Some(Goal::Coda),
        () => None,
    };
    ReturnSign {
        goal,
        dance: words.iter().find_map(|word| dance(if word == "mdc" { "menuetto" } else { word })),
        with_repeats: find(words, WITH_REPEATS).is_some(),
        is_twice: has("trio") && has("ancora again nochmal* encore"),
        ..ReturnSign::default()
    }
}

fn return_in(words: &[String], has_stops: bool) -> Option<ReturnSign> {
    let (da_capo, dal_segno) = (find(words, DA_CAPO), find(words, DAL_SEGNO));
    // "Cresc. sin al segno" sends nobody anywhere.
    let al_segno = find(words, AL_SEGNO)
        .filter(|&at| !words[..at].iter().any(|word| is_among(word, "sin sino fino bis jusqu up")));
    let at = [da_capo, dal_segno, al_segno].into_iter().flatten().min()?;
    let before = words[..at].iter().rfind(|word| !is_among(word, "the il le dem"));
    let is_remark = before.is_some_and(|word| is_among(word, REMARKS))
        || words.iter().any(|word| is_among(word, "only tacet"));
    let is_known = |word: &String| is_among(word, COMPANY) || dance(word).is_some();
    let is_initials = is_among(&words[at], "dc ds") && !has_stops && !words.iter().all(is_known);
    let is_to_segno = dal_segno.is_some() || da_capo.is_none();
    (!is_remark && !is_initials).then(|| ReturnSign { is_to_segno, ..details_in(words) })
}

/// The plain words of `text`, with music fonts' signs spelt out and initials run together.
fn words(text: &str) -> Vec<String> {
    let text = (text.replace(['\u{E047}', '\u{1D10B}'], " segno "))
        .replace(['\u{E048}', '\u{E049}', '\u{1D10C}', '⊕'], " coda ")
        .replace(['\u{E046}', '\u{1D10A}'], " da capo ")
        .replace(['\u{E045}', '\u{1D109}'], " dal segno ");
    let mut words: Vec<String> = Vec::new();
    for word in plain_words(&text) {
        match (words.last_mut(), word.as_str()) {
            (Some(last), "c" | "s") if last == "d" || last == "md" => last.push_str(&word),
            (Some(last), "d") if last == "m" => last.push('d'),
            _ => words.push(word),
        }
    }
    words
}

/// Index of the first word of one of `phrases`, which have `|` between them.
fn find(words: &[String], phrases: &str) -> Option<usize> {
    (0..words.len()).find(|&at| {
        phrases.split('|').any(|phrase| {
            let is_there =
                |(nth, wanted)| words.get(at + nth).is_some_and(|it: &String| is_among(it, wanted));
            phrase.split(' ').enumerate().all(is_there)
        })
    })
}
