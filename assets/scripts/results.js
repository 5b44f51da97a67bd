const SNIPPETS = {python: "Python", commands: "Command line", link: "Link"}

// The clipboard's own interface is missing on a page that is served over plain HTTP.
function copy(field) {
  field.select()
  if (navigator.clipboard) navigator.clipboard.writeText(field.value).catch(() => document.execCommand("copy"))
  else document.execCommand("copy")
}

export function render({model}) {
  const snippets = Object.entries(SNIPPETS).map(([name, label]) => `
    <section class="${name}">
      <label for="${name}">${label}</label>
      <button aria-label="Copy ${label}">Copy</button>
      <textarea id="${name}" readonly spellcheck="false"></textarea>
    </section>`)
  const menu = element(`
    <div>
      <details class="menu">
        <summary class="quiet" aria-label="Results" title="Results">${icon("download")}<span>Results</span></summary>
        <div class="items">
          <button class="open">Open a saved file…</button>
          <button value="reproduce">Reproduce this view…</button>
          <button class="handout-item">Make a handout…</button>
        </div>
      </details>
      <input type="file" accept=".wbrm" aria-label="A saved result" hidden>
      <dialog class="card" aria-labelledby="heading">
        <form method="dialog">
          <h2 id="heading">Reproduce this view</h2>
          <button class="quiet" aria-label="Close">${icon("close")}</button>
        </form>
        ${snippets.join("")}
      </dialog>
    </div>`)
  const part = (selector) => menu.querySelector(selector)
  closesItself(part(".menu"))
  part("[value=reproduce]").onclick = () => model.send_msg({action: "reproduce"})
  follow(model, "savable", () => {
    for (const button of menu.querySelectorAll(".save")) button.remove()
    part(".items").prepend(...model.savable.map((what) => {
      const button = element(`<button class="save">Save the ${what}</button>`)
      button.onclick = () => model.send_msg({action: "save", what})
      return button
    }))
  })

  const handout = menu.appendChild(handoutDialog(model))
  // After the menu has closed, which takes the focus.
  part(".handout-item").onclick = () => setTimeout(() => handout.showModal())

  part(".open").onclick = () => part("input").click()
  uploadFrom(part("input"), "saved")

  for (const name in SNIPPETS) part(`.${name} button`).onclick = () => copy(part(`#${name}`))
  model.on("msg:custom", (texts) => {
    part("dialog").showModal()
    for (const [name, text] of Object.entries({...texts, link: location.href})) {
      const field = part(`#${name}`)
      part(`.${name}`).hidden = !text
      field.value = text.trimEnd()
      field.style.height = 0
      field.style.height = `${field.scrollHeight + 2}px`
    }
  })
  return menu
}
