import type { z } from 'zod';

/**
 * What is stored is declared once, as a zod schema: its shape. The shape gives the type of the same
 * name, and checks what is read back. It holds no limit and no table, because those change while
 * stored data does not. Input goes through the `parse…` functions instead.
 */
export type TypeOf<Shape extends z.ZodType> = Frozen<z.output<Shape>>;

type Frozen<Value> = Value extends string | number | boolean | null | undefined
  ? Value
  : { readonly [Key in keyof Value]: Frozen<Value[Key]> };
