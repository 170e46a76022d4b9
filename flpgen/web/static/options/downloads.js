// The files that a plan can be downloaded as.

/** @import {Placed, Plan} from "../shell/types.js" */
import { download } from "../shell/api.js";
import { h } from "../shell/dom.js";
import { attempt, notify, withdraw } from "../shell/notices.js";
import { pathOf } from "../shell/work.js";

/** Each group has a heading, what it is for, and its formats with their labels. */
const GROUPS = /** @type {const} */ ([
  [
    "To show",
    "The plan to scale, and a workbook of each box's move and each flow's share.",
    { png: "Picture PNG", svg: "Picture SVG", pdf: "Picture PDF", report: "Report XLSX" },
  ],
  ["To build", "The outline, the aisles and the boxes on layers, for CAD.", { dxf: "Drawing DXF" }],
  [
    "For the command line",
    "The instance has your rules and pins. flpgen check takes it with the layout.",
    { instance: "Instance JSON", layout: "Layout JSON", csv: "Layout CSV" },
  ],
  ["For another solver", "The mixed-integer model of that instance.", { mps: "Model MPS", lp: "Model LP" }],
]);

/** @param {string} name @param {Plan} plan @param {Placed[] | null} today */
export function downloads(name, plan, today) {
  const fetchAs = (/** @type {string} */ format) => {
    notify("Writing the file…", { key: "download" });
    attempt(() => download(pathOf("/download"), { plan, format, today }).finally(() => withdraw("download")));
  };
  const groups = GROUPS.map(([heading, purpose, formats]) =>
    h(
      "section",
      {},
      h("h3", {}, heading),
      h("p", { class: "muted" }, purpose),
      h(
        "div",
        { class: "formats" },
        Object.entries(formats).map(([format, label]) => h("button", { onclick: () => fetchAs(format) }, label)),
      ),
    ),
  );
  return [h("h2", {}, `Download: ${name}`), ...groups];
}
