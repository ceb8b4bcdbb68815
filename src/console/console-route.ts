import { applyDecorators, UseFilters, UseGuards } from '@nestjs/common';
import { Route, type RouteTraits } from '../http/route';
import { RecheckFilter, RecheckGuard } from './access/recheck.guard';

/** A route that takes the session's cookie and forms, and whose errors are the console's pages. */
export function ConsoleRoute(traits?: RouteTraits): MethodDecorator {
  return applyDecorators(
    Route({ ...traits, isConsole: true }),
    UseGuards(RecheckGuard),
    UseFilters(RecheckFilter),
  );
}
