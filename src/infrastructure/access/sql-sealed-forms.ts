import type { Database } from 'ordertrail/persistence';
import { In, LessThan, MoreThan } from 'typeorm';
import { type SealedForm, SealedForms } from '../../application/ports/session-ports';
import { KeptFormEntity } from './kept-form.entity';

/** So that nobody can fill the table. */
const KEPT_FOR_EACH_OWNER = 10;

export class SqlSealedForms extends SealedForms {
  constructor(private readonly database: Database) {
    super();
  }

  add(form: SealedForm): Promise<void> {
    const { owner } = form;
    return this.database.transaction(async (manager) => {
      await manager.delete(KeptFormEntity, { expiresAt: LessThan(now()) });
      const own = await manager.find(KeptFormEntity, {
        select: { id: true },
        where: { owner },
        order: { expiresAt: 'DESC' },
      });
      const surplus = own.slice(KEPT_FOR_EACH_OWNER - 1).map(({ id }) => id);
      if (surplus.length > 0) await manager.delete(KeptFormEntity, { owner, id: In(surplus) });
      await manager.insert(KeptFormEntity, { ...form });
    });
  }

  async find(id: string, owner: string): Promise<SealedForm | undefined> {
    const [form] = await this.database.read((manager) =>
      manager.findBy(KeptFormEntity, { owner, id, expiresAt: MoreThan(now()) }),
    );
    return form;
  }
}

function now(): string {
  return new Date().toISOString();
}
