import { Body, Controller, Get, HttpCode, Param, Post, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { NotFound, type Outcome, PreconditionFailed } from 'ordertrail/kernel';
import { type KeyUse, OrderCommands } from '../../application/order-commands';
import { OrderQueries } from '../../application/order-queries';
import { OrderStories } from '../../application/order-stories';
import { itemsById } from '../../domain/order/items/item';
import type { Order } from '../../domain/order/order';
import { listedItems, type OrderState } from '../../domain/order/order-state';
import { Shop } from '../../http/pages/shop';
import { noteFailure } from '../../http/problem-filter';
import { Access } from '../../http/route';
import { parseId } from '../../api/input/parameters';
import type { Html } from '../../http/pages/html';
import { Times } from '../../http/pages/times';
import { Problem } from '../../http/problem';
import { KeptForms } from '../access/kept-forms';
import { ConsoleRoute } from '../console-route';
import { sendConsolePage } from '../layout';
import { LinkQuery } from '../link-query';
import { FormQuery, type FormResult } from '../order/order-query';
import { link, ORDERS } from '../paths';
import { hindranceTo, tryOut } from './action';
import { type ActionName, ACTIONS, formPath, mayAct } from './actions';
import type { FormCase, Found, Task } from './form-case';
import { newFormId, onceOnly } from './form-id';
import { formPage, resendPage, savedPage } from './form-page';
import { since } from './meanwhile';
import { CARRIED, SentForm } from './sent-form';

const PATHS = [`${ORDERS}/:id/:name`, `${ORDERS}/:id/:name/:entryId`];

interface PathParameters {
  readonly id: string;
  readonly name: string;
  readonly entryId?: string;
}

@ApiExcludeController()
@Controller()
export class ActingController {
  private readonly times: Times;

  constructor(
    private readonly commands: OrderCommands,
    private readonly queries: OrderQueries,
    private readonly stories: OrderStories,
    private readonly keptForms: KeptForms,
    shop: Shop,
  ) {
    this.times = new Times(shop.timeZone);
  }

  /** The form's version and id go into the address, so Back leads to the same form and not to a new one. */
  @Get(PATHS)
  @Access('write')
  @ConsoleRoute()
  async open(
    @Param() parameters: PathParameters,
    @Query(LinkQuery) query: FormQuery,
    @Query('kept') keptId: unknown,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { request } = reply;
    const task = taskOf(parameters, request);
    const isReopened = typeof keptId === 'string';
    const kept = isReopened ? await this.keptForms.find(keptId, request) : undefined;
    const sent = kept && new SentForm(kept);
    const given = sent?.version ?? query.version;
    const found = await this.#find(task, given);
    // A form that comes back shows what has changed meanwhile, and can then be saved.
    const version = (sent ? undefined : given) ?? found.order.version;
    const id = sent?.id ?? query.form ?? newFormId(version, request);
    const formCase = { ...found, version, id, caller: request.caller, sent, isReopened };

    const mayBeSaved = isReopened || found.meanwhile;
    const use = mayBeSaved ? (await this.#useOf(task, id, sent, request)).use : 'unused';
    if (sent && use === 'other request')
      return this.#showAgain(task, sent, reply, { isSpent: true });
    if (use !== 'unused') return sendConsolePage(reply, savedPage(task, found, this.times));
    if (hindranceTo(task.action, found.order, task.entryId)) reply.status(409);
    else if (given === undefined && !isReopened)
      return void reply.redirect(link(task.path, { version, form: id }), 303);
    sendConsolePage(reply, formPage(task, formCase, this.times));
  }

  @Post(PATHS)
  @HttpCode(200)
  @Access('write')
  @ConsoleRoute()
  async submit(
    @Param() parameters: PathParameters,
    @Body() body: URLSearchParams,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { request } = reply;
    const task = taskOf(parameters, request);
    const sent = new SentForm(body);
    try {
      await this.#act(task, sent, reply).catch((error) => this.#explain(error, task, sent, reply));
    } catch (error) {
      const { status } = noteFailure(error, request);
      if (status < 500) throw error;
      sendConsolePage(reply.status(status), resendPage(task, sent, request.id));
    }
  }

  async #act(task: Task, sent: SentForm, reply: FastifyReply): Promise<void> {
    if (await this.#answerIfSaved(task, sent, reply)) return;
    if (sent.entries.has(CARRIED.revised)) return this.#showAgain(task, sent, reply);
    const question = !sent.isConfirmed && (await this.#questionAbout(task, sent));
    if (question) return this.#showAgain(task, sent, reply, { question });
    const { aggregate, replayed } = await this.#save(task, sent, reply.request);
    const isSame = aggregate.version === sent.version;
    leadToOrder(reply, task, sent, replayed ? 'repeated' : isSame ? 'unchanged' : 'saved');
  }

  /** Gives the form back with what was typed, unless another click has saved it meanwhile. */
  async #explain(error: unknown, task: Task, sent: SentForm, reply: FastifyReply): Promise<void> {
    const problem = noteFailure(error, reply.request);
    if (problem.status >= 500) throw error;
    if (await this.#answerIfSaved(task, sent, reply)) return;
    await this.#showAgain(task, sent, reply.status(problem.status), { problem });
  }

  async #answerIfSaved(task: Task, sent: SentForm, reply: FastifyReply): Promise<boolean> {
    const { use, isOwn } = await this.#useOf(task, sent.id, sent, reply.request);
    if (use === 'unused') return false;
    if (use === 'other request')
      await this.#showAgain(task, sent, reply.status(409), { isSpent: true });
    else if (isOwn) leadToOrder(reply, task, sent, 'repeated');
    else sendConsolePage(reply, savedPage(task, await this.#find(task, sent.version), this.times));
    return true;
  }

  /** Whether the form was saved: by this caller, or by the one who was signed in when it was shown. */
  async #useOf(
    task: Task,
    id: string,
    sent: SentForm | undefined,
    request: FastifyRequest,
  ): Promise<{ use: KeyUse; isOwn: boolean }> {
    const options = { ...onceOnly(task.path, id, request), request: sent?.requestTo(task.action) };
    const use = await this.commands.useOfKey(task.orderId, options);
    const caller = sent?.entries.get(CARRIED.caller);
    if (use !== 'unused' || !caller || caller === request.caller) return { use, isOwn: true };
    return {
      use: await this.commands.useOfKey(task.orderId, { ...options, caller }),
      isOwn: false,
    };
  }

  #save(task: Task, sent: SentForm, request: FastifyRequest): Promise<Outcome<Order>> {
    const { action, orderId, entryId, path } = task;
    const options = {
      ...onceOnly(path, sent.id, request),
      expectedVersion: sent.version,
      request: sent.requestTo(action),
    };
    if (action === ACTIONS.erase) return this.commands.erase(orderId, options);
    return this.commands.change(orderId, options, (order) =>
      action.run(order, sent.toBody(action, order.state, entryId, this.times.zone), entryId),
    );
  }

  async #questionAbout(task: Task, sent: SentForm): Promise<Html | undefined> {
    const { action, entryId } = task;
    if (!action.warning && !action.doubt) return undefined;
    const { order, meanwhile } = await this.#find(task, sent.version);
    if (meanwhile) throw new PreconditionFailed('order', order.version);
    const body = sent.toBody(action, order.state, entryId, this.times.zone);
    const after = tryOut(action, order, body, entryId);
    return action.warning?.(after, order.state) ?? action.doubt?.(after, order.state, body);
  }

  /** Shows what was sent, for the order as it is now. If that has changed, the page is about the change. */
  async #showAgain(
    task: Task,
    sent: SentForm,
    reply: FastifyReply,
    why: Pick<FormCase, 'problem' | 'question' | 'isSpent'> = {},
  ): Promise<void> {
    const found = await this.#find(task, sent.version);
    if (found.meanwhile && reply.request.method === 'POST') reply.status(409);
    const reason = found.meanwhile ? { isSpent: why.isSpent } : why;
    const { version } = found.order;
    const furtherId = newFormId(version, reply.request);
    const formCase = {
      ...found,
      ...reason,
      version,
      id: sent.id,
      furtherId,
      caller: reply.request.caller,
      sent,
    };
    sendConsolePage(reply, formPage(task, formCase, this.times));
  }

  /** The history is read only if the order has changed since `version`, is deleted, or has lost an item. */
  async #find({ orderId }: Task, version?: number): Promise<Found> {
    const live = await this.queries.get(orderId).catch((error) => {
      if (!(error instanceof NotFound)) throw error;
    });
    if (live && live.version === (version ?? live.version) && !namesFormerItem(live.state))
      return { order: live, items: listedItems(live.state) };
    const { order, items, ...meanwhile } = await since(
      version ?? 0,
      orderId,
      this.stories,
      this.times,
    );
    return order.version === (version ?? order.version)
      ? { order, items }
      : { order, items, meanwhile };
  }
}

/** Whether a parcel, a return or a credit has an item whose name only the history knows. */
function namesFormerItem(order: OrderState): boolean {
  const { shipments, returns, credits } = order;
  const listed = itemsById(listedItems(order));
  return [...shipments, ...returns, ...credits].some((entry) =>
    entry.items?.some(({ itemId }) => !listed.has(itemId)),
  );
}

function leadToOrder(reply: FastifyReply, task: Task, sent: SentForm, result: FormResult): void {
  const path = `${ORDERS}/${task.orderId}`;
  const form = { of: task.path.slice(path.length + 1), form: sent.id };
  const details = {
    saved: { ...form, saved: sent.version + 1 },
    repeated: form,
    unchanged: { saved: sent.version },
  };
  void reply.redirect(link(path, { result, ...details[result] }), 303);
}

function taskOf({ id, name, entryId: entry }: PathParameters, { role }: FastifyRequest): Task {
  const action = Object.hasOwn(ACTIONS, name) ? ACTIONS[name as ActionName] : undefined;
  if (!action || 'entry' in action !== Boolean(entry)) {
    throw new Problem('route_not_found', 'The console has no such page.');
  }
  if (!mayAct(role, action)) {
    throw new Problem('forbidden', `This needs the role ${action.role}, and yours is ${role}.`);
  }
  const [orderId, entryId] = [parseId('id', id), entry ? parseId('entryId', entry) : ''];
  return { action, orderId, entryId, path: formPath(orderId, name, entryId) };
}
