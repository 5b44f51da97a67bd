const FORMATS = {csv: "Data as CSV", pdf: "Figure as PDF", svg: "Figure as SVG", png: "Figure as PNG"}
// A plot for earlier settings stays this long, so that a quick answer is not preceded by a blank.
const STALE_MS = 300
// How far each key moves the x and y ranges, and by what it scales them.
const KEYS = {
  "+": [0, 0, 0.7], "=": [0, 0, 0.7], "-": [0, 0, 1 / 0.7],
  ArrowLeft: [-0.15, 0, 1], ArrowRight: [0.15, 0, 1], ArrowDown: [0, -0.15, 1], ArrowUp: [0, 0.15, 1],
}

function moveRange(range, scale, shift, factor) {
  const log = scale.type === "LogScale"
  const [start, end] = [range.start, range.end].map((value) => (log ? Math.log(value) : value))
  const middle = (start + end) / 2 + shift * (end - start)
  const half = (factor * (end - start)) / 2
  const ends = [middle - half, middle + half].map((value) => (log ? Math.exp(value) : value))
  range.have_updated_interactively = true
  range.setv({start: ends[0], end: ends[1]})
}

function showGroups(container, model) {
  model.groups.forEach(({label, buttons}, index) => {
    if (!container.children[index]) {
      const markup = buttons.map(({caption}) => `<button>${caption}</button>`).join("")
      container.append(element(`<div role="group" aria-label="${label}" title="${label}">${markup}</div>`))
    }
    buttons.forEach(({pressed, values}, place) => {
      const button = container.children[index].children[place]
      button.setAttribute("aria-pressed", pressed)
      button.onclick = () => setSettings(model, values)
    })
  })
}

export function render({model, view}) {
  deferLayoutToChildren(view)
  const downloads = Object.entries(FORMATS).map(([suffix, label]) =>
    `<button value="${suffix}">${label}</button>`)
  const card = element(`
    <div class="card">
      <div class="top">
        <h2 class="title"></h2>
        <div class="groups"></div>
        <div class="tools">
          <button class="quiet move" aria-label="Drag to move" aria-pressed="false"
            title="Drag to move, instead of to zoom">${icon("move")}</button>
          <button class="quiet reset" aria-label="Reset zoom" title="Reset zoom">${icon("reset")}</button>
          <details class="menu">
            <summary class="quiet" title="Download">${icon("download")}</summary>
            <div class="items">${downloads.join("")}</div>
          </details>
        </div>
      </div>
      <div class="body">
        <div class="axes">
          <div class="y"><span></span></div>
          <div class="plot" role="application" tabindex="0"></div>
          <div class="note"></div>
          <div class="x"></div>
        </div>
        <ul class="legend"></ul>
      </div>
    </div>`)
  const part = (name) => card.querySelector(`.${name}`)
  const reset = () => model.plot?.reset.emit()

  follow(model, "texts", () => {
    const {title = "", x = "", y = "", legend = "", name = "Plot", axes = ""} = model.texts
    setMarkup(part("title"), title)
    setMarkup(part("x"), x)
    setMarkup(part("y span"), y)
    // An empty legend keeps its room, so that the plot does not jump between two results.
    part("legend").style.visibility = legend ? "" : "hidden"
    if (legend) setMarkup(part("legend"), legend)
    part("title").hidden = !title
    part("plot").ariaLabel = `${name}: ${axes}. Plus and minus zoom, arrows move, zero resets.`
    part("menu summary").ariaLabel = `Download ${name}`
  })
  follow(model, "groups", () => showGroups(part("groups"), model))
  follow(model, "note", () => (part("note").textContent = model.note))
  let hiding
  follow(model, "stale", () => {
    clearTimeout(hiding)
    part("body").classList.remove("stale")
    if (model.stale) hiding = setTimeout(() => part("body").classList.add("stale"), STALE_MS)
  })
  model.on("resets", reset)
  part("reset").onclick = reset
  closesItself(part("menu"))
  for (const button of part("items").children) {
    button.onclick = () => model.send_msg({action: "download", suffix: button.value})
  }

  part("plot").ondblclick = reset
  follow(model, "plot", () => {
    const plot = model.get_child("plot")
    if (!plot) return
    part("plot").replaceChildren(plot)
    connectZoom(model.plot, part, reset)
  })
  return card
}

function connectZoom(figure, part, reset) {
  part("plot").onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return
    if (event.key === "0") return reset()
    // The arrows are left to the lessons until there is a zoom to move.
    const isIdleArrow = event.key.startsWith("Arrow") && !figure.x_range.have_updated_interactively
    if (!KEYS[event.key] || isIdleArrow) return
    event.preventDefault()
    event.stopPropagation()
    const [x, y, factor] = KEYS[event.key]
    moveRange(figure.x_range, figure.x_scale, x, factor)
    moveRange(figure.y_range, figure.y_scale, y, factor)
  }

  const tool = (type) => figure.toolbar.tools.find((tool) => tool.type === type)
  // On a touch screen a drag must scroll the page, so zooming is left to a pinch.
  const touch = matchMedia("(pointer: coarse)").matches
  const useDrag = (moving) => {
    part("move").setAttribute("aria-pressed", moving)
    tool("PanTool").active = moving
    tool("BoxZoomTool").active = !moving && !touch
  }
  part("move").onclick = () => useDrag(!tool("PanTool").active)
  if (touch) useDrag(false)
  else part("move").setAttribute("aria-pressed", false)
  const showZoom = () => part("reset").classList.toggle("needed", figure.x_range.have_updated_interactively)
  figure.x_range.change.connect(() => requestAnimationFrame(showZoom))
  showZoom()
}
