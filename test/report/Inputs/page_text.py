"""Prints a page's text, and fails if it has a script, an outside resource or a dead link."""
import sys
from html.parser import HTMLParser

TAGS = set("""html head meta title style body h1 h2 h3 p div span dl dt dd table tr th td a code b i
              small input label section figure figcaption svg path text""".split())
ROWS = {"h2", "h3", "p", "div", "tr", "dt", "figcaption"}


class Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.ids, self.links = set(), set()

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        assert tag in TAGS, tag
        assert not any(name == "src" or name.startswith("on") for name in attributes), attributes
        if "id" in attributes:
            assert attributes["id"] not in self.ids, attributes
            self.ids.add(attributes["id"])
        if "href" in attributes:
            self.links.add(attributes["href"])
        print("\n" if tag in ROWS else " ", end="")

    def handle_data(self, data):
        if self.lasttag == "style":
            assert "url(" not in data and "@import" not in data
        else:
            print(data.strip("\n"), end="")


sys.stdout.reconfigure(encoding="utf-8")
reader = Reader()
with open(sys.argv[1], encoding="utf-8") as page:
    reader.feed(page.read())
assert reader.links <= {"#" + name for name in reader.ids}, reader.links
