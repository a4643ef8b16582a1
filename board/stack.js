// The deepest that the stack can get, from the call graph that GCC writes with -fcallgraph-info=su.

/** For a routine of libgcc, which has no entry in the graph, and a linker veneer before it. */
const LIBRARY_FRAME_BYTES = 128;
/** What the processor pushes on a fault. */
const EXCEPTION_FRAME_BYTES = 36;
/** How often a function that calls itself may do so: once for each digit of a 64-bit number. */
const RECURSION_DEPTH = 20;
const INDIRECT_CALL = "__indirect_call";

/**
 * @typedef {{ frame: number, callees: Set<string> }} Node
 * @param {string} graph
 * @param {string[]} indirectTargets
 * @returns {Map<string, Node>}
 */
function parse(graph, indirectTargets) {
  /** @type {Map<string, Node>} */
  const nodes = new Map();
  const bare = (/** @type {string} */ title) => title.slice(title.lastIndexOf(":") + 1);
  for (const [, title, label] of graph.matchAll(/^node: \{ title: "(.*?)" label: "(.*?)"/gm)) {
    const frame = Number(/(\d+) bytes/.exec(label)?.[1] ?? LIBRARY_FRAME_BYTES);
    nodes.set(bare(title), { frame, callees: new Set() });
  }
  for (const [, from, to] of graph.matchAll(/^edge: \{ sourcename: "(.*?)" targetname: "(.*?)"/gm)) {
    nodes.get(bare(from))?.callees.add(bare(to));
  }
  nodes.set(INDIRECT_CALL, { frame: 0, callees: new Set(indirectTargets) });
  return nodes;
}

/**
 * An indirect call may reach any of `indirectTargets`. That makes circles of calls which the firmware never goes
 * round, so each circle counts as all of its functions at once.
 * @param {string} graph
 * @param {string} entry
 * @param {string[]} indirectTargets
 * @returns {number} bytes
 */
export function worstCaseStack(graph, entry, indirectTargets) {
  const nodes = parse(graph, indirectTargets);
  const calleesOf = (/** @type {string} */ name) => [...(nodes.get(name)?.callees ?? [])];
  const frameOf = (/** @type {string} */ name) =>
    (nodes.get(name)?.frame ?? LIBRARY_FRAME_BYTES) * (calleesOf(name).includes(name) ? RECURSION_DEPTH : 1);
  /** @type {Map<string, number>} */
  const depths = new Map();
  /** @type {string[]} */
  const path = [];

  /**
   * Tarjan's search for strongly connected components.
   * @param {string} name
   * @returns {number} the lowest place on the path that `name` leads back to
   */
  function visit(name) {
    const place = path.push(name) - 1;
    let lowest = place;
    for (const callee of calleesOf(name)) {
      if (!depths.has(callee)) lowest = Math.min(lowest, path.includes(callee) ? path.indexOf(callee) : visit(callee));
    }
    if (lowest < place) return lowest;
    const circle = path.splice(place);
    const below = Math.max(0, ...circle.flatMap(calleesOf).map((callee) => depths.get(callee) ?? 0));
    const depth = circle.reduce((sum, member) => sum + frameOf(member), below);
    for (const member of circle) depths.set(member, depth);
    return lowest;
  }

  visit(entry);
  return (depths.get(entry) ?? 0) + EXCEPTION_FRAME_BYTES;
}
