// SQL scalar expressions. The results are the nodes of src/expression/tree.ts.
// No rule tries an operand twice, so parsing time is linear however deep the brackets go.

{{
  const RESERVED = new Set(
    'and as between case distinct else from ilike in is like not or select then when where'.split(' '),
  );
  const literal = (form, value) => ({ kind: 'literal', form, value, args: [] });
  const operator = (name, ...args) => ({ kind: 'operator', name, args });
  const foldLeft = (head, tail) => tail.reduce((left, [name, right]) => operator(name, left, right), head);
  const chain = (name, args) => (args.length === 1 ? args[0] : { kind: 'operator', name, args });
  const negated = (not, name) => (not ? `NOT ${name}` : name);
}}

{
  const placed = (node, { start, end } = range()) =>
    options.path ? { ...node, place: { path: options.path, offset: start, length: end - start } } : node;
  const call = (name, ...args) => placed({ kind: 'call', name, args });
}

Whole
  = _ @Expression _

SortKey
  = _ value:Expression _ direction:(@$("asc"i / "desc"i) Stop _)? nulls:("nulls"i Stop _ @$("first"i / "last"i) _)? {
      const descending = direction?.toLowerCase() === 'desc';
      return { value, descending, nullsFirst: nulls ? nulls.toLowerCase() === 'first' : !descending };
    }

Expression
  = args:Conjunction|1.., _ "or"i Stop _| { return chain('OR', args); }

Conjunction
  = args:Negation|1.., _ "and"i Stop _| { return chain('AND', args); }

Negation
  = Not _ operand:Negation { return operator('NOT', operand); }
  / head:Comparison tests:(_ "is"i Stop _ @Test)* {
      return tests.reduce((left, [name, ...rest]) => operator(name, left, ...rest), head);
    }

Test
  = not:(Not _)? word:$("null"i / "true"i / "false"i) Stop { return [`IS ${negated(not, word.toUpperCase())}`]; }
  / not:(Not _)? "distinct"i Stop _ "from"i Stop _ right:Comparison {
      return [`IS ${negated(not, 'DISTINCT FROM')}`, right];
    }

Comparison
  = left:Membership tail:(_ @Comparator _ @Membership)? { return tail ? foldLeft(left, [tail]) : left; }

Comparator
  = "<=>" { return 'IS NOT DISTINCT FROM'; }
  / ("<>" / "!=") { return '<>'; }
  / "=" "="? { return '='; }
  / $([<>] "="?)

Membership
  = left:Joining tail:(_ @(Not _)? @Members)? {
      if (!tail) return left;
      const [not, [name, ...rest]] = tail;
      return { kind: 'operator', name: negated(not, name), args: [left, ...rest] };
    }

Members
  = "in"i Stop _ "(" _ items:Expression|1.., Comma| _ ")" { return ['IN', ...items]; }
  / "between"i Stop _ low:Joining _ "and"i Stop _ high:Joining { return ['BETWEEN', low, high]; }
  / name:$("like"i / "ilike"i) Stop _ pattern:Joining escape:(_ "escape"i Stop _ @Text)? {
      return [name.toUpperCase(), pattern, ...(escape ? [escape] : [])];
    }

Joining
  = head:Sum tail:(_ @("||" / "&" / "|") _ @Sum)* { return foldLeft(head, tail); }

Sum
  = head:Product tail:(_ @[+-] _ @Product)* { return foldLeft(head, tail); }

Product
  = head:Power tail:(_ @("*" / "//" / "/" / "%") _ @Power)* { return foldLeft(head, tail); }

Power
  = head:Signed tail:(_ ("**" / "^") _ @Signed)* { return tail.reduce((left, right) => call('pow', left, right), head); }

Signed
  = "-" _ operand:Signed {
      const isNumber = operand.form === 'number' && !operand.value.startsWith('-');
      return isNumber ? literal('number', `-${operand.value}`) : operator('NEGATE', operand);
    }
  / "+" _ @Signed
  / head:Primary suffixes:(_ @Suffix)* { return suffixes.reduce((value, apply) => apply(value), head); }

Suffix
  = "::" _ target:Type { const at = range(); return (value) => placed({ kind: 'cast', target, args: [value] }, at); }
  / "." _ field:Name { return (value) => ({ kind: 'field', name: field.name, place: field.place, args: [value] }); }
  / "[" _ index:Expression _ "]" { return (value) => ({ kind: 'call', name: 'list_extract', args: [value, index] }); }

Primary
  = Number
  / Text
  / "(" _ @Expression _ ")"
  / "[" _ args:Expression|.., Comma| _ "]" { return { kind: 'list', args }; }
  / "null"i Stop { return literal('null', 'NULL'); }
  / word:$("true"i / "false"i) Stop { return literal('boolean', word.toLowerCase()); }
  / Case
  / Cast
  / Extract
  / Interval
  / target:TimeType _ value:Text { return placed({ kind: 'cast', target, args: [value] }); }
  / "select"i Stop { error('An expression cannot hold a subquery'); }
  / Internal
  / Call
  / Name

Case
  = "case"i Stop _ subject:(@Expression _)? branches:("when"i Stop _ @Expression _ "then"i Stop _ @Expression _)+
    otherwise:("else"i Stop _ @Expression _)? "end"i Stop {
      const args = branches.flatMap(([test, value]) => [subject ? operator('=', subject, test) : test, value]);
      return { kind: 'case', args: otherwise ? [...args, otherwise] : args };
    }

Cast
  = lenient:"try_"i? "cast"i _ "(" _ value:Expression _ "as"i Stop _ target:Type _ ")" {
      return placed({ kind: 'cast', target, lenient: Boolean(lenient), args: [value] });
    }

Extract
  = "extract"i _ "(" _ part:Word _ "from"i Stop _ value:Expression _ ")" {
      return call('date_part', literal('text', part), value);
    }

Interval
  = "interval"i Stop _ amount:(Text / SignedNumber / Variable / "(" _ @Expression _ ")") unit:(_ @IntervalUnit)? {
      if (!unit && amount.form !== 'text') error('An interval needs a unit, as in INTERVAL 7 DAY');
      return placed({ kind: 'interval', unit: unit ?? undefined, args: [amount] });
    }

IntervalUnit
  = unit:$("year"i / "quarter"i / "month"i / "week"i / "day"i / "hour"i / "minute"i / ("milli"i / "micro"i)? "second"i)
    "s"i? Stop { return unit.toUpperCase(); }

// Only the compiler's own templates have holes and intrinsics.
Internal
  = &{ return options.internal; } node:(
      "$" index:$[0-9]+ { return { kind: 'hole', index: Number(index), args: [] }; }
      / "@" name:Word "(" _ args:Argument|.., Comma| _ ")" { return { kind: 'intrinsic', name, args }; }
    ) { return node; }

Call
  = callee:FunctionName _ "(" _ distinct:("distinct"i Stop _)? args:("*" { return null; } / Aliased|.., Comma|) _
    inside:(@Nulls _)? ")" before:(_ @Nulls)? filter:(_ @Filter)? after:(_ @Nulls)? Over? {
      const node = { ...callee, kind: 'call', args: args ?? [] };
      if (args === null) node.star = true;
      if (distinct) node.distinct = true;
      if ((inside ?? before ?? after) === 'ignore') node.ignoreNulls = true;
      return filter ? { kind: 'filter', args: [node, filter] } : node;
    }

FunctionName
  = name:Word &{ return !RESERVED.has(name.toLowerCase()); } { return placed({ name }); }

Aliased
  = value:Argument alias:(_ "as"i Stop _ @Name)? {
      return alias ? { kind: 'alias', name: alias.name, place: alias.place, args: [value] } : value;
    }

Argument
  = parameter:("lambda"i Stop _ @Word _ ":" / @Word _ "->") _ body:Expression {
      return { kind: 'lambda', parameter, args: [body] };
    }
  / Expression

Nulls
  = word:$("ignore"i / "respect"i) Stop _ "nulls"i Stop { return word.toLowerCase(); }

Filter
  = "filter"i _ "(" _ "where"i Stop _ @Expression _ ")"

Over
  = _ "over"i Stop { error('OVER is not written in an expression: the step\'s or the feature\'s `frame` supplies it'); }

Type "a type"
  = name:(TimeType / "double"i __ "precision"i { return 'DOUBLE'; } / Word)
    size:(_ "(" _ @($[0-9]+)|1..2, Comma| _ ")")? lists:$"[]"* {
      return `${name.toUpperCase()}${size ? `(${size.join(',')})` : ''}${lists}`;
    }

TimeType
  = "timestamp"i __ "with"i __ "time"i __ "zone"i Stop { return 'TIMESTAMPTZ'; }
  / "timestamp"i __ "without"i __ "time"i __ "zone"i Stop { return 'TIMESTAMP'; }
  / name:$("timestamptz"i / "timestamp"i / "date"i / "time"i) Stop { return name.toUpperCase(); }

Name "a name"
  = '"' name:$([^"\0] / '""')+ '"' { return placed({ kind: 'name', name: name.replaceAll('""', '"'), quoted: true, args: [] }); }
  / name:Word &{ return !RESERVED.has(name.toLowerCase()); } { return placed({ kind: 'name', name, args: [] }); }

Variable
  = &Placeholder @Name

Word
  = $((Letter / Placeholder) (Letter / [0-9] / Placeholder)*)

Placeholder
  = "{" (Letter / [0-9])+ "}"

Letter
  = [A-Za-z_\u00aa\u00b5\u00ba\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u1fff\u3001-\ufefe]

SignedNumber
  = sign:"-"? number:Number { return sign ? literal('number', `-${number.value}`) : number; }

Number "a number"
  = ([0-9]+ ("." [0-9]*)? / "." [0-9]+) ("e"i [+-]? [0-9]+)? !Letter { return literal('number', text()); }

Text "a string"
  = "'" value:$([^'] / "''")* "'" { return placed(literal('text', value.replaceAll("''", "'"))); }

Not = "not"i Stop
Comma = _ "," _
Stop = !(Letter / [0-9{])
__ = [ \t\r\n]+

_ "a space"
  = ([ \t\r\n\u00a0] / "--" [^\n]* / "/*" (!"*/" .)* "*/")*
