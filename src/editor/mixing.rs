//! The mixer: finding the takes' microphones, changing their strips, and hearing the change.

use std::collections::HashMap;
use std::sync::Arc;

use super::derived::{Derived, Inputs, Same, renew};
use super::{Editor, JobKey, Tab, need, require};
use crate::audio::{Microphone, Mixer, Setup, Source, StripChange};
use crate::error::Result;
use crate::take::{Material, TakeId};

/// A command to the mixer.
#[derive(Debug, Clone, PartialEq)]
pub enum MixerCommand {
    /// Changes the set-up with this index, as one step of undo.
    Set(usize, MixerChange),
    /// Lets a change be heard while a control is held. It is no part of the project yet.
    Try(usize, MixerChange),
    EndSolo,
    /// Goes back to the start that the microphones' names give.
    Reset,
}

#[derive(Debug, Clone, PartialEq)]
pub enum MixerChange {
    /// A change to the strip with this index.
    Strip(usize, StripChange),
    /// The gain of the whole mix.
    GainDb(f32),
}

/// The microphones of each take that could be read, by its name and its files.
type Found = HashMap<(String, Source), Vec<Microphone>>;

/// The key of the takes' microphones: their names and files. The last answer only saves work.
#[derive(Clone)]
struct Recordings(Vec<(String, Source)>, Arc<Found>);

impl PartialEq for Recordings {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Inputs for Recordings {
    fn resembles(&self, _: &Self) -> bool {
        true
    }
}

/// The mixer as it shows and sounds.
#[derive(Default)]
pub(super) struct Mixing {
    found: Derived<Recordings, Arc<Found>>,
    /// The key of `whole`: the project's mixer, and the microphones that were found.
    inputs: Option<(Same<Mixer>, Option<Same<Found>>)>,
    /// The project's mixer, with strips for the microphones that it lacks.
    whole: Arc<Mixer>,
    /// That mixer with the change that is being tried.
    tried: Option<Arc<Mixer>>,
}

impl Editor {
    /// The mixer, with a strip for every microphone that has been found.
    pub fn mixer(&self) -> &Arc<Mixer> {
        self.mixing.tried.as_ref().unwrap_or(&self.mixing.whole)
    }

    /// The set-up of the take that is sounding or active, or else the first, with its index.
    pub fn need_setup(&self) -> Result<(usize, &Setup)> {
        let take = self.hearing().map(|heard| heard.take).or(self.selection.take);
        let own = take.and_then(|take| self.mixer().find(self.microphones(take)?));
        let index = own.map_or(0, |(index, _)| index);
        Ok((index, need(self.mixer().setups.get(index), "There is no take to mix yet")?))
    }

    pub fn has_solo(&self) -> bool {
        self.mixer().setups.iter().any(Setup::has_solo)
    }

    fn microphones(&self, take: TakeId) -> Option<&Vec<Microphone>> {
        let take = self.decisions().take(take)?;
        self.mixing.found.get()?.get(&(take.name.clone(), take.source.clone()))
    }

    /// The scores and takes as the player is to sound them.
    pub(super) fn material_to_hear(&self) -> Arc<Material> {
        Arc::new(Material { mixer: Arc::new(self.mixer().soloed()), ..self.material() })
    }

    pub(super) fn run_mixer(&mut self, command: MixerCommand) -> Result<()> {
        let mut mixer = Mixer::clone(&self.mixing.whole);
        self.mixing.tried = None;
        let name = match command {
            MixerCommand::Try(setup, change) => {
                change.apply(&mut mixer, setup);
                self.mixing.tried = Some(Arc::new(mixer));
                return Ok(());
            }
            MixerCommand::Set(setup, change) => {
                if let MixerChange::Strip(_, StripChange::Name(name)) = &change {
                    require(!name.trim().is_empty(), "A microphone needs a name")?;
                }
                change.apply(&mut mixer, setup);
                "the change to the mixer"
            }
            MixerCommand::EndSolo => {
                for strip in mixer.setups.iter_mut().flat_map(|setup| &mut setup.strips) {
                    strip.is_solo = false;
                }
                "ending the solo"
            }
            MixerCommand::Reset => {
                mixer = Mixer::default();
                "resetting the mixer"
            }
        };
        if mixer == *self.mixing.whole {
            return Ok(());
        }
        self.edit(name, |decisions| decisions.mixer = Arc::new(mixer))
    }

    pub(super) fn refresh_mixer(&mut self, has_project_changed: bool) {
        let (decisions, found) = (&self.project.decisions, &mut self.mixing.found);
        if has_project_changed {
            let takes = decisions.takes.iter().filter(|take| self.project.growing != Some(take.id));
            let takes = Vec::from_iter(takes.map(|take| (take.name.clone(), take.source.clone())));
            let known = found.get().cloned().unwrap_or_default();
            found.set_key((!takes.is_empty()).then_some(Recordings(takes, known)));
        }
        found.ask(&mut self.jobs, JobKey::Microphones, |Recordings(takes, known), _| {
            // A take that can't be read says so in its row.
            let all = takes.iter().filter_map(|take| {
                let read = || Microphone::of_music(&take.1, &take.0).ok();
                Some((take.clone(), known.get(take).cloned().or_else(read)?))
            });
            Ok(Arc::new(all.collect()))
        });
        let inputs = (Same(decisions.mixer.clone()), found.get().cloned().map(Same));
        if renew(&mut self.mixing.inputs, inputs) {
            let mut whole = Mixer::clone(&decisions.mixer);
            let takes = decisions.takes.iter().filter_map(|take| self.microphones(take.id));
            whole.include(takes.map(Vec::as_slice));
            (self.mixing.whole, self.mixing.tried) = (Arc::new(whole), None);
        }
        if self.tab() != Some(Tab::Mixer) {
            self.mixing.tried = None;
        }
        self.hear_changed_mixer();
    }
}

impl MixerChange {
    fn apply(self, mixer: &mut Mixer, setup: usize) {
        match (self, mixer.setups.get_mut(setup)) {
            (Self::Strip(strip, change), Some(setup)) => setup.change(strip, change),
            (Self::GainDb(gain_db), Some(setup)) => setup.set_gain_db(gain_db),
            (_, None) => {}
        }
    }
}
