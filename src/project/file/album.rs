//! The stored form of the album.

use super::mirror::{Mirror, mirror};
use crate::album::{Album, AlbumTrack};
use crate::time::{Quarters, Seconds};

mirror! {
    struct StoredAlbum for Album {
        title: String,
        performers: String,
        barcode: String,
        lead_in: Seconds,
        lead_out: Seconds,
        tracks: Vec<StoredAlbumTrack>,
    }
    struct StoredAlbumTrack for AlbumTrack {
        score: usize,
        start: Quarters,
        is_left_out: bool,
        title: String,
        work: String,
        composer: String,
        performers: String,
        isrc: String,
        gap: Option<Seconds>,
        is_attacca: bool,
        mark_shift: Seconds,
    }
}

impl Default for StoredAlbum {
    fn default() -> Self {
        Self::of(&Album::default())
    }
}
