const { require: requireTypeScript } = require("tsx/cjs/api");
const prepareTools = require("../support/global-setup");
const { startReport } = require("./report");

module.exports = async () => {
  const { labFrom, begin } = requireTypeScript("./run.ts", __filename);
  const lab = labFrom(process.env);
  const keep = process.env.OVIRT_LAB_KEEP === "1";
  startReport(lab.folder, await begin(lab));
  prepareTools();
  process.env.PULUMI_OVIRT_LAB = JSON.stringify({ ...lab, keep });
};
