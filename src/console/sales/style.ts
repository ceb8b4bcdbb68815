export const SALES_STYLE = `
.period { display: flex; flex-wrap: wrap; align-items: end; justify-content: space-between; gap: .5rem 1.5rem; }
.period .row { align-items: end; }
.period label { font-size: .8125rem; font-weight: 400; }
.period .notice { width: 100%; margin: 0; }
.period [aria-current=true] { color: inherit; font-weight: 600; text-decoration: none; }
.figures { grid-template-columns: repeat(auto-fit, minmax(min(7.5rem, 100%), 1fr)); }
.figures dd { font-size: 1.4rem; font-variant-numeric: tabular-nums; font-weight: 600; line-height: 1.3; }
.figures .soft { font-weight: 400; white-space: nowrap; }
.chart { padding: .25rem .75rem 0 2.75rem; }
.chart svg { display: block; overflow: visible; }
.chart line { stroke: var(--rule); shape-rendering: crispEdges; }
.chart .zero { stroke: var(--soft); }
.chart text { fill: var(--soft); font-size: .75rem; }
.chart rect { fill: var(--accent); }
.chart .below { fill: var(--stop); }
.chart rect:hover { fill: var(--ink); }
.tables { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(19rem, 100%), 1fr));
  align-items: start; gap: 1rem 2.5rem; margin-top: 1rem; }
.taxes { grid-column: 1 / -1; max-width: 46rem; overflow-x: auto; }
.taxes table { min-width: 32rem; }
.sums thead { position: static; }
.sums tr { display: table-row; }
.sums :is(th, td) { padding: .3rem 0 .3rem .5rem; }
.sums tr > :first-child { padding-left: 0; }
.sums thead th { font-weight: 600; }
.tables > :first-child tbody tr:last-child > * { font-weight: 600; }
.sums time { color: inherit; }
details .sums { max-width: 26rem; }
.footnote { margin-top: 1rem; }
@media (max-width: 48rem) {
  .figures dd { font-size: 1.15rem; }
  .chart .minor { display: none; }
  .sums thead { clip-path: none; }
}
@media (forced-colors: active) { .chart :is(rect, text) { fill: CanvasText; } }
`;
