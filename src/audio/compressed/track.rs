//! Choosing a container's sound track, and mending what Symphonia tells of it.

use symphonia::core::audio::{Channels, Position};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecParameters, CODEC_ID_NULL_AUDIO};
use symphonia::core::formats::{FormatReader, Track, TrackFlags};
use symphonia::core::packet::Packet;

use crate::audio::file::{Cause, Warnings, other_tracks};
use crate::audio::movie::Movie;

/// The track that a player would choose, unless its codec is unknown and another's is not.
pub fn choose(
    container: &dyn FormatReader,
    movie: &Movie,
    warnings: &mut Warnings,
) -> Result<(Track, AudioCodecParameters), Cause> {
    let sound =
        |track: &Track| Some((track.clone(), track.codec_params.as_ref()?.audio()?.clone()));
    let mut all: Vec<_> = container.tracks().iter().filter_map(sound).collect();
    let rank = |&index: &usize| {
        let (track, parameters) = &all[index];
        let is_default =
            track.flags.contains(TrackFlags::DEFAULT) || movie.is_switched_on(track.id);
        (parameters.codec == CODEC_ID_NULL_AUDIO, !is_default)
    };
    let chosen = (0..all.len()).min_by_key(rank).unwrap_or(0);
    match all.len() {
        0 => return Err("the file has no sound track".into()),
        1 => {}
        count => warnings.add(other_tracks(count, chosen)),
    }
    Ok(all.swap_remove(chosen))
}

pub fn mend(parameters: &mut AudioCodecParameters, first: &Packet) {
    // In MP4, only an MP3's own frames tell its channels (ISO 11172-3, 2.4.2.3).
    if let (CODEC_ID_MP3, None, Some(mode)) =
        (parameters.codec, &parameters.channels, first.data.get(3))
    {
        let count = if mode >> 6 == 3 { 1 } else { 2 };
        parameters.channels = Position::from_count(count).map(Channels::Positioned);
    }
}
