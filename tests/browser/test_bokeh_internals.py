"""What the scripts use of BokehJS and Panel beyond their documented interfaces."""

from playwright.sync_api import expect

#: Each must be true. `plot` is the view of a chart's figure.
CLAIMS = [
    # plain-visuals.js replaces the method through which every colour and width is looked up.
    "plot.visuals.outline_line.get_line_color.toString().includes('this._get_css_value(')",
    "!plot.visuals.outline_line._get_css_value.toString().includes('getComputedStyle')",
    # plain-modules.js spares Panel's compiler, and the script that it would import through.
    "[...Bokeh.documents[0].all_models].filter((m) => m.esm).every((m) => m.compiled === m.esm)",
    "!document.querySelector('script[src*=shims]')",
    # The scripts of assets/scripts/chart place texts, hear of a paint and switch tools by these.
    "plot.frame.bbox.width > 0 && plot.frame.x_scale.compute(0) > plot.frame.bbox.left",
    "typeof plot.repainted.connect === 'function'",
    "figure.toolbar.tools.find((tool) => tool.type === 'BoxZoomTool').active === true",
    "figure.toolbar.tools.find((tool) => tool.type === 'PanTool').active === false",
    # The figure is no part of the page's document, and so is never sent to the server.
    "figure.document !== Bokeh.documents[0] && !Bokeh.documents[0].get_model_by_id(figure.id)",
]
CHECK = """(claims) => {
  const figure = figureOf("eigenfunction")
  const plot = Bokeh.index.find_one(figure)
  return claims.filter((claim) => !eval(claim))
}"""


def test_bokeh_has_what_the_scripts_reach_for(visit):
    dashboard = visit("b=2&lam=3&n=200&realizations=3")
    page, end = dashboard.page, "figureOf('eigenfunction').x_range.end"
    dashboard.wait_for_run()
    assert not page.evaluate(CHECK, CLAIMS)

    # A zoom by keys holds against new data, until a key undoes it.
    page.locator(".chart-eigenfunction .plot").press("+")
    expect(page.locator(".chart-eigenfunction .reset.needed")).to_be_visible()
    zoomed = page.evaluate(end)
    dashboard.enter("lam", 9)
    dashboard.wait_for_setting("lam", 9)
    dashboard.wait_for_run()
    assert page.evaluate(end) == zoomed
    page.locator(".chart-eigenfunction .plot").press("0")
    page.wait_for_function(f"{end} > {2 * zoomed}")
    expect(page.locator(".chart-eigenfunction .reset.needed")).to_be_hidden()


#: Opens a tab, and gives what a message would hold of its model right after that has arrived.
AS_SENT_ON_ARRIVAL = """(tab) => new Promise((resolve) => {
  const page = Bokeh.documents[0], {MessageSentEvent} = Bokeh.require("document/events")
  page.on_change(({attr, value}) => attr === "matrix" && value.id && queueMicrotask(() => {
    try {
      const {events} = page.create_json_patch([new MessageSentEvent(page, "probe", value)])
      resolve(events[0].msg_data)
    } catch (error) {
      resolve({error: String(error)})
    }
  }))
  tab.click()
})"""


def test_a_tab_that_has_just_arrived_is_not_sent_back(visit):
    page = visit("b=2&lam=3&n=200&realizations=3").page
    sent = page.get_by_role("tab", name="Your matrix").evaluate(AS_SENT_ON_ARRIVAL)
    assert list(sent) == ["id"]
