import { BASE_STYLE } from '../http/pages/base-style';
import { FORM_STYLE } from './acting/style';
import { SALES_STYLE } from './sales/style';

export const STYLE = `${BASE_STYLE}
:root { --rule: #e4e8e4; --good-wash: #dff2e7; --stop-wash: #fbe7e2; --warn: #6f4e00;
  --warn-wash: #fcf0cd; --info: #1d5090; --info-wash: #e4eefb; }
@media (prefers-color-scheme: dark) {
  :root { --rule: #29322e; --good-wash: #173a2c; --stop-wash: #43231e; --warn: #f0cc72;
    --warn-wash: #3a3014; --info: #9cc4f7; --info-wash: #1b2d45; }
}
body { margin: 0 auto; max-width: 76rem; padding: 0 1rem 3rem; background: var(--page);
  color: var(--ink); font: .9375rem/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 1.4rem; line-height: 1.3; }
h2 { margin: 0 0 .5rem; font-size: 1.05rem; }
h3 { margin: 1rem 0 .25rem; font-size: 1em; }
a { text-underline-offset: .15em; }
.small { font-size: .8125rem; }
.number, code { font-family: ui-monospace, monospace; }
h1 .number { display: inline-block; }
dd time, ins time, del time { color: inherit; }

header { display: flex; flex-wrap: wrap; align-items: center; gap: 0 1.5rem; min-height: 3.25rem;
  margin-bottom: 1.25rem; border-bottom: 1px solid var(--line); }
.brand { padding: .5rem 0; }
.brand .soft { font-weight: 400; }
header nav { display: flex; gap: 1.25rem; }
header nav a { padding: .85rem 0 .7rem; border-bottom: 3px solid transparent; color: inherit;
  text-decoration: none; }
header nav [aria-current=page] { border-color: var(--accent); font-weight: 600; }
.account { display: flex; align-items: center; gap: .75rem; margin-left: auto; padding: .5rem 0; }
.skip { position: absolute; top: -4rem; padding: .75rem; background: var(--card); }
.skip:focus { top: .25rem; }

.card { margin-top: 1rem; padding: 1rem 1.25rem; border: 1px solid var(--line);
  border-radius: .75rem; background: var(--card); }
.alone { max-width: 32rem; margin: 3rem auto 0; padding: 1.5rem; }
.alone > * + * { margin-top: .75rem; }
.empty { padding: 2.5rem 1.25rem; text-align: center; }
.heading { display: flex; flex-wrap: wrap; align-items: center; gap: .25rem .75rem; }
.heading h2 { margin: 0; }
.heading .links { margin-left: auto; }
.links { display: flex; flex-wrap: wrap; align-items: center; gap: 0 1.25rem; }
.links a { padding: .3rem 0; }
.notice { margin-top: .75rem; padding: .5rem .75rem; border-radius: .5rem; background: var(--page); }
.badge { display: inline-block; padding: 0 .55rem; border-radius: 1rem; background: var(--rule);
  font-size: .8125rem; font-weight: 400; white-space: nowrap; }
.good, .delivered { background: var(--good-wash); color: var(--accent); }
.warn, .pending { background: var(--warn-wash); color: var(--warn); }
.confirmed, .shipped { background: var(--info-wash); color: var(--info); }
.bad { background: var(--stop-wash); color: var(--stop); }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(13.5rem, 100%), 1fr));
  gap: .5rem 1rem; }
dt { font-size: .8125rem; }

input, select, button { min-height: 2.5rem; }
input, select { padding: 0 .65rem; }
select { border: 1px solid var(--soft); border-radius: .5rem; background: var(--card);
  color: inherit; font: inherit; }
[aria-invalid=true] { border: 2px solid var(--stop); }
.quiet { min-height: 2rem; padding: 0 .75rem; border: 1px solid var(--line); background: none;
  color: inherit; font-weight: 400; white-space: nowrap; }
a.button { display: inline-flex; align-items: center; min-height: 2.5rem; padding: 0 1rem;
  border-radius: .5rem; background: var(--accent); color: var(--on-accent); font-weight: 600;
  text-decoration: none; }
#hint { margin-top: .25rem; }
.filters { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(12.5rem, 100%), 1fr));
  align-items: end; gap: .5rem .75rem; margin-top: .75rem; }
.filters label { font-size: .8125rem; font-weight: 400; }
.filters div > * { width: 100%; }
.filters .tick { display: flex; align-items: center; gap: .5rem; margin: 0; font-size: 1em; }
.tick input { flex: none; width: 1.1rem; margin: 0; accent-color: var(--accent); }
summary { width: fit-content; margin-top: .5rem; padding: .25rem 0; color: var(--accent); cursor: pointer; }

table { width: 100%; border-collapse: collapse; }
th, td { padding: .45rem 0 .45rem 1rem; font-weight: 400; text-align: left; vertical-align: top; }
tr > :first-child { padding-left: 0; }
thead th { color: var(--soft); font-size: .8125rem; white-space: nowrap; }
tbody tr, tfoot { border-top: 1px solid var(--rule); }
tfoot tr > * { padding-block: .25rem 0; }
tfoot th { color: var(--soft); }
tfoot tr:last-child > * { color: inherit; font-weight: 600; }
.amount { font-variant-numeric: tabular-nums; text-align: right; }
.orders .amount, .orders time, .amount bdi { white-space: nowrap; }
.orders tbody th { min-width: 12rem; }
.bill tbody th { width: 45%; }

.beside { display: grid; grid-template-columns: minmax(0, 1fr) minmax(0, 25rem); align-items: start;
  gap: 0 1rem; }
.halves { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(14rem, 100%), 1fr)); gap: 1rem; }
.past { border-color: var(--info); box-shadow: inset .25rem 0 var(--info); }
.past h2 { margin-bottom: .125rem; }
.past h2 .soft { display: block; font-weight: 400; }
.legend { margin-left: auto; }
ins, del, .now, .was { padding: .1rem .25rem; border-radius: .25rem; color: var(--ink);
  -webkit-box-decoration-break: clone; box-decoration-break: clone; }
ins, del { scroll-margin-top: 6rem; }
ins, .now { background: var(--good-wash); box-shadow: inset 0 -2px var(--accent); text-decoration: none; }
del, .was { background: var(--stop-wash); text-decoration: line-through; }
@media (forced-colors: active) { ins, .now { text-decoration: underline; } }
.scans .soft { white-space: nowrap; }
ins .soft, del .soft { color: inherit; }
.note bdi { white-space: pre-wrap; }
.scans li { display: grid; grid-template-columns: 13.5rem 1fr; gap: 0 1rem; padding: .2rem 0; }
.changes { margin: .5rem -.5rem 0; }
.changes li { position: relative; padding: .4rem .5rem .4rem 1.9rem; border-radius: .5rem; }
.changes li::before { content: ''; position: absolute; z-index: 1; top: .8rem; left: .55rem; width: .7rem;
  height: .7rem; box-sizing: border-box; border: 2px solid var(--soft); border-radius: 50%; background: var(--card); }
.changes li:not(:last-child)::after { content: ''; position: absolute; z-index: 0; top: 1.2rem; bottom: -1rem;
  left: calc(.9rem - 1px); border-left: 2px solid var(--line); }
.changes a { text-decoration-color: var(--line); }
.changes a:hover { text-decoration-color: currentColor; }
.changes li:has([aria-current=true]) { background: var(--info-wash); }
.changes li:has([aria-current=true])::before { border-color: var(--info); background: var(--info); }
.changes [aria-current=true] { color: inherit; font-weight: 600; text-decoration: none; }
.changes .notice { margin-top: .25rem; }

.picture { display: grid; grid-template-columns: repeat(3, minmax(0, 1fr)); align-items: center; gap: 1rem; }
.store { align-self: stretch; padding: 1rem; border: 1px solid var(--line); border-radius: .75rem; }
.store:first-child { border: 2px solid var(--accent); }
.store h3 { margin: 0; font-size: 1.05rem; }
.store p:last-child { margin-top: .5rem; }
.role { color: var(--soft); font-weight: 600; }
.store:first-child .role { color: var(--accent); }
.absent { border-style: dashed; }
.flow { --arrow: var(--accent); text-align: center; }
.flow span { display: block; }
.flow.stopped { --arrow: var(--stop); }
.flow.none { color: var(--soft); }
.flow:not(.none)::after { content: ''; display: block; height: 1rem; margin-top: .25rem; background: var(--arrow);
  clip-path: polygon(0 42%, calc(100% - 1rem) 42%, calc(100% - 1rem) 0, 100% 50%,
    calc(100% - 1rem) 100%, calc(100% - 1rem) 58%, 0 58%); }
progress { display: block; width: 100%; height: 1.25rem; accent-color: var(--info); }
.past label { font-weight: 400; }

@media (max-width: 58rem) {
  .beside { grid-template-columns: minmax(0, 1fr); }
}
@media (max-width: 48rem) {
  .card { padding-inline: .85rem; }
  .heading .links, .legend { width: 100%; margin-left: 0; }
  .filters { grid-template-columns: repeat(auto-fill, minmax(8.75rem, 1fr)); }
  thead { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }
  tr { display: flex; flex-wrap: wrap; align-items: baseline; gap: .1rem .5rem; }
  tbody tr { padding: .6rem 0; }
  th, td { padding: 0; }
  .bill tbody th, .orders tbody th, .orders td:nth-child(2) { width: 100%; }
  tr > .amount:last-child { margin-left: auto; }
  tfoot th { flex: 1 1 6rem; }
  .orders td:nth-child(4) { order: 1; width: 100%; }
  .bill tbody td:nth-child(2)::after { content: ' ×'; }
  .scans li, .picture { grid-template-columns: minmax(0, 1fr); }
  .flow:not(.none)::after { width: 1rem; height: 2rem; margin-inline: auto;
    clip-path: polygon(42% 0, 58% 0, 58% 55%, 100% 55%, 50% 100%, 0 55%, 42% 55%); }
}
${FORM_STYLE}${SALES_STYLE}`;
