function outlineMarkup(outline) {
  return outline.map(({question, figures}) => `
    <section aria-label="${question}"><h2>${question}</h2>
      ${figures.map(([name, title]) => `<button value="${name}"><span>${title}</span></button>`).join("")}
    </section>`).join("")
}

function field({name, label, range}, set) {
  const row = element(`
    <label title="${range}">${label}
      <input name="${name}" type="text" inputmode="decimal" autocomplete="off" spellcheck="false">
    </label>`)
  const entry = row.querySelector("input")
  entry.oninput = () => (entry.typing = true)
  entry.onblur = () => (entry.typing = false)
  entry.onchange = () => {
    entry.typing = false
    set({[name]: entry.value})
  }
  return row
}

export function render({model}) {
  const {outline, credit, rule} = model.esm_constants
  const tab = element(`
    <div class="paper">
      <nav class="card" aria-label="Figures">${outlineMarkup(outline)}</nav>
      <article>
        <div class="card heading">
          <h2 class="title"></h2>
          <p class="caption"></p>
          <div class="bar">
            <div class="fields"></div>
            <div class="cases" role="group" aria-label="Cases"></div>
            <label class="overlay"><input type="checkbox">The authors' values</label>
            <div class="status">
              <span class="activity" role="status"></span>
              <button class="halt"></button>
              <progress max="1" aria-label="Progress"></progress>
            </div>
          </div>
        </div>
        <p class="warnings" role="status"></p>
        <div class="plots"><div class="first"></div><div class="second"></div><p class="waiting"></p></div>
        <p class="hint"></p>
        <div class="card verdicts"><div class="table"></div><p class="small">${rule}</p></div>
        <p class="small credit">${credit}</p>
      </article>
    </div>`)
  const part = (name) => tab.querySelector(`.${name}`)
  const ask = (action, more) => model.send_msg({action, ...more})
  const links = tab.querySelectorAll("nav button")
  const overlay = part("overlay input")

  for (const name of ["first", "second"]) part(name).append(model.get_child(name))
  for (const link of links) {
    link.onclick = () => {
      keepEdit({figure: link.value, figure_settings: null})
      ask("turn", {name: link.value})
    }
  }
  overlay.onchange = () => {
    keepEdit({published: overlay.checked})
    ask("overlay", {wanted: overlay.checked})
  }
  const keepFields = () => {
    const pairs = [...part("fields").querySelectorAll("input")].map(({name, value}) => `${name}:${withDecimalPoint(value)}`)
    keepEdit({figure: tab.dataset.figure, figure_settings: pairs.join()})
  }
  const set = (values) => {
    keepFields()
    ask("set", {values})
  }
  const takeCase = (index) => {
    const {texts} = model.figure.cases[index]
    for (const entry of part("fields").querySelectorAll("input")) entry.value = texts[entry.name] ?? entry.value
    keepFields()
    ask("case", {index})
  }

  const turnTo = ({name, title, caption, hint, fields, cases}) => {
    tab.dataset.figure = name
    for (const link of links) link.setAttribute("aria-current", link.value === name)
    setMarkup(part("title"), title)
    setMarkup(part("caption"), caption)
    part("hint").textContent = hint
    part("fields").replaceChildren(...fields.map((each) => field(each, set)))
    part("cases").replaceChildren(...cases.map(({label}, index) => {
      const button = element(`<button>${label}</button>`)
      button.onclick = () => takeCase(index)
      return button
    }))
    tab.querySelector("article").scrollTop = 0
    requestAnimationFrame(() => tab.querySelector("[aria-current=true]").scrollIntoView({block: "nearest"}))
  }
  const showFigure = () => {
    const {name, fields, cases} = model.figure
    if (name !== tab.dataset.figure) turnTo(model.figure)
    // An answer to an earlier entry must not undo what the user is typing now.
    part("fields").querySelectorAll("input").forEach((entry, index) => {
      if (!entry.typing) entry.value = fields[index].text
    })
    cases.forEach(({chosen}, index) => part("cases").children[index].setAttribute("aria-pressed", chosen))
  }
  follow(model, "figure", showFigure)
  model.on("entries", showFigure)
  follow(model, "overlaid", () => (overlay.checked = model.overlaid))
  follow(model, "progress", () => (tab.querySelector("progress").value = model.progress))

  const showState = () => {
    const {state, message, findings} = model
    const stopped = state === "stopped"
    tab.dataset.state = state
    part("activity").textContent = state === "failed" ? "Not computed" : message
    part("waiting").textContent = findings.plots || state === "failed" ? "" : stopped ? message : "Computing…"
    part("warnings").textContent = state === "failed" ? message : findings.warnings
    part("halt").textContent = stopped ? "Continue" : "Stop"
    part("halt").disabled = !stopped && state !== "running"
    part("halt").onclick = () => ask(stopped ? "resume" : "stop")
  }
  model.on("state", showState)
  model.on("message", showState)
  follow(model, "findings", () => {
    const {plots, published, claims} = model.findings
    // Until new plots come, the old ones keep their room but are not seen.
    part("plots").classList.toggle("stale", !plots)
    if (plots) part("second").hidden = plots < 2
    if (plots) overlay.disabled = !published
    part("credit").hidden = !published
    part("verdicts").hidden = !claims
    setMarkup(part("table"), claims)
    showState()
  })
  return tab
}
