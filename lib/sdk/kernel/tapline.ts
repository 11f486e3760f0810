// What the host gives a kernel. AssemblyScript names the import module after this file.

/** The value of the option whose id is the NUL-terminated UTF-8 at `id`. */
export declare function option(id: usize): f64;

/** Hands over the records in the `count` numbers at `records`. */
export declare function emit(records: usize, count: i32): void;
