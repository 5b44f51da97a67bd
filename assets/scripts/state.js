const FRAME_MS = {series: 300, coupling: 120}
const GLYPHS = {
  back: "M17 6l-8 6 8 6zM6 6v12",
  forward: "M7 6l8 6-8 6zM18 6v12",
  play: "M8 5.5l11 6.5-11 6.5z",
  pause: "M8.5 6v12m7-12v12",
}
const glyph = (name) => `<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${GLYPHS[name]}"/></svg>`
const edge = (number, side) => `<label><math><msub><mi>p</mi><mn>${number}</mn></msub></math>
  <input class="p${number}" type="number" min="1" aria-label="Window's ${side} edge p${number}"></label>`

export function render({model, view}) {
  deferLayoutToChildren(view)
  const {views, plots} = model.esm_constants
  const viewButtons = Object.entries(views).map(([name, label]) => `<button value="${name}">${label}</button>`)
  const board = element(`
    <div class="board">
      <div class="card controls">
        <div class="own"><span></span><button>Back to the model</button></div>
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
          <div class="player control-player" role="group" aria-label="Player">
            <button class="back" aria-label="Step back" title="Step back">${glyph("back")}</button>
            <button class="play"></button>
            <button class="forward" aria-label="Step forward" title="Step forward">${glyph("forward")}</button>
            <input class="frames" type="range" min="0"><span class="caption"></span>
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

  let sent = model.shown.heard ?? 0
  const send = (name, value = null) => {
    board.dataset.busy = true
    if (name === "view" || name === "state") keepEdit({[name]: value})
    model.send_msg({action: "command", name, value, serial: ++sent})
  }
  const answered = () => model.shown.heard === sent

  // The player asks for a frame only once it has the last one, so it never outruns the server.
  let timer = null
  const pause = () => {
    clearInterval(timer)
    timer = null
    showPlayButton()
  }
  const advance = () => {
    const {playback, busy} = model.shown
    if (!board.offsetParent) return pause()
    if (!answered() || !playback) return
    if (playback[0] < playback[1]) send(busy ? "seek" : "step", busy ? playback[0] + 1 : 1)
    else pause()
  }
  const play = () => {
    const {playback, view} = model.shown
    if (!playback) return
    if (playback[0] === playback[1]) send("seek", 0)
    timer = setInterval(advance, FRAME_MS[view])
    showPlayButton()
  }
  function showPlayButton() {
    part("play").innerHTML = timer ? `${glyph("pause")}Pause` : `${glyph("play")}Play`
    part("verdict").ariaLive = timer ? "off" : "polite"
  }
  const byHand = (name, value) => {
    pause()
    send(name, value)
  }
  showPlayButton()
  part("play").onclick = () => (timer ? pause() : play())
  part("back").onclick = () => byHand("step", -1)
  part("forward").onclick = () => byHand("step", 1)
  part("frames").oninput = ({target}) => byHand("seek", target.value)
  part("snap").onclick = () => byHand("snap")
  part("own button").onclick = () => byHand("model")
  for (const button of part("views").children) button.onclick = () => byHand("view", button.value)
  part("states").oninput = ({target}) => byHand("state", (part("state").value = target.value))
  const fillTracks = () => [part("states"), part("frames")].forEach(fillTrack)
  board.addEventListener("input", fillTracks)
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
    const {view, state, n, own, window, playback, verdict, busy} = model.shown
    if (!view) return
    if (board.dataset.view !== view) pause()
    board.dataset.view = view
    board.dataset.busy = busy || !answered()
    cells.forEach((cell, index) => (cell.hidden = !plots[view].includes(names[index])))
    for (const button of part("views").children) button.setAttribute("aria-pressed", button.value === view)
    part("own").hidden = own === null
    part("own span").textContent = `Your matrix: ${own}. Its coupling counts as λ = 1.`
    part("second").hidden = !(view in FRAME_MS)
    part("window").hidden = view !== "series"
    part("frames").ariaLabel = view === "series" ? "Order of the series" : "Coupling along the scan"
    // The last verdict stays, and fades if the next is slow to come.
    if (verdict || !part("verdict").markup) setMarkup(part("verdict"), verdict || "Computing…")
    part("verdict").classList.toggle("stale", !verdict)
    if (playback) {
      part("caption").textContent = playback[2]
      part("frames").max = playback[1]
      part("frames").setAttribute("aria-valuetext", playback[2])
    }
    for (const name of ["state", "states", "p1", "p2"]) part(name).max = n

    // An answer to an earlier command must not undo what the user is doing now.
    if (!answered()) return
    const values = {state, states: state, p1: window?.[0], p2: window?.[1], frames: playback?.[0]}
    for (const [name, value] of Object.entries(values)) {
      if (value !== undefined && name !== typing) part(name).value = value
    }
    fillTracks()
  })
  return board
}
