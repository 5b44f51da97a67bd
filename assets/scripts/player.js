// Commands that the server counts, and the buttons and slider that step through a tab's frames.
// `model.shown` holds `heard`, the last command's number, and `playback`: [frame, last, caption].

const GLYPHS = {
  back: "M17 6l-8 6 8 6zM6 6v12",
  forward: "M7 6l8 6-8 6zM18 6v12",
  play: "M8 5.5l11 6.5-11 6.5z",
  pause: "M8.5 6v12m7-12v12",
}
const glyph = (name) => `<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${GLYPHS[name]}"/></svg>`

function commandsTo(model, onSend) {
  let sent = model.shown.heard ?? 0
  const send = (name, value = null) => {
    onSend(name, value)
    model.send_msg({action: "command", name, value, serial: ++sent})
  }
  return {send, answered: () => model.shown.heard === sent}
}

// The frame that a "seek" or a "step" leads to.
function frameAfter([frame, last], name, value) {
  return Math.min(Math.max(Number(value) + (name === "step" ? frame : 0), 0), last)
}

// A screen reader does not announce `verdict` while the frames play.
function makePlayer(model, {send, answered}, frameMs, verdict) {
  const player = element(`
    <div class="player control-player" role="group" aria-label="Player">
      <button class="back" aria-label="Step back" title="Step back">${glyph("back")}</button>
      <button class="play"></button>
      <button class="forward" aria-label="Step forward" title="Step forward">${glyph("forward")}</button>
      <input class="frames" type="range" min="0"><span class="caption"></span>
    </div>`)
  const part = (name) => player.querySelector(`.${name}`)
  let timer = null

  const showPlayButton = () => {
    part("play").innerHTML = timer ? `${glyph("pause")}Pause` : `${glyph("play")}Play`
    verdict.ariaLive = timer ? "off" : "polite"
  }
  player.pause = () => {
    clearInterval(timer)
    timer = null
    showPlayButton()
  }
  // It asks for a frame only once it has the last one, so it never outruns the server.
  const advance = () => {
    const {playback, busy} = model.shown
    if (!player.offsetParent) return player.pause()
    if (!answered() || !playback) return
    if (playback[0] < playback[1]) send(busy ? "seek" : "step", busy ? playback[0] + 1 : 1)
    else player.pause()
  }
  const play = () => {
    const {playback} = model.shown
    if (!playback) return
    if (playback[0] === playback[1]) send("seek", 0)
    timer = setInterval(advance, frameMs())
    showPlayButton()
  }
  player.byHand = (name, value) => {
    player.pause()
    send(name, value)
  }
  player.show = (label) => {
    const {playback} = model.shown
    part("frames").ariaLabel = label
    if (!playback) return
    part("caption").textContent = playback[2]
    part("frames").max = playback[1]
    part("frames").setAttribute("aria-valuetext", playback[2])
    // An answer to an earlier command must not undo what the user is doing now.
    if (answered()) part("frames").value = playback[0]
    fillTrack(part("frames"))
  }
  showPlayButton()
  addEventListener("wbrm-step", player.pause)
  part("play").onclick = () => (timer ? player.pause() : play())
  part("back").onclick = () => player.byHand("step", -1)
  part("forward").onclick = () => player.byHand("step", 1)
  part("frames").oninput = ({target}) => {
    fillTrack(target)
    player.byHand("seek", target.value)
  }
  return player
}

// The last verdict stays, and fades if the next is slow to come.
function showVerdict(line, verdict) {
  if (verdict || !line.markup) setMarkup(line, verdict || "Computing…")
  line.classList.toggle("stale", !verdict)
}

