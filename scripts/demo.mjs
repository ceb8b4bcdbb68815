// A tour of the three modes or, with --serve, a console full of orders. Both use a temporary folder.
import './setup.mjs';

const given = process.argv.slice(2).join(' ');
if (given === '') await import('./demo/tour.mjs');
else if (given === '--serve') await import('./demo/serve.mjs');
else {
  console.error(`The demo takes --serve or nothing, and was given: ${given}`);
  process.exitCode = 2;
}
