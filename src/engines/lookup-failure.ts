/** The printed SQL raises this error itself, so every engine reports it. */
export const AMBIGUOUS_LOOKUP_HINT =
  "Add the missing key, a `time` or a `tiebreak` to the lookup, or leave rows out with the lookup's `where`.";
