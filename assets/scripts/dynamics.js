const FRAME_MS = 70

export function render({model}) {
  const {views, starts, names, numbers} = model.esm_constants
  const buttons = (labels) =>
    Object.entries(labels).map(([name, label]) => `<button value="${name}">${label}</button>`).join("")
  const board = element(`
    <div class="board dynamics">
      <div class="card controls">
        <div class="bar">
          <div class="views topics" role="group" aria-label="What to look at">${buttons(views)}</div>
          <div class="views starts" role="group" aria-label="Where the quench starts">${buttons(starts)}</div>
          <b class="name"></b>
        </div>
        <p class="verdict" role="status"></p>
      </div>
      <div class="warnings" role="status" hidden><p></p><button></button></div>
      <div class="plots"></div>
    </div>`)
  const part = (name) => board.querySelector(`.${name}`)
  const cells = model.get_child("plots").map((plot, index) => {
    const cell = element(`<div class="cell" style="grid-area: ${names[index]}"></div>`)
    cell.append(plot)
    return cell
  })
  const cards = {levels: numberCards(numbers.levels), neel: numberCards(numbers.neel)}
  const commands = commandsTo(model, (name, value) => {
    if (model.shown.playback) keepEdit({moment: frameAfter(model.shown.playback, name, value)})
  })
  const player = makePlayer(model, commands, () => FRAME_MS, part("verdict"))
  player.classList.replace("control-player", "control-time")
  player.classList.add("card")
  part("plots").append(cards.levels, cards.neel, player, ...cells)

  for (const button of part("topics").children) button.onclick = () => setSettings(model, {dynamics: button.value})
  for (const button of part("starts").children) button.onclick = () => setSettings(model, {start: button.value})
  part("warnings button").onclick = () => setSettings(model, {n: model.shown.needed_n})

  follow(model, "shown", () => {
    const {view, plots, subject, start, has_starts, own, verdict, warnings, needed_n, waiting} = model.shown
    if (!view) return
    Object.assign(board.dataset, {view, subject, start, busy: waiting})
    for (const button of part("topics").children) button.setAttribute("aria-pressed", button.value === view)
    for (const button of part("starts").children) button.setAttribute("aria-pressed", button.value === start)
    part("starts").hidden = !has_starts
    cells.forEach((cell, index) => (cell.hidden = !plots.includes(names[index])))
    for (const name in cards) cards[name].hidden = view !== "survival" || name !== start
    player.hidden = view !== "packet"
    cards[start].show(model.shown.numbers)
    player.show("Time")
    showVerdict(part("verdict"), verdict)
    part("name").textContent = own
    part("name").hidden = !own

    // Between two results the line keeps its room, so that the plots do not jump.
    part("warnings").classList.toggle("waiting", waiting)
    if (waiting) return
    part("warnings").hidden = !warnings.length
    part("warnings p").textContent = warnings.join(" ")
    part("warnings button").hidden = !needed_n
    part("warnings button").textContent = `Use N = ${needed_n}`
  })
  return board
}
