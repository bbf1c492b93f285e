//! Carrying a pass on through weak evidence: a search in one variant, with no jump or way out.

use std::ops::Range;

use super::no_music::EntryTerms;
use super::token::{Claims, Here, Token};
use super::trail::{Trail, TrailEvent};
use super::{BEAM, Entry, RoughPass, moved_on, rough_passes};
use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use crate::align::search::step::Observation;

/// The benefit of the doubt: what a path gains for each step of playing that it covers.
pub const BENEFIT: f32 = 0.06;
/// What it gains for beginning at the score's start; and for reaching an end of the score, before
/// the playing ends and just as it does.
const FROM_THE_START: f32 = 8.0;
const TO_AN_END: [f32; 2] = [4.0, 20.0];

/// How the path ends.
pub enum Goal {
    /// It ends where it is likeliest, before this step.
    Before(usize),
    /// It ends in one of these chords at this step.
    At(usize, Range<usize>),
}

/// The best path from `entry` to `end`, if any is left. The music is known to be this piece, so
/// while it goes on the path is given the benefit of the doubt. `trust` is that of
/// `Observation::trusting`.
pub fn carry(
    evidence: &Evidence,
    chords: &Chords,
    entry: &Entry,
    end: &Goal,
    trust: f32,
) -> Option<RoughPass> {
    let (mut tokens, mut trail) = (Vec::<Token>::new(), Trail::new());
    let (mut lead, mut best) = (0.0, None::<Token>);
    let (Goal::Before(last_step) | Goal::At(last_step, _)) = *end;
    for index in entry.steps.start..=last_step {
        let observed = Observation::trusting(evidence, index, trust);
        let here =
            Here { chords, variant: entry.variant, observed: &observed, index: index as u32 };
        tokens.iter_mut().for_each(|token| token.claims.age(&observed));
        let is_open =
            entry.steps.contains(&index) && (observed.has_onset || entry.steps.len() == 1);
        let arrivals = entry.chords.clone().filter(|_| is_open).map(|chord| {
            let weight = if chord == 0 { FROM_THE_START } else { 0.0 } - lead;
            Token::start(here, chord, weight, EntryTerms::default(), Claims::default(), Trail::ROOT)
        });
        tokens = moved_on(&tokens, &Vec::from_iter(arrivals), here, -BEAM, &mut trail);
        if let Goal::At(_, goal) = end {
            tokens.retain(|token| token.chord < goal.end);
        }
        let Some(top) = tokens.iter().map(|token| token.weight).reduce(f32::max) else { continue };
        tokens.retain(|token| token.weight >= top - BEAM);
        tokens.iter_mut().for_each(|token| token.weight -= top);
        lead += top + if observed.rest == 0.0 { BENEFIT } else { 0.0 };
        for token in &tokens {
            let bonus = match end {
                Goal::Before(_) if chords.is_an_end(token.chord) => {
                    TO_AN_END[usize::from(index == last_step)]
                }
                Goal::At(step, goal) if index != *step || !goal.contains(&token.chord) => continue,
                _ => 0.0,
            };
            if best.is_none_or(|best| lead + token.weight + bonus > best.weight) {
                best = Some(Token { weight: lead + token.weight + bonus, ..*token });
            }
        }
        if trail.is_overgrown() {
            trail.prune(tokens.iter_mut().chain(&mut best).map(|token| &mut token.node).collect());
        }
    }
    let best = best?;
    let left = trail.add(TrailEvent::Left { lead: best.weight }, best.node);
    rough_passes(trail.path_to(left)).pop()
}
