//! Finding the music that each line of a list is about, in the revision that its writer heard.

use std::ops::Range;
use std::sync::Arc;

use super::list::{Cue, Line, Named, lines};
use super::{Movement, Passage, Remark, Revision};
use crate::comp::{Moment, Timeline};
use crate::error::{Error, Parsed, Result};
use crate::score::Score;
use crate::score::titles::numeral;
use crate::take::Material;
use crate::text::clock;
use crate::time::{Quarters, Seconds};

/// The longest list, in bytes: some two thousand lines. A longer text was pasted by mistake.
const LONGEST_LIST: usize = 100_000;
/// How long before a written time its fault may lie, and how long after. A player's clock shows
/// whole seconds, and people look at it late.
const EARLIER: Seconds = Seconds(1.0);
const LATER: Seconds = Seconds(1.0);
/// The most bars by which a line's time and its bar may differ.
const BARS_APART: usize = 2;

/// A revision made ready for reading lists about it.
pub struct Reading {
    pub movements: Vec<Movement>,
    number: u32,
    /// The clock of each file.
    files: Vec<Timeline>,
}

impl Reading {
    pub fn new(revision: &Revision, movements: Vec<Movement>, material: &Material) -> Self {
        let listed =
            revision.comps.iter().filter(|comp| movements.iter().any(|it| it.score == comp.score));
        let files =
            listed.map(|comp| Timeline::new(Arc::new(comp.clone()), material.clone())).collect();
        Self { movements, number: revision.number, files }
    }

    /// Index of the first movement that the revision has.
    pub fn first_movement(&self) -> usize {
        self.track(1).unwrap_or(0)
    }

    /// The remarks in `text`, one for each place that a line names. Lines above the first that
    /// names a movement are about the one at index `first`.
    pub fn remarks(&self, text: &str, first: usize) -> Result<Vec<Remark>> {
        if text.len() > LONGEST_LIST {
            let limit = LONGEST_LIST / 1000;
            return Err(Error::Refused(format!("The list is longer than {limit} kB, the limit")));
        }
        let mut lines = lines(text, &self.movements);
        self.mend_hours(&mut lines);
        let each = lines.into_iter().flat_map(|line| {
            let placed = self.passages(&line, first).unwrap_or_else(|obstacle| vec![Err(obstacle)]);
            placed.into_iter().map(move |passage| Remark {
                text: line.written.clone(),
                obstacle: passage.as_ref().err().cloned().unwrap_or_default(),
                passage: passage.ok(),
                ..Remark::default()
            })
        });
        Ok(each.collect())
    }

    /// A passage in words, with its movement if there are several.
    pub fn words(&self, passage: &Passage) -> String {
        let Some(file) = self.file(passage.score) else { return String::new() };
        Movement::prefixed(&self.movements, passage, passage.words_in(file))
    }

    /// Undoes what a spreadsheet does to "2:31", which it takes for hours and writes as "02:31:00".
    /// That has happened if a time of that form would lie beyond every file.
    fn mend_hours(&self, lines: &mut [Line]) {
        let longest =
            self.files.iter().map(|file| file.comp.duration()).fold(Seconds(0.0), Seconds::max);
        let mut times: Vec<_> = (lines.iter_mut().flat_map(|line| &mut line.cues))
            .filter_map(|cue| match cue {
                Cue::Time { from, to, is_in_minutes: true } => Some((from, to)),
                _ => None,
            })
            .collect();
        if times.iter().any(|(from, _)| **from > longest) {
            for (from, to) in &mut times {
                (**from, **to) = (**from * (1.0 / 60.0), to.map(|to| to * (1.0 / 60.0)));
            }
        }
    }

    fn file(&self, score: usize) -> Option<&Timeline> {
        self.files.iter().find(|file| file.comp.score == score)
    }

    fn track(&self, number: usize) -> Option<usize> {
        let file = self.files.get(number.checked_sub(1)?)?;
        self.movements.iter().position(|it| it.score == file.comp.score)
    }

    fn movement(&self, named: Named) -> Parsed<usize> {
        match named {
            Named::Title(index) => Ok(index),
            Named::Last => Ok(self.movements.len().saturating_sub(1)),
            Named::Track(number) => self.track(number).ok_or(format!("there is no track {number}")),
            Named::Number(number) => (self.movements.iter().position(|it| it.has_number(number)))
                .ok_or(format!("there is no movement {}", numeral(number.saturating_sub(1)))),
        }
    }

    fn passages(&self, line: &Line, first: usize) -> Parsed<Vec<Parsed<Passage>>> {
        if line.cues.is_empty() {
            return Err("it names no time or bar".into());
        }
        let index = line.movement.map_or(Ok(first), |named| self.movement(named))?;
        let movement = self.movements.get(index).ok_or("there is no score")?;
        let file = (self.file(movement.score))
            .ok_or_else(|| format!("revision {} does not have {}", self.number, movement.name()))?;
        let place = |cue: &Cue| match cue {
            Cue::Time { from, to, .. } => {
                let passage = at_time(file, *from, *to)?;
                let is_elsewhere = line.names_movement
                    && passage.score == movement.score
                    && !movement.holds(&passage);
                match is_elsewhere {
                    true => Err(format!("{} is not in {}", clock(*from, 0), movement.name())),
                    false => Ok(passage),
                }
            }
            _ => in_score(file, movement, cue, line.time_through),
        };
        let is_time = |cue: &&Cue| matches!(cue, Cue::Time { .. });
        let (times, bars): (Vec<_>, Vec<_>) = line.cues.iter().partition(is_time);
        let ([time], [bar]) = (&times[..], &bars[..]) else {
            return Ok(if times.is_empty() { bars } else { times }
                .into_iter()
                .map(place)
                .collect());
        };
        // A time beside its bar says which time through it is, and shows a list about another file.
        let (timed, score) = (place(time)?, file.score());
        let Ok(written) = place(bar) else { return Ok(vec![Ok(timed)]) };
        let (heard, named) = (score.bar_index(timed.position), score.bars_in(written.span));
        match named.start <= heard + BARS_APART && heard < named.end + BARS_APART {
            true => Ok(vec![Ok(timed)]),
            false => Err(format!(
                "that time is in bar {}, not {}",
                score.bars[heard].number, score.bars[named.start].number
            )),
        }
    }
}

/// The music at a time of a file, or between two.
fn at_time(file: &Timeline, from: Seconds, to: Option<Seconds>) -> Parsed<Passage> {
    let length = file.comp.duration();
    if from > length + file.comp.gap + LATER {
        return Err(format!(
            "{} is after the end of its file, at {}",
            clock(from, 0),
            clock(length, 0)
        ));
    }
    let time = from.min(length - Seconds(0.001));
    let times = to.map_or(time - EARLIER..time + LATER, |to| time..to + LATER * 0.5);
    let (spot, span) = (file.sounding_at(time), file.span_of(&times, time));
    let sound = file
        .comp
        .clip_at(time)
        .and_then(|(clip, time)| Some(Moment { take: file.comp.clips[clip].take?, time }));
    let passage = Passage {
        score: file.comp.score,
        position: spot.position,
        span,
        time_through: Some(spot.time_through),
        sound,
    };
    Ok(sound.and_then(|sound| in_another_score(file, sound)).unwrap_or(passage))
}

/// The passage of a sound that is now another score's, as after a new movement was started.
fn in_another_score(file: &Timeline, sound: Moment) -> Option<Passage> {
    let passes = &file.material.take(sound.take).ok()?.alignment.passes;
    let pass = passes.iter().find(|pass| pass.map.times().contains(&sound.time))?;
    let at = |time: Seconds| pass.map.position_at(time.within(&pass.map.times()));
    let span = at(sound.time - EARLIER)..at(sound.time + LATER);
    let passage = Passage {
        position: at(sound.time),
        sound: Some(sound),
        ..Passage::of_span(pass.score, span)
    };
    (pass.score != file.comp.score).then_some(passage)
}

/// The music at bars or a rehearsal mark.
fn in_score(
    file: &Timeline,
    movement: &Movement,
    cue: &Cue,
    time_through: Option<usize>,
) -> Parsed<Passage> {
    let (score, mut time_through) = (file.score(), time_through);
    let whole_bar = |index: usize| score.bars[index].start..score.bars[index].end();
    let find = |typed: &str, what: &str| {
        let own =
            score.find_near(typed, movement.span.start).filter(|at| movement.span.contains(at));
        // The numbers of a MIDI file run on through its movements, and the printed ones don't.
        let inner = || {
            format!("{} {typed}", score.movement_numeral(score.movement_index(movement.span.start)))
        };
        let counted = || {
            score
                .find(&inner())
                .filter(|at| movement.span.contains(at) && !score.movements.is_empty())
        };
        own.or_else(counted).ok_or_else(|| {
            format!("{} has no {what} {}", movement.name(), typed.trim_matches(['[', ']']))
        })
    };
    let bar_or_beat = |typed: &String| -> Parsed<Range<Quarters>> {
        let start = find(typed, "bar")?;
        let bar = score.bar_at(start);
        Ok(start..if typed.contains('.') {
            (start + bar.metre.beat()).min(bar.end())
        } else {
            bar.end()
        })
    };
    let mut played =
        file.pieces.iter().filter(|piece| movement.span.contains(&piece.positions.start));
    let span = match cue {
        Cue::Bars { from, to } => {
            let first = bar_or_beat(from)?;
            first.start..to.as_ref().map_or(Ok(first.clone()), bar_or_beat)?.end.max(first.end)
        }
        Cue::Mark { name, bars_after } => {
            let bar = score.bar_index(find(&format!("[{name}]"), "rehearsal mark")?);
            let index =
                bar.checked_add_signed(*bars_after).filter(|index| *index < score.bars.len());
            let span = whole_bar(index.ok_or("that is outside the score")?);
            // Some count the bar of the mark as the first after it, and some don't.
            if *bars_after > 0 {
                score.bars[bar + *bars_after as usize - 1].start..span.end
            } else {
                span
            }
        }
        Cue::Opening | Cue::Ending | Cue::Time { .. } => {
            let is_opening = *cue == Cue::Opening;
            let piece = if is_opening { played.next() } else { played.next_back() };
            let piece = piece.ok_or("the edit has none of that movement")?;
            time_through = Some(piece.time_through);
            let last_note = score
                .notes
                .iter()
                .rfind(|note| note.start < piece.positions.end - Score::SAME_POSITION);
            let last = last_note.map_or(piece.positions.start, |note| note.start);
            whole_bar(score.bar_index(if is_opening { piece.positions.start } else { last }))
        }
    };
    let passage = Passage { time_through, ..Passage::of_span(movement.score, span) };
    match passage.time_in(file) {
        Some(_) => Ok(passage),
        None => Err(format!("the edit leaves out {}", passage.words_in(file))),
    }
}
