// Page Up and Page Down are what a presenter's remote sends.
const TURNS = {ArrowLeft: -1, PageUp: -1, ArrowRight: 1, PageDown: 1}
const RING = {outline: "3px solid var(--accent)", borderRadius: "8px"}
const SEARCH_MS = 250

// Every component has a shadow root of its own, which a plain query does not enter.
function find(root, selector) {
  const found = root.querySelector(selector)
  if (found) return found
  for (const {shadowRoot} of root.querySelectorAll("*")) {
    const inside = shadowRoot && find(shadowRoot, selector)
    if (inside) return inside
  }
  return null
}

// Rings parts of the page, as soon as their tab has drawn them. An animation leaves their own styles alone.
function pointer() {
  let rings = [], timer
  return (classes) => {
    clearTimeout(timer)
    for (const ring of rings) ring.cancel()
    rings = []
    const search = (missing) => {
      missing = missing.filter((name) => {
        const target = find(document, `.${name}`)
        const ring = {...RING, outlineOffset: name.startsWith("control-") ? "3px" : "0"}
        const frames = [{...ring, outlineColor: "transparent"}, ring]
        if (target) rings.push(target.animate(frames, {duration: 400, fill: "forwards"}))
        if (matchMedia("(max-width: 600px)").matches) target?.scrollIntoView({block: "nearest"})
        return !target
      })
      if (missing.length) timer = setTimeout(search, SEARCH_MS, missing)
    }
    search(classes)
  }
}

export function render({model}) {
  const sheet = element(`
    <div class="sheet">
      <div class="list">
        <h2>Lessons</h2>
        <ol class="contents"></ol>
        <div class="mistakes"><h3>Left out, because of mistakes</h3><ul></ul></div>
      </div>
      <div class="open">
        <div class="top">
          <button class="quiet all">‹ All lessons</button>
          <a class="link" title="Copy the link to this step">Link to this step</a>
        </div>
        <div class="reading" tabindex="0" role="region" aria-label="The step">
          <p class="lesson"></p>
          <h2 class="title" aria-live="polite"></h2>
          <div class="text"></div>
          <fieldset><legend class="question"></legend><div class="choices"></div></fieldset>
          <div class="reply" role="status"></div>
        </div>
        <nav aria-label="Steps">
          <button class="previous" title="Left arrow">Back</button>
          <span class="count"></span>
          <button class="next" title="Right arrow"></button>
        </nav>
      </div>
    </div>`)
  const part = (name) => sheet.querySelector(`.${name}`)
  let awaitsStep = false
  // With the lessons closed, the page would come back without the step's controls.
  addEventListener("wbrm-edit", ({detail}) => {
    if (awaitsStep && detail.lessons === false) mayLoseEdit("The lesson's step")
  })
  // A step sets those of its controls that the address leaves out. No name stands for the list.
  const keepStep = (name, step) => {
    awaitsStep = Boolean(name)
    const controls = name ? model.esm_constants.controls.map((key) => [key, null]) : []
    keepEdit({...Object.fromEntries(controls), lesson: name || null, step: step > 1 ? step : null})
  }
  const turn = (by) => {
    const {name, number, count, after} = model.step
    if (number + by > count) keepStep(after, 1)
    else if (number + by >= 1) keepStep(name, number + by)
    model.send_msg({action: "turn", by})
  }
  const open = (name) => {
    keepStep(name, 1)
    model.send_msg({action: "open", name})
  }

  for (const {name, title, summary} of model.contents) {
    const item = element(`<li><button><b>${title}</b><span>${summary}</span></button></li>`)
    item.firstChild.onclick = () => open(name)
    part("contents").append(item)
  }
  part("mistakes").hidden = !model.mistakes.length
  for (const text of model.mistakes) part("mistakes ul").appendChild(element("<li></li>")).textContent = text

  part("all").onclick = () => open("")
  part("previous").onclick = () => turn(-1)
  part("next").onclick = () => turn(1)
  part("link").onclick = (event) => {
    // Without https a page has no clipboard. The link is then followed, and stands in the address.
    if (!navigator.clipboard || event.ctrlKey || event.metaKey) return
    event.preventDefault()
    navigator.clipboard.writeText(part("link").href).then(
      () => (part("link").textContent = "Link copied"),
      () => location.assign(part("link").href),
    )
  }
  const onKey = (event) => {
    const modified = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey
    const [focused] = event.composedPath()
    const taken = event.defaultPrevented || (event.key.startsWith("Arrow") && focused.matches?.("input, select, textarea"))
    if (!TURNS[event.key] || modified || taken || !part("open").offsetParent) return
    event.preventDefault()
    turn(TURNS[event.key])
  }
  document.addEventListener("keydown", onKey)

  const point = pointer()
  const pointIfOnShow = () => point(sheet.offsetParent ? (model.step.targets ?? []) : [])
  const watcher = new IntersectionObserver(pointIfOnShow)
  watcher.observe(sheet)
  model.on("remove", () => {
    document.removeEventListener("keydown", onKey)
    watcher.disconnect()
    point([])
  })

  const answers = new Map()
  const showChoices = () => {
    const {key, choices} = model.step
    const chosen = answers.get(key)
    choices.forEach(([text], index) => {
      const button = part("choices").children[index] ?? part("choices").appendChild(element("<button><span></span></button>"))
      setMarkup(button.firstChild, text)
      button.setAttribute("aria-pressed", index === chosen)
      button.onclick = () => {
        answers.set(key, index)
        showChoices()
        part("reply").scrollIntoView({block: "nearest"})
      }
    })
    const [, right, reply] = choices[chosen] ?? []
    setMarkup(part("reply"), reply === undefined ? "" : `<b>${right ? "✓ Right." : "✗ Not quite."}</b> ${reply}`)
  }

  let shownKey = null
  follow(model, "step", () => {
    const {key, link, number, count, next, question} = model.step
    const hadFocus = sheet.matches(":focus-within")
    part("list").hidden = Boolean(key)
    part("open").hidden = !key
    if (key !== shownKey) {
      awaitsStep = false
      part("choices").replaceChildren()
      part("link").textContent = "Link to this step"
      part("reading").scrollTop = 0
      pointIfOnShow()
    }
    if (key) {
      for (const name of ["lesson", "title", "text", "question"]) setMarkup(part(name), model.step[name])
      sheet.querySelector("fieldset").hidden = !question
      showChoices()
      part("link").href = link
      part("count").textContent = `${number} of ${count}`
      part("previous").ariaDisabled = number === 1
      part("next").textContent = next
    }
    // The focus must not be lost with the button that had it.
    const lost = !sheet.matches(":focus-within") || Boolean(key) !== Boolean(shownKey)
    if (hadFocus && lost) part(key ? "next" : "contents button").focus()
    shownKey = key
  })
  return sheet
}
