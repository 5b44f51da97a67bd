const SWITCHES = {lessons: "Lessons", projector: "Projector", dark: "Dark"}

export function render({model}) {
  const {title, tabs, logo} = model.esm_constants
  const tabButtons = tabs.map(([name, label]) =>
    `<button role="tab" id="tab-${name}" aria-controls="${name}">${label}</button>`)
  const panels = tabs.map(([name]) =>
    `<div role="tabpanel" id="${name}" aria-labelledby="tab-${name}"></div>`)
  const switches = Object.entries(SWITCHES).map(([name, label]) =>
    `<button class="quiet" id="switch-${name}" aria-label="${label}" title="${label}">
      ${icon(name)}<span>${label}</span></button>`)
  const page = element(`
    <div class="page">
      <header>
        ${logo}<h1>${title}</h1>
        <div role="tablist" aria-label="Views">${tabButtons.join("")}</div>
        <div id="results"></div>${switches.join("")}
        <button class="quiet" id="sign-out" aria-label="Sign out" title="Sign out" hidden>${icon("leave")}</button>
      </header>
      <aside id="controls" aria-label="Settings"></aside>
      <main><div id="notice"></div>${panels.join("")}</main>
      <aside id="lessons" aria-label="Lessons"></aside>
      <div id="browser"></div>
    </div>`)
  const part = (id) => page.querySelector(`#${id}`)
  const set = (values) => setSettings(model, values)
  const names = tabs.map(([name]) => name)

  for (const name of ["browser", "controls", "results", "lessons", "notice", ...names]) {
    follow(model, name, () => {
      const child = model.get_child(name)
      if (child) part(name).replaceChildren(child)
    })
  }
  part("sign-out").onclick = () => location.assign(location.pathname.replace(/\/?$/, "/logout"))
  names.forEach((name, index) => {
    part(`tab-${name}`).onclick = () => set({tab: name})
    part(`tab-${name}`).onkeydown = (event) => {
      const step = {ArrowLeft: -1, ArrowRight: 1}[event.key]
      if (!step) return
      part(`tab-${names.at((index + step) % names.length)}`).focus()
    }
  })
  const shown = () => ({...model.shown, dark: model.shown.dark ?? PREFERS_DARK.matches})
  for (const name in SWITCHES) part(`switch-${name}`).onclick = () => set({[name]: !shown()[name]})

  const show = () => {
    const {tab, loaded, lessons, projector, dark} = shown()
    for (const name of names) {
      part(name).hidden = name !== tab
      part(`tab-${name}`).setAttribute("aria-selected", name === tab)
    }
    for (const name in SWITCHES) part(`switch-${name}`).setAttribute("aria-pressed", shown()[name])
    part("lessons").hidden = !lessons
    part("sign-out").hidden = !model.shown.signed_in
    part("controls").hidden = !model.shown.sidebar
    for (const [name, on] of Object.entries({projector, lessons})) page.classList.toggle(name, on)
    page.inert = !loaded
    const root = document.documentElement
    for (const [name, on] of Object.entries({loaded, projector, dark})) root.classList.toggle(name, on)
  }
  follow(model, "shown", show)
  PREFERS_DARK.onchange = show
  document.getElementById("loading")?.remove()
  return page
}
