"""What can be seen of a page: its plots' data areas, and labels that collide."""

from pathlib import Path

from tests.browser.phone import PHONE

#: For `add_init_script`.
PROBES = Path(__file__).with_suffix(".js").read_text("utf-8")

#: The options of `new_page`, the end of the address, and the least height of a step's data area.
SCREENS = {
    "1024x768": ({"viewport": {"width": 1024, "height": 768}}, "&projector=1", 280),
    "1280x720": ({"viewport": {"width": 1280, "height": 720}}, "&projector=1", 280),
    "phone": ({"viewport": PHONE, "is_mobile": True, "has_touch": True}, "", 160),
}
LOWEST_DATA_AREA = 120


def wait_until_drawn(page):
    for _ in range(2):  # a new size takes a frame to be noticed
        page.wait_for_function("legibility.isDrawn()", polling=100)
        page.evaluate("new Promise((end) => requestAnimationFrame(() => setTimeout(end, 50)))")


def data_areas(page):
    return page.evaluate("legibility.dataAreas()")


def collisions(page):
    return page.evaluate("legibility.collisions()")
