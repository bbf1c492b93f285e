use std::sync::Arc;

use super::{Album, AlbumTrack, Programme, barcode, isrc};
use crate::comp::fixture::{self, Studio, bars};
use crate::comp::{Comp, suggest_comp};
use crate::progress::Progress;
use crate::revision::Movement;
use crate::score::{Heading, Score};
use crate::time::{Quarters, Seconds};

/// A score of two movements, of four bars each.
fn studio() -> Studio {
    let heading = |start, name: &str| Heading { start: Quarters(start), name: name.into() };
    let movements = vec![heading(0.0, "Allegro"), heading(16.0, "Adagio")];
    Studio::new(Score { movements, name: "Sonata".into(), ..fixture::score(8) })
}

fn suggested(studio: &Studio) -> Comp {
    suggest_comp(&Studio::comp(&[bars(0..8)]), &studio.material, &Progress::default()).unwrap()
}

fn programme(studio: &Studio, comp: &Comp, arrange: impl Fn(&mut Vec<AlbumTrack>)) -> Programme {
    let (movements, mut album) =
        (Movement::all_of([(0, &*studio.material.scores[0])].into_iter()), Album::default());
    album.tracks = album.arranged(&movements);
    arrange(&mut album.tracks);
    Programme::of(&album, &movements, std::slice::from_ref(comp), &studio.material)
}

/// When each note comes on the album, in playing order.
fn onsets(studio: &Studio, programme: &Programme) -> Vec<(usize, Seconds)> {
    studio.heard(&programme.comp).into_iter().map(|(_, note, time)| (note, time)).collect()
}

#[test]
fn movements_played_in_one_take_stay_one_clip_with_a_mark_before_the_second() {
    let mut studio = studio();
    studio.play(&[bars(0..8)], &[]);
    let album = programme(&studio, &suggested(&studio), |_| {});
    assert_eq!(
        Vec::from_iter(album.tracks.iter().map(|it| it.track.full_title())),
        ["Sonata: I. Allegro", "Sonata: II. Adagio"]
    );
    assert_eq!(
        (album.comp.clips.iter().filter(|clip| clip.take.is_some()).count(), &*album.title),
        (1, "Sonata")
    );
    let (heard, mark) = (onsets(&studio, &album), album.tracks[1].frames.start.seconds());
    assert!(heard.len() == 32 && heard[15].1 < mark && mark < heard[16].1);
    assert!((0.0..1.0 / 75.0).contains(&(album.length().seconds() - album.comp.duration()).0));
}

#[test]
fn tracks_change_places_with_a_gap_between_and_no_note_lost() {
    let mut studio = studio();
    studio.play(&[bars(0..8)], &[]);
    let comp = suggested(&studio);
    let gap_of = |gap: f64| {
        let album = programme(&studio, &comp, |tracks| {
            tracks.reverse();
            tracks[0].gap = Some(Seconds(gap));
        });
        let heard = onsets(&studio, &album);
        assert_eq!(
            Vec::from_iter(heard.iter().map(|it| it.0)),
            Vec::from_iter((16..32).chain(0..16))
        );
        let second = &album.tracks[1];
        assert!(
            (second.frames.start.seconds() - second.gap_from.unwrap().seconds())
                .distance(Seconds(gap))
                .0
                < 0.02
        );
        assert!((0.4..0.6).contains(&(heard[16].1 - second.frames.start.seconds()).0));
        heard[16].1 - heard[15].1
    };
    assert!((gap_of(5.0) - gap_of(2.0)).distance(Seconds(3.0)).0 < 1e-3);
}

#[test]
fn attacca_the_next_movement_comes_in_time_with_its_mark_just_before_its_first_note() {
    let mut studio = studio();
    for span in [bars(0..4), bars(4..8)] {
        studio.play(&[span], &[]);
    }
    // Each movement with its own breath and decay, as two comps would have them.
    let whole = |take: usize| {
        crate::comp::Clip::within(&studio.material.takes[take], Seconds(0.5)..Seconds(11.0))
    };
    let comp = Comp { clips: vec![whole(0), whole(1)], ..Studio::comp(&[bars(0..8)]) };
    let wait = |album: &Programme| onsets(&studio, album)[16].1 - onsets(&studio, album)[15].1;
    assert!(wait(&programme(&studio, &comp, |_| {})).0 > 2.0);
    let album = programme(&studio, &comp, |tracks| tracks[0].is_attacca = true);
    assert!(wait(&album).distance(Seconds(0.5)).0 < 0.06 && album.tracks[1].gap_from.is_none());
    let lead = onsets(&studio, &album)[16].1 - album.tracks[1].frames.start.seconds();
    assert!((0.02..0.07).contains(&lead.0), "{lead:?}");
}

#[test]
fn a_track_that_is_left_out_lacks_a_comp_or_breaks_a_limit_is_told_apart() {
    let mut studio = studio();
    studio.play(&[bars(0..4)], &[]);
    let half = suggested(&studio);
    assert_eq!(
        programme(&studio, &half, |_| {}).warnings(),
        ["“II. Adagio” has no comp, so it is not on the album"]
    );
    assert_eq!(
        programme(&studio, &half, |tracks| tracks[1].is_left_out = true).warnings(),
        [""; 0]
    );
    studio.play(&[bars(0..8)], &[]);
    let comp = suggested(&studio);
    let short = programme(&studio, &comp, |tracks| tracks[1].mark_shift = Seconds(-600.0));
    assert!(
        short.check(false).is_ok()
            && short.check(true).unwrap_err().to_string().contains("track 1 is shorter")
    );
    let twice = programme(&studio, &comp, |tracks| {
        tracks.iter_mut().for_each(|it| it.isrc = "ZZABC2600001".into())
    });
    assert!(twice.check(false).unwrap_err().to_string().contains("same ISRC"));
    let mut long = comp.clone();
    long.replace(Seconds(3.0)..Seconds(3.0), [crate::comp::Clip::pause(Seconds(81.0 * 60.0))]);
    assert!(programme(&studio, &long, |_| {}).warnings()[0].contains("holds 1:19:57"));
}

#[test]
fn a_new_movement_joins_an_arranged_album_and_a_removed_one_leaves_it() {
    let (sonata, song) = (studio().material.scores[0].clone(), Arc::new(fixture::score(4)));
    let order = |album: &Album, scores: &[(usize, &Score)]| {
        let tracks = album.arranged(&Movement::all_of(scores.iter().copied()));
        Vec::from_iter(tracks.iter().map(|track| (track.score, track.start.0)))
    };
    let tracks = [0, 1].map(|score| AlbumTrack { score, ..AlbumTrack::default() }).into();
    let album = Album { tracks, ..Album::default() };
    assert_eq!(
        order(&album, &[(2, &song), (1, &song), (0, &sonata)]),
        [(0, 0.0), (0, 16.0), (1, 0.0), (2, 0.0)]
    );
    assert_eq!(order(&album, &[(1, &song)]), [(1, 0.0)]);
}

#[test]
fn codes_are_read_as_typed_and_checked() {
    for typed in ["ZZ-ABC-26-00001", "isrc zzabc2600001", " ZZ ABC 26 00001 "] {
        assert_eq!(isrc(typed).unwrap(), "ZZABC2600001");
    }
    assert_eq!(isrc("ISRC12600001").unwrap(), "ISRC12600001");
    assert!(
        ["ZZABC260001", "12ABC2600001", "ZZABC26O0001", "ZZÄBC260001"]
            .iter()
            .all(|it| isrc(it).is_err())
    );
    assert_eq!(
        ["4 006381 333931", "036000291452"].map(|it| barcode(it).unwrap()),
        ["4006381333931", "0036000291452"]
    );
    assert!(["4006381333932", "400638133", "40063813339３1"].iter().all(|it| barcode(it).is_err()));
}
