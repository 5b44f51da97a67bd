// The visitor's matrix files: choosing, dropping, and what the server has to say of them.

function markup({choices, suffixes}) {
  const selects = Object.entries(choices).map(([name, values]) => `
    <label>${name} <select name="${name}"><option value="">as detected</option>
      ${values.map((value) => `<option>${value}</option>`).join("")}</select></label>`)
  return `
    <div class="notice">
      <div class="faults" hidden>
        <div class="errors" role="alert"></div>
        <button class="again">Open it…</button>
        <button class="reread">Reading options…</button>
        <button class="quiet dismiss" aria-label="Dismiss">${icon("close")}</button>
      </div>
      <div class="pair" role="group" aria-label="Two files" hidden></div>
      <form class="reading" aria-label="Reading options" hidden>
        <b></b><label class="name">name <span></span></label>${selects.join("")}<button>Read it again</button>
      </form>
      <input type="file" class="for-matrix" accept="${suffixes}" multiple hidden>
      <input type="file" class="for-v" accept="${suffixes}" hidden>
    </div>`
}

// A list of the file's matrices, if the server has named them, and else a field.
function nameEntry(names) {
  if (!names.length) return element(`<input name="name" type="text" placeholder="the only one" autocomplete="off" spellcheck="false">`)
  const list = element(`<select name="name"></select>`)
  list.append(...names.map((name) => new Option(name, name)))
  return list
}

export function render({model}) {
  const notice = element(markup(model.esm_constants))
  const part = (name) => notice.querySelector(`.${name}`)
  const form = part("reading")
  // The server keeps no file, so one that is to be read in another way is sent again.
  let last, dueV
  const send = (slot, file, v) => {
    last = {slot, file}
    dueV = v && {file: v, after: model.shown.opened}
    form.reset()
    part("name span").replaceChildren(nameEntry([]))
    form.querySelector("b").textContent = file.name
    form.hidden = part("pair").hidden = true
    upload(slot, file)
  }
  const take = (slot, files) => {
    if (files.length > 2) return tell("Open one file for H, or two for H₀ and V.")
    if (files.length === 1) send(slot, files[0])
    if (files.length < 2) return
    part("pair").replaceChildren("Which of the two is H₀? The other is V.", ...files.map((file, index) => {
      const button = Object.assign(document.createElement("button"), {textContent: file.name})
      button.onclick = () => send("matrix", file, files[1 - index])
      return button
    }))
    part("pair").hidden = false
    notice.scrollIntoView({block: "nearest"})
  }
  for (const slot of ["matrix", "v"]) {
    const input = part(`for-${slot}`)
    input.onchange = () => {
      take(slot, [...input.files])
      input.value = ""  // or the same file, once mended, would not count as a change
    }
  }
  const toggleOptions = () => {
    form.hidden = !form.hidden || !last
    form.elements.name?.focus()
  }
  part("reread").onclick = toggleOptions
  addEventListener("wbrm-files", ({detail: what}) => (what === "options" ? toggleOptions() : part(`for-${what}`).click()))
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!model.shown.errors) return  // no matrix is on show
      event.preventDefault()
      notice.classList.toggle("dropping", type === "dragover")
      const isV = event.composedPath()[0].matches(".choose-v") || model.shown.awaited?.[0] === "v"
      if (type === "drop") take(isV ? "v" : "matrix", [...event.dataTransfer.files])
    })
  }
  form.onsubmit = (event) => {
    event.preventDefault()
    form.hidden = true
    model.send_msg({action: "expect", options: Object.fromEntries(new FormData(form))})
    upload(last.slot, last.file)
  }
  part("again").onclick = () => part(`for-${model.shown.awaited[0]}`).click()
  part("dismiss").onclick = () => {
    form.hidden = true
    model.send_msg({action: "dismiss"})
  }

  follow(model, "shown", () => {
    const {errors = [], refused, ambiguous, names = [], awaited, opened} = model.shown
    notice.hidden = !model.shown.errors
    setLines(part("errors"), ["p"], errors)
    part("faults").hidden = !errors.length
    part("again").hidden = !awaited
    part("dismiss").hidden = !refused
    part("reread").hidden = !refused || ambiguous
    if (names.length) part("name span").replaceChildren(nameEntry(names))
    if (refused && last) form.hidden = !ambiguous
    if (errors.length) notice.scrollIntoView({block: "nearest"})
    if (dueV && opened > dueV.after) send("v", dueV.file)
  })
  return notice
}
