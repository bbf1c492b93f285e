//! The players' tempo as a Kalman filter has it, and from that how long a chord will last.

use super::k;
use crate::dsp::fast_ln;

#[derive(Debug, Clone, Copy)]
pub struct Tempo {
    /// Seconds played for each marked second.
    pub stretch: f32,
    /// The variance of its logarithm.
    doubt: f32,
}

impl Default for Tempo {
    fn default() -> Self {
        Self { stretch: 1.0, doubt: k!("DOUBT0", 0.3) }
    }
}

impl Tempo {
    /// How much longer than expected `played` is, as a logarithm; how much of the tempo's error
    /// shows in that; and its variance.
    fn surprise(self, played: f32, marked: f32) -> (f32, f32, f32) {
        let slack = k!("SLACK", 0.1);
        let expected = marked * self.stretch;
        let bearing = expected / (expected + slack);
        let variance = k!("JITTER", 0.01) + bearing * bearing * self.doubt;
        (fast_ln((played + slack) / (expected + slack)), bearing, variance)
    }

    /// The chance that a chord of `marked` seconds lasts beyond `played` ones.
    pub fn chance_of_lasting(self, played: f32, marked: f32) -> f32 {
        let (surprise, _, variance) = self.surprise(played, marked);
        let lasting = |scale: f32| 1.0 / (1.0 + (surprise / scale).min(60.0).exp());
        let (free, scale) = (k!("FREE", 0.15), 0.55 * variance.sqrt());
        (1.0 - free) * lasting(scale) + free * lasting(scale + k!("FREE_SCALE", 0.3))
    }

    /// The tempo once a chord of `marked` seconds has taken `played` ones.
    pub fn after(self, played: f32, marked: f32) -> Self {
        let (surprise, bearing, variance) = self.surprise(played, marked);
        // A pause is not a tempo, so a great surprise moves it little. But it may be a new tempo, so
        // the next is believed more.
        let belief = 1.0 / (1.0 + surprise * surprise / (k!("OUTLIER", 6.0) * variance));
        let gain = belief * bearing * self.doubt / variance;
        let wander =
            k!("WANDER", 0.008) * played.min(1.0) + k!("SHAKE", 0.01) * (1.0 - belief).powi(2);
        Self {
            stretch: (self.stretch * (gain * surprise).exp()).clamp(0.1, 10.0),
            doubt: (self.doubt * (1.0 - gain * bearing) + wander).min(Self::default().doubt),
        }
    }

    /// The tempo to expect when the players begin again.
    pub fn after_break(self) -> Self {
        Self { doubt: self.doubt.max(k!("DOUBT1", 0.08)), ..self }
    }
}
