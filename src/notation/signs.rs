//! The signs of notation, at their places in SMuFL.

pub const BRACKET_TOP: char = '\u{E003}';
pub const BRACKET_BOTTOM: char = '\u{E004}';
pub const REPEAT_DOT: char = '\u{E044}';
pub const SEGNO: char = '\u{E047}';
pub const CODA: char = '\u{E048}';
pub const COMMON_TIME: char = '\u{E08A}';
pub const CUT_TIME: char = '\u{E08B}';
pub const BREVE_HEAD: char = '\u{E0A0}';
pub const WHOLE_HEAD: char = '\u{E0A2}';
pub const HALF_HEAD: char = '\u{E0A3}';
pub const BLACK_HEAD: char = '\u{E0A4}';
pub const CROSS_HEAD: char = '\u{E0A9}';
pub const WHITE_DIAMOND_HEAD: char = '\u{E0D9}';
pub const BLACK_DIAMOND_HEAD: char = '\u{E0DB}';
pub const DOT: char = '\u{E1E7}';
pub const TREMOLO_STROKE: char = '\u{E220}';
pub const ACCENT: char = '\u{E4A0}';
pub const STACCATO: char = '\u{E4A2}';
pub const TENUTO: char = '\u{E4A4}';
pub const STACCATISSIMO: char = '\u{E4A6}';
pub const MARCATO: char = '\u{E4AC}';
pub const PORTATO: char = '\u{E4B2}';
pub const FERMATA: char = '\u{E4C0}';
pub const BREATH: char = '\u{E4CE}';
pub const CAESURA: char = '\u{E4D1}';
pub const BAR_REPEAT: char = '\u{E500}';
pub const TRILL: char = '\u{E566}';
pub const TURN: char = '\u{E567}';
pub const INVERTED_TURN: char = '\u{E568}';
pub const SHORT_TRILL: char = '\u{E56C}';
pub const MORDENT: char = '\u{E56D}';
pub const STOPPED: char = '\u{E5E5}';
pub const DOWN_BOW: char = '\u{E610}';
pub const UP_BOW: char = '\u{E612}';
pub const HARMONIC: char = '\u{E614}';
pub const PEDAL: char = '\u{E650}';
pub const PEDAL_UP: char = '\u{E655}';
pub const METRONOME_DOT: char = '\u{ECB7}';

/// The digit 0 of a metre, and of a tuplet. The other digits follow each.
pub const METRE_ZERO: char = '\u{E080}';
pub const TUPLET_ZERO: char = '\u{E880}';

fn after(first: char, steps: i32) -> char {
    char::from_u32(u32::from(first).saturating_add_signed(steps)).unwrap_or(first)
}

/// The form that an articulation or a fermata has under a note.
pub fn inverted(sign: char) -> char {
    after(sign, 1)
}

/// `number` in the digits that begin with `zero`.
pub fn digits(number: u16, zero: char) -> String {
    number.to_string().bytes().map(|digit| after(zero, i32::from(digit - b'0'))).collect()
}

/// The accidental that raises a note by `alter` semitones.
pub fn accidental(alter: i8) -> char {
    ['\u{E264}', '\u{E260}', '\u{E261}', '\u{E262}', '\u{E263}'][(alter.clamp(-2, 2) + 2) as usize]
}

/// The flag of `count` hooks, from 1.
pub fn flag(count: u8, is_up: bool) -> char {
    after('\u{E240}', 2 * (i32::from(count) - 1) + i32::from(!is_up))
}

/// The rest that is a whole one halved so often. Off the staff, a block brings its ledger line.
pub fn rest(halvings: i8, is_on_staff: bool) -> char {
    let has_line = !is_on_staff && (0..=1).contains(&halvings);
    after(if has_line { '\u{E4F4}' } else { '\u{E4E3}' }, halvings.into())
}

/// The note of a metronome mark.
pub fn metronome_note(halvings: i8) -> char {
    after('\u{ECA2}', (2 * i32::from(halvings.min(5)) - 1).max(0))
}

/// The sign of a line under which notes sound `octaves` higher than they stand.
pub fn octave(octaves: i8) -> char {
    match octaves {
        2.. => '\u{E515}',
        0..=1 => '\u{E511}',
        -1 => '\u{E51C}',
        _ => '\u{E51D}',
    }
}

/// The dynamics that the font has in one piece, in its order.
const DYNAMICS: &str = "p m f r s z n pppppp ppppp pppp ppp pp mp mf pf ff fff ffff fffff ffffff \
        fp fz sf sfp sfpp sfz sfzp sffz rf rfz";
const FIRST_DYNAMIC: char = '\u{E520}';

/// The letters of a dynamic that was typed in a music font, or none if `text` is something else.
pub fn dynamic_letters(text: &str) -> Option<String> {
    let place = |sign: char| u32::from(sign).checked_sub(FIRST_DYNAMIC.into());
    text.chars().map(|sign| DYNAMICS.split(' ').nth(place(sign)? as usize)).collect()
}

/// The signs of a dynamic such as "sfz", or none if it has other letters.
pub fn dynamic(letters: &str) -> Option<String> {
    let find = |wanted: &str| {
        let place = DYNAMICS.split(' ').position(|known| known == wanted)?;
        Some(after(FIRST_DYNAMIC, place as i32))
    };
    let by_letter = || letters.split_inclusive(|_| true).map(find).collect();
    find(letters).map(String::from).or_else(by_letter).filter(|signs| !signs.is_empty())
}
