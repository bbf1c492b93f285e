//! The mixer: how each microphone is heard in stereo.

mod balance;
mod start;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::ops::RangeInclusive;

pub use balance::{Balance, Levels};

use super::Microphone;
use crate::time::Seconds;

/// The settings of every microphone that a project's takes have. One that it lacks gets the start
/// that its name suggests.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mixer {
    pub setups: Vec<Setup>,
}

/// The microphones that some takes share. Most projects have one set-up.
#[derive(Debug, Clone, PartialEq)]
pub struct Setup {
    /// The strips, in the order of the first take's channels.
    pub strips: Vec<Strip>,
    /// The gain of their mix.
    pub gain_db: f32,
}

/// The settings of one microphone.
#[derive(Debug, Clone, PartialEq)]
pub struct Strip {
    pub microphone: Microphone,
    pub name: String,
    pub gain_db: f32,
    /// The place between the loudspeakers, from -1 at the left to 1 at the right.
    pub pan: f32,
    pub delay: Seconds,
    pub is_muted: bool,
    /// Whether it is soloed. Only the mixer that `Mixer::soloed` gives obeys that.
    pub is_solo: bool,
    pub is_inverted: bool,
    /// The index of the other strip of its stereo pair.
    pub partner: Option<usize>,
}

/// A change to one strip. The other of a stereo pair follows in gain, delay, mute and solo.
#[derive(Debug, Clone, PartialEq)]
pub enum StripChange {
    Name(String),
    GainDb(f32),
    Pan(f32),
    Delay(Seconds),
    Mute(bool),
    Solo(bool),
    Invert(bool),
    /// Makes a stereo pair with the next strip that has no partner, or parts the pair.
    Pair(bool),
}

impl Mixer {
    /// Adds strips for the microphones of each of these takes, where it has none.
    pub fn include<'a>(&mut self, takes: impl IntoIterator<Item = &'a [Microphone]>) {
        let mut takes = Vec::from_iter(takes);
        takes.dedup();
        takes.sort_by_key(|microphones| Reverse(microphones.len()));
        for microphones in takes {
            self.find_or_add(microphones);
        }
    }

    /// The index of the set-up of a take with these microphones, and the strip of each of them.
    pub fn find(&self, microphones: &[Microphone]) -> Option<(usize, Vec<usize>)> {
        let found = self.setups.iter().enumerate().filter_map(|(index, setup)| {
            let places: Vec<usize> =
                setup.places(microphones).into_iter().collect::<Option<_>>()?;
            let is_whole = places.len() == setup.strips.len();
            let rank = (setup.is_akin_to(microphones), is_whole);
            (rank.0 || rank.1).then_some((rank, index, places))
        });
        found.min_by_key(|found| Reverse(found.0)).map(|(_, index, places)| (index, places))
    }

    fn find_or_add(&mut self, microphones: &[Microphone]) -> (usize, Vec<usize>) {
        if let Some((index, places)) = self.find(microphones) {
            for (microphone, &place) in microphones.iter().zip(&places) {
                self.setups[index].strips[place].microphone.learn_from(microphone);
            }
            return (index, places);
        }
        let own = Setup::starting_from(microphones);
        match self.setups.iter().position(|setup| setup.is_akin_to(microphones)) {
            Some(index) => (index, self.setups[index].extend_by(microphones, own)),
            None => {
                self.setups.push(own);
                (self.setups.len() - 1, (0..microphones.len()).collect())
            }
        }
    }

    /// The mixer for listening, in which a solo mutes the other strips of its set-up.
    pub fn soloed(&self) -> Self {
        let mut heard = self.clone();
        for setup in heard.setups.iter_mut().filter(|setup| setup.has_solo()) {
            setup.strips.iter_mut().for_each(|strip| strip.is_muted = !strip.is_solo);
        }
        heard
    }

    /// Whether every setting is within its range, and every pair is of two strips.
    pub fn is_valid(&self) -> bool {
        self.setups.iter().all(|Setup { strips, gain_db }| {
            let is_valid = |(index, strip): (usize, &Strip)| {
                let is_mutual = |other: usize| {
                    other != index && strips.get(other).is_some_and(|it| it.partner == Some(index))
                };
                Strip::GAINS_DB.contains(&strip.gain_db)
                    && strip.pan.abs() <= 1.0
                    && (Seconds(0.0)..=Strip::LONGEST_DELAY).contains(&strip.delay)
                    && strip.partner.is_none_or(is_mutual)
            };
            Strip::GAINS_DB.contains(gain_db)
                && !strips.is_empty()
                && strips.iter().enumerate().all(is_valid)
        })
    }
}

impl Setup {
    pub fn has_solo(&self) -> bool {
        self.strips.iter().any(|strip| strip.is_solo)
    }

    /// The indices of the strips as they are shown, with each pair together.
    pub fn order(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.strips.len());
        order.sort_by_key(|&at| self.strips[at].partner.map_or(at, |other| other.min(at)));
        order
    }

    /// The strip that pairing would join this one to.
    pub fn next_single(&self, strip: usize) -> Option<usize> {
        (strip + 1..self.strips.len()).find(|&other| self.strips[other].partner.is_none())
    }

    pub fn set_gain_db(&mut self, gain_db: f32) {
        self.gain_db = within_gains(gain_db);
    }

    pub fn change(&mut self, index: usize, change: StripChange) {
        let next = self.next_single(index);
        let Some(strip) = self.strips.get_mut(index) else { return };
        match change {
            StripChange::Name(name) => strip.name = name,
            StripChange::GainDb(gain_db) => strip.gain_db = within_gains(gain_db),
            StripChange::Pan(pan) => strip.pan = pan.clamp(-1.0, 1.0),
            StripChange::Delay(delay) => {
                strip.delay = delay.within(&(Seconds(0.0)..Strip::LONGEST_DELAY));
            }
            StripChange::Mute(is_muted) => strip.is_muted = is_muted,
            StripChange::Solo(is_solo) => strip.is_solo = is_solo,
            StripChange::Invert(is_inverted) => strip.is_inverted = is_inverted,
            StripChange::Pair(true) => {
                if let (None, Some(next)) = (strip.partner, next) {
                    self.pair(index, next);
                }
            }
            StripChange::Pair(false) => {
                if let Some(other) = strip.partner.take() {
                    self.strips[other].partner = None;
                }
            }
        }
        let Strip { partner, gain_db, delay, is_muted, is_solo, .. } = self.strips[index];
        if let Some(other) = partner.map(|other| &mut self.strips[other]) {
            (other.gain_db, other.delay) = (gain_db, delay);
            (other.is_muted, other.is_solo) = (is_muted, is_solo);
        }
    }

    /// Makes two strips a pair. If they were at one place, they go to the left and the right.
    fn pair(&mut self, left: usize, right: usize) {
        let is_mono = self.strips[left].pan == self.strips[right].pan;
        for (own, other, pan) in [(left, right, -1.0), (right, left, 1.0)] {
            self.strips[own].partner = Some(other);
            if is_mono {
                self.strips[own].pan = pan;
            }
        }
    }

    fn places(&self, microphones: &[Microphone]) -> Vec<Option<usize>> {
        let known = Vec::from_iter(self.strips.iter().map(|strip| strip.microphone.clone()));
        Microphone::places(microphones, &known)
    }

    /// Whether a take has some of these very microphones, though it may lack some or add others.
    /// A mono take, and a stereo take beside another, are heard as they are unless all match.
    fn is_akin_to(&self, microphones: &[Microphone]) -> bool {
        let counts = [microphones.len(), self.strips.len()];
        let mut placed = microphones.iter().zip(self.places(microphones));
        !counts.contains(&1)
            && counts != [2, 2]
            && placed.any(|(microphone, place)| {
                place.is_some_and(|at| microphone.shares_a_label(&self.strips[at].microphone))
            })
    }

    /// Adds the strips that it lacks from a take's `own` set-up, and gives each microphone's strip.
    fn extend_by(&mut self, microphones: &[Microphone], own: Self) -> Vec<usize> {
        let first_new = self.strips.len();
        let mut free = first_new..;
        let places = self.places(microphones).into_iter();
        let places = Vec::from_iter(places.filter_map(|place| place.or_else(|| free.next())));
        for (strip, _) in own.strips.into_iter().zip(&places).filter(|it| *it.1 >= first_new) {
            let partner = strip.partner.map(|other| places[other]).filter(|at| *at >= first_new);
            self.strips.push(Strip { partner, ..strip });
        }
        places
    }
}

impl Strip {
    /// The gains that a fader reaches. Below them, mute.
    pub const GAINS_DB: RangeInclusive<f32> = -60.0..=24.0;
    /// The longest delay: that of sound across 34 metres, which is more than any stage.
    pub const LONGEST_DELAY: Seconds = Seconds(0.1);
}

fn within_gains(gain_db: f32) -> f32 {
    gain_db.clamp(*Strip::GAINS_DB.start(), *Strip::GAINS_DB.end())
}
