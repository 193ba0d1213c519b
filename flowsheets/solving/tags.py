"""The tags by which the datasheet and the flow diagram name equipment."""

from collections import Counter
from collections.abc import Sequence

_JOINING = ("and", "for", "from", "of", "the", "to", "with")


def tags_of(items: Sequence[tuple[str, str]], sections: Sequence[str]) -> dict[int, str]:
    """By the position of each item, which is a section and a title. Like items of a section stand together.

    F-201 is the first fan of the second section.
    """
    titles = list(dict.fromkeys(items))
    counted, hundred, tags = Counter[tuple[str, str]](), 100, {}
    if max(Counter(section for section, _ in items).values(), default=0) >= hundred:
        hundred *= 10
    for at in sorted(
        range(len(items)), key=lambda at: (sections.index(items[at][0]), titles.index(items[at]))
    ):
        section, title = items[at]
        words = title.partition(" in ")[0].split()
        letters = "".join(word[0] for word in words if word not in _JOINING).upper()
        counted[section, letters] += 1
        tags[at] = f"{letters}-{hundred * (sections.index(section) + 1) + counted[section, letters]}"
    return tags
