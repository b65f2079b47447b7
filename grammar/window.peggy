// Windows and lengths of time. The results are the raw forms in src/time/parse-window.ts.

Window
  = _ window:(Last / Next / Backward) _ { return window; }

SignedDuration
  = _ sign:[+-]? _ parts:Duration _ { return { negative: sign === '-', parts }; }

Last
  = "last"i Gap count:$[0-9]+ (Gap "event"i "s"i?)? { return { kind: 'last', count: Number(count) }; }

Next
  = "next"i Gap length:Duration { return { kind: 'next', length }; }

Backward
  = window:(All / ToDate / Length) offset:(Gap "offset"i Gap @Duration)? {
      return offset ? { ...window, offset } : window;
    }

All
  = ("all"i / "unbounded"i Gap "preceding"i) { return { kind: 'all' }; }

ToDate
  = letter:[wmqy]i "td"i { return { kind: 'toDate', letter: letter.toLowerCase() }; }

Length
  = ("+" _)? length:Duration { return { kind: 'length', length }; }

Duration
  = Clock
  / parts:Part|1.., Separator| clock:(Separator @Clock)? { return [...parts, ...(clock ?? [])]; }

Part
  = amount:Number _ unit:Unit ![a-z]i { return { amount, unit }; }

// :SS, MM:SS, HH:MM:SS or D:HH:MM:SS
Clock
  = first:$[0-9]* rest:(":" @$([0-9]|2| ("." [0-9]+)?))|1..3| {
      const amounts = [first || '0', ...rest];
      const units = ['d', 'h', 'm', 's'].slice(-amounts.length);
      return amounts.map((amount, index) => ({ amount, unit: units[index], clock: true }));
    }

Unit "a unit"
  = ("year"i "s"i? / "yr"i "s"i? / "y"i) { return 'y'; }
  / ("quarter"i "s"i? / "q"i) { return 'q'; }
  / ("month"i "s"i? / "mo"i "s"i?) { return 'mo'; }
  / ("week"i "s"i? / "wk"i "s"i? / "w"i) { return 'w'; }
  / ("day"i "s"i? / "dy"i "s"i? / "d"i) { return 'd'; }
  / ("hour"i "s"i? / "hr"i "s"i? / "h"i) { return 'h'; }
  / ("millisecond"i "s"i? / "ms"i) { return 'ms'; }
  / ("microsecond"i "s"i? / "us"i) { return 'us'; }
  / ("minute"i "s"i? / "min"i "s"i? / "m"i) { return 'm'; }
  / ("second"i "s"i? / "sec"i "s"i? / "s"i) { return 's'; }

Number "a number"
  = $([0-9]+ ("." [0-9]*)? / "." [0-9]+)

Separator = _ ("/" _)?
Gap = [ \t_\u00a0]*
_ = [ \t\r\n\u00a0]*
