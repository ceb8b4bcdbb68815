declare const brand: unique symbol;

/** A plain value that only its parser can produce, so that holding one proves it valid. */
export type Brand<Value, Name extends string> = Value & { readonly [brand]: Name };
