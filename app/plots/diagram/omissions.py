"""What a flow diagram leaves out: idle units, empty streams, repeated values and middle stages."""

from dataclasses import replace
from itertools import groupby

from fluidry.plots.diagram.content import Box, Content, Link

_PASSING = ("air", "solids")


def folded(content: Content, kept: int) -> Content:
    """Of each run of a section's stages with the same equipment, `kept` stay at either end.

    One box is the rest. Sections are never folded together, because each has settings of its own.
    """

    def units_of(stage: Box) -> list[str]:
        return [name for name, box in content.boxes.items() if box.number == stage.number]

    def equipment(stage: Box) -> tuple[str, list[list[str]]]:
        groups = units_of(stage), [link.destination for link in content.outlets(stage.name)]
        return stage.section, [sorted(content.boxes[n].label for n in names if n) for names in groups]

    into: dict[str, Box] = {}
    for _, alike in groupby((content.boxes[name] for name in content.stages), equipment):
        run = list(alike)
        if len(middle := run[kept:-kept]) > 1:
            name, like = (
                f"{middle[0].label}s {middle[0].number}\u2013{middle[-1].number}",
                run[kept - 1].title,
            )
            holds = tuple(unit for stage in middle for unit in units_of(stage))
            lines = ("equipped as", like)  # its sizes and its air may differ
            fold = replace(middle[0], name=name, title=name, tag="", lines=lines, holds=holds)
            into |= dict.fromkeys(holds, fold)
    links: dict[object, Link] = {}
    for link in content.links:
        source, destination = (
            into[end].name if end in into else end for end in (link.source, link.destination)
        )
        if link.source not in into and link.destination not in into:
            links[link.name] = link
        elif source and destination and source != destination and not link.is_empty and link.phase != "catch":
            # A branch to or from the fold stands for many, whose values differ.
            has_values = link.phase == "solids" or (link.phase == "air" and link.destination not in into)
            links[link.phase, source, destination] = replace(
                link, source=source, destination=destination, lines=link.lines * has_values
            )
    boxes = (into.get(name, box) for name, box in content.boxes.items())
    return Content({box.name: box for box in boxes}, list(links.values()))


def _joined(before: Link, after: Link) -> Link:
    kept = before if before.title and after.destination else after
    return replace(kept, source=before.source, destination=after.destination)


def _without_repeats(content: Content) -> Content:
    """The solids' values stand after each unit that changes them, unless they are the product's."""
    steps = [link for name in ("", *content.path) for link in content.outlets(name, "solids")]
    shown, repeats = steps[0].lines[-2:], set()
    for link in steps[1:-1]:
        if link.lines in (shown, steps[-1].lines[-2:]) or not content.boxes[link.source].shape.labelled:
            repeats.add(link.name)
        else:
            shown = link.lines
    return Content(content.boxes, [replace(k, lines=()) if k.name in repeats else k for k in content.links])


def pruned(content: Content) -> Content:
    """A stream runs straight on where an idle unit, or a joint with nothing to join, is left out."""
    boxes, links = dict(content.boxes), [link for link in content.links if not link.is_empty]
    for name, box in sorted(content.boxes.items(), key=lambda each: not each[1].is_idle):
        own = [link for link in links if name in (link.source, link.destination)]
        inlets = [link for link in own if link.destination == name and link.phase in _PASSING]
        outlets = [link for link in own if link.source == name and link.phase in _PASSING]
        is_dry = content.inlets(name) and not inlets and not outlets
        is_needless = box.is_idle or (box.shape.is_joint and len(own) == 2)
        if is_dry or (is_needless and len(inlets) == len(outlets)):
            bridges = {
                after.name: _joined(before, after) for before, after in zip(inlets, outlets, strict=True)
            }
            gone = {link.name for link in own} - set(bridges)
            links = [bridges.get(link.name, link) for link in links if link.name not in gone]
            del boxes[name]
    return _without_repeats(Content(boxes, links))
