"""A page of `--html`, read as its elements and its text."""

import re
from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.source, self.elements, self.words = source, [], []
        self.feed(source)
        self.text = " ".join(self.words)

    def handle_starttag(self, name, attributes):
        self.elements.append((name, dict(attributes)))

    def handle_data(self, data):
        self.words.append(data)

    def values(self, key):
        return [attributes[key] for _, attributes in self.elements if key in attributes]

    def of_class(self, name):
        return [a for _, a in self.elements if a.get("class") == name]

    @property
    def sections(self):
        return [a["id"] for name, a in self.elements if name == "section"]

    def section(self, name):
        return Page(re.search(f'<section id="{name}">.*?</section>', self.source, re.DOTALL)[0])

    def assert_inert(self):
        assert {name for name, _ in self.elements}.isdisjoint({"script", "img", "iframe", "b"})
        assert not self.values("src")
        assert set(self.values("href")) <= {f"#{anchor}" for anchor in self.values("id")}
        assert len(set(self.values("id"))) == len(self.values("id"))


def read(path):
    return Page(path.read_text("utf-8"))
