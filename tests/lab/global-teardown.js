const { require: requireTypeScript } = require("tsx/cjs/api");
const { finishReport } = require("./report");

module.exports = async () => {
  const lab = JSON.parse(process.env.PULUMI_OVIRT_LAB);
  process.stdout.write(finishReport(lab.folder));
  if (!lab.keep) await requireTypeScript("./run.ts", __filename).end(lab);
};
