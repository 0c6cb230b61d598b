# A wedge: one simulation for each combination of angle and substeps. A retried task resumes.
specificationVersion: jobtemplate-2023-09
name: slipface wedge
parameterDefinitions:
  - {name: Input, type: PATH, objectType: FILE, dataFlow: IN}
  - {name: Output, type: PATH, objectType: DIRECTORY, dataFlow: INOUT}
  - {name: Frames, type: STRING, default: "1-48"}
  - {name: Slipface, type: STRING, default: slipface}
steps:
  - name: Simulate
    parameterSpace:
      taskParameterDefinitions:
        - {name: Angle, type: INT, range: [28, 34, 40]}
        - {name: Substeps, type: INT, range: [20, 80]}
    script:
      actions:
        onRun:
          # No shell reads these, so a path may hold any character.
          command: "{{Param.Slipface}}"
          args:
            - run
            - "--output={{Param.Output}}/angle{{Task.Param.Angle}}_substeps{{Task.Param.Substeps}}"
            - "--frames={{Param.Frames}}"
            - "--angle={{Task.Param.Angle}}"
            - "--substeps={{Task.Param.Substeps}}"
            - --checkpoint-every=10
            - --resume
            - --progress=openjd
            - "{{Param.Input}}"
          cancelation:
            mode: NOTIFY_THEN_TERMINATE
            notifyPeriodInSeconds: 30
