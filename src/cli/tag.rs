//! The option `--tag NAME=TEXT`.

use crate::audio::Tags;

/// One tag that the user gave.
#[derive(Clone)]
pub enum Tag {
    /// A text, and its place among a file's tags.
    Text(fn(&mut Tags) -> &mut String, String),
    Track(u32),
}

impl Tag {
    pub fn parse(given: &str) -> Result<Self, &'static str> {
        let (name, text) = given.split_once('=').ok_or("write NAME=TEXT")?;
        let place: fn(&mut Tags) -> &mut String = match name.trim().to_lowercase().as_str() {
            "title" => |tags| &mut tags.title,
            "album" => |tags| &mut tags.album,
            "artist" => |tags| &mut tags.artist,
            "composer" => |tags| &mut tags.composer,
            "comment" => |tags| &mut tags.comment,
            "track" => return text.trim().parse().map(Self::Track).or(Err("give a number")),
            _ => return Err("the names are title, album, artist, composer, track and comment"),
        };
        Ok(Self::Text(place, text.into()))
    }

    pub fn set_in(&self, tags: &mut Tags) {
        match self {
            Self::Text(place, text) => place(tags).clone_from(text),
            Self::Track(number) => tags.track = Some(*number),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_is_a_known_name_and_any_text() {
        let mut tags = Tags::default();
        for given in ["Artist=A = B", "track= 3"] {
            Tag::parse(given).unwrap().set_in(&mut tags);
        }
        assert_eq!(tags, Tags { artist: "A = B".into(), track: Some(3), ..Tags::default() });
        assert!(["artist", "track=III", "genre=x"].iter().all(|given| Tag::parse(given).is_err()));
    }
}
