//! The album: which movements it has, in what order, and what is said of them.

mod codes;
mod limits;
mod programme;
#[cfg(test)]
mod tests;

pub use codes::{barcode, isrc};
pub use programme::{CdFrames, Placed, Programme};

use crate::revision::Movement;
use crate::score::Score;
use crate::time::{Quarters, Seconds};

/// What the user has decided about the album. An empty text stands for what the scores say.
#[derive(Debug, Clone, PartialEq)]
pub struct Album {
    pub title: String,
    pub performers: String,
    /// The EAN, as 13 digits.
    pub barcode: String,
    /// The room tone before the first track, which fades in, and after the last, which fades out.
    pub lead_in: Seconds,
    pub lead_out: Seconds,
    /// The tracks as they were last arranged. Ask [`Album::arranged`].
    pub tracks: Vec<AlbumTrack>,
}

/// One movement's place on the album. Its sound is that of its score's chosen comp.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct AlbumTrack {
    /// Index into the project's scores.
    pub score: usize,
    /// The position at which its movement begins.
    pub start: Quarters,
    pub is_left_out: bool,
    pub title: String,
    pub work: String,
    pub composer: String,
    pub performers: String,
    /// The ISRC, as 12 letters and digits.
    pub isrc: String,
    /// The time from its end to the next track; none for the usual one.
    pub gap: Option<Seconds>,
    /// Whether the next track follows without a break. The gap then counts from its last chord's end.
    pub is_attacca: bool,
    /// How much later than usual its track mark comes.
    pub mark_shift: Seconds,
}

impl Default for Album {
    fn default() -> Self {
        Self {
            title: String::new(),
            performers: String::new(),
            barcode: String::new(),
            lead_in: Seconds(0.5),
            lead_out: Seconds(3.0),
            tracks: Vec::new(),
        }
    }
}

impl Album {
    /// The longest gap, lead-in or lead-out. No album waits longer.
    pub const LONGEST_GAP: Seconds = Seconds(600.0);

    /// A track for each of `movements`: in the user's order, and then any that have come since. A new
    /// movement of a score that has a track already follows that one.
    pub fn arranged(&self, movements: &[Movement]) -> Vec<AlbumTrack> {
        let mut tracks: Vec<AlbumTrack> = Vec::new();
        for track in &self.tracks {
            let own = movements.iter().find(|movement| track.is_of(movement));
            if let Some(movement) = own.filter(|own| !tracks.iter().any(|it| it.is_of(own))) {
                tracks.push(AlbumTrack { start: movement.span.start, ..track.clone() });
            }
        }
        for (index, movement) in movements.iter().enumerate() {
            if !tracks.iter().any(|track| track.is_of(movement)) {
                let before = index.checked_sub(1).map(|before| &movements[before]);
                let before = before.filter(|before| before.score == movement.score);
                let place = before.and_then(|before| tracks.iter().position(|it| it.is_of(before)));
                let new = AlbumTrack {
                    score: movement.score,
                    start: movement.span.start,
                    ..Default::default()
                };
                tracks.insert(place.map_or(tracks.len(), |place| place + 1), new);
            }
        }
        tracks
    }

    /// A track with what its score and the album say in place of its empty texts.
    pub fn filled(&self, track: &AlbumTrack, score: &Score) -> AlbumTrack {
        let first = |texts: &[&str]| {
            texts.iter().find(|it| !it.is_empty()).map_or(String::new(), |it| (*it).into())
        };
        let credits = &score.credits;
        let (title, work) = match score.movements.is_empty() {
            true => (
                first(&[&track.title, &credits.title, &credits.work, &score.name]),
                credits.work.clone(),
            ),
            false => {
                let own = score.movement_title(score.movement_index(track.start));
                (first(&[&track.title, &own]), first(&[&credits.work, &credits.title, &score.name]))
            }
        };
        AlbumTrack {
            title,
            work: first(&[&track.work, &work]),
            composer: first(&[&track.composer, &credits.composer]),
            performers: first(&[&track.performers, &self.performers]),
            isrc: isrc(&track.isrc).unwrap_or_default(),
            ..track.clone()
        }
    }
}

impl AlbumTrack {
    fn is_of(&self, movement: &Movement) -> bool {
        self.score == movement.score && movement.span.contains(&(self.start + Score::SAME_POSITION))
    }

    /// Whether the two are of the same movement.
    pub fn is_same(&self, other: &Self) -> bool {
        (self.score, self.start) == (other.score, other.start)
    }

    /// The title after the work's, as players show it: "Sonata in C: II. Andante".
    pub fn full_title(&self) -> String {
        match self.title.contains(&self.work) {
            true => self.title.clone(),
            false => format!("{}: {}", self.work, self.title),
        }
    }
}
