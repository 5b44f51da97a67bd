// The cards of app/page/parts/numbers.py. `show` takes each one's text, and `remark` a line below it.
function numberCards(numbers) {
  const cards = element(`<dl class="numbers">${numbers.map(({name, symbol, meaning, role}) => `
    <div class="card number-${name}" style="--ink: var(--${role})" tabindex="-1">
      <dt>${symbol}</dt>
      <dd class="estimate"><b></b><span></span></dd>
      <dd class="meaning">${meaning}</dd>
      <dd class="remark"></dd>
    </div>`).join("")}</dl>`)
  const part = (name, selector) => cards.querySelector(`.number-${name} ${selector}`)
  cards.show = (texts) => {
    for (const {name} of numbers) {
      const [value, ...rest] = (texts[name] ?? "…").split(" ")
      part(name, "b").textContent = value
      part(name, "span").textContent = rest.map((word) => ` ${word}`).join("")
    }
  }
  cards.remark = (texts, lead = "") => {
    for (const {name} of numbers) part(name, ".remark").textContent = texts[name] ? lead + texts[name].replaceAll(" ", "\u00a0") : ""
  }
  return cards
}

