// Drives pages by keyboard in Chromium, offline, and audits them with axe-core. The arguments are their paths.
const assert = require("node:assert/strict");
const { pathToFileURL } = require("node:url");
const { chromium } = require("playwright-core");

const RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

async function audit(page) {
  const found = await page.evaluate((runOnly) => window.axe.run({ runOnly, resultTypes: ["violations"] }), RULES);
  const faults = found.violations.map((rule) => `${rule.id} at ${rule.nodes.slice(0, 3).map((node) => node.html)}`);
  assert.deepEqual(faults, []);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth), "the page scrolls sideways");
}

function focused(page) {
  return page.evaluate(() => ({ trail: document.activeElement.dataset.trail, text: document.activeElement.textContent }));
}

async function openAndClose(page, key) {
  const number = await focused(page);
  const dialog = page.getByRole("dialog", { name: number.text });
  await page.keyboard.press(key);
  assert.match(await dialog.innerText(), /reports\/.*\.md:\d+/);
  await audit(page);
  await page.keyboard.press("Escape");
  await dialog.waitFor({ state: "hidden" });
  assert.deepEqual(await focused(page), number);
}

async function drive(page) {
  for (let presses = 0; (await focused(page)).trail === undefined; presses++) {
    assert.ok(presses < 100, "Tab reaches no number");
    await page.keyboard.press("Tab");
  }
  await openAndClose(page, "Enter");

  const cells = page.locator("tbody:has(tr + tr + tr) td button.computed");
  if (await cells.count()) {
    await cells.first().focus();
    const first = await focused(page);
    await page.keyboard.press("ArrowDown");
    assert.notEqual((await focused(page)).trail, first.trail);
    await openAndClose(page, "Space");
    await page.keyboard.press("ArrowUp");
    assert.deepEqual(await focused(page), first);
  }

  const empty = await page.evaluate(() => {
    const dialog = document.querySelector("dialog");
    return [...document.querySelectorAll("button.computed")].filter((number) => {
      number.click();
      const isEmpty = !dialog.open || !dialog.querySelector("dd");
      dialog.close();
      return isEmpty;
    }).length;
  });
  assert.equal(empty, 0);
}

async function main() {
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync"];
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
  for (const path of process.argv.slice(2)) {
    for (const width of [1280, 500]) {
      console.log(`${path} at ${width}`);
      const page = await browser.newPage({ viewport: { width, height: 900 }, offline: true });
      const faults = [];
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("requestfailed", (request) => faults.push(request.url()));
      await page.goto(pathToFileURL(path).href);
      await page.addScriptTag({ path: process.env.AXE_SCRIPT });
      await audit(page);
      if (await page.locator("dialog").count()) await drive(page);
      assert.deepEqual(faults, []);
      await page.close();
    }
  }
  await browser.close();
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
