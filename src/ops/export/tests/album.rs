//! An album of two movements and four microphones, with every kind of edit that an export must say.

use std::path::Path;
use std::sync::Arc;

use crate::audio::{Mixer, SampleFormat, Source, Spec, StripChange, Writer};
use crate::comp::fixture::{RATE, Studio, bars, noise, score};
use crate::comp::{Clip, Comp, Fade, FadeShape, Mix};
use crate::formats::track_list;
use crate::ops::sorting::new_take;
use crate::project::{Aligned, Project, ScoreOrigin};
use crate::revision::{Outcome, Passage, Remark, Revision};
use crate::take::{Alignment, TakeId};
use crate::time::Seconds;

pub const AWKWARD: &str = "\"Träumerei\", <第1> & 'x'\n>";
const MICROPHONES: [&str; 4] = ["Main L", "Main R", "Oboe", "Room"];

/// The album, whose takes are in `folder`. The last is of the empty hall.
pub fn album(folder: &Path, rate: u32) -> (Project, Vec<Comp>) {
    let (mut studio, mut project) = (Studio::new(score(3)), Project::default());
    for name in ["Allegro", AWKWARD] {
        let mut movement = score(3);
        movement.name = name.into();
        project.edit().add_score(movement, ScoreOrigin::File(folder.join("sonata.mid")));
    }
    for nth in 0..5 {
        let played = studio.play(&[bars(0..3)], &[]).clone();
        let whole = Comp::of_clips(vec![Clip::within(&played, Seconds(0.0)..played.duration())]);
        let mut music = studio.sound_of(&whole, RATE, Mix::Microphones(1));
        let mut alignment = (*played.alignment).clone();
        alignment.passes.iter_mut().for_each(|pass| pass.score = nth / 2);
        if nth == 4 {
            music.fill(0.0);
            alignment.passes.clear();
        }
        let order = if nth == 1 { [2, 0, 3, 1] } else { [0, 1, 2, 3] };
        let path = folder.join(format!("Take {}.wav", nth + 1));
        record(&path, &music, rate, order, nth as u64);
        let name = if nth == 1 { AWKWARD.into() } else { format!("Take {}", nth + 1) };
        add_take(&mut project, name, Source::file(path), Arc::new(alignment));
    }
    let mut mixer = Mixer::clone(&project.material().mixer_for(|_| true));
    for (strip, change) in [
        (2, StripChange::Pan(0.3)),
        (2, StripChange::GainDb(-4.0)),
        (2, StripChange::Delay(Seconds(0.0071))),
        (3, StripChange::Invert(true)),
        (3, StripChange::Name("Room: \"Säle\"\n<間>".into())),
    ] {
        mixer.setups[0].change(strip, change);
    }
    project.edit().mixer = Arc::new(mixer);
    let comps = comps(rate);
    project.edit().comps = comps.iter().cloned().map(Arc::new).collect();
    let mut tracks = project.decisions.album.arranged(&project.decisions.movements());
    tracks[0].isrc = "DEA122600001".into();
    Arc::make_mut(&mut project.edit().album).tracks = tracks;
    project.edit().freeze(Revision { number: 1, comps: comps.clone(), remarks: remarks() });
    (project, comps)
}

pub fn add_take(project: &mut Project, name: String, source: Source, alignment: Arc<Alignment>) {
    let id = project.edit().add_take(new_take(name, source).unwrap());
    let take = project.decisions.take(id).unwrap();
    let (inputs, contents) = (project.decisions.align_inputs(take), take.contents.clone());
    project.set_aligned(id, Arc::new(Aligned { inputs, alignment, warnings: vec![], contents }));
}

fn remarks() -> Vec<Remark> {
    let on = |score, text: &str| Remark {
        text: text.into(),
        passage: Some(Passage::of_span(score, bars(1..2))),
        ..Remark::default()
    };
    vec![
        on(1, "bar 2: the \"cor\" is late"),
        Remark { outcome: Outcome::Done, ..on(0, "bar 2: a chair") },
        Remark { passage: None, obstacle: "it names no place".into(), ..on(0, "too dry") },
    ]
}

/// Writes the music as each microphone hears it, with hiss of its own.
fn record(path: &Path, music: &[f32], rate: u32, order: [usize; 4], seed: u64) {
    let (format, step) = (SampleFormat::Int(24), (rate / RATE) as usize);
    let mut writer = Writer::create(path, Spec { rate, channels: 4, format }, format).unwrap();
    writer.set_ixml(&track_list(&order.map(|at| MICROPHONES[at].into())).unwrap());
    let hiss = noise(seed, music.len() * step * 4);
    let sound = hiss.iter().enumerate().map(|(at, hiss)| {
        let microphone = order[at % 4];
        let heard = music[(at / 4 / step).saturating_sub(13 * microphone)];
        heard * (0.8 - 0.1 * microphone as f32) + 0.002 * hiss
    });
    writer.write(&Vec::from_iter(sound)).unwrap();
    writer.finish().unwrap();
}

fn comps(rate: u32) -> Vec<Comp> {
    let clip = |take, start, end, fade, shape| Clip {
        fade: Fade { length: Seconds(fade), shape },
        ..Clip::of(TakeId(take), rate, Seconds(start)..Seconds(end))
    };
    let mut first = vec![
        clip(0, 0.5, 2.46, 0.01, FadeShape::KeepLevel),
        Clip { gain_db: -2.0, ..clip(1, 2.45, 3.97, 0.035, FadeShape::KeepLevel) },
        // This one is shorter than its fades.
        clip(0, 3.96, 4.0, 0.1, FadeShape::EqualPower),
        clip(1, 4.01, 8.0, 0.06, FadeShape::Linear),
    ];
    first[3].set_end_gains_db([-3.0, 1.0]);
    let second = vec![
        clip(2, 0.5, 2.97, 0.01, FadeShape::KeepLevel),
        Clip { cents: 7.0, ..clip(3, 2.96, 4.96, 0.035, FadeShape::KeepLevel) },
        clip(2, 4.97, 8.0, 0.2, FadeShape::KeepLevel),
    ];
    let comp = |score, clips, gap| Comp {
        score,
        clips,
        gap: Seconds(gap),
        fade_out: Fade::lasting(Seconds(0.3)),
        ..Studio::comp(&[bars(0..3)])
    };
    vec![comp(0, first, 2.0), comp(1, second, 0.0)]
}
