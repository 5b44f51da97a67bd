const PLOTS = ["eigenfunction", "ldos", "sweep"]

export function render({model}) {
  const board = element(`
    <div class="board">
      <div class="warnings" role="status"><p></p><button></button></div>
      ${PLOTS.map((name) => `<div class="place ${name}"></div>`).join("")}
    </div>`)
  const part = (name) => board.querySelector(`.${name}`)
  for (const name of PLOTS) part(name).append(model.get_child(name))

  const cards = numberCards(model.esm_constants.numbers)
  board.prepend(cards)
  follow(model, "values", () => cards.show(model.values))
  follow(model, "pinned", () => cards.remark(model.pinned, "Pinned: "))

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
