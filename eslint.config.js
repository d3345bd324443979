const js = require("@eslint/js");
const typescript = require("typescript-eslint");
const oneWayAreas = require("./scripts/lint/one-way-areas");

const outside = (folder) => ({ regex: `(^|/)${folder}(/|$)`, message: `This layer must not import ${folder}/.` });
const pulumiPackages = { group: ["@pulumi/*", "@grpc/*"], message: "Only provider/pulumi/ knows Pulumi's wire types." };

/** Imports run one way: pulumi → resources, functions → lifecycle → api. */
function layer(files, folders, packages = [pulumiPackages]) {
  return { files, rules: { "no-restricted-imports": ["error", { patterns: [...folders.map(outside), ...packages] }] } };
}

function areas(root, order) {
  return { files: [`${root}/**`], rules: { "layout/one-way-areas": ["error", { root, areas: order.split(" ") }] } };
}

module.exports = typescript.config(
  { ignores: ["dist/", "sdk/", "**/generated/", "coverage/"] },
  js.configs.recommended,
  { plugins: { layout: { rules: { "one-way-areas": oneWayAreas } } } },
  {
    files: ["**/*.js"],
    languageOptions: {
      sourceType: "commonjs",
      globals: { process: "readonly", __dirname: "readonly", __filename: "readonly" },
    },
  },
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.recommended],
    rules: {
      eqeqeq: "error",
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["tests/**", "**/*.test.ts"],
    languageOptions: { parserOptions: { project: "./tsconfig.json", tsconfigRootDir: __dirname } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/await-thenable": "error",
    },
  },
  layer(["model/**"], ["provider", "simulator"]),
  layer(["simulator/**"], ["provider"]),
  layer(["provider/api/**"], ["lifecycle", "resources", "functions", "pulumi", "cli", "simulator"]),
  layer(["provider/backup/**"], ["resources", "functions", "pulumi", "cli", "simulator"]),
  layer(["provider/lifecycle/**"], ["resources", "functions", "pulumi", "cli", "simulator"]),
  layer(["provider/resources/**", "provider/functions/**"], ["pulumi", "cli", "simulator"]),
  layer(["provider/pulumi/**"], ["cli", "simulator"], []),
  areas("provider/resources", "access grouping network storage site backup vm templates"),
  areas("simulator", "core inventory grouping network access storage site vm templates backup"),
);
