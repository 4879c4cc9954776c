import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target", ".ci/tools", ".aws-sam"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.browser } },
  { files: ["bench/**", ".ci/*.js"], languageOptions: { globals: globals.node } },
];
