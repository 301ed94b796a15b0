"""Reads a report as a browser would."""

import base64
import struct
import zlib
from html.parser import HTMLParser

import numpy as np


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source, self.tags, self.parts = path.read_text("utf-8"), [], []
        self.feed(self.source)
        self.text = " ".join(" ".join(self.parts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.parts.append(data)

    @property
    def titles(self):
        labels = (each.get("alt") or each.get("aria-label") for _, each in self.tags)
        return list(filter(None, labels))

    @property
    def self_contained(self):
        addresses = [each[n] for _, each in self.tags for n in ("src", "href") if n in each]
        active = {"script", "link", "iframe", "object"} & {tag for tag, _ in self.tags}
        inline = all(each.startswith("data:image/png;") for each in addresses)
        return inline and not active and "url(" not in self.source and "@import" not in self.source

    def levels(self, title):
        """The first picture of that title, as `[row, column]` of places in its palette."""
        address = next(each["src"] for _, each in self.tags if each.get("alt") == title)
        png = base64.b64decode(address.partition(",")[2])
        width, height = struct.unpack(">II", png[16:24])
        rows = zlib.decompress(png[png.index(b"IDAT") + 4 : -16])
        return np.frombuffer(rows, np.uint8).reshape(height, width + 1)[:, 1:].astype(int)
