import css from "@eslint/css";
import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/"] },
  { ...js.configs.recommended, files: ["**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**/*.js"], languageOptions: { globals: globals.node } },
  {
    ...css.configs.recommended,
    files: ["**/*.css"],
    language: "css/css",
    // Without accent-color, the slider only has the browser's own colour.
    rules: { ...css.configs.recommended.rules, "css/use-baseline": ["error", { allowProperties: ["accent-color"] }] },
  },
];
