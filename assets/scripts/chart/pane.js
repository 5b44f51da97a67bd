// The card around a figure, for app/page/parts/chart_pane.py and for handouts.

const FORMATS = {csv: "Data as CSV", pdf: "Figure as PDF", svg: "Figure as SVG", png: "Figure as PNG"}
// A plot for earlier settings stays this long, so that a quick answer is not preceded by a blank.
const STALE_MS = 300
// A click waits this long for a second one. On a zoomed plot a double-click is likely, and may be slow.
const CLICK_MS = {whole: 250, zoomed: 500}
// How far each key moves the x and y ranges, and by what it scales them.
const KEYS = {
  "+": [0, 0, 0.7], "=": [0, 0, 0.7], "-": [0, 0, 1 / 0.7],
  ArrowLeft: [-0.15, 0, 1], ArrowRight: [0.15, 0, 1], ArrowDown: [0, -0.15, 1], ArrowUp: [0, 0.15, 1],
}
// What gives way to the data, in this order. chart.css has a rule for each.
const CONCESSIONS = ["no-fine-print", "no-buttons", "first-lines", "no-legend"]
// In pixels. A legend stands beside a data area only if that stays as wide as this.
const NARROWEST_BESIDE = 380

function cardMarkup() {
  const downloads = Object.entries(FORMATS).map(([suffix, label]) => `<button value="${suffix}">${label}</button>`)
  return `
    <div class="card">
      <div class="top">
        <h2 class="title"></h2>
        <div class="groups"></div>
        <div class="tools">
          <button class="quiet unfold" aria-label="Legend and options" aria-expanded="false"
            title="Legend and options">${icon("legend")}</button>
          <button class="quiet move" aria-label="Drag to move" aria-pressed="false"
            title="Drag to move, instead of to zoom">${icon("move")}</button>
          <button class="quiet reset" aria-label="Reset zoom" title="Reset zoom">${icon("reset")}</button>
          <details class="menu">
            <summary class="quiet" title="Download">${icon("download")}</summary>
            <div class="items">${downloads.join("")}</div>
          </details>
          <button class="quiet enlarge"></button>
          <button class="other"></button>
        </div>
      </div>
      <div class="body">
        <div class="axes">
          <div class="y"><span></span></div>
          <div class="plot" role="application" tabindex="0"><div class="canvas"></div><div class="notes"></div></div>
          <div class="note"></div>
          <div class="x"></div>
        </div>
        <ul class="legend"></ul>
      </div>
    </div>`
}

function showTexts(part, {title, x, y, legend, name, axes}) {
  setMarkup(part("title"), title)
  setMarkup(part("x"), x)
  setMarkup(part("y span"), y)
  // An empty legend keeps its room, so that the plot does not jump between two results.
  part("legend").style.visibility = legend ? "" : "hidden"
  if (legend) setMarkup(part("legend"), legend)
  part("plot").ariaLabel = `${name}: ${axes}. Plus and minus zoom, arrows move, zero resets.`
  part("menu summary").ariaLabel = `Download ${name}`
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

// Takes the first arrangement in which the data area is as high as chart.css wants it, and
// nothing sticks out of the card.
function makeRoom(card, part, prefersBeside) {
  const wanted = Number(getComputedStyle(card).getPropertyValue("--wanted-height"))
  const fits = (isBeside) => {
    const room = dataRoom(part("canvas")), edge = card.getBoundingClientRect()
    const boxes = Array.from(card.querySelectorAll(".legend li, .groups div"), (each) => each.getBoundingClientRect())
    return room.height >= wanted && (!isBeside || room.width >= NARROWEST_BESIDE)
      && boxes.every(({right, bottom}) => right <= edge.right && bottom <= edge.bottom)
  }
  card.classList.remove(...CONCESSIONS)
  for (const concession of CONCESSIONS) {
    for (const isBeside of [prefersBeside, !prefersBeside]) {
      card.classList.toggle("legend-beside", isBeside)
      if (fits(isBeside)) return
    }
    card.classList.add(concession)
  }
  card.classList.remove("legend-beside")
}

// The button, the digit of the pane's place in its tab, and Escape.
function connectEnlarging(model, host, button, signal) {
  const toggle = () => setSettings(model, {enlarge: model.large ? "" : model.pane})
  const digit = () => {
    const panes = Array.from(host.getRootNode().querySelectorAll(".chart")).filter((each) => !each.closest("[hidden]"))
    return String(panes.indexOf(host) + 1)
  }
  const onKey = (event) => {
    const [focused] = event.composedPath()
    const isTaken = event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey
      || focused.closest?.("dialog") || (event.key !== "Escape" && isTypedInto(focused))
    // A pane that has stepped aside has no box, but its tab has.
    const isInTab = host.getRootNode().host?.offsetParent && !host.closest("[hidden]")
    if (isTaken || !isInTab || !(event.key === "Escape" ? model.large : event.key === digit())) return
    event.preventDefault()
    toggle()
  }
  document.addEventListener("keydown", onKey, {signal})
  const bringIntoView = () => requestAnimationFrame(() => model.large === 1 && host.scrollIntoView({block: "nearest"}))
  addEventListener("wbrm-step-shown", bringIntoView, {signal})
  button.onclick = toggle
  button.onpointerenter = () => (button.title = model.large ? "Show all plots (Esc)" : `Enlarge (key ${digit()})`)
  follow(model, "large", () => {
    if (model.large) host.dataset.large = model.large
    else delete host.dataset.large
    button.innerHTML = model.large ? `${icon("shrink")}<span>All plots</span>` : icon("enlarge")
    button.ariaLabel = model.large ? "All plots" : "Enlarge"
    bringIntoView()
  })
}

// A phone has room for only one of two enlarged plots.
function connectOtherPlot(model, host, button) {
  follow(model, "large", () => (button.textContent = model.large === 1 ? "Plot 2 ▾" : "Plot 1 ▴"))
  button.onclick = () => {
    const other = host.getRootNode().querySelector(`:not([hidden]) > [data-large="${model.large === 1 ? 2 : 1}"]`)
    other.scrollIntoView({block: "nearest", behavior: "smooth"})
  }
}

function connectZoom(part, current) {
  part("reset").onclick = () => current()?.reset()
  part("move").onclick = () => {
    const moves = part("move").getAttribute("aria-pressed") !== "true"
    part("move").setAttribute("aria-pressed", moves)
    if (current()) current().movesByDrag = moves
  }
  part("plot").onkeydown = (event) => {
    const figure = current()
    if (!figure || event.ctrlKey || event.metaKey || event.altKey) return
    if (event.key === "0") return figure.reset()
    const isIdleArrow = event.key.startsWith("Arrow") && !figure.isZoomed
    if (!KEYS[event.key] || isIdleArrow) return
    event.preventDefault()
    figure.move(...KEYS[event.key])
  }
}

// What a figure reports of the user's hand.
function figureListeners(model, part, current) {
  let click
  return {
    tap: ({x, y}) => {
      clearTimeout(click)
      if (!model.takes_taps || !isFinite(x + y)) return
      click = setTimeout(() => {
        mayLoseEdit("Your click on a plot")
        model.send_msg({action: "tap", x, y})
      }, current().isZoomed ? CLICK_MS.zoomed : CLICK_MS.whole)
    },
    doubleTap: () => {
      clearTimeout(click)
      current().reset()
    },
    drag: (edges) => {
      mayLoseEdit("Your change of the window")
      model.send_msg({action: "drag", ...edges})
    },
    zoom: (isZoomed) => {
      part("reset").classList.toggle("needed", isZoomed)
      part("plot").classList.toggle("zoomed", isZoomed)
    },
  }
}

// Calls `work` once for any number of requests, and never while an earlier call is at work.
// `place` is marked as busy meanwhile.
function inTurns(place, work) {
  let last = Promise.resolve(), isDue = false
  return () => {
    if (isDue) return
    place.ariaBusy = isDue = true
    last = last.then(() => {
      isDue = false
      return work()
    }).catch(reportError).then(() => (place.ariaBusy = isDue))
  }
}

function renderChart({model, view}) {
  // Panel may render a view again without removing it.
  view.rendering?.abort()
  const rendering = (view.rendering = new AbortController())
  model.on("remove", () => rendering.abort())
  const card = element(cardMarkup())
  const part = (name) => card.querySelector(`.${name}`)
  let figure, arrangedFor, isHeld = false, isResized = false
  const current = () => figure
  const listeners = figureListeners(model, part, current)

  // A pane that is out of sight draws nothing until it is shown.
  const draw = inTurns(part("plot"), async () => {
    // A change of layout within the observer's own turn would be reported as a loop.
    if (isResized) await new Promise((resolve) => setTimeout(resolve))
    isResized = false
    if (!model.drawing) return
    const drawing = JSON.parse(model.drawing)
    showTexts(part, drawing.texts)
    if (!card.offsetParent) return
    for (const mark of drawing.marks) mark.columns ??= model.pictures[mark.name]
    drawing.marks = drawing.marks.filter(({columns}) => columns)
    // Each arrangement that is tried costs a layout, and most results change only a few digits.
    const {title, legend} = drawing.texts
    const room = [card.offsetWidth, card.offsetHeight, model.large, document.documentElement.className, title, legend.length].join()
    if (room !== arrangedFor && !card.matches(".unfolded")) makeRoom(card, part, view.el.matches(".beside"))
    arrangedFor = room
    if (figure?.structure !== structureOf(drawing)) {
      figure?.remove()
      figure = new LiveFigure(drawing, {canvas: part("canvas"), notes: part("notes")}, listeners)
      part("move").setAttribute("aria-pressed", false)
    }
    await figure.show(drawing)
    if (model.grip && !isHeld) figure.placeGrip(model.grip)
  })
  for (const name of ["drawing", "pictures", "large"]) model.on(name, draw)
  const modes = new MutationObserver(draw)
  const resizes = new ResizeObserver(() => {
    isResized = true
    draw()
  })
  resizes.observe(card)
  modes.observe(document.documentElement, {attributeFilter: ["class"]})
  rendering.signal.addEventListener("abort", () => {
    for (const observer of [resizes, modes]) observer.disconnect()
    figure?.remove()
  })
  part("plot").addEventListener("pointerdown", () => {
    if (!model.grip) return
    isHeld = true
    addEventListener("pointerup", () => {
      isHeld = false
      draw()
    }, {once: true})
  }, {capture: true})

  follow(model, "groups", () => showGroups(part("groups"), model))
  follow(model, "note", () => (part("note").textContent = model.note))
  let hiding
  follow(model, "stale", () => {
    clearTimeout(hiding)
    part("body").classList.remove("stale")
    if (model.stale) hiding = setTimeout(() => part("body").classList.add("stale"), STALE_MS)
  })
  model.on("resets", () => figure?.reset())
  part("unfold").onclick = () => part("unfold").setAttribute("aria-expanded", card.classList.toggle("unfolded"))
  closesItself(part("menu"))
  for (const button of part("items").children) {
    button.onclick = () => model.send_msg({action: "download", suffix: button.value})
  }
  connectZoom(part, current)
  connectEnlarging(model, view.el, part("enlarge"), rendering.signal)
  connectOtherPlot(model, view.el, part("other"))
  return card
}

window.renderChart = renderChart
