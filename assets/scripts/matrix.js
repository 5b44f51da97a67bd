function markup(constants) {
  const headings = constants.headings.map((text) => `<th scope="col">${text}</th>`)
  return `
    <div class="desk">
      <div class="warnings" role="status" hidden><p></p><button class="exact"></button></div>
      ${constants.names.map((name) => `<div class="place ${name}"></div>`).join("")}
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
  model.get_child("plots").forEach((plot, index) => part(model.esm_constants.names[index]).append(plot))
  for (const action of ["exact", "csv"]) part(action).onclick = () => ask(action)
  const open = (state) => {
    keepEdit({tab: "state", subject: "matrix", state, dp1: null, dp2: null, order: null})
    ask("open", {state})
  }
  for (const [name, by] of [["earlier", -1], ["later", 1]]) {
    part(name).onclick = () => {
      part("scroll").scrollTop = 0
      ask("turn", {by})
    }
  }
  follow(model, "offer", () => Object.assign(part("exact"), {textContent: model.offer, hidden: !model.offer}))
  const cards = numberCards(model.esm_constants.numbers)
  part("warnings").before(cards)
  const hideCards = (names) => {
    for (const {name} of model.esm_constants.numbers) part(`number-${name}`).hidden = names.includes(name)
  }
  hideCards(["w_90", "width_ratio"])
  follow(model, "numbers", () => {
    const {values = {}, remarks = {}, hidden, warnings} = model.numbers
    if (hidden) hideCards(hidden)
    cards.show(values)
    cards.remark(remarks)
    // Between two results the line keeps its room, so that the plots do not jump.
    part("warnings").classList.toggle("waiting", !warnings)
    if (!warnings) return
    part("warnings").hidden = !warnings.length
    setLines(part("warnings p"), ["span"], warnings.map((text) => `${text} `))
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
