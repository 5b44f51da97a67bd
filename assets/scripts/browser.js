const SECONDS_ON_SHOW = 12
const INTERRUPTED = "wbrm-interrupted"

// A `lasting` one stays until it is dismissed, since the visitor may be away when it comes.
function showMessage(list, text, lasting = false) {
  Array.from(list.children).find((old) => old.textContent === text)?.remove()
  const message = element(`<div class="message"><span></span><button
    class="quiet" aria-label="Dismiss">${icon("close")}</button></div>`)
  message.firstChild.textContent = text
  message.lastChild.onclick = () => message.remove()
  list.append(message)
  if (lasting) message.classList.add("lasting")
  else setTimeout(() => message.remove(), 1000 * SECONDS_ON_SHOW)
}

// The address holds the settings that the server has taken. While the server is out of reach it
// also holds the edits that may not have arrived, so that the page comes back with them.
function connectAddress(model) {
  const edits = new Map(), unkept = new Map()
  let heartbeats = 0, retry

  const write = () => {
    clearTimeout(retry)
    let query = model.query
    if (document.documentElement.classList.contains("offline")) {
      query = new URLSearchParams(query)
      for (const [key, {text}] of edits) {
        if (text === null) query.delete(key)
        else query.set(key, text)
      }
    }
    // Replaced, not pushed: Back should leave the page, not retrace every move of a slider.
    try {
      if (location.search !== `?${query}`) history.replaceState(null, "", `?${query}`)
    } catch {
      retry = setTimeout(write, 1000)  // Safari refuses after too many in a short time
    }
  }
  follow(model, "query", () => {
    for (const [key, text] of new URLSearchParams(model.query)) if (edits.get(key)?.text === text) edits.delete(key)
    write()
  })
  addEventListener("wbrm-edit", ({detail}) => {
    for (const [key, value] of Object.entries(detail)) {
      const text = value === null ? null : String(typeof value === "boolean" ? Number(value) : value)
      edits.set(key, {text, after: heartbeats})
    }
    write()
  })
  addEventListener("wbrm-unkept-edit", ({detail: what}) => {
    unkept.set(what, heartbeats)
    tellIfLost(what, `${what} may have been lost with the connection. Check it, and do it again.`)
  })
  addEventListener("wbrm-connection", write)
  addEventListener("wbrm-heartbeat", () => model.send_msg({action: "heartbeat", serial: ++heartbeats}))
  // Messages keep their order, so the server has seen all that was sent before this heartbeat.
  const confirm = ({serial}) => {
    for (const [key, {after}] of edits) if (after < serial) edits.delete(key)
    for (const [what, after] of unkept) if (after < serial) tellIfLost(what, "")
  }
  return {heartbeat: confirm}
}

// Until it next sends a patch, Bokeh takes the models that have just arrived for its own. An action
// on a tab that has just opened would send the whole tab back, or fail to.
function takeArrivalsAsKnown() {
  const page = Bokeh.documents[0], apply = page.apply_json_patch.bind(page)
  page.apply_json_patch = (...patch) => {
    apply(...patch)
    page.create_json_patch([])
  }
}

export function render({model}) {
  const corner = element(`<div class="corner"><div class="transfers"></div><div class="messages" role="alert"></div></div>`)
  const [transfers, messages] = corner.children
  let seen = 0
  follow(model, "messages", () => {
    for (const [serial, text] of model.messages.filter(([serial]) => serial > seen)) {
      seen = serial
      showMessage(messages, text)
    }
  })

  takeArrivalsAsKnown()
  const handlers = {...connectAddress(model), ...connectUploads(model, transfers), ...connectDownloads(model, transfers)}
  model.on("msg:custom", (message) => handlers[message.kind](message))

  addEventListener("wbrm-message", ({detail}) => showMessage(messages, detail, true))
  const undismissed = () => Array.from(messages.querySelectorAll(".lasting span"), (each) => each.textContent)
  for (const text of connectLosses(model, undismissed)) showMessage(messages, text, true)

  addEventListener("pagehide", () => {
    const title = transfers.querySelector("span")?.textContent
    if (title) sessionStorage.setItem(INTERRUPTED, `${title} was interrupted. Please try again.`)
  })
  if (sessionStorage.getItem(INTERRUPTED)) showMessage(messages, sessionStorage.getItem(INTERRUPTED))
  sessionStorage.removeItem(INTERRUPTED)
  return corner
}
