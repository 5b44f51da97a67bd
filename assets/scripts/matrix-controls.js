// The controls of "Your matrix". `set` changes settings, and `ask` calls any other action.

function controlsMarkup({models, suffixes}) {
  const options = models.map(({name, title}) => `<option value="${name}">${title}</option>`)
  const entry = (name, label, spoken) => `
    <div class="field short"><label for="${name}">${label}</label>
      <input id="${name}" class="${name}" type="text" aria-label="${spoken}"
        autocomplete="off" spellcheck="false"></div>`
  return `
    <div class="card side">
      <section class="source">
        <h2><label for="model">Model</label></h2>
        <select id="model">${options.join("")}<option value="files">Your files</option></select>
        <dl class="terms"></dl>
        <div class="parameters"></div>
        <p class="hint size"></p>
        <button class="choose" title="H, or H₀. You can also drop a file on this tab.">Open a file…</button>
        <button class="choose-v">Add V…</button>
        <button class="remove-v">Remove V</button>
        <button class="quiet reread" hidden>Reading options…</button>
        <input type="file" class="for-matrix" accept="${suffixes}" hidden>
        <input type="file" class="for-v" accept="${suffixes}" hidden>
        <ul class="remarks" aria-label="Notes on the files"></ul>
      </section>
      <section class="coupling"><div class="lam"></div>
        <div class="along" aria-hidden="true"></div><p class="verdict" role="status"></p>
      </section>
      <section class="work">
        <div><span class="stage"></span><span class="hint left"></span></div>
        <button class="interrupt"></button>
        <progress max="1" aria-label="Progress of the analysis"></progress>
        <button class="exact"></button>
      </section>
      <section class="options">
        <h2>Energies <span class="hint chosen"></span></h2>
        ${entry("emin", "From", "From energy")}${entry("emax", "To", "To energy")}
        <button class="central">Central half</button><button class="whole">All states</button>
      </section>
      <section class="options" aria-label="Plots">
        <button class="units" value="levels">In levels</button>
        <button class="units" value="energy">In energy</button>
        <div class="parameters plotted"></div>
        <p class="hint limits"></p>
      </section>
    </div>`
}

function readingMarkup({choices}) {
  const input = (name) => choices[name]
    ? `<select name="${name}"><option value="">as detected</option>
        ${choices[name].map((value) => `<option>${value}</option>`).join("")}</select>`
    : `<input name="${name}" type="text" placeholder="the only one" autocomplete="off" spellcheck="false">`
  const labels = ["name", ...Object.keys(choices)].map((name) => `<label>${name} ${input(name)}</label>`)
  return `<form class="reading" aria-label="Reading options" hidden>
    <b></b>${labels.join("")}<button>Read it again</button></form>`
}

// The server keeps no file, so one that is to be read in another way is sent again.
// Returns a function that shows the reading options, if a refusal asks for any.
function connectFiles(desk, part, ask) {
  const form = part("reading")
  let last
  const send = (slot, file) => {
    if (!file) return
    last = {slot, file}
    form.reset()
    form.querySelector("b").textContent = file.name
    form.hidden = true
    part("reread").hidden = false
    upload(slot, file)
  }
  for (const [button, slot] of [["choose", "matrix"], ["choose-v", "v"]]) {
    const input = part(`for-${slot}`)
    part(button).onclick = () => input.click()
    input.onchange = () => {
      send(slot, input.files[0])
      input.value = ""  // or the same file, once mended, would not count as a change
    }
  }
  part("remove-v").onclick = () => ask("remove_v")
  desk.ondragover = desk.ondragleave = desk.ondrop = (event) => {
    event.preventDefault()
    desk.classList.toggle("dropping", event.type === "dragover")
    const slot = event.target === part("choose-v") ? "v" : "matrix"
    if (event.type === "drop") send(slot, event.dataTransfer.files[0])
  }
  part("reread").onclick = () => {
    form.hidden = !form.hidden
    form.elements.name.focus()
  }
  form.onsubmit = (event) => {
    event.preventDefault()
    form.hidden = true
    ask("expect", {options: Object.fromEntries(new FormData(form))})
    upload(last.slot, last.file)
  }
  return (asked) => {
    if (asked.length && last) form.hidden = false
    for (const entry of form.elements) entry.classList.toggle("asked", asked.includes(entry.name))
  }
}

// Returns a function that shows these fields. They are built anew only when they are others.
function fieldsIn(holder, set) {
  let key, rows
  return (descriptions, values) => {
    if (key !== (key = JSON.stringify(descriptions))) {
      rows = descriptions.map((description) => field({stops: [], ...description}, set))
      holder.replaceChildren(...rows)
    }
    rows.forEach((row, index) => row.show(values[descriptions[index].name]))
  }
}

// An end is shown rounded. As long as it is left alone, it keeps all its digits.
function connectRange(model, part, set) {
  const entries = {emin: part("emin"), emax: part("emax")}
  const end = (name) => {
    const [shown, exact] = model.fields[name]
    return entries[name].value === shown ? exact : entries[name].value
  }
  for (const entry of Object.values(entries)) {
    entry.oninput = () => (entry.typing = true)
    entry.onblur = () => (entry.typing = false)
    entry.onchange = () => {
      entry.typing = false
      set({emin: end("emin"), emax: end("emax")})
    }
  }
  part("central").onclick = () => set({emin: null, emax: null})
  return () => {
    for (const [name, entry] of Object.entries(entries)) {
      if (!entry.typing) entry.value = model.fields[name]?.[0] ?? ""
      entry.disabled = !model.fields[name]
    }
    part("chosen").textContent = model.fields.count ?? ""
  }
}

// A strip below the slider, with a cell for each coupling of the sweep.
function showAlong(strip, along, last) {
  strip.replaceChildren(...along.map(([lam, verdict]) => {
    const cell = Object.assign(document.createElement("i"), {title: `λ = ${lam}: ${verdict}`})
    cell.dataset.verdict = verdict
    cell.style.left = `${100 * lam / last}%`
    return cell
  }))
}

function connectFields(model, part) {
  const {models, lam, plotted} = model.esm_constants
  let serial = model.answered
  const set = (values) => setSettings(model, values, {serial: ++serial})
  const [showParameters, showLam, showPlotted] =
    ["source .parameters", "lam", "plotted"].map((name) => fieldsIn(part(name), set))
  const showRange = connectRange(model, part, set)
  const parameterKeys = models.flatMap(({parameters}) => parameters.map(({name}) => name))
  const ofOneModel = ["model_lam", "model_max_lam", "emin", "emax", ...parameterKeys]
  const chooser = part("source select")
  chooser.onchange = () => {
    const name = chooser.value
    if (name === "files" && !model.fields.has_files) {
      chooser.value = model.fields.model
      part("choose").click()
      return
    }
    set({model: name})
    // Another model starts from its own defaults, and no address carries a file.
    keepEdit({...Object.fromEntries(ofOneModel.map((key) => [key, null])), model: name === "files" ? null : name})
  }
  const show = () => {
    const {fields} = model
    if (model.answered < serial || !fields.model) return  // older than the user's last entry
    chooser.value = fields.model
    showParameters(models.find(({name}) => name === fields.model)?.parameters ?? [], fields)
    showLam([{...lam, stops: fields.stops}], fields)
    showPlotted(plotted, fields)
    showRange()
    for (const button of part("side").querySelectorAll(".units")) {
      button.setAttribute("aria-pressed", button.value === fields.units)
      button.onclick = () => set({units: button.value})
    }
  }
  follow(model, "fields", show)
  model.on("answered", show)
}

