const SUBJECTS = {name: "subject", label: "Of which matrix", values: {model: "The model", matrix: "Your matrix"}}

// Buttons of which one is pressed. Like a `field`, it is told what to `show`.
function choice({name, label, values}, set) {
  const row = element(`<div class="choice control-${name}" role="group" aria-label="${label}"></div>`)
  for (const [value, text] of Object.entries(values)) {
    const button = element(`<button value="${value}">${text}</button>`)
    button.onclick = () => set({[name]: value})
    row.append(button)
  }
  row.show = (text) => {
    for (const button of row.children) button.setAttribute("aria-pressed", button.value === text)
  }
  return row
}

export function render({model}) {
  const {fields, options, presets} = model.esm_constants
  const panel = element(`
    <div>
      <section class="fields for-model"><h2>Model</h2></section>
      ${matrixMarkup(model.esm_constants)}
      <details class="wider control-wider for-model">
        <summary>Wider ensemble<small></small></summary>
        <section class="options"></section>
      </details>
      <section class="progress control-progress">
        <div><span class="count"></span><span class="time"></span></div>
        <button class="halt"></button>
        <progress max="1" aria-label="Progress"></progress>
      </section>
      ${MATRIX_OPTIONS}
      <section class="presets control-presets for-model"><h2>Cases from the paper</h2></section>
      <section class="actions for-model">
        <button class="pin control-pin" title="Keep this result on the plots, to compare the next one with">
          ${icon("pin")}Pin result</button>
        <button class="reset">Reset</button>
      </section>
      <button class="quiet all-controls" aria-label="All controls" title="All controls" aria-expanded="false">${icon("sliders")}</button>
    </div>`)
  const part = (name) => panel.querySelector(`.${name}`)
  const ask = (action) => () => model.send_msg({action})
  let serial = model.answered
  const set = (values) => setSettings(model, values, {serial: ++serial})

  const rows = fields.map((description) => field(description, set))
  part("fields").append(...rows)
  const folded = options.map((option) =>
    Object.assign((option.values ? choice : field)(option, set), {title: option.hint}))
  part("wider .options").append(...folded)
  const subjects = choice(SUBJECTS, set)
  panel.prepend(subjects)
  const showMatrix = connectMatrix(model, part, set)
  const names = [...fields, ...options, SUBJECTS].map(({name}) => name)
  rows.push(...folded, subjects)
  const buttons = presets.map(({label, values}) => {
    const button = element(`<button>${label}<small>b = ${values.b}, λ = ${values.lam}</small></button>`)
    button.onclick = () => set(values)
    return button
  })
  part("presets").append(...buttons)
  part("pin").onclick = () => {
    keepEdit({pin: model.pinned ? null : model.pinnable || null})
    model.send_msg({action: "pin"})
  }
  part("reset").onclick = () => {
    keepEdit(model.defaults)
    model.send_msg({action: "reset"})
  }

  const showValues = () => {
    if (model.answered < serial) return  // these values are older than the user's last entry
    rows.forEach((row, index) => row.show(model.values[names[index]]))
    if (model.matrix.model) showMatrix(model.matrix)
    presets.forEach(({values}, index) => {
      const chosen = Object.keys(values).every((name) => model.values[name] === String(values[name]))
      buttons[index].setAttribute("aria-pressed", chosen)
    })
  }
  follow(model, "values", showValues)
  for (const name of ["answered", "matrix"]) model.on(name, showValues)
  // A changed option must never be out of sight: the section opens, and counts them when folded.
  follow(model, "changed", () => {
    if (model.changed) part("wider").open = true
    part("wider small").textContent = model.changed ? `${model.changed} changed` : ""
  })
  // Beside a lesson only the main sliders are on show, until the visitor asks for all.
  let showsAll = false
  const showStrip = () => {
    panel.classList.toggle("strip", panel.matches(".lessons") && !showsAll)
    part("all-controls").setAttribute("aria-expanded", showsAll)
  }
  part("all-controls").onclick = () => {
    showsAll = !showsAll
    showStrip()
  }
  follow(model, "mode", () => {
    panel.className = `panel ${model.mode}`
    showStrip()
    part(panel.matches(".of-matrix") ? "chosen-eta" : "fields").append(part("control-eta"))
  })
  follow(model, "unused", () => {
    for (const control of panel.querySelectorAll("[class*=control-]")) {
      control.hidden = model.unused.some((name) => control.classList.contains(`control-${name}`))
    }
  })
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
