"""The "One state" tab as a user handles it."""

from playwright.sync_api import expect

_PIXEL = """([chart, x, y]) => {
  const view = Bokeh.index.find_one(figureOf(chart))
  if (!view?.is_idle) return null
  const {left, top} = view.canvas_view.el.getBoundingClientRect()
  return [left + view.frame.x_scale.compute(x), top + view.frame.y_scale.compute(y)]
}"""


def verdict(page):
    return page.locator("#state .verdict")


def wait_for_order(page, order):
    expect(page.locator("#state .caption")).to_have_text(f"Order {order}")


def pixel_of(page, chart, x, y):
    """Where a point of a chart is on the screen, once the tab has drawn all that it has."""
    expect(page.locator("#state .board")).to_have_attribute("data-busy", "false")
    expect(page.locator(".plot[aria-busy=true]")).to_have_count(0)
    page.evaluate("new Promise((end) => requestAnimationFrame(() => requestAnimationFrame(end)))")
    return page.wait_for_function(_PIXEL, arg=[chart, x, y]).json_value()


def drag_edge(page, edge, by):
    """Take the window by the handle at the level `edge`, and move that by some levels."""
    on_edge = """(edge) => figureOf("window")?.center.some(
      (box) => box.name === "grip" && [box.left, box.right].includes(edge))"""
    page.wait_for_function(on_edge, arg=edge)
    start, end = (pixel_of(page, "window", x, 1e3) for x in (edge, edge + by))
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()
