//! Writing an album: a file for each track, one for all with its cue sheet, a report, and a CD master.

mod disc;
mod open;
mod sound;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use disc::Disc;
pub use sound::measure_comp;
use sound::{AlbumSound, Rounder};

use super::comp::Rendered;
use crate::album::{CdFrames, Placed, Programme};
use crate::analysis::TrackLevels;
use crate::audio::{Broadcast, SampleFormat, Spec, Tags, Writer};
use crate::comp::Comp;
use crate::error::Result;
use crate::files::{self, Outputs, Replacing, create_folder, write_output};
use crate::formats::album::{Report, TrackReport, cue_sheet};
use crate::formats::file_name;
use crate::progress::Progress;
use crate::project::Project;

/// The rate of a CD, and the step in which an album is turned down, in decibels.
const CD_RATE: u32 = 44_100;
const STEP_DB: f64 = 0.1;

/// The form of an album's files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct AlbumOptions {
    pub is_flac: bool,
    /// Whether it is for a CD: 44.1 kHz and 16 bits, whatever else is asked, with a DDP set.
    pub is_cd: bool,
    /// The sample rate; by default the highest among the takes used.
    pub rate: Option<u32>,
    /// Whether samples have 16 bits, and not 24.
    pub has_16_bits: bool,
}

/// What was written, and the levels of each track.
pub struct WrittenAlbum {
    pub written: Rendered,
    pub programme: Programme,
    pub levels: Vec<TrackLevels>,
}

/// Writes the album of `comps` into `folder`. No file is put in place before all the sound is written.
pub fn write_album(
    project: &Project,
    comps: &[Comp],
    folder: &Path,
    options: AlbumOptions,
    replacing: &Replacing,
    progress: &Progress,
) -> Result<WrittenAlbum> {
    let material = project.material();
    let programme = project.decisions.programme_of(comps, &material);
    programme.check(options.is_cd)?;
    let rate = if options.is_cd { CD_RATE } else { options.rate.unwrap_or(programme.comp.rate()) };
    let bits = if options.is_cd || options.has_16_bits { 16 } else { 24 };
    let spec = Spec { rate, channels: 2, format: SampleFormat::Int(bits) };
    let (sounds, mut warnings) = (sound_paths(&programme, folder, options), programme.warnings());
    let whole = &sounds[programme.tracks.len()];
    let (cue, report) = (whole.with_extension("cue"), folder.join(Report::FILE_NAME));
    let disc = options.is_cd.then(|| Disc::plan(&programme, folder, &mut warnings));
    let mut files = [&sounds[..], &[cue.clone(), report.clone()]].concat();
    files.extend(disc.iter().flat_map(Disc::paths));
    Outputs::new(project.decisions.input_files(), replacing).check(&files)?;
    warnings.extend(left_over(folder, &sounds));

    let sound = AlbumSound::new(&programme, &material, rate, &mut warnings)?;
    let mut levels = sound.measure(&progress.step(0.0..0.5))?;
    let over_db = (levels[programme.tracks.len()].sample_peak / STEP_DB).ceil().max(0.0) * STEP_DB;
    if over_db > 0.0 {
        warnings.push(format!(
            "the sound goes {over_db:.1} dB over full scale, so the album is turned down by as much"
        ));
        levels.iter_mut().for_each(|own| *own = own.raised(-over_db));
    }
    let open =
        open::open_matters(project, &programme, comps, &material, &progress.step(0.5..0.55))?;

    create_folder(folder)?;
    let create = |(index, path): (usize, &PathBuf)| {
        let (placed, own) = (programme.tracks.get(index), levels[index]);
        let start = placed.map_or(CdFrames(0), |placed| placed.frames.start).samples(rate);
        let broadcast = Broadcast {
            start,
            loudness: own.loudness,
            true_peak: own.true_peak,
            written: SystemTime::now(),
        };
        Writer::broadcast(
            path,
            spec,
            &tags(&programme, placed.map(|placed| (index, placed))),
            &broadcast,
        )
    };
    let mut writers = sounds.iter().enumerate().map(create).collect::<Result<Vec<_>>>()?;
    let mut image = disc.as_ref().map(Disc::begin_image).transpose()?;
    let mut rounder = Rounder::new(bits, -over_db);
    let heard = sound.read(&progress.step(0.55..1.0), |track, block| {
        // Rounded once, so that every file has the very same samples.
        rounder.round(block);
        [track, programme.tracks.len()].iter().try_for_each(|&file| writers[file].write(block))?;
        image.as_mut().map_or(Ok(()), |image| image.write(block))
    })?;
    warnings.extend(heard);
    writers.into_iter().try_for_each(Writer::finish)?;
    disc.zip(image).map(|(disc, image)| disc.finish(image)).transpose()?;

    write_output(&cue, |file| {
        file.write_all(cue_sheet(&programme, &files::file_name(whole)).as_bytes())
    })?;
    let page = Report {
        programme: &programme,
        form: format!("{} kHz, {bits} bits", f64::from(rate) / 1000.0),
        levels: levels[programme.tracks.len()],
        tracks: levels
            .iter()
            .zip(open)
            .map(|(&levels, open)| TrackReport { levels, open })
            .collect(),
        warnings: &warnings,
        files: sounds.iter().map(|path| files::file_name(path)).collect(),
    };
    write_output(&report, |file| file.write_all(page.page().as_bytes()))?;
    levels.pop();
    Ok(WrittenAlbum { written: Rendered { files, warnings }, programme, levels })
}

/// The path of each track's file, and last that of the continuous one.
fn sound_paths(programme: &Programme, folder: &Path, options: AlbumOptions) -> Vec<PathBuf> {
    let (ending, digits) = (
        if options.is_flac { "flac" } else { "wav" },
        programme.tracks.len().to_string().len().max(2),
    );
    let tracks = (1..).zip(&programme.tracks).map(|(number, placed): (usize, _)| {
        format!("{number:0digits$} {}", file_name(&placed.track.full_title().replace(": ", " - ")))
    });
    // A title that begins with a number would pass for one more track.
    let title = file_name(&programme.title.replace(": ", " - "));
    let whole = if title.starts_with(|c: char| c.is_ascii_digit()) {
        format!("Album - {title}")
    } else {
        title
    };
    tracks.chain([whole]).map(|stem| folder.join(format!("{stem}.{ending}"))).collect()
}

/// The tags of the track with this index, or with none those of the continuous file.
fn tags(programme: &Programme, track: Option<(usize, &Placed)>) -> Tags {
    let whole = Tags {
        title: programme.title.clone(),
        album: programme.title.clone(),
        artist: programme.performers.clone(),
        album_artist: programme.performers.clone(),
        barcode: programme.barcode.clone(),
        ..Tags::default()
    };
    let Some((index, Placed { track, .. })) = track else { return whole };
    Tags {
        title: track.full_title(),
        work: track.work.clone(),
        artist: track.performers.clone(),
        composer: track.composer.clone(),
        isrc: track.isrc.clone(),
        track: Some(index as u32 + 1),
        tracks: Some(programme.tracks.len() as u32),
        ..whole
    }
}

/// Whether a sound file is one of an album's, by the report beside it.
pub(super) fn is_of_an_album(sound: &Path) -> bool {
    let report = std::fs::read_to_string(sound.with_file_name(Report::FILE_NAME));
    report.is_ok_and(|report| Report::lists(&report, &files::file_name(sound)))
}

/// A warning of the files that an earlier album has left in `folder`, which could be sent by mistake.
fn left_over(folder: &Path, sounds: &[PathBuf]) -> Option<String> {
    let all = std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    let stale = all.filter(|path| !sounds.contains(path) && is_of_an_album(path));
    let mut names = Vec::from_iter(stale.map(|path| files::file_name(&path)));
    names.sort();
    (!names.is_empty())
        .then(|| format!("an earlier album's files are still in the folder: {}", names.join(", ")))
}
