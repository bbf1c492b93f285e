//! The log file. A window that was started from a menu has no terminal, so the libraries' warnings
//! and the message of a panic would otherwise be lost.

use std::backtrace::Backtrace;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::SystemTime;

use log::{LevelFilter, Log, Metadata, Record};

/// The size at which the file is set aside and begun anew, so that at most twice this is kept.
const LIMIT_BYTES: u64 = 1 << 20;

/// The folder of the log, the settings and the autosaves.
pub fn data_folder() -> PathBuf {
    dirs::data_local_dir().unwrap_or_else(std::env::temp_dir).join("attacca")
}

/// The path of the log, which exists once something has gone wrong.
pub fn log_file() -> PathBuf {
    data_folder().join("attacca.log")
}

/// Sends warnings, errors and panics to the log file.
pub fn start() {
    if log::set_boxed_logger(Box::new(LogFile(log_file()))).is_ok() {
        log::set_max_level(LevelFilter::Warn);
        let print = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            log::error!("{panic}\n{}", Backtrace::force_capture());
            print(panic);
        }));
    }
}

struct LogFile(PathBuf);

impl LogFile {
    fn append(&self, line: &str) -> io::Result<()> {
        if self.0.metadata().is_ok_and(|file| file.len() > LIMIT_BYTES) {
            fs::rename(&self.0, self.0.with_extension("old.log"))?;
        }
        self.0.parent().map(fs::create_dir_all).transpose()?;
        File::options().create(true).append(true).open(&self.0)?.write_all(line.as_bytes())
    }
}

impl Log for LogFile {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        let time = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let (version, level, from) = (env!("CARGO_PKG_VERSION"), record.level(), record.target());
        // There is nowhere left to report a failure to.
        self.append(&format!("{time} {version} {level} {from}: {}\n", record.args())).ok();
    }

    fn flush(&self) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_are_appended_until_the_file_is_full() {
        let folder = tempfile::tempdir().unwrap();
        let log = LogFile(folder.path().join("new/attacca.log"));
        let warn = |text: &str| log.log(&Record::builder().args(format_args!("{text}")).build());
        warn("first");
        warn(&"x".repeat(LIMIT_BYTES as usize));
        warn("third");
        let old = fs::read_to_string(folder.path().join("new/attacca.old.log")).unwrap();
        assert!(old.lines().next().unwrap().ends_with(": first") && old.lines().count() == 2);
        assert!(fs::read_to_string(&log.0).unwrap().ends_with(": third\n"));
        assert!(log.0.metadata().unwrap().len() < 100);
    }
}
