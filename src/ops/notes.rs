//! What the user is told of how files became takes: what was put together, and what was left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::audio::{Apart, Guide};
use crate::files::file_name;
use crate::project::NewTake;

/// The most names in a list that may be shortened.
const LISTED: usize = 6;

/// What is to be said of a file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remark {
    /// It is a take of its own, though it resembles others.
    Apart(Apart),
    /// It begins a take whose channel of this index is no music.
    Guide(usize, Guide),
    /// It is no take, for this reason.
    LeftOut(&'static str),
}

impl Remark {
    pub const RENDER: Self = Self::LeftOut("an edit list beside it marks a render");
}

/// The remarks that come up while files are sorted into takes.
#[derive(Debug, Clone, Default)]
pub struct Notes(Vec<(PathBuf, Remark)>);

impl Notes {
    pub fn add(&mut self, path: &Path, remark: Remark) {
        self.0.push((path.to_owned(), remark));
    }

    /// The lines to tell when `takes` are added. Takes that are made alike share one.
    pub fn lines(&self, takes: &[NewTake]) -> Vec<String> {
        let mut alike: Vec<(_, Vec<&NewTake>)> = Vec::new();
        for take in takes.iter().filter(|take| take.source.files().count() > 1) {
            let pattern = pattern(take);
            match alike.iter_mut().find(|(known, _)| *known == pattern) {
                Some((_, others)) => others.push(take),
                None => alike.push((pattern, vec![take])),
            }
        }
        let mut subjects: BTreeMap<_, Vec<String>> = BTreeMap::new();
        let mut told = BTreeSet::new();
        for (path, remark) in &self.0 {
            let take = takes.iter().find(|take| take.source.segments[0][0] == *path);
            let subject = match (remark, take) {
                (Remark::LeftOut(_), None) => path.display().to_string(),
                (Remark::Apart(_), Some(take)) if take.source.files().count() == 1 => {
                    file_name(path)
                }
                (Remark::Guide(..), Some(take)) => take.name.clone(),
                _ => continue,
            };
            // A file may have been sorted twice.
            if told.insert((path, remark)) {
                subjects.entry(remark).or_default().push(subject);
            }
        }
        let remarks = subjects.into_iter().map(|(remark, subjects)| match remark {
            Remark::Apart(reason) => format!("Kept apart, since {reason}: {}", list(&subjects)),
            Remark::Guide(channel, guide) => format!(
                "Channel {} is {guide}, and is neither aligned nor monitored, in {}",
                channel + 1,
                list(&subjects)
            ),
            Remark::LeftOut(reason) => format!("Left out, since {reason}: {}", subjects.join(", ")),
        });
        alike.iter().map(|(_, takes)| grouping(takes)).chain(remarks).collect()
    }
}

/// The names of a take's files, without the numbers that change from take to take.
fn pattern(take: &NewTake) -> Vec<Vec<Vec<u8>>> {
    let runs = |text: &str| {
        let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(<[u8]>::to_vec).collect::<Vec<_>>()
    };
    let own = runs(take.slate.file_stem.as_ref().unwrap_or(&take.name));
    let is_count = |run: &Vec<u8>| run[0].is_ascii_digit() && (run.len() > 1 || own.contains(run));
    let plain =
        |path: &PathBuf| runs(&file_name(path)).into_iter().filter(|it| !is_count(it)).flatten();
    let segment = |files: &Vec<PathBuf>| files.iter().map(|it| plain(it).collect()).collect();
    take.source.segments.iter().map(segment).collect()
}

/// The line for takes of one pattern, which spells out the first.
fn grouping(takes: &[&NewTake]) -> String {
    let beside =
        |files: &Vec<PathBuf>| Vec::from_iter(files.iter().map(|it| file_name(it))).join(" + ");
    let files = Vec::from_iter(takes[0].source.segments.iter().map(beside)).join(", then ");
    let line = format!("{} is one take, of {files}", takes[0].name);
    match Vec::from_iter(takes[1..].iter().map(|take| take.name.clone())) {
        others if others.is_empty() => line,
        others => format!("{line}; likewise {}", list(&others)),
    }
}

fn list(names: &[String]) -> String {
    match names {
        [first, between @ .., last] if names.len() > LISTED => {
            format!("{first}, {last} and {} between them", between.len())
        }
        _ => names.join(", "),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use crate::audio::{SampleFormat, Spec, Writer};
    use crate::comp::fixture::{RATE, noise};
    use crate::ops::sort_paths;
    use crate::progress::Progress;

    #[test]
    fn a_long_day_is_told_in_a_few_lines_that_name_all_that_is_left_out() {
        let folder = tempfile::tempdir().unwrap();
        let folder = crate::files::identity(folder.path());
        let write = |name: &str, seed: usize, frames: usize| {
            let spec = Spec { rate: RATE, channels: 1, format: SampleFormat::Float };
            let mut writer = Writer::create(&folder.join(name), spec, spec.format).unwrap();
            writer.write(&noise(seed as u64, frames)).unwrap();
            writer.finish().unwrap();
        };
        for take in 1..=20 {
            for track in if take == 9 { [1, 4] } else { [1, 2] } {
                write(&format!("Z{take:03}_Tr{track}.wav"), track, 1000 + take);
            }
        }
        write("Z020_Tr3.wav", 3, 3 * RATE as usize);
        write("Aria_Main_T021.wav", 1, 500);
        write("Aria_Click_T021.wav", 2, 500);
        write("edit.wav", 1, 100);
        fs::write(folder.join("edit.edits.csv"), "").unwrap();
        let found = sort_paths(std::slice::from_ref(&folder), &Progress::default()).unwrap();
        let render = folder.join("edit.wav");
        assert_eq!(
            found.notes,
            [
                "Aria_T021 is one take, of Aria_Click_T021.wav + Aria_Main_T021.wav",
                "Z001 is one take, of Z001_Tr1.wav + Z001_Tr2.wav; likewise Z002, Z020 and 16 \
                 between them",
                "Z009 is one take, of Z009_Tr1.wav + Z009_Tr4.wav",
                "Kept apart, since the take's other tracks differ in length, rate, file type or \
                 time stamp: Z020_Tr3.wav",
                "Channel 1 is a click, and is neither aligned nor monitored, in Aria_T021",
                &format!(
                    "Left out, since an edit list beside it marks a render: {}",
                    render.display()
                ),
            ]
        );
    }
}
