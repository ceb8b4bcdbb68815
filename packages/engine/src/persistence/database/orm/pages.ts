import { type FindManyOptions, MoreThan } from 'typeorm';

/** Goes through a table by id, so that rows which are deleted meanwhile shift no page. */
export async function* pagesOf<Row extends { id: string }>(
  { where, take }: { where?: object; take: number },
  find: (options: FindManyOptions) => Promise<Row[]>,
): AsyncGenerator<Row[]> {
  for (let rest = {}; ;) {
    const page = await find({ where: { ...where, ...rest }, order: { id: 'ASC' }, take });
    if (page.length > 0) yield page;
    if (page.length < take) return;
    rest = { id: MoreThan(page.at(-1)!.id) };
  }
}
