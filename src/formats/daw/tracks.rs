//! A track for each microphone, set as the mixer is.

use std::f64::consts::FRAC_PI_4;
use std::ops::Range;

use super::item::Item;
use super::recording::Recording;
use crate::audio::{Setup, Strip};

/// The highest gain of a track. Faders end at 6 dB, and pan laws differ by a little.
const MOST_GAIN: f64 = 1.9;

/// A set-up of the mixer, and those of its strips that a track plays.
pub type Microphones = (usize, Vec<usize>);

#[derive(Debug, Clone)]
pub struct DawTrack {
    pub microphones: Microphones,
    pub name: String,
    pub channels: usize,
    /// The factor of its fader, for a pan that keeps the power.
    pub gain: f64,
    /// The place between the loudspeakers, from -1 at the left to 1 at the right.
    pub pan: f64,
    pub is_muted: bool,
    pub is_inverted: bool,
    pub items: Vec<Item>,
}

impl DawTrack {
    /// An empty track, and the gain that is left for its items because no fader reaches it.
    pub fn of(microphones: Microphones, setup: &Setup, channels: usize) -> (Self, f64) {
        let strips = Vec::from_iter(microphones.1.iter().map(|&strip| &setup.strips[strip]));
        let [left, right] = open_gains(setup, strips[0]);
        let gain = left.hypot(right);
        let track = Self {
            microphones,
            name: Vec::from_iter(strips.iter().map(|strip| &*strip.name)).join(" + "),
            channels,
            gain: gain.min(MOST_GAIN),
            pan: if channels > 1 { 0.0 } else { right.atan2(left) / FRAC_PI_4 - 1.0 },
            is_muted: strips.iter().all(|strip| strip.is_muted),
            is_inverted: strips.iter().all(|strip| strip.is_inverted),
            items: Vec::new(),
        };
        (track, (gain / MOST_GAIN).max(1.0))
    }

    /// The factors by which it goes to the left and to the right.
    pub fn side_gains(&self) -> [f64; 2] {
        let share = |towards: f64| ((1.0 + towards) * FRAC_PI_4).sin();
        [-self.pan, self.pan].map(|it| self.gain * if self.channels > 1 { 1.0 } else { share(it) })
    }
}

/// The gains that a strip has when it is neither muted nor inverted.
fn open_gains(setup: &Setup, strip: &Strip) -> [f64; 2] {
    setup.gains(&Strip { is_muted: false, is_inverted: false, ..strip.clone() })
}

/// Whether a stereo track can play these channels of a take as the mixer does: they are a stereo
/// file, hard left and right and otherwise alike, and every one of `takes` has them so or not at all.
pub fn is_plain_pair(
    take: &Recording,
    channels: &Range<usize>,
    setup: &Setup,
    takes: &[&Recording],
) -> bool {
    let pair = take.strips_of(channels);
    let (&[left, right], 2) = (&pair[..], channels.len()) else { return false };
    let [left, right] = [left, right].map(|strip| &setup.strips[strip]);
    let settings = |it: &Strip| (it.gain_db, it.delay, it.is_muted, it.is_inverted);
    let has_them_so = |other: &&Recording| {
        let is_of_pair = |at: &usize| other.strips[*at].is_some_and(|strip| pair.contains(&strip));
        let mut files = (0..other.strips.len()).filter(is_of_pair).map(|at| other.beside(at));
        other.setup != take.setup
            || files.all(|file| file.len() == 2 && other.strips_of(&file) == pair)
    };
    (left.pan, right.pan) == (-1.0, 1.0)
        && settings(left) == settings(right)
        && takes.iter().all(has_them_so)
}
