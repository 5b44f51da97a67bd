export function render({model}) {
  const board = element(`<div class="board"></div>`)
  for (const plot of model.get_child("plots")) board.appendChild(element("<div></div>")).append(plot)
  return board
}
