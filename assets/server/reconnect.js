// When the websocket closes or falls silent, say so, wait for the server, and load the address
// again: it holds all settings. Bokeh's own events come too late for a socket that was refused from
// the start, and never for one that died unannounced, as during a laptop's sleep.
(() => {
  const RETRY_MS = 1000
  const HEARTBEAT_MS = 5000
  // After so many heartbeats with no word from the server, the page says that it is cut off.
  const NOTICE_AFTER = 3
  // After so many more, during which the server answered other requests, the socket is given up.
  const RELOAD_AFTER = 2
  // Firefox closes the socket as soon as a visitor sets out for another page. A reload within this
  // time would call them back.
  const LEAVING_MS = 20_000
  // What the server sends while it holds up this page's messages, the heartbeats among them.
  const BUSY_FRAME = '{"busy":true}'
  const LOST = "The connection to the server is lost. The page will come back by itself."
  const REFUSED =
    "The server did not accept this page's websocket. Reload to try again. A proxy in front of " +
    `it must pass on the Upgrade and Host headers, or the server needs --allow-origin ${location.host}.`
  const root = document.documentElement
  // Counted, not timed: a browser slows the timers of a tab in the background.
  let unanswered = 0, answeredElsewhere = 0, closed = false, leftAt = -Infinity
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
  addEventListener("beforeunload", () => {
    leftAt = performance.now()
    // On a full server, the reload then takes this page's place.
    const id = document.querySelector('meta[name="wbrm-page"]').content
    document.cookie = `wbrm-leaving=${id}; max-age=5; samesite=strict`
  })
  // Safari on a phone has no beforeunload. There the notice of a full server tries again at once.
  sessionStorage.setItem("wbrm-had-place", "yes")

  function announce(text) {
    if (root.classList.contains("offline") === Boolean(text)) return
    root.classList.toggle("offline")
    dispatchEvent(new Event("wbrm-connection"))
    document.getElementById("wbrm-connection")?.remove()
    if (!text) return
    const banner = document.createElement("div")
    banner.id = "wbrm-connection"
    banner.setAttribute("role", "alert")
    banner.textContent = text
    banner.style.cssText =
      "position:fixed;inset:0 0 auto;z-index:100000;padding:14px 24px;text-align:center;" +
      "font:16px/1.4 system-ui,sans-serif;color:#2b2100;background:#ffd966"
    document.body.append(banner)
  }

  function serverAnswers() {
    const options = {cache: "no-store", signal: AbortSignal.timeout(10 * RETRY_MS)}
    return fetch("health", options).then((response) => response.ok, () => false)
  }

  async function recover(wasOpen) {
    if (closed) return
    closed = true
    await pause(Math.max(leftAt + LEAVING_MS - performance.now(), 0))
    // A socket that never opened is tried once more: the page may just have loaded slowly.
    if (!wasOpen && sessionStorage.getItem("wbrm-retried") && (await serverAnswers())) {
      announce(REFUSED)
      return
    }
    if (!wasOpen) sessionStorage.setItem("wbrm-retried", "yes")
    do {
      await pause(RETRY_MS)
      announce(LOST)
    } while (!(await serverAnswers()))
    location.reload()
  }

  async function beat() {
    if (closed || !root.classList.contains("loaded")) return
    if (unanswered++ < NOTICE_AFTER) {
      dispatchEvent(new Event("wbrm-heartbeat"))
      return
    }
    announce(LOST)
    // A server that is too busy even to say so answers nothing at all, and keeps its page.
    if (answeredElsewhere >= RELOAD_AFTER) recover(true)
    else if ((await serverAnswers()) && unanswered > NOTICE_AFTER) answeredElsewhere++
  }
  setInterval(beat, HEARTBEAT_MS)

  window.WebSocket = class extends WebSocket {
    constructor(...args) {
      super(...args)
      let wasOpen = false
      this.addEventListener("message", (event) => {
        if (event.data === BUSY_FRAME) event.stopImmediatePropagation()  // Bokeh would not know it
        if (!wasOpen) sessionStorage.removeItem("wbrm-retried")
        wasOpen = true
        unanswered = answeredElsewhere = 0
        if (!closed) announce("")
      })
      this.addEventListener("close", () => recover(wasOpen))
    }
  }
})()
