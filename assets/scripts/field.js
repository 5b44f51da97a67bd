// A slider that rests this long under the hand is applied without waiting for its release.
const PAUSE_MS = 160

// A labelled entry, with a slider if it has stops. `set` gets each new value as text.
function field({name, label, spoken, stops}, set) {
  const slider = `<input type="range" max="${stops.length - 1}" aria-label="${spoken} slider">`
  const row = element(`
    <div class="field control-${name} ${stops.length ? "" : "short"}">
      <label for="${name}">${label}</label>
      <input id="${name}" type="text" inputmode="decimal" aria-label="${spoken}"
        autocomplete="off" spellcheck="false">
      ${stops.length ? slider : ""}
    </div>`)
  const [entry, range] = row.querySelectorAll("input")
  let timer, sent, typing = false, dragging = false

  const paint = () => {
    fillTrack(range)
    range.setAttribute("aria-valuetext", entry.value)
  }
  const send = () => {
    clearTimeout(timer)
    timer = null
    typing = false
    if (entry.value !== sent) set({[name]: (sent = entry.value)})
  }
  entry.oninput = () => (typing = true)
  entry.onchange = send
  entry.onblur = () => (typing = false)  // an entry that was typed and undone raises no change
  if (range) {
    range.oninput = () => {
      entry.value = stops[range.value]
      paint()
      clearTimeout(timer)
      timer = setTimeout(send, PAUSE_MS)
    }
    range.onchange = send
    range.onpointerdown = () => (dragging = true)
    range.onpointerup = range.onpointercancel = range.onblur = () => (dragging = false)
  }

  // An answer to an earlier entry must not undo what the user is doing now.
  row.show = (text) => {
    sent = text
    if (typing || dragging || timer) return
    entry.value = text
    if (!range) return
    const distances = stops.map((stop) => Math.abs(stop - Number(text)))
    range.value = distances.indexOf(Math.min(...distances))
    paint()
  }
  return row
}

