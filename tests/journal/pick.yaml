labtree: 1
leaves: [lab.py]
params: {rounds: 3, message: ""}
vars: {tries: 0}
tree:
  - repeat:
      times: $rounds
      do:
        name: stations
        parallel:
          - {name: quick, wait: 1s}
          - {name: slow, wait: 3s}
  - grip: {tries: $tries}
    retry: {attempts: 3, between: {set: {tries: $(tries + 1)}}}
  - weigh: {grams: 1.5}
  - log: weighed
  - spill: {message: $message}
    if: $(message != "")
