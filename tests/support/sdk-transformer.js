// The generated SDK redefines its own exports, which TypeScript's output allows and swc's does not.
module.exports = {
  process(source, fileName) {
    const compilerOptions = { module: "commonjs", target: "es2022", useDefineForClassFields: false };
    return { code: require("typescript").transpileModule(source, { fileName, compilerOptions }).outputText };
  },
};
