// Zooms and pans the figure under Explore. It only fills in the fields of the axes' ranges, and the
// server draws the figure again. So ticks, files and links all follow the view.

import { applyView } from "./live.js";

const ZOOM_STEP = 1.5;
const PAN_STEP = 0.2;
const WHEEL_PX_PER_STEP = 120;
const MIN_DRAG_PX = 6;
// Steps that follow each other this closely are one entry in the browser's history.
const GESTURE_MS = 700;
// The ends of an axis that the server accepts, and the narrowest range that has distinct ticks.
const LARGEST = 1e15;
const NARROWEST = 1e-7;

const PLOT = ".explore .plot";
const band = document.getElementById("band");

// The ranges that were asked for and are not drawn yet, by the axis's letter.
let wanted = {};
let isDrawing = false;
let lastStep = -Infinity;
let isPanning = false;
let drag = null;

const form = () => document.querySelector("form.explore");
const fields = (letter) => ["min", "max"].map((end) => form().elements[`${letter}_${end}`]);
const letterOf = (field) => ["x", "y", "z"].find((letter) => fields(letter).includes(field));

// The axes that have numbers. On a log scale, `range` holds the logarithms of the ends.
function axes() {
  const frame = document.querySelector(`${PLOT} [data-y], ${PLOT} [data-x]`);
  return ["x", "y"].flatMap((letter) => {
    if (!frame?.dataset[letter]) return [];
    const [from, to, low, high, scale] = frame.dataset[letter].split(" ");
    const isLog = scale === "log";
    const range = wanted[letter]?.range ?? [low, high].map(isLog ? Math.log10 : Number);
    const onScreen = (place) => new DOMPoint(place, place).matrixTransform(frame.getScreenCTM())[letter];
    const [start, end] = [from, to].map((place) => onScreen(Number(place)));
    return { letter, isLog, range, start, end, shareAt: (pointer) => (pointer[letter] - start) / (end - start) };
  });
}

// The ends as short numbers, right to a thousandth of the range.
function spell({ isLog, range: [low, high] }) {
  return [low, high].map((end) => {
    const value = isLog ? 10 ** end : end;
    const step = (isLog ? value * Math.min(high - low, 10) : high - low) / 1000;
    const digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step)) + 1;
    return digits < 1 ? "0" : String(Number(value.toPrecision(Math.min(digits, 15))));
  });
}

function isDrawable({ isLog, range: [low, high] }) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  return size <= (isLog ? Math.log10(LARGEST) : LARGEST) && high - low > NARROWEST * (isLog ? 1 : size);
}

// One request at a time, and then one more for all that was asked for meanwhile.
async function draw() {
  if (isDrawing) return;
  isDrawing = true;
  for (let sent; sent !== wanted; ) {
    sent = wanted;
    for (const [letter, axis] of Object.entries(wanted)) {
      fields(letter).forEach((field, end) => (field.value = axis ? spell(axis)[end] : ""));
    }
    const replace = performance.now() - lastStep < GESTURE_MS;
    lastStep = performance.now();
    await applyView(form(), { replace });
  }
  wanted = {};
  isDrawing = false;
}

// `part` gives the new ends of an axis as shares of its present range, or nothing to leave it.
function show(part, from = axes()) {
  for (const axis of from) {
    const [low, high] = axis.range;
    const range = part(axis)?.map((share) => low + share * (high - low));
    if (range && isDrawable({ ...axis, range })) wanted = { ...wanted, [axis.letter]: { ...axis, range } };
  }
  draw();
}

function zoom(factor, pointer) {
  show((axis) => {
    const centre = pointer ? axis.shareAt(pointer) : 0.5;
    return [centre - centre / factor, centre + (1 - centre) / factor];
  });
}

const pan = (letter, share) => show((axis) => (axis.letter === letter ? [share, 1 + share] : undefined));

function markPanning() {
  document.body.classList.toggle("panning", isPanning);
  document.querySelector("[data-zoom=pan]")?.setAttribute("aria-pressed", isPanning);
}

const ACTIONS = {
  in: () => zoom(ZOOM_STEP),
  out: () => zoom(1 / ZOOM_STEP),
  pan: () => {
    isPanning = !isPanning;
    markPanning();
  },
  reset: () => {
    wanted = { x: null, y: null };
    draw();
  },
};
const KEYS = { "+": ACTIONS.in, "=": ACTIONS.in, "-": ACTIONS.out, 0: ACTIONS.reset };
const PAN_KEYS = { ArrowLeft: ["x", -1], ArrowRight: ["x", 1], ArrowDown: ["y", -1], ArrowUp: ["y", 1] };

function isInFrame(event) {
  const isInside = (axis) => axis.shareAt(event) >= 0 && axis.shareAt(event) <= 1;
  return event.target.closest?.(PLOT) && !event.target.closest(".legend-entry") && axes().length > 0 && axes().every(isInside);
}

// A drag that is flat in one direction zooms only along the other.
function draggedPart(axis, pointer) {
  if (Math.abs(pointer[axis.letter] - drag.start[axis.letter]) < MIN_DRAG_PX) return undefined;
  const shares = [drag.start, pointer].map((at) => Math.min(Math.max(axis.shareAt(at), 0), 1));
  return shares.sort((a, b) => a - b);
}

function showBand(pointer) {
  const box = document.querySelector(`${PLOT} .frame`).getBoundingClientRect();
  const sides = { x: [box.left, box.right], y: [box.top, box.bottom] };
  for (const axis of drag.axes) {
    const ends = draggedPart(axis, pointer)?.map((share) => axis.start + share * (axis.end - axis.start));
    if (ends) sides[axis.letter] = ends.sort((a, b) => a - b);
  }
  const [[left, right], [top, bottom]] = [sides.x, sides.y];
  const style = { left: left + scrollX, top: top + scrollY, width: right - left, height: bottom - top };
  for (const [name, pixels] of Object.entries(style)) band.style[name] = `${pixels}px`;
  band.hidden = !drag.axes.some((axis) => draggedPart(axis, pointer));
}

function endDrag() {
  drag = null;
  band.hidden = true;
}

// The end that was last taken from the drawing.
let filledIn = {};

// A range needs both ends, so an empty one is taken from the drawing. Emptying an end, with no
// other change, undoes the range.
function applyTypedRange(letter) {
  if (!letter) return;
  const applied = new URLSearchParams(location.search);
  const changed = fields(letter).filter(({ name, value }) => value !== (applied.get(name) ?? ""));
  if (changed.length === 0) return;
  const axis = axes().find((axis) => axis.letter === letter);
  const isUndone = changed.every(({ value }) => !value);
  fields(letter).forEach((field, end) => {
    if (isUndone) field.value = "";
    if (isUndone || field.value || !axis) return;
    field.value = spell(axis)[end];
    filledIn = { name: field.name, value: field.value };
    if (field === document.activeElement) field.select();
  });
  applyView(form());
}

function listen() {
  document.addEventListener("click", ({ target }) => ACTIONS[target.dataset.zoom]?.());
  document.addEventListener("dblclick", (event) => isInFrame(event) && ACTIONS.reset());
  document.addEventListener("refreshed", markPanning);
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") endDrag();
    if (!event.target.matches(PLOT) || event.ctrlKey || event.metaKey || event.altKey) return;
    const [letter, direction] = (event.shiftKey && PAN_KEYS[event.key]) || [];
    const action = letter ? () => pan(letter, direction * PAN_STEP) : KEYS[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
  // A pinch on a touchpad comes as Ctrl and the wheel too. The wheel alone scrolls the page.
  const onWheel = (event) => {
    if (!(event.ctrlKey || event.metaKey) || !isInFrame(event)) return;
    event.preventDefault();
    zoom(ZOOM_STEP ** Math.max(-1, Math.min(-event.deltaY / WHEEL_PX_PER_STEP, 1)), event);
  };
  document.addEventListener("wheel", onWheel, { passive: false });
  document.addEventListener("pointerdown", (event) => {
    // A finger scrolls the page, unless Pan is on.
    if (event.button !== 0 || (event.pointerType === "touch" && !isPanning) || !isInFrame(event)) return;
    drag = { start: { x: event.x, y: event.y }, axes: axes(), pans: isPanning || event.shiftKey };
    document.querySelector(PLOT).setPointerCapture(event.pointerId);
  });
  document.addEventListener("pointermove", (event) => {
    if (!drag) return;
    if (!drag.pans) return showBand(event);
    const shift = (axis) => axis.shareAt(drag.start) - axis.shareAt(event);
    show((axis) => [shift(axis), 1 + shift(axis)], drag.axes);
  });
  document.addEventListener("pointerup", (event) => {
    if (drag && !band.hidden) show((axis) => draggedPart(axis, event), drag.axes);
    endDrag();
  });
  document.addEventListener("pointercancel", endDrag);
  // A typed range waits for Enter, or until the focus has left both of its fields. Filling in the
  // other end any sooner would put digits under the typing.
  document.addEventListener("change", (event) => letterOf(event.target) && event.stopPropagation(), { capture: true });
  document.addEventListener("keydown", ({ key, target }) => key === "Enter" && applyTypedRange(letterOf(target)));
  document.addEventListener("focusout", ({ target, relatedTarget }) => {
    // A field stays the active element while another window has the focus.
    const letter = letterOf(target);
    if (letterOf(relatedTarget ?? document.activeElement) !== letter) applyTypedRange(letter);
  });
  // Digits that the user did not type give way to those that are typed next.
  for (const type of ["focusin", "click"]) {
    document.addEventListener(type, ({ target }) => {
      if (letterOf(target) && target.name === filledIn.name && target.value === filledIn.value) target.select();
    });
  }
  markPanning();
}

if (form()) listen();
