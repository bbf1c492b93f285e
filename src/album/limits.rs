//! What is wrong with an album, and what a CD can't hold.

use super::{CdFrames, Programme};
use crate::error::{Error, Result};
use crate::text::clock;
use crate::time::Seconds;

/// The limits of IEC 60908: the tracks, the shortest track, and the last address.
const MOST_TRACKS: usize = 99;
const SHORTEST_TRACK: Seconds = Seconds(4.0);
const LAST_ADDRESS: Seconds = Seconds(100.0 * 60.0);
/// The longest disc that plants press without a waiver, with its first two seconds of silence.
const LONGEST_DISC: Seconds = Seconds(79.0 * 60.0 + 57.0);

impl Programme {
    /// Refuses an album with no track or with one ISRC twice, and for a CD one that no CD can hold.
    pub fn check(&self, is_cd: bool) -> Result<()> {
        let empty = self.tracks.is_empty().then(|| "the album has no track".to_owned());
        let mut refusals = empty
            .into_iter()
            .chain(self.shared_codes())
            .chain(self.beyond_a_cd().filter(|_| is_cd));
        refusals.next().map_or(Ok(()), |reason| Err(Error::Refused(reason)))
    }

    /// All that the user should know before the album goes out.
    pub fn warnings(&self) -> Vec<String> {
        let lacking = self
            .lacking
            .iter()
            .map(|title| format!("“{title}” has no comp, so it is not on the album"));
        let is_long = (LONGEST_DISC..LAST_ADDRESS).contains(&self.disc_length());
        let long = is_long.then(|| {
            format!(
                "a CD would last {}, and holds {}",
                clock(self.disc_length(), 0),
                clock(LONGEST_DISC, 0)
            )
        });
        let uncoded = self.tracks.iter().filter(|placed| placed.track.isrc.is_empty()).count();
        let uncoded = (1..self.tracks.len())
            .contains(&uncoded)
            .then(|| format!("tracks with no ISRC: {uncoded}"));
        lacking
            .chain(self.shared_codes())
            .chain(self.beyond_a_cd())
            .chain(long)
            .chain(uncoded)
            .collect()
    }

    fn disc_length(&self) -> Seconds {
        CdFrames(self.length().0 + CdFrames::FIRST_PAUSE.0).seconds()
    }

    fn shared_codes(&self) -> impl Iterator<Item = String> {
        let codes = || self.tracks.iter().map(|placed| &placed.track.isrc).zip(1..);
        codes().filter(|(code, _)| !code.is_empty()).filter_map(
            move |(code, number): (_, usize)| {
                let (_, first) =
                    codes().find(|(other, _)| *other == code).filter(|it| it.1 < number)?;
                Some(format!("tracks {first} and {number} have the same ISRC, {code}"))
            },
        )
    }

    fn beyond_a_cd(&self) -> impl Iterator<Item = String> {
        let count = self.tracks.len();
        let many = (count > MOST_TRACKS)
            .then(|| format!("a CD holds {MOST_TRACKS} tracks, and the album has {count}"));
        let long = (self.disc_length() >= LAST_ADDRESS)
            .then(|| format!("no CD can last {}", clock(self.disc_length(), 0)));
        let short = (1..).zip(&self.tracks).filter(|(_, placed)| placed.length() < SHORTEST_TRACK);
        let short = short.map(|(number, _): (usize, _)| {
            format!("track {number} is shorter than the {} s that a CD needs", SHORTEST_TRACK.0)
        });
        many.into_iter().chain(long).chain(short)
    }
}
