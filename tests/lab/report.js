/** What passed, failed and was skipped in a run on a lab. Tests add their lines as they go. */
const { appendFileSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { stripVTControlCharacters } = require("node:util");

const linesIn = (folder) => join(folder, "results.jsonl");

function startReport(folder, version) {
  writeFileSync(linesIn(folder), `${JSON.stringify({ version, started: new Date() })}\n`);
}

/** `result` has a `group`, a `title`, an `outcome` and, unless it passed, a `reason`. */
function addResult(result) {
  if (process.env.PULUMI_OVIRT_LAB)
    appendFileSync(linesIn(JSON.parse(process.env.PULUMI_OVIRT_LAB).folder), `${JSON.stringify(result)}\n`);
}

function finishReport(folder) {
  const [{ version, started }, ...results] = readFileSync(linesIn(folder), "utf8").trim().split("\n").map(JSON.parse);
  const count = (group, outcome) => results.filter((it) => it.group === group && it.outcome === outcome).length;
  const rows = [...new Set(results.map(({ group }) => group))]
    .sort()
    .map((group) => `| ${[group, ...["passed", "failed", "skipped"].map((it) => count(group, it))].join(" | ")} |`);
  const listed = (outcome, line) =>
    results
      .filter((it) => it.outcome === outcome)
      .map(line)
      .sort()
      .join("\n") || "None.";
  const summary = `# Engine ${version}, ${started}\n\n| | Passed | Failed | Skipped |\n|---|---|---|---|\n${rows.join("\n")}\n`;
  const skipped = listed("skipped", (it) => `- ${it.group}: ${it.title}: ${it.reason}`);
  const failed = listed("failed", (it) => `### ${it.group}: ${it.title}\n\n\`\`\`text\n${it.reason}\n\`\`\`\n`);
  const file = join(folder, "report.md");
  writeFileSync(file, stripVTControlCharacters(`${summary}\n## Skipped\n\n${skipped}\n\n## Failed\n\n${failed}\n`));
  return `\n${summary}\nThe reasons are in ${file}.\n`;
}

module.exports = { startReport, addResult, finishReport };
