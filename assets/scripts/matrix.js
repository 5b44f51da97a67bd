const PLOTS = ["eigenfunction", "ldos", "states"]

function markup({numbers, headings, suffixes}) {
  const cards = numbers.map(([name, symbol, meaning, role]) => `
    <div class="card mean-${name}" style="--ink: var(--${role})">
      <dt>${symbol}</dt><dd><b></b> <span class="unit"></span></dd>
      <dd class="meaning">${meaning}</dd><dd class="other"></dd>
    </div>`)
  const entry = (name, label, spoken) => `
    <label>${label}<input class="${name}" type="text" aria-label="${spoken}"
      autocomplete="off" spellcheck="false"></label>`
  return `
    <div class="desk">
      <div class="card side">
        <section class="source">
          <h2>Matrix</h2>
          <p><b class="name"></b><span class="size"></span></p>
          <button class="choose">Open a file…</button>
          <button class="example">Lipkin example</button>
          <input type="file" accept="${suffixes}" hidden>
          <p class="hint">Or drop one here: Matrix Market, .npy, .npz or a text table.
            <span class="limits"></span></p>
        </section>
        <section class="work">
          <div><span class="stage"></span><span class="hint left"></span></div>
          <button class="interrupt"></button>
          <progress max="1" aria-label="Progress of the analysis"></progress>
        </section>
        <section>
          <h2>Average over energies</h2>
          ${entry("emin", "From", "From energy")}${entry("emax", "To", "To energy")}
          <button class="central">Central half</button><button class="whole">All states</button>
          <p class="hint chosen"></p>
        </section>
        <section>
          <h2>Plot widths</h2>
          <button class="units" value="levels">In levels</button>
          <button class="units" value="energy">In energy</button>
          ${entry("eta", "Chosen η", "η for the prediction")}
        </section>
        <ul class="remarks" aria-label="Notes"></ul>
      </div>
      <div class="faults" role="alert"></div>
      <dl class="means">${cards.join("")}</dl>
      ${PLOTS.map((name) => `<div class="place ${name}"></div>`).join("")}
      <div class="card listing">
        <div class="bar">
          <h2>States <span class="hint">Click one to open it</span></h2>
          <button class="quiet earlier" aria-label="Earlier states">‹</button>
          <span class="hint rows"></span>
          <button class="quiet later" aria-label="Later states">›</button>
          <button class="quiet csv" aria-label="Download the table as CSV"
            title="Download the table as CSV">${icon("download")}</button>
        </div>
        <div class="scroll">
          <table>
            <thead><tr>${headings.map((text) => `<th scope="col">${text}</th>`).join("")}</tr></thead>
            <tbody></tbody>
          </table>
        </div>
      </div>
    </div>`
}

// Names and messages quote the visitor's file, so they are only ever set as text.
function setLines(target, tag, lines) {
  const holding = (tag, ...content) => {
    const node = document.createElement(tag)
    node.append(...content)
    return node
  }
  const withSubscripts = (text) =>
    text.split(/\b([wN]_[LFp])\b/).flatMap((piece, index) =>
      index % 2 ? [piece[0], holding("sub", piece[2])] : piece)
  const key = JSON.stringify(lines)
  if (target.key === key) return
  target.key = key
  target.replaceChildren(...lines.map((text) => holding(tag, ...withSubscripts(text))))
}

function connectFiles(desk) {
  const input = desk.querySelector("[type=file]")
  desk.querySelector(".choose").onclick = () => input.click()
  uploadFrom(input, "matrix")
  desk.ondragover = desk.ondragleave = desk.ondrop = (event) => {
    event.preventDefault()
    desk.classList.toggle("dropping", event.type === "dragover")
    if (event.type === "drop") upload("matrix", event.dataTransfer.files[0])
  }
}

function connectFields(model, part, set) {
  const [low, high, eta] = ["emin", "emax", "eta"].map(part)
  const show = () => {
    const {emin, emax, count = "", units} = model.fields
    for (const [entry, text] of [[low, emin?.[0]], [high, emax?.[0]], [eta, model.fields.eta]]) {
      if (!entry.typing) entry.value = text ?? ""
      entry.disabled = text === undefined
    }
    part("chosen").textContent = count
    for (const button of part("side").querySelectorAll(".units")) {
      button.setAttribute("aria-pressed", button.value === units)
      button.onclick = () => set({units: button.value})
    }
  }
  // An end is shown rounded. As long as it is left alone, it keeps all its digits.
  const end = (entry, [shown, exact]) => (entry.value === shown ? exact : entry.value)
  for (const entry of [low, high, eta]) {
    entry.oninput = () => (entry.typing = true)
    entry.onblur = () => (entry.typing = false)
    entry.onchange = () => {
      entry.typing = false
      const {emin, emax} = model.fields
      set(entry === eta ? {eta: eta.value} : {emin: end(low, emin), emax: end(high, emax)})
    }
  }
  part("central").onclick = () => set({emin: null, emax: null})
  follow(model, "fields", show)
  model.on("refusals", show)
}

// Rows are reused, so that the keyboard's focus survives each update.
function showRows(body, rows, open) {
  while (body.rows.length > rows.length) body.deleteRow(-1)
  rows.forEach(([state, ...cells], index) => {
    const row = body.rows[index] ?? body.insertRow()
    setMarkup(row, `<th scope="row"><button></button></th>${"<td></td>".repeat(cells.length)}`)
    Object.assign(row.querySelector("button"), {textContent: state, ariaLabel: `Open state ${state}`})
    cells.forEach((text, column) => (row.cells[column + 1].textContent = text))
    row.onclick = () => open(Number(state))
  })
}

export function render({model}) {
  const desk = element(markup(model.esm_constants))
  const part = (name) => desk.querySelector(`.${name}`)
  const ask = (action, values) => model.send_msg({action, ...values})
  for (const name of PLOTS) part(name).append(model.get_child(name))
  for (const action of ["example", "whole", "csv"]) part(action).onclick = () => ask(action)
  for (const [name, by] of [["earlier", -1], ["later", 1]]) {
    part(name).onclick = () => {
      part("scroll").scrollTop = 0
      ask("turn", {by})
    }
  }
  connectFiles(desk)
  connectFields(model, part, (values) => setSettings(model, values))

  follow(model, "about", () => {
    for (const name of ["name", "size", "limits"]) part(name).textContent = model.about[name] ?? ""
    setLines(part("faults"), "p", model.about.errors ?? [])
    setLines(part("remarks"), "li", model.about.notes ?? [])
  })
  follow(model, "status", () => {
    const {state, text = "", time = "", progress = 0} = model.status
    part("work").dataset.state = state
    part("stage").textContent = text
    part("left").textContent = time
    desk.querySelector("progress").value = progress
    part("interrupt").textContent = state === "stopped" ? "Continue" : "Stop"
    part("interrupt").onclick = () => ask(state === "stopped" ? "resume" : "stop")
    part("interrupt").disabled = state === "done"
  })
  follow(model, "numbers", () => {
    for (const [name] of model.esm_constants.numbers) {
      const [inLevels, inEnergy] = model.numbers[name] ?? ["…"]
      part(`mean-${name} b`).textContent = inLevels
      part(`mean-${name} .unit`).textContent = inEnergy ? "levels" : ""
      part(`mean-${name} .other`).textContent = inEnergy ? `${inEnergy} in energy` : ""
    }
  })
  follow(model, "listing", () => {
    const {rows = [], place = "", earlier, later} = model.listing
    showRows(desk.querySelector("tbody"), rows, (state) => ask("open", {state}))
    part("rows").textContent = place
    part("earlier").disabled = !earlier
    part("later").disabled = !later
    part("csv").disabled = !rows.length
  })
  return desk
}
