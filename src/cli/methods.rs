//! `attacca methods`, and the options that choose one.

use std::path::PathBuf;

use super::table::print_table;
use super::terminal::{print, print_json, printable};
use super::{Failure, Outcome};
use crate::align::methods::{Allowed, KINDS, Kind, Method, Presets};
use crate::error::Error;

const EXAMPLES: &str = "\
Examples:
  attacca methods cqt
      Lists the keys of one method
  attacca align sonata.mid take.wav --out aligned --method cqt --set gully=0.8
      Uses one of them";

/// List the methods of aligning, their settings, and your presets
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Only this method
    name: Option<String>,
    /// Print JSON instead of the tables
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct MethodArgs {
    /// Align by this method; `attacca methods` lists them
    #[arg(long, value_name = "NAME", help_heading = "Method")]
    method: Option<String>,
    /// Align by a saved method and its settings: a preset's name, or its .json file
    #[arg(long, value_name = "NAME|FILE", conflicts_with = "method", help_heading = "Method")]
    preset: Option<PathBuf>,
    /// Change a setting of the method or preset; may be given again
    #[arg(long = "set", value_name = "KEY=VALUE", help_heading = "Method")]
    settings: Vec<String>,
}

impl MethodArgs {
    /// The method that the options name; none if the user chose nothing.
    pub fn chosen(&self) -> Outcome<Option<Method>> {
        let method = match (&self.method, &self.preset) {
            (Some(name), _) => Method::named(name),
            (None, Some(preset)) => Presets::of_user().load(preset),
            (None, None) if self.settings.is_empty() => return Ok(None),
            (None, None) => return Err(Failure::Usage("--set needs --method or --preset".into())),
        };
        let method = method.and_then(|method| method.with(&self.settings)).map_err(as_usage)?;
        for path in method.files() {
            std::fs::metadata(path).map_err(|cause| Error::file(path, cause))?;
        }
        Ok(Some(method))
    }
}

pub fn as_usage(fault: Error) -> Failure {
    match fault {
        Error::Refused(advice) => Failure::Usage(advice),
        fault => fault.into(),
    }
}

pub fn run(args: &Args) -> Outcome {
    let (kinds, presets) = match &args.name {
        Some(name) => (std::slice::from_ref(Method::named(name).map_err(as_usage)?.kind()), vec![]),
        None => (KINDS, Presets::of_user().all()),
    };
    if args.json {
        let methods: Vec<_> = kinds.iter().map(described).collect();
        let presets: Vec<_> = presets.iter().map(|(name, _)| name).collect();
        return Ok(print_json(&serde_json::json!({ "methods": methods, "presets": presets }))?);
    }
    for (index, kind) in kinds.iter().enumerate() {
        let gap = if index > 0 { "\n" } else { "" };
        print(|out| writeln!(out, "{gap}{}: {}", kind.name, kind.about))?;
        let rows = kind.settings.iter().map(|own| {
            [
                format!("  {}", own.key),
                own.default.into(),
                own.allowed.to_string(),
                own.about.into(),
            ]
        });
        print_table("  key|default|values|meaning", &rows.collect::<Vec<_>>())?;
    }
    for (name, loaded) in presets {
        let about = loaded.map_or_else(|fault| fault.to_string(), |method| method.to_string());
        print(|out| writeln!(out, "\n{}", printable(&format!("preset {name}: {about}"))))?;
    }
    Ok(())
}

fn described(kind: &'static Kind) -> serde_json::Value {
    use serde_json::json;
    let defaults = Method::of(kind);
    let settings = kind.settings.iter().map(|setting| {
        let allowed = match setting.allowed {
            Allowed::OneOf(words) => json!({ "type": "choice", "choices": words }),
            Allowed::Number(min, max) => json!({ "type": "number", "min": min, "max": max }),
            Allowed::Whole(min, max) => json!({ "type": "integer", "min": min, "max": max }),
            Allowed::File => json!({ "type": "file" }),
        };
        let (key, default) = (setting.key, defaults.value(setting.key));
        json!({ "key": key, "default": default, "allowed": allowed, "about": setting.about })
    });
    json!({ "name": kind.name, "about": kind.about, "settings": settings.collect::<Vec<_>>() })
}
