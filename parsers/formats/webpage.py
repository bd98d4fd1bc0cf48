"""Reads HTML: a line for each paragraph, heading and table row."""

import re
from collections.abc import Callable

from lxml import etree, html

from ..document import Document, RejectedDocumentError
from .lines import make_lines
from .text import read_text

_BLOCKS = frozenset(
    """address article aside blockquote br caption center dd div dt figcaption footer h1 h2 h3 h4 h5 h6 header hr li
    main nav p pre section summary table tr""".split()  # noqa: SIM905
)
_UNSEEN = ("head", "script", "style", "template", "sup", etree.Comment, etree.ProcessingInstruction)
_INLINE = ("a", "b", "br", "code", "em", "font", "i", "mark", "small", "span", "strong", "tt", "u")
_STRUCK_OUT = ("del", "s", "strike")
# A browser saves what a web component shows as a <template> with one of these.
_SHADOW_ROOT_MARKS = ("shadowmode", "shadowrootmode", "shadowroot")
_FRAMES = ("iframe", "frame", "embed", "object")
_LONGEST_SHELL_TEXT = 200
_ERROR_TITLE = re.compile(r"\b(?:40[34]|50[0-4]|not found|access denied|forbidden|unavailable|error)\b", re.IGNORECASE)


def read_html(text: str, read_frame: Callable[[str], Document] = lambda _: []) -> Document:
    """`read_frame` gives the lines of the frame at an address, where the file has them."""
    root = _parse(text)
    etree.strip_elements(root, *_UNSEEN, *_STRUCK_OUT, with_tail=False)
    _flatten_preformatted(root)
    lines: list[tuple[int, list[str]]] = [(1, [])]
    open_cells = 0
    for event, element in etree.iterwalk(root, events=("start", "end")):
        starts = event == "start"
        is_cell = element.tag in ("td", "th")
        open_cells += is_cell * (1 if starts else -1)
        # Paragraphs inside a cell stay on their row; a table inside a cell is page layout, and has rows of its own.
        if element.tag in _BLOCKS and (not open_cells or element.tag == "tr"):
            lines.append((element.sourceline or lines[-1][0], []))
        elif is_cell or element.tag in _BLOCKS:
            lines[-1][1].append(" ")
        content = (element.text if starts else element.tail) or ""
        if starts and (link := _framed_address(element)) and (frame := read_frame(link)):
            lines += [*((line.number, [line.text]) for line in frame), (element.sourceline or 1, [])]
        elif starts and element.tag == "pre" and len(preformatted := read_text(content)) > 1:
            first = lines[-1][0]
            lines += [(first + line.number - 1, [line.text]) for line in preformatted]
        else:
            lines[-1][1].append(content)
    return make_lines(((number, "".join(parts)) for number, parts in lines), None)


def error_page_title(text: str) -> str | None:
    """The title of a page that says it is an error, such as a saved 404."""
    titles = (" ".join(element.text_content().split()) for element in _parse(text).iter("title", "h1"))
    return next((title for title in titles if len(title) < 80 and _ERROR_TITLE.search(title)), None)


def only_frames_another(text: str, document: Document) -> bool:
    """Whether the page is a shell, as a browser's PDF viewer saves, around a frame that holds the real document."""
    is_bare = sum(len(line.text) for line in document) < _LONGEST_SHELL_TEXT
    return is_bare and any(map(_framed_address, _parse(text).iter(*_FRAMES)))


def _flatten_preformatted(root: html.HtmlElement) -> None:
    """A <pre> is laid out as a text file is, so links and emphasis inside it must not break up its text."""
    for block in list(root.iter("pre")):
        for line_break in block.iter("br"):
            line_break.text = "\n"
        etree.strip_tags(block, *_INLINE)


def _framed_address(element: html.HtmlElement) -> str | None:
    return element.get("src") or element.get("data") if element.tag in _FRAMES else None


def _parse(text: str) -> html.HtmlElement:
    try:
        root = html.document_fromstring(text.encode(), html.HTMLParser(encoding="utf-8", huge_tree=True))
    except etree.ParserError:  # It has no element at all, as a blank frame can.
        return html.document_fromstring("<html></html>")
    except etree.LxmlError as error:
        raise RejectedDocumentError(f"unreadable HTML ({error})") from error
    for template in root.iter("template"):
        if any(name in template.attrib for name in _SHADOW_ROOT_MARKS):
            template.tag = "div"
    return root
