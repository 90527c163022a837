// Chromium reads a site from disk. `mm0` is on the path.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { launch } from "./chromium.js";

const MARKUP = `<script>alert(1)</script> <img src=x onerror="alert(2)"> </main><!-- &lt;`;
const TOKEN = `</script><b/onclick="alert('3')">&amp;`.replace(/[()]/g, "");
const [FIRST, SECOND, THIRD] = ["first", "second", "third"].map((name) => `${name}_of_the_claims`);
const WIDE = `(${FIRST} -> ${SECOND} -> ${THIRD}) -> ~(${FIRST} \\/ ${SECOND} \\/ ${THIRD})`;
const DEEP = `${"~(p -> ".repeat(600)}p${")".repeat(600)}`;
const MANY = `${"(again ".repeat(300)}h${")".repeat(300)}`;
const SOURCE = `${readFileSync(new URL("../examples/logic.mm1", import.meta.url), "utf8")}
--| ${MARKUP}
--|
--| Inline ${MARKUP.replace("<!--", "")} [run](javascript:alert(4)) <javascript:alert(5)> ![far](https://example.invalid/x.png)
--| and *stress*, like \`identity\`.
term hostile (p: wff): wff; prefix hostile: $${TOKEN}$ prec 50;
theorem Identity: $ ${TOKEN} p -> ${TOKEN} p $ = 'identity;
theorem long (${"v".repeat(200)}: wff): $ ${"v".repeat(200)} -> ${"v".repeat(200)} $ = 'identity;

-- # Shapes ${MARKUP}
theorem again (h: $ p $): $ p $ = 'h;
theorem wide (h: $ ${WIDE} $): $ ${WIDE} $ = '${MANY};
theorem deep (h: $ ${DEEP} $): $ ${DEEP} $ = '(again h);
`;

const folder = mkdtempSync(join(tmpdir(), "mm0 site "));
writeFileSync(join(folder, "logic.mm1"), SOURCE);
execFileSync("mm0", ["doc", "-q", "--no-cache", "logic.mm1"], { cwd: folder });
const site = pathToFileURL(join(folder, "doc/")).href;
const browser = await launch();
after(() => browser.close().then(() => rmSync(folder, { recursive: true })));

/** Any console message, dialog or request that leaves the site fails the test. */
async function visit(file, options, use) {
  const page = await browser.newPage(options);
  const faults = [];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
  page.on("request", (request) => request.url().startsWith(site) || faults.push(request.url()));
  await page.goto(site + file);
  await use(page);
  await page.close();
  assert.deepEqual(faults, []);
}

async function lands(page, file, heading) {
  await page.waitForURL(`${site}pages/${file}`);
  assert.equal(await page.textContent("h1"), heading);
}

test("search finds a theorem by its name, and its steps lead on", () =>
  visit("index.html", {}, async (page) => {
    await page.keyboard.press("/");
    await page.keyboard.type("explo");
    await page.keyboard.press("Enter");
    await lands(page, "explosion.html", "theorem explosion");
    await page.click("#proof tbody tr:last-child a[href='#2']");
    assert.equal(await page.textContent(":target td:last-child"), "(~q -> ~p) -> p -> q");
    await page.click("#proof a:text-is('chain')");
    await page.waitForSelector("#users a:text-is('explosion')");
    await page.click("#proof td:last-child a:text-is('->')");
    await lands(page, "imp.html", "term imp");
  }));

test("search reads comments and notation, and the keys choose a result", () =>
  visit("pages/mp.html", {}, async (page) => {
    await page.fill("#search", "anything contradiction");
    await page.waitForSelector("#results a:has-text('explosion')");
    await page.fill("#search", "no such thing");
    assert.equal(await page.textContent("#results"), "Nothing fits.");
    await page.fill("#search", "\\/");
    assert.deepEqual(await page.locator("#results b").allTextContents(), ["or", "excluded_middle", "wide"]);
    for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
    await lands(page, "excluded_middle.html", "theorem excluded_middle");
  }));

test("hostile comments and tokens stay text", () =>
  visit("pages/hostile.html", {}, async (page) => {
    assert.equal((await page.textContent(".comment p")).trim(), MARKUP);
    assert.equal(await page.locator("main :is(script, img, b), [onclick], [onerror]").count(), 0);
    const links = await page.locator(".comment a").evaluateAll((all) => all.map((link) => link.getAttribute("href")));
    assert.deepEqual(links, ["https://example.invalid/x.png", "identity.html"]);
    assert.equal(await page.textContent(".comment em"), "stress");
    await page.fill("#search", "onerror");
    assert.equal(await page.textContent("#results small"), MARKUP);
    await page.fill("#search", "Identity");
    await page.keyboard.press("Enter");
    await lands(page, "Identity-2.html", "local theorem Identity");
    assert.equal(await page.textContent(".statement code"), `${TOKEN} p -> ${TOKEN} p`);
    assert.equal(await page.textContent("#proof td:last-child a"), TOKEN);
  }));

test("no two files differ only in case", () => {
  const files = readdirSync(join(folder, "doc/pages"));
  assert.equal(new Set(files.map((file) => file.toLowerCase())).size, files.length);
});

test("the lists lead to a declaration, that to its line, and the line back", () =>
  visit("index.html", {}, async (page) => {
    await page.click(".tabs a:text-is('Axioms')");
    await lands(page, "axioms.1.html", "Axioms 4");
    assert.deepEqual(await page.locator("article b").allTextContents(), ["weaken", "distribute", "contrapose", "mp"]);
    await page.click("article a:text-is('mp')");
    await page.click("#source a");
    assert.match(await page.textContent(":target"), /^axiom mp /);
    assert.equal(await page.textContent(".source"), SOURCE);
    await page.click(":target a");
    await lands(page, "mp.html", "axiom mp");
  }));

test("the contents lead to a heading, which stays text", () =>
  visit("index.html", {}, async (page) => {
    await page.click(".contents a");
    assert.equal(await page.textContent(":target h2"), `Shapes ${MARKUP}`);
    assert.equal(await page.textContent(":target + article b"), "again");
  }));

test("every link is underlined, and has another colour than text", () =>
  visit("pages/explosion.html", {}, async (page) => {
    await page.waitForSelector("#proof td:last-child a");
    const looks = await page.locator("a, body").evaluateAll((all) =>
      all.map((own) => getComputedStyle(own)).map((style) => `${style.textDecorationLine} ${style.color}`),
    );
    assert.deepEqual([...new Set(looks)], ["none rgb(34, 37, 42)", "underline rgb(26, 95, 180)"]);
  }));

/** A formula as it is drawn, with a space for each 8 pixels of indentation. */
function drawn(formula) {
  const lines = [];
  const walker = document.createTreeWalker(formula, NodeFilter.SHOW_TEXT);
  const edge = formula.getBoundingClientRect().left;
  const range = document.createRange();
  let top = -Infinity;
  while (walker.nextNode()) {
    range.selectNode(walker.currentNode);
    const place = range.getBoundingClientRect();
    const text = walker.currentNode.data;
    if (text.trim() !== "" && place.top > top + 5) {
      lines.push(" ".repeat(Math.round((place.left - edge) / 8)));
      top = place.top;
    }
    lines[lines.length - 1] += text;
  }
  return lines.map((line) => line.trimEnd());
}

function selected(formula) {
  getSelection().selectAllChildren(formula);
  return getSelection().toString();
}

const LAYOUTS = [
  [1000, [`(${FIRST} -> ${SECOND} -> ${THIRD})`, `  -> ~(${FIRST} \\/ ${SECOND} \\/ ${THIRD})`]],
  [370, [`(${FIRST}`, `  -> ${SECOND}`, `  -> ${THIRD})`, ` -> ~(${FIRST}`, `  \\/ ${SECOND}`, `  \\/ ${THIRD})`]],
];
for (const [width, lines] of LAYOUTS) {
  test(`at ${width} pixels, statements and steps break by their tree and are copied as one line`, () =>
    visit("pages/wide.html", { viewport: { width, height: 900 } }, async (page) => {
      for (const formula of [".conclusion + dd code > span", "#proof td:last-child > span"]) {
        assert.deepEqual(await page.locator(formula).first().evaluate(drawn), lines);
        assert.equal(await page.locator(formula).first().evaluate(selected), WIDE);
      }
    }));
}

test("a step that is linked to stays in view while those around it get their boxes", () =>
  visit("pages/wide.html#200", { viewport: { width: 370, height: 700 } }, async (page) => {
    await page.waitForSelector("[id='198'] span");
    const { y } = await page.locator(":target").boundingBox();
    assert.ok(y > 50 && y < 150, `${y}`);
  }));

test("without the script, statements still break by their tree and steps can be read", () =>
  visit("pages/wide.html", { viewport: { width: 1000, height: 900 }, javaScriptEnabled: false }, async (page) => {
    assert.deepEqual(await page.locator(".conclusion + dd code").evaluate(drawn), LAYOUTS[0][1]);
    assert.equal(await page.locator("#proof td:last-child").first().innerText(), WIDE);
  }));

test("a formula that is deeper than a browser can nest is whole", () =>
  visit("pages/deep.html", {}, async (page) => {
    await page.locator("#proof").scrollIntoViewIfNeeded();
    for (const formula of [".conclusion + dd code", "#proof td:last-child > span"]) {
      assert.equal(await page.locator(formula).first().evaluate(selected), DEEP);
    }
  }));

const PAGES = ["explosion", "long", "deep", "axioms.1", "source.logic_mm1.1"].map((name) => `pages/${name}.html`);
for (const file of ["index.html", ...PAGES]) {
  test(`${file} fits a phone, and is dark there`, () =>
    visit(file, { viewport: { width: 360, height: 700 }, colorScheme: "dark" }, async (page) => {
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
      assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(23, 25, 29)");
    }));
}
