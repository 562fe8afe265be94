"""Parses YAML into a tree whose scalars are all still text.

YAML's own guesses (`no` is false, `010` is 8, `6205_2` is 62052) are never made: the schema says
what each scalar is.
"""

import re

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from edged.config.scalars import quote

_PLAIN_TAGS = {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")
}
# Aliases let a small file stand for a huge one. Two thousand assets take about 100,000 steps.
_MAX_STEPS = 500_000

Entries = dict[str, tuple[ScalarNode, Node]]


class Mistake(Exception):
    """Something wrong at a line of the file, under a key such as `assets.pump1.rpm`."""

    def __init__(self, where: Node | int, key: str, cause: str) -> None:
        super().__init__(f"{key}: {cause}" if key else cause)
        self.line = where if isinstance(where, int) else where.start_mark.line + 1


class Document:
    def __init__(self, text: str) -> None:
        self.root = _compose(text)
        self._steps = 0
        self._merging: set[Node] = set()

    def visit(self, node: Node, key: str) -> None:
        """Account for reading one node."""
        self._steps += 1
        if self._steps > _MAX_STEPS:
            raise Mistake(node, key, f"the file expands to more than {_MAX_STEPS:,} values")
        if node.tag not in _PLAIN_TAGS:
            raise Mistake(node, key, "YAML tags are not supported; quote text that starts with '!'")

    def entries(self, node: Node, key: str) -> Entries:
        """Return a mapping's key and value nodes by name, with `<<` merged in."""
        self.visit(node, key)
        if is_blank(node) or is_null(node):
            return {}
        if not isinstance(node, MappingNode):
            raise Mistake(node, key, f"expected 'key: value' pairs, not {describe(node)}")
        own: Entries = {}
        for name, value in node.value:
            self.visit(name, key)
            if not isinstance(name, ScalarNode):
                raise Mistake(name, key, f"a key must be text, not {describe(name)}")
            if name.value in own:
                first = own[name.value][0].start_mark.line + 1
                raise Mistake(name, key, f"{quote(name.value)} is already given on line {first}")
            own[name.value] = name, value
        merge = own.pop("<<", None)
        return self._merged(node, merge[1], key) | own if merge else own

    def _merged(self, node: Node, sources: Node, key: str) -> Entries:
        if node in self._merging:
            raise Mistake(node, key, "a mapping cannot be merged into itself")
        self._merging.add(node)
        merged: Entries = {}
        for source in reversed(sources.value if isinstance(sources, SequenceNode) else [sources]):
            merged |= self.entries(source, key)
        self._merging.remove(node)
        return merged


def is_blank(node: Node) -> bool:
    return isinstance(node, ScalarNode) and node.style is None and not node.value


def is_null(node: Node) -> bool:
    return (
        isinstance(node, ScalarNode) and node.style is None and node.value.lower() in ("null", "~")
    )


def describe(node: Node) -> str:
    if isinstance(node, ScalarNode):
        # A stray word may be anything, a password included.
        return "text" if ":" not in node.value else "text (a key's ':' needs a space after it)"
    return "a list" if isinstance(node, SequenceNode) else "'key: value' pairs"


def _compose(text: str) -> Node | None:
    lines = [_plain_spaces(line, number) for number, line in enumerate(text.split("\n"), 1)]
    text = "\n".join(lines)
    try:
        root: Node | None = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        raise _syntax_mistake(error) from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise Mistake(line, "", "holds a control character") from None
    except (ValueError, OverflowError):
        raise Mistake(1, "", "not valid YAML: a '\\U' escape names no character") from None
    return root


def _plain_spaces(line: str, number: int) -> str:
    """PyYAML refuses every tab, and takes a no-break space for a letter."""
    content = line.lstrip(" \t\xa0")
    if content and not content.startswith("#") and "\t" in line[: -len(content)]:
        raise Mistake(number, "", "is indented with a tab; YAML needs spaces")
    return line.replace("\t", " ").replace("\xa0", " ")


def _syntax_mistake(error: yaml.MarkedYAMLError) -> Mistake:
    # What is left open, such as a quote, is only found lines later.
    unclosed = re.search("quoted scalar|simple key|flow (mapping|sequence)", error.context or "")
    mark = error.context_mark if unclosed else error.problem_mark
    # PyYAML quotes the file, which may hold a password. Its own tokens are safe to keep.
    problem = re.sub(
        r""" ?('[^']*'|"[^"]*")""",
        lambda quoted: quoted[0] if re.fullmatch(r"'([,:\]}]|<[a-z ]+>)'", quoted[1]) else "",
        error.problem or "",
    )
    if "single document" in (error.context or ""):
        cause = "a second document starts here; remove the '---'"
    elif "undefined alias" in problem:
        cause = "no anchor has this alias's name; quote text that starts with '*'"
    elif "cannot start any token" in problem:
        cause = "text that starts with '@', '%' or '`' needs quotes"
    elif "second occurrence" in problem:
        cause = "this anchor's name is already taken"
    else:
        cause = f"not valid YAML: {problem}; check the indentation, brackets and quotes"
    return Mistake(mark.line + 1 if mark else 1, "", cause)
