//! What a written file says about its music, in each format's own kind of tag.

use lofty::config::WriteOptions;
use lofty::tag::{ItemKey, Tag, TagExt, TagType};

use crate::audio::file::Cause;

/// The tags of a sound file. An empty one is not written.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Tags {
    pub title: String,
    pub album: String,
    pub artist: String,
    pub composer: String,
    pub album_artist: String,
    pub work: String,
    pub isrc: String,
    pub barcode: String,
    /// The track's number, and how many the album has.
    pub track: Option<u32>,
    pub tracks: Option<u32>,
    pub comment: String,
}

impl Tags {
    /// The tags that are not empty. A zero would end the text early in some formats.
    fn items(&self) -> impl Iterator<Item = (ItemKey, String)> {
        let [track, tracks] =
            [self.track, self.tracks].map(|it| it.map(|it| it.to_string()).unwrap_or_default());
        let all = [
            (ItemKey::TrackTitle, &self.title),
            (ItemKey::AlbumTitle, &self.album),
            (ItemKey::TrackArtist, &self.artist),
            (ItemKey::Composer, &self.composer),
            (ItemKey::TrackNumber, &track),
            (ItemKey::TrackTotal, &tracks),
            (ItemKey::AlbumArtist, &self.album_artist),
            (ItemKey::Work, &self.work),
            (ItemKey::Isrc, &self.isrc),
            (ItemKey::Barcode, &self.barcode),
            (ItemKey::Comment, &self.comment),
        ];
        let all = all.map(|(key, text)| (key, text.replace('\0', " ")));
        all.into_iter().filter(|(_, text)| !text.is_empty())
    }

    /// The name and the text of each, as Vorbis comments have them.
    pub(super) fn comments(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.items().filter_map(|(key, text)| Some((key.map_key(TagType::VorbisComments)?, text)))
    }

    /// The bytes of a tag of this kind; none at all if there is nothing to say.
    pub(super) fn encoded(&self, kind: TagType) -> Result<Vec<u8>, Cause> {
        let (mut tag, mut bytes) = (Tag::new(kind), Vec::new());
        for (key, text) in self.items() {
            tag.insert_text(key, text);
        }
        if !tag.is_empty() {
            let options = WriteOptions::new().preferred_padding(0);
            tag.dump_to(&mut bytes, options).map_err(|cause| cause.to_string())?;
        }
        Ok(bytes)
    }
}
