// An init script. `legibility` tells what can be seen of the page.
{
  // Each canvas notes the texts that it holds, such as the ticks' labels.
  const pen = CanvasRenderingContext2D.prototype, {fillText, clearRect} = pen
  pen.clearRect = function (...area) {
    this.canvas.texts = []
    clearRect.apply(this, area)
  }
  pen.fillText = function (text, x, y) {
    const ink = this.measureText(text), toPixels = this.getTransform()
    const from = toPixels.transformPoint({x: x - ink.actualBoundingBoxLeft, y: y - ink.actualBoundingBoxAscent})
    const to = toPixels.transformPoint({x: x + ink.actualBoundingBoxRight, y: y + ink.actualBoundingBoxDescent})
    if (text) (this.canvas.texts ??= []).push({text, from, to})
    fillText.call(this, text, x, y)
  }

  const within = (root) => [...root.querySelectorAll("*")].flatMap((each) => [each, ...(each.shadowRoot ? within(each.shadowRoot) : [])])
  const shown = (selector, options) => within(document).filter((each) => each.matches(selector) && each.checkVisibility(options))
  const common = (a, b) => ({
    left: Math.max(a.left, b.left), right: Math.min(a.right, b.right), top: Math.max(a.top, b.top), bottom: Math.min(a.bottom, b.bottom),
  })
  const hasArea = ({left, right, top, bottom}) => right - left > 1 && bottom - top > 1
  const inView = (box, holder) => {
    for (let each = holder; each; each = each.parentElement ?? each.getRootNode().host) {
      const {overflow, clipPath} = getComputedStyle(each)
      if (clipPath !== "none") return {left: 0, right: 0, top: 0, bottom: 0}
      if (overflow !== "visible") box = common(box, each.getBoundingClientRect())
    }
    return common(box, {left: 0, top: 0, right: innerWidth, bottom: innerHeight})
  }
  // A line's box is higher than its letters.
  const inked = ({left, right, top, bottom}) => {
    const margin = 0.2 * Math.min(bottom - top, right - left)
    return {left: left + 1, right: right - 1, top: top + margin, bottom: bottom - margin}
  }

  function* textsOf(holder) {
    const origin = holder.getBoundingClientRect()
    if (holder.matches("math")) yield [holder.textContent, inked(origin)]
    for (const {text, from, to} of holder.texts ?? []) {
      const scale = origin.width / holder.width
      const [left, right] = [from.x, to.x].map((x) => origin.x + scale * x)
      const [top, bottom] = [from.y, to.y].map((y) => origin.y + scale * y)
      yield [text, {left, right, top, bottom}]
    }
    for (const node of holder.childNodes) {
      if (node.nodeType !== Node.TEXT_NODE || !node.data.trim()) continue
      const range = new Range()
      range.selectNode(node)
      for (const box of range.getClientRects()) yield [node.data.trim(), inked(box)]
    }
  }

  window.legibility = {
    // For each plot that is not hidden: the size of its data area, and how much of its height is in view.
    dataAreas() {
      const views = Bokeh.index.roots.filter(({model, el}) => model.type === "Figure" && el.offsetParent)
      return Object.fromEntries(views.map(({model, el, frame: {bbox}}) => {
        const {x, y} = el.getBoundingClientRect()
        const {top, bottom} = inView({left: x + bbox.left, right: x + bbox.right, top: y + bbox.top, bottom: y + bbox.bottom}, el)
        return [model.name, {width: bbox.width, height: bbox.height, seen: Math.max(0, bottom - top)}]
      }))
    },

    // Pairs of texts in view that overlap, texts that stick out of their card, and a tab that is cut off.
    collisions() {
      // The sign of more text, and the line of progress on a phone, cover what scrolls beneath them.
      const labels = shown(":not(.more, .progress *, math *)", {opacityProperty: true, visibilityProperty: true})
        .flatMap((holder) => Array.from(textsOf(holder), ([text, box]) => ({text, holder, box: inView(box, holder)})))
        .filter(({box}) => hasArea(box))
      // A text that ends in an ellipsis has two boxes.
      const collide = (a, b) => hasArea(common(a.box, b.box)) && (a.holder !== b.holder || a.holder.texts)
      const sticksOut = ({box, holder}) => {
        const card = holder.closest(".card")?.getBoundingClientRect()
        return card?.width && (box.left < card.left || box.right > card.right || box.top < card.top || box.bottom > card.bottom)
      }
      return [
        ...labels.flatMap((a, index) => labels.slice(0, index).filter((b) => collide(a, b)).map((b) => [a.text, b.text])),
        ...labels.filter(sticksOut).map(({text}) => [text, "the edge of its card"]),
        ...shown("[role=tabpanel]").filter((tab) => tab.scrollWidth > tab.clientWidth + 1).map(({id}) => [id, "its right edge"]),
      ]
    },

    isDrawn() {
      const plots = shown(".plot")
      return plots.length && plots.every((plot) => plot.querySelector(".canvas > *"))
        && Bokeh.index.roots.every((view) => view.has_finished())
        && !shown(".note:not(:empty), [data-busy=true], [aria-busy=true]").length
        && shown(".live").every((number) => number.textContent !== "…")
    },
  }
}
