// What a page loses with its connection, noted for the page that comes back in its place.
const LOSSES = "wbrm-losses"

// `alsoLost()` gives more texts, at the moment when the page goes. Returns those of the last page.
function connectLosses(model, alsoLost) {
  const atStake = new Map()
  addEventListener("wbrm-at-stake", ({detail: {key, text}}) => atStake.set(key, text))
  addEventListener("pagehide", () => {
    if (!document.documentElement.classList.contains("offline")) return
    const files = Object.values(model.files).flat().map((name) =>
      `${name} was lost with the connection, and is not what the page shows. Open it again.`)
    sessionStorage.setItem(LOSSES, JSON.stringify([...files, ...atStake.values(), ...alsoLost()].filter(Boolean)))
  })
  const lost = JSON.parse(sessionStorage.getItem(LOSSES)) ?? []
  sessionStorage.removeItem(LOSSES)
  return lost
}

