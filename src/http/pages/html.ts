/** Markup that is known to be safe. Anything else that goes into `html` is escaped. */
export class Html {
  constructor(readonly markup: string) {}
}

type Part = Html | string | false | null | undefined | readonly Html[];

export function html(literals: TemplateStringsArray, ...parts: readonly Part[]): Html {
  return new Html(
    literals.reduce((done, literal, index) => done + render(parts[index - 1]) + literal),
  );
}

function render(part: Part): string {
  if (!part) return '';
  if (typeof part === 'string') return part.replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
  return part instanceof Html ? part.markup : part.map(render).join('');
}
