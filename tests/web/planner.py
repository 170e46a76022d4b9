"""What a planner does in the page, for the tests in a browser. Each step waits for a state, and never for a time."""

import base64
import json
import re

from client import Tab
from playwright.sync_api import expect

#: A solve may first have to compile, on a machine that is busy.
SOLVE_MS = 300_000
expect.set_options(timeout=20_000)

_DROP = """(target, [name, data]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0))], name));
    target.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""
_NEXT_FRAME = "() => new Promise(requestAnimationFrame)"
#: It looks after each frame, where `expect` would look ever more seldom.
_SETTLED = """async () => {
    const has = (selector) => document.querySelector(selector);
    const isJudged = () => has("#plan:not([hidden]) .boxes") && !has("#plan [aria-busy]");
    const state = () => (isJudged() ? has("#saved").textContent : "busy");
    const deadline = performance.now() + 30000;
    do {
        await new Promise(requestAnimationFrame);
        if (performance.now() > deadline) throw new Error(`the page stays at: ${state()}`);
    } while (state() !== "Saved");
}"""


def opened(tab, server, instance, layout=()):
    """A planner before a new work, which has these rectangles by name both as its layout and as today's."""
    work = Tab(server, {"plant.json": json.dumps(instance)}, fresh=True)
    boxes = [dict(zip(("name", "x", "y", "width", "height"), (name, *layout[name]), strict=True)) for name in layout]
    work.save(plan=work.plan | {"layout": boxes}, today=boxes or None)
    tab.goto(f"{server.address}#{work.work['id']}/plan")
    return Planner(tab, server).settled()


class Planner:
    def __init__(self, tab, server):
        self.tab, self.server = tab, server
        self.drawing = tab.get_by_role("application", name="Floor plan")
        self.faults = tab.get_by_role("region", name="Broken rules")

    def button(self, name):
        return self.tab.get_by_role("button", name=name, exact=True)

    def field(self, label):
        return self.tab.locator("main > section:visible").get_by_label(label, exact=True)

    def enter(self, label, value):
        self.field(label).fill(str(value))
        self.field(label).blur()

    def view(self, name):
        self.tab.get_by_role("tab", name=name).click()
        expect(self.tab.get_by_role("tab", name=name, selected=True)).to_be_visible()

    def drop(self, path):
        self.tab.get_by_text("Drop a plant here").evaluate(
            _DROP, [path.name, base64.b64encode(path.read_bytes()).decode()]
        )

    def settled(self):
        """Once all is drawn, judged and saved."""
        self.tab.evaluate(_SETTLED)
        return self

    def figure(self, label="Cost"):
        text = self.settled().field(label).inner_text()
        return None if text == "\N{EN DASH}" else float(text.replace(",", ""))

    def saved(self):
        """The work as the server has it."""
        id = re.search(r"#(\w+)/", self.settled().tab.url)[1]
        return self.server.api.get(f"/api/works/{id}").json()

    def rect(self, name):
        box = next(box for box in self.saved()["plan"]["layout"] if box["name"] == name)
        return box["x"], box["y"], box["width"], box["height"]

    def middle(self, name):
        self.tab.evaluate(_NEXT_FRAME)
        frame = self.button(name).bounding_box()
        return frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2

    def pixel(self, x, y, floor_width):
        """Where a point of the floor is in the window."""
        self.tab.evaluate(_NEXT_FRAME)
        floor = self.drawing.locator(".floor").bounding_box()
        scale = floor["width"] / floor_width
        return floor["x"] + x * scale, floor["y"] + floor["height"] - y * scale

    def drag(self, start, end, release=True):
        self.tab.mouse.move(*start)
        self.tab.mouse.down()
        self.tab.mouse.move(*end, steps=2)
        if release:
            self.tab.mouse.up()

    def press(self, *keys):
        for key in keys:
            self.tab.keyboard.press(key)

    def focus_window(self):
        """The page then asks the server at once, as it does every two seconds."""
        self.tab.evaluate("() => dispatchEvent(new Event('focus'))")

    def start_solve(self, seconds):
        self.enter("Time limit (s)", seconds)
        self.button("Solve").click()
        self.tab.evaluate(_NEXT_FRAME)

    def until_solved(self):
        expect(self.button("Solve")).to_be_enabled(timeout=SOLVE_MS)
        return self.settled()

    def download(self, label, folder):
        with self.tab.expect_download() as coming:
            self.button(label).click()
        coming.value.save_as(path := folder / coming.value.suggested_filename)
        return path
