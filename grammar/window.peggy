// Windows and lengths of time. The results are the raw forms in src/time/window.ts.

Window
  = _ window:(Last / Next / Upcoming / Backward) _ { return window; }

SignedDuration
  = _ sign:[+-]? _ parts:Duration _ { return { negative: sign === '-', parts }; }

Last
  = "last"i Gap count:Count { return { kind: 'last', count }; }

Next
  = "next"i Gap length:Extent { return { kind: 'next', length }; }
  / "next"i Gap "all"i { return { kind: 'nextEvents' }; }
  / "next"i Gap count:Count { return { kind: 'nextEvents', count }; }

Upcoming
  = "upcoming"i Gap length:Extent { return { kind: 'upcoming', length }; }

Count
  = count:$[0-9]+ (Gap "event"i "s"i?)? { return Number(count); }

Backward
  = window:(All / ToDate / Length) offset:(Gap "offset"i Gap @Extent)? {
      return offset ? { ...window, offset } : window;
    }

All
  = ("all"i / "unbounded"i Gap "preceding"i) { return { kind: 'all' }; }

ToDate
  = letter:[wmqy]i "td"i { return { kind: 'toDate', letter: letter.toLowerCase() }; }

Length
  = ("+" _)? length:Extent { return { kind: 'length', length }; }

Extent
  = count:$[0-9]+ Gap ("business"i Gap "day"i "s"i? / "bd"i) ![a-z]i { return Number(count); }
  / Duration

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
