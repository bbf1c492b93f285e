//! Lyrics, with their hyphens and extenders.

use super::Engraver;
use crate::notation::font::{self, Bounds, Style};
use crate::notation::item::Point;
use crate::notation::model::{Chord, Syllable};
use crate::notation::room::LYRIC_SIZE;

/// The distance between verses.
const LEADING: f64 = 2.4;
/// The silence, in spaces, after which the words may take another baseline.
const PHRASE_GAP: f64 = 14.0;
const HYPHEN: f64 = 0.6;
/// The most room that one hyphen stands in.
const HYPHEN_ROOM: f64 = 14.0;

impl Engraver<'_> {
    pub fn lyrics(&mut self) {
        for staff in 0..self.instrument.staves.len() {
            let own: Vec<&Chord> =
                self.own_chords().map(|it| it.1).filter(|it| it.staff == staff).collect();
            let sung: Vec<usize> =
                (0..own.len()).filter(|&at| !own[at].lyrics.is_empty()).collect();
            let baselines = self.baselines(
                staff,
                &Vec::from_iter(sung.iter().map(|&at| self.spacing.x(own[at].start))),
            );
            let verses =
                own.iter().flat_map(|it| &it.lyrics).map(|it| it.verse + 1).max().unwrap_or(0);
            for verse in 0..verses {
                let mut line: Vec<(usize, &Syllable, [Point; 2])> = Vec::new();
                for (&at, baseline) in sung.iter().zip(&baselines) {
                    let Some(syllable) = own[at].lyrics.iter().find(|it| it.verse == verse) else {
                        continue;
                    };
                    // Two voices on one staff sing the same words.
                    if line.last().is_some_and(|last| own[last.0].start == own[at].start) {
                        continue;
                    }
                    let origin = self.on_staff(
                        staff,
                        self.spacing.x(own[at].start),
                        baseline + verse as f64 * LEADING,
                    );
                    let [left, right] = syllable.reach();
                    let free = line.last().map_or(f64::MIN, |last| {
                        last.2[1].along() + if last.1.has_hyphen { 0.0 } else { 0.4 }
                    });
                    let shift = (free - origin.x - left).max(0.0);
                    line.push((
                        at,
                        syllable,
                        [left, right].map(|dx| origin.moved(dx + shift, 0.0)),
                    ));
                }
                for (nth, &(at, syllable, [from, to])) in line.iter().enumerate() {
                    self.text(from, &syllable.text, Style::Roman, LYRIC_SIZE);
                    let next = line.get(nth + 1);
                    let end = next
                        .map_or(Point { x: self.spacing.width(), dx: 0.0, ..to }, |next| next.2[0])
                        .at_height(to.y);
                    if syllable.has_hyphen {
                        self.hyphens(to, end);
                    } else if syllable.has_extender {
                        let later = own[at..next.map_or(own.len(), |next| next.0)].iter();
                        let last = later
                            .filter(|it| it.voice == own[at].voice)
                            .take_while(|it| !it.is_rest())
                            .last();
                        let stop = last.map_or(to, |last| self.point(last, last.width(), to.y));
                        let stop = stop.moved((end.along() - 0.5 - stop.along()).min(0.0), 0.0);
                        if stop.along() > to.along() + 1.0 {
                            self.path(&[to.moved(0.2, 0.0), stop]);
                        }
                    }
                }
            }
        }
    }

    /// The first verse's baseline at each of `xs`: one for all, but lower for a phrase that needs it.
    fn baselines(&self, staff: usize, xs: &[f64]) -> Vec<f64> {
        /// The room that a syllable may take on either side.
        const REACH: f64 = 3.0;
        let mut needs = Vec::new();
        for phrase in xs.chunk_by(|a, b| b - a < PHRASE_GAP) {
            let (left, right) = (phrase[0] - REACH, phrase[phrase.len() - 1] + 2.0 * REACH);
            let room = Bounds { left, right, top: -font::ASCENT * LYRIC_SIZE, bottom: 0.0 };
            needs.extend(std::iter::repeat_n(
                self.sheets[staff].beyond(room, false, 0.45).max(6.7),
                phrase.len(),
            ));
        }
        let mut sorted = needs.clone();
        sorted.sort_by(f64::total_cmp);
        let usual = sorted.get(sorted.len() * 4 / 5).copied().unwrap_or_default();
        needs.into_iter().map(|need| need.max(usual)).collect()
    }

    fn hyphens(&mut self, from: Point, to: Point) {
        let room = to.along() - from.along();
        let (count, half) = ((room / HYPHEN_ROOM).ceil().min(16.0), HYPHEN.min(room - 0.2) / 2.0);
        for nth in (0..count as usize).filter(|_| half > 0.1) {
            let middle = from.toward(to, (nth as f64 + 0.5) / count).moved(0.0, -0.25 * LYRIC_SIZE);
            self.path(&[middle.moved(-half, 0.0), middle.moved(half, 0.0)]);
        }
    }
}
