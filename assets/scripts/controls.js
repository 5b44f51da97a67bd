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
