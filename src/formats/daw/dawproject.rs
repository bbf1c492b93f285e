//! DAWproject 1.0: a zip of XML, which Cubase, Studio One and Bitwig Studio exchange.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;

use super::Abilities;
use super::item::Item;
use super::project::DawProject;
use super::tracks::DawTrack;
use crate::error::{Error, Result};
use crate::formats::xml_text;

pub const CAN: Abilities = Abilities { has_envelopes: true, ..Abilities::BASIC };
const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#;

pub fn archive(project: &DawProject) -> Result<Vec<u8>> {
    let title = xml_text(&project.title);
    let metadata = format!("{DECLARATION}\n<MetaData><Title>{title}</Title></MetaData>\n");
    let files = [("metadata.xml", metadata), ("project.xml", document(project))];
    zipped(&files).map_err(|cause| Error::Refused(format!("the project can't be packed: {cause}")))
}

fn zipped(files: &[(&str, String)]) -> ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(*name, SimpleFileOptions::default())?;
        archive.write_all(text.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}

fn document(project: &DawProject) -> String {
    // The structure holds the tracks, and the arrangement their clips, under each track's id.
    let mut timelines = Vec::new();
    let mut tracks_of = |tracks: &[DawTrack]| {
        String::from_iter(tracks.iter().map(|track| {
            let (id, name) = (format!("track{}", timelines.len() + 1), xml_text(&track.name));
            let clips = clips(project, &track.items);
            timelines.push(format!("<Lanes track=\"{id}\"><Clips>\n{clips}</Clips></Lanes>\n"));
            let role = r#"role="regular" destination="master""#;
            let channel = channel(role, track.channels, track.is_muted, track.gain, track.pan);
            format!("<Track id=\"{id}\" name=\"{name}\" contentType=\"audio\" loaded=\"true\">{channel}</Track>\n")
        }))
    };
    let folder = |name: &str, inside: &str| {
        format!(
            "<Track name=\"{name}\" contentType=\"tracks\" loaded=\"true\">\n{inside}</Track>\n"
        )
    };
    // The format has no groups, but Cubase and Studio One can edit a folder's tracks together.
    let mut structure = folder("Edit", &tracks_of(&project.tracks));
    let lanes = String::from_iter(project.lanes.iter().map(|lane| {
        let muted = lane.tracks.iter().map(|track| DawTrack { is_muted: true, ..track.clone() });
        folder(&lane.name, &tracks_of(&Vec::from_iter(muted)))
    }));
    if !lanes.is_empty() {
        structure += &folder("Other takes", &lanes);
    }
    let mut markers = String::from_iter(project.markers.iter().map(|marker| {
        format!(
            "<Marker time=\"{:.9}\" name=\"{}\"/>\n",
            marker.times.start.0,
            xml_text(&marker.name)
        )
    }));
    if !markers.is_empty() {
        markers = format!("<Markers timeUnit=\"seconds\">\n{markers}</Markers>\n");
    }
    format!(
        r#"{DECLARATION}
<Project version="1.0">
<Application name="Attacca" version="{}"/>
<Transport><Tempo unit="bpm" value="120"/><TimeSignature numerator="4" denominator="4"/></Transport>
<Structure>
{structure}<Track name="Master" contentType="audio" loaded="true">{}</Track>
</Structure>
<Arrangement>
<Lanes timeUnit="seconds">
{}</Lanes>
{markers}</Arrangement>
</Project>
"#,
        env!("CARGO_PKG_VERSION"),
        channel(r#"id="master" role="master""#, 2, false, 1.0, 0.0),
        timelines.concat(),
    )
}

fn channel(role: &str, channels: usize, is_muted: bool, gain: f64, pan: f64) -> String {
    format!(
        r#"<Channel {role} audioChannels="{channels}" solo="false"><Mute value="{is_muted}"/><Pan unit="normalized" min="0" max="1" value="{:.6}"/><Volume unit="linear" min="0" max="2" value="{gain:.9}"/></Channel>"#,
        f64::midpoint(pan, 1.0),
    )
}

fn clips(project: &DawProject, items: &[Item]) -> String {
    let seconds = |frames: i64| format!("{:.9}", project.seconds(frames));
    let (mut clips, mut reached) = (String::new(), 0);
    for Item { excerpt, file, .. } in items {
        // Clips do not overlap: a crossfade is a negative fade, which reaches back from the start.
        let overlap = (reached - excerpt.heard.start).clamp(0, excerpt.length());
        let (start, end) = (excerpt.heard.start + overlap, excerpt.heard.end);
        let fade_in = if overlap > 0 { -overlap } else { excerpt.rise() };
        reached = end;
        let mut content = format!(
            r#"<Audio channels="{}" sampleRate="{}" duration="{}"><File path="{}" external="true"/></Audio>"#,
            file.channels,
            project.rate,
            seconds(file.length),
            xml_text(&file.path),
        );
        let mut levels = excerpt.levels();
        if levels.is_empty() && excerpt.gain != 1.0 {
            levels = vec![(excerpt.heard.start, 1.0), (end, 1.0)];
        }
        if !levels.is_empty() {
            let points = String::from_iter(levels.iter().map(|(frame, level)| {
                let (time, gain) = (seconds(frame + excerpt.to_source), excerpt.gain * level);
                format!(r#"<RealPoint time="{time}" value="{gain:.9}" interpolation="linear"/>"#)
            }));
            content = format!(
                r#"<Lanes>{content}<Points unit="linear"><Target expression="gain"/>{points}</Points></Lanes>"#
            );
        }
        let [time, duration, first, fade_in, fade_out] =
            [start, end - start, start + excerpt.to_source, fade_in, excerpt.fall()].map(seconds);
        clips += &format!(
            r#"<Clip name="{}" time="{time}" duration="{duration}" contentTimeUnit="seconds" playStart="{first}" fadeTimeUnit="seconds" fadeInTime="{fade_in}" fadeOutTime="{fade_out}">{content}</Clip>
"#,
            xml_text(&excerpt.name),
        );
    }
    clips
}
