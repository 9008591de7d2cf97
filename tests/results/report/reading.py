"""Reading back what a report says."""

import html
import re

from imnb._results.report.page import Report


def page_of(result, **how):
    return str(Report(result, result._graph, **how).page())


def words(page):
    return " ".join(html.unescape(re.sub(r"(?s)<head>.*</head>|<[^>]*>", " ", page)).split())


def section(page, heading):
    return page.split(f"<h2>{heading}</h2>")[1].split("<h2>")[0]


def rows(page, heading):
    """The first table of a section, a dictionary a row."""
    table = section(page, heading).split("</table>")[0]
    head, *body = (
        [words(cell) for cell in re.findall(r"(?s)<t[hd](?: [^>]*)?>(.*?)</t[hd]>", row)]
        for row in table.split("<tr>")[1:]
    )
    return [dict(zip(head, cells, strict=False)) for cells in body]


def numbers(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]
