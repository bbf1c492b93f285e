//! Listening: what to give the player, and following where it has come to.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Editor, JobKey, Lane, need, require};
use crate::comp::{Clip, Comp};
use crate::device::{self, Guide, Meters, Playback, Player, Playhead, Speed};
use crate::error::Result;
use crate::project::Take;
use crate::take::TakeId;
use crate::time::{Quarters, Seconds};

/// The time by which playing starts early, so that the fade-in spares the first attack.
pub(super) const LEAD_IN: Seconds = Seconds(0.02);
/// The time for which a run plays on after its last chord, for the hall.
const DECAY: Seconds = Seconds(2.0);
/// The time played on either side of a slip or a splice: enough to hear it in its phrase.
pub(super) const CONTEXT: Seconds = Seconds(2.0);
/// The most that matching raises a take by, so that silence is not made a roar.
const LARGEST_BOOST_DB: f32 = 12.0;

/// A command to the player.
#[derive(Debug, Clone, PartialEq)]
pub enum PlayCommand {
    Play,
    /// Plays from the cursor in the active take, whether or not a pass is there.
    PlayTake,
    /// Plays a moment of the active take, with a little on either side.
    Around(Seconds),
    Stop,
    /// Plays the selection from every pass that covers it.
    InTurn,
    Loop(bool),
    MatchLoudness(bool),
    Guide(Option<Guide>),
    Speed(Speed),
    PreRoll(Seconds),
    SoundFont(Option<PathBuf>),
    Output(Option<String>),
    ListOutputs,
}

/// What is sounding, from the player or in the hall.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hearing {
    pub take: TakeId,
    pub time: Seconds,
    /// The position in the shown score.
    pub position: Option<Quarters>,
}

/// The player, what it is playing, and the aids to listening.
pub struct Transport {
    player: Player,
    playing: Option<NowPlaying>,
    pub looped: bool,
    pub match_loudness: bool,
    pub guide: Option<Guide>,
    pub speed: Speed,
    /// The names of the outputs, as they were last listed.
    pub outputs: Vec<String>,
}

enum NowPlaying {
    /// The active take from a time on, through whatever passes follow.
    Onward(Seconds),
    Selection,
    /// A clip of each of these passes.
    InTurn(Vec<Arc<Lane>>),
    /// Clips whose passes become active as they sound.
    Clips(Comp, Excerpt),
}

/// What playing clips are cut from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Excerpt {
    /// A slip, or a suggested splice.
    Moment,
    /// The comp, from this time of it.
    Comp { start: Seconds, may_loop: bool },
    /// A version other than the comp, or a checkpoint, from this time of it.
    Version { start: Seconds },
}

impl Transport {
    pub fn new(player: Player) -> Self {
        Self {
            player,
            playing: None,
            looped: false,
            match_loudness: false,
            guide: None,
            speed: Speed::Full,
            outputs: Vec::new(),
        }
    }

    pub fn meters(&self) -> Meters {
        self.player.meters()
    }
}

impl Editor {
    pub fn hearing(&self) -> Option<Hearing> {
        let Some(playhead) = self.transport.player.playhead() else { return self.hearing_live() };
        let (take, time) = (playhead.take?, playhead.take_time);
        let lane = self.active_lane().filter(|lane| lane.take.id == take).filter(|lane| {
            let (own, pre_roll) = (lane.times(), self.settings.pre_roll + LEAD_IN);
            (own.start - pre_roll..own.end + DECAY).contains(&time)
        });
        let position = lane.map(|lane| lane.position_at(time).min(lane.positions().end));
        Some(Hearing { take, time, position })
    }

    pub fn is_playing(&self) -> bool {
        self.transport.playing.is_some()
    }

    /// The guide that is the synthesized score, with the chosen SoundFont.
    pub fn score_guide(&self) -> Guide {
        Guide::Score { sound_font: self.settings.sound_font.clone() }
    }

    pub fn transport(&self) -> &Transport {
        &self.transport
    }

    pub(super) fn run_play(&mut self, command: PlayCommand) -> Result<()> {
        match command {
            PlayCommand::Play => return self.play(),
            PlayCommand::PlayTake => {
                let (take, time) = (self.need_take()?, self.selection.time);
                let clip = self.clip(&take, Seconds(0.0)..self.duration(&take));
                self.begin(NowPlaying::Onward(time), Comp::of_clips(vec![clip]), time - LEAD_IN);
                return Ok(());
            }
            PlayCommand::Around(time) => {
                let clip = self.clip(&*self.need_take()?, time - CONTEXT..time + CONTEXT);
                self.play_clips(Comp::of_clips(vec![clip]), Seconds(0.0), Excerpt::Moment);
                return Ok(());
            }
            PlayCommand::InTurn => return self.play_in_turn(),
            PlayCommand::Stop => self.stop(),
            PlayCommand::Loop(looped) => self.transport.looped = looped,
            PlayCommand::MatchLoudness(matched) => self.transport.match_loudness = matched,
            PlayCommand::Guide(guide) => self.transport.guide = guide,
            PlayCommand::Speed(speed) => self.transport.speed = speed,
            PlayCommand::PreRoll(length) => self.settings.change(|all| all.pre_roll = length)?,
            PlayCommand::SoundFont(path) => {
                if let Some(Guide::Score { sound_font }) = &mut self.transport.guide {
                    sound_font.clone_from(&path);
                }
                self.settings.change(|all| all.sound_font = path)?;
            }
            PlayCommand::Output(name) => {
                self.transport.player.choose_output(name.clone());
                return self.settings.change(|all| all.output = name);
            }
            PlayCommand::ListOutputs => {
                let work = |_: &_| Ok(device::outputs());
                self.start(JobKey::Outputs, work, |it, all| {
                    all.map(|all| it.transport.outputs = all)
                });
                return Ok(());
            }
        }
        self.renew_playback();
        Ok(())
    }

    pub(super) fn stop(&mut self) {
        self.transport.player.stop();
        if self.transport.playing.take().is_some() {
            self.finish_tapping();
        }
    }

    pub(super) fn stop_if_take_is_gone(&mut self) {
        let is_gone = |id| self.decisions().take(id).is_none_or(|take| take.hidden);
        let is_edit = self.comp_playhead().is_some() || self.version_playhead().is_some();
        if !is_edit && self.hearing().is_some_and(|h| is_gone(h.take)) {
            self.stop();
        }
    }

    pub(super) fn resume_from_cursor(&mut self) {
        if self.is_playing()
            && let Err(error) = self.play()
        {
            self.stop();
            self.tell_refusal(error);
        }
    }

    /// Activates `lane`. What is playing goes on in it, at the same place in the music.
    pub(super) fn switch_to(&mut self, lane: &Lane) {
        let heard = self.hearing().and_then(|hearing| hearing.position);
        self.activate(lane);
        let Some(heard) = heard else { return self.resume_from_cursor() };
        if lane.covers(&self.selection.span.clone().unwrap_or(heard..heard)) {
            self.carry_on_at(lane.pass().map.time_at(heard));
        } else if lane.covers(&(heard..heard)) {
            self.carry_on_at(lane.time_at(heard));
        } else {
            self.stop();
        }
    }

    /// Lets a changed setting or alignment be heard without a break.
    pub(super) fn renew_playback(&mut self) {
        let Transport { playing: Some(playing), player, .. } = &self.transport else { return };
        let Some(playhead) = player.playhead() else { return };
        let comp = match playing {
            NowPlaying::InTurn(lanes) => self.clips_in_turn(lanes),
            NowPlaying::Clips(comp, _) => comp.clone(),
            _ => return self.carry_on_at(playhead.take_time),
        };
        let playback = self.playback(playing, comp, playhead.comp_time);
        self.transport.player.switch(playback);
    }

    pub(super) fn hear_changed_mixer(&mut self) {
        if self.is_playing() {
            self.transport.player.remix(self.mixer().soloed());
        }
    }

    pub(super) fn follow_playback(&mut self) {
        let playhead = self.transport.player.playhead();
        let message = self.transport.player.take_message();
        let has_failed = message.is_some();
        if let Some(message) = message {
            self.tell_refusal(message);
        }
        match (&self.transport.playing, playhead) {
            (Some(NowPlaying::Clips(_, Excerpt::Version { .. })), None) if !has_failed => {
                self.stop();
                self.finish_checkpoint();
            }
            (Some(_), None) => self.stop(),
            (Some(NowPlaying::InTurn(lanes)), Some(playhead)) => {
                if let Some(lane) = lanes.get(playhead.clip).cloned() {
                    self.activate(&lane);
                }
            }
            (Some(NowPlaying::Clips(..)), Some(Playhead { take: Some(take), take_time, .. })) => {
                match self.lane_near(take, take_time).cloned() {
                    Some(lane) => self.activate(&lane),
                    // The album plays other scores' takes, which have no row here.
                    None if !self.rows().iter().any(|row| row.take().id == take) => {}
                    None => (self.selection.take, self.selection.time) = (Some(take), take_time),
                }
            }
            (Some(NowPlaying::Onward(since)), Some(playhead)) if !self.is_in_own_time() => {
                let time = playhead.take_time.max(*since);
                let lane = playhead.take.and_then(|take| self.lane_near(take, time));
                if let Some(lane) = lane.filter(|lane| lane.times().contains(&time)).cloned() {
                    self.activate(&lane);
                }
            }
            (Some(NowPlaying::Onward(_)), Some(heard))
                if self.pass_at(heard.take_time).is_some() =>
            {
                self.selection.time = heard.take_time;
            }
            _ => {}
        }
    }

    fn play(&mut self) -> Result<()> {
        self.transport.player.stop();
        if self.is_in_comp() {
            self.play_comp_from(None);
            return Ok(());
        }
        if !self.is_in_own_time() {
            self.activate_a_pass_at_cursor()?;
        }
        let (playing, clip) = self.clip_from(self.time_here())?;
        let from =
            if let NowPlaying::Onward(since) = playing { since - LEAD_IN } else { Seconds(0.0) };
        self.begin(playing, Comp::of_clips(vec![clip]), from);
        Ok(())
    }

    fn begin(&mut self, playing: NowPlaying, comp: Comp, from: Seconds) {
        self.transport.player.play(self.playback(&playing, comp, from));
        self.transport.playing = Some(playing);
    }

    pub(super) fn play_clips(&mut self, comp: Comp, from: Seconds, excerpt: Excerpt) {
        self.begin(NowPlaying::Clips(comp.clone(), excerpt), comp, from);
        self.follow_playback();
    }

    /// The time that the comp has come to, if that is what is playing.
    pub fn comp_playhead(&self) -> Option<Seconds> {
        let (Excerpt::Comp { start, .. }, played) = self.excerpt_played()? else { return None };
        Some(start + played)
    }

    /// What the playing clips are cut from, and how far they have played.
    pub(super) fn excerpt_played(&self) -> Option<(Excerpt, Seconds)> {
        let Some(NowPlaying::Clips(_, excerpt)) = &self.transport.playing else { return None };
        Some((*excerpt, self.transport.player.playhead()?.comp_time))
    }

    fn carry_on_at(&mut self, time: Seconds) {
        let Ok((playing, clip)) = self.clip_from(time) else { return self.stop() };
        let from = time - clip.times().start;
        self.transport.player.switch(self.playback(&playing, Comp::of_clips(vec![clip]), from));
        self.transport.playing = Some(playing);
    }

    fn activate_a_pass_at_cursor(&mut self) -> Result<()> {
        let here = self.selection.cursor..self.selection.cursor;
        let wanted = self.selected_bars().unwrap_or(here.clone());
        match self.active_lane() {
            Some(lane) if lane.covers(&here) => return Ok(()),
            None if self.selection.take.is_some() && self.lanes.all.is_empty() => return Ok(()),
            _ => {}
        }
        let best = self.ranked(&wanted).into_iter().chain(self.ranked(&here)).next();
        let none = format!("No pass covers bar {}", self.need_score()?.bars_label(here));
        self.activate(&*need(best, &none)?);
        Ok(())
    }

    /// The selection in the active take, or else all that follows `time` without a break.
    fn clip_from(&self, time: Seconds) -> Result<(NowPlaying, Clip)> {
        let take = self.need_take()?;
        let lane = self.active_lane().filter(|_| !self.is_in_own_time());
        let span =
            self.selection.span.clone().or(self.selected_bars().filter(|_| self.transport.looped));
        let selected = lane.zip(span).map(|(lane, span)| lane.times_of(&span));
        Ok(match selected.or(self.selection.times.clone()) {
            Some(times) => (NowPlaying::Selection, self.clip(&take, self.with_pre_roll(times))),
            None => {
                let end = lane.map_or(self.duration(&take), |lane| lane.run_times().end + DECAY);
                (NowPlaying::Onward(time), self.clip(&take, Seconds(0.0)..end))
            }
        })
    }

    fn play_in_turn(&mut self) -> Result<()> {
        let (score, span) = (self.need_score()?, self.selected_bars().unwrap_or_default());
        let mut lanes = self.lanes.all.clone();
        lanes.retain(|lane| lane.covers(&span));
        if self.selection.only_covering {
            lanes = self.ranked(&span);
        }
        let none = format!("No pass covers all of bars {}", score.bars_label(span));
        require(!lanes.is_empty(), &none)?;
        self.activate(&lanes[0]);
        self.begin(NowPlaying::InTurn(lanes.clone()), self.clips_in_turn(&lanes), Seconds(0.0));
        Ok(())
    }

    fn clips_in_turn(&self, lanes: &[Arc<Lane>]) -> Comp {
        let span = self.selected_bars().unwrap_or_default();
        let clip =
            |lane: &Arc<Lane>| self.clip(&lane.take, self.with_pre_roll(lane.times_of(&span)));
        Comp::of_clips(lanes.iter().map(clip).collect())
    }

    fn with_pre_roll(&self, times: Range<Seconds>) -> Range<Seconds> {
        times.start - self.settings.pre_roll.max(LEAD_IN)..times.end
    }

    fn clip(&self, take: &Take, times: Range<Seconds>) -> Clip {
        let times = times.start.max(Seconds(0.0))..times.end.min(self.duration(take));
        let gain_db = self.matching_gain_db(take).filter(|_| self.transport.match_loudness);
        Clip { gain_db: gain_db.unwrap_or(0.0), ..Clip::of(take.id, take.rate, times) }
    }

    /// The gain that brings the take to the median loudness of the selected bars' passes.
    fn matching_gain_db(&self, take: &Take) -> Option<f32> {
        let span = self.selected_bars()?;
        let loudness = |lane: &&Arc<Lane>| self.loudness_db(&lane.take, lane.times_of(&span));
        let covering = || self.lanes.all.iter().filter(|lane| lane.covers(&span));
        let own =
            covering().filter(|lane| lane.take.id == take.id).find_map(|lane| loudness(&lane))?;
        let mut all: Vec<f32> = covering().filter_map(|lane| loudness(&lane)).collect();
        all.sort_by(f32::total_cmp);
        Some((all[(all.len() - 1) / 2] - own).min(LARGEST_BOOST_DB))
    }

    fn playback(&self, playing: &NowPlaying, comp: Comp, from: Seconds) -> Playback {
        use NowPlaying::{Clips, Onward};
        let runs_on =
            matches!(playing, Onward(_) | Clips(_, Excerpt::Comp { may_loop: false, .. }));
        // A comp that plays to its end goes on into its gap, as its file does.
        let comp = if runs_on { comp.with_gap() } else { comp };
        Playback {
            speed: self.transport.speed,
            from: from.max(Seconds(0.0)),
            looped: self.transport.looped && !runs_on,
            guide: self.transport.guide.clone(),
            ..Playback::new(self.material_to_hear(), comp)
        }
    }
}
