labtree: 1
name: format-1
description: Every key, kind and modifier of the language
extends: [base.yaml, units.yaml]

params:
  operator: required
  half: 2
  dose: $(half * 2)
  wells: [A1, no]
vars:
  first: $dose
  größe: $(first + 1)

amend:
  dispense:
    timeout: 1h
    recover:
      EMPTY:
        dispense: {pump: spare, ml: $failure.data.missing}
        save: left

subtrees:
  greet: {log: "hello $operator: $dose $unit for $$5"}

  scaled:
    params: {value: required, by: 10}
    do: succeed
    returns: $(value * by)

  calls:
    - {scaled: 4, save: plain}
    - {scaled: {value: 4, by: 0.5}, save: named}
    - is_lit:
      save: lit
    - Settle: {ticks: 3}
    - log: calls $plain $named $lit

  expressions:
    - set:
        sums: $([7 + 2, 7 - 2, 7 * 2, 7 / 2, 7 // 2, 7 % 2, 7 ** 2, -half])
        tests: $([1 == 1, 1 != 1, 1 < 2 <= 2, 2 > 3, 2 >= 3, 'no' in wells, 1 not in (1, 2), null is None, 0 is not null])
        logic: $([true and False, false or True, not wells, 'a' if half else 'b'])
        parts: "$([wells[0], sums[1:3], {'k': 1}['k'], {'k': 2}.k])"
        functions: $([len(wells), min(1, 2), max(1, 2), abs(-3), round(2.567, 1), sum(range(4)), any([0, 1]), all([0, 1]), int('5'), float(1), str(6)])
    - for_each: {in: [$sums, $tests, $logic, $parts, $functions], as: each, do: {log: $each}}

  choices:
    - sequence: []
    - fallback: [{fail: FIRST}, {if: $(false), log: passed over}, {log: the third branch}]
    - fallback: {only: FIRST, do: [{fail: FIRST}, {fail: SECOND}, {log: not reached}]}
      recover: &tell {any: {log: told $failure.code}}
    - try_each:
        in: $wells
        as: well
        only: [SHUT]
        do: [{check: {that: $(well != 'A1'), code: SHUT, message: $well is shut}}, {log: took $well}]
    - {tube_in_use: {}, save: tube}
    - switch: {value: $tube, cases: {THIN: {log: thin}, WIDE: {log: wide}}}
    - switch: {value: 9, cases: {1: succeed}, default: {log: the default}}
    - {switch: {value: 9, cases: {1: succeed}}, recover: *tell}
    - {not: {check: $(half > 5)}}
    - {not: succeed, recover: *tell}
    - {ask: {question: "Go on?", choices: [go, stop], default: go}, save: answer}
    - {ask: "Anybody?", recover: *tell}
    - log: the answer was $answer

  loops:
    - repeat: {times: 2, do: {set: {level: $(level + 1)}}}
    - repeat: {until: $(level >= 4), do: {set: {level: $(level + 1)}}}
    - {repeat: {times: 1, until: $(level > 9), do: {wait: 1}}, recover: *tell}
    - {repeat: {do: [{set: {level: $(level + 1)}}, {check: $(level < 6)}]}, recover: *tell}
    - log: level $level

  together:
    - parallel:
        - {lock: arm, sequence: [{wait: 1s}, {log: first with the lock}]}
        - {lock: arm, sequence: [{wait: 1s}, {log: second with the lock}]}
    - parallel: {need: all, do: [succeed]}
    - parallel: {need: any, do: [{fail: FIRST}, {wait: 1s}, {wait: 1h, always: {log: any}}]}
    - parallel: {need: 2, do: [{wait: 1s}, {wait: 2s}, {wait: 1h, always: {log: two}}]}
    - {parallel: {need: first, do: [[{wait: 1s}, {fail: FIRST}], {wait: 1h}]}, recover: *tell}
    - parallel:
        - [{wait: 1s}, {set: {level: 0}}]
        - [{wait: {until: $(level == 0)}}, {log: the level fell}]
        - fallback:
            reactive: true
            do: [{if: $(level == 0), log: the higher branch}, {move: tray}]

  modifiers:
    - name: all at once
      if: [has_stock: {pump: spare}, {not: has_stock}, {fallback: [$(false), $(true)]}]
      lock: arm
      always: [{log: cleaning up}, {wait: 1s}]
      guard: {has_stock: {pump: spare, ml: 10}}
      recover: {DIRTY: {log: not this one}, TIMEOUT: {log: $failure.code at line $failure.line}}
      retry: {attempts: 3, only: [DIRTY], between: {log: $failure.code in attempt $attempt}, delay: 1s, backoff: 2}
      timeout: 2.5s
      verify: {fail: DIRTY}
      wait: $attempt
    - {check: $(attempt == 2), retry: 2}
    - {check: $(attempt == 5), retry: {attempts: forever, only: CHECK_FAILED}}
    - sequence:
        - {dispense: {pump: spare, ml: 19}, guard: {has_stock: {pump: spare, ml: 18}}}
      recover: *tell
    - sequence:
        - fail: {code: INNER, message: from $operator, data: {tubes: [1, 2]}}
          recover: {INNER: {fail: $failure}}
      recover: {INNER: {log: $failure.message $failure.data.tubes}}

tree:
  sequence:
    - inherited
    - calls
    - expressions
    - choices
    - loops
    - together
    - modifiers
    - fail: FIRST
      recover: {FIRST: {fail: {code: THE_END, fatal: true}}}
  recover: *tell
  always: {log: goodbye}
