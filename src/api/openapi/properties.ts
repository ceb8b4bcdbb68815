import type { Type } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { ORDER_STATUSES } from '../../domain/order/order-state';

// Short forms for describing the fields of answers.

export function Is(
  type: 'string' | 'integer' | 'number' | 'boolean',
  description: string,
  example?: unknown,
): PropertyDecorator {
  return ApiProperty({ type, description, example });
}

export function MaybeText(description: string, example?: string): PropertyDecorator {
  return ApiProperty({ type: 'string', nullable: true, description, example });
}

export function Uuid(description: string): PropertyDecorator {
  return ApiProperty({ type: 'string', format: 'uuid', description });
}

export function Time(description: string, nullable?: boolean): PropertyDecorator {
  const example = '2026-01-05T09:30:00.123Z';
  return ApiProperty({ type: 'string', format: 'date-time', description, example, nullable });
}

/** A null among the words makes it nullable. */
export function OneOf(words: readonly (string | null)[], description: string): PropertyDecorator {
  const nullable = words.includes(null) || undefined;
  return ApiProperty({ type: 'string', enum: [...words], description, nullable });
}

export function Amount(description: string, example: string): PropertyDecorator {
  return ApiProperty({ type: 'string', pattern: '^\\d+(\\.\\d+)?$', description, example });
}

export function SignedAmount(description: string, example: string): PropertyDecorator {
  return ApiProperty({ type: 'string', pattern: '^-?\\d+(\\.\\d+)?$', description, example });
}

export function Status(description: string): PropertyDecorator {
  return OneOf(ORDER_STATUSES, description);
}

export function One(type: Type, description: string, nullable?: boolean): PropertyDecorator {
  return ApiProperty({ type, description, nullable });
}

export function Many(type: Type, description: string, nullable?: boolean): PropertyDecorator {
  return ApiProperty({ type: [type], description, nullable });
}

export function NextCursor(): PropertyDecorator {
  return MaybeText('Pass it as `cursor` for the next page. Null on the last.');
}
