//! The first mix of a set-up, from the names of its microphones.

use super::{Setup, Strip};
use crate::audio::Microphone;
use crate::time::Seconds;

/// The words that tell what a microphone is for. Any other is a spot.
const ROLES: [(Role, &[&str]); 3] = [
    (
        Role::Room,
        &[
            "room", "hall", "amb", "ambi", "ambience", "ambient", "raum", "saal", "rear",
            "surround", "sur", "ls", "rs", "far",
        ],
    ),
    (
        Role::Outrigger,
        &[
            "out",
            "outs",
            "outrigger",
            "outriggers",
            "flank",
            "flanks",
            "wing",
            "wings",
            "ausleger",
            "side",
            "sides",
        ],
    ),
    (
        Role::Main,
        &[
            "main",
            "mains",
            "haupt",
            "hm",
            "principal",
            "decca",
            "tree",
            "ab",
            "xy",
            "ortf",
            "nos",
            "din",
            "blumlein",
            "omni",
            "stereo",
            "pair",
            "mid",
        ],
    ),
];
/// The words that tell a side, each with its pan.
const SIDES: [(i8, &[&str]); 3] = [
    (-1, &["l", "left", "links", "gauche", "sx"]),
    (0, &["c", "centre", "center", "ctr", "mitte"]),
    (1, &["r", "right", "rechts", "droite", "dx"]),
];
/// The gains at which outriggers and the room widen the main pair's picture, and don't replace it.
const OUTRIGGER_DB: f32 = -6.0;
const ROOM_DB: f32 = -12.0;
/// The gain of a spot, which is to add presence. Many spots share the power of two.
const SPOT_DB: f32 = -12.0;
/// The pan of a spot's left and right, which stand for an instrument and not for the whole stage.
const SPOT_WIDTH: f32 = 0.5;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Main,
    Outrigger,
    Room,
    Spot,
}

/// What a microphone's name says.
struct Reading {
    /// The words of the name, but for its side.
    stem: Vec<String>,
    side: Option<i8>,
    role: Role,
    partner: Option<usize>,
}

impl Setup {
    /// The set-up of one take. A mono or stereo take passes as it is. Any other mix is turned down
    /// so far that it clips only if a microphone does.
    pub(super) fn starting_from(microphones: &[Microphone]) -> Self {
        let mut all = Vec::from_iter(microphones.iter().map(Reading::of));
        match &mut all[..] {
            [only] => (only.role, only.side) = (Role::Main, None),
            [_, _] => make_main_pair(&mut all, [0, 1]),
            _ => {
                find_pairs(&mut all);
                find_main(&mut all, microphones);
            }
        }
        let spots = all.iter().filter(|it| it.role == Role::Spot).count();
        let spot_db = SPOT_DB - (10.0 * (spots as f32 / 2.0).max(1.0).log10()).round();
        let strip = |(number, (microphone, reading)): (usize, (&Microphone, &Reading))| {
            let (gain_db, width) = match reading.role {
                Role::Main => (0.0, 1.0),
                Role::Outrigger => (OUTRIGGER_DB, 1.0),
                Role::Room => (ROOM_DB, 1.0),
                Role::Spot => (spot_db, SPOT_WIDTH),
            };
            Strip {
                microphone: microphone.clone(),
                name: microphone.name().unwrap_or_else(|| format!("Channel {number}")),
                gain_db,
                pan: width * f32::from(reading.side.unwrap_or(0)),
                delay: Seconds(0.0),
                // The figure of eight of a mid-side pair belongs on no one side.
                is_muted: reading.role != Role::Main
                    && reading.stem == ["side"]
                    && reading.side.is_none(),
                is_solo: false,
                is_inverted: false,
                partner: reading.partner,
            }
        };
        let strips = (1..).zip(microphones.iter().zip(&all)).map(strip).collect();
        let mut setup = Self { strips, gain_db: 0.0 };
        let sum = |side: usize| setup.strips.iter().map(|it| setup.gains(it)[side]).sum::<f64>();
        // In tenths of a decibel, as a fader shows it.
        setup.gain_db = 0.0 - (200.0 * sum(0).max(sum(1)).max(1.0).log10()).ceil() as f32 / 10.0;
        setup
    }
}

impl Reading {
    fn of(microphone: &Microphone) -> Self {
        let side_of = |word: &str| SIDES.iter().find(|it| it.1.contains(&word)).map(|it| it.0);
        let is_role = |word: &str| ROLES.iter().any(|it| it.1.contains(&word));
        let (mut stem, mut side) = (Vec::new(), None);
        for word in microphone.name_words() {
            // A side may be written on to the word before, as in `DeccaL`.
            let joined = (1..word.len()).filter_map(|at| word.split_at_checked(at));
            let mut joined = joined.filter(|(start, end)| is_role(start) && side_of(end).is_some());
            let parts = joined.next().map_or(vec![word], |(start, end)| vec![start, end]);
            for part in parts {
                match side_of(part) {
                    Some(own) => side = Some(own),
                    None => stem.push(part.to_owned()),
                }
            }
        }
        let named = ROLES.iter().find(|it| stem.iter().any(|word| it.1.contains(&word.as_str())));
        let side = side.or(match &stem[..] {
            [word] if word == "ls" => Some(-1),
            [word] if word == "rs" => Some(1),
            _ => None,
        });
        Self { role: named.map_or(Role::Spot, |it| it.0), stem, side, partner: None }
    }

    /// The words of the name, but for its side and its numbers.
    fn words(&self) -> Vec<&String> {
        self.stem.iter().filter(|word| word.parse::<u64>().is_err()).collect()
    }
}

/// Pairs each left with the right of the same name. `Main 1` and `Main 2` are a pair too, though
/// `Violin 1` and `Violin 2` are not.
fn find_pairs(all: &mut [Reading]) {
    for left in 0..all.len() {
        let own = &all[left];
        let is_like = |it: &Reading| it.side.is_none() && it.words() == own.words();
        let is_numbered =
            own.role != Role::Spot && all.iter().filter(|it| is_like(it)).count() == 2;
        let is_right = |&at: &usize| match own.side {
            Some(-1) => all[at].side == Some(1) && all[at].stem == own.stem,
            None => is_numbered && is_like(&all[at]) && (&own.stem, left) < (&all[at].stem, at),
            _ => false,
        };
        if let Some(right) = (0..all.len()).filter(|&at| all[at].partner.is_none()).find(is_right) {
            pair(all, [left, right]);
        }
    }
}

/// Chooses the main microphones, where no name says which they are: those named by a side alone,
/// or else the first two with no name, or else the first pair. With none of those, all are equal.
fn find_main(all: &mut [Reading], microphones: &[Microphone]) {
    let has_main = |all: &[Reading]| all.iter().any(|it| it.role == Role::Main);
    if has_main(all) {
        return;
    }
    if all.iter().any(|it| it.stem.is_empty() && it.partner.is_some()) {
        for sided in all.iter_mut().filter(|it| it.stem.is_empty() && it.side.is_some()) {
            sided.role = Role::Main;
        }
        return;
    }
    let mut nameless = Vec::from_iter((0..all.len()).filter(|&at| all[at].words().is_empty()));
    nameless.sort_by_key(|&at| microphones[at].number());
    let left = all.iter().position(|it| it.side == Some(-1) && it.partner.is_some());
    let first_pair = left.and_then(|left| Some([left, all[left].partner?]));
    nameless.retain(|&at| all[at].partner.is_none());
    match nameless.first_chunk().copied().or(first_pair) {
        Some(two) => make_main_pair(all, two),
        None => {
            for spot in all.iter_mut().filter(|it| it.role == Role::Spot) {
                spot.role = Role::Main;
            }
        }
    }
}

fn pair(all: &mut [Reading], [left, right]: [usize; 2]) {
    (all[left].side, all[left].partner) = (Some(-1), Some(right));
    (all[right].side, all[right].partner) = (Some(1), Some(left));
}

fn make_main_pair(all: &mut [Reading], [left, right]: [usize; 2]) {
    pair(all, [left, right]);
    (all[left].role, all[right].role) = (Role::Main, Role::Main);
}
