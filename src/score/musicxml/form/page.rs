//! The signs of all parts, each once and at the place that it means.

use std::ops::Range;

use crate::score::musicxml::rounded;
use crate::score::musicxml::signs::{Mark, RepeatSign, ReturnSign, Sign};
use crate::score::titles::{Title, TitleKind};
use crate::score::{Bar, Parsed, Times, limits};
use crate::time::Quarters;

/// Signs of one kind, in order of position.
pub type Placed<T> = Vec<(Quarters, T)>;

#[derive(Default)]
pub struct Page {
    pub span: Range<Quarters>,
    pub repeat_starts: Placed<()>,
    pub repeat_ends: Placed<RepeatSign>,
    pub ending_starts: Placed<Times>,
    pub ending_stops: Placed<Times>,
    pub final_lines: Placed<()>,
    pub double_lines: Placed<()>,
    pub fermatas: Placed<()>,
    pub keys: Placed<i8>,
    pub titles: Placed<Title>,
    pub segnos: Placed<Mark>,
    pub codas: Placed<Mark>,
    pub leaps: Placed<Mark>,
    pub fines: Placed<Mark>,
    pub returns: Placed<ReturnSign>,
}

/// Whether one of `signs` stands at `position`.
pub fn stands<T>(signs: &Placed<T>, position: Quarters) -> bool {
    signs.get(signs.partition_point(|it| it.0 < position)).is_some_and(|it| it.0 == position)
}

/// The signs that stand after `span.start` and before `span.end`.
pub fn between<T>(signs: &Placed<T>, span: Range<Quarters>) -> &[(Quarters, T)] {
    let first = signs.partition_point(|sign| sign.0 <= span.start);
    &signs[first..signs.partition_point(|sign| sign.0 < span.end).max(first)]
}

/// The signs that stand at `span.start` or after it, and before `span.end`.
pub fn within<T>(signs: &Placed<T>, span: Range<Quarters>) -> &[(Quarters, T)] {
    let first = signs.partition_point(|sign| sign.0 < span.start);
    &signs[first..signs.partition_point(|sign| sign.0 < span.end).max(first)]
}

/// Sorts `signs`, and keeps each once, though every part repeats it.
fn tidy<T: PartialEq>(signs: &mut Placed<T>) {
    /// The most signs of a kind that one place has. The bound keeps the comparing quick.
    const MOST_TOGETHER: usize = 16;
    signs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut kept: Placed<T> = Vec::new();
    for sign in signs.drain(..) {
        let here = &kept[kept.partition_point(|it| it.0 < sign.0)..];
        if here.len() < MOST_TOGETHER && !here.contains(&sign) {
            kept.push(sign);
        }
    }
    *signs = kept;
}

impl Page {
    /// The page of `signs`, each with the index of its bar and its position as the file has it.
    pub fn new(bars: &[Bar], signs: Vec<(usize, Quarters, Sign)>) -> Parsed<Self> {
        let end = bars.last().map_or(Quarters(0.0), |bar| rounded(bar.end()));
        let mut page = Self { span: Quarters(0.0)..end, ..Self::default() };
        let mut words = Vec::new();
        for (bar, at, sign) in signs {
            match sign {
                Sign::RepeatStart => page.repeat_starts.push((at, ())),
                Sign::RepeatEnd(sign) => page.repeat_ends.push((at, sign)),
                Sign::EndingStart(times) => page.ending_starts.push((at, times)),
                Sign::EndingStop(times) => page.ending_stops.push((at, times)),
                Sign::FinalBarLine => page.final_lines.push((at, ())),
                Sign::DoubleBarLine => page.double_lines.push((at, ())),
                Sign::Fermata => page.fermatas.push((at, ())),
                Sign::Key(sharps) => page.keys.push((at, sharps)),
                Sign::Segno(mark) => page.segnos.push((at, mark)),
                sign => words.push((bar, at, sign)),
            }
        }
        page.tidy();
        page.place_words(bars, &words);
        page.tidy();
        let repeats = page.repeat_starts.len() + page.repeat_ends.len();
        let endings = page.ending_starts.len() + page.ending_stops.len();
        let marks = [&page.segnos, &page.codas, &page.leaps, &page.fines].map(Vec::len);
        limits::SIGNS
            .check(repeats + endings + marks.iter().sum::<usize>() + page.returns.len())?;
        Ok(page)
    }

    fn tidy(&mut self) {
        let lines = [&mut self.final_lines, &mut self.double_lines, &mut self.fermatas];
        lines.into_iter().chain([&mut self.repeat_starts]).for_each(tidy);
        [&mut self.segnos, &mut self.codas, &mut self.leaps, &mut self.fines]
            .into_iter()
            .for_each(tidy);
        [&mut self.ending_starts, &mut self.ending_stops].into_iter().for_each(tidy);
        self.ending_starts.dedup_by_key(|start| start.0);
        tidy(&mut self.keys);
        self.keys.dedup_by_key(|key| key.1);
        tidy(&mut self.titles);
        tidy(&mut self.returns);
        tidy(&mut self.repeat_ends);
        self.repeat_ends.dedup_by(|other, kept| {
            if other.0 == kept.0 {
                kept.1.count = kept.1.count.max(other.1.count);
                kept.1.after_jump |= other.1.after_jump;
            }
            other.0 == kept.0
        });
    }

    /// Places the signs that stand wherever there was room to print them. Each kind goes by the
    /// places of those before it.
    fn place_words(&mut self, bars: &[Bar], words: &[(usize, Quarters, Sign)]) {
        let span = |bar: usize| bars[bar].start..rounded(bars[bar].end());
        let mut titles = Vec::new();
        for (bar, at, sign) in words {
            let close = self.line_within(span(*bar)).unwrap_or(span(*bar).end);
            match sign {
                Sign::Return(sign) => self.returns.push((close, sign.clone())),
                Sign::ToCoda(mark) => self.leaps.push((close, mark.clone())),
                Sign::Title(title) => titles.push((self.opening(bars, *bar, *at), title.clone())),
                _ => {}
            }
        }
        self.titles = titles;
        self.tidy();
        for (bar, at, sign) in words {
            let (own, before) = (span(*bar), span(bar.saturating_sub(1)));
            match sign {
                Sign::Coda(mark) => {
                    let follows_return = stands(&self.returns, own.start)
                        || self.is_line(own.start) && stands(&self.returns, before.start);
                    let opens = *at == own.start || follows_return;
                    let close = self.line_within(own.clone()).unwrap_or(own.end);
                    self.codas.push((if opens { own.start } else { close }, mark.clone()));
                }
                Sign::Fine(mark) => self.fines.push((self.fine(own, *at, mark), mark.clone())),
                Sign::TrioAgain => {
                    let first = self.returns.partition_point(|it| it.0 <= own.start);
                    if let Some((_, sign)) =
                        self.returns.get_mut(first).filter(|it| it.0 <= own.end)
                    {
                        sign.is_twice = true;
                    }
                }
                _ => {}
            }
        }
    }

    /// Where the section begins that has a title at `at`, in the bar at `index`.
    fn opening(&self, bars: &[Bar], index: usize, at: Quarters) -> Quarters {
        let (bar, end) = (&bars[index], rounded(bars[index].end()));
        // A title is often printed over the first full bar.
        let pickup = bars[..index].last().filter(|it| it.length < it.metre.length() * 0.8);
        match pickup {
            _ if self.is_line(bar.start) => bar.start,
            Some(pickup) if self.is_line(pickup.start) => pickup.start,
            _ if at == end && self.is_line(end) => end,
            _ => self.line_within(bar.start..end).unwrap_or(bar.start),
        }
    }

    /// Where the music ends that has a *Fine* at `at` of `bar`.
    fn fine(&self, bar: Range<Quarters>, at: Quarters, mark: &Mark) -> Quarters {
        let opens_section = self.is_close(bar.start) && !stands(&self.ending_starts, bar.start);
        match self.line_within(bar.clone()) {
            Some(line) => line,
            None if self.is_close(bar.end) => bar.end,
            None if at == bar.start && opens_section && at > self.span.start => at,
            // The playback mark follows the last note. The word alone stands anywhere above it.
            None if at > bar.start && mark.name.is_some() => at,
            None => bar.end,
        }
    }

    /// The first double bar line of any kind that stands within a bar.
    fn line_within(&self, bar: Range<Quarters>) -> Option<Quarters> {
        let lines = [&self.final_lines, &self.double_lines, &self.repeat_starts];
        let first = lines.map(|lines| between(lines, bar.clone()).first().map(|line| line.0));
        let repeat = between(&self.repeat_ends, bar.clone()).first().map(|line| line.0);
        first.into_iter().chain([repeat]).flatten().reduce(Quarters::min)
    }

    /// Whether a double bar line of any kind stands at `position`, or the page begins or ends there.
    pub fn is_line(&self, position: Quarters) -> bool {
        let lines = [&self.final_lines, &self.double_lines, &self.repeat_starts];
        lines.into_iter().any(|lines| stands(lines, position))
            || stands(&self.repeat_ends, position)
            || [self.span.start, self.span.end].contains(&position)
    }

    /// Whether a section or an ending is over at `position`.
    pub fn is_close(&self, position: Quarters) -> bool {
        let first = self.titles.partition_point(|it| it.0 < position);
        let mut here = self.titles[first..].iter().take_while(|it| it.0 == position);
        self.is_line(position)
            || stands(&self.ending_stops, position)
            || here.any(|it| it.1.is_of_section())
    }

    /// The start of the first trio after `span.start` and before `span.end`.
    pub fn trio_between(&self, span: Range<Quarters>) -> Option<Quarters> {
        between(&self.titles, span).iter().find(|it| it.1.kind == TitleKind::Trio).map(|it| it.0)
    }

    /// The signs of one movement. One on a bar line between two goes with the music that it opens or
    /// closes.
    pub fn within(&self, span: Range<Quarters>) -> Self {
        fn opening<T: Clone>(signs: &Placed<T>, span: &Range<Quarters>) -> Placed<T> {
            within(signs, span.clone()).to_vec()
        }
        fn closing<T: Clone>(signs: &Placed<T>, span: &Range<Quarters>) -> Placed<T> {
            let after = |position| signs.partition_point(|sign| sign.0 <= position);
            signs[after(span.start)..after(span.end)].to_vec()
        }
        let key = self.keys.partition_point(|key| key.0 <= span.start).saturating_sub(1);
        Self {
            repeat_starts: opening(&self.repeat_starts, &span),
            repeat_ends: closing(&self.repeat_ends, &span),
            ending_starts: opening(&self.ending_starts, &span),
            ending_stops: closing(&self.ending_stops, &span),
            final_lines: closing(&self.final_lines, &span),
            double_lines: closing(&self.double_lines, &span),
            fermatas: closing(&self.fermatas, &span),
            keys: self.keys[key..].iter().take_while(|key| key.0 < span.end).copied().collect(),
            titles: opening(&self.titles, &span),
            segnos: opening(&self.segnos, &span),
            codas: closing(&self.codas, &span),
            leaps: closing(&self.leaps, &span),
            fines: closing(&self.fines, &span),
            returns: closing(&self.returns, &span),
            span,
        }
    }

    /// Whether the players may come to `position` from elsewhere than the bar before, so that a tie
    /// into it may come from elsewhere too.
    pub fn is_landing(&self, position: Quarters) -> bool {
        let is_coda = stands(&self.codas, position) && stands(&self.returns, position);
        is_coda || stands(&self.ending_starts, position)
    }

    /// Whether the players, at some time, don't go straight on at `position`.
    pub fn is_turn(&self, position: Quarters) -> bool {
        position == self.span.end
            || stands(&self.repeat_ends, position)
            || stands(&self.returns, position)
            || stands(&self.final_lines, position)
    }

    /// Whether the players may come back to `position`.
    pub fn is_target(&self, position: Quarters) -> bool {
        stands(&self.repeat_starts, position) || stands(&self.segnos, position)
    }
}
