// Page Up and Page Down are what a presenter's remote sends.
const TURNS = {ArrowLeft: -1, PageUp: -1, ArrowRight: 1, PageDown: 1}
const RING = {outline: "3px solid var(--accent)", borderRadius: "8px"}
// Their rings stand off a little. The other parts have an edge of their own.
const SLIDERS = ["control-b", "control-lam", "control-n"]
const SEARCH_MS = 250

// Every component has a shadow root of its own, which a plain query does not enter.
function find(root, selector) {
  const found = root.querySelector(`${selector}:not([hidden] *)`)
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
        const ring = {...RING, outlineOffset: SLIDERS.includes(name) ? "3px" : "0"}
        const frames = [{...ring, outlineColor: "transparent"}, ring]
        if (target) rings.push(target.animate(frames, {duration: 400, fill: "forwards"}))
        return !target
      })
      if (missing.length) timer = setTimeout(search, SEARCH_MS, missing)
    }
    search(classes)
  }
}

// Calls `turn` for a presenter's keys, wherever the focus is. The arrows stay with a field for text,
// and with a slider, a tab or a zoomed plot that got the focus by other means than a click.
function connectKeys(isPresenting, turn, signal) {
  let clicked = []
  addEventListener("pointerdown", (event) => (clicked = event.composedPath()), {capture: true, signal})
  addEventListener("keydown", (event) => {
    if (event.key === "Tab") clicked = []
    const [focused] = event.composedPath()
    const keepsArrows = isTypedInto(focused)
      || (focused.matches?.("[type=range], [role=tab], .zoomed") && !clicked.includes(focused))
    const isModified = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey
    const isTaken = isModified || focused.closest?.("dialog") || (event.key.startsWith("Arrow") && keepsArrows)
    if (!TURNS[event.key] || isTaken || !isPresenting()) return
    event.preventDefault()
    event.stopPropagation()
    turn(TURNS[event.key])
  }, {capture: true, signal})
}

// A button at the foot of the text, for as long as some of it is out of sight below.
function connectSignOfMore(reading, sign) {
  const question = reading.querySelector("fieldset")
  const show = () => {
    const bottom = reading.getBoundingClientRect().bottom
    sign.hidden = reading.scrollHeight - reading.scrollTop - reading.clientHeight < 12
    const hidesQuestion = !question.hidden && question.firstChild.getBoundingClientRect().bottom > bottom - 24
    sign.textContent = hidesQuestion ? "A question follows ▾" : "More ▾"
  }
  sign.onclick = () => reading.scrollBy({top: 0.75 * reading.clientHeight, behavior: "smooth"})
  reading.onscroll = show
  const sizes = new ResizeObserver(show)
  for (const part of [reading, ...reading.children]) sizes.observe(part)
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
        <div class="reading" tabindex="0" role="region" aria-label="The step">
          <p class="lesson"></p>
          <h2 class="title" aria-live="polite"></h2>
          <div class="text"></div>
          <fieldset><legend class="question"></legend><div class="choices"></div></fieldset>
          <div class="reply" role="status"></div>
        </div>
        <nav aria-label="Steps">
          <button class="more" hidden></button>
          <button class="previous" title="Left arrow">Back</button>
          <button class="quiet all" aria-label="All lessons" title="All lessons">${icon("legend")}</button>
          <span class="count"></span>
          <a class="link" aria-label="Link to this step" title="Copy the link to this step">${icon("link")}</a>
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
    const {name, number, count, before, after} = model.step
    if (number + by > count) keepStep(after, 1)
    else if (number + by >= 1) keepStep(name, number + by)
    else if (before) keepStep(...before)
    dispatchEvent(new Event("wbrm-step"))
    model.send_msg({action: "turn", by})
  }
  const open = (name) => {
    keepStep(name, 1)
    dispatchEvent(new Event("wbrm-step"))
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
      () => (part("count").textContent = "Link copied"),
      () => location.assign(part("link").href),
    )
  }
  const keys = new AbortController()
  connectKeys(() => part("open").offsetParent, turn, keys.signal)
  connectSignOfMore(part("reading"), part("more"))

  const point = pointer()
  const pointIfOnShow = () => point(sheet.offsetParent ? (model.step.targets ?? []) : [])
  const watcher = new IntersectionObserver(pointIfOnShow)
  watcher.observe(sheet)
  model.on("remove", () => {
    keys.abort()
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
    const {key, link, number, count, next, before, question} = model.step
    const hadFocus = sheet.matches(":focus-within")
    part("list").hidden = Boolean(key)
    part("open").hidden = !key
    if (key !== shownKey) {
      awaitsStep = false
      part("choices").replaceChildren()
      part("reading").scrollTop = 0
      pointIfOnShow()
      dispatchEvent(new Event("wbrm-step-shown"))
    }
    if (key) {
      for (const name of ["lesson", "title", "text", "question"]) setMarkup(part(name), model.step[name])
      sheet.querySelector("fieldset").hidden = !question
      showChoices()
      part("link").href = link
      part("count").textContent = `${number} of ${count}`
      part("previous").ariaDisabled = number === 1 && !before
      part("next").textContent = next
    }
    // The focus must not be lost with the button that had it.
    const lost = !sheet.matches(":focus-within") || Boolean(key) !== Boolean(shownKey)
    if (hadFocus && lost) part(key ? "next" : "contents button").focus()
    shownKey = key
  })
  return sheet
}
