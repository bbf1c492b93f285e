//! What the words above a bar say of the form: the title of a movement, a trio, a tempo.

use super::build::tidy_text;

/// The most words in a title. More are a remark.
const MOST_WORDS: usize = 10;

const NUMERALS: [&str; 20] = [
    "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII", "XIV", "XV",
    "XVI", "XVII", "XVIII", "XIX", "XX",
];

/// Dances that come in pairs or with a trio, each in its spellings. A final `*` stands for any end.
const DANCES: [&str; 9] = [
    "menuet* minuet* men min",
    "scherzo scherzino",
    "gavot*",
    "bourre* boure* borea",
    "passepied*",
    "rigaudon*",
    "polonaise polacca",
    "marcia march marche marsch",
    "waltz walzer valse landler",
];
/// Other names of movements.
const FORMS: &str = "prelud* praelud* fuga fugue fuge allemand* courante corrente saraband* gigue \
    giga loure sicilian* chaconne ciaccona passacaglia toccata ouverture overture sinfonia aria \
    air arietta recit recitativ* choral chorale rondo rondeau finale intermezzo romanz* romance \
    cavatina satz movement mvt mouvement movimento";
const TRIOS: &str = "trio alternativ* minore maggiore mineur majeur musette";
const VARIATIONS: &str = "var variatio* variazion* double";
const TEMPI: &str = "grave largo larghetto lento adagi* andant* moderato allegr* vivace vivo \
    presto prestissimo maestoso langsam lebhaft massig schnell rasch bewegt lent modere vif anime \
    slow fast lively";

#[derive(Debug, Clone, PartialEq)]
pub struct Title {
    pub kind: TitleKind,
    pub text: String,
    /// The dance that it names, as an index that its other spellings share.
    pub dance: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TitleKind {
    /// A Roman numeral with no name, which may as well be a string or a desk.
    Numeral,
    Movement,
    /// The middle of a minuet or the like, whatever it is called.
    Trio,
    Coda,
    Variation,
    Tempo,
}

impl Title {
    /// The title that `text` is, if it is one.
    pub fn read(text: &str) -> Option<Self> {
        let words = plain_words(text);
        let is_qualifier = |word: &&String| is_among(word, "tempo di alla quasi la le il");
        let named: Vec<&String> = words.iter().skip_while(is_qualifier).collect();
        let (first, rest) = named.split_first().filter(|_| words.len() <= MOST_WORDS)?;
        let is_form = |word: &&String| dance(word).is_some() || is_among(word, FORMS);
        let is_tempo = |word: &&String| is_among(word, TEMPI);
        let is_name = |word: &&String| is_form(word) || is_tempo(word) || is_among(word, TRIOS);
        let is_later = |word: &&String| is_among(word, "ii iii 2* 3* second* deuxieme");
        let has_numeral = leading_numeral(text).is_some();
        let kind = match () {
            // These stand for the minuet only in "Men. D.C.".
            () if is_among(first, "men min") => return None,
            () if is_among(first, TRIOS) => TitleKind::Trio,
            () if *first == "coda" => TitleKind::Coda,
            // "Double" is also what stops and basses are.
            () if is_among(first, VARIATIONS) && (*first != "double" || rest.is_empty()) => {
                TitleKind::Variation
            }
            () if words[0] == "tempo" && is_form(first) => TitleKind::Tempo,
            () if dance(first).is_some() && rest.first().is_some_and(is_later) => TitleKind::Trio,
            () if is_form(first) => TitleKind::Movement,
            () if (has_numeral || is_count(first)) && rest.first().is_some_and(is_name) => {
                TitleKind::Movement
            }
            () if is_among(first, "no nr") && rest.first().is_some_and(|it| is_count(it)) => {
                TitleKind::Movement
            }
            () if has_numeral => TitleKind::Numeral,
            () if !is_among(first, "piu meno plus moins") && named.iter().take(3).any(is_tempo) => {
                TitleKind::Tempo
            }
            () => return None,
        };
        let text = tidy_text(text).trim_end_matches('.').to_owned();
        Some(Self { kind, text, dance: words.iter().find_map(|word| dance(word)) })
    }

    /// Whether it heads the first half of `dance`.
    pub fn is_of_dance(&self, dance: Option<usize>) -> bool {
        dance.is_some() && self.dance == dance && !self.is_of_section()
    }

    /// Whether it heads a section within a movement.
    pub fn is_of_section(&self) -> bool {
        matches!(self.kind, TitleKind::Trio | TitleKind::Coda | TitleKind::Variation)
    }
}

/// The words and numbers of `text`, in lower case and without accents.
pub fn plain_words(text: &str) -> Vec<String> {
    let plain = |c: char| match c {
        'à' | 'á' | 'â' | 'ä' => 'a',
        'è' | 'é' | 'ê' => 'e',
        'ì' | 'í' => 'i',
        'ò' | 'ó' | 'ö' => 'o',
        'ù' | 'ú' | 'ü' => 'u',
        other => other,
    };
    let is_accent = |c: char| ('\u{300}'..='\u{36F}').contains(&c);
    let text = text.to_lowercase().replace('ß', "ss").replace(is_accent, "");
    let text: String = text.chars().map(plain).collect();
    let words = text.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(String::from).collect()
}

/// Whether `word` is in a `list` of words with spaces between. A final `*` stands for any end.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|it| it.strip_suffix('*').map_or(it == word, |it| word.starts_with(it)))
}

/// The dance that `word` names, as an index that its other spellings share.
pub fn dance(word: &str) -> Option<usize> {
    DANCES.iter().position(|spellings| is_among(word, spellings))
}

fn is_count(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

/// The Roman numeral that `text` begins with.
pub fn leading_numeral(text: &str) -> Option<&'static str> {
    let first = text.trim_start().split(|c: char| !c.is_alphanumeric()).next()?;
    NUMERALS.into_iter().find(|numeral| *numeral == first)
}

/// The Roman numeral of the movement at `index`, or its plain number where those get too long.
pub fn numeral(index: usize) -> String {
    NUMERALS.get(index).map_or_else(|| (index + 1).to_string(), |numeral| (*numeral).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_are_told_from_each_other_and_from_remarks() {
        use TitleKind::*;
        for (kind, texts) in [
            (Some(Movement), "III. Menuetto|2. Satz|No. 4|II Adagio|Bourrée I"),
            (Some(Trio), "Trio.|TRIO II|Menuet 2|Gavotte II|Maggiore|Quasi Trio"),
            (Some(Variation), "Var. 3|Variatio 12|Double"),
            (
                Some(Tempo),
                "Allegro ma non tanto|Tempo di Minuetto|Molto adagio|Sehr mäßig|Mode\u{301}re\u{301}",
            ),
            (Some(Numeral), "IV|II."),
            (Some(Coda), "Coda"),
            (None, "dolce|Più allegro|double stop|Tempo|2nd time only|min. 3 players|"),
        ] {
            for text in texts.split('|') {
                assert_eq!(Title::read(text).map(|title| title.kind), kind, "{text}");
            }
        }
    }
}
