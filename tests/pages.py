"""Reading the console's pages without a browser."""

import html
import re

from exday.domain.events import EVENTS


def links(page):
    """Without those that sort or download a table."""
    return {html.unescape(link).partition("#")[0] for link in re.findall(r'href="(/[^"]*)"(?! rel="nofollow")', page)}


def fields(page, path):
    """What a browser would send for the form with this action."""
    form = re.search(f'action="[^"]*{path}".*?</form>', page, re.S)[0]
    chosen = re.findall(r'<select name="([^"]+)"(?:(?!</select>).)*?<option value="([^"]*)" selected', form, re.S)
    typed = re.findall(r'<input (?:type="hidden" )?name="([^"]+)" value="([^"]*)"', form)
    return {name: html.unescape(value) for name, value in typed + chosen}


def rows(page, key):
    """The cells of a table's body, as text."""
    body = re.search(f'id="table-{key}".*?<tbody>(.*?)</tbody>', page, re.S)[1]
    return [[words(cell).strip() for cell in re.findall("<td.*?</td>", row, re.S)] for row in body.split("</tr>")[:-1]]


def marked(page):
    """The names of the fields that are marked as wrong."""
    return set(re.findall(r'<(?:input|select) [^>]*?name="([^"]+)"[^>]* aria-invalid="true"', page))


def faults(page):
    return [words(fault).strip() for fault in re.findall(r'id="fault-\d+">(.*?)(?: <a href="#field|</li>)', page, re.S)]


def jargon(text):
    """What an operator should not meet: flags, commands, keys, field paths, classes, and places in the log."""
    text = re.sub(r"\S+\.(csv|txt|json|xlsx)\b", "", text)
    return re.findall(
        r"`|(?<![\w-])--[a-z][a-z-]*|exday (?:undo|load|adjust|correct|token|close-day)\b|\bclose-day|EXDAY_\w+"
        r"|\b[a-z]+(?:_[a-z]+)+\b|\b[a-z]+\.\d+\.[a-z]+|[Pp]osition \d+|(?:log|time or) position|" + "|".join(EVENTS),
        text,
    )


def words(page):
    """The text, with one space for each run of tags and white space."""
    return html.unescape(re.sub(r"(<[^>]*>|\s)+", " ", page))
