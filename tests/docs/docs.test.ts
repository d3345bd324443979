import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "yaml";
import { resources } from "../../provider/resources";
import { ROOT } from "../../scripts/bundle";
import { computeSites } from "../support/compute";
import { YamlProject } from "../support/stack";
import { pythonTool } from "../support/tools";
import { shellProblems } from "./commands";
import { compile } from "./compile";
import { filesIn, pages, proseOf, read, snippets, snippetsIn } from "./pages";

const start = computeSites();
/** `text` is output or a layout. */
const LANGUAGES = ["ts", "sh", "console", "yaml", "json", "python", "text"];

test("every snippet names a language that is checked here", () => {
  expect(snippets.length).toBeGreaterThan(50);
  expect(snippets.filter(({ language }) => !LANGUAGES.includes(language)).map(({ where }) => where)).toEqual([]);
});

test("every TypeScript snippet and example compiles", () => {
  const wrong = { where: "wrong", language: "ts", code: 'new ovirt.Vm("db", { cluster: "lab", memroy: "1 GiB" });' };
  expect(compile([wrong, ...snippetsIn("ts")], filesIn("examples", /\.ts$/))).toEqual([
    expect.stringMatching(/^wrong.*memroy/),
  ]);
}, 600_000);

test("every shell snippet uses commands, flags, scripts and files that exist", () => {
  expect(
    shellProblems("pulumi-ovirt drift --fromat json\npulumi-ovirt backup make\npulumi config set ovirt:uri x"),
  ).toHaveLength(3);
  const problems = snippetsIn("sh", "console").flatMap(({ where, language, code }) => {
    const typed = language === "sh" ? code : (code.match(/(?<=^\$ ).*/gm) ?? []).join("\n");
    return shellProblems(typed).map((problem) => `${where}: ${problem}`);
  });
  expect(problems).toEqual([]);
});

test("every YAML program among the snippets previews", async () => {
  const programs = snippetsIn("yaml")
    .map(({ code }) => parse(code))
    .filter((it) => it.resources || it.variables);
  expect(programs).not.toEqual([]);
  const { sim, rest } = await start();
  await rest.put(`/hosts/${(await rest.find("/hosts", "host1")).id}`, "<host><name>node1</name></host>");
  const project = await YamlProject.create(sim.env);
  for (const { name: _name, ...program } of programs) {
    project.write(program);
    await project.pulumi("preview");
  }
}, 600_000);

test("the other snippets, and the examples' data files, parse", () => {
  for (const { code } of snippetsIn("json")) JSON.parse(code);
  for (const { code } of snippetsIn("python"))
    execFileSync(pythonTool("python"), ["-c", "import ast, sys; ast.parse(sys.stdin.read())"], { input: code });
  for (const file of filesIn("examples", /\.(ya?ml|json)$/)) expect(parse(read(file))).toEqual(expect.any(Object));
});

test("every link to a file or a heading resolves", () => {
  const anchorsOf = (page: string) =>
    (proseOf(page).match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    (
      proseOf(page)
        .replace(/`[^`\n]*`/g, "")
        .match(/(?<=\]\()(?!\w+:)[^)]+/g) ?? []
    )
      .filter((link) => {
        const [file, anchor] = link.split("#");
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map((link) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test("every resource's reference page has an example of it, and says how to import it", () => {
  const lacking = resources.filter(
    ({ name }) => !new RegExp(`new ovirt\\.${name}\\([^]*## Import`).test(read(`docs/reference/${name}.md`)),
  );
  expect(lacking.map(({ name }) => name)).toEqual([]);
});
