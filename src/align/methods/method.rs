//! A choice of method, with its settings.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::setting::{Allowed, Value, listed};
use super::{KINDS, Kind, LIVE};
use crate::error::{Error, Result};

/// A method with a valid value for each of its settings. It is stored with every setting, so that a
/// change of a default moves no result.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "StoredMethod", into = "StoredMethod")]
pub struct Method {
    kind: &'static Kind,
    /// One for each of the kind's settings.
    values: Vec<Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredMethod {
    pub name: String,
    #[serde(default)]
    pub settings: BTreeMap<String, Value>,
}

impl Method {
    pub fn named(name: &str) -> Result<Self> {
        KINDS.iter().find(|kind| kind.name == name).map(Self::of).ok_or_else(|| {
            let names: Vec<_> = KINDS.iter().map(|kind| kind.name).collect();
            Error::Refused(format!("there is no method `{name}`; choose {}", listed(&names)))
        })
    }

    /// A method with its default settings.
    pub fn of(kind: &'static Kind) -> Self {
        let defaults = kind.settings.iter().map(|setting| setting.allowed.parse(setting.default));
        Self { kind, values: defaults.map(|value| value.expect("defaults are allowed")).collect() }
    }

    /// This method with each `KEY=VALUE` of `pairs` set in turn.
    pub fn with(mut self, pairs: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        for pair in pairs {
            let pair = pair.as_ref();
            let malformed = || Error::Refused(format!("`{pair}` is not of the form KEY=VALUE"));
            let (key, value) = pair.split_once('=').ok_or_else(malformed)?;
            self.set(key, value)?;
        }
        Ok(self)
    }

    pub fn set(&mut self, key: &str, value: impl ToString) -> Result<()> {
        let (name, typed) = (self.name(), value.to_string());
        let Some(index) = self.index_of(key) else {
            let keys: Vec<_> = self.kind.settings.iter().map(|setting| setting.key).collect();
            let advice =
                if keys.is_empty() { "it has none" } else { &format!("set {}", listed(&keys)) };
            let fault = format!("the method `{name}` has no key `{key}`; {advice}");
            return Err(Error::Refused(fault));
        };
        let allowed = self.kind.settings[index].allowed;
        self.values[index] = allowed.parse(&typed).ok_or_else(|| {
            Error::Refused(format!("`{key}` of `{name}` can be {allowed}, but not `{typed}`"))
        })?;
        Ok(())
    }

    pub fn kind(&self) -> &'static Kind {
        self.kind
    }

    pub fn name(&self) -> &'static str {
        self.kind.name
    }

    /// Whether this is Attacca's own aligner.
    pub fn is_default(&self) -> bool {
        self.name() == KINDS[0].name
    }

    /// Whether this is Attacca's follower.
    pub fn is_live(&self) -> bool {
        self.name() == LIVE
    }

    /// Whether this is a published system, which `align_by` runs.
    pub fn is_published(&self) -> bool {
        self.kind.compare.is_some()
    }

    /// The files that its settings name.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let settings = self.kind.settings.iter().filter(|setting| setting.allowed == Allowed::File);
        settings.filter_map(|setting| self.file(setting.key))
    }

    /// The value of a setting. Like the getters below, it panics at a key that the kind lacks.
    pub fn value(&self, key: &str) -> &Value {
        &self.values[self.index_of(key).expect("a method asks for its own keys")]
    }

    pub fn number(&self, key: &str) -> f64 {
        match self.value(key) {
            Value::Number(number) => *number,
            Value::Text(_) => unreachable!("{key} is no number"),
        }
    }

    pub fn text(&self, key: &str) -> &str {
        match self.value(key) {
            Value::Text(text) => text,
            Value::Number(_) => unreachable!("{key} is a number"),
        }
    }

    pub fn is_on(&self, key: &str) -> bool {
        self.text(key) == "yes"
    }

    pub fn file(&self, key: &str) -> Option<&Path> {
        Some(self.text(key)).filter(|path| !path.is_empty()).map(Path::new)
    }

    fn index_of(&self, key: &str) -> Option<usize> {
        self.kind.settings.iter().position(|setting| setting.key == key)
    }
}

impl Default for Method {
    fn default() -> Self {
        Self::of(&KINDS[0])
    }
}

impl PartialEq for Method {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.values == other.values
    }
}

/// The name, and the settings that differ from the defaults.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())?;
        let defaults = Self::of(self.kind);
        let keys = self.kind.settings.iter().map(|setting| setting.key);
        keys.filter(|key| self.value(key) != defaults.value(key))
            .try_for_each(|key| write!(f, " {key}={}", self.value(key)))
    }
}

impl TryFrom<StoredMethod> for Method {
    type Error = Error;

    fn try_from(stored: StoredMethod) -> Result<Self> {
        let mut method = Self::named(&stored.name)?;
        stored.settings.iter().try_for_each(|(key, value)| method.set(key, value))?;
        Ok(method)
    }
}

impl From<Method> for StoredMethod {
    fn from(method: Method) -> Self {
        let keys = method.kind.settings.iter().map(|setting| setting.key.to_owned());
        Self { name: method.name().into(), settings: keys.zip(method.values).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_survives_storing() {
        for method in KINDS.iter().map(Method::of) {
            let text = serde_json::to_string(&method).unwrap();
            assert_eq!(serde_json::from_str::<Method>(&text).unwrap(), method);
            assert_eq!(method.to_string(), method.name());
        }
    }

    #[test]
    fn settings_are_checked_and_faults_say_what_is_allowed() {
        let with = |pair: &str| Method::named("cqt")?.with([pair]);
        assert_eq!(with("gully=0.50").unwrap().to_string(), "cqt gully=0.5");
        assert!(with("soundfont=a=b.sf2").unwrap().file("soundfont").unwrap().is_absolute());
        for (pair, told) in [
            ("gully", "KEY=VALUE"),
            ("gully=1.5", "can be 0 to 1, but not `1.5`"),
            ("gully=NaN", "0 to 1"),
            ("norm=l3", "l2, l1, max or none"),
            ("gulley=1", "has no key `gulley`; set feature, "),
        ] {
            assert!(with(pair).unwrap_err().to_string().contains(told), "{pair}");
        }
        assert!(Method::named("dtw").unwrap_err().to_string().contains("choose default, "));
        assert!(Method::default().with(["a=1"]).unwrap_err().to_string().ends_with("it has none"));
    }
}
