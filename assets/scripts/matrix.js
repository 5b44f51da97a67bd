const PLOTS = ["eigenfunction", "ldos", "sweep", "states"]

function markup(constants) {
  const headings = constants.headings.map((text) => `<th scope="col">${text}</th>`)
  return `
    <div class="desk">
      ${controlsMarkup(constants)}
      <div class="first-screen">
        <div class="faults"><div class="errors" role="alert"></div>${readingMarkup(constants)}</div>
        <div class="warnings" role="status" hidden><p></p></div>
        ${PLOTS.slice(0, 3).map((name) => `<div class="place ${name}"></div>`).join("")}
      </div>
      <div class="place states"></div>
      <div class="card listing">
        <div class="bar">
          <h2>States <span class="hint advice"></span></h2>
          <button class="quiet earlier" aria-label="Earlier states">‹</button>
          <span class="hint rows"></span>
          <button class="quiet later" aria-label="Later states">›</button>
          <button class="quiet csv" aria-label="Download the table as CSV"
            title="Download the table as CSV">${icon("download")}</button>
        </div>
        <div class="scroll">
          <table>
            <thead><tr>${headings.join("")}</tr></thead>
            <tbody></tbody>
          </table>
        </div>
      </div>
    </div>`
}

function holding(tag, ...content) {
  const node = document.createElement(tag)
  node.append(...content)
  return node
}

// Names and messages quote the visitor's file, so they are only ever set as text.
function setLines(target, tags, lines) {
  const withSubscripts = (text) =>
    text.split(/\b([wN]_[LFp])\b/).flatMap((piece, index) =>
      index % 2 ? [piece[0], holding("sub", piece[2])] : piece)
  const key = JSON.stringify(lines)
  if (target.key === key) return
  target.key = key
  target.replaceChildren(...lines.map((text, index) => holding(tags[index % tags.length], ...withSubscripts(text))))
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
  for (const action of ["exact", "csv"]) part(action).onclick = () => ask(action)
  part("whole").onclick = () => {
    mayLoseEdit("Your choice of all states")
    ask("whole")
  }
  const open = (state) => {
    mayLoseEdit("Your choice of a state")
    ask("open", {state})
  }
  for (const [name, by] of [["earlier", -1], ["later", 1]]) {
    part(name).onclick = () => {
      part("scroll").scrollTop = 0
      ask("turn", {by})
    }
  }
  const showAsked = connectFiles(desk, part, ask)
  connectFields(model, part)

  follow(model, "about", () => {
    const {terms = [], files = 0, errors = [], notes = [], asked = []} = model.about
    for (const name of ["size", "limits"]) part(name).textContent = model.about[name] ?? ""
    part("source").dataset.files = files
    setLines(part("terms"), ["dt", "dd"], terms.flat())
    setLines(part("errors"), ["p"], errors)
    setLines(part("remarks"), ["li"], notes)
    showAsked(asked)
  })
  follow(model, "status", () => {
    const {state, text = "", time = "", progress = 0, offer = ""} = model.status
    part("work").dataset.state = state
    part("stage").textContent = text
    part("left").textContent = time
    desk.querySelector("progress").value = progress
    part("interrupt").textContent = state === "stopped" ? "Continue" : "Stop"
    part("interrupt").onclick = () => ask(state === "stopped" ? "resume" : "stop")
    part("interrupt").disabled = state === "done"
    Object.assign(part("exact"), {textContent: offer, hidden: !offer})
  })
  const cards = numberCards(model.esm_constants.numbers)
  part("warnings").before(cards)
  follow(model, "numbers", () => {
    const {values = {}, remarks = {}, warnings} = model.numbers
    cards.show(values)
    cards.remark(remarks)
    // Between two results the line keeps its room, so that the plots do not jump.
    part("warnings").classList.toggle("waiting", !warnings)
    if (!warnings) return
    part("warnings").hidden = !warnings.length
    setLines(part("warnings p"), ["span"], warnings.map((text) => `${text} `))
  })
  follow(model, "verdicts", () => {
    const {here = "", text = "", along = [], last} = model.verdicts
    part("verdict").dataset.verdict = here
    setLines(part("verdict"), ["span"], [text])
    showAlong(part("along"), along, last)
  })
  follow(model, "listing", () => {
    const {rows = [], place = "", hint = "", earlier, later} = model.listing
    showRows(desk.querySelector("tbody"), rows, open)
    part("advice").textContent = hint
    part("rows").textContent = place
    part("earlier").disabled = !earlier
    part("later").disabled = !later
    part("csv").disabled = !rows.length
  })
  return desk
}
