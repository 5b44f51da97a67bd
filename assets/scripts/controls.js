// A slider that rests this long under the hand is applied without waiting for its release.
const PAUSE_MS = 160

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

export function render({model}) {
  const {fields, presets} = model.esm_constants
  const panel = element(`
    <div>
      <section class="fields"><h2>Model</h2></section>
      <section class="progress control-progress">
        <div><span class="count"></span><span class="time"></span></div>
        <button class="halt"></button>
        <progress max="1" aria-label="Progress"></progress>
      </section>
      <section class="presets control-presets"><h2>Cases from the paper</h2></section>
      <section class="actions">
        <button class="pin control-pin" title="Keep this result on the plots, to compare the next one with">
          ${icon("pin")}Pin result</button>
        <button class="reset">Reset</button>
      </section>
    </div>`)
  const part = (name) => panel.querySelector(`.${name}`)
  const ask = (action) => () => model.send_msg({action})
  let serial = model.answered
  const set = (values) => setSettings(model, values, {serial: ++serial})

  const rows = fields.map((description) => field(description, set))
  part("fields").append(...rows)
  const buttons = presets.map(({label, values}) => {
    const button = element(`<button>${label}<small>b = ${values.b}, λ = ${values.lam}</small></button>`)
    button.onclick = () => set(values)
    return button
  })
  part("presets").append(...buttons)
  part("pin").onclick = ask("pin")
  part("reset").onclick = ask("reset")

  const showValues = () => {
    if (model.answered < serial) return  // these values are older than the user's last entry
    rows.forEach((row, index) => row.show(model.values[fields[index].name]))
    presets.forEach(({values}, index) => {
      const chosen = Object.keys(values).every((name) => Number(model.values[name]) === values[name])
      buttons[index].setAttribute("aria-pressed", chosen)
    })
  }
  follow(model, "values", showValues)
  model.on("answered", showValues)
  follow(model, "mode", () => (panel.className = `panel ${model.mode}`))
  follow(model, "pinned", () => part("pin").setAttribute("aria-pressed", model.pinned))
  follow(model, "status", () => {
    const {state, count, time, progress} = model.status
    part("progress").dataset.state = state
    part("count").textContent = count
    part("time").textContent = time
    panel.querySelector("progress").value = progress
    part("halt").textContent = state === "stopped" ? "Continue" : "Stop"
    part("halt").onclick = ask(state === "stopped" ? "resume" : "stop")
    part("halt").disabled = state === "done"
  })
  return panel
}
