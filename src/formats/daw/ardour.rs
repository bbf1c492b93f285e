//! Ardour's session file, in the form that Ardour 7 saves.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::Abilities;
use super::hand_over::MarkerKind;
use super::item::{Item, curve_frames};
use super::project::DawProject;
use super::tracks::DawTrack;
use crate::album::AlbumTrack;
use crate::formats::xml_text;

pub const CAN: Abilities = Abilities {
    picks_channels: true,
    inverts: true,
    has_envelopes: true,
    layers_fades: true,
    ..Abilities::BASIC
};
/// The ticks of Ardour's clock in a second.
const TICKS: i128 = 282_240_000;
/// The bend of the parabola by which Ardour pans a mono track. It is 3 dB down in the centre.
const PAN_BEND: f64 = -0.831_783_138;
/// The names of Ardour's own ports, which no track may have.
const RESERVED: [&str; 5] = ["Master", "Monitor", "Click", "Control", "auditioner"];
/// The longest name of a track, in bytes. The names of its ports begin with it, and are limited.
const LONGEST_NAME: usize = 100;
const TEMPO_MAP: &str = r#"<Tempos><Tempo npm="120" enpm="120" note-type="4" type="Tempo::Constant" active="1" locked-to-meter="0" continuing="0" sclock="0" quarters="0:0" bbt="1|1|0" omega="0"/></Tempos>
<Meters><Meter note-value="4" divisions-per-bar="4" sclock="0" quarters="0:0" bbt="1|1|0"/></Meters>
<MusicTimes/>"#;

/// The parts of a session, as they are gathered.
struct Session<'a> {
    project: &'a DawProject,
    /// The last id that was given. All things in a session share one series.
    id: usize,
    /// The id and the element of each channel of each file.
    sources: BTreeMap<(&'a str, usize), (usize, String)>,
}

pub fn session(project: &DawProject) -> String {
    let mut session = Session { project, id: 0, sources: BTreeMap::new() };
    let mut names = HashSet::from(RESERVED.map(String::from));
    let (mut routes, mut ids) = (vec![master(session.next_id())], Vec::new());
    let (mut playlists, mut unused) = (Vec::new(), Vec::new());
    // A microphone that only the other takes have still needs a track to hold their playlists.
    let mut known = HashSet::new();
    let all = project.tracks.iter().chain(project.lanes.iter().flat_map(|lane| &lane.tracks));
    for (order, track) in (1..).zip(all.filter(|track| known.insert(&track.microphones))) {
        let name = unique_name(&track.name, &mut names);
        let [id, playlist] = [(); 2].map(|()| session.next_id());
        routes.push(route(track, &name, order, [id, playlist]));
        ids.push(id.to_string());
        let items = |tracks| items_of(tracks, track);
        playlists.push(session.playlist([playlist, id], &name, "Edit", items(&project.tracks)));
        for lane in &project.lanes {
            let ids = [session.next_id(), id];
            unused.push(session.playlist(ids, &name, &lane.name, items(&lane.tracks)));
        }
    }
    let whole = 0..project.length;
    let mut locations = vec![session.location("session", whole, "IsSessionRange", "")];
    for marker in &project.markers {
        let frames = project.frame(marker.times.start)..project.frame(marker.times.end);
        locations.push(match &marker.kind {
            // Its name becomes the track's title in a CD's text.
            MarkerKind::Track(track) => {
                let flags = "IsRangeMarker,IsCDMarker";
                session.location(&track.full_title(), frames, flags, &cd_text(track))
            }
            _ => session.location(&marker.name, frames, "IsMark", ""),
        });
    }
    let group = session.next_id();
    let sources = Vec::from_iter(session.sources.into_values().map(|source| source.1));
    let [sources, locations, routes, playlists, unused] =
        [sources, locations, routes, playlists, unused].map(|elements| elements.join("\n"));
    let (title, rate, version) =
        (xml_text(&project.title), project.rate, env!("CARGO_PKG_VERSION"));
    // The group shares selection and editing among the microphones, and none of their settings.
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<Session version="7002" name="{title}" sample-rate="{rate}" session-range-is-free="0" id-counter="{}">
<ProgramVersion created-with="Attacca {version}"/>
<Config><Option name="native-file-data-format" value="FormatFloat"/></Config>
<Metadata><album>{title}</album></Metadata>
<Sources>
{sources}
</Sources>
<Regions/>
<Locations>
{locations}
</Locations>
<Bundles/>
<Routes>
{routes}
</Routes>
<Playlists>
{playlists}
</Playlists>
<UnusedPlaylists>
{unused}
</UnusedPlaylists>
<RouteGroups><RouteGroup id="{group}" name="Microphones" active="1" select="1" gain="0" mute="0" solo="0" recenable="0" route-active="0" color="0" monitoring="0" routes="{}"/></RouteGroups>
<TempoMap superclocks-per-second="{TICKS}">
{TEMPO_MAP}
</TempoMap>
</Session>
"#,
        group + 1,
        ids.join(" "),
    )
}

fn cd_text(track: &AlbumTrack) -> String {
    let all =
        [("isrc", &track.isrc), ("performer", &track.performers), ("composer", &track.composer)];
    let given = all.into_iter().filter(|(_, text)| !text.is_empty());
    given
        .map(|(name, text)| format!(r#"<CD-Info name="{name}" value="{}"/>"#, xml_text(text)))
        .collect()
}

/// The items that `tracks` have for the microphone of `track`.
fn items_of<'a>(tracks: &'a [DawTrack], track: &DawTrack) -> &'a [Item] {
    let same = tracks.iter().find(|other| other.microphones == track.microphones);
    same.map_or(&[], |same| &same.items)
}

/// A track's name as XML, fit to name its ports and unlike any that is `taken`.
fn unique_name(name: &str, taken: &mut HashSet<String>) -> String {
    let name = name[..name.floor_char_boundary(LONGEST_NAME)].replace([':', '/'], "-");
    let name = if name.trim().is_empty() { "Microphone".into() } else { xml_text(&name) };
    let (mut unique, mut number) = (name.clone(), 1);
    while !taken.insert(unique.clone()) {
        number += 1;
        unique = format!("{name} {number}");
    }
    unique
}

/// The ports of a route with so many inputs, whose two outputs go to `target` and their number.
fn ports(name: &str, inputs: usize, target: &str) -> String {
    let input = |number| format!(r#"<Port type="audio" name="{name}/audio_in {number}"/>"#);
    let output = |number| {
        format!(
            r#"<Port type="audio" name="{name}/audio_out {number}"><Connection other="{target}{number}"/></Port>"#
        )
    };
    format!(
        r#"<IO name="{name}" direction="Input" default-type="audio">{}</IO>
<IO name="{name}" direction="Output" default-type="audio">{}</IO>"#,
        String::from_iter((1..=inputs).map(input)),
        [1, 2].map(output).concat(),
    )
}

fn master(id: usize) -> String {
    format!(
        r#"<Route version="7002" id="{id}" name="Master" default-type="audio" strict-io="1" active="1">
<PresentationInfo order="0" flags="MasterOut,OrderSet"/>
{}
</Route>"#,
        ports("Master", 2, "system:playback_"),
    )
}

fn route(track: &DawTrack, name: &str, order: usize, [id, playlist]: [usize; 2]) -> String {
    let (azimuth, gain) = panned(track.side_gains());
    let [muted, inverted] = [track.is_muted, track.is_inverted].map(u8::from);
    format!(
        r#"<Route version="7002" id="{id}" name="{name}" default-type="audio" strict-io="0" active="1" audio-playlist="{playlist}" mode="Normal">
<PresentationInfo order="{order}" flags="AudioTrack,OrderSet"/>
{}
<MuteMaster mute-point="PostFader,Listen,Main" muted="{muted}"/>
<Controllable name="mute" value="{muted}"/>
<Controllable name="phase" value="{inverted}" phase-invert="{inverted}"/>
<Pannable><Controllable name="pan-azimuth" value="{azimuth:.9}"/></Pannable>
<Processor name="Amp" active="1" type="amp"><Controllable name="gaincontrol" value="{gain:.9}"/></Processor>
</Route>"#,
        ports(name, 1, "Master/audio_in "),
    )
}

/// The pan, from 0 to 1, and the gain at which Ardour gives a mono track these gains on its sides.
fn panned([left, right]: [f64; 2]) -> (f64, f64) {
    let side = |share: f64| share * (PAN_BEND * share + 1.0 - PAN_BEND);
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        if side(middle) * left < side(1.0 - middle) * right {
            low = middle;
        } else {
            high = middle;
        }
    }
    (low, (left + right) / (side(low) + side(1.0 - low)))
}

impl<'a> Session<'a> {
    fn next_id(&mut self) -> usize {
        self.id += 1;
        self.id
    }

    fn time(&self, frames: i64) -> String {
        format!("a{}", i128::from(frames) * TICKS / i128::from(self.project.rate))
    }

    fn location(&mut self, name: &str, frames: Range<i64>, flags: &str, inside: &str) -> String {
        let (id, name) = (self.next_id(), xml_text(name));
        let [start, end] = [frames.start, frames.end].map(|frame| self.time(frame));
        format!(
            r#"<Location id="{id}" name="{name}" start="{start}" end="{end}" flags="{flags}" locked="0">{inside}</Location>"#
        )
    }

    /// A track's playlist. Those of one `group` are switched together.
    fn playlist(&mut self, ids: [usize; 2], track: &str, group: &str, items: &'a [Item]) -> String {
        let fades = items.iter().map(|item| &item.excerpt);
        let whole = fades.filter(|it| it.rise() > 0 && it.heard.start == it.fade_in.frames.start);
        let crossfades = HashSet::from_iter(whole.map(|it| it.fade_in.frames.clone()));
        let regions = items.iter().enumerate();
        let regions =
            String::from_iter(regions.map(|(layer, it)| self.region(it, layer, &crossfades)));
        let [id, route] = ids;
        format!(
            r#"<Playlist id="{id}" name="{track}.{group}" type="audio" orig-track-id="{route}" pgroup-id="{group}" frozen="0">
{regions}</Playlist>"#
        )
    }

    /// An item's region. In the `crossfades` the upper region fades out what lies beneath it.
    fn region(&mut self, item: &'a Item, layer: usize, crossfades: &HashSet<Range<i64>>) -> String {
        let (id, source, excerpt) = (self.next_id(), self.source(item), &item.excerpt);
        let (Range { start, end }, rise, fall) = (&excerpt.heard, excerpt.rise(), excerpt.fall());
        let curve = |tag: &str, kind: &str, points: &[(i64, f64)]| {
            let Some(&(first, _)) = points.get(1).and(points.first()) else {
                return format!("<{tag} default=\"yes\"/>\n");
            };
            let line =
                |(frame, gain): &(i64, f64)| format!("{} {gain:.9}\n", self.time(frame - first));
            format!(
                r#"<{tag}><AutomationList automation-id="{kind}" interpolation-style="Linear" time-domain="AudioTime" state="Off"><events>{}</events></AutomationList></{tag}>
"#,
                String::from_iter(points.iter().map(line)),
            )
        };
        let sampled = |frames: Range<i64>, gain: &dyn Fn(i64) -> f64| {
            Vec::from_iter(curve_frames(&frames).into_iter().map(|frame| (frame, gain(frame))))
        };
        let (rising, falling) = (*start..start + rise, end - fall..*end);
        let (fade_in, fade_out) = (&excerpt.fade_in, &excerpt.fade_out);
        let beneath =
            |frame| if crossfades.contains(&fade_in.frames) { fade_in.gains(frame).0 } else { 1.0 };
        let levels = excerpt.levels();
        let curves = [
            curve("Envelope", "envelope", &levels),
            curve("FadeIn", "fadein", &sampled(rising.clone(), &|frame| fade_in.gains(frame).1)),
            curve("InverseFadeIn", "fadein", &sampled(rising, &beneath)),
            curve(
                "FadeOut",
                "fadeout",
                &sampled(falling.clone(), &|frame| fade_out.gains(frame).0),
            ),
            curve("InverseFadeOut", "fadeout", &sampled(falling, &|frame| fade_out.gains(frame).1)),
        ];
        let fades_out = fall > 0 && !crossfades.contains(&fade_out.frames);
        let [envelope, fades_in, fades_out] =
            [!levels.is_empty(), rise > 0, fades_out].map(u8::from);
        format!(
            r#"<Region id="{id}" name="{}" type="audio" opaque="1" start="{}" length="{}@{}" layering-index="{layer}" channels="1" source-0="{source}" master-source-0="{source}" scale-amplitude="{:.9}" envelope-active="{envelope}" fade-in-active="{fades_in}" fade-out-active="{fades_out}" default-fade-in="0" default-fade-out="0">
{}</Region>
"#,
            xml_text(&excerpt.name),
            self.time(start + excerpt.to_source),
            self.time(excerpt.length()),
            self.time(*start),
            excerpt.gain,
            curves.concat(),
        )
    }

    /// The id of the source that an item plays. With no flags, Ardour neither alters nor removes it.
    fn source(&mut self, Item { file, channel, .. }: &'a Item) -> usize {
        let id = self.next_id();
        let element = || {
            let name = xml_text(&file.name());
            let origin = if file.is_copy { String::new() } else { xml_text(&file.path) };
            format!(
                r#"<Source id="{id}" name="{name}" type="audio" flags="" channel="{channel}" origin="{origin}"/>"#
            )
        };
        self.sources.entry((&file.path, *channel)).or_insert_with(|| (id, element())).0
    }
}
