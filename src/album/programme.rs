//! The album laid out in time: one long comp, and where each track lies in it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::{Album, AlbumTrack};
use crate::comp::{Clip, Comp, Fade, LEAD, Timeline};
use crate::revision::Movement;
use crate::take::Material;
use crate::time::{Quarters, Samples, Seconds};

/// The usual gap between two movements of a work, and between two works. A comp has its decay and a
/// breath already.
const BETWEEN_MOVEMENTS: Seconds = Seconds(2.5);
const BETWEEN_WORKS: Seconds = Seconds(6.0);
/// The shortest gap, which leaves room for a fade.
const SHORTEST_GAP: Seconds = Seconds(0.05);
/// The shortest gap that a CD player counts down.
const COUNTED_GAP: Seconds = Seconds(1.0);
/// The time before its first note at which a movement is parted from the one before in its comp.
const BREATH: Seconds = Seconds(0.5);
/// The crossfade between room tone and a comp that was parted there.
const PARTED_FADE: Seconds = Seconds(0.3);
/// The longest wait within a take that still counts as playing on.
const LONGEST_ATTACCA: Seconds = Seconds(10.0);

/// A time on the album in the frames of a CD or a cue sheet, of which a second has 75.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct CdFrames(pub u64);

/// The album as it sounds.
#[derive(Debug, Clone)]
pub struct Programme {
    pub title: String,
    pub performers: String,
    pub barcode: String,
    /// All the tracks' clips, with pauses for the gaps and the two ends. It has no route.
    pub comp: Comp,
    pub tracks: Vec<Placed>,
    /// The titles of the tracks that have no comp yet.
    pub lacking: Vec<String>,
}

/// A track in its place.
#[derive(Debug, Clone)]
pub struct Placed {
    /// The track, with its texts filled in.
    pub track: AlbumTrack,
    /// The positions of its movement.
    pub span: Range<Quarters>,
    /// The movement's own comp, with its route. For a score of several movements it is a part of one.
    pub comp: Comp,
    /// The time of the album at which that comp's time 0 lies.
    pub offset: Seconds,
    /// The track mark, and the next one or the album's end.
    pub frames: Range<CdFrames>,
    /// Where the gap before it begins, if that is long enough to count down.
    pub gap_from: Option<CdFrames>,
    /// The gap after it, as it was set or is usual.
    pub gap: Seconds,
}

/// A movement's part of its comp.
struct Part {
    track: AlbumTrack,
    span: Range<Quarters>,
    comp: Comp,
    /// The times of its first note, and of the end of its last.
    music: Range<Seconds>,
}

/// How one track leads to the next.
#[derive(Clone, Copy, PartialEq)]
enum Join {
    /// Through so much room tone.
    Gap(Seconds),
    /// With a splice, so long after its last chord has ended.
    Attacca(Seconds),
    /// As a take plays on from the one into the other.
    PlaysOn,
    /// As their common comp has it.
    AsEdited,
}

impl CdFrames {
    const A_SECOND: u64 = 75;
    /// The silence that a CD has before its first track.
    pub const FIRST_PAUSE: Self = Self(2 * Self::A_SECOND);

    /// The last frame that begins by `time`.
    fn by(time: Seconds) -> Self {
        Self((time.0 * Self::A_SECOND as f64 + 1e-6) as u64)
    }

    pub fn seconds(self) -> Seconds {
        Seconds(self.0 as f64 / Self::A_SECOND as f64)
    }

    pub fn samples(self, rate: u32) -> Samples {
        Samples(self.0 * u64::from(rate) / Self::A_SECOND)
    }
}

impl fmt::Display for CdFrames {
    /// Writes minutes, seconds and frames, as in "04:31:50".
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (seconds, frames) = (self.0 / Self::A_SECOND, self.0 % Self::A_SECOND);
        write!(out, "{:02}:{:02}:{frames:02}", seconds / 60, seconds % 60)
    }
}

impl Placed {
    /// The time from its track mark to the next.
    pub fn length(&self) -> Seconds {
        CdFrames(self.frames.end.0 - self.frames.start.0).seconds()
    }
}

impl Programme {
    /// Lays out the album from `comps`, of which there is at most one for each score.
    pub fn of(album: &Album, movements: &[Movement], comps: &[Comp], material: &Material) -> Self {
        let timelines = Vec::from_iter(
            comps.iter().map(|it| Timeline::new(Arc::new(it.clone()), material.clone())),
        );
        let (mut parts, mut lacking) = (Vec::new(), Vec::new());
        for track in album.arranged(movements).iter().filter(|track| !track.is_left_out) {
            let track = album.filled(track, &material.scores[track.score]);
            let timeline = timelines.iter().find(|timeline| timeline.comp.score == track.score);
            match timeline.and_then(|timeline| Part::of(&track, timeline)) {
                Some(part) => parts.push(part),
                None => lacking.push(track.title),
            }
        }
        let mut works = Vec::from_iter(
            parts.iter().map(|it| if it.track.work.is_empty() { "Album" } else { &it.track.work }),
        );
        works.dedup();
        let usual = if let [work] = works[..] { work } else { "Album" };
        let title = if album.title.is_empty() { usual.into() } else { album.title.clone() };
        let (performers, barcode) =
            (album.performers.clone(), super::barcode(&album.barcode).unwrap_or_default());
        let comp = Comp { name: title.clone(), ..Comp::default() };
        let mut programme = Self { title, performers, barcode, comp, tracks: Vec::new(), lacking };
        let mut before = Join::Gap(album.lead_in);
        if album.lead_in > Seconds(0.0) && !parts.is_empty() {
            programme.comp.clips.push(Clip {
                fade: Fade::lasting(album.lead_in.min(Fade::LONGEST)),
                ..Clip::pause(album.lead_in)
            });
        }
        for (index, part) in parts.iter().enumerate() {
            let after =
                parts.get(index + 1).map_or(Join::Gap(album.lead_out), |next| part.join_to(next));
            programme.add(part, [before, after]);
            before = after;
        }
        programme.comp.fade_out =
            Fade::lasting(album.lead_out.max(SHORTEST_GAP).min(Fade::LONGEST));
        programme.settle_marks();
        programme
    }

    /// The album's length, to the end of the frame in which its sound ends.
    pub fn length(&self) -> CdFrames {
        self.tracks.last().map_or(CdFrames(0), |last| last.frames.end)
    }

    fn add(&mut self, part: &Part, [before, after]: [Join; 2]) {
        let (mut own, all) = (Comp { gap: Seconds(0.0), ..part.comp.clone() }, &mut self.comp);
        let gap = match after {
            Join::Gap(gap) => {
                own = Comp { gap: gap.max(SHORTEST_GAP), ..own }.with_gap();
                gap
            }
            Join::Attacca(gap) => {
                let cut = (part.music.end + gap - LEAD).max(part.music.start + LEAD);
                own.replace(cut.min(own.duration())..own.duration(), None);
                gap
            }
            Join::PlaysOn | Join::AsEdited => Seconds(0.0),
        };
        let (whole, first_note) = (own.duration(), (part.music.start - LEAD).max(Seconds(0.0)));
        match (before, all.clips.last_mut()) {
            // The fade in lay within the comp, and as a crossfade it must reach no further back.
            (Join::Gap(_), Some(pause)) => {
                let fade = own.fade(0);
                own.replace(
                    Seconds(0.0)..(fade.length * 0.5).min(own.clips[0].duration() * 0.5),
                    None,
                );
                let half = whole - own.duration();
                own.set_fade(0, Fade { length: half * 2.0, ..fade });
                pause.samples.end.0 += Samples::at(half, pause.rate).0;
            }
            (Join::Attacca(_), _) => {
                own.replace(Seconds(0.0)..first_note, None);
                own.set_fade(0, Fade::default());
            }
            (Join::PlaysOn, Some(last)) => {
                last.samples.end = own.clips[0].samples.start;
                own.set_fade(0, Fade::default());
            }
            _ => {}
        }
        let offset = all.duration() - (whole - own.duration());
        // Where a take goes on, no fade is to touch it.
        let mut seam = Comp {
            clips: Vec::from_iter(all.clips.pop().into_iter().chain(own.clips.drain(..1))),
            ..Comp::default()
        };
        seam.heal();
        all.clips.extend(seam.clips.into_iter().chain(own.clips));

        let is_within_music = matches!(before, Join::Attacca(_) | Join::PlaysOn);
        let mark = CdFrames::by(
            offset
                + part.track.mark_shift
                + if is_within_music { first_note } else { Seconds(0.0) },
        );
        let gap_from = match before {
            Join::Gap(gap) if gap >= COUNTED_GAP => Some(CdFrames::by(offset - gap)),
            _ => None,
        };
        let Part { track, span, comp, .. } = part;
        self.tracks.push(Placed {
            track: track.clone(),
            span: span.clone(),
            comp: comp.clone(),
            offset,
            frames: mark..mark,
            gap_from,
            gap,
        });
    }

    /// Makes the marks rise from the album's start, and each track last until the next.
    fn settle_marks(&mut self) {
        let mut end = CdFrames(CdFrames::by(self.comp.duration() - Seconds(1e-5)).0 + 1);
        for (index, placed) in self.tracks.iter_mut().enumerate().rev() {
            let latest = end.0.saturating_sub(1).max(index as u64);
            let start =
                if index == 0 { 0 } else { placed.frames.start.0.clamp(index as u64, latest) };
            placed.frames = CdFrames(start)..end.max(CdFrames(start + 1));
            end = placed.frames.start;
        }
        let mut last = None;
        for placed in &mut self.tracks {
            placed.gap_from.take_if(|from| {
                last.is_none_or(|last| *from <= last) || *from >= placed.frames.start
            });
            last = Some(placed.frames.start);
        }
    }
}

impl Part {
    /// The part of a comp that plays a track's movement; none if it plays none of it.
    fn of(track: &AlbumTrack, timeline: &Timeline) -> Option<Self> {
        let (whole, spans) = (&timeline.comp, timeline.score().movement_spans());
        let index = timeline.score().movement_index(track.start);
        let music: Vec<_> = spans.iter().map(|span| music_in(timeline, span)).collect();
        // A comp that no pass lies under, as while its takes are aligned again, is still its track.
        let unplaced =
            (timeline.stretches.is_empty() && index == 0).then(|| Seconds(0.0)..whole.duration());
        let own = music[index].clone().or(unplaced).filter(|_| whole.duration() > Seconds(0.0))?;
        let others = || music.iter().flatten().filter(|other| **other != own);
        let earlier =
            others().filter(|it| it.start < own.start).max_by(|a, b| a.start.total_cmp(&b.start));
        let later =
            others().filter(|it| it.start > own.start).min_by(|a, b| a.start.total_cmp(&b.start));
        let start = earlier.map_or(Seconds(0.0), |earlier| parting(whole, earlier.end, own.start));
        let mut comp = Comp::clone(whole);
        if let Some(end) = later.map(|later| parting(whole, own.end, later.start)) {
            comp.replace(end..whole.duration(), None);
            (comp.fade_out, comp.gap) = (Fade::lasting(PARTED_FADE), Seconds(0.0));
        }
        comp.replace(Seconds(0.0)..start, None);
        let music = own.start - start..own.end - start;
        (!comp.clips.is_empty()).then(|| Self {
            track: track.clone(),
            span: spans[index].clone(),
            comp,
            music,
        })
    }

    fn join_to(&self, next: &Self) -> Join {
        let (last, first) = (&self.comp.clips[self.comp.clips.len() - 1], &next.comp.clips[0]);
        let wait = first.take_time_at(next.music.start)
            - (last.times().end - (self.comp.duration() - self.music.end));
        let plays_on = last.take.is_some()
            && last.take == first.take
            && last.samples.start < first.samples.start
            && wait.distance(Seconds(0.0)) <= LONGEST_ATTACCA;
        let follows = self.track.score == next.track.score && self.span.end == next.span.start;
        match (self.track.is_attacca, self.track.gap) {
            (true, None) if plays_on => Join::PlaysOn,
            (true, gap) => Join::Attacca(gap.unwrap_or_default()),
            (false, Some(gap)) => Join::Gap(gap),
            (false, None) if follows => Join::AsEdited,
            (false, None) if self.comp.gap > Seconds(0.0) => Join::Gap(self.comp.gap),
            (false, None) if self.track.work == next.track.work => Join::Gap(BETWEEN_MOVEMENTS),
            (false, None) => Join::Gap(BETWEEN_WORKS),
        }
    }
}

/// The times from the first note that a comp plays of `span` to the end of the last.
fn music_in(timeline: &Timeline, span: &Range<Quarters>) -> Option<Range<Seconds>> {
    let mut notes = timeline.score().notes.iter().filter(|note| span.contains(&note.start));
    let first = notes.next()?;
    let sounding =
        first.start..notes.map(|note| note.end()).fold(first.end(), Quarters::max).min(span.end);
    let legs =
        (0..timeline.comp.route.legs.len()).filter_map(|leg| timeline.times_of(leg, &sounding));
    legs.reduce(|all, one| all.start.min(one.start)..all.end.max(one.end))
}

/// The time at which a comp is parted between music that ends and music that begins: at its last
/// splice between them, or else a breath before the second.
fn parting(comp: &Comp, end: Seconds, start: Seconds) -> Seconds {
    let breath = start - BREATH.min((start - end) * 0.5).max(LEAD);
    let cuts = (1..comp.clips.len()).map(|clip| comp.start_of(clip));
    cuts.rev().find(|cut| (end.min(breath)..=start).contains(cut)).unwrap_or(breath)
}
