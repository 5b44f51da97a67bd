// The sidebar's controls of a built-in model or an upload. `set` changes settings.

const endMarkup = (name, label) => `
  <div class="field short"><label for="${name}">${label}</label>
    <input id="${name}" class="${name}" type="text" aria-label="${label} energy" autocomplete="off" spellcheck="false"></div>`

function matrixMarkup({models}) {
  const options = models.map(({name, title}) => `<option value="${name}">${title}</option>`)
  return `
    <section class="source for-matrix">
      <select id="model" aria-label="Model">${options.join("")}<option value="files">Your files</option></select>
      <dl class="terms"></dl>
      <div class="parameters"></div>
      <p class="hint size"></p>
      <button class="choose" title="H, or H₀ and V. You can also drop files on the page.">Open a file…</button>
      <button class="choose-v">Add V…</button>
      <button class="remove-v">Remove V</button>
      <button class="quiet reread">Reading options…</button>
      <ul class="remarks" aria-label="Notes on the files"></ul>
    </section>
    <section class="coupling for-matrix"><div class="lam"></div>
      <div class="along control-plotted" aria-hidden="true"></div><p class="verdict control-plotted" role="status"></p>
      <div class="draws control-draws"></div>
    </section>`
}

const MATRIX_OPTIONS = `
  <section class="control-energies for-matrix">
    <h2>Energies <span class="hint chosen"></span></h2>
    ${endMarkup("emin", "From")}${endMarkup("emax", "To")}
    <button class="central">Central half</button><button class="whole">All states</button>
  </section>
  <section class="chosen-eta for-matrix" aria-label="Plots">
    <button class="units control-plotted" value="levels">In levels</button>
    <button class="units control-plotted" value="energy">In energy</button>
    <div class="max-lam control-plotted"></div>
  </section>
  <p class="hint limits for-matrix"></p>`

// Returns a function that shows these fields. They are built anew only when they are others.
function fieldsIn(holder, set) {
  let key, rows
  return (descriptions, values) => {
    if (key !== (key = JSON.stringify(descriptions))) {
      rows = descriptions.map((description) => field(description, set))
      holder.replaceChildren(...rows)
    }
    rows.forEach((row, index) => row.show(values[descriptions[index].name]))
  }
}

// An end is shown rounded. As long as it is left alone, it keeps all its digits.
function connectRange(model, part, set) {
  const entries = {emin: part("emin"), emax: part("emax")}
  const end = (name) => {
    const [shown, exact] = model.matrix[name]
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
  part("central").onclick = () => set({emin: null, emax: null, all_states: false})
  part("whole").onclick = () => set({emin: null, emax: null, all_states: true})
  return (matrix) => {
    for (const [name, entry] of Object.entries(entries)) if (!entry.typing) entry.value = matrix[name][0]
    part("chosen").textContent = matrix.count ?? ""
    part("central").setAttribute("aria-pressed", matrix.central_half)
    part("whole").setAttribute("aria-pressed", matrix.all_states)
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

// Returns a function that shows `Controls.matrix`. The files themselves go through files.js.
function connectMatrix(model, part, set) {
  const {models, lam, count, max_lam} = model.esm_constants
  const [showParameters, showLam, showCount, showMaxLam] =
    ["parameters", "lam", "draws", "max-lam"].map((name) => fieldsIn(part(name), set))
  const showRange = connectRange(model, part, set)
  const askFor = (what) => dispatchEvent(new CustomEvent("wbrm-files", {detail: what}))
  part("choose").onclick = () => askFor("matrix")
  part("choose-v").onclick = () => askFor("v")
  part("reread").onclick = () => askFor("options")
  part("remove-v").onclick = () => model.send_msg({action: "remove_v"})

  const parameterKeys = models.flatMap(({parameters}) => parameters.map(({name}) => name))
  const ofOneModel = ["model_lam", "model_max_lam", "model_realizations", "emin", "emax", "all_states", "file", "v_file", "file_id", ...parameterKeys]
  const chooser = part("source select")
  chooser.onchange = () => {
    const name = chooser.value
    if (name === "files" && !model.matrix.has_files) {
      chooser.value = model.matrix.model
      return askFor("matrix")
    }
    set({model: name})
    // Another model starts from its own defaults.
    keepEdit({...Object.fromEntries(ofOneModel.map((key) => [key, null])), model: name === "files" ? null : name})
  }

  return (matrix) => {
    chooser.value = matrix.model
    part("source").dataset.files = [matrix.file, matrix.v_file].filter(Boolean).length
    for (const name of ["size", "limits"]) part(name).textContent = matrix[name]
    setLines(part("terms"), ["dt", "dd"], matrix.terms.flat())
    setLines(part("remarks"), ["li"], matrix.notes)
    showParameters(models.find(({name}) => name === matrix.model)?.parameters ?? [], matrix)
    showLam([{...lam, stops: matrix.stops}], matrix)
    showCount(matrix.is_random ? [count] : [], matrix)
    showMaxLam([max_lam], matrix)
    showRange(matrix)
    for (const button of part("chosen-eta").querySelectorAll(".units")) {
      button.setAttribute("aria-pressed", button.value === matrix.units)
      button.onclick = () => set({units: button.value})
    }
    const {here = "", text = "", along = []} = matrix.verdicts ?? {}
    part("verdict").dataset.verdict = here
    setLines(part("verdict"), ["span"], [text])
    showAlong(part("along"), along, matrix.model_max_lam)
  }
}

