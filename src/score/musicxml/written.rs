//! A file's elements beside the bars that they make, for those who read more of it than the notes.

use roxmltree::Node;

use super::signs::{self, Sign};
use super::{lay_out, parts, xml};
use crate::score::{Bar, Parsed};

/// All of a MusicXML file, with the bars that reading it as a score gives.
pub struct WrittenScore<'a> {
    pub root: Node<'a, 'a>,
    pub bars: Vec<Bar>,
    pub parts: Vec<WrittenPart<'a>>,
}

pub struct WrittenPart<'a> {
    pub name: String,
    /// Whether it has pitched notes, without which a score drops it.
    pub has_notes: bool,
    /// The element with its music in each bar. The later bars of a multi-bar rest may have none.
    pub measures: Vec<Option<Node<'a, 'a>>>,
}

/// Whom a direction's words are for.
pub enum Address {
    /// The one part, as "dolce" is.
    Part,
    /// All players, as a tempo or a title is.
    Everyone,
    /// All players, whom it sends elsewhere.
    Jump,
}

impl Address {
    pub fn of(direction: Node) -> Self {
        let signs = signs::of_direction(direction);
        if signs.iter().any(|it| matches!(it, Sign::Return(_) | Sign::Fine(_) | Sign::ToCoda(_))) {
            Self::Jump
        } else if signs
            .iter()
            .any(|it| matches!(it, Sign::Tempo(_) | Sign::Title(_) | Sign::Coda(_)))
        {
            Self::Everyone
        } else {
            Self::Part
        }
    }
}

pub fn with_written<T>(bytes: &[u8], use_it: impl FnOnce(&WrittenScore) -> T) -> Parsed<T> {
    let text = xml::decode(bytes);
    let document = xml::tree(&text)?;
    let root = document.root_element();
    let (parts, measures): (Vec<_>, Vec<_>) =
        parts::read(root, &mut Vec::new())?.into_iter().unzip();
    let parts = parts.into_iter().zip(&measures).map(|(part, measures)| WrittenPart {
        name: part.name,
        has_notes: measures.iter().any(|measure| !measure.notes.is_empty()),
        measures: measures.iter().map(|measure| document.get_node(measure.node?)).collect(),
    });
    Ok(use_it(&WrittenScore { root, bars: lay_out(&measures), parts: parts.collect() }))
}
