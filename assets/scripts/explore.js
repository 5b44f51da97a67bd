const PLOTS = ["eigenfunction", "ldos", "sweep"]

export function render({model, view}) {
  deferLayoutToChildren(view)
  const {numbers} = model.esm_constants
  const cards = numbers.map(({name, symbol, meaning, role}) => `
    <div class="card number-${name}" style="--ink: var(--${role})">
      <dt>${symbol}</dt>
      <dd class="estimate"><b></b><span></span></dd>
      <dd class="meaning">${meaning}</dd>
      <dd class="pinned"></dd>
    </div>`)
  const board = element(`
    <div class="board">
      <dl class="numbers">${cards.join("")}</dl>
      <div class="warnings" role="status"><p></p><button></button></div>
      ${PLOTS.map((name) => `<div class="place ${name}"></div>`).join("")}
    </div>`)
  const part = (name) => board.querySelector(`.${name}`)
  for (const name of PLOTS) part(name).append(model.get_child(name))

  follow(model, "values", () => {
    for (const {name} of numbers) {
      const [value, error] = (model.values[name] ?? "…").split(" ± ")
      part(`number-${name} b`).textContent = value
      part(`number-${name} span`).textContent = error ? ` ± ${error}` : ""
    }
  })
  follow(model, "pinned", () => {
    for (const {name} of numbers) {
      part(`number-${name} .pinned`).textContent = model.pinned[name] ? `Pinned: ${model.pinned[name]}` : ""
    }
  })

  // Between two results the line keeps its room, so that the plots do not jump.
  const showWarnings = () => {
    const waiting = !Object.keys(model.values).length
    part("warnings").classList.toggle("waiting", waiting && !part("warnings").hidden)
    if (waiting) return
    part("warnings").hidden = !model.warnings.length
    setMarkup(part("warnings p"), model.warnings.join(" "))
    part("warnings button").hidden = !model.needed_n
    part("warnings button").textContent = `Use N = ${model.needed_n}`
  }
  part("warnings").hidden = true
  for (const name of ["values", "warnings", "needed_n"]) follow(model, name, showWarnings)
  part("warnings button").onclick = () => setSettings(model, {n: model.needed_n})
  return board
}
