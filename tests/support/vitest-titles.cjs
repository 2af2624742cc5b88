// Reads { path: source } as JSON, and prints { path: titles }: each file's suites and tests that always run.
const { createRequire } = require("node:module");
const ts = createRequire(`${__dirname}/../../web/`)("typescript");

const SKIPPING = /^(skip|skipIf|runIf|todo|fails)$/;

/** `test.skip.each(cases)` gives test, skip and each. */
function names(node) {
  if (ts.isIdentifier(node)) return [node.text];
  if (ts.isPropertyAccessExpression(node)) return [...names(node.expression), node.name.text];
  return ts.isCallExpression(node) ? names(node.expression) : [];
}

const mentionsSkipping = (node) =>
  ts.isIdentifier(node) ? SKIPPING.test(node.text) : Boolean(ts.forEachChild(node, mentionsSkipping));

function titlesIn(node) {
  const [verb, ...modifiers] = ts.isCallExpression(node) ? names(node.expression) : [];
  const inside = [];
  ts.forEachChild(node, (child) => void inside.push(...titlesIn(child)));
  const [title, ...rest] = node.arguments ?? [];
  if (!["describe", "test", "it"].includes(verb) || !title || !ts.isStringLiteralLike(title)) return inside;
  const options = rest.filter(ts.isObjectLiteralExpression);
  if (modifiers.some((name) => SKIPPING.test(name)) || options.some(mentionsSkipping)) return [];
  // A suite stands for all of its tests.
  const whole = !rest.some(mentionsSkipping) && (verb === "describe" ? inside : rest).length > 0;
  return whole ? [title.text, ...inside] : inside;
}

const sources = Object.entries(JSON.parse(require("node:fs").readFileSync(0, "utf8")));
const parse = (path, text) => ts.createSourceFile(path, text, ts.ScriptTarget.Latest);
console.log(JSON.stringify(Object.fromEntries(sources.map(([path, text]) => [path, titlesIn(parse(path, text))]))));
