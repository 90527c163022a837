// Chromium uses the page in the folder `PLAYGROUND`. `verifier` is on the path.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";
import { launch } from "./chromium.js";
import { serve } from "./serve.js";

const LIBRARY = 'import "mm0:library";\n';
const HALVES = `${LIBRARY}pub theorem halves (n: nat): $ n / 2 + (n + 1) / 2 = n $ =\n`;
const LOGIC = "provable sort wff;\nterm yes: wff;\naxiom truth: $ yes $;\n";
const SPIN = "do (def (spin refine goal) (spin refine goal));\ntheorem stuck: $ yes $ = spin;\n";
const ENDLESS = `${LOGIC}do (set-timeout 0);\n${SPIN}`;
const HOARD = `do { (set-timeout 0) (set-memory-limit 0) };
do (def (grow text n) (if (= n 0) text (grow (string-append text text) (- n 1))));
do (def (keep text all) (keep text (cons (string-append text text) all)));
do (keep (grow "x" 26) ());`;
const MARKUP = "</pre></script><img src=x onerror=alert(1)><script>alert(2)</script>";

const folder = mkdtempSync(join(tmpdir(), "mm0 playground "));
const server = await serve(process.env.PLAYGROUND);
const browser = await launch();
after(async () => {
  await browser.close();
  server.close();
  rmSync(folder, { recursive: true });
});

const linkTo = (text) => `#text=${deflateSync(text).toString("base64url")}`;
const example = (name) => readFileSync(new URL(`../examples/${name}`, import.meta.url));

/** Any console message, dialog or request that leaves the site fails the test. A broken policy is such a message. */
async function visit(fragment, use, options = {}) {
  const context = await browser.newContext(options);
  const page = await context.newPage();
  const faults = [];
  const isOwn = (address) => address.replace(/^blob:/, "").startsWith(server.address);
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => (faults.push(dialog.message()), dialog.dismiss()));
  context.on("request", (request) => isOwn(request.url()) || faults.push(request.url()));
  try {
    await page.goto(server.address + fragment);
    await use(page);
  } finally {
    await context.close();
  }
  assert.deepEqual(faults, []);
}

function shows(page, selector, text) {
  return page.locator(selector, { hasText: text }).first().waitFor();
}

const passes = (page) => shows(page, "#status", /^No errors$/);

async function textOf(page) {
  const lines = await page.locator(".cm-line").allTextContents();
  return lines.join("\n");
}

async function replaceText(page, text) {
  await page.focus(".cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(text);
}

async function typeAtEnd(page, text) {
  await page.focus(".cm-content");
  await page.keyboard.press("Control+End");
  await page.keyboard.type(text);
}

async function download(page, button) {
  const [saved] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  const path = join(folder, saved.suggestedFilename());
  await saved.saveAs(path);
  return path;
}

async function drop(page, files) {
  const fill = (entries) => {
    const transfer = new DataTransfer();
    entries.forEach(([name, bytes]) => transfer.items.add(new File([new Uint8Array(bytes)], name)));
    return transfer;
  };
  const entries = Object.entries(files).map(([name, bytes]) => [name, [...Buffer.from(bytes)]]);
  await page.dispatchEvent(".cm-content", "drop", { dataTransfer: await page.evaluateHandle(fill, entries) });
}

test("it opens on the tutorial's examples, which pass", (context) =>
  visit("", async (page) => {
    const reportTime = async (name) => {
      await passes(page);
      const milliseconds = await page.evaluate(() => Math.round(performance.now()));
      context.diagnostic(`${name}: first check within ${milliseconds} ms of loading`);
    };
    await reportTime("nat.mm1");
    assert.deepEqual(await page.locator("#texts option").allTextContents(), ["nat.mm1", "sums.mm1"]);
    await shows(page, ".cm-line .keyword", "axiom");
    await shows(page, ".cm-line .theorem", "add_zero");
    await page.selectOption("#texts", "sums.mm1");
    await page.reload();
    await reportTime("sums.mm1");
    assert.match(await textOf(page), /^import "mm0:library";$.*odd_odds/ms);
  }));

test("an error shows as it is typed, at its place after wide characters, and clears", () =>
  visit(linkTo(`-- ∀ 𝔸 é\n${LOGIC}`), async (page) => {
    await passes(page);
    await typeAtEnd(page, "theorem again: $ yes $ = 'truths;");
    await shows(page, "#status", /^1 error$/);
    await shows(page, "#messages li.error", /^Line 5.*truths/s);
    assert.equal(await page.textContent(".cm-lintRange-error"), "truths");
    await page.keyboard.press("Backspace");
    await page.keyboard.press("Backspace");
    await page.keyboard.type(";");
    await passes(page);
    assert.equal(await page.locator("#messages li, .cm-lintRange").count(), 0);
  }));

test("the panel has the goal at the cursor, and a name has its statement", () =>
  visit("", async (page) => {
    await page.selectOption("#texts", "sums.mm1");
    await passes(page);
    await page.locator(".cm-line .theorem", { hasText: "odd_sum" }).last().hover();
    await shows(page, ".cm-tooltip-hover", "pub theorem odd_sum (n: nat): $ odds n = n * n $");
    await page.click(".cm-line:has-text('simp ring')");
    for (let step = 0; step < "ring));".length; step++) {
      await page.keyboard.press("ArrowLeft");
    }
    await shows(page, "#goal", /ih: odds n = n \* n.*\|- .*\(n \+ 1\) \* \(n \+ 1\)/s);
    await page.keyboard.press("Control+Home");
    await page.locator("#goal").waitFor({ state: "hidden" });
  }));

test("omega is completed and proves a theorem, and the verifier accepts the downloads", () =>
  visit(linkTo(HALVES), async (page) => {
    await shows(page, "#status", "1 error");
    await page.click("#proofs");
    await shows(page, "#notice.error", /shared.mmb was not written.*has errors/s);
    await typeAtEnd(page, "(by ome");
    await shows(page, "#goal", "n / 2 + (n + 1) / 2 = n");
    await page.click(".cm-completionLabel:text-is('omega')");
    await page.keyboard.type(");");
    await passes(page);
    const spec = readFileSync(await download(page, "#spec"), "utf8");
    const proofs = await download(page, "#proofs");
    assert.match(spec, /theorem halves/);
    assert.equal(spawnSync("verifier", [proofs], { input: spec }).status, 0);
    assert.equal(spawnSync("verifier", [proofs], { input: spec.replace(/(theorem halves.*?)\+/s, "$1*") }).status, 1);
  }));

test("a looping tactic ends at its time limit, and what follows is checked", () =>
  visit(linkTo(`${LOGIC}${SPIN}do (display "after it");`), async (page) => {
    await shows(page, "#messages li.error", "this takes more than 5000 ms");
    await shows(page, "#messages li.info", "after it");
  }));

test("Stop ends a loop without a limit, and what is before it still has its goals", () =>
  visit(linkTo(`${LOGIC}theorem early: $ yes $ = 'truth;\ndo (set-timeout 0);\n${SPIN}`), async (page) => {
    await shows(page, "#status", "Checking line 7");
    await page.click("#stop");
    await shows(page, "#messages li.error", /^Line 7the check was stopped here$/);
    await page.locator(".cm-line .theorem", { hasText: "truth" }).last().click();
    await shows(page, "#goal", "yes");
  }));

test("an edit ends a loop too, and so does enough time", () =>
  visit(linkTo(ENDLESS), async (page) => {
    await shows(page, "#status", "Checking line 6");
    await replaceText(page, LOGIC);
    await passes(page);
    await page.clock.install();
    await replaceText(page, ENDLESS);
    await shows(page, "#status", "Checking line 6");
    await page.clock.fastForward(31_000);
    await shows(page, "#messages li.error", /^Line 6this has not ended after 30 s/);
  }));

test("a trap is explained at its statement, and a fresh worker goes on", () =>
  visit(linkTo(`${LOGIC}do (def (deep n) (+ 1 (deep n)));\n-- Now.\ndo (deep 0);`), async (page) => {
    await shows(page, "#messages li.error", /^Line 6this recurses too deeply/);
    await replaceText(page, HOARD);
    await shows(page, "#messages li.error", /^Line 4this takes more memory/);
    await replaceText(page, `${HALVES}(by omega);`);
    await passes(page);
  }));

test("the text outlasts a reload and a shared link, and Reset restores the example", () =>
  visit("", async (page) => {
    await passes(page);
    await replaceText(page, "sort mine;");
    await page.reload();
    assert.equal(await textOf(page), "sort mine;");
    await page.goto(server.address + linkTo("sort theirs;"));
    await shows(page, ".cm-line", "sort theirs;");
    await page.selectOption("#texts", "nat.mm1");
    assert.equal(await textOf(page), "sort mine;");
    assert.equal(page.url(), server.address);
    await page.click("#reset");
    await shows(page, ".cm-line", "provable sort wff;");
  }));

test("a link carries the text to another browser, where it stays text", async () => {
  const text = `${LOGIC}--| ${MARKUP} é \`${MARKUP}\`\nterm marked: wff;\ndo (display "${MARKUP}");`;
  let fragment;
  await visit("", async (page) => {
    await replaceText(page, text);
    await page.click("#share");
    await shows(page, "#notice", "The link is");
    fragment = new URL(page.url()).hash;
  });
  await visit(fragment, async (page) => {
    await shows(page, "#messages li.info", MARKUP);
    assert.equal(await textOf(page), text);
    await page.hover(".cm-line .term:text-is('marked')");
    await shows(page, ".cm-tooltip-hover", `${MARKUP} é ${MARKUP}`);
    assert.equal(await page.locator("main img, main script").count(), 0);
  });
});

test("a damaged link and a huge one are refused", () =>
  visit(linkTo(LOGIC).slice(0, -9), async (page) => {
    await shows(page, "#notice.error", "damaged");
    await page.goto(server.address + linkTo(" ".repeat(2 << 20)));
    await shows(page, "#notice.error", "more than 1 MiB");
    await passes(page);
  }));

test("a dropped pair is verified, and a wrong one is explained", () =>
  visit("", async (page) => {
    const spec = example("logic.mm0");
    const proofs = example("logic.mmb");
    await drop(page, { "logic.mm0": spec, "logic.mmb": proofs });
    await shows(page, "#notice.good", "logic.mmb proves logic.mm0");
    await drop(page, { "more.mm0": `${spec}theorem anything (p: wff): $ p $;` });
    await shows(page, "#notice", "Now give the .mmb");
    await page.setInputFiles("#picker", { name: "logic.mmb", mimeType: "application/octet-stream", buffer: proofs });
    await shows(page, "#notice.error", /logic.mmb does not prove more.mm0.*anything/s);
    await drop(page, { "logic.mm0": spec, "cut.mmb": proofs.subarray(0, 300) });
    await shows(page, "#notice.error", "cut.mmb does not prove logic.mm0");
    await drop(page, { "notes.txt": "" });
    await shows(page, "#notice.error", "Give one .mm0");
    await drop(page, { "own.mm1": LOGIC });
    await shows(page, "#texts", "own.mm1");
    assert.equal(await textOf(page), LOGIC);
  }));

test("on a phone all is within the screen, light and dark", async () => {
  const viewport = { width: 360, height: 700 };
  const brightness = {};
  for (const colorScheme of ["light", "dark"]) {
    const look = async (page) => {
      await passes(page);
      await page.locator(".cm-line .theorem", { hasText: "add_next" }).last().tap();
      await shows(page, "#goal", "a + next b");
      for (const selector of ["#editor", "#texts", "#reset", "#open", "#proofs", "#status", "#goal"]) {
        const { x, y, width, height } = await page.locator(selector).boundingBox();
        assert.ok(x >= 0 && x + width <= viewport.width && y + height <= viewport.height, selector);
      }
      const paper = await page.evaluate(() => getComputedStyle(document.body).backgroundColor);
      brightness[colorScheme] = Number(paper.match(/\d+/)[0]);
    };
    await visit("", look, { viewport, colorScheme, isMobile: true, hasTouch: true });
  }
  assert.ok(brightness.light > 200 && brightness.dark < 50);
});
