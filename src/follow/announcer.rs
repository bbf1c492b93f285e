//! Choosing the place to announce, from the chances of all places. What is said is never taken
//! back, so it takes more to leave a place than to keep to it.

use super::entries::BUSY;
use super::filter::{Filter, Token};
use super::music::Music;
use super::passes::{Announced, LivePass};
use super::{Move, State};

use crate::take::Place;
use crate::time::Seconds;

/// Tokens within this many chords are in the same pass.
const REACH: usize = 12;
/// Chords by which an announcement is often off.
const OVERRUN: usize = 2;
/// Nats by which a pass must trail "not this music" to be given up, and another place to be left.
const GRIP: f32 = 5.0;
const LOYALTY: f32 = 4.0;
/// Nats by which one of several like places must lead "not this music" to be named.
const CERTAIN: f32 = 4.0;
/// Frames after an announced chord in which a way that comes in there is the same playing.
const SETTLING: u32 = 25;
/// How long the players may be further behind than `OVERRUN`, before it goes back to them.
const PATIENCE: Seconds = Seconds(1.0);
/// After a longer pause, going on is a new pass.
const LONGEST_PAUSE: Seconds = Seconds(8.0);
/// How long it listens to new music before saying that it is lost.
const SEEKING: Seconds = Seconds(1.5);
/// Below this fading count of onsets, nobody is playing.
const QUIET: f32 = 0.15;

#[derive(Default)]
pub struct Announcer {
    state: State,
    passes: Vec<LivePass>,
    /// The likeliest token at the last announcement.
    leader: Option<Token>,
    /// When the players were last thought to be at the announced chord, or past it.
    level_at: Seconds,
    /// When notes began that it has not placed.
    unplaced_since: Option<Seconds>,
}

/// The tokens near one chord.
struct Cluster {
    chance: f32,
    /// The farthest token whose chord the players have more likely than not reached.
    median: Token,
}

impl Cluster {
    fn around(filter: &Filter, centre: Token) -> Option<Self> {
        let near = || filter.tokens.iter().filter(|token| token.is_near(&centre, REACH));
        let chance: f32 = near().map(|token| token.weight.exp()).sum();
        let mut short = chance / 2.0;
        let reached = near().rev().find(|token| {
            short -= token.weight.exp();
            short <= 0.0
        })?;
        let there = near().filter(|token| token.chord == reached.chord);
        Some(Self { chance, median: *there.max_by(|a, b| a.weight.total_cmp(&b.weight))? })
    }
}

impl Announcer {
    pub fn passes(&self) -> &[LivePass] {
        &self.passes
    }

    pub fn decide(
        &mut self,
        music: &[Music],
        filter: &Filter,
        time: Seconds,
        cents: f32,
    ) -> Option<Move> {
        let Some(token) = self.choose(music, filter) else {
            let state = self.unplaced_state(filter.no_music.busy, time);
            let is_news = std::mem::replace(&mut self.state, state) != state;
            return is_news.then(|| self.say(time, None, 0.0, 0.0));
        };
        self.unplaced_since = None;
        let was_following =
            std::mem::replace(&mut self.state, State::Following) == State::Following;
        let passed = self.chords_passed(token, time, was_following);
        if passed.is_none() {
            let Token { variant, chord: first, .. } = token;
            self.passes.push(LivePass { variant, first, chords: Vec::new() });
        } else if passed == Some(0) && was_following {
            return None;
        }
        let confidence = confidence(filter, token);
        let pass = self.passes.last_mut()?;
        if passed != Some(0) {
            let announced = Announced { time, confidence, cents, stretch: token.tempo.stretch };
            pass.chords.extend(std::iter::repeat_n(announced, passed.unwrap_or(1)));
            (self.leader, self.level_at) = (Some(token), time);
        }
        let (own, chord) = (&music[token.variant.score], pass.last());
        let span = own.chords[chord].position..own.ends[chord];
        let played = own.score.marked_duration(span.clone()).0 * f64::from(token.tempo.stretch);
        let place = Place { score: token.variant.score, position: span.start };
        Some(self.say(time, Some(place), 60.0 * (span.end - span.start).0 / played, confidence))
    }

    /// The state when there is no place to name: lost once notes have gone unplaced for a while,
    /// and until they stop.
    fn unplaced_state(&mut self, busy: f32, time: Seconds) -> State {
        if busy < QUIET {
            self.unplaced_since = None;
        } else if busy > BUSY {
            self.unplaced_since.get_or_insert(time);
        }
        let is_late = |since| self.state != State::Waiting || busy > BUSY && time - since > SEEKING;
        if self.unplaced_since.is_some_and(is_late) { State::Lost } else { State::Waiting }
    }

    fn say(&self, time: Seconds, place: Option<Place>, tempo: f64, confidence: f32) -> Move {
        let pass = self.passes.len().saturating_sub(1);
        Move { time, state: self.state, pass, place, tempo, confidence }
    }

    /// The token to go by, if any.
    fn choose(&self, music: &[Music], filter: &Filter) -> Option<Token> {
        let no_music = filter.no_music.weight.exp();
        let best = filter.tokens.iter().max_by(|a, b| a.weight.total_cmp(&b.weight))?;
        let rival = Cluster::around(filter, *best)?;
        let leader = self.leader.filter(|_| self.state == State::Following);
        let own = leader.and_then(|leader| Cluster::around(filter, leader));
        let own = own.filter(|own| own.chance > no_music * (-GRIP).exp());
        let is_written = leader.is_some_and(|leader| {
            let from = leader.chord.saturating_sub(OVERRUN)..=leader.chord + OVERRUN;
            let mut targets = from.flat_map(|chord| music[leader.variant.score].jumps_from(chord));
            leader.variant == best.variant
                && targets.any(|to| (to..=to + OVERRUN).contains(&best.chord))
        });
        let loyalty = if is_written { 1.0 } else { LOYALTY.exp() };
        let to_beat = own.as_ref().map_or(0.0, |own| loyalty * own.chance);
        // One place among several like it is named only once it stands out, or nothing else fits.
        let others =
            filter.tokens.iter().map(|token| token.weight.exp()).sum::<f32>() - rival.chance;
        let stands_out =
            rival.chance > no_music + others || rival.chance > no_music * CERTAIN.exp();
        let is_won = rival.chance > to_beat && (stands_out || is_written && own.is_some());
        if is_won { Some(rival.median) } else { own.map(|own| own.median) }
    }

    /// By how many chords `token` carries the last pass on; none if it begins a new one.
    fn chords_passed(&mut self, token: Token, time: Seconds, was_following: bool) -> Option<usize> {
        let leader = self.leader.filter(|leader| leader.variant == token.variant)?;
        let apart = token.chord.abs_diff(leader.chord);
        let waited = time - self.level_at;
        // The same jump is dated anew as its evidence is revised.
        let has_jumped = token.jumped > leader.jumped + SETTLING && token.jumped >= leader.began;
        if has_jumped || apart > REACH || !was_following && waited > LONGEST_PAUSE {
            return None;
        }
        let is_fresh = token.entered > leader.began + SETTLING;
        if token.chord > leader.chord {
            return Some(apart);
        }
        if token.chord == leader.chord && !is_fresh {
            self.level_at = time;
            return Some(0);
        }
        // Having run ahead, it waits for the players, unless they have gone back.
        (!is_fresh && (apart <= OVERRUN || waited < PATIENCE)).then_some(0)
    }

    pub fn place(&self, music: &[Music], time: Seconds) -> Option<Place> {
        let pass = self.passes.last().filter(|_| self.state == State::Following)?;
        Some(Place { score: pass.variant.score, position: pass.glide(music, time).1 })
    }
}

fn confidence(filter: &Filter, at: Token) -> f32 {
    let (mut near, mut all) = (0.0, filter.no_music.weight.exp());
    for token in &filter.tokens {
        all += token.weight.exp();
        if token.is_near(&at, 1) {
            near += token.weight.exp();
        }
    }
    near / all
}
