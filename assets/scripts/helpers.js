// Put before each component's own script.

const PREFERS_DARK = matchMedia("screen and (prefers-color-scheme: dark)")

const ICONS = {
  download: "M12 4v11m-4.5-4.5L12 15l4.5-4.5M5 19.5h14",
  move: "M12 3v18M3 12h18M9.5 5.5L12 3l2.5 2.5m-5 13L12 21l2.5-2.5m-9-9L3 12l2.5 2.5m13-5L21 12l-2.5 2.5",
  reset: "M5 4.5v5h5M5.3 9.3A7.5 7.5 0 1 1 4.8 14",
  enlarge: "M14 4h6v6m0-6l-6.5 6.5M10 20H4v-6m0 6l6.5-6.5",
  shrink: "M20 10h-6V4m0 6l6-6M4 14h6v6m0-6l-6 6",
  legend: "M4 7h3m3 0h10M4 12h3m3 0h10M4 17h3m3 0h10",
  link: "M10 14a4 4 0 0 0 5.7 0l3.3-3.3a4 4 0 0 0-5.7-5.7l-1 1M14 10a4 4 0 0 0-5.7 0L5 13.3a4 4 0 0 0 5.7 5.7l1-1",
  sliders: "M4 7h9m4 0h3M4 17h3m4 0h9M15 5a2 2 0 1 0 0 4 2 2 0 0 0 0-4M9 15a2 2 0 1 0 0 4 2 2 0 0 0 0-4",
  close: "M6 6l12 12M18 6L6 18",
  lessons: "M12 6.5C10 5 7 4.5 3.5 5v13c3.5-.5 6.5 0 8.5 1.5 2-1.5 5-2 8.5-1.5V5C17 4.5 14 5 12 6.5v13",
  projector: "M3 4.5h18m-16.5 0v11h15v-11M12 15.5V18m-3.5 2.5L12 18l3.5 2.5",
  dark: "M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z",
  leave: "M10 4H5v16h5m-.5-8H20m-4-4l4 4-4 4",
  pin: "M9 4h6l-.8 6 3.3 3.5h-11L9.8 10zm3 9.5V21",
}

function icon(name) {
  return `<svg class="icon" viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`
}

function element(markup) {
  const template = document.createElement("template")
  template.innerHTML = markup.trim()
  return template.content.firstElementChild
}

// Markup from the server is escaped there. Setting it again unchanged would cost a layout.
function setMarkup(target, markup) {
  if (target.markup !== markup) target.innerHTML = target.markup = markup
}

// Names and messages quote the visitor's file, so they are only ever set as text.
function setLines(target, tags, lines) {
  const holding = (tag, ...content) => {
    const node = document.createElement(tag)
    node.append(...content)
    return node
  }
  const withSubscripts = (text) =>
    text.split(/\b([wN]_[LFp])\b/).flatMap((piece, index) =>
      index % 2 ? [piece[0], holding("sub", piece[2])] : piece)
  const key = JSON.stringify(lines)
  if (target.key === key) return
  target.key = key
  target.replaceChildren(...lines.map((text, index) => holding(tags[index % tags.length], ...withSubscripts(text))))
}

function follow(model, name, show) {
  model.on(name, show)
  show()
}

// Tell this of every edit that has a key in the address. If the connection turns out to be dead,
// the page then comes back with the edit. A value of null stands for the default.
function keepEdit(values) {
  dispatchEvent(new CustomEvent("wbrm-edit", {detail: values}))
}

// For an edit that the address cannot carry: the page then comes back and says that `what` is lost.
function mayLoseEdit(what) {
  dispatchEvent(new CustomEvent("wbrm-unkept-edit", {detail: what}))
}

// Shows a message until it is dismissed.
function tell(text) {
  dispatchEvent(new CustomEvent("wbrm-message", {detail: text}))
}

// Should the connection be lost, the page comes back with this text. An empty one takes it back.
function tellIfLost(key, text) {
  dispatchEvent(new CustomEvent("wbrm-at-stake", {detail: {key, text}}))
}

function setSettings(model, values, more = {}) {
  keepEdit(values)
  model.send_msg({action: "set", values, ...more})
}

// Sends a File to the server, where `Browser.accept_uploads` has said what becomes of it.
function upload(slot, file) {
  if (file) dispatchEvent(new CustomEvent("wbrm-upload", {detail: {slot, file}}))
}

function uploadFrom(input, slot) {
  input.onchange = () => {
    upload(slot, input.files[0])
    input.value = ""  // or the same file, once mended, would not count as a change
  }
}

// As app/settings/commas.py: "0,5" is 0.5, but "1,000" is left as it is, and so is no number.
function withDecimalPoint(text) {
  const trimmed = text.trim()
  const isDecimal = /^[+-]?(\d+,\d*|,\d+)(e[+-]?\d+)?$/i.test(trimmed)
  return isDecimal && !/^[+-]?[1-9]\d{0,2},\d{3}(?!\d)/.test(trimmed) ? trimmed.replace(",", ".") : trimmed
}

function fillTrack(slider) {
  const share = (slider.value - slider.min) / (slider.max - slider.min || 1)
  slider.style.setProperty("--filled", `${100 * share}%`)
}

function isTypedInto(target) {
  return target.matches?.("input:not([type=range], [type=checkbox]), select, textarea")
}

// A <details> menu closes on a choice, on Escape and when the focus leaves it.
function closesItself(menu) {
  const close = () => {
    menu.open = false
    menu.querySelector("summary").focus()
  }
  menu.querySelector(".items").addEventListener("click", close)
  menu.addEventListener("keydown", (event) => {
    if (event.key !== "Escape" || !menu.open) return
    event.preventDefault()
    close()
  })
  // Safari does not focus a button that is pressed, which would read as the focus leaving.
  menu.querySelector(".items").addEventListener("mousedown", (event) => event.preventDefault())
  menu.addEventListener("focusout", (event) => {
    if (!menu.contains(event.relatedTarget)) menu.open = false
  })
}

