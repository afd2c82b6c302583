labtree: 1
name: titrate
description: Measures the acid in each sample of a tray, by titration to a set pH
leaves: [titrator.leaves]
rig: titrator-sim

params:
  samples: [1, 2, 3]
  titrant: 0.1        # mol/l of sodium hydroxide
  end_ph: 8.3
  precision: 0.05     # ml
  most_ml: 25         # what the cup has room for, beside an aliquot
vars:
  results: []

tree:
  for_each:
    in: $samples
    as: sample
    do:
      sequence:       # a node's own `recover` is inside its `guard`, and would not see SKIPPED
        - {measure: $sample, guard: {still_wanted: $sample}}
      recover:        # one bad sample does not cost the tray
        SKIPPED: {log: sample $sample was skipped}
        NO_END_POINT: {log: "sample $sample has no result: $failure.message"}
  always:
    stir: off
    timeout: 30s
    retry: &reconnecting
      attempts: 3
      only: [NO_REPLY, CONNECTION_LOST]
      between: {reconnect: {}, timeout: 30s, retry: {attempts: 3, delay: 2s}}

subtrees:
  measure:
    params: {sample: required}
    do:
      - titrate_aliquot: $sample
        save: ml
        recover:      # titrant cannot be taken back, so start afresh and creep up on the end point
          OVERSHOT:
            titrate_aliquot:
              sample: $sample
              from_ml: $(failure.data.safe_ml if failure.data else 0)   # an injected failure has no data
              coarsest: $precision
            save: ml
      - set: {molar: "$(round(ml * titrant / 10, 4))"}
      - set: {results: "$(results + [{'sample': sample, 'molar': molar}])"}
      - log: sample $sample has $molar mol/l of acid

  titrate_aliquot:
    params: {sample: required, from_ml: 0, coarsest: 1}
    do:
      - {take_aliquot: $sample, timeout: 2min, retry: *reconnecting}
      - {add_point: {curve: [], ml: $from_ml}, save: curve}
      - repeat:
          until: $(curve[-1][1] >= end_ph)
          do:
            - next_volume: {curve: $curve, finest: $precision, coarsest: $coarsest}
              save: ml
            - check: {that: $(ml <= most_ml), code: NO_END_POINT, message: still acid with the cup full}
            - {add_point: {curve: $curve, ml: $ml}, save: curve}
      - end_volume: {curve: $curve, ph: $end_ph, within: $precision}
        save: ml
    returns: $ml

  add_point:          # every step here is safe to repeat, so a lost link just starts it again
    params: {curve: required, ml: required}
    do:
      sequence:
        - stir: on
        - sequence:
            - dose_to: $ml
              save: added
              retry: {attempts: 4, only: SYRINGE_EMPTY, between: refill}
          retry: {attempts: 3, only: TIP_BLOCKED, between: flush_tip}
        - read_ph:
          save: ph    # a bubble on the electrode rises while the stirrer rests
          retry: {attempts: 3, only: UNSTABLE, between: [stir: off, stir: on]}
        - extend_curve: {curve: $curve, ml: $added, ph: $ph}
          save: longer
      timeout: 5min
      retry: *reconnecting
    returns: $longer
