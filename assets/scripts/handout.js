// The page of app/page/explore/handout_file.py. It plays the server's part for the Explore tab's components.
const PANES = ["eigenfunction", "ldos", "sweep"]

function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json()
}

// Renders a component into `host`, as Panel would. Returns a function that changes its values.
function mount(host, render, styles, values, hear) {
  const changes = new EventTarget()
  const model = {
    ...values,
    on: (name, listener) => changes.addEventListener(name, listener),
    send_msg: hear,
  }
  const sheet = Object.assign(document.createElement("style"), {textContent: styles.join("")})
  host.attachShadow({mode: "open"}).append(sheet, render({model, view: {el: host}}))
  return (update) => {
    const names = Object.keys(update).filter((name) => update[name] !== model[name])
    Object.assign(model, update)
    for (const name of names) changes.dispatchEvent(new Event(name))
  }
}

async function openHandout() {
  const content = await unpacked(document.getElementById("content").textContent)
  const {settings, sliders, points} = content
  // A page that is opened from a file may rewrite only the part of its address after the #.
  settings.enlarge = new URLSearchParams(location.hash.slice(1) || location.search).get("enlarge") ?? ""
  let resets = 0

  const set = (values) => {
    Object.assign(settings, values)
    const [row, column] = sliders.map(({name, stops}) => stops.indexOf(settings[name]))
    const {n, values: numbers, warnings, ...views} = points[row][column]
    fields.forEach((each, index) => each.show(String(settings[sliders[index].name])))
    document.getElementById("size").textContent = n
    updateBoard({values: numbers, warnings})
    if ("enlarge" in values) history.replaceState(null, "", `#enlarge=${values.enlarge}`)
    for (const name of PANES) {
      const {groups, drawing} = views[name].find(({when}) => Object.keys(when).every((key) => when[key] === settings[key]))
      updatePane[name]({
        groups,
        drawing: JSON.stringify({...drawing, marks: drawing.marks.map((place) => content.marks[place])}),
        large: settings.enlarge.split(",").indexOf(name) + 1,
      })
    }
    if ("regime" in values) updatePane.sweep({resets: ++resets})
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

  const hear = ({action, values, x}) => {
    if (action === "tap") setNearest(sliders[1], x, settings.regime === "all" ? Math.log : undefined)
    else set(values)
  }
  const hosts = {}, updatePane = {}
  for (const name of PANES) {
    hosts[name] = element(`<div class="chart chart-${name} ${name === "sweep" ? "beside" : ""}"></div>`)
    const values = {pane: name, groups: [], note: "", large: 0, takes_taps: name === "sweep"}
    updatePane[name] = mount(hosts[name], renderChart, content.chart.styles, values, hear)
  }
  const board = document.querySelector("main").appendChild(element(`<div class="explore"></div>`))
  const {render} = await import(`data:text/javascript;charset=utf-8,${encodeURIComponent(content.board.script)}`)
  const empty = {values: {}, pinned: {}, warnings: [], esm_constants: {numbers: content.numbers}, get_child: (name) => hosts[name]}
  const updateBoard = mount(board, render, content.board.styles, empty, hear)
  set({})
  document.getElementById("loading").remove()
  document.documentElement.classList.add("loaded")
}

openHandout()
