//! What can be set in a method, and to what.

use std::fmt;

use serde::{Deserialize, Serialize};

/// One key of `--set KEY=VALUE`.
#[derive(Debug, PartialEq)]
pub struct Setting {
    pub key: &'static str,
    /// The default value, as the user would type it.
    pub default: &'static str,
    pub allowed: Allowed,
    pub about: &'static str,
}

impl Setting {
    pub const fn new(key: &'static str, default: &'static str, allowed: Allowed) -> Self {
        Self { key, default, allowed, about: "" }
    }

    /// A choice among `words`, of which the first is the default.
    pub const fn choice(key: &'static str, words: &'static [&'static str]) -> Self {
        Self::new(key, words[0], Allowed::OneOf(words))
    }

    pub const fn about(self, about: &'static str) -> Self {
        Self { about, ..self }
    }
}

/// The values that a setting may have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Allowed {
    OneOf(&'static [&'static str]),
    /// A number from the first to the second, both included.
    Number(f64, f64),
    Whole(u32, u32),
    /// A path, or nothing for what is built in.
    File,
}

pub const NO_OR_YES: Allowed = Allowed::OneOf(&["no", "yes"]);

/// The setting of each method that synthesizes the score.
pub const SOUND_FONT: Setting = Setting::new("soundfont", "", Allowed::File)
    .about("an SF2 file that plays the score in place of the built-in instruments");

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a setting must be a number or a text")]
pub enum Value {
    Number(f64),
    Text(String),
}

impl Allowed {
    /// What `typed` means, if it is allowed.
    pub(super) fn parse(self, typed: &str) -> Option<Value> {
        let within = |low: f64, high: f64| typed.parse().ok().filter(|x| (low..=high).contains(x));
        match self {
            Self::OneOf(words) => words.contains(&typed).then(|| Value::Text(typed.into())),
            Self::Number(low, high) => within(low, high).map(Value::Number),
            Self::Whole(low, high) => {
                within(low.into(), high.into()).filter(|x| x.fract() == 0.0).map(Value::Number)
            }
            Self::File if typed.is_empty() => Some(Value::Text(String::new())),
            // A project or a preset may be opened from any folder.
            Self::File => Some(Value::Text(std::path::absolute(typed).ok()?.to_str()?.into())),
        }
    }
}

impl fmt::Display for Allowed {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::OneOf(words) => f.write_str(&listed(words)),
            Self::Number(low, high) => write!(f, "{low} to {high}"),
            Self::Whole(low, high) => write!(f, "{low} to {high}, whole"),
            Self::File => f.write_str("a file"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}

/// The words as a list of the form "a, b or c".
pub(super) fn listed(words: &[&str]) -> String {
    match words {
        [most @ .., last] if !most.is_empty() => format!("{} or {last}", most.join(", ")),
        _ => words.concat(),
    }
}
