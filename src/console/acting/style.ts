export const FORM_STYLE = `
.offers { display: flex; flex-wrap: wrap; gap: .4rem; }
.offers a { position: relative; padding: .2rem .65rem; border: 1px solid var(--line); border-radius: .5rem;
  background: var(--card); font-size: .8125rem; font-weight: 500; text-decoration: none; }
.offers a:hover { border-color: currentColor; }
.offers .grave { color: var(--stop); }
.card > .heading:has(.offers) { justify-content: space-between; }
.card > .heading:first-child { margin-bottom: .5rem; }
.whole .offers, .more, .halves .offers { margin-top: .75rem; }
.whole .offers a { padding: .4rem .9rem; font-size: 1em; }
.scans .offers { display: inline-flex; gap: 0 .75rem; }
.scans .offers a { padding: .15rem 0; border: 0; font-weight: 400; text-decoration: underline; }

.trail { margin-bottom: .25rem; }
h1 .soft { font-weight: 400; }
.task { display: grid; grid-template-columns: minmax(0, 32rem) minmax(0, 1fr); align-items: start;
  gap: 0 1rem; }
.field, .group, .buttons { margin: 1rem 0 0; }
.task form > :is(.field, .group):not(:is(p, .field, .group) ~ *) { margin-top: 0; }
.field label { margin-bottom: 0; }
.field label .soft { margin-left: .25rem; font-weight: 400; }
.hint, .unit { color: var(--soft); }
.hint { font-size: .8125rem; }
.mistake { color: var(--stop); font-weight: 600; }
.clash { color: var(--warn); font-weight: 600; }
.control { display: flex; align-items: center; gap: .5rem; margin-top: .25rem; }
.control select, textarea { width: 100%; min-width: 0; }
textarea { padding: .5rem .65rem; border: 1px solid var(--soft); border-radius: .5rem;
  background: var(--card); color: inherit; font: inherit; resize: vertical; }
.is-amount input, .is-date input, .is-time input { flex: 0 1 14.5rem; }
.is-quantity input { flex: none; width: 5rem; }
fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
legend { padding: 0; font-weight: 600; }
.group .field { display: grid; grid-template-columns: minmax(0, 1fr) auto; align-items: center;
  gap: 0 1rem; margin-top: .25rem; padding-top: .25rem; border-top: 1px solid var(--rule); }
.group label { font-weight: 400; }
.group .control { grid-area: 1 / 2; margin: 0; }
.is-checkbox { display: grid; grid-template-columns: auto minmax(0, 1fr); align-items: center; gap: 0 .6rem; }
.is-checkbox > * { grid-column: 2; }
.is-checkbox .control { grid-area: 1 / 1; margin: 0; }
.is-checkbox input { flex: none; width: 1.5rem; min-height: 1.5rem; margin: 0; accent-color: var(--accent); }
.group .field :is(.hint, .mistake, .clash, .readings) { grid-column: 1 / -1; }
.group .unit { min-width: 2.5rem; }
.group .is-amount input { flex: none; width: 7rem; }
.readings { margin-top: .5rem; }
.field .readings label { display: flex; align-items: center; gap: .5rem; font-weight: 400; }
.readings input[type=radio] { flex: none; width: 1.1rem; min-height: 2rem; margin: 0; accent-color: var(--accent); }
.buttons { display: flex; flex-wrap: wrap; align-items: center; gap: .75rem 1.25rem; padding-top: .25rem; }
button.grave { background: var(--stop); }
.asking p + p { margin-top: .5rem; }
.asking .buttons { margin-top: 1rem; }
.report { margin: .25rem 0 1rem; padding: .75rem 1rem; }
.report h2 { margin: 0; font-size: 1em; }
.report ul { margin: .25rem 0; padding-left: 1.25rem; }
.report :is(a, time, .soft, .zone) { color: inherit; }
.report:focus-visible { outline-color: currentColor; }
.task .notice:first-child { margin-top: .25rem; }
.report li a { display: block; padding: .1rem 0; }
@media (max-width: 64rem) {
  .task { grid-template-columns: minmax(0, 1fr); }
}
`;
