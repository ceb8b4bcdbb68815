/** The colours, in the light and in the dark, and the controls that all pages share. */
export const BASE_STYLE = `
:root { color-scheme: light dark; --page: #f4f5f2; --card: #fff; --ink: #18211d; --soft: #55615b;
  --line: #cdd4cf; --accent: #0b6b4a; --on-accent: #fff; --stop: #a5321f; }
@media (prefers-color-scheme: dark) {
  :root { --page: #101513; --card: #1a211e; --ink: #e9eeeb; --soft: #a3b0a9;
    --line: #3b4741; --accent: #5fd3a5; --on-accent: #08130e; --stop: #ff9b8a; }
}
* { box-sizing: border-box; }
a { color: var(--accent); }
.brand { color: var(--ink); font-weight: 700; text-decoration: none; }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
p, dl, dd, ol { margin: 0; }
ol { padding: 0; list-style: none; }
.soft, dt, time, .zone { color: var(--soft); }
.zone { white-space: nowrap; }
label { display: block; margin-bottom: .25rem; font-weight: 600; }
.row { display: flex; flex-wrap: wrap; gap: .5rem; }
input, button { min-height: 2.75rem; padding: 0 1rem; border-radius: .5rem; font: inherit; }
input { flex: 1 1 12rem; min-width: 0; border: 1px solid var(--soft); background: var(--card); color: inherit; }
button { border: 0; background: var(--accent); color: var(--on-accent); font-weight: 600; cursor: pointer; }
.spoken { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
`;
