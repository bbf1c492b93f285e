"""Converts timelines with OpenTimelineIO's own adapters, and compares the cuts that come out.

Usage: timeline.py IN_SAMPLES.otio IN_FRAMES.otio
"""

import sys
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import aaf2
import opentimelineio as otio


class Cut(NamedTuple):
    """A clip with its fades, in its timeline's units."""

    url: str
    start: float
    end: float
    source_start: float


Tracks = list[list[Cut]]


def cuts_of_timeline(timeline: otio.schema.Timeline) -> Tracks:
    def cut(clip: otio.schema.Clip) -> Cut:
        heard = clip.visible_range()
        early = (clip.source_range.start_time - heard.start_time).value
        start = clip.range_in_parent().start_time.value - early
        url = clip.media_reference.target_url
        return Cut(url, start, start + heard.duration.value, heard.start_time.value)

    return [[cut(clip) for clip in track.find_clips()] for track in timeline.tracks]


def cuts_of_aaf(path: Path) -> tuple[list[str], Tracks]:
    """The tracks' names and their cuts, by AAF's rule that a transition overlaps both sides."""
    names, tracks = [], []
    with aaf2.open(str(path)) as file:
        for slot in next(file.content.toplevel()).slots:
            if slot.media_kind != "Sound":
                continue
            cuts, at = [], 0
            for part in slot.segment.segments[0].components:
                if isinstance(part, aaf2.components.SourceClip):
                    url = part.slot.segment.mob.descriptor["Locator"][0]["URLString"].value
                    cuts.append(Cut(url, at, at + part.length, part.start))
                at += -part.length if isinstance(part, aaf2.components.Transition) else part.length
            names.append(slot.name)
            tracks.append(cuts)
    return names, tracks


def cuts_of_fcp(path: Path) -> Tracks:
    """The cuts of FCP XML, where -1 stands for the far edge of the transition beside a clip."""
    root = ElementTree.parse(path)
    urls = {it.get("id"): it.findtext("pathurl", "") for it in root.iter("file") if len(it)}
    # A clip that is like an earlier one only refers to it.
    clips = {it.get("id"): it for it in root.iter("clipitem") if len(it)}
    tracks = []
    for track in root.iterfind(".//sequence/media/audio/track"):
        items = [clips.get(it.get("id"), it) for it in track if it.tag.endswith("item")]
        cuts = []
        for index, item in enumerate(items):
            if (file := item.find("file")) is not None:
                start, end = (
                    (items[index + side] if item.findtext(edge) == "-1" else item).findtext(
                        edge, ""
                    )
                    for side, edge in ((-1, "start"), (1, "end"))
                )
                source_start = item.findtext("in", "")
                cuts.append(Cut(urls[file.get("id")], *map(float, (start, end, source_start))))
        tracks.append(cuts)
    return tracks


def compare(name: str, wanted: Tracks, found: Tracks, slack: float) -> None:
    pairs = [pair for both in zip(wanted, found, strict=True) for pair in zip(*both, strict=True)]
    assert all(one.url == other.url for one, other in pairs)
    worst = max(abs(a - b) for one, other in pairs for a, b in zip(one[1:], other[1:], strict=True))
    print(f"  {name}: {len(pairs)} clips on {len(found)} tracks, off by at most {worst:.2f}")
    assert worst <= slack


def main(in_samples: Path, in_frames: Path) -> None:
    timeline, aaf = otio.adapters.read_from_file(str(in_samples)), in_samples.with_suffix(".aaf")
    otio.adapters.write_to_file(timeline, str(aaf))
    names, tracks = cuts_of_aaf(aaf)
    assert names == [track.name for track in timeline.tracks]
    compare("AAF in samples", cuts_of_timeline(timeline), tracks, 0)

    timeline, xml = otio.adapters.read_from_file(str(in_frames)), in_frames.with_suffix(".xml")
    otio.adapters.write_to_file(timeline, str(xml), "fcp_xml")
    # The adapter rounds to whole frames.
    compare("FCP XML in frames", cuts_of_timeline(timeline), cuts_of_fcp(xml), 0.5 + 1e-6)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
