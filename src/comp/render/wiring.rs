//! Which channel of each take goes to which channel of a comp, so that none changes microphone.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::audio::{Microphone, Reader};
use crate::comp::Comp;
use crate::error::{Error, Result};
use crate::take::{Material, TakeId, TakeSnapshot};

/// A comp's microphones, and the place among them of each channel of its takes.
///
/// They are in the order of the first take that has them all.
#[derive(Debug, Clone, Default)]
pub struct Wiring {
    microphones: Vec<Microphone>,
    places: HashMap<TakeId, Vec<usize>>,
}

/// A take and its microphones.
struct Miked<'a> {
    take: &'a TakeSnapshot,
    microphones: Vec<Microphone>,
}

impl Wiring {
    /// The wiring of a render, in which every take must feed every channel. A mono take may feed
    /// both sides of a pair, unless it is known to be another microphone than either.
    pub fn of_channels(comp: &Comp, material: &Material) -> Result<Self> {
        let fills = |wiring: &Self, own: &[Microphone]| match (own, &wiring.microphones[..]) {
            ([_], pair @ [_, _]) => {
                let is_another = |side| Microphone::places(own, side)[0].is_none();
                !pair.chunks(1).any(is_another)
            }
            (own, all) => own.len() == all.len(),
        };
        let takes = used_takes(comp, material).into_iter().map(Miked::open);
        let mut takes = takes.collect::<Result<Vec<_>>>()?;
        takes.sort_by_key(|take| Reverse(take.microphones.len()));
        let mut wiring = Self::default();
        for (index, next) in takes.iter().enumerate() {
            let is_full = index == 0 || fills(&wiring, &next.microphones);
            if !(is_full && wiring.connect(next.take.id, &next.microphones)) {
                let differs = |earlier: &&Miked| earlier.places_of(next).contains(&None);
                return Err(takes[..index].iter().find(differs).unwrap_or(&takes[0]).refusal(next));
            }
        }
        Ok(wiring)
    }

    /// Gives each channel of a take its place, and tells whether all have one.
    fn connect(&mut self, take: TakeId, own: &[Microphone]) -> bool {
        if self.microphones.is_empty() {
            self.microphones = own.to_vec();
        }
        let Some(places) = all_places(own, &self.microphones) else { return false };
        if own.len() == self.channels() {
            for (microphone, &place) in own.iter().zip(&places) {
                self.microphones[place].learn_from(microphone);
            }
        }
        self.places.insert(take, places);
        true
    }

    /// Takes on the order of `earlier`, another movement's wiring, if it has the same microphones.
    pub fn follow(&mut self, earlier: &Self) -> bool {
        let moves = all_places(&self.microphones, &earlier.microphones);
        let Some(moves) = moves.filter(|_| self.channels() == earlier.channels()) else {
            return false;
        };
        self.places.values_mut().flatten().for_each(|place| *place = moves[*place]);
        self.microphones = placed(&self.microphones, &moves);
        true
    }

    pub fn channels(&self) -> usize {
        self.microphones.len()
    }

    /// The place of each of the take's channels. A take that has none keeps its own order.
    pub fn places(&self, take: TakeId) -> &[usize] {
        self.places.get(&take).map_or(&[], Vec::as_slice)
    }

    /// What a take has for each channel, such as its name, in the comp's order.
    pub fn in_order<T: Clone + Default>(&self, take: TakeId, channels: &[T]) -> Vec<T> {
        match self.places(take) {
            [] => channels.to_vec(),
            places => placed(channels, places),
        }
    }
}

impl<'a> Miked<'a> {
    fn open(take: &'a TakeSnapshot) -> Result<Self> {
        let mut parts = Reader::open(&take.source)?.microphones(&take.name);
        let microphones = parts.remove(0);
        for (part, files) in parts.iter().zip(&take.source.segments[1..]) {
            if !all_places(part, &microphones).is_some_and(|places| places.is_sorted()) {
                let cause = format!(
                    "its microphones or their order differ from those at the start of {}; make it \
                     a take of its own",
                    take.name
                );
                return Err(Error::file(&files[0], cause));
            }
        }
        Ok(Self { take, microphones })
    }

    fn places_of(&self, other: &Self) -> Vec<Option<usize>> {
        Microphone::places(&other.microphones, &self.microphones)
    }

    fn refusal(&self, other: &Self) -> Error {
        let only = |one: &Self, other: &Self| {
            let pairs = one.microphones.iter().zip(other.places_of(one));
            let lone = pairs.filter(|(_, place)| place.is_none());
            let names = Vec::from_iter(lone.map(|(microphone, _)| &*microphone.description));
            (!names.is_empty())
                .then(|| format!("; only {} has {}", one.take.name, names.join(", ")))
        };
        Error::Refused(format!(
            "{} and {} have different microphones{}{}. Only the monitor mix can join them",
            self.take.name,
            other.take.name,
            only(self, other).unwrap_or_default(),
            only(other, self).unwrap_or_default(),
        ))
    }
}

fn used_takes<'a>(comp: &Comp, material: &'a Material) -> Vec<&'a TakeSnapshot> {
    let is_used = |take: &&TakeSnapshot| comp.clips.iter().any(|clip| clip.take == Some(take.id));
    material.takes.iter().filter(is_used).collect()
}

fn all_places(these: &[Microphone], known: &[Microphone]) -> Option<Vec<usize>> {
    Microphone::places(these, known).into_iter().collect()
}

/// Each of `items` at its place.
fn placed<T: Clone + Default>(items: &[T], places: &[usize]) -> Vec<T> {
    let mut all = vec![T::default(); places.iter().max().map_or(0, |last| last + 1)];
    for (item, &place) in items.iter().zip(places) {
        all[place] = item.clone();
    }
    all
}
