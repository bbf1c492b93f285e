//! Whether files that a hint puts together were recorded together. What the recorder states is
//! believed; for the rest, the sound decides.

use std::cell::OnceCell;
use std::collections::VecDeque;

use super::likeness::Excerpts;
use super::names::{self, Succession};
use super::track::{TrackFile, TrackSet};
use crate::audio::guide::heard_in;
use crate::audio::spec::MAX_CHANNELS;
use crate::files::natural_order;

/// The number of files that a file is compared with by its sound, and of those that may find no
/// partner before the rest are no longer read.
const PROBED_FILES: usize = 6;

/// What a hint rests on, which decides how much it leaves for the sound to prove.
#[derive(Clone, Copy)]
pub enum Proof<'a> {
    /// The recorder's notes give one family, or one scene and take.
    Notes,
    /// The names are those that a recorder gives a take's tracks.
    TrackNames,
    /// The time stamps are equal.
    Stamp,
    /// The names share a number, as those of different players' takes may too.
    Number,
    /// The folder is named as a take.
    TakeFolder,
    /// Only the lengths are equal. Players who follow one click have the same attacks, so the
    /// waveforms must agree.
    Waves,
    /// The tracks are named as those of another take, if this says so.
    Pattern(&'a dyn Fn(&TrackFile, &TrackFile) -> bool),
}

/// Merges those of `sets` that were recorded together. All have one rate and about one length.
pub fn confirm(mut sets: Vec<TrackSet>, proof: Proof) -> Vec<TrackSet> {
    if sets.len() < 2 || sets.len() > MAX_CHANNELS {
        return sets;
    }
    sets.sort_by_cached_key(|set| natural_order(&set.0[0].stem));
    let groups = Trial::new(&sets, proof).groups();
    let mut files: Vec<_> = sets.into_iter().flat_map(|set| set.0).map(Some).collect();
    let set = |group: Vec<usize>| group.into_iter().filter_map(|it| files[it].take()).collect();
    groups.into_iter().map(set).map(TrackSet).collect()
}

/// The files under one hint. They are known by their indices.
struct Trial<'a> {
    proof: Proof<'a>,
    files: Vec<Candidate<'a>>,
    /// The sets as they came.
    sets: VecDeque<Vec<usize>>,
    /// The length of the shortest file.
    frames: u64,
}

struct Candidate<'a> {
    file: &'a TrackFile,
    /// Whether an earlier hint has put it with others.
    is_grouped: bool,
    excerpts: OnceCell<Option<Excerpts>>,
}

impl<'a> Trial<'a> {
    fn new(sets: &'a [TrackSet], mut proof: Proof<'a>) -> Self {
        let (mut files, mut indices) = (Vec::new(), VecDeque::new());
        for TrackSet(own) in sets {
            indices.push_back((files.len()..files.len() + own.len()).collect());
            let is_grouped = own.len() > 1;
            files.extend(own.iter().map(|file| Candidate {
                file,
                is_grouped,
                excerpts: OnceCell::new(),
            }));
        }
        // Takes that are recorded in a loop, or punched in at one place, all have one stamp.
        let has_count =
            |one: &Candidate| files.iter().any(|other| are_counted(one.file, other.file));
        if matches!(proof, Proof::Stamp) && files.iter().any(has_count) {
            proof = Proof::Waves;
        }
        let frames = files.iter().map(|it| it.file.header.frames).min().unwrap_or(0);
        Self { proof, files, sets: indices, frames }
    }

    fn groups(&self) -> Vec<Vec<usize>> {
        let (mut outside, mut groups, mut lone) = (self.sets.clone(), Vec::new(), 0);
        while let Some(mut group) = outside.pop_front() {
            // A far microphone may resemble only a nearer one, so the group grows link by link.
            let mut next = 0;
            while let Some(&member) = group.get(next) {
                let mut tried = 0;
                outside.retain(|set| {
                    tried += 1;
                    let may_listen = group.len() > 1 || tried < PROBED_FILES && lone < PROBED_FILES;
                    let is_linked = |&other: &usize| {
                        !self.are_stated_apart(member, other)
                            && (self.are_stated_together(member, other)
                                || may_listen && self.sound_alike(member, other))
                    };
                    let joins = set.iter().any(is_linked) && self.may_join(&group, set);
                    group.extend(set.iter().filter(|_| joins));
                    !joins
                });
                next += 1;
            }
            lone += usize::from(group.len() == 1);
            groups.push(group);
        }
        self.with_left_overs(groups)
    }

    /// Gives the only take among `groups` the files that resemble nothing: a spot microphone with no
    /// spill, an input with nothing plugged in, a click. Room tone is a take of such files alone.
    fn with_left_overs(&self, mut groups: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
        let is_numbered =
            matches!(self.proof, Proof::Number | Proof::TakeFolder | Proof::TrackNames);
        let is_idle = |group: &Vec<usize>| {
            let guides = || heard_in(&self.files[group[0]].file.path);
            is_numbered && self.heard(group[0]).is_some_and(Excerpts::is_uneventful)
                || guides().first().is_some_and(Option::is_some)
        };
        let several = Vec::from_iter((0..groups.len()).filter(|&at| groups[at].len() > 1));
        let could_join = |group: &Vec<usize>| {
            let mut others = groups.iter().filter(|other| *other != group);
            others.any(|other| !self.are_stated_apart(group[0], other[0]))
        };
        let take = match several[..] {
            _ if matches!(self.proof, Proof::Pattern(_)) || !groups.iter().any(could_join) => None,
            [only] => Some(only),
            [] => {
                let mut played = (0..groups.len()).filter(|&at| !is_idle(&groups[at]));
                Some(played.next().unwrap_or(0)).filter(|_| played.next().is_none())
            }
            _ => None,
        };
        let Some(take) = take else { return groups };
        let mut take = groups.remove(take);
        groups.retain(|group| {
            let joins = take.iter().all(|&member| self.is_left_over(member, group[0]))
                && self.may_join(&take, group);
            take.extend(group.iter().filter(|_| joins));
            !joins
        });
        groups.push(take);
        groups
    }

    fn is_left_over(&self, member: usize, other: usize) -> bool {
        let (member, other) = self.pair(member, other);
        member.seconds() == other.seconds()
            && (!may_be_one_track(member, other) || matches!(self.proof, Proof::TakeFolder))
    }

    fn may_join(&self, group: &[usize], set: &[usize]) -> bool {
        let channels = group.iter().chain(set).map(|&it| self.files[it].file.header.spec.channels);
        let pairs = || group.iter().flat_map(|&one| set.iter().map(move |&other| (one, other)));
        channels.sum::<usize>() <= MAX_CHANNELS
            && !pairs().any(|(one, other)| self.are_stated_apart(one, other))
            && !pairs().any(|(one, other)| self.are_copies(one, other))
    }

    fn are_stated_apart(&self, one: usize, other: usize) -> bool {
        let are_grouped = self.files[one].is_grouped && self.files[other].is_grouped;
        let (one, other) = self.pair(one, other);
        let is_part = |one: &TrackFile, other: &TrackFile| {
            names::succession(&one.base, &other.base) == Some(Succession::Part)
        };
        // A polyphonic file lies beside the mono files that were split from it.
        let is_split = one.header.spec.channels != other.header.spec.channels
            && one.shares_track_name(other) == Some(true);
        one.is_same_take(other) == Some(false)
            || one.starts_apart_from(other)
            || !one.is_other_track(other)
                && (is_part(one, other) || is_part(other, one) || is_split)
            || are_grouped && are_counted(one, other)
            || matches!(self.proof, Proof::Waves)
                && one.header.spec.format != other.header.spec.format
    }

    fn are_stated_together(&self, one: usize, other: usize) -> bool {
        let (one, other) = self.pair(one, other);
        let start_together = one.moment().is_some() && one.moment() == other.moment();
        let is_one_length = one.header.frames == other.header.frames;
        let is_doubtful = may_be_one_track(one, other);
        match self.proof {
            Proof::Notes if one.is_other_track(other) => start_together || is_one_length,
            // Parts of one length may all have the first one's notes.
            Proof::Notes => {
                is_one_length && one.shares_track_name(other).is_none() && !one.is_full()
            }
            Proof::TrackNames => {
                let is_albums = one.track.as_deref().is_some_and(names::may_be_an_albums);
                // `Aria_T001` and `Gigue_T001` may be two pieces.
                let is_bare = one.track.is_none() && one.base.matches(['_', '-']).count() < 2;
                !is_doubtful && (start_together || is_one_length && !is_albums && !is_bare)
            }
            Proof::Stamp | Proof::Number | Proof::TakeFolder => start_together && !is_doubtful,
            Proof::Waves => false,
            Proof::Pattern(are_paired) => are_paired(one, other),
        }
    }

    fn sound_alike(&self, one: usize, other: usize) -> bool {
        if matches!(self.proof, Proof::Pattern(_)) {
            return false;
        }
        let (first, second) = self.pair(one, other);
        let Some((one, other)) = self.heard(one).zip(self.heard(other)) else { return false };
        // A silent track is no link between others, since it contradicts nothing.
        if one.is_silent() || other.is_silent() {
            return !one.is_silent() && matches!(self.proof, Proof::TrackNames);
        }
        let needs_waves = matches!(self.proof, Proof::Waves) || may_be_one_track(first, second);
        !needs_waves && one.rises_with(other)
            || one.is_copy_of(other)
            || one.shares_waves_with(other)
    }

    /// Whether one holds the other's sound, and was not recorded as a track of its own.
    fn are_copies(&self, one: usize, other: usize) -> bool {
        let (first, second) = self.pair(one, other);
        let is_doubtful = may_be_one_track(first, second);
        let is_own_track = match self.proof {
            Proof::TrackNames | Proof::TakeFolder | Proof::Pattern(_) => !is_doubtful,
            Proof::Number => self.are_stated_together(one, other),
            Proof::Notes | Proof::Stamp | Proof::Waves => false,
        };
        if is_own_track || first.is_other_track(second) {
            return false;
        }
        let are_copies = self.heard(one).zip(self.heard(other)).is_some_and(|(one, other)| {
            if is_doubtful { one.is_version_of(other) } else { one.is_copy_of(other) }
        });
        if are_copies {
            first.is_copy.set(true);
            second.is_copy.set(true);
        }
        are_copies
    }

    fn pair(&self, one: usize, other: usize) -> (&'a TrackFile, &'a TrackFile) {
        (self.files[one].file, self.files[other].file)
    }

    fn heard(&self, index: usize) -> Option<&Excerpts> {
        let Candidate { file, excerpts, .. } = &self.files[index];
        excerpts.get_or_init(|| Excerpts::read(file, self.frames).ok()).as_ref()
    }
}

fn are_counted(one: &TrackFile, other: &TrackFile) -> bool {
    names::are_counted(&one.base, &other.base) && !one.is_other_track(other)
}

/// Whether the two may be takes or versions of one track, by their names or the recorder's notes.
fn may_be_one_track(one: &TrackFile, other: &TrackFile) -> bool {
    let extends = |one: &TrackFile, other: &TrackFile| one.stem.starts_with(&other.stem);
    !one.is_other_track(other)
        && (names::are_counted(&one.base, &other.base)
            || extends(one, other)
            || extends(other, one)
            || one.shares_track_name(other) == Some(true))
}
