//! What a score says of its work, its title and its composer.

use super::build::tidy_text;

/// What notation programs write where their user has typed nothing.
const PLACEHOLDERS: [&str; 8] = [
    "title",
    "untitled",
    "untitled score",
    "subtitle",
    "composer",
    "composer / arranger",
    "music21",
    "music21 fragment",
];

/// The names on a score's first page. Each is empty if the file does not say.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Credits {
    pub work: String,
    /// The title of the movement or the piece.
    pub title: String,
    pub composer: String,
}

impl Credits {
    /// The first of `texts` that is a real name, and neither a placeholder nor a file's.
    pub(super) fn first_name<'a>(texts: impl IntoIterator<Item = &'a str>) -> String {
        let is_real = |text: &String| {
            let text = text.to_lowercase();
            let is_file = [".xml", ".mxl", ".musicxml", ".mid", ".mscz", ".krn"]
                .iter()
                .any(|it| text.ends_with(it));
            !(text.is_empty() || is_file || PLACEHOLDERS.contains(&text.as_str()))
        };
        texts.into_iter().map(tidy_text).find(is_real).unwrap_or_default()
    }

    /// The credits of a movement that is split off, with this title.
    pub(super) fn of_movement(&self, title: String) -> Self {
        let work = if self.work.is_empty() { &self.title } else { &self.work };
        Self { work: work.clone(), title, composer: self.composer.clone() }
    }
}
