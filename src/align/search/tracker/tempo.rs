//! The tempo that a path has been played at, and the penalty for departing from it.

use crate::dsp::fast_ln;

/// Gaps are compared after adding this many seconds, so that short ones may vary more.
const SLACK: f32 = 0.06;
/// The penalty for a gap is `STIFFNESS × ln(1 + (log of its ratio to the expected / SPREAD)²)`.
const SPREAD: f32 = 0.3;
const STIFFNESS: f32 = 0.9;
/// The weight that the recent tempo keeps at each chord.
const MEMORY: f32 = 0.8;
/// The seconds over which the usual tempo is remembered, and the logarithm of the ratio by which
/// the recent one may leave it for free.
const LONG_MEMORY: f32 = 20.0;
const RUBATO: f32 = 0.4;
/// Seconds for each marked one that anyone would play. A MIDI file's tempo may be a mere default,
/// so the limits are wide.
const FASTEST: f32 = 1.0 / 3.0;
const SLOWEST: f32 = 5.0;
/// The penalty, at each chord, for being faster than `FASTEST` by a factor of e.
const RACING: f32 = 3.0;
/// A chord is overdue when it has lasted this many times as long as expected, and these seconds more.
const OVERDUE: (f32, f32) = (2.5, 0.5);

/// Fading sums of the played and the marked gaps so far.
#[derive(Debug, Clone, Copy, Default)]
struct Sums {
    played: f32,
    marked: f32,
}

impl Sums {
    /// Seconds for each marked one, drawn towards 1 as if by a gap of `prior` seconds.
    fn pace(self, prior: f32) -> f32 {
        (self.played + prior) / (self.marked + prior)
    }

    fn with(self, kept: f32, played: f32, marked: f32) -> Self {
        Self { played: kept * self.played + played, marked: kept * self.marked + marked }
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Tempo {
    recent: Sums,
    usual: Sums,
    /// How well the tempo is known: 0 when there has been no gap, and rising towards 1.
    trust: f32,
}

impl Tempo {
    /// The seconds that `marked` ones take at the recent tempo.
    pub fn expected(self, marked: f32) -> f32 {
        marked * self.recent.pace(0.01)
    }

    /// Seconds for each marked one, over the longer run.
    pub fn usual(self) -> f32 {
        self.usual.pace(0.1)
    }

    /// Whether `played` seconds are far too many for `marked` ones.
    pub fn is_overdue(self, played: f32, marked: f32) -> bool {
        let unknown = (SLOWEST - 2.0) * marked * (1.0 - self.trust);
        let due = (self.expected(marked) + unknown).min((SLOWEST - 1.0) * marked);
        played > OVERDUE.0 * due + OVERDUE.1
    }

    /// The tempo to go on with after music that was not followed.
    pub fn after_break(self) -> Self {
        Self { recent: Sums { played: 0.3 * self.usual(), marked: 0.3 }, trust: 0.5, ..self }
    }

    /// The penalty for taking `played` seconds over `marked` ones.
    pub fn surprise(self, played: f32, marked: f32) -> f32 {
        let surprise = fast_ln((played + SLACK) / (self.expected(marked) + SLACK)) / SPREAD;
        STIFFNESS * fast_ln(1.0 + surprise * surprise * (self.trust + 0.1))
    }

    /// The penalty for the tempo that those seconds lead to, and that tempo.
    pub fn after(self, played: f32, marked: f32) -> (f32, Self) {
        let (expected, mut penalty) = (self.expected(marked), 0.0);
        // A pause is not a tempo.
        let played = played.min((expected + SLACK) * (2.0 + 6.0 * (1.0 - self.trust)));
        let next = Self {
            recent: self.recent.with(MEMORY, played, marked),
            usual: self.usual.with(LONG_MEMORY / (LONG_MEMORY + played), played, marked),
            trust: 0.6 * self.trust + 0.4,
        };
        let pace = next.recent.pace(0.1);
        if pace < FASTEST {
            penalty += RACING * fast_ln(FASTEST / pace);
        } else if pace > SLOWEST {
            penalty += played * fast_ln(pace / SLOWEST);
        }
        let against_usual = Sums { marked: next.recent.marked * next.usual(), ..next.recent };
        (penalty + (fast_ln(against_usual.pace(0.1)).abs() - RUBATO).max(0.0), next)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The penalty for the last of 40 chords a quarter of a second apart, all played at `pace`.
    fn settled_penalty(pace: f32) -> f32 {
        let each = |(_, tempo): (f32, Tempo), _| {
            let (strain, next) = tempo.after(0.25 * pace, 0.25);
            (tempo.surprise(0.25 * pace, 0.25) + strain, next)
        };
        (0..40).fold((0.0, Tempo::default()), each).0
    }

    #[test]
    fn any_steady_tempo_is_free_unless_nobody_could_mean_it() {
        for pace in [0.4, 1.0, 4.0] {
            assert!(settled_penalty(pace) < 0.05, "{pace}");
        }
        for pace in [0.1, 12.0] {
            assert!(settled_penalty(pace) > 1.5, "{pace}");
        }
    }
}
