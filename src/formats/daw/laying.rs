//! Laying excerpts on tracks, as items of the takes' own files or of copies.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use super::copies::{SoundCopy, stretch_for};
use super::item::{Excerpt, Item, SoundFile};
use super::recording::Recording;
use super::tracks::{DawTrack, is_plain_pair};
use super::{Abilities, ExportOptions};
use crate::audio::Mixer;
use crate::take::TakeId;
use crate::time::{Samples, Seconds};

/// The work of laying excerpts on tracks.
pub struct Laying<'a> {
    pub takes: &'a HashMap<TakeId, Recording<'a>>,
    pub mixer: &'a Mixer,
    pub can: Abilities,
    pub options: ExportOptions,
    pub rate: u32,
    /// The number of excerpts that have been laid.
    pub groups: usize,
    pub copies: Vec<SoundCopy>,
}

/// A file from which a track plays a part of an excerpt.
struct Holding {
    file: SoundFile,
    channel: usize,
    /// The frames of the take that it holds, at the excerpt's speed.
    frames: Range<i64>,
    /// The rise in pitch that is left for the DAW.
    cents: f32,
    /// The frames by which its sound must come later.
    delay: i64,
}

impl Laying<'_> {
    pub fn tracks(&mut self, excerpts: &[Excerpt], is_lane: bool) -> Vec<DawTrack> {
        let (takes, mut tracks) = (self.takes, BTreeMap::new());
        let mut used = Vec::from_iter(excerpts.iter().map(|excerpt| &takes[&excerpt.take]));
        used.sort_by_key(|recording| recording.take.id.0);
        used.dedup_by_key(|recording| recording.take.id);
        for excerpt in excerpts {
            self.groups += 1;
            let take = &takes[&excerpt.take];
            let setup = &self.mixer.setups[take.setup];
            let order = setup.order();
            for channels in self.feeds(take, &used, is_lane) {
                let strips = take.strips_of(&channels);
                let place = (take.setup, order.iter().position(|it| *it == strips[0]), strips);
                let microphones = (take.setup, place.2.clone());
                let (mut track, excess) = DawTrack::of(microphones, setup, channels.len());
                let inverts_sound = track.is_inverted && !self.can.inverts && !is_lane;
                track.is_inverted &= self.can.inverts;
                let originals = self.originals(take, excerpt, &channels).filter(|_| !inverts_sound);
                let holdings = originals.unwrap_or_else(|| {
                    vec![self.copy(take, (excerpt, excerpts), channels, inverts_sound)]
                });
                let excerpt = Excerpt { gain: excerpt.gain * excess, ..excerpt.clone() };
                let items = holdings.into_iter().filter_map(|it| it.item(&excerpt, self.groups));
                tracks.entry(place).or_insert(track).items.extend(items);
            }
        }
        tracks.into_values().filter(|track| !track.items.is_empty()).collect()
    }

    /// The channels of a take that go to each track: one, unless the format plays only whole files.
    /// Then a lane's file stays whole, and so does a plain stereo pair, which spares copying them.
    fn feeds(&self, take: &Recording, used: &[&Recording], is_lane: bool) -> Vec<Range<usize>> {
        let feed = |channel: usize| {
            let file = take.beside(channel);
            let stays_whole = !self.can.picks_channels
                && !self.options.collects
                && (is_lane || is_plain_pair(take, &file, &self.mixer.setups[take.setup], used));
            if stays_whole { file } else { channel..channel + 1 }
        };
        let music = (0..take.strips.len()).filter(|&channel| take.strips[channel].is_some());
        let mut feeds = Vec::from_iter(music.map(feed));
        feeds.dedup();
        feeds
    }

    /// The take's own files that hold these channels, if the project may refer to them.
    fn originals(
        &self,
        take: &Recording,
        excerpt: &Excerpt,
        channels: &Range<usize>,
    ) -> Option<Vec<Holding>> {
        let is_simple = take.is_plain && take.take.rate == self.rate && excerpt.cents == 0.0;
        if self.options.collects || !(is_simple || self.can.converts) {
            return None;
        }
        let tuned = |frames: i64| (frames as f64 / excerpt.speed()).round() as i64;
        let (mut holdings, mut begun) = (Vec::new(), 0);
        for parts in &take.segments {
            let part = parts.iter().find(|part| match self.can.picks_channels {
                true => part.channels.contains(&channels.start),
                false => part.channels == *channels,
            })?;
            holdings.push(Holding {
                file: part.file.clone()?,
                channel: channels.start - part.channels.start,
                frames: tuned(begun)..tuned(begun + part.length),
                cents: excerpt.cents,
                delay: tuned(self.delay(take, channels)),
            });
            begun += parts.iter().map(|part| part.length).max()?;
        }
        Some(holdings)
    }

    /// A copy of these channels for an excerpt, which others of `all` may share.
    fn copy(
        &mut self,
        take: &Recording,
        (excerpt, all): (&Excerpt, &[Excerpt]),
        channels: Range<usize>,
        is_inverted: bool,
    ) -> Holding {
        let handle = i64::from(self.options.handle_seconds) * i64::from(self.rate);
        let wanted = stretch_for(excerpt, all, handle, self.rate);
        let end =
            Samples::at(Seconds(take.take.duration().0 / excerpt.speed()), self.rate).0 as i64;
        let frames = wanted.start.clamp(0, end)..wanted.end.clamp(0, end);
        let delay = self.delay(take, &channels);
        let part = (channels, frames.clone());
        let copy = SoundCopy::of(take, excerpt, part, is_inverted, self.mixer, self.rate);
        let delay = if copy.stretch.mixer.is_some() { 0 } else { delay };
        let holding = Holding { file: copy.file(), channel: 0, frames, cents: 0.0, delay };
        let is_same = |known: &SoundCopy| {
            (&known.stretch.stem, &known.channels) == (&copy.stretch.stem, &copy.channels)
        };
        if !self.copies.iter().any(is_same) {
            self.copies.push(copy);
        }
        holding
    }

    /// The mixer's delay of these channels, in frames.
    fn delay(&self, take: &Recording, channels: &Range<usize>) -> i64 {
        let strip = &self.mixer.setups[take.setup].strips[take.strips_of(channels)[0]];
        Samples::at(strip.delay, self.rate).0 as i64
    }
}

impl Holding {
    /// As much of the excerpt as the file holds. A delay slips the sound, and leaves the cuts alone.
    fn item(self, excerpt: &Excerpt, group: usize) -> Option<Item> {
        let to_source = excerpt.to_source - self.delay - self.frames.start;
        let (first, last) = (-to_source, self.frames.end - self.frames.start - to_source);
        let within = |span: &Range<i64>| span.start.max(first)..span.end.min(last);
        let (cuts, heard) = (within(&excerpt.cuts), within(&excerpt.heard));
        let excerpt = Excerpt { cuts, heard, to_source, cents: self.cents, ..excerpt.clone() };
        let item = Item { excerpt, file: self.file, channel: self.channel, group };
        Some(item).filter(|item| !item.excerpt.heard.is_empty())
    }
}
