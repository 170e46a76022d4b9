// The side panel's part for what sheets may lack: the floor, and the other options of `convert`.

import { h } from "../shell/dom.js";
import { work } from "../shell/work.js";
import { field, input, menu, section } from "./fields.js";
import { change, reading, state } from "./state.js";
import { lacksFloor } from "./words.js";

const DISTANCES = { "": "As in the sheets", manhattan: "Along the axes", euclidean: "Straight line" };
const DECIMALS = { "": "Guess", ".": "Point: 1.5", ",": "Comma: 1,5" };
const LENGTH = { type: "number", min: 0, step: "any" };

/** A floor takes two sides, so the first waits here for the second. */
let typed = { id: "", sides: ["", ""] };

/** @param {string} key @param {unknown} value */
const choose = (key, value) =>
  change(() => ({ choices: { ...reading().choices, [key]: value === "" ? undefined : value } }));

/** Each field that is empty shows what holds without it. */
export function choices() {
  const { choices: own, errors } = reading();
  const instance = work().plan?.instance;
  /** @param {string} key @param {unknown} otherwise */
  const figure = (key, otherwise) =>
    input(own[key], (text) => choose(key, text && Number(text)), { ...LENGTH, placeholder: String(otherwise) });
  /** @param {string} key @param {string} placeholder */
  const words = (key, placeholder) => input(own[key], (text) => choose(key, text), { placeholder });
  const isWanted = errors.some(({ message }) => lacksFloor(message));
  return section(
    "Floor and settings",
    instance?.floor.outline && !own.floor
      ? field("Floor", h("span", { class: "muted" }, `An outline of ${instance.floor.outline.length} corners`))
      : field("Floor", side(0, "width", isWanted), "×", side(1, "height", isWanted)),
    field("Clearance", figure("clearance", instance?.clearance ?? "none")),
    field("Aisle frontage", figure("frontage", instance?.frontage ?? "none")),
    field("Max aspect", figure("aspect", instance?.max_aspect ?? "as read")),
    h(
      "details",
      {},
      h("summary", {}, "More"),
      field(
        "Distance",
        menu(own.distance, DISTANCES, (to) => choose("distance", to)),
      ),
      field("Letters' weights", words("closeness", "A=4,E=3,I=2,O=1")),
      field("Gap for an X", figure("apart", "by size")),
      field(
        "Decimal mark",
        menu(own.decimal, DECIMALS, (to) => choose("decimal", to)),
      ),
      field("Encoding", words("encoding", "UTF-8")),
    ),
  );
}

/** @param {number} k @param {"width" | "height"} name @param {boolean} isWanted */
function side(k, name, isWanted) {
  const { choices: own, id } = reading();
  const read = work().plan?.instance.floor;
  // Once the server has answered, the sides are those that it took.
  if (typed.id !== id || (!state.waiting && (own.floor || typed.sides.every(Boolean)))) {
    typed = { id, sides: own.floor?.map(String) ?? ["", ""] };
  }
  const take = (/** @type {string} */ text) => {
    typed.sides[k] = text;
    if (!text) {
      typed.sides = ["", ""];
      return own.floor && choose("floor", "");
    }
    typed.sides[1 - k] ||= String(read?.[k ? "width" : "height"] ?? "");
    return typed.sides.every(Boolean) && choose("floor", typed.sides.map(Number));
  };
  const about = { "aria-label": `Floor ${name}`, class: isWanted && "is-wanted", placeholder: read?.[name] ?? name };
  return input(typed.sides[k], take, { ...LENGTH, ...about });
}
