const { dirname, relative, resolve, sep } = require("node:path");

/** Below `root`, an area may import only those before it in `areas`, so that no two import each other. */
module.exports = {
  meta: {
    type: "problem",
    schema: [{ type: "object", properties: { root: { type: "string" }, areas: { type: "array" } } }],
  },
  create(context) {
    const [{ root, areas }] = context.options;
    const areaOf = (path) => relative(resolve(context.cwd, root), path).split(sep)[0];
    const own = areaOf(context.filename);
    function check({ source }) {
      if (!areas.includes(own) || !source?.value?.startsWith(".")) return;
      const other = areaOf(resolve(dirname(context.filename), source.value));
      if (areas.indexOf(other) <= areas.indexOf(own)) return;
      context.report({ node: source, message: `${own} must not import ${other}. The order is ${areas.join(", ")}.` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
