//! The ways in which an input can be opened, and which of them loses least.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use crate::audio::SampleFormat;
use crate::device::{InputChoice, Offer};

/// The rates that studios use, in hertz.
const RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
/// The count of channels up to which a sound server or a converter offers every one, since it makes
/// up as many as it is asked for.
const ANY_CHANNELS: usize = 32;

/// How an input hands over its samples, the best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Words {
    I32,
    I24,
    F32,
    /// Three bytes to a sample.
    #[cfg(target_os = "linux")]
    Packed,
    I16,
    U16,
    U8,
}

impl Words {
    pub fn of(format: cpal::SampleFormat) -> Option<Self> {
        Some(match format {
            cpal::SampleFormat::I32 => Self::I32,
            cpal::SampleFormat::I24 => Self::I24,
            cpal::SampleFormat::F32 => Self::F32,
            cpal::SampleFormat::I16 => Self::I16,
            cpal::SampleFormat::U16 => Self::U16,
            cpal::SampleFormat::U8 => Self::U8,
            _ => return None,
        })
    }

    /// The format of a take. Converters fill no more than the upper 24 bits of a wider integer.
    pub fn format(self) -> SampleFormat {
        match self {
            Self::U8 => SampleFormat::Int(8),
            Self::I16 | Self::U16 => SampleFormat::Int(16),
            Self::F32 => SampleFormat::Float,
            _ => SampleFormat::Int(24),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mode {
    pub channels: usize,
    pub rates: RangeInclusive<u32>,
    pub words: Words,
}

/// An input's modes, and what the system would choose.
pub struct Modes {
    pub all: Vec<Mode>,
    pub usual_channels: usize,
    pub usual_rate: u32,
}

impl Modes {
    /// The number of channels that the hardware has, if the offered counts tell.
    pub fn own_channels(&self) -> Option<usize> {
        own_channels(&self.counts())
    }

    pub fn nearest_rate(&self, to: u32) -> Option<u32> {
        let nearest = self.all.iter().map(|mode| to.clamp(*mode.rates.start(), *mode.rates.end()));
        nearest.min_by_key(|rate| rate.abs_diff(to))
    }

    /// The modes at `rate` with the `chosen` channels, or else the most: the deepest of them first.
    pub fn best_first(&self, chosen: Option<usize>, rate: u32) -> Vec<&Mode> {
        let channels = chosen.or(self.own_channels().is_none().then_some(self.usual_channels));
        let fits = |mode: &&Mode| {
            mode.rates.contains(&rate) && channels.is_none_or(|count| count == mode.channels)
        };
        let mut modes: Vec<_> = self.all.iter().filter(fits).collect();
        modes.sort_by_key(|mode| (Reverse(mode.channels), mode.words));
        modes
    }

    /// What else there is to choose, once the input is open in the mode `opened` at `rate`.
    pub fn offer(&self, choice: &InputChoice, opened: &Mode, rate: u32) -> Offer {
        let is_offered = |rate: &u32| self.all.iter().any(|mode| mode.rates.contains(rate));
        Offer {
            channels: self.counts(),
            rates: RATES.into_iter().filter(is_offered).chain([self.usual_rate]).collect(),
            shortfall: self.shortfall(choice, opened, rate, cfg!(windows)),
        }
    }

    /// What a take would lack that the user has not chosen to do without. An input that `is_shared`
    /// comes through WASAPI's mixer, which hides what the interface has.
    fn shortfall(
        &self,
        choice: &InputChoice,
        opened: &Mode,
        rate: u32,
        is_shared: bool,
    ) -> Option<String> {
        let (count, format) = (opened.channels, opened.words.format());
        let channels = format!("{count} channel{}", if count == 1 { "" } else { "s" });
        let is_deep = |mode: &Mode| mode.words.format() >= SampleFormat::Int(24);
        match (self.own_channels(), choice.channels) {
            _ if is_shared => Some(format!(
                "Windows passes on {channels}, at the depth in its sound settings. If the \
                 interface has more channels or bits, choose them there before you record."
            )),
            (None, None) => Some(format!(
                "This input does not tell how many channels it has, so it is opened with \
                 {channels}. If the interface has more, choose them before you record."
            )),
            (Some(own), None) if own > count => {
                Some(format!("At {rate} Hz this input gives only {count} of its {own} channels."))
            }
            _ => (!is_deep(opened) && self.all.iter().any(is_deep)).then(|| {
                format!("With {channels} at {rate} Hz this input gives only {format} sound.")
            }),
        }
    }

    fn counts(&self) -> BTreeSet<usize> {
        self.all.iter().map(|mode| mode.channels).collect()
    }
}

fn own_channels(offered: &BTreeSet<usize>) -> Option<usize> {
    offered.last().copied().filter(|_| !(1..=ANY_CHANNELS).all(|count| offered.contains(&count)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn modes(all: impl IntoIterator<Item = (usize, u32, Words)>) -> Modes {
        let mode = |(channels, top, words)| Mode { channels, rates: 44_100..=top, words };
        Modes { all: all.into_iter().map(mode).collect(), usual_channels: 2, usual_rate: 48_000 }
    }

    /// The best mode's channels and words, and what the user is told of it.
    fn opened(modes: &Modes, channels: Option<usize>, rate: u32) -> (usize, Words, String) {
        let best = modes.best_first(channels, rate)[0];
        let choice = InputChoice { channels, ..InputChoice::default() };
        (best.channels, best.words, modes.shortfall(&choice, best, rate, false).unwrap_or_default())
    }

    #[test]
    fn a_card_gives_all_its_channels_and_a_sound_server_its_usual_ones() {
        assert_eq!(own_channels(&[2, 8, 18].into()), Some(18));
        assert_eq!(own_channels(&[64].into()), Some(64));
        assert_eq!(own_channels(&(1..=8).collect()), Some(8));
        assert_eq!(own_channels(&(1..=64).collect()), None);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn three_bytes_are_preferred_to_fewer_bits_or_channels() {
        for other in [(10, 48_000, Words::I16), (2, 48_000, Words::I32)] {
            let card = modes([other, (10, 48_000, Words::Packed)]);
            assert_eq!(opened(&card, None, 48_000), (10, Words::Packed, String::new()));
        }
    }

    #[test]
    fn what_a_take_would_lack_is_told_unless_the_user_chose_it() {
        let card =
            modes([(18, 48_000, Words::I32), (10, 96_000, Words::I32), (2, 192_000, Words::I16)]);
        assert_eq!(opened(&card, None, 48_000), (18, Words::I32, String::new()));
        assert_eq!(opened(&card, Some(10), 48_000), (10, Words::I32, String::new()));
        assert!(opened(&card, None, 96_000).2.contains("only 10 of its 18 channels"));
        assert!(opened(&card, Some(2), 192_000).2.contains("only 16-bit"));

        let server = modes((1..=64).map(|channels| (channels, 48_000, Words::F32)));
        assert!(opened(&server, None, 48_000).2.contains("opened with 2 channels"));
        assert_eq!(opened(&server, Some(8), 48_000), (8, Words::F32, String::new()));

        let shared = card.shortfall(&InputChoice::default(), &card.all[0], 48_000, true);
        assert!(shared.unwrap().starts_with("Windows passes on 18 channels"));
    }
}
