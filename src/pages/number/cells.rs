//! Every way to cut the systems into bars, as a graph whose nodes are lines in reading order.

use crate::pages::{Area, GivenNumber, Line, Page, Sign, System};

/// The most evidence against it that a way of cutting may have within one bar. All costs are
/// logarithms of odds.
const MOST_AGAINST: f32 = 4.0;
/// The cost of following a repeat sign, and that of leaving out a first ending on the way.
const REPEAT: f32 = 2.0;
const ENDING: f32 = 3.0;
/// The most bars of a first ending.
const LONGEST_ENDING: usize = 4;
/// The most doubtful lines within one bar.
const MOST_PASSED: usize = 24;
/// The room that a bar takes beyond that of its notes, as a number of notes.
pub const BAR_ROOM: f32 = 2.0;
/// The room for a clef and a key, and that between a bar line and the first note, in spaces.
const SIGNATURES: f32 = 7.0;
const INDENT: f32 = 1.5;
/// The distance before the middle of a note head at which its time is shown, in spaces.
const BEFORE_HEAD: f32 = 0.9;

/// A stretch of a system between two lines, which may be a bar.
#[derive(Debug, Clone)]
pub struct Cell {
    pub page: usize,
    pub system: usize,
    pub area: Area,
    pub music_left: f32,
    /// The sign before it, and that at its end.
    pub after: Sign,
    pub sign: Sign,
    /// The places across the page just before each column of black note heads.
    pub notes: Vec<f32>,
    /// The number of notes that its width suggests, by the spacing of its system.
    pub room: f32,
    pub has_long_rest: bool,
    /// The least of the odds for its last line, and of those against each line within it.
    pub certainty: f32,
    /// Whether it is a bar by the looks of the lines alone.
    pub is_likeliest: bool,
    /// The number that the user gave it.
    pub given: Option<String>,
    /// Whether the user gave a number to an earlier bar of its system.
    pub follows_given: bool,
}

/// A way from one node to a later one.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub to: usize,
    pub cost: f32,
    /// Index into the cells. A link to the next system, or back for a repeat, has none.
    pub cell: Option<usize>,
    /// Whether it is on the second time through a repeat.
    pub is_again: bool,
}

/// The ways through an edition, from the first node to the last.
#[derive(Default)]
pub struct Graph {
    pub cells: Vec<Cell>,
    /// The links from each node.
    pub links: Vec<Vec<Link>>,
    /// The line at each node, or none at the start of a system.
    lines: Vec<Option<Line>>,
}

impl Cell {
    pub fn width(&self) -> f32 {
        (self.area.right - self.music_left).max(f32::EPSILON)
    }
}

impl Graph {
    pub fn of(pages: &[Page], numbers: &[GivenNumber]) -> Self {
        let (mut graph, mut last) = (Self::default(), Sign { is_thick: true, ..Sign::default() });
        for (page, own) in pages.iter().enumerate() {
            for (index, system) in own.systems.iter().enumerate() {
                let given = numbers.iter().filter(|it| it.place.page == page);
                let given: Vec<_> =
                    given.filter(|it| system.holds(it.place.x, it.place.y)).collect();
                graph.add_system((page, index), system, last, &given);
                last = system.lines.iter().rfind(|it| it.odds > 0.0).map_or(last, |it| it.sign);
            }
        }
        graph.links.push(Vec::new());
        graph.lines.push(None);
        graph
    }

    fn add_system(
        &mut self,
        at: (usize, usize),
        system: &System,
        last: Sign,
        given: &[&GivenNumber],
    ) {
        let lines: Vec<_> = system.lines.iter().filter(|line| line.odds > -MOST_AGAINST).collect();
        let (first, space) = (self.links.len(), system.space[0]);
        let opening = system.left + SIGNATURES * space;
        let likely = lines.iter().filter(|line| line.odds > 0.0).count() as f32;
        let per_note = (system.right - opening).max(space)
            / (system.notes.len() as f32 + BAR_ROOM * likely.max(1.0));
        for from in 0..=lines.len() {
            let start = from.checked_sub(1).map(|at| *lines[at]);
            let left = start.map_or(system.left, |line| line.x);
            let (mut links, mut against, mut likeliest) = (Vec::new(), 0.0, f32::MIN);
            for (to, line) in lines.iter().enumerate().skip(from).take(MOST_PASSED) {
                let notes = system.notes_in(left, line.x);
                let music_left = match start {
                    Some(_) => left,
                    None => notes.first().map_or(opening, |x| {
                        (x - INDENT * space).min(opening + 2.0 * SIGNATURES * space)
                    }),
                };
                let music_left = music_left.min(line.x - INDENT * space).max(left);
                let cost = against + (-line.odds).max(0.0);
                links.push(Link {
                    to: first + to + 1,
                    cost,
                    cell: Some(self.cells.len()),
                    is_again: false,
                });
                let own = given.iter().rfind(|it| (left..line.x).contains(&it.place.x));
                let certainty = line.odds.min(-likeliest);
                self.cells.push(Cell {
                    page: at.0,
                    system: at.1,
                    area: system.area(left, line.x),
                    music_left,
                    after: start.map_or(last, |line| line.sign),
                    sign: line.sign,
                    notes: notes
                        .iter()
                        .map(|x| (x - BEFORE_HEAD * space).max(music_left))
                        .collect(),
                    room: (line.x - music_left) / per_note,
                    has_long_rest: notes.is_empty()
                        && system.long_rests.iter().any(|x| (left..line.x).contains(x)),
                    certainty,
                    is_likeliest: line.odds > 0.0
                        && likeliest <= 0.0
                        && start.is_none_or(|it| it.odds > 0.0),
                    given: own.map(|it| it.number.clone()),
                    follows_given: given.iter().any(|it| it.place.x < left),
                });
                (against, likeliest) = (against + line.odds.max(0.0), likeliest.max(line.odds));
                if against > MOST_AGAINST {
                    break;
                }
            }
            // What is left of the system may be signatures for the next. Its lines count twice,
            // since leaving out a bar also spares the cost of fitting it.
            let cost: f32 = lines[from..].iter().map(|line| 2.0 * line.odds.max(0.0)).sum();
            if cost <= MOST_AGAINST {
                links.push(Link { to: first + lines.len() + 1, cost, cell: None, is_again: false });
            }
            self.links.push(links);
            self.lines.push(start);
        }
    }

    /// The first and last node of each passage that the signs repeat.
    fn repeats(&self) -> Vec<(usize, usize)> {
        let (mut repeats, mut start, mut system) = (Vec::new(), 0, 0);
        for (node, line) in self.lines.iter().enumerate() {
            match line {
                None => system = node,
                Some(line) if line.odds > 0.0 => {
                    if line.sign.ends_repeat {
                        repeats.push((start, node));
                    }
                    if line.sign.ends_repeat || line.sign.starts_repeat || line.sign.is_thick {
                        start = node;
                    }
                }
                Some(line) if line.sign.starts_repeat => start = start.max(system),
                Some(_) => {}
            }
        }
        repeats
    }

    /// The graph with a second way through each repeat, for a score that has it written out.
    pub fn with_repeats(self) -> Self {
        let repeats = self.repeats();
        let mut moved = Vec::new();
        let (mut added, mut ahead) = (0, repeats.iter().peekable());
        for node in 0..self.links.len() {
            moved.push(node + added);
            added += ahead.next_if(|it| it.1 == node).map_or(0, |(start, end)| end - start + 1);
        }
        let onward = |node: usize, more: f32| {
            let own = self.links[node].iter();
            own.map(|link| Link { to: moved[link.to], cost: link.cost + more, ..*link }).collect()
        };
        let (mut links, mut ahead) = (Vec::<Vec<Link>>::new(), repeats.iter().peekable());
        for node in 0..self.links.len() {
            links.push(onward(node, 0.0));
            let Some(&(start, end)) = ahead.next_if(|it| it.1 == node) else { continue };
            let copy = links.len();
            links[copy - 1].push(Link { to: copy, cost: REPEAT, cell: None, is_again: true });
            let is_line = |node: &usize| self.lines[*node].is_some_and(|line| line.odds > 0.0);
            let exits: Vec<_> =
                (start + 1..end).rev().filter(is_line).take(LONGEST_ENDING).collect();
            for old in start..=end {
                let within = self.links[old].iter().filter(|link| link.to <= end);
                let again =
                    |link: &Link| Link { to: copy + link.to - start, is_again: true, ..*link };
                let own = links.push_mut(within.map(again).collect());
                if old == end || exits.contains(&old) {
                    own.append(&mut onward(end, if old == end { 0.0 } else { ENDING }));
                }
            }
        }
        Self { links, lines: Vec::new(), cells: self.cells }
    }
}
