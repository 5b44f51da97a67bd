// The page of app/page/explore/handout_file.py. It plays the server's part for the Explore tab's components.
const PANES = ["eigenfunction", "ldos", "sweep"]

function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json()
}

// Renders a component into `host`, as Panel would. Returns a function that changes its values.
async function mount(host, {script, styles}, values, children, set) {
  const {render} = await import(`data:text/javascript;charset=utf-8,${encodeURIComponent(script)}`)
  const changes = new EventTarget()
  const model = {
    ...values,
    on: (name, listener) => changes.addEventListener(name, listener),
    get_child: (name) => children(name, model),
    send_msg: (message) => set(message.values),
  }
  const sheet = Object.assign(document.createElement("style"), {textContent: styles.join("")})
  host.attachShadow({mode: "open"}).append(sheet, render({model, view: {}}))
  return (update) => {
    const names = Object.keys(update).filter((name) => update[name] !== model[name])
    Object.assign(model, update)
    for (const name of names) changes.dispatchEvent(new Event(name))
  }
}

// `show(frame)` applies those of a frame's changes that the figure does not have yet.
async function embedFigure(item, changes) {
  const holder = document.body.appendChild(element(`<div style="height: 100%"></div>`))
  const [{model}] = (await Bokeh.embed.embed_item(item, holder)).roots
  holder.remove()
  let applied = []
  const show = (frame) => {
    const fresh = frame.changes.filter((place, index) => place !== applied[index])
    applied = frame.changes
    model.document.apply_json_patch({events: fresh.map((place) => changes[place])})
  }
  return {model, holder, show}
}

async function openHandout() {
  const content = await unpacked(document.getElementById("content").textContent)
  const {settings, sliders, points} = content
  const figures = new Map()
  for (const item of content.figures) figures.set(item.root_id, await embedFigure(item, content.changes))

  const set = (values) => {
    Object.assign(settings, values)
    const [row, column] = sliders.map(({name, stops}) => stops.indexOf(settings[name]))
    const {n, values: numbers, warnings, ...views} = points[row][column]
    fields.forEach((each, index) => each.show(String(settings[sliders[index].name])))
    document.getElementById("size").textContent = n
    updateBoard({values: numbers, warnings})
    for (const name of PANES) {
      const frame = views[name].find(({when}) => Object.keys(when).every((key) => when[key] === settings[key]))
      const figure = figures.get(frame.figure)
      figure.show(frame)
      if (name === "sweep" && "regime" in values) figure.model.reset.emit()
      updatePane[name]({plot: figure.model, texts: frame.texts, groups: frame.groups})
    }
  }
  const setNearest = ({name, stops}, wanted, place = (value) => value) => {
    const distances = stops.map((stop) => Math.abs(place(stop) - place(wanted)))
    set({[name]: stops[distances.indexOf(Math.min(...distances))] ?? settings[name]})
  }

  const fields = sliders.map((slider) => {
    const row = field(slider, (typed) => setNearest(slider, Number(withDecimalPoint(typed[slider.name]) || NaN)))
    const range = row.querySelector("[type=range]")
    range.disabled = slider.stops.length < 2
    // Nothing is computed, so there is no need to wait for the hand to rest.
    range.addEventListener("input", () => range.onchange())
    return row
  })
  document.querySelector(".fields").append(...fields)

  const hosts = {}, updatePane = {}
  for (const name of PANES) {
    hosts[name] = element(`<div class="chart chart-${name} ${name === "sweep" ? "beside" : ""}"></div>`)
    const holder = (_, {plot}) => plot && figures.get(plot.id).holder
    updatePane[name] = await mount(hosts[name], content.chart, {texts: {}, groups: [], note: ""}, holder, set)
  }
  for (const {model} of figures.values()) {
    const place = model.x_scale.type === "LogScale" ? Math.log : undefined
    if (model.name === "sweep") model.on_event("tap", ({x}) => setNearest(sliders[1], x, place))
  }
  const board = document.querySelector("main").appendChild(element(`<div class="explore"></div>`))
  const empty = {values: {}, pinned: {}, warnings: [], esm_constants: {numbers: content.numbers}}
  const updateBoard = await mount(board, content.board, empty, (name) => hosts[name], set)
  set({})
  document.getElementById("loading").remove()
  document.documentElement.classList.add("loaded")
}

openHandout()
