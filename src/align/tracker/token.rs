//! The best way found to one chord, with the tempo that it was played at.

use super::trail::Mark;
use crate::align::chords::{Chords, RECALL};
use crate::align::step::{STEP_SECONDS, Step};
use crate::dsp::fast_ln;

/// Gaps are compared after adding this many seconds, so that short ones may vary more.
const SLACK: f32 = 0.06;
/// The price of a gap is `STIFFNESS × ln(1 + (log of its ratio to the expected / SPREAD)²)`.
const SPREAD: f32 = 0.3;
const STIFFNESS: f32 = 1.2;
/// The weight that the tempo so far keeps at each chord.
const MEMORY: f32 = 0.8;

#[derive(Debug, Clone, Copy)]
pub struct Token {
    pub earned: f32,
    pub chord: usize,
    /// The steps at which this chord and those before it began.
    pub began: [u32; RECALL],
    pub tempo: Tempo,
    /// Where this chord began, or in a token that is not yet kept, what came before.
    pub mark: Mark,
}

/// Fading sums of the gaps so far.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tempo {
    played: f32,
    marked: f32,
    /// From 0, when there has been no gap, towards 1.
    trust: f32,
}

impl Tempo {
    /// The price of taking `played` seconds over `marked` ones, and the tempo after that.
    fn after(self, played: f32, marked: f32) -> (f32, Self) {
        let expected = marked * (self.played + 0.01) / (self.marked + 0.01);
        let surprise = fast_ln((played + SLACK) / (expected + SLACK)) / SPREAD;
        let price = STIFFNESS * fast_ln(1.0 + surprise * surprise * (self.trust + 0.1));
        // A pause is not a tempo.
        let played = played.min((expected + SLACK) * (2.0 + 6.0 * (1.0 - self.trust)));
        let next = Self {
            played: MEMORY * self.played + played,
            marked: MEMORY * self.marked + marked,
            trust: 0.6 * self.trust + 0.4,
        };
        (price, next)
    }
}

/// Where a token is, and what is heard there.
#[derive(Clone, Copy)]
pub struct Here<'a> {
    pub chords: &'a Chords<'a>,
    pub shift: i32,
    pub step: &'a Step,
    pub index: u32,
}

impl Token {
    /// A pass that begins with `chord`, after `mark`.
    pub fn start(here: Here, chord: usize, earned: f32, tempo: Tempo, mark: Mark) -> Self {
        let struck = here.step.strike(&here.chords.list[chord], here.shift, |_| false);
        let mut began = [0; RECALL];
        began[0] = here.index;
        Self { earned: earned + struck, chord, began, tempo, mark }
    }

    /// This token moved on to `chord`, `marked` seconds later in the score, if it then has `least`.
    pub fn go_on(&self, here: Here, chord: usize, marked: f32, least: f32) -> Option<Self> {
        let struck = here.step.strike(&here.chords.list[chord], here.shift, |struck| {
            struck.repeats.is_some_and(|between| self.began[usize::from(between)] + 1 >= here.index)
        });
        if self.earned + struck < least {
            return None;
        }
        let played = (here.index - self.began[0]) as f32 * STEP_SECONDS;
        let (price, tempo) = self.tempo.after(played, marked);
        let mut began = self.began;
        began.rotate_right(1);
        began[0] = here.index;
        let earned = self.earned + struck - price;
        (earned >= least).then_some(Self { earned, chord, began, tempo, mark: self.mark })
    }
}
