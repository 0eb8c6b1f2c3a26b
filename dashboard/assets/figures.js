// Shows a point's values under the pointer, or under the arrow keys. A figure is one tab stop.

const REACH_PX = 32;
const GAP_PX = 14;

const tip = document.getElementById("tip");
const ring = document.getElementById("ring");

// The selected point is kept by its position in the plot, since a refresh replaces the elements.
let shown = null;

function pointsOf(element) {
  return [...element.querySelectorAll("[data-tip]")];
}

function centre(point) {
  const box = point.getBoundingClientRect();
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

function nearest(points, { x, y }, reach = Infinity) {
  let best;
  for (const point of points) {
    const at = centre(point);
    const distance = Math.hypot(at.x - x, at.y - y);
    if (distance < reach) [best, reach] = [point, distance];
  }
  return best;
}

// A cell of a heat map is read wherever the pointer is on it. Other points are read from nearby.
function pointAt(plot, event) {
  return event.target.closest(".cell[data-tip]") ?? nearest(pointsOf(plot), event, REACH_PX);
}

function place(element, x, y) {
  element.style.left = `${x + scrollX}px`;
  element.style.top = `${y + scrollY}px`;
}

function show(plot, point) {
  tip.hidden = ring.hidden = !point;
  shown = point ? { plot, index: pointsOf(plot).indexOf(point) } : null;
  if (!point) return;
  const series = point.closest("[data-series]")?.dataset.series ?? "";
  if (tip.textContent !== series + point.dataset.tip) {
    tip.firstChild.textContent = series;
    tip.lastChild.textContent = point.dataset.tip;
  }
  const { x, y } = centre(point);
  const right = document.documentElement.clientWidth - tip.offsetWidth - 4;
  const above = y - GAP_PX - tip.offsetHeight;
  place(ring, x, y);
  place(tip, Math.max(4, Math.min(x + GAP_PX, right)), above > 0 ? above : y + GAP_PX);
}

function neighbour(plot, key) {
  const points = pointsOf(plot);
  if (shown?.plot !== plot) return points[0];
  const step = key === "ArrowRight" || key === "ArrowDown" ? 1 : -1;
  if (key === "ArrowLeft" || key === "ArrowRight") return points.at((shown.index + step) % points.length);
  const series = [...plot.querySelectorAll(".series:has([data-tip])")];
  const point = points[shown.index];
  const next = series.at((series.indexOf(point.closest(".series")) + step) % series.length);
  return nearest(pointsOf(next), centre(point));
}

function followPointer(event) {
  const plot = event.target.closest?.(".plot");
  if (event.type === "pointermove" && event.buttons) show();
  else if (plot) show(plot, pointAt(plot, event));
  else if (shown && !shown.plot.matches(":focus-visible")) show();
}

document.addEventListener("pointermove", followPointer);
document.addEventListener("pointerdown", followPointer);
document.addEventListener("focusin", ({ target }) => {
  if (target.matches(".plot:focus-visible")) show(target, pointsOf(target)[0]);
});
document.addEventListener("focusout", () => show());
document.addEventListener("refreshed", () => {
  if (shown) show(shown.plot, shown.plot.isConnected && pointsOf(shown.plot)[shown.index]);
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") show();
  if (event.key.startsWith("Arrow") && !event.altKey && !event.shiftKey && event.target.matches(".plot")) {
    event.preventDefault();
    show(event.target, neighbour(event.target, event.key));
  }
});

// A click on a legend entry does what the series' checkbox does.
document.addEventListener("click", ({ target }) => {
  const series = target.closest(".legend-entry")?.dataset.series;
  const boxes = [...document.querySelectorAll("[data-unchecked=hide]")];
  boxes.find((box) => box.dataset.label === series)?.click();
});
