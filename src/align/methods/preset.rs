//! A method and its settings in a file of their own. `docs/methods.md` describes the format.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::method::{Method, StoredMethod};
use super::setting::{Allowed, Value, listed};
use crate::error::{Error, Result};
use crate::files::{create_folder, has_extension, resolved, with_ending, write_output};

const FORMAT: &str = "attacca-preset";
const VERSION: u32 = 1;
/// The largest file that is read, which keeps a recording named by mistake out of memory.
const LIMIT_BYTES: u64 = 1 << 20;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PresetFile {
    format: String,
    version: u32,
    method: String,
    #[serde(default)]
    settings: BTreeMap<String, Value>,
}

/// A folder of presets, each in a file `NAME.json`.
#[derive(Debug, Clone)]
pub struct Presets {
    folder: PathBuf,
}

impl Presets {
    /// The user's presets, which the window lists.
    pub fn of_user() -> Self {
        Self::within(&dirs::data_local_dir().unwrap_or_else(std::env::temp_dir).join("attacca"))
    }

    /// The presets in `home`, where Attacca keeps a user's files.
    pub fn within(home: &Path) -> Self {
        Self { folder: home.join("presets") }
    }

    /// The presets' names, in order.
    pub fn names(&self) -> Vec<String> {
        let paths = self.folder.read_dir().into_iter().flatten().flatten().map(|file| file.path());
        let name = |path: PathBuf| Some(path.file_name()?.to_str()?.strip_suffix(".json")?.into());
        let mut names: Vec<String> = paths.filter_map(name).collect();
        names.sort();
        names
    }

    /// Each preset's name, with its method or what is wrong with it.
    pub fn all(&self) -> Vec<(String, Result<Method>)> {
        let load = |name: &str| self.load(&self.folder.join(format!("{name}.json")));
        self.names().iter().map(|name| (name.clone(), load(name))).collect()
    }

    /// A preset's file. What ends in `.json` or has a folder in it is a path, and the rest names.
    pub fn path(&self, name_or_file: &Path) -> PathBuf {
        if has_extension(name_or_file, &["json"]) || name_or_file.components().count() > 1 {
            name_or_file.into()
        } else {
            with_ending(&self.folder.join(name_or_file), ".json")
        }
    }

    pub fn load(&self, name_or_file: &Path) -> Result<Method> {
        let path = self.path(name_or_file);
        if path != name_or_file && !path.exists() {
            let names = self.names();
            let names: Vec<_> = names.iter().map(String::as_str).collect();
            let advice = match names.is_empty() {
                true => "`attacca tune` makes one".into(),
                false => format!("choose {}", listed(&names)),
            };
            let name = name_or_file.display();
            return Err(Error::Refused(format!("there is no preset `{name}`; {advice}")));
        }
        let PresetFile { method, mut settings, .. } =
            read_versioned(&path, FORMAT, VERSION, LIMIT_BYTES)?;
        let kind = Method::named(&method).map_err(|fault| Error::file(&path, fault))?.kind();
        // A file that it names is looked for from its own folder.
        for setting in kind.settings.iter().filter(|setting| setting.allowed == Allowed::File) {
            if let Some(Value::Text(file)) = settings.get_mut(setting.key)
                && !file.is_empty()
            {
                *file = resolved(&path).with_file_name(&file).display().to_string();
            }
        }
        Method::try_from(StoredMethod { name: method, settings })
            .map_err(|fault| Error::file(&path, fault))
    }

    /// Saves a preset, and gives its path.
    pub fn save(&self, name_or_file: &Path, method: &Method) -> Result<PathBuf> {
        let path = self.path(name_or_file);
        if path != name_or_file {
            create_folder(&self.folder)?;
        }
        let StoredMethod { name, settings } = method.clone().into();
        let stored = PresetFile { format: FORMAT.into(), version: VERSION, method: name, settings };
        write_output(&path, |file| {
            serde_json::to_writer_pretty(&mut *file, &stored)?;
            writeln!(file)
        })?;
        Ok(path)
    }
}

/// Reads a JSON object whose `format` and `version` say what it is.
pub(super) fn read_versioned<T: serde::de::DeserializeOwned>(
    path: &Path,
    format: &str,
    version: u32,
    limit_bytes: u64,
) -> Result<T> {
    #[derive(Deserialize)]
    struct Header {
        format: String,
        version: u32,
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit_bytes).read_to_end(&mut bytes))
        .map_err(|cause| Error::file(path, cause))?;
    let text = crate::text::decode(&bytes, None);
    let bytes = text.as_bytes();
    let refused = |cause: String| Error::file(path, cause);
    let wrong_kind = format!("is not an {format} file");
    match serde_json::from_slice::<Header>(bytes) {
        Err(fault) => Err(refused(format!("{wrong_kind}: {fault}"))),
        Ok(header) if header.format != format => Err(refused(wrong_kind)),
        Ok(header) if header.version > version => {
            Err(refused(format!("was saved by a newer Attacca (format {})", header.version)))
        }
        Ok(_) => {
            serde_json::from_slice(bytes).map_err(|fault| refused(format!("is damaged: {fault}")))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_preset_is_found_by_name_or_by_file() {
        let home = tempfile::tempdir().unwrap();
        let presets = Presets::within(home.path());
        let method =
            Method::named("cqt").unwrap().with(["penalty=0.1234567891", "norm=l1"]).unwrap();
        let path = presets.save(Path::new("op. 10"), &method).unwrap();
        assert_eq!(presets.names(), ["op. 10"]);
        assert_eq!(presets.load(Path::new("op. 10")).unwrap(), method);
        assert_eq!(presets.load(&path).unwrap(), method);
        assert!(presets.load(Path::new("op")).unwrap_err().to_string().ends_with("choose op. 10"));
    }

    #[test]
    fn a_preset_names_files_from_its_own_folder_and_its_faults_name_it() {
        let home = tempfile::tempdir().unwrap();
        let path = resolved(&home.path().join("own.json"));
        let load = |version: u32, settings: &str| {
            let rest = format!(r#""version": {version}, "method": "cqt", "settings": {settings}"#);
            std::fs::write(&path, format!(r#"{{"format": "{FORMAT}", {rest}}}"#)).unwrap();
            Presets::within(home.path()).load(&path)
        };
        let method = load(1, r#"{"soundfont": "fonts/a.sf2"}"#).unwrap();
        assert_eq!(method.file("soundfont").unwrap(), path.with_file_name("fonts/a.sf2"));
        for (version, settings, told) in [
            (2, "[]", "own.json: was saved by a newer"),
            (1, r#"{"gully": 2}"#, "own.json: `gully` of `cqt` can be"),
            (1, r#"{"gully": []}"#, "own.json: is damaged"),
            (1, "{", "own.json: is not an attacca-preset file"),
        ] {
            assert!(load(version, settings).unwrap_err().to_string().contains(told), "{told}");
        }
    }
}
