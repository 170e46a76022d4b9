// The side panel's account of the reading: what was read or the errors, and the notes.

/** @import {Fault, Range} from "./types.js" */
import { h } from "../shell/dom.js";
import { counted } from "../shell/format.js";
import { showView } from "../shell/views.js";
import { work } from "../shell/work.js";
import { letters } from "./addresses.js";
import { acceptAll } from "./editing.js";
import { section } from "./fields.js";
import { mark } from "./marking.js";
import { reading, set, state } from "./state.js";
import { plainly, sheetName } from "./words.js";

/** @param {(range: Range) => void} reveal */
export function outcome(reveal) {
  const { errors, is_guess, tables } = reading();
  const heading = (/** @type {string} */ look, /** @type {string} */ text) =>
    h("h2", { class: state.waiting ? "muted" : look, role: "status" }, state.waiting ? "Reading…" : text);
  if (!errors.length) {
    const show = h("button", { class: "primary", onclick: () => showView("plan") }, "Show the plan");
    return h("section", {}, heading("good", "The plant was read"), h("p", {}, summary()), show);
  }
  const hasMoved = errors.some(({ cause }) => cause.includes("mapping was saved with"));
  const isDoubted = is_guess && errors.some(({ cell }) => cell);
  const mayAccept = hasMoved || (isDoubted && tables.some(({ kind }) => kind === "departments"));
  return h(
    "section",
    {},
    heading("bad", `${counted(errors.length, "thing")} to mend`),
    h(
      "ul",
      { class: "faults" },
      errors.map((error) => h("li", {}, fault(error, reveal))),
    ),
    work().plan && h("p", { class: "muted" }, "Until then, the plan stays as it was last read."),
    mayAccept && h("button", { onclick: acceptAll }, "Read the tables as they are marked"),
  );
}

function summary() {
  const { plan, flows, today } = work();
  if (!plan) return "";
  const { boxes, terminals, rules, floor } = plan.instance;
  const own = boxes.flatMap(({ wall, zone }) => [wall, zone].filter(Boolean));
  const lists = { department: boxes, flow: flows, rule: [...(rules ?? []), ...own], gate: terminals };
  const places = { aisle: floor.aisles, pillar: floor.pillars, "blocked place": floor.blocked };
  const counts = Object.entries({ ...lists, ...places }).flatMap(([name, list]) =>
    list?.length || name === "flow" ? [counted(list?.length ?? 0, name).replace(" ", "\u00a0")] : [],
  );
  return `${new Intl.ListFormat("en-GB").format(today ? [...counts, "today's layout"] : counts)}.`;
}

/** One with a cell leads to it. @param {Fault} error @param {(range: Range) => void} reveal */
function fault({ message, cause, cell }, reveal) {
  if (!cell) return h("p", {}, plainly(message.replace(/^the (guessed )?mapping: (tables\S*: )?/, "")));
  const { sheet, row, column } = cell;
  const { sheets, files } = reading();
  const range = { top: row, bottom: row, left: column ?? 0, right: column ?? sheets[sheet].lengths.length - 1 };
  const onclick = () => {
    set({ sheet });
    mark(range);
    reveal(range);
  };
  const place = `${sheetName(sheets[sheet], files.length > 1)}, ${column === null ? "row " : letters(column)}${row}`;
  return h("button", { onclick }, h("strong", {}, place), h("span", {}, plainly(cause)));
}

export function notes() {
  const { notes: said, doubts, files } = reading();
  // With one file, its name says nothing.
  const shorter = (/** @type {string} */ note) =>
    files.length > 1 ? note : note.replace(`${files[0]}, sheet`, "Sheet").replace(`${files[0]}: `, "");
  const all = [...doubts.map((doubt) => `Before your changes, the guess doubted this. ${plainly(shorter(doubt))}`)];
  all.push(...said.map((note) => plainly(shorter(note))));
  const items = all.map((note) => h("li", {}, note));
  return all.length > 0 && section("Notes", h("ul", { class: "notes" }, items));
}
