//! The shown score's notation, in three steps that change ever more often: its written music, the
//! system of the chosen instruments, and that system engraved for the zoom.

use std::sync::Arc;

use crate::editor::derived::{Derived, Inputs, Same};
use crate::editor::{Editor, JobKey};
use crate::notation::{Music, System, Timeline};
use crate::project::ScoreId;
use crate::score::Score;

/// What the window wants engraved.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct NotationView {
    /// Whether transposing parts stand at the pitch that sounds.
    pub in_c: bool,
    /// Indices of the instruments that are left out.
    pub hidden: Vec<usize>,
    /// The staff spaces to a quarter note, once the window knows them.
    pub density: Option<f64>,
}

#[derive(Default)]
pub(in crate::editor) struct NotationWork {
    pub view: Option<NotationView>,
    music: Derived<MusicInputs, Option<Arc<Music>>>,
    system: Derived<SystemInputs, Arc<System>>,
    timeline: Derived<TimelineInputs, Timeline>,
}

#[derive(Clone, PartialEq)]
struct MusicInputs {
    id: ScoreId,
    score: Same<Score>,
    in_c: bool,
}

#[derive(Clone, PartialEq)]
struct SystemInputs {
    source: MusicInputs,
    music: Same<Music>,
    hidden: Vec<usize>,
}

#[derive(Clone, PartialEq)]
struct TimelineInputs(Same<System>, f64);

impl Inputs for MusicInputs {
    /// The same notes may stay on the screen while their bars or their pitch are written anew.
    fn resembles(&self, other: &Self) -> bool {
        self.id == other.id && (self.score == other.score || self.score.notes == other.score.notes)
    }
}

impl Inputs for SystemInputs {
    fn resembles(&self, other: &Self) -> bool {
        self.source.resembles(&other.source)
    }
}

impl Inputs for TimelineInputs {
    fn resembles(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl Editor {
    pub fn notation_view(&self) -> Option<&NotationView> {
        self.background.notation.view.as_ref()
    }

    /// The shown score's system, and its latest engraving.
    pub fn notation(&self) -> Option<(&System, &Timeline)> {
        let work = &self.background.notation;
        let system = work.system.get()?;
        Some((system, work.timeline.get().unwrap_or(&system.plain)))
    }

    pub(in crate::editor) fn refresh_notation(&mut self) {
        let (id, jobs, work) =
            (self.selection.score, &mut self.jobs, &mut self.background.notation);
        let score = self.project.decisions.scores.get(id).filter(|entry| !entry.removed);
        let view = work.view.as_ref();
        let source = score.zip(view).map(|(entry, view)| MusicInputs {
            id,
            score: Same(entry.score().clone()),
            in_c: view.in_c,
        });
        work.music.set_key(source.clone());
        work.music
            .ask(jobs, JobKey::Music, |key, _| Ok(Music::of(&key.score, key.in_c).map(Arc::new)));

        let music = work.music.get().cloned().flatten().map(Same);
        let inputs = source.zip(music).zip(view);
        work.system.set_key(inputs.map(|((source, music), view)| SystemInputs {
            source,
            music,
            hidden: view.hidden.clone(),
        }));
        work.system.ask(jobs, JobKey::System, |key, progress| {
            let all = 0..key.music.instruments.len();
            let shown: Vec<usize> = all.clone().filter(|at| !key.hidden.contains(at)).collect();
            let shown = if shown.is_empty() { all.collect() } else { shown };
            System::new(key.music.0.clone(), shown, progress).map(Arc::new)
        });

        let inputs = work.system.get().zip(view.and_then(|view| view.density));
        let inputs = inputs.filter(|(system, density)| *density != system.plain.density);
        work.timeline
            .set_key(inputs.map(|(system, density)| TimelineInputs(Same(system.clone()), density)));
        work.timeline.ask(jobs, JobKey::Timeline, |key, progress| key.0.engrave(key.1, progress));
    }
}
