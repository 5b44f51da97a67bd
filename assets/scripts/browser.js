const SECONDS_ON_SHOW = 12

export function render({model}) {
  const list = element(`<div class="messages" role="alert"></div>`)
  let seen = 0

  follow(model, "messages", () => {
    for (const [serial, text] of model.messages.filter(([serial]) => serial > seen)) {
      seen = serial
      for (const old of [...list.children]) if (old.textContent === text) old.remove()
      const message = element(`<div class="message"><span></span><button
        class="quiet" aria-label="Dismiss">${icon("close")}</button></div>`)
      message.firstChild.textContent = text
      message.lastChild.onclick = () => message.remove()
      list.append(message)
      setTimeout(() => message.remove(), 1000 * SECONDS_ON_SHOW)
    }
  })

  // Replaced, not pushed: Back should leave the page, not retrace every move of a slider.
  let retry
  follow(model, "query", function writeAddress() {
    clearTimeout(retry)
    try {
      history.replaceState(null, "", `?${model.query}`)
    } catch {
      retry = setTimeout(writeAddress, 1000)  // Safari refuses after too many in a short time
    }
  })

  model.on("msg:custom", ({name, base64}) => {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))
    const link = document.createElement("a")
    link.href = URL.createObjectURL(new Blob([bytes]))
    link.download = name
    link.click()
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000)
  })
  return list
}
