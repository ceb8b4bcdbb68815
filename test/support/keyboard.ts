import { readFileSync } from 'node:fs';

const AXE = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');

/** Each rule of axe that the page breaks, with the element that breaks it. */
export async function accessibilityFaults(page) {
  await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run()');
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => [id, html]));
}

/** Works a page with no pointer. Whatever is reached has to show that it has the focus. */
export function keyboardOf(page) {
  const tabTo = async (target) => {
    await page.waitForLoadState();
    const element = await target.elementHandle();
    for (let presses = 0; !(await element.evaluate((it) => it.matches(':focus'))); presses++) {
      expect(presses).toBeLessThan(80);
      await page.keyboard.press('Tab');
    }
    expect(await element.evaluate((it) => getComputedStyle(it).outlineStyle)).toBe('solid');
  };
  const enter = () => Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  const choose = (role) => async (name) => {
    await tabTo(page.getByRole(role, { name }).first());
    await enter();
  };
  /** The first field whose label begins so. Tabbing to it selects what it holds. */
  const fill = async (label, text) => {
    await tabTo(page.getByLabel(new RegExp(`^\\s*${label}`)).first());
    await (text ? page.keyboard.type(text) : page.keyboard.press('Delete'));
  };
  return { tabTo, enter, fill, follow: choose('link'), press: choose('button') };
}
