//! The players' tempo as a Kalman filter has it, and from that how long a chord will last.

use crate::dsp::fast_ln;

/// Lengths are compared after adding this many seconds, so that short ones may vary more.
const SLACK: f32 = 0.1;
/// The tempo is never further than this factor from the marked one.
const FARTHEST: f32 = 10.0;

// Variances of logarithms.
/// The variance of the tempo before the first note, and at least after a break.
const FIRST_DOUBT: f32 = 0.3;
const BREAK_DOUBT: f32 = 0.08;
/// The variance of one chord's length at a known tempo.
const JITTER: f32 = 0.01;
/// What the tempo's variance grows by in a second, and by a great surprise.
const WANDER: f32 = 0.008;
const SHAKE: f32 = 0.01;

/// A surprise whose square is this many variances is half believed.
const OUTLIER: f32 = 6.0;
/// The scale of a logistic distribution whose variance is one.
const LOGISTIC_SCALE: f32 = 0.55;
/// The share of chords that are played freely, and how much wider their scale is.
const FREE: f32 = 0.15;
const FREE_SCALE: f32 = 0.3;
/// Each second that a chord is overdue makes it this many nats likelier that they have stopped. A
/// fermata that goes on sounding gains more.
const OVERDUE: f32 = 1.5;

#[derive(Debug, Clone, Copy)]
pub struct Tempo {
    /// Seconds played for each marked second.
    pub stretch: f32,
    /// The variance of its logarithm.
    doubt: f32,
}

impl Default for Tempo {
    fn default() -> Self {
        Self { stretch: 1.0, doubt: FIRST_DOUBT }
    }
}

impl Tempo {
    /// How much longer than expected `played` is, as a logarithm; how much of the tempo's error
    /// shows in that; and its variance.
    fn surprise(self, played: f32, marked: f32) -> (f32, f32, f32) {
        let expected = marked * self.stretch;
        let bearing = expected / (expected + SLACK);
        let variance = JITTER + bearing * bearing * self.doubt;
        (fast_ln((played + SLACK) / (expected + SLACK)), bearing, variance)
    }

    /// The chance that a chord of `marked` seconds lasts beyond `played` ones.
    pub fn chance_of_lasting(self, played: f32, marked: f32) -> f32 {
        let (surprise, _, variance) = self.surprise(played, marked);
        let lasting = |scale: f32| 1.0 / (1.0 + (surprise / scale).min(60.0).exp());
        let scale = LOGISTIC_SCALE * variance.sqrt();
        (1.0 - FREE) * lasting(scale) + FREE * lasting(scale + FREE_SCALE)
    }

    /// The penalty a second, once a chord of `marked` seconds has lasted `played` ones.
    pub fn overdue_penalty(self, played: f32, marked: f32) -> f32 {
        if played > marked * self.stretch + SLACK { OVERDUE } else { 0.0 }
    }

    /// The tempo once a chord of `marked` seconds has taken `played` ones.
    pub fn after(self, played: f32, marked: f32) -> Self {
        let (surprise, bearing, variance) = self.surprise(played, marked);
        // A pause is not a tempo, so a great surprise moves it little. But it may be a new tempo, so
        // the next is believed more.
        let belief = 1.0 / (1.0 + surprise * surprise / (OUTLIER * variance));
        let gain = belief * bearing * self.doubt / variance;
        let wander = WANDER * played.min(1.0) + SHAKE * (1.0 - belief).powi(2);
        Self {
            stretch: (self.stretch * (gain * surprise).exp()).clamp(FARTHEST.recip(), FARTHEST),
            doubt: (self.doubt * (1.0 - gain * bearing) + wander).min(FIRST_DOUBT),
        }
    }

    /// The tempo to expect when the players begin again.
    pub fn after_break(self) -> Self {
        Self { doubt: self.doubt.max(BREAK_DOUBT), ..self }
    }
}
