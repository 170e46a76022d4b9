// The documents that the page and the server exchange. Lengths are the instance's, y runs up, and `x`, `y` is a
// lower-left corner. No document is changed in place, so two that are the same object have the same content.

/**
 * @typedef {[number, number]} Point
 * @typedef {{x: number, y: number, width: number, height: number}} Rect
 * @typedef {Rect & {name: string}} Placed
 * @typedef {Rect & {name?: string}} Place
 * @typedef {string | string[]} Names
 */

/**
 * @typedef {object} Box
 * @property {string} name
 * @property {number} [area]
 * @property {number | "none"} [max_aspect]
 * @property {number} [min_side]
 * @property {number} [width]
 * @property {number} [height]
 * @property {boolean} [rotate]
 * @property {number} [x]
 * @property {number} [y]
 * @property {Names} [wall]
 * @property {Rect} [zone]
 * @property {number} [frontage]
 * @property {boolean} [spans_pillars]
 */

/**
 * @typedef {Partial<Record<"apart" | "adjacent" | "near" | "from" | "to", Names>>} RuleSides
 * @typedef {RuleSides & {gap?: number, contact?: number}} Rule
 * @typedef {Partial<Record<"aisles" | "blocked" | "pillars", Place[]>>} Places
 * @typedef {Places & {width?: number, height?: number, outline?: Point[]}} Floor
 */

/**
 * Instance JSON without its flows.
 * @typedef {object} Instance
 * @property {Floor} floor
 * @property {Box[]} boxes
 * @property {{name: string, x: number, y: number}[]} [terminals]
 * @property {Rule[]} [rules]
 * @property {string} [unit]
 * @property {string} [distance]
 * @property {number} [clearance]
 * @property {number} [max_aspect]
 * @property {number} [frontage]
 */

/**
 * @typedef {{instance: Instance, layout: Placed[], pins: string[]}} Plan The layout may lack boxes.
 * @typedef {{name: string, plan: Plan}} Option
 * @typedef {[string, string, number]} Flow
 */

/**
 * @typedef {object} Work
 * @property {string} id
 * @property {number} rev
 * @property {string} title
 * @property {Plan | null} plan Null while the files cannot be read.
 * @property {Option[]} options
 * @property {Placed[] | null} today
 * @property {Flow[]} flows
 * @property {Placed[]} parked Where each box waits, beside the floor, until it is placed.
 * @property {boolean} has_sheets
 * @property {string[]} errors
 * @property {string[]} notices
 * @property {Solve | null} solve
 */

/**
 * @typedef {object} Violation
 * @property {string} kind
 * @property {string[]} boxes
 * @property {string} message
 * @property {Point | null} at
 * @property {Rect[]} ground
 * @property {number[][]} sides
 * @property {number[][]} gaps
 */

/** @typedef {{from: string, to: string, weight: number, points: Point[]}} Route */

/**
 * @typedef {object} Verdict
 * @property {number | null} cost
 * @property {boolean} valid
 * @property {string | null} reason Why no layout is possible, where counting shows that.
 * @property {string[]} unplaced
 * @property {Violation[]} violations
 * @property {number} violation_count
 * @property {number | null} today_cost
 * @property {string[] | null} moved
 * @property {number | null} travel
 * @property {string[]} unreachable
 * @property {number | null} today_travel
 * @property {Route[]} routes
 * @property {{start: Point, end: Point, load: number}[]} segments The routes, added up.
 */

/**
 * @typedef {object} Solve
 * @property {string} id
 * @property {number} rev The work's revision when it began.
 * @property {number | null} moves
 * @property {boolean} running
 * @property {"starting" | "compiling" | "solving" | "stopping" | "done"} phase
 * @property {number} seconds
 * @property {number} limit
 * @property {Placed[] | null} layout
 * @property {number | null} cost
 * @property {number | null} bound
 * @property {number | null} gap
 * @property {number} step
 * @property {string | null} status
 * @property {string | null} reason
 * @property {string[]} notes
 */

export {};
