import { BASE_STYLE } from '../http/pages/base-style';

export const STYLE = `${BASE_STYLE}
body { margin: 0 auto; max-width: 42rem; padding: 1.25rem 1rem 3rem; background: var(--page);
  color: var(--ink); font: 1rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
header { display: flex; flex-wrap: wrap; gap: 0 1rem; justify-content: space-between; }
header > * { padding: .5rem 0; }
section { margin-top: 1rem; padding: 1.25rem; border: 1px solid var(--line); border-radius: .75rem;
  background: var(--card); }
h1 { margin: 0 0 .25rem; font-size: clamp(1.4rem, 6vw, 1.75rem); line-height: 1.2; }
h2 { margin: 0 0 .75rem; font-size: 1.1rem; }
h3 { margin: 1rem 0 .75rem; padding-top: 1rem; border-top: 1px solid var(--line); font-size: 1rem; }
.parcel h2 span { display: block; font-size: .875rem; font-weight: 400; }
.parcel h2 strong { color: var(--accent); font-size: 1.25rem; }
.trouble h2 strong { color: var(--stop); }
.note { margin: .5rem 0; }
.aside { margin: -.5rem 0 .75rem; }
.aside > * { display: inline-block; }
.out { display: inline-block; margin-top: .5rem; padding: .5rem 0; }
footer { text-align: center; }
.when { font-size: .875rem; }
.number { display: inline-block; font-family: ui-monospace, monospace; color: var(--ink); }
dl { display: flex; flex-wrap: wrap; gap: .75rem 2.5rem; }
dd, strong { font-weight: 600; }
.trail li { position: relative; padding: 0 0 1.1rem 1.9rem; }
.trail li:last-child { padding-bottom: 0; }
.trail li::before { content: ''; position: absolute; z-index: 1; top: .25rem; left: 0; width: 1rem;
  height: 1rem; box-sizing: border-box; border: 2px solid var(--soft); border-radius: 50%; background: var(--card); }
.trail li:not(:last-child)::after { content: ''; position: absolute; top: 1rem; bottom: -.5rem;
  left: calc(.5rem - 1px); border-left: 2px solid var(--line); }
.trail .reached::before { border-color: var(--accent); background: var(--accent); }
.trail .reached:has(+ .reached)::after { border-color: var(--accent); }
.trail .cancelled::before, .trail .returned::before, .trouble .trail .reached::before { border-color: var(--stop); background: var(--stop); }
.progress { margin-top: 1.5rem; }
.progress li:not(.reached) strong { color: var(--soft); font-weight: 400; }
@media (min-width: 36rem) {
  .progress { display: flex; }
  .progress li { flex: 1; padding: 1.6rem .5rem 0 0; }
  .progress li::before { top: 0; }
  .progress li:not(:last-child)::after { inset: calc(.5rem - 1px) 0 auto 1rem; border-top-style: solid;
    border-top-width: 2px; border-top-color: var(--line); border-left: 0; }
  .progress .reached:has(+ .reached)::after { border-top-color: var(--accent); }
}
form { margin-top: 1.25rem; }
.row + label { margin-top: .75rem; }
.refusal { color: var(--stop); font-weight: 600; }
`;
