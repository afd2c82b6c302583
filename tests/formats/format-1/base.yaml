labtree: 1
name: format-1-base
leaves: [lab.py]
rig: rig.yaml
poll: 250ms
grace: 0.2min
params: {dose: 1}
vars: {level: 0}
subtrees:
  greet: {log: replaced by the file that extends this}
  inherited:
    - greet
    - dispense: {ml: $dose}
      save: left
      timeout: 1ms
      recover: {any: {log: the older handler gets only what is left}}
    - log: $left left
tree: {fail: REPLACED}
