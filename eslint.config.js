import js from "@eslint/js";
import { createNodeResolver, importX } from "eslint-plugin-import-x";
import globals from "globals";
import ts from "typescript-eslint";
import { forbiddenImports } from "./tools/layers.js";

// TypeScript's parser refuses the decorators that AssemblyScript puts on functions and constants.
const assemblyScript = {
  meta: { name: "assemblyscript" },
  parseForESLint: (text, options) =>
    ts.parser.parseForESLint(
      text.replace(/^@(inline|global|lazy|unsafe)\b/gm, (word) => " ".repeat(word.length)),
      options,
    ),
};

export default ts.config(
  { ignores: ["build/", "dist/"] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }] },
  },
  {
    files: ["assembly/**/*.ts", "host-sim/**/*.ts"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  {
    files: ["assembly/**/*.ts", "host-sim/**/*.ts", "tools/**/*.js"],
    plugins: { "import-x": importX },
    settings: {
      "import-x/extensions": [".ts", ".js"],
      "import-x/resolver-next": [
        createNodeResolver({ extensions: [".ts"], extensionAlias: { ".js": [".ts", ".js"] } }),
      ],
    },
    rules: {
      "import-x/no-cycle": ["error", { ignoreExternal: true }],
      "import-x/no-restricted-paths": ["error", { zones: ["assembly", "host-sim"].flatMap(forbiddenImports) }],
    },
  },
  // tools/pin-imports.js counts on it.
  { files: ["host-sim/**/*.ts"], rules: { "import-x/no-mutable-exports": "error" } },
  {
    files: ["assembly/**/*.ts", "tests/assembly/**/*.spec.ts", "tests/assembly/fakes/*.ts"],
    languageOptions: { parser: assemblyScript },
    // Literals are 64-bit integers here, and names of one value are common in register maps.
    rules: { "no-loss-of-precision": "off", "@typescript-eslint/no-duplicate-enum-values": "off" },
  },
);
