const FRAME_MS = {series: 300, coupling: 120}
const edge = (number, side) => `<label><math><msub><mi>p</mi><mn>${number}</mn></msub></math>
  <input class="p${number}" type="number" min="1" aria-label="Window's ${side} edge p${number}"></label>`

const ON_NPT_REGION = {dp1: null, dp2: null, order: null}

// Notes what app/page/state/tab.py will make of a command. The address holds the window as its
// distance from the NPT `region`, and a frame of the series as its order, which is in `frames`.
function keepCommand({view, state, playback, region, frames}, name, value) {
  if (name === "view") keepEdit({view: value})
  else if (name === "state") keepEdit({state: value, ...(Number(value) === state ? {} : ON_NPT_REGION)})
  else if (name === "snap") keepEdit(ON_NPT_REGION)
  else if (name === "p1" || name === "p2") {
    if (region && value) keepEdit({[`d${name}`]: value - region[name === "p1" ? 0 : 1], order: null})
    else mayLoseEdit("Your change of the window")
  } else if (playback) {
    const frame = frameAfter(playback, name, value)
    if (view === "coupling") keepEdit({scan: Math.round((100 * frame) / playback[1])})
    else if (frames) keepEdit({order: frames[frame]})
    else mayLoseEdit("Your change of the order")
  }
}

export function render({model}) {
  const {views, plots} = model.esm_constants
  const viewButtons = Object.entries(views).map(([name, label]) => `<button value="${name}">${label}</button>`)
  const board = element(`
    <div class="board">
      <div class="card controls">
        <div class="own"></div>
        <div class="bar">
          <div class="views" role="group" aria-label="What to look at">${viewButtons.join("")}</div>
          <div class="chooser control-state">
            <label>State <input class="state" type="number" min="1" aria-label="State"></label>
            <input class="states" type="range" min="1" aria-label="State slider">
          </div>
        </div>
        <div class="bar second">
          <div class="window control-window" role="group" aria-label="Window">
            ${edge(1, "lower")}${edge(2, "upper")}<button class="snap">Snap to NPT region</button>
          </div>
        </div>
        <p class="verdict" role="status"></p>
      </div>
      <div class="plots"></div>
    </div>`)
  const part = (name) => board.querySelector(`.${name}`)
  const names = Object.values(plots).flat()
  const cells = model.get_child("plots").map((plot, index) => {
    const cell = element(`<div class="cell" style="grid-area: ${names[index]}"></div>`)
    cell.append(plot)
    return cell
  })
  part("plots").append(...cells)

  const commands = commandsTo(model, (name, value) => {
    board.dataset.busy = true
    keepCommand(model.shown, name, value)
  })
  const player = makePlayer(model, commands, () => FRAME_MS[model.shown.view], part("verdict"))
  const [{answered}, {byHand}] = [commands, player]
  part("second").append(player)
  part("snap").onclick = () => byHand("snap")
  for (const button of part("views").children) button.onclick = () => byHand("view", button.value)
  part("states").oninput = ({target}) => byHand("state", (part("state").value = target.value))
  board.addEventListener("input", () => fillTrack(part("states")))
  let typing = null
  for (const name of ["state", "p1", "p2"]) {
    part(name).oninput = () => (typing = name)
    part(name).onblur = () => (typing = null)
    part(name).onchange = () => {
      typing = null
      byHand(name, part(name).value)
    }
  }

  follow(model, "shown", () => {
    const {view, state, n, own, window, verdict, busy} = model.shown
    if (!view) return
    if (board.dataset.view !== view) player.pause()
    board.dataset.view = view
    board.dataset.busy = busy || !answered()
    cells.forEach((cell, index) => (cell.hidden = !plots[view].includes(names[index])))
    for (const button of part("views").children) button.setAttribute("aria-pressed", button.value === view)
    part("own").hidden = !own
    part("own").textContent = view === "coupling" ? `${own}. Here its coupling counts as λ = 1.` : own
    part("second").hidden = !(view in FRAME_MS)
    part("window").hidden = view !== "series"
    player.show(view === "series" ? "Order of the series" : "Coupling along the scan")
    showVerdict(part("verdict"), verdict)
    for (const name of ["state", "states", "p1", "p2"]) part(name).max = n

    // An answer to an earlier command must not undo what the user is doing now.
    if (!answered()) return
    const values = {state, states: state, p1: window?.[0], p2: window?.[1]}
    for (const [name, value] of Object.entries(values)) {
      if (value !== undefined && name !== typing) part(name).value = value
    }
    fillTrack(part("states"))
  })
  return board
}
