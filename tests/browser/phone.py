"""What must hold of a page on a phone. The checks are scripts, so that any browser can run them."""

#: What Safari's own bars leave of a screen of 390 × 844.
PHONE = {"width": 390, "height": 664}

_PARTS = """
  const within = (root) => [...root.querySelectorAll("*")].flatMap(
    (each) => [each, ...(each.shadowRoot ? within(each.shadowRoot) : [])])
  const shown = (selector) =>
    within(document).filter((each) => each.matches(selector) && each.checkVisibility())
  const name = (each) => each.ariaLabel || each.textContent.trim() || each.className
"""
#: The controls and plots that stick out at the side, or that cannot be scrolled to.
OUT_OF_REACH = f"""() => {{ {_PARTS}
  const width = document.documentElement.clientWidth
  return shown("button, summary, input, select, .plot").filter((each) => {{
    each.scrollIntoView({{block: "center"}})
    const box = each.getBoundingClientRect()
    const hit = each.getRootNode().elementFromPoint(box.x + box.width / 2, box.y + box.height / 2)
    return box.left < 0 || box.right > width || !(each.contains(hit) || hit?.matches(".message *"))
  }}).map(name)
}}"""
#: The sliders that can be brought on screen only without any plot, or with a mere strip of one.
BLIND_SLIDERS = f"""() => {{ {_PARTS}
  const isSeen = (plot) => {{
    const {{x, y, width, height}} = plot.getBoundingClientRect()
    return height > 90 && [0.1, 0.9].every((share) =>
      plot.contains(plot.getRootNode().elementFromPoint(x + width / 2, y + share * height)))
  }}
  return shown("[type=range]").filter((slider) => !["start", "end"].some((block) => {{
    const scroller = shown("[role=tabpanel]")[0] ?? window  // a handout has no tabs
    scroller.scrollTo(0, 0)
    slider.scrollIntoView({{block}})
    return shown(".plot").some(isSeen)
  }})).map(name)
}}"""
