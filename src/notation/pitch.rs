//! Spelled pitches, clefs and key signatures.

/// The semitones above C of each letter.
const SEMITONES: [i32; 7] = [0, 2, 4, 5, 7, 9, 11];
/// The steps of middle C, and of the F below and the G above it.
const MIDDLE_C: i32 = 28;
const BASS_F: i32 = 24;
const TREBLE_G: i32 = 32;

/// A pitch as it is spelled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pitch {
    /// The lines and spaces above C0.
    pub step: i32,
    /// The semitones by which it is raised.
    pub alter: i8,
}

/// The distance between two spelled pitches.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Interval {
    pub steps: i32,
    pub semitones: i32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Clef {
    pub kind: ClefKind,
    /// The line that it stands on, from 1 at the bottom.
    pub line: i32,
    /// The octaves by which the notes sound higher than under the plain clef.
    pub octaves: i32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClefKind {
    G,
    F,
    C,
    Percussion,
}

impl Pitch {
    /// The MIDI pitch `key`, spelled as the note that lies `fifths` above C.
    pub fn spelled(key: i32, fifths: i32) -> Self {
        let (letter, alter) = ((fifths * 4).rem_euclid(7), (fifths + 1).div_euclid(7));
        let octave = (key - alter - SEMITONES[letter as usize]).div_euclid(12) - 1;
        Self { step: 7 * octave + letter, alter: alter as i8 }
    }

    /// The MIDI pitch.
    pub fn key(self) -> i32 {
        let letter = SEMITONES[self.step.rem_euclid(7) as usize];
        12 * (self.step.div_euclid(7) + 1) + letter + i32::from(self.alter)
    }

    /// Its name, in which middle C is "C4".
    pub fn name(self) -> String {
        let letter = char::from(b"CDEFGAB"[self.step.rem_euclid(7) as usize]);
        let accidental =
            if self.alter < 0 { "♭" } else { "♯" }.repeat(self.alter.unsigned_abs().into());
        format!("{letter}{accidental}{}", self.step.div_euclid(7))
    }

    /// The place on the line of fifths: 0 for C, 1 for G, -2 for B flat.
    pub fn fifths(self) -> i32 {
        (2 * self.step + 1).rem_euclid(7) - 1 + 7 * i32::from(self.alter)
    }

    /// The pitch `interval` higher, with at most a double sharp or flat.
    pub fn moved(self, interval: Interval) -> Self {
        let (key, fifths) = (self.key() + interval.semitones, self.fifths() + interval.fifths());
        Self::spelled(key, if (-15..=19).contains(&fifths) { fifths } else { near(key, 2) })
    }
}

/// The place on the line of fifths of the spelling of `key` that lies from 5 below `centre` to 6
/// above it. Those are the notes of the harmonic chromatic scale on `centre`.
pub fn near(key: i32, centre: i32) -> i32 {
    (7 * key - (centre - 5)).rem_euclid(12) + centre - 5
}

impl Interval {
    /// The plainest interval of so many semitones.
    pub fn of(semitones: i32) -> Self {
        let upper = Pitch::spelled(60 + semitones, near(semitones, 0));
        Self { steps: upper.step - MIDDLE_C, semitones }
    }

    /// The sharps that it adds to a key signature.
    pub fn fifths(self) -> i32 {
        7 * self.semitones - 12 * self.steps
    }
}

/// What a signature of so many sharps does to the notes on `step`.
pub fn alter_in_key(step: i32, sharps: i8) -> i8 {
    (i32::from(sharps) + 5 - Pitch { step, alter: 0 }.fifths()).div_euclid(7) as i8
}

impl Clef {
    pub const TREBLE: Self = Self { kind: ClefKind::G, line: 2, octaves: 0 };
    pub const BASS: Self = Self { kind: ClefKind::F, line: 4, octaves: 0 };
    pub const ALTO: Self = Self { kind: ClefKind::C, line: 3, octaves: 0 };
    pub const TENOR: Self = Self { kind: ClefKind::C, line: 4, octaves: 0 };
    pub const PERCUSSION: Self = Self { kind: ClefKind::Percussion, line: 3, octaves: 0 };

    pub const fn shifted(self, octaves: i32) -> Self {
        Self { octaves, ..self }
    }

    /// The spaces by which `step` lies under the top line.
    pub fn y_of(self, step: i32) -> f64 {
        f64::from(self.top_step() - step) / 2.0
    }

    fn top_step(self) -> i32 {
        let own = match self.kind {
            ClefKind::G => TREBLE_G,
            ClefKind::F => BASS_F,
            ClefKind::C => MIDDLE_C,
            ClefKind::Percussion => TREBLE_G + 2,
        };
        own + 2 * (5 - self.line) + 7 * self.octaves
    }

    /// The spaces by which its sign's origin lies under the top line.
    pub fn y(self) -> f64 {
        f64::from(5 - self.line)
    }

    pub fn sign(self) -> char {
        match (self.kind, self.octaves) {
            (ClefKind::G, ..=-2) => '\u{E051}',
            (ClefKind::G, -1) => '\u{E052}',
            (ClefKind::G, 0) => '\u{E050}',
            (ClefKind::G, 1) => '\u{E053}',
            (ClefKind::G, _) => '\u{E054}',
            (ClefKind::C, -1) => '\u{E05D}',
            (ClefKind::C, _) => '\u{E05C}',
            (ClefKind::F, ..0) => '\u{E064}',
            (ClefKind::F, 0) => '\u{E062}',
            (ClefKind::F, _) => '\u{E065}',
            (ClefKind::Percussion, _) => '\u{E069}',
        }
    }

    /// The heights of the accidentals of a key signature, in their order.
    pub fn key_signature(self, sharps: i8) -> impl Iterator<Item = f64> {
        // They keep within seven steps, of which custom fixes the highest by where F and B lie.
        let below_top = move |letter: i32| (self.top_step() - letter).rem_euclid(7);
        let (first, interval) = if sharps > 0 { (3, 4) } else { (6, 3) };
        let highest = match (sharps > 0, below_top(first)) {
            (true, at @ 0..=2) => at - 1,
            (true, at) => at - 6 + i32::from(at < 5) * 3,
            (false, at @ 0..=1) => at - 1 + i32::from(at == 0),
            (false, at) => at - 3,
        };
        let count = if self.kind == ClefKind::Percussion { 0 } else { i32::from(sharps).abs() };
        (0..count).map(move |nth| {
            let at = (below_top(first + nth * interval) - highest).rem_euclid(7) + highest;
            f64::from(at) / 2.0
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_back_its_key_and_its_fifths() {
        for fifths in -15..=19_i32 {
            let key = 60 + (7 * fifths).rem_euclid(12);
            let pitch = Pitch::spelled(key, fifths);
            assert_eq!((pitch.key(), pitch.fifths()), (key, fifths));
        }
        assert_eq!(Pitch::spelled(60, 12), Pitch { step: 27, alter: 1 });
    }

    #[test]
    fn key_signatures_stand_where_they_are_printed() {
        let heights = |clef: Clef, sharps| Vec::from_iter(clef.key_signature(sharps));
        assert_eq!(heights(Clef::TREBLE, 7), [0.0, 1.5, -0.5, 1.0, 2.5, 0.5, 2.0]);
        assert_eq!(heights(Clef::BASS, -7), [3.0, 1.5, 3.5, 2.0, 4.0, 2.5, 4.5]);
        assert_eq!(heights(Clef::ALTO, 3), [0.5, 2.0, 0.0]);
        assert_eq!(heights(Clef::TENOR, 4), [3.0, 1.0, 2.5, 0.5]);
        assert_eq!(heights(Clef::TENOR, -3), [1.5, 0.0, 2.0]);
    }
}
