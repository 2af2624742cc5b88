"""Protocol 3.1: which `[[links]]` a text has, and which note each one means."""

import re
import secrets
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

LONGEST_LINK = 1000
LINK = rf"\[\[(?!\s*\]\])(?P<inner>[^\[\]\n]{{1,{LONGEST_LINK}}})\]\](?!\()"
_PARTS = re.compile(r"(?s)(.*?)(#.*?)?(?:\\?\|(.*))?")
_MAY_NEED_PARSING = re.compile(r"`|~~~|    |\t|-\s*:?\s*\||\|\s*:?-")


class Head(NamedTuple):
    """What decides whether a link means a note."""

    created: int
    id: str
    title: str
    aliases: list[str]
    trashed: bool
    folder_id: str | None
    path: tuple[str, ...]


def link_parts(inner: str) -> tuple[str, str, str]:
    """The target, the heading with its #, and the shown text."""
    match = _PARTS.fullmatch(inner)
    target, heading, shown = (part.strip() for part in match.groups("")) if match else (inner, "", "")
    return target, heading, shown


def linkable(name: str) -> str:
    return re.sub(r"[\s\[\]#|`]+", " ", name).strip()


def rewrite(text: str, pattern: re.Pattern[str], replacement: Callable[[re.Match[str], str], str]) -> str:
    """Replaces matches outside code. `replacement` is also told how a bar is written in that place."""
    matches = list(pattern.finditer(text))
    places = _places(text, matches) if matches and _MAY_NEED_PARSING.search(text) else {}
    parts, at = [], 0
    for number, match in enumerate(matches):
        if places.get(number) != "code":
            parts += [text[at : match.start()], replacement(match, "\\|" if number in places else "|")]
            at = match.end()
    return "".join(parts) + text[at:]


def _places(text: str, matches: list[re.Match[str]]) -> dict[int, str]:
    """The parser gives no positions within a line, so each match gets a mark to find it by."""
    mark = f"m{secrets.token_hex(8)}x"
    parts, at = [], 0
    for number, match in enumerate(matches):
        end = match.end() - 1
        parts += [text[at:end], f"{mark}{number}x"]
        at = end
    numbers = re.compile(rf"{mark}(\d+)x")
    places: dict[int, str] = {}
    in_table = False
    for block in _parser().parse("".join(parts) + text[at:]):
        if block.type in ("table_open", "table_close"):
            in_table = block.type == "table_open"
        if in_table:
            places |= dict.fromkeys(map(int, numbers.findall(block.content)), "table")
        for token in [block, *(block.children or [])]:
            if token.type in ("fence", "code_block", "code_inline"):
                places |= dict.fromkeys(map(int, numbers.findall(token.info + token.content)), "code")
    return places


@cache
def _parser() -> "MarkdownIt":
    from markdown_it import MarkdownIt  # Most commands never need it.

    return MarkdownIt("commonmark", {"html": False}).enable("table")


class Resolver:
    def __init__(self, heads: Iterable[Head]) -> None:
        self._named: dict[str, list[Head]] = defaultdict(list)
        for head in heads:
            for key in {*map(_key, [head.title, *head.aliases])} - {""}:
                self._named[key].append(head)
        # Thousands of notes can share a name, and each link to it would rank them all again.
        self.resolve = cache(self._resolve)

    def _resolve(self, target: str, folder_id: str | None) -> Head | None:
        """The note that `target` means in a note of that folder."""
        ranked = []
        for reading, (folders, key) in enumerate(_readings(target)):
            wanted = "/" + "".join(f"{name}/" for name in folders)
            for head in self._named.get(key, []):
                path = "//" + "".join(f"{_key(name)}/" for name in head.path)
                elsewhere = path != f"/{wanted}" if folders else head.folder_id != folder_id
                rank = (head.trashed, not path.endswith(wanted), _key(head.title) != key, reading, elsewhere)
                ranked.append((rank, head))
        return min(ranked)[1] if ranked else None


@lru_cache(4096)
def _key(name: str) -> str:
    return unicodedata.normalize("NFC", linkable(name)).lower()


def _readings(target: str) -> Iterator[tuple[list[str], str]]:
    for whole in [target, target[:-3]] if target.lower().endswith(".md") else [target]:
        steps = whole.split("/")
        for at in range(len(steps)):
            yield [*map(_key, steps[:at])], _key("/".join(steps[at:]))
