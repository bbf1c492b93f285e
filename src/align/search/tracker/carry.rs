//! Carrying a pass on through weak evidence: the search in one lane, with no jump and no way out.

use std::ops::Range;

use super::no_music::WayIn;
use super::token::{Claims, Here, Token};
use super::trail::{Event, Trail};
use super::{BEAM, Door, Sketch, moved_on, sketches};
use crate::align::chords::Chords;
use crate::align::features::evidence::Evidence;
use crate::align::search::step::Step;

/// The benefit of the doubt: what a way earns for each step of playing that it covers.
pub const BENEFIT: f32 = 0.06;
/// What it earns for beginning at the score's start; and for reaching an end of the score, before
/// the playing ends and just as it does.
const FROM_THE_START: f32 = 8.0;
const TO_AN_END: [f32; 2] = [4.0, 20.0];

/// How the way ends.
pub enum End {
    /// Where it has earned most, before this step.
    Before(usize),
    /// In one of these chords at this step.
    At(usize, Range<usize>),
}

/// The best way from `door` to `end`, if any is left. The music is known to be this piece, so while
/// it goes on the way is given the benefit of the doubt. `trust` is that of `Step::trusting`.
pub fn carry(
    evidence: &Evidence,
    chords: &Chords,
    door: &Door,
    end: &End,
    trust: f32,
) -> Option<Sketch> {
    let (mut tokens, mut trail) = (Vec::<Token>::new(), Trail::new());
    let (mut lead, mut best) = (0.0, None::<Token>);
    let (End::Before(last_step) | End::At(last_step, _)) = *end;
    for index in door.steps.start..=last_step {
        let step = Step::trusting(evidence, index, trust);
        let here = Here { chords, shift: door.lane.shift, step: &step, index: index as u32 };
        tokens.iter_mut().for_each(|token| token.claims.age(&step));
        let is_open = door.steps.contains(&index) && (step.has_onset || door.steps.len() == 1);
        let arrivals = door.chords.clone().filter(|_| is_open).map(|chord| {
            let earned = if chord == 0 { FROM_THE_START } else { 0.0 } - lead;
            Token::start(here, chord, earned, WayIn::default(), Claims::default(), Trail::ROOT)
        });
        tokens =
            moved_on(&tokens, &arrivals.collect::<Vec<_>>(), here, door.lane, -BEAM, &mut trail);
        if let End::At(_, goal) = end {
            tokens.retain(|token| token.chord < goal.end);
        }
        let Some(top) = tokens.iter().map(|token| token.earned).reduce(f32::max) else { continue };
        tokens.retain(|token| token.earned >= top - BEAM);
        tokens.iter_mut().for_each(|token| token.earned -= top);
        lead += top + if step.rest == 0.0 { BENEFIT } else { 0.0 };
        for token in &tokens {
            let bonus = match end {
                End::Before(_) if chords.is_an_end(token.chord) => {
                    TO_AN_END[usize::from(index == last_step)]
                }
                End::At(step, goal) if index != *step || !goal.contains(&token.chord) => continue,
                _ => 0.0,
            };
            if best.is_none_or(|best| lead + token.earned + bonus > best.earned) {
                best = Some(Token { earned: lead + token.earned + bonus, ..*token });
            }
        }
        if trail.is_overgrown() {
            trail.prune(tokens.iter_mut().chain(&mut best).map(|token| &mut token.mark).collect());
        }
    }
    let best = best?;
    let left = trail.add(Event::Left { lead: best.earned }, best.mark);
    sketches(trail.way_to(left)).pop()
}
